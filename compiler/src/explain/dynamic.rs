//! The operands whose type is tested in each iteration, grouped by their cause.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flows::Local;
use super::origins::{Loss, Origin, Subject, Tracer};
use super::terms::{Terms, is_mixed, is_unknown, types};
use super::{hot, position};
use crate::ir::{Func, Inst, Module, Op, Role, Test, Value, calls};

/// Why a value has several types.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Cause {
    Origins(Vec<Origin>),
    Lost(Option<Loss>),
}

/// The parameters of library functions whose type is tested, by position.
type Tested = FxHashSet<(Func, usize)>;

/// The findings, and the places that they are about.
pub(super) fn find(module: &Module, terms: &Terms) -> (Vec<Diagnostic>, FxHashSet<Span>) {
    let dynamic_operands = dynamic_operands(module);
    let dynamic = dynamic_operands.iter().map(|&(span, _)| span).collect();
    let tracer = Tracer::new(module);
    let mut findings: Vec<(Local, Cause, Vec<Span>)> = Vec::new();
    let (mut by_cause, mut reported) = (FxHashMap::default(), FxHashSet::default());
    for (span, operand) in dynamic_operands {
        let kinds = module.functions[operand.0].values[operand.1];
        let cause = match is_unknown(kinds) {
            true => Cause::Lost(tracer.loss(operand)),
            false => Cause::Origins(origins(&tracer, operand, kinds)),
        };
        // Without a known cause, nothing says that two places belong together.
        let stands_alone = matches!(cause, Cause::Lost(None | Some(Loss::Argument)))
            || cause == Cause::Origins(Vec::new());
        let key = (cause.clone(), stands_alone.then_some(span));
        let index = *by_cause.entry(key).or_insert_with(|| {
            findings.push((operand, cause, Vec::new()));
            findings.len() - 1
        });
        if reported.insert((index, span)) {
            findings[index].2.push(span);
        }
    }
    let word = |(operand, cause, spans): (Local, Cause, Vec<Span>)| {
        let kinds = module.functions[operand.0].values[operand.1];
        report(&tracer.subject(operand), kinds, &cause, &spans, terms)
    };
    (findings.into_iter().map(word).collect(), dynamic)
}

/// Each hot operand that is tested, with the operation's place, in the order of the source.
fn dynamic_operands(module: &Module) -> Vec<(Span, Local)> {
    let tested = tested_parameters(module);
    let mut dynamic_operands = Vec::new();
    for hot in hot::instructions(module) {
        let inst = &module.functions[hot.func].blocks[hot.block].insts[hot.index];
        let operands = tested_operands(module, &tested, hot.func, inst);
        dynamic_operands.extend(
            operands
                .into_iter()
                .map(|operand| (hot.span, (hot.func, operand))),
        );
    }
    // A test in a library function is reported through the operand of the user's call. Only one
    // of something else, such as an item in the library's own loop, is left to stand for itself.
    let is_library = |func: Func| module.functions[func].role == Role::Library;
    let in_user_code: FxHashSet<_> = (dynamic_operands.iter())
        .filter_map(|&(span, (func, _))| (!is_library(func)).then_some(span))
        .collect();
    dynamic_operands.retain(|(span, (func, _))| !is_library(*func) || !in_user_code.contains(span));
    dynamic_operands.sort_by_key(|&(span, operand)| (position(span), operand));
    dynamic_operands.dedup();
    dynamic_operands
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
        for (block, _) in hot::usual_blocks(function) {
            for inst in &function.blocks[block].insts {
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
    spans: &[Span],
    terms: &Terms,
) -> Diagnostic {
    let name = match subject {
        Subject::Variable(name) => format!("`{name}`"),
        Subject::Field(name) => format!("the field `{name}`"),
        Subject::Item(Some(name)) => format!("what `{name}` holds"),
        Subject::Item(None) => "an item".to_owned(),
        Subject::Unnamed => "a value".to_owned(),
    };
    let mut finding = Diagnostic::warning(
        &super::DYNAMIC_TYPE,
        format!("{name} may be {}", terms.describe(kinds)),
    )
    .with_label(spans[0], "its type is tested here each time");
    for &span in &spans[1..] {
        finding = finding.with_label(span, "and here");
    }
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
