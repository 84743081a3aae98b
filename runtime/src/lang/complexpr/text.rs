//! The plain and repr forms of values.

use std::fmt::{Display, Write};

use super::label;
use super::types::Type;
use crate::nested::{Sink, Trail};
use crate::number::Digits;
use crate::{Error, MAX_ITEMS, NativeObject, Own, Record, Result, Runtime, Str, Value, View};

/// Stands in a map for a key that equals nothing, and prints as that key did.
pub(super) struct LostKey(pub String);

impl NativeObject for LostKey {
    fn type_name(&self) -> &str {
        "Func"
    }
}

/// How a function prints.
pub(super) fn function(rt: &Runtime, closure: &Record) -> String {
    let shape = rt.shape(closure);
    match shape.label {
        label::USER if shape.name.is_empty() => "<anonymous fn>".to_owned(),
        label::USER => format!("<fn {}>", shape.name),
        label::LIBRARY => format!("<builtin fn {}>", shape.name),
        label::PARTIAL => match applied_name(rt, closure) {
            Some(name) => format!("<partial of fn {name}>"),
            None => "<partial of anonymous fn>".to_owned(),
        },
        _ => "<builtin anonymous fn>".to_owned(),
    }
}

/// The name of the function at the bottom of a chain of partial applications.
fn applied_name<'a>(rt: &'a Runtime, partial: &Record) -> Option<&'a str> {
    let mut applied = partial.field(0);
    loop {
        let View::Function(closure) = applied.view() else {
            return None;
        };
        let shape = rt.shape(closure);
        match shape.label {
            label::PARTIAL => applied = closure.field(0),
            label::USER | label::LIBRARY if !shape.name.is_empty() => return Some(&shape.name),
            _ => return None,
        }
    }
}

#[cold]
pub(super) fn contains_itself(verb: &str) -> Error {
    Error::new(format!("cannot {verb} a value that contains itself"))
}

fn inside(trail: &Trail, container: &Value, print: impl FnOnce() -> Result<()>) -> Result<()> {
    let done = trail.enter(container, print)?;
    done.ok_or_else(|| contains_itself("print"))
}

struct Printer<'a> {
    rt: &'a Runtime,
    out: String,
}

impl Sink for Printer<'_> {
    fn put(&mut self, text: &str) -> Result<()> {
        // Lists that share their items can have a text far larger than themselves.
        if self.out.len() > MAX_ITEMS {
            return Err(Error::new("this value is too large to print"));
        }
        self.rt.watch().extend(self.out.len(), text.len())?;
        self.out.push_str(text);
        Ok(())
    }
}

