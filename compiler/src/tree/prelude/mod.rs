//! Preludes: the part of each language's operators and library that is compiled with the program.
//!
//! A prelude is core tree written as text, in `*.core` files. What is written here is specialised
//! and inlined like the user's own code, so this is the place for fast paths and for whatever calls
//! closures. A function is parsed when it is first asked for.
//!
//! ```text
//! // An operator. At -O0 it is just the expression after `=`, which is the definition and words
//! // every error. Otherwise the first arm that matches runs, with its operands narrowed.
//! op div(a, b) = @div(a, b) {
//!     float, float => { check fne(b, 0.0); fdiv(a, b) }
//!     str, _ => generic as str,
//!     _ => fail,
//! }
//!
//! fn counter(limit) {
//!     let next = 0;
//!     fn() { if ilt(next, limit) { next = iadd(next, 1); next } else { nil } }
//! }
//! ```
//!
//! In an `op`, `generic` is that expression, `fail` evaluates it knowing that it raises an error,
//! and `check c` fails unless `c` holds. Operands that no arm matches go to `cold generic`. The
//! result's type is the union of the arms that can be reached, so end with `_ => fail` where the
//! arms cover all that succeeds, and narrow `generic` with `as`.
//!
//! ```text
//! 1  -2.5  inf  nan  'c'  "text"  true  nil  unset  [a, b]      literals
//! let x = e;   x = e   { a; b }     a block has its last expression's value; after a `;`, nil
//! if c { } else { }   while c { }   loop { }   break   continue   return e
//! match a, b { float, int|nil if c => e, _ => e }      narrows variables; some arm must match
//! e is float|nil   e as float       the names are those of `Kinds`; `as` does not check
//! !c   c && d   c || d              conditions are booleans
//! fadd(a, b)   len(xs)              a `Prim`, `ListOp` or `MapOp`
//! @name(a)                          a built-in of the language's table
//! name(a)   name                    a function of the prelude: called, or as a closure
//! f(a, b), for a variable f         calls a closure; else `miscall2(f, a, b)`; else `miscall`
//! accepts(f, 2)   apply(f, list)    see `Test` and `Form`
//! tail f(a)   cold e                a tail call; a rare branch
//! fail e   unreachable              `e` always raises an error; nothing gets here
//! fn(a) { }   fn(a, ...) { }   fn(a, ...rest) { }      a closure, of each `Arity`
//! fn#2(a) { }                       one with a label; all these also at the top level
//! ```
//!
//! A top-level `fn` or `op` starts its line.

mod lexer;
mod parser;

use std::sync::OnceLock;

use exprc_runtime::builtin::{Builtin, Table};
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use super::{FuncId, Function, Meaning, Node, Program};

/// What every prelude can use.
const COMMON: &str = include_str!("common.core");

/// One language's prelude and built-ins.
pub(crate) struct Prelude {
    sources: &'static [&'static str],
    pub table: &'static Table,
    /// Each function's name, and the text from its start.
    index: OnceLock<FxHashMap<&'static str, &'static str>>,
}

impl Prelude {
    pub const fn new(sources: &'static [&'static str], table: &'static Table) -> Self {
        Self {
            sources,
            table,
            index: OnceLock::new(),
        }
    }

    fn index(&self) -> &FxHashMap<&'static str, &'static str> {
        self.index.get_or_init(|| {
            let mut index = FxHashMap::default();
            for source in self.sources.iter().chain([&COMMON]) {
                for (newline, _) in source.match_indices('\n') {
                    let text = &source[newline + 1..];
                    if let Some(name) = declared_name(text) {
                        let earlier = index.insert(name, text);
                        assert!(earlier.is_none(), "the prelude defines `{name}` twice");
                    }
                }
            }
            index
        })
    }

    /// The names of its functions.
    #[cfg(test)]
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.index().keys().copied()
    }
}

fn declared_name(text: &str) -> Option<&str> {
    let rest = text
        .strip_prefix("fn")
        .or_else(|| text.strip_prefix("op"))?;
    let (_label, name) = rest[..rest.find('(')?].split_once(' ')?;
    Some(name)
}

impl Program {
    /// The prelude's function `name`.
    pub fn library_function(&mut self, name: &str) -> Option<FuncId> {
        if let Some(&func) = self.library.get(name) {
            return Some(func);
        }
        let (&name, &text) = self.prelude.index().get_key_value(name)?;
        let func = self.functions.push(Function::new(name, Vec::new()));
        self.library.insert(name, func);
        parser::define(self, func, text);
        Some(func)
    }

    /// Declares what the prelude's function `name` means, if the program uses it.
    pub fn declare_meaning(&mut self, name: &str, meaning: Meaning) {
        if let Some(&func) = self.library.get(name) {
            self.functions[func].meaning = Some(meaning);
        }
    }

    /// The language's built-in `name`, which must exist.
    pub fn builtin(&self, name: &str) -> &'static Builtin {
        let found = self.prelude.table.named(name);
        found.unwrap_or_else(|| panic!("there is no built-in or prelude function `{name}`"))
    }

    /// A call of the prelude's function `name` or, if it has none, of the built-in.
    pub fn op(&mut self, name: &str, arguments: Vec<Node>) -> Node {
        match self.library_function(name) {
            Some(func) => {
                let accepted = self.functions[func].accepts(arguments.len());
                assert!(accepted, "wrong argument count for {name}");
                Node::call(func, arguments)
            }
            None => Node::builtin(self.builtin(name), arguments),
        }
    }

    /// Raises an error. In a library function it has no span.
    pub fn raise(&mut self, message: &str, hint: Option<&str>, span: Option<Span>) -> Node {
        let mut node = match hint {
            Some(hint) => self.op("raise_with_hint", vec![Node::str(message), Node::str(hint)]),
            None => self.op("raise", vec![Node::str(message)]),
        };
        node.span = span;
        Node::fail(node)
    }

    /// The function that takes over when something is called with `count` arguments in vain.
    pub fn miscall(&mut self, count: usize) -> Option<FuncId> {
        let exact = self.library_function(&format!("miscall{count}"));
        exact.or_else(|| self.library_function("miscall"))
    }
}
