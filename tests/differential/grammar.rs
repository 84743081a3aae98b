//! Makes random programs from a weighted grammar, one file of `grammars/` for each language.
//!
//! A rule's name starts a line, and its alternatives follow, indented, each after its weight. A
//! weight of `!` marks one that is likely to raise an error, which only some programs use. A line
//! that starts with `|` continues an alternative. A number after a rule's name limits how deeply it
//! nests in itself; there it takes its first alternative, which must always be possible. Of two
//! rules with one name, the later counts.
//!
//! *Counters* carry what little context there is, such as the number of loops around a place.
//!
//! | Hole | Becomes |
//! |---|---|
//! | `@rule` | that rule |
//! | `@{rule a+ b=2 *3}` | the rule, 1 to 3 times, with `a` one higher and `b` set to 2 |
//! | `@{#a}`, `@{>a}` | the counter's value; one more |
//! | `@{?a}` | a number from 1 to the counter's value; the alternative needs that to be above 0 |
//! | `@{!a}` | nothing, with the same need |
//! | `@{=1}` | the same text as the alternative's first rule |

use std::collections::BTreeMap;

use fastrand::Rng;

type Name = &'static str;
type Counters = BTreeMap<Name, u32>;

/// One in this many programs may use the alternatives marked `!`.
const HAZARDOUS: u32 = 4;
/// No program leaves out an alternative of this weight.
const ESSENTIAL: u32 = 10;
/// The size at which nothing is held back.
const FULL_SIZE: u32 = 100;

pub struct Grammar(BTreeMap<Name, Rule>);

struct Rule {
    nesting: Option<u32>,
    alternatives: Vec<Alternative>,
}

struct Alternative {
    /// `None` for one that is likely to raise an error.
    weight: Option<u32>,
    items: Vec<Item>,
}

