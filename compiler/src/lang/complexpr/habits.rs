//! What complexpr has for the syntax of other languages.

use std::ops::Range;

use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::lang::complexpr::{COMMENT, FOREIGN_NAMES};

use crate::lang::habits::constructs::{self, Body, Conditional, Definition, ForEach};
use crate::lang::habits::{Habits, operators};

pub(super) static HABITS: Habits = Habits {
    comment: COMMENT,
    anywhere: &[
        comment,
        number,
        operators::decorated_number,
        operators::leading_point,
        operators::percentage,
        operators::leading_equals,
        operators::foreign_operator,
        operators::negation,
        operators::double_star,
        |tokens, at| {
            operators::shift(tokens, at, |is_left, a, n| match is_left {
                true => format!("shl({a}, {n})"),
                false => format!("shr({a}, {n})"),
            })
        },
        |tokens, at| operators::typeset(tokens, at, "^"),
        |tokens, at| (tokens.word(at) == "π").then(|| FOREIGN_NAMES.advise(tokens, at, ""))?,
        operators::bars,
        operators::bare_call,
        |tokens, at| Some(Definition::at(tokens, at, "fn")?.braced(tokens, "fn")),
        lambda,
        declaration,
        conditional,
        colon_block,
        for_each,
        counting_loop,
        step,
    ],
    at_fault: &[
        string,
        update,
        bare_return,
        last_statement,
        leading_operand,
        bare_body,
        construction,
        fold,
        factorial,
        operators::plain_product,
    ],
};

fn comment(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    if let Some((whole, words)) = constructs::block_comment(tokens, at) {
        let code = format!("#{{{words}}}#");
        return Some(tokens.rewrite(whole, code, "a long comment stands in `#{ }#`"));
    }
    let is_prose = tokens.is_name(at + 1) && tokens.is_name(at + 2) && !tokens.starts_line(at + 2);
    let is_operator = tokens.before(at) == "\\"
        || tokens.follows_operand(at) && !tokens.starts_line(at) && !is_prose;
    (tokens.word(at) == "//" && !is_operator).then(|| constructs::line_comment(tokens, at, COMMENT))
}

/// `1e-4`, or Python's `2j`
fn number(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let word = tokens.word(at);
    let has_exponent = tokens.is_number(at) && word.contains(['e', 'E']);
    if has_exponent {
        let value = word.parse::<f64>().ok().filter(|value| value.is_finite())?;
        let point = if value.fract() == 0.0 { ".0" } else { "" };
        let code = format_args!("{value}{point}");
        return Some(tokens.rewrite(at..at + 1, code, "numbers have no exponent"));
    }
    let is_imaginary = operators::suffix(tokens, at)? == "j"
        && !(tokens.all())
            .any(|at| tokens.word(at) == "j" && matches!(tokens.before(at), "let" | "for"));
    is_imaginary
        .then(|| tokens.rewrite(at..at + 2, format!("{word}i"), "the imaginary unit is `i`"))
}

/// `'text'`
fn string(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let text = tokens.word(at).strip_prefix('\'')?.strip_suffix('\'')?;
    let is_character = text.chars().count() == 1 || text.starts_with('\\');
    let code = format!("\"{}\"", text.replace("\\\"", "\"").replace('"', "\\\""));
    (!is_character).then(|| tokens.rewrite(at..at + 1, code, "a String stands between `\"`"))
}

/// `x++` or `++x`
fn step(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let sign = matches!(tokens.word(at), "++" | "--").then(|| tokens.word(at))?;
    let (whole, target) = match (tokens.operand_before(at), tokens.operand_from(at + 1)) {
        (Some(target), None) => (target.start..at + 1, target),
        (None, Some(target)) if sign == "++" => (at..target.end, target),
        _ => return None,
    };
    let reason = format!("there is no `{sign}`");
    let code = format!("{} {}= 1", tokens.code(target), &sign[..1]);
    // An assignment has no value to give.
    Some(
        match matches!(tokens.before(whole.start), "" | ";" | "{" | "}") {
            true => tokens.rewrite(whole, code, &reason),
            false => Advice::words(format!("{reason}: use `{code};` as a statement of its own")),
        },
    )
}

