//! Closure conversion: which variables each function captures, and how each variable is stored.
//!
//! A function takes what it captures as leading parameters, and its closure is a record of those
//! values. A captured variable that can still change lives in a *cell*, a record of one field.
//!
//! A variable whose only assignment is a function literal does not hold the closure, which would
//! then own itself if it were recursive. It holds a mark that says "assigned", and each read makes
//! the closure afresh; a call through it is direct, and makes none.

use std::collections::BTreeSet;

use exprc_runtime::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Form, FuncId, Node, Program, Storage, Var};

/// What each reachable function captures, in a fixed order.
pub(super) type Captures = FxHashMap<FuncId, Vec<Var>>;

/// Analyses the functions that `roots` reach. What it decides about variables goes into the
/// program, because a closure may outlive the code that declared them. With `incremental`, globals
/// are taken to be assigned elsewhere too.
pub(super) fn convert(program: &mut Program, roots: &[FuncId], incremental: bool) -> Captures {
    let survey = Survey::of(program, roots);
    survey.find_function_variables(program, roots[0], incremental);
    let captures = survey.captures(program);
    survey.choose_storage(program, &captures);
    captures
        .into_iter()
        .map(|(func, vars)| (func, vars.into_iter().collect()))
        .collect()
}

/// A moment in a function's body, counted in order of evaluation.
type Time = u32;

#[derive(Default)]
struct FunctionFacts {
    uses: BTreeSet<Var>,
    calls: Vec<(Time, FuncId)>,
    closures: Vec<(Time, FuncId)>,
    /// The variables whose value it takes, which for a function variable is a mention too.
    reads: Vec<(Time, Var)>,
}

#[derive(Default)]
struct VariableFacts {
    owner: Option<FuncId>,
    is_param: bool,
    /// The nesting at its declaration.
    declared: Nesting,
    assignments: usize,
    first: Option<Assignment>,
    read_before_assignment: bool,
}

struct Assignment {
    by: FuncId,
    time: Time,
    nesting: Nesting,
    literal: Option<FuncId>,
}

/// What lies around a node, within its function.
#[derive(Clone, Copy, Default)]
struct Nesting {
    loops: u32,
    /// Forms that may skip their contents, loops included.
    detours: u32,
    /// The innermost scope, as an index of [`Survey::scopes`].
    scope: Option<usize>,
}

#[derive(Default)]
struct Survey {
    functions: FxHashMap<FuncId, FunctionFacts>,
    variables: FxHashMap<Var, VariableFacts>,
    /// Each scope's variables, and the scope around it.
    scopes: Vec<(Vec<Var>, Option<usize>)>,
    closures_made: FxHashMap<FuncId, usize>,
    pending: Vec<FuncId>,
    time: Time,
}

impl Survey {
    fn of(program: &Program, roots: &[FuncId]) -> Self {
        let mut survey = Self {
            pending: roots.to_vec(),
            ..Self::default()
        };
        while let Some(func) = survey.pending.pop() {
            if survey.functions.contains_key(&func) {
                continue;
            }
            let function = &program.functions[func];
            for &param in &function.params {
                let facts = survey.variables.entry(param).or_default();
                (facts.owner, facts.is_param) = (Some(func), true);
            }
            let mut walk = Walk {
                survey: &mut survey,
                program,
                func,
                facts: Default::default(),
            };
            walk.node(&function.body, Nesting::default(), true);
            let facts = walk.facts;
            survey.pending.extend(
                facts
                    .calls
                    .iter()
                    .chain(&facts.closures)
                    .map(|(_, func)| func),
            );
            // In a session, the function that assigned a function variable may be long gone.
            survey.pending.extend(
                facts
                    .uses
                    .iter()
                    .filter_map(|&v| program.variables[v].function),
            );
            survey.functions.insert(func, facts);
        }
        survey
    }

