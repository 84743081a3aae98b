//! `exprc table`

mod assignment;
mod binding;
mod cells;
mod destination;
mod evaluate;
mod inert;
mod input;
mod names;
mod numbers;
mod plan;
mod precision;
mod reader;
mod records;
mod remarks;
mod sniff;
mod transfer;
mod writer;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprc::Result;

use self::assignment::Assignment;
use self::numbers::Mark;
use self::plan::{Expected, Pair, Request};
use self::reader::Reader;
use self::remarks::Remarks;
use self::sniff::Hints;
use self::transfer::Transfer;
use crate::limits::Limits;
use crate::options::{Arithmetic, Reading};
use crate::report::print;

const EXAMPLES: &str = "\
Examples:
  exprc table 'area = w * h' parts.csv
  exprc table 'area = w * h' 'cost = area * rate' --set rate=0.4 parts.csv -o priced.csv
  exprc table 'Width (in) = `Width (mm)` / 25.4' parts.csv
  exprc table \"tag = 'P-' + code\" --where \"kind == 'rush' && def(extra, 0) < 5\" orders.csv
  gunzip < log.csv.gz | exprc table 'power = volts * amps' --missing n/a

The header `Unit price (EUR)` can be named unit_price, Unit_price_EUR, or in backticks. The
encoding, delimiter, decimal mark and header row are found from the file, and kept in the answer.";

/// Add or replace columns of a CSV table, and choose its rows, by formulas
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "exprc table [OPTIONS] 'NAME = FORMULA'... [FILE]\n       \
    exprc table [OPTIONS] --where FORMULA [FILE]"
)]
pub struct Table {
    /// The formulas, which run in order, and then the table [default: standard input]
    #[arg(value_name = "FORMULA", required_unless_present = "conditions")]
    words: Vec<OsString>,

    /// Keep only the rows for which this is true; it sees the formulas' columns
    #[arg(long = "where", value_name = "FORMULA", allow_hyphen_values = true)]
    conditions: Vec<String>,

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
    column: Vec<Pair>,

    /// Read a column as text, where the formula does not show that it is
    #[arg(long, value_name = "COLUMN")]
    text: Vec<String>,

    /// Read the empty cells of a column as VALUE
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = fill)]
    fill: Vec<Pair>,

    /// Text that stands for an empty cell, such as n/a
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,

    /// Warn of a row that fails and leave its result empty, instead of stopping
    #[arg(long)]
    keep_going: bool,

    #[command(flatten)]
    arithmetic: Arithmetic,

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

fn alias(text: &str) -> Result<Pair, &'static str> {
    let (name, header) = text.split_once('=').ok_or("write it as NAME=HEADER")?;
    Ok((
        name.trim().trim_start_matches('$').into(),
        header.trim().into(),
    ))
}

fn fill(text: &str) -> Result<Pair, &'static str> {
    let (column, value) = text.split_once('=').ok_or("write it as COLUMN=VALUE")?;
    Ok((column.trim().into(), value.into()))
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
        output.map_or(Ok(()), destination::check_name)?;
        let shows_progress = output.is_some() || !io::stdout().is_terminal();
        let expected = request.expected_names()?;
        let name_of = |it: &Expected| it.name.clone();
        let hints = Hints {
            delimiter: self.delimiter,
            header: self.header_row.map(|row| row.get() - 1),
            mark: self.decimal,
            names: expected.iter().map(name_of).collect(),
            number_names: expected
                .iter()
                .filter(|it| !it.is_text)
                .map(name_of)
                .collect(),
        };
        let (input, bar) = input::open(file, &name, shows_progress)?;
        let reader = Reader::new(&name, input, &hints)?;
        let mut transfer = Transfer {
            name: &name,
            request: &request,
            missing: &self.missing,
            has_integers: self
                .reading
                .lang
                .unwrap_or_default()
                .conventions()
                .has_integers,
            keep_going: self.keep_going,
            remarks: Remarks::new(&self.reading.warnings, bar),
        };
        let outcome = match output {
            Some(path) => destination::save(path, |write| transfer.run(reader, write)),
            None => transfer.run(reader, print),
        };
        outcome.and(transfer.remarks.finish())
    }

    /// The last word is the table, unless it has the `=` of a formula and names no file.
    fn formulas_and_file(&self) -> (&[OsString], Option<&Path>) {
        let is_table =
            |word: &OsString| !word.as_encoded_bytes().contains(&b'=') || Path::new(word).exists();
        let has_work = self.words.len() > 1 || !self.conditions.is_empty();
        match self.words.split_last() {
            Some((last, formulas)) if has_work && is_table(last) => {
                (formulas, (last != "-").then_some(Path::new(last)))
            }
            _ => (&self.words, None),
        }
    }

    fn request(&self, formulas: &[OsString]) -> Result<Request> {
        let engine = self
            .arithmetic
            .apply(self.limits.apply(self.reading.engine()));
        let (language, inputs) = (
            self.reading.lang.unwrap_or_default(),
            self.reading.inputs()?,
        );
        let parse = |text: &OsString| {
            Assignment::parse(&text.to_string_lossy(), language, &inputs, &engine)
        };
        let condition = |text: &String| Assignment::condition(text, language, &inputs, &engine);
        let assignments = (formulas.iter().map(parse))
            .chain(self.conditions.iter().map(condition))
            .collect::<Result<_>>()?;
        Ok(Request {
            engine,
            assignments,
            aliases: self.column.clone(),
            texts: self.text.clone(),
            fills: self.fill.clone(),
            constants: self.reading.set_names().map(Into::into).collect(),
        })
    }
}
