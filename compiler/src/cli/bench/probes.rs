//! Chooses inputs at which two forms of a formula tend to part. Random rows over -1..1 never come
//! near 1e-16, or within a few digits of a root.

use super::sampler::{PATIENCE, Sampler, within};
use super::sweep::{Sweep, Turn};
use super::variables::Variable;

/// The intervals of the grid on which roots and poles are looked for.
const GRID: u32 = 256;
/// How many dips, and how many peaks, of one formula along one variable are followed up.
const TURNS: usize = 4;
/// How many inputs have several variables at telling numbers at once.
const MIXTURES: usize = 4096;

/// An input, and each formula's result.
pub struct Probe {
    pub input: Vec<f64>,
    pub results: Vec<f64>,
}

#[derive(Default)]
pub struct Probes {
    pub done: Vec<Probe>,
    /// Those for which there was no time, or at which a limit stopped a formula.
    pub skipped: usize,
}

impl Probes {
    pub fn new(variables: &[Variable], sampler: &Sampler) -> Self {
        let (inputs, is_time) = (inputs(variables, sampler), within(PATIENCE));
        let planned = inputs.len();
        let probe = |input: Vec<f64>| {
            let results = sampler.values(&input)?;
            Some(Probe { input, results })
        };
        let inputs = inputs.into_iter().take_while(|_| is_time());
        let done: Vec<_> = inputs.filter_map(probe).collect();
        Self {
            skipped: planned - done.len(),
            done,
        }
    }
}

fn inputs(variables: &[Variable], sampler: &Sampler) -> Vec<Vec<f64>> {
    let held: Vec<_> = variables.iter().map(Variable::middle).collect();
    let (mut inputs, mut choices, is_time) = (Vec::new(), Vec::new(), within(PATIENCE / 3));
    for (index, variable) in variables.iter().enumerate() {
        let sweep = Sweep {
            sampler,
            held: &held,
            variable: index,
        };
        let numbers = telling_numbers(variable, &sweep, is_time);
        if variable.ranges() {
            inputs.extend(numbers.iter().map(|&it| sweep.input(it)));
        }
        choices.push(numbers);
    }
    let mut random = fastrand::Rng::with_seed(0);
    if variables.iter().filter(|it| it.ranges()).count() > 1 {
        inputs.extend((0..MIXTURES).map(|_| mixture(variables, &choices, &mut random)));
    }
    // Slow formulas get only the first few, which should then be of every kind.
    random.shuffle(&mut inputs);
    inputs
}

/// The numbers to try for the variable of a `sweep`, in order: every order of magnitude, and ever
/// closer to the ends of the range, to ±1, and to the formulas' roots and poles.
pub fn telling_numbers(
    variable: &Variable,
    sweep: &Sweep<'_>,
    is_time: impl Fn() -> bool + Copy,
) -> Vec<f64> {
    if !variable.ranges() {
        return vec![variable.low];
    }
    let mut landmarks = vec![variable.low, variable.high, -1.0, 1.0];
    for formula in 0..sweep.sampler.formulas() {
        let grid = (0..=GRID).map(|step| variable.at(f64::from(step) / f64::from(GRID)));
        let grid = grid.take_while(|_| is_time());
        let curve: Vec<_> = grid.map(|it| (it, sweep.value(formula, it))).collect();
        for turn in [Turn::Dip, Turn::Peak] {
            let brackets = turn.brackets(&curve).into_iter().take(TURNS);
            landmarks.extend(brackets.map(|it| sweep.locate(formula, turn, it, is_time)));
        }
    }
    let approach = |landmark: f64| {
        // Halving would give numbers of few bits, on which arithmetic is exact.
        let distances = (1..=50).map(move |step| landmark * 0.47_f64.powi(step));
        let around = distances.flat_map(move |it| [landmark - it, landmark + it]);
        around.chain([landmark])
    };
    let mut numbers: Vec<_> = landmarks.into_iter().flat_map(approach).collect();
    numbers.extend(magnitudes().flat_map(|it| [-it, it]).chain([0.0]));
    numbers.retain(|&it| variable.contains(it));
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}

/// Every power of ten, and more numbers between those at which sums lose their digits.
fn magnitudes() -> impl Iterator<Item = f64> {
    let decade = |exponent: i32| {
        let digits: &[u8] = match exponent {
            -20..=20 => &[10, 13, 17, 22, 29, 37, 47, 61, 79],
            _ => &[10],
        };
        // Parsing gives the double that prints as briefly.
        let number = move |digits| format!("{digits}e{}", exponent - 1).parse().ok();
        digits.iter().filter_map(number)
    };
    (-307..=308).flat_map(decade)
}

/// Each variable gets an end of its range, a telling number, a random one, or nearly the magnitude
/// of an earlier variable, so that their sum or difference cancels.
fn mixture(variables: &[Variable], choices: &[Vec<f64>], random: &mut fastrand::Rng) -> Vec<f64> {
    let mut input: Vec<f64> = Vec::new();
    for (variable, numbers) in variables.iter().zip(choices) {
        let chosen = match random.u8(..4) {
            0 => random.choice([variable.low, variable.high]),
            1 => random.choice(numbers).copied(),
            2 => random.choice(&input).and_then(|earlier| {
                let offset = (random.f64() - 0.5) * 0.5_f64.powi(random.i32(0..56));
                let mut near = [1.0, -1.0].map(|sign| sign * earlier * (1.0 + offset));
                random.shuffle(&mut near);
                near.into_iter().find(|&it| variable.contains(it))
            }),
            _ => None,
        };
        input.push(chosen.unwrap_or_else(|| variable.at(random.f64())));
    }
    input
}
