//! The state of one run or session, and the way into generated code.

mod recovery;
mod restart;

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell, RefMut};
use std::ptr;
use std::rc::Rc;
use std::sync::{Arc, LazyLock, Weak};

use super::abi::Outcome;
use super::arena::{Arena, SpareChunk};
use super::layout::{BLOCK_TAG, PAYLOAD_MASK};
use super::stack::{self, Stack};
use super::string::ShortStrings;
use super::{List, Native, Own, OwnKeyMap, Record, Str, Value};
use crate::host::{Handles, Host};
use crate::image::Image;
use crate::limits::{Interrupt, Limits, Timer, Watch};
use crate::{Error, Kinds, Output, Permissions, Result};

/// The stack that scripts run on. Pages are touched only as they are needed.
const STACK_BYTES: usize = 256 << 20;
/// What a function must leave of the stack, for built-ins and for the frame of its callee.
const STACK_RESERVE: usize = 1 << 20;
/// Stack for a script function that a built-in calls from deep inside nested data.
const NESTED_STACK_BYTES: usize = 8 * STACK_RESERVE;
/// How many of those stacks may be in use at once.
const MAX_NESTED_STACKS: usize = 32;

/// The generated code that belongs to a shape. Both functions take a value and a list of arguments.
#[repr(C)]
pub struct ShapeCode {
    /// Calls a closure of this shape; null for other shapes.
    pub call: *const u8,
    /// Gives the text of a record of this shape; null if it has no text function.
    pub text: *const u8,
    /// The number of arguments that a closure takes, or `ANY_ARITY`.
    pub arity: i64,
    /// 1 for a library's closure that makes no tail call.
    pub leaf: i64,
    /// The shape's [`label`](crate::image::Shape::label).
    pub label: i64,
}

/// The generated function that calls `code`, which has the compiler's own calling convention, with
/// two tagged values whose references it takes over.
type Trampoline = unsafe extern "C" fn(&Runtime, *const u8, u64, u64) -> Outcome;

/// What the compiler hands over beside the [`Image`]. The shapes' code follows it in memory.
#[repr(C)]
struct CodeTable {
    trampoline: Trampoline,
    main: *const u8,
}

/// At most one object of each type.
type States = RefCell<OwnKeyMap<TypeId, Rc<dyn Any>>>;

/// What is slow to make, and so passes from a runtime that has ended to a new one.
#[derive(Default)]
pub struct Leftovers {
    chunk: Option<SpareChunk>,
    timer: Timer,
}

/// Everything that a running program has. Generated code passes its address to every function.
#[repr(C)]
pub struct Runtime {
    pub(super) stack_limit: Cell<usize>,
    pub(super) stub_results: Cell<[u64; 2]>,
    pub(super) globals_start: *const Cell<Value>,
    pub(super) strings_start: *const Own<Str>,
    pub(super) ascii_start: *const Own<Str>,
    pub(super) types_start: *const Own<Native>,
    pub(super) shape_code: *const ShapeCode,
    code: *const CodeTable,
    nested_stacks: Cell<usize>,
    kept_stack: Cell<Option<Stack>>,
    globals: Vec<Cell<Value>>,
    strings: Vec<Own<Str>>,
    /// The string constants of programs that were loaded before, and may be again.
    earlier_strings: Vec<(Weak<Image>, Vec<Own<Str>>)>,
    ascii: Vec<Own<Str>>,
    types: Vec<Own<Native>>,
    image: Arc<Image>,
    error: Cell<Option<Error>>,
    /// The first error that this run has gone on after.
    recovered: Cell<Option<Error>>,
    output: RefCell<Output>,
    states: States,
    caches: States,
    /// The script's own name, and then its arguments.
    pub arguments: Vec<String>,
    /// The main script, or the executable that was built from it, if it is a file.
    pub script_file: Option<std::path::PathBuf>,
    /// Whether it is the latter, whose errors are worded for an operator.
    pub(crate) is_executable: bool,
    /// What the script may do outside its own memory.
    pub permissions: Permissions,
    /// What can stop a run, if its program was compiled for that.
    pub interrupt: Option<Interrupt>,
    /// What the embedding application has registered.
    pub host: Arc<Host>,
    /// The closures that it keeps.
    pub handles: Handles,
    /// Set when a built-in has run that [may keep](crate::builtin::Builtin::may_keep) a value.
    pub may_have_kept_values: Cell<bool>,
    /// It is dropped after everything that releases a value.
    pub(super) arena: Arena,
    pub(super) short_strings: ShortStrings,
}

