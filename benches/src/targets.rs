//! The project's targets, and how a run stands against each.

use crate::generated::{self, LARGE, SMALL};
use crate::results::{
    AOT, BEFORE, BEST_JIT, Group, LANGUAGES, LIMITS, Race, Sample, geometric_mean,
};
use crate::spellings::{OTHER, PLAIN};

/// Any kernel may use this much memory, however little LuaJIT does.
const FREE_MEGABYTES: f64 = 16.0;
const MEMORY_FACTOR: f64 = 1.25;
/// What the other spelling of a pair may take beyond its limit, since short times are noisy.
const SLACK_SECONDS: f64 = 0.03;

pub struct Verdict {
    pub work: String,
    pub limit: f64,
    /// Missing if anything that it rests on failed.
    pub figure: Option<f64>,
    /// Each case over the limit, or else the nearest to it; for a mean, the worst case.
    pub cases: String,
}

/// A ratio, and what it was measured on.
type Case = (String, Option<f64>);

impl Verdict {
    pub fn is_met(&self) -> bool {
        self.figure.is_some_and(|figure| figure <= self.limit)
    }
}

/// A verdict on each target that `races` bear on.
pub fn verdicts(races: &[Race]) -> Vec<Verdict> {
    let mut all = Vec::new();
    for targets in [applications, kernels] {
        for (mode, suffix) in [("JIT", ""), ("executables", AOT)] {
            let found = targets(races, suffix).into_iter().flatten();
            all.extend(found.map(|verdict| Verdict {
                work: format!("{} ({mode})", verdict.work),
                ..verdict
            }));
        }
    }
    all.extend(spellings(races));
    all.extend(progress(races).into_iter().flatten());
    all.extend(limits(races));
    let start = |race: &Race, name: &str| race.ratio(name, "luajit");
    let starts = cases(races, &[Group::StartUp], &LANGUAGES, "", start);
    all.extend(worst("Start-up, over LuaJIT", 5.0, starts));
    let long = races.iter().filter(|race| race.group == Group::Compiling);
    all.extend(long.flat_map(long_programs).flatten());
    all
}

fn applications(races: &[Race], suffix: &str) -> Vec<Option<Verdict>> {
    let (imperative, functional) = LANGUAGES.split_at(2);
    let over_jit = |languages| cases(races, &[Group::Application], languages, suffix, over_jit);
    let mut all = means_over_c(races, Group::Application, suffix, 1.5);
    all.extend([
        worst(
            "Worst application in Expr or complexpr, over the faster JIT",
            1.0,
            over_jit(imperative),
        ),
        worst(
            "Worst application in Expreva or ExprML, over the faster JIT",
            1.5,
            over_jit(functional),
        ),
    ]);
    all
}

fn kernels(races: &[Race], suffix: &str) -> Vec<Option<Verdict>> {
    let over_jit = |languages| cases(races, &Group::KERNELS, languages, suffix, over_jit);
    let memory = cases(races, &Group::KERNELS, &LANGUAGES, suffix, |race, name| {
        let allowed = FREE_MEGABYTES.max(MEMORY_FACTOR * race.sample("luajit")?.megabytes);
        Some(race.sample(name)?.megabytes / allowed)
    });
    let means = Group::KERNELS.map(|group| means_over_c(races, group, suffix, 1.15));
    let others = [
        mean(
            "Kernels in Expreva and ExprML, mean, over the faster JIT",
            1.1,
            over_jit(&LANGUAGES[2..]),
        ),
        worst(
            "Worst kernel, over the faster JIT",
            1.25,
            over_jit(&LANGUAGES),
        ),
        worst(
            "Worst kernel's peak memory, over the greater of 16 MB and 1.25 times LuaJIT's",
            1.0,
            memory,
        ),
    ];
    means.into_iter().flatten().chain(others).collect()
}

fn over_jit(race: &Race, implementation: &str) -> Option<f64> {
    race.ratio(implementation, BEST_JIT)
}

