//! What was measured.

/// The cost of one process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub seconds: f64,
    pub megabytes: f64,
}

/// One piece of work, and how each implementation did at it.
pub struct Race {
    pub name: String,
    pub group: Group,
    pub outcomes: Vec<(String, Result<Sample, String>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Numeric,
    General,
    StartUp,
    Compiling,
}

/// The languages, and the extensions of their files.
pub const LANGUAGES: [(&str, &str); 4] = [
    ("expr", "expr"),
    ("complexpr", "cxpr"),
    ("expreva", "expreva"),
    ("exprml", "yaml"),
];

/// The ending of the name of a built executable.
pub const AOT: &str = "-aot";
/// The ending of the name of a run under a limit, and that limit, which no kernel reaches. Limits
/// on memory and interruption compile to the same code as one on time.
pub const LIMITS: [(&str, &str); 3] = [
    ("-time", "--timeout=1000"),
    ("-steps", "--max-steps=1000000000000"),
    ("-depth", "--max-depth=1000000"),
];
/// Stands for the faster of LuaJIT and Node.
pub const BEST_JIT: &str = "best-jit";
/// What times are divided by.
pub const BASELINES: [&str; 4] = ["c", "luajit", "node", BEST_JIT];

impl Sample {
    pub const WORST: Self = Self {
        seconds: f64::INFINITY,
        megabytes: f64::INFINITY,
    };

    pub fn least(self, other: Self) -> Self {
        Self {
            seconds: self.seconds.min(other.seconds),
            megabytes: self.megabytes.min(other.megabytes),
        }
    }
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Numeric => "numeric",
            Self::General => "general",
            Self::StartUp => "start-up",
            Self::Compiling => "compiling",
        }
    }

    pub fn is_kernel(self) -> bool {
        matches!(self, Self::Numeric | Self::General)
    }
}

impl Race {
    pub fn outcome(&self, implementation: &str) -> Option<&Result<Sample, String>> {
        let found = self
            .outcomes
            .iter()
            .find(|(name, _)| name == implementation);
        found.map(|(_, outcome)| outcome)
    }

    pub fn sample(&self, implementation: &str) -> Option<Sample> {
        match implementation {
            BEST_JIT => Some(self.sample("luajit")?.least(self.sample("node")?)),
            _ => self.outcome(implementation)?.clone().ok(),
        }
    }

    /// The time of `implementation` over that of `baseline`.
    pub fn ratio(&self, implementation: &str, baseline: &str) -> Option<f64> {
        Some(self.sample(implementation)?.seconds / self.sample(baseline)?.seconds)
    }
}

/// There is a mean only if there is every ratio: to fail a slow kernel must not improve it.
pub fn geometric_mean(ratios: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let logs: Vec<f64> = ratios
        .map(|ratio| ratio.map(f64::ln))
        .collect::<Option<_>>()?;
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// The mean of `implementation` against `baseline`, over those kernels of a group that it has.
pub fn mean(races: &[Race], group: Group, implementation: &str, baseline: &str) -> Option<f64> {
    let entered = |race: &&Race| race.group == group && race.outcome(implementation).is_some();
    geometric_mean(
        races
            .iter()
            .filter(entered)
            .map(|race| race.ratio(implementation, baseline)),
    )
}

/// Every implementation that ran a kernel, in order.
pub fn implementations(races: &[Race]) -> Vec<String> {
    let ours = LANGUAGES
        .iter()
        .flat_map(|(name, _)| [name.to_string(), format!("{name}{AOT}")]);
    let kernels = races.iter().filter(|race| race.group.is_kernel());
    let ran = |name: &String| kernels.clone().any(|race| race.outcome(name).is_some());
    BASELINES
        .map(String::from)
        .into_iter()
        .chain(ours)
        .filter(ran)
        .collect()
}
