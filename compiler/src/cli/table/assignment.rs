//! `NAME = FORMULA`, as it is written on the command line.

use exprc::{Engine, Inputs, Language, Result, Source};

use crate::quotes::string_length;
use crate::report::usage;

pub struct Assignment {
    /// The header of the column that it fills.
    pub target: String,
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
        let mut scan = Scan::default();
        match language {
            // Its backticks make strings, and all its variables are marked.
            Language::Exprml | Language::ExprevaTree => scan.text = formula.into(),
            _ => scan.read(formula),
        }
        let source = Source::entry(language, scan.text).named(format!("<{target}>"));
        let source = source.with_inputs(inputs.clone());
        Ok(Self {
            target: target.into(),
            free: engine.free_variables(&source)?,
            source,
            words: scan.words,
            quoted: scan.quoted,
        })
    }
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
        let is_word = |it: char| it.is_alphanumeric() || it == '_';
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
            if is_word(first) && !first.is_numeric() && is_variable {
                self.words.push(token.into());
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
