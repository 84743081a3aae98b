//! The public interface. The command line uses nothing else of this crate.

mod artifact;
mod builtins;
mod convert;
mod diagnostic;
mod driver;
mod engine;
mod error;
mod explain;
mod formula;
mod inputs;
mod language;
mod library;
mod limits;
mod script;
mod session;
mod source;
mod target;
mod warnings;

pub use artifact::{Artifact, Emit};
pub use builtins::{Builtin, Origin};
pub use convert::{from_value, to_value};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Place};
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use exprc_runtime::Permission;
pub use exprc_runtime::diagnostic::lint::Lint;
pub use exprc_runtime::host::{Argument, Callable, Data as Value, Object, Reply, Visit};
pub use exprc_runtime::limits::Interrupt;
pub use formula::{Columns, Formula, Usage, UsedAs};
pub use inputs::Inputs;
pub use language::Language;
pub use script::{Run, Script};
pub use session::Session;
pub use source::{Ending, Source};
pub use target::Target;
pub use warnings::lints;
