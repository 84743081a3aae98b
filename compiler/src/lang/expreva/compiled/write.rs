//! Syntax tree to compiled form.

use exprc_runtime::deeper;
use exprc_runtime::number::Digits;

use super::{LISP_HEADS, NAMED_HEADS};
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Pair, Param, Syntax};

/// The compiled form of `root`, on one line.
pub(in crate::lang::expreva) fn write(syntax: &Syntax, root: ExprId) -> String {
    let out = String::new();
    let mut writer = Writer { syntax, out };
    writer.expr(root);
    writer.out + "\n"
}

struct Writer<'a> {
    syntax: &'a Syntax,
    out: String,
}

impl Writer<'_> {
    /// Adds one value.
    fn value(&mut self, text: &str) {
        if !self.out.is_empty() && !self.out.ends_with('[') {
            self.out.push(',');
        }
        self.out.push_str(text);
    }

    fn string(&mut self, text: &str) {
        self.value(&serde_json::Value::from(text).to_string());
    }

    fn array(&mut self, elements: impl FnOnce(&mut Self)) {
        self.value("[");
        deeper(|| elements(self));
        self.out.push(']');
    }

    fn form(&mut self, head: &str, operands: impl FnOnce(&mut Self)) {
        self.array(|writer| {
            writer.string(head);
            operands(writer);
        });
    }

    fn operation(&mut self, head: &str, operands: &[ExprId]) {
        self.form(head, |writer| {
            operands.iter().for_each(|&id| writer.expr(id))
        });
    }

    fn text(&mut self, text: &str) {
        self.form("expr", |writer| writer.string(text));
    }

    fn expr(&mut self, id: ExprId) {
        match &self.syntax[id] {
            Expr::Nil => self.string("nil"),
            Expr::Bool(truth) => self.string(&truth.to_string()),
            Expr::Number(number) => self.value(Digits::default().ecmascript(*number)),
            Expr::Str(text) => self.text(text),
            Expr::Name(name) => self.string(name),
            Expr::Scoped(reach, name) => self.form("get", |writer| {
                writer.string(reach.word());
                writer.text(name);
            }),
            Expr::Do(statements) => self.operation("do", statements),
            Expr::Not(operand) => self.operation("!", &[*operand]),
            Expr::Binary(operator, a, b) => self.operation(operator.symbol(), &[*a, *b]),
            Expr::If(condition, a, b) => self.operation("if", &[*condition, *a, *b]),
            Expr::Assign(target, value) => self.operation("def", &[*target, *value]),
            Expr::Member(container, key) => self.operation("get", &[*container, *key]),
            Expr::Lambda(params, body) => self.form("λ", |writer| {
                writer.array(|writer| params.iter().for_each(|param| writer.param(param)));
                writer.expr(*body);
            }),
            Expr::Call(callee, arguments) => self.array(|writer| {
                writer.head(*callee);
                writer.items(arguments);
            }),
            Expr::List(items) => self.form("list", |writer| writer.items(items)),
            Expr::Object(pairs) => self.form("obj", |writer| {
                for pair in pairs {
                    writer.array(|writer| writer.pair(pair));
                }
            }),
        }
    }

    /// An expression in a place where some names would be taken for special forms.
    fn head(&mut self, id: ExprId) {
        match &self.syntax[id] {
            Expr::Name(name) if NAMED_HEADS.contains(&&**name) || LISP_HEADS.contains(&&**name) => {
                self.operation("do", &[id]);
            }
            _ => self.expr(id),
        }
    }

    fn spread(&mut self, id: ExprId) {
        self.form("...", |writer| writer.head(id));
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item.is_spread {
                true => self.spread(item.value),
                false => self.expr(item.value),
            }
        }
    }

    fn param(&mut self, param: &Param) {
        match param.default {
            Some(default) => self.form("def", |writer| {
                writer.string(&param.name);
                writer.expr(default);
            }),
            None if param.is_rest => self.form("...", |writer| writer.string(&param.name)),
            None => self.string(&param.name),
        }
    }

    fn pair(&mut self, pair: &Pair) {
        match pair {
            Pair::Named(name, value) => {
                self.string(name);
                self.expr(*value);
            }
            Pair::Shorthand(name, _) => self.string(name),
            Pair::Computed(key, value) => {
                match self.syntax[*key] {
                    // As a bare string it would be a literal key.
                    Expr::Nil | Expr::Bool(_) => self.operation("do", &[*key]),
                    _ => self.expr(*key),
                }
                self.expr(*value);
            }
            Pair::Spread(value) => self.spread(*value),
        }
    }
}
