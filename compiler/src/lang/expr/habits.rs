//! What Expr has for the syntax of other languages.

use std::ops::Range;

use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::lang::expr::{COMMENT, FOREIGN_NAMES, TABLE};

use crate::lang::habits::constructs::{self, Body, Definition, ForEach};
use crate::lang::habits::{Habits, operators};

pub(super) static HABITS: Habits = Habits {
    comment: COMMENT,
    anywhere: &[
        comment,
        radix_literal,
        operators::decorated_number,
        operators::percentage,
        operators::leading_equals,
        named_operator,
        |tokens, at| operators::typeset(tokens, at, "**"),
        |tokens, at| (tokens.word(at) == "π").then(|| FOREIGN_NAMES.advise(tokens, at, ""))?,
        operators::bars,
        operators::bare_call,
        constructs::worded_conditional,
        |tokens, at| Some(Definition::at(tokens, at, "function")?.braced(tokens, "function")),
        lambda,
        absent_construct,
        declaration,
        if_call,
        header,
        for_each,
        brackets,
        map_literal,
        property_assignment,
    ],
    at_fault: &[local, membership, call_of_result, product],
};

fn comment(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    if tokens.word(at) == "#" && !tokens.gap(at + 1).is_empty() {
        return Some(constructs::line_comment(tokens, at, COMMENT));
    }
    let (whole, words) = constructs::block_comment(tokens, at)?;
    let is_last = tokens.starts_line(whole.end) || tokens.word(whole.end).is_empty();
    let lines = words.trim_end().replace('\n', "\n//");
    let code = format!("//{lines}{}", if is_last { "" } else { "\n" });
    Some(tokens.rewrite(whole, code, "each line of a comment starts with `//`"))
}

fn radix_literal(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let code = match operators::radix_literal(tokens, at)? {
        (16, digits) => format!("hex('{digits}')"),
        (2, digits) => format!("bin('{digits}')"),
        _ => return operators::radix_as_decimal(tokens, at),
    };
    Some(tokens.rewrite(at..at + 2, code, "numbers are decimal"))
}

fn named_operator(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let advice =
        operators::foreign_operator(tokens, at).or_else(|| operators::negation(tokens, at));
    let mut advice = advice?;
    if matches!(tokens.word(at), "AND" | "OR" | "NOT" | "MOD") {
        advice.hint += ", or allow named operators with `--compat`";
    }
    Some(advice)
}

/// Whoever leaves out the `*` writes as a textbook does, where `^` is a power and `pi` a constant.
fn product(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_pi_assigned = tokens.text().contains("pi =");
    operators::product(tokens, at, |at| match tokens.word(at) {
        "^" => "**",
        "pi" if tokens.word(at + 1) != "(" && !is_pi_assigned => "pi()",
        word => word,
    })
}

/// `F(1)(2)`. A function of the library gives no reference, so `sin(x)(x + 1)` is a product.
fn call_of_result(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let callee = (tokens.word(at) == "(").then(|| tokens.operand_before(at))??;
    if tokens.starts_line(at) {
        let code = format!("{};", tokens.code(callee.clone()));
        return Some(tokens.rewrite(callee, code, "to end the statement"));
    }
    let name = tokens.word(callee.start);
    let is_own = tokens.is_name(callee.start) && TABLE.for_script(name).is_none();
    let whole = callee.start..tokens.partner(at)? + 1;
    let code = format!("{}.call{}", tokens.code(callee), tokens.code(at..whole.end));
    is_own.then(|| tokens.rewrite(whole, code, "to call a reference"))
}

/// `x in a`
fn membership(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let item = (tokens.word(at) == "in").then(|| tokens.operand_before(at))??;
    let items = tokens.operand_from(at + 1)?;
    let (whole, owner) = (item.start..items.end, tokens.code(items));
    let method = if is_map(tokens, owner) {
        "has"
    } else {
        "contains"
    };
    let code = format!("{owner}.{method}({})", tokens.code(item));
    Some(tokens.rewrite(whole, code, "there is no operator `in`"))
}

