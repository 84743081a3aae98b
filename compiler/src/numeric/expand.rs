//! Replaces calls and divisions in [`Lanes`] by arithmetic that is faster. All of it needs a fused
//! multiply-add, and all but the elementary functions give the bits of what they replace.

use cranelift_entity::SecondaryMap;
use exprc_runtime::elementary::{Real, is_moderate, long_power};
use smallvec::SmallVec;

use crate::ir::Libm;
use crate::ir::lanes::{Binary, LaneBuilder, LaneOp, LaneValue, Lanes, Term, Unary};

/// The largest constant exponent that is multiplied out.
const MAX_EXPONENT: f64 = i8::MAX as f64;
/// Between the inverse of this and itself, a power's rounding errors neither overflow nor
/// underflow.
const MAX_POWER: f64 = 1e77;
/// The C libraries of Linux give such a power within 0.52 ulp, and so give the nearest double
/// unless the exact value is within 0.02 ulp of a midpoint. Scaling the error by this leaves 0.03.
const ROUNDING_MARGIN: f64 = 1.064;
/// With a divisor below this and a dividend above its inverse, a remainder does not underflow.
const MAX_DIVISOR: f64 = 1e120;

/// What may be done.
#[derive(Clone, Copy)]
pub(crate) struct Expansions {
    /// Whether the processor rounds a product and a sum once. Without that, nothing is expanded.
    pub can_fuse: bool,
    /// Whether the code is for a loop. One value is not worth the longer code, or the re-checks.
    pub is_for_loop: bool,
    /// Whether our elementary functions may stand in for those of the C library.
    pub fast_math: bool,
    /// Whether the C library is one of Linux's.
    pub knows_pow: bool,
    /// Whether to re-check the rows whose first output is not finite.
    pub must_be_finite: bool,
}

pub(crate) fn run(lanes: &Lanes, expansions: Expansions) -> Lanes {
    let builder = LaneBuilder::default();
    let mut values = SecondaryMap::with_default(builder.truth(false));
    let uses_divider = |op| {
        matches!(
            op,
            LaneOp::Binary(Binary::Divide) | LaneOp::Unary(Unary::Sqrt)
        )
    };
    let mut divisions = lanes
        .insts
        .values()
        .filter(|it| uses_divider(it.op))
        .count();
    for (id, inst) in lanes.insts.iter() {
        let args: SmallVec<[LaneValue; 3]> = inst.args.iter().map(|&arg| values[arg]).collect();
        let term = |index: usize| builder.term(args[index.min(args.len() - 1)]);
        let expanded = match inst.op {
            _ if !expansions.can_fuse => None,
            LaneOp::Call(function) => call(&builder, expansions, function, [0, 1, 2].map(term)),
            // The divider works beside the other units, so one division costs nothing.
            LaneOp::Binary(Binary::Divide) if expansions.is_for_loop && divisions > 1 => {
                let quotient = divide_by_constant(&builder, term(0), term(1));
                divisions -= usize::from(quotient.is_some());
                quotient
            }
            _ => None,
        };
        values[id] = expanded.map_or_else(|| builder.push(inst.op, &args), |term| term.id);
        if lanes.recheck == Some(id) {
            builder.recheck(values[id]);
        }
    }
    let outputs = Vec::from_iter(
        lanes
            .outputs
            .iter()
            .map(|&(at, result)| (at, values[result])),
    );
    if expansions.must_be_finite {
        builder.recheck((!builder.term(outputs[0].1).is_finite()).id);
    }
    builder.finish(outputs)
}

fn call<'a>(
    builder: &'a LaneBuilder,
    expansions: Expansions,
    function: Libm,
    [mask, x, y]: [Term<'a>; 3],
) -> Option<Term<'a>> {
    let may_stand_in = expansions.fast_math || matches!(function, Libm::Wide(_));
    let elementary = function.elementary();
    let (value, gave_up) = match (function, elementary.filter(|_| may_stand_in)) {
        (_, Some(elementary)) if expansions.is_for_loop => {
            let attempt = elementary.attempt(x, y);
            (attempt.value, attempt.gave_up)
        }
        (Libm::Fmod, _) if expansions.is_for_loop => remainder(x, y),
        (Libm::Pow, _) if expansions.knows_pow => return rounded_power(builder, mask, x, y),
        _ => return None,
    };
    builder.recheck((mask & gave_up).id);
    Some(value)
}

/// C's `fmod`, and where it gives up.
fn remainder<'a>(dividend: Term<'a>, divisor: Term<'a>) -> (Term<'a>, Term<'a>) {
    let (x, y, zero) = (dividend.abs(), divisor.abs(), dividend.constant(0.0));
    let quotient = (x / y).unary(Unary::Trunc);
    // Rounding may have made the quotient one too large. Each step from here on is exact.
    let rest = (-quotient).mul_add(y, x);
    let rest = Real::select(rest.lt(zero), rest + y, rest);
    let is_huge = x.constant((1u64 << 52) as f64).le(quotient);
    (
        rest.or_bits(dividend.sign()),
        is_huge | y.eq(x.constant(f64::INFINITY)),
    )
}

/// `pow` with a constant whole exponent, by Ziv's method: multiplies in twice the precision, and
/// makes the call only if the result is too near a midpoint to tell how the C library rounds it.
fn rounded_power<'a>(
    builder: &'a LaneBuilder,
    mask: Term<'a>,
    x: Term<'a>,
    y: Term<'a>,
) -> Option<Term<'a>> {
    let is_small = |it: &f64| (1.0..=MAX_EXPONENT).contains(&it.abs()) && it.fract() == 0.0;
    let exponent = builder.number(y.id).filter(is_small)?;
    let (power, error) = long_power(x, exponent as i8);
    let is_clear = error.mul_add(x.constant(ROUNDING_MARGIN), power).eq(power);
    let is_sure = is_clear & is_moderate(power, MAX_POWER);
    let called = builder.push(LaneOp::Call(Libm::Pow), &[(mask & !is_sure).id, x.id, y.id]);
    Some(Real::select(is_sure, power, builder.term(called)))
}

/// Markstein's division: the product with the inverse, corrected by its exact remainder, is the
/// correctly rounded quotient.
fn divide_by_constant<'a>(builder: &'a LaneBuilder, x: Term<'a>, y: Term<'a>) -> Option<Term<'a>> {
    let is_usual = |divisor: &f64| (1.0..MAX_DIVISOR).contains(divisor);
    let inverse = x.constant(builder.number(y.id).filter(is_usual)?.recip());
    let estimate = x * inverse;
    // The excess, rather than the shortfall, keeps the sign of a zero. For an infinity it is NaN,
    // which the select makes a number.
    let (excess, largest) = (estimate.mul_add(y, -x), x.constant(f64::MAX));
    let excess = Real::select(excess.lt(largest), excess, largest);
    // Taking one from the bits makes a NaN of zero, which is common, and comes out right.
    let is_tiny = (x.abs().add_bits(x.bits(u64::MAX))).lt(x.constant(MAX_DIVISOR.recip()));
    builder.recheck(is_tiny.id);
    Some((-excess).mul_add(inverse, estimate))
}
