//! Limits hold inside one call of a built-in, too.

use std::fs::File;

use exprc::{Engine, ErrorKind, Language, Value};

use super::{assert_stopped, eval};
use crate::support::{Folder, Ran};

/// Programs whose last call takes far longer than their data is large. See [`with_long_strings`].
const SLOW: &[(&str, &str)] = &[
    ("expr", "loop(2e4) { a.add(s); a.add(t); }; a.sort();"),
    ("expr", "loop(5e4) { a.add(s); }; a.contains(t)"),
    ("expr", "loop(5e4) { a.add(s); }; a.index_of(t)"),
    ("expr", "s.regex_find_all('.*[^a]b|a')"),
    ("expr", "s.regex_replace('a', '$9'.repeat(1e5))"),
    ("expr", "crypto().md5_file('/dev/zero')"),
    ("complexpr", "[s] * 100000 == [t] * 100000"),
    ("complexpr", "[s] * 100000 < [t] * 100000"),
    ("complexpr", "[{s: 1}] * 100000 == [{t: 1}] * 100000"),
    (
        "complexpr",
        "[[0] * 99999] * 99999 == [[0] * 99999] * 99999",
    ),
    ("complexpr", "has({[s] * 100000: 1}, [t] * 100000)"),
    ("complexpr", "({[s] * 100000: 1})[[t] * 100000]"),
    ("complexpr", "remove({[s] * 100000: 1}, [t] * 100000)"),
    ("complexpr", "len({[s] * 100000: 1, [t] * 100000: 2})"),
    ("expreva", "max(range(5e4)->map(x => s))"),
    ("expreva", "range(5e4)->map(x => s)->search(t)"),
    (
        "expreva",
        "o = {}; range(5e4)->map(x => o->set(x, s)); o->search(t)",
    ),
    ("exprml", "eq"),
    ("exprml", "lt"),
];

/// Programs that want far more than 16 MiB, in one call or outside the arena.
const GREEDY: &[(&str, &str)] = &[
    ("expr", "format('%.1000000000f', 1)"),
    ("expr", "format('%.1000000000e', 1)"),
    ("expr", "loop(500) { a.add(msg_ok().message(s)); }"),
    ("expr", "d = file_open(); loop(500) { d.add_filter(s, s); }"),
    (
        "expr",
        "d = file_open(); loop(1e6) { d.add_filter('', ''); }",
    ),
    ("expr", "loop(500) { a.add(python.code(s)); }"),
    (
        "expr",
        "function F(name) { loop(50) { session.create(name + rand()); }; } F(s)",
    ),
    ("expr", "loop(1e5) { a.add(msg_ok()); }"),
    (
        "expr",
        "function F(n) { } loop(1e6) { timer(F).start(1e9); }",
    ),
    ("expr", "image_data().load('/dev/zero')"),
    ("expr", "loop(500) { a.add(image_data().load(s)); }"),
    (
        "expr",
        "loop(50) { a.add(image_data().create(1e3, 1e3, 1, bytes(1e6))); }",
    ),
    (
        "expr",
        "i = image_data().create(1, 1, 1, bytes(1)); f = image_stream(); loop(1e6) { f.push(i); }",
    ),
    ("expr", "'a'.regex_find('(a)'.repeat(3e3))"),
    ("expr", "loop(2e5) { a = array(a); }; str(a).size()"),
    ("complexpr", "len(repr([s] * 1000))"),
    ("complexpr", "len(str([s] * 1000))"),
    ("complexpr", "[s] * 1000"),
    ("complexpr", "read(open(\"/dev/zero\", \"r\"))"),
    (
        "complexpr",
        "let a = []; let b = []; for i: 0..120000 { a = [a]; b = [b]; } a == b",
    ),
];

/// A program that starts with `s` and `t`: strings of about 2 MB, which differ only at their end,
/// and in complexpr not at all. For ExprML, `rest` is an operator, for two arrays of such strings.
fn with_long_strings(language: &str, rest: &str) -> String {
    let start = match language {
        "expr" => "s = 'a'.repeat(2e6); t = s.left(2e6 - 1) + 'b'; a = array();",
        "complexpr" => "let s = \"a\" * 2000000; let t = \"a\" * 2000000;",
        "expreva" => {
            "d = (s, n) => n == 0 ? s : d(s + s, n - 1); s = d('0', 21); t = s->slice(1) + '1';"
        }
        _ => return EXPRML_COMPARISON.replace("OPERATOR", rest),
    };
    format!("{start} {rest}")
}

