//! Map literals and indexing. A constant string stays in sight as a key, so that inference can
//! tell such keys apart.

use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::lang::complexpr::syntax::{Expr, ExprId};
use crate::tree::{Const, Node, Program, Steps};

impl Lowering<'_> {
    pub(super) fn map(&mut self, entries: &[(ExprId, ExprId)], span: Span) -> Node {
        let (syntax, mut names) = (self.syntax, FxHashSet::default());
        let named = entries
            .iter()
            .map_while(|&(key, value)| match syntax.expr(key) {
                Expr::Constant(Const::Str(name)) if names.insert(name) => {
                    Some((&**name, self.value(value)))
                }
                _ => None,
            });
        let named: Vec<_> = named.collect();
        let (rest, start) = (&entries[named.len()..], self.program.object(named, span));
        let mut steps = Steps::default();
        let map = steps.keep(self.program, start);
        for &(key, value) in rest {
            let operands = [Node::get(map), self.value(key), self.value(value)];
            steps.push(self.op("store", operands, self.syntax.span(key)));
        }
        steps.ending_with(Node::get(map))
    }

    pub(super) fn index(&mut self, [container, key]: [Node; 2], span: Span) -> Node {
        let Some(name) = key.as_name() else {
            return self.op("index", [container, key], span);
        };
        let on_map = |program: &mut Program, map: Node| {
            let failing = Node::builtin(program.builtin("index"), vec![map.clone(), key.clone()]);
            program.require(map, &name, failing.at(span))
        };
        let general = |program: &mut Program, container| {
            program.op("index", vec![container, key.clone()]).at(span)
        };
        self.program.bind(container, |program, container| {
            program.by_name(Node::get(container), on_map, general)
        })
    }

    pub(super) fn set_index(&mut self, operands: [Node; 3], span: Span) -> Node {
        let Some(name) = operands[1].as_name() else {
            return self.op("set_index", operands, span);
        };
        let mut steps = Steps::default();
        let [container, key, value] = operands.map(|it| steps.hold(self.program, it));
        let on_map = |_: &mut Program, map: Node| {
            Node::seq(vec![
                map.update(&name, value.clone()).at(span),
                value.clone(),
            ])
        };
        let general = |program: &mut Program, container| {
            let operands = vec![container, key.clone(), value.clone()];
            program.op("set_index", operands).at(span)
        };
        steps.ending_with(self.program.by_name(container, on_map, general))
    }
}
