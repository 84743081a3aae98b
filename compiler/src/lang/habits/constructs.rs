//! Recognisers of foreign comments, statements and conditionals. Each language words its own advice
//! from the parts that they find.

use std::ops::Range;

use exprc_runtime::advice::{Advice, Tokens};

/// Words that declare a variable in other languages.
const DECLARERS: [&str; 10] = [
    "let", "var", "const", "local", "auto", "int", "long", "float", "double", "bool",
];

/// The tokens from `at` to the end of its line.
pub fn rest_of_line(tokens: &Tokens<'_>, at: usize) -> Range<usize> {
    let mut later = at + 1..tokens.all().end;
    at..later
        .find(|&at| tokens.starts_line(at))
        .unwrap_or(tokens.all().end)
}

/// Advice to start the comment at `at` with `mark`.
pub fn line_comment(tokens: &Tokens<'_>, at: usize, mark: &str) -> Advice {
    let line = rest_of_line(tokens, at);
    let words = &tokens.code(line.clone())[tokens.word(at).len()..];
    let space = if words.starts_with('{') { " " } else { "" };
    let reason = format!("a comment starts with `{mark}`");
    tokens.rewrite(line, format!("{mark}{space}{words}"), &reason)
}

/// The tokens of the `/* */` that starts at `at`, and the text in it.
pub fn block_comment<'a>(tokens: &Tokens<'a>, at: usize) -> Option<(Range<usize>, &'a str)> {
    let mut later = (tokens.word(at) == "/*").then(|| at + 2..tokens.all().end)?;
    let closes = |&at: &usize| tokens.word(at) == "/" && tokens.before(at).ends_with('*');
    let whole = at..later.find(closes)? + 1;
    let words = tokens
        .code(whole.clone())
        .strip_prefix("/*")?
        .strip_suffix("*/")?;
    Some((whole, words))
}

fn starts_statement(tokens: &Tokens<'_>, at: usize) -> bool {
    tokens.starts_line(at) || matches!(tokens.before(at), ";" | "{" | "}")
}

/// The position of the name that `var x` or `let mut x` declares.
pub fn declared_name(tokens: &Tokens<'_>, at: usize) -> Option<usize> {
    let is_prefix = |at| DECLARERS.contains(&tokens.word(at)) || tokens.word(at) == "mut";
    let name = (at..).find(|&at| !is_prefix(at))?;
    let is_first = starts_statement(tokens, at) || tokens.before(at) == "(";
    let is_variable = tokens.is_name(name) && matches!(tokens.word(name + 1), "=" | ";");
    (name > at && is_first && is_variable && !tokens.starts_line(name)).then_some(name)
}

/// The statements that a header governs.
pub struct Body {
    /// Their tokens, without braces.
    pub inner: Range<usize>,
    /// Where the whole construct ends.
    pub end: usize,
    pub has_braces: bool,
}

impl Body {
    /// The body that opens at `at` with a brace or with Python's `:`, or that is one statement.
    /// `header` is a token of the line that introduces it.
    pub fn at(tokens: &Tokens<'_>, header: usize, at: usize) -> Option<Self> {
        let has_braces = tokens.word(at) == "{";
        let (inner, end) = match tokens.word(at) {
            "{" => (at + 1..tokens.partner(at)?, tokens.partner(at)? + 1),
            ":" => {
                let indent = |at| tokens.gap(at).rsplit('\n').next().map_or(0, str::len);
                let line = (0..=header).rfind(|&at| tokens.starts_line(at))?;
                let ends = |&at: &usize| {
                    matches!(tokens.word(at), "" | "}")
                        || tokens.starts_line(at) && indent(at) <= indent(line)
                };
                let end = tokens.outermost(at + 1..usize::MAX).find(ends)?;
                (at + 1..end, end)
            }
            _ => {
                let end = tokens.find(at..tokens.all().end, ";");
                let end = end.map_or(tokens.all().end, |end| end + 1);
                (at..end, end)
            }
        };
        (tokens.word(at) != ":" || !inner.is_empty()).then_some(Self {
            inner,
            end,
            has_braces,
        })
    }

