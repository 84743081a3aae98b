//! Pairs of spellings: one program with a hole, and two ways to fill it that print the same.

use std::path::Path;

use serde_json::Value;

pub const PLAIN: &str = "plain";
pub const OTHER: &str = "other";
/// How many times as long the other spelling may take, unless its pair has a `limit`.
const LIMIT: f64 = 1.5;

pub struct Pair {
    pub language: String,
    pub plain: String,
    pub other: String,
    pub limit: f64,
}

/// The pairs of a file, with their names.
pub fn read(path: &Path) -> Result<Vec<(String, Pair)>, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string());
    text.and_then(|text| parse(&text))
        .map_err(|cause| format!("{}: {cause}", path.display()))
}

fn parse(text: &str) -> Result<Vec<(String, Pair)>, String> {
    let tables: serde_json::Map<_, _> = toml::from_str(text).map_err(|error| error.to_string())?;
    let named = |(name, table)| match pair(&table) {
        Ok(pair) => Ok((name, pair)),
        Err(cause) => Err(format!("`{name}` {cause}")),
    };
    tables.into_iter().map(named).collect()
}

fn pair(table: &Value) -> Result<Pair, String> {
    let text = |key| table[key].as_str().ok_or(format!("needs a string `{key}`"));
    let program = text("program")?;
    if !program.contains('@') {
        return Err("has no `@` in its program".into());
    }
    let limit = table.get("limit").map_or(Some(LIMIT), Value::as_f64);
    Ok(Pair {
        language: text("lang")?.into(),
        plain: program.replace('@', text(PLAIN)?),
        other: program.replace('@', text(OTHER)?),
        limit: limit.ok_or("has a `limit` that is no number")?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::LANGUAGES;

    #[test]
    fn every_language_has_pairs_and_each_has_two_spellings() {
        let pairs = parse(include_str!("../spellings.toml")).unwrap();
        assert!(pairs.iter().all(|(_, pair)| pair.plain != pair.other));
        for (language, _) in LANGUAGES {
            assert!(pairs.iter().any(|(_, pair)| pair.language == language));
        }
    }

    #[test]
    fn a_faulty_pair_is_named() {
        let fault = |text| parse(text).err().unwrap();
        assert_eq!(fault("[a]\nprogram = '1'"), "`a` has no `@` in its program");
        assert_eq!(fault("[a]\nprogram = '@'"), "`a` needs a string `lang`");
    }
}