impl Runtime {
    /// A runtime with no program. `checking` turns on the arena's checking mode.
    pub fn new(output: Output, checking: bool) -> Box<Self> {
        Self::for_host(output, checking, Arc::default())
    }

    /// The same, with the functions and objects of a host.
    pub fn for_host(output: Output, checking: bool, host: Arc<Host>) -> Box<Self> {
        static NO_PROGRAM: LazyLock<Arc<Image>> = LazyLock::new(Arc::default);
        Box::new(Self {
            stack_limit: Cell::new(0),
            stub_results: Cell::default(),
            globals_start: ptr::null(),
            strings_start: ptr::null(),
            ascii_start: ptr::null(),
            types_start: ptr::null(),
            shape_code: ptr::null(),
            code: ptr::null(),
            nested_stacks: Cell::new(0),
            kept_stack: Cell::new(None),
            globals: Vec::new(),
            strings: Vec::new(),
            earlier_strings: Vec::new(),
            ascii: Vec::new(),
            types: Vec::new(),
            image: NO_PROGRAM.clone(),
            error: Cell::new(None),
            recovered: Cell::new(None),
            output: RefCell::new(output),
            states: RefCell::default(),
            caches: RefCell::default(),
            arguments: Vec::new(),
            script_file: None,
            is_executable: false,
            permissions: Permissions::default(),
            interrupt: None,
            host,
            handles: Handles::default(),
            may_have_kept_values: Cell::new(false),
            short_strings: ShortStrings::default(),
            arena: Arena::new(checking),
        })
    }

    /// Whether the environment asks for the arena's checking mode.
    pub fn checking_requested() -> bool {
        std::env::var_os("EXPRC_CHECK_HEAP").is_some_and(|setting| setting != "0")
    }

    /// Makes a program the current one. Globals keep their values; new ones start as the image
    /// says.
    ///
    /// # Safety
    /// `code` is the table that the compiler generated with `image`, and stays mapped until the
    /// next `load` or the last call into it. Values that the runtime already holds have the types
    /// and shapes that the program was compiled for.
    pub unsafe fn load(&mut self, image: &Arc<Image>, code: *const u8) -> Result<()> {
        if !Arc::ptr_eq(&self.image, image) {
            self.change_image(image)?;
        }
        self.globals_start = self.globals.as_ptr();
        self.strings_start = self.strings.as_ptr();
        self.ascii_start = self.ascii.as_ptr();
        self.types_start = self.types.as_ptr();
        self.code = code.cast();
        self.shape_code = self.code.wrapping_add(1).cast();
        Ok(())
    }

    fn change_image(&mut self, image: &Arc<Image>) -> Result<()> {
        if image.uses_ascii && self.ascii.is_empty() {
            let text = |code: u8| self.char_string(code.into());
            self.ascii = (0..128).map(text).collect::<Result<_>>()?;
        }
        for (id, name) in (0..).zip(&image.types).skip(self.types.len()) {
            self.types.push(self.new_type(name, id));
        }
        for global in image.globals.iter().skip(self.globals.len()) {
            self.add_global(global.starts_nil);
        }
        // A host may call several functions in turn, each of which is a program.
        let is_its = |(known, _): &(Weak<Image>, _)| known.as_ptr() == Arc::as_ptr(image);
        let strings = match self.earlier_strings.iter().position(is_its) {
            Some(position) => self.earlier_strings.swap_remove(position).1,
            None => {
                let strings = image.strings.iter().map(|text| self.string(text));
                strings.collect::<Result<_>>()?
            }
        };
        let strings = std::mem::replace(&mut self.strings, strings);
        let earlier = std::mem::replace(&mut self.image, image.clone());
        if !strings.is_empty() {
            (self.earlier_strings).push((Arc::downgrade(&earlier), strings));
        }
        drop(earlier);
        (self.earlier_strings).retain(|(image, _)| image.strong_count() > 0);
        Ok(())
    }

