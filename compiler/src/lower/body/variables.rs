//! Variables: in slots, in cells that closures share, in records, or global.

use exprc_runtime::Kinds;
use exprc_runtime::source::Span;

use super::Body;
use crate::ir::{Const, Location, Op, Test, Value};
use crate::tree::{Detail, FuncId, Node, Storage, Var};

impl Body<'_, '_> {
    /// Gives a variable's slot its value or its cell.
    pub(super) fn bind(&mut self, var: Var, value: Value) {
        let slots = &mut self.builder.function.slots;
        let slot = *self
            .slots
            .entry(var)
            .or_insert_with(|| slots.push(Kinds::ALL));
        self.builder.set(slot, value);
    }

    pub(super) fn bound(&mut self, var: Var) -> Value {
        let Some(&slot) = self.slots.get(&var) else {
            panic!(
                "`{}` is used outside its scope",
                self.lowering.program.variables[var].name
            )
        };
        self.builder.get(slot)
    }

    pub(super) fn bind_cell(&mut self, var: Var, value: Value) {
        let shape = self.lowering.cell_shape();
        let cell = self
            .builder
            .push(Op::NewRecord(shape), &[value], Kinds::RECORD);
        self.bind(var, cell);
    }

    pub(super) fn declare(&mut self, var: Var, value: Value) {
        match self.lowering.program.variables[var].storage {
            Storage::Value => self.bind(var, value),
            Storage::Cell => self.bind_cell(var, value),
            Storage::LateCell => {
                self.bind(var, value);
                self.without_cell.insert(var);
            }
            // Its record is made with every field unset.
            Storage::Field(..) => {}
        }
    }

    /// Where a variable is, with the operands of that place, unless it is in its slot.
    pub(super) fn location(&mut self, var: Var) -> Option<(Location, Vec<Value>)> {
        let variable = &self.lowering.program.variables[var];
        match (variable.global, variable.storage) {
            (Some(global), _) => Some((Location::Global(global), Vec::new())),
            (None, Storage::Value) => None,
            (None, Storage::Field(frame, shape, index)) => {
                Some((Location::Field(shape, index), vec![self.bound(frame)]))
            }
            (None, Storage::Cell | Storage::LateCell) => Some((
                Location::Field(self.lowering.cell_shape(), 0),
                vec![self.bound(var)],
            )),
        }
    }

    /// What a variable holds: for a function variable, its mark.
    pub(super) fn held(&mut self, var: Var) -> Value {
        match self.location(var) {
            Some((location, args)) => self.builder.load(location, &args),
            None => self.bound(var),
        }
    }

    pub(super) fn write(&mut self, var: Var, value: Value) {
        if self.without_cell.remove(&var) {
            return self.bind_cell(var, value);
        }
        match self.location(var) {
            Some((location, args)) => {
                self.builder
                    .store(location, &[&args[..], &[value]].concat(), Kinds::ALL)
            }
            None => self.bind(var, value),
        }
    }

    pub(super) fn function_of(&self, var: Var) -> Option<FuncId> {
        self.lowering.program.variables[var].function
    }

    /// The value of a variable that is set.
    pub(super) fn value_of(&mut self, var: Var, held: Value) -> Value {
        match self.function_of(var) {
            Some(func) => self.closure(func),
            None => self.builder.push(Op::Cast, &[held], Kinds::ANY),
        }
    }

    pub(super) fn read(&mut self, var: Var) -> Value {
        let held = self.held(var);
        let Some(func) = self.function_of(var) else {
            return held;
        };
        let is_set = self.builder.is(held, Test::Kinds(Kinds::ANY));
        self.choose(
            is_set,
            |body| body.closure(func),
            |body| body.builder.constant(Const::Unset),
        )
    }

    /// Marks a value as that of a user's variable, if that much detail is wanted.
    pub(super) fn named(&mut self, var: Var, value: Value, span: Option<Span>) -> Value {
        let program = &self.lowering.program;
        let name = program.variables[var].name.as_str();
        let is_wanted = program.detail == Detail::Names && !name.is_empty();
        let Some(function) = self.name.filter(|_| is_wanted) else {
            return value;
        };
        let op = Op::Named(name.into());
        let site = span.map(|span| self.lowering.site(span, function));
        let outer = std::mem::replace(&mut self.builder.site, site);
        let value = self.builder.push(op, &[value], self.builder.kinds(value));
        self.builder.site = outer;
        value
    }

    pub(super) fn assignment(&mut self, var: Var, value: &Node, span: Option<Span>) -> Value {
        let Some(func) = self.function_of(var) else {
            let (span, value) = (span.or(value.span), self.node(value));
            let value = self.named(var, value, span);
            self.write(var, value);
            return value;
        };
        let mut mark = self.builder.constant(Const::Bool(true));
        let program = &self.lowering.program;
        if program.functions[func].has_identity && program.variables[var].global.is_none() {
            let shape = self.lowering.cell_shape();
            mark = self
                .builder
                .push(Op::NewRecord(shape), &[mark], Kinds::RECORD);
        }
        self.write(var, mark);
        // Where the value is used, this function has all that the closure captures.
        let captures = &self.lowering.captures[&func];
        let ready = |var| self.slots.contains_key(var) && !self.without_cell.contains(var);
        if captures.iter().all(ready) {
            self.closure(func)
        } else {
            self.nil()
        }
    }
}
