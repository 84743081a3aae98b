//! List and object literals.
//!
//! One with spreads is cut into *parts*, each a spread or a literal without any, which are joined
//! from the left: `[...xs, x]` is `list_concat(xs, [x])`. That reuses `xs` if it dies there.

use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId, Item, Pair};
use crate::tree::{Node, Steps, Var};

/// The built-ins that may change a list or an object.
pub(super) const MUTATORS: [&str; 6] = ["push", "pop", "insert", "set", "unset", "join"];
/// Those that call a function.
pub(super) const TRAVERSALS: [&str; 5] = ["map", "filter", "reduce", "sort", "sort_by"];

impl Lowering<'_> {
    pub(super) fn list(&mut self, items: &[Item], id: ExprId) -> Node {
        let part = |this: &mut Self, part: &[Item]| match part {
            [item] if item.is_spread => this.spread("spread_items", item.value),
            _ => Node::list(part.iter().map(|item| this.value(item.value)).collect()),
        };
        if !items.iter().any(|item| item.is_spread) {
            return part(self, items);
        }
        let parts: Vec<_> = items
            .chunk_by(|a, b| !a.is_spread && !b.is_spread)
            .collect();
        let (mut steps, first) = (Steps::default(), part(self, parts[0]));
        let list = steps.keep(self.program, first);
        let next = (parts.get(1)).map(|next| next.iter().map(|item| item.value).collect());
        if items[0].is_spread && self.must_copy_before(next) {
            steps.push(self.join("list_concat", list, Node::list(Vec::new()), id));
        }
        for next in &parts[1..] {
            let more = part(self, next);
            steps.push(self.join("list_concat", list, more, id));
        }
        steps.ending_with(Node::get(list))
    }

    pub(super) fn object(&mut self, pairs: &[Pair], id: ExprId) -> Node {
        let is_spread = |pair: &Pair| matches!(pair, Pair::Spread(_));
        if !pairs.iter().any(is_spread) {
            return self.object_part(pairs, None, id);
        }
        let parts: Vec<_> = pairs
            .chunk_by(|a, b| !is_spread(a) && !is_spread(b))
            .collect();
        let (mut steps, first) = (Steps::default(), self.object_part(parts[0], None, id));
        let object = steps.keep(self.program, first);
        let mut uncopied = is_spread(&pairs[0]).then_some(object);
        let next = parts.get(1).map(|next| self.operands_of(next));
        if uncopied.is_some() && self.must_copy_before(next) {
            steps.push(self.copy_object(object, id));
            uncopied = None;
        }
        for next in &parts[1..] {
            let more = self.object_part(next, uncopied.take(), id);
            steps.push(self.join("map_merge", object, more, id));
        }
        steps.ending_with(Node::get(object))
    }

    fn spread(&mut self, check: &str, value: ExprId) -> Node {
        let operand = self.value(value);
        self.op(check, vec![operand], value)
    }

    /// Joins `more` to what `whole` holds once `more` has been evaluated.
    fn join(&mut self, joiner: &str, whole: Var, more: Node, id: ExprId) -> Node {
        let mut steps = Steps::default();
        let operands = Node::get_all(&[whole, steps.keep(self.program, more)]);
        steps.ending_with(Node::set(whole, self.op(joiner, operands, id)))
    }

    fn copy_object(&mut self, object: Var, id: ExprId) -> Node {
        let empty = self.program.object(Vec::new(), self.syntax.span(id));
        self.join("map_merge", object, empty, id)
    }

    /// Whether a leading spread must be copied at once: if nothing follows, or if the expressions
    /// of the `next` part may change it. Otherwise the copy waits, so that in `{...o, n: o.n + 1}`
    /// it comes after the last use of `o`.
    fn must_copy_before(&mut self, next: Option<Vec<ExprId>>) -> bool {
        let Some(mut pending) = next else {
            return true;
        };
        if !self.is_incremental && !self.bound.may_mutate {
            return false;
        }
        while let Some(id) = pending.pop() {
            match &self.syntax[id] {
                Expr::Lambda(..) => {}
                Expr::Assign(..) => return true,
                Expr::Call(..) => {
                    let acts = |name: &str| MUTATORS.contains(&name) || TRAVERSALS.contains(&name);
                    let Some(call) = self.as_built_in_call(id).filter(|call| !acts(&call.name))
                    else {
                        return true;
                    };
                    pending.extend(call.arguments.iter().map(|item| item.value));
                }
                // Going on into literals that ask the same would take quadratic time.
                Expr::Object(pairs) if pairs.iter().any(|it| matches!(it, Pair::Spread(_))) => {
                    return true;
                }
                Expr::List(items) if items.iter().any(|item| item.is_spread) => return true,
                other => pending.extend(other.parts()),
            }
        }
        false
    }

    /// The expressions of `pairs`. The call in a key `(e)` is left to [`Self::key`].
    fn operands_of(&self, pairs: &[Pair]) -> Vec<ExprId> {
        let operands = pairs.iter().flat_map(|pair| match *pair {
            Pair::Named(_, value) | Pair::Shorthand(_, value) | Pair::Spread(value) => vec![value],
            Pair::Computed(key, value) => vec![self.key_callee(key).unwrap_or(key), value],
        });
        operands.collect()
    }

    /// One spread, or pairs that are none. `uncopied` holds a spread whose copy has been put off.
    fn object_part(&mut self, pairs: &[Pair], uncopied: Option<Var>, id: ExprId) -> Node {
        if let [Pair::Spread(value)] = *pairs {
            return self.spread("spread_pairs", value);
        }
        let (mut names, span) = (FxHashSet::default(), self.syntax.span(id));
        let named = pairs.iter().map_while(|pair| match pair {
            Pair::Named(name, value) | Pair::Shorthand(name, value) if names.insert(name) => {
                Some((&**name, self.value(*value)))
            }
            _ => None,
        });
        let named: Vec<_> = named.collect();
        let (rest, start) = (&pairs[named.len()..], self.program.object(named, span));
        if rest.is_empty() {
            return start;
        }
        let mut steps = Steps::default();
        let object = steps.keep(self.program, start);
        for pair in rest {
            steps.push(match *pair {
                Pair::Named(ref name, value) | Pair::Shorthand(ref name, value) => {
                    Node::get(object).update(name, self.value(value)).at(span)
                }
                Pair::Computed(key, value) => {
                    let key = self.key(key, uncopied);
                    let operands = vec![Node::get(object), key, self.value(value)];
                    self.op("map_store", operands, id)
                }
                Pair::Spread(_) => unreachable!("a spread is a part of its own"),
            });
        }
        steps.ending_with(Node::get(object))
    }

    /// The `e` of a key `(e)`, which is called if it is a function.
    fn key_callee(&self, key: ExprId) -> Option<ExprId> {
        match &self.syntax[key] {
            Expr::Call(callee, arguments) if arguments.is_empty() => Some(*callee),
            _ => None,
        }
    }

    fn key(&mut self, id: ExprId, uncopied: Option<Var>) -> Node {
        let Some(callee) = self.key_callee(id) else {
            let value = self.value(id);
            return self.op("key", vec![value], id);
        };
        let (mut steps, callee) = (Steps::default(), self.value(callee));
        let callee = Node::get(steps.keep(self.program, callee));
        if let Some(object) = uncopied {
            let (is_called, copy) = (
                callee.clone().is(Kinds::FUNCTION),
                self.copy_object(object, id),
            );
            steps.push(Node::branch(is_called, copy, Node::nil()));
        }
        let call = Node::call_value(callee, Vec::new(), Some(self.prelude("uncalled")));
        steps.ending_with(self.op("key", vec![call.at(self.syntax.span(id))], id))
    }
}
