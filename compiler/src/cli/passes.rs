//! The options that look into the compiler.

use clap::Args;
use exprc::{Engine, Pass, PassTimes, Result};

use crate::report::remark;

pub const HEADING: &str = "Compiler passes";

#[derive(Args)]
pub struct Passes {
    /// Switch off an optional pass, which changes no result; `exprc build --list-passes` names them
    #[arg(long, value_name = "PASS", value_delimiter = ',', help_heading = HEADING)]
    disable_pass: Vec<String>,

    /// Report the time of each pass on standard error
    #[arg(long, help_heading = HEADING)]
    time_passes: bool,
}

impl Passes {
    /// Calls `compile` with an engine that has these options, and then reports the times.
    pub fn compile<T>(
        &self,
        engine: Engine,
        compile: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        let disable = |engine: Engine, name: &String| engine.disable_pass(name.parse()?);
        let engine = self.disable_pass.iter().try_fold(engine, disable)?;
        if !self.time_passes {
            return compile(&engine);
        }
        let times = PassTimes::default();
        let compiled = compile(&engine.time_passes(&times))?;
        times.to_string().lines().for_each(remark);
        Ok(compiled)
    }
}

/// One line for each pass.
pub fn list() -> String {
    let line = |pass: Pass| {
        let need = if pass.is_optional() {
            "optional"
        } else {
            "required"
        };
        format!("{:<22}{need:<10}{}\n", pass.name(), pass.summary())
    };
    Pass::all().map(line).collect()
}
