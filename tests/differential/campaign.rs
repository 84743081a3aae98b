//! Tries one language's seeds, on all the workers at once, and keeps its totals.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::grammar::{Grammar, Tree};
use crate::trial::{Trial, Verdict, Way};
use crate::worker::{PATIENCE, Worker};
use crate::{FOLDER, Options, shrink};

/// Many a smaller program has lost what ended its loop.
const SHRINKING_PATIENCE: Duration = Duration::from_secs(1);

pub struct Campaign<'a> {
    language: &'static str,
    grammar: Grammar,
    options: &'a Options,
    totals: Mutex<Totals>,
}

#[derive(Default)]
struct Totals {
    ended: usize,
    raised: usize,
    too_large: usize,
    built: usize,
    /// How often each summary was given.
    faults: BTreeMap<String, usize>,
    time: Duration,
}

impl<'a> Campaign<'a> {
    pub fn new(language: &'static str, options: &'a Options) -> Self {
        let rules = std::fs::read_to_string(format!("{FOLDER}/grammars/{language}.txt"));
        Self {
            language,
            grammar: Grammar::parse(rules.unwrap().leak()),
            options,
            totals: Mutex::default(),
        }
    }

    pub fn faults(&self) -> usize {
        self.totals.lock().unwrap().faults.values().sum()
    }

    /// Tries these seeds, unless there have been too many faults, and prints the totals so far.
    pub fn advance(&self, workers: &mut [Worker], seeds: Range<u64>) {
        let goes_on = || self.faults() < self.options.faults;
        if !goes_on() {
            return;
        }
        let (start, seeds) = (Instant::now(), Mutex::new(seeds));
        let next = || goes_on().then(|| seeds.lock().unwrap().next()).flatten();
        std::thread::scope(|scope| {
            for worker in workers {
                scope.spawn(|| std::iter::from_fn(next).for_each(|seed| self.judge(worker, seed)));
            }
        });
        let (language, faults) = (self.language, self.faults());
        let mut totals = self.totals.lock().unwrap();
        totals.time += start.elapsed();
        let (ended, raised, built) = (totals.ended, totals.raised, totals.built);
        println!(
            "{language}: {} programs, {ended} ended, {raised} raised, {faults} faults; \
             {built} built; {} left out; {:.1} s",
            ended + raised + faults,
            totals.too_large,
            totals.time.as_secs_f64(),
        );
    }

    fn way(&self, seed: u64) -> Way {
        let is_built = cfg!(feature = "link") && seed.is_multiple_of(self.options.build_every);
        match seed % 10 {
            _ if is_built => Way::Built,
            1 => Way::Limited {
                steps: seed / 10 % 40,
            },
            2 => Way::Session,
            _ => Way::Optimised,
        }
    }

    fn judge(&self, worker: &mut Worker, seed: u64) {
        let (language, tree) = (self.language, self.grammar.program(seed, self.options.size));
        let trial = Trial {
            language: language.into(),
            text: tree.text(),
            way: self.way(seed),
        };
        let verdict = worker.judge(&trial, PATIENCE);
        if self.options.show {
            println!("=== {language} seed {seed}: {verdict:?}\n{}", trial.text);
        }
        let mut totals = self.totals.lock().unwrap();
        totals.built += usize::from(trial.way == Way::Built);
        match verdict {
            Verdict::Ended => totals.ended += 1,
            Verdict::Raised(_) => totals.raised += 1,
            Verdict::TooLarge => totals.too_large += 1,
            Verdict::Fault(summary, _) => {
                let seen = totals.faults.entry(summary.clone()).or_default();
                *seen += 1;
                // A hang takes too long to try again, and one internal error is much like another.
                let is_new = *seen == 1 || summary.contains("differs");
                drop(totals);
                let way = trial.way;
                println!("FAULT in {language} seed {seed}, {way:?}: {summary}");
                if is_new && summary != "hangs" && !self.options.no_shrinking {
                    let shrunk = self.shrunk(worker, tree, &trial, &summary);
                    println!("{language} seed {seed}, shrunk:\n{shrunk}\n");
                }
            }
        }
    }

    /// The smallest program that has the same fault, and the story of that.
    fn shrunk(&self, worker: &mut Worker, tree: Tree, trial: &Trial, fault: &str) -> String {
        let mut story = String::new();
        let text = shrink::shrink(&self.grammar, tree, |text| {
            let smaller = Trial {
                text: text.into(),
                ..trial.clone()
            };
            match worker.judge(&smaller, SHRINKING_PATIENCE) {
                Verdict::Fault(summary, told) if summary == fault => story = told,
                _ => return false,
            }
            true
        });
        format!("{text}\n{story}")
    }
}
