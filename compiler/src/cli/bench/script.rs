//! Times the compiling and the running of a script apart.

use std::path::Path;

use exprc::{Engine, Result};
use serde_json::{Value as Json, json};

use super::layout::table;
use super::timing::Clock;
use crate::options::Reading;

/// The results, as text and as data. What the script prints is dropped.
pub fn measure(
    engine: &Engine,
    reading: &Reading,
    file: &Path,
    clock: Clock,
) -> Result<(String, Json)> {
    let source = reading.read(file)?.with_inputs(reading.inputs()?);
    crate::warnings::show(&engine.check(&source)?);
    let mut rows = vec![["", "compile", "run"].map(String::from).to_vec()];
    let mut data = json!({ "file": file.to_string_lossy() });
    for (name, key, optimise) in [("optimised", "optimised", true), ("-O0", "O0", false)] {
        let engine = engine.clone().optimise(optimise);
        let script = engine.compile(&source)?;
        let compile = clock.once(|| engine.compile(&source))?;
        let run = clock.once(|| script.run().output(std::io::sink()).finish())?;
        rows.push(vec![name.into(), compile.to_string(), run.to_string()]);
        data[key] = json!({ "compile": compile.json(), "run": run.json() });
    }
    Ok((table(&rows), data))
}
