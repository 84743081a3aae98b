//! A formula's text, and its code for each way in which its variables are given.

use std::sync::Arc;

use exprc::{Engine, Error, Formula, Language, Source};
use pyo3::prelude::*;

use super::cache::Cache;
use crate::arrays::{Call, Operand};
use crate::errors::exception;

/// What a name stands for in one call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Number,
    Boolean,
    /// The library's constant, since no variable hides it.
    Constant,
}

pub struct Program {
    engine: Engine,
    source: Source,
    pub names: Vec<String>,
    forms: Cache<Vec<Role>, Formula>,
}

pub fn source(language: Language, text: &str) -> Source {
    Source::new(language, text)
        .named("<formula>")
        .like_numexpr()
}

impl Program {
    pub fn new(engine: Engine, source: Source, names: Vec<String>) -> Self {
        Self {
            engine,
            source,
            names,
            forms: Cache::new(),
        }
    }

    /// Only `math` tells booleans from numbers, and only the others have loops.
    fn is_math(&self) -> bool {
        self.source.language() == Language::Math
    }

    pub fn role_of(&self, operand: &Operand<'_>) -> Role {
        match operand.is_boolean() && self.is_math() {
            true => Role::Boolean,
            false => Role::Number,
        }
    }

    /// The code for names that have these roles.
    pub fn form(&self, py: Python<'_>, roles: &[Role]) -> PyResult<Arc<Formula>> {
        (self.forms).get_or_make(py, roles, || self.compile(roles).map_err(exception))
    }

    pub fn call<'a, 'py>(
        &self,
        py: Python<'py>,
        formula: &'a Formula,
        operands: Vec<Operand<'py>>,
    ) -> Call<'a, 'py> {
        Call {
            py,
            formula,
            operands,
            may_loop: !self.is_math(),
        }
    }

    /// The code for when nothing has been given yet. Each variable is a number, unless the compiler
    /// refuses a number in its place.
    pub fn likeliest_form(&self, py: Python<'_>, text: &str) -> PyResult<Arc<Formula>> {
        let mut roles = vec![Role::Number; self.names.len()];
        loop {
            let error = match self.compile(&roles) {
                Ok(formula) => return self.forms.get_or_make(py, &roles[..], || Ok(formula)),
                Err(error) => error,
            };
            let refused = self.refused_variable(&error, text);
            match refused.filter(|&at| self.is_math() && roles[at] == Role::Number) {
                Some(at) => roles[at] = Role::Boolean,
                None => return Err(exception(error)),
            }
        }
    }

    /// The variable that is just what `error` points at.
    fn refused_variable(&self, error: &Error, text: &str) -> Option<usize> {
        let place = error.place()?;
        let line = text.lines().nth(place.line - 1)?.chars();
        let code: String = line
            .take(place.end_column - 1)
            .skip(place.column - 1)
            .collect();
        let name = code
            .trim_matches(['(', ')', '[', ']', ' '])
            .trim_matches('`');
        self.names.iter().position(|known| known == name)
    }

    fn compile(&self, roles: &[Role]) -> exprc::Result<Formula> {
        let names_with = |is_wanted: fn(Role) -> bool| {
            let named = self.names.iter().zip(roles);
            Vec::from_iter(named.filter(|(_, role)| is_wanted(**role)).map(|it| it.0))
        };
        let booleans = names_with(|role| role == Role::Boolean);
        let variables = names_with(|role| role != Role::Constant);
        (self.engine).formula(&self.source.clone().with_booleans(&booleans), &variables)
    }
}
