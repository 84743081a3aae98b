//! Where a built executable starts.

use std::ffi::{CStr, c_char, c_int};
use std::sync::Arc;

use super::{Runtime, signals};
use crate::image::Image;
use crate::{Error, Output, standalone};

/// The name of `start`, which the generated `main` calls.
pub const START_SYMBOL: &str = "exprc_start";

/// # Safety
/// The first two arguments are those of C's `main`; the rest are the generated code table, and the
/// bytes of the image that belongs to it.
#[unsafe(export_name = "exprc_start")]
unsafe extern "C" fn start(
    count: c_int,
    words: *const *const c_char,
    code: *const u8,
    image: *const u8,
    image_size: usize,
) -> c_int {
    // SAFETY: as the caller promised. Ignoring SIGPIPE turns a closed pipe into an error value.
    let (arguments, image) = unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        let word = |index| {
            CStr::from_ptr(*words.add(index))
                .to_string_lossy()
                .into_owned()
        };
        let arguments = (0..count as usize).map(word).collect();
        (arguments, std::slice::from_raw_parts(image, image_size))
    };
    signals::announce_interrupts();
    let mut rt = Runtime::new(Output::stdout(), Runtime::checking_requested());
    let image = Image::from_bytes(image).ok_or_else(|| Error::new("this executable is damaged"));
    // SAFETY: the table is part of the executable, and the runtime holds no values yet.
    match image.and_then(|image| unsafe { rt.load(&Arc::new(image), code) }) {
        Ok(()) => standalone::run(rt, arguments),
        Err(error) => standalone::report(&error, &Image::default()),
    }
}
