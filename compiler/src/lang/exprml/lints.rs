//! ExprML's own warnings: a form ignores the keys that it does not know.

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix, nearest};

use super::syntax::Operator;
use super::yaml::{Entry, Yaml};

pub(super) static LINTS: &[&Lint] = &[&IGNORED_KEY, &MISSPELT_WHERE];

static IGNORED_KEY: Lint = Lint::new(
    "ignored-key",
    "In ExprML, a key stands beside a form that ignores it, though it means something elsewhere. \
     Keys that mean nothing anywhere, such as `description`, draw no warning.",
    &["exprc eval --lang exprml '{arr: [1], if: false}'"],
);

static MISSPELT_WHERE: Lint = Lint::new(
    "misspelt-where",
    "In ExprML, a key beside `eval` looks like a slip for `where`. It is ignored, with the \
     definitions under it. In a formula this is an error.",
    &["exprc eval --lang exprml '{eval: 1, wher: [$x: 2]}'"],
);

/// The keys of all forms, and one that is often taken for `otherwise`.
const KEYWORDS: [&str; 14] = [
    "eval",
    "where",
    "obj",
    "arr",
    "json",
    "do",
    "if",
    "get",
    "from",
    "cases",
    "when",
    "then",
    "otherwise",
    "else",
];

/// The warnings about a mapping of which only the keys `used` are looked at.
pub(super) fn ignored_keys<'a>(
    node: &'a Yaml,
    used: &'a [&str],
) -> impl Iterator<Item = Diagnostic> {
    let unused = node.entries().iter().filter(|it| !used.contains(&&*it.key));
    unused.filter_map(|Entry { key, key_span, .. }| {
        let warning =
            |lint| Diagnostic::warning(lint, format!("the key `{key}` is ignored")).at(*key_span);
        if used.contains(&"where") && nearest(key, ["where"]).is_some() {
            let warning = warning(&MISSPELT_WHERE).with_hint("did you mean `where`?");
            return Some(warning.with_fix(Fix::replace(*key_span, "where")));
        }
        let has_meaning =
            KEYWORDS.contains(&&**key) || Operator::named(key).is_some() || key.starts_with('$');
        let hint = match &**key {
            "where" => "`where` belongs beside `eval`".to_owned(),
            "else" | "otherwise" => "`otherwise` is a case of its own, after the others".to_owned(),
            _ => format!("this mapping uses only `{}`", used.join("` and `")),
        };
        has_meaning.then(|| warning(&IGNORED_KEY).with_hint(hint))
    })
}
