//! Runs the applications of `benches/` at a small size.

use std::path::Path;

use exprc::Language;

use crate::support::{output, project_files};

/// How many times smaller than in the benchmarks.
const REDUCTION: u32 = 100;

/// The program with a smaller `N`, which the first line of the form `N = 123` or `$N: 123` sets.
fn reduced(program: &str) -> String {
    let (line, size) = (program.lines())
        .find_map(|line| {
            let (_, size) = line.split_once("N = ").or(line.split_once("$N: "))?;
            Some((line, size.trim_end_matches(';').parse::<u32>().ok()?))
        })
        .unwrap();
    let smaller = line.replace(&size.to_string(), &size.div_ceil(REDUCTION).to_string());
    program.replacen(line, &smaller, 1)
}

#[test]
fn each_prints_the_same_in_every_language_and_at_both_levels() {
    let mut scripts = project_files("benches/applications");
    scripts.retain(|path| Language::of_path(path).is_some());
    assert!(scripts.len() > 20);
    let printed = |script: &Path| {
        let program = reduced(&std::fs::read_to_string(script).unwrap());
        output(script.extension().unwrap().to_str().unwrap(), &program)
    };
    for twins in scripts.chunk_by(|a, b| a.parent() == b.parent()) {
        let first = printed(&twins[0]);
        assert!(!first.is_empty(), "{}", twins[0].display());
        for twin in &twins[1..] {
            assert_eq!(printed(twin), first, "{}", twin.display());
        }
    }
}
