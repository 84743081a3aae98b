//! `exprc repl` on a pipe and on a terminal, and `exprc completions`.

use crate::support::{Folder, Ran, finish, project_path};
use crate::terminal::Terminal;

const PROMPT: &str = "expr> ";

fn piped(language: &str, lines: &str) -> Ran {
    let folder = Folder::new().with("my lib.cxpr", "fn twice(x) (2 * x)");
    finish(
        &mut folder.exprc_command(&["repl", "--lang", language, "--set", "given=5"]),
        lines,
    )
}

fn results(language: &str, lines: &str) -> String {
    let ran = piped(language, lines);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{lines}");
    ran.stdout
}

#[test]
fn help_and_exit_need_no_colon() {
    for language in ["expr", "complexpr", "expreva", "exprml", "math"] {
        assert_eq!(results(language, "help"), results(language, ":help"));
        for word in ["exit", "quit", "exit()", "quit();", ":exit"] {
            assert_eq!(results(language, &format!("1\n{word}\n2")), "1\n");
        }
    }
    assert_eq!(results("expr", "help(sin)"), results("expr", ":help sin"));
    let own = "exit = 3\nexit\nfunction help() { 4; }\nhelp()";
    assert_eq!(results("expr", own), "3\n3\n4\n");
}

#[test]
fn a_pipe_gets_one_result_a_line_in_every_language() {
    let expr =
        "x = 6\r\n\r\n// note\r\nfunction F(a)\n{\n return a * x;\n}\nF(7);\nprint(1)\n_ + given";
    assert_eq!(results("expr", expr), "6\n42\n1\n47\n");
    let complexpr =
        "let k = 6\nk * 7; # note\n_ + given\nprint(\"a\")\nlen(\"b\nc\")\n#{\n}#\n[1,\n2]";
    assert_eq!(results("complexpr", complexpr), "42\n47\na\n3\n[1, 2]\n");
    assert_eq!(
        results("expreva", "(x =>\n x + 1)(given)\n/*\n*/ _ * 2\n"),
        "6\n12\n"
    );
    let exprml = "add: [1,\n  2]\n# note\nwhere:\n  - $a: $given\neval: $a\n\
                  get: 0\nfrom: {arr: [$a]}\n\
                  mul:\n  - $_\n  - 2\n\n{len:\n \"`ab`\"}\n\n";
    assert_eq!(results("exprml", exprml), "3\n5\n5\n10\n2\n");
}

#[test]
fn a_pipe_may_have_any_encoding_and_line_ends() {
    let lines = "s = 'é'\nmax(1,\n2)\ns + s";
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved: [Vec<u8>; 3] = [
        lines.replace('\n', "\r").into(),
        utf16(format!("\u{feff}{}", lines.replace('\n', "\r\n"))),
        lines.chars().map(|it| it as u8).collect(),
    ];
    for bytes in saved {
        let folder = Folder::new().with("entries", bytes);
        let entries = std::fs::File::open(folder.path().join("entries")).unwrap();
        let ran = folder.exprc_command(&[]).stdin(entries).output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&ran.stdout),
            "é\n2\néé\n",
            "{ran:?}"
        );
    }
}

#[test]
fn an_entry_without_end_is_refused() {
    let zeros = std::fs::File::open("/dev/zero").unwrap();
    let ran = Folder::new()
        .exprc_command(&[])
        .stdin(zeros)
        .output()
        .unwrap();
    assert_eq!(ran.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&ran.stderr).contains("larger than 64 MiB"));
}

#[test]
fn an_error_loses_nothing() {
    let lines = "function F() { return 1; }\nx = 2; 1 / 0\n)\n:nonsense\nx + F()\n\
                 function F() { return 5; }\nx + F()\nmax(1,";
    let ran = finish(&mut Folder::new().exprc_command(&[]), lines);
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "3\n7\n"));
    assert_eq!(ran.stderr.matches("error: ").count(), 4, "{}", ran.stderr);
}

#[test]
fn commands() {
    let lines = ":help\n:help hypot\n:help .pop()\n:help sqr\n:help crypto\n\
                 :help sqrtt\n:vats\n:vars x\n:ir\n\
                 function F() {}\nxs = array('a', map('k', 1.5)); s = 'x'.repeat(99); 0\n:vars\n\
                 :load 'my lib.cxpr'\n:lang\ntwice(4)\n:v\n:load absent\n:lang perl\n\
                 :lang exprml\n{where: [$f($x): $x], eval: 1}\n:vars\n:help cat\n\
                 :lang expreva\n:help range\n:lang expr\nxs.size()\n:quit\nprint('unreached')";
    let ran = piped("expr", lines);
    insta::assert_snapshot!(ran.stdout + "=== standard error\n" + &ran.stderr);
}

