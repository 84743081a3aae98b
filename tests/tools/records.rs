//! The forms that a stream's input takes, good and bad.

use std::fs::File;

use super::{assert_ran, each};
use crate::command_line::assert_prints;
use crate::support::{Folder, Ran};

/// Prints the key `a` of each record of a file.
fn from_file(bytes: &[u8], options: &[&str]) -> Ran {
    let folder = Folder::new().with("records", bytes);
    let mut command = folder.exprc_command(&[&["eval", "--each", "a"], options].concat());
    let input = File::open(folder.path().join("records")).unwrap();
    let ended = command.stdin(input).output().unwrap();
    Ran {
        status: ended.status.code().unwrap(),
        stdout: String::from_utf8(ended.stdout).unwrap(),
        stderr: String::from_utf8(ended.stderr).unwrap(),
    }
}

#[test]
fn records_may_be_laid_out_and_saved_in_the_usual_ways() {
    for text in [
        "{\"a\":1}\n{\"a\":\"é\"}",
        "\u{feff}\r\n{\"a\":1}\r\n\r\n \t\r\n{\"a\":\"é\"}\r\n",
        "{\"a\":1}\r{\"a\":\"é\"}\r",
        "{\n  \"a\" : 1\n}\n{\n\t\"a\": \"é\"\n}\n",
        "[{\"a\":1},{\"a\":\"é\"}]",
        "\u{feff}[\n  {\n    \"a\": 1\n  },\n  {\"a\": \"é\"}\n]\n",
    ] {
        let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for bytes in [text.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            let bytes: Vec<u8> = bytes;
            assert_prints(from_file(&bytes, &[]), "1\n\"é\"\n");
        }
    }
    for empty in ["", "\n\n", "[]", "\u{feff}"] {
        assert_prints(from_file(empty.as_bytes(), &[]), "");
    }
}

#[test]
fn a_bad_record_stops_the_stream_at_its_line_unless_it_keeps_going() {
    let deep = format!("{{\"b\": {}{}}}", "[".repeat(127), "]".repeat(127));
    for (bad, cause) in [
        (
            &b"{\"a\": 2,}"[..],
            "expected a key in double quotes, at column 9",
        ),
        (b"{\"a\": NaN}", "expected a value, at column 7"),
        (b"{\"b\": 007}", "invalid number"),
        (b"{\"b\": \"C:\\dir\"}", "invalid escape"),
        (b"{\"b\": \"cut", "the line ends inside a string"),
        (b"{\"a\": 2", "expected `,` or `}`, at line 4, column 1"),
        (b"{\"a\": 1e999}", "the key `a`: 1e999 is out of range"),
        (b"{\"a\": \"\xe9\"}", "the key `a`: its text is not UTF-8"),
        (b"{\"a\": \"\\ud83d\"}", "half of a character"),
        (b"[{\"a\": 2}]", "must be a JSON object"),
        (b"null", "this begins with `null`"),
        (deep.as_bytes(), "nested more than 127 deep"),
    ] {
        let bytes = [b"{\"a\": 1}\r\n\r\n", bad, b"\r\n{\"a\": 3}\r\n"].concat();
        let stopped = from_file(&bytes, &[]);
        assert_ran(&stopped, 1, &["1"], &[cause]);
        assert!(stopped.stderr.starts_with("error: line 3: "), "{stopped:?}");
        let ran = from_file(&bytes, &["--keep-going"]);
        assert_ran(&ran, 0, &["1", "3"], &[cause, "1 of 3"]);
        assert_eq!(ran.stderr.lines().count(), 2);
    }
}

#[test]
fn a_field_that_is_not_read_is_not_decoded() {
    let record = b"{\"b\": [\"\xe9\", \"\\ud83d\", 1e999], \"\xe9\": 0, \"a\": 1}";
    assert_prints(from_file(record, &[]), "1\n");
}

#[test]
fn an_input_that_is_cut_short_is_an_error() {
    for (text, cause) in [
        (
            "{\"a\": 1}\n{\"a\": 2",
            "line 2: the input ends in the middle",
        ),
        (
            "[{\"a\": 1},\n{\"a\"",
            "line 2: the input ends in the middle",
        ),
        (
            "[{\"a\": 1},\n",
            "line 2: the input ends before the array's",
        ),
    ] {
        assert_ran(&from_file(text.as_bytes(), &[]), 1, &["1"], &[cause]);
    }
}

#[test]
fn in_an_array_a_record_is_named_by_its_number_and_bad_syntax_is_final() {
    let text = br#"[{"a": 1}, 2, {"a": 3}, {"a" 4}, {"a": 5}]"#;
    let messages = ["line 1, record 2: ", "expected `:`, at column 30"];
    assert_ran(
        &from_file(text, &["--keep-going"]),
        1,
        &["1", "3"],
        &messages,
    );
}

#[test]
fn denied_warnings_stop_a_stream_that_keeps_going() {
    let ran = from_file(b"x\n{\"a\": 1}", &["--keep-going", "--deny-warnings"]);
    assert_ran(&ran, 1, &[], &["error: line 1: "]);
}

#[test]
fn lines_are_counted_across_a_very_long_one_and_many_short_ones() {
    let long = "é".repeat(2 << 20);
    let long = format!("{{\"b\": \"{long}\", \"a\": \"{long}\"}}\r\n");
    let records = long + &"{\"a\": \"\"}\r\n".repeat(20_000) + "{\"a\": 1}";
    let ran = each("complexpr", "len(a)", &[], &records);
    assert!(ran.stdout == format!("2097152\n{}", "0\n".repeat(20_000)));
    assert!(
        ran.stderr.starts_with("error: line 20002: "),
        "{}",
        ran.stderr
    );
}
