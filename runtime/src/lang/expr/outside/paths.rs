//! The platform, and the rules by which every file argument is found.

use std::env::consts::{ARCH, OS};
use std::path::{Component, Path, PathBuf};

use crate::lang::expr::arguments::{given, string};
use crate::lang::expr::text;
use crate::{Error, Own, Result, Runtime, Str, Value};

/// `path` from the root, with `.` and `..` removed as text.
pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    let whole = std::path::absolute(Path::new(".").join(path));
    let lost = |cause| Error::new(format!("cannot resolve {}: {cause}", path.display()));
    let mut plain = PathBuf::new();
    for part in whole.map_err(lost)?.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    Ok(plain)
}

fn source_folder(rt: &Runtime) -> &Path {
    let folder = rt.script_file.as_deref().and_then(Path::parent);
    folder.unwrap_or(Path::new(""))
}

fn profile_folder(rt: &Runtime) -> PathBuf {
    let chosen = std::env::var_os("EXPRC_PROFILE").filter(|folder| !folder.is_empty());
    chosen.map_or_else(|| source_folder(rt).to_owned(), PathBuf::from)
}

/// The file that a script means by `written`.
pub(super) fn resolve(rt: &Runtime, written: &str) -> Result<PathBuf> {
    let (first, rest) = written.split_once('/').unwrap_or((written, ""));
    let rest = rest.trim_start_matches('/');
    match first {
        _ if written == "~" => rt
            .script_file
            .as_deref()
            .map_or(Ok(PathBuf::new()), absolute),
        "~" => absolute(&source_folder(rt).join(rest)),
        "." => absolute(&profile_folder(rt).join(rest)),
        _ => absolute(&source_folder(rt).join(written)),
    }
}

pub(in crate::lang::expr) fn file_argument(rt: &Runtime, path: &Value) -> Result<PathBuf> {
    resolve(rt, string(path, "the path")?)
}

builtins!(
    /// `windows`, `linux`, `apple`, `arm` (Linux on ARM) or `unknown`.
    #[builtin(pure, published("platform()"))]
    fn platform(rt: &Runtime) -> Result<Own<Str>> {
        rt.string(match (OS, ARCH) {
            ("linux", "arm" | "aarch64") => "arm",
            ("linux" | "windows", _) => OS,
            ("macos", _) => "apple",
            _ => "unknown",
        })
    }

    /// The profile folder; or the absolute form of a path, where `./` is the profile folder.
    #[builtin(shows, published("path([v])"))]
    fn path(rt: &Runtime, v: &Value) -> Result<Own<Str>> {
        let written = given(v).map(|v| text::str(rt, std::slice::from_ref(v)));
        let path = resolve(rt, written.transpose()?.as_deref().map_or(".", Str::as_str))?;
        rt.string(&path.to_string_lossy())
    }
);