/// Whether the program assigns the variable a map.
fn is_map(tokens: &Tokens<'_>, name: &str) -> bool {
    let assigns = |at| tokens.word(at) == name && tokens.word(at + 1) == "=";
    (tokens.all()).any(|at| assigns(at) && matches!(tokens.word(at + 2), "map" | "{"))
}

fn lambda(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    constructs::lambda(tokens, at)?;
    Some(Advice::words(
        "there are no anonymous functions: define one with `function`, and pass its name",
    ))
}

/// `new T()`, `do { }`, `switch(x) { }` or `n!`
fn absent_construct(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let after_group = tokens
        .partner(at + 1)
        .map_or("", |close| tokens.word(close + 1));
    Some(Advice::words(
        match (tokens.word(at), tokens.word(at + 1)) {
            ("new", _) if tokens.is_name(at + 1) && tokens.word(at + 2) == "(" => {
                let call = tokens.operand_from(at + 1)?;
                return Some(tokens.rewrite(at..call.end, tokens.code(call), "there is no `new`"));
            }
            ("do", "{") => "there is no `do`: use `while`, and leave it with `break`",
            ("switch", "(") if after_group == "{" => "there is no `switch`: use `if` and `else if`",
            ("try", "{") => "nothing can catch an error",
            ("!", _) if tokens.is_suffix(at) && tokens.operand_from(at + 1).is_none() => {
                "there is no factorial: multiply in a `for` loop"
            }
            _ => return None,
        },
    ))
}

fn is_nested(tokens: &Tokens<'_>, at: usize) -> bool {
    !tokens.outermost(0..at + 1).any(|outer| outer == at)
}

/// `let x = 1`
fn declaration(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let name = constructs::declared_name(tokens, at)?;
    let (keyword, reason) = match is_nested(tokens, at) {
        true => ("set ", "`set` declares a local"),
        false => ("", "a root variable needs no declaration"),
    };
    let (end, value) = match tokens.word(name + 1) {
        "=" => (name + 2, ""),
        _ => (name + 1, " none()"),
    };
    let code = format!("{keyword}{} ={value}", tokens.word(name));
    Some(tokens.rewrite_part(at..tokens.expression_from(end).end, at..end, code, reason))
}

/// `set x = 1` at the top level, or `set x;`
fn local(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    if tokens.word(at) == ";" && tokens.before(at.checked_sub(1)?) == "set" {
        let code = format!("set {} = none()", tokens.before(at));
        return Some(tokens.rewrite(at - 2..at, code, "a local needs a value"));
    }
    let is_assignment = tokens.word(at) == "set" && tokens.word(at + 2) == "=";
    let (code, reason) = (tokens.code(at + 1..at + 3), "to assign a root variable");
    (is_assignment && !is_nested(tokens, at)).then(|| {
        tokens.rewrite_part(
            at..tokens.expression_from(at + 3).end,
            at..at + 3,
            code,
            reason,
        )
    })
}

/// `if(c, a, b)`, as in a spreadsheet and in Expr before V4
fn if_call(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_call = tokens.word(at) == "if" && tokens.word(at + 1) == "(";
    let advice = match &is_call.then(|| tokens.items(at + 1))??[..] {
        [condition, action] => {
            let [condition, action] = [condition, action].map(|it| tokens.code(it.clone()));
            let code = format!("if({condition}) {{ {action}; }}");
            tokens.rewrite(at..tokens.partner(at + 1)? + 1, code, "")
        }
        _ => FOREIGN_NAMES.advise(tokens, at, "")?,
    };
    Some(advice.because("`if` is no function"))
}