    /// The variable's only assignment, if that runs at most once for each time it is declared.
    fn only_assignment(&self, var: Var, owner: FuncId) -> Option<&Assignment> {
        let facts = &self.variables[&var];
        let first = facts
            .first
            .as_ref()
            .filter(|_| facts.assignments == 1 && !facts.is_param)?;
        (first.by == owner && first.nesting.loops == facts.declared.loops).then_some(first)
    }

    fn find_function_variables(&self, program: &mut Program, top_level: FuncId, incremental: bool) {
        let mut shared = FxHashSet::default();
        for (&func, facts) in &self.functions {
            let foreign = |var: &&Var| self.variables[*var].owner != Some(func);
            shared.extend(facts.uses.iter().filter(foreign).copied());
        }
        for (&var, facts) in &self.variables {
            let owner = match program.variables[var]
                .global
                .map(|global| &program.globals[global])
            {
                Some(global) if incremental || global.starts_nil || global.supplied.is_some() => {
                    continue;
                }
                Some(_) => Some(top_level),
                None => facts.owner.filter(|_| shared.contains(&var)),
            };
            let Some(assignment) = owner.and_then(|owner| self.only_assignment(var, owner)) else {
                continue;
            };
            // What the literal captures must be in scope wherever the variable is.
            let scopes = std::iter::successors(assignment.nesting.scope, |&at| self.scopes[at].1);
            let mut inner = scopes.take_while(|&at| Some(at) != facts.declared.scope);
            let movable = inner.all(|at| !self.scopes[at].0.iter().any(|v| shared.contains(v)));
            let is_own =
                |func: &FuncId| self.closures_made[func] == 1 && !program.functions[*func].library;
            if let Some(func) = assignment.literal.filter(|func| movable && is_own(func)) {
                program.variables[var].function = Some(func);
                program.functions[func].variable = Some(var);
            }
        }
    }

    /// The functions that `func` mentions, by name or through a function variable.
    fn mentions(&self, program: &Program, func: FuncId) -> impl Iterator<Item = (Time, FuncId)> {
        let facts = &self.functions[&func];
        let through = |&(time, var): &(Time, Var)| Some((time, program.variables[var].function?));
        // The literal of a function variable makes no closure where it stands.
        let is_made = |(_, func): &(Time, FuncId)| program.functions[*func].variable.is_none();
        let literals = facts.closures.iter().copied().filter(is_made);
        facts
            .calls
            .iter()
            .copied()
            .chain(literals)
            .chain(facts.reads.iter().filter_map(through))
    }

    fn captures(&self, program: &Program) -> FxHashMap<FuncId, BTreeSet<Var>> {
        let mut mentioned_by = FxHashMap::<FuncId, BTreeSet<FuncId>>::default();
        let mut captures = FxHashMap::default();
        let mut pending = Vec::new();
        for (&func, facts) in &self.functions {
            for (_, mentioned) in self.mentions(program, func) {
                mentioned_by.entry(mentioned).or_default().insert(func);
            }
            // The mark of a function with identity is a fresh record, and so is that identity.
            let function = &program.functions[func];
            let identity = function.variable.filter(|_| function.has_identity);
            pending.extend(
                facts
                    .uses
                    .iter()
                    .copied()
                    .chain(identity)
                    .map(|var| (func, program.holder(var))),
            );
            captures.insert(func, BTreeSet::new());
        }
        while let Some((func, var)) = pending.pop() {
            let is_own = self
                .variables
                .get(&var)
                .is_some_and(|facts| facts.owner == Some(func));
            let is_global = program.variables[var].global.is_some();
            if !is_own && !is_global && captures.entry(func).or_default().insert(var) {
                let outer = mentioned_by.get(&func).into_iter().flatten();
                pending.extend(outer.map(|&outer| (outer, var)));
            }
        }
        captures
    }

