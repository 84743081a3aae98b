//! The languages, and how a file's name chooses one.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Conventions, Engine, Error, Result, Source};
use crate::lang::{self, Checked, FrontEnd};

macro_rules! languages {
    ($($(#[$about:meta])* $variant:ident = $front_end:path,)*) => {
        /// A language that exprc compiles.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Language {
            $($(#[$about])* $variant,)*
        }

        impl Language {
            /// Every language.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(super) fn front_end(self) -> &'static FrontEnd {
                match self {
                    $(Self::$variant => &$front_end,)*
                }
            }
        }
    };
}

languages! {
    /// PlanetCNC's Expr, in `.expr` files.
    #[default]
    Expr = lang::expr::EXPR,
    /// complexpr, in `.cxpr` files.
    Complexpr = lang::complexpr::COMPLEXPR,
    /// Expreva, in `.expreva` files.
    Expreva = lang::expreva::EXPREVA,
    /// Expreva's compiled form, which is JSON.
    ExprevaTree = lang::expreva::EXPREVA_TREE,
    /// ExprML, in `.yaml` and `.yml` files.
    Exprml = lang::exprml::EXPRML,
    /// Our own notation for formulas as people write them, in `.math` files.
    Math = lang::math::MATH,
}

impl Language {
    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        self.front_end().name
    }

    /// The language that a file's extension stands for, in capitals or not.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_ascii_lowercase();
        let mut all = Self::ALL.iter().copied();
        all.find(|language| language.front_end().extensions.contains(&&*extension))
    }

    /// Its keywords, comments and the like.
    pub fn conventions(self) -> Conventions {
        self.front_end().conventions
    }

    /// The language that people write, of which this may be a compiled form.
    pub(super) fn written(self) -> Self {
        let is_same = |it: &Self| std::ptr::eq(it.front_end().prelude, self.front_end().prelude);
        Self::ALL.iter().copied().find(is_same).unwrap_or(self)
    }
}

impl Engine {
    /// Whether a prompt should run `text` now, rather than ask for another line.
    ///
    /// ```
    /// use exprc::{Engine, Language};
    ///
    /// let is_whole = |text| Engine::new().is_whole_entry(Language::Math, text);
    /// assert!(is_whole("2 (x + 1)") && !is_whole("2 (x +"));
    /// ```
    pub fn is_whole_entry(&self, language: Language, text: &str) -> bool {
        let checked = match self.check(&Source::entry(language, text)) {
            Ok(_) => Checked::Valid,
            Err(error) if error.is_unfinished() => Checked::Unfinished,
            Err(_) => Checked::Faulty,
        };
        (language.front_end().is_whole_entry)(text, checked)
    }
}

impl FromStr for Language {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = Self::ALL.iter().copied();
        let found = all
            .clone()
            .find(|known| known.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let names = all.map(Self::name).collect::<Vec<_>>().join(", ");
            Error::usage(format!("there is no language `{name}`, only {names}"))
        })
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
