//! Stable sorts that a limit can stop.

use std::cmp::Ordering;

use super::SHORT_BYTES;
use crate::{Result, Runtime, Str, Value};

/// A sort that can be stopped works on runs of this length, and then merges them.
const SORTED_AT_ONCE: usize = 1 << 15;

impl Runtime {
    /// Sorts by an order that is quick to tell.
    pub(crate) fn sort<T>(
        &self,
        items: &mut [T],
        order: impl Fn(&T, &T) -> Ordering,
    ) -> Result<()> {
        self.sort_in_pieces(items, |run| {
            // The standard sort finds the runs that are in order already, and merges them.
            run.sort_by(&order);
            Ok(())
        })
    }

    /// Sorts strings. After a failure some may be missing from `texts`, and others repeated.
    pub(crate) fn sort_texts(&self, texts: &mut [Value]) -> Result<()> {
        let is_long = |item: &Value| text_of(item).len() > SHORT_BYTES;
        match self.is_limited() && texts.iter().any(is_long) {
            true => self.sort_in_pieces(texts, merge_sort),
            false => self.sort(texts, |a, b| text_of(a).cmp(text_of(b))),
        }
    }

    fn sort_in_pieces<T>(
        &self,
        items: &mut [T],
        sort_run: impl Fn(&mut [T]) -> Result<()>,
    ) -> Result<()> {
        let mut width = match self.is_limited() {
            true => SORTED_AT_ONCE,
            false => usize::MAX,
        };
        loop {
            for run in items.chunks_mut(width) {
                self.spend(run.len())?;
                sort_run(run)?;
            }
            if width >= items.len() {
                return Ok(());
            }
            width *= 4;
        }
    }
}

#[inline]
fn text_of(item: &Value) -> &str {
    item.as_str().map_or("", Str::as_str)
}

fn precedes(a: &Value, b: &Value) -> Result<bool> {
    a.sweep_texts(b)?;
    Ok(text_of(a) < text_of(b))
}

/// The standard sort cannot be left midway, and may panic if its order starts to lie.
fn merge_sort(texts: &mut [Value]) -> Result<()> {
    let middle = texts.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut texts[..middle])?;
    merge_sort(&mut texts[middle..])?;
    if !precedes(&texts[middle], &texts[middle - 1])? {
        return Ok(());
    }
    let (first_half, mut next, mut placed) = (texts[..middle].to_vec(), middle, 0);
    for text in first_half {
        while next < texts.len() && precedes(&texts[next], &text)? {
            texts.swap(placed, next);
            (placed, next) = (placed + 1, next + 1);
        }
        texts[placed] = text;
        placed += 1;
    }
    Ok(())
}
