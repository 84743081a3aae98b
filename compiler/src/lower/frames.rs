//! Moves the variables of a crowded scope into records.
//!
//! Every block notes the values that live through it, every call that can fail lists those to
//! release, and a closure passes on all that it captures. So thousands of locals that are alive
//! together take quadratic time. As fields they are a few values, and the statements that assign
//! them can be [cut out](super::split).
//!
//! The variables that closures share get records of their own, because a closure that is stored in
//! a record that it has captured is a cycle, and stays until the run ends.

use exprc_runtime::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Form, Node, Program, Steps, Storage, Var};

/// A scope is crowded if more of its variables than this are in use at one place.
const CROWD: usize = 200;
/// How many of the variables that its loops use stay in registers.
const KEPT: usize = 100;
/// The fields of one record. With its header, it fills a size class.
const FIELDS: usize = 1023;

/// Deals with the crowded scopes of `top_level`, and of every function that is new.
pub(crate) fn run(program: &mut Program, top_level: &mut Node) {
    let new: Vec<_> = (program.functions.iter())
        .filter(|(_, function)| !function.library && !function.has_frames)
        .map(|(func, _)| func)
        .collect();
    let mut crowded = Vec::new();
    for &func in &new {
        let function = &mut program.functions[func];
        function.has_frames = true;
        if function.body.walk().any(may_be_crowded) {
            crowded.push(func);
        }
    }
    if crowded.is_empty() && !top_level.walk().any(may_be_crowded) {
        return;
    }
    let bodies = new.iter().map(|&func| &program.functions[func].body);
    let mut mover = Mover {
        shared: shared(bodies.chain([&*top_level])),
        program,
    };
    mover.node(top_level);
    for func in crowded {
        let mut body = std::mem::replace(&mut mover.program.functions[func].body, Node::nil());
        mover.node(&mut body);
        mover.program.functions[func].body = body;
    }
}

fn may_be_crowded(node: &Node) -> bool {
    matches!(&node.form, Form::Scope(vars) if vars.len() > CROWD) || has_many_operands(node)
}

/// Whether it calls a built-in with a crowd of values, which all wait for the last. A function
/// would gain nothing: its parameters are alive together in any case.
fn has_many_operands(node: &Node) -> bool {
    let computed = node.children.iter().filter(|it| !is_constant(it));
    matches!(node.form, Form::Builtin(_)) && computed.count() > CROWD
}

fn is_constant(node: &Node) -> bool {
    matches!(node.form, Form::Const(_))
}

fn mentioned(node: &Node) -> Option<Var> {
    match node.form {
        Form::Get(var) | Form::GetOr(var) | Form::Set(var) => Some(var),
        _ => None,
    }
}

/// The variables that more than one body declares or mentions.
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
}

impl Mover<'_> {
    fn node(&mut self, node: &mut Node) {
        for child in &mut node.children {
            deeper(|| self.node(child));
        }
        if has_many_operands(node) {
            self.name_operands(node);
        }
        if let Form::Scope(vars) = &mut node.form
            && vars.len() > CROWD
        {
            self.scope(vars, &mut node.children[0]);
        }
    }

    /// Makes the node a scope, in which its operands wait as variables.
    fn name_operands(&mut self, node: &mut Node) {
        let (mut steps, span) = (Steps::default(), node.span);
        for operand in node.children.iter_mut().filter(|it| !is_constant(it)) {
            let value = std::mem::replace(operand, Node::nil());
            *operand = Node::get(steps.keep(self.program, value));
        }
        *node = steps.ending_with(std::mem::replace(node, Node::nil()));
        node.span = span;
    }

    /// If the scope is crowded, makes it start by making the records.
    fn scope(&mut self, vars: &mut Vec<Var>, body: &mut Node) {
        let (shared, own): (Vec<_>, _) = vars.iter().partition(|var| self.shared.contains(var));
        let shared = if shared.len() > CROWD {
            &shared
        } else {
            &[][..]
        };
        let own = crowd(own, body);
        let mut steps = Vec::new();
        for group in shared.chunks(FIELDS).chain(own.chunks(FIELDS)) {
            let names = vec![String::new(); group.len()];
            let shape = self.program.shape("frame", names, 0);
            let frame = self.program.local("");
            for (index, &var) in (0..).zip(group) {
                self.program.variables[var].storage = Storage::Field(frame, shape, index);
            }
            let record = Node::record(shape, group.iter().map(|_| Node::unset()).collect());
            steps.push(Node::set(frame, record));
            vars.push(frame);
        }
        steps.push(std::mem::replace(body, Node::nil()));
        *body = Node::seq(steps);
    }
}

/// Those of `vars`, which only `body` mentions, that must move: none, unless they are a crowd.
fn crowd(mut vars: Vec<Var>, body: &Node) -> Vec<Var> {
    let mut extents = Extents::default();
    extents.add(body, false);
    vars.retain(|var| extents.of.contains_key(var));
    if extents.overlap(&vars) <= CROWD {
        return Vec::new();
    }
    let mut kept = 0..KEPT;
    vars.retain(|var| !extents.of[var].is_in_loop || kept.next().is_none());
    vars
}
