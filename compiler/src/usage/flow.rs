//! A flow- and context-insensitive data-flow analysis of the core tree. It finds which of a
//! formula's variables may reach each operand, and notes what the operation needs there.

use exprc_runtime::host::Data;
use exprc_runtime::{Kinds, deeper};
use rustc_hash::FxHashMap;

use super::{Evidence, Need, Role, Yields};
use crate::tree::{Arity, Const, Form, FuncId, Label, Node, Program, Test, Var};

/// What an expression may evaluate to. A list is merged with its items.
#[derive(Clone, Default)]
struct Flow {
    /// The formula's variables that it may be, unchanged.
    variables: Vec<usize>,
    /// The types that it is known to take. `FLOAT` stands for all numbers and booleans.
    kinds: Kinds,
    /// Whether it may also have a type that is not known.
    is_unknown: bool,
    literals: Vec<Data>,
    functions: Vec<FuncId>,
    /// For a condition: the variables whose truth it is.
    truth_of: Vec<usize>,
}

/// Where flows meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Variable(Var),
    Result(FuncId),
    Block(Label),
}

struct Analysis<'a> {
    program: &'a Program,
    role_of: fn(&str) -> Option<Role>,
    is_text: &'a [bool],
    slots: FxHashMap<Slot, Flow>,
    has_changed: bool,
    function: Option<FuncId>,
    evidence: Vec<Evidence>,
    /// How often a variable has been tested for nil.
    nil_tests: usize,
}

/// The uses of the program's first globals, one for each of `is_text`.
pub(super) fn evidence(
    program: &Program,
    top_level: &Node,
    role_of: fn(&str) -> Option<Role>,
    is_text: &[bool],
) -> Vec<Evidence> {
    let mut analysis = Analysis {
        program,
        role_of,
        is_text,
        slots: FxHashMap::default(),
        has_changed: true,
        function: None,
        evidence: Vec::new(),
        nil_tests: 0,
    };
    // Only the last iteration has seen every flow, so the evidence of the others is dropped.
    while std::mem::take(&mut analysis.has_changed) {
        analysis.evidence = vec![Evidence::default(); is_text.len()];
        analysis.function = None;
        analysis.visit(top_level);
        let functions = program.functions.occupied();
        for func in functions.filter(|&func| !program.functions[func].library) {
            analysis.function = Some(func);
            let result = analysis.visit(&program.functions[func].body);
            analysis.store(Slot::Result(func), &result);
        }
    }
    analysis.evidence
}

/// Adds what `set` lacks, and tells whether there was any.
fn extend<T: Clone + PartialEq>(set: &mut Vec<T>, more: &[T]) -> bool {
    let known = set.len();
    for item in more {
        if !set.contains(item) {
            set.push(item.clone());
        }
    }
    set.len() > known
}

impl Flow {
    fn of(kinds: Kinds) -> Self {
        Self {
            kinds,
            ..Self::default()
        }
    }

    fn unknown() -> Self {
        Self {
            is_unknown: true,
            ..Self::default()
        }
    }

    fn literal(text: Data) -> Self {
        Self {
            literals: vec![text],
            ..Self::of(Kinds::STR)
        }
    }

    /// Whether nothing has flowed here yet.
    fn is_bottom(&self) -> bool {
        self.kinds.is_never() && !self.is_unknown
    }

    fn is_text(&self) -> bool {
        self.kinds - Kinds::NIL == Kinds::STR && !self.is_unknown
    }

    fn is_list(&self) -> bool {
        self.kinds.meets(Kinds::LIST)
    }

    fn is_nil(&self) -> bool {
        self.kinds == Kinds::NIL && !self.is_unknown
    }

    fn items(&self) -> Self {
        Self {
            kinds: self.kinds - Kinds::LIST,
            ..self.clone()
        }
    }

