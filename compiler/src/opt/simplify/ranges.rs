//! Range analysis: where an integer lies, and the tests that this decides.

use exprc_runtime::{Kinds, MAX_ITEMS};

use super::Simplifier;
use crate::ir::{Const, Interval, Location, Op, Prim, Value};

const COUNT: Interval = Interval::new(0, MAX_ITEMS as i64);

/// The exact results of `prim` on operands from these intervals, if all of them fit 64 bits.
pub(super) fn exact(prim: Prim, a: Interval, b: Interval) -> Option<Interval> {
    let apply = match prim {
        Prim::IAdd | Prim::AddOverflows => i64::checked_add,
        Prim::ISub | Prim::SubOverflows => i64::checked_sub,
        _ => i64::checked_mul,
    };
    let corners = [
        apply(a.low, b.low)?,
        apply(a.low, b.high)?,
        apply(a.high, b.low)?,
        apply(a.high, b.high)?,
    ];
    corners
        .into_iter()
        .map(|corner| Interval::new(corner, corner))
        .reduce(Interval::union)
}

fn of_binary(prim: Prim, a: Interval, b: Interval) -> Option<Interval> {
    let shift = (b.low == b.high && (0..63).contains(&b.low)).then_some(b.low);
    Some(match prim {
        Prim::IAdd | Prim::ISub | Prim::IMul => exact(prim, a, b)?,
        Prim::IDiv | Prim::UDiv if b.low > 0 => {
            Interval::new(a.low.min(0) / b.low, a.high.max(0) / b.low)
        }
        Prim::URem if b.high > 0 => Interval::new(0, b.high - 1),
        Prim::IRem if b.low > 0 => Interval::new(1 - b.high, b.high - 1),
        Prim::IAnd if a.low >= 0 && b.low >= 0 => Interval::new(0, a.high.min(b.high)),
        Prim::IAnd if a.low >= 0 || b.low >= 0 => {
            Interval::new(0, if a.low >= 0 { a.high } else { b.high })
        }
        Prim::IAnd | Prim::IOr | Prim::IXor => {
            // No bit above the operands' highest can differ from the sign.
            let both = a.union(b);
            let ones = i64::MAX.checked_shr(both.high.max(!both.low).leading_zeros() - 1)?;
            Interval::new(if both.low >= 0 { 0 } else { !ones }, ones)
        }
        Prim::IShl => exact(Prim::IMul, a, Interval::new(1 << shift?, 1 << shift?))?,
        Prim::IShr => match shift {
            Some(shift) => Interval::new(a.low >> shift, a.high >> shift),
            None => a.union(Interval::new(0, 0)),
        },
        _ => return None,
    })
}

impl Simplifier<'_> {
    /// Where the integer that an instruction gives lies.
    pub(super) fn result_range(&self, op: &Op, args: &[Value]) -> Interval {
        match (op, args) {
            (&Op::Const(Const::Int(number)), _) => Interval::new(number, number),
            (Op::Load(Location::Length | Location::Capacity) | Op::Prim(Prim::StrLength), _) => {
                COUNT
            }
            (Op::Prim(Prim::StrSize), _) => Interval::new(0, u32::MAX.into()),
            (Op::Load(Location::Byte) | Op::Prim(Prim::StrByte), _) => {
                Interval::new(0, u8::MAX.into())
            }
            (Op::Prim(Prim::CharToInt), _) => Interval::new(0, char::MAX as i64),
            (Op::Prim(Prim::BoolToInt), _) => Interval::new(0, 1),
            (Op::Prim(Prim::SmallInt), _) => Interval::SMALL,
            (Op::Prim(Prim::KnownSmall), &[same]) => self.range(same),
            (&Op::Whole(range), &[from]) if self.builder.kinds(from) == Kinds::INT => {
                range.intersection(self.range(from)).unwrap_or(range)
            }
            (&Op::Whole(range), _) => range,
            (&Op::Prim(prim), &[a, b]) => {
                of_binary(prim, self.range(a), self.range(b)).unwrap_or_default()
            }
            _ => Interval::ALL,
        }
    }

    /// The outcome of a test of two integers, if their ranges decide it.
    pub(super) fn decide(&self, prim: Prim, left: Value, right: Value) -> Option<bool> {
        let (a, b) = (self.range(left), self.range(right));
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        match prim {
            Prim::ILt => either(a.high < b.low, a.low >= b.high || left == right),
            Prim::ILe => either(a.high <= b.low || left == right, a.low > b.high),
            Prim::IEq => either(left == right, a.intersection(b).is_none()),
            Prim::Below if a.low >= 0 && self.is_known(Prim::ILt, &[left, right]) => Some(true),
            Prim::Below if b.low >= 0 => {
                either(a.low >= 0 && a.high < b.low, a.high < 0 || a.low >= b.high)
            }
            Prim::AddOverflows | Prim::SubOverflows | Prim::MulOverflows => {
                exact(prim, a, b).map(|_| false)
            }
            _ => None,
        }
    }
}
