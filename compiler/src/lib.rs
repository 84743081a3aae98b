//! A compiler that makes small expression languages run at the speed of C.
#![allow(dead_code, unused_imports)]

mod codegen;
mod infer;
mod ir;
mod lang;
mod lower;
mod opt;
mod ownership;
mod pipeline;
mod tree;
