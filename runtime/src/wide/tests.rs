use std::f64::consts::FRAC_PI_2;

use super::*;

/// Draws the operands for one trial.
type Sampler = fn(&mut fastrand::Rng) -> (f64, f64);

/// Samples for each range. `EXPRC_WIDE_SAMPLES` asks for a longer search.
fn samples() -> usize {
    let asked = std::env::var("EXPRC_WIDE_SAMPLES").ok();
    asked.and_then(|it| it.parse().ok()).unwrap_or(20_000)
}

const SPECIAL: [f64; 14] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    -3.0,
    5e-324,
    f64::MIN_POSITIVE,
    709.9,
    -745.0,
    f64::MAX,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

/// Holds each form of `F` within `bound` doubles of libm, on special operands and on samples.
fn check<F: Function>(bound: u64, ranges: &[Sampler]) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut operands: Vec<_> = SPECIAL
        .iter()
        .flat_map(|&x| SPECIAL.map(|y| (x, y)))
        .collect();
    for range in ranges {
        operands.extend((0..samples()).map(|_| range(&mut rng)));
    }
    let (x, y): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
    type Form = fn(&[f64], &[f64], &mut [f64]);
    let forms: [Form; 3] = [
        apply::<F, Fused>,
        apply::<F, Unfused>,
        crate::core::wide::widest::<F>,
    ];
    for (index, form) in forms.into_iter().enumerate() {
        let mut out = vec![0.0; x.len()];
        form(&x, &y, &mut out);
        for ((&x, &y), found) in x.iter().zip(&y).zip(out) {
            let wanted = F::exact(x, y);
            let is_close = match wanted.is_finite() && wanted != 0.0 {
                true => found.to_bits().abs_diff(wanted.to_bits()) <= bound,
                false => found.to_bits() == wanted.to_bits() || found.is_nan() && wanted.is_nan(),
            };
            assert!(
                is_close,
                "form {index} at {x:e}, {y:e}: {found:e}, not {wanted:e}"
            );
        }
    }
}

fn around(rng: &mut fastrand::Rng, radius: f64) -> f64 {
    (2.0 * rng.f64() - 1.0) * radius
}

fn any(rng: &mut fastrand::Rng) -> (f64, f64) {
    (f64::from_bits(rng.u64(..)), f64::from_bits(rng.u64(..)))
}

const ANGLES: &[Sampler] = &[
    any,
    |rng| (around(rng, 7.0), 0.0),
    |rng| (around(rng, 1.1e6), 0.0),
    // Near a zero or a pole, nearly all of the angle cancels.
    |rng| (f64::from(rng.i32(-700_000..700_000)) * FRAC_PI_2, 0.0),
];

#[test]
fn sin_and_cos_are_within_3_ulp() {
    check::<Sin>(3, ANGLES);
    check::<Cos>(3, ANGLES);
}

#[test]
fn tan_is_within_4_ulp() {
    check::<Tan>(4, ANGLES);
}

#[test]
fn exp_is_within_2_ulp() {
    let small = |rng: &mut _| (around(rng, 2.0), 0.0);
    check::<Exp>(2, &[any, small, |rng| (around(rng, 750.0), 0.0)]);
}

#[test]
fn log_is_within_2_ulp() {
    let near_one = |rng: &mut _| (1.0 + around(rng, 1e-6), 0.0);
    check::<Log>(2, &[any, near_one, |rng| (rng.f64() * 4.0, 0.0)]);
}

#[test]
fn pow_is_within_2_ulp() {
    let usual = |rng: &mut fastrand::Rng| (rng.f64() * 100.0, around(rng, 10.0));
    let extreme = |rng: &mut fastrand::Rng| {
        let base = 0.5 + 1.5 * rng.f64();
        (base, around(rng, 750.0) / base.ln())
    };
    let huge_base = |rng: &mut _| (any(rng).0.abs(), around(rng, 1.5));
    check::<Pow>(2, &[any, usual, extreme, huge_base]);
}
