//! Times exprc beside gcc -O2, LuaJIT and Node on programs that do the same work.

mod chart;
mod generated;
mod report;
mod results;
mod runner;
mod spellings;
mod stream;
mod targets;
mod work;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use clap::Parser;

use crate::runner::Runner;
pub use crate::stream::Stream;
use crate::work::{Field, Work};

/// Times exprc beside gcc -O2, LuaJIT and Node. Relative paths start at the project's root
#[derive(Parser)]
#[command(bin_name = "cargo bench -p exprc-benches --bench scripts --")]
pub struct Comparison {
    /// The compiler [default: a release build of this project]
    #[arg(long, value_name = "PATH")]
    exprc: Option<PathBuf>,

    /// An earlier exprc, with which to compare compile time, peak memory and start-up
    #[arg(long, value_name = "PATH")]
    before: Option<PathBuf>,

    /// The folders of programs
    #[arg(long, value_name = "FOLDER", default_values = ["benches/applications", "benches/scripts"])]
    dir: Vec<PathBuf>,

    /// The pairs of spellings
    #[arg(long, value_name = "FILE", default_value = "benches/spellings.toml")]
    spellings: PathBuf,

    /// Runs of each program, of which the least counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..1000))]
    runs: u32,

    /// Programs, pairs or groups to run: application, numeric, general, compile-time, spellings,
    /// start-up, compiling
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,

    /// Also time built executables
    #[arg(long)]
    aot: bool,

    /// Also time each kernel under each kind of limit
    #[arg(long)]
    limits: bool,

    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,

    /// Write the results as Markdown tables
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Draw the programs' times as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,

    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Comparison {
    /// Measures and reports. It gives whether every program ran and was right.
    pub fn run(&self) -> Result<bool, String> {
        enter_project()?;
        let chosen = self.chosen()?;
        let exprc = self.exprc.clone().map_or_else(build_exprc, Ok)?;
        let field = Field {
            exprc: absolute(&exprc)?,
            before: self.before.as_deref().map(absolute).transpose()?,
            aot: self.aot,
            limits: self.limits,
            runs: self.runs,
            peers: work::peers(),
        };
        let (mut runner, mut races) = (Runner::new()?, Vec::new());
        self.show(&report::heading());
        for work in chosen {
            let race = work.measure(&field, &mut runner)?;
            self.show(&(report::rows(&race) + "\n"));
            races.push(race);
        }
        self.show(&report::summary(&races));
        if self.json {
            println!("{:#}", report::json(&races, self.runs));
        }
        save(&self.markdown, || report::markdown(&races, self.runs))?;
        save(&self.chart, || chart::svg(&races))?;
        Ok(races
            .iter()
            .flat_map(|race| &race.outcomes)
            .all(|(_, outcome)| outcome.is_ok()))
    }

    fn chosen(&self) -> Result<Vec<Work>, String> {
        let mut all = work::all(&self.dir, &self.spellings)?;
        let names = |name: &str, work: &Work| name == work.name || name == work.group.name();
        let is_unknown = |name: &&String| !all.iter().any(|work| names(name, work));
        if let Some(unknown) = self.only.iter().find(is_unknown) {
            return Err(format!("there is no program, pair or group `{unknown}`"));
        }
        all.retain(|work| self.only.is_empty() || self.only.iter().any(|name| names(name, work)));
        Ok(all)
    }

    fn show(&self, text: &str) {
        if !self.json {
            print!("{text}");
        }
    }
}

/// The exit status of a benchmark, given whether every program was right.
pub fn conclude(outcome: Result<bool, String>) -> ExitCode {
    match outcome {
        Ok(all_right) => ExitCode::from(u8::from(!all_right)),
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::from(2)
        }
    }
}

fn enter_project() -> Result<(), String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    std::env::set_current_dir(root).map_err(|error| error.to_string())
}

fn absolute(path: &Path) -> Result<String, String> {
    match path.canonicalize() {
        Ok(path) => Ok(path.display().to_string()),
        Err(error) => Err(format!("{}: {error}", path.display())),
    }
}

fn build_exprc() -> Result<PathBuf, String> {
    let output = Command::new(env!("CARGO"))
        .args([
            "build",
            "--release",
            "-p",
            "exprc",
            "--message-format=json-render-diagnostics",
        ])
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let executable = |message: serde_json::Value| message["executable"].as_str().map(PathBuf::from);
    let built = messages.map_while(Result::ok).find_map(executable);
    built
        .filter(|_| output.status.success())
        .ok_or("exprc could not be built".into())
}

fn save(path: &Option<PathBuf>, text: impl FnOnce() -> String) -> Result<(), String> {
    let Some(path) = path else { return Ok(()) };
    std::fs::write(path, text())
        .map_err(|error| format!("cannot write {}: {error}", path.display()))
}
