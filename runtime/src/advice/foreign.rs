//! Names that people bring from other languages, and what to write in their place.

use std::ops::Range;

use super::{Advice, Tokens};

/// Modules whose functions are plain functions in all our languages.
const MODULES: [&str; 6] = ["Math", "math", "np", "numpy", "cmath", "console"];

impl Tokens<'_> {
    /// Whether `at` starts the name of a member of another language's module.
    pub fn is_module(&self, at: usize) -> bool {
        MODULES.contains(&self.word(at)) && self.word(at + 1) == "."
    }
}

/// What a language has in the place of a foreign name.
#[derive(Clone, Copy, Debug)]
pub enum Foreign {
    /// Code, in which `$1` to `$3` are the arguments, `$*` is all of them, and `$+` is all but the
    /// first. A method's receiver is its first argument. Parentheses around the whole are written
    /// only where they are needed.
    Code(&'static str),
    /// Words about a function, where no code would do for every call.
    Words(&'static str),
    /// Words about a name that is not called.
    Bare(&'static str),
}

/// A language's table. Each row has its names, with spaces between them, and the first row that
/// fits the number of arguments counts. A name in lower case stands for itself in any case.
pub struct ForeignNames(pub &'static [(&'static str, Foreign)]);

/// The rows that follow each language's own.
const COMMON: &[(&str, Foreign)] = &[
    ("true", Foreign::Code("true")),
    ("false", Foreign::Code("false")),
    ("fabs", Foreign::Code("abs($1)")),
    ("mod fmod rem", Foreign::Code("($1 % $2)")),
    ("ceiling", Foreign::Code("ceil($1)")),
    ("arcsin", Foreign::Code("asin($1)")),
    ("arccos", Foreign::Code("acos($1)")),
    ("arctan arctg", Foreign::Code("atan($1)")),
    ("tg", Foreign::Code("tan($1)")),
    ("cot", Foreign::Code("(1 / tan($1))")),
    ("sec", Foreign::Code("(1 / cos($1))")),
    ("csc cosec", Foreign::Code("(1 / sin($1))")),
    ("and", Foreign::Code("($1 && $2)")),
    ("or", Foreign::Code("($1 || $2)")),
    ("not", Foreign::Code("!$1")),
];

/// A use of a name: `f`, `f(x)`, `x.f(y)`, `x->f(y)` or `Math.f(x)`.
struct Usage<'a> {
    name: &'a str,
    whole: Range<usize>,
    arguments: Vec<Range<usize>>,
    is_in_module: bool,
    is_called: bool,
}

impl<'a> Usage<'a> {
    fn at(tokens: &Tokens<'a>, mut at: usize) -> Option<Self> {
        if tokens.is_module(at) {
            at += 2;
        }
        let mut usage = Self {
            name: tokens.word(at),
            whole: at..at + 1,
            arguments: Vec::new(),
            is_in_module: false,
            is_called: tokens.word(at + 1) == "(",
        };
        if matches!(tokens.before(at), "." | "->") {
            let receiver = tokens.operand_before(at - 1)?;
            usage.whole.start = receiver.start;
            usage.is_in_module = receiver.len() == 1 && tokens.is_module(receiver.start);
            match tokens.before(at) {
                "->" => usage.arguments = tokens.split(tokens.unbracketed(receiver), ","),
                _ if usage.is_in_module => {}
                _ => usage.arguments.push(receiver),
            }
        }
        if usage.is_called {
            usage.arguments.extend(tokens.items(at + 1)?);
            usage.whole.end = tokens.partner(at + 1)? + 1;
        }
        Some(usage)
    }

    fn is_bare(&self) -> bool {
        !self.is_called && self.arguments.is_empty()
    }

    fn fits(&self, template: &str) -> bool {
        let numbered = ["$1", "$2", "$3"]
            .iter()
            .rposition(|it| template.contains(it));
        let (wanted, given) = (numbered.map_or(0, |last| last + 1), self.arguments.len());
        match template.contains("$*") || template.contains("$+") {
            true => given >= wanted && (self.is_called || given > 0),
            false => given == wanted,
        }
    }

