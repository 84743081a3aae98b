//! Foreign ways to write numbers and operators.

use exprc_runtime::advice::{Advice, Tokens};

/// The letters that touch the number at `at`, as in `3x` or `0x1F`.
pub fn suffix<'a>(tokens: &Tokens<'a>, at: usize) -> Option<&'a str> {
    let touches = tokens.is_name(at + 1) && tokens.gap(at + 1).is_empty();
    (tokens.is_number(at) && touches).then(|| tokens.word(at + 1))
}

/// The radix and the digits of `0x1F`, `0o17` or `0b101`.
pub fn radix_literal<'a>(tokens: &Tokens<'a>, at: usize) -> Option<(u32, &'a str)> {
    let (mark, digits) = suffix(tokens, at)?.split_at(1);
    let radix = match mark {
        "x" | "X" => 16,
        "o" | "O" => 8,
        "b" | "B" => 2,
        _ => return None,
    };
    let is_number = !digits.is_empty() && digits.chars().all(|it| it.is_digit(radix));
    (tokens.word(at) == "0" && is_number).then_some((radix, digits))
}

/// `0x1F`
pub fn radix_as_decimal(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let (radix, digits) = radix_literal(tokens, at)?;
    let number = u64::from_str_radix(digits, radix).ok()?;
    Some(tokens.rewrite(at..at + 2, number, "numbers are decimal"))
}

/// `1_000`, or C's `1.5f`
pub fn decorated_number(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let (number, suffix) = (tokens.word(at), suffix(tokens, at)?);
    if suffix == "f" && number.contains('.') {
        let is_variable = tokens.text().contains("f =");
        return (!is_variable)
            .then(|| tokens.rewrite(at..at + 2, number, "numbers have no suffix"));
    }
    let digits = format!("{number}{}", suffix.strip_prefix('_')?.replace('_', ""));
    let reason = "numbers have no separators";
    (digits.parse::<f64>().is_ok()).then(|| tokens.rewrite(at..at + 2, digits, reason))
}

/// `.5`
pub fn leading_point(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let code = format_args!("0{}", tokens.word(at));
    let lacks_digit = tokens.is_number(at) && tokens.word(at).starts_with('.');
    lacks_digit.then(|| tokens.rewrite(at..at + 1, code, "a number starts with a digit"))
}

/// A spreadsheet's `15%`
pub fn percentage(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let is_postfix = tokens.word(at) == "%" && tokens.operand_from(at + 1).is_none();
    let number = tokens
        .before(at)
        .parse::<f64>()
        .ok()
        .filter(|_| is_postfix)?;
    let fraction: f64 = format!("{number}e-2").parse().ok()?;
    let point = if fraction.fract() == 0.0 { ".0" } else { "" };
    let code = format_args!("{fraction}{point}");
    Some(tokens.rewrite(at - 1..at + 1, code, "`%` is the remainder"))
}

/// A spreadsheet's `=a + b`
pub fn leading_equals(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let formula = tokens.expression_from(1);
    let is_formula = at == 0 && tokens.word(at) == "=" && !formula.is_empty();
    let code = tokens.code(formula.clone());
    is_formula.then(|| tokens.rewrite(0..formula.end, code, "a formula starts without `=`"))
}

/// `3x`, `2(x + 1)` or `2 pi r`, from the second factor or from a number that touches it. It mends
/// the rest of the expression too, in which `spell` gives the code of each token.
pub fn product<'a>(
    tokens: &Tokens<'a>,
    at: usize,
    spell: impl Fn(usize) -> &'a str,
) -> Option<Advice> {
    let second = at + usize::from(suffix(tokens, at).is_some());
    let first = tokens
        .operand_before(second)
        .filter(|_| starts_factor(tokens, second))?;
    let mut whole = tokens.expression_before(first.start).start..tokens.expression_from(second).end;
    if (whole.start..first.start).all(|at| spell(at) == tokens.word(at)) {
        whole.start = first.start;
    }
    // Two words are as likely to lack a comma, or to be a statement of some other language.
    let before = tokens.before(first.start);
    let is_in_list =
        matches!(before, "," | "[") || before == "(" && tokens.is_suffix(first.start - 1);
    let is_first = tokens.starts_line(first.start) || matches!(before, ";" | "{");
    let is_command = is_first && tokens.code(first).len() > 2;
    if tokens.is_name(second - 1) && (is_in_list || is_command) || tokens.word(whole.end) == "=" {
        return None;
    }
    let is_call = |at: usize| {
        let follows_call = tokens
            .partner(at - 1)
            .is_some_and(|open| tokens.is_suffix(open));
        tokens.word(at) == "(" && (tokens.is_name(at - 1) || follows_call)
    };
    let mut code = spell(whole.start).to_owned();
    for at in whole.start + 1..whole.end {
        let lacks_sign = at == second || starts_factor(tokens, at) && !is_call(at);
        code += if lacks_sign { " * " } else { tokens.gap(at) };
        code += spell(at);
    }
    Some(tokens.rewrite(whole, code, "a product needs its `*`"))
}

