//! What the search for unassigned names needs to know of Expr.

use exprc_runtime::lang::expr::TABLE;

use super::library;
use crate::lint::{Advice, Use, Vocabulary};

pub(in crate::lang::expr) const VOCABULARY: Vocabulary = Vocabulary {
    missing: Some("none"),
    library: &TABLE,
    advice,
    default_hint: |name| format!("to give it a default, write `{name} = def({name}, ...);`"),
};

fn advice(name: &str, how: Use) -> Option<Advice> {
    let own_name = match name {
        "PI" | "Pi" => "pi",
        _ => name,
    };
    let row = library::function(own_name).filter(|_| how == Use::Read)?;
    Some(match row.usage.ends_with("()") {
        true => Advice {
            hint: format!("`{own_name}` is a function here: write `{}`", row.usage),
            replacement: Some(row.usage.into()),
        },
        false => Advice::hint(format!(
            "the built-in function is called as `{}`",
            row.usage
        )),
    })
}