    /// Whether the program of `image` is the current one, and no global was assigned from outside
    /// since it was loaded.
    #[inline]
    pub fn has_loaded(&self, image: &Image) -> bool {
        !self.code.is_null() && ptr::eq(&*self.image, image)
    }

    /// Lets nothing run until the next [`load`](Self::load).
    pub fn unload(&mut self) {
        self.code = ptr::null();
    }

    /// The current program's description.
    #[inline]
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The value of a global variable.
    pub fn global(&self, index: usize) -> Value {
        let value = self.globals[index].replace(Value::UNSET);
        self.globals[index].set(value.clone());
        value
    }

    /// The values of all the global variables.
    pub fn globals(&self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.globals.len()).map(|index| self.global(index))
    }

    /// The kinds of those values.
    pub fn global_kinds(&self) -> impl ExactSizeIterator<Item = Kinds> {
        // SAFETY: nothing can assign the cell while its value's kind is read.
        (self.globals.iter()).map(|global| unsafe { (*global.as_ptr()).kind() })
    }

    /// Adds a global variable. Nothing can run until the next [`load`](Self::load).
    pub fn add_global(&mut self, starts_nil: bool) {
        self.code = ptr::null();
        let initial = if starts_nil { Value::NIL } else { Value::UNSET };
        self.globals.push(Cell::new(initial));
    }

    /// Assigns a global variable any value. Nothing can run until the next [`load`](Self::load).
    #[inline]
    pub fn assign_global(&mut self, index: usize, value: Value) {
        self.code = ptr::null();
        self.set_global(index, value);
    }

    /// Assigns a global variable. The program must have been compiled for a value of this kind.
    #[inline]
    pub(crate) fn set_global(&self, index: usize, value: Value) {
        self.globals[index].set(value);
    }

    /// Runs the current program, on a stack of its own, and gives its value.
    pub fn run(&self) -> Result<Value> {
        self.run_with(|| self.enter_main())
    }

    /// The same, where `enter` is what calls into the program.
    #[inline]
    pub(crate) fn run_with(&self, enter: impl Fn() -> Result<Value>) -> Result<Value> {
        Stack::borrow(self.stack_bytes(), |stack| {
            self.on_stack(stack, || self.start(&enter))
        })
    }

    /// As [`run`](Self::run), but the thread keeps nothing, which would keep a C library from being
    /// unloaded.
    pub(super) fn run_on_new_stack(&self) -> Result<Value> {
        let mut stack = Stack::new(self.stack_bytes())?;
        self.on_stack(&mut stack, || self.start(|| self.enter_main()))
    }

    #[inline]
    fn stack_bytes(&self) -> usize {
        let most = self.image.limits.memory.unwrap_or(usize::MAX);
        most.clamp(NESTED_STACK_BYTES, STACK_BYTES)
    }

    fn enter_main(&self) -> Result<Value> {
        // SAFETY: `start` has seen that there is a table, which `load`'s caller keeps mapped.
        let main = unsafe { (*self.code).main };
        self.enter(main, Value::NIL, self.empty_list(0)?)
    }

    /// Calls `enter` under the program's limits.
    #[inline]
    fn start(&self, enter: impl FnOnce() -> Result<Value>) -> Result<Value> {
        assert!(!self.code.is_null(), "no program is loaded");
        self.unless_recovered(match self.image.limits == Limits::default() {
            true => enter(),
            false => self.start_limited(enter),
        })
    }

    #[inline(never)]
    fn start_limited(&self, enter: impl FnOnce() -> Result<Value>) -> Result<Value> {
        let (limits, memory) = (self.image.limits, &self.watch().memory);
        // Chunks are never returned, so what earlier runs have freed must not count against this.
        let is_tight = limits.memory.is_some_and(|most| memory.used() > most / 2);
        memory.set_spare(if is_tight { self.arena.spare() } else { 0 });
        self.watch().during(limits, self.interrupt.as_ref(), enter)
    }

    #[inline]
    pub(crate) fn watch(&self) -> &Watch {
        &self.arena.watch
    }

    /// As [`run`](Self::run), on a small stack that is kept for the next time. The caller's own
    /// will not do: a coroutine's may lie inside its thread's, and then seems larger than it is.
    pub(super) fn run_on_kept_stack(&self) -> Result<Value> {
        let kept = self.kept_stack.take();
        let mut stack = kept.map_or_else(|| Stack::new(NESTED_STACK_BYTES), Ok)?;
        let result = self.on_stack(&mut stack, || self.start(|| self.enter_main()));
        self.kept_stack.set(Some(stack));
        result
    }

    /// Calls a closure. Only a built-in with the effect `Calls` may.
    #[inline]
    pub fn call(&self, closure: &Record, arguments: Own<List>) -> Result<Value> {
        self.reenter(self.code_of(closure).call, closure.into(), arguments)
    }

    /// Whether the loaded program has code by which [`call`](Self::call) can call a closure.
    #[inline]
    pub(crate) fn can_call(&self, closure: &Record) -> bool {
        !self.code_of(closure).call.is_null()
    }

    /// The number of arguments that a closure takes, unless it takes any number.
    #[inline]
    pub fn arity(&self, closure: &Record) -> Option<usize> {
        usize::try_from(self.code_of(closure).arity).ok()
    }

    /// What the record's text function gives, if it has one. Only a built-in with the effect
    /// `Shows` or `Calls` may ask, and it must not change the value that it gets.
    pub fn text_of(&self, record: &Record) -> Option<Result<Value>> {
        let code = self.code_of(record).text;
        (!code.is_null()).then(|| self.reenter(code, record.into(), self.empty_list(0)?))
    }

    #[inline]
    fn code_of(&self, record: &Record) -> &ShapeCode {
        assert!((record.shape() as usize) < self.image.shapes.len());
        // SAFETY: the table has a row for each shape of the image.
        unsafe { &*self.shape_code.add(record.shape() as usize) }
    }

    #[inline]
    fn on_stack<T>(&self, stack: &mut Stack, mut work: impl FnMut() -> T) -> T {
        let limit = stack.end() + STACK_RESERVE;
        stack.run_in_place(|| {
            let outer = self.stack_limit.replace(limit);
            let result = work();
            self.stack_limit.set(outer);
            result
        })
    }

    #[inline]
    fn reenter(&self, code: *const u8, first: Value, arguments: Own<List>) -> Result<Value> {
        if code.is_null() {
            return Err(Error::new("internal error: this value has no code to call"));
        }
        if stack::end().is_some_and(|end| end + STACK_RESERVE == self.stack_limit.get()) {
            return self.enter(code, first, arguments);
        }
        self.enter_on_new_stack(code, first, arguments)
    }

    /// The built-in has moved to another stack (see `deeper`), where our limit means nothing.
    #[cold]
    fn enter_on_new_stack(
        &self,
        code: *const u8,
        first: Value,
        arguments: Own<List>,
    ) -> Result<Value> {
        if self.nested_stacks.get() == MAX_NESTED_STACKS {
            return Err(Error::stack_full());
        }
        let mut stack = Stack::new(NESTED_STACK_BYTES)?;
        self.nested_stacks.update(|stacks| stacks + 1);
        let enter = || self.enter(code, first.clone(), arguments.clone());
        let result = self.on_stack(&mut stack, enter);
        self.nested_stacks.update(|stacks| stacks - 1);
        result
    }

    #[inline]
    fn enter(&self, code: *const u8, first: Value, arguments: Own<List>) -> Result<Value> {
        if stack::pointer() < self.stack_limit.get() {
            return Err(Error::stack_full());
        }
        self.watch().check()?;
        let arguments = BLOCK_TAG | arguments.into_address() & PAYLOAD_MASK;
        // SAFETY: `code` comes from the loaded table, whose functions all take these two values.
        let outcome =
            unsafe { ((*self.code).trampoline)(self, code, first.into_bits(), arguments) };
        if outcome.failed != 0 {
            let lost = || Error::new("internal error: a failure left no error");
            return Err(self.error.take().unwrap_or_else(lost));
        }
        // SAFETY: a function that did not fail gives a value with its reference.
        Ok(unsafe { Value::from_bits(outcome.bits) })
    }

    /// Leaves an error for generated code to carry out.
    #[cold]
    pub(super) fn raise(&self, error: Error) {
        self.error.set(Some(error));
    }

    pub(super) fn unwind(&self, site: u32) {
        let through = |error| self.image.inlined_sites(site).fold(error, Error::through);
        self.error.set(self.error.take().map(through));
    }

    /// The program's standard output.
    #[inline]
    pub fn output(&self) -> RefMut<'_, Output> {
        self.output.borrow_mut()
    }

    /// The runtime's one `T`, made on first use: where a library keeps what would otherwise be a
    /// static.
    pub fn state<T: Default + 'static>(&self) -> Rc<T> {
        one_of(&self.states)
    }

    /// The same, if it has been made.
    pub(crate) fn existing_state<T: 'static>(&self) -> Option<Rc<T>> {
        existing(&self.states)
    }

    /// The same for what no script can observe, and so may last from one record to the next.
    pub(crate) fn cache<T: Default + 'static>(&self) -> Rc<T> {
        one_of(&self.caches)
    }

    /// The same, if it has been made.
    #[inline]
    pub(crate) fn existing_cache<T: 'static>(&self) -> Option<Rc<T>> {
        existing(&self.caches)
    }

    /// Bytes that the arena holds.
    pub fn memory_used(&self) -> usize {
        self.arena.used()
    }

    /// Uses what an earlier runtime has left. This one must be new.
    pub fn inherit(&mut self, leftovers: Leftovers) {
        if self.arena.live.is_none() && self.memory_used() == 0 {
            self.arena.spare_chunk.set(leftovers.chunk);
        }
        self.watch().timer.replace(leftovers.timer);
    }

    /// Ends the run. In the checking mode it also tells if a block leaked or was released twice.
    pub fn finish(mut self: Box<Self>) -> Result<Leftovers> {
        drop((self.states.take(), self.caches.take()));
        self.handles.clear();
        if self.arena.live.is_some() {
            self.globals.clear();
            self.short_strings.clear();
        }
        self.strings.clear();
        self.earlier_strings.clear();
        self.ascii.clear();
        self.types.clear();
        if self.arena.live.is_some() {
            self.arena.audit()?;
        }
        self.abandon_values();
        Ok(Leftovers {
            // SAFETY: every field that held a value is empty now, or never looks at it again.
            chunk: unsafe { self.arena.surrender_chunk() },
            timer: self.watch().timer.take(),
        })
    }

    /// Drops all that must be dropped while the arena is there.
    fn abandon_values(&mut self) {
        drop((self.states.take(), self.caches.take()));
        self.handles.clear();
        self.arena.drop_natives();
        // The arena frees its blocks at once, which is faster than releasing them one by one.
        self.globals.drain(..).for_each(std::mem::forget);
    }
}

fn one_of<T: Default + 'static>(states: &States) -> Rc<T> {
    existing(states).unwrap_or_else(|| {
        let state = Rc::new(T::default());
        states.borrow_mut().insert(TypeId::of::<T>(), state.clone());
        state
    })
}

#[inline]
fn existing<T: 'static>(states: &States) -> Option<Rc<T>> {
    let known = states.borrow().get(&TypeId::of::<T>()).cloned();
    known?.downcast().ok()
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.abandon_values();
    }
}