/// `a &= b`, at its `=`
fn update(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let sign = tokens.before(at);
    let is_update = tokens.word(at) == "=" && matches!(sign, "&" | "|");
    let target = is_update.then(|| tokens.operand_before(at - 1))??;
    let value = tokens.expression_from(at + 1);
    let (whole, target) = (target.start..value.end, tokens.code(target));
    let code = format!("{target} = {target} {sign} {}", tokens.as_operand(value));
    Some(tokens.rewrite(whole, code, &format!("there is no `{sign}=`")))
}

/// `n!`
fn factorial(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let operand = (tokens.word(at) == "!").then(|| tokens.operand_before(at))??;
    let code = format!("1..={} |/ 1, \\*", tokens.code(operand.clone()));
    Some(tokens.rewrite_operand(operand.start..at + 1, code, "there is no factorial"))
}

/// `var x = 1`
fn declaration(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let name = constructs::declared_name(tokens, at)?;
    let is_foreign = tokens.code(at..name) != "let" && tokens.before(at) != "(";
    let code = format_args!("let {}", tokens.word(name));
    let end = match tokens.word(name + 1) {
        "=" => tokens.expression_from(name + 2).end,
        _ => name + 1,
    };
    is_foreign.then(|| tokens.rewrite_part(at..end, at..name + 1, code, "to declare a variable"))
}

fn lambda(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let reason = "a function starts with `fn`";
    if tokens.word(at) == "function" && tokens.word(at + 1) == "(" {
        let end = tokens.partner(at + 1)? + 1;
        let code = format!("fn{}", tokens.code(at + 1..end));
        return (tokens.word(end) == "{").then(|| tokens.rewrite(at..end, code, reason));
    }
    let (whole, parameters, body) = constructs::lambda(tokens, at)?;
    let code = match tokens.word(body.start) {
        "{" => format!("fn({parameters}) {}", tokens.code(body)),
        _ => format!("fn({parameters}) ({})", tokens.code(body)),
    };
    Some(tokens.rewrite(whole, code, reason))
}

/// `c ? a : b`, and its other spellings. `c && a || b` would not do, since `a` may be false.
fn conditional(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let reason = "only the statement `if` chooses";
    if constructs::is_if_call(tokens, at) {
        return Some(FOREIGN_NAMES.advise(tokens, at, "")?.because(reason));
    }
    let found = Conditional::signed(tokens, at).or_else(|| Conditional::worded(tokens, at));
    let found = found.or_else(|| Conditional::braced(tokens, at));
    let Conditional {
        whole,
        condition,
        then,
        otherwise,
    } = found?;
    let choice = |action: &str| {
        format!("if {condition} {{ {action}{then}; }} else {{ {action}{otherwise}; }}")
    };
    let word = |back| tokens.word(whole.start.wrapping_sub(back));
    let starts_statement =
        |back: usize| back <= whole.start && matches!(word(back + 1), "" | ";" | "{" | "}");
    let name = word(2);
    let (lead, code) = match word(1) {
        _ if tokens.word(whole.end) != ";" => (None, String::new()),
        "return" if starts_statement(1) => (Some(1), choice("return ")),
        "=" if starts_statement(2) => (Some(2), choice(&format!("{name} = "))),
        // A declaration must not hide a variable that its value reads.
        "=" if word(3) == "let" && whole.clone().all(|at| tokens.word(at) != name) => (
            Some(3),
            format!("let {name}; {}", choice(&format!("{name} = "))),
        ),
        _ => (None, String::new()),
    };
    Some(match lead {
        Some(lead) => tokens.rewrite(whole.start - lead..whole.end + 1, code, reason),
        None => tokens.rewrite(
            whole,
            format!("(fn() {{ {} }})()", choice("return ")),
            reason,
        ),
    })
}

