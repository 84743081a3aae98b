//! Usage inference: what a formula takes each of its variables for.
//!
//! A cell of a table has no type. `00417` is a number to `code * 2` and text to `'P-' + code`, so
//! the type must come from the uses. Type inference cannot tell, since it runs forwards from types
//! that are known, and since both of those formulas are valid for both types.
//!
//! [`flow`] follows each variable through assignments, branches and calls to the library operations
//! that consume it. A front end gives the [`Role`] of each such operation. One that has no role
//! takes numbers, so a use that is not understood never lets text into arithmetic.

mod flow;
mod role;

use exprc_runtime::host::Data;

pub(crate) use self::role::{Need, Role, Yields};
use crate::tree::{Node, Program};

/// How a formula uses one of its variables. [`Engine::usage`](crate::Engine::usage) finds it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// The type that suits all its uses.
    pub used_as: UsedAs,
    /// Whether it is joined to text, whatever else is done with it.
    pub is_joined: bool,
    /// Whether the formula asks if it is missing, as `def(x, 0)` and `x == nil` do.
    pub is_optional: bool,
    /// Whether it may stand in for another that is missing, as `y` does in `def(x, y)`.
    pub is_fallback: bool,
    /// The string and character literals that it is tested for equality with.
    pub compared_with: Vec<Data>,
}

/// The type that a formula takes a variable for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UsedAs {
    /// It is calculated with.
    Number,
    /// It is compared with text, or given to a function of strings.
    Text,
    /// It is only joined to text, which a number can be too.
    Joined,
    /// A number and text would both do: it is copied, say, or used as a key.
    Either,
}

/// The uses that have been seen of one variable.
#[derive(Clone, Default)]
struct Evidence {
    needs: Vec<Need>,
    compared_with: Vec<Data>,
}

impl Evidence {
    fn has(&self, need: Need) -> bool {
        self.needs.contains(&need)
    }

    fn used_as(&self) -> UsedAs {
        let is_joined = self.has(Need::Joined);
        match () {
            () if self.has(Need::TypeTested) => UsedAs::Either,
            () if self.has(Need::Text) => UsedAs::Text,
            // `x == 'n/a' ? 0 : x + 1` must add.
            () if self.has(Need::Number) => UsedAs::Number,
            () if self.has(Need::LikelyText) => UsedAs::Text,
            // Nearly all text is true, `no` included.
            () if self.has(Need::Truth) && !is_joined => UsedAs::Number,
            () if self.has(Need::Truth) || self.has(Need::Either) => UsedAs::Either,
            () if is_joined => UsedAs::Joined,
            () => UsedAs::Either,
        }
    }
}

/// The usage of the program's first globals, one for each of `is_text`, which tells those that are
/// known to be text.
pub(crate) fn infer(
    program: &Program,
    top_level: &Node,
    role_of: fn(&str) -> Option<Role>,
    mut is_text: Vec<bool>,
) -> Vec<Usage> {
    // A variable that proves to be text makes text of those that it is compared with or added to.
    let evidence = loop {
        let evidence = flow::evidence(program, top_level, role_of, &is_text);
        let before = is_text.clone();
        for (is_text, evidence) in is_text.iter_mut().zip(&evidence) {
            *is_text |= evidence.used_as() == UsedAs::Text;
        }
        if is_text == before {
            break evidence;
        }
    };
    let usage = |(evidence, is_text): (Evidence, bool)| Usage {
        used_as: match is_text {
            true => UsedAs::Text,
            false => evidence.used_as(),
        },
        is_joined: evidence.has(Need::Joined),
        is_optional: evidence.has(Need::Optional),
        is_fallback: evidence.has(Need::Fallback),
        compared_with: evidence.compared_with,
    };
    evidence.into_iter().zip(is_text).map(usage).collect()
}
