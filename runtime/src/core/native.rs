//! Objects written in Rust: files, images, devices and whatever a host supplies.

use std::any::Any;
use std::ptr::NonNull;
use std::rc::Rc;

use super::block::{Block, Header};
use super::layout::size_class;
use super::{Own, Runtime};
use crate::Kinds;
use crate::limits::OBJECT_BYTES;

/// A Rust type that scripts can hold. Its `Drop` runs with the last reference, or with the arena.
pub trait NativeObject: Any {
    /// The name of the type, as messages give it.
    fn type_name(&self) -> &str;

    /// Whether it has the members that the library declares for a family of types.
    fn is_in_family(&self, _name: &str) -> bool {
        false
    }

    /// How it prints, in a language that has no rule of its own for that.
    fn text(&self) -> String {
        format!("<{}>", self.type_name())
    }
}

/// The block that stands for a [`NativeObject`], which the arena's table owns.
#[repr(C)]
pub struct Native {
    header: Header,
    object: NonNull<dyn NativeObject>,
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::native` makes one.
unsafe impl Block for Native {
    const KINDS: Kinds = Kinds::NATIVE;
}

impl Native {
    /// The object.
    pub fn object(&self) -> &dyn NativeObject {
        // SAFETY: the arena's table keeps the object for as long as this block lives.
        unsafe { self.object.as_ref() }
    }

    /// The object, if it is a `T`.
    pub fn downcast<T: NativeObject>(&self) -> Option<&T> {
        (self.object() as &dyn Any).downcast_ref()
    }
}

/// A type as a value. A run has one object for each, so that identity is equality.
pub(crate) struct Type {
    pub name: String,
    /// Its position in [`Image::types`](crate::image::Image::types).
    pub id: u32,
}

impl NativeObject for Type {
    fn type_name(&self) -> &str {
        "Type"
    }
}

impl Runtime {
    /// Hands `object` to the arena.
    pub fn native(&self, object: impl NativeObject) -> Own<Native> {
        self.native_with_shape(object, 0)
    }

    /// Generated code reads a type's number from its header, whose shape is one more. Other
    /// objects have the shape 0.
    pub(super) fn new_type(&self, name: &str, id: u32) -> Own<Native> {
        let name = name.to_owned();
        self.native_with_shape(Type { name, id }, id + 1)
    }

    fn native_with_shape(&self, object: impl NativeObject, shape: u32) -> Own<Native> {
        let object: Rc<dyn NativeObject> = Rc::new(object);
        let class = size_class(size_of::<Native>() / 8);
        let memory = self.arena.take_block(class);
        let native = Native {
            header: Header::new(Kinds::NATIVE, class, shape),
            object: NonNull::from(&*object),
        };
        self.arena.natives.borrow_mut().insert(memory, object);
        self.watch().memory.add(OBJECT_BYTES);
        // SAFETY: the block is fresh and of a class that holds a `Native`.
        unsafe { Own::init(memory, native) }
    }
}
