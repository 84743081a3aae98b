//! Moves the variables of a crowded scope into records.
//!
//! Every block notes the values that live through it, and every call that can fail lists those to
//! release. So thousands of locals that are alive together take quadratic time. As fields they are
//! a few values, and the statements that assign them can be [cut out](super::split).

use exprc_runtime::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Form, Node, Program, ShapeId, Var};

/// A scope is crowded if more of its variables than this are in use at one place.
const CROWD: usize = 200;
/// How many of the variables that its loops use stay in registers.
const KEPT: usize = 100;
/// The fields of one record. With its header, it fills a size class.
const FIELDS: usize = 1023;

/// Rewrites the crowded scopes of `top_level`, and of every function.
pub(crate) fn run(program: &mut Program, top_level: &mut Node) {
    let is_large = |node: &Node| matches!(&node.form, Form::Scope(vars) if vars.len() > CROWD);
    let found: Vec<_> = (program.functions.iter())
        .filter(|(_, function)| !function.library && function.body.walk().any(is_large))
        .map(|(func, _)| func)
        .collect();
    if found.is_empty() && !top_level.walk().any(is_large) {
        return;
    }
    let bodies = program.functions.values().map(|function| &function.body);
    let mut mover = Mover {
        shared: shared(bodies.chain([&*top_level])),
        fields: FxHashMap::default(),
        program,
    };
    mover.node(top_level);
    for func in found {
        let mut body = std::mem::replace(&mut mover.program.functions[func].body, Node::nil());
        mover.node(&mut body);
        mover.program.functions[func].body = body;
    }
}

fn mentioned(node: &Node) -> Option<Var> {
    match node.form {
        Form::Get(var) | Form::GetOr(var) | Form::Set(var) => Some(var),
        _ => None,
    }
}

/// The variables that more than one body declares or mentions. Closure conversion places those.
fn shared<'a>(bodies: impl Iterator<Item = &'a Node>) -> FxHashSet<Var> {
    let (mut homes, mut shared) = (FxHashMap::default(), FxHashSet::default());
    for (index, body) in bodies.enumerate() {
        for node in body.walk() {
            let declared = match &node.form {
                Form::Scope(vars) => &vars[..],
                _ => &[],
            };
            let vars = declared.iter().copied().chain(mentioned(node));
            shared.extend(vars.filter(|&var| *homes.entry(var).or_insert(index) != index));
        }
    }
    shared
}

/// Where a variable is mentioned, by the order of the mentions in its scope.
struct Extent {
    first: usize,
    last: usize,
    is_in_loop: bool,
}

#[derive(Default)]
struct Extents {
    of: FxHashMap<Var, Extent>,
    mentions: usize,
}

impl Extents {
    fn add(&mut self, node: &Node, is_in_loop: bool) {
        if let Some(var) = mentioned(node) {
            self.mentions += 1;
            let extent = self.of.entry(var).or_insert(Extent {
                first: self.mentions,
                last: 0,
                is_in_loop,
            });
            extent.last = self.mentions;
            extent.is_in_loop |= is_in_loop;
        }
        let is_in_loop = is_in_loop || matches!(node.form, Form::Loop);
        for child in &node.children {
            deeper(|| self.add(child, is_in_loop));
        }
    }

    /// The most of these variables whose extents share a place.
    fn overlap(&self, vars: &[Var]) -> usize {
        let mut changes = vec![0; self.mentions + 2];
        for extent in vars.iter().map(|var| &self.of[var]) {
            changes[extent.first] += 1;
            changes[extent.last + 1] -= 1;
        }
        let counts = changes.into_iter().scan(0, |count, change: isize| {
            *count += change;
            Some(*count as usize)
        });
        counts.max().unwrap_or(0)
    }
}

struct Mover<'a> {
    program: &'a mut Program,
    shared: FxHashSet<Var>,
    /// For each variable that has moved: the one that holds its record, and its place there.
    fields: FxHashMap<Var, (Var, ShapeId, u32)>,
}

impl Mover<'_> {
    fn node(&mut self, node: &mut Node) {
        if let Form::Scope(vars) = &mut node.form
            && vars.len() > CROWD
        {
            self.scope(vars, &mut node.children[0]);
        }
        for child in &mut node.children {
            deeper(|| self.node(child));
        }
        let field = mentioned(node).and_then(|var| self.fields.get(&var));
        let Some(&(frame, shape, index)) = field else {
            return;
        };
        let held = Node::get(frame).field(shape, index);
        let mut moved = match (&node.form, node.children.pop()) {
            (Form::Set(_), Some(value)) => Node::get(frame).set_field(shape, index, value),
            (_, Some(fallback)) => self.program.bind(held, |_, it| Node::get_or(it, fallback)),
            (_, None) => held,
        };
        moved.span = node.span;
        *node = moved;
    }

    /// If the scope is crowded, makes it start by making the records.
    fn scope(&mut self, vars: &mut Vec<Var>, body: &mut Node) {
        let mut extents = Extents::default();
        extents.add(body, false);
        let mut moving = vars.clone();
        moving.retain(|var| extents.of.contains_key(var) && !self.shared.contains(var));
        if extents.overlap(&moving) <= CROWD {
            return;
        }
        let mut kept = 0..KEPT;
        moving.retain(|var| !extents.of[var].is_in_loop || kept.next().is_none());
        let mut steps = Vec::new();
        for group in moving.chunks(FIELDS) {
            let names = vec![String::new(); group.len()];
            let (frame, shape) = (
                self.program.local(""),
                self.program.shape("frame", names, 0),
            );
            let places = (0..).map(|index| (frame, shape, index));
            self.fields.extend(group.iter().copied().zip(places));
            let record = Node::record(shape, group.iter().map(|_| Node::unset()).collect());
            steps.push(Node::set(frame, record));
            vars.push(frame);
        }
        vars.retain(|var| !self.fields.contains_key(var));
        steps.push(std::mem::replace(body, Node::nil()));
        *body = Node::seq(steps);
    }
}
