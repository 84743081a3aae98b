//! How generated code calls a built-in.
//!
//! Each built-in gets a C entry point. It takes the runtime and then one machine word, or one
//! double, for each parameter, and gives an [`Outcome`] in two registers. A reference parameter is
//! borrowed from the caller; a `Value` or `Own` parameter takes over the caller's reference.

use std::{ptr, slice};

use super::block::Block;
use super::{Own, Runtime, Value};
use crate::builtin::{Parameter, Passing};
use crate::{Kinds, Result};

/// What a built-in or a generated function gives back.
#[repr(C)]
pub struct Outcome {
    /// The result, in the form that its declared kinds have in a register.
    pub bits: u64,
    /// 1 if an error is waiting in the runtime instead.
    pub failed: u64,
}

/// A type that a built-in can take.
pub trait Param {
    /// What generated code passes.
    type Abi;
    /// How the table describes it.
    const PARAMETER: Parameter;

    /// # Safety
    /// `abi` is what generated code passes for [`Self::PARAMETER`], and outlives the result.
    unsafe fn receive(abi: &Self::Abi) -> Self;
}

/// A type that a built-in can give.
pub trait Return {
    /// The kinds of the result.
    const KINDS: Kinds;
    /// Whether there can be an error instead.
    const FAILS: bool = false;

    /// Hands the result to generated code.
    fn send(self, rt: &Runtime) -> Outcome;
}

macro_rules! params {
    ($(
        [$($generics:tt)*] $type:ty: $kinds:expr, $passing:ident,
        |$name:ident: $abi:ty| $body:expr;
    )*) => {$(
        impl<$($generics)*> Param for $type {
            type Abi = $abi;
            const PARAMETER: Parameter = Parameter { kinds: $kinds, passing: Passing::$passing };

            #[inline]
            #[allow(unused_unsafe)]
            unsafe fn receive($name: &$abi) -> Self {
                // SAFETY: the compiler passes a live value of the declared kinds, in their form.
                unsafe { $body }
            }
        }
    )*};
}

params! {
    [] f64: Kinds::FLOAT, Borrowed, |abi: f64| *abi;
    [] i64: Kinds::INT, Borrowed, |abi: i64| *abi;
    [] bool: Kinds::BOOL, Borrowed, |abi: u64| *abi != 0;
    [] char: Kinds::CHAR, Borrowed, |abi: u64| char::from_u32(*abi as u32).unwrap_or_default();
    [] Value: Kinds::ALL, Owned, |abi: u64| Value::from_bits(*abi);
    [] &Value: Kinds::ALL, Borrowed, |abi: u64| &*ptr::from_ref(abi).cast();
    [T: Block] Own<T>: T::KINDS, Owned, |abi: u64| Own::from_address(*abi);
    [T: Block] &T: T::KINDS, Borrowed, |abi: *const ()| &*abi.cast();
    // The remaining arguments lie in the caller's frame, after their count.
    [] &[Value]: Kinds::ALL, Rest, |abi: *const usize| {
        slice::from_raw_parts(abi.add(1).cast(), abi.read())
    };
}

macro_rules! returns {
    ($([$($generics:tt)*] $type:ty: $kinds:expr, |$name:pat_param| $bits:expr;)*) => {$(
        impl<$($generics)*> Return for $type {
            const KINDS: Kinds = $kinds;

            #[inline]
            fn send(self, _: &Runtime) -> Outcome {
                let $name = self;
                Outcome { bits: $bits, failed: 0 }
            }
        }
    )*};
}

returns! {
    [] (): Kinds::NIL, |()| Value::NIL.into_bits();
    [] f64: Kinds::FLOAT, |number| Value::float(number).into_bits();
    [] i64: Kinds::INT, |number| number as u64;
    [] bool: Kinds::BOOL, |truth| truth.into();
    [] char: Kinds::CHAR, |character| character.into();
    [] Value: Kinds::ANY, |value| value.into_bits();
    [T: Block] Own<T>: T::KINDS, |block| block.into_address();
    [] std::convert::Infallible: Kinds::NEVER, |_| 0;
}

impl<T: Return> Return for Result<T> {
    const KINDS: Kinds = T::KINDS;
    const FAILS: bool = true;

    #[inline]
    fn send(self, rt: &Runtime) -> Outcome {
        match self {
            Ok(result) => result.send(rt),
            Err(error) => {
                rt.raise(error);
                Outcome { bits: 0, failed: 1 }
            }
        }
    }
}

/// Declares built-ins: each function, its C entry point, and its row in the module's `BUILTINS`.
///
/// The attribute lists methods of [`Builtin`](crate::builtin::Builtin); the signature gives the
/// types; the first line of the comment is what the manual prints.
macro_rules! builtins {
    ($(
        $(#[doc = $doc:literal])+
        #[builtin($($property:ident $(($($argument:expr),* $(,)?))?),* $(,)?)]
        $visibility:vis fn $name:ident(
            $rt:ident: &Runtime $(, $parameter:ident: $type:ty)* $(,)?
        ) -> $result:ty $body:block
    )*) => {
        $(
            $(#[doc = $doc])+
            #[inline]
            #[allow(clippy::unused_unit)]
            $visibility fn $name($rt: &Runtime $(, $parameter: $type)*) -> $result $body
        )*

        /// The built-ins that this module declares.
        pub static BUILTINS: &[$crate::builtin::Builtin] = &[$({
            #[allow(unsafe_code)]
            #[unsafe(export_name = concat!(module_path!(), "::", stringify!($name)))]
            unsafe extern "C" fn entry(
                rt: &$crate::Runtime
                $(, $parameter: <$type as $crate::abi::Param>::Abi)*
            ) -> $crate::abi::Outcome {
                // SAFETY: generated code calls this with what the row below declares.
                $(let $parameter = unsafe { <$type as $crate::abi::Param>::receive(&$parameter) };)*
                if const { ROW.may_keep } {
                    rt.may_have_kept_values.set(true);
                }
                $crate::abi::Return::send($name(rt $(, $parameter)*), rt)
            }
            const ROW: $crate::builtin::Builtin = $crate::builtin::Builtin::new(
                concat!(module_path!(), "::", stringify!($name)),
                stringify!($name),
                concat!($($doc, "\n"),+),
                &[$(<$type as $crate::abi::Param>::PARAMETER),*],
                <$result as $crate::abi::Return>::KINDS,
                <$result as $crate::abi::Return>::FAILS,
                || entry as *const u8,
            )$(.$property($($($argument),*)?))*;
            ROW
        }),*];
    };
}
