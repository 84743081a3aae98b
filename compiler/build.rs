//! Builds the runtime as a static library for `link` to embed, so that an installed exprc can
//! make executables with nothing but `cc` beside it.
//!
//! Cargo cannot give one crate another as an archive. So this writes a one-line `staticlib` crate
//! that depends on the runtime's sources, and builds it with a second cargo.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How the variables begin that are for the outer build, and that the inner one must not inherit.
const OUTER_SETTINGS: &[&str] = &[
    "RUSTC_WORKSPACE_WRAPPER",
    "CLIPPY_ARGS",
    "CARGO_BUILD_BUILD_DIR",
    "CARGO_FEATURE_",
    "CARGO_PROFILE_",
];

/// Given on the command line, which outranks the builder's configuration files.
const PROFILE: &[&str] = &["lto=true", "panic='abort'", "opt-level=3", "debug=false"];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=DOCS_RS");
    if env::var_os("CARGO_FEATURE_LINK").is_none() {
        return Ok(());
    }
    let folder = PathBuf::from(env::var("OUT_DIR")?).join("archive");
    let archive = folder.join("runtime.a");
    fs::create_dir_all(&folder)?;
    if env::var_os("DOCS_RS").is_some() {
        // Documentation links nothing, and is built with no network.
        fs::write(&archive, "")?;
    } else {
        let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
        write_crate(&folder, &package)?;
        let built = build(&folder, &package)?;
        if !copy_stripped(&built, &archive) {
            fs::copy(built, &archive)?;
        }
    }
    println!(
        "cargo::rustc-env=EXPRC_RUNTIME_ARCHIVE={}",
        archive.display()
    );
    Ok(())
}

/// Copies an archive without its debugging data and bitcode, and tells whether that could be done.
/// They are half of it, which every link would write to a file and then pass over.
fn copy_stripped(from: &Path, to: &Path) -> bool {
    let mut strip = Command::new("objcopy");
    strip.args(["--strip-debug", "-R", ".llvmbc", "-R", ".llvmcmd"]);
    let is_native = cfg!(target_os = "linux") && env::var_os("HOST") == env::var_os("TARGET");
    is_native && (strip.args([from, to]).output()).is_ok_and(|ran| ran.status.success())
}

fn write_crate(folder: &Path, package: &Path) -> Result<()> {
    // The runtime's own build script publishes these two.
    let runtime = env::var("DEP_EXPRC_RUNTIME_SOURCE")?;
    let features = env::var("DEP_EXPRC_RUNTIME_FEATURES").unwrap_or_default();
    let features: Vec<_> = features.split_terminator(',').collect();
    println!("cargo::rerun-if-changed={runtime}/src");
    println!("cargo::rerun-if-changed={runtime}/Cargo.toml");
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

[workspace]
"#
    );
    Ok(fs::write(folder.join("Cargo.toml"), manifest)?)
}

/// One way to get the runtime's dependencies.
struct Supply<'a> {
    /// The folder of the crate to build.
    folder: &'a Path,
    /// Where cargo runs, which decides the configuration that it reads, vendoring included.
    directory: &'a Path,
    /// The versions to start from. With none, an offline cargo takes those that it has.
    lock: Option<&'a Path>,
    offline: bool,
}

impl Supply<'_> {
    fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut cargo = Command::new(env::var("CARGO")?);
        cargo.current_dir(self.directory).arg(subcommand);
        cargo.args(self.offline.then_some("--offline"));
        cargo
            .arg("--manifest-path")
            .arg(self.folder.join("Cargo.toml"));
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if OUTER_SETTINGS.iter().any(|start| text.starts_with(start)) {
                cargo.env_remove(name);
            }
        }
        Ok(cargo)
    }

    /// Resolves and unpacks the dependencies, and gives the folders that hold them.
    fn fetch(&self, target: &str) -> Result<BTreeSet<PathBuf>> {
        let lock = self.lock.map_or(Ok(Vec::new()), fs::read)?;
        fs::write(self.folder.join("Cargo.lock"), lock)?;
        let options = ["--format-version", "1", "--filter-platform", target];
        let answer = self.cargo("metadata")?.args(options).output()?;
        if !answer.status.success() {
            return Err(String::from_utf8_lossy(&answer.stderr).into());
        }
        let json = String::from_utf8(answer.stdout)?;
        let manifests = json.split(r#""manifest_path":""#).skip(1);
        let packages = manifests.filter_map(|rest| Path::new(rest.split('"').next()?).parent());
        let others = packages.filter(|&package| package != self.folder);
        Ok(others.filter_map(Path::parent).map(Into::into).collect())
    }
}

