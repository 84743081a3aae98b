//! Calls of the program's functions, the host's and the library's, which is the order of search.

use exprc_runtime::builtin::Builtin;
use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::Span;

use super::operators::arithmetic;
use super::{Lowering, Signature, Type, Typed};
use crate::lang::math::library;
use crate::lang::math::refusals::rewrite;
use crate::lang::math::syntax::{ExprId, Name, Spelling};
use crate::tree::Node;

impl<'a> Lowering<'a, '_> {
    pub(super) fn call(&mut self, name: Name<'a>, arguments: &[ExprId], span: Span) -> Typed {
        if name.spelling == Spelling::Plain {
            if !self.function_names.defined.contains_key(name.text) {
                (self.function_names.used_early.entry(name.text)).or_insert(name.span);
            }
            if let Some(signature) = self.functions.0.get(name.text).cloned() {
                return self.call_own(name, &signature, arguments, span);
            }
            if self.unit.program.has_host_function(name.text) {
                let arguments = arguments.iter().map(|&it| self.expr(it).node).collect();
                let result = self.unit.program.host_call(name.text, arguments).at(span);
                return Typed::number(self.checked(result, Type::Number, name, None));
            }
        }
        match library::function(name.text) {
            Some(row) => match self.check_count(name, row, arguments.len(), span) {
                Ok(()) => self.call_library(row, arguments, span),
                Err(error) => self.refuse(error),
            },
            None => self.call_unknown(name, arguments.len(), span),
        }
    }

    fn call_own(
        &mut self,
        name: Name<'_>,
        signature: &Signature,
        arguments: &[ExprId],
        span: Span,
    ) -> Typed {
        let wanted = signature.parameters.len();
        if arguments.len() != wanted {
            return self.refuse(wrong_count(name, &counted(wanted), arguments.len()).at(span));
        }
        let lower = |(&id, &ty): (&ExprId, &Type)| {
            let argument = self.expr(id);
            if ty == Type::Boolean && self.is_no_boolean(argument.ty) {
                let message = format!("`{}` needs a boolean here, for `&`, `|` or `~`", name.text);
                let error = Diagnostic::error(message);
                let error = error.with_label(self.syntax.span(id), "this is a number");
                self.refuse(error.with_hint("compare it, as in `x != 0`"));
            }
            argument.convert(ty)
        };
        let arguments = arguments.iter().zip(&signature.parameters).map(lower);
        let call = Node::call(signature.func, arguments.collect());
        Typed::new(call.at(span), signature.result)
    }

    fn check_count(
        &self,
        name: Name<'_>,
        row: &Builtin,
        given: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let (counts, takes_more) = row.argument_counts();
        if (name.text, given) == ("LOG", 1) {
            return Err(self.refusals.capital_log(name.span, span));
        }
        if counts.contains(&given) || takes_more && given > counts[0] {
            return Ok(());
        }
        let wanted = match counts[..] {
            [least] if takes_more => format!("{least} or more arguments"),
            [least, most] => format!("{least} or {most} arguments"),
            _ => counted(counts[0]),
        };
        let error = wrong_count(name, &wanted, given).at(span);
        Err(error.with_hint(match (takes_more, given) {
            (true, 1) if self.unit.mode.numexpr => {
                "a reduction is `sum`, `prod`, `min` or `max` around the whole formula".into()
            }
            (true, 1) => "of one it would mean a whole column, and a formula sees one row".into(),
            _ => format!("write `{}`", row.usage),
        }))
    }

    fn call_library(&mut self, row: &Builtin, arguments: &[ExprId], span: Span) -> Typed {
        let name = match row.script.unwrap_or_default() {
            "round" if self.unit.mode.numexpr => "rint",
            name => name,
        };
        match (name, arguments) {
            ("where", &[condition, then, otherwise]) => {
                self.conditional([condition, then, otherwise])
            }
            ("pow", &[base, exponent]) => {
                let operands = [base, exponent].map(|it| self.expr(it));
                self.power(operands, span)
            }
            ("round" | "rint", &[x, digits]) => {
                let (x, digits) = (self.as_type(x, Type::Number), self.expr(digits));
                let scale = self.power([Typed::literal(10.0), digits], span).node;
                Typed::number(self.op(&format!("{name}_scaled"), vec![x, scale], span))
            }
            ("min" | "max" | "sum" | "mean", _) => self.fold(name, arguments, span),
            _ => {
                let numbers = arguments.iter().map(|&it| self.as_type(it, Type::Number));
                let numbers = numbers.collect();
                let call = self.op(&format!("{name}_of_{}", arguments.len()), numbers, span);
                match name {
                    "isnan" | "isinf" | "isfinite" | "signbit" => Typed::boolean(call),
                    _ => Typed::number(call),
                }
            }
        }
    }

    /// A function of two or more arguments.
    fn fold(&mut self, name: &str, arguments: &[ExprId], span: Span) -> Typed {
        let mut result = self.expr(arguments[0]);
        for &argument in &arguments[1..] {
            let operands = [result, self.expr(argument)];
            result = match name {
                "sum" | "mean" => arithmetic("+", operands),
                _ => {
                    let numbers = operands.map(|operand| operand.convert(Type::Number));
                    Typed::number(self.op(&format!("{name}_of_2"), numbers.into(), span))
                }
            };
        }
        match name {
            "mean" => arithmetic("/", [result, Typed::literal(arguments.len() as f64)]),
            _ => result,
        }
    }

    fn call_unknown(&mut self, name: Name<'_>, given: usize, span: Span) -> Typed {
        let mut definitions = self.syntax.definitions.iter();
        let is_plain = name.spelling == Spelling::Plain;
        if is_plain && definitions.any(|it| it.name.text == name.text && it.parameters.is_some()) {
            // That definition reports this use.
            return Typed::number(Node::nil());
        }
        let lower = name.text.to_lowercase();
        let error = self.refusals.no_function(name.span, span, false, None);
        let error = if given == 0
            && library::constant(Name {
                text: &lower,
                ..name
            })
            .is_some()
        {
            rewrite(error, span, &lower)
        } else if let Some(hint) = library::foreign_hint(name.text) {
            error.with_hint(hint)
        } else {
            let own = self.functions.0.keys().map(String::as_str);
            let known = own.chain(library::function_names().map(|it| it as &str));
            let guess = nearest(name.text, known).filter(|_| !self.is_bound(name));
            (self.refusals).no_function(name.span, span, is_plain && given == 1, guess)
        };
        self.refuse(error)
    }
}

fn counted(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

fn wrong_count(name: Name<'_>, wanted: &str, given: usize) -> Diagnostic {
    Diagnostic::error(format!("`{}` takes {wanted}, not {given}", name.text))
}
