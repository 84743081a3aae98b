//! Looking into the compiler: its passes, by name.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use exprc_runtime::diagnostic::nearest;

use super::{Artifact, Emit, Engine, Error, Result, Source, Target};
use crate::passes;

/// One step of the compiler. Which passes there are may change from one release to the next.
///
/// ```
/// use exprc::{Engine, Language, PassTimes, Source};
///
/// let (times, inline) = (PassTimes::default(), "inline".parse()?);
/// let engine = Engine::new().disable_pass(inline)?.time_passes(&times);
/// engine.compile(&Source::new(Language::Expr, "1 + 2;"))?;
/// assert_eq!(times.runs(inline), 0);
/// assert_eq!(times.runs("codegen".parse()?), 1);
/// # Ok::<(), exprc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pass(passes::Pass);

impl Pass {
    /// Every pass, in the order in which each first runs.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        passes::Pass::ALL.iter().copied().map(Self)
    }

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// What it does, in one line.
    pub fn summary(self) -> &'static str {
        self.0.summary()
    }

    /// Whether it can be [disabled](Engine::disable_pass).
    pub fn is_optional(self) -> bool {
        self.0.required_because().is_none()
    }
}

impl FromStr for Pass {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|pass| pass.name() == name).ok_or_else(|| {
            let mut names = Self::all().map(Self::name);
            let is_part = |known: &&str| name.len() > 2 && known.contains(name);
            let nearest = nearest(name, names.clone()).or_else(|| names.find(is_part));
            Error::usage(match nearest {
                Some(nearest) => format!("there is no pass `{name}`; did you mean `{nearest}`?"),
                None => format!("there is no pass `{name}`; see `exprc build --list-passes`"),
            })
        })
    }
}

/// The time that [an engine](Engine::time_passes) has spent in each pass. Clones share their
/// totals, which are summed over all compilations and threads. It is displayed as a table.
#[derive(Clone, Debug, Default)]
pub struct PassTimes(Arc<passes::Timings>);

impl PassTimes {
    /// The elapsed time of all runs of a pass.
    pub fn time(&self, pass: Pass) -> Duration {
        self.0.time(pass.0)
    }

    /// How often a pass has run. Most run at least once for each function.
    pub fn runs(&self, pass: Pass) -> u64 {
        self.0.runs(pass.0)
    }
}

impl fmt::Display for PassTimes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = |pass| self.time(pass).as_secs_f64() * 1e3;
        let total: f64 = Pass::all().map(milliseconds).sum();
        writeln!(out, "{:<22}{:>10}{:>8}{:>8}", "pass", "ms", "share", "runs")?;
        for pass in Pass::all().filter(|&pass| self.runs(pass) > 0) {
            let (name, time, runs) = (pass.name(), milliseconds(pass), self.runs(pass));
            let share = 100.0 * time / total.max(f64::MIN_POSITIVE);
            writeln!(out, "{name:<22}{time:>10.3}{share:>7.1}%{runs:>8}")?;
        }
        write!(out, "{:<22}{total:>10.3}", "total")
    }
}

impl Engine {
    /// Switches off an [optional](Pass::is_optional) pass, which changes no result. It fails for a
    /// required one.
    pub fn disable_pass(mut self, pass: Pass) -> Result<Self> {
        if let Some(reason) = pass.0.required_because() {
            let name = pass.name();
            return Err(Error::usage(format!(
                "the pass `{name}` cannot be disabled: {reason}"
            )));
        }
        self.passes.disabled.push(pass.0);
        Ok(self)
    }

    /// Adds the time of each pass that this engine runs to `times`.
    #[must_use]
    pub fn time_passes(mut self, times: &PassTimes) -> Self {
        self.passes.timings = Some(times.0.clone());
        self
    }

    /// The IR as text, with each function as the first run of `pass` on it leaves it.
    pub fn ir_after(&self, source: &Source, pass: Pass) -> Result<Artifact> {
        let name = pass.name();
        let refusal = match pass.0 {
            passes::Pass::FrontEnd => "comes before the IR; `--emit tree` shows its result",
            passes::Pass::Codegen | passes::Pass::Link => {
                "comes after the IR; `--emit clif` and `--emit asm` show the code"
            }
            _ => {
                let mut engine = self.clone();
                engine.passes.stop_after = Some(pass.0);
                return engine.build(source, Emit::Ir, &Target::default());
            }
        };
        Err(Error::usage(format!("the pass `{name}` {refusal}")))
    }
}
