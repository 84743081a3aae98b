//! The errors for what `math`'s sources read in different ways. Each hint gives the spellings that
//! the writer may have meant.

use exprc_runtime::diagnostic::{Diagnostic, Fix};
use exprc_runtime::source::{FileId, Span};

/// Adds the hint to write `code` in the place of `span`, and its fix.
pub(super) fn rewrite(error: Diagnostic, span: Span, code: &str) -> Diagnostic {
    let hint = format!("write `{code}`");
    error.with_hint(hint).with_fix(Fix::replace(span, code))
}

/// The source text that refusals quote.
#[derive(Clone, Copy)]
pub(super) struct Refusals<'a>(pub &'a str);

impl<'a> Refusals<'a> {
    pub fn code(self, span: Span) -> &'a str {
        &self.0[span.range()]
    }

    /// An error at `whole`, with a fix for each reading. `examples` stand in for long code.
    fn either(
        self,
        message: &str,
        whole: Span,
        fixes: [Fix; 2],
        examples: [&str; 2],
    ) -> Diagnostic {
        let [first, second] = match fixes.each_ref().map(|fix| fix.quote(self.0, whole)) {
            [Some(first), Some(second)] => [first, second],
            _ => examples.map(String::from),
        };
        let error = Diagnostic::error(message).at(whole);
        let error = error.with_hint(format!("write `{first}` or `{second}`"));
        fixes.into_iter().fold(error, Diagnostic::with_fix)
    }

    /// `1/2x` or `e^2x`: `operation` is followed by the `factor`, and ends with `operand`.
    pub fn after_operand(
        self,
        sign: &str,
        operation: Span,
        operand: Span,
        factor: Span,
    ) -> Diagnostic {
        let gap = Span {
            start: operation.end,
            end: factor.start,
            ..factor
        };
        let outside = Fix::insert(operation, "(").and(Fix::replace(gap, ") * "));
        let open = match self.code(operand) {
            "²" => Fix::replace(operand, "^(2"),
            "³" => Fix::replace(operand, "^(3"),
            _ => Fix::insert(operand, "("),
        };
        let inside = open
            .and(Fix::replace(gap, " * "))
            .and(Fix::append(factor, ")"));
        let (part, examples) = match sign {
            "^" => ("exponent", ["(a^b) * c", "a^(b * c)"]),
            _ => ("divisor", ["(a / b) * c", "a / (b * c)"]),
        };
        let message = format!("this factor may or may not be part of the {part}");
        self.either(&message, operation.to(factor), [outside, inside], examples)
    }

    /// Puts first, in the `error` for `sin^2(x)`, the reading that textbooks mean.
    pub fn function_power(
        self,
        mut error: Diagnostic,
        function: Span,
        power: Span,
        argument: Span,
    ) -> Diagnostic {
        let exponent = &self.0[function.range().end..power.range().end];
        let [open, close] = match self.code(argument).starts_with(['(', '[']) {
            true => ["", ""],
            false => ["(", ")"],
        };
        let between = Span {
            start: function.end,
            end: argument.start,
            ..function
        };
        let fix =
            Fix::replace(between, open).and(Fix::append(argument, [close, exponent].concat()));
        let code = fix.quote(self.0, function.to(argument));
        let code = code.as_deref().unwrap_or("f(x)^2");
        // `sin^-1` is more often the inverse than the reciprocal.
        if exponent.contains(['-', '−']) {
            let hint = format!("for the inverse, call `asin` or its like; for a power, `{code}`");
            error.hints.insert(0, hint);
        } else {
            let hint = format!("for a power of the function, write `{code}`");
            error.hints.insert(0, hint);
            error.fixes.insert(0, fix);
        }
        error
    }

    /// `x 2` or `1 000`.
    pub fn number_as_factor(self, left: Span, number: Span) -> Diagnostic {
        let gap = Span {
            start: left.end,
            end: number.start,
            ..left
        };
        let word = self.code(left).to_ascii_lowercase();
        if matches!(word.as_str(), "and" | "or" | "not") {
            let error = Diagnostic::error("this operator is written in small letters");
            return rewrite(error.at(left), left, &word);
        }
        let fixes = [Fix::replace(gap, " * "), Fix::replace(gap, "")];
        let message = "a number cannot be the right side of a product without a sign";
        let ends_in_word = self.code(left).ends_with(|it: char| it.is_alphanumeric());
        if ends_in_word && gap.start < gap.end {
            return self.either(message, left.to(number), fixes, ["a * 2", "a2"]);
        }
        let [product, _] = fixes;
        let error = Diagnostic::error(message).at(number);
        error
            .with_hint("for a product, put `*` before it")
            .with_fix(product)
    }

    /// `sin x`
    pub fn without_brackets(self, function: Span, argument: Span) -> Diagnostic {
        let (name, whole) = (self.code(function), function.to(argument));
        let gap = Span {
            start: function.end,
            end: argument.start,
            ..whole
        };
        if name.eq_ignore_ascii_case("mod") {
            let error = Diagnostic::error(format!("`{name}` is a function, not an operator"));
            let error = error.at(function).with_hint("write `a % b` or `mod(a, b)`");
            return error.with_fix(Fix::replace(function, "%"));
        }
        let call = Fix::replace(gap, "(").and(Fix::append(argument, ")"));
        let message = format!("the function `{name}` needs brackets around its argument");
        let fixes = [call, Fix::replace(gap, " * ")];
        self.either(&message, whole, fixes, ["f(x)", "f * x"])
    }

    /// `x(y + 1)` or `x[0]`, where `call` is the `name` and the bracket. `guess` is a function with
    /// a like name.
    pub fn no_function(
        self,
        name: Span,
        call: Span,
        is_factor: bool,
        guess: Option<&str>,
    ) -> Diagnostic {
        let message = format!("there is no function `{}`", self.code(name));
        let mut error = Diagnostic::error(message).at(name);
        if let Some(guess) = guess {
            let hint = format!("did you mean `{guess}`?");
            error = error.with_hint(hint).with_fix(Fix::replace(name, guess));
        }
        let rest = &self.0[name.range().end..];
        if guess.is_none() && rest.starts_with('[') {
            error = error.with_hint("there is no indexing: each variable is one number");
        }
        if !is_factor {
            return error;
        }
        let product = Fix::append(name, if rest.starts_with(' ') { " *" } else { " * " });
        let code = product.quote(self.0, call);
        let hint = format!(
            "for a product, write `{}`",
            code.as_deref().unwrap_or("a * (b)")
        );
        error.with_hint(hint).with_fix(product)
    }

    /// `LOG(x)`
    pub fn capital_log(self, name: Span, call: Span) -> Diagnostic {
        let fixes = ["log10", "ln"].map(|meant| Fix::replace(name, meant));
        let message = "`LOG` is to base 10 in spreadsheets, and natural elsewhere";
        self.either(message, call, fixes, ["log10(x)", "ln(x)"])
    }

    /// `a & b`, `a | b` or `~a`, where the `operand` is a number.
    pub fn bits(self, sign: &str, operand: Span) -> Diagnostic {
        let word = match sign {
            "&" => "and",
            "|" => "or",
            _ => "not",
        };
        let message = format!("`{sign}` takes only booleans, since elsewhere it works on bits");
        let hint = format!("for logic on numbers, write `{word}`; there are no operations on bits");
        let error = Diagnostic::error(message).with_label(operand, "this is a number");
        error.with_hint(hint)
    }

    /// The first `//` outside a name or a `#` comment, which in numexpr would be a division.
    pub fn floor_division(self, file: FileId) -> Option<Diagnostic> {
        let mut closer = None;
        let (at, _) = self.0.char_indices().find(|&(at, character)| {
            match (closer, character) {
                (None, '#') => closer = Some('\n'),
                (None, '`') => closer = Some('`'),
                (None, _) => return self.0[at..].starts_with("//"),
                (Some(_), _) => closer = closer.filter(|&it| it != character),
            }
            false
        })?;
        let error = Diagnostic::error("`//` divides in Python, and starts a comment in `math`");
        let hint = "write `floor(a / b)`, or start a comment with `#`";
        Some(error.at(Span::new(file, at..at + 2)).with_hint(hint))
    }

    /// `a ^ b`, where the `operand` is a boolean.
    pub fn boolean_power(self, operand: Span) -> Diagnostic {
        let message = "a power takes no boolean, since elsewhere `^` is exclusive-or";
        let error = Diagnostic::error(message).with_label(operand, "this is a boolean");
        error.with_hint("for exclusive-or, write `a != b`; for a power, `pow(a, b)`")
    }
}
