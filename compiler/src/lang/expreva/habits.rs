//! What Expreva has for the syntax of other languages.

use std::ops::Range;

use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::lang::expreva::{COMMENT, FOREIGN_NAMES};

use crate::lang::habits::constructs::{self, Body, Definition, ForEach};
use crate::lang::habits::{Habits, operators};

pub(super) static HABITS: Habits = Habits {
    comment: COMMENT,
    anywhere: &[
        |tokens, at| {
            (tokens.word(at) == "#").then(|| constructs::line_comment(tokens, at, COMMENT))
        },
        operators::radix_as_decimal,
        operators::decorated_number,
        operators::leading_point,
        operators::percentage,
        operators::leading_equals,
        operators::foreign_operator,
        operators::negation,
        operators::double_star,
        |tokens, at| {
            operators::shift(tokens, at, |is_left, a, n| match is_left {
                true => format!("{a} * 2 ^ {n}"),
                false => format!("floor({a} / 2 ^ {n})"),
            })
        },
        operators::bars,
        constructs::worded_conditional,
        definition,
        lambda,
        if_statement,
        for_each,
    ],
    at_fault: &[
        single_sign,
        trailing_point,
        prefix_step,
        factorial,
        index,
        tuple,
        last_return,
        comparison,
        product,
    ],
};

/// Statements need no separator, so `2 x` is no error, and `f(2 x)` may lack a comma.
fn product(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    operators::suffix(tokens, at).and_then(|_| operators::plain_product(tokens, at))
}

/// `a & b`, which joins text in a spreadsheet, or `a | b`
fn single_sign(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_text = tokens.is_string(at.wrapping_sub(1)) || tokens.is_string(at + 1);
    let (sign, reason) = match tokens.word(at) {
        "&" if is_text => ("+", "to join text"),
        "&" => ("&&", "there are no bit operations; for logic"),
        "|" => ("||", "there are no bit operations; for logic"),
        _ => return None,
    };
    Some(operators::respell(tokens, at, sign, reason))
}

/// `5.`, at what follows it
fn trailing_point(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let number = at.checked_sub(2).filter(|_| tokens.before(at) == ".")?;
    let is_number = tokens.is_number(number) && tokens.before(number) != ".";
    is_number.then(|| {
        tokens.rewrite(
            number..at,
            tokens.word(number),
            "a point needs a digit after it",
        )
    })
}

/// `++x`
fn prefix_step(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let sign = tokens.word(at);
    let is_step = matches!(sign, "++" | "--") && tokens.is_name(at + 1);
    let target = is_step.then(|| tokens.operand_from(at + 1))??;
    let code = format!("{}{sign}", tokens.code(target.clone()));
    Some(tokens.rewrite(
        at..target.end,
        code,
        &format!("`{sign}` follows its variable"),
    ))
}

/// `n!`
fn factorial(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_postfix =
        tokens.word(at) == "!" && !tokens.is_name(at + 1) && tokens.word(at + 1) != "(";
    let operand = is_postfix.then(|| tokens.operand_before(at))??;
    let limit = tokens.code(operand.clone());
    let code = format!("range(1, {limit} + 1)->reduce((a, b) => a * b, 1)");
    Some(tokens.rewrite(operand.start..at + 1, code, "there is no factorial"))
}

/// `f(xs[i])`, or `xs[i] = 1`
fn index(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let close = (tokens.word(at) == "[" && tokens.is_suffix(at)).then(|| tokens.partner(at))??;
    let owner = tokens.operand_before(at)?;
    let code = format!(
        "{}.({})",
        tokens.code(owner.clone()),
        tokens.code(at + 1..close)
    );
    let is_index = tokens.items(at)?.len() == 1 && tokens.find(at + 1..close, ":").is_none();
    is_index.then(|| {
        tokens.rewrite(
            owner.start..close + 1,
            code,
            "brackets make a list; to index",
        )
    })
}

/// `(1, 2)`, at its comma
fn tuple(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let open = tokens.expression_before(at).start.checked_sub(1)?;
    let is_group = tokens.word(at) == "," && tokens.word(open) == "(" && !tokens.is_suffix(open);
    let close = is_group.then(|| tokens.partner(open))??;
    let code = format!("[{}]", tokens.code(open + 1..close));
    Some(tokens.rewrite(open..close + 1, code, "for a list"))
}

/// `a + 1 = 5`, at its start
fn comparison(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let left = tokens.expression_from(at);
    let is_whole = tokens.expression_before(at).is_empty()
        && left.len() > 1
        && !tokens.code(left.clone()).contains('\n');
    let compares =
        is_whole && tokens.word(left.end) == "=" && operators::suffix(tokens, at).is_none();
    let whole = at..tokens.expression_from(left.end + 1).end;
    compares.then(|| tokens.rewrite_part(whole, left.end..left.end + 1, "==", "to compare"))
}