/// A group's mean in Expr, and its mean in complexpr.
fn means_over_c(races: &[Race], group: Group, suffix: &str, limit: f64) -> Vec<Option<Verdict>> {
    let verdict = |(title, language): (&str, &(&str, &str))| {
        let over_c = |race: &Race, name: &str| race.ratio(name, "c");
        let work = format!("{} in {title}, mean, over gcc -O2", group.title());
        mean(
            &work,
            limit,
            cases(races, &[group], &[*language], suffix, over_c),
        )
    };
    let languages = ["Expr", "complexpr"].into_iter().zip(&LANGUAGES);
    languages.map(verdict).collect()
}

/// How much of its allowance of processor time the other spelling of a pair takes.
pub fn share_of_allowance(race: &Race) -> Option<f64> {
    let allowed = race.limit? * race.sample(PLAIN)?.processor_seconds + SLACK_SECONDS;
    Some(race.sample(OTHER)?.processor_seconds / allowed)
}

fn spellings(races: &[Race]) -> Option<Verdict> {
    let pairs = races.iter().filter(|race| race.group == Group::Spellings);
    let shares = pairs.map(|race| (race.name.clone(), share_of_allowance(race)));
    worst(
        "Worst respelling, over its allowance",
        1.0,
        shares.collect(),
    )
}

/// The targets that compare this exprc with an earlier one.
fn progress(races: &[Race]) -> [Option<Verdict>; 3] {
    let over_before = |groups: &[Group], cost: fn(Sample) -> f64| {
        cases(races, groups, &LANGUAGES, BEFORE, |race, before| {
            let now = race.sample(before.strip_suffix(BEFORE)?)?;
            Some(cost(now) / cost(race.sample(before)?))
        })
    };
    [
        mean(
            "Compile time of the applications, mean, over the earlier exprc's",
            0.5,
            over_before(&[Group::CompileTime], |sample| sample.seconds),
        ),
        mean(
            "Peak memory, mean, over the earlier exprc's",
            1.0,
            over_before(&Group::PROGRAMS, |sample| sample.megabytes),
        ),
        mean(
            "Start-up, mean, over the earlier exprc's",
            1.0,
            over_before(&[Group::StartUp], |sample| sample.seconds),
        ),
    ]
}

fn limits(races: &[Race]) -> impl Iterator<Item = Verdict> {
    LIMITS.into_iter().filter_map(|(suffix, _)| {
        let over_free = |race: &Race, name: &str| race.ratio(name, name.strip_suffix(suffix)?);
        let work = format!("With a limit on {}, mean, over none", &suffix[1..]);
        let costs = cases(races, &Group::KERNELS, &LANGUAGES, suffix, over_free);
        mean(&work, 1.1, costs)
    })
}

fn long_programs(race: &Race) -> [Option<Verdict>; 2] {
    let each = |lines, baseline: Option<&str>| {
        let case = |(language, _): (&str, &str)| {
            let baseline = generated::name(baseline.unwrap_or(language), SMALL);
            (
                language.to_owned(),
                race.ratio(&generated::name(language, lines), &baseline),
            )
        };
        generated::LANGUAGES.map(case).to_vec()
    };
    [
        worst(
            "Compiling 10,000 lines, over gcc -O2",
            0.25,
            each(SMALL, Some("c")),
        ),
        worst(
            "Compiling 100,000 lines, over 10,000",
            13.0,
            each(LARGE, None),
        ),
    ]
}

fn cases(
    races: &[Race],
    groups: &[Group],
    languages: &[(&str, &str)],
    suffix: &str,
    ratio: impl Fn(&Race, &str) -> Option<f64>,
) -> Vec<Case> {
    let mut cases = Vec::new();
    for race in races.iter().filter(|race| groups.contains(&race.group)) {
        for (language, _) in languages {
            let name = format!("{language}{suffix}");
            if race.outcome(&name).is_some() {
                cases.push((format!("{} in {language}", race.name), ratio(race, &name)));
            }
        }
    }
    cases
}

