//! The library names that the compiler defines: those that call functions, and the constants.

use crate::builtin::Builtin;

const fn row(arity: usize, usage: &'static str, doc: &'static str) -> Builtin {
    let row = Builtin::described(usage, arity, doc).published(usage);
    Builtin {
        name: row.script.unwrap(),
        ..row
    }
}

#[rustfmt::skip]
pub(super) static BUILTINS: &[Builtin] = &[
    row(1, "list(xs)", "A new List of an iterable's items."),
    row(1, "sort(l)", "Sorts a List in place, ascending and stably, and gives it."),
    row(2, "sort_by(l, f)", "Sorts with `a` before `b` where `f(a, b)` is a negative Int."),
    row(2, "sort_by_key(l, f)", "Sorts by `f(x)`."),
    row(1, "iter(xs)", "An iterator over a List or String; an iterator as it is."),
    row(1, "next(xs)", "One item, or nil."),
    row(2, "take(n, xs)", "A lazy iterator over the first `n` items."),
    row(2, "skip(n, xs)", "A lazy iterator over all but the first `n` items."),
    row(2, "nth(n, xs)", "Item number `n`, from 0, or nil."),
    row(1, "last(xs)", "The final item, or nil."),
    row(1, "void(xs)", "Consumes every item."),
    row(1, "rev(xs)", "A new List of the items in reverse."),
    row(2, "forall(f, xs)", "Whether `f(x)` is truthy for every item."),
    row(2, "exists(f, xs)", "Whether `f(x)` is truthy for some item."),
    row(2, "join(sep, xs)", "The items' plain forms, with a String or Char between them.")
        .ours()
        .yields(),
    row(0, "args()", "An iterator over the script's path and then its arguments."),
    Builtin { name: "type_of", ..row(1, "type(x)", "The Type of any value.") },
    row(0, "pi", "Half a turn, in radians."),
    row(0, "tau", "A whole turn, in radians."),
    row(0, "e", "The base of natural logarithms."),
    row(0, "inf", "The infinite Float."),
    row(0, "nan", "The Float that is not a number."),
    row(0, "Nil", "The Type of nil."),
    row(0, "Type", "The Type of types."),
    row(0, "Int", "The Type of 64-bit integers."),
    row(0, "Float", "The Type of 64-bit floating-point numbers."),
    row(0, "Complex", "The Type of complex numbers."),
    row(0, "Rational", "The Type of exact fractions."),
    row(0, "Bool", "The Type of `true` and `false`."),
    row(0, "Char", "The Type of Unicode characters."),
    row(0, "String", "The Type of texts."),
    row(0, "List", "The Type of lists."),
    row(0, "Map", "The Type of maps."),
    row(0, "Func", "The Type of functions, ranges and other iterators."),
    row(0, "File", "The Type of files."),
];