#[test]
fn listings_know_the_variables_and_run_nothing() {
    let listed = results("expr", ":ir given = given * 3\n:asm given /\n given\ngiven");
    assert!(
        listed.contains("fmul") && listed.contains("div") && listed.ends_with("\n5\n"),
        "{listed}"
    );
    assert!(results("expr", "given - 1\n:ir").contains("fsub"));
}

#[test]
fn one_entry_or_all_can_be_timed() {
    let ran = piped("expr", ":time 1\n2\n:time\n3\n:time\n4");
    assert_eq!(ran.stdout, "1\n2\ntiming is on\n3\ntiming is off\n4\n");
    assert_eq!(ran.stderr.matches("s to compile and run\n").count(), 2);
}

#[test]
fn the_manual_shows_a_true_conversation() {
    let page = std::fs::read_to_string(project_path("docs/repl.md")).unwrap();
    let conversation = page.split("```").nth(1).unwrap().lines().skip(2);
    let (mut typed, mut shown) = (String::new(), String::new());
    for line in conversation {
        match line.split_once("expr> ") {
            Some((_, entry)) => typed += &format!("{entry}\n"),
            None => shown += &format!("{line}\n"),
        }
    }
    assert_eq!(results("expr", &typed), shown);
}

/// Types an entry at the next prompt, and waits for a line of output.
fn converse(terminal: &mut Terminal, keys: &str, line: &str) {
    terminal
        .expect(PROMPT)
        .press(keys)
        .expect(&format!("\n{line}\r\n"));
}

#[test]
fn the_prompt_completes_continues_colours_and_remembers() {
    let folder = Folder::new().with("holes.expr", "print('loaded');");
    let mut terminal = Terminal::start(&folder, &[]);
    converse(&mut terminal, "radius = hypo\t(3, 4)\r", "5");
    converse(
        &mut terminal,
        "function Twice(x) {\r\treturn 2 * x;\r}; 1\r",
        "1",
    );
    converse(&mut terminal, "Twi\t(radiu\t)\r", "10");
    converse(&mut terminal, "'abc'.rever\t()\r", "cba");
    converse(&mut terminal, ":loa\t hol\t\r", "loaded");
    terminal
        .expect(PROMPT)
        .press("max(\r\r\r")
        .expect("the end of the file");
    terminal
        .expect(PROMPT)
        .press("if(1) 'a'")
        .expect("\x1b[35mif\x1b[0m(\x1b[33m1\x1b[0m) \x1b[32m'a'\x1b[0m");
    terminal.press("\x03").expect("\n");
    // Lines that are typed ahead are not lost.
    converse(&mut terminal, "1 + 1\r6 * 7\r", "42");
    assert_eq!(terminal.expect(PROMPT).press("\x04").finish(), 0);

    let mut terminal = Terminal::start(&folder, &["repl"]);
    converse(&mut terminal, "\x1b[A\r", "42");
    assert_eq!(terminal.expect(PROMPT).press(":quit\r").finish(), 0);
}

#[test]
fn ctrl_c_stops_a_loop_and_keeps_the_variables() {
    for (language, endless) in [
        ("expr", "n = 42; print(n); while(1) { k = n; }"),
        ("complexpr", "let n = 42; println(n); while true {}"),
        (
            "expreva",
            "n = 42; print(n); spin = k => spin(k + 1); spin(0)",
        ),
    ] {
        let folder = Folder::new();
        let mut terminal = Terminal::start(&folder, &["repl", "--lang", language]);
        let prompt = format!("{language}> ");
        for _ in 0..2 {
            terminal
                .expect(&prompt)
                .press(endless)
                .press("\r")
                .expect("\n42\r\n");
            terminal.press("\x03").expect("interrupted");
            terminal.expect(&prompt).press("n + 1\r").expect("\n43\r\n");
        }
        assert_eq!(terminal.expect(&prompt).press("\x04").finish(), 0);
    }
}

#[test]
fn a_limit_holds_for_each_entry() {
    let mut command = Folder::new().exprc_command(&["repl", "--max-steps", "1000"]);
    let ran = finish(
        command.current_dir("/"),
        "x = 7; while(1) {}\nloop(600) { x++; }; x\nloop(600) { x++; }; x",
    );
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "607\n1207\n"));
}

#[test]
fn completions_name_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish"] {
        let ran = Folder::new().exprc(&["completions", shell]);
        assert!(
            ran.status == 0 && ran.stdout.contains("table") && ran.stdout.contains("keep-going")
        );
    }
}
