//! Tries one language's seeds, on all the workers at once, and keeps its totals.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::grammar::{Grammar, Tree};
use crate::totals::Totals;
use crate::trial::{Trial, Verdict, WIDTHS, Way};
use crate::worker::{PATIENCE, Worker};
use crate::{Options, shrink};

/// Many a smaller script has lost what ended its loop.
const SHRINKING_PATIENCE: Duration = Duration::from_secs(1);

/// What a campaign's programs are.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    Scripts,
    Formulas,
}

pub struct Campaign<'a> {
    language: &'static str,
    kind: Kind,
    grammar: Grammar,
    options: &'a Options,
    totals: Mutex<Totals>,
}

impl<'a> Campaign<'a> {
    pub fn new(
        language: &'static str,
        kind: Kind,
        grammar: &'static str,
        options: &'a Options,
    ) -> Self {
        Self {
            language,
            kind,
            grammar: Grammar::parse(grammar),
            options,
            totals: Mutex::default(),
        }
    }

    pub fn name(&self) -> String {
        match self.kind {
            Kind::Scripts => self.language.into(),
            Kind::Formulas => format!("{} formulas", self.language),
        }
    }

    pub fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap()
    }

    /// Whether there have been few enough faults to try more seeds.
    pub fn goes_on(&self) -> bool {
        self.totals().fault_count() < self.options.faults
    }

    /// Tries these seeds, as long as it goes on.
    pub fn advance(&self, workers: &mut [Worker], seeds: Range<u64>) {
        let (start, seeds) = (Instant::now(), Mutex::new(seeds));
        let next = || {
            self.goes_on()
                .then(|| seeds.lock().unwrap().next())
                .flatten()
        };
        std::thread::scope(|scope| {
            for worker in workers {
                scope.spawn(|| std::iter::from_fn(next).for_each(|seed| self.judge(worker, seed)));
            }
        });
        self.totals().time += start.elapsed();
    }

    fn way(&self, seed: u64) -> Way {
        let is_built = cfg!(feature = "link") && seed.is_multiple_of(self.options.build_every);
        match seed % 10 {
            _ if self.kind == Kind::Formulas => Way::Formula { seed },
            _ if is_built => Way::Built,
            1 => Way::Limited {
                steps: seed / 10 % 40,
            },
            // Enough to get into a long loop, and often not out of it.
            3 => Way::Limited {
                steps: seed * 37 % 600,
            },
            2 => Way::Session,
            _ => Way::Optimised,
        }
    }

    fn judge(&self, worker: &mut Worker, seed: u64) {
        let (name, tree) = (self.name(), self.grammar.program(seed, self.options.size));
        let trial = Trial {
            language: self.language.into(),
            text: tree.text(),
            way: self.way(seed),
            bits: WIDTHS[seed as usize % WIDTHS.len()],
        };
        let verdict = worker.judge(&trial, PATIENCE);
        if self.options.show {
            println!("=== {name} seed {seed}: {verdict:?}\n{}", trial.text);
        }
        let mut totals = self.totals();
        totals.built += usize::from(trial.way == Way::Built);
        match verdict {
            Verdict::Ended => totals.ended += 1,
            Verdict::Raised(_) => totals.raised += 1,
            Verdict::NoKernel => totals.without_kernel += 1,
            Verdict::TooLarge => totals.left_out += 1,
            Verdict::Fault(summary, _) => {
                let seen = totals.faults.entry(summary.clone()).or_default();
                *seen += 1;
                // A hang takes too long to try again, and one internal error is much like another.
                let is_new = *seen == 1 || summary.contains("differs");
                drop(totals);
                let way = trial.way;
                println!("FAULT in {name} seed {seed}, {way:?}: {summary}");
                if is_new && summary != "hangs" && !self.options.no_shrinking {
                    let shrunk = self.shrunk(worker, tree, &trial, &summary);
                    println!("{name} seed {seed}, shrunk:\n{shrunk}\n");
                }
            }
        }
    }

    /// The smallest program that has the same fault, and the story of that.
    fn shrunk(&self, worker: &mut Worker, tree: Tree, trial: &Trial, fault: &str) -> String {
        let mut story = String::new();
        let patience = match self.kind {
            Kind::Scripts => SHRINKING_PATIENCE,
            Kind::Formulas => PATIENCE,
        };
        let text = shrink::shrink(&self.grammar, tree, |text| {
            let smaller = Trial {
                text: text.into(),
                ..trial.clone()
            };
            match worker.judge(&smaller, patience) {
                Verdict::Fault(summary, told) if summary == fault => story = told,
                _ => return false,
            }
            true
        });
        format!("{text}\n{story}")
    }
}
