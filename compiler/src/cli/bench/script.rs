//! Times the compiling and the running of a script apart.

use std::path::Path;
use std::time::{Duration, Instant};

use exprc::{Engine, Error, ErrorKind, Result, Script, Source};
use serde_json::{Value as Json, json};

use super::layout::table;
use super::progress;
use super::timing::{Clock, Timing};
use crate::options::Reading;
use crate::report::remark;

/// The results, as text and as data. What the script prints is dropped.
///
/// Unoptimised code can take thousands of times as long, since it may copy a list that optimised
/// code extends. So its run is given up at the `timeout`, or else at about the clock's time.
pub fn measure(
    engine: &Engine,
    reading: &Reading,
    file: &Path,
    clock: Clock,
    timeout: Option<Duration>,
) -> Result<(String, Json)> {
    let source = reading.read(file)?.with_inputs(reading.inputs()?);
    let mut rows = vec![["", "compile", "run"].map(String::from).to_vec()];
    let mut data = json!({ "file": file.to_string_lossy() });
    let mut limit = None;
    for (name, key, optimise) in [("optimised", "optimised", true), ("-O0", "O0", false)] {
        let engine = engine.clone().optimise(optimise);
        let script = engine.compile(&source)?;
        if optimise {
            crate::warnings::show(script.warnings());
        }
        let compile = || clock.once(|| engine.compile(&source));
        let compile = progress::during(&format!("timing the {name} compilation"), compile)?;
        let (shown, run) = progress::during(&format!("timing the {name} run"), || {
            if let Some(limit) = limit
                && !ends_within(&engine, &source, limit)?
            {
                let time = Timing::of(limit);
                remark(&format!(
                    "the {name} run was stopped after {time}; `--timeout` gives it longer"
                ));
                return Ok((
                    format!("over {time}"),
                    json!({ "over_ns": limit.as_nanos() as f64 }),
                ));
            }
            let run = clock.once(|| run_silently(&script))?;
            limit = timeout.or(Some(clock.patience().max(2 * run.median())));
            Ok::<_, Error>((run.to_string(), run.json()))
        })?;
        rows.push(vec![name.into(), compile.to_string(), shown]);
        data[key] = json!({ "compile": compile.json(), "run": run });
    }
    Ok((table(&rows), data))
}

/// A script's `exit` ends its run, and not the command.
fn run_silently(script: &Script) -> Result<()> {
    let outcome = script.run().output(std::io::sink()).finish();
    outcome.or_else(|error| match error.exit_status() {
        Some(0) => Ok(()),
        Some(_) => Err(Error::new(ErrorKind::Run, error.message())),
        None => Err(error),
    })
}

/// Tries a run with a time limit. The runs that are timed have none, since testing it takes time.
fn ends_within(engine: &Engine, source: &Source, limit: Duration) -> Result<bool> {
    let script = engine.clone().timeout(limit).compile(source)?;
    let start = Instant::now();
    match run_silently(&script) {
        Err(error) if error.kind() == ErrorKind::Limit && start.elapsed() >= limit => Ok(false),
        outcome => outcome.map(|()| true),
    }
}
