//! The library names that are our own additions: Expr's text files and exit status, and the rule
//! that such a name gives way to a script's own. `cases/*-additions.jsonl` has their results.

use exprc::{Engine, ErrorKind, Language, Object, Source, Value};
use exprc_runtime::builtin::Table;
use exprc_runtime::lang::{complexpr, expr, expreva};

use crate::support::{Folder, Ran, finish, ir, project_path};

fn yielding(table: Table) -> Vec<&'static str> {
    let rows = table.iter().filter(|row| row.yields);
    rows.filter_map(|row| row.script).collect()
}

fn functions(table: Table) -> Vec<&'static str> {
    let mut names = yielding(table);
    names.retain(|name| !name.contains('.'));
    assert!(names.len() > 5);
    names
}

/// Checks that a program made of `pattern`, once for each name as `NAME`, prints 7 for each.
#[track_caller]
fn assert_sevens(extension: &str, names: &[&str], pattern: &str) {
    let source: String = (names.iter())
        .map(|name| pattern.replace("NAME", name) + "\n")
        .collect();
    let file = format!("main.{extension}");
    let folder = Folder::new().with(&file, source);
    let ran = folder.run(&[&file], "");
    assert_eq!(ran.stdout, "7\n".repeat(names.len()), "{pattern}: {ran:?}");
    let checked = folder.exprc(&["check", &file]);
    assert_eq!((checked.status, &*checked.stderr), (0, ""), "{pattern}");
}

#[test]
fn an_expr_script_keeps_its_own_names() {
    for pattern in [
        "NAME = 7; print(NAME);",
        "print(def(NAME, 7));",
        "function NAME(a, b, c) { a; } print(NAME(7, 0, 0));",
        "class NAME(a) { A = a; } print(NAME(7).A);",
        "function F_NAME(a, b, c) { a; } NAME = F_NAME; print(NAME(7, 0, 0));",
        "function F_NAME() { 7; } function G_NAME(NAME) { NAME(); } print(G_NAME(F_NAME));",
        "class C_NAME() { function call() { 7; } } NAME = C_NAME(); print(NAME());",
        "class C_NAME() { function NAME() { 7; } A = NAME(); } print(C_NAME().A);",
        "function F_NAME() { 7; } class C_NAME() { NAME = F_NAME; function M() { NAME(); } }
         print(C_NAME().M());",
    ] {
        assert_sevens("expr", &functions(expr::TABLE), pattern);
    }
    for pattern in [
        "class C_NAME() { function NAME() { 7; } } print(C_NAME().NAME());",
        "function F_NAME() { 7; } class C_NAME() { NAME = F_NAME; } print(C_NAME().NAME());",
        "print(map('NAME', 7).NAME);",
    ] {
        assert_sevens("expr", &methods(), pattern);
    }
}

fn methods() -> Vec<&'static str> {
    let names = yielding(expr::TABLE).into_iter();
    let methods: Vec<_> = names.filter_map(|it| it.strip_prefix("value.")).collect();
    assert!(!methods.is_empty());
    methods
}

#[test]
fn a_complexpr_script_keeps_its_own_names() {
    for pattern in [
        "let NAME = 6; NAME += 1; println(NAME);",
        "fn NAME() (7) println(NAME());",
        "fn f_NAME() (NAME()) fn NAME() (7) println(f_NAME());",
        "fn f_NAME(NAME) (NAME) println(f_NAME(7));",
        "for NAME: [7] println(NAME);",
        "struct NAME { a } println(NAME~{7}.a);",
        "struct S_NAME { NAME } println(S_NAME~{7}.NAME);",
    ] {
        assert_sevens("cxpr", &functions(complexpr::TABLE), pattern);
    }
}