const EXPRML_COMPARISON: &str = "
eval: {OPERATOR: [$many: {$n: 21}, $many: {$n: 21}]}
where:
- $long($x, $n):
    cases:
    - {when: {lt: [$n, 1]}, then: $x}
    - otherwise: {$long: {$x: {cat: [$x, $x]}, $n: {sub: [$n, 1]}}}
- $wide($x, $n):
    cases:
    - {when: {lt: [$n, 1]}, then: $x}
    - otherwise: {$wide: {$x: {flat: {arr: [$x, $x]}}, $n: {sub: [$n, 1]}}}
- $many($n): {$wide: {$x: {arr: [$long: {$x: '`a`', $n: $n}]}, $n: 16}}
";

/// Runs a program so that the system ends it, and fails the test, if it escapes its limits.
fn confined(language: &str, rest: &str, options: &[&str]) -> Ran {
    println!("{options:?} {rest}");
    let source = with_long_strings(language, rest);
    let arguments = [&["eval", "--lang", language], options, &[&source]].concat();
    Folder::new().exprc_within(&["-v 1000000", "-t 60"], &arguments)
}

#[test]
fn slow_calls_run_out_of_time() {
    for (language, rest) in SLOW {
        assert_stopped(&confined(language, rest, &["--timeout=0.2"]), "time limit");
    }
}

#[test]
fn slow_calls_run_out_of_steps() {
    // A search costs so few steps that it has a test of its own.
    for (language, rest) in SLOW.iter().filter(|(_, rest)| !rest.contains("find_all")) {
        let ran = confined(language, rest, &["--max-steps=500000"]);
        assert_stopped(&ran, "500000 steps");
    }
}

#[test]
fn only_matches_in_a_long_text_cost_steps() {
    let searching = |size| {
        let source = format!("'a'.repeat({size}).regex_replace('a', '').size()");
        eval("expr", &source, &["--max-steps=5000"])
    };
    assert_eq!(searching(10_000).stdout, "0\n");
    assert_stopped(&searching(100_000), "5000 steps");
}

#[test]
fn greedy_calls_run_out_of_memory() {
    for (language, rest) in GREEDY {
        let ran = confined(language, rest, &["--max-memory=16M"]);
        assert_stopped(&ran, "the memory limit of 16 MiB was reached");
    }
}

#[test]
fn json_counts_as_memory() {
    for (language, rest) in [
        ("complexpr", "[s] * 1000"),
        ("complexpr", "({[s] * 1000: 1})"),
        ("complexpr", "let a = [s]; for i: 0..60 { a = [a, a]; } a"),
        ("expreva", "a = []; range(15e4)->map(i => (a = [a]; 0)); a"),
    ] {
        let ran = confined(language, rest, &["--json", "--max-memory=16M"]);
        assert_stopped(&ran, "memory limit");
    }
}

#[test]
fn an_image_is_refused_before_it_is_decoded() {
    let folder = Folder::new();
    let saving = "image_data().create(2e3, 1e3, 1, bytes(2e6)).save('black.png')";
    assert_eq!(folder.exprc(&["eval", saving]).stdout, "1\n");
    let loading = |limit| folder.exprc(&["eval", limit, "image_data().load('black.png').width"]);
    assert_stopped(&loading("--max-steps=1000"), "1000 steps");
    assert_stopped(&loading("--max-memory=1M"), "memory limit");
    assert_eq!(loading("--max-memory=4M").stdout, "2000\n");
}

#[test]
fn what_library_objects_give_back_does_not_count() {
    let rest = "loop(20) { msg_ok().message(s); clipboard_set(s); image_data().load(s); }; 1";
    assert_eq!(confined("expr", rest, &["--max-memory=16M"]).stdout, "1\n");
}

