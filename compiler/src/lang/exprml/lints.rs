//! ExprML's own warnings.

use exprc_runtime::diagnostic::lint::Lint;

pub(super) static LINTS: &[&Lint] = &[&MISSPELT_WHERE];

pub(super) static MISSPELT_WHERE: Lint = Lint::new(
    "misspelt-where",
    "In ExprML, a key beside `eval` looks like a slip for `where`. It is ignored, with the \
     definitions under it. In a formula this is an error.",
    &["exprc eval --lang exprml '{eval: 1, wher: [$x: 2]}'"],
);