#[test]
fn an_expreva_script_keeps_its_own_names() {
    for pattern in [
        "NAME = 7; print(NAME);",
        "print(NAME == nil ? 7 : 0);",
        "NAME = NAME == nil ? 7 : NAME; print(NAME);",
        "NAME = (a, b, c, d) => a; print(NAME(7, 0, 0, 0));",
        "f_NAME = () => NAME(); NAME = () => 7; print(f_NAME());",
        "print((NAME => NAME())(() => 7));",
        "NAME = x => 7; print([1]->map(NAME)->pop);",
        "o = { NAME: 7 }; print(o.NAME);",
    ] {
        assert_sevens("expreva", &functions(expreva::TABLE), pattern);
    }
}

const LANGUAGES: [(Language, &Table); 3] = [
    (Language::Expr, &expr::TABLE),
    (Language::Complexpr, &complexpr::TABLE),
    (Language::Expreva, &expreva::TABLE),
];

#[test]
fn inputs_and_columns_keep_their_names() {
    for (language, table) in LANGUAGES {
        let (names, language) = (functions(*table), language.to_string());
        let (sum, count) = (names.join(" + "), names.len());
        let data = format!("{}\n{}\n", names.join(","), vec!["1"; count].join(","));
        let inputs: Vec<_> = names.iter().map(|name| format!("\"{name}\": 1")).collect();
        let folder = Folder::new()
            .with("data.csv", data)
            .with("inputs.json", format!("{{{}}}", inputs.join(",")));
        let ran = folder.exprc(&["eval", "--lang", &language, "--input=inputs.json", &sum]);
        assert_eq!((ran.stdout, &*ran.stderr), (format!("{count}\n"), ""));
        let formula = format!("total = {sum}");
        let ran = folder.exprc(&["table", "--lang", &language, &formula, "data.csv"]);
        assert!(ran.stdout.ends_with(&format!(",{count}\n")), "{ran:?}");
    }
}

#[test]
fn a_table_reads_text_for_the_functions_that_take_it() {
    let folder = Folder::new().with("data.csv", "code,x\n007-a,1.5\n");
    for (language, formula) in [
        (
            "complexpr",
            "y = split(\"-\", trim(code))[0] + \":\" + to_fixed(2, x)",
        ),
        (
            "expreva",
            "y = (code->lower->split('-')).0 + ':' + x->fixed(2)",
        ),
    ] {
        let ran = folder.exprc(&["table", "--lang", language, formula, "data.csv"]);
        assert_eq!(ran.stdout, "code,x,y\n007-a,1.5,007:1.50\n", "{ran:?}");
    }
}

#[test]
fn a_host_keeps_its_names() {
    let value = |engine: Engine, language, text: &str| {
        let script = engine.compile(&Source::entry(language, text)).unwrap();
        script.run().value().unwrap()
    };
    for (language, table) in LANGUAGES {
        for name in functions(*table) {
            let engine = Engine::new().function(name, |x: f64| x + 0.5);
            let found = value(engine, language, &format!("{name}(7.0)"));
            assert_eq!(found, Value::Float(7.5), "{name}");
        }
    }
    for name in methods() {
        let engine = Engine::new().object("tool", Object::new("tool").method(name, || 7.5));
        let found = value(engine, Language::Expr, &format!("tool.{name}()"));
        assert_eq!(found, Value::Float(7.5), "{name}");
    }
}

/// What the prompt makes of `entries`.
fn typed(folder: &Folder, language: &str, entries: &str) -> Ran {
    let mut command = folder.exprc_command(&["repl", "--lang", language]);
    finish(&mut command, entries)
}

#[test]
fn a_session_has_the_additions_until_it_takes_their_names() {
    let folder = Folder::new();
    for (language, entries) in [
        (
            "expr",
            "f = text_writer('a.txt');\nn = f.write('ab');\nn = f.close();\n\
             function Get() { read_text('a.txt'); }\nprint(Get())\n\
             function Mine(p) { 7; }\nread_text = Mine;\nprint(Get())\n",
        ),
        (
            "complexpr",
            "fn get() (trim(\" ab \"))\nprintln(get())\nfn trim(s) (7)\nprintln(get())\n",
        ),
        (
            "expreva",
            "get = () => 'AB'->lower; nil\nprint(get())\nlower = s => 7; nil\nprint(get())\n",
        ),
    ] {
        let ran = typed(&folder, language, entries);
        let printed = ran.stdout.lines().filter(|it| ["ab", "7"].contains(it));
        assert_eq!(Vec::from_iter(printed), ["ab", "7"], "{ran:?}");
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
    }
}

