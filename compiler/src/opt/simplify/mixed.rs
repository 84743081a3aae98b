//! Arithmetic on "an integer or a double" becomes plain arithmetic once an operand's kind is known,
//! as it often is after inlining.

use exprc_runtime::Kinds;

use super::Simplifier;
use crate::ir::{Const, Op, Prim, Value};

impl Simplifier<'_> {
    pub(super) fn simpler_mixed(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        let has_double = [a, b].iter().any(|&it| self.kinds(it) == Kinds::FLOAT);
        let (on_integers, on_doubles) = match prim {
            Prim::MixedToFloat => return self.simpler_conversion(a),
            Prim::AreIntegers => return has_double.then(|| self.constant(Const::Bool(false))),
            _ => prim.unmixed()?,
        };
        let result = match (self.kinds(a), self.kinds(b)) {
            (Kinds::INT, Kinds::INT) => {
                let operands = [a, b].map(|value| self.emit(Op::Cast, &[value], Kinds::INT));
                self.prim(on_integers, &operands)
            }
            _ if has_double => {
                let operands = [a, b].map(|value| self.prim(Prim::MixedToFloat, &[value]));
                self.prim(on_doubles, &operands)
            }
            _ => return None,
        };
        Some(self.emit(Op::Cast, &[result], Kinds::INT_OR_FLOAT))
    }

    fn simpler_conversion(&mut self, value: Value) -> Option<Value> {
        let source = self.widened_from(value)?;
        match self.builder.kinds(source) {
            Kinds::FLOAT => Some(source),
            Kinds::INT => Some(self.prim(Prim::IntToFloat, &[source])),
            _ => None,
        }
    }
}
