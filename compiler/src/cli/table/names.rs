//! How a name in a formula finds its column.

/// The nearest way in which a name can stand for a header, such as `Unit price (EUR)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// The header itself.
    Same,
    /// `Unit_price_EUR`
    Identifier,
    /// `unitpriceeur`, in any case and with `_` anywhere.
    Letters,
    /// `unit_price`, likewise.
    WithoutUnit,
}

/// A header's words, joined by `_`.
pub fn identifier(header: &str) -> String {
    let words = header.split(|it: char| !it.is_alphanumeric() && it != '_');
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

pub fn without_unit(header: &str) -> &str {
    header
        .split(['(', '（', '[', '/', ','])
        .next()
        .unwrap_or_default()
}

/// The number in a name such as `#3`.
pub fn position(name: &str) -> Option<usize> {
    name.strip_prefix('#')?.parse().ok()
}

pub fn likeness(name: &str, header: &str) -> Option<Likeness> {
    if name == header {
        return Some(Likeness::Same);
    }
    let own = letters(name);
    match () {
        () if own.is_empty() || position(name).is_some() => None,
        () if name == identifier(header) => Some(Likeness::Identifier),
        () if own == letters(header) => Some(Likeness::Letters),
        () => (own == letters(without_unit(header))).then_some(Likeness::WithoutUnit),
    }
}

/// The headers that are most like `name`, and no less like it than `least`.
pub fn find(name: &str, headers: &[String], least: Likeness) -> Vec<usize> {
    let all: Vec<_> = headers
        .iter()
        .map(|header| likeness(name, header))
        .collect();
    let best = all
        .iter()
        .flatten()
        .min()
        .copied()
        .filter(|best| *best <= least);
    (0..all.len())
        .filter(|&column| best.is_some() && all[column] == best)
        .collect()
}

fn letters(text: &str) -> String {
    text.chars()
        .filter(|it| it.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
