//! Compiled form to syntax tree. It refuses whatever source could not say.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::FileId;
use serde_json::Value as Scalar;

use super::json::{self, Json};
use super::{LISP_HEADS, NAMED_HEADS};
use crate::lang::MAX_NESTING;
use crate::lang::expreva::syntax::{
    Expr, ExprId, Item, Operator, Pair, Param, Reach, Syntax, Text, is_name_character, is_reserved,
};

type Read<T> = Result<T, Diagnostic>;

/// The syntax tree and its root, with spans in the JSON text; or else the error.
pub(in crate::lang::expreva) fn read(
    text: &str,
    file: FileId,
) -> Result<(Syntax, ExprId), Vec<Diagnostic>> {
    let mut reader = Reader::default();
    let root = json::parse(text, file).and_then(|json| reader.expr(&json));
    Ok((reader.syntax, root.map_err(|error| vec![error])?))
}

#[derive(Default)]
struct Reader {
    syntax: Syntax,
    /// The lambdas, lists and objects around. Other forms nest deeply in a flat source too.
    depth: usize,
}

fn refuse<T>(json: &Json, message: impl Into<String>) -> Read<T> {
    Err(Diagnostic::error(message).at(json.span))
}

fn is_operator(head: &str) -> bool {
    Operator::written(head).is_some() || matches!(head, "!" | "...")
}

