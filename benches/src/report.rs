//! The results as plain text, Markdown and JSON.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::{Value, json};

use crate::results::{BASELINES, BEFORE, BEST_JIT, Group, LANGUAGES, Race, Sample};
use crate::results::{implementations, mean};
use crate::spellings::{OTHER, PLAIN};
use crate::targets::{Verdict, share_of_allowance, verdicts};

fn figure(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

fn line(work: &str, implementation: &str, cells: impl IntoIterator<Item = String>) -> String {
    let cells: String = cells
        .into_iter()
        .map(|cell| format!("{cell:>10}"))
        .collect();
    format!("{work:<28}{implementation:<17}{cells}\n")
}

pub fn heading() -> String {
    let costs = ["seconds", "MB"].map(String::from);
    line(
        "work",
        "implementation",
        costs
            .into_iter()
            .chain(BASELINES.map(|it| format!("/{it}"))),
    )
}

pub fn rows(race: &Race) -> String {
    let work = match race.group {
        Group::CompileTime => format!("compiling {}", race.name),
        _ => race.name.clone(),
    };
    let row = |(name, outcome): &(String, Result<Sample, String>)| match outcome {
        Ok(sample) => {
            let costs = [
                format!("{:.4}", sample.seconds),
                format!("{:.1}", sample.megabytes),
            ];
            let ratios = BASELINES.map(|baseline| figure(race.ratio(name, baseline)));
            line(&work, name, costs.into_iter().chain(ratios))
        }
        Err(cause) => line(&work, name, [format!("FAILED: {cause}")]),
    };
    race.outcomes.iter().map(row).collect()
}

pub fn summary(races: &[Race]) -> String {
    let mut text = String::new();
    for (group, name, means) in means(races) {
        let cells = [String::new(), String::new()]
            .into_iter()
            .chain(means.map(figure));
        text += &line(&format!("{} mean", group.name()), &name, cells);
    }
    text.push('\n');
    for verdict in verdicts(races) {
        let [work, limit, measured, word, cases] = verdict_cells(&verdict);
        text += format!("{word:<7}{measured:>6}, at most {limit:<5} {work}  {cases}").trim_end();
        text.push('\n');
    }
    text
}

fn means(races: &[Race]) -> Vec<(Group, String, [Option<f64>; 4])> {
    let mut all = Vec::new();
    for group in Group::PROGRAMS {
        for name in implementations(races) {
            if races
                .iter()
                .any(|race| race.group == group && race.outcome(&name).is_some())
            {
                let means = BASELINES.map(|baseline| mean(races, group, &name, baseline));
                all.push((group, name, means));
            }
        }
    }
    all
}

fn verdict_cells(verdict: &Verdict) -> [String; 5] {
    [
        verdict.work.clone(),
        verdict.limit.to_string(),
        figure(verdict.figure),
        if verdict.is_met() { "met" } else { "missed" }.into(),
        verdict.cases.clone(),
    ]
}

pub fn markdown(races: &[Race], runs: u32) -> String {
    let mut text = format!(
        "Measured on {}, with the least of {runs} runs.\n",
        machine()
    );
    let heading = ["Target", "At most", "Measured", "Verdict", "Cases"].map(String::from);
    text += &table(
        heading.into(),
        verdicts(races).iter().map(|it| verdict_cells(it).into()),
    );

    text += &program_tables(races);
    text += &compile_time_table(races);
    text += &spellings_table(races);
    let is_alone = |race: &&Race| matches!(race.group, Group::StartUp | Group::Compiling);
    for race in races.iter().filter(is_alone) {
        let names = race.outcomes.iter().map(|(name, _)| name);
        let rows = names.map(|name| vec![name.clone(), outcome(race, name, milliseconds)]);
        text += &table(vec![race.name.clone(), "Milliseconds".into()], rows);
    }
    text
}

fn milliseconds(sample: Sample) -> String {
    format!("{:.1}", sample.seconds * 1e3)
}

/// A row with a label, and a cell for each of `names`.
fn across(label: &str, names: &[String], cell: impl Fn(&str) -> String) -> Vec<String> {
    let cells = names.iter().map(|name| cell(name));
    [label.to_owned()].into_iter().chain(cells).collect()
}

/// The times of the applications and kernels, with their means, and their peak memory.
fn program_tables(races: &[Race]) -> String {
    let names = &implementations(races);
    let programs = || races.iter().filter(|race| race.group.is_program());
    let rows = |cell: fn(Sample) -> String| {
        programs().map(move |race| across(&race.name, names, |name| outcome(race, name, cell)))
    };
    let has_run = |group: &Group| programs().any(|race| race.group == *group);
    let means = Group::PROGRAMS
        .into_iter()
        .filter(has_run)
        .flat_map(|group| {
            [("c", "C"), (BEST_JIT, "the faster JIT")].map(|(baseline, title)| {
                let label = format!("**{}: geometric mean over {title}**", group.name());
                across(&label, names, |name| {
                    figure(mean(races, group, name, baseline))
                })
            })
        });
    let times = rows(|sample| format!("{:.3}", sample.seconds));
    let peaks = rows(|sample| format!("{:.1}", sample.megabytes));
    table(across("Seconds", names, str::to_owned), times.chain(means))
        + &table(across("Peak MB", names, str::to_owned), peaks)
}

fn compile_time_table(races: &[Race]) -> String {
    let compiled = races.iter().filter(|race| race.group == Group::CompileTime);
    let names: Vec<_> = (LANGUAGES.iter())
        .flat_map(|(name, _)| [name.to_string(), format!("{name}{BEFORE}")])
        .filter(|name| compiled.clone().any(|race| race.outcome(name).is_some()))
        .collect();
    let row = |race: &Race| across(&race.name, &names, |name| outcome(race, name, milliseconds));
    let heading = across("Milliseconds to compile", &names, str::to_owned);
    table(heading, compiled.map(row))
}

fn spellings_table(races: &[Race]) -> String {
    let heading = ["Seconds of processor time", PLAIN, OTHER, "Limit", "Holds"];
    let row = |race: &Race| {
        let seconds = |sample: Sample| format!("{:.3}", sample.processor_seconds);
        let holds = share_of_allowance(race).is_some_and(|share| share <= 1.0);
        Some(vec![
            race.name.clone(),
            outcome(race, PLAIN, seconds),
            outcome(race, OTHER, seconds),
            race.limit?.to_string(),
            if holds { "yes" } else { "no" }.into(),
        ])
    };
    table(
        heading.map(String::from).into(),
        races.iter().filter_map(row),
    )
}

fn outcome(race: &Race, implementation: &str, cell: fn(Sample) -> String) -> String {
    match race.outcome(implementation) {
        Some(Ok(sample)) => cell(*sample),
        Some(Err(_)) => "failed".into(),
        None => String::new(),
    }
}

/// A table with no rows is left out.
fn table(heading: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rule = format!("|---{}|\n", "|--:".repeat(heading.len() - 1));
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    match rows.map(row).collect::<String>() {
        rows if rows.is_empty() => rows,
        rows => format!("\n{}{rule}{rows}", row(heading)),
    }
}

/// The processor, and the versions of the peers.
fn machine() -> String {
    let information = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = information
        .lines()
        .find_map(|line| line.strip_prefix("model name"));
    let model = model.map_or(std::env::consts::ARCH, |it| {
        it.trim_start_matches(['\t', ':', ' '])
    });
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let version = |(name, program, option): (&str, &str, &str)| {
        let output =
            String::from_utf8(Command::new(program).arg(option).output().ok()?.stdout).ok()?;
        Some(format!(
            ", {name} {}",
            output.split_whitespace().find(|word| word.contains('.'))?
        ))
    };
    let peers = [
        ("gcc", "gcc", "-dumpfullversion"),
        ("LuaJIT", "luajit", "-v"),
        ("Node", "node", "-v"),
    ];
    format!(
        "{cores} cores of {model}{}",
        peers.into_iter().filter_map(version).collect::<String>()
    )
}

pub fn json(races: &[Race], runs: u32) -> Value {
    let named = |ratios: [Option<f64>; 4]| BTreeMap::from_iter(BASELINES.into_iter().zip(ratios));
    let mut results = Vec::new();
    for race in races {
        results.extend(race.outcomes.iter().map(|(name, outcome)| {
            json!({
                "work": race.name,
                "group": race.group.name(),
                "implementation": name,
                "seconds": race.sample(name).map(|sample| sample.seconds),
                "processor_seconds": race.sample(name).map(|sample| sample.processor_seconds),
                "megabytes": race.sample(name).map(|sample| sample.megabytes),
                "ratios": named(BASELINES.map(|baseline| race.ratio(name, baseline))),
                "failure": outcome.as_ref().err(),
            })
        }));
    }
    let means = means(races).into_iter().map(|(group, name, ratios)| {
        json!({ "group": group.name(), "implementation": name, "ratios": named(ratios) })
    });
    let targets = verdicts(races).into_iter().map(
        |it| json!({ "work": it.work, "limit": it.limit, "figure": it.figure, "met": it.is_met() }),
    );
    json!({
        "machine": machine(),
        "runs": runs,
        "results": results,
        "means": Value::from_iter(means),
        "targets": Value::from_iter(targets),
    })
}
