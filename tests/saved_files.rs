//! Files as people save them, and text as they paste it.

use crate::command_line::{assert_fails, assert_prints};
use crate::support::{Folder, diagnostic};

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
    let quote = "`“` is a curly quote (U+201C); replace it with `\"`";
    let minus = "`−` is a Unicode minus sign (U+2212); replace it with `-`";
    for (extension, source, hint) in [
        ("expr", "print(“a”);", quote),
        ("expr", "3 − 1;", minus),
        ("cxpr", "println(“a”);", quote),
        ("cxpr", "3 − 1;", minus),
        ("yaml", "add: [−1, 2]", minus),
        ("yaml", "add:\u{a0}[1, 2]", "a no-break space (U+00A0)"),
    ] {
        let message = diagnostic(extension, source);
        assert_eq!(message.matches(hint).count(), 1, "{message}");
    }
    // To Expreva these are letters, so it is `check` that finds a name which nothing assigns.
    let folder = Folder::new().with("a.expreva", "3 − 1");
    assert_fails(folder.exprc(&["check", "a.expreva"]), 0, minus);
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
