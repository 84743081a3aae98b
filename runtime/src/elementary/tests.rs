use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;

use super::*;

/// Draws the operands for one trial.
type Sampler = fn(&mut Rng) -> (f64, f64);

/// Samples for each range. `EXPRC_ELEMENTARY_SAMPLES` asks for a longer search.
fn samples() -> usize {
    let asked = std::env::var("EXPRC_ELEMENTARY_SAMPLES").ok();
    asked.and_then(|it| it.parse().ok()).unwrap_or(50_000)
}

const SPECIAL: [f64; 9] = [
    0.0,
    1.0,
    2.0,
    3.0,
    5e-324,
    710.0,
    746.0,
    f64::MAX,
    f64::INFINITY,
];

/// The definition's value, whatever this processor is.
fn value(function: Elementary, x: f64, y: f64) -> f64 {
    match function.attempt(x, y) {
        Attempt { gave_up: true, .. } => function.in_libm(x, y),
        Attempt { value, .. } => value,
    }
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

/// A positive double with any exponent.
fn any_size(rng: &mut Rng) -> f64 {
    f64::from_bits(rng.u64(1..f64::INFINITY.to_bits()))
}

/// Holds `function` within one double of libm, and to the same zeros, infinities and NaNs for
/// special operands.
fn check(function: Elementary, ranges: &[Sampler]) {
    let special = || {
        SPECIAL
            .into_iter()
            .flat_map(|it| [it, -it])
            .chain([f64::NAN])
    };
    for (x, y) in special().flat_map(|x| special().map(move |y| (x, y))) {
        let (ours, theirs) = (value(function, x, y), function.in_libm(x, y));
        let allowed = u64::from(theirs.is_normal());
        let is_near = ours.to_bits().abs_diff(theirs.to_bits()) <= allowed;
        assert!(
            is_near || ours.is_nan() && theirs.is_nan(),
            "{function:?}({x}, {y}) = {ours}"
        );
    }
    let mut rng = Rng::with_seed(1);
    for range in ranges {
        let mut attempted = 0;
        for (x, y) in (0..samples()).map(|_| range(&mut rng)) {
            let (ours, theirs) = (value(function, x, y), function.in_libm(x, y));
            let distance = ours.to_bits().abs_diff(theirs.to_bits());
            assert!(
                distance <= 1,
                "{function:?}({x:e}, {y:e}) = {ours:e}, not {theirs:e}"
            );
            attempted += usize::from(!function.attempt(x, y).gave_up);
        }
        assert!(attempted > samples() / 3, "{function:?} mostly gives up");
    }
}

#[test]
fn exp_is_within_one_ulp() {
    let ranges: [Sampler; 4] = [
        |rng| (between(rng, -1.1, 1.1), 0.0),
        |rng| (between(rng, -750.0, 715.0), 0.0),
        |rng| (between(rng, -746.0, -707.0), 0.0),
        |rng| (-any_size(rng), 0.0),
    ];
    check(Elementary::Exp, &ranges);
}

#[test]
fn log_is_within_one_ulp() {
    let ranges: [Sampler; 3] = [
        |rng| (between(rng, 0.3, 3.0), 0.0),
        |rng| (between(rng, 0.999, 1.001), 0.0),
        |rng| (any_size(rng), 0.0),
    ];
    check(Elementary::Log, &ranges);
}

#[test]
fn pow_is_within_one_ulp() {
    let ranges: [Sampler; 4] = [
        |rng| (between(rng, 0.01, 10.0), between(rng, -10.0, 10.0)),
        |rng| (between(rng, 0.68, 1.45), between(rng, -2100.0, 2100.0)),
        |rng| (between(rng, 0.9999, 1.0001), between(rng, -8e6, 8e6)),
        |rng| (any_size(rng), between(rng, -1.2, 1.2)),
    ];
    check(Elementary::Pow, &ranges);
    for exponent in [-127, -17, 24, 65, 127] {
        check(
            Elementary::WholePow(exponent),
            &[|rng| (between(rng, -9.0, 9.0), 0.0)],
        );
    }
}

#[test]
fn sin_cos_and_tan_are_within_one_ulp() {
    let ranges: [Sampler; 4] = [
        |rng| (between(rng, -7.0, 7.0), 0.0),
        |rng| (between(rng, -1.2e6, 1.2e6), 0.0),
        |rng| (any_size(rng), 0.0),
        // Nearly all of the angle cancels.
        |rng| (f64::from(rng.i32(1..640_000)) * FRAC_PI_2, 0.0),
    ];
    for function in [Elementary::Sin, Elementary::Cos, Elementary::Tan] {
        check(function, &ranges);
    }
}

#[test]
fn results_that_a_double_holds_are_exact() {
    assert_eq!(value(Elementary::Exp, 0.0, 0.0), 1.0);
    assert_eq!(value(Elementary::Cos, 0.0, 0.0), 1.0);
    assert_eq!(value(Elementary::Log, 1.0, 0.0).to_bits(), 0);
    for base in 2..samples() as u64 {
        let powers = (0..).map_while(|n| Some((n, base.checked_pow(n)?)));
        for (n, power) in powers.filter(|&(_, power)| power as f64 as u64 == power) {
            for shift in [0, -9, 13] {
                let scale = |times: u32| 2f64.powi(shift * times as i32);
                let (x, wanted) = (base as f64 * scale(1), power as f64 * scale(n));
                assert_eq!(value(Elementary::Pow, x, n.into()), wanted, "{x}^{n}");
            }
        }
    }
    for n in -1074..1024 {
        let wanted = crate::libm::exp2(n.into());
        assert_eq!(value(Elementary::Pow, 2.0, n.into()), wanted);
        assert_eq!(value(Elementary::Pow, 0.5, (-n).into()), wanted);
    }
}

#[test]
fn a_whole_power_takes_each_bit_of_its_exponent() {
    for n in 1..40 {
        assert_eq!(whole_power(3u64, n, |it| it * it, |it| it * 3), 3u64.pow(n));
    }
}
