//! Stacks of our own: for scripts, and for recursion over nested source or data.
//!
//! Only the bounds of the thread's stack and of ours can be known. Any other, such as that of a
//! host's coroutine, is taken to be full.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;

use crate::{Error, Result};

/// A recursion moves to a new piece of stack when less than this is left.
pub(crate) const RED_ZONE: usize = 256 << 10;
/// The size of such a piece.
pub(crate) const SEGMENT: usize = 8 << 20;
/// The smallest stack that is worth having, where memory is short.
const LEAST: usize = 2 << 20;
/// The inaccessible bytes below a stack. This is a whole number of pages on every system.
const GUARD: usize = 64 << 10;
/// A stack that has been used this deep is not kept, so that its pages go back to the system.
const DEEP: usize = 1 << 20;

/// The addresses of a stack.
#[derive(Clone, Copy, Default)]
struct Bounds {
    lowest: usize,
    size: usize,
}

thread_local! {
    /// The stack that this thread was last put on.
    static CURRENT: Cell<Bounds> = Cell::new(of_thread().unwrap_or_default());
    /// The stack of this thread's last run, and the size that was asked for.
    static SPARE: Cell<Option<Box<(Stack, usize)>>> = const { Cell::new(None) };
}

/// A mapped stack, whose pages are touched only as they are needed.
pub(crate) struct Stack {
    mapping: *mut libc::c_void,
    /// Without the guard.
    size: usize,
}

impl Stack {
    /// A stack of `wanted` bytes, or a smaller one if the system is short of memory.
    pub fn new(wanted: usize) -> Result<Self> {
        let halves = std::iter::successors(Some(wanted), |size| Some(size / 2));
        let mut sizes = halves.take_while(|&size| size >= LEAST);
        let stack = sizes.find_map(|size| Self::map(size.next_multiple_of(GUARD)));
        stack.ok_or_else(|| Error::new("out of memory: there is no room for a stack"))
    }

    /// Lends `work` a stack like those of [`new`](Self::new), which the thread keeps for the next
    /// time: mapping one takes hundreds of times as long as a short run.
    #[inline]
    pub fn borrow<T>(wanted: usize, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut kept = match SPARE.try_with(Cell::take) {
            Ok(Some(kept)) if kept.1 == wanted => kept,
            _ => Box::new((Self::new(wanted)?, wanted)),
        };
        let result = work(&mut kept.0);
        if !kept.0.seems_to_have_been_deep() {
            // It is dropped instead if the thread is ending.
            let _ = SPARE.try_with(|spare| spare.set(Some(kept)));
        }
        result
    }

    /// Whether anything was written at the depth [`DEEP`]. A large frame may have spanned the
    /// place.
    #[inline]
    fn seems_to_have_been_deep(&self) -> bool {
        // SAFETY: the stack is larger than this, not in use, and began as zeros.
        let words: [u64; 16] = unsafe {
            let mark = self.mapping.byte_add(GUARD + self.size - DEEP);
            mark.cast::<[u64; 16]>().read()
        };
        words.into_iter().fold(0, |all, word| all | word) != 0
    }

    fn map(size: usize) -> Option<Self> {
        #[cfg(target_os = "linux")]
        const FLAGS: i32 = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_STACK;
        #[cfg(not(target_os = "linux"))]
        const FLAGS: i32 = libc::MAP_PRIVATE | libc::MAP_ANON;
        let whole = GUARD + size;
        // SAFETY: the mapping is new, and the later calls stay inside it.
        unsafe {
            // Asking for twice as much shows that the stack leaves address space for the heap.
            let mapping = libc::mmap(ptr::null_mut(), 2 * whole, libc::PROT_NONE, FLAGS, -1, 0);
            if mapping == libc::MAP_FAILED {
                return None;
            }
            libc::munmap(mapping.byte_add(whole), whole);
            let stack = Self { mapping, size };
            let access = libc::PROT_READ | libc::PROT_WRITE;
            (libc::mprotect(mapping.byte_add(GUARD), size, access) == 0).then_some(stack)
        }
    }

    /// Its lowest address.
    #[inline]
    pub fn end(&self) -> usize {
        self.mapping.addr() + GUARD
    }

    /// Does `work` on this stack.
    #[inline]
    pub fn run<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let mut work = Some(work);
        self.run_in_place(|| work.take().expect("it is done once")())
    }

    /// The same without moving `work`, which is a tenth of the time of the shortest runs.
    #[inline]
    pub fn run_in_place<T>(&mut self, mut work: impl FnMut() -> T) -> T {
        let mut result = None;
        self.switch(&mut || result = Some(work()));
        result.expect("the work was done")
    }

    /// Not generic, so that there is one copy of it.
    fn switch(&mut self, work: &mut dyn FnMut()) {
        let (base, size) = (self.mapping.cast::<u8>().wrapping_add(GUARD), self.size);
        let lowest = self.end();
        let outer = CURRENT.replace(Bounds { lowest, size });
        // SAFETY: the stack is whole pages that only this call uses, and no panic leaves it.
        let outcome = unsafe { psm::on_stack(base, size, || catch_unwind(AssertUnwindSafe(work))) };
        CURRENT.set(outer);
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and `run` has returned.
        unsafe { libc::munmap(self.mapping, GUARD + self.size) };
    }
}

/// About the address of the caller's frame.
#[inline(always)]
pub(super) fn pointer() -> usize {
    let marker = 0u8;
    ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// The lowest address of the stack in use, if that is known.
#[inline]
pub(super) fn end() -> Option<usize> {
    let Bounds { lowest, size } = CURRENT.get();
    (pointer().wrapping_sub(lowest) < size).then_some(lowest)
}

/// Whether the stack in use is known to have `bytes` left.
#[inline]
pub(crate) fn has_room(bytes: usize) -> bool {
    end().is_some_and(|end| end + bytes <= pointer())
}

/// Runs one level of a recursion over nested source or data, on a fresh piece of stack if little
/// is left. Generated code must not be entered from inside it, except through
/// [`Runtime::call`](crate::Runtime::call) and its like, which know of it.
///
/// # Panics
/// If there is no memory for even a small stack.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    match has_room(RED_ZONE) {
        true => work(),
        false => (Stack::new(SEGMENT).unwrap_or_else(|it| panic!("{}", it.message()))).run(work),
    }
}

/// Runs `work` with at least 1 MiB of stack, for code of others that never asks for more.
pub fn with_ample_stack<T>(work: impl FnOnce() -> T) -> Result<T> {
    match has_room(1 << 20) {
        true => Ok(work()),
        false => Ok(Stack::new(SEGMENT)?.run(work)),
    }
}

#[cfg(target_os = "linux")]
fn of_thread() -> Option<Bounds> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut base, mut size) = (ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been filled in.
    let failure = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let failure = libc::pthread_attr_getstack(attributes.as_ptr(), &mut base, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        failure
    };
    let lowest = base.addr();
    (failure == 0).then_some(Bounds { lowest, size })
}

#[cfg(not(target_os = "linux"))]
fn of_thread() -> Option<Bounds> {
    None
}