    /// The body in braces, with `first` before its statements, and a `;` after each.
    pub fn braced(&self, tokens: &Tokens<'_>, first: &str) -> String {
        let mut code = format!("{{{}{first}", if first.is_empty() { "" } else { " " });
        for at in self.inner.clone() {
            let is_tight = at == self.inner.start && tokens.gap(at).is_empty();
            code += if is_tight { " " } else { tokens.gap(at) };
            code += tokens.word(at);
            let ends_line = at + 1 == self.inner.end || tokens.starts_line(at + 1);
            let is_continued =
                matches!(tokens.word(at + 1), ")" | "]") || tokens.word(at) == "else";
            if !self.has_braces && ends_line && tokens.follows_operand(at + 1) && !is_continued {
                code.push(';');
            }
        }
        match self.has_braces && !tokens.gap(self.inner.end).is_empty() {
            true => code + tokens.gap(self.inner.end) + "}",
            false => code + " }",
        }
    }
}

/// The definition of a function: `def f(x):`, `function f(x) {`, `double f(double x) {`, or a
/// textbook's `f(x) = x + 1`.
pub struct Definition<'a> {
    pub name: &'a str,
    /// Their names, with commas between them.
    pub parameters: String,
    pub whole: Range<usize>,
    pub body: Body,
    /// Whether the body is the expression that gives its value.
    pub is_equation: bool,
}

impl<'a> Definition<'a> {
    /// The definition that starts at `at`, unless it is well formed with the keyword `own`.
    pub fn at(tokens: &Tokens<'a>, at: usize, own: &str) -> Option<Self> {
        let keyword = tokens.word(at);
        let has_keyword = matches!(keyword, "def" | "fn" | "func" | "fun" | "function" | "void")
            || DECLARERS.contains(&keyword);
        let name = at + usize::from(has_keyword);
        if !starts_statement(tokens, at) || !tokens.is_name(name) || tokens.word(name + 1) != "(" {
            return None;
        }
        let after = tokens.partner(name + 1)? + 1;
        let body = match tokens.word(after) {
            "=" => {
                let inner = tokens.expression_from(after + 1);
                let end = inner.end + usize::from(tokens.word(inner.end) == ";");
                (!inner.is_empty()).then_some(Body {
                    inner,
                    end,
                    has_braces: false,
                })?
            }
            "{" if has_keyword && keyword != own => Body::at(tokens, at, after)?,
            ":" if has_keyword => Body::at(tokens, at, after)?,
            _ => return None,
        };
        Some(Self {
            name: tokens.word(name),
            parameters: parameters(tokens, name + 2..after - 1)?,
            whole: at..body.end,
            body,
            is_equation: tokens.word(after) == "=",
        })
    }

    /// The definition after `keyword`, in a language of braces and `return`.
    pub fn braced(&self, tokens: &Tokens<'_>, keyword: &str) -> Advice {
        let body = match self.is_equation {
            true => format!("{{ return {}; }}", tokens.code(self.body.inner.clone())),
            false => self.body.braced(tokens, ""),
        };
        let code = format!("{keyword} {}({}) {body}", self.name, self.parameters);
        tokens.rewrite(self.whole.clone(), code, "to define a function")
    }
}

/// The names in a list of parameters, without the types of C or Python.
fn parameters(tokens: &Tokens<'_>, list: Range<usize>) -> Option<String> {
    let name = |item: Range<usize>| {
        let end = tokens.find(item.clone(), ":").unwrap_or(item.end);
        let is_plain = end > item.start && (item.start..end).all(|at| tokens.is_name(at));
        is_plain.then(|| tokens.before(end))
    };
    let names: Option<Vec<_>> = tokens.split(list, ",").into_iter().map(name).collect();
    Some(names?.join(", "))
}

/// The tokens, the parameters and the body of the `lambda x: x + 1` or `x => x + 1` that
/// starts at `at`.
pub fn lambda(tokens: &Tokens<'_>, at: usize) -> Option<(Range<usize>, String, Range<usize>)> {
    let (list, sign) = match tokens.word(at) {
        "lambda" => {
            let colon = tokens.find(rest_of_line(tokens, at), ":")?;
            (at + 1..colon, colon)
        }
        "(" => (at + 1..tokens.partner(at)?, tokens.partner(at)? + 1),
        _ => (at..at + 1, at + 1),
    };
    if tokens.word(at) != "lambda" && tokens.word(sign) != "=>" {
        return None;
    }
    let body = tokens.expression_from(sign + 1);
    (!body.is_empty()).then_some((at..body.end, parameters(tokens, list)?, body))
}

/// A choice between two values.
pub struct Conditional<'a> {
    pub whole: Range<usize>,
    pub condition: &'a str,
    pub then: &'a str,
    pub otherwise: &'a str,
}

