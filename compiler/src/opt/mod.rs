//! The optional passes.

use crate::ir::Module;

pub(crate) fn before_inference(_module: &mut Module, _open: bool) {}

pub(crate) fn after_inference(_module: &mut Module, _open: bool) {}
