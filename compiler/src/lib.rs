//! A compiler that makes small expression languages run at the speed of C.
#![allow(dead_code, unused_imports)]

mod lang;
mod tree;
