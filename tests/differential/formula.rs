//! Evaluates one formula in every form and at every width, which must all give the same bits.

use exprc::{Columns, Engine, Error, ErrorKind, Formula, Reduction, Source};
use fastrand::Rng;

use crate::table::{Fenced, Table};
use crate::trial::{Verdict, WIDTHS, fault};

/// The grammars' variables are `x1` and so on, up to this.
const MOST_VARIABLES: usize = 14;
/// The greatest length of each table of a trial.
const LENGTHS: [usize; 8] = [2, 9, 20, 40, 70, 140, 300, 5000];
/// Enough rows for several threads to get some.
const SHARED: std::ops::Range<usize> = 32_000..70_000;
const REDUCTIONS: [Reduction; 5] = [
    Reduction::Sum,
    Reduction::Product,
    Reduction::Mean,
    Reduction::Min,
    Reduction::Max,
];

/// A row's value and then any partial derivatives, or `None` if it fails.
type Outcome = Option<Vec<f64>>;

/// The seed gives the rows.
pub fn compare(source: &Source, text: &str, seed: u64) -> Result<Verdict, Verdict> {
    let name = |number| format!("x{number}");
    let count = (1..=MOST_VARIABLES).rfind(|&number| text.contains(&name(number)));
    let names: Vec<_> = (1..=count.unwrap_or(1)).map(name).collect();
    let plain = match Engine::new().optimise(false).formula(source, &names) {
        Err(error) if error.to_string().contains("failing-operation") => {
            return Ok(Verdict::Raised(error.message().into()));
        }
        compiled => compiled.map_err(fault("-O0"))?,
    };
    let compile = |bits| Engine::new().max_vector_bits(bits).formula(source, &names);
    let formulas: Result<Vec<_>, _> = WIDTHS.into_iter().map(compile).collect();
    let formulas = formulas.map_err(fault("optimised"))?;
    let has_kernel = !formulas[0].needs_runtime();

    let mut rng = Rng::with_seed(seed);
    let mut lengths = LENGTHS.map(|most| rng.usize(..=most)).to_vec();
    lengths.extend((rng.u32(..10) == 0 && has_kernel).then(|| rng.usize(SHARED)));
    let mut has_succeeded = false;
    for length in lengths {
        let table = Table::new(&mut rng, names.len(), length);
        let values = calls(&plain, &table)?;
        has_succeeded |= values.iter().any(Option::is_some);
        let gradients = has_kernel.then(|| gradients(&formulas[0], &table));
        let gradients = gradients.transpose()?;
        for (formula, bits) in formulas.iter().zip(WIDTHS) {
            let check = Check {
                formula,
                bits,
                table: &table,
            };
            check.values(&mut rng, &values)?;
            if let Some(gradients) = &gradients {
                check.gradients(&mut rng, &values, gradients)?;
            }
        }
    }
    Ok(match (has_succeeded, has_kernel) {
        (false, _) => Verdict::Raised("every row fails".into()),
        (true, false) => Verdict::NoKernel,
        (true, true) => Verdict::Ended,
    })
}

fn calls(formula: &Formula, table: &Table) -> Result<Vec<Outcome>, Verdict> {
    let call = |row: &Vec<_>| outcome(formula.call(row).map(|value| vec![value]));
    table.rows.iter().map(call).collect()
}

fn gradients(formula: &Formula, table: &Table) -> Result<Vec<Outcome>, Verdict> {
    let joined = |(value, partials)| [vec![value], partials].concat();
    let gradient = |row: &Vec<_>| outcome(formula.gradient(row).map(joined));
    table.rows.iter().map(gradient).collect()
}

fn outcome(result: Result<Vec<f64>, Error>) -> Result<Outcome, Verdict> {
    match result {
        Ok(numbers) => Ok(Some(numbers)),
        Err(error) if error.kind() == ErrorKind::Run && !error.message().contains("internal") => {
            Ok(None)
        }
        Err(error) => Err(fault("one row")(error)),
    }
}

/// The sign and payload of a NaN are not promised.
fn is_same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

/// One table, at one width.
struct Check<'a> {
    formula: &'a Formula,
    bits: u32,
    table: &'a Table,
}

