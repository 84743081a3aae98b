//! The sniffer of `exprc table`, the reading of cells in the dialect that it finds, and the
//! guarding of their text.
#![no_main]
#![allow(dead_code)]

// These belong to the command, which is no library.
#[path = "../../compiler/src/cli/table/inert.rs"]
mod inert;
#[path = "../../compiler/src/cli/table/names.rs"]
mod names;
#[path = "../../compiler/src/cli/table/numbers.rs"]
mod numbers;
#[path = "../../compiler/src/cli/table/precision.rs"]
mod precision;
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
        number_names: vec!["x".into()],
        header: (option(2) && option(3)).then_some(2),
        ..sniff::Hints::default()
    };
    let Ok(dialect) = sniff::sniff(bytes, is_complete, &hints) else {
        return;
    };
    let text = String::from_utf8_lossy(bytes);
    let records = records::Records::split(&text, dialect.delimiter, is_complete);
    for cell in records.rows(&text).flat_map(|row| row.contents()) {
        if let Ok(number) = dialect.notation.read(&cell) {
            let is_rounded = precision::is_rounded(&cell, number);
            if let Some(whole) = precision::wide_integer(&cell, number) {
                assert!(is_rounded || number as i128 == i128::from(whole));
            }
        }
        let delimiter = char::from(dialect.delimiter);
        let guarded = inert::inert(&cell, delimiter);
        let mut pieces = guarded.split(|it| it != delimiter && inert::may_end_cell(it));
        assert!(!pieces.any(|piece| piece.starts_with(['=', '@'])));
    }
});
