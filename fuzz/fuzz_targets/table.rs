//! The sniffer of `exprc table`, and the reading of cells in the dialect that it finds.
#![no_main]
#![allow(dead_code)]

// These belong to the command, which is no library.
#[path = "../../compiler/src/cli/table/names.rs"]
mod names;
#[path = "../../compiler/src/cli/table/numbers.rs"]
mod numbers;
#[path = "../../compiler/src/cli/table/records.rs"]
mod records;
#[path = "../../compiler/src/cli/table/sniff.rs"]
mod sniff;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length chooses the options, which leaves every input a plain table.
    let option = |bit: u32| bytes.len() >> bit & 1 == 1;
    let is_complete = option(0);
    let hints = sniff::Hints {
        names: if option(1) {
            vec!["x".into(), "unit_price".into()]
        } else {
            Vec::new()
        },
        header: (option(2) && option(3)).then_some(2),
        ..sniff::Hints::default()
    };
    let Ok(dialect) = sniff::sniff(bytes, is_complete, &hints) else {
        return;
    };
    let text = String::from_utf8_lossy(bytes);
    let records = records::Records::split(&text, dialect.delimiter, is_complete);
    for cell in records.rows(&text).flat_map(|row| row.contents()) {
        let _ = dialect.notation.read(&cell);
    }
});
