//! A program as it is handed to the compiler.

use std::path::{Path, PathBuf};

use exprc_runtime::text_file;

use super::interface::Each;
use super::{Error, ErrorKind, Inputs, Language, Result};

/// The size of the largest program, and of the largest file that one can include.
pub(super) const MAX_SOURCE_BYTES: usize = 64 << 20;

/// The text of a program, with its language and the variables that it is given.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) language: Language,
    pub(super) name: String,
    pub(super) text: String,
    pub(super) path: Option<PathBuf>,
    pub(super) inputs: Inputs,
    pub(super) ending: Ending,
    pub(super) is_entry: bool,
    /// The inputs that an executable must be given.
    pub(super) required: Vec<String>,
    /// Set if it is run on each record of a stream.
    pub(super) each: Option<Each>,
    pub(super) booleans: Vec<String>,
    pub(super) is_like_numexpr: bool,
}

/// What a program does with its value when it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Gives it to the host.
    #[default]
    Return,
    /// Prints it as the language shows values; nothing for the missing value. A session starts a
    /// fresh line for it, and keeps it in the variable `_`.
    Print,
    /// Prints it in a language whose programs are expressions, and otherwise drops it.
    PrintExpression,
    /// Prints it as one line of JSON.
    PrintJson,
    /// Prints it as block YAML. Only ExprML has this ending.
    PrintYaml,
}

impl Source {
    /// A program in a string. Diagnostics call it `<source>`.
    pub fn new(language: Language, text: impl Into<String>) -> Self {
        let mut text = text_file::normalise(text.into());
        if text.starts_with("#!") {
            text.drain(..text.find('\n').unwrap_or(text.len()));
        }
        Self {
            language,
            name: "<source>".into(),
            text,
            path: None,
            inputs: Inputs::new(),
            ending: Ending::Return,
            is_entry: false,
            required: Vec::new(),
            each: None,
            booleans: Vec::new(),
            is_like_numexpr: false,
        }
    }

    /// A program as it is typed at a prompt: its last `;` is optional, and a final expression gives
    /// its value in every language.
    pub fn entry(language: Language, text: impl Into<String>) -> Self {
        Self {
            is_entry: true,
            ..Self::new(language, text)
        }
    }

    /// The program in a file, or on standard input for `-`. Its language is that of its extension,
    /// or else Expr. It may be UTF-8, UTF-16 or Windows-1252, with any line ends.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text_file::read_at_most(path, MAX_SOURCE_BYTES)
            .map_err(|e| Error::unplaced(ErrorKind::System, &e))?;
        let source = Self::new(Language::of_path(path).unwrap_or_default(), text);
        Ok(match path == Path::new("-") {
            true => source.named("<stdin>"),
            false => Self {
                path: Some(path.to_owned()),
                ..source.named(path.to_string_lossy())
            },
        })
    }

    /// Sets the name that diagnostics give.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        let name = name.into();
        Self { name, ..self }
    }

    /// Sets the language.
    #[must_use]
    pub fn in_language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// Supplies variables. The program is compiled for their types; a run may give other values.
    #[must_use]
    pub fn with_inputs(self, inputs: Inputs) -> Self {
        Self { inputs, ..self }
    }

    /// Sets what the program does with its value.
    #[must_use]
    pub fn with_ending(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    /// Declares that these variables of a `math` [formula](super::Formula) are booleans, as `&`,
    /// `|` and `~` need. They are still passed as numbers, of which all but zero are true.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let source = Source::new(Language::Math, "valid & (x > 0)").with_booleans(&["valid"]);
    /// let formula = Engine::new().formula(&source, &["valid", "x"])?;
    /// assert!(formula.is_boolean() && formula.call(&[1.0, 5.0])? == 1.0);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    #[must_use]
    pub fn with_booleans(self, variables: &[impl AsRef<str>]) -> Self {
        let booleans = variables.iter().map(|it| it.as_ref().to_owned()).collect();
        Self { booleans, ..self }
    }

    /// Reads a `math` formula as a user of numexpr means it. `round` takes halves to even. An
    /// outermost `sum`, `prod`, `min` or `max` of one argument is its
    /// [reduction](super::Formula::reduction). `//` is refused, rather than start a comment.
    #[must_use]
    pub fn like_numexpr(mut self) -> Self {
        self.is_like_numexpr = true;
        self
    }

    /// The language.
    pub fn language(&self) -> Language {
        self.language
    }
}
