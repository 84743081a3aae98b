//! `NAME = FORMULA`, or a condition of `--where`, as it is written on the command line.

use exprc::{Conventions, Engine, Inputs, Language, Result, Source};

use crate::quotes::string_length;
use crate::report::usage;

/// The name of the engine's warning about an input that has no effect.
pub const UNREAD_INPUT: &str = "unread-input";

pub struct Assignment {
    /// The header of the column that it fills. A condition has none.
    pub target: Option<String>,
    pub source: Source,
    /// The names that it reads and never assigns.
    pub free: Vec<String>,
    /// All the words that could be variables. A column hides a built-in, which is no free name.
    pub words: Vec<String>,
    /// The variables that stand for headers in backticks.
    pub quoted: Vec<(String, String)>,
}

impl Assignment {
    pub fn parse(text: &str, language: Language, inputs: &Inputs, engine: &Engine) -> Result<Self> {
        let (target, formula) = split(text).ok_or_else(|| {
            let message = format!("`{text}` names no column; write it as `NAME = FORMULA`");
            usage(message)
        })?;
        Self::new(Some(target), formula, language, inputs, engine)
    }

    pub fn condition(
        text: &str,
        language: Language,
        inputs: &Inputs,
        engine: &Engine,
    ) -> Result<Self> {
        // As a formula this is valid, and would keep every row or none.
        if let Some((name, value)) = split(text)
            && (name.chars().all(is_word) || text.trim_start().starts_with('`'))
            && !value.contains([';', '\n'])
        {
            return Err(usage(format!(
                "--where `{text}` assigns to `{name}`; to compare, write `==`"
            )));
        }
        Self::new(None, text, language, inputs, engine)
    }

    /// Whether `variable` was written in backticks.
    pub fn is_quoted(&self, variable: &str) -> bool {
        self.quoted.iter().any(|(it, _)| it == variable)
    }

    /// Those of the `inputs` that can have no effect on it.
    pub fn ignored<'a>(&self, inputs: &'a [String], engine: &Engine) -> Vec<&'a String> {
        if inputs.is_empty() {
            return Vec::new();
        }
        let warnings = engine.clone().deny_warnings(false).check(&self.source);
        let mut warnings = warnings.unwrap_or_default();
        warnings.retain(|warning| warning.name() == Some(UNREAD_INPUT));
        let is_named = |name: &&String| {
            let quoted = format!("`{}`", name.trim_start_matches('$'));
            (warnings.iter()).any(|it| it.message().replace('$', "").contains(&quoted))
        };
        inputs.iter().filter(is_named).collect()
    }

    /// What the front end advises about `variable`, when nothing supplies it.
    pub fn hint(&self, variable: &str, engine: &Engine) -> Option<String> {
        let others: Vec<_> = self.free.iter().filter(|it| *it != variable).collect();
        let error = engine.formula(&self.source, &others).err()?;
        let hint = error.diagnostics().first()?.hint()?;
        // Its list of the variables would leave out the columns that are not read.
        (!hint.starts_with("the variables are")).then(|| hint.replace('\n', "; "))
    }

    fn new(
        target: Option<&str>,
        formula: &str,
        language: Language,
        inputs: &Inputs,
        engine: &Engine,
    ) -> Result<Self> {
        let (mut scan, conventions) = (Scan::default(), language.conventions());
        match conventions.has_backtick_strings {
            true => scan.text = formula.into(),
            false => scan.read(formula, &conventions),
        }
        let source =
            Source::entry(language, scan.text).named(format!("<{}>", target.unwrap_or("where")));
        let source = source.with_inputs(inputs.clone());
        let free = engine.free_variables(&source).or_else(|error| {
            // `gamma x` is a product only once `gamma` is known to be a column.
            let mut names = scan.uncalled;
            names.sort();
            names.dedup();
            let library = language.library();
            names.retain(|name| {
                library
                    .iter()
                    .any(|it| it.name == name && it.usage != *name)
            });
            let supply = |inputs: Inputs, name: &String| inputs.with(name, 0.0);
            let inputs = names.iter().try_fold(inputs.clone(), supply)?;
            let others = engine.free_variables(&source.clone().with_inputs(inputs));
            others.map(|others| [names, others].concat()).or(Err(error))
        })?;
        Ok(Self {
            target: target.map(Into::into),
            free,
            source,
            words: scan.words,
            quoted: scan.quoted,
        })
    }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn split(text: &str) -> Option<(&str, &str)> {
    let (target, formula) = match text.trim_start().strip_prefix('`') {
        Some(rest) => {
            let (target, rest) = rest.split_once('`')?;
            (target, rest.trim_start().strip_prefix('=')?)
        }
        // `a <= b` and `a += b` name no column, but `Margin % = b` does.
        None => text
            .split_once('=')
            .filter(|(it, _)| !it.ends_with(|c| "<>!+-*/".contains(c)))?,
    };
    let is_whole = !target.trim().is_empty() && !formula.trim().is_empty();
    (is_whole && !formula.starts_with(['=', '>'])).then(|| (target.trim(), formula.trim()))
}

