//! Writing a value as block YAML, in the layout of `exprml-cli`.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::operators::key_text;
use super::scalar::Plain;
use crate::nested::Sink;
use crate::{Own, Result, Runtime, Str, Value, View};

/// YAML limits a key that has no `?` before it to 1,024 characters.
const MAX_IMPLICIT_KEY: usize = 1000;

builtins!(
    /// Prints a program's value as YAML.
    #[builtin(acts)]
    fn show_yaml(rt: &Runtime, value: &Value) -> Result<()> {
        let mut writer = Writer(rt.empty_string(64)?);
        writer.value(value, 0)?;
        writer.0.push_str("\n")?;
        rt.output().write(&writer.0)
    }
);

struct Writer(Own<Str>);

impl Writer {
    fn new_line(&mut self, indent: usize) -> Result<()> {
        self.0.put(&format!("\n{}", " ".repeat(indent)))
    }

    /// Writes `value` from where the line stands; its further lines get `indent` spaces.
    fn value(&mut self, value: &Value, indent: usize) -> Result<()> {
        value.visit()?;
        match value.view() {
            View::Bool(truth) => self.0.push_str(&truth.to_string()),
            View::Float(number) => self.0.push_str(&spell_number(number)),
            View::Str(text) if fits_block(text) => self.block(text, indent.max(2)),
            View::Str(text) => self.string(text),
            View::List(items) if items.is_empty() => self.0.push_str("[]"),
            View::Map(object) if object.is_empty() => self.0.push_str("{}"),
            View::List(items) => self.lines(value, items.iter(), indent, |writer, item| {
                writer.0.push_str("- ")?;
                writer.value(&item, indent + 2)
            }),
            View::Map(object) => {
                self.lines(value, object.iter(), indent, |writer, (key, value)| {
                    writer.entry(key_text(&key), &value, indent)
                })
            }
            _ => self.0.push_str("null"),
        }
    }

    fn lines<T>(
        &mut self,
        container: &Value,
        parts: impl Iterator<Item = T>,
        indent: usize,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        for (index, part) in parts.enumerate() {
            if index > 0 {
                self.new_line(indent)?;
            }
            container.descend(|| write(self, part))?;
        }
        Ok(())
    }

    fn entry(&mut self, key: &str, value: &Value, indent: usize) -> Result<()> {
        let is_explicit = key.len() > MAX_IMPLICIT_KEY || spelled_size(key) > MAX_IMPLICIT_KEY;
        if is_explicit {
            self.0.push_str("? ")?;
        }
        self.string(key)?;
        if is_explicit {
            self.new_line(indent)?;
        }
        let inner = match value.view() {
            View::List(items) if !items.is_empty() => indent,
            View::Map(object) if !object.is_empty() => indent + 2,
            _ => {
                self.0.push_str(": ")?;
                return self.value(value, indent + 2);
            }
        };
        self.0.push_str(":")?;
        self.new_line(inner)?;
        self.value(value, inner)
    }

    /// Writes a string on one line.
    fn string(&mut self, text: &str) -> Result<()> {
        match is_plain(text) {
            true => self.0.put(text),
            false => self.0.quoted("\"", text, escape),
        }
    }

    fn block(&mut self, text: &str, indent: usize) -> Result<()> {
        let (header, lines) = match text.strip_suffix('\n') {
            None => ("|-", text),
            Some(lines) if lines.ends_with('\n') => ("|+", lines),
            Some(lines) => ("|", lines),
        };
        self.0.push_str(header)?;
        for line in lines.split('\n') {
            self.new_line(if line.is_empty() { 0 } else { indent })?;
            self.0.push_str(line)?;
        }
        Ok(())
    }
}

fn spell_number(number: f64) -> String {
    if number != 0.0 && !(1e-4..1e6).contains(&number.abs()) {
        let text = format!("{number:e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        // Without a point it is a string in YAML 1.1.
        let point = if digits.contains('.') { "" } else { ".0" };
        return format!("{digits}{point}e{:+03}", exponent.parse().unwrap_or(0));
    }
    // Adding zero takes the sign off a negative zero.
    format!("{:?}", number + 0.0)
}

/// Whether only an escape keeps the character as it is.
fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

fn fits_block(text: &str) -> bool {
    let has_content = text
        .trim_start_matches('\n')
        .starts_with(|first| first != ' ');
    text.contains('\n') && has_content && !text.contains(" \n") && !needs_quotes(text)
}

/// Whether a reader, of YAML 1.1 or 1.2, might take the text for something else.
fn needs_quotes(text: &str) -> bool {
    let is_indicator = |sign| {
        text.strip_prefix(sign)
            .is_some_and(|rest: &str| rest.is_empty() || rest.starts_with(' '))
    };
    Plain::of(text) != Plain::Text
        || is_old_number(text)
        || is_date(text)
        || matches!(
            &*text.to_lowercase(),
            "y" | "n" | "yes" | "no" | "on" | "off" | "<<" | "="
        )
        || text.starts_with(|first| " `*&[]{},!|>%'\"@".contains(first))
        || is_indicator('-')
        || is_indicator('?')
        || text.starts_with("---")
        || text.starts_with("...")
        || text.ends_with([' ', ':'])
        || text.contains(['#', '\\'])
        || text.contains(": ")
        || text.contains(|character| character != '\n' && needs_escape(character))
}

/// Whether YAML 1.1 has it as a number or a time: `1_000`, `.5_0`, `0b11`, `-0x1F`, `12:30`.
fn is_old_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = unsigned.strip_prefix("0b").unwrap_or(unsigned);
    // An underscore may stand wherever a digit does, even alone, as in `0x_`.
    let is_number = |filler| Plain::of(&digits.replace(['_', ':'], filler)) != Plain::Text;
    unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        && (is_number("") || is_number("0"))
}

/// Whether YAML 1.1 may have it as a timestamp: `2001-01-01`, `2001-1-1 10:00:00 +1`.
fn is_date(text: &str) -> bool {
    let is_digits = |part: &str, counts: RangeInclusive<usize>| {
        counts.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    let (date, time) = text.split_once(['T', 't', ' ']).unwrap_or((text, "0:"));
    let hour = time.trim_start().split_once(':').map(|(hour, _)| hour);
    let mut parts = date.splitn(3, '-').chain(hour);
    [4..=4, 1..=2, 1..=2, 1..=2]
        .into_iter()
        .all(|counts| parts.next().is_some_and(|part| is_digits(part, counts)))
}

fn is_plain(text: &str) -> bool {
    !text.contains('\n') && !needs_quotes(text)
}

/// The bytes that a string takes on one line.
fn spelled_size(text: &str) -> usize {
    let size = |character| escape(character).map_or(character.len_utf8(), |escaped| escaped.len());
    match is_plain(text) {
        true => text.len(),
        false => text.chars().map(size).sum::<usize>() + 2,
    }
}

fn escape(character: char) -> Option<Cow<'static, str>> {
    Some(match character {
        '"' | '\\' => format!("\\{character}").into(),
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ if needs_escape(character) => format!("\\u{:04x}", character as u32).into(),
        _ => return None,
    })
}
