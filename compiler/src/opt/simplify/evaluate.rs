//! Compile-time evaluation of the built-ins whose rows allow it.
//!
//! A call with constant arguments is folded. If one argument is instead an integer with a small
//! range, the call is evaluated for each of its values and becomes a look-up table:
//!
//! ```text
//! a = @hex "FF"                     =>   a = 255.0
//! b = @find_ascii "+-", byte        =>   b = str_byte(table, byte) - 1
//! ```

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Literal};

use super::Simplifier;
use crate::ir::{Const, Interval, Op, Prim, Repr, Value};

/// The arguments that a table may be made for.
const INDEXES: Interval = Interval::new(0, u8::MAX as i64);

impl Simplifier<'_> {
    pub(super) fn evaluated(
        &mut self,
        builtin: &Builtin,
        args: &[Value],
        kinds: Kinds,
    ) -> Option<Value> {
        let evaluate = builtin.evaluate?;
        let mut literals: Vec<_> = args.iter().map(|&arg| self.literal(arg)).collect();
        let mut with = |at: Option<(usize, i64)>| {
            if let Some((position, index)) = at {
                literals[position] = Some(Literal::Int(index));
            }
            evaluate(&literals.iter().copied().collect::<Option<Vec<_>>>()?)
        };
        let Some(position) = args.iter().position(|&arg| self.literal(arg).is_none()) else {
            let constant = match with(None)? {
                Literal::Int(number) => Const::Int(number),
                Literal::Float(number) => Const::float(number),
                Literal::Str(text) => Const::Str(text.into()),
            };
            let fits = constant.kinds().within(kinds);
            let value = fits.then(|| self.constant(constant))?;
            return Some(self.emit(Op::Cast, &[value], kinds));
        };
        let (index, range) = (args[position], self.range(args[position]));
        if kinds != Kinds::INT
            || self.builder.function.repr(index) != Repr::Int
            || !range.within(INDEXES)
        {
            return None;
        }
        let result = |index| match with(Some((position, index)))? {
            Literal::Int(number) => Some(number),
            _ => None,
        };
        let results: Vec<_> = (0..=range.high).map(result).collect::<Option<_>>()?;
        self.look_up(&results, index)
    }

    /// `results[index]`, if they lie close enough together for a string of ASCII to be the table.
    fn look_up(&mut self, results: &[i64], index: Value) -> Option<Value> {
        let least = *results.iter().min()?;
        let entry = |result: &i64| {
            let byte = u8::try_from(result.checked_sub(least)?).ok();
            byte.filter(u8::is_ascii).map(char::from)
        };
        let table: String = results.iter().map(entry).collect::<Option<_>>()?;
        let table = self.constant(Const::Str(table.into()));
        let excess = self.prim(Prim::StrByte, &[table, index]);
        Some(self.with_int(Prim::IAdd, excess, least))
    }

    fn literal(&self, value: Value) -> Option<Literal<'_>> {
        match self.op_of(self.widened_from(value).unwrap_or(value))? {
            &Op::Const(Const::Int(number)) => Some(Literal::Int(number)),
            &Op::Const(Const::Float(bits)) => Some(Literal::Float(f64::from_bits(bits))),
            Op::Const(Const::Str(text)) => Some(Literal::Str(text)),
            _ => None,
        }
    }
}
