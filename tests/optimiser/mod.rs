//! The optimiser, pinned by its IR. Each snapshot shows a pass at work, and then a program that the
//! pass must leave alone. `x` comes from outside, so that nothing folds.

mod compile_time;
mod control;
mod division;
mod kernels;
mod large;
mod loops;
mod maps;
mod numbers;
mod objects;
mod passes;
mod types;

use crate::support::Folder;

/// The optimised IR of a program, without its entry point, and what it prints for `x = 3`.
fn compile(extension: &str, source: &str) -> (String, String) {
    let file = format!("main.{extension}");
    let folder = Folder::new().with(&file, source);
    let built = folder.exprc(&["build", &file, "--set=x=3", "--emit=ir", "--allow=all"]);
    assert_eq!((built.status, built.stderr.as_str()), (0, ""), "{source}");
    let functions = built
        .stdout
        .split("\n\n")
        .filter(|text| !text.starts_with("entry main"));
    let ran = folder.run(&["--set=x=3", &file], "");
    (
        functions.collect::<Vec<_>>().join("\n\n"),
        ran.stdout + &ran.stderr,
    )
}

/// For a snapshot: each program, what it prints with and without optimisation, and its IR.
fn transcript(extension: &str, sources: &[&str]) -> String {
    let entry = |source: &&str| {
        let (ir, output) = compile(extension, source);
        let lines: Vec<_> = source.lines().map(str::trim).collect();
        format!(
            "=== {}\n--- prints\n{output}--- IR\n{ir}\n",
            lines.join("\n    ")
        )
    };
    sources.iter().map(entry).collect()
}
