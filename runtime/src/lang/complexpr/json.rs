//! Values as JSON.

use super::fraction::Fraction;
use super::text::{contains_itself, plain_form};
use crate::json::{Style, Writer};
use crate::{Result, Runtime, Value, View};

const JSON: Style = Style {
    other,
    cycle: |_, _| Err(contains_itself("print")),
    key: as_text,
};

fn as_text(out: &mut Writer<'_>, value: &Value) -> Result<()> {
    out.string(&plain_form(out.rt, value)?)
}

fn other(out: &mut Writer<'_>, value: &Value) -> Result<()> {
    match value.view() {
        View::Float(number) => out.number(number),
        View::Rational(top, bottom) => out.number(Fraction { top, bottom }.to_float()),
        View::Complex(z) => out.object([("re", z.re.into()), ("im", z.im.into())].into_iter()),
        View::Record(record) => {
            let names = out.rt.shape(record).fields.iter().enumerate();
            let fields = names.map(|(index, name)| (name.as_str(), record.field(index)));
            out.inside(value, |out| out.object(fields))
        }
        _ => as_text(out, value),
    }
}

builtins!(
    /// Prints a program's value as one line of JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        JSON.print(rt, value)
    }
);
