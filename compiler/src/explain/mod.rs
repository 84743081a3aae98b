//! Why a program is slower than it could be, for `check --explain`.
//!
//! Two stages of the IR are read. Straight after specialisation an operator is still a call, and
//! a variable still has its name: there [`dynamic`] finds the operands whose type must be tested,
//! and [`origins`] follows them back. Only the optimised program can tell which objects are really
//! made, so [`allocations`] reads that. Both look only at the [`hot`] code, whose
//! estimated [`frequency`] ranks the findings.

mod allocations;
mod dynamic;
mod finding;
mod flows;
mod frequency;
mod hot;
mod kept;
mod origins;
mod terms;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::source::Span;

use crate::ir::{Inst, Module};
use finding::Finding;
pub(crate) use terms::Terms;

pub(crate) static LINTS: &[&Lint] = &[&DYNAMIC_TYPE, &ALLOCATION_IN_LOOP];

static DYNAMIC_TYPE: Lint = Lint::new(
    "dynamic-type",
    "A value in a loop may have several types, so each iteration tests it. Only \
     `check --explain` reports this, and it is never an error.",
    &[
        "echo \"x = 'start'; for(i = 0; i < 99; i++) { if(x == i) { print(i); }; x = i; };\" | exprc check --explain -",
    ],
);

static ALLOCATION_IN_LOOP: Lint = Lint::new(
    "allocation-in-loop",
    "Each iteration of a loop makes an object that the program does not keep. Only \
     `check --explain` reports this, and it is never an error.",
    &["echo 'for(i = 0; i < 99; i++) { print(array(i, i).join()); };' | exprc check --explain -"],
);

/// The findings about two forms of one program, the dearest first.
pub(crate) fn explain(typed: &Module, optimised: &Module, terms: &Terms) -> Vec<Diagnostic> {
    let hot = hot::instructions(typed);
    let (mut findings, dynamic) = dynamic::find(typed, &hot, terms);
    let typed = allocations::Typed {
        module: typed,
        hot: &hot,
        dynamic: &dynamic,
    };
    findings.extend(allocations::find(optimised, &typed, terms));
    let rank = |finding: &Finding| (finding.diagnostic.labels[0].0, finding.cost);
    findings.sort_by(|a, b| finding::dearest_first(rank(a), rank(b)));
    findings.into_iter().map(|it| it.diagnostic).collect()
}

fn position(span: Span) -> (u32, u32, u32) {
    (span.file.0, span.start, span.end)
}

/// The place of an instruction, unless it is a library's.
fn span_of(module: &Module, inst: &Inst) -> Option<Span> {
    Some(module.image.sites[inst.site? as usize].span)
}
