//! Random rows for a formula, and columns that are placed to catch a stray load or store.

use fastrand::Rng;

/// A longer table repeats its rows, since `-O0` is slow. It is prime, so that they change lanes.
const DISTINCT_ROWS: usize = 701;
/// The doubles in the widest vector.
const LANES: usize = 8;
/// More than an unrolled loop does at once.
const MARGIN: usize = 5 * LANES;
const CANARY: f64 = -7.25e77;

/// Each is also tried negated, and with its two neighbours.
const EDGES: &[f64] = &[
    0.0,
    1e-310,
    f64::MIN_POSITIVE,
    1e-160,
    1e-120,
    1e-17,
    0.5,
    1.0,
    std::f64::consts::FRAC_PI_2,
    2.5,
    std::f64::consts::PI,
    709.782712893384,
    745.1332191019411,
    2147483648.0,
    4503599627370496.0,
    9007199254740992.0,
    9223372036854775808.0,
    1e22,
    1e120,
    1e155,
    f64::MAX,
    f64::INFINITY,
];

/// The numbers that each variable has.
pub struct Table {
    pub length: usize,
    /// The distinct rows. The table repeats them up to its length.
    pub rows: Vec<Vec<f64>>,
    /// For each variable, the number that it has in every row, if it is given as a scalar.
    pub scalars: Vec<Option<f64>>,
}

impl Table {
    /// Edge values are dense in some tables. In others they are rare, since fast code hands the
    /// neighbours of such a row to the scalar code too.
    pub fn new(rng: &mut Rng, variables: usize, length: usize) -> Self {
        let rarity = [2, 8 * variables, 200 * variables, usize::MAX][rng.usize(..4)];
        let style = rng.usize(..8);
        let number = |rng: &mut Rng| match rng.usize(..rarity) {
            0 => edge(rng),
            _ => ordinary(rng, style),
        };
        let scalars = (0..variables).map(|_| (rng.u32(..8) == 0).then(|| number(rng)));
        let scalars: Vec<_> = scalars.collect();
        let row = |_| Vec::from_iter(scalars.iter().map(|it| it.unwrap_or_else(|| number(rng))));
        Self {
            length,
            rows: (0..length.min(DISTINCT_ROWS)).map(row).collect(),
            scalars,
        }
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.rows[index % self.rows.len()]
    }

    pub fn column(&self, rng: &mut Rng, variable: usize) -> Fenced {
        let mut column = Fenced::new(rng, self.length);
        for (index, number) in column.numbers_mut().iter_mut().enumerate() {
            *number = self.row(index)[variable];
        }
        column
    }
}

fn ordinary(rng: &mut Rng, style: usize) -> f64 {
    match style {
        0 | 1 => 0.5 + 1.5 * rng.f64(),
        2 => rng.f64(),
        3 => 8.0 * rng.f64() - 4.0,
        4 => f64::from(rng.i32(-12..=12)) / 2.0,
        5 => f64::from(rng.i32(1..100_000)) / 100.0,
        6 => (rng.f64() - 0.25) * 10f64.powi(rng.i32(-20..20)),
        _ => {
            let style = rng.usize(..7);
            ordinary(rng, style)
        }
    }
}

fn edge(rng: &mut Rng) -> f64 {
    let edge = EDGES[rng.usize(..EDGES.len())];
    let magnitude = match rng.u32(..12) {
        0 => f64::NAN,
        // Some have the bits of a boxed value. None signals: C's `pow(x, 0)` is then NaN, but
        // boxing makes it quiet.
        1 => f64::from_bits(f64::NAN.to_bits() | rng.u64(..1 << 51)),
        2 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        3 => 0.0,
        4 => edge.next_up(),
        5 => edge.next_down(),
        _ => edge,
    };
    if rng.bool() { magnitude } else { -magnitude }
}

/// A column between canaries, at any distance from a vector's boundary.
pub struct Fenced {
    all: Vec<f64>,
    start: usize,
}

impl Fenced {
    pub fn new(rng: &mut Rng, length: usize) -> Self {
        let start = MARGIN + rng.usize(..LANES);
        let all = vec![CANARY; start + length + MARGIN];
        Self { all, start }
    }

    pub fn numbers(&self) -> &[f64] {
        &self.all[self.start..self.all.len() - MARGIN]
    }

    pub fn numbers_mut(&mut self) -> &mut [f64] {
        let end = self.all.len() - MARGIN;
        &mut self.all[self.start..end]
    }

    pub fn is_intact(&self) -> bool {
        let (before, after) = (
            &self.all[..self.start],
            &self.all[self.all.len() - MARGIN..],
        );
        before.iter().chain(after).all(|&it| it == CANARY)
    }
}
