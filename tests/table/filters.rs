//! `--where`

use super::{answer, refusal, table};
use crate::support::{Folder, finish};

#[test]
fn a_condition_needs_no_formula() {
    let data = "Orders\nkind;n\nrush;1,5\nslow;2\n\nrush;\n\"rush\";3";
    for (language, condition) in [
        ("expr", "kind == 'rush' && n > 1"),
        ("complexpr", r#"kind == "rush" && n > 1"#),
        ("expreva", "-n < -1 && kind == 'rush'"),
        ("exprml", "and: [{eq: [$kind, '`rush`']}, {gt: [$n, 1]}]"),
    ] {
        assert_eq!(
            answer(&["--where", condition, "--lang", language], data),
            "Orders\nkind;n\nrush;1,5\n\"rush\";3"
        );
    }
    assert_eq!(answer(&["--where", "n > 9"], "n\n1\n"), "n\n");
    let mut command = Folder::new().exprc_command(&["table", "--where", "n > 1"]);
    assert_eq!(
        finish(command.current_dir("/"), "n\n1\n2\n").stdout,
        "n\n2\n"
    );
}

#[test]
fn a_condition_sees_the_row_as_it_would_be_written() {
    let data = "w,h\n1,2\n3,4\n5,6\n";
    let conditions = ["a = w * h", "--where", "a > 2", "--where", "h < 6"];
    assert_eq!(answer(&conditions, data), "w,h,a\n3,4,12\n");
    assert_eq!(
        answer(&["w = w * 10", "--where", "w == 30"], data),
        "w,h\n30,4\n"
    );
}

#[test]
fn a_row_that_is_dropped_has_no_faults() {
    let data = "name,a,b\nx,6,0\nTotal,n/a,?\ny,6,3\n";
    for conditions in [
        &["--where", "name == 'y'"][..],
        &[
            "--where",
            "r > 1",
            "--where",
            "b != 0",
            "--where",
            "name != 'Total'",
        ],
        &["--where", "s == 'y'"],
    ] {
        let arguments = [&["r = a / b", "s = name"], conditions].concat();
        assert_eq!(answer(&arguments, data), "name,a,b,r,s\ny,6,3,2,y\n");
    }
}

#[test]
fn a_row_is_not_dropped_in_silence_because_its_condition_failed() {
    for (condition, data, cause) in [
        ("r > 1", "a,b\n6,0\n", "division by zero"),
        (
            "1 / (a - 6)",
            "a,b\n6,1\n",
            "row 2: --where: division by zero",
        ),
        ("a > 1", "a,b\nsix,1\n", "`six` is not a number"),
        ("a > 1", "a,b\n0,1,2\n", "it has 3 cells"),
        ("c", "a,b,c\n1,1,no\n", "--where gives `no`"),
    ] {
        let arguments = ["r = a / b", "--where", condition];
        let message = refusal(&arguments, data);
        assert!(message.contains(cause), "{message}");
        let ran = table(&[&arguments[..], &["--keep-going"]].concat(), data);
        assert_eq!((ran.status, ran.stdout.lines().count()), (0, 1));
        assert_eq!(ran.stderr.matches(cause).count(), 1, "{ran:?}");
    }
}

#[test]
fn an_assignment_is_no_condition() {
    for condition in ["a = 1", "`a`='x'"] {
        assert!(refusal(&["--where", condition], "a\n2\n").contains("write `==`"));
    }
    assert_eq!(
        answer(&["--where", "t = a * 2; t >= 4"], "a\n1\n2\n"),
        "a\n2\n"
    );
}