/// Whether other notations apply this function without parentheses.
fn is_applied_bare(name: &str) -> bool {
    matches!(
        name,
        "print" | "println" | "sqrt" | "exp" | "ln" | "log" | "sin" | "cos" | "tan"
    )
}

/// `sin 2x`, or `print "text"`
pub fn bare_call(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let name = tokens.word(at);
    let is_bare = tokens.follows_operand(at + 2) && !tokens.starts_line(at + 1);
    if !is_applied_bare(name) || !is_bare || matches!(tokens.word(at + 1), ")" | "]") {
        return None;
    }
    let end = match name.starts_with("print") {
        true => tokens.expression_from(at + 1).end,
        false => {
            tokens
                .operand_from(at + 1 + usize::from(suffix(tokens, at + 1).is_some()))?
                .end
        }
    };
    let code = format_args!("{name}({})", tokens.code(at + 1..end));
    Some(tokens.rewrite(at..end, code, "a call needs parentheses"))
}

/// Whether an operand starts at `at`, right after another.
fn starts_factor(tokens: &Tokens<'_>, at: usize) -> bool {
    let is_other = |word| {
        matches!(
            word,
            "print" | "println" | "AND" | "OR" | "MOD" | "NOT" | "is" | "new"
        )
    };
    let is_factor = tokens.word(at) == "("
        || tokens.is_name(at)
        || tokens.is_number(at) && tokens.before(at) == ")";
    let is_number = tokens.before(at) == "0" || tokens.word(at).starts_with('_');
    let is_beside =
        tokens.follows_operand(at) && !tokens.is_string(at - 1) && !tokens.starts_line(at);
    is_factor
        && is_beside
        && !is_number
        && !is_other(tokens.word(at))
        && !is_other(tokens.before(at))
        && !is_applied_bare(tokens.before(at))
}

/// A [`product`] whose tokens stay as they are.
pub fn plain_product(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    product(tokens, at, |at| tokens.word(at))
}

/// Advice to write `sign` for the operator at `at`.
pub fn respell(tokens: &Tokens<'_>, at: usize, sign: &str, reason: &str) -> Advice {
    let whole = tokens.expression_before(at).start..tokens.expression_from(at + 1).end;
    tokens.rewrite_part(whole, at..at + 1, sign, reason)
}

/// `and`, `mod`, `===`, `<>` and their like
pub fn foreign_operator(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let word = tokens.word(at);
    let sign = match word {
        "and" | "AND" => "&&",
        "or" | "OR" => "||",
        "mod" | "MOD" => "%",
        "is" if tokens.word(at + 1) != "not" => "==",
        "===" => "==",
        "!==" | "<>" | "≠" => "!=",
        "≤" => "<=",
        "≥" => ">=",
        "×" | "·" | "⋅" => "*",
        "÷" => "/",
        ":=" => "=",
        _ => return None,
    };
    let reason = format!("there is no operator `{word}`");
    let is_infix = tokens.follows_operand(at) && !tokens.starts_line(at);
    is_infix.then(|| respell(tokens, at, sign, &reason))
}

