//! What the fuzz targets share. None may panic, hang or exhaust memory, whatever its input.

use exprc::{Engine, ErrorKind, Language, Source};
use exprc_runtime::text_file;

/// Takes a file through a front end, which must accept it or name the place of a fault.
/// Nothing is run, and a new engine reads no included file.
pub fn check(language: Language, bytes: &[u8]) {
    let Ok(text) = text_file::decode(bytes.to_vec()) else {
        return;
    };
    // Half of all inputs try the syntax of `--compat`.
    let engine = Engine::new().compat(bytes.len() % 2 == 1);
    if let Err(error) = engine.check(&Source::new(language, text)) {
        assert!(
            error.kind() == ErrorKind::Compile && error.place().is_some(),
            "{error:?}"
        );
    }
}