#[test]
fn exit_ends_a_script_from_anywhere_with_its_status() {
    for (source, status) in [
        ("exit();", 0),
        ("function F(a, b) { exit(3); } array(1, 2).sort(F);", 3),
        (
            "function F(n) { exit(255); } timer(F).start(1); sleep(1e4);",
            255,
        ),
        (
            "class C() { function to_string() { exit(4); } } print(C());",
            4,
        ),
    ] {
        let source = format!("print('before'); {source} print('after');");
        let folder = Folder::new().with("main.expr", &source);
        let wanted = Ran {
            status,
            stdout: "before\n".into(),
            stderr: String::new(),
        };
        assert_eq!(folder.run(&["main.expr"], ""), wanted, "{source}");
        if cfg!(feature = "link") {
            assert_eq!(folder.exprc(&["build", "main.expr", "-o", "a"]).status, 0);
            let mut built = folder.command(folder.path().join("a"), &[]);
            assert_eq!(finish(&mut built, ""), wanted, "{source}");
        }
    }
    let ran = typed(&Folder::new(), "expr", "exit(5)\nprint('after')\n");
    assert_eq!((ran.status, &*ran.stdout), (5, ""));
    let script = Engine::new().compile(&Source::new(Language::Expr, "exit(6);"));
    let error = script.unwrap().run().value().unwrap_err();
    assert_eq!(
        (error.kind(), error.exit_status()),
        (ErrorKind::Exited, Some(6))
    );
}

