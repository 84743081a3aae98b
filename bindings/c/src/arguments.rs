//! What C passes, checked as far as it can be, and what C is given.

use std::ffi::{CStr, CString, c_char};
use std::slice;

use exprc::{Error, ErrorKind, Language, Result};

pub fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// The argument of this `name`, unless it is null.
pub fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| usage(format!("`{name}` is a null pointer")))
}

/// A string that may be null. Any other pointer must be to a C string that lives for `'a`.
pub unsafe fn optional_string<'a>(start: *const c_char, name: &str) -> Result<Option<&'a str>> {
    if start.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller vouches for a pointer that is not null.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map(Some).map_err(|fault| {
        let offset = fault.valid_up_to();
        usage(format!("`{name}` is not UTF-8 at byte {offset}"))
    })
}

/// The same, for a string that is required.
pub unsafe fn string<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the contract is the same.
    required(unsafe { optional_string(start, name) }?, name)
}

/// The language of this name, or `math` for null. The contract is that of [`optional_string`].
pub unsafe fn language_named(name: *const c_char) -> Result<Language> {
    // SAFETY: the contract is the same.
    unsafe { optional_string(name, "language") }?.map_or(Ok(Language::Math), str::parse)
}

/// Refuses what cannot be an array. An empty one may be null, as an empty `std::vector`'s is.
pub fn check_array<T>(start: *const T, length: usize, name: &str) -> Result<()> {
    let fault = match length {
        0 => return Ok(()),
        _ if start.is_null() => "is a null pointer",
        _ if !start.is_aligned() => "is not aligned",
        _ if length > isize::MAX as usize / size_of::<T>() => "is longer than any array can be",
        _ => return Ok(()),
    };
    Err(usage(format!("`{name}` {fault}")))
}

/// An array that, unless it is refused, must have `length` items that nothing writes for `'a`.
pub unsafe fn array<'a, T>(start: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    check_array(start, length, name)?;
    Ok(match length {
        0 => &[],
        // SAFETY: the caller vouches for what was not checked.
        _ => unsafe { slice::from_raw_parts(start, length) },
    })
}

/// The same, for items that nothing else reads either.
pub unsafe fn array_mut<'a, T>(start: *mut T, length: usize, name: &str) -> Result<&'a mut [T]> {
    check_array(start, length, name)?;
    Ok(match length {
        0 => &mut [],
        // SAFETY: the caller vouches for what was not checked.
        _ => unsafe { slice::from_raw_parts_mut(start, length) },
    })
}

/// `text` for C. A NUL would cut it short, so it is shown as in a rendered diagnostic.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "␀")).unwrap_or_default()
}
