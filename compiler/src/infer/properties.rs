//! Writes the typed code for objects, from what inference knows of their [keys](super::objects).
//!
//! ```text
//! generic                     one position            some maps lack the name
//! v2 = lookup "y" v0, v1      v2 = load property 1    v3 = has_key 1 "y" v0
//!                                                     v2 = v3 ? load property 1 v0 : v1
//! ```

use exprc_runtime::Kinds;
use exprc_runtime::layout::MAP_MAX_UNINDEXED;

use super::objects::{Merge, Property};
use crate::ir::builder::{Builder, common_builtin};
use crate::ir::{Const, Layout, Location, Name, Op, Prim, Value};

impl Builder<'_> {
    /// A new object of any size.
    pub(super) fn object(&mut self, layout: &Layout, values: &[Value]) -> Value {
        if values.len() <= MAP_MAX_UNINDEXED {
            return self.push(Op::NewObject(layout.clone()), values, Kinds::MAP);
        }
        let room = self.int(values.len() as i64);
        let map = self.builtin(common_builtin("map_with_room"), &[room]);
        for (name, &value) in layout.iter().zip(values) {
            let name = self.key(name);
            let value = self.fit(value, Kinds::ANY);
            self.builtin(common_builtin("map_add"), &[map, name, value]);
        }
        map
    }

    pub(super) fn merge(&mut self, merge: &Merge, maps: &[Value]) -> Value {
        let load = |&(operand, position, kinds): &(usize, u32, Kinds)| {
            self.push(
                Op::Load(Location::Property(position)),
                &[maps[operand]],
                kinds,
            )
        };
        let values: Vec<_> = merge.sources.iter().map(load).collect();
        self.object(&merge.layout, &values)
    }

    pub(super) fn lookup(
        &mut self,
        map: Value,
        name: &Name,
        property: &Property,
        missing: Value,
        kinds: Kinds,
    ) -> Value {
        let load = |this: &mut Self, location, address: &[Value]| {
            this.push(Op::Load(location), address, property.kinds)
        };
        self.access(map, name, property, kinds, load, |_| missing)
    }

    pub(super) fn update(
        &mut self,
        map: Value,
        name: &Name,
        property: &Property,
        value: Value,
    ) -> Value {
        let store = |this: &mut Self, location, address: &[Value]| {
            this.store(location, &[address, &[value]].concat(), property.kinds);
            this.constant(Const::Nil)
        };
        let insert = |this: &mut Self| {
            let operands = [map, this.key(name), this.fit(value, Kinds::ANY)];
            this.builtin(common_builtin("map_add"), &operands)
        };
        self.access(map, name, property, Kinds::NIL, store, insert)
    }

    fn key(&mut self, name: &Name) -> Value {
        let key = self.constant(Const::Str(name.clone()));
        self.fit(key, Kinds::ANY)
    }

    /// The result of `found` for the place of the value under `name`, or else that of `missing`.
    fn access(
        &mut self,
        map: Value,
        name: &Name,
        property: &Property,
        kinds: Kinds,
        found: impl Fn(&mut Self, Location, &[Value]) -> Value,
        missing: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        // Each place where the name may be, behind the test that it is there.
        let mut locations = Vec::new();
        match &property.positions {
            Some(positions) => locations.extend(positions.iter().map(|&at| Location::Property(at))),
            None => locations.push(Location::Entry),
        }
        let last = locations.pop_if(|_| !property.may_be_missing);
        let end = (!locations.is_empty()).then(|| self.function.add_block(&[kinds]));
        for (&location, end) in locations.iter().zip(end.into_iter().cycle()) {
            let (is_there, address) = self.locate(map, name, location);
            let otherwise = self.branch(is_there);
            let value = found(self, location, &address);
            let value = self.fit(value, kinds);
            self.jump(end, &[value]);
            self.block = otherwise;
        }
        let value = match last {
            Some(location) => {
                let (_, address) = self.locate(map, name, location);
                found(self, location, &address)
            }
            None => missing(self),
        };
        let value = self.fit(value, kinds);
        end.map_or(value, |end| {
            self.jump(end, &[value]);
            self.join(end)
        })
    }

    /// Whether `name` is at `location`, and the operands of that location.
    fn locate(&mut self, map: Value, name: &Name, location: Location) -> (Value, Vec<Value>) {
        if let Location::Property(position) = location {
            let test = Op::HasKey(position, name.clone());
            return (self.push(test, &[map], Kinds::BOOL), vec![map]);
        }
        let key = self.key(name);
        let (first, position) = (self.int(0), self.load(Location::Position, &[map, key]));
        (
            self.prim(Prim::ILe, &[first, position]),
            vec![map, position],
        )
    }
}