impl Check<'_> {
    fn values(&self, rng: &mut Rng, expected: &[Outcome]) -> Result<(), Verdict> {
        self.agree("a call", expected, &calls(self.formula, self.table)?)?;

        let inputs = self.inputs(rng);
        let (columns, mut out) = (self.columns(&inputs), Fenced::new(rng, self.table.length));
        let failed = columns.evaluate(self.formula, out.numbers_mut());
        let failed = failed.map_err(fault("columns"))?;
        self.agree_in_columns("a column", expected, std::slice::from_ref(&out), &failed)?;

        // Scalars alone do not tell the number of rows.
        let columns = columns.column("unread", out.numbers());
        let reduction = REDUCTIONS[rng.usize(..REDUCTIONS.len())];
        let reduced = columns.reduce(self.formula, reduction);
        let reduced = reduced.map_err(fault("reduce"))?;
        let wanted = reduction.of(out.numbers());
        if is_same(reduced.value, wanted) && reduced.failed == failed {
            return Ok(());
        }
        let story = format!("{reduction:?} is {wanted:?}, failing in {failed:?}: {reduced:?}");
        Err(self.difference("a reduction", story))
    }

    fn gradients(
        &self,
        rng: &mut Rng,
        values: &[Outcome],
        expected: &[Outcome],
    ) -> Result<(), Verdict> {
        self.agree("a gradient's value", values, expected)?;
        let (inputs, mut outputs) = (self.inputs(rng), Vec::new());
        outputs.resize_with(1 + inputs.len(), || Fenced::new(rng, self.table.length));
        let mut slices: Vec<_> = outputs.iter_mut().map(Fenced::numbers_mut).collect();
        let (out, partials) = slices.split_first_mut().unwrap();
        let failed = self.columns(&inputs).gradient(self.formula, out, partials);
        let failed = failed.map_err(fault("gradient"))?;
        self.agree_in_columns("a gradient's column", expected, &outputs, &failed)
    }

    fn inputs(&self, rng: &mut Rng) -> Vec<Fenced> {
        let variables = 0..self.table.scalars.len();
        variables.map(|it| self.table.column(rng, it)).collect()
    }

    fn columns<'a>(&self, inputs: &'a [Fenced]) -> Columns<'a> {
        let mut columns = Columns::new().parallel(self.table.length >= SHARED.start);
        for (index, name) in self.formula.variables().iter().enumerate() {
            columns = match self.table.scalars[index] {
                Some(number) => columns.scalar(name, number),
                None => columns.column(name, inputs[index].numbers()),
            };
        }
        columns
    }

    fn agree_in_columns(
        &self,
        form: &str,
        expected: &[Outcome],
        outputs: &[Fenced],
        failed: &[usize],
    ) -> Result<(), Verdict> {
        if !outputs.iter().all(Fenced::is_intact) {
            return Err(self.difference(form, "it wrote outside its output".into()));
        }
        let row = |row| Some(outputs.iter().map(|it| it.numbers()[row]).collect());
        let mut found: Vec<Outcome> = (0..self.table.length).map(row).collect();
        let is_nan = |&row: &usize| found[row].take().is_some_and(|it| it[0].is_nan());
        if !(failed.is_sorted() && failed.iter().all(is_nan)) {
            let story = format!("these rows are not in order, once each and NaN: {failed:?}");
            return Err(self.difference(form, story));
        }
        self.agree(form, expected, &found)
    }

    /// Compares as many numbers of each row as are `expected`.
    fn agree(&self, form: &str, expected: &[Outcome], found: &[Outcome]) -> Result<(), Verdict> {
        for (row, (expected, found)) in expected.iter().cycle().zip(found).enumerate() {
            let agrees = match (expected, found) {
                (Some(a), Some(b)) => a.iter().zip(b).all(|(&a, &b)| is_same(a, b)),
                _ => expected == found,
            };
            if !agrees {
                let numbers = self.table.row(row);
                let story = format!("row {row}, {numbers:?}, gives {found:?}, not {expected:?}");
                return Err(self.difference(form, story));
            }
        }
        Ok(())
    }

    fn difference(&self, form: &str, story: String) -> Verdict {
        let (bits, length) = (self.bits, self.table.length);
        let story = format!("--- at {bits} bits, over {length} rows\n{story}");
        Verdict::Fault(format!("{form} differs"), story)
    }
}