/// Python's `if x:` or `else:`
fn colon_block(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_header = matches!(tokens.word(at), "if" | "elif" | "else" | "while");
    let colon = is_header.then(|| tokens.expression_from(at + 1).end)?;
    let is_step = tokens.find(at..colon, "..").is_some();
    let body = (tokens.word(colon) == ":" && !is_step).then(|| Body::at(tokens, at, colon))??;
    let code = format!("{} {}", tokens.code(at..colon), body.braced(tokens, ""));
    Some(tokens.rewrite(at..body.end, code, "a block stands in braces"))
}

/// `for (x of xs)`, or Python's `for x in xs:`
fn for_each(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let ForEach {
        variable,
        items,
        end,
    } = ForEach::at(tokens, at)?;
    let has_colon = tokens.word(end) == ":" && tokens.find(items.clone(), "..").is_none();
    let is_own =
        tokens.word(at) == "for" && tokens.word(at + 1) == variable && tokens.word(at + 2) != "of";
    let body = (has_colon || !is_own).then(|| Body::at(tokens, at, end))??;
    let range = (tokens.word(items.start) == "range")
        .then(|| FOREIGN_NAMES.advise(tokens, items.start, ""));
    let range = range.flatten().and_then(|advice| advice.edit);
    let items = range.map_or(tokens.code(items).to_owned(), |(_, code)| code);
    let code = format!("for {variable}: {items} {}", body.braced(tokens, ""));
    Some(tokens.rewrite(at..body.end, code, ""))
}

/// `for (let i = 0; i < n; i++)`
fn counting_loop(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let close = (tokens.code(at..at + 1) == "for" && tokens.word(at + 1) == "(")
        .then(|| tokens.partner(at + 1))??;
    let [start, test, step] = <[_; 3]>::try_from(tokens.split(at + 2..close, ";")).ok()?;
    let sign = tokens.find(start.clone(), "=")?;
    let counter = tokens.before(sign);
    let steps: Vec<_> = step
        .map(|at| tokens.word(at))
        .filter(|word| *word != counter)
        .collect();
    let dots = match tokens.word(test.start + 1) {
        _ if tokens.word(test.start) != counter => None,
        _ if !matches!(steps[..], ["++"] | ["+=", "1"] | ["=", "+", "1"]) => None,
        _ if tokens.find(test.clone(), "&&").is_some() => None,
        "<" => Some(".."),
        "<=" => Some("..="),
        _ => None,
    };
    let Some(dots) = dots else {
        return Some(Advice::words(
            "`for` goes through a range or a List: use `while` here",
        ));
    };
    let [from, limit] =
        [sign + 1..start.end, test.start + 2..test.end].map(|it| tokens.as_operand(it));
    let body = Body::at(tokens, at, close + 1)?;
    let code = format!(
        "for {counter}: {from}{dots}{limit} {}",
        body.braced(tokens, "")
    );
    Some(tokens.rewrite(at..body.end, code, "`for` goes through a range"))
}

fn bare_return(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_bare = tokens.before(at) == "return" && tokens.word(at) == ";";
    is_bare.then(|| tokens.rewrite(at - 1..at + 1, "return nil;", ""))
}

