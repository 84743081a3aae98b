//! The C library's mathematics. Generated code calls these very functions, so a built-in that must
//! agree with its fast path to the last bit uses them too, rather than the methods of `f64`.
#![allow(missing_docs)]

#[link(name = "m")]
unsafe extern "C" {
    pub safe fn sin(x: f64) -> f64;
    pub safe fn cos(x: f64) -> f64;
    pub safe fn tan(x: f64) -> f64;
    pub safe fn asin(x: f64) -> f64;
    pub safe fn acos(x: f64) -> f64;
    pub safe fn atan(x: f64) -> f64;
    pub safe fn atan2(y: f64, x: f64) -> f64;
    pub safe fn sinh(x: f64) -> f64;
    pub safe fn cosh(x: f64) -> f64;
    pub safe fn tanh(x: f64) -> f64;
    pub safe fn asinh(x: f64) -> f64;
    pub safe fn acosh(x: f64) -> f64;
    pub safe fn atanh(x: f64) -> f64;
    pub safe fn exp(x: f64) -> f64;
    pub safe fn exp2(x: f64) -> f64;
    pub safe fn expm1(x: f64) -> f64;
    pub safe fn log(x: f64) -> f64;
    pub safe fn log2(x: f64) -> f64;
    pub safe fn log10(x: f64) -> f64;
    pub safe fn log1p(x: f64) -> f64;
    pub safe fn pow(x: f64, y: f64) -> f64;
    pub safe fn hypot(x: f64, y: f64) -> f64;
    pub safe fn fmod(x: f64, y: f64) -> f64;
    pub safe fn erf(x: f64) -> f64;
    pub safe fn erfc(x: f64) -> f64;
    pub safe fn tgamma(x: f64) -> f64;
    pub safe fn lgamma(x: f64) -> f64;
    pub safe fn nextafter(x: f64, y: f64) -> f64;
    pub safe fn round(x: f64) -> f64;
    pub safe fn floor(x: f64) -> f64;
    pub safe fn ceil(x: f64) -> f64;
    pub safe fn trunc(x: f64) -> f64;
}

/// The correctly rounded cube root. The symbol `cbrt` is either the C library's function or Rust's,
/// as the linker chooses, and those differ. Rust's other stand-ins, such as `fmod`, are all exact.
pub extern "C" fn cbrt(x: f64) -> f64 {
    ::libm::cbrt(x)
}

/// Whether the C library, as this process has it, defines a symbol.
pub fn defines(name: &str) -> bool {
    // SAFETY: the name is a C string, and the address is only compared.
    let is_found = |name: std::ffi::CString| unsafe {
        !libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()).is_null()
    };
    std::ffi::CString::new(name).is_ok_and(is_found)
}
