//! What ExprML's operators do with text, for usage inference.

use crate::usage::{Need, Role, Yields};

/// Most operands pass through a function that checks their type, and that has the role.
pub(super) fn role_of(name: &str) -> Option<Role> {
    Some(match name {
        "equal" => Role::Equality,
        "lt" | "lte" | "gt" | "gte" => Role::Order,
        "element" => Role::LookUp {
            container: 1,
            key: 0,
        },
        "string" => Role::Function(&[Need::Joined], Yields::Text),
        "collection" => Role::Checked,
        _ => return None,
    })
}
