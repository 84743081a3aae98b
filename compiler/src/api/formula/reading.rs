//! A formula after its front end: a program whose first globals are the variables.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::Span;

use crate::api::driver::Compilation;
use crate::api::{Ending, Engine, Error, ErrorKind, Result, Source};
use crate::numeric::{Kernel, NeedsRuntime};
use crate::tree::{Const, Form, Node};
use crate::{ir, pipeline};

pub(in crate::api) struct Reading {
    pub compilation: Compilation,
    pub top_level: Node,
    parameters: usize,
    sigil: Option<char>,
}

impl Reading {
    pub fn new(engine: &Engine, source: &Source, variables: &[String]) -> Result<Self> {
        let mut compilation = Compilation::new(engine, source.language);
        compilation.mode.warnings = true;
        Self::in_compilation(compilation, source, variables)
    }

    /// A library, whose variables are for the arguments of one call.
    pub fn of_library(engine: &Engine, source: &Source, parameters: usize) -> Result<Self> {
        let mut compilation = Compilation::new(engine, source.language);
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
        compilation.declare(&source.inputs)?;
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

    /// The same, if it reads no unknown name and gives no warning.
    pub fn checked(engine: &Engine, source: &Source, variables: &[String]) -> Result<Self> {
        let reading = Self::new(engine, source, variables)?;
        let unknown = reading.unknown_names();
        let mut faults: Vec<_> = unknown.map(|name| reading.refusal(name)).collect();
        if faults.is_empty() {
            faults.clone_from(&reading.compilation.warnings);
        }
        faults.iter_mut().for_each(|fault| fault.is_warning = false);
        match faults.is_empty() {
            true => Ok(reading),
            false => {
                let sources = &reading.compilation.sources;
                Err(Error::located(ErrorKind::Compile, &faults, sources))
            }
        }
    }

    fn unknown_names(&self) -> impl Iterator<Item = &(String, Span)> {
        let program = &self.compilation.program;
        let is_supplied = |name: &str| {
            let global = program.variables[program.find_global(name)?].global?;
            program.globals[global].supplied
        };
        let free = self.compilation.free_names.iter();
        free.filter(move |(name, _)| is_supplied(name).is_none())
    }

    fn refusal(&self, (name, span): &(String, Span)) -> Diagnostic {
        const MAX_LISTED: usize = 12;
        let globals = self.compilation.program.globals.values();
        let supplied = globals.filter(|global| global.supplied.is_some());
        let known: Vec<_> = supplied.map(|global| global.name.as_str()).collect();
        let mut error = Diagnostic::error(format!("there is no variable `{name}`")).at(*span);
        if let Some(guess) = nearest(name, known.iter().copied()) {
            return error.with_hint(format!("did you mean `{guess}`?"));
        }
        // The front end knows the formula's own names, and those of the library.
        let mut warnings = self.compilation.warnings.iter();
        let own = warnings.find(|it| it.labels.first().is_some_and(|(at, _)| at == span));
        let notes = own.into_iter().flat_map(|warning| &warning.notes);
        error.notes = notes.filter(|it| !it.contains("--set")).cloned().collect();
        match known.len() {
            1..=MAX_LISTED if error.notes.is_empty() => {
                error.with_hint(format!("the variables are {}", known.join(", ")))
            }
            _ => error,
        }
    }

    pub fn free_variables(&self) -> Vec<String> {
        let is_sigil = |character| Some(character) == self.sigil;
        let bare = |(name, _): &(String, _)| name.trim_start_matches(is_sigil).to_owned();
        self.unknown_names().map(bare).collect()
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