/// The length of the number that `text` starts with. In `2.5e` the `e` is a name.
fn number_length(text: &str) -> usize {
    let is_digit = |it: char| it.is_ascii_digit();
    let rest = text.trim_start_matches(|it| is_digit(it) || it == '.');
    let exponent = rest.strip_prefix(['e', 'E']);
    let exponent = exponent.map(|it| it.strip_prefix(['+', '-', '−']).unwrap_or(it));
    let exponent = exponent.filter(|it| it.starts_with(is_digit));
    text.len()
        - exponent
            .map_or(rest, |it| it.trim_start_matches(is_digit))
            .len()
}

/// A formula with a variable in the place of each header in backticks, unless its language reads
/// those itself.
#[derive(Default)]
struct Scan {
    text: String,
    words: Vec<String>,
    /// The words that no bracket follows, where functions and variables have separate names.
    uncalled: Vec<String>,
    quoted: Vec<(String, String)>,
}

impl Scan {
    fn read(&mut self, mut rest: &str, conventions: &Conventions) {
        let mut is_member = false;
        while let Some(first) = rest.chars().next() {
            if let Some((header, after)) = rest.strip_prefix('`').and_then(|it| it.split_once('`'))
            {
                match conventions.has_quoted_names {
                    true => self.keep_quoted(header),
                    false => self.quote(header),
                }
                rest = after;
                continue;
            }
            let (token, after) = rest.split_at(match first {
                '"' | '\'' => string_length(rest, first).unwrap_or(rest.len()),
                '0'..='9' => number_length(rest),
                _ if is_word(first) => rest.find(|it| !is_word(it)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            });
            // In `e²`, a column may hide the constant `e`.
            let word = token.trim_end_matches(['²', '³']);
            if !is_member && word.starts_with(|it: char| is_word(it) && !it.is_numeric()) {
                let is_called = after.trim_start().starts_with('(');
                if !is_called || conventions.has_separate_functions {
                    self.words.push(word.into());
                }
                if !is_called && conventions.has_separate_functions {
                    self.uncalled.push(word.into());
                }
            }
            is_member = token == ".";
            self.text.push_str(token);
            rest = after;
        }
    }

    fn keep_quoted(&mut self, header: &str) {
        self.text += &format!("`{header}`");
        self.words.push(header.into());
        self.quoted.push((header.into(), header.into()));
    }

    /// The variable is as long as what was written, so that diagnostics keep their columns.
    fn quote(&mut self, header: &str) {
        let plain = |it: char| if it.is_ascii_alphanumeric() { it } else { '_' };
        let mut variable = format!("_{}_", header.chars().map(plain).collect::<String>());
        while self
            .quoted
            .iter()
            .any(|(used, other)| *used == variable && other != header)
        {
            variable.push('_');
        }
        self.text.push_str(&variable);
        self.quoted.push((variable, header.into()));
    }
}
