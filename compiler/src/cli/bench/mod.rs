//! `exprc bench`

mod agreement;
mod comparison;
mod constants;
mod differences;
mod formulas;
mod gap;
mod layout;
mod numbers;
mod plot;
mod probes;
mod progress;
mod sampler;
mod script;
mod sweep;
mod timing;
mod variables;

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use clap::Args;
use exprc::{Engine, Language, Result, Source};
use serde_json::Value as Json;

use self::differences::Differences;
use self::formulas::Data;
use self::plot::Plotting;
use self::probes::Probes;
use self::sampler::Sampler;
use self::timing::Clock;
use self::variables::Variable;
use crate::limits::Limits;
use crate::options::{Arithmetic, Reading};
use crate::report::{print, usage};
use crate::warnings;

const EXAMPLES: &str = "\
Examples:
  exprc bench -l math 'x^2 + sin(x)' --var x=0.5..2
  exprc bench -l math 'exp(x) - 1' 'expm1(x)' --var x=-1..1 --plot forms.svg
  exprc bench -l math 'exp(-k t)' --var t=0..10 --var k=0.3 --json
  exprc bench holes.expr --set count=600

Each figure is the median of several samples, with half the range of their middle half.";

/// Time formulas side by side, or a script
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// Formulas, or one script file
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

    #[command(flatten)]
    arithmetic: Arithmetic,

    #[command(flatten)]
    plotting: Plotting,

    /// Give the results as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    limits: Limits,
}

/// Moves the formulas behind a `--`, so that one may start with a minus. Told to allow that, clap
/// would take every later option for a formula too.
pub fn with_subjects_last(mut words: Vec<OsString>) -> Vec<OsString> {
    let command = Bench::augment_args(clap::Command::new("bench"));
    let takes_value = |name: &[u8]| {
        let is_named = |it: &&clap::Arg| it.get_long().map(str::as_bytes) == Some(name);
        (command.get_arguments().find(is_named)).is_some_and(|it| it.get_action().takes_values())
    };
    let (mut rest, mut subjects) = (words.split_off(2).into_iter(), Vec::new());
    while let Some(word) = rest.next() {
        match word.as_encoded_bytes() {
            b"--" => subjects.extend(&mut rest),
            [b'-', b'-', name @ ..] if takes_value(name) => {
                words.extend([word].into_iter().chain(rest.next()));
            }
            b"-l" => words.extend([word].into_iter().chain(rest.next())),
            // Any other word that starts so is a formula, as `-log(x)` is.
            [b'-', b'l', name @ ..] if names_language(name) => words.push(word),
            [b'-', b'-', ..] | b"-h" | [b'-', b'O', b'0'..=b'9'] => words.push(word),
            _ => subjects.push(word),
        }
    }
    [words, vec!["--".into()], subjects].concat()
}

fn names_language(word: &[u8]) -> bool {
    let name = word.strip_prefix(b"=").unwrap_or(word);
    Language::ALL
        .iter()
        .any(|it| it.name().as_bytes().eq_ignore_ascii_case(name))
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        let engine = self
            .arithmetic
            .apply(self.limits.apply(self.reading.engine()));
        let clock = Clock(Duration::from_millis(self.time.into()));
        let Some(file) = self.script() else {
            return compare(&engine, &self, clock);
        };
        if self.plotting.is_wanted() {
            return Err(usage(format!(
                "`--plot` draws formulas, but {} is timed as a script; \
                 with a `--var` it is read as a formula",
                file.display()
            )));
        }
        let timeout = self.limits.timeout;
        let (text, data) = script::measure(&engine, &self.reading, file, clock, timeout)?;
        self.print(text, data)
    }

    /// The file to time as a script. A program in `math` is always a formula.
    fn script(&self) -> Option<&Path> {
        let [subject] = &self.subjects[..] else {
            return None;
        };
        let file = Path::new(subject);
        let is_math = self.reading.lang.or(Language::of_path(file)) == Some(Language::Math);
        (names_file(subject) && self.variables.is_empty() && !is_math).then_some(file)
    }

    fn print(&self, text: String, data: Json) -> Result<()> {
        let output = if self.json {
            format!("{data:#}\n")
        } else {
            text
        };
        print(output.as_bytes())
    }
}

/// Times formulas, and compares their results.
fn compare(engine: &Engine, bench: &Bench, clock: Clock) -> Result<()> {
    let (reading, subjects) = (&bench.reading, &bench.subjects);
    let inputs = reading.inputs()?;
    let source = |subject: &String| {
        let source = match names_file(subject) {
            true => reading.read(Path::new(subject))?,
            false => Source::new(reading.lang.unwrap_or_default(), subject).named("<formula>"),
        };
        Ok(source.with_inputs(inputs.clone()))
    };
    let sources = subjects.iter().map(source).collect::<Result<Vec<_>>>()?;
    for (subject, source) in subjects.iter().zip(&sources) {
        if bench.variables.is_empty() {
            let text = (!names_file(subject)).then_some(subject.as_str());
            constants::check(engine, source, text, &reading.warnings)?;
        }
    }
    let data = Data::new(variables(engine, bench, &sources)?, bench.rows as usize);
    let compile = |source| engine.formula(source, &data.names());
    let formulas = sources.iter().map(compile).collect::<Result<Vec<_>>>()?;
    formulas.iter().for_each(|it| warnings::show(it.warnings()));
    let plot = bench.plotting.prepare(&data.variables)?;
    let time = |(source, formula)| data.measure(engine, source, formula, clock);
    let measured = sources.iter().zip(formulas).map(time);
    let measured = measured.collect::<Result<Vec<_>>>()?;
    let max_steps = bench.limits.max_steps;
    let sampler = Sampler::new(engine, &sources, &data.names(), &measured, max_steps)?;
    let probes = match sources.len() {
        1 => Probes::default(),
        _ => progress::during("probing", || Probes::new(&data.variables, &sampler)),
    };
    let differences = Differences::new(&data, &measured, &probes);
    // Neither a closed pipe nor a full disk should cost the other result.
    let printed = bench.print(
        data.text(subjects, &measured, &differences),
        data.json(subjects, &measured, &differences),
    );
    if let Some(plot) = plot {
        let draw = || plot::draw(&plot.view, subjects, &data, &measured, &sampler);
        let picture = progress::during("drawing", draw);
        plot.save(&picture)?;
    }
    printed
}

/// Those that were given. If none were, those that the formulas read: a name that is then missing
/// among given ones is more likely a slip.
fn variables(engine: &Engine, bench: &Bench, sources: &[Source]) -> Result<Vec<Variable>> {
    let mut all = bench.variables.clone();
    for source in sources.iter().filter(|_| bench.variables.is_empty()) {
        for name in engine.free_variables(source)? {
            if all.iter().all(|known| known.name != name) {
                all.push(Variable::with_default_range(name));
            }
        }
    }
    const MAX_NUMBERS: usize = 1 << 28;
    match (all.len() + sources.len()) * bench.rows as usize {
        ..=MAX_NUMBERS => Ok(all),
        _ => Err(usage(
            "the columns would take over 2 GiB; give fewer `--rows`",
        )),
    }
}

/// A name with a script's extension is a file even if it is missing, which is the likelier slip.
fn names_file(subject: &str) -> bool {
    let path = Path::new(subject);
    let is_bare_name = subject.chars().all(|it| it.is_alphanumeric() || it == '_');
    subject == "-" || Language::of_path(path).is_some() || path.is_file() && !is_bare_name
}
