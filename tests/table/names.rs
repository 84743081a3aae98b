//! How a name finds its column.

use super::{answer, refusal};
use crate::support::Folder;

#[test]
fn headers_have_several_names() {
    let data = "Unit price (EUR),n,n\n2,3,4\n";
    for arguments in [
        &["y = unit_price * 4"][..],
        &["y = Unit_price_EUR * 4"],
        &["y = `Unit price (EUR)` * `#3`"],
        &[
            "y = p * n",
            "--column",
            "p=Unit price (EUR)",
            "--column",
            "n=#3",
        ],
    ] {
        assert_eq!(answer(arguments, data), "Unit price (EUR),n,n,y\n2,3,4,8\n");
    }
    assert_eq!(
        answer(&["V = v * 2", "Sum (l) = V + v"], "v\n1\n"),
        "v,V,Sum (l)\n1,2,3\n"
    );
    assert_eq!(
        answer(&["width = width * 2"], "Width (mm)\n1\n"),
        "Width (mm)\n2\n"
    );
    assert_eq!(
        answer(&["w = 0.5", "--header-row", "2"], "w,a\nw,h\n1,2\n"),
        "w,a\nw,h\n0.5,2\n"
    );
}

#[test]
fn a_pasted_minus_that_reads_as_a_name_is_pointed_out() {
    let folder = Folder::new().with("t.csv", "w,h\n3,2\n");
    let ran = folder.exprc(&["table", "--lang", "expreva", "r = w − h", "t.csv"]);
    assert_eq!(ran.status, 1);
    assert!(
        ran.stderr.contains("(U+2212); replace it with `-`"),
        "{ran:?}"
    );
}

#[test]
fn two_names_never_share_a_column() {
    for (formulas, data) in [
        (&["wall = (D - d) / 2"][..], "D\n8\n"),
        (&["wall = (d - `D`) / 2"], "D\n8\n"),
        (&["wall = (D - d) / 2"], "D (mm)\n8\n"),
        (&["y = x1 - x_1"], "x1\n8\n"),
        (&["outer = D / 2", "inner = d / 2"], "D\n8\n"),
        (&["D = d + 2"], "D\n8\n"),
        (&["y = D", "--where", "d > 1"], "D\n8\n"),
    ] {
        let message = refusal(formulas, data);
        assert!(message.contains("would both be column 1"), "{message}");
    }
    let formula = "wall = (D - d) / 2";
    assert!(refusal(&[formula], "D\n8\n").contains("--column 'd=#1'"));
    assert_eq!(
        answer(&[formula, "--column", "d=#1"], "D\n8\n"),
        "D,wall\n8,0\n"
    );
    assert_eq!(
        answer(&[formula, "--set", "d=2"], "D\n8\n"),
        "D,wall\n8,3\n"
    );
    assert_eq!(answer(&[formula], "d,D\n2,8\n"), "d,D,wall\n2,8,3\n");
}

#[test]
fn a_name_that_is_no_column_gets_the_hint_of_the_front_end() {
    for (formula, data) in [("y = pi * a", "a,p\n1,2\n"), ("y = 2 * pi", "a\n1\n")] {
        let message = refusal(&[formula], data);
        assert!(
            message.contains("`pi()`") && !message.contains("--header-row"),
            "{message}"
        );
    }
    assert_eq!(
        answer(&["y = pi() * a"], "a\n1\n"),
        "a,y\n1,3.141592653589793\n"
    );
    assert!(refusal(&["y = total = a; totl * 2"], "a\n1\n").contains("`total`"));
    assert!(refusal(&["y = sqrtt(a)"], "a\n1\n").contains("`sqrt`"));
    assert!(refusal(&["y = a.to_uper()"], "a\nx\n").contains("`to_upper`"));
    assert!(!refusal(&["y = a * rate"], "a\n1\n").contains("--header-row"));
}

#[test]
fn an_option_must_name_a_column() {
    for option in [["--text", "cdoe"], ["--fill", "cdoe=1"]] {
        let message = refusal(&[&["y = code"][..], &option].concat(), "code\n1\n");
        assert!(
            message.contains("no column `cdoe`; did you mean `code`?"),
            "{message}"
        );
    }
}
