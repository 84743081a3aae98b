//! The entry points of [`crate::elementary`] for one value.

use crate::elementary::{Attempt, Elementary};

macro_rules! entry_points {
    ($($variant:ident = $name:ident($x:ident $(, $y:ident)?);)*) => {
        $(extern "C" fn $name($x: f64 $(, $y: f64)?) -> f64 {
            #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,fma"))]
            unsafe fn fused(x: f64, y: f64) -> f64 {
                match Elementary::$variant.attempt(x, y) {
                    Attempt { gave_up: true, .. } => Elementary::$variant.in_libm(x, y),
                    Attempt { value, .. } => value,
                }
            }
            let [.., last] = [$x $(, $y)?];
            match can_fuse() {
                // SAFETY: the processor has the instructions.
                true => unsafe { fused($x, last) },
                false => Elementary::$variant.in_libm($x, last),
            }
        })*

        impl Elementary {
            /// Its value on this processor. Only `pow` looks at `y`.
            pub fn apply(self, x: f64, y: f64) -> f64 {
                match self {
                    $(Self::$variant => {
                        let [$x, $($y,)? ..] = [x, y];
                        $name($x $(, $y)?)
                    })*
                    Self::WholePow(_) => match self.attempt(x, y) {
                        Attempt { value, gave_up: false } if can_fuse() => value,
                        _ => self.in_libm(x, y),
                    },
                }
            }

            /// The address of a C function that computes that, if there is one.
            pub fn address(self) -> Option<*const u8> {
                match self {
                    $(Self::$variant => Some($name as *const u8),)*
                    Self::WholePow(_) => None,
                }
            }
        }
    };
}

entry_points! {
    Exp = exp(x); Log = log(x); Pow = pow(x, y);
    Sin = sin(x); Cos = cos(x); Tan = tan(x);
}

/// Generated code asks for the same features, so that all forms of a formula agree.
#[inline]
fn can_fuse() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    true
}