    fn choose_storage(&self, program: &mut Program, captures: &FxHashMap<FuncId, BTreeSet<Var>>) {
        let mut first_captured = FxHashMap::<Var, Time>::default();
        for &func in self.functions.keys() {
            for (time, mentioned) in self.mentions(program, func) {
                let own = |var: &&Var| {
                    self.variables
                        .get(*var)
                        .is_some_and(|v| v.owner == Some(func))
                };
                for &var in captures[&mentioned].iter().filter(own) {
                    let first = first_captured.entry(var).or_insert(time);
                    *first = time.min(*first);
                }
            }
        }
        for (var, captured) in first_captured {
            let facts = &self.variables[&var];
            let Some(owner) = facts.owner else { continue };
            let early = |first: &&Assignment| first.by == owner && first.time < captured;
            let certain = |first: &Assignment| first.nesting.detours == facts.declared.detours;
            program.variables[var].storage = if facts.assignments == 0
                || self.only_assignment(var, owner).filter(early).is_some()
            {
                Storage::Value
            } else if facts.first.as_ref().filter(early).is_some_and(certain)
                && !facts.is_param
                && !facts.read_before_assignment
            {
                Storage::LateCell
            } else {
                Storage::Cell
            };
        }
    }
}

/// Surveys one function.
struct Walk<'a> {
    survey: &'a mut Survey,
    program: &'a Program,
    func: FuncId,
    facts: FunctionFacts,
}

impl Walk<'_> {
    fn now(&mut self) -> Time {
        self.survey.time += 1;
        self.survey.time
    }

    fn variable(&mut self, var: Var) -> &mut VariableFacts {
        self.facts.uses.insert(var);
        self.survey.variables.entry(var).or_default()
    }

    fn read(&mut self, var: Var) {
        let facts = self.variable(var);
        facts.read_before_assignment |= facts.assignments == 0;
        let time = self.now();
        self.facts.reads.push((time, var));
    }

    fn node(&mut self, node: &Node, outer: Nesting, is_used: bool) {
        let mut nesting = outer;
        match &node.form {
            Form::Set(var) => return self.assignment(*var, &node.children[0], nesting, is_used),
            Form::Get(var) | Form::GetOr(var) => self.read(*var),
            Form::Loop => nesting.loops += 1,
            Form::Scope(vars) => {
                self.survey.scopes.push((vars.clone(), nesting.scope));
                nesting.scope = Some(self.survey.scopes.len() - 1);
                for &var in vars {
                    let facts = self.survey.variables.entry(var).or_default();
                    (facts.owner, facts.declared) = (Some(self.func), nesting);
                }
            }
            _ => {}
        }
        if matches!(
            node.form,
            Form::If | Form::Loop | Form::Block(_) | Form::GetOr(_)
        ) {
            nesting.detours += 1;
        }
        for (index, child) in node.children.iter().enumerate() {
            let is_used = match node.form {
                Form::Seq => is_used && index + 1 == node.children.len(),
                Form::Scope(_) => is_used,
                _ => true,
            };
            deeper(|| self.node(child, nesting, is_used));
        }
        let time = self.now();
        match node.form {
            Form::Call { func, .. }
            | Form::CallValue {
                otherwise: Some(func),
                ..
            } => {
                self.facts.calls.push((time, func));
            }
            Form::Closure(func) => {
                *self.survey.closures_made.entry(func).or_default() += 1;
                self.facts.closures.push((time, func));
            }
            Form::NewRecord(shape) => self.survey.pending.extend(self.program.shapes[shape].text),
            _ => {}
        }
    }

    fn assignment(&mut self, var: Var, value: &Node, nesting: Nesting, is_used: bool) {
        let literal = match value.form {
            Form::Closure(func) => Some(func),
            _ => None,
        };
        deeper(|| self.node(value, nesting, true));
        let (by, time) = (self.func, self.now());
        let facts = self.variable(var);
        facts.assignments += 1;
        facts.first.get_or_insert(Assignment {
            by,
            time,
            nesting,
            literal,
        });
        if is_used {
            self.read(var);
        }
    }
}
