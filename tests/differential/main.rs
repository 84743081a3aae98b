//! Differential testing: random programs must do the same with and without the optimiser, and
//! random formulas must give the same in every form.
//!
//! With no arguments this tries a few fixed seeds of each language, and each program in `found/`.
//! `docs/testing.md` describes the long campaign.

mod campaign;
mod formula;
mod grammar;
mod self_test;
mod shrink;
mod table;
mod totals;
mod trial;
mod worker;

use std::num::NonZero;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use exprc::Language;

use campaign::{Campaign, Kind};
use trial::{Trial, Verdict, WIDTHS, Way};
use worker::{PATIENCE, Worker};

const LANGUAGES: [&str; 4] = ["expr", "complexpr", "expreva", "exprml"];
/// This has no statements, and so no scripts.
const NOTATION: &str = "math";
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/differential");
/// How many seeds of a language are tried between two lines of its totals.
const ROUND: u64 = 1000;

#[derive(Parser)]
#[command(ignore_errors = true)]
struct Options {
    /// How many programs to try in each language
    #[arg(long, default_value_t = 13)]
    programs: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// How often in 100 a construct may be more than its simplest form; less is faster
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(..=100))]
    size: u32,
    /// Try only this language
    #[arg(long)]
    lang: Option<String>,
    /// Try only this kind of program
    #[arg(long)]
    only: Option<Kind>,
    /// How many programs to try at once [default: one for each core]
    #[arg(long)]
    jobs: Option<NonZero<usize>>,
    /// Build one in this many programs as an executable too
    #[arg(long, default_value_t = 500)]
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
    let cores = std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
    let jobs = options.jobs.unwrap_or(cores).get();
    let mut workers: Vec<_> = (0..jobs).map(|_| Worker::new()).collect();
    let mut has_failed = false;
    if options.from == 0 {
        self_test::run(&mut workers);
        has_failed = retry_found(&mut workers[0]) > 0;
    }
    let scripts = LANGUAGES.map(|language| (language, Kind::Scripts));
    let formulas = LANGUAGES.into_iter().chain([NOTATION]);
    let campaigns: Vec<_> = (scripts.into_iter())
        .chain(formulas.map(|language| (language, Kind::Formulas)))
        .filter(|(language, _)| options.lang.as_ref().is_none_or(|only| only == language))
        .filter(|&(_, kind)| options.only.is_none_or(|only| only == kind))
        .map(|(language, kind)| Campaign::new(language, kind, grammar_of(language, kind), &options))
        .collect();
    // The languages take turns, so that an interrupted run has tried as many of each.
    let end = options.from + options.programs;
    for start in (options.from..end).step_by(ROUND as usize) {
        for campaign in campaigns.iter().filter(|campaign| campaign.goes_on()) {
            campaign.advance(&mut workers, start..end.min(start + ROUND));
            println!("{}: {}", campaign.name(), campaign.totals());
        }
    }
    for campaign in &campaigns {
        if let Some(failure) = campaign.totals().failure() {
            println!("FAILED in {}: {failure}", campaign.name());
            has_failed = true;
        }
    }
    ExitCode::from(u8::from(has_failed))
}

fn grammar_of(language: &str, kind: Kind) -> &'static str {
    let read =
        |name: &str| std::fs::read_to_string(format!("{FOLDER}/grammars/{name}.txt")).unwrap();
    match kind {
        Kind::Scripts => read(language).leak(),
        Kind::Formulas => (read("formulas/common") + &read(&format!("formulas/{language}"))).leak(),
    }
}

/// Tries the programs that once failed, at every width, and counts the trials that do again.
fn retry_found(worker: &mut Worker) -> usize {
    let folder = Path::new(FOLDER).join("found");
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let mut faults = 0;
    for (path, bits) in paths.flat_map(|path| WIDTHS.map(|bits| (path.clone(), bits))) {
        let name = path.file_name().unwrap().to_string_lossy();
        let trial = Trial {
            language: Language::of_path(&path).unwrap().name().into(),
            text: std::fs::read_to_string(&path).unwrap(),
            way: match name.starts_with("formula-") {
                true => Way::Formula { seed: bits.into() },
                false => Way::Optimised,
            },
            bits,
        };
        let complaint = match worker.judge(&trial, PATIENCE) {
            Verdict::Ended | Verdict::Raised(_) => continue,
            Verdict::NoKernel => "it needs the runtime, and ran no vector code".to_owned(),
            Verdict::TooLarge => "it reached a limit at -O0, and was not compared".to_owned(),
            Verdict::Fault(summary, story) => format!("{summary}\n{story}"),
        };
        println!("FAULT in {}: {complaint}\n", path.display());
        faults += 1;
    }
    faults
}
