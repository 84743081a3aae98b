//! The derivative of each primitive, as IR. Code that no tangent uses is dropped afterwards.
//!
//! At a kink or a jump the derivative is that of the side that the program took. `abs` has 0 at 0.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10, PI};

use exprc_runtime::elementary::{Elementary, whole_power};

use super::terms::{Emitter, Term};
use crate::ir::{Inst, Libm, Op, Prim};

/// How an instruction's result changes with one of its operands.
pub(super) enum Slope<'a, 'f> {
    Zero,
    One,
    Times(Term<'a, 'f>),
    /// The factor may be infinite or NaN at a point where the function is defined. A tangent that
    /// is zero must stay so, as in `sqrt(max(x, 0))` for a negative `x`.
    Singular(Term<'a, 'f>),
}

impl<'a, 'f> Slope<'a, 'f> {
    pub fn times(&self, tangent: Term<'a, 'f>) -> Option<Term<'a, 'f>> {
        match *self {
            Self::Zero => None,
            Self::One => Some(tangent),
            Self::Times(factor) => Some(tangent * factor),
            Self::Singular(factor) => Some((tangent * factor).unless_zero(tangent)),
        }
    }
}

/// Whether an operation is constant between its jumps.
pub(super) fn is_step(op: &Op) -> bool {
    use Prim::{FCeil, FFloor, FTrunc};
    matches!(
        op,
        Op::Prim(FFloor | FCeil | FTrunc | Prim::Libm(Libm::Round))
    )
}

/// The slope of `inst` by each of its operands.
pub(super) fn slopes<'a, 'f>(
    emitter: &'a Emitter<'f>,
    prim: Prim,
    inst: &Inst,
) -> Vec<Slope<'a, 'f>> {
    use Slope::{One, Singular, Times, Zero};
    let operand = |index: usize| {
        let operand = emitter.term(inst.args[index.min(inst.args.len() - 1)]);
        match prim.unmixed() {
            Some(_) => operand.apply(Prim::MixedToFloat),
            None => operand,
        }
    };
    let (a, b, result) = (operand(0), operand(1), emitter.term(inst.result));
    let c = |number| emitter.constant(number);
    match prim.unmixed().map_or(prim, |(_, on_doubles)| on_doubles) {
        Prim::MixedToFloat => vec![One],
        Prim::DerivedAs => vec![Zero, One],
        Prim::FAdd => vec![One, One],
        Prim::FSub => vec![One, Times(c(-1.0))],
        Prim::FNeg => vec![Times(c(-1.0))],
        Prim::FMul => vec![Times(b), Times(a)],
        Prim::FMulAdd => vec![Times(b), Times(a), One],
        Prim::FDiv => vec![Times(c(1.0) / b), Times(-result * (c(1.0) / b))],
        Prim::FSqrt => vec![Singular(c(0.5) / result)],
        Prim::FAbs => vec![Times(a.signum().unless_zero(a))],
        Prim::FCopySign => vec![Times(a.signum() * b.signum()), Zero],
        Prim::FRem => of_libm(Libm::Fmod, a, b, result),
        Prim::Libm(function) => of_libm(function, a, b, result),
        // The caller has those of complex numbers, and the others give no double.
        _ => Vec::new(),
    }
}

