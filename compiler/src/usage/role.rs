//! The terms in which a front end describes its library to usage inference.

/// What a library operation does with its operands.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// `a == b`: each side should have the type of the other.
    Equality,
    /// `a < b`: of numbers, unless one side is text.
    Order,
    /// `a + b`: adds, unless one side is text.
    Sum,
    /// `def(value, fallback)`: gives one of the two.
    Default,
    /// `(container, wanted)`: looks for an item of a list, or a part of a string.
    Search,
    /// `(items, separator)`: makes text, unless both are lists.
    Join,
    /// Reads from a list, string or map. These are the positions of its two operands.
    LookUp { container: usize, key: usize },
    /// Gives some item of a list.
    Item,
    /// Gives back its first operand, which must be a string or a collection.
    Checked,
    /// Has one need for each operand. The last one stands for any further operands too.
    Function(&'static [Need], Yields),
}

/// What one use asks of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Number,
    /// A string; a number would be an error.
    Text,
    /// It is compared with text, say. A number would be no error.
    LikelyText,
    /// It becomes part of a string.
    Joined,
    /// A number and text are both valid, but may give different results.
    Either,
    /// It is a condition.
    Truth,
    /// The formula asks what type it has.
    TypeTested,
    /// The formula asks whether it is nil.
    Optional,
    /// It takes the place of a value that is nil.
    Fallback,
}

/// The result of a [`Role::Function`].
#[derive(Clone, Copy)]
pub(crate) enum Yields {
    /// A number or a boolean.
    Number,
    Text,
    /// A list of strings.
    Texts,
    /// A list like its first operand, if that is one, and otherwise text.
    Part,
}
