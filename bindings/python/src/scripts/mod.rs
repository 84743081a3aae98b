//! Scripts and sessions.

mod ctrl_c;
mod engine;
mod function;
mod host;
mod local;
mod output;
mod run;
mod script;
mod session;
mod values;

pub use engine::Engine;
pub use function::Function;
pub use script::Script;
pub use session::Session;
