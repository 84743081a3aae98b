//! Files as people save them, and text as they paste it.

use crate::command_line::{assert_fails, assert_prints};
use crate::support::{Folder, diagnostic};

const OPENING: &str = "`“` is a curly quote (U+201C); replace it with `\"`";
const CLOSING: &str = "`”` is a curly quote (U+201D); replace it with `\"`";
const CLOSING_SINGLE: &str = "`’` is a curly quote (U+2019); replace it with `'`";
const MINUS: &str = "`−` is a Unicode minus sign (U+2212); replace it with `-`";
const SPACE: &str = "is a no-break space (U+00A0); replace it with a plain space";

/// `text`, whose characters are all Latin-1, as various editors save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        windows.chars().map(|character| character as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ]
}

#[test]
fn scripts_read_the_same_however_they_were_saved() {
    for (file, text, printed) in [
        ("my café/A.EXPR", "// note\nprint('é');\n", "é\n"),
        ("a.cxpr", "# note\nprintln(\"é\");\n", "é\n"),
        ("a.expreva", "// note\n['é']\n", "['é']\n"),
        ("a.yaml", "# note\ncat:\n- '`é`'\n", "\"é\"\n"),
    ] {
        for bytes in saved_forms(text) {
            assert_prints(Folder::new().with(file, bytes).exprc(&[file]), printed);
        }
    }
}

#[test]
fn so_do_included_files_and_inputs() {
    let included = saved_forms("// note\nprint(name + 'é');\n");
    for (included, input) in included
        .iter()
        .zip(saved_forms("{\n\"name\": \"Zoë\"\n}\n"))
    {
        let folder = Folder::new()
            .with("a.expr", "include 'b.expr';")
            .with("b.expr", included);
        let ran = folder
            .with("in.json", input)
            .exprc(&["--input", "in.json", "a.expr"]);
        assert_prints(ran, "Zoëé\n");
    }
}

#[test]
fn so_do_settings() {
    for bytes in saved_forms("{\n\"name\": \"Zoë\",\n\"feed\": 1\n}\n") {
        let folder = Folder::new().with("settings.json", bytes);
        let source = "print(settings.name); settings.set('feed', 2); settings.name + settings.feed";
        assert_prints(folder.exprc(&["eval", source]), "Zoë\nZoë2\n");
    }
}

#[test]
fn places_do_not_drift() {
    for bytes in saved_forms("s = 'àéîõ';\nt = 'é' + ;\n") {
        assert_fails(
            Folder::new().with("a.expr", bytes).exprc(&["a.expr"]),
            1,
            "a.expr:2:11",
        );
    }
}

#[test]
fn pasted_characters_are_named_with_their_replacement() {
    for (extension, source, hint) in [
        ("expr", "print(“a”);", OPENING),
        ("expr", "3 − 1;", MINUS),
        ("cxpr", "println(“a”);", OPENING),
        ("cxpr", "3 − 1;", MINUS),
        ("yaml", "add: [−1, 2]", MINUS),
        ("yaml", "add:\u{a0}[1, 2]", "a no-break space (U+00A0)"),
    ] {
        let message = diagnostic(extension, source);
        assert_eq!(message.matches(hint).count(), 1, "{message}");
    }
    // To Expreva these are letters, so it is `check` that finds a name which nothing assigns.
    let folder = Folder::new().with("a.expreva", "3 − 1");
    assert_fails(folder.exprc(&["check", "a.expreva"]), 0, MINUS);
}

#[track_caller]
fn assert_hints(extension: &str, source: &str, hint: &str) {
    let message = diagnostic(extension, source);
    assert!(message.contains(hint), "{source}\n{message}");
}

