//! Where a built executable starts.

use std::ffi::{CStr, c_char, c_int};
use std::sync::Arc;

use super::{Runtime, signals};
use crate::image::Image;
use crate::{Error, Output, standalone};

/// The name of the function that the generated `main` of this program calls. Streams have their
/// own, so that the linker leaves their code out of other executables.
pub fn start_symbol(image: &Image) -> &'static str {
    match image.stream {
        Some(_) => "exprc_start_stream",
        None => "exprc_start",
    }
}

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
    // SAFETY: as the caller promised.
    unsafe { launch(count, words, code, image, image_size, standalone::run_once) }
}

/// # Safety
/// As for [`start`].
#[unsafe(export_name = "exprc_start_stream")]
unsafe extern "C" fn start_stream(
    count: c_int,
    words: *const *const c_char,
    code: *const u8,
    image: *const u8,
    image_size: usize,
) -> c_int {
    // SAFETY: as the caller promised.
    unsafe {
        launch(
            count,
            words,
            code,
            image,
            image_size,
            standalone::run_on_stream,
        )
    }
}

/// # Safety
/// As for [`start`].
unsafe fn launch(
    count: c_int,
    words: *const *const c_char,
    code: *const u8,
    image: *const u8,
    image_size: usize,
    work: standalone::Work,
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
        Ok(()) => standalone::run(rt, arguments, work),
        Err(error) => standalone::report(&error, &Image::default()),
    }
}