    /// An argument as it was written, but that a spreadsheet's `=` compares.
    fn argument(&self, tokens: &Tokens<'_>, index: usize, is_operand: bool) -> String {
        let whole = self.arguments[index].clone();
        match (tokens.find(whole.clone(), "="), is_operand) {
            (Some(sign), _) => {
                let sides = [whole.start..sign, sign + 1..whole.end].map(|it| tokens.code(it));
                format!("({})", sides.join(" == "))
            }
            (None, true) => tokens.as_operand(whole),
            (None, false) => tokens.code(whole).to_owned(),
        }
    }

    fn expand(&self, tokens: &Tokens<'_>, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut code = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (mark, after) = piece.split_at(1);
            let is_item = (code.ends_with(['(', '[']) || code.ends_with(", "))
                && after.starts_with([')', ']', ',']);
            let is_in_conditional = template.contains(" ? ")
                && (mark == "3" || tokens.find(self.whole_of(mark), "?").is_none());
            let indexes = match mark.parse::<usize>() {
                Ok(number) => number - 1..number,
                Err(_) => usize::from(mark == "+")..self.arguments.len(),
            };
            let argument = |index| self.argument(tokens, index, !is_item && !is_in_conditional);
            code += &indexes.map(argument).collect::<Vec<_>>().join(", ");
            code += after;
        }
        code
    }

    /// The tokens of the argument that a digit of a template stands for.
    fn whole_of(&self, mark: &str) -> Range<usize> {
        let index = mark.parse::<usize>().map(|number| number - 1);
        index.map_or(0..0, |index| self.arguments[index].clone())
    }

    fn rewrite(&self, tokens: &Tokens<'_>, template: &str) -> Advice {
        let whole = self.whole.clone();
        match template
            .strip_prefix('(')
            .and_then(|it| it.strip_suffix(')'))
        {
            Some(inner) => tokens.rewrite_operand(whole, self.expand(tokens, inner), ""),
            None => tokens.rewrite(whole, self.expand(tokens, template), ""),
        }
    }
}

impl ForeignNames {
    /// Advice on the name at `at`, which the language does not have, or not in that form.
    ///
    /// `guess` serves if the table says nothing. It is the name that this is likely a slip for, or
    /// [code](Foreign::Code) with a `$` in it, or empty.
    pub fn advise(&self, tokens: &Tokens<'_>, at: usize, guess: &str) -> Option<Advice> {
        let usage = Usage::at(tokens, at)?;
        if usage.whole.len() == 1 && guess.eq_ignore_ascii_case(usage.name) {
            return Some(tokens.respell(at, guess));
        }
        // `E` is more often a variable than a slip for `e`.
        let lower = match usage.name.len() {
            1 => usage.name.to_owned(),
            _ => usage.name.to_lowercase(),
        };
        let rows = |name| {
            let has_name = move |row: &&(&str, _)| row.0.split(' ').any(|it| it == name);
            self.0
                .iter()
                .chain(COMMON)
                .filter(has_name)
                .map(|row| row.1)
        };
        // A module's `log` is the logarithm, but the console's prints.
        let qualified = format!("{}.{}", tokens.word(usage.whole.start), usage.name);
        let mut rows = rows(&*qualified)
            .chain(rows(usage.name))
            .chain(rows(&lower));
        let listed = rows.find_map(|row| match row {
            Foreign::Code(template) => usage
                .fits(template)
                .then(|| usage.rewrite(tokens, template)),
            Foreign::Words(hint) => (!usage.is_bare()).then(|| Advice::words(hint)),
            Foreign::Bare(hint) => usage.is_bare().then(|| Advice::words(hint)),
        });
        listed.or_else(|| match guess {
            _ if usage.is_in_module => {
                let code = tokens.code(usage.whole.start + 2..usage.whole.end);
                Some(tokens.rewrite(usage.whole.clone(), code, "there are no modules"))
            }
            "" => None,
            _ if guess.contains('$') => usage.fits(guess).then(|| usage.rewrite(tokens, guess)),
            _ => Some(tokens.respell(at, guess)),
        })
    }
}
