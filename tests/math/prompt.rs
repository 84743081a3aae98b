//! `exprc repl -l math`

use crate::support::{Folder, Ran, finish};

fn piped(lines: &str) -> Ran {
    let folder = Folder::new();
    finish(&mut folder.exprc_command(&["repl", "-l", "math"]), lines)
}

fn results(lines: &str) -> String {
    let ran = piped(lines);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{lines}");
    ran.stdout
}

#[test]
fn definitions_last_and_can_be_replaced() {
    assert_eq!(
        results("g = 2\ng = g + 1\n2g\n_²\n1 < 2\n~_"),
        "6\n36\ntrue\nfalse\n"
    );
}

#[test]
fn a_function_sees_new_values_but_keeps_its_functions_and_constants() {
    assert_eq!(results("g = 1\nf(t) = g t\ng = 5\nf(2)"), "10\n");
    assert_eq!(results("f(t) = t + later\nlater = 3\nf(1)"), "4\n");
    assert_eq!(
        results("f(t) = t\nh(t) = 2f(t)\nf(t) = 0\nh(3)\nf(3)"),
        "6\n0\n"
    );
    assert_eq!(results("f(t) = floor(e t)\ne = 9\nf(1)\ne"), "2\n9\n");
}

#[test]
fn an_unfinished_entry_takes_another_line() {
    assert_eq!(
        results("(1 +\n2)\n1 if 0\nelse 4\nf(t) =\n2t\nf(4)"),
        "3\n4\n8\n"
    );
}

#[test]
fn a_refused_entry_defines_nothing() {
    let ran = piped("f(t) = t\nf(t) = 2t; 1 & 2\nf(3)\nf 3");
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "3\n"));
    assert!(ran.stderr.contains("write `f(3)`"), "{}", ran.stderr);
}

#[test]
fn help_knows_the_other_names() {
    for (alias, name) in [("arcsin", "asin"), ("if", "where"), ("_pi", "pi")] {
        let [alias, name] = [alias, name].map(|it| results(&format!(":help {it}")));
        assert_eq!(alias, name);
    }
}
