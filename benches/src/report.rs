//! The results as plain text, Markdown and JSON.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::{Value, json};

use crate::results::{BASELINES, Group, Race, Sample, implementations, mean};
use crate::targets::{Verdict, verdicts};

const KERNEL_GROUPS: [Group; 2] = [Group::Numeric, Group::General];

fn figure(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

fn line(work: &str, implementation: &str, cells: impl IntoIterator<Item = String>) -> String {
    let cells: String = cells
        .into_iter()
        .map(|cell| format!("{cell:>10}"))
        .collect();
    format!("{work:<19}{implementation:<15}{cells}\n")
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
    let row = |(name, outcome): &(String, Result<Sample, String>)| match outcome {
        Ok(sample) => {
            let costs = [
                format!("{:.4}", sample.seconds),
                format!("{:.1}", sample.megabytes),
            ];
            let ratios = BASELINES.map(|baseline| figure(race.ratio(name, baseline)));
            line(&race.name, name, costs.into_iter().chain(ratios))
        }
        Err(cause) => line(&race.name, name, [format!("FAILED: {cause}")]),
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
    for group in KERNEL_GROUPS {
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

    let names = implementations(races);
    let kernels = || races.iter().filter(|race| race.group.is_kernel());
    let across = |label: &str, cell: &dyn Fn(&str) -> String| -> Vec<String> {
        [label.to_owned()]
            .into_iter()
            .chain(names.iter().map(|name| cell(name)))
            .collect()
    };
    let by_kernel = |cell: fn(Sample) -> String| {
        kernels().map(move |race| across(&race.name, &|name| outcome(race, name, cell)))
    };
    let means = KERNEL_GROUPS.map(|group| {
        let label = format!("**{}: geometric mean over C**", group.name());
        across(&label, &|name| figure(mean(races, group, name, "c")))
    });
    if kernels().next().is_some() {
        let times = by_kernel(|sample| format!("{:.3}", sample.seconds));
        text += &table(across("Seconds", &str::to_owned), times.chain(means));
        let peaks = by_kernel(|sample| format!("{:.1}", sample.megabytes));
        text += &table(across("Peak MB", &str::to_owned), peaks);
    }
    for race in races.iter().filter(|race| !race.group.is_kernel()) {
        let milliseconds = |sample: Sample| format!("{:.1}", sample.seconds * 1e3);
        let names = race.outcomes.iter().map(|(name, _)| name);
        let rows = names.map(|name| vec![name.clone(), outcome(race, name, milliseconds)]);
        text += &table(vec![race.name.clone(), "Milliseconds".into()], rows);
    }
    text
}

fn outcome(race: &Race, implementation: &str, cell: fn(Sample) -> String) -> String {
    match race.outcome(implementation) {
        Some(Ok(sample)) => cell(*sample),
        Some(Err(_)) => "failed".into(),
        None => String::new(),
    }
}

fn table(heading: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rule = format!("|---{}|\n", "|--:".repeat(heading.len() - 1));
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    format!(
        "\n{}{rule}{}",
        row(heading),
        rows.map(row).collect::<String>()
    )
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
