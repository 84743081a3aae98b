//! The operands whose type is tested in each iteration, grouped by their cause.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::{Finding, Places};
use super::flows::Local;
use super::frequency::usual_blocks;
use super::hot::Hot;
use super::origins::{Loss, Origin, Subject, Tracer};
use super::position;
use super::terms::{Terms, is_mixed, is_unknown, types};
use crate::ir::{Func, Inst, Module, Op, Role, Test, Value, calls};

/// Why a value has several types.
enum Cause {
    Origins(Vec<Origin>),
    Lost(Option<Loss>),
}

/// The parameters of library functions whose type is tested, by position.
type Tested = FxHashSet<(Func, usize)>;

/// What findings are merged by: two places that share a key have one remedy.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Origin(Kinds, Span),
    Loss(Loss),
    /// Without a known cause, nothing says that two places belong together.
    Place(Span),
}

impl Cause {
    fn keys(&self, kinds: Kinds, place: Span) -> Vec<Key> {
        match self {
            Self::Origins(origins) if !origins.is_empty() => {
                let key = |origin: &Origin| Key::Origin(kinds, origin.span);
                origins.iter().map(key).collect()
            }
            Self::Lost(Some(loss)) if *loss != Loss::Argument => vec![Key::Loss(loss.clone())],
            _ => vec![Key::Place(place)],
        }
    }
}

/// Roughly what it costs to test an operand. One of unknown type often goes to the runtime.
fn nanoseconds(kinds: Kinds) -> f64 {
    if is_unknown(kinds) { 5.0 } else { 2.0 }
}

/// The findings, and the places that they are about.
pub(super) fn find(module: &Module, hot: &[Hot], terms: &Terms) -> (Vec<Finding>, FxHashSet<Span>) {
    let dynamic_operands = dynamic_operands(module, hot);
    let dynamic = dynamic_operands.iter().map(|&(span, ..)| span).collect();
    let tracer = Tracer::new(module);
    let mut findings: Vec<(Local, Cause, Places)> = Vec::new();
    let mut by_key = FxHashMap::default();
    for (span, operand, runs) in dynamic_operands {
        let kinds = module.functions[operand.0].values[operand.1];
        let cause = match is_unknown(kinds) {
            true => Cause::Lost(tracer.loss(operand)),
            false => Cause::Origins(origins(&tracer, operand, kinds)),
        };
        let keys = cause.keys(kinds, span);
        let known = keys.iter().find_map(|key| by_key.get(key).copied());
        let index = known.unwrap_or_else(|| {
            findings.push((operand, cause, Places::default()));
            findings.len() - 1
        });
        for key in keys {
            by_key.entry(key).or_insert(index);
        }
        findings[index].2.add(span, runs * nanoseconds(kinds));
    }
    let word = |(operand, cause, places): (Local, Cause, Places)| {
        let kinds = module.functions[operand.0].values[operand.1];
        report(&tracer.subject(operand), kinds, &cause, places, terms)
    };
    (findings.into_iter().map(word).collect(), dynamic)
}

/// Each hot operand that is tested, with the operation's place and how often it runs, in the order
/// of the source.
fn dynamic_operands(module: &Module, hot: &[Hot]) -> Vec<(Span, Local, f64)> {
    let tested = tested_parameters(module);
    let mut found = Vec::new();
    for hot in hot {
        let operands = tested_operands(module, &tested, hot.func, hot.inst(module));
        let entry = |operand| (hot.span, (hot.func, operand), hot.runs);
        found.extend(operands.into_iter().map(entry));
    }
    // A test in a library function is reported through the operand of the user's call. Only one
    // of something else, such as an item in the library's own loop, is left to stand for itself.
    let is_library = |func: Func| module.functions[func].role == Role::Library;
    let in_user_code: FxHashSet<_> = (found.iter())
        .filter_map(|&(span, (func, _), _)| (!is_library(func)).then_some(span))
        .collect();
    found.retain(|(span, (func, _), _)| !is_library(*func) || !in_user_code.contains(span));
    found.sort_by_key(|&(span, operand, _)| (position(span), operand));
    // A chain of tests of one operand counts once.
    found.dedup_by(|next, first| {
        let is_same = (next.0, next.1) == (first.0, first.1);
        if is_same {
            first.2 = first.2.max(next.2);
        }
        is_same
    });
    found
}

fn tested_operands(module: &Module, tested: &Tested, func: Func, inst: &Inst) -> Vec<Value> {
    let values = &module.functions[func].values;
    let is_tested = |&(index, &arg): &(usize, &Value)| {
        let has_type = |kinds| types(kinds).next().is_some();
        let splits = |by| has_type(values[arg] & by) && has_type(values[arg] - by);
        is_mixed(values[arg])
            && match inst.op {
                Op::Is(Test::Kinds(kinds)) => splits(kinds),
                Op::Is(Test::Shape(_) | Test::Before(_) | Test::Accepts(_)) => true,
                Op::Call { func, .. } => tested.contains(&(func, index)),
                _ => false,
            }
    };
    let operands = inst.args.iter().enumerate().filter(is_tested);
    operands.map(|(_, &arg)| arg).collect()
}

