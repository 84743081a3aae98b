//! Runs commands in a scratch folder, and measures each as a whole process.

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use tempfile::TempDir;

use crate::results::Sample;

const SIGALRM: i32 = 14;

/// A program that is timed, and how it is made.
pub struct Contender {
    pub name: String,
    pub build: Option<Vec<String>>,
    pub run: Vec<String>,
    /// What it must print.
    pub expected: Vec<u8>,
}

pub struct Runner {
    scratch: TempDir,
    /// The seconds after which a command is stopped.
    pub patience: u32,
}

pub fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// The command that compiles a C peer. Fused arithmetic would change its results.
pub fn gcc(level: &str, source: &str, executable: &str) -> Vec<String> {
    words(&[
        "gcc",
        level,
        "-ffp-contract=off",
        source,
        "-o",
        executable,
        "-lm",
    ])
}

impl Runner {
    pub fn new() -> Result<Self, String> {
        let scratch = TempDir::new().map_err(|error| error.to_string())?;
        let runner = Self {
            scratch,
            patience: 20,
        };
        runner.compile("launcher", include_str!("launcher.c"), &[])?;
        let library = ["-shared", "-fPIC"];
        runner.compile("compile_only", include_str!("compile_only.c"), &library)?;
        Ok(runner)
    }

    fn compile(&self, name: &str, text: &str, options: &[&str]) -> Result<(), String> {
        let source = self.write(&format!("{name}.c"), text)?;
        let build = gcc("-O2", &source, &self.path(name));
        match Command::new(&build[0])
            .args(&build[1..])
            .args(options)
            .status()
        {
            Ok(status) if status.success() => Ok(()),
            _ => Err("gcc is needed, and does not work".into()),
        }
    }

    /// Put before an `exprc run` command, this word ends it when it has compiled its script.
    pub fn compile_only(&self) -> String {
        format!("LD_PRELOAD={}", self.path("compile_only"))
    }

    pub fn path(&self, name: &str) -> String {
        self.scratch.path().join(name).display().to_string()
    }

    /// Makes a scratch file, and gives its path.
    pub fn write(&self, name: &str, text: &str) -> Result<String, String> {
        let path = self.path(name);
        std::fs::write(&path, text).map_err(|error| format!("cannot write {path}: {error}"))?;
        Ok(path)
    }

    /// What a command cost and printed, if it succeeded.
    pub fn run(&self, command: &[String]) -> Result<(Sample, Vec<u8>), String> {
        let report = PathBuf::from(self.path("report"));
        let output = Command::new(self.path("launcher"))
            .arg(&report)
            .arg(self.patience.to_string())
            .args(command)
            .current_dir(self.scratch.path())
            .stdin(Stdio::null())
            .output();
        let output = output.ok().filter(|output| output.status.success());
        let measured = output.zip(read_report(&report));
        let (output, (status, sample)) = measured.ok_or("could not be measured")?;
        match status.signal() {
            Some(SIGALRM) => Err(format!("timed out after {} s", self.patience)),
            _ if status.success() => Ok((sample, output.stdout)),
            _ => Err(format!("{status}, stderr {}", excerpt(&output.stderr))),
        }
    }

    /// The least time and memory of each contender. They take turns, so that a change of load falls
    /// on all alike. One that ever fails has no time.
    pub fn race(&self, contenders: &[Contender], runs: u32) -> Vec<Result<Sample, String>> {
        let build = |contender: &Contender| match contender.build.as_ref().map(|it| self.run(it)) {
            Some(Err(cause)) => Err(format!("build: {cause}")),
            _ => Ok(Sample::WORST),
        };
        let mut outcomes: Vec<_> = contenders.iter().map(build).collect();
        for _ in 0..runs {
            for (contender, outcome) in contenders.iter().zip(&mut outcomes) {
                if let Ok(best) = *outcome {
                    *outcome = self.checked(contender).map(|sample| best.least(sample));
                }
            }
        }
        outcomes
    }

    fn checked(&self, contender: &Contender) -> Result<Sample, String> {
        let (sample, printed) = self.run(&contender.run)?;
        if printed == contender.expected {
            return Ok(sample);
        }
        let (printed, expected) = (excerpt(&printed), excerpt(&contender.expected));
        Err(format!("printed {printed}, expected {expected}"))
    }
}

fn read_report(path: &Path) -> Option<(ExitStatus, Sample)> {
    let text = std::fs::read_to_string(path).ok()?;
    let mut fields = text.split_whitespace();
    let status = ExitStatus::from_raw(fields.next()?.parse().ok()?);
    let seconds = fields.next()?.parse().ok()?;
    let processor_seconds = fields.next()?.parse().ok()?;
    let kibibytes: f64 = fields.next()?.parse().ok()?;
    Some((
        status,
        Sample {
            seconds,
            processor_seconds,
            megabytes: kibibytes * 1024.0 / 1e6,
        },
    ))
}

fn excerpt(output: &[u8]) -> String {
    format!(
        "{:?}",
        String::from_utf8_lossy(&output[..output.len().min(100)])
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_right_answer_gets_a_time() {
        let contender = |script| Contender {
            name: String::new(),
            build: None,
            run: words(&["sh", "-c", script]),
            expected: b"7\n".into(),
        };
        let all = ["echo 7", "echo 8", "echo 7; exit 3"].map(contender);
        let outcomes = Runner::new().unwrap().race(&all, 2);
        assert!(
            outcomes[0]
                .as_ref()
                .is_ok_and(|sample| sample.seconds.is_finite())
        );
        assert_eq!(outcomes[1], Err(r#"printed "8\n", expected "7\n""#.into()));
        assert_eq!(outcomes[2], Err(r#"exit status: 3, stderr """#.into()));
    }
}
