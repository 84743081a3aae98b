//! The options that bound a run.

use std::time::Duration;

use clap::Args;
use exprc::Engine;

/// Each option names it, since clap would keep a heading for the whole struct over all that follow.
const HEADING: &str = "Limits";

/// What a run may take. An executable keeps the limits that it was built with.
#[derive(Args)]
pub struct Limits {
    /// Stop the script after this much time
    #[arg(help_heading = HEADING, long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// Stop it when its values need more memory than this, as in 512K, 64M or 2G
    #[arg(help_heading = HEADING, long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,

    /// Stop it after this many passes of loops and calls, at the same place each time
    #[arg(help_heading = HEADING, long, value_name = "COUNT")]
    pub max_steps: Option<u64>,

    /// Stop it when more calls than this are nested
    #[arg(help_heading = HEADING, long, value_name = "COUNT")]
    max_depth: Option<u64>,
}

impl Limits {
    pub fn apply(&self, engine: Engine) -> Engine {
        let engine = self.timeout.into_iter().fold(engine, Engine::timeout);
        let engine = self.max_memory.into_iter().fold(engine, Engine::max_memory);
        let engine = self.max_steps.into_iter().fold(engine, Engine::max_steps);
        (self.max_depth.into_iter()).fold(engine, Engine::max_call_depth)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|&number: &f64| number > 0.0);
    let time = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    time.ok_or("expected a number of seconds above 0, such as 2 or 0.5")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &*text[number.len()..].to_lowercase() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => 0,
    };
    let bytes = number.trim().parse().map(|n: f64| n * f64::from(unit));
    match bytes {
        Ok(bytes) if bytes >= 1.0 && bytes < usize::MAX as f64 => Ok(bytes as usize),
        _ => Err("expected a size above 0, such as 512K, 64M or 2G"),
    }
}
