//! Guesses what a misspelt name was meant to be.
//!
//! It is an edit distance in which each edit costs less the more often fingers make it. With equal
//! costs `sinn` is as near to `sign` as to `sin`, and `sort` passes for a slip of `sqrt`.

/// Typing a letter twice, or a double letter once.
const DOUBLING: usize = 5;
/// Swapping two neighbours.
const SWAP: usize = 7;
/// Leaving out a character.
const OMISSION: usize = 9;
/// Adding one, or typing one that lies next to the right key or sounds like it.
const SLIP: usize = 10;
/// Typing any other.
const SUBSTITUTION: usize = 15;

/// Longer names get no guess, since the time is quadratic.
const MAX_LENGTH: usize = 100;

const KEYBOARD: [&[u8]; 3] = [b"qwertyuiop", b"asdfghjkl", b"zxcvbnm"];
const SOUND_ALIKE: [&[u8]; 4] = [b"aeiouy", b"csz", b"ckq", b"0123456789"];

fn key(letter: u8) -> Option<(usize, usize)> {
    let mut rows = KEYBOARD.iter().enumerate();
    rows.find_map(|(row, keys)| Some((row, keys.iter().position(|&key| key == letter)?)))
}

fn substitution(typed: u8, meant: u8) -> usize {
    let touch =
        |(a, b): ((usize, usize), (usize, usize))| a.0.abs_diff(b.0) <= 1 && a.1.abs_diff(b.1) <= 1;
    let sound_alike = |group: &&[u8]| group.contains(&typed) && group.contains(&meant);
    match typed == meant {
        true => 0,
        false if key(typed).zip(key(meant)).is_some_and(touch) => SLIP,
        false if SOUND_ALIKE.iter().any(sound_alike) => SLIP,
        false => SUBSTITUTION,
    }
}

/// The least cost of the mistakes that turn `meant` into `typed`.
fn distance(typed: &[u8], meant: &[u8]) -> usize {
    // What it costs that only `word` has its character number `end`.
    let unmatched = |word: &[u8], end: usize, cost| match word[..end] {
        [.., a, b] if a == b => DOUBLING,
        _ => cost,
    };
    // For each beginning of the one and each of the other.
    let width = meant.len() + 1;
    let mut costs = vec![0; (typed.len() + 1) * width];
    for cell in 1..costs.len() {
        let (i, j) = (cell / width, cell % width);
        let is_swap = i > 1 && j > 1 && typed[i - 2..i] == [meant[j - 1], meant[j - 2]];
        let ways = [
            (i > 0).then(|| costs[cell - width] + unmatched(typed, i, SLIP)),
            (j > 0).then(|| costs[cell - 1] + unmatched(meant, j, OMISSION)),
            (i > 0 && j > 0)
                .then(|| costs[cell - width - 1] + substitution(typed[i - 1], meant[j - 1])),
            is_swap.then(|| costs[cell - 2 * width - 2] + SWAP),
        ];
        costs[cell] = ways.into_iter().flatten().min().unwrap_or_default();
    }
    costs[costs.len() - 1]
}

/// The candidate that `name` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = Some(name)
        .filter(|name| name.len() <= MAX_LENGTH)?
        .to_lowercase();
    // One slip for every three characters, and three at most.
    let allowed = SLIP * name.chars().count().min(9) / 3;
    let is_near = |it: &&str| *it != name && it.len().abs_diff(name.len()) <= 3;
    let score = |it: &'a str| (distance(lower.as_bytes(), it.to_lowercase().as_bytes()), it);
    let (distance, best) = candidates.into_iter().filter(is_near).map(score).min()?;
    (distance <= allowed).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn likely_slips_are_found_and_other_words_are_not() {
        let known = [
            "sign", "sin", "sinh", "sqr", "sqrt", "floor", "depth", "max", "x", "cos", "cosh",
        ];
        for (typed, meant) in [
            ("sinn", Some("sin")),
            ("coss", Some("cos")),
            ("sqtr", Some("sqrt")),
            ("sqrtt", Some("sqrt")),
            ("SQRT", Some("sqrt")),
            ("flor", Some("floor")),
            ("dpeth", Some("depth")),
            ("msx", Some("max")),
            ("sort", None),
            ("map", None),
            ("y", None),
            ("", None),
        ] {
            assert_eq!(nearest(typed, known), meant, "{typed}");
        }
    }
}