/// `return x`, where it ends a group
fn last_return(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let value = (tokens.word(at) == "return").then(|| tokens.expression_from(at + 1))?;
    let after = value.end + usize::from(tokens.word(value.end) == ";");
    let is_last = !value.is_empty() && matches!(tokens.word(after), ")" | "");
    let reason = "a function gives the value of its last statement";
    is_last.then(|| tokens.rewrite(at..value.end, tokens.code(value), reason))
}

/// Statements as one expression. There is none for a `return` before the last of them.
fn group(tokens: &Tokens<'_>, mut statements: Range<usize>) -> Option<String> {
    statements.end -= usize::from(!statements.is_empty() && tokens.before(statements.end) == ";");
    let code = match statements.clone().find(|&at| tokens.word(at) == "return") {
        None => tokens.code(statements.clone()).to_owned(),
        Some(at) if tokens.expression_from(at + 1).end != statements.end => return None,
        Some(at) if at == statements.start => return group(tokens, at + 1..statements.end),
        Some(at) => {
            let (before, value) = (
                tokens.code(statements.start..at),
                tokens.code(at + 1..statements.end),
            );
            format!("{before}{}{value}", tokens.gap(at))
        }
    };
    let is_one = !statements.is_empty() && tokens.expression_from(statements.start) == statements;
    Some(if is_one { code } else { format!("({code})") })
}

fn function(tokens: &Tokens<'_>, whole: Range<usize>, head: &str, body: Range<usize>) -> Advice {
    let end = if tokens.before(whole.end) == ";" {
        ";"
    } else {
        ""
    };
    match group(tokens, body) {
        Some(body) => tokens.rewrite(whole, format!("{head} => {body}{end}"), "for a function"),
        None => {
            Advice::words("a function is written with `=>`, and gives its last statement's value")
        }
    }
}

fn definition(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let it = Definition::at(tokens, at, "")?;
    let head = format!("{} = ({})", it.name, it.parameters);
    Some(function(tokens, it.whole, &head, it.body.inner))
}

/// `lambda x: x + 1`, or `x => { return x + 1 }`
fn lambda(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let (whole, parameters, mut body) = constructs::lambda(tokens, at)?;
    if tokens.word(at) != "lambda" {
        body = body.start + 1..body.end - 1;
        let has_return =
            tokens.before(body.start) == "{" && tokens.find(body.clone(), "return").is_some();
        has_return.then_some(())?;
    }
    Some(function(tokens, whole, &format!("({parameters})"), body))
}

/// `if(c, a, b)`, or a chain of `if (c) { a } else { b }`
fn if_statement(tokens: &Tokens<'_>, start: usize) -> Option<Advice> {
    let reason = "there is no `if`";
    if constructs::is_if_call(tokens, start) {
        return Some(FOREIGN_NAMES.advise(tokens, start, "")?.because(reason));
    }
    if tokens.word(start) != "if" || tokens.before(start) == "else" {
        return None;
    }
    let (mut code, mut at) = (String::new(), start);
    let branch = |header: usize, at: usize| {
        let body = matches!(tokens.word(at), "{" | ":").then(|| Body::at(tokens, header, at))??;
        let returns = body.inner.clone().any(|at| tokens.word(at) == "return");
        Some((group(tokens, body.inner).filter(|_| !returns)?, body.end))
    };
    while matches!(tokens.word(at), "if" | "elif") {
        let condition = tokens.expression_from(at + 1);
        let (then, end) = branch(at, condition.end)?;
        code += &format!("{} ? {then} : ", tokens.code(tokens.unbracketed(condition)));
        at = end + usize::from(tokens.word(end) == "else" && tokens.word(end + 1) == "if");
        if tokens.word(end) == "if" {
            break;
        }
    }
    let (otherwise, end) = match tokens.word(at) {
        "else" => branch(at, at + 1)?,
        _ => ("nil".to_owned(), at),
    };
    Some(tokens.rewrite(start..end, code + &otherwise, reason))
}

/// `for x in xs { .. }`
fn for_each(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let reason = "there are no loops";
    let Some(ForEach {
        variable,
        items,
        end,
    }) = ForEach::at(tokens, at)
    else {
        let is_loop = matches!(tokens.word(at), "for" | "while") && tokens.word(at + 1) == "(";
        return is_loop.then(|| FOREIGN_NAMES.advise(tokens, at, ""))?;
    };
    let body = Body::at(tokens, at, end)?;
    let code = format!(
        "{}->map({variable} => {})",
        tokens.as_operand(items),
        group(tokens, body.inner)?
    );
    Some(tokens.rewrite(at..body.end, code, reason))
}