#[test]
fn pasted_characters_are_named_in_json() {
    for (value, hint) in [
        ("−1", MINUS),
        ("1e−5", MINUS),
        ("\u{a0}1", SPACE),
        ("1\u{a0}", SPACE),
        ("“a”", OPENING),
        ("‘a’", "(U+2018); replace it with `\"`"),
        ("\"a”", CLOSING),
        ("\"a”,\n1", CLOSING),
        ("[\"a”, \"b\"]", CLOSING),
        ("[\"a”, \"b”]", CLOSING),
    ] {
        let folder = Folder::new()
            .with("settings.json", format!("{{\"a\": {value}}}"))
            .with("tree.json", format!("[\"list\", {value}]"));
        let as_input = ["eval", "--input", "settings.json", "1"];
        assert_fails(folder.exprc(&as_input), 2, hint);
        assert_fails(folder.exprc(&["eval", "settings.a"]), 1, hint);
        let as_tree = ["run", "--lang", "expreva-tree", "tree.json"];
        assert_fails(folder.exprc(&as_tree), 1, hint);
    }
}

#[test]
fn a_curly_quote_at_one_end_of_a_string_is_named() {
    for extension in ["expr", "cxpr", "expreva"] {
        for (source, hint) in [
            ("\"a”;", CLOSING),
            ("'a’;", CLOSING_SINGLE),
            ("“a\";", OPENING),
            ("f(\"a”, \"it's\");", CLOSING),
            ("f(\"a”);\nf(\"b\");", CLOSING),
            ("\"\"\"a\nb”””;", CLOSING),
        ] {
            assert_hints(extension, source, hint);
        }
    }
    assert_hints("yaml", "\"`a`”", CLOSING);
    assert_hints("yaml", "'`a`’", CLOSING_SINGLE);
    assert_hints("yaml", "cat: [\"`a`”, \"`b`”]", CLOSING);
    assert_hints("yaml", "cat:\n- \"`a`”\n- \"`b`\"", "on line 2, `”` is");
}

#[test]
fn pasted_characters_are_named_in_the_layout_of_yaml() {
    for source in [
        "add:\n~~- 1",
        "add:\n~~- 1\n~~- 2\n",
        "add:\n  - 1\n ~ - 2",
        "add:\n- 1\n-~2\n",
        "add: [1, 2]~# sum",
        "add: [1, 2]\n~\n",
        "eval:~1\nwhere: []",
        "eval: 1\nwhere:~[]",
        "eval:\n\n~~add: [1, 2]",
        "cases:\n- when: true\n~~then: 1",
        "\"`a`\"~",
    ] {
        assert_hints("yaml", &source.replace('~', "\u{a0}"), SPACE);
    }
    assert_hints("yaml", "add:\n– 1\n– 2\n", "`–` is a dash (U+2013)");
    assert_hints("yaml", "“`a`”", OPENING);
}

#[test]
fn typography_inside_a_string_is_not_blamed() {
    for (extension, source) in [
        ("expr", "'it’s;"),
        ("expr", "f(\"“a”\", 'b);"),
        ("expreva", "\"“a”\"\n\"b"),
        ("cxpr", "println(\"“a”\");\n\"b"),
        ("yaml", "cat:\n- '`10\u{a0}km − “a”`'\n- null"),
    ] {
        let message = diagnostic(extension, source);
        assert!(!message.contains("U+"), "{message}");
    }
    for json in [r#"{"a": "it’s" 1}"#, r#"{"a": "C:\Zoë’s"}"#] {
        let folder = Folder::new().with("in.json", json);
        let ran = folder.exprc(&["eval", "--input", "in.json", "1"]);
        assert!(ran.status == 2 && !ran.stderr.contains("U+"), "{ran:?}");
    }
}

#[test]
fn a_fence_of_markdown_is_named() {
    for extension in ["expr", "cxpr", "expreva", "yaml"] {
        let message = diagnostic(extension, "```text\n1\n```\n");
        assert!(
            message.contains("remove the lines of backticks") && !message.contains("quote the"),
            "{message}"
        );
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let message = diagnostic("expr", "error('\x1b[2J\x07');");
    assert!(!message.contains(['\x1b', '\x07']), "{message:?}");
    assert!(message.contains("␛[2J␇"), "{message}");
}
