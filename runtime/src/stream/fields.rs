//! Finds, in a record, the keys that the program can read.

use foldhash::HashMap;

use super::scanner::{Quoted, Scan, Scanner};
use crate::image::Stream;

pub(super) struct Fields {
    /// The position of each name among the stream's keys.
    positions: HashMap<Box<[u8]>, usize>,
    /// For each first byte, a bit for each length of name. It turns away most other keys.
    lengths: [u64; 256],
    /// Where the value of each of the stream's keys starts, in the last record.
    pub starts: Vec<Option<usize>>,
}

impl Fields {
    pub fn new(stream: &Stream) -> Self {
        let (mut positions, mut lengths) = (HashMap::default(), [0; 256]);
        for (position, key) in stream.keys.iter().enumerate() {
            for name in [&key.name, stream.dialect.bare_name(&key.name)].map(str::as_bytes) {
                positions.insert(name.into(), position);
                let (row, bit) = filter_bit(name);
                lengths[row] |= bit;
            }
        }
        Self {
            positions,
            lengths,
            starts: vec![None; stream.keys.len()],
        }
    }

    /// Moves past the object at `scanner`. Of two equal keys, the later counts.
    pub fn scan(&mut self, scanner: &mut Scanner<'_>) -> Scan {
        self.starts.fill(None);
        scanner.object(|scanner, key| {
            if let Some(position) = self.position(key) {
                self.starts[position] = Some(scanner.at);
            }
            scanner.skip_value()
        })
    }

    #[inline]
    fn position(&self, key: Quoted<'_>) -> Option<usize> {
        let Some(name) = key.plain() else {
            return self.positions.get(key.text().ok()?.as_bytes()).copied();
        };
        let (row, bit) = filter_bit(name);
        (self.lengths[row] & bit != 0).then(|| self.positions.get(name).copied())?
    }
}

#[inline]
fn filter_bit(name: &[u8]) -> (usize, u64) {
    let first = name.first().copied().unwrap_or_default();
    (first.into(), 1 << (name.len() % 64))
}

/// The first keys of a well-formed `record`, which a misspelt name may stand for.
pub(super) fn spellings(record: &[u8]) -> Vec<String> {
    const MOST: usize = 1000;
    let mut keys = Vec::new();
    let _ = Scanner::new(record, 0).object(|scanner, key| {
        let text = key.text().ok().filter(|_| keys.len() < MOST);
        keys.extend(text.map(String::from));
        scanner.skip_value()
    });
    keys
}
