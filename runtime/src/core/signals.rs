//! The signals by which a user stops a process.

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr;

use libc::{SIGHUP, SIGINT, SIGTERM};

const STOPPING: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];

/// Makes the process say that it was interrupted, before it dies as it would have.
///
/// This acts on the whole process, so it is for the command and executables, and never for a host.
pub fn announce_interrupts() {
    extern "C" fn announce(signal: c_int) {
        let message = b"error: interrupted\n";
        // SAFETY: a handler may call all three, and the bytes are constant.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
    for signal in STOPPING.into_iter().filter(|&signal| !is_ignored(signal)) {
        // SAFETY: the handler touches none of the program's memory.
        unsafe { libc::signal(signal, announce as *const () as libc::sighandler_t) };
    }
}

/// Whether the process was told to live through `signal`, as by `nohup`.
pub fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action this only fills in the present one, and zeros are a valid one.
    unsafe {
        libc::sigaction(signal, ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// Does a short piece of `work` that must not be left half done. An interrupt waits for its end,
/// unless another thread takes it.
pub(crate) fn postponing_interrupts<T>(work: impl FnOnce() -> T) -> T {
    let (mut blocked, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: the first call fills in `blocked`, and the last `before`.
    unsafe {
        libc::sigemptyset(blocked.as_mut_ptr());
        for signal in STOPPING {
            libc::sigaddset(blocked.as_mut_ptr(), signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), before.as_mut_ptr());
    }
    let result = work();
    // SAFETY: `before` was filled in above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), ptr::null_mut()) };
    result
}
