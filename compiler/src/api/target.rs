//! The machine that a build is for.

use super::{Error, Result};
use crate::codegen;

/// The machine that code is made for. The default is any processor of this machine's kind.
#[derive(Clone, Debug, Default)]
pub struct Target {
    triple: Option<String>,
    cpu: Option<String>,
}

impl Target {
    /// Sets the architecture and system, as in `aarch64-unknown-linux-gnu`.
    #[must_use]
    pub fn triple(mut self, triple: impl Into<String>) -> Self {
        self.triple = Some(triple.into());
        self
    }

    /// Sets the least processor that the code will run on; `native` is this machine's.
    #[must_use]
    pub fn cpu(mut self, cpu: impl Into<String>) -> Self {
        self.cpu = Some(cpu.into());
        self
    }

    pub(super) fn resolve(&self) -> Result<codegen::Target> {
        codegen::Target::new(self.triple.as_deref(), self.cpu.as_deref()).map_err(Error::usage)
    }

    /// Whether this is another system than the one that exprc has its runtime for. Only
    /// libraries of plain numeric code can be built for it.
    pub fn is_foreign(&self) -> bool {
        self.foreign_triple().is_some()
    }

    /// The triple, unless the runtime that we carry was built for it.
    pub(super) fn foreign_triple(&self) -> Option<&str> {
        let (triple, host) = (self.triple.as_deref()?, target_lexicon::HOST);
        let is_ours = triple.parse().is_ok_and(|parsed: target_lexicon::Triple| {
            (
                parsed.architecture,
                parsed.operating_system,
                parsed.environment,
            ) == (host.architecture, host.operating_system, host.environment)
        });
        (!is_ours).then_some(triple)
    }
}
