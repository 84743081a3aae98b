//! Rewrites of the built-ins on strings that every language has.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Intrinsic};

use super::Simplifier;
use crate::ir::builder::intrinsic;
use crate::ir::{Const, Op, Prim, Value};

const ASCII_CODES: usize = 128;

impl Simplifier<'_> {
    pub(super) fn simpler_on_text(&mut self, builtin: &Builtin, args: &[Value]) -> Option<Value> {
        match builtin.intrinsic? {
            Intrinsic::FindAscii => self.search_by_table(args[0], args[1]),
            Intrinsic::Concatenate => self.append_in_place(args[0], args[1]),
            _ => None,
        }
    }

    /// A search in a constant is a look-up in a table, itself a string, of each position plus one.
    fn search_by_table(&mut self, text: Value, code: Value) -> Option<Value> {
        let Const::Str(text) = self.constant_of(text)? else {
            return None;
        };
        if text.len() >= ASCII_CODES {
            return None;
        }
        let entry = |code: u8| char::from(text.find(char::from(code)).map_or(0, |at| at as u8 + 1));
        let table: String = (0..ASCII_CODES as u8).map(entry).collect();
        let table = self.constant(Const::Str(table.into()));
        let following = self.prim(Prim::StrByte, &[table, code]);
        Some(self.with_int(Prim::ISub, following, 1))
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
