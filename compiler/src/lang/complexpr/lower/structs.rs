//! Struct types, their instances and their fields.
//!
//! A field is reached through a small function that tests for each shape that has the name.
//! Wherever inference knows the shape, that leaves a plain load or store.

use exprc_runtime::Kinds;
use exprc_runtime::lang::complexpr::predefined_types;
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::super::syntax::{Expr, ExprId, Struct, StructId};
use super::scopes::Declared;
use super::{Lowering, host};
use crate::tree::{FuncId, Function, Node, Prim, Program, ShapeId, Test, Type, Var};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Access {
    /// `(record)`
    Read(String),
    /// `(record, value)`
    Write(String),
    /// `(type, fields..)`, with that many fields.
    Construct(usize),
}

/// Every struct of a program or session.
#[derive(Default)]
pub(super) struct Structs {
    shapes: Vec<ShapeId>,
    /// For each field name, the shapes that have it, and where.
    places: FxHashMap<String, Vec<(ShapeId, u32)>>,
    dispatchers: FxHashMap<Access, FuncId>,
}

impl Structs {
    /// For a program that has only the predefined types so far.
    pub fn new(program: &mut Program) -> Self {
        let types = predefined_types().map(|(name, kinds)| Type {
            name: name.to_owned(),
            test: kinds.map(Test::Kinds),
        });
        program.types = types.collect();
        Self::default()
    }

    pub fn declare(&mut self, program: &mut Program, declared: &Struct<'_>) -> ShapeId {
        let fields = declared.fields.iter().map(|&it| it.to_owned()).collect();
        let type_id = program.types.len() as u32;
        let shape = program.shape(declared.name, fields, type_id);
        self.shapes.push(shape);
        program.types.push(Type {
            name: declared.name.to_owned(),
            test: Some(Test::Shape(shape)),
        });
        for (index, &field) in (0..).zip(&declared.fields) {
            let places = self.places.entry(field.to_owned()).or_default();
            places.push((shape, index));
        }
        shape
    }

    fn call(&mut self, program: &mut Program, access: Access, arguments: Vec<Node>) -> Node {
        let func = self.dispatchers.entry(access).or_insert_with_key(|access| {
            let name = match access {
                Access::Read(field) => format!("get_{field}"),
                Access::Write(field) => format!("set_{field}"),
                Access::Construct(_) => "construct".to_owned(),
            };
            let params = program.temporaries(arguments.len());
            program.functions.push(Function {
                library: true,
                ..Function::new(name, params)
            })
        });
        Node::call(*func, arguments)
    }

    /// Gives every dispatcher its body. Those of earlier evaluations learn of the new structs.
    pub fn define_dispatchers(&self, program: &mut Program) {
        for (access, &func) in &self.dispatchers {
            let params = program.functions[func].params.clone();
            program.functions[func].body = match access {
                Access::Read(field) | Access::Write(field) => self.field(program, field, &params),
                Access::Construct(_) => self.constructor(program, params[0], &params[1..]),
            };
        }
    }

    fn field(&self, program: &mut Program, field: &str, params: &[Var]) -> Node {
        let record = || Node::get(params[0]);
        let missing = Node::fail(program.op("no_field", vec![record(), Node::str(field)]));
        let missing = host::property_or(program, field, params, missing);
        let places = self.places.get(field).into_iter().flatten();
        places.rfold(missing, |otherwise, &(shape, index)| {
            let access = match params.get(1) {
                Some(&value) => record().set_field(shape, index, Node::get(value)),
                None => record().field(shape, index),
            };
            Node::branch(record().test(Test::Shape(shape)), access, otherwise)
        })
    }

    fn constructor(&self, program: &mut Program, structure: Var, fields: &[Var]) -> Node {
        let type_id = program.op("struct_id", vec![Node::get(structure)]);
        program.bind(type_id, |program, type_id| {
            let impossible = Node::fail(Node::nil());
            self.shapes.iter().rfold(impossible, |otherwise, &shape| {
                let image = &program.shapes[shape].image;
                let operands = vec![Node::get(type_id), Node::int(image.label.into())];
                let made = if image.fields.len() == fields.len() {
                    Node::record(shape, Node::get_all(fields))
                } else {
                    let counts = [image.fields.len(), fields.len()].map(|it| Node::int(it as i64));
                    let arguments = [Node::str(&image.name)].into_iter().chain(counts).collect();
                    Node::fail(program.op("bad_field_count", arguments))
                };
                Node::branch(Node::prim(Prim::IEq, operands), made, otherwise)
            })
        })
    }
}

pub(super) fn type_value(type_id: u32) -> Node {
    Node::prim(Prim::TypeValue, vec![Node::int(type_id.into())])
}

impl Lowering<'_> {
    pub(super) fn struct_type(&self, id: StructId) -> Node {
        type_value(self.program.shapes[self.shapes[id]].image.label)
    }

    fn access(&mut self, access: Access, arguments: Vec<Node>, span: Span) -> Node {
        let call = self.memory.structs.call(self.program, access, arguments);
        call.at(span)
    }

    pub(super) fn read_field(&mut self, record: Node, field: &str, span: Span) -> Node {
        self.access(Access::Read(field.to_owned()), vec![record], span)
    }

    pub(super) fn write_field(&mut self, record: Node, field: &str, new: Node, span: Span) -> Node {
        self.access(Access::Write(field.to_owned()), vec![record, new], span)
    }

    /// `structure~{fields}`
    pub(super) fn construct(&mut self, structure: ExprId, fields: &[ExprId], span: Span) -> Node {
        let (named, values) = (self.value(structure), self.values(fields));
        if let Expr::Name(name) = self.syntax.expr(structure)
            && let [only] = self.candidates(name)[..]
            && let Some(id) = only.structure
            && self.syntax.structs[id].fields.len() == fields.len()
        {
            let record = Node::record(self.shapes[id], values).at(span);
            if only.declared == Declared::Yes {
                return record;
            }
            // Reading the name fails until the struct is declared, unless the library has it too.
            let check = self.op("struct_id", [named], span);
            let unset = Node::get(only.var).is(Kinds::UNSET);
            return Node::seq(vec![
                Node::branch(unset, Node::fail(check), Node::nil()),
                record,
            ]);
        }
        let arguments = [named].into_iter().chain(values).collect();
        self.access(Access::Construct(fields.len()), arguments, span)
    }
}