enum Item {
    Text(&'static str),
    Rule(Name, Vec<&'static str>),
    Counter(char, Name),
    Same(usize),
}

/// How a program, or a part of one, was derived. The shrinker works on this.
#[derive(Clone)]
pub enum Tree {
    Text(String),
    Rule(Name, Vec<Tree>),
    /// Parts of which any may be left out.
    Many(Vec<Tree>),
    /// The text of the sibling with this index.
    Same(usize),
}

impl Grammar {
    pub fn parse(text: &'static str) -> Self {
        let mut rules: Vec<(Name, Rule)> = Vec::new();
        for line in text
            .lines()
            .filter(|l| !l.is_empty() && !l.starts_with('#'))
        {
            let (first, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            if !line.starts_with(' ') {
                let (nesting, alternatives) = (rest.parse().ok(), Vec::new());
                rules.push((
                    first,
                    Rule {
                        nesting,
                        alternatives,
                    },
                ));
                continue;
            }
            let alternatives = &mut rules.last_mut().unwrap().1.alternatives;
            if first != "|" {
                let weight = (first != "!").then(|| first.parse().unwrap());
                alternatives.push(Alternative {
                    weight,
                    items: items(rest),
                });
                continue;
            }
            let continued = &mut alternatives.last_mut().unwrap().items;
            continued.push(Item::Text("\n"));
            continued.extend(items(rest));
        }
        Self(rules.into_iter().collect())
    }

    /// The program of a seed. Each program leaves out some alternatives and favours others, so that
    /// a few features meet often, where an even mix of all would seldom repeat any.
    ///
    /// With a `size` below 100, a part is repeated, and a rule with a limit of nesting has its
    /// choice, only that often in 100.
    pub fn program(&self, seed: u64, size: u32) -> Tree {
        let mut rng = Rng::with_seed(seed);
        let is_hazardous = rng.u32(..HAZARDOUS) == 0;
        let mut weigh = |(index, alternative): (usize, &Alternative)| match alternative.weight {
            Some(weight) if index == 0 || weight >= ESSENTIAL => weight,
            Some(weight) => weight * [0, 0, 1, 1, 4][rng.usize(..5)],
            None => u32::from(is_hazardous && rng.bool()),
        };
        let weights = self.0.iter().map(|(&name, rule)| {
            let weights = rule.alternatives.iter().enumerate().map(&mut weigh);
            (name, weights.collect())
        });
        let weights = Some(weights.collect());
        Deriver {
            grammar: self,
            rng,
            weights,
            size,
            open: Vec::new(),
        }
        .rule("program", &Counters::new())
    }

    /// What a rule gives by first alternatives alone.
    pub fn simplest(&self, rule: Name) -> Tree {
        let (rng, open) = (Rng::with_seed(0), Vec::new());
        Deriver {
            grammar: self,
            rng,
            weights: None,
            size: FULL_SIZE,
            open,
        }
        .rule(rule, &Counters::new())
    }
}

fn items(mut text: &'static str) -> Vec<Item> {
    let mut items = Vec::new();
    while let Some((before, after)) = text.split_once('@') {
        let is_end = |c: char| !c.is_ascii_lowercase() && c != '_';
        let hole;
        (hole, text) = match after.strip_prefix('{') {
            Some(braced) => braced.split_once('}').unwrap(),
            None => after.split_at(after.find(is_end).unwrap_or(after.len())),
        };
        let mut words = hole.split(' ');
        items.push(Item::Text(before));
        items.push(match hole.chars().next().unwrap() {
            '=' => Item::Same(hole[1..].parse().unwrap()),
            sign @ ('#' | '>' | '?' | '!') => Item::Counter(sign, &hole[1..]),
            _ => Item::Rule(words.next().unwrap(), words.collect()),
        });
    }
    items.push(Item::Text(text));
    items
}

struct Deriver<'a> {
    grammar: &'a Grammar,
    rng: Rng,
    /// This program's weights, or `None` to take each first alternative.
    weights: Option<BTreeMap<Name, Vec<u32>>>,
    size: u32,
    /// The rules around the place reached.
    open: Vec<Name>,
}

impl Deriver<'_> {
    fn rule(&mut self, name: Name, counters: &Counters) -> Tree {
        let rule = self.grammar.0.get(name);
        let rule = rule.unwrap_or_else(|| panic!("the grammar has no rule `{name}`"));
        let items = &rule.alternatives[self.choose(name, rule, counters)].items;
        self.open.push(name);
        let parts = items.iter().map(|item| self.item(item, items, counters));
        let tree = Tree::Rule(name, parts.collect());
        self.open.pop();
        tree
    }

    fn choose(&mut self, name: Name, rule: &Rule, counters: &Counters) -> usize {
        let depth = self.open.iter().filter(|&&open| open == name).count() as u32;
        let is_deep = rule
            .nesting
            .is_some_and(|most| self.rng.u32(..most) < depth || self.holds_back());
        let Some(weights) = self.weights.as_ref().filter(|_| !is_deep) else {
            return 0;
        };
        let is_barred = |item: &Item| match item {
            Item::Counter('?' | '!', counter) => value(counters, counter) == 0,
            _ => false,
        };
        let weighted = rule.alternatives.iter().zip(&weights[name]);
        let sums = weighted.scan(0, |sum, (alternative, weight)| {
            *sum += weight * u32::from(!alternative.items.iter().any(is_barred));
            Some(*sum)
        });
        let sums: Vec<_> = sums.collect();
        let drawn = self.rng.u32(..sums[sums.len() - 1]);
        sums.partition_point(|&sum| sum <= drawn)
    }

    /// At the full size this draws no number.
    fn holds_back(&mut self) -> bool {
        self.size < FULL_SIZE && self.rng.u32(..FULL_SIZE) >= self.size
    }

    fn item(&mut self, item: &Item, siblings: &[Item], counters: &Counters) -> Tree {
        match *item {
            Item::Text(text) => Tree::Text(text.into()),
            Item::Counter(sign, name) => Tree::Text(match (sign, value(counters, name)) {
                ('#', count) => count.to_string(),
                ('>', count) => (count + 1).to_string(),
                ('?', count) => self.rng.u32(1..=count).to_string(),
                _ => String::new(),
            }),
            Item::Same(number) => {
                let mut rules =
                    (0..siblings.len()).filter(|&i| matches!(siblings[i], Item::Rule(..)));
                Tree::Same(rules.nth(number - 1).unwrap())
            }
            Item::Rule(name, ref options) => {
                let (mut counters, mut most) = (counters.clone(), None);
                for &option in options {
                    if let Some((counter, count)) = option.split_once('=') {
                        counters.insert(counter, count.parse().unwrap());
                    } else if let Some(counter) = option.strip_suffix('+') {
                        *counters.entry(counter).or_default() += 1;
                    } else {
                        most = Some(option[1..].parse().unwrap());
                    }
                }
                match most.map(|most| self.rng.u32(1..=most)) {
                    Some(times) => {
                        let times = if self.holds_back() { 1 } else { times };
                        Tree::Many((0..times).map(|_| self.rule(name, &counters)).collect())
                    }
                    None => self.rule(name, &counters),
                }
            }
        }
    }
}

fn value(counters: &Counters, name: &str) -> u32 {
    counters.get(name).copied().unwrap_or(0)
}

impl Tree {
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Rule(_, parts) | Self::Many(parts) => parts,
            Self::Text(_) | Self::Same(_) => &[],
        }
    }

    pub fn text(&self) -> String {
        let parts = self.parts().iter();
        match self {
            Self::Text(text) => text.clone(),
            Self::Many(_) => parts.map(Self::text).collect::<Vec<_>>().join("\n"),
            _ => parts
                .map(|part| match part {
                    Self::Same(index) => self.parts()[*index].text(),
                    _ => part.text(),
                })
                .collect(),
        }
    }
}
