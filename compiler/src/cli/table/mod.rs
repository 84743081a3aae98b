//! `exprc table`

mod assignment;
mod evaluate;
mod input;
mod names;
mod numbers;
mod plan;
mod reader;
mod records;
mod sniff;
mod transfer;
mod writer;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprc::Result;
use exprc_runtime::atomic_file::AtomicFile;

use self::assignment::Assignment;
use self::numbers::Mark;
use self::plan::{Alias, Request};
use self::reader::Reader;
use self::sniff::Hints;
use self::transfer::{Remarks, Transfer};
use crate::interrupt::Guard;
use crate::limits::Limits;
use crate::options::Reading;
use crate::report::{cannot, print};

const EXAMPLES: &str = "\
Examples:
  exprc table 'area = w * h' parts.csv
  exprc table 'area = w * h' 'cost = area * rate' --set rate=0.4 parts.csv -o priced.csv
  exprc table 'Width (in) = `Width (mm)` / 25.4' parts.csv
  gunzip < log.csv.gz | exprc table 'power = volts * amps' --missing n/a

The header `Unit price (EUR)` can be named unit_price, Unit_price_EUR, or in backticks. The
encoding, delimiter, decimal mark and header row are found from the file, and kept in the answer.";

/// Add columns to a CSV table, or replace them, by formulas
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "exprc table [OPTIONS] 'NAME = FORMULA'... [FILE]")]
pub struct Table {
    /// The formulas, which run in order, and then the table [default: standard input]
    #[arg(value_name = "FORMULA", required = true)]
    words: Vec<OsString>,

    /// Where the result goes; it is replaced only on success [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// What separates cells: one character, or `tab`
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    delimiter: Option<u8>,

    /// The decimal mark; the other one then groups thousands
    #[arg(long, value_name = "MARK", value_parser = mark())]
    decimal: Option<Mark>,

    /// The row of the header, from 1
    #[arg(long, value_name = "ROW")]
    header_row: Option<NonZeroUsize>,

    /// Name a column, by its header or by its position, as in `w=#3`
    #[arg(long, value_name = "NAME=HEADER", value_parser = alias)]
    column: Vec<Alias>,

    /// Text that stands for an empty cell, such as n/a
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,

    /// Warn of a row that fails and leave its result empty, instead of stopping
    #[arg(long)]
    keep_going: bool,

    /// Allow faster arithmetic that rounds differently
    #[arg(long)]
    fast_math: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    limits: Limits,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n.+-".contains(&byte) => Ok(byte),
        _ => Err("give `tab`, or one character that is no quote and no part of a number"),
    }
}

fn mark() -> impl TypedValueParser<Value = Mark> {
    let named = |name: String| {
        if name == "point" {
            Mark::Point
        } else {
            Mark::Comma
        }
    };
    PossibleValuesParser::new(["point", "comma"]).map(named)
}

fn alias(text: &str) -> Result<Alias, &'static str> {
    let (name, header) = text.split_once('=').ok_or("write it as NAME=HEADER")?;
    Ok((
        name.trim().trim_start_matches('$').into(),
        header.trim().into(),
    ))
}

impl Table {
    pub fn execute(self) -> Result<()> {
        let (formulas, file) = self.formulas_and_file();
        let request = self.request(formulas)?;
        let name = file.map_or("<stdin>".into(), Path::to_string_lossy);
        let output = self
            .output
            .as_deref()
            .filter(|path| *path != Path::new("-"));
        let shows_progress = output.is_some() || !io::stdout().is_terminal();
        let hints = Hints {
            delimiter: self.delimiter,
            header: self.header_row.map(|row| row.get() - 1),
            mark: self.decimal,
            names: request.expected_names(),
        };
        let reader = Reader::new(&name, input::open(file, &name, shows_progress)?, &hints)?;
        let mut transfer = Transfer {
            name: &name,
            request: &request,
            missing: &self.missing,
            keep_going: self.keep_going,
            remarks: Remarks::default(),
        };
        let outcome = match output {
            Some(path) => save(&mut transfer, reader, path),
            None => transfer.run(reader, print),
        };
        transfer.remarks.report();
        outcome
    }

    /// The last word is the table, unless it has the `=` of a formula and names no file.
    fn formulas_and_file(&self) -> (&[OsString], Option<&Path>) {
        let is_table =
            |word: &OsString| !word.as_encoded_bytes().contains(&b'=') || Path::new(word).exists();
        match self.words.split_last() {
            Some((last, formulas)) if !formulas.is_empty() && is_table(last) => {
                (formulas, (last != "-").then_some(Path::new(last)))
            }
            _ => (&self.words, None),
        }
    }

    fn request(&self, formulas: &[OsString]) -> Result<Request> {
        let engine = (self.limits.apply(self.reading.engine())).fast_math(self.fast_math);
        let (language, inputs) = (
            self.reading.lang.unwrap_or_default(),
            self.reading.inputs()?,
        );
        let parse = |text: &OsString| {
            Assignment::parse(&text.to_string_lossy(), language, &inputs, &engine)
        };
        let assignments = formulas.iter().map(parse).collect::<Result<_>>()?;
        Ok(Request {
            engine,
            assignments,
            aliases: self.column.clone(),
        })
    }
}

fn save(transfer: &mut Transfer<'_>, reader: Reader, path: &Path) -> Result<()> {
    let failed = |error| cannot(format!("write {}", path.display()), error);
    let guard = Guard::new(path)?;
    let mut file = AtomicFile::create(path).map_err(failed)?;
    let outcome = transfer.run(reader, |bytes| file.write_all(bytes).map_err(failed));
    guard.finish(|| outcome.and_then(|()| file.commit().map_err(failed)))
}
