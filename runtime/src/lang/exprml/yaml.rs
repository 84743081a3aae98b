//! Writing a value as block YAML, in the layout of `exprml-cli`.

use super::operators::key_text;
use super::scalar::Plain;
use crate::{Own, Result, Runtime, Str, Value, View, deeper};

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
        self.0.push_str(&format!("\n{}", " ".repeat(indent)))
    }

    /// Writes `value` from where the line stands; its further lines get `indent` spaces.
    fn value(&mut self, value: &Value, indent: usize) -> Result<()> {
        value.visit()?;
        match value.view() {
            View::Bool(truth) => self.0.push_str(&truth.to_string()),
            View::Float(number) => self.0.push_str(&spell_number(number)),
            View::Str(text) if fits_block(text) => self.block(text, indent.max(2)),
            View::Str(text) => self.0.push_str(&spell_string(text)),
            View::List(items) if items.is_empty() => self.0.push_str("[]"),
            View::Map(object) if object.is_empty() => self.0.push_str("{}"),
            View::List(items) => self.lines(items.iter(), indent, |writer, item| {
                writer.0.push_str("- ")?;
                writer.value(&item, indent + 2)
            }),
            View::Map(object) => self.lines(object.iter(), indent, |writer, (key, value)| {
                writer.entry(key_text(&key), &value, indent)
            }),
            _ => self.0.push_str("null"),
        }
    }

    fn lines<T>(
        &mut self,
        parts: impl Iterator<Item = T>,
        indent: usize,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        for (index, part) in parts.enumerate() {
            if index > 0 {
                self.new_line(indent)?;
            }
            deeper(|| write(self, part))?;
        }
        Ok(())
    }

    fn entry(&mut self, key: &str, value: &Value, indent: usize) -> Result<()> {
        let key = spell_string(key);
        if key.len() > MAX_IMPLICIT_KEY {
            self.0.push_str(&format!("? {key}"))?;
            self.new_line(indent)?;
        } else {
            self.0.push_str(&key)?;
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
        return format!("{digits}e{:+03}", exponent.parse().unwrap_or(0));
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
        || matches!(
            &*text.to_lowercase(),
            "y" | "n" | "yes" | "no" | "on" | "off" | "<<"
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

/// Whether YAML 1.1 has it as a number or a time: `1_000`, `0b11`, `-0x1F`, `12:30`.
fn is_old_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = unsigned.strip_prefix("0b").unwrap_or(unsigned);
    unsigned.starts_with(|first: char| first.is_ascii_digit())
        && Plain::of(&digits.replace(['_', ':'], "")) != Plain::Text
}

/// A string on one line.
fn spell_string(text: &str) -> String {
    if !text.contains('\n') && !needs_quotes(text) {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if needs_escape(character) => quoted += &format!("\\u{:04x}", character as u32),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
