//! Cells that a double cannot hold.

use super::column;

const TIMES: &str = "start|end|n\n1700000000123456789|1700000000123456889|8\n1|4|2\n";

#[test]
fn complexpr_calculates_exactly_with_wide_integers() {
    for (formula, expected) in [
        ("end - start", "100/3"),
        ("(end - start) / n", "12.5/1.5"),
        ("start + n", "1700000000123456797/3"),
        ("start % 1000", "789/1"),
        ("start == end", "0/0"),
        ("-start", "-1700000000123456789/-1"),
        ("2 ^ 62 + 1", "4611686018427387905/4611686018427387905"),
    ] {
        assert_eq!(
            column("complexpr", formula, &[], TIMES),
            expected,
            "{formula}"
        );
    }
    let spellings = "x\n9,007,199,254,740,993.00\n(9007199254740993)\n-9223372036854775808\n";
    assert_eq!(
        column("complexpr", "x + 2", &[], spellings),
        "9007199254740995/-9007199254740991/-9223372036854775806"
    );
    assert_eq!(
        super::answer(
            &["a = x + 1", "b = a - x", "--lang", "complexpr"],
            "x\n9007199254740992\n"
        ),
        "x,a,b\n9007199254740992,9007199254740993,1\n"
    );
}
