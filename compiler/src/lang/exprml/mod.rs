//! The front end of ExprML.
//!
//! `yaml` decodes the text to a document, `parser` finds the expressions in it and resolves their
//! names, `usage` decides which definitions are worth caching, and `lower` makes core tree.

mod entries;
mod habits;
mod keys;
mod lints;
mod lower;
mod parser;
mod roles;
mod session;
mod surrogates;
mod syntax;
mod usage;
mod yaml;

use std::any::Any;
use std::rc::Rc;

use exprc_runtime::dialect::Dialect;
use exprc_runtime::lang::exprml::TABLE;

use super::{Conventions, FrontEnd, Unit};
use crate::explain::Terms;
use crate::tree::Node;
use crate::tree::prelude::Prelude;
use session::Session;

static PRELUDE: Prelude = Prelude::new(&[include_str!("prelude.core")], &TABLE);

pub(crate) static EXPRML: FrontEnd = FrontEnd {
    name: "exprml",
    extensions: &["yaml", "yml"],
    conventions: Conventions {
        keywords: &[
            "arr",
            "cases",
            "do",
            "eval",
            "false",
            "for",
            "from",
            "get",
            "if",
            "json",
            "obj",
            "otherwise",
            "then",
            "true",
            "when",
            "where",
        ],
        comments: &[["#", "\n"]],
        has_backtick_strings: true,
        ..Conventions::PLAIN
    },
    is_whole_entry: entries::is_whole,
    named_call: Some(entries::named_call),
    prelude: &PRELUDE,
    lower,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: true,
        refuses_null: true,
        sigil: Some('$'),
    },
    globals_start_nil: false,
    has_mutation: false,
    run_shows_value: true,
    role_of: roles::role_of,
    terms: Terms {
        float: "a number",
        list: "an array",
        map: "an object",
        record: "an object",
    },
    vocabulary: lower::VOCABULARY,
    lints: lints::LINTS,
    definitions: |_, memory| {
        memory
            .and_then(<dyn Any>::downcast_ref)
            .map_or(Vec::new(), Session::names)
    },
};

fn lower(unit: &mut Unit<'_>) -> Option<Node> {
    let decoded = yaml::decode(&unit.sources.get(unit.file).text, unit.file);
    let document = decoded.map_err(|error| unit.diagnostics.push(error)).ok()?;
    let memory = unit.memory.get_or_insert_with(|| Box::<Session>::default());
    let session: &mut Session = memory.downcast_mut()?;
    let parsed = parser::parse(
        &document,
        &unit.sources.get(unit.file).text,
        session.definitions(),
    );
    let (syntax, root) = parsed
        .map_err(|errors| unit.diagnostics.extend(errors))
        .ok()?;
    if unit.mode.incremental {
        session.remember(&document);
        let files = session.definitions().iter().map(|item| item.span.file);
        unit.program.remembered_files = files.collect();
    }
    Some(lower::lower(unit, syntax, root))
}

type Text = Rc<str>;