/// Builds the crate in `folder`, and gives the path of its archive.
fn build(folder: &Path, package: &Path) -> Result<PathBuf> {
    let target = env::var("TARGET")?;
    // Cargo does not tell where the application is. Its target folder is usually inside it, and
    // the shell that started the build is too.
    let shell = env::var_os("PWD").map(PathBuf::from);
    let application = Vec::from_iter([folder].into_iter().chain(shell.as_deref()));
    // A package has our lock file beside its manifest, and a checkout one folder up.
    let ours = find_lock(package.ancestors().take(2));
    if let Some(lock) = &ours {
        println!("cargo::rerun-if-changed={}", lock.display());
    }
    let above = application
        .iter()
        .map(|at| at.ancestors().filter(|&it| it != folder));
    let locks = Vec::from_iter(ours.clone().into_iter().chain(above.filter_map(find_lock)));

    // The outer build has fetched all that is needed, though perhaps in other versions than ours,
    // and there may be no network now.
    let locks = locks.iter().map(|lock| Some(&**lock)).chain([None]);
    let offline = locks.flat_map(|lock| {
        let directories = [package].into_iter().chain(application.iter().copied());
        directories.map(move |directory| (directory, lock, true))
    });
    let mut failure = "".into();
    for (directory, lock, offline) in offline.chain([(package, ours.as_deref(), false)]) {
        let supply = Supply {
            folder,
            directory,
            lock,
            offline,
        };
        match supply.fetch(&target) {
            Ok(sources) => return compile(&supply, &target, sources),
            Err(cause) => failure = cause,
        }
    }
    eprintln!("{failure}");
    Err("the `link` feature cannot find the runtime's dependencies".into())
}

fn find_lock<'a>(folders: impl Iterator<Item = &'a Path>) -> Option<PathBuf> {
    let mut locks = folders.map(|folder| folder.join("Cargo.lock"));
    locks.find(|lock| lock.exists())
}

fn compile(supply: &Supply<'_>, target: &str, mut paths: BTreeSet<PathBuf>) -> Result<PathBuf> {
    // Checking, linting and testing each run this script in a new folder, but can share their work.
    let shared = env::var_os("EXPRC_ARCHIVE_TARGET_DIR");
    let built = std::path::absolute(shared.map_or(supply.folder.join("target"), PathBuf::from))?;
    let mut cargo = supply.cargo("build")?;
    cargo.args(["--release", "--target", target]);
    cargo.arg("--target-dir").arg(&built);
    for setting in PROFILE {
        cargo.arg(format!("--config=profile.release.{setting}"));
    }

    // Executables go to other machines, so they must have neither this one's paths nor its
    // `target-cpu`. This variable replaces the flags from every other source.
    let sysroot = Command::new(env::var("RUSTC")?)
        .arg("--print=sysroot")
        .output()?;
    paths.extend([
        built.clone(),
        String::from_utf8(sysroot.stdout)?.trim().into(),
    ]);
    // The last match counts, and the set has a folder before what is inside it.
    let remap = |path: &PathBuf| format!("--remap-path-prefix={}=", path.display());
    let flags = Vec::from_iter(paths.iter().map(remap));
    cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));

    if !cargo.status()?.success() {
        return Err("the runtime did not build as a static library".into());
    }
    Ok(built.join(target).join("release/libexprc_archive.a"))
}
