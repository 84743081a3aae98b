//! The languages, and how a file's name chooses one.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Error, Result};
use crate::lang::{self, FrontEnd};

/// A language that exprc compiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// PlanetCNC's Expr, in `.expr` files.
    #[default]
    Expr,
    /// complexpr, in `.cxpr` files.
    Complexpr,
    /// Expreva, in `.expreva` files.
    Expreva,
    /// Expreva's compiled form, which is JSON.
    ExprevaTree,
    /// ExprML, in `.yaml` and `.yml` files.
    Exprml,
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[
        Self::Expr,
        Self::Complexpr,
        Self::Expreva,
        Self::ExprevaTree,
        Self::Exprml,
    ];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Expr => "expr",
            Self::Complexpr => "complexpr",
            Self::Expreva => "expreva",
            Self::ExprevaTree => "expreva-tree",
            Self::Exprml => "exprml",
        }
    }

    /// The language that a file's extension stands for, in capitals or not.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "expr" => Some(Self::Expr),
            "cxpr" => Some(Self::Complexpr),
            "expreva" => Some(Self::Expreva),
            "yaml" | "yml" => Some(Self::Exprml),
            _ => None,
        }
    }

    pub(super) fn front_end(self) -> &'static FrontEnd {
        match self {
            Self::Expr => &lang::expr::EXPR,
            Self::Complexpr => &lang::complexpr::COMPLEXPR,
            Self::Expreva => &lang::expreva::EXPREVA,
            Self::ExprevaTree => &lang::expreva::EXPREVA_TREE,
            Self::Exprml => &lang::exprml::EXPRML,
        }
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
