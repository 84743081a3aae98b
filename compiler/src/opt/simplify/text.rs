//! Rewrites of the built-ins on strings that every language has.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Intrinsic};

use super::Simplifier;
use crate::ir::builder::intrinsic;
use crate::ir::{Op, Value};

impl Simplifier<'_> {
    pub(super) fn simpler_on_text(&mut self, builtin: &Builtin, args: &[Value]) -> Option<Value> {
        match builtin.intrinsic? {
            Intrinsic::Concatenate => self.append_in_place(args[0], args[1]),
            _ => None,
        }
    }

    /// Digits that are only to be appended need no string of their own.
    fn append_in_place(&mut self, text: Value, piece: Value) -> Option<Value> {
        let (op, args) = self.definitions[piece].as_ref()?;
        let is_digits = op.intrinsic() == Some(Intrinsic::IntegerText);
        let number = *args.first().filter(|_| is_digits)?;
        let append = Op::Builtin(intrinsic(Intrinsic::AppendInteger));
        Some(self.emit(append, &[text, number], Kinds::STR))
    }
}
