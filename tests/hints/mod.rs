//! Following the hint of an error gives the program that was meant.
//!
//! Each line of `LANGUAGE.txt` is a faulty program, ` ⟹ `, and the value that it has once its
//! fixes are applied. Each further `⟹` allows one more round of errors and fixes. `⏎` is a line
//! break, and a line that starts with `--` is a comment.

use exprc::{Ending, Engine, Language, Source};

use crate::support::{Folder, diagnostic, fixed};

fn run(language: Language, text: &str) -> exprc::Result<String> {
    let source = Source::entry(language, text).with_ending(Ending::Print);
    let printed = tempfile::NamedTempFile::new().unwrap();
    let script = Engine::new().max_steps(100_000).compile(&source)?;
    script.run().output(printed.reopen().unwrap()).finish()?;
    Ok(std::fs::read_to_string(printed).unwrap())
}

/// The program after the fixes of all its errors.
fn follow_hints(language: Language, text: &str) -> Result<String, String> {
    let error = run(language, text)
        .err()
        .ok_or(format!("`{text}` has no error"))?;
    let errors = error.diagnostics().iter().filter(|it| !it.is_warning());
    let mut mended = text.to_owned();
    for diagnostic in errors.rev() {
        let fix = diagnostic
            .fixes()
            .first()
            .ok_or(format!("no fix:\n{diagnostic}"))?;
        let shown = diagnostic.hint().unwrap_or_default().to_owned();
        for edit in &fix.edits {
            let start = edit.replacement.lines().next().unwrap_or_default();
            // A label tells where a `;` is missing.
            if start != ";" && !shown.contains(&format!("{:.40}", start.trim())) {
                return Err(format!("the hint does not quote `{start}`:\n{shown}"));
            }
        }
        mended = fixed(&mended, fix);
    }
    Ok(mended)
}

fn check(language: Language, line: &str) -> Result<(), String> {
    let line = line.replace('⏎', "\n");
    let (text, outcome) = line.split_once(" ⟹").ok_or("there is no `⟹`")?;
    let mut text = text.to_owned();
    for _ in line.matches('⟹') {
        text = follow_hints(language, &text)?;
    }
    let value = run(language, &text).map_err(|error| error.to_string())?;
    match value.trim_end() == outcome.trim_start_matches(['⟹', ' ']) {
        true => Ok(()),
        false => Err(format!("`{text}` gives {value}")),
    }
}

fn check_all(language: Language, cases: &str) {
    let cases = cases
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("--"));
    let failure = |line| Some(format!("=== {line}\n{}\n", check(language, line).err()?));
    let failures: String = cases.filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn expr() {
    check_all(Language::Expr, include_str!("expr.txt"));
}

#[test]
fn complexpr() {
    check_all(Language::Complexpr, include_str!("complexpr.txt"));
}

#[test]
fn expreva() {
    check_all(Language::Expreva, include_str!("expreva.txt"));
}

#[test]
fn exprml() {
    check_all(Language::Exprml, include_str!("exprml.txt"));
}

#[test]
fn math() {
    check_all(Language::Math, include_str!("math.txt"));
}