#[test]
fn exit_does_not_end_a_benchmark_without_a_word() {
    let bench = |source| {
        let folder = Folder::new().with("main.expr", source);
        folder.exprc(&["bench", "--time", "1", "main.expr"])
    };
    let (good, bad) = (bench("exit();"), bench("exit(3);"));
    assert!(good.status == 0 && !good.stdout.is_empty(), "{good:?}");
    assert!(bad.stderr.contains("exited with status 3"), "{bad:?}");
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = Folder::new().with("out.nc", "old");
    let start = "f = text_writer('out.nc'); loop(1e4) { f.write_line('G1 X10 Y10'); }";
    let forgotten = folder.exprc(&["eval", start]);
    assert_eq!(
        forgotten.stderr,
        "warning: out.nc was not written: its `text_writer` was not closed\n"
    );
    let failed = folder.exprc(&["eval", &format!("{start} error('no'); f.close();")]);
    assert_eq!(failed.status, 1);
    for source in [
        &format!("{start} f.close();"),
        "write_text('out.nc', 'G1'.repeat(1e4));",
    ] {
        let full = folder.exprc_within(&["-f 1"], &["eval", source]);
        assert!(full.stderr.contains("cannot write out.nc"), "{full:?}");
    }
    let kept = std::fs::read_to_string(folder.path().join("out.nc"));
    assert_eq!(kept.unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn paths_start_from_the_working_directory() {
    let folder = Folder::new()
        .with("here.txt", "here")
        .with("tools/beside.txt", "beside")
        .with(
            "tools/main.expr",
            "print(args(), read_text('./here.txt'), read_text(path('beside.txt')),
                read_text('~/beside.txt'));
            read_text('beside.txt');",
        );
    let ran = folder.run(&["tools/main.expr", "-v", "é"], "");
    assert_eq!(ran.stdout, "[\"-v\", \"é\"]herebesidebeside\n");
    assert!(ran.stderr.contains("`path('beside.txt')`"), "{ran:?}");
}

#[test]
fn lines_are_streamed_and_limits_hold() {
    // Only its last line shows that the file is in a code page.
    let mut long = "G1 X10 Y10 (a long comment)".repeat(10).into_bytes();
    long.push(b'\n');
    let long = [&long.repeat(40_000)[..], b"(caf\xe9)"].concat();
    let folder = Folder::new().with("long.nc", long);
    let eval = |limit: &str, source: &str| {
        let mut command = folder.exprc_command(&["eval", limit, source]);
        // A heap that is checked reuses nothing.
        finish(command.env_remove("EXPRC_CHECK_HEAP"), "")
    };
    let copy = "f = text_reader('long.nc'); g = text_writer('copy.nc');
        while(!f.at_end()) { last = f.read_line(); g.write_line(last); } g.close(); last;";
    assert_eq!(eval("--max-memory=4M", copy).stdout, "(café)\n");
    for (limit, source) in [
        ("--max-memory=4M", "read_text('long.nc')"),
        ("--max-memory=4M", "text_reader('/dev/zero').read_line()"),
        ("--max-steps=1000", "read_text('/dev/zero')"),
        (
            "--max-memory=4M",
            "('[' + '0,'.repeat(1e5) + '0]').parse_json()",
        ),
    ] {
        let ran = eval(limit, source);
        assert!(ran.status == 1 && ran.stderr.contains("limit"), "{ran:?}");
    }
}

#[test]
fn damaged_text_is_refused_at_its_line() {
    let source = "f = text_reader('a.nc'); loop(3) { print(f.read_line()); }";
    let folder = Folder::new()
        .with("a.nc", b"\xc3\xa9\r\nb\r\nc\xff\r\n")
        .with("main.expr", source);
    let ran = folder.run(&["main.expr"], "");
    assert_eq!(ran.stdout, "é\nb\n");
    let wanted = "cannot read a.nc: line 3: the text is UTF-8, but holds bytes that are not";
    assert!(ran.stderr.contains(wanted), "{ran:?}");
}

#[test]
fn shifts_by_a_constant_make_no_call() {
    let source = "let h = 1; for i: 0..100000 { h = shr(shl(h, 3) + i, 2) % 1000; } println(h);";
    let code = ir("cxpr", source);
    assert!(!code.contains("@shift_"), "{code}");
}

#[test]
fn the_post_processor_converts_a_file() {
    let part = "\u{feff}%\r\n(Träger X1)\r\nG90 g1x1Y-2.5 F5000 ; Y9\r\nG91 G2 X1 I.5\r\n";
    let wanted = "%\n(Träger X1)\nG90 G1X12.000Y-5.000 F3000 ; Y9\nG91 G2 X2.000 I1.000\n";
    let report = "{\"lines\":4,\"extent\":{\"X\":[12,12],\"Y\":[-5,-5]}}\n";
    let script = project_path("examples/post_process.expr");
    let script = [
        "--set",
        "dx=10",
        "--set",
        "scale=2",
        script.to_str().unwrap(),
    ];
    let folder = Folder::new()
        .with("bin/README", "")
        .with("part.nc", part)
        .with("bad.nc", "G0 X1\nG1 X#1\n");
    let ran = folder.run(&[&script[..], &["part.nc"]].concat(), "");
    assert_eq!(
        (ran.status, &*ran.stdout, &*ran.stderr),
        (0, wanted, report)
    );
    if !cfg!(feature = "link") {
        return;
    }
    let built = folder.exprc(&[&["build", "-o", "bin/post"], &script[..]].concat());
    assert_eq!((built.status, &*built.stderr), (0, ""));
    let post = |arguments: &[&str], stdin| {
        finish(
            &mut folder.command(folder.path().join("bin/post"), arguments),
            stdin,
        )
    };
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(post(&["-"], part), ran);
    assert_eq!(post(&["part.nc", "part.nc"], "").stderr, report);
    assert_eq!(read("part.nc"), wanted);
    let failed = post(&["bad.nc", "part.nc"], "");
    assert!(failed.stderr.contains("bad.nc:2: `X` is not a G-code word"));
    assert_eq!((failed.status, &*read("part.nc")), (1, wanted));
    assert!(post(&["-"], "G53 X0").stderr.contains("-:1: G53 has"));
    assert_eq!(post(&[], "").status, 2);
}