/// What a string stands for as an expression.
fn word(json: &Json, word: &str) -> Read<Expr> {
    let is_name = word.starts_with(|first: char| !first.is_ascii_digit())
        && word.chars().all(is_name_character);
    if is_operator(word) {
        refuse(json, format!("the operator `{word}` is not a value"))
    } else if !is_name {
        let error = Diagnostic::error("this string is not a name").at(json.span);
        Err(error.with_hint(r#"a string names a variable; text is written `["expr", "text"]`"#))
    } else if Reach::written(word).is_some() {
        let error = Diagnostic::error(format!("`{word}` is not a value")).at(json.span);
        Err(error.with_hint(format!(r#"write `["get", "{word}", ["expr", "name"]]`"#)))
    } else {
        Ok(Expr::word(word))
    }
}

fn param_name(json: &Json) -> Read<Text> {
    match json.as_str() {
        Some(name) if !is_reserved(name) && word(json, name).is_ok() => Ok(name.into()),
        Some(name) => refuse(json, format!("`{name}` cannot be a parameter")),
        None => refuse(json, "expected the name of a parameter"),
    }
}

/// The text of `["expr", "text"]`.
fn literal_text(json: &Json) -> Option<&str> {
    match json.as_form()? {
        ("expr", [text]) => text.as_str(),
        _ => None,
    }
}

impl Reader {
    fn expr(&mut self, json: &Json) -> Read<ExprId> {
        let expr = match &json.scalar {
            Some(Scalar::String(name)) => word(json, name)?,
            Some(Scalar::Number(number)) => Expr::Number(number.as_f64().unwrap_or(f64::NAN)),
            Some(Scalar::Bool(truth)) => Expr::Bool(*truth),
            Some(_) => Expr::Nil,
            None => deeper(|| self.array(json))?,
        };
        Ok(self.syntax.add(expr, json.span))
    }

    /// An operand that is nil if it is left out of `form`.
    fn optional(&mut self, form: &Json, operand: Option<&Json>) -> Read<ExprId> {
        match operand {
            Some(operand) => self.expr(operand),
            None => Ok(self.syntax.add(Expr::Nil, form.span)),
        }
    }

    fn each<T>(&mut self, all: &[Json], read: fn(&mut Self, &Json) -> Read<T>) -> Read<Vec<T>> {
        all.iter().map(|json| read(self, json)).collect()
    }

    fn array(&mut self, json: &Json) -> Read<Expr> {
        match (json.as_form(), &json.elements[..]) {
            (Some((head, _)), _) if LISP_HEADS.contains(&head) => refuse(
                json,
                format!("the form `{head}` is not part of the language"),
            ),
            (Some((head, operands)), _) if NAMED_HEADS.contains(&head) || is_operator(head) => {
                let nests = usize::from(matches!(head, "λ" | "lambda" | "list" | "obj"));
                if self.depth + nests > MAX_NESTING {
                    let message = format!("expressions are nested more than {MAX_NESTING} deep");
                    return refuse(&json.elements[0], message);
                }
                self.depth += nests;
                let expr = self.form(json, head, operands)?;
                self.depth -= nests;
                Ok(expr)
            }
            (_, []) => Ok(Expr::Nil),
            (_, [callee, arguments @ ..]) => Ok(Expr::Call(
                self.expr(callee)?,
                self.each(arguments, Self::item)?,
            )),
        }
    }

    fn form(&mut self, json: &Json, head: &str, operands: &[Json]) -> Read<Expr> {
        if let (Some(operator), [a, b]) = (Operator::written(head), operands) {
            return Ok(Expr::Binary(operator, self.expr(a)?, self.expr(b)?));
        }
        Ok(match (head, operands) {
            ("do", _) => Expr::Do(self.each(operands, Self::expr)?),
            ("list", _) => Expr::List(self.each(operands, Self::item)?),
            ("obj", _) => Expr::Object(self.each(operands, Self::pair)?),
            ("!", [operand]) => Expr::Not(self.expr(operand)?),
            ("expr", [text]) => match text.as_str() {
                Some(text) => Expr::Str(text.into()),
                None => return refuse(text, "`expr` takes a string"),
            },
            ("if", [condition, then] | [condition, then, _]) => Expr::If(
                self.expr(condition)?,
                self.expr(then)?,
                self.optional(json, operands.get(2))?,
            ),
            ("def", [target, value]) => Expr::Assign(self.target(target)?, self.expr(value)?),
            ("get", [container, key]) => {
                match (
                    container.as_str().and_then(Reach::written),
                    literal_text(key),
                ) {
                    (Some(reach), Some(name)) => Expr::Scoped(reach, name.into()),
                    _ => Expr::Member(self.expr(container)?, self.expr(key)?),
                }
            }
            ("λ" | "lambda", [params] | [params, _]) => {
                Expr::Lambda(self.params(params)?, self.optional(json, operands.get(1))?)
            }
            ("...", [_]) => {
                return refuse(json, "`...` belongs in a list, an object or a call");
            }
            _ => {
                let wanted = match head {
                    "!" | "expr" | "..." => "one operand",
                    "λ" | "lambda" => "one or two operands",
                    "if" => "two or three operands",
                    _ => "two operands",
                };
                let found = operands.len();
                return refuse(json, format!("`{head}` takes {wanted}, not {found}"));
            }
        })
    }

    fn target(&mut self, json: &Json) -> Read<ExprId> {
        let target = self.expr(json)?;
        match self.syntax[target].is_target() {
            true => Ok(target),
            false => refuse(json, "only a name or a `get` form can be assigned"),
        }
    }

    fn item(&mut self, json: &Json) -> Read<Item> {
        let (value, is_spread) = match json.as_form() {
            Some(("...", [operand])) => (self.expr(operand)?, true),
            _ => (self.expr(json)?, false),
        };
        Ok(Item { value, is_spread })
    }

    fn params(&mut self, json: &Json) -> Read<Vec<Param>> {
        if json.scalar.is_some() {
            return refuse(json, "expected an array of parameters");
        }
        let params = self.each(&json.elements, Self::param)?;
        match params.iter().position(|param| param.is_rest) {
            Some(at) if at + 1 < params.len() => {
                refuse(&json.elements[at], "a `...` parameter must be the last")
            }
            _ => Ok(params),
        }
    }

    fn param(&mut self, json: &Json) -> Read<Param> {
        let (name, default, is_rest) = match json.as_form() {
            Some(("def", [name, default])) => (name, Some(default), false),
            Some(("...", [name])) => (name, None, true),
            _ => (json, None, false),
        };
        Ok(Param {
            name: param_name(name)?,
            default: default.map(|default| self.expr(default)).transpose()?,
            is_rest,
        })
    }

    fn pair(&mut self, json: &Json) -> Read<Pair> {
        let first = json.elements.first();
        let (name, form) = (first.and_then(Json::as_str), first.and_then(Json::as_form));
        Ok(match (&json.elements[..], name, form) {
            ([key], Some(name), _) => Pair::Shorthand(name.into(), self.expr(key)?),
            ([_], _, Some(("...", [operand]))) => Pair::Spread(self.expr(operand)?),
            ([_, value], Some(name), _) => Pair::Named(name.into(), self.expr(value)?),
            ([key, value], ..) => Pair::Computed(self.expr(key)?, self.expr(value)?),
            _ => {
                let message = r#"expected a pair: `[key, value]`, `["name"]` or `[["...", o]]`"#;
                return refuse(json, message);
            }
        })
    }
}
