//! The file that `-o` names.

use std::io::Write;
use std::path::Path;

use exprc::Result;
use exprc_runtime::atomic_file::AtomicFile;

use crate::interrupt::Guard;
use crate::report::{cannot, usage};

/// Refuses a name that promises another format, which its usual program could then not open.
pub fn check_name(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let advice = match &*extension.to_ascii_lowercase() {
        "xlsx" | "xls" | "xlsm" | "xlsb" | "xltx" | "ods" | "fods" | "numbers" => {
            "name it `.csv`, which a spreadsheet opens"
        }
        "gz" | "bz2" | "xz" | "zst" | "zip" | "7z" => {
            "leave out -o, and pipe the result through a compressor"
        }
        "json" | "jsonl" | "xml" | "html" | "htm" | "yaml" | "yml" | "pdf" | "docx" | "odt"
        | "parquet" | "arrow" | "feather" | "sqlite" | "db" => "name it `.csv`",
        _ => return Ok(()),
    };
    Err(usage(format!(
        "`table` writes only delimited text, so {} would be no `.{extension}` file; {advice}",
        path.display()
    )))
}

/// Replaces the file by what `produce` writes, unless that fails.
pub fn save(
    path: &Path,
    produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let failed = |error| cannot(format!("write {}", path.display()), error);
    let guard = Guard::new(path)?;
    let mut file = AtomicFile::create(path).map_err(failed)?;
    let outcome = produce(&mut |bytes| file.write_all(bytes).map_err(failed));
    guard.finish(|| outcome.and_then(|()| file.commit().map_err(failed)))
}
