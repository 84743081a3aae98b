//! A finding: one cause, the places that pay for it, and an estimate of what they pay.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;

use super::position;

/// How many of a finding's places get a label.
const MOST_LABELS: usize = 3;

pub(super) struct Finding {
    pub diagnostic: Diagnostic,
    /// Roughly nanoseconds, were every loop as short as the estimate of frequencies has it.
    pub cost: f64,
}

/// The places of one finding, each with its cost.
#[derive(Default)]
pub(super) struct Places(Vec<(Span, f64)>);

impl Places {
    /// Adds a place. Those with the same span must come one after another.
    pub fn add(&mut self, span: Span, cost: f64) {
        match self.0.last_mut() {
            Some((last, total)) if *last == span => *total += cost,
            _ => self.0.push((span, cost)),
        }
    }

    /// Labels the dearest place with `words`, and the next few as well.
    pub fn label(mut self, mut diagnostic: Diagnostic, words: &str) -> Finding {
        self.0.sort_by(|a, b| dearest_first(*a, *b));
        let cost = self.0.iter().map(|(_, cost)| cost).sum();
        let others = self.0.len().saturating_sub(MOST_LABELS);
        for (index, &(span, _)) in self.0.iter().take(MOST_LABELS).enumerate() {
            let words = match index {
                0 => words.to_owned(),
                _ if index + 1 < MOST_LABELS || others == 0 => "and here".to_owned(),
                _ => format!("and here, and in {others} more"),
            };
            diagnostic = diagnostic.with_label(span, words);
        }
        Finding { diagnostic, cost }
    }
}

/// Of two that cost the same, the earlier in the source comes first.
pub(super) fn dearest_first(a: (Span, f64), b: (Span, f64)) -> std::cmp::Ordering {
    // Sums that differ only in their rounding are equal.
    let by_cost = (b.1 as f32).total_cmp(&(a.1 as f32));
    by_cost.then(position(a.0).cmp(&position(b.0)))
}
