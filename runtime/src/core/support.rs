//! The slow paths of what generated code does inline: allocating, freeing, boxing and unwinding.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::block::{self, Header};
use super::{Map, Own, Runtime, Value};
use crate::Error;

/// A function that only generated code calls. All parameters are machine words.
#[derive(Clone, Copy, Debug)]
pub struct Support {
    /// The name of its C entry point.
    pub symbol: &'static str,
    /// The number of its parameters.
    pub parameters: usize,
    /// Whether it gives a word back.
    pub returns: bool,
    /// The address of its C entry point.
    pub address: fn() -> *const u8,
}

macro_rules! support {
    ($(
        $(#[$doc:meta])+
        $row:ident = fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)? $body:block
    )*) => {$(
        #[unsafe(export_name = concat!("exprc_", stringify!($name)))]
        unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? $body

        $(#[$doc])+
        pub const $row: Support = Support {
            symbol: concat!("exprc_", stringify!($name)),
            parameters: [$(stringify!($parameter)),*].len(),
            returns: !stringify!($($result)?).is_empty(),
            address: || $name as *const u8,
        };
    )*};
}

support! {
    /// Gives a block of a size class whose free list is empty.
    ALLOCATE = fn allocate(rt: &Runtime, class: usize) -> NonNull<Header> {
        rt.arena.stock(class);
        rt.arena.take_block(class)
    }

    /// Frees a block whose last reference is given up.
    FREE = fn free(dead: NonNull<Header>) {
        // SAFETY: generated code owned the only reference.
        unsafe { block::free(dead) }
    }

    /// Takes another reference to a tagged value, where code size matters more than speed.
    RETAIN = fn retain(bits: u64) {
        // SAFETY: generated code keeps the value alive, and its reference.
        let value = ManuallyDrop::new(unsafe { Value::from_bits(bits) });
        std::mem::forget(Value::clone(&value));
    }

    /// Gives up a tagged value's reference, where code size matters more than speed.
    RELEASE = fn release(bits: u64) {
        // SAFETY: generated code owned the reference.
        drop(unsafe { Value::from_bits(bits) });
    }

    /// The same for each of the tagged values that follow a count.
    RELEASE_ALL = fn release_all(count: *const u64) {
        // SAFETY: generated code has stored that many values there, and owned their references.
        unsafe { (1..=*count as usize).for_each(|index| release(*count.add(index))) }
    }

    /// Gives the position of a key's entry in a map, or -1. A double stands for its text.
    FIND_KEY = fn find_key(map: &Map, key: u64) -> i64 {
        // SAFETY: generated code keeps the key alive, and its reference.
        let key = ManuallyDrop::new(unsafe { Value::from_bits(key) });
        map.find(&key).map_or(-1, |position| position as i64)
    }

    /// Makes a map of the keys and values that follow a count by turns, and that its block has
    /// room for. It takes over the values' references.
    NEW_OBJECT = fn new_object(rt: &Runtime, count: *const u64) -> Own<Map> {
        // SAFETY: generated code has stored that many tagged values there.
        let words = unsafe { std::slice::from_raw_parts(count.add(1), *count as usize) };
        let map = rt.map_with_room(words.len() / 2);
        for &[key, value] in words.as_chunks().0 {
            // SAFETY: the key is a constant, which lives on, and generated code owned the value.
            let (key, value) = unsafe { (Value::share_bits(key), Value::from_bits(value)) };
            let added = map.insert_new(key, value);
            debug_assert!(added.is_ok(), "only growth can fail");
        }
        map
    }

    /// Tags an integer.
    BOX_INT = fn box_int(rt: &Runtime, number: i64) -> u64 {
        rt.int(number).into_bits()
    }

    /// Notes that the waiting error passed a site on its way out.
    UNWIND = fn unwind(rt: &Runtime, site: u64) {
        rt.unwind(site as u32);
    }

    /// Raises the error for the alarm, or else for a full stack.
    OVERFLOW = fn overflow(rt: &Runtime) {
        rt.raise(rt.watch().check().err().unwrap_or_else(Error::stack_full));
    }

    /// Raises the error for a place that the compiler took to be unreachable.
    UNREACHABLE = fn unreachable(rt: &Runtime) {
        rt.raise(Error::new("internal error: unreachable code was reached"));
    }
}
