//! A formula as an ordinary program. This form words errors, and runs what no kernel can.

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::host::{self, Host};
use exprc_runtime::rows::{RowArgument, Spares, result_as_double};
use exprc_runtime::source::Span;

use super::{Formula, Reading};
use crate::api::error::contain;
use crate::api::script::Take;
use crate::api::{Engine, Error, ErrorKind, Result, Value};
use crate::codegen::jit;
use crate::ir::calls::needs_own_stack;

pub(super) struct General {
    /// Before the code, which they have loaded.
    spares: Spares,
    code: jit::Code,
    engine: Engine,
    host: Arc<Host>,
    needs_own_stack: bool,
    /// Where a value of the wrong kind is reported.
    end: Option<Span>,
}

impl General {
    /// Compiles `formula` for variables that have these `kinds`.
    pub fn new(formula: &Formula, kinds: Kinds) -> Result<Self> {
        contain(|| Self::compile(formula, kinds))
    }

    fn compile(formula: &Formula, kinds: Kinds) -> Result<Self> {
        let (engine, variables) = (&formula.engine, &formula.variables);
        let mut reading = Reading::new(engine, &formula.source, variables)?;
        let globals = reading.compilation.program.globals.values_mut();
        for global in globals.take(variables.len()) {
            global.supplied = Some(kinds);
        }
        let (host, end) = (
            reading.compilation.program.host.clone(),
            reading.compilation.end,
        );
        let module = reading.module();
        Ok(Self {
            spares: Spares::default(),
            needs_own_stack: needs_own_stack(&module),
            code: jit::compile(module).map_err(Error::system)?,
            engine: engine.clone(),
            host,
            end,
        })
    }

    fn run<T: Send>(
        &self,
        arguments: impl Iterator<Item: RowArgument> + Clone,
        take: Take<T>,
    ) -> exprc_runtime::Result<T> {
        let load = || {
            let mut rt = self.engine.runtime(self.host.clone());
            self.code.load(&mut rt).map(|()| rt)
        };
        self.spares.run(load, self.needs_own_stack, arguments, take)
    }

    /// The result, without the cost of wording an error.
    pub fn row(&self, numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
        self.run(numbers, |_, value| result_as_double(value)).ok()
    }

    pub fn number(&self, numbers: &[f64]) -> Result<f64> {
        let take: Take<_> =
            |_, value| Ok(result_as_double(value).map_err(|error| error.message().to_owned()));
        let image = self.code.image();
        let outcome = self.run(numbers.iter().copied(), take);
        let converted = outcome.map_err(|error| Error::raised(&error, image))?;
        converted.map_err(|message| {
            let fault = exprc_runtime::diagnostic::Diagnostic::error(message);
            let fault = self.end.into_iter().fold(fault, |fault, end| fault.at(end));
            Error::located(ErrorKind::Run, &[fault], &image.sources)
        })
    }

    pub fn value(&self, arguments: impl Iterator<Item: RowArgument> + Clone) -> Result<Value> {
        let outcome = self.run(arguments, host::export);
        outcome.map_err(|error| Error::raised(&error, self.code.image()))
    }
}
