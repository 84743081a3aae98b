//! The C entry points of [`crate::wide`], which pick the processor's widest vectors at each call.

use crate::wide::{self, Fused, Unfused};

/// A routine: its operands (the second is ignored if it has one), its results, and their number.
pub type Routine = unsafe extern "C" fn(*const f64, *const f64, *mut f64, usize);

macro_rules! routines {
    ($($name:ident: $function:ident;)*) => {
        /// The symbol and the address of the routine that stands in for a function of libm.
        pub fn routine(name: &str) -> Option<(&'static str, Routine)> {
            match name {
                $(stringify!($name) => Some((concat!("exprc_wide_", stringify!($name)), $name)),)*
                _ => None,
            }
        }
        $(
            /// # Safety
            /// All three point to `count` doubles, and `out` overlaps neither of the others.
            #[unsafe(export_name = concat!("exprc_wide_", stringify!($name)))]
            unsafe extern "C" fn $name(x: *const f64, y: *const f64, out: *mut f64, count: usize) {
                use std::slice::{from_raw_parts, from_raw_parts_mut};
                // SAFETY: as the caller promised.
                let (x, y, out) = unsafe {
                    let out = from_raw_parts_mut(out, count);
                    (from_raw_parts(x, count), from_raw_parts(y, count), out)
                };
                widest::<wide::$function>(x, y, out);
            }
        )*
    };
}

routines! { sin: Sin; cos: Cos; tan: Tan; exp: Exp; log: Log; pow: Pow; }

/// Applies `F` to each row, with the widest vectors that this processor has.
pub fn widest<F: wide::Function>(x: &[f64], y: &[f64], out: &mut [f64]) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512dq,fma")]
        fn with_512<F: wide::Function>(x: &[f64], y: &[f64], out: &mut [f64]) {
            wide::apply::<F, Fused>(x, y, out);
        }
        #[target_feature(enable = "avx2,fma")]
        fn with_256<F: wide::Function>(x: &[f64], y: &[f64], out: &mut [f64]) {
            wide::apply::<F, Fused>(x, y, out);
        }
        if is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has these, and the first implies AVX-512's foundation.
            return unsafe { with_512::<F>(x, y, out) };
        }
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has both.
            return unsafe { with_256::<F>(x, y, out) };
        }
    }
    match cfg!(target_arch = "aarch64") {
        true => wide::apply::<F, Fused>(x, y, out),
        false => wide::apply::<F, Unfused>(x, y, out),
    }
}
