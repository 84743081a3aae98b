//! The signals by which a user stops a process.
//!
//! Generated code need not poll, so the handler itself leaves things in order: it writes the output
//! that is still buffered, and turns the terminal's echo back on. The statics here tell it of both.
//! They are written only once [`announce_interrupts`] has been called, and so never in a host.

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, AtomicUsize};

use libc::{SIGALRM, SIGHUP, SIGINT, SIGTERM, STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO};

const STOPPING: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];
/// How long a stopped process waits for a reader that takes none of its output.
const GRACE_SECONDS: u32 = 1;

static IS_ANNOUNCING: AtomicBool = AtomicBool::new(false);
/// The signal that is stopping the process, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
/// The bytes of the [`Unsent`] that the handler would write, or null.
static UNSENT: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static UNSENT_BYTES: AtomicUsize = AtomicUsize::new(0);
/// Held by whoever is writing those bytes out, so that none is written twice or freed meanwhile.
static IS_SENDING: AtomicBool = AtomicBool::new(false);
/// The terminal's local modes from before its echo was turned off, or 0 while it is on.
static ECHOING_MODES: AtomicUsize = AtomicUsize::new(0);

/// Makes the process pass on what it has printed and say that it was interrupted, before it dies as
/// it would have.
///
/// This acts on the whole process, so it is for the command and executables, and never for a host.
pub fn announce_interrupts() {
    IS_ANNOUNCING.store(true, Relaxed);
    for signal in STOPPING.into_iter().filter(|&signal| !is_ignored(signal)) {
        catch(signal, on_interrupt);
    }
}

fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: both handlers touch only the statics above, and make only async-signal-safe calls.
    unsafe { libc::signal(signal, handler as *const () as libc::sighandler_t) };
}

extern "C" fn on_interrupt(signal: c_int) {
    // `timeout` sends its signal twice, and the second must not cut the first one's work short.
    if RECEIVED
        .compare_exchange(0, signal, SeqCst, SeqCst)
        .is_err()
    {
        return;
    }
    restore_echo();
    catch(SIGALRM, die);
    // SAFETY: it takes no pointer.
    unsafe { libc::alarm(GRACE_SECONDS) };
    // Otherwise the program is in the middle of a write, and stops when that is done.
    if !IS_SENDING.swap(true, SeqCst) {
        stop();
    }
}

/// Ends the process. The caller holds `IS_SENDING`.
fn stop() {
    let (size, start) = (UNSENT_BYTES.load(Acquire), UNSENT.load(Acquire));
    if size > 0 {
        // SAFETY: an `Unsent` only adds to its bytes, in place, until it holds `IS_SENDING`.
        write_all(STDOUT_FILENO, unsafe {
            std::slice::from_raw_parts(start, size)
        });
    }
    write_all(STDERR_FILENO, b"error: interrupted\n");
    die(0);
}

/// Dies of the signal that was received, which is what makes a shell or `make` stop too.
extern "C" fn die(_: c_int) {
    let (signal, mut set) = (RECEIVED.load(SeqCst), MaybeUninit::uninit());
    // SAFETY: the first call fills in `set`.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        libc::sigaddset(set.as_mut_ptr(), signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, set.as_ptr(), ptr::null_mut());
        libc::raise(signal);
        // The first process of a container is immune to its own signal.
        libc::_exit(128 + signal);
    }
}

/// Writes without the standard library's lock and buffer, which a handler must not touch.
fn write_all(file: c_int, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length are a slice's.
        match unsafe { libc::write(file, bytes.as_ptr().cast(), bytes.len()) } {
            written @ 1.. => bytes = &bytes[written as usize..],
            _ => return,
        }
    }
}

/// Tells the handler which local modes to give back to the terminal on standard input, if any.
pub(crate) fn restore_on_interrupt(modes: Option<libc::tcflag_t>) {
    if IS_ANNOUNCING.load(Relaxed) {
        ECHOING_MODES.store(modes.unwrap_or(0) as usize, SeqCst);
    }
}

fn restore_echo() {
    let (modes, mut terminal) = (ECHOING_MODES.load(SeqCst), MaybeUninit::uninit());
    // SAFETY: `terminal` is used only if `tcgetattr` has filled it in.
    unsafe {
        if modes != 0 && libc::tcgetattr(STDIN_FILENO, terminal.as_mut_ptr()) == 0 {
            (*terminal.as_mut_ptr()).c_lflag = modes as libc::tcflag_t;
            // Half a password must not reach the shell.
            libc::tcflush(STDIN_FILENO, libc::TCIFLUSH);
            libc::tcsetattr(STDIN_FILENO, libc::TCSANOW, terminal.as_ptr());
        }
    }
}

/// A buffer of output. If it is for standard output, an interrupt does not lose it.
pub(crate) struct Unsent {
    bytes: Vec<u8>,
    is_for_stdout: bool,
    /// Whether `UNSENT` points at `bytes`, which then must not move.
    is_published: bool,
}

impl Unsent {
    const CAPACITY: usize = 32 << 10;

    pub fn new(is_for_stdout: bool) -> Self {
        Self {
            bytes: Vec::new(),
            is_for_stdout,
            is_published: false,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Adds `more` if there is room for all of it, and tells whether there was.
    #[inline]
    pub fn push(&mut self, more: &[u8]) -> bool {
        if more.len() > Self::CAPACITY - self.bytes.len() {
            return false;
        }
        if !self.is_published && self.is_for_stdout && IS_ANNOUNCING.load(Relaxed) {
            self.bytes.reserve(Self::CAPACITY - self.bytes.len());
            let claim =
                UNSENT.compare_exchange(ptr::null_mut(), self.bytes.as_mut_ptr(), SeqCst, SeqCst);
            self.is_published = claim.is_ok();
        }
        self.bytes.extend_from_slice(more);
        if self.is_published {
            UNSENT_BYTES.store(self.bytes.len(), Release);
        }
        true
    }

    /// Empties it, after giving its bytes to `send`. An interrupt waits for that.
    pub fn drain<T>(&mut self, send: impl FnOnce(&[u8]) -> T) -> T {
        let is_published = std::mem::take(&mut self.is_published);
        if is_published {
            while IS_SENDING.swap(true, SeqCst) {
                // The handler, on another thread, is writing the bytes and will end the process.
                std::thread::park();
            }
            UNSENT_BYTES.store(0, SeqCst);
        }
        let outcome = send(&self.bytes);
        self.bytes.clear();
        if is_published {
            UNSENT.store(ptr::null_mut(), SeqCst);
            IS_SENDING.store(false, SeqCst);
            if RECEIVED.load(SeqCst) != 0 && !IS_SENDING.swap(true, SeqCst) {
                stop();
            }
        }
        outcome
    }
}

impl Drop for Unsent {
    fn drop(&mut self) {
        self.drain(|_| ());
    }
}

/// Ends another process at once, if it is still there.
pub(crate) fn kill(process: u32) {
    // Zero and negative numbers would mean whole groups.
    if let Ok(process @ 1..) = libc::pid_t::try_from(process) {
        // SAFETY: it takes no pointer.
        unsafe { libc::kill(process, libc::SIGKILL) };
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