/// `not a > b`, where the word binds more loosely than `!` does
pub fn negation(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    if !matches!(tokens.word(at), "not" | "NOT") || tokens.before(at) == "." {
        return None;
    }
    let reason = format!("there is no operator `{}`", tokens.word(at));
    if tokens.before(at) == "is" {
        return Some(tokens.rewrite(at - 1..at + 1, "!=", &reason));
    }
    tokens.operand_from(at + 1)?;
    let rest = tokens.expression_from(at + 1);
    let is_looser = |&at: &usize| {
        matches!(
            tokens.word(at),
            "and" | "AND" | "or" | "OR" | "&&" | "||" | "?"
        )
    };
    let end = tokens
        .outermost(rest.clone())
        .find(is_looser)
        .unwrap_or(rest.end);
    let code = format!("!{}", tokens.as_operand(at + 1..end));
    Some(tokens.rewrite(at..end, code, &reason))
}

/// `a ** b`, in a language whose power is `^` and binds more loosely than a sign
pub fn double_star(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let base = (tokens.word(at) == "**").then(|| tokens.operand_before(at))??;
    let (mut code, mut end, mut open) = (tokens.code(base.clone()).to_owned(), at, 0);
    while tokens.word(end) == "**" {
        let exponent = tokens.operand_from(end + 1)?;
        end = exponent.end;
        code += &match tokens.code(exponent).split_at_checked(1) {
            Some(("-", unsigned)) if tokens.word(end) == "**" => {
                open += 1;
                format!(" ^ -({unsigned}")
            }
            Some((first, rest)) => format!(" ^ {first}{rest}"),
            None => return None,
        };
    }
    code += &")".repeat(open);
    let reason = "the operator of powers is `^`";
    Some(
        match tokens.before(base.start) == "-" && !tokens.follows_operand(base.start - 1) {
            true => tokens.rewrite(base.start - 1..end, format!("-({code})"), reason),
            false => tokens.rewrite(base.start..end, code, reason),
        },
    )
}

/// `a << n` or `a >> n`. `write` gives the code for the operands, and is told if it goes left.
pub fn shift(
    tokens: &Tokens<'_>,
    at: usize,
    write: fn(bool, &str, &str) -> String,
) -> Option<Advice> {
    let is_left = match tokens.word(at) {
        "<<" => true,
        ">>" => false,
        _ => return None,
    };
    let is_arithmetic = |word| matches!(word, "+" | "-" | "*" | "/" | "%");
    let (mut left, mut right) = (tokens.operand_before(at)?, tokens.operand_from(at + 1)?);
    while is_arithmetic(tokens.before(left.start)) {
        let more = tokens.operand_before(left.start - 1);
        left.start = more.map_or(left.start - 1, |more| more.start);
    }
    while is_arithmetic(tokens.word(right.end)) {
        right.end = tokens.operand_from(right.end + 1)?.end;
    }
    let whole = left.start..right.end;
    let code = write(is_left, &tokens.as_operand(left), &tokens.as_operand(right));
    Some(tokens.rewrite(whole, code, "there are no shift operators"))
}

/// A textbook's `x²` or `√x`, for a language whose operator of powers is `power`
pub fn typeset(tokens: &Tokens<'_>, at: usize, power: &str) -> Option<Advice> {
    let exponent = match tokens.word(at) {
        "²" => 2,
        "³" => 3,
        "√" => {
            let operand = tokens.operand_from(at + 1)?;
            let code = format!("sqrt({})", tokens.code(tokens.unbracketed(operand.clone())));
            return Some(tokens.rewrite(at..operand.end, code, ""));
        }
        _ => return None,
    };
    let base = tokens.operand_before(at)?;
    let code = format!("{} {power} {exponent}", tokens.code(base.clone()));
    // In some of the languages a sign binds tighter than a power.
    Some(
        match tokens.before(base.start) == "-" && !tokens.follows_operand(base.start - 1) {
            true => tokens.rewrite(base.start - 1..at + 1, format!("-({code})"), ""),
            false => tokens.rewrite(base.start..at + 1, code, ""),
        },
    )
}

/// A textbook's `|x|`
pub fn bars(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let opens = tokens.word(at) == "|" && !tokens.follows_operand(at);
    let close = opens.then(|| tokens.find(tokens.expression_from(at + 1), "|"))??;
    // Rust's closures start so too.
    let is_closure = tokens.is_name(close + 1) || tokens.word(close + 1) == "{";
    let code = format_args!("abs({})", tokens.code(at + 1..close));
    (!is_closure).then(|| tokens.rewrite(at..close + 1, code, ""))
}