/// `if x > 1 {`, `while x > 1:`, `else:` or `elif`
fn header(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let keyword = match tokens.word(at) {
        "elif" | "elseif" | "elsif" => "else if",
        word @ ("if" | "while" | "else") => word,
        _ => return None,
    };
    let condition = tokens.expression_from(at + 1);
    let bare = tokens.unbracketed(condition.clone());
    let is_own = keyword == tokens.word(at) && (bare != condition || keyword == "else");
    let close = tokens
        .partner(at + 1)
        .filter(|_| tokens.word(at + 1) == "(");
    let is_followed_by_statement = close.is_some_and(|close| tokens.is_name(close + 1));
    match tokens.word(condition.end) {
        ":" if condition.is_empty() == (keyword == "else") => {}
        // A condition in parentheses may be followed by a statement that has a block of its own.
        "{" if !is_own && (keyword == "else if" || !is_followed_by_statement) => {}
        _ => return None,
    }
    let body = Body::at(tokens, at, condition.end)?;
    let code = match keyword {
        "else" => format!("else {}", body.braced(tokens, "")),
        _ => format!(
            "{keyword}({}) {}",
            tokens.code(bare),
            body.braced(tokens, "")
        ),
    };
    Some(tokens.rewrite(at..body.end, code, ""))
}

/// `for(x in a)`, or `for i in range(n):`
fn for_each(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let ForEach {
        variable,
        items,
        end,
    } = ForEach::at(tokens, at)?;
    let body = Body::at(tokens, at, end)?;
    let (counter, [from, limit, step], first) = match counted_range(tokens, items.clone()) {
        Some(bounds) => (variable.to_owned(), bounds, String::new()),
        None => {
            let is_unused = |name: &String| tokens.all().all(|at| tokens.word(at) != name);
            let counters = ["i", "j", "k"].map(String::from).into_iter();
            let counter = counters
                .chain([format!("{variable}_index")])
                .find(is_unused)?;
            let keys = if is_map(tokens, tokens.code(items.clone())) {
                ".keys()"
            } else {
                ""
            };
            let items = tokens.as_operand(items) + keys;
            let first = format!("set {variable} = {items}.get({counter});");
            (
                counter,
                ["0".into(), format!("{items}.size()"), "1".into()],
                first,
            )
        }
    };
    let sign = if step.starts_with('-') { ">" } else { "<" };
    let step = if step == "1" {
        "++".into()
    } else {
        format!(" += {step}")
    };
    let header = format!("for(set {counter} = {from}; {counter} {sign} {limit}; {counter}{step})");
    let code = format!("{header} {}", body.braced(tokens, &first));
    Some(tokens.rewrite(at..body.end, code, "a `for` loop counts"))
}

/// The start, the limit and the step of `range(..)` or `a..b`.
fn counted_range(tokens: &Tokens<'_>, items: Range<usize>) -> Option<[String; 3]> {
    let parts = match tokens.word(items.start) {
        "range" => tokens.items(items.start + 1)?,
        _ => Some(tokens.split(items, "..")).filter(|parts| parts.len() == 2)?,
    };
    let parts: Vec<_> = parts.into_iter().map(|it| tokens.code(it)).collect();
    let bounds = match parts[..] {
        [limit] => ["0", limit, "1"],
        [from, limit] => [from, limit, "1"],
        [from, limit, step] => [from, limit, step],
        _ => return None,
    };
    Some(bounds.map(String::from))
}

/// The code of some tokens, with calls of `array` and `get` for the brackets among them.
fn without_brackets(tokens: &Tokens<'_>, part: Range<usize>) -> String {
    let spell = |at: usize| {
        let gap = if at == part.start { "" } else { tokens.gap(at) };
        match tokens.word(at) {
            "[" if tokens.is_suffix(at) => ".get(".to_owned(),
            "[" => format!("{gap}array("),
            "]" => format!("{gap})"),
            word => format!("{gap}{word}"),
        }
    };
    part.clone().map(spell).collect()
}

