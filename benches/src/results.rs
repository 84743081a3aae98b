//! What was measured.

/// The cost of one process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// Wall time.
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: f64,
}

/// One piece of work, and how each implementation did at it.
pub struct Race {
    pub name: String,
    pub group: Group,
    /// For a pair of spellings, how many times as long the other may take as the plain one.
    pub limit: Option<f64>,
    pub outcomes: Vec<(String, Result<Sample, String>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Application,
    Numeric,
    General,
    CompileTime,
    Spellings,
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
/// The ending of the name of a run by the earlier exprc that `--before` names.
pub const BEFORE: &str = "-before";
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
        processor_seconds: f64::INFINITY,
        megabytes: f64::INFINITY,
    };

    pub fn least(self, other: Self) -> Self {
        Self {
            seconds: self.seconds.min(other.seconds),
            processor_seconds: self.processor_seconds.min(other.processor_seconds),
            megabytes: self.megabytes.min(other.megabytes),
        }
    }
}

impl Group {
    /// The groups of programs that have twins in the peers' languages.
    pub const PROGRAMS: [Self; 3] = [Self::Application, Self::Numeric, Self::General];
    pub const KERNELS: [Self; 2] = [Self::Numeric, Self::General];

    pub fn name(self) -> &'static str {
        match self {
            Self::Application => "application",
            Self::Numeric => "numeric",
            Self::General => "general",
            Self::CompileTime => "compile-time",
            Self::Spellings => "spellings",
            Self::StartUp => "start-up",
            Self::Compiling => "compiling",
        }
    }

    /// What its members are called at the start of a line.
    pub fn title(self) -> &'static str {
        match self {
            Self::Application => "Applications",
            Self::Numeric => "Numeric kernels",
            Self::General => "General kernels",
            _ => self.name(),
        }
    }

    pub fn is_program(self) -> bool {
        Self::PROGRAMS.contains(&self)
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

    /// Whether `baseline` took part, even if it failed. Not every program has a twin in C.
    pub fn has_twin(&self, baseline: &str) -> bool {
        baseline == BEST_JIT || self.outcome(baseline).is_some()
    }
}

/// There is a mean only if there is every ratio: to fail a slow kernel must not improve it.
pub fn geometric_mean(ratios: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let logs: Vec<f64> = ratios
        .map(|ratio| ratio.map(f64::ln))
        .collect::<Option<_>>()?;
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// The mean of `implementation` against `baseline`, over those programs of a group that both have.
pub fn mean(races: &[Race], group: Group, implementation: &str, baseline: &str) -> Option<f64> {
    let entered = |race: &&Race| {
        race.group == group && race.outcome(implementation).is_some() && race.has_twin(baseline)
    };
    geometric_mean(
        races
            .iter()
            .filter(entered)
            .map(|race| race.ratio(implementation, baseline)),
    )
}

/// Every implementation that ran an application or a kernel, in order.
pub fn implementations(races: &[Race]) -> Vec<String> {
    let ours = LANGUAGES
        .iter()
        .flat_map(|(name, _)| [name.to_string(), format!("{name}{AOT}")]);
    let programs = races.iter().filter(|race| race.group.is_program());
    let ran = |name: &String| programs.clone().any(|race| race.outcome(name).is_some());
    BASELINES
        .map(String::from)
        .into_iter()
        .chain(ours)
        .filter(ran)
        .collect()
}
