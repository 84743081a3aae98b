//! Tells the compiler's build script where this crate's sources are and which features are on, so
//! that it can build the same runtime again as a static library.

use std::env;

fn main() {
    let setting = |name| env::var(name).unwrap_or_default();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", setting("CARGO_MANIFEST_DIR"));
    println!("cargo::metadata=features={}", setting("CARGO_CFG_FEATURE"));
}
