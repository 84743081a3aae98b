//! What can be asked of any value.

use super::text;
use crate::builtin::Flow::{Arg, Is};
use crate::{Kinds, Own, Result, Runtime, Str, Value, View};

fn is_number(value: &Value, test: fn(f64) -> bool) -> bool {
    value.as_float().is_some_and(test)
}

builtins!(
    /// The missing value.
    #[builtin(pure, gives(&[Is(Kinds::NIL)]), published("none()"))]
    fn none(_rt: &Runtime) -> () {}

    /// NaN, which is a number.
    #[builtin(pure, published("nan()"))]
    fn nan_value(_rt: &Runtime) -> f64 {
        f64::NAN
    }

    /// `fallback` if `v` is none or NaN, else `v`.
    #[builtin(pure, gives(&[Arg(0), Arg(1)]), legacy("def(v, fallback)"))]
    fn def(_rt: &Runtime, v: Value, fallback: Value) -> Value {
        if v.is_nil() || is_number(&v, f64::is_nan) {
            fallback
        } else {
            v
        }
    }

    /// `fallback` if `v` is none, NaN or 0, else `v`.
    #[builtin(pure, gives(&[Arg(0), Arg(1)]), legacy("defnz(v, fallback)"))]
    fn defnz(rt: &Runtime, v: Value, fallback: Value) -> Value {
        if is_number(&v, |x| x == 0.0) {
            fallback
        } else {
            def(rt, v, fallback)
        }
    }

    /// Whether `v` is anything but none.
    #[builtin(pure, legacy("exists(v)"))]
    fn exists(_rt: &Runtime, v: &Value) -> bool {
        !v.is_nil()
    }

    /// Whether `v` is none.
    #[builtin(pure, legacy("notexists(v)"))]
    fn notexists(_rt: &Runtime, v: &Value) -> bool {
        v.is_nil()
    }

    /// Whether `v` is a number other than NaN.
    #[builtin(pure, legacy("isnum(v)"))]
    fn isnum(_rt: &Runtime, v: &Value) -> bool {
        is_number(v, |x| !x.is_nan())
    }

    /// Does nothing, and gives 0.
    #[builtin(pure, legacy("nop()"))]
    fn nop(_rt: &Runtime) -> f64 {
        0.0
    }

    /// Whether it is none.
    #[builtin(pure, published("value.is_none()"))]
    fn value_is_none(_rt: &Runtime, v: &Value) -> bool {
        v.is_nil()
    }

    /// Whether it is the number NaN.
    #[builtin(pure, published("value.is_nan()"))]
    fn value_is_nan(_rt: &Runtime, v: &Value) -> bool {
        is_number(v, f64::is_nan)
    }

    /// Whether it is a number, NaN included.
    #[builtin(pure, published("value.is_num()"))]
    fn value_is_num(_rt: &Runtime, v: &Value) -> bool {
        v.as_float().is_some()
    }

    /// Whether it is a number other than NaN.
    #[builtin(pure, published("value.is_num_notnan()"))]
    fn value_is_num_notnan(rt: &Runtime, v: &Value) -> bool {
        isnum(rt, v)
    }

    /// Whether it is a whole, finite number.
    #[builtin(pure, published("value.is_num_int()"))]
    fn value_is_num_int(_rt: &Runtime, v: &Value) -> bool {
        is_number(v, |x| x.fract() == 0.0)
    }

    /// Whether it is a string.
    #[builtin(pure, published("value.is_string()"))]
    fn value_is_string(_rt: &Runtime, v: &Value) -> bool {
        v.as_str().is_some()
    }

    /// Whether it is a number other than NaN, or `'true'` or `'false'` in any letter case.
    #[builtin(pure, published("value.is_bool()"))]
    fn value_is_bool(rt: &Runtime, v: &Value) -> bool {
        match v.view() {
            View::Str(text) => ["true", "false"]
                .iter()
                .any(|word| text.eq_ignore_ascii_case(word)),
            _ => isnum(rt, v),
        }
    }

    /// Whether it is an object: anything but none, a number or a string.
    #[builtin(pure, own("value.is_object()"))]
    fn value_is_object(_rt: &Runtime, v: &Value) -> bool {
        v.kind().meets(Kinds::POINTER - Kinds::STR)
    }

    /// Whether it is an array.
    #[builtin(pure, own("value.is_array()"), yields)]
    fn value_is_array(_rt: &Runtime, v: &Value) -> bool {
        v.as_list().is_some()
    }

    /// Whether it is a map.
    #[builtin(pure, own("value.is_map()"), yields)]
    fn value_is_map(_rt: &Runtime, v: &Value) -> bool {
        v.as_map().is_some()
    }

    /// Its text, as `print` writes it.
    #[builtin(shows, published("value.to_string()"))]
    fn value_to_string(rt: &Runtime, v: &Value) -> Result<Own<Str>> {
        text::str(rt, std::slice::from_ref(v))
    }
);
