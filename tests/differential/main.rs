//! Differential testing: random programs must do the same with and without the optimiser.
//!
//! With no arguments this tries a few fixed seeds of each language, and each program in `found/`.
//! `docs/testing.md` describes the long campaign.

mod grammar;
mod shrink;
mod trial;
mod worker;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use exprc::Language;

use grammar::Grammar;
use trial::{Trial, Verdict, Way};
use worker::Worker;

const LANGUAGES: [&str; 4] = ["expr", "complexpr", "expreva", "exprml"];
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/differential");

#[derive(Parser)]
#[command(ignore_errors = true)]
struct Options {
    /// How many programs to try in each language
    #[arg(long, default_value_t = 13)]
    programs: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// Try only this language
    #[arg(long)]
    lang: Option<String>,
    /// Build one in this many programs as an executable too
    #[arg(long, default_value_t = 100)]
    build_every: u64,
    /// Leave a language after this many faults
    #[arg(long, default_value_t = 5)]
    faults: usize,
    /// Name each failing seed, and leave its program as it is
    #[arg(long)]
    no_shrinking: bool,
    /// Print each program and its verdict
    #[arg(long)]
    show: bool,
    /// What `cargo test` was asked for; nothing runs unless it is part of "differential"
    filter: Option<String>,
}

fn main() -> ExitCode {
    if std::env::args().any(|word| word == worker::SERVE) {
        worker::serve();
        return ExitCode::SUCCESS;
    }
    let options = Options::parse();
    if !"differential".contains(options.filter.as_deref().unwrap_or_default()) {
        return ExitCode::SUCCESS;
    }
    let mut worker = Worker::new();
    let mut faults = if options.from == 0 {
        retry_found(&mut worker)
    } else {
        0
    };
    for language in LANGUAGES {
        if options.lang.as_ref().is_none_or(|only| only == language) {
            let rules = std::fs::read_to_string(format!("{FOLDER}/grammars/{language}.txt"));
            let grammar = Grammar::parse(rules.unwrap().leak());
            faults += campaign(&mut worker, language, &grammar, &options);
        }
    }
    ExitCode::from(u8::from(faults > 0))
}

/// Tries the programs that once failed, and counts those that do again.
fn retry_found(worker: &mut Worker) -> usize {
    let folder = Path::new(FOLDER).join("found");
    let mut faults = 0;
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let trial = Trial {
            language: Language::of_path(&path).unwrap().name().into(),
            text: std::fs::read_to_string(&path).unwrap(),
            way: Way::Optimised,
        };
        if let Verdict::Fault(summary, story) = worker.judge(&trial) {
            println!("FAULT in {}: {summary}\n{story}\n", path.display());
            faults += 1;
        }
    }
    faults
}

/// Tries one language's seeds, and counts the faults.
fn campaign(worker: &mut Worker, language: &str, grammar: &Grammar, options: &Options) -> usize {
    let (mut ended, mut raised, mut faults) = (0, 0, BTreeMap::<String, usize>::new());
    for seed in options.from..options.from + options.programs {
        let tree = grammar.program(seed);
        let trial = Trial {
            language: language.into(),
            text: tree.text(),
            way: match seed % 10 {
                _ if cfg!(feature = "link") && seed % options.build_every == 0 => Way::Built,
                1 => Way::Limited {
                    steps: seed / 10 % 40,
                },
                2 => Way::Session,
                _ => Way::Optimised,
            },
        };
        let verdict = worker.judge(&trial);
        if options.show {
            println!("=== {language} seed {seed}: {verdict:?}\n{}", trial.text);
        }
        match verdict {
            Verdict::Ended => ended += 1,
            Verdict::Raised(_) => raised += 1,
            Verdict::Fault(summary, _) => {
                println!(
                    "FAULT in {language} seed {seed}, {:?}: {summary}",
                    trial.way
                );
                let seen = faults.entry(summary.clone()).or_default();
                *seen += 1;
                // A hang takes too long to try again, and one internal error is much like another.
                let is_new = *seen == 1 || summary.contains("differs");
                if is_new && summary != "hangs" && !options.no_shrinking {
                    report(worker, grammar, tree, trial, &summary);
                }
            }
        }
        if faults.values().sum::<usize>() >= options.faults {
            break;
        }
    }
    let faults = faults.values().sum();
    let total = ended + raised + faults;
    println!("{language}: {total} programs, {ended} ended, {raised} raised, {faults} faults");
    faults
}

fn report(worker: &mut Worker, grammar: &Grammar, tree: grammar::Tree, trial: Trial, fault: &str) {
    let mut story = String::new();
    let text = shrink::shrink(grammar, tree, |text| {
        let smaller = Trial {
            text: text.into(),

            ..trial.clone()
        };
        match worker.judge(&smaller) {
            Verdict::Fault(summary, told) if summary == fault => story = told,
            _ => return false,
        }
        true
    });
    println!("{text}\n{story}\n");
}
