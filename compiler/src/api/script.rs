//! Programs compiled into this process.

use std::cell::Cell;
use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use exprc_runtime::arguments::{self, Launcher};
use exprc_runtime::atomic_file::AtomicFile;
use exprc_runtime::host::{self, Host};
use exprc_runtime::{Leftovers, Output, Runtime, stream};

use super::driver::Compilation;
use super::error::contain;
use super::{Diagnostic, Engine, Error, ErrorKind, Inputs, Result, Source, Value};
use crate::codegen::jit;
use crate::passes::Pass;

thread_local! {
    /// What this thread's last run has left, which makes the next one start sooner.
    static LEFTOVERS: Cell<Leftovers> = Cell::default();
}

/// A whole program as machine code, which is freed when it is dropped.
///
/// Each run starts afresh and has its own memory, so threads can share one script.
///
/// ```
/// use exprc::{Engine, Inputs, Language, Source, Value};
///
/// let source = Source::new(Language::Expr, "x * x;").with_inputs(Inputs::new().with("x", 0.0)?);
/// let script = Engine::new().compile(&source)?;
/// let three = Inputs::new().with("x", 3.0)?;
/// assert_eq!(script.run().inputs(three).value()?, Value::Float(9.0));
/// # Ok::<(), exprc::Error>(())
/// ```
pub struct Script {
    code: jit::Code,
    engine: Engine,
    host: Arc<Host>,
    name: String,
    file: Option<std::path::PathBuf>,
    warnings: Vec<Diagnostic>,
}

/// A run of a [`Script`] that is about to start.
#[must_use = "nothing runs until `value` or `finish` is called"]
pub struct Run<'a> {
    script: &'a Script,
    rt: Box<Runtime>,
    inputs: Inputs,
}

impl Engine {
    /// Compiles a program, to be run in this process.
    pub fn compile(&self, source: &Source) -> Result<Script> {
        contain(|| {
            let mut compilation = Compilation::of(self, source)?;
            let (top_level, warnings) = compilation.lower_program(source)?;
            let compile = match self.perf_map {
                true => jit::compile_for_perf,
                false => jit::compile,
            };
            let module = compilation.module(top_level);
            let code = self.passes.time(Pass::Codegen, || compile(module));
            let code = code.map_err(Error::system)?;
            let name = source
                .path
                .as_ref()
                .map(|path| path.to_string_lossy().into());
            Ok(Script {
                code,
                engine: self.clone(),
                host: compilation.program.host.clone(),
                name: name.unwrap_or_else(|| source.name.clone()),
                file: source.path.clone(),
                warnings,
            })
        })
    }

    /// Looks for faults without making any code, and gives the warnings.
    pub fn check(&self, source: &Source) -> Result<Vec<Diagnostic>> {
        contain(|| Ok(Compilation::of(self, source)?.lower_program(source)?.1))
    }
}

impl Script {
    /// The likely mistakes in its source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Prepares a run.
    pub fn run(&self) -> Run<'_> {
        let mut rt = self.engine.runtime(self.host.clone());
        rt.arguments.push(self.name.clone());
        rt.script_file.clone_from(&self.file);
        Run {
            script: self,
            rt,
            inputs: Inputs::new(),
        }
    }
}

impl Run<'_> {
    /// Gives other values, of the same types, to inputs that the script was compiled with.
    pub fn inputs(self, inputs: Inputs) -> Self {
        Self { inputs, ..self }
    }

    /// Adds command-line arguments, which follow the script's own name.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rt
            .arguments
            .extend(arguments.into_iter().map(Into::into));
        self
    }

    /// The warnings about this run: that it has arguments which the script cannot read. It fails if
    /// the engine denies them.
    pub fn warnings(&self) -> Result<Vec<Diagnostic>> {
        let image = self.script.code.image();
        let found = Vec::from_iter(arguments::check(image, &self.rt.arguments, Launcher::Run));
        Error::unless_warnings(ErrorKind::Usage, &found, &image.sources)
    }

    /// Sends what the script prints to `sink`, instead of standard output.
    pub fn output(self, sink: impl Write + 'static) -> Self {
        *self.rt.output() = Output::to(host::GuardedWriter::new(sink));
        self
    }

    /// Runs the script, and gives a copy of its value.
    pub fn value(self) -> Result<Value> {
        self.then(host::export)
    }

    /// Runs the script for its effects.
    pub fn finish(self) -> Result<()> {
        self.then(|_, _| Ok(()))
    }

    /// For the `exprc` command alone: runs a [stream's](Source::for_each_record) script on each
    /// record of standard input. It reports its own faults, and gives the exit status.
    #[doc(hidden)]
    pub fn each_record(mut self) -> Result<u8> {
        let loaded = self.script.code.load(&mut self.rt);
        loaded.map_err(|error| Error::unplaced(ErrorKind::System, &error))?;
        Ok(stream::run(self.rt, &self.inputs.settings, false))
    }

    /// Runs the script, and puts what it prints in a file, which is replaced only on success.
    pub fn save_output(self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let failed = |error| Error::unwritable(path, &error);
        let file = AtomicFile::create(path).map_err(failed)?;
        self.output(file.handle().map_err(failed)?).finish()?;
        file.commit().map_err(failed)
    }

    fn then<T>(mut self, take: Take<T>) -> Result<T> {
        let leftovers = LEFTOVERS.try_with(Cell::take);
        self.rt.inherit(leftovers.unwrap_or_default());
        let outcome = execute(&self.script.code, &mut self.rt, &self.inputs.settings, take);
        let leftovers = audit(self.rt)?;
        // They are dropped instead if the thread is ending.
        let _ = LEFTOVERS.try_with(|kept| kept.set(leftovers));
        outcome
    }
}

/// Ends a runtime, with the verdict of the arena's checking mode.
pub(super) fn audit(rt: Box<Runtime>) -> Result<Leftovers> {
    rt.finish()
        .map_err(|fault| Error::unplaced(ErrorKind::Internal, &fault))
}

/// What becomes of a program's value, which must not outlive its runtime.
pub(super) type Take<T> = fn(&Runtime, &exprc_runtime::Value) -> exprc_runtime::Result<T>;

/// Runs `code`, and passes on all that it printed, also when it fails.
pub(super) fn execute<T>(
    code: &jit::Code,
    rt: &mut Runtime,
    settings: &[(String, serde_json::Value)],
    take: Take<T>,
) -> Result<T> {
    if !settings.is_empty() {
        let checked = exprc_runtime::input::check(&code.image().inputs, settings);
        checked.map_err(|error| Error::unplaced(ErrorKind::Usage, &error))?;
    }
    let outcome = code.run(rt, settings);
    let outcome = outcome.and_then(|value| take(rt, &value));
    conclude(rt, outcome)
}

/// Passes on all that a run has printed, and words its error.
#[inline]
pub(super) fn conclude<T>(rt: &Runtime, outcome: exprc_runtime::Result<T>) -> Result<T> {
    let flushed = rt.output().flush();
    let outcome = outcome.and_then(|result| flushed.map(|()| result));
    outcome.map_err(|error| Error::raised(&error, rt.image()))
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Script").field(&self.name).finish()
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Run").field(&self.script.name).finish()
    }
}
