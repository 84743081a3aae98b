//! The project's targets, and how a run stands against each.

use crate::generated::{self, LARGE, SMALL};
use crate::results::{AOT, BEST_JIT, Group, LANGUAGES, LIMITS, Race, geometric_mean};

/// Any kernel may use this much memory, however little LuaJIT does.
const FREE_MEGABYTES: f64 = 16.0;
const MEMORY_FACTOR: f64 = 1.25;

pub struct Verdict {
    pub work: String,
    pub limit: f64,
    /// Missing if anything that it rests on failed.
    pub figure: Option<f64>,
    /// For a worst case: each case over the limit, or else the nearest to it.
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
    for (mode, suffix) in [("JIT", ""), ("executables", AOT)] {
        all.extend(kernels(races, suffix).map(|verdict| {
            verdict.map(|it| Verdict {
                work: format!("{} ({mode})", it.work),
                ..it
            })
        }));
    }
    for (suffix, _) in LIMITS {
        let over_free = |race: &Race, name: &str| race.ratio(name, name.strip_suffix(suffix)?);
        let both = [Group::Numeric, Group::General];
        let work = format!("With a limit on {}, mean, over none", &suffix[1..]);
        let costs = cases(races, &both, &LANGUAGES, suffix, over_free);
        let dearest = worst(&work, f64::INFINITY, costs.clone());
        all.push(
            mean(&work, 1.1, costs)
                .zip(dearest)
                .map(|(mean, dearest)| Verdict {
                    cases: dearest.cases,
                    ..mean
                }),
        );
    }
    let start = |race: &Race, name: &str| race.ratio(name, "luajit");
    let starts = cases(races, &[Group::StartUp], &LANGUAGES, "", start);
    all.push(worst("Start-up, over LuaJIT", 5.0, starts));
    if let Some(race) = races.iter().find(|race| race.group == Group::Compiling) {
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
        all.push(worst(
            "Compiling 10,000 lines, over gcc -O2",
            0.25,
            each(SMALL, Some("c")),
        ));
        all.push(worst(
            "Compiling 100,000 lines, over 10,000",
            13.0,
            each(LARGE, None),
        ));
    }
    all.into_iter().flatten().collect()
}

fn kernels(races: &[Race], suffix: &str) -> [Option<Verdict>; 5] {
    let (imperative, functional) = LANGUAGES.split_at(2);
    let both = [Group::Numeric, Group::General];
    let over_c = |group| {
        cases(races, &[group], imperative, suffix, |race, it| {
            race.ratio(it, "c")
        })
    };
    let over_jit = |languages| {
        cases(races, &both, languages, suffix, |race, it| {
            race.ratio(it, BEST_JIT)
        })
    };
    let memory = cases(races, &both, &LANGUAGES, suffix, |race, name| {
        let allowed = FREE_MEGABYTES.max(MEMORY_FACTOR * race.sample("luajit")?.megabytes);
        Some(race.sample(name)?.megabytes / allowed)
    });
    [
        mean(
            "Expr and complexpr, numeric mean, over gcc -O2",
            1.3,
            over_c(Group::Numeric),
        ),
        mean(
            "Expr and complexpr, general mean, over gcc -O2",
            1.8,
            over_c(Group::General),
        ),
        mean(
            "Expreva and ExprML, mean, over the faster JIT",
            1.1,
            over_jit(functional),
        ),
        worst(
            "Worst kernel, over the faster JIT",
            1.25,
            over_jit(&LANGUAGES),
        ),
        worst(
            "Worst peak memory, over the greater of 16 MB and 1.25 times LuaJIT's",
            1.0,
            memory,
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
    cases.first()?;
    let figure = geometric_mean(cases.iter().map(|(_, ratio)| *ratio));
    Some(Verdict {
        work: work.into(),
        limit,
        figure,
        cases: String::new(),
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
    use crate::results::Sample;

    fn race(name: &str, expr: Result<f64, String>) -> Race {
        let times = [
            ("c", Ok(1.0)),
            ("luajit", Ok(4.0)),
            ("node", Ok(2.0)),
            ("expr", expr),
        ];
        let sample = |seconds| Sample {
            seconds,
            megabytes: 8.0,
        };
        let outcomes = times
            .map(|(name, time)| (name.to_owned(), time.map(sample)))
            .into();
        Race {
            name: name.into(),
            group: Group::Numeric,
            outcomes,
        }
    }

    #[test]
    fn means_and_worst_cases_are_held_to_their_limits() {
        let all = verdicts(&[race("quick", Ok(0.25)), race("slow", Ok(4.0))]);
        let figures: Vec<_> = all.iter().map(|it| (it.figure, it.is_met())).collect();
        assert_eq!(
            figures,
            [(Some(1.0), true), (Some(2.0), false), (Some(0.5), true)]
        );
        assert_eq!(all[1].cases, "slow in expr 2.00");
    }

    #[test]
    fn a_failed_kernel_misses_every_target() {
        let all = verdicts(&[
            race("quick", Ok(0.25)),
            race("wrong", Err("printed 8".into())),
        ]);
        assert_eq!(
            all.iter().map(Verdict::is_met).collect::<Vec<_>>(),
            [false; 3]
        );
    }
}
