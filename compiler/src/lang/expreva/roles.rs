//! What Expreva's library does with text and with nil, for usage inference.

use crate::usage::{Need, Role, Yields};

/// A curried function has a name for each number of arguments, such as `slice_2`.
pub(super) fn role_of(name: &str) -> Option<Role> {
    use Need::{Either, Number, Text, Truth};
    Some(match name {
        "equal" => Role::Equality,
        "less" | "at_most" | "greater" | "at_least" => Role::Order,
        "add" => Role::Sum,
        "search_2" => Role::Search,
        "join_2" => Role::Join,
        "member" => Role::LookUp {
            container: 0,
            key: 1,
        },
        "truth" => Role::Function(&[Truth], Yields::Number),
        "size" => Role::Function(&[Text], Yields::Number),
        "slice_2" | "slice_3" => Role::Function(&[Text, Number], Yields::Part),
        "map_with" => Role::Function(&[Text, Number], Yields::Number),
        "upper" | "lower" => Role::Function(&[Text], Yields::Text),
        "split_2" => Role::Function(&[Text], Yields::Texts),
        "fixed_2" => Role::Function(&[Number], Yields::Text),
        "pad_left_2" | "pad_left_3" | "pad_right_2" | "pad_right_3" => {
            Role::Function(&[Either, Number, Either], Yields::Text)
        }
        "key" => Role::Function(&[Either], Yields::Text),
        _ => return None,
    })
}
