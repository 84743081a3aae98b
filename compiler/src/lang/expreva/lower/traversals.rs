//! A call of `map`, `filter` or `reduce`: its operands, and whether its callback gets an index.

use super::Lowering;
use super::calls::BuiltInCall;
use crate::lang::expreva::syntax::{Expr, ExprId};
use crate::tree::{FuncId, Function, Node, Steps, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Map,
    Filter,
    Reduce,
}

impl Verb {
    pub fn name(self) -> &'static str {
        match self {
            Self::Map => "map",
            Self::Filter => "filter",
            Self::Reduce => "reduce",
        }
    }
}

/// A call of `map`, `filter` or `reduce`.
#[derive(Clone, Copy)]
pub(super) struct Traversal {
    pub verb: Verb,
    pub subject: ExprId,
    pub callback: ExprId,
    pub start: Option<ExprId>,
    pub id: ExprId,
}

impl BuiltInCall {
    pub fn as_traversal(&self) -> Option<Traversal> {
        let verbs = [Verb::Map, Verb::Filter, Verb::Reduce];
        let verb = verbs.into_iter().find(|verb| verb.name() == &*self.name)?;
        let (subject, callback, start) = match self.plain_arguments()?[..] {
            [subject, callback] => (subject, callback, None),
            [subject, callback, start] if verb == Verb::Reduce => (subject, callback, Some(start)),
            _ => return None,
        };
        Some(Traversal {
            verb,
            subject,
            callback,
            start,
            id: self.id,
        })
    }
}

/// The operands of the last stage, after its subject.
#[derive(Clone, Copy)]
pub(super) struct Consumer {
    pub callback: Var,
    pub indexed: Var,
    /// Unset if there is none.
    pub start: Var,
}

impl Lowering<'_> {
    pub(super) fn consumer(&mut self, last: Traversal, steps: &mut Steps) -> Consumer {
        let built_in = self.built_in(last.callback);
        let callback = match &built_in {
            Some(name) => {
                // `map` passes a list's item alone, for which a curried built-in gives a function.
                self.built_in_escapes |= last.verb == Verb::Map && self.is_curried(name);
                // `reduce` passes exactly two arguments, which spares `max` a list of them.
                let binary = self.program.library_function(&format!("{name}_2"));
                let binary = binary.filter(|_| last.verb == Verb::Reduce);
                Node::closure(binary.unwrap_or_else(|| self.prelude(name)))
            }
            None => self.value(last.callback),
        };
        let callback = steps.keep(self.program, callback);
        let start = last.start.map_or_else(Node::unset, |id| self.value(id));
        let indexed = match self.syntax[last.callback] {
            Expr::Lambda(..) => Node::bool(true),
            _ if built_in.is_some() => Node::bool(false),
            _ => Node::call(self.takes_index(), Node::get_all(&[callback]))
                .at(self.syntax.span(last.id)),
        };
        Consumer {
            callback,
            start: steps.keep(self.program, start),
            indexed: steps.keep(self.program, indexed),
        }
    }

    fn takes_index(&mut self) -> FuncId {
        *self.takes_index.get_or_insert_with(|| {
            let callback = self.program.local("callback");
            self.program.functions.push(Function {
                library: true,
                ..Function::new("takes_index", vec![callback])
            })
        })
    }

    /// In most programs no built-in is ever a value, so every callback gets an index.
    pub(super) fn define_takes_index(&mut self) {
        if let Some(func) = self.takes_index {
            let callback = self.program.functions[func].params[0];
            self.program.functions[func].body = match self.built_in_escapes {
                true => self.program.op("takes_index", Node::get_all(&[callback])),
                false => Node::bool(true),
            };
        }
    }

    /// The last stage on its own.
    pub(super) fn traverse_alone(
        &mut self,
        last: Traversal,
        subject: Var,
        consumer: Consumer,
    ) -> Node {
        let mut operands = Node::get_all(&[subject, consumer.callback, consumer.indexed]);
        if last.verb == Verb::Reduce {
            operands.push(Node::get(consumer.start));
        }
        self.op(&format!("{}_with", last.verb.name()), operands, last.id)
    }
}
