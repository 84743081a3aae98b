//! What Expr's library does with text and with none, for usage inference.

use exprc_runtime::lang::expr::TABLE;

use crate::usage::{Need, Role, Yields};

/// A member has the name of its dispatcher, such as `.trim()`.
pub(super) fn role_of(name: &str) -> Option<Role> {
    use Need::{Either, Joined, Number, Optional, Text, Truth, TypeTested};
    if let Some(member) = name.strip_prefix('.') {
        return role_of_member(member.trim_end_matches("()"));
    }
    Some(match name {
        "equal" | "equal_character" => Role::Equality,
        "less" | "less_or_equal" | "greater" | "greater_or_equal" => Role::Order,
        "add" => Role::Sum,
        "def" | "defnz" => Role::Default,
        "truth" => Role::Function(&[Truth], Yields::Number),
        "exists" | "notexists" => Role::Function(&[Optional], Yields::Number),
        "isnum" => Role::Function(&[TypeTested], Yields::Number),
        "str" | "str_of_1" => Role::Function(&[Joined], Yields::Text),
        "format" => Role::Function(&[Text, Either], Yields::Text),
        "format_parsed" => Role::Function(&[Either], Yields::Text),
        "hex" | "bin" => Role::Function(&[Text], Yields::Number),
        "character" => Role::Function(&[Text, Number], Yields::Text),
        "map_set" => Role::Function(&[Number, Either, Number], Yields::Number),
        _ => return None,
    })
}

fn role_of_member(name: &str) -> Option<Role> {
    use Need::{Either, Number, Optional, Text, TypeTested};
    let belongs_to = |owner| TABLE.for_script(&format!("{owner}.{name}")).is_some();
    Some(match name {
        "contains" | "index_of" => Role::Search,
        "join" => Role::Join,
        "get" | "has" => Role::LookUp {
            container: 0,
            key: 1,
        },
        "is_none" => Role::Function(&[Optional], Yields::Number),
        "is_string" | "is_num" | "is_num_notnan" => Role::Function(&[TypeTested], Yields::Number),
        "to_string" => Role::Function(&[Either, Number], Yields::Text),
        "format" => Role::Function(&[Text, Either], Yields::Text),
        "after" | "before" | "to_lower" | "to_upper" | "trim" | "trim_left" | "trim_right" => {
            Role::Function(&[Text], Yields::Text)
        }
        "replace" | "regex_replace" => Role::Function(&[Text], Yields::Text),
        "at" | "left" | "right" | "substr" | "repeat" => {
            Role::Function(&[Text, Number], Yields::Text)
        }
        "pad_left" | "pad_right" => Role::Function(&[Text, Number, Text], Yields::Text),
        "slice" | "reverse" => Role::Function(&[Text, Number], Yields::Part),
        "first" | "last" => Role::Item,
        "split" | "regex_split" | "regex_find" | "regex_find_all" => {
            Role::Function(&[Text], Yields::Texts)
        }
        "compare" | "starts_with" | "ends_with" | "last_index_of" | "regex_match"
        | "regex_search" | "length" | "size" | "empty" | "parse_num" | "parse_int"
        | "parse_hex" | "parse_bin" | "parse_bool" => Role::Function(&[Text], Yields::Number),
        "md5" | "sha1" | "sha256" => Role::Function(&[Number, Text], Yields::Text),
        "crc16" | "crc32" => Role::Function(&[Number, Text], Yields::Number),
        _ if belongs_to("number") || belongs_to("value") => return None,
        // No number has it. If no string has it either, the error can then say what was meant.
        _ => Role::Function(&[Text, Number], Yields::Number),
    })
}