#[test]
fn a_value_that_is_missing_is_named() {
    for (extension, source, hint) in [
        ("expr", "a = 1; a * depth;", "`depth` is none, as is any"),
        ("expr", "a = 1; (depth) - a;", "`depth` is none, as is any"),
        (
            "expr",
            "a = 1; hypot(a, depth);",
            "`depth` is none, as is any",
        ),
        ("expr", "-depth;", "`depth` is none, as is any"),
        ("expr", "count += 1;", "`count` is none, as is any"),
        ("expr", "count++;", "`count` is none, as is any"),
        ("expr", "loop(count) { }", "`count` is none, as is any"),
        ("expr", "items.size();", "`items` is none, as is any"),
        ("expr", "1 + 2 < depth;", "`depth` is none, as is any"),
        (
            "expr",
            "function F(p) { p * 2; } F(none());",
            "`p` is none here",
        ),
        (
            "expr",
            "m = map(); 2 * m.get('k');",
            "`m.get('k')` is none here",
        ),
        ("expreva", "o = {}; o.inner.leaf", "`o.inner` is nil here"),
    ] {
        let message = diagnostic(extension, source);
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn no_code_is_proposed_where_it_would_mean_something_else() {
    for (language, source, hint) in [
        (
            Language::Expreva,
            "function f(x) { if (x) { return 1 }; return 2 }",
            "`=>`",
        ),
        (Language::Expr, "f = x => x + 1;", "no anonymous functions"),
        (Language::Expr, "2nd = 1;", "cannot start with a digit"),
        (
            Language::Complexpr,
            "let i = 0; let j = i++;",
            "a statement of its own",
        ),
        (
            Language::Complexpr,
            "for (let i = 9; i > 0; i -= 2) {}",
            "use `while`",
        ),
    ] {
        let error = run(language, source).unwrap_err();
        let first = &error.diagnostics()[0];
        assert!(
            first.fixes().is_empty() && first.to_string().contains(hint),
            "{error}"
        );
    }
}

#[test]
fn a_formula_gets_the_same_fixes_without_being_run() {
    for language in [Language::Expr, Language::Complexpr, Language::Expreva] {
        for (text, value) in [
            ("sinn(a - a)", 0.0),
            ("3a", 6.0),
            ("POWER(a, b)", 8.0),
            ("Math.abs(-a)", 2.0),
            ("if(a > 1, b, a)", 3.0),
        ] {
            let compile =
                |text: &str| Engine::new().formula(&Source::entry(language, text), &["a", "b"]);
            let error = compile(text).expect_err(text);
            let mended = fixed(text, &error.diagnostics()[0].fixes()[0]);
            assert_eq!(
                compile(&mended).unwrap().call(&[2.0, 3.0]).unwrap(),
                value,
                "{mended}"
            );
        }
    }
    let warnings = Engine::new()
        .check(&Source::entry(Language::Expr, "k(2 + 1)"))
        .unwrap();
    assert_eq!(fixed("k(2 + 1)", &warnings[0].fixes()[0]), "k * (2 + 1)");
}

/// These hints name a remedy, but its place or its details are for the user to choose.
#[test]
fn hints_without_a_fix_hold_too() {
    use Language::{Complexpr, Expreva, ExprevaTree, Exprml};
    for (language, faulty, hint, mended, value) in [
        (
            Complexpr,
            "let n = 2; '-' * n",
            r#""-" * n"#,
            r#"let n = 2; len("-" * n)"#,
            "2",
        ),
        (
            Complexpr,
            "({1: 2})[3]",
            "has(map, key)",
            "let map = {1: 2}; let key = 3; has(map, key)",
            "false",
        ),
        (
            Complexpr,
            "3i < 4i",
            "norm(z)",
            "norm(3i) < norm(4i)",
            "true",
        ),
        (
            Complexpr,
            "struct T { a } T(1).a",
            "T~{..}",
            "struct T { a } T~{1}.a",
            "1",
        ),
        (
            Complexpr,
            "(1//2)^70 > 0",
            "multiply by `1.0`",
            "(1//2 * 1.0)^70 > 0",
            "true",
        ),
        (
            ExprevaTree,
            r#"["size", "a b"]"#,
            r#"["expr", "text"]"#,
            r#"["size", ["expr", "a b"]]"#,
            "3",
        ),
        (
            ExprevaTree,
            r#"["size", {"a": 1}]"#,
            r#"["obj", ["key", value]]"#,
            r#"["size", ["obj", ["a", 1]]]"#,
            "1",
        ),
        (Expreva, "1 /* open", "*/", "1 /* open */", "1"),
        (Exprml, "len: |\n  `a`\n", "|-", "len: |-\n  `a`\n", "1"),
        (Exprml, "len: {a: 1}", "`json`", "len: {json: {a: 1}}", "1"),
    ] {
        let hints = run(language, faulty).unwrap_err().diagnostics()[0]
            .hint()
            .unwrap_or_default()
            .to_owned();
        assert!(hints.contains(hint), "{faulty}: {hints}");
        assert_eq!(run(language, mended).unwrap().trim_end(), value);
    }
}

/// Advice is worked out from text that is known to be faulty, so no cut or gap may upset it.
#[test]
fn broken_habits_end_in_an_ordinary_error() {
    let languages = [Language::Expr, Language::Complexpr, Language::Expreva];
    let cases = [
        include_str!("expr.txt"),
        include_str!("complexpr.txt"),
        include_str!("expreva.txt"),
    ];
    for (language, cases) in languages.into_iter().zip(cases) {
        for (source, _) in cases.lines().filter_map(|line| line.split_once(" ⟹")) {
            let source = source.replace('⏎', "\n");
            for (at, character) in source
                .char_indices()
                .filter(|(_, it)| !it.is_alphanumeric())
            {
                let (before, after) = (&source[..at], &source[at + character.len_utf8()..]);
                for text in [before, &source[at..], &format!("{before}{after}")] {
                    // The stray bracket keeps it from being compiled, which would take long.
                    for text in [format!("{text}\n)"), format!(") {text}")] {
                        if let Err(error) = Engine::new().check(&Source::new(language, &text)) {
                            assert_eq!(error.kind(), exprc::ErrorKind::Compile, "{text}: {error}");
                        }
                    }
                }
            }
        }
    }
}

#[test]
fn the_forms_that_hints_give_for_compiled_expreva_run() {
    for (source, placeholders, value) in [
        ("{}", &[("value", "1")][..], "{key: 1}"),
        (r#""two words""#, &[], "text"),
        (r#""global""#, &[], "2"),
    ] {
        let error = run(Language::ExprevaTree, source).unwrap_err();
        let form = error.diagnostics()[0].hint().unwrap().split('`').nth(1);
        let fill = |form: String, (name, code): &(&str, &str)| form.replace(name, code);
        let form = placeholders.iter().fold(form.unwrap().to_owned(), fill);
        let program = format!(r#"["do", ["def", "name", 2], {form}]"#);
        assert_eq!(
            run(Language::ExprevaTree, &program).unwrap().trim_end(),
            value
        );
    }
}

#[test]
fn the_mode_that_a_hint_gives_creates_the_file() {
    let program = |mode: &str| format!(r#"write(open("new.txt", "{mode}"), "made");"#);
    let message = diagnostic("cxpr", &program("w"));
    let mode = message
        .split("use the mode \"")
        .nth(1)
        .unwrap()
        .split('"')
        .next();
    let folder = Folder::new().with("main.cxpr", program(mode.unwrap()));
    assert_eq!(folder.exprc(&["main.cxpr"]).status, 0);
    assert_eq!(
        std::fs::read(folder.path().join("new.txt")).unwrap(),
        b"made"
    );
}
