//! What complexpr's library does with text and with nil, for usage inference.

use crate::usage::{Need, Role, Yields};

pub(super) fn role_of(name: &str) -> Option<Role> {
    use Need::{Either, Joined, Number, Text, Truth, TypeTested};
    Some(match name {
        "eq" | "ne" => Role::Equality,
        "lt" | "le" | "gt" | "ge" | "compare" => Role::Order,
        "add" => Role::Sum,
        "index" | "has" => Role::LookUp {
            container: 0,
            key: 1,
        },
        "truthy" => Role::Function(&[Truth], Yields::Number),
        "type_of" => Role::Function(&[TypeTested], Yields::Number),
        "text" => Role::Function(&[Joined], Yields::Text),
        "length" | "iter" => Role::Function(&[Text], Yields::Number),
        "mapped" | "filtered" => Role::Function(&[Text, Number], Yields::Number),
        "from_radix" | "check_iterable" => Role::Function(&[Number, Text], Yields::Number),
        "trim_text" => Role::Function(&[Text], Yields::Text),
        "split_text" => Role::Function(&[Text], Yields::Texts),
        "find_text" | "parse_float" => Role::Function(&[Text], Yields::Number),
        "substring" => Role::Function(&[Number, Number, Text], Yields::Text),
        "to_fixed" => Role::Function(&[Number], Yields::Text),
        "join" => Role::Function(&[Text], Yields::Text),
        "store" => Role::Function(&[Number, Either, Number], Yields::Number),
        _ => return None,
    })
}
