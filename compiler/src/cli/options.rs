//! The options that several subcommands share.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprc::{Ending, Engine, Inputs, Language, Result, Script, Source};

use crate::limits::Limits;
use crate::passes::Passes;
use crate::report::usage;
use crate::warnings::Warnings;

/// How a program is read.
#[derive(Args)]
pub struct Reading {
    /// The language [default: by the file's extension, or else expr]
    #[arg(short, long, value_name = "LANGUAGE", value_parser = language(), ignore_case = true)]
    pub lang: Option<Language>,

    /// Supply a variable; VALUE is JSON, or else a string
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,

    /// Supply a variable for each key of a JSON object; `-` is standard input
    #[arg(long, value_name = "FILE")]
    input: Vec<PathBuf>,

    /// Accept the syntax that PlanetCNC's application adds to Expr
    #[arg(long)]
    compat: bool,

    /// Refuse the script all files, includes, processes, devices and windows
    #[arg(long)]
    sandbox: bool,

    #[command(flatten)]
    pub warnings: Warnings,
}

/// How a program is read and compiled.
#[derive(Args)]
pub struct Compiling {
    #[command(flatten)]
    pub reading: Reading,

    /// End the output with the program's value, as one line of JSON
    #[arg(long)]
    json: bool,

    /// Run on each JSON record of standard input, and print each value as a line of JSON
    #[arg(long)]
    pub each: bool,

    /// With --each, warn of a bad record and go on
    #[arg(long, requires = "each")]
    keep_going: bool,

    /// -O0 turns the optimiser off, which changes no result
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    arithmetic: Arithmetic,

    #[command(flatten)]
    pub passes: Passes,
}

/// How arithmetic is done.
#[derive(Args)]
pub struct Arithmetic {
    /// Allow faster arithmetic that rounds differently
    #[arg(long)]
    fast_math: bool,

    /// Use no wider vectors than this [default: the processor's widest]
    #[arg(long, value_name = "BITS", value_parser = vector_bits())]
    max_vector_bits: Option<u32>,
}

impl Arithmetic {
    pub fn apply(&self, engine: Engine) -> Engine {
        let engine = engine.fast_math(self.fast_math);
        self.max_vector_bits
            .into_iter()
            .fold(engine, Engine::max_vector_bits)
    }
}

fn vector_bits() -> impl TypedValueParser<Value = u32> {
    PossibleValuesParser::new(["128", "256", "512"]).try_map(|bits| bits.parse::<u32>())
}

/// How a program is read, compiled, and run in this process.
#[derive(Args)]
pub struct Running {
    #[command(flatten)]
    pub compiling: Compiling,

    /// Name the script's functions for `perf`, in /tmp/perf-PID.map
    #[arg(long)]
    perf_map: bool,
}

/// Reads the name of a language.
pub fn language() -> impl TypedValueParser<Value = Language> {
    let names = Language::ALL.iter().map(|language| language.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Language>())
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

impl Reading {
    pub fn engine(&self) -> Engine {
        // A debugger's breakpoints would go with the pages that are given back.
        let engine = Engine::new().owns_process(!cfg!(debug_assertions));
        let engine = self.warnings.apply(engine.compat(self.compat));
        if self.sandbox {
            engine
        } else {
            engine.allow_all()
        }
    }

    /// The variables. A `--set` overrides a file, wherever it stands.
    pub fn inputs(&self) -> Result<Inputs> {
        let from_files = self
            .input
            .iter()
            .try_fold(Inputs::new(), Inputs::with_file)?;
        self.set
            .iter()
            .try_fold(from_files, |inputs, setting| inputs.with_setting(setting))
    }

    /// The names that `--set` supplies.
    pub fn set_names(&self) -> impl Iterator<Item = &str> {
        let settings = self.set.iter().filter_map(|it| it.split_once('='));
        settings.map(|(name, _)| name.trim())
    }

    fn has_input_on_stdin(&self) -> bool {
        self.input.iter().any(|input| is_stdin(input))
    }

    /// The program in a file, without its variables.
    pub fn read(&self, file: &Path) -> Result<Source> {
        if is_stdin(file) && self.has_input_on_stdin() {
            let message = "standard input cannot hold both the script and its `--input`";
            return Err(usage(message));
        }
        let source = Source::read(file)?;
        let language = self.lang.unwrap_or(source.language());
        Ok(source.in_language(language))
    }
}

impl Compiling {
    pub fn engine(&self) -> Engine {
        let engine = self.reading.engine().optimise(self.level > 0);
        self.arithmetic.apply(self.limits.apply(engine))
    }

    /// Gives `source` its variables, and `ending` unless JSON was asked for.
    pub fn complete(&self, source: Source, ending: Ending) -> Result<Source> {
        let ending = if self.json { Ending::PrintJson } else { ending };
        let source = source
            .with_inputs(self.reading.inputs()?)
            .with_ending(ending);
        Ok(match self.each {
            true => source.for_each_record(self.keep_going),
            false => source,
        })
    }

    /// The script in a file, as `run` and `build` take it.
    pub fn script(&self, file: &Path) -> Result<Source> {
        self.complete(self.reading.read(file)?, Ending::PrintExpression)
    }
}

impl Running {
    /// Refuses a call in which standard input is wanted for more than a stream's records.
    pub fn check_stdin(&self, script: Option<&Path>) -> Result<()> {
        let other = match self.compiling.reading.has_input_on_stdin() {
            _ if !self.compiling.each => return Ok(()),
            true => "`--input`",
            false if script.is_some_and(is_stdin) => "the script",
            false => return Ok(()),
        };
        let message = format!("standard input cannot hold both the records and {other}");
        Err(usage(message))
    }

    pub fn compile(&self, source: &Source) -> Result<Script> {
        let engine = self.compiling.engine().perf_map(self.perf_map);
        let passes = &self.compiling.passes;
        passes.compile(engine, |engine| engine.compile(source))
    }
}
