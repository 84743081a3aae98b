//! `exprc bench`

mod formulas;
mod script;
mod timing;
mod variables;

use std::path::Path;
use std::time::Duration;

use clap::Args;
use exprc::{Error, ErrorKind, Language, Result};

use self::timing::Clock;
use self::variables::Variable;
use crate::limits::Limits;
use crate::options::Reading;

const EXAMPLES: &str = "\
Examples:
  exprc bench 'x * x + sin(x)' --var x=0.5..2
  exprc bench 'x ** 3 - x' 'x * (x - 1) * (x + 1)' --var x=-2..2
  exprc bench 'exp(-k * t)' --var t=0..10 --var k=0.3 --fast-math --json
  exprc bench holes.expr --set count=600

Each figure is the median of several samples, with half the range of their middle half.";

/// Time formulas side by side, or a script
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// Formulas, or one script file. Put `--` before a formula that starts with `-`
    #[arg(required = true, value_name = "FORMULA|FILE")]
    subjects: Vec<String>,

    /// A formula's variable: random numbers in a range, or one number [default: 0.5..2]
    #[arg(long = "var", value_name = "NAME=LOW..HIGH")]
    variables: Vec<Variable>,

    /// The length of the columns
    #[arg(long, default_value_t = 1_000_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    rows: u32,

    /// How long to sample each figure for
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 200)]
    time: u32,

    /// Allow faster arithmetic that rounds differently
    #[arg(long)]
    fast_math: bool,

    /// Give the results as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    limits: Limits,
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        let engine = (self.limits.apply(self.reading.engine())).fast_math(self.fast_math);
        let clock = Clock(Duration::from_millis(self.time.into()));
        let (text, data) = match &self.subjects[..] {
            [file] if names_file(file) && self.variables.is_empty() => {
                script::measure(&engine, &self.reading, Path::new(file), clock)?
            }
            _ => formulas::measure(&engine, &self, clock)?,
        };
        let output = if self.json {
            format!("{data:#}\n")
        } else {
            text
        };
        crate::print(output.as_bytes())
    }
}

/// A name with a script's extension is a file even if it is missing, which is the likelier slip.
fn names_file(subject: &str) -> bool {
    let path = Path::new(subject);
    let is_bare_name = subject.chars().all(|it| it.is_alphanumeric() || it == '_');
    subject == "-" || Language::of_path(path).is_some() || path.is_file() && !is_bare_name
}

fn usage(message: String) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// Lays cells out in columns: the first to the left, and the others to the right.
fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cell = |(column, cell)| match (column, width(column)) {
            (0, width) => format!("{cell:<width$}"),
            (_, width) => format!("   {cell:>width$}"),
        };
        let cells: String = row.iter().enumerate().map(cell).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
