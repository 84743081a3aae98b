//! Turns a long chain of tests of one value's shape into a search tree of small functions.
//!
//! A front end reaches a field or method through a function that tests for every shape that has
//! it. Inference copies that function for each shape, so `n` classes with a member in common would
//! cost `n` copies of `n` tests. In a tree, each copy holds only the few tests on its own path.

use std::collections::BTreeMap;

use crate::tree::{Const, Form, FuncId, Function, Node, Program, ShapeId, Test, Var};

/// A chain that tests for more shapes than this becomes a tree.
const LONG: usize = 32;
/// The most branches, or shapes, in one function of the tree.
const FAN: usize = 8;

/// The `If` nodes for one shape, in their order. Each lacks its last child.
type Cases = (ShapeId, Vec<Node>);

pub(super) fn run(program: &mut Program) {
    let wanted = |function: &Function| function.library && has_long_chain(&function.body);
    let found: Vec<_> = (program.functions.iter())
        .filter_map(|(func, function)| wanted(function).then_some(func))
        .collect();
    for func in found {
        let body = std::mem::replace(&mut program.functions[func].body, Node::nil());
        program.functions[func].body = Builder { program, func }.chain(body);
    }
}

/// The variable and the shape, if `node` is a branch that is taken only for that shape.
fn tested(node: &Node) -> Option<(Var, ShapeId)> {
    let is_false = |node: &Node| matches!(node.form, Form::Const(Const::Bool(false)));
    let (Form::If, [condition, ..]) = (&node.form, &node.children[..]) else {
        return None;
    };
    match (&condition.form, &condition.children[..]) {
        (Form::Is(Test::Shape(shape)), [value]) => match value.form {
            Form::Get(var) => Some((var, *shape)),
            _ => None,
        },
        (Form::If, [_, _, otherwise]) if is_false(otherwise) => tested(condition),
        _ => None,
    }
}

fn has_long_chain(body: &Node) -> bool {
    let links = std::iter::successors(Some(body), |node| match node.form {
        Form::If => node.children.last(),
        _ => None,
    });
    // A tail call in a piece would return to the function that it was cut from.
    let is_movable = |node: &Node| !node.form.is_tail_call();
    links.filter_map(tested).nth(LONG).is_some() && body.walk().all(is_movable)
}

struct Builder<'a> {
    program: &'a mut Program,
    func: FuncId,
}

impl Builder<'_> {
    /// Rebuilds a chain of branches, from its end.
    fn chain(&mut self, mut rest: Node) -> Node {
        let mut links = Vec::new();
        while matches!(rest.form, Form::If) {
            let next = rest.children.pop().expect("a branch has three children");
            links.push(std::mem::replace(&mut rest, next));
        }
        let subject = |link: &Node| tested(link).map(|(var, _)| var);
        while let Some(last) = links.last() {
            let var = subject(last);
            let alike = links.iter().rev().take_while(|link| subject(link) == var);
            let run = links.split_off(links.len() - alike.count());
            rest = match var.filter(|_| run.len() > LONG) {
                Some(var) => {
                    let otherwise = self.piece(rest);
                    self.tree(var, by_shape(run), otherwise)
                }
                None => join(run, rest),
            };
        }
        rest
    }

    fn tree(&mut self, var: Var, mut cases: Vec<Cases>, otherwise: FuncId) -> Node {
        if cases.len() <= FAN {
            let links = cases.into_iter().flat_map(|(_, links)| links);
            return join(links.collect(), Node::call(otherwise, Vec::new()));
        }
        let size = cases.len().div_ceil(FAN).max(FAN);
        let mut later: Option<(ShapeId, Node)> = None;
        while !cases.is_empty() {
            let group = cases.split_off(cases.len().saturating_sub(size));
            let first = group[0].0;
            let body = self.tree(var, group, otherwise);
            let call = Node::call(self.piece(body), Vec::new());
            let choice = match later {
                Some((bound, rest)) => {
                    Node::branch(Node::get(var).test(Test::Before(bound)), call, rest)
                }
                None => call,
            };
            later = Some((first, choice));
        }
        later.expect("there were cases").1
    }

    /// A function that captures whatever parameters it needs.
    fn piece(&mut self, body: Node) -> FuncId {
        let name = self.program.functions[self.func].name.clone();
        self.program.functions.push(Function {
            body,
            library: true,
            is_piece: true,
            ..Function::new(name, Vec::new())
        })
    }
}

fn by_shape(links: Vec<Node>) -> Vec<Cases> {
    let mut cases = BTreeMap::<_, Vec<_>>::new();
    for link in links {
        let (_, shape) = tested(&link).expect("a test of a shape");
        cases.entry(shape).or_default().push(link);
    }
    cases.into_iter().collect()
}

fn join(links: Vec<Node>, end: Node) -> Node {
    links.into_iter().rfold(end, |rest, mut link| {
        link.children.push(rest);
        link
    })
}
