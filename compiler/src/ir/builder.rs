//! Appends instructions to a function.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Intrinsic};

use super::{
    Args, Block, Const, Function, Inst, Location, Op, Prim, Repr, Slot, Terminator, Test, Value,
};

/// A function, and the block at whose end new instructions go.
pub(crate) struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: Block,
    /// The site of the instructions to come.
    pub site: Option<u32>,
}

impl<'a> Builder<'a> {
    pub fn new(function: &'a mut Function, block: Block) -> Self {
        Self {
            function,
            block,
            site: None,
        }
    }

    pub fn kinds(&self, value: Value) -> Kinds {
        self.function.values[value]
    }

    pub fn push(&mut self, op: Op, args: &[Value], kinds: Kinds) -> Value {
        let result = self.function.values.push(kinds);
        self.append(Inst {
            op,
            args: Args::from_slice(args),
            result,
            site: self.site,
        });
        result
    }

    /// Appends an instruction that already has its result.
    pub fn append(&mut self, inst: Inst) {
        self.function.blocks[self.block].insts.push(inst);
    }

    pub fn constant(&mut self, constant: Const) -> Value {
        let kinds = constant.kinds();
        self.push(Op::Const(constant), &[], kinds)
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.constant(Const::Int(number))
    }

    pub fn prim(&mut self, prim: Prim, args: &[Value]) -> Value {
        self.push(Op::Prim(prim), args, prim.result())
    }

    pub fn is(&mut self, value: Value, test: Test) -> Value {
        self.push(Op::Is(test), &[value], Kinds::BOOL)
    }

    /// `value`, cast if it does not already fit `kinds`.
    pub fn fit(&mut self, value: Value, kinds: Kinds) -> Value {
        match Repr::fits(self.kinds(value), kinds) {
            true => value,
            false => self.push(Op::Cast, &[value], kinds),
        }
    }

    pub fn builtin(&mut self, builtin: &'static Builtin, args: &[Value]) -> Value {
        // A built-in that gives a tagged value may also give unset, if its row says so.
        let kinds = if builtin.result == Kinds::ANY {
            Kinds::ALL
        } else {
            builtin.result
        };
        self.push(Op::Builtin(builtin), args, kinds)
    }

    pub fn get(&mut self, slot: Slot) -> Value {
        self.push(Op::Get(slot), &[], self.function.slots[slot])
    }

    pub fn set(&mut self, slot: Slot, value: Value) {
        self.push(Op::Set(slot), &[value], Kinds::NIL);
    }

    /// Loads a location whose contents nothing is known of yet.
    pub fn load(&mut self, location: Location, args: &[Value]) -> Value {
        let kinds = match location {
            Location::Global(_) | Location::Field(..) => Kinds::ALL,
            Location::Item | Location::Entry | Location::Property(_) => Kinds::ANY,
            Location::Length
            | Location::Capacity
            | Location::Items
            | Location::Byte
            | Location::Position => Kinds::INT,
        };
        self.push(Op::Load(location), args, kinds)
    }

    pub fn store(&mut self, location: Location, args: &[Value], old: Kinds) {
        self.push(Op::Store(location, old), args, Kinds::NIL);
    }

    pub fn item(&mut self, list: Value, index: Value) -> Value {
        let items = self.load(Location::Items, &[list]);
        self.load(Location::Item, &[list, items, index])
    }

    /// Adds an item to a list that has room for it.
    pub fn append_item(&mut self, list: Value, item: Value) {
        let (length, items) = (
            self.load(Location::Length, &[list]),
            self.load(Location::Items, &[list]),
        );
        self.store(Location::Item, &[list, items, length, item], Kinds::NEVER);
        let one = self.int(1);
        let longer = self.prim(Prim::IAdd, &[length, one]);
        self.store(Location::Length, &[list, longer], Kinds::NEVER);
    }

    /// Removes and gives the last item of a list that has one. Its slot is overwritten with unset,
    /// which releases the list's reference and tells every pass that the item is gone.
    pub fn pop_item(&mut self, list: Value) -> Value {
        let (length, one) = (self.load(Location::Length, &[list]), self.int(1));
        let last = self.prim(Prim::ISub, &[length, one]);
        let items = self.load(Location::Items, &[list]);
        let item = self.load(Location::Item, &[list, items, last]);
        let unset = self.constant(Const::Unset);
        self.store(Location::Item, &[list, items, last, unset], Kinds::ANY);
        self.store(Location::Length, &[list, last], Kinds::NEVER);
        item
    }

    /// A new list of any length.
    pub fn list(&mut self, items: &[Value]) -> Value {
        if items.len() <= Op::MAX_NEW_LIST {
            return self.push(Op::NewList, items, Kinds::LIST);
        }
        let (list, room) = (self.list(&[]), self.int(items.len() as i64));
        self.builtin(common_builtin("list_reserve"), &[list, room]);
        items.iter().for_each(|&item| self.append_item(list, item));
        list
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        self.function.blocks[self.block].terminator = terminator;
    }

    pub fn jump(&mut self, target: Block, args: &[Value]) {
        self.terminate(Terminator::Jump(target, Args::from_slice(args)));
    }

    /// Ends the block with a branch, goes on in its true side, and gives the false side.
    pub fn branch(&mut self, condition: Value) -> Block {
        let targets = [(); 2].map(|()| self.function.add_block(&[]));
        self.terminate(Terminator::Branch(condition, targets));
        self.block = targets[0];
        targets[1]
    }

    /// Goes on in `block`, and gives its first parameter.
    pub fn join(&mut self, block: Block) -> Value {
        self.block = block;
        self.function.blocks[block].params[0]
    }
}

/// One of the built-ins that every language has.
pub(crate) fn common_builtin(name: &str) -> &'static Builtin {
    let found = exprc_runtime::common::BUILTINS
        .iter()
        .find(|builtin| builtin.name == name);
    found.expect("a common built-in")
}

/// The built-in that is declared to be this operation.
pub(crate) fn intrinsic(intrinsic: Intrinsic) -> &'static Builtin {
    let mut rows = (exprc_runtime::limits::BUILTINS.iter()).chain(exprc_runtime::common::BUILTINS);
    let found = rows.find(|builtin| builtin.intrinsic == Some(intrinsic));
    found.expect("a row for each intrinsic")
}