fn of_libm<'a, 'f>(
    function: Libm,
    x: Term<'a, 'f>,
    y: Term<'a, 'f>,
    result: Term<'a, 'f>,
) -> Vec<Slope<'a, 'f>> {
    use Slope::{One, Singular, Times, Zero};
    let c = |number| x.emitter.constant(number);
    // Our own functions have derivatives that are as fast.
    let like = |other: Elementary| match function {
        Libm::Wide(_) => Prim::Libm(Libm::Wide(other)),
        _ => Prim::Libm(Libm::Wide(other).in_c()),
    };
    let (one, call) = (c(1.0), |other| x.apply(Prim::Libm(other)));
    let bell = || (-(x * x)).apply(Prim::Libm(Libm::Exp)) * c(FRAC_2_SQRT_PI);
    let slope = match function {
        Libm::Sin | Libm::Wide(Elementary::Sin) => Times(x.apply(like(Elementary::Cos))),
        Libm::Cos | Libm::Wide(Elementary::Cos) => Times(-x.apply(like(Elementary::Sin))),
        Libm::Tan | Libm::Wide(Elementary::Tan) => Times(one + result * result),
        Libm::Exp | Libm::Wide(Elementary::Exp) => Times(result),
        Libm::Log | Libm::Wide(Elementary::Log) => Singular(one / x),
        Libm::Pow | Libm::Wide(Elementary::Pow | Elementary::WholePow(_)) => {
            let lower = match y.number().map(|exponent| exponent - 1.0) {
                Some(n @ 1.0..=16.0) if n.fract() == 0.0 => {
                    whole_power(x, n as u32, |it| it * it, |it| it * x)
                }
                _ => x.with(like(Elementary::Pow), y - one),
            };
            let by_exponent = (x.apply(like(Elementary::Log)) * result).unless_zero(result);
            return vec![Singular((y * lower).unless_zero(y)), Singular(by_exponent)];
        }
        Libm::Asin => Singular(one / ((one - x) * (one + x)).apply(Prim::FSqrt)),
        Libm::Acos => Singular(-one / ((one - x) * (one + x)).apply(Prim::FSqrt)),
        Libm::Atan => Times(one / (one + x * x)),
        Libm::Atan2 => {
            let length = x.with(Prim::Libm(Libm::Hypot), y);
            return vec![
                Singular(y / length / length),
                Singular(-x / length / length),
            ];
        }
        Libm::Sinh => Times(call(Libm::Cosh)),
        Libm::Cosh => Times(call(Libm::Sinh)),
        // `1 - tanh^2` would cancel.
        Libm::Tanh => Times(one / (call(Libm::Cosh) * call(Libm::Cosh))),
        Libm::Asinh => Times(one / x.with(Prim::Libm(Libm::Hypot), one)),
        Libm::Acosh => {
            Singular(one / ((x - one).apply(Prim::FSqrt) * (x + one).apply(Prim::FSqrt)))
        }
        Libm::Atanh => Singular(one / ((one - x) * (one + x))),
        Libm::Exp2 => Times(result * c(LN_2)),
        Libm::Expm1 => Times(call(Libm::Exp)),
        Libm::Log2 => Singular(one / (x * c(LN_2))),
        Libm::Log10 => Singular(one / (x * c(LN_10))),
        Libm::Log1p => Singular(one / (one + x)),
        Libm::Cbrt => Singular(one / (c(3.0) * result * result)),
        Libm::Hypot => {
            return [x, y]
                .map(|it| Times((it / result).unless_zero(result)))
                .into();
        }
        Libm::Fmod => return vec![One, Times((result - x) / y)],
        Libm::Nextafter => One,
        Libm::Round => Zero,
        Libm::Erf => Times(bell()),
        Libm::Erfc => Times(-bell()),
        Libm::Tgamma => Times(result * digamma(x)),
        Libm::Lgamma => Times(digamma(x)),
    };
    vec![slope]
}

/// The derivative of `lgamma`, which the C library lacks: reflected to the right of one half, moved
/// up by its recurrence, and there summed from its asymptotic series.
fn digamma<'a, 'f>(x: Term<'a, 'f>) -> Term<'a, 'f> {
    const SHIFT: u8 = 10;
    /// The Bernoulli number `B(2n)` over `2n`.
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 120.0,
        1.0 / 252.0,
        -1.0 / 240.0,
        1.0 / 132.0,
        -691.0 / 32760.0,
        1.0 / 12.0,
    ];
    let c = |number| x.emitter.constant(number);
    let is_reflected = x.with(Prim::FLt, c(0.5));
    let right = is_reflected.select(c(1.0) - x, x);
    let far = right + c(SHIFT.into());
    let inverse_square = c(1.0) / (far * far);
    let series = (SERIES.iter()).rfold(c(0.0), |sum, &term| (sum + c(term)) * inverse_square);
    let at_far = far.apply(Prim::Libm(Libm::Log)) - c(0.5) / far - series;
    let at_right = (0..SHIFT).fold(at_far, |it, step| it - c(1.0) / (right + c(step.into())));
    let angle = (x - x.apply(Prim::FTrunc)) * c(PI);
    is_reflected.select(
        at_right - c(PI) / angle.apply(Prim::Libm(Libm::Tan)),
        at_right,
    )
}
