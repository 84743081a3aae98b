//! The plain and repr forms of values.

use std::fmt::{Display, Write};

use super::label;
use super::trail::Trail;
use super::types::Type;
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

struct Printer<'a> {
    rt: &'a Runtime,
    out: String,
}

impl Printer<'_> {
    fn put(&mut self, piece: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{piece}");
    }

    fn plain(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Float(number) => self.put(number),
            View::Rational(top, 1) => self.put(top),
            View::Rational(top, bottom) => self.put(format_args!("{top}/{bottom}")),
            View::Char(character) => self.out.push(character),
            View::Str(text) => self.out.push_str(text),
            _ => self.repr(value, &mut Trail::new("print"))?,
        }
        Ok(())
    }

    fn repr(&mut self, value: &Value, trail: &mut Trail) -> Result<()> {
        match value.view() {
            View::Unset | View::Nil => self.put("nil"),
            View::Bool(truth) => self.put(truth),
            View::Int(number) => self.put(number),
            View::Float(number) => self.put(format_args!("{number:?}")),
            View::Rational(top, bottom) => self.put(format_args!("{top}//{bottom}")),
            View::Complex(z) if z.im < 0.0 => self.put(format_args!("{}-{}i", z.re, -z.im)),
            View::Complex(z) => self.put(format_args!("{}+{}i", z.re, z.im)),
            View::Char('\\') => self.put(r"'\\'"),
            View::Char(character) => self.quoted('\'', character.encode_utf8(&mut [0; 4])),
            View::Str(text) => self.quoted('"', text),
            View::Function(closure) => self.put(function(self.rt, closure)),
            View::Native(native) => match (native.downcast(), native.downcast()) {
                (Some(Type { name, .. }), _) => self.put(format_args!("<type {name}>")),
                (_, Some(LostKey(text))) => self.put(text),
                _ => self.put(native.object().text()),
            },
            View::List(list) => trail.enter(value, |trail| {
                self.series(["[", "]"], list.iter(), |out, item| out.repr(&item, trail))
            })?,
            View::Map(map) => trail.enter(value, |trail| {
                self.series(["{", "}"], map.iter(), |out, (key, item)| {
                    out.repr(&key, trail)?;
                    out.put(": ");
                    out.repr(&item, trail)
                })
            })?,
            View::Record(record) => trail.enter(value, |trail| {
                let shape = self.rt.shape(record);
                self.put(&shape.name);
                let fields = shape.fields.iter().enumerate();
                self.series([" { ", " }"], fields, |out, (index, name)| {
                    out.put(format_args!("{name}: "));
                    out.repr(&record.field(index), trail)
                })
            })?,
        }
        Ok(())
    }

    fn series<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.put(open);
        for (index, item) in items.enumerate() {
            self.put(if index > 0 { ", " } else { "" });
            write(self, item)?;
            // Lists that share their items can have a text far larger than themselves.
            if self.out.len() > MAX_ITEMS {
                return Err(Error::new("this value is too large to print"));
            }
        }
        self.put(close);
        Ok(())
    }

    fn quoted(&mut self, quote: char, text: &str) {
        self.put(quote);
        for character in text.chars() {
            match character {
                '\0' => self.put(r"\0"),
                '\t' => self.put(r"\t"),
                '\n' => self.put(r"\n"),
                '\r' => self.put(r"\r"),
                '\x1b' => self.put(r"\e"),
                _ if character == quote => self.put(format_args!("\\{quote}")),
                _ if character.is_control() => {
                    self.put(format_args!("\\x{:02x}", character as u32));
                }
                _ => self.out.push(character),
            }
        }
        self.put(quote);
    }
}

pub(super) fn plain_form(rt: &Runtime, value: &Value) -> Result<String> {
    let out = String::new();
    let mut printer = Printer { rt, out };
    printer.plain(value)?;
    Ok(printer.out)
}

pub(super) fn repr_form(rt: &Runtime, value: &Value) -> Result<String> {
    let out = String::new();
    let mut printer = Printer { rt, out };
    printer.repr(value, &mut Trail::new("print"))?;
    Ok(printer.out)
}

builtins!(
    /// Writes the plain form of `x` to standard output.
    #[builtin(acts, published("print(x)"))]
    fn print(rt: &Runtime, value: &Value) -> Result<()> {
        match value.view() {
            View::Str(text) => rt.output().write(text),
            View::Char(character) => rt.output().write(character.encode_utf8(&mut [0; 4])),
            View::Int(number) => rt.output().write(Digits::default().integer(number)),
            _ => rt.output().write(&plain_form(rt, value)?),
        }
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
        rt.string(&plain_form(rt, value)?)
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