impl<'a> Conditional<'a> {
    /// `a if c else b` or `if c then a else b`, by its `if`.
    pub fn worded(tokens: &Tokens<'a>, at: usize) -> Option<Self> {
        let condition = (tokens.word(at) == "if").then(|| tokens.expression_from(at + 1))?;
        let (start, then, word) = match tokens.word(condition.end) {
            "then" => {
                let then = tokens.expression_from(condition.end + 1);
                (at, then.clone(), then.end)
            }
            _ if tokens.follows_operand(at) && !tokens.starts_line(at) => {
                let then = tokens.expression_before(at);
                (then.start, then, condition.end)
            }
            _ => return None,
        };
        let mut otherwise = tokens.expression_from(word + 1);
        // The last branch takes in the rest of a chain.
        while matches!(tokens.word(otherwise.end), "if" | "then" | "else")
            && !tokens.starts_line(otherwise.end)
        {
            otherwise.end = tokens.expression_from(otherwise.end + 1).end;
        }
        let parts = [condition, then, otherwise];
        (tokens.word(word) == "else").then(|| Self::of(tokens, start, parts))?
    }

    /// `c ? a : b`, by its `?`.
    pub fn signed(tokens: &Tokens<'a>, at: usize) -> Option<Self> {
        let then = (tokens.word(at) == "?").then(|| tokens.expression_from(at + 1))?;
        let (condition, colon) = (tokens.expression_before(at), then.end);
        let (start, parts) = (
            condition.start,
            [condition, then, tokens.expression_from(colon + 1)],
        );
        (tokens.word(colon) == ":").then(|| Self::of(tokens, start, parts))?
    }

    /// Rust's `if c { a } else { b }`, where it follows `=` or `return`.
    pub fn braced(tokens: &Tokens<'a>, at: usize) -> Option<Self> {
        let is_value = tokens.word(at) == "if" && matches!(tokens.before(at), "=" | "return");
        let condition = is_value.then(|| tokens.expression_from(at + 1))?;
        let branch = |open: usize| {
            let value = (tokens.word(open) == "{").then(|| tokens.expression_from(open + 1))?;
            (tokens.word(value.end) == "}").then_some(value)
        };
        let then = branch(condition.end).filter(|then| tokens.word(then.end + 1) == "else")?;
        let otherwise = branch(then.end + 2)?;
        let mut found = Self::of(tokens, at, [condition, then, otherwise])?;
        found.whole.end += 1;
        Some(found)
    }

    fn of(tokens: &Tokens<'a>, start: usize, parts: [Range<usize>; 3]) -> Option<Self> {
        let whole = start..parts[2].end;
        let is_complete = parts.iter().all(|part| !part.is_empty());
        let [condition, then, otherwise] = parts.map(|part| tokens.code(part));
        is_complete.then_some(Self {
            whole,
            condition,
            then,
            otherwise,
        })
    }
}

/// A [worded](Conditional::worded) conditional, in a language that has `?:`.
pub fn worded_conditional(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let it = Conditional::worded(tokens, at)?;
    let code = format!("{} ? {} : {}", it.condition, it.then, it.otherwise);
    Some(tokens.rewrite(it.whole, code, "to choose between two values"))
}

/// Whether `at` starts a spreadsheet's `if(c, a, b)`.
pub fn is_if_call(tokens: &Tokens<'_>, at: usize) -> bool {
    let is_call = tokens.word(at) == "if" && tokens.word(at + 1) == "(";
    is_call && tokens.items(at + 1).is_some_and(|items| items.len() == 3)
}

/// The header of `for x in xs`, `for (const x of xs)` or `for (x : xs)`.
pub struct ForEach<'a> {
    pub variable: &'a str,
    pub items: Range<usize>,
    /// The position after the header.
    pub end: usize,
}

impl<'a> ForEach<'a> {
    pub fn at(tokens: &Tokens<'a>, at: usize) -> Option<Self> {
        let is_bracketed = tokens.word(at + 1) == "(";
        let mut variable = at + 1 + usize::from(is_bracketed);
        variable += usize::from(DECLARERS.contains(&tokens.word(variable)));
        let is_loop = matches!(tokens.word(at), "for" | "foreach") && tokens.is_name(variable);
        let has_sign = matches!(tokens.word(variable + 1), "in" | "of" | ":");
        let items = (is_loop && has_sign).then(|| tokens.expression_from(variable + 2))?;
        let is_closed = !is_bracketed || tokens.word(items.end) == ")";
        (is_closed && !items.is_empty()).then(|| Self {
            variable: tokens.word(variable),
            end: items.end + usize::from(is_bracketed),
            items,
        })
    }
}
