//! C libraries: each function of a program's top level that maps numbers to a number.

mod header;
mod names;

use std::path::PathBuf;

use exprc_runtime::diagnostic;

use super::formula::Reading;
use super::{Diagnostic, Emit, Engine, Error, ErrorKind, Lint, Result, Source, Target};
use crate::codegen::kernel::library::{self, Code, Function};
use crate::numeric::{Kernel, NeedsRuntime};
use crate::tree::exports::{Export, Statements};
use crate::tree::{Arity, Node};
pub(super) use header::is_ours;

pub(super) static LEFT_OUT_FUNCTION: Lint = Lint::new(
    "left-out-function",
    "A function of the top level is not in the C library that `--emit lib` makes, which holds \
     only those that map a fixed count of numbers to a number.",
    &[
        "echo \"half = x => x / 2; unit = x => 'mm'\" > a.expreva; exprc build a.expreva --emit lib -o a.o",
    ],
);

/// A library as it is built.
pub(super) struct Library {
    pub bytes: Vec<u8>,
    pub header: String,
    /// Those about its source, and one for each function that is not in it.
    pub warnings: Vec<Diagnostic>,
    pub included: Vec<PathBuf>,
}

struct Builder<'a> {
    engine: &'a Engine,
    source: &'a Source,
    /// Why no function may need the runtime, if none may.
    without_runtime: Option<String>,
}

pub(super) fn build(
    engine: &Engine,
    source: &Source,
    emit: Emit,
    target: &Target,
) -> Result<Library> {
    let without_runtime = match (target.foreign_triple(), emit) {
        (Some(triple), _) => Some(format!(
            "this exprc has the runtime for {} but not for {triple}",
            target_lexicon::HOST
        )),
        (None, Emit::LibraryObject) => {
            Some("a `.so` or a `.a` can hold it, and an object cannot".into())
        }
        _ => None,
    };
    let builder = Builder {
        engine,
        source,
        without_runtime,
    };
    let mut reading = Reading::of_library(engine, source, 0, false)?;
    let (exports, program) = (reading.take_exports().1, &reading.compilation.program);
    let (mut functions, mut prototypes) = (Vec::new(), Vec::new());
    let (mut warnings, mut refusals) = (reading.compilation.linter.warnings(), Vec::new());
    for (index, export) in exports.iter().enumerate() {
        let function = &program.functions[export.func];
        let names = function
            .params
            .iter()
            .map(|&var| &*program.variables[var].name);
        let prototype = header::Prototype::new(&export.name, names, &prototypes, engine.gradients);
        let outcome = match prototype {
            _ if function.arity == Arity::Rest => Err("it takes any number of arguments".into()),
            Ok(prototype) => {
                (builder.code(index, function.params.len())?).map(|it| (prototype, it))
            }
            Err(reason) => Err(reason),
        };
        match outcome {
            Ok((mut prototype, (code, need))) => {
                let gradient = engine
                    .gradients
                    .then(|| builder.gradient(index, function.params.len()));
                let gradient = gradient.transpose()?.transpose().unwrap_or_else(|need| {
                    let message = format!(
                        "the gradient of `{}` is left out of the library: it {}",
                        export.name, need.0
                    );
                    warnings.push(diagnostic::Diagnostic::warning(&LEFT_OUT_FUNCTION, message));
                    None
                });
                prototype.has_gradient = gradient.is_some();
                refusals.extend(need.and_then(|need| builder.refusal(export, &need)));
                functions.push(Function {
                    name: prototype.name.clone(),
                    parameters: function.params.len(),
                    code,
                    gradient,
                });
                prototypes.push(prototype);
            }
            Err(reason) => {
                let message = format!("`{}` is left out of the library: {reason}", export.name);
                warnings.push(diagnostic::Diagnostic::warning(&LEFT_OUT_FUNCTION, message));
            }
        }
    }
    if functions.is_empty() {
        let message = format!(
            "{} has no function that maps numbers to a number",
            source.name
        );
        let hint = "a library holds the functions that are declared at the top level";
        refusals.push(diagnostic::Diagnostic::error(message).with_hint(hint));
    }
    let sources = &reading.compilation.sources;
    if !refusals.is_empty() {
        let reported = warnings
            .into_iter()
            .filter_map(|it| engine.levels.apply(it));
        let faults: Vec<_> = reported.chain(refusals).collect();
        return Err(Error::located(ErrorKind::Compile, &faults, sources));
    }
    let warnings = Error::unless_denied(&warnings, &engine.levels, sources)?;
    let is_program = |function: &Function| matches!(function.code, Code::Program(_));
    let uses_runtime = functions.iter().any(is_program);
    let object = library::compile(functions, &target.resolve()?);
    let object = object.map_err(Error::system)?;
    let symbols = Vec::from_iter(prototypes.iter().flat_map(header::Prototype::symbols));
    Ok(Library {
        bytes: link(object, emit, uses_runtime, target, &symbols)?,
        header: header::write(&source.name, &prototypes, uses_runtime),
        warnings,
        included: reading.compilation.included(),
    })
}

