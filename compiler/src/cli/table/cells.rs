//! What a cell is to a formula, and what a formula's value is to a cell.

use exprc::{UsedAs, Value};

use super::numbers::{Notation, Unreadable};
use super::plan::Input;
use super::precision::{self, MAX_EXACT};
use super::records::excerpt;

/// A cell that a formula has made.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    /// Left empty by a fault, which no later formula may fill in.
    Failed,
    Number(f64),
    /// A whole number that is too wide for a double.
    Integer(i64),
    Text(String),
}

/// How cells are read.
pub struct CellFormat<'a> {
    pub notation: Notation,
    /// What stands for an empty cell.
    pub missing: &'a [String],
    /// Whether the language has 64-bit integers.
    pub has_integers: bool,
}

/// What a cell lost when it was read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    Digits,
    LeadingZeros,
}

/// A cell as a formula gets it.
pub enum Argument {
    Value(Value),
    Lossy(f64, Loss),
    /// The cell is empty, and so is the result.
    Empty,
    /// An earlier formula has reported why the cell has no value.
    Failed,
}

impl Cell {
    pub fn of(value: Value) -> Result<Self, String> {
        match (value.as_f64(), value) {
            (Some(number), Value::Int(whole) | Value::Rational(whole, 1))
                if number.abs() >= MAX_EXACT =>
            {
                Ok(Self::Integer(whole))
            }
            (Some(number), _) if number.is_finite() => Ok(Self::Number(number)),
            (Some(number), _) => Err(format!("the result is {number}, which no cell can hold")),
            (_, Value::Nil) => Ok(Self::Empty),
            (_, Value::Bool(truth)) => Ok(Self::Number(truth.into())),
            (_, Value::String(text)) if text.is_empty() => Ok(Self::Empty),
            (_, Value::String(text)) => Ok(Self::Text(text)),
            (_, Value::Char(character)) => Ok(Self::Text(character.into())),
            _ => Err("the result is neither a real number nor text".into()),
        }
    }
}

impl Input {
    /// Whether a cell may be given as a number.
    pub fn takes_numbers(&self) -> bool {
        !matches!(self.usage.used_as, UsedAs::Text | UsedAs::Joined)
    }

    /// Whether `007` may have been meant as text, though it is given as a number.
    pub fn minds_zeros(&self) -> bool {
        self.usage.used_as == UsedAs::Either || self.usage.is_joined
    }

    /// The formula's own literal for `text`, which complexpr may have written as a character.
    fn literal(&self, text: &str) -> Option<Value> {
        let is_same = |literal: &&Value| match literal {
            Value::Char(character) => text.chars().eq([*character]),
            _ => literal.as_str() == Some(text),
        };
        self.usage.compared_with.iter().find(is_same).cloned()
    }

    fn text(&self, text: &str) -> Argument {
        Argument::Value(self.literal(text).unwrap_or_else(|| text.into()))
    }
}

impl CellFormat<'_> {
    /// The number in a cell, or NaN if there is more to say of it, which `argument` then does.
    pub fn plain_number(&self, text: &str, minds_zeros: bool) -> f64 {
        if self.is_empty(text) || minds_zeros && precision::has_leading_zeros(text) {
            return f64::NAN;
        }
        match self.notation.read(text) {
            Ok(number) if !precision::may_be_rounded(text, number) => number,
            _ => f64::NAN,
        }
    }

    /// A cell of the table, or why it cannot be read.
    pub fn argument(&self, text: &str, input: &Input) -> Result<Argument, String> {
        match self.is_empty(text) {
            true => self.empty(input),
            false => self.filled(text, input),
        }
    }

    /// The same for the result of an earlier formula.
    pub fn result_as_argument(&self, cell: &Cell, input: &Input) -> Result<Argument, String> {
        let needs_text = input.usage.used_as == UsedAs::Text;
        Ok(match *cell {
            Cell::Empty => return self.empty(input),
            Cell::Failed => Argument::Failed,
            Cell::Number(number) if needs_text => input.text(&number.to_string()),
            Cell::Integer(whole) if needs_text => input.text(&whole.to_string()),
            Cell::Number(number) => Argument::Value(Value::Float(number)),
            Cell::Integer(whole) => Argument::Value(exact(whole)),
            Cell::Text(ref text) if input.usage.used_as != UsedAs::Number => input.text(text),
            Cell::Text(ref text) => {
                let refusal = |_| format!("a later formula needs a number, not {}", excerpt(text));
                self.filled(text, input).map_err(refusal)?
            }
        })
    }

    fn is_empty(&self, text: &str) -> bool {
        text.is_empty() || self.missing.iter().any(|it| it == text)
    }

    fn empty(&self, input: &Input) -> Result<Argument, String> {
        let usage = &input.usage;
        Ok(match &input.fill {
            // The command line has a decimal point, whatever the table has.
            Some(fill) => match fill.parse().ok().filter(|it: &f64| it.is_finite()) {
                Some(number) if input.takes_numbers() => Argument::Value(Value::Float(number)),
                _ => self.filled(fill, input)?,
            },
            None if input.literal("").is_some() => input.text(""),
            None if usage.is_optional => Argument::Value(Value::Nil),
            None if usage.used_as == UsedAs::Text => input.text(""),
            None if usage.is_fallback => Argument::Value(Value::Nil),
            None => Argument::Empty,
        })
    }

    fn filled(&self, text: &str, input: &Input) -> Result<Argument, String> {
        if !input.takes_numbers() {
            return Ok(input.text(text));
        }
        let takes_text = input.usage.used_as == UsedAs::Either || input.literal(text).is_some();
        let truth = |truth: bool| Argument::Value(Value::Float(truth.into()));
        let number = match self.notation.read(text) {
            Ok(number) => number,
            Err(Unreadable::NoNumber) if takes_text => return Ok(input.text(text)),
            // As a spreadsheet saves a boolean.
            Err(_) if text.eq_ignore_ascii_case("true") => return Ok(truth(true)),
            Err(_) if text.eq_ignore_ascii_case("false") => return Ok(truth(false)),
            Err(why) => return Err(explain(text, why)),
        };
        let wide = precision::wide_integer(text, number).filter(|_| self.has_integers);
        Ok(match wide {
            Some(whole) => Argument::Value(exact(whole)),
            None if precision::is_rounded(text, number) => Argument::Lossy(number, Loss::Digits),
            None if input.minds_zeros() && precision::has_leading_zeros(text) => {
                Argument::Lossy(number, Loss::LeadingZeros)
            }
            None => Argument::Value(Value::Float(number)),
        })
    }
}

/// A fraction, because an integer's `/` would truncate and its `*` would wrap around, so that a
/// formula would mean something else in the rows with wide cells.
pub fn exact(whole: i64) -> Value {
    Value::Rational(whole, 1)
}

fn explain(cell: &str, why: Unreadable) -> String {
    let cell = excerpt(cell);
    match why {
        Unreadable::NoNumber => format!(
            "{cell} is not a number; if it stands for an empty cell, name it with --missing, and \
             if the column is text, name that with --text"
        ),
        Unreadable::TwoWays(point, comma) => format!(
            "{cell} could be read two ways; give --decimal point for {point}, or --decimal comma \
             for {comma}"
        ),
        Unreadable::OtherMark(mark) => format!(
            "{cell} needs a decimal {0}, and the table is read with a decimal {1}; mend the cell, \
             or give --decimal {0}",
            mark.name(),
            mark.other().name()
        ),
    }
}