fn mean(work: &str, limit: f64, cases: Vec<Case>) -> Option<Verdict> {
    Some(Verdict {
        limit,
        figure: geometric_mean(cases.iter().map(|(_, ratio)| *ratio)),
        ..worst(work, f64::INFINITY, cases)?
    })
}

fn worst(work: &str, limit: f64, mut cases: Vec<Case>) -> Option<Verdict> {
    let badness = |(_, ratio): &Case| ratio.unwrap_or(f64::INFINITY);
    cases.sort_by(|a, b| badness(b).total_cmp(&badness(a)));
    let figure = cases.first()?.1;
    cases.truncate(
        cases
            .iter()
            .filter(|case| badness(case) > limit)
            .count()
            .max(1),
    );
    let describe = |(name, ratio): Case| match ratio {
        Some(ratio) => format!("{name} {ratio:.2}"),
        None => format!("{name} has no figure"),
    };
    let cases = cases
        .into_iter()
        .map(describe)
        .collect::<Vec<_>>()
        .join(", ");
    Some(Verdict {
        work: work.into(),
        limit,
        figure,
        cases,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn race(name: &str, group: Group, times: &[(&str, Option<f64>)]) -> Race {
        let sample = |seconds| Sample {
            seconds,
            processor_seconds: seconds,
            megabytes: 8.0,
        };
        let outcome = |&(name, time): &(&str, Option<f64>)| {
            (name.to_owned(), time.map(sample).ok_or("failed".to_owned()))
        };
        Race {
            name: name.into(),
            group,
            limit: (group == Group::Spellings).then_some(2.0),
            outcomes: times.iter().map(outcome).collect(),
        }
    }

    fn program(name: &str, group: Group, expr: Option<f64>) -> Race {
        let times = [
            ("c", Some(1.0)),
            ("luajit", Some(4.0)),
            ("node", Some(2.0)),
            ("expr", expr),
        ];
        race(name, group, &times)
    }

    fn figures(races: &[Race]) -> Vec<(Option<f64>, bool)> {
        let all = verdicts(races).into_iter();
        all.map(|it| (it.figure, it.is_met())).collect()
    }

    #[test]
    fn means_and_worst_cases_are_held_to_their_limits() {
        let races = [("quick", 0.25), ("slow", 4.0)]
            .map(|(name, time)| program(name, Group::Numeric, Some(time)));
        assert_eq!(
            figures(&races),
            [(Some(1.0), true), (Some(2.0), false), (Some(0.5), true)]
        );
        assert_eq!(verdicts(&races)[1].cases, "slow in expr 2.00");
    }

    #[test]
    fn a_failed_kernel_misses_every_target() {
        let races = [("quick", Some(0.25)), ("wrong", None)]
            .map(|(name, time)| program(name, Group::Numeric, time));
        assert_eq!(figures(&races), [(None, false); 3]);
    }

    #[test]
    fn applications_have_targets_of_their_own() {
        let races = [program("report", Group::Application, Some(2.0))];
        assert_eq!(figures(&races), [(Some(2.0), false), (Some(1.0), true)]);
    }

    #[test]
    fn compile_time_is_judged_only_beside_an_earlier_compiler() {
        let times = [("expr", Some(1.0)), ("expr-before", Some(4.0))];
        let judged = |times| figures(&[race("report", Group::CompileTime, times)]);
        assert_eq!(judged(&times), [(Some(0.25), true)]);
        assert_eq!(judged(&times[..1]), []);
    }

    #[test]
    fn a_respelling_may_take_its_limit_and_the_slack() {
        let holds = |other| {
            let pair = race(
                "pair",
                Group::Spellings,
                &[(PLAIN, Some(1.0)), (OTHER, other)],
            );
            figures(&[pair])[0].1
        };
        assert_eq!(
            [Some(2.02), Some(2.04), None].map(holds),
            [true, false, false]
        );
    }
}
