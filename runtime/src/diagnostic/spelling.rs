//! Guesses what a misspelt name was meant to be.

/// The candidate that `name` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let allowed = (name.chars().count() / 3).min(3);
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let near = |candidate: &&str| *candidate != name && candidate.len().abs_diff(name.len()) <= 3;
    let scored = candidates
        .into_iter()
        .filter(near)
        .map(|near| (distance(near), near));
    let (distance, best) = scored.min()?;
    (distance <= allowed).then_some(best)
}
