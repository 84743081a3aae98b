//! `exprc table -l math`

use crate::support::{Folder, Ran};

const TABLE: &str = "x,e,gamma,Unit price,ok\n1,2,3,4,TRUE\n2,,5,6,false\n";

fn table(arguments: &[&str]) -> Ran {
    let folder = Folder::new().with("t.csv", TABLE);
    folder.exprc(&[&["table", "-l", "math"], arguments, &["t.csv"]].concat())
}

/// The last cell of each row, joined by `/`.
fn last_cells(arguments: &[&str]) -> String {
    let ran = table(arguments);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{arguments:?}");
    let rows = ran.stdout.lines().skip(1);
    let cells: Vec<_> = rows.filter_map(|row| row.rsplit(',').next()).collect();
    cells.join("/")
}

fn assert_columns(rows: &[(&str, &str)]) {
    for (formula, cells) in rows {
        assert_eq!(
            last_cells(&[&format!("r = {formula}")]),
            *cells,
            "{formula}"
        );
    }
}

#[test]
fn a_column_hides_a_constant_wherever_it_stands() {
    assert_columns(&[
        ("2e", "4/"),
        ("2.5e", "5/"),
        ("2.e", "4/"),
        ("1e3e", "2000/"),
        ("e²", "4/"),
        ("`e`", "2/"),
        ("1e1 x", "10/20"),
        ("floor(np.e) x", "2/4"),
    ]);
    let refused = table(&["r = e(x + 1)"]).stderr;
    assert!(refused.contains("write `e * (x + 1)`"), "{refused}");
}

#[test]
fn a_column_can_have_the_name_of_a_function() {
    assert_columns(&[("gamma x", "3/10"), ("gamma * gamma(x + 2)", "6/30")]);
    let refused = table(&["r = sin x"]).stderr;
    assert!(refused.contains("write `sin(x)`"), "{refused}");
}

#[test]
fn headers_in_backticks_are_names() {
    assert_columns(&[
        ("2`Unit price`", "8/12"),
        ("x`Unit price`", "4/12"),
        ("`#4``#1`", "4/12"),
        ("unit_price²", "16/36"),
    ]);
    let refused = table(&["r = 1/2`Unit price`"]).stderr;
    assert!(refused.contains("(1/2) * `Unit price`"), "{refused}");
}

#[test]
fn booleans_are_one_and_zero() {
    assert_columns(&[
        ("x > 1", "0/1"),
        ("ok ? 7 : 8", "7/8"),
        ("ok and x > 0", "1/0"),
    ]);
    assert_eq!(last_cells(&["--where", "ok"]), "TRUE");
    assert_eq!(last_cells(&["r = 3x", "--where", "3 < r ≤ 6"]), "6");
}

#[test]
fn an_empty_cell_gives_an_empty_result_unless_it_is_filled() {
    assert_columns(&[("isnan(e) ? 0 : e", "2/")]);
    assert_eq!(last_cells(&["r = e x", "--fill", "e=10"]), "2/20");
}
