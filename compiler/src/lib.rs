//! A compiler that makes four small expression languages run at the speed of C: Expr, complexpr,
//! Expreva and ExprML.
//!
//! An [`Engine`] holds options, permissions and the host's own functions. It compiles a [`Source`]
//! to a [`Script`] that runs in this process, or builds an [`Artifact`], such as an executable. A
//! [`Session`] keeps variables and functions from one evaluation to the next.
//!
//! ```
//! use exprc::{Engine, Language, Source, Value};
//!
//! let source = Source::new(Language::Expr, "t = 0; for(i = 1; i <= 100; i++) { t += i; }; t;");
//! let script = Engine::new().compile(&source)?;
//! assert_eq!(script.run().value()?, Value::Float(5050.0));
//! # Ok::<(), exprc::Error>(())
//! ```
//!
//! The default features are `cli`, for the `exprc` command, and `link`, for making executables. An
//! application that only runs scripts needs neither.

mod api;
mod codegen;
mod explain;
mod infer;
mod ir;
mod lang;
#[cfg(feature = "link")]
mod link;
mod lint;
mod lower;
mod numeric;
mod opt;
mod ownership;
mod parallel;
mod passes;
mod pipeline;
mod tree;
mod usage;

pub use api::*;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/formulas.md")]
struct FormulasPage;
