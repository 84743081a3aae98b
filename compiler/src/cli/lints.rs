//! The kinds of warning that a subcommand gives itself, rather than an engine.

use exprc::Lint;

pub static ROUNDED_CELL: Lint = Lint::new(
    "rounded-cell",
    "A cell of a table has more digits than a double holds, as a time in nanoseconds or a long \
     identifier may, so the formula gets a nearby number. `--lang complexpr` calculates exactly \
     with integers of up to 64 bits, and `--text` keeps an identifier as it is written.",
    &["printf 'ns\\n1700000000123456789\\n' | exprc table 'rest = ns % 1000'"],
);

pub static DROPPED_ZEROS: Lint = Lint::new(
    "dropped-zeros",
    "A cell of a table starts with zeros, as a code does, and the formula copies it, joins it or \
     uses it as a key, but gets it as a number. `--text` keeps it as it is written.",
    &["printf 'code\\n00417\\n' | exprc table 'copy = code'"],
);

pub static FAILED_ROW: Lint = Lint::new(
    "failed-row",
    "A row of a table has a fault, and `--keep-going` has left its result empty.",
    &["printf 'a,b\\n1,0\\n' | exprc table 'r = a / b' --keep-going"],
);

pub static CONSTANT_AS_VARIABLE: Lint = Lint::new(
    "constant-as-variable",
    "Without `--var`, `exprc bench` gives random values to every name that a formula reads, and \
     this one looks like a constant. Expr's constants are the functions `pi()` and `e()`.",
    &["exprc bench '2*pi*r' --rows 100 --time 1"],
);
