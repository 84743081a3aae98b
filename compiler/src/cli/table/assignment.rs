//! `NAME = FORMULA`, or a condition of `--where`, as it is written on the command line.

use exprc::{Engine, Inputs, Language, Result, Source};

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
        let mut scan = Scan::default();
        match language.conventions().has_backtick_strings {
            true => scan.text = formula.into(),
            false => scan.read(formula),
        }
        let source =
            Source::entry(language, scan.text).named(format!("<{}>", target.unwrap_or("where")));
        let source = source.with_inputs(inputs.clone());
        Ok(Self {
            target: target.map(Into::into),
            free: engine.free_variables(&source)?,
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

/// A formula with a variable in the place of each header in backticks.
#[derive(Default)]
struct Scan {
    text: String,
    words: Vec<String>,
    quoted: Vec<(String, String)>,
}

impl Scan {
    fn read(&mut self, mut rest: &str) {
        while let Some(first) = rest.chars().next() {
            if let Some((header, after)) = rest.strip_prefix('`').and_then(|it| it.split_once('`'))
            {
                self.quote(header);
                rest = after;
                continue;
            }
            let (token, after) = rest.split_at(match first {
                '"' | '\'' => string_length(rest, first).unwrap_or(rest.len()),
                _ if is_word(first) => rest.find(|it| !is_word(it)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            });
            let is_variable = !self.text.ends_with('.') && !after.trim_start().starts_with('(');
            // In `2e²`, a column may hide the constant `e`.
            let word = token
                .trim_start_matches(char::is_numeric)
                .trim_end_matches(['²', '³']);
            if word.starts_with(is_word) && is_variable {
                self.words.push(word.into());
            }
            self.text.push_str(token);
            rest = after;
        }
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