    /// Tells whether it grew.
    fn join(&mut self, other: &Self) -> bool {
        let before = (self.kinds, self.is_unknown);
        self.kinds |= other.kinds;
        self.is_unknown |= other.is_unknown;
        (before != (self.kinds, self.is_unknown))
            | extend(&mut self.variables, &other.variables)
            | extend(&mut self.literals, &other.literals)
            | extend(&mut self.functions, &other.functions)
    }

    fn or(mut self, other: &Self) -> Self {
        self.join(other);
        self
    }
}

impl Analysis<'_> {
    fn note(&mut self, flow: &Flow, need: Need) {
        let is_merged = flow.variables.len() > 1 || !flow.kinds.is_never();
        let need = match need {
            // What takes the length of a list, say, tells nothing of its items.
            Need::Text if flow.is_list() => Need::Number,
            // The string that is needed may be one of the other values.
            Need::Text if is_merged => Need::LikelyText,
            _ => need,
        };
        // `isnum(x) ? x : 0` covers a missing value too.
        if need == Need::TypeTested {
            self.note(flow, Need::Optional);
        }
        for &variable in &flow.variables {
            extend(&mut self.evidence[variable].needs, &[need]);
            self.nil_tests += usize::from(need == Need::Optional);
        }
    }

    fn load(&self, slot: Slot) -> Flow {
        self.slots.get(&slot).cloned().unwrap_or_default()
    }

    fn store(&mut self, slot: Slot, flow: &Flow) {
        self.has_changed |= self.slots.entry(slot).or_default().join(flow);
    }

    /// The position of `var` among the formula's variables.
    fn position(&self, var: Var) -> Option<usize> {
        let index = self.program.variables[var].global?.as_u32() as usize;
        (index < self.is_text.len()).then_some(index)
    }

    fn read(&self, var: Var) -> Flow {
        let global = self.program.variables[var].global;
        let supplied = global.and_then(|global| self.program.globals[global].supplied);
        let first = match (self.position(var), supplied) {
            (Some(index), _) => Flow {
                variables: vec![index],
                ..match self.is_text[index] {
                    true => Flow::of(Kinds::STR),
                    false => Flow::unknown(),
                }
            },
            (None, Some(Kinds::STR)) => Flow::of(Kinds::STR),
            (None, Some(Kinds::FLOAT | Kinds::INT)) => Flow::of(Kinds::FLOAT),
            (None, Some(_)) => Flow::unknown(),
            (None, None) => Flow::default(),
        };
        first.or(&self.load(Slot::Variable(var)))
    }

    fn visit(&mut self, node: &Node) -> Flow {
        if let Form::If = node.form {
            return deeper(|| self.branch(&node.children));
        }
        let mut operands: Vec<_> =
            deeper(|| node.children.iter().map(|it| self.visit(it)).collect());
        match &node.form {
            Form::Const(Const::Str(text)) => Flow::literal(Data::String(text.to_string())),
            Form::Const(Const::Char(character)) => Flow::literal(Data::Char(*character)),
            Form::Const(Const::Nil | Const::Unset) => Flow::of(Kinds::NIL),
            Form::Const(_) | Form::Prim(_) => self.calculation(&operands, Kinds::FLOAT),
            &Form::Get(var) => self.read(var),
            &Form::GetOr(var) if self.position(var).is_some() => self.read(var),
            &Form::GetOr(var) => self.read(var).or(&operands[0]),
            &Form::Set(var) => {
                self.store(Slot::Variable(var), &operands[0]);
                operands.remove(0)
            }
            Form::Scope(_) | Form::Seq | Form::Cold | Form::As(_) => {
                operands.pop().unwrap_or_default()
            }
            &Form::Block(label) => self.load(Slot::Block(label)).or(&operands[0]),
            &Form::Exit(label) => {
                self.store(Slot::Block(label), &operands[0]);
                Flow::default()
            }
            Form::Return => {
                if let Some(func) = self.function {
                    self.store(Slot::Result(func), &operands[0]);
                }
                Flow::default()
            }
            Form::Loop | Form::Unreachable => Flow::default(),
            &Form::Closure(func) => Flow {
                functions: vec![func],
                ..Flow::of(Kinds::FUNCTION)
            },
            &Form::Call { func, .. } => self.call(func, &operands),
            Form::CallValue { .. } => self.call_value(&operands[0], &operands[1..]),
            Form::Builtin(builtin) => self.operation(builtin.name, &operands, builtin.result),
            Form::Is(test) => {
                if *test == Test::Kinds(Kinds::STR) {
                    self.note(&operands[0], Need::TypeTested);
                }
                Flow::of(Kinds::FLOAT)
            }
            // An item of nested lists could not be told from a list of items.
            Form::NewList if operands.iter().any(Flow::is_list) => {
                self.calculation(&operands, Kinds::LIST);
                Flow::of(Kinds::LIST).or(&Flow::unknown())
            }
            Form::NewList => operands.iter().fold(Flow::of(Kinds::LIST), Flow::or),
            _ => self.calculation(&operands, Kinds::FLOAT),
        }
    }

    fn branch(&mut self, children: &[Node]) -> Flow {
        let [condition, then, otherwise] = children else {
            unreachable!("a branch has three children");
        };
        // A fast path means the same as the definition beside it.
        if let Form::Optimising = condition.form {
            return self.visit(otherwise);
        }
        let tests_before = self.nil_tests;
        let tested = Flow {
            variables: self.visit(condition).truth_of,
            ..Flow::default()
        };
        let tests_for_nil = self.nil_tests > tests_before;
        let (then, otherwise) = (self.visit(then), self.visit(otherwise));
        // `x ? x : 0` and `x || 0` are defaults too.
        let is_default = (tested.variables.iter()).any(|it| then.variables.contains(it));
        if is_default {
            self.note(&tested, Need::Optional);
            if otherwise.is_text() {
                self.note(&tested, Need::Joined);
            }
        }
        let result = then.or(&otherwise);
        if is_default || tests_for_nil {
            self.note(&result, Need::Fallback);
        }
        result
    }

    fn call_value(&mut self, callee: &Flow, arguments: &[Flow]) -> Flow {
        if callee.functions.is_empty() {
            self.calculation(arguments, Kinds::FLOAT);
            return Flow::default();
        }
        let results = (callee.functions.iter()).map(|&func| self.call(func, arguments));
        results.fold(Flow::default(), |all, one| all.or(&one))
    }

    fn call(&mut self, func: FuncId, arguments: &[Flow]) -> Flow {
        let function = &self.program.functions[func];
        if function.library {
            return self.operation(&function.name, arguments, Kinds::FLOAT);
        }
        if function.arity == Arity::Rest || arguments.len() != function.params.len() {
            self.calculation(arguments, Kinds::FLOAT);
        }
        for (&param, argument) in function.params.iter().zip(arguments) {
            self.store(Slot::Variable(param), argument);
        }
        self.load(Slot::Result(func))
    }

    /// An operation without a role, whose declared result has the kinds `result`.
    fn calculation(&mut self, operands: &[Flow], result: Kinds) -> Flow {
        for operand in operands {
            self.note(operand, Need::Number);
            // A callback's result goes where we cannot follow it.
            for &func in &operand.functions {
                self.note(&self.load(Slot::Result(func)), Need::Number);
            }
        }
        Flow::of(match result {
            Kinds::STR => Kinds::STR,
            _ => Kinds::FLOAT,
        })
    }

    fn operation(&mut self, name: &str, operands: &[Flow], result: Kinds) -> Flow {
        match ((self.role_of)(name), operands) {
            (Some(Role::Equality), [a, b, ..]) => self.equality(a, b),
            (Some(Role::Order), [a, b, ..]) if a.is_text() || b.is_text() => {
                self.note(&a.clone().or(b), Need::LikelyText);
                Flow::of(Kinds::FLOAT)
            }
            (Some(Role::Sum), [a, b]) if a.is_text() || b.is_text() => self.joined(operands),
            // To say "a number" now would stick, though the other side may yet prove to be text.
            (Some(Role::Sum), [a, b]) if a.is_bottom() || b.is_bottom() => {
                self.calculation(operands, result);
                Flow::default()
            }
            (Some(Role::Default), [value, fallback]) => {
                self.note(value, Need::Optional);
                self.note(fallback, Need::Fallback);
                value.clone().or(fallback)
            }
            (Some(Role::Search), [list, wanted, rest @ ..]) if list.is_list() => {
                self.calculation(rest, result);
                self.equality(&list.items(), wanted)
            }
            (Some(Role::Search), [text, wanted, rest @ ..]) => {
                self.note(text, Need::Text);
                let is_string = text.is_text() || !text.variables.is_empty();
                self.note(wanted, if is_string { Need::Text } else { Need::Either });
                self.calculation(rest, Kinds::FLOAT)
            }
            (Some(Role::Join), [_, rest @ ..]) if !rest.iter().any(Flow::is_list) => {
                self.joined(operands)
            }
            (Some(Role::LookUp { container, key }), _) if operands.len() >= 2 => {
                self.calculation(&operands[2..], result);
                self.look_up(&operands[container], &operands[key])
            }
            (Some(Role::Item), [list]) if list.is_list() => list.items(),
            (Some(Role::Checked), [collection, ..]) => {
                self.note(collection, Need::Text);
                collection.clone()
            }
            (Some(Role::Function(needs, yields)), _) => self.function(needs, yields, operands),
            _ => self.calculation(operands, result),
        }
    }

    fn joined(&mut self, operands: &[Flow]) -> Flow {
        operands.iter().for_each(|it| self.note(it, Need::Joined));
        Flow::of(Kinds::STR)
    }

    fn equality(&mut self, a: &Flow, b: &Flow) -> Flow {
        for (one, other) in [(a, b), (b, a)] {
            for &variable in &one.variables {
                extend(&mut self.evidence[variable].compared_with, &other.literals);
            }
            let need = match () {
                () if other.is_nil() => Need::Optional,
                // That asks whether it is empty, which is also asked of a number.
                () if other.literals == [Data::String(String::new())] => continue,
                () if other.is_text() => Need::LikelyText,
                () if other.kinds.meets(Kinds::FLOAT) => Need::Number,
                () => Need::Either,
            };
            self.note(one, need);
        }
        Flow::of(Kinds::FLOAT)
    }

    fn look_up(&mut self, container: &Flow, key: &Flow) -> Flow {
        if container.is_list() {
            self.note(key, Need::Number);
            return container.items();
        }
        if container.is_text() || !container.variables.is_empty() {
            self.note(container, Need::Text);
            self.note(key, Need::Number);
            return Flow::of(Kinds::STR);
        }
        self.note(key, Need::Either);
        Flow::unknown()
    }

    fn function(&mut self, needs: &[Need], yields: Yields, operands: &[Flow]) -> Flow {
        for (index, operand) in operands.iter().enumerate() {
            self.note(operand, needs[index.min(needs.len() - 1)]);
        }
        match (yields, operands) {
            // `branch` wants to know which variables its condition is the truth of.
            (Yields::Number, [tested]) if needs == [Need::Truth] => Flow {
                truth_of: tested.variables.clone(),
                ..Flow::of(Kinds::FLOAT)
            },
            (Yields::Number, _) => Flow::of(Kinds::FLOAT),
            (Yields::Part, [list, ..]) if list.is_list() => list.clone(),
            (Yields::Text | Yields::Part, _) => Flow::of(Kinds::STR),
            (Yields::Texts, _) => Flow::of(Kinds::LIST | Kinds::STR),
        }
    }
}
