//! Times `--each` beside jq and Node, on one rule over records of ten fields.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::Parser;

use crate::results::{AOT, LANGUAGES, Sample};
use crate::runner::{Contender, Runner, words};
use crate::{absolute, build_exprc, enter_project};

const SHARE_OF_JQ: f64 = 0.25;
const MEGABYTES: f64 = 20.0;

/// Times `exprc run --each` and its executables beside jq and Node
#[derive(Parser)]
#[command(bin_name = "cargo bench -p exprc-benches --bench stream --")]
pub struct Stream {
    /// The compiler [default: a release build of this project]
    #[arg(long, value_name = "PATH")]
    exprc: Option<PathBuf>,

    /// How many records there are
    #[arg(long, default_value_t = 1_000_000)]
    records: u64,

    /// Runs of each program, of which the least counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..1000))]
    runs: u32,

    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Stream {
    /// Measures and reports. It gives whether every program ran and was right.
    pub fn run(&self) -> Result<bool, String> {
        enter_project()?;
        let exprc = absolute(&self.exprc.clone().map_or_else(build_exprc, Ok)?)?;
        let rules = absolute(Path::new("benches/stream"))?;
        let rule = |extension: &str| format!("{rules}/rule.{extension}");
        let mut runner = Runner::new()?;
        runner.patience = 120;
        let (records, expected) = orders(self.records);
        let input = runner.write("orders.jsonl", &records)?;
        let contender = |name: &str, build, command: &[&str]| Contender {
            name: name.into(),
            build,
            run: words(&[&["sh", "-c", r#"exec "$@" < "$0""#, &input], command].concat()),
            expected: expected.clone().into(),
        };
        let mut contenders = vec![
            contender("jq", None, &["jq", "-c", "-f", &rule("jq")]),
            contender("node", None, &["node", &rule("js")]),
        ];
        for (language, extension) in LANGUAGES {
            let (script, built) = (rule(extension), runner.path(language));
            let build = words(&[&exprc, "build", "--each", &script, "-o", &built]);
            contenders.extend([
                contender(language, None, &[&exprc, "run", "--each", &script]),
                contender(&format!("{language}{AOT}"), Some(build), &[&built]),
            ]);
        }
        let (count, size) = (self.records, records.len() / 1_000_000);
        println!("{count} records, {size} MB; least of {} runs\n", self.runs);
        let outcomes = runner.race(&contenders, self.runs);
        let names: Vec<_> = contenders.iter().map(|it| it.name.as_str()).collect();
        print!("{}", report(&names, &outcomes));
        Ok(outcomes.iter().all(Result::is_ok))
    }
}

/// The records, and what the rule makes of them. Prices and discounts are binary fractions, so that
/// every total is exact, and every contender prints it alike.
fn orders(count: u64) -> (String, String) {
    let (mut records, mut results) = (String::new(), String::new());
    for id in 0..count {
        let random = id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 16;
        let (price, quantity) = ((random % 40_000) as f64 / 4.0, random % 19 + 1);
        let status = ["paid", "open", "paid", "refunded", "paid"][random as usize % 5];
        let country = ["SI", "DE", "US", "JP", "BR", "IN", "FR"][random as usize % 7];
        let (discount, customer) = ((random % 3) as f64 / 8.0, random % 99_991);
        let (day, is_express) = (random % 28 + 1, random.is_multiple_of(11));
        let _ = writeln!(
            records,
            "{{\"id\":{id},\"placed\":\"2025-03-{day:02}T09:30:00Z\",\
             \"email\":\"customer{customer}@example.com\",\"country\":\"{country}\",\
             \"sku\":\"P-{:05}\",\"price\":{price},\"quantity\":{quantity},\
             \"discount\":{discount},\"express\":{is_express},\"status\":\"{status}\"}}",
            random % 50_021
        );
        let share = if status == "paid" {
            1.0 - discount
        } else {
            1.0
        };
        let total = price * quantity as f64 * share;
        let _ = writeln!(results, "{{\"id\":{id},\"total\":{total}}}");
    }
    (records, results)
}

/// The table, and the verdicts. The first two contenders are jq and Node.
fn report(names: &[&str], outcomes: &[Result<Sample, String>]) -> String {
    let mut text = String::from("| Program | Seconds | Peak MB |\n|---|--:|--:|\n");
    for (name, outcome) in names.iter().zip(outcomes) {
        text += &match outcome {
            Ok(it) => format!("| {name} | {:.2} | {:.1} |\n", it.seconds, it.megabytes),
            Err(cause) => format!("| {name} | {cause} | |\n"),
        };
    }
    let worst = |measure: fn(&Sample) -> f64| {
        let mut ours = outcomes[2..].iter();
        ours.try_fold(0.0, |worst, it| Some(measure(it.as_ref().ok()?).max(worst)))
    };
    let over = |peer: usize| Some(worst(|it| it.seconds)? / outcomes[peer].as_ref().ok()?.seconds);
    text.push('\n');
    for (target, figure, limit) in [
        ("Worst time, over jq's", over(0), SHARE_OF_JQ),
        ("Worst time, over Node's", over(1), 1.0),
        (
            "Worst peak memory, in MB",
            worst(|it| it.megabytes),
            MEGABYTES,
        ),
    ] {
        text += &match figure {
            Some(it) if it <= limit => format!("met     {target}: {it:.2}, of {limit}\n"),
            Some(it) => format!("missed  {target}: {it:.2}, of {limit}\n"),
            None => format!("missed  {target}: not measured\n"),
        };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_met_only_if_all_our_programs_meet_it() {
        let sample = |seconds, megabytes| {
            Ok(Sample {
                seconds,
                processor_seconds: seconds,
                megabytes,
            })
        };
        let verdicts = |last| {
            let outcomes = [sample(4.0, 3.0), sample(2.0, 90.0), sample(0.5, 9.0), last];
            let text = report(&["jq", "node", "a", "b"], &outcomes);
            let lines = text.lines().filter(|line| line.starts_with('m'));
            lines.map(|it| it.starts_with("met")).collect::<Vec<_>>()
        };
        assert_eq!(verdicts(sample(1.0, 19.0)), [true; 3]);
        assert_eq!(verdicts(sample(1.5, 21.0)), [false, true, false]);
        assert_eq!(verdicts(Err("wrong".into())), [false; 3]);
    }
}
