//! The syntax tree to the core tree.
//!
//! Nothing here fails: an unknown name, or a `break` outside a loop, becomes code that raises the
//! error if it is reached, and a warning.

mod calls;
mod consumers;
mod expressions;
mod host;
mod maps;
mod names;
mod scopes;
mod statements;
mod streams;
mod structs;

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::lang::complexpr::COMMENT;
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::syntax::{Stmt, StructId, Syntax};
use crate::lang::{Mode, Unit};
use crate::lint::{Linter, failure};
use crate::tree::{FuncId, LoopLabels, Meaning, Node, Program, ShapeId};
pub(super) use names::VOCABULARY;
use scopes::Scopes;
use structs::Structs;

/// What one evaluation of a session leaves for the next.
struct Memory {
    structs: Structs,
    /// The functions that stand for operators and library functions where those are values.
    wrappers: FxHashMap<&'static str, FuncId>,
}

struct Lowering<'a> {
    program: &'a mut Program,
    syntax: &'a Syntax<'a>,
    mode: Mode,
    memory: &'a mut Memory,
    shapes: PrimaryMap<StructId, ShapeId>,
    scopes: Scopes<'a>,
    /// The innermost loop of the current function.
    innermost: Option<LoopLabels>,
    linter: &'a mut Linter,
    source: &'a str,
    /// Those of the source, once a warning has quoted it.
    tokens: Option<Tokens<'a>>,
}

/// The body of the top level.
pub(super) fn program(unit: &mut Unit<'_>, syntax: &Syntax<'_>) -> Node {
    let kept = unit.memory.take().and_then(|kept| kept.downcast().ok());
    let mut memory: Box<Memory> = kept.unwrap_or_else(|| {
        Box::new(Memory {
            structs: Structs::new(unit.program),
            wrappers: FxHashMap::default(),
        })
    });
    let declare = |declared| memory.structs.declare(unit.program, declared);
    let shapes = syntax.structs.values().map(declare).collect();
    let mut lowering = Lowering {
        program: unit.program,
        syntax,
        mode: unit.mode,
        memory: &mut memory,
        shapes,
        scopes: Scopes::default(),
        innermost: None,
        linter: unit.linter,
        source: &unit.sources.get(unit.file).text,
        tokens: None,
    };
    let body = lowering.top_level();
    memory.structs.define_dispatchers(unit.program);
    unit.program.declare_meaning("type_of", Meaning::TypeOf);
    unit.program.declare_meaning("eq", Meaning::Equal);
    unit.program.declare_meaning("ne", Meaning::Unequal);
    *unit.memory = Some(memory);
    body
}

impl Lowering<'_> {
    fn top_level(&mut self) -> Node {
        self.open_program_scope();
        let syntax = self.syntax;
        let (statements, shown) = match syntax.top_level.split_last() {
            Some((&last, before)) => match syntax.statements[last] {
                Stmt::Expr(value) if self.mode.entry => (before, Some(value)),
                _ => (&syntax.top_level[..], None),
            },
            None => (&[][..], None),
        };
        let mut steps: Vec<_> = statements.iter().map(|&it| self.statement(it)).collect();
        steps.push(match shown.map(|value| self.value(value)) {
            Some(value) if self.mode.incremental => {
                Node::set(self.program.global("_", false), value)
            }
            value => value.unwrap_or_else(Node::nil),
        });
        Node::seq(steps)
    }

    /// A call of the prelude or the runtime, whose errors are reported at `span`.
    fn op<const N: usize>(&mut self, name: &str, arguments: [Node; N], span: Span) -> Node {
        self.program.op(name, arguments.into()).at(span)
    }

    /// Warns of an operation that always fails, with the advice that its error will give.
    fn will_fail(
        &mut self,
        span: Span,
        message: &str,
        advise: impl FnOnce(&Tokens<'_>, Range<usize>) -> Option<Advice>,
    ) {
        let read = || Tokens::new(self.source, span.file, COMMENT);
        let tokens = self.tokens.get_or_insert_with(read);
        let warning = failure(span, message);
        let advice = self
            .linter
            .has_room_for(&warning)
            .then(|| advise(tokens, tokens.within(span)));
        self.linter.warn(match advice.flatten() {
            Some(advice) => advice.add_to(warning),
            None => warning,
        });
    }

    /// Code that fails whenever it is reached, which is worth a warning.
    fn doomed(&mut self, span: Span, message: &str, hint: Option<&str>) -> Node {
        self.linter.will_fail(span, message, hint);
        self.program.raise(message, hint, Some(span))
    }
}
