//! Large programs, deep data and long runs.

use super::output;
use crate::support::{Folder, diagnostic, finish};

/// By how many kilobytes the process grows during `calls` calls of `work`.
#[cfg(target_os = "linux")]
fn growth(options: &[&str], work: &str, calls: u32) -> u32 {
    let source = format!(
        r#"{work}
        fn report() (print(read(open("/proc/self/status", "r"))))
        report();
        let total = 0;
        for i: 0..{calls} {{ total += work(i % 3); }}
        assert(total > 0);
        report();"#
    );
    let folder = Folder::new().with("main.cxpr", source);
    let mut command = folder.exprc_command(&[&["run"], options, &["main.cxpr"]].concat());
    let ran = finish(command.env_remove("EXPRC_CHECK_HEAP"), "");
    let sizes = ran
        .stdout
        .lines()
        .filter_map(|it| it.strip_prefix("VmRSS:"));
    let kilobytes = |size: &str| size.trim_end_matches("kB").trim().parse().unwrap();
    let sizes: Vec<u32> = sizes.map(kilobytes).collect();
    assert_eq!((ran.status, sizes.len()), (0, 2), "{}", ran.stderr);
    sizes[1].saturating_sub(sizes[0])
}

#[cfg(target_os = "linux")]
#[test]
fn recursive_local_functions_run_in_flat_memory() {
    let recursive = "fn work(n) {
        fn down(k) { if k == 0 { return n; } return down(k - 1); }
        return down(n);
    }";
    let mutual = "fn work(n) {
        fn even(k) { if k == 0 { return n; } return odd(k - 1); }
        fn odd(k) { if k == 0 { return 0; } return even(k - 1); }
        return even(n);
    }";
    // Even the smallest block, lost at each call, would come to several megabytes.
    for work in [recursive, mutual] {
        assert!(growth(&[], work, 10_000_000) < 1024, "{work}");
        assert!(growth(&["-O0"], work, 200_000) < 1024, "{work}");
    }
}

#[test]
fn a_list_nested_a_million_deep_is_dropped() {
    let source = "let xs = []; for i: 0..1000000 { xs = [xs]; } xs = nil; println(i);";
    assert_eq!(output(source), "999999\n");
}

#[test]
fn deep_lists_are_printed_compared_and_used_as_keys() {
    let source = "fn nest() (0..20000 |/ [], fn(xs, i) ([xs]))
        let a = nest();
        println([len(str(a)), a == nest(), a < a + [1], ({a: 7})[nest()]]);";
    assert_eq!(output(source), "[40002, true, true, 7]\n");
}

#[test]
fn recursion_goes_deep_and_then_ends_in_a_diagnostic() {
    let depth = "fn depth(n) { if n == 0 { return 0; } return 1 + depth(n - 1); }";
    let source = format!("{depth} println(depth(100000));");
    assert_eq!(output(&source), "100000\n");
    let folder = Folder::new().with("main.cxpr", "fn f(n) (1 + f(n + 1)) f(0);");
    let ran = folder.exprc(&["run", "main.cxpr"]);
    assert!(ran.status == 1 && ran.stderr.contains("stack"), "{ran:?}");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| format!("let x = {}1{};", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(output(&(nested(10_000) + "println(x);")), "1\n");
    let refusal = diagnostic("cxpr", &nested(10_001));
    assert_eq!(refusal.matches("error").count(), 1, "{refusal}");
    assert!(refusal.contains("nested more than 10000 deep"));
}

#[test]
fn chains_of_operators_are_not_nesting() {
    for link in [" + 1", " ^ 1", " && 1", " |> f", " |: f", "[0]"] {
        let source = format!("fn f(x) (x) let x = 1{};", link.repeat(20_000));
        let folder = Folder::new().with("main.cxpr", source);
        let ran = folder.exprc(&["check", "main.cxpr"]);
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{link}");
    }
}

/// A search from the start for each index would take 10^10 steps.
#[test]
fn a_pass_by_index_over_any_string_is_linear() {
    let source = r#"for text: ["ab" * 70000, "aé" * 70000] {
        println(0..len(text) |? fn(i) (text[i] == 'a') |/ 0, fn(count, i) (count + 1));
    }"#;
    assert_eq!(output(source), "70000\n70000\n");
}
