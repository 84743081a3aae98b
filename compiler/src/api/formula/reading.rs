//! A formula after its front end: a program whose first globals are the variables.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Level;

use crate::api::driver::Compilation;
use crate::api::{Ending, Engine, Error, ErrorKind, Result, Source};
use crate::numeric::{Kernel, NeedsRuntime};
use crate::tree::{Const, Form, Node};
use crate::{ir, lint, pipeline};

pub(in crate::api) struct Reading {
    pub compilation: Compilation,
    pub top_level: Node,
    parameters: usize,
    sigil: Option<char>,
}

impl Reading {
    pub fn new(engine: &Engine, source: &Source, variables: &[String]) -> Result<Self> {
        let compilation = Compilation::new(engine, source.language);
        Self::in_compilation(compilation, source, variables)
    }

    /// The same, where only its names are wanted.
    pub fn of_names(engine: &Engine, source: &Source) -> Result<Self> {
        let mut compilation = Compilation::new(engine, source.language);
        compilation.mode.names_only = true;
        Self::in_compilation(compilation, source, &[])
    }

    /// The same, for a kernel that also gives the partial derivatives.
    pub fn differentiated(engine: &Engine, source: &Source, variables: &[String]) -> Result<Self> {
        let mut compilation = Compilation::new(engine, source.language);
        compilation.program.is_differentiated = true;
        Self::in_compilation(compilation, source, variables)
    }

    /// A library, whose variables are for the arguments of one call.
    pub fn of_library(
        engine: &Engine,
        source: &Source,
        parameters: usize,
        is_differentiated: bool,
    ) -> Result<Self> {
        let mut compilation = Compilation::new(engine, source.language);
        compilation.program.is_differentiated = is_differentiated;
        compilation.mode.library = true;
        let variables: Vec<_> = (0..parameters).map(Self::parameter).collect();
        Self::in_compilation(compilation, source, &variables)
    }

    /// A name that no script can write, with the sigil that ExprML would add.
    pub fn parameter(index: usize) -> String {
        format!("$parameter {index}")
    }

    fn in_compilation(
        mut compilation: Compilation,
        source: &Source,
        variables: &[String],
    ) -> Result<Self> {
        let dialect = source.language.front_end().dialect;
        for (index, name) in variables.iter().enumerate() {
            let global = compilation.global(&dialect.full_name(name));
            if global.as_u32() as usize != index {
                return Err(Error::usage(format!(
                    "the variable `{name}` is named twice"
                )));
            }
            compilation.program.globals[global].supplied = Some(Kinds::FLOAT);
        }
        compilation.declare(&source.inputs);
        compilation.mode.numexpr = source.is_like_numexpr;
        let source = Source {
            is_entry: true,
            ending: Ending::Return,
            ..source.clone()
        };
        Ok(Self {
            top_level: compilation.lower(&source)?,
            compilation,
            parameters: variables.len(),
            sigil: dialect.sigil,
        })
    }

    /// The same, if it reads no unknown name and has no warning that a formula must not have.
    pub fn checked(engine: &Engine, source: &Source, variables: &[String]) -> Result<Self> {
        let mut reading = Self::new(engine, source, variables)?;
        let linter = &mut reading.compilation.linter;
        let mut faults = linter.names.unknown_variables(&reading.compilation.sources);
        if faults.is_empty() {
            let is_refused = |warning: &Diagnostic| warning.lint.is_some_and(lint::refuses_formula);
            let refused = linter.warnings().into_iter().filter(is_refused);
            faults.extend(refused.filter_map(|warning| Level::Deny.apply(warning)));
        }
        match faults.is_empty() {
            true => Ok(reading),
            false => {
                let sources = &reading.compilation.sources;
                Err(Error::located(ErrorKind::Compile, &faults, sources))
            }
        }
    }

    pub fn free_variables(&self) -> Vec<String> {
        let is_sigil = |character| Some(character) == self.sigil;
        let free = self.compilation.linter.names.free_variables().into_iter();
        free.map(|(name, _)| name.trim_start_matches(is_sigil).to_owned())
            .collect()
    }

    /// For each variable, whether any code reads it.
    pub fn variables_read(&self) -> Vec<bool> {
        let program = &self.compilation.program;
        let mut is_read = vec![false; program.globals.len()];
        let bodies = program.functions.values().filter(|it| !it.library);
        let bodies = bodies.map(|function| &function.body);
        for node in bodies.chain([&self.top_level]).flat_map(Node::walk) {
            if let Form::Get(var) | Form::GetOr(var) = node.form
                && let Some(global) = program.variables[var].global
            {
                is_read[global.as_u32() as usize] = true;
            }
        }
        is_read.truncate(self.parameters);
        is_read
    }

    pub fn kernel(mut self) -> Result<Kernel, NeedsRuntime> {
        let compilation = &mut self.compilation;
        // A formula has no way to change its inputs, so they are constants.
        let mut steps = Vec::new();
        for input in &compilation.inputs {
            let constant = match input.kinds {
                Kinds::FLOAT => input.default.parse().ok().map(Const::float),
                Kinds::INT => input.default.parse().ok().map(Const::Int),
                Kinds::BOOL => input.default.parse().ok().map(Const::Bool),
                _ => None,
            };
            let assignment = compilation.program.find_global(&input.name).zip(constant);
            steps.extend(assignment.map(|(var, value)| Node::set(var, Node::constant(value))));
        }
        let program = &mut compilation.program;
        steps.push(program.op("result_as_double", vec![self.top_level]));
        pipeline::kernel(
            program,
            Node::seq(steps),
            self.parameters,
            &compilation.options,
        )
    }

    /// The whole program, as any script is compiled.
    pub fn module(mut self) -> ir::Module {
        self.compilation.module(self.top_level)
    }
}
