//! Maps with constant keys. These stay in sight, so that inference can tell them apart.

use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::Lowering;
use super::dispatch::Request;
use crate::tree::{Name, Node, Program, Steps, Var};

/// The keys of `map(key, v, ...)`, if they are constants that all differ.
fn constant_keys(arguments: &[Node]) -> Option<Vec<Name>> {
    let mut seen = FxHashSet::default();
    let name = |key: &Node| key.as_name().filter(|name| seen.insert(name.clone()));
    arguments.iter().step_by(2).map(name).collect()
}

impl Lowering<'_> {
    /// `map(key, v, ...)`
    pub(super) fn new_map(&mut self, mut operands: Vec<Node>, span: Span) -> Node {
        if let Some(keys) = constant_keys(&operands) {
            let values = operands.into_iter().skip(1).step_by(2);
            let entries = keys.iter().map(|name| &**name).zip(values).collect();
            return self.program.object(entries, span);
        }
        operands.insert(0, self.op("map_new", Vec::new(), span));
        self.bind(operands, |this, held| {
            let store = |entry: &[Var]| {
                this.op(
                    "map_set",
                    Node::get_all(&[&held[..1], entry].concat()),
                    span,
                )
            };
            let stores = held[1..].chunks(2).map(store);
            Node::seq(stores.chain([Node::get(held[0])]).collect())
        })
    }

    /// A use of a member, whose receiver is the first of `operands`.
    pub(super) fn dispatched(&mut self, what: Request, operands: Vec<Node>, span: Span) -> Node {
        let key = match &what {
            Request::Method(name, 1 | 2) if &**name == "get" => operands[1].as_name(),
            Request::Method(name, 2) if &**name == "set" => operands[1].as_name(),
            _ => None,
        };
        let is_store = matches!(&what, Request::Method(name, _) if &**name == "set");
        let dispatcher = self.memory.dispatch.function(self.program, what);
        let Some(key) = key else {
            return Node::call(dispatcher, operands).at(span);
        };
        let mut steps = Steps::default();
        let hold = |operand| steps.hold(self.program, operand);
        let held: Vec<_> = operands.into_iter().map(hold).collect();
        let on_map = |_: &mut Program, map: Node| {
            let last = held.get(2).cloned().unwrap_or_else(Node::nil);
            match is_store {
                true => Node::seq(vec![map.update(&key, last).at(span), Node::float(1.0)]),
                false => map.lookup(&key, last).at(span),
            }
        };
        let general = |_: &mut Program, receiver| {
            Node::call(dispatcher, [&[receiver], &held[1..]].concat()).at(span)
        };
        steps.ending_with(self.program.by_name(held[0].clone(), on_map, general))
    }
}
