//! What a program sees of each record under `--each`.

use super::{assert_ran, each};
use crate::command_line::{assert_fails, assert_prints};
use crate::support::{Folder, finish, project_path};

const PRODUCTS: [(&str, &str); 5] = [
    ("expr", "price * count"),
    ("complexpr", "price * count"),
    ("expreva", "price * count"),
    ("exprml", "mul: [$price, $count]"),
    ("math", "price count"),
];

#[test]
fn keys_are_inputs_in_any_order_and_in_every_language() {
    let records = r#"{"price": 2.5, "count": 3}
        {"note": [{"price": 9}], "count": 2, "unit price": null, "": 0, "price": 7}
        {"price": 1, "count": 1, "pr\u0069ce": 4}"#;
    for (language, source) in PRODUCTS {
        assert_prints(each(language, source, &[], records), "7.5\n14\n4\n");
    }
    assert_prints(each("exprml", "$a", &[], r#"{"$a": 1}"#), "1\n");
}

#[test]
fn a_missing_key_is_the_missing_value_or_an_error() {
    let records = "{\"a\": 1}\n{\"A\": 2}\n{\"a\": 3}";
    for language in ["expr", "expreva"] {
        assert_prints(each(language, "a", &[], records), "1\nnull\n3\n");
    }
    for (language, source) in [("complexpr", "a"), ("exprml", "$a"), ("math", "a")] {
        let ran = each(language, source, &[], records);
        assert_ran(&ran, 1, &["1"], &["error: line 2: "]);
        assert_fails(ran, 1, "the record has no key `a`, but has `A`");
    }
}

#[test]
fn a_key_may_change_its_type_and_has_the_value_that_input_gives() {
    let values = [
        "1",
        "-0.25",
        "1e3",
        r#""a\n\"\u00e9\ud83d\ude00 long enough for a block""#,
        "true",
        "[1, [], {}, [false]]",
        r#"{"z": 1, "a": {"2": 2, "1": [3]}, "z": 4}"#,
        "null",
    ];
    let records = values.map(|value| format!("{{\"v\": {value}}}\n"));
    for language in ["expr", "complexpr", "expreva", "exprml"] {
        let (source, count) = match language {
            "exprml" => ("$v", records.len() - 1),
            _ => ("v", records.len()),
        };
        let alone = |record: &String| {
            let words = ["eval", "--json", "--input=-", "-l", language, source];
            finish(&mut Folder::new().exprc_command(&words), record).stdout
        };
        let wanted: String = records[..count].iter().map(alone).collect();
        assert_eq!(wanted.lines().count(), count);
        let ran = each(language, source, &[], &records[..count].concat());
        assert_prints(ran, &wanted);
    }
}

#[test]
fn exprml_refuses_only_a_null_that_it_reads() {
    let records = r#"{"o": {"a": 1, "b": null}, "c": null} {"o": {"a": null}}"#;
    let ran = each("exprml", "{get: '`a`', from: $o}", &[], records);
    assert_ran(&ran, 1, &["1"], &["the input `$o/a` is null"]);
}

#[test]
fn a_key_that_the_program_changes_is_read_first() {
    for (language, source) in [
        ("expr", "n *= 2; n"),
        ("expr", "class A() { n = n * 2; }; A().n"),
        ("expr", "function F() { return n * 2; }; F()"),
        ("complexpr", "let n = n * 2; n"),
        ("complexpr", "n *= 2; n"),
        ("expreva", "f = () => n = n * 2; f()"),
        ("expreva", "global.n * 2"),
    ] {
        let ran = each(language, source, &[], r#"{"n": 1} {"n": 4}"#);
        assert_prints(ran, "2\n8\n");
    }
}

#[test]
fn a_key_hides_a_name_of_the_library_that_is_read_and_not_one_that_is_called() {
    for language in ["complexpr", "expreva", "math"] {
        let records = r#"{"e": 3, "max": 0} {"e": 1}"#;
        assert_prints(each(language, "max(e, 2)", &[], records), "3\n2\n");
        assert_prints(each(language, "floor(e)", &[], "{}"), "2\n");
        let ran = each(language, "floor(e)", &[], "{}\n{\"e\": 5}\n{}");
        let warning = "line 1: the record has no key `e`, as others do";
        assert_ran(&ran, 0, &["2", "5", "2"], &[warning]);
    }
}

#[test]
fn each_record_starts_afresh() {
    for (language, source) in [
        ("expr", "n = def(n, 0) + 1; seen.add(n); seen"),
        ("complexpr", "push(seen, 1); seen"),
        ("expreva", "n = n == nil ? 1 : n + 1; push(seen, n); seen"),
    ] {
        let ran = each(language, source, &["--set=seen=[]"], "{} {} {}");
        assert_prints(ran, "[1]\n[1]\n[1]\n");
    }
    let source = "old = clipboard_get(); clipboard_set('x'); old";
    assert_prints(each("expr", source, &[], "{} {}"), "\"\"\n\"\"\n");
}

#[test]
fn a_change_to_a_constant_is_undone_by_whatever_way_it_is_made() {
    for (language, change) in [
        ("expr", "c.get('a').add(2)"),
        ("expr", "c.get('a').set(0, c.get('a').get(0) + 1)"),
        ("expr", "c.remove('a')"),
        ("expr", "x = n > 0 ? c : map(); x.set(c.size(), 1)"),
        (
            "expr",
            "function F() { x.set(x.size(), 1); }; x = c; F(); F()",
        ),
        (
            "expr",
            "function F(k) { return k ? F(k - 1) : c; }; F(n).clear()",
        ),
        ("expr", "class A(m) { M = m; }; A(c).M.set(c.size(), 1)"),
        ("complexpr", "[c][n - 1][len(c)] = 1"),
        ("complexpr", "[c[\"a\"]] |: (fn(l) (push(l, 1))) |> list"),
        ("expreva", "f = o => o.b = size(o); f(c)"),
        ("expreva", "map([c.a], l => push(l, 1))"),
    ] {
        let source = format!("{change}; c");
        let constant = r#"--set=c={"a": [1]}"#;
        let first = each(language, &source, &[constant, "--allow=all"], r#"{"n": 1}"#).stdout;
        assert!(
            first.starts_with('{') && first != "{\"a\":[1]}\n",
            "{source}"
        );
        // A change that lasted would show in what the second record starts with.
        let source = match language {
            "expr" => format!("print(c.size(), c.get('a')); {source}"),
            _ => source,
        };
        let ran = each(
            language,
            &source,
            &[constant, "--allow=all"],
            r#"{"n": 1} {"n": 1}"#,
        );
        let (first, second) = ran.stdout.split_at(ran.stdout.len() / 2);
        assert_eq!((ran.status, first), (0, second), "{source}");
    }
}

#[test]
fn each_record_gets_the_limits_afresh() {
    let records = r#"{"n": 600} {"n": 600} {"n": 1e15} {"n": 600}"#;
    let source = "all = array(); for(i = 0; i < n; i++) { all.add(i); }; i";
    for limit in ["--max-steps=1000", "--max-memory=2M"] {
        let ran = each("expr", source, &[limit, "--keep-going"], records);
        assert_ran(&ran, 0, &["600"; 3], &["was reached", "1 of 4"]);
    }
    let source = "for(i = 0; i < n; i++) { }; i";
    let ran = each("expr", source, &["--timeout=0.5", "--keep-going"], records);
    assert_ran(&ran, 0, &["600"; 3], &["time limit", "1 of 4"]);
}

#[test]
fn the_cycles_that_records_leave_do_not_add_up() {
    let source = "a = array(text + '!', rates); a.add(a); rates.size()";
    let records = format!("{{\"text\": \"{}\"}}\n", "x".repeat(3000)).repeat(3000);
    let options = ["--max-memory=2M", "--set=rates=[1, 2]"];
    assert_prints(
        each("expr", source, &options, &records),
        &"2\n".repeat(3000),
    );
}

#[test]
fn a_key_hides_a_constant_but_a_sample_never_fills_a_gap() {
    let records = "{\"price\": 2}\n{\"price\": 2, \"count\": 3}\n{\"price\": 1}";
    for (language, source) in PRODUCTS {
        let ran = each(language, source, &["--set=count=10"], records);
        assert_prints(ran, "20\n6\n10\n");
    }
    let folder = Folder::new()
        .with("constants.json", r#"{"rate": 3, "unread": 0}"#)
        .with("sample.json", r#"{"rate": 3, "price": 5}"#);
    let run = |file| {
        let words = ["eval", "--each", "--input", file, "price * rate"];
        let records = r#"{"price": 2, "unread": 1} {"price": 1}"#;
        finish(&mut folder.exprc_command(&words), records)
    };
    assert_prints(run("constants.json"), "6\n3\n");
    assert_ran(&run("sample.json"), 1, &[], &["`price` is also a constant"]);
}

#[test]
fn a_value_follows_what_the_program_prints_on_a_line_of_its_own() {
    let ran = each("complexpr", "print(n); [n]", &[], r#"{"n": 1} {"n": 2}"#);
    assert_prints(ran, "1\n[1]\n2\n[2]\n");
}

#[test]
fn a_program_that_reads_standard_input_takes_no_record() {
    let records = "{\"n\": 1}\n".repeat(20_000);
    let ran = each("complexpr", "input(); n", &[], &records);
    assert_prints(ran, &"1\n".repeat(20_000));
}

#[test]
fn a_name_that_no_record_has_draws_a_warning_unless_it_is_optional() {
    let records = r#"{"price": 1, "unit price": 2}"#;
    let ran = each("expreva", "[prise, unit_price, a == nil]", &[], records);
    let warnings = ["has the key `prise`", "has the key `unit_price`"];
    assert_ran(&ran, 0, &["[null,null,true]"], &warnings);
    assert!(ran.stderr.contains("the first has `price`\n"));
    assert!(ran.stderr.contains("`unit price`, which a program cannot"));
    assert_eq!(each("expr", "a", &["--deny-warnings"], records).status, 1);
    assert_prints(each("expr", "a", &[], ""), "");
}

#[test]
fn an_integer_that_is_rounded_draws_one_warning() {
    let records = "{\"id\": 9007199254740992, \"x\": 1e999}\n".to_owned()
        + &"{\"id\": 9007199254740993}\n".repeat(2);
    let [even, odd] = ["9007199254740992", "9007199254740993"];
    let warning = format!("line 2: {odd} is rounded to {even}");
    assert_ran(
        &each("expr", "id", &[], &records),
        0,
        &[even; 3],
        &[&warning],
    );
    let exact = each("complexpr", "id", &[], &records);
    assert_ran(&exact, 0, &[even, odd, odd], &[]);
    let wide = each(
        "complexpr",
        "id > 0",
        &[],
        r#"{"id": 18446744073709551615}"#,
    );
    assert_ran(&wide, 0, &["true"], &["is rounded"]);
}

#[test]
fn a_scripts_own_error_is_one_line() {
    let ran = each(
        "expr",
        "if(n > 1) { error('too many') }; n",
        &[],
        "\n{\"n\": 2}",
    );
    assert_eq!(ran.stderr, "error: line 2: too many, at <eval>:1:13\n");
    let ran = each("exprml", "abort: $why", &[], r#"{"why": "late"}"#);
    assert_eq!(
        ran.stderr,
        "error: line 1: ABORTED at /: late, at <eval>:1:1\n"
    );
}

#[test]
fn exit_ends_the_stream_even_if_it_keeps_going() {
    let (source, records) = ("if(n) { exit(n) }; n", r#"{"n": 0} {"n": 7} {"n": 0}"#);
    assert_ran(
        &each("expr", source, &["--keep-going"], records),
        7,
        &["0"],
        &[],
    );
}

#[test]
fn wrong_calls_are_refused() {
    let folder = Folder::new().with("a.expr", "n * 2;");
    for (words, cause) in [
        (&["run", "--each", "-"][..], "the records and the script"),
        (
            &["eval", "--each", "--input=-", "1"],
            "the records and `--input`",
        ),
        (&["eval", "--keep-going", "1"], "--each"),
        (
            &["build", "--each", "--emit=lib", "a.expr"],
            "not for a library",
        ),
    ] {
        assert_fails(folder.exprc(words), 2, cause);
    }
    let ran = folder.exprc(&["run", "--each", "a.expr", "data.jsonl"]);
    assert_fails(ran, 0, "write `< data.jsonl`");
    assert_prints(folder.exprc(&["check", "--each", "a.expr"]), "");
}

#[test]
fn the_example_reviews_orders() {
    let script = project_path("examples/review_orders.expreva");
    let orders = std::fs::read_to_string(project_path("examples/orders.jsonl")).unwrap();
    let (folder, script) = (Folder::new(), script.to_str().unwrap());
    let options = ["--each", "--set=limit=500", script];
    let wanted = r#"{"id":1,"total":50,"review":[]}
{"id":2,"total":560,"review":["over the limit","no customer"]}
{"id":"A-3","total":160,"review":["ships abroad"]}
"#;
    assert_prints(folder.run(&options, &orders), wanted);
    if cfg!(feature = "link") {
        let build = [
            &["build", "--require=id,items", "-o", "review"],
            &options[..],
        ]
        .concat();
        assert_prints(folder.exprc(&build), "");
        let review = |words, records| finish(&mut folder.command("./review", words), records);
        assert_prints(review(&[], &orders), wanted);
        let strict = wanted.replace("[\"ships", "[\"over the limit\",\"ships");
        assert_prints(review(&["--limit", "100"], &orders), &strict);
        let ran = review(&["--keep-going"], r#"{"items": []} {"id": 4, "items": []}"#);
        let last = r#"{"id":4,"total":0,"review":["no customer"]}"#;
        assert_ran(&ran, 0, &[last], &["`id`, which is required", "1 of 2"]);
        assert_fails(review(&["--discount=1"], ""), 2, "comes from the records");
        let help = review(&["--help"], "").stdout;
        assert!(help.contains("< RECORDS") && help.contains("discount, customer"));
    }
}
