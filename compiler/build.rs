//! Builds the runtime as a static library for `link.rs` to embed, so that an installed exprc can
//! make executables with nothing but `cc` beside it.
//!
//! Cargo cannot give one crate another as an archive. So this writes a one-line `staticlib` crate
//! that depends on the runtime's sources, and builds it with a second cargo.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What the outer build sets for its own compiler, and the inner one must not inherit.
const OUTER_SETTINGS: &[&str] = &[
    "RUSTC_WORKSPACE_WRAPPER",
    "CLIPPY_ARGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "RUSTFLAGS",
    "CARGO_BUILD_BUILD_DIR",
];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_LINK").is_some() {
        let folder = PathBuf::from(env::var("OUT_DIR")?).join("archive");
        write_crate(&folder)?;
        let archive = build(&folder)?;
        println!(
            "cargo::rustc-env=EXPRC_RUNTIME_ARCHIVE={}",
            archive.display()
        );
    }
    Ok(())
}

fn write_crate(folder: &Path) -> Result<()> {
    // The runtime's own build script publishes these two.
    let runtime = env::var("DEP_EXPRC_RUNTIME_SOURCE")?;
    let features = env::var("DEP_EXPRC_RUNTIME_FEATURES").unwrap_or_default();
    let features: Vec<_> = features.split_terminator(',').collect();
    println!("cargo::rerun-if-changed={runtime}/src");
    println!("cargo::rerun-if-changed={runtime}/Cargo.toml");
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // A root that was written afresh would make Cargo optimise the whole archive again.
    let root = package.join("archive.rs").display().to_string();
    let [runtime, root] = [runtime, root].map(|it| it.replace('\\', "\\\\").replace('"', "\\\""));
    let manifest = format!(
        r#"[package]
name = "exprc-archive"
edition = "2024"

[lib]
path = "{root}"
crate-type = ["staticlib"]

[dependencies]
exprc-runtime = {{ path = "{runtime}", default-features = false, features = {features:?} }}

[profile.release]
lto = true
panic = "abort"

[workspace]
"#
    );
    fs::create_dir_all(folder)?;
    fs::write(folder.join("Cargo.toml"), manifest)?;

    // Starting from our lock file keeps the locked versions. A package has it beside its manifest,
    // and a checkout one folder up.
    let mut locks = package.ancestors().take(2).map(|at| at.join("Cargo.lock"));
    if let Some(lock) = locks.find(|lock| lock.exists()) {
        println!("cargo::rerun-if-changed={}", lock.display());
        fs::write(folder.join("Cargo.lock"), fs::read(lock)?)?;
    }
    Ok(())
}

fn build(folder: &Path) -> Result<PathBuf> {
    let target = env::var("TARGET")?;
    // Checking, linting and testing each run this script in a new folder, but can share their work.
    let shared = env::var_os("EXPRC_ARCHIVE_TARGET_DIR");
    let built = shared.map_or_else(|| folder.join("target"), PathBuf::from);
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["build", "--release", "--target", &target]);
    cargo.arg("--manifest-path").arg(folder.join("Cargo.toml"));
    cargo.arg("--target-dir").arg(&built);
    for setting in OUTER_SETTINGS {
        cargo.env_remove(setting);
    }
    // The outer build has usually fetched all that is needed, and may have no network now.
    let fetched = Command::new(cargo.get_program())
        .args(["fetch", "--offline", "--target", &target, "--manifest-path"])
        .arg(folder.join("Cargo.toml"))
        .output()?;
    if fetched.status.success() {
        cargo.arg("--offline");
    }
    if !cargo.status()?.success() {
        return Err("the runtime did not build as a static library".into());
    }
    let archive = folder.join("runtime.a");
    fs::copy(
        built.join(target).join("release/libexprc_archive.a"),
        &archive,
    )?;
    Ok(archive)
}