/// To store a value, or to print it, needs no test; to add it does.
fn tested_parameters(module: &Module) -> Tested {
    let mut tested = Tested::default();
    for func in calls::components(module, module.entries())
        .into_iter()
        .flatten()
    {
        let function = &module.functions[func];
        if function.role != Role::Library {
            continue;
        }
        let definitions = function.definitions();
        let cast_from = |value: &Value| {
            let cast = definitions[*value].filter(|inst| inst.op == Op::Cast)?;
            Some(cast.args[0])
        };
        for usual in usual_blocks(function) {
            for inst in &function.blocks[usual.block].insts {
                for operand in tested_operands(module, &tested, func, inst) {
                    let root = std::iter::successors(Some(operand), cast_from).last();
                    let index = function.params().iter().position(|&p| Some(p) == root);
                    tested.extend(index.map(|index| (func, index)));
                }
            }
        }
    }
    tested
}

fn origins(tracer: &Tracer<'_>, operand: Local, kinds: Kinds) -> Vec<Origin> {
    let found = types(kinds).filter_map(|kind| tracer.origin(operand, kind));
    let mut origins: Vec<_> = found.collect();
    origins.sort_by_key(|origin| position(origin.span));
    origins.dedup();
    origins
}

fn report(
    subject: &Subject,
    kinds: Kinds,
    cause: &Cause,
    places: Places,
    terms: &Terms,
) -> Finding {
    let name = match subject {
        Subject::Variable(name) => format!("`{name}`"),
        Subject::Field(name) => format!("the field `{name}`"),
        Subject::Item(Some(name)) => format!("what `{name}` holds"),
        Subject::Item(None) => "an item".to_owned(),
        Subject::Unnamed => "a value".to_owned(),
    };
    let message = format!("{name} may be {}", terms.describe(kinds));
    let warning = Diagnostic::warning(&super::DYNAMIC_TYPE, message);
    let finding = places.label(warning, "its type is tested here each time");
    Finding {
        diagnostic: with_cause(finding.diagnostic, subject, kinds, cause, terms),
        ..finding
    }
}

fn with_cause(
    mut finding: Diagnostic,
    subject: &Subject,
    kinds: Kinds,
    cause: &Cause,
    terms: &Terms,
) -> Diagnostic {
    match cause {
        Cause::Origins(origins) => {
            for origin in origins {
                let what = terms.describe(origin.kinds);
                let words = match &origin.name {
                    Some(name) => format!("`{name}` becomes {what} here"),
                    None if is_unknown(origin.kinds) => "this can give anything".to_owned(),
                    None if is_mixed(origin.kinds) => format!("this can give {what}"),
                    None => format!("this is {what}"),
                };
                finding = finding.with_label(origin.span, words);
            }
            finding.with_hint(remedy(subject, kinds, origins))
        }
        Cause::Lost(loss) => with_loss(finding, loss.as_ref()),
    }
}

fn remedy(subject: &Subject, kinds: Kinds, origins: &[Origin]) -> &'static str {
    let numbers = Kinds::INT | Kinds::FLOAT | Kinds::RATIONAL | Kinds::COMPLEX;
    match subject {
        _ if origins.iter().all(|origin| is_mixed(origin.kinds)) && !origins.is_empty() => {
            "convert the result to the type that you expect, once, where it arises"
        }
        _ if types(kinds).all(|kind| kind.within(numbers)) => {
            "use one type of number throughout, such as `0.0` for `0` among floats"
        }
        Subject::Item(_) => "keep values of different types in separate containers",
        Subject::Field(_) => "give each type a field of its own; a missing value costs nothing",
        Subject::Variable(_) | Subject::Unnamed => {
            "give each type a variable of its own, or convert the value where it arises"
        }
    }
}

fn with_loss(finding: Diagnostic, loss: Option<&Loss>) -> Diagnostic {
    const CONVERT: &str = "before the loop, convert what it needs to the type that you expect";
    match loss {
        Some(&Loss::Escape(span)) => finding
            .with_label(
                span,
                "its container is handed over here, and may then hold anything",
            )
            .with_hint("hand over a copy, and keep the original to the loop"),
        Some(&Loss::Result(span)) => finding
            .with_label(span, "nothing is known of what this gives")
            .with_hint(CONVERT),
        Some(Loss::Input(name)) => finding.with_hint(format!(
            "the contents of the input `{name}` are unknown, as are those of any container that \
             is kept with it\n      {CONVERT}"
        )),
        Some(Loss::Argument) => finding.with_hint(
            "this function is called indirectly, perhaps with anything: call it by its name",
        ),
        None => finding.with_hint(format!(
            "it comes from too many places to follow\n      {CONVERT}"
        )),
    }
}
