//! The build script, in the surroundings that applications give it. The script and cargo are the
//! real ones, and the runtime is a stand-in that builds in a moment.

use crate::support::{Folder, finish, project_path, rustc};

const VENDORING: &str = "[source.crates-io]\nreplace-with = 'vendored'\n\
    [source.vendored]\ndirectory = 'vendor'\n\
    [build]\nrustflags = ['--cfg', 'tuned']\n";

/// It locks another version than the application has vendored.
const LOCK: &str = "version = 4\n[[package]]\nname = 'part'\nversion = '1.0.0'\n\
    source = 'registry+https://github.com/rust-lang/crates.io-index'\n";

const RUNTIME: &str = r#"
    #[cfg(tuned)]
    compile_error!("the builder's flags reached the runtime");
    #[no_mangle]
    pub extern "C" fn places(which: bool) -> *const u8 {
        if which { file!().as_ptr() } else { part::PLACE.as_ptr() }
    }"#;

#[test]
fn a_vendored_application_builds_without_its_flags_and_paths_and_so_does_docs_rs() {
    let package =
        |name| format!("[package]\nname = '{name}'\nversion = '1.0.1'\nedition = '2021'\n");
    let folder = Folder::new()
        .with("app/.cargo/config.toml", VENDORING)
        .with("app/vendor/part/Cargo.toml", package("part"))
        .with("app/vendor/part/.cargo-checksum.json", r#"{"files":{}}"#)
        .with(
            "app/vendor/part/src/lib.rs",
            "pub const PLACE: &str = file!();",
        )
        .with("exprc/Cargo.lock", LOCK)
        .with("exprc/compiler/archive.rs", "extern crate exprc_runtime;")
        .with("exprc/runtime/src/lib.rs", RUNTIME)
        .with(
            "exprc/runtime/Cargo.toml",
            package("exprc-runtime") + "[dependencies]\npart = '1'\n",
        );
    let script = project_path("compiler/build.rs");
    folder.succeed(rustc(), &["--edition=2024", script.to_str().unwrap()]);

    let at = |path| folder.path().join(path);
    let archive = |setting: (&str, &str)| {
        let mut build = folder.command(at("build"), &[]);
        build
            .env_remove("EXPRC_ARCHIVE_TARGET_DIR")
            .envs([("CARGO", env!("CARGO")), setting])
            .envs([("CARGO_FEATURE_LINK", "1"), ("CARGO_NET_OFFLINE", "true")])
            .env("RUSTC", rustc())
            .env("TARGET", target_lexicon::HOST.to_string())
            .env("CARGO_HOME", at("home"))
            .env("CARGO_MANIFEST_DIR", at("exprc/compiler"))
            .env("DEP_EXPRC_RUNTIME_SOURCE", at("exprc/runtime"))
            .env("OUT_DIR", at("app/target/out"));
        let ran = finish(&mut build, "");
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        assert!(ran.stdout.contains("EXPRC_RUNTIME_ARCHIVE="));
        let bytes = std::fs::read(at("app/target/out/archive/runtime.a")).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    };
    assert_eq!(archive(("DOCS_RS", "1")), "");
    let built = archive(("CARGO_BUILD_RUSTFLAGS", "--cfg tuned"));
    assert!(built.contains("part/src/lib.rs") && built.contains("runtime/src/lib.rs"));
    assert!(!built.contains(folder.path().to_str().unwrap()));
}
