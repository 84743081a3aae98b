//! Stable sorts that a limit can stop.

use super::SHORT_BYTES;
use crate::layout::{BLOCK_TAG, CHAR_TAG};
use crate::{Kinds, List, Result, Runtime, Str, Value, View};

/// A sort that can be stopped works on runs of this length, and then merges them.
const SORTED_AT_ONCE: usize = 1 << 15;

/// How many bytes of a string one rank stands for.
const RANKED_BYTES: usize = 7;

/// An item's place before the sort, and an integer that is ordered as its key is.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Ranked {
    rank: u64,
    index: u32,
}

impl Ranked {
    fn rank(&self) -> u64 {
        self.rank
    }
}

/// The rank of a double other than NaN, or of an integer or character that takes no block.
#[inline]
fn unboxed_rank(key: &Value) -> Option<u64> {
    const SIGN: u64 = 1 << 63;
    let bits = key.identity();
    match key.as_float() {
        Some(number) if number.is_nan() => None,
        // Sign and magnitude, which makes the two zeros one key.
        Some(_) if bits >= SIGN => Some(SIGN - (bits - SIGN)),
        Some(_) => Some(SIGN + bits),
        None => (CHAR_TAG..BLOCK_TAG).contains(&bits).then_some(bits),
    }
}

/// For a string, it is the bytes from `offset` and then how many there are, where one too many
/// means that the string goes on.
#[inline]
fn rank(key: &Value, offset: usize) -> Option<u64> {
    match key.view() {
        View::Int(number) => Some((number ^ i64::MIN) as u64),
        View::Str(text) => {
            let rest = &text.as_bytes()[offset..];
            let shifted = |(at, &byte): (usize, &u8)| u64::from(byte) << (8 * (RANKED_BYTES - at));
            let bytes: u64 = rest
                .iter()
                .take(RANKED_BYTES)
                .enumerate()
                .map(shifted)
                .sum();
            Some(bytes | rest.len().min(RANKED_BYTES + 1) as u64)
        }
        _ => unboxed_rank(key),
    }
}

impl Runtime {
    /// Sorts `list` by `keys`, which has one for each item and may be the same list. It tells
    /// whether it could: the keys must be all integers, all doubles other than NaN, all characters
    /// or all strings, and under a limit short ones.
    pub(crate) fn sort_by_plain_keys(&self, list: &List, keys: &List) -> Result<bool> {
        let Some(kind) = keys.get(0).map(|first| first.kind()) else {
            return Ok(true);
        };
        let is_plain = |key: Value| key.kind() == kind && unboxed_rank(&key).is_some();
        if std::ptr::eq(list, keys) && keys.iter().all(is_plain) {
            // Such numbers need no table of ranks beside them.
            list.rearrange(|items| self.sort_by_rank(items, |it| unboxed_rank(it).unwrap_or(0)))?;
            return Ok(true);
        }
        let is_limited = self.is_limited();
        let mut ranked = Vec::with_capacity(keys.len());
        for (key, index) in keys.iter().zip(0..) {
            let is_slow = is_limited && text_of(&key).len() > SHORT_BYTES;
            match rank(&key, 0).filter(|_| key.kind() == kind && !is_slow) {
                Some(rank) => ranked.push(Ranked { rank, index }),
                None => return Ok(false),
            }
        }
        self.sort_by_rank(&mut ranked, Ranked::rank)?;
        if kind == Kinds::STR {
            self.break_ties(&mut ranked, keys)?;
        }
        list.rearrange(|items| {
            let take = |it: &Ranked| std::mem::replace(&mut items[it.index as usize], Value::NIL);
            let mut sorted: Vec<_> = ranked.iter().map(take).collect();
            items.swap_with_slice(&mut sorted);
        });
        Ok(true)
    }

    fn sort_by_rank<T>(&self, items: &mut [T], rank: impl Fn(&T) -> u64) -> Result<()> {
        self.sort_in_pieces(items, |run| {
            // The standard sort finds the runs that are in order already, and merges them.
            run.sort_by_key(&rank);
            Ok(())
        })
    }

    /// Sorts each group of strings that start alike by their next bytes, until none is left: a
    /// radix sort from the most significant digit. No comparison has to follow a pointer.
    fn break_ties(&self, items: &mut [Ranked], keys: &List) -> Result<()> {
        let mut pending = vec![(0..items.len(), RANKED_BYTES)];
        while let Some((range, offset)) = pending.pop() {
            let mut start = range.start;
            for group in items[range].chunk_by_mut(|a, b| a.rank() == b.rank()) {
                let place = start..start + group.len();
                start = place.end;
                if group.len() == 1 || group[0].rank as u8 as usize <= RANKED_BYTES {
                    continue;
                }
                for item in &mut *group {
                    let key = keys.get(item.index as usize);
                    item.rank = key.and_then(|key| rank(&key, offset)).unwrap_or(0);
                }
                self.sort_by_rank(group, Ranked::rank)?;
                pending.push((place, offset + RANKED_BYTES));
            }
        }
        Ok(())
    }

    /// Sorts strings, and counts what it reads of them. After a failure some may be missing from
    /// `texts`, and others repeated.
    pub(crate) fn sort_long_texts(&self, texts: &mut [Value]) -> Result<()> {
        self.sort_in_pieces(texts, merge_sort)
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