/// `[1, 2]`, `a[i]`, `a[i] = v`, `a[-1]` or `a[i:j]`
fn brackets(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let close = (tokens.word(at) == "[").then(|| tokens.partner(at))??;
    let (code, reason) = (
        |part| without_brackets(tokens, part),
        "there are no brackets",
    );
    if !tokens.is_suffix(at) {
        return Some(tokens.rewrite(at..close + 1, code(at..close + 1), reason));
    }
    let mut at = at;
    let mut close = close;
    // Of `m[i][j] = v`, it is the last index that is assigned.
    while tokens.word(close + 1) == "[" && tokens.is_suffix(close + 1) {
        (at, close) = (close + 1, tokens.partner(close + 1)?);
    }
    let owner = tokens.operand_before(at)?;
    let (start, owner) = (owner.start, code(owner));
    let position = |part: Range<usize>| match part.len() {
        0 => "0".to_owned(),
        2 if tokens.word(part.start) == "-" => {
            format!("{owner}.size() - {}", tokens.word(part.end - 1))
        }
        _ => code(part),
    };
    let (index, value) = (position(at + 1..close), tokens.expression_from(close + 2));
    let colon = tokens
        .find(at + 1..close, ":")
        .filter(|_| tokens.find(at + 1..close, "?").is_none());
    let (end, call) = match (colon, tokens.word(close + 1)) {
        (Some(colon), _) if colon + 1 == close => {
            (close + 1, format!("slice({})", position(at + 1..colon)))
        }
        (Some(colon), _) => {
            let bounds = [at + 1..colon, colon + 1..close].map(position);
            (close + 1, format!("slice({})", bounds.join(", ")))
        }
        (None, "=") => (value.end, format!("set({index}, {})", code(value))),
        (None, sign @ ("+=" | "-=" | "*=" | "/=" | "%=")) => {
            let new = format!(
                "{owner}.get({index}) {} {}",
                &sign[..1],
                tokens.as_operand(value.clone())
            );
            (value.end, format!("set({index}, {new})"))
        }
        (None, sign @ ("++" | "--")) => (
            close + 2,
            format!("set({index}, {owner}.get({index}) {} 1)", &sign[..1]),
        ),
        _ => (close + 1, format!("get({index})")),
    };
    Some(tokens.rewrite(start..end, format!("{owner}.{call}"), reason))
}

/// `{a: 1, 'b': 2}`
fn map_literal(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let pairs =
        (tokens.word(at) == "{" && tokens.word(at + 2) == ":").then(|| tokens.items(at))??;
    let entry = |pair: Range<usize>| {
        let (key, value) = (
            tokens.word(pair.start),
            without_brackets(tokens, pair.start + 2..pair.end),
        );
        let quote = if tokens.is_name(pair.start) { "'" } else { "" };
        let is_pair = tokens.word(pair.start + 1) == ":" && key != "else";
        is_pair.then(|| format!("{quote}{key}{quote}, {value}"))
    };
    let entries: Vec<_> = pairs.into_iter().map(entry).collect::<Option<_>>()?;
    let code = format!("map({})", entries.join(", "));
    Some(tokens.rewrite(at..tokens.partner(at)? + 1, code, "braces make a block"))
}

/// `this.x = 1`, or `m.x = 1` of a map
fn property_assignment(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_target = tokens.before(at) == "." && tokens.word(at + 1) == "=";
    let owner = is_target.then(|| tokens.operand_before(at - 1))??;
    let (name, value) = (tokens.word(at), tokens.expression_from(at + 2));
    let (whole, value) = (owner.start..value.end, tokens.code(value));
    let (code, reason) = match tokens.code(owner) {
        // A parameter of that name would hide the field.
        "this" if value == name => return None,
        "this" => (
            format!("{name} = {value}"),
            "a field is assigned by its bare name",
        ),
        owner => (
            format!("{owner}.set('{name}', {value})"),
            "only its own methods change an instance; for a map",
        ),
    };
    Some(tokens.rewrite(whole, code, reason))
}