#[test]
fn a_huge_pattern_is_refused_and_a_large_one_is_not() {
    for pattern in [
        "s",
        r"'(?i)\\pL'.repeat(1e5)",
        r"'(?i)\\p{Any}'.repeat(300)",
    ] {
        for limit in ["--max-memory=16M", "--timeout=600"] {
            let ran = confined("expr", &format!("'x'.regex_match({pattern})"), &[limit]);
            assert_stopped(&ran, "this pattern is too large for a run with limits");
        }
    }
    let large = r"'é'.repeat(20).regex_match('(\\w{10})(\\w{10})')";
    assert_eq!(eval("expr", large, &["--max-memory=2M"]).stdout, "1\n");
}

#[test]
fn a_pattern_that_no_memory_could_search_is_refused_without_limits() {
    let searching = |groups| {
        confined(
            "expr",
            &format!("s.left({groups}).regex_find('(a)'.repeat({groups})).size()"),
            &[],
        )
    };
    assert_stopped(&searching(20_000), "too many groups");
    assert_eq!(searching(900).stdout, "901\n");
}

#[test]
fn a_line_without_end_is_refused() {
    for (language, source) in [("expr", "msg_yes_no().show()"), ("complexpr", "input()")] {
        let folder = Folder::new();
        let mut command =
            folder.exprc_command(&["eval", "--lang", language, "--max-memory=2M", source]);
        let output = command
            .stdin(File::open("/dev/zero").unwrap())
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{stderr}");
        assert!(stderr.contains("memory limit"), "{stderr}");
    }
}

#[test]
fn trimming_by_a_long_set_is_linear() {
    let rest = "('é' + s + 'x').trim('b'.repeat(2e6) + 'aé')";
    assert_eq!(confined("expr", rest, &[]).stdout, "x\n");
}

#[test]
fn starting_timers_is_linear() {
    let rest = "function F(n) { } loop(1e5) { timer(F).start(1e9); }; error('all started')";
    assert_stopped(&confined("expr", rest, &[]), "all started");
}

#[test]
fn repetition_and_sorting_are_stopped_midway() {
    for (language, source) in [
        ("expr", "'x'.repeat(1e9).size();"),
        ("complexpr", "len([0, 1] * 500000000);"),
        ("complexpr", "len([0] * 1000000000);"),
    ] {
        assert_stopped(&eval(language, source, &["--timeout=0.02"]), "time limit");
    }
    let sorting = "a = '3,1,2'.repeat(1000).split(','); print('made'); a.sort();";
    let ran = eval("expr", sorting, &["--max-steps=2000"]);
    assert_stopped(&ran, "steps");
    assert_eq!(ran.stdout, "made\n");
}

#[test]
fn a_sort_in_pieces_is_still_a_sort() {
    let source = "let a = list(0..70000 |: fn(i) (i * 7919 % 70000)); sort(a) == list(0..70000)";
    let ran = eval("complexpr", source, &["--timeout=600"]);
    assert_eq!(ran.stdout, "true\n");
    let texts = "a = array(); for(i = 0; i < 500; i++) { a.add('x'.repeat(99) + i * 7919 % 300); };
        a.sort().join()";
    let ran = eval("expr", texts, &["--timeout=600"]);
    assert_eq!(
        (ran.status, ran.stdout),
        (0, eval("expr", texts, &[]).stdout)
    );
}

#[test]
fn a_copy_for_the_host_obeys_the_limit_on_memory() {
    let engine = Engine::new().max_memory(16 << 20);
    let mut session = engine.session(Language::Complexpr);
    let error = session.eval("[\"a\" * 1000000] * 100").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(session.eval("6 * 7").unwrap(), Value::Int(42));
}

#[test]
fn a_built_in_that_is_stopped_leaves_its_data_whole() {
    for (language, start, slow, question) in [
        (
            Language::Expr,
            with_long_strings("expr", "loop(2e4) { a.add(t); a.add(s); }; 0"),
            "a.sort()",
            "a.size() == 4e4 && a.first() == t && a.last() == s",
        ),
        (
            Language::Complexpr,
            with_long_strings(
                "complexpr",
                "let m = {[s] * 100000: 1}; let k = [t] * 100000;",
            ),
            "m[k] = 2",
            "len(m) == 1",
        ),
    ] {
        let mut session = Engine::new().max_steps(500_000).session(language);
        session.eval(&start).unwrap();
        assert_eq!(session.eval(slow).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(session.eval(question).unwrap().as_bool(), Some(true));
    }
}
