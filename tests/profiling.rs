//! The names of generated functions, for profilers.

use std::process::Stdio;

use crate::support::Folder;

const SCRIPT: &str =
    "function Fib(n) { if(n < 2) { return n; }; return Fib(n - 1) + Fib(n - 2); } print(Fib(9));";

/// The map that a run leaves, which is then removed.
fn perf_map(arguments: &[&str], under_perf: bool) -> Option<String> {
    let folder = Folder::new().with("main.expr", SCRIPT);
    let mut command = folder.exprc_command(arguments);
    match under_perf {
        true => command.env("PERF_BUILDID_DIR", folder.path()),
        false => command.env_remove("PERF_BUILDID_DIR"),
    };
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    let ran = child.wait_with_output().unwrap();
    assert!(
        ran.status.success() && ran.stdout.starts_with(b"34\n"),
        "{ran:?}"
    );
    let map = std::fs::read_to_string(&path).ok()?;
    std::fs::remove_file(path).unwrap();
    Some(map)
}

/// Each function is there once, and none overlaps another.
fn assert_names_the_script(map: &str) {
    let entry = |line: &str| {
        let mut numbers = line
            .split(' ')
            .map(|word| u64::from_str_radix(word, 16).unwrap());
        let start = numbers.next().unwrap();
        (start, start + numbers.next().unwrap())
    };
    let mut ranges: Vec<_> = map.lines().map(entry).collect();
    ranges.sort_unstable();
    assert!(ranges.iter().all(|(start, end)| start < end), "{map}");
    assert!(
        ranges.windows(2).all(|pair| pair[0].1 <= pair[1].0),
        "{map}"
    );
    assert!(map.contains(" Fib.") && map.contains(" top."), "{map}");
}

#[test]
fn perf_map_names_each_function() {
    assert_names_the_script(&perf_map(&["run", "--perf-map", "main.expr"], false).unwrap());
    assert_names_the_script(&perf_map(&["eval", SCRIPT, "--perf-map"], false).unwrap());
}

#[test]
fn under_perf_no_function_is_named_twice() {
    assert_names_the_script(&perf_map(&["run", "--perf-map", "main.expr"], true).unwrap());
}

#[test]
fn there_is_no_map_unless_it_is_asked_for() {
    assert_eq!(perf_map(&["run", "main.expr"], false), None);
}

#[cfg(feature = "link")]
#[test]
fn an_executable_keeps_names_only_if_asked() {
    let folder = Folder::new().with("main.expr", SCRIPT);
    let has_names = |options: &[&str]| {
        assert_eq!(
            folder
                .exprc(&[&["build", "main.expr"], options].concat())
                .status,
            0
        );
        let program = folder.path().join("main");
        assert_eq!(
            crate::support::finish(&mut folder.command(&program, &[]), "").stdout,
            "34\n"
        );
        let bytes = std::fs::read(program).unwrap();
        bytes.windows(5).any(|name| name == b"\0Fib.")
    };
    assert!(has_names(&["--keep-names"]) && !has_names(&[]));
}