/// A block that ends without `;`. Where it ends a function, its value was meant to be the result.
fn last_statement(tokens: &Tokens<'_>, close: usize) -> Option<Advice> {
    let open = (tokens.word(close) == "}").then(|| tokens.partner(close))??;
    let ends_statement = |&at: &usize| match tokens.word(at) {
        ";" => true,
        "{" => !matches!(tokens.before(at), "~" | "=" | "return"),
        _ => false,
    };
    let previous = tokens
        .outermost(open + 1..close)
        .filter(ends_statement)
        .last();
    let start = previous.map_or(open, |at| tokens.partner(at).unwrap_or(at)) + 1;
    let is_ended = tokens.follows_operand(close) || matches!(tokens.before(close), "}");
    if start == close || !is_ended || tokens.word(start + 1) == ":" || tokens.before(open) == "~" {
        return None;
    }
    let is_value = tokens.expression_from(start).end == close
        && !matches!(tokens.word(start), "break" | "continue");
    let code = tokens.code(start..close);
    Some(match is_value && ends_function(tokens, open..close) {
        true => tokens.rewrite(
            start..close,
            format!("return {code};"),
            "a block gives no value",
        ),
        false => tokens.rewrite(
            start..close,
            format!("{code};"),
            "every statement ends with `;`",
        ),
    })
}

/// Whether the block between these braces is a function's body, or a branch of its last statement.
fn ends_function(tokens: &Tokens<'_>, braces: Range<usize>) -> bool {
    let Range {
        start: mut open,
        end: mut close,
    } = braces;
    loop {
        let header = tokens.expression_before(open).start;
        let parameters = tokens.partner(open.wrapping_sub(1)).unwrap_or(0);
        if tokens.before(parameters) == "fn" || tokens.before(parameters.wrapping_sub(1)) == "fn" {
            return true;
        }
        if !matches!(tokens.before(header), "if" | "elif" | "else") {
            return false;
        }
        while matches!(tokens.word(close + 1), "elif" | "else") {
            let next = tokens.find(close + 1..tokens.all().end, "{");
            close = next
                .and_then(|open| tokens.partner(open))
                .unwrap_or(tokens.all().end);
        }
        close += 1;
        match tokens.partner(close).filter(|_| tokens.word(close) == "}") {
            Some(outer) => open = outer,
            None => return false,
        }
    }
}

/// A Map or an anonymous function that starts a statement
fn leading_operand(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let (start, last, reason) = match (tokens.before(at), tokens.word(at)) {
        ("" | ";" | "{" | "}", "{") if tokens.word(at + 2) == ":" => (at, at, "to make a Map"),
        ("fn", "(") => (at - 1, tokens.partner(at)? + 1, "for an anonymous function"),
        _ => return None,
    };
    let whole = start..tokens.partner(last)? + 1;
    Some(tokens.rewrite(whole.clone(), format!("({})", tokens.code(whole)), reason))
}

/// `fn f(x) x + 1;`
fn bare_body(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let open = (tokens.before(at) == ")").then(|| tokens.partner(at - 1))??;
    let is_function = tokens.before(open) == "fn" || tokens.before(open.checked_sub(1)?) == "fn";
    let body = tokens.expression_from(at);
    let code = format!("({})", tokens.code(body.clone()));
    (is_function && !body.is_empty())
        .then(|| tokens.rewrite(body, code, "a body stands in brackets"))
}

/// `Point{1, 2}`
fn construction(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let name = tokens.before(at);
    let is_struct = |at| tokens.word(at) == name && tokens.before(at) == "struct";
    let is_made =
        tokens.word(at) == "{" && tokens.word(at + 2) != ":" && tokens.all().any(is_struct);
    let end = is_made.then(|| tokens.partner(at))?? + 1;
    let code = format!("{name}~{}", tokens.code(at..end));
    Some(tokens.rewrite(at - 1..end, code, "to make a struct"))
}

/// `xs |/ f`, at what follows it
fn fold(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let pipe = tokens.find_last(tokens.expression_before(at), "|/")?;
    let is_last = tokens.expression_from(at).is_empty() && tokens.word(at) != "," && pipe + 1 < at;
    let code = format!("|// {}", tokens.code(pipe + 1..at));
    is_last.then(|| {
        tokens.rewrite_part(
            tokens.expression_before(at),
            pipe..at,
            code,
            "to fold with no initial value",
        )
    })
}