/// A function's code and what it needs the runtime for, or the reason why it is left out.
type Outcome = std::result::Result<(Code, Option<NeedsRuntime>), String>;

impl Builder<'_> {
    fn code(&self, index: usize, parameters: usize) -> Result<Outcome> {
        let need = match self.calling(index, parameters, false)?.kernel() {
            Ok(kernel) if !kernel.can_succeed() => {
                return Ok(Err("given numbers, it never returns a number".into()));
            }
            Ok(kernel) if self.engine.optimise || self.without_runtime.is_some() => {
                return Ok(Ok((Code::Kernel(kernel.into()), None)));
            }
            outcome => outcome.err(),
        };
        let module = self.calling(index, parameters, false)?.module();
        Ok(Ok((Code::Program(Box::new(module)), need)))
    }

    fn gradient(&self, index: usize, parameters: usize) -> Result<Result<Kernel, NeedsRuntime>> {
        Ok(self.calling(index, parameters, true)?.kernel())
    }

    /// The formula that calls one function. Compiling uses a program up, so each is read afresh.
    fn calling(&self, index: usize, parameters: usize, is_differentiated: bool) -> Result<Reading> {
        let mut reading =
            Reading::of_library(self.engine, self.source, parameters, is_differentiated)?;
        let (statements, exports) = reading.take_exports();
        let (export, end) = (&exports[index], reading.compilation.end);
        let program = &mut reading.compilation.program;
        let argument = |index| Node::get(program.global(&Reading::parameter(index), false));
        let arguments = (0..parameters).map(argument).collect();
        let mut call = match export.variable {
            Some(var) => Node::call_value(Node::get(var), arguments, program.miscall(parameters)),
            None => Node::call(export.func, arguments),
        };
        call.span = end;
        reading.top_level = statements.before(program, call);
        Ok(reading)
    }

    fn refusal(&self, export: &Export, need: &NeedsRuntime) -> Option<diagnostic::Diagnostic> {
        let message = format!("`{}` needs the runtime, because it {}", export.name, need.0);
        Some(diagnostic::Diagnostic::error(message).with_hint(self.without_runtime.as_ref()?))
    }
}

impl Reading {
    fn take_exports(&mut self) -> (Statements, Vec<Export>) {
        let statements = Statements::of(std::mem::replace(&mut self.top_level, Node::nil()));
        let exports = statements.exports(&self.compilation.program, &self.compilation.declared);
        (statements, exports)
    }
}

#[cfg(feature = "link")]
fn link(
    object: Vec<u8>,
    emit: Emit,
    uses_runtime: bool,
    target: &Target,
    symbols: &[String],
) -> Result<Vec<u8>> {
    let linked = match emit {
        Emit::SharedLibrary => crate::link::shared(&object, uses_runtime, target.foreign_triple()),
        Emit::StaticLibrary => crate::link::archive(&object, uses_runtime, symbols),
        _ => Ok(object),
    };
    linked.map_err(Error::system)
}

#[cfg(not(feature = "link"))]
fn link(object: Vec<u8>, emit: Emit, _: bool, _: &Target, _: &[String]) -> Result<Vec<u8>> {
    match emit {
        Emit::LibraryObject => Ok(object),
        _ => Err(Error::usage(
            "this exprc was built without the `link` feature, so a library can only be a `.o`",
        )),
    }
}
