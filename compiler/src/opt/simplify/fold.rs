//! Constant folding. Each result here is the one that the machine instruction would give.

use exprc_runtime::{Kinds, layout, libm};

use crate::ir::{Const, Interval, Prim};

/// The integer that a double is, if doubles hold all integers that large. Negative zero is none.
pub(in crate::opt) fn whole(number: f64) -> Option<i64> {
    let integer = number as i64;
    let is_exact = (integer as f64).to_bits() == number.to_bits();
    (is_exact && Interval::EXACT.contains(integer)).then_some(integer)
}

pub(in crate::opt) fn is_power_of_two(number: i64) -> bool {
    number > 0 && number.cast_unsigned().is_power_of_two()
}

/// Whether dividing by it and multiplying by its inverse always give the same.
pub(in crate::opt) fn has_exact_inverse(number: f64) -> bool {
    let has_no_mantissa = number.to_bits() << 12 == 0;
    has_no_mantissa && number.is_normal() && number.recip().is_normal()
}

/// Whether a value of `kinds` has one of `wanted`, if that is certain.
pub(in crate::opt) fn test(kinds: Kinds, wanted: Kinds) -> Option<bool> {
    (kinds.within(wanted) || !kinds.meets(wanted)).then(|| kinds.meets(wanted))
}

pub(in crate::opt) fn prim(prim: Prim, args: &[Const]) -> Option<Const> {
    let last = args.last()?;
    match (&args[0], last) {
        (&Const::Float(a), &Const::Float(b)) => floats(prim, f64::from_bits(a), f64::from_bits(b)),
        (&Const::Int(a), &Const::Int(b)) => integers(prim, a, b),
        (&Const::Bool(a), &Const::Bool(b)) => Some(match prim {
            Prim::Not => Const::Bool(!a),
            Prim::And => Const::Bool(a & b),
            Prim::Or => Const::Bool(a | b),
            Prim::Xor => Const::Bool(a ^ b),
            Prim::BoolToInt => Const::Int(a.into()),
            _ => return None,
        }),
        (&Const::Char(character), _) if prim == Prim::CharToInt => {
            Some(Const::Int(character as i64))
        }
        (Const::Str(text), _) => Some(Const::Int(match (prim, last) {
            (Prim::StrLength, _) => text.chars().count() as i64,
            (Prim::StrSize, _) => text.len() as i64,
            (Prim::StrHead, _) => (text.bytes().take(layout::STR_HEAD_BYTES))
                .rfold(0, |head, byte| head << 8 | i64::from(byte)),
            (Prim::StrByte, &Const::Int(at)) => (*text.as_bytes().get(at as usize)?).into(),
            _ => return None,
        })),
        _ => None,
    }
}

fn floats(prim: Prim, a: f64, b: f64) -> Option<Const> {
    let number = match prim {
        Prim::FAdd => a + b,
        Prim::FSub => a - b,
        Prim::FMul => a * b,
        Prim::FDiv => a / b,
        Prim::FRem => libm::fmod(a, b),
        Prim::FNeg => -a,
        Prim::FAbs => a.abs(),
        Prim::FSqrt => a.sqrt(),
        Prim::FFloor => a.floor(),
        Prim::FCeil => a.ceil(),
        Prim::FTrunc => a.trunc(),
        Prim::FCopySign => a.copysign(b),
        Prim::Libm(function) => function.apply(&[a, b]),
        Prim::FEq => return Some(Const::Bool(a == b)),
        Prim::FNe => return Some(Const::Bool(a != b)),
        Prim::FLt => return Some(Const::Bool(a < b)),
        Prim::FLe => return Some(Const::Bool(a <= b)),
        Prim::FFinite => return Some(Const::Bool(a.is_finite())),
        Prim::FloatToInt => return Some(Const::Int(a as i64)),
        Prim::FloatToIndex => {
            return Some(Const::Int(if a.is_nan() { i64::MAX } else { a as i64 }));
        }
        _ => return None,
    };
    // The sign of a NaN is the processor's to choose.
    (!number.is_nan()).then(|| Const::float(number))
}

fn integers(prim: Prim, a: i64, b: i64) -> Option<Const> {
    Some(match prim {
        Prim::IAdd => Const::Int(a.wrapping_add(b)),
        Prim::ISub => Const::Int(a.wrapping_sub(b)),
        Prim::IMul => Const::Int(a.wrapping_mul(b)),
        Prim::IDiv | Prim::UDiv => Const::Int(a.checked_div(b)?),
        Prim::IRem | Prim::URem => Const::Int(a.checked_rem(b)?),
        Prim::IAnd => Const::Int(a & b),
        Prim::IOr => Const::Int(a | b),
        Prim::IXor => Const::Int(a ^ b),
        Prim::IShl => Const::Int(a.wrapping_shl(b as u32)),
        Prim::IShr => Const::Int(a.wrapping_shr(b as u32)),
        Prim::SwapBytes => Const::Int(a.swap_bytes()),
        Prim::IEq => Const::Bool(a == b),
        Prim::INe => Const::Bool(a != b),
        Prim::ILt => Const::Bool(a < b),
        Prim::ILe => Const::Bool(a <= b),
        Prim::Below => Const::Bool((a as u64) < b as u64),
        Prim::AddOverflows => Const::Bool(a.checked_add(b).is_none()),
        Prim::SubOverflows => Const::Bool(a.checked_sub(b).is_none()),
        Prim::MulOverflows => Const::Bool(a.checked_mul(b).is_none()),
        Prim::IntToFloat => Const::float(a as f64),
        Prim::IntToChar => Const::Char(char::from_u32(a.try_into().ok()?)?),
        _ => return None,
    })
}