impl Printer<'_> {
    /// Unlike `put` it tests no size, since only a series can grow without bound.
    fn show(&mut self, piece: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{piece}");
    }

    fn plain(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Float(number) => self.show(number),
            View::Rational(top, 1) => self.show(top),
            View::Rational(top, bottom) => self.show(format_args!("{top}/{bottom}")),
            View::Char(character) => self.out.push(character),
            View::Str(text) => self.put(text)?,
            _ => self.repr(value, &Trail::lazy())?,
        }
        Ok(())
    }

    fn repr(&mut self, value: &Value, trail: &Trail) -> Result<()> {
        match value.view() {
            View::Unset | View::Nil => self.show("nil"),
            View::Bool(truth) => self.show(truth),
            View::Int(number) => self.out.push_str(Digits::default().integer(number)),
            View::Float(number) => match Digits::default().positional(number) {
                Some(text) if text.contains('.') => self.out.push_str(text),
                _ => self.show(format_args!("{number:?}")),
            },
            View::Rational(top, bottom) => self.show(format_args!("{top}//{bottom}")),
            View::Complex(z) if z.im < 0.0 => self.show(format_args!("{}-{}i", z.re, -z.im)),
            View::Complex(z) => self.show(format_args!("{}+{}i", z.re, z.im)),
            View::Char('\\') => self.show(r"'\\'"),
            View::Char(character) => self.literal("'", character.encode_utf8(&mut [0; 4]))?,
            View::Str(text) => self.literal("\"", text)?,
            View::Function(closure) => self.show(function(self.rt, closure)),
            View::Bytes(_) => self.show("<bytes>"),
            View::Native(native) => match (native.downcast(), native.downcast()) {
                (Some(Type { name, .. }), _) => self.show(format_args!("<type {name}>")),
                (_, Some(LostKey(text))) => self.show(text),
                _ => self.show(native.object().text()),
            },
            View::List(list) => inside(trail, value, || {
                self.series(["[", "]"], list.iter(), |out, item| out.repr(&item, trail))
            })?,
            View::Map(map) => inside(trail, value, || {
                self.series(["{", "}"], map.iter(), |out, (key, item)| {
                    out.repr(&key, trail)?;
                    out.show(": ");
                    out.repr(&item, trail)
                })
            })?,
            View::Record(record) => inside(trail, value, || {
                let shape = self.rt.shape(record);
                self.show(&shape.name);
                let fields = shape.fields.iter().enumerate();
                self.series([" { ", " }"], fields, |out, (index, name)| {
                    out.show(format_args!("{name}: "));
                    out.repr(&record.field(index), trail)
                })
            })?,
        }
        Ok(())
    }

    fn literal(&mut self, quote: &str, text: &str) -> Result<()> {
        self.quoted(quote, text, |character| {
            Some(match character {
                '\0' => r"\0".into(),
                '\t' => r"\t".into(),
                '\n' => r"\n".into(),
                '\r' => r"\r".into(),
                '\x1b' => r"\e".into(),
                '"' | '\'' if quote.starts_with(character) => format!("\\{quote}").into(),
                _ if character.is_control() => format!("\\x{:02x}", character as u32).into(),
                _ => return None,
            })
        })
    }
}

pub(super) fn plain_form(rt: &Runtime, value: &Value) -> Result<String> {
    let out = String::new();
    let mut printer = Printer { rt, out };
    printer.plain(value)?;
    Ok(printer.out)
}

/// Gives `read` the plain form, which for most values takes no allocation.
#[inline]
pub(super) fn with_plain_form<T>(
    rt: &Runtime,
    value: &Value,
    read: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    let (mut digits, mut bytes) = (Digits::default(), [0; 4]);
    let short = match value.view() {
        View::Str(text) => Some(text.as_str()),
        View::Char(character) => Some(&*character.encode_utf8(&mut bytes)),
        View::Int(number) => Some(digits.integer(number)),
        View::Float(number) => digits.positional(number),
        _ => None,
    };
    match short {
        Some(text) => read(text),
        None => read(&plain_form(rt, value)?),
    }
}

pub(super) fn repr_form(rt: &Runtime, value: &Value) -> Result<String> {
    let out = String::new();
    let mut printer = Printer { rt, out };
    printer.repr(value, &Trail::lazy())?;
    Ok(printer.out)
}

builtins!(
    /// Writes the plain form of `x` to standard output.
    #[builtin(acts, published("print(x)"))]
    fn print(rt: &Runtime, value: &Value) -> Result<()> {
        with_plain_form(rt, value, |text| rt.output().write(text))
    }

    /// Writes the plain form of `x` and a newline.
    #[builtin(acts, published("println(x)"))]
    fn println(rt: &Runtime, value: &Value) -> Result<()> {
        print(rt, value)?;
        rt.output().write("\n")
    }

    /// The plain form of `x`, as `print` writes it.
    #[builtin(reads, published("str(x)"))]
    fn text(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
        with_plain_form(rt, value, |text| rt.string(text))
    }

    /// The form that `x` has inside a container, with quotes, `.0` and `//`.
    #[builtin(reads, published("repr(x)"))]
    fn repr(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
        rt.string(&repr_form(rt, value)?)
    }

    /// Prints the value of an entry.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        match value.is_nil() {
            true => Ok(()),
            false => rt.output().write(&(repr_form(rt, value)? + "\n")),
        }
    }
);
