//! Valgrind's client requests, by which it sees an arena's blocks as it sees those of `malloc`.
//!
//! A request is a sequence of instructions that does nothing on a real processor. A pool is known
//! by the address of its owner.

use std::ptr::{self, NonNull};

/// The bytes that must be left unused on each side of a block, so that an overrun shows.
pub(super) const GAP: usize = 16;

const RUNNING_ON_VALGRIND: usize = 0x1001;
const CREATE_MEMPOOL: usize = 0x1303;
const DESTROY_MEMPOOL: usize = 0x1304;
const MEMPOOL_ALLOC: usize = 0x1305;
const MEMPOOL_FREE: usize = 0x1306;
const MAKE_MEM_NOACCESS: usize = 0x4D43_0000;

pub(super) fn is_running() -> bool {
    request(RUNNING_ON_VALGRIND, [0; 3]) != 0
}

pub(super) fn create_pool<T>(owner: &T) {
    request(CREATE_MEMPOOL, [ptr::from_ref(owner).addr(), GAP, 0]);
}

/// Forgets the pool, with any blocks that cycles have kept in it.
pub(super) fn destroy_pool<T>(owner: &T) {
    request(DESTROY_MEMPOOL, [ptr::from_ref(owner).addr(), 0, 0]);
}

/// Opens a block, whose contents count as undefined until they are written.
pub(super) fn allocate<T>(owner: &T, block: NonNull<u8>, bytes: usize) {
    request(
        MEMPOOL_ALLOC,
        [ptr::from_ref(owner).addr(), block.addr().get(), bytes],
    );
}

pub(super) fn free<T>(owner: &T, block: NonNull<u8>) {
    request(
        MEMPOOL_FREE,
        [ptr::from_ref(owner).addr(), block.addr().get(), 0],
    );
}

/// Makes any access to these bytes an error.
pub(super) fn forbid(address: usize, bytes: usize) {
    request(MAKE_MEM_NOACCESS, [address, bytes, 0]);
}

/// Valgrind's answer, or 0 without it.
#[cfg(target_arch = "x86_64")]
fn request(code: usize, [a, b, c]: [usize; 3]) -> usize {
    let (words, mut answer) = ([code, a, b, c, 0, 0], 0);
    // SAFETY: the rotations make two whole turns, and the exchange is of a register with itself.
    // Valgrind reads the six words, and changes only `rdx`.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") words.as_ptr(),
            inout("rdx") answer,
            options(nostack),
        );
    }
    answer
}

/// On other processors Valgrind sees only whole chunks.
#[cfg(not(target_arch = "x86_64"))]
fn request(_: usize, _: [usize; 3]) -> usize {
    0
}
