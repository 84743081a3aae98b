//! How a file is split into a header, rows and cells.

use exprc_runtime::text_file::Encoding;

use super::{AREA, answer, refusal, saved, table};

#[test]
fn the_answer_is_in_the_dialect_of_the_question() {
    for (question, expected) in [
        ("w;h\r\n1,5;3\r\n", "w;h;area\r\n1,5;3;4,5\r\n"),
        ("w;h\n1.5;3\n", "w;h;area\n1.5;3;4.5\n"),
        ("w\th\r1.5\t3", "w\th\tarea\r1.5\t3\t4.5"),
        ("w|h\n2|3\n", "w|h|area\n2|3|6\n"),
        ("w,h\n\"1,5\",3\n", "w,h,area\n\"1,5\",3,\"4,5\"\n"),
        ("w, mm;h, mm\n1,5;2,5\n", "w, mm;h, mm;area\n1,5;2,5;3,75\n"),
        ("sep=;\nw;h\n2;3\n", "sep=;\nw;h;area\n2;3;6\n"),
        (
            "Parts, 2024\n\nw,h,n\n2,3,a\n",
            "Parts, 2024\n\nw,h,n,area\n2,3,a,6\n",
        ),
        (
            "Run,5\nBy,Ann\nw,h\n2,3\n",
            "Run,5\nBy,Ann\nw,h,area\n2,3,6\n",
        ),
        (
            "w,h\n\n2,\n,\n4\n2,3,\n",
            "w,h,area\n\n2,,\n,,\n4,,\n2,3,6,\n",
        ),
        ("w,h\n", "w,h,area\n"),
    ] {
        assert_eq!(answer(AREA, question), expected);
    }
    assert_eq!(answer(&["y = x * 3"], "x\n1,5\n2\n"), "x;y\n1,5;4,5\n2;6\n");
    assert_eq!(answer(&["y = x * 3"], "x\n1.5\n"), "x,y\n1.5,4.5\n");
}

#[test]
fn other_cells_pass_through_as_they_were() {
    let row = "007, \"a \"\"b\"\",\r\nc\" ,5\" pipe,=A1,\"2\", 3.0 ";
    let data = format!("id,note,size,link,\"w\", h \n{row}\n");
    assert_eq!(
        answer(AREA, &data),
        format!("id,note,size,link,\"w\", h ,area\n{row},6\n")
    );
}

#[test]
fn the_encoding_and_its_mark_are_kept() {
    use Encoding::*;
    for encoding in [Utf8, Utf16Le, Utf16Be, Windows1252] {
        for mark in [encoding.mark(), b""] {
            let [question, expected] = ["Größe;h\n2;3\n", "Größe;h;Fläche\n2;3;6\n"].map(|text| {
                let mut bytes = mark.to_vec();
                encoding.encode(text, &mut bytes).unwrap();
                bytes
            });
            assert_eq!(saved(&["Fläche = `Größe` * h"], &question), expected);
        }
    }
}

/// The file is longer than one batch, and its only accent comes late.
#[test]
fn a_long_table_is_cut_into_batches_without_a_trace() {
    for accent in [&b"\xe9"[..], "é".as_bytes()] {
        let (mut question, mut expected) =
            (b"w,h,note\r\n".to_vec(), b"w,h,note,area\r\n".to_vec());
        for row in 0..6000 {
            let start = format!("{row},2,\"{}\r\n", "x".repeat(row % 190));
            let cells = [
                start.as_bytes(),
                if row == 5990 { accent } else { b"" },
                b"\"",
            ]
            .concat();
            question.extend([&cells[..], b"\r\n"].concat());
            expected.extend([&cells[..], format!(",{}\r\n", row * 2).as_bytes()].concat());
        }
        assert!(saved(AREA, &question) == expected);
        question.extend(b"x,1,\r\n");
        assert!(table(AREA, question).stderr.contains("row 6002, column 1"));
    }
}

#[test]
fn numbers_are_read_as_spreadsheets_write_them() {
    let values = |options: &[&str], cells: &[&str]| {
        let answer = answer(
            &[&["y = x", "--delimiter", "|"], options].concat(),
            &format!("x\n{}", cells.join("\n")),
        );
        answer
            .lines()
            .skip(1)
            .map(|line| line.split_once('|').unwrap().1)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let points = [
        "1,234.5",
        "1,234",
        "12,34,567",
        "−2",
        "(3.5)",
        "4-",
        "+1E3",
        "12.5%",
        "$5",
        "-$.5",
    ];
    assert_eq!(
        values(&[], &points),
        "1234.5 1234 1234567 -2 -3.5 -4 1000 0.125 5 -0.5"
    );
    let commas = ["0,5", "1,234", "1.234,5", "1\u{a0}234", "2,5e-1", "7 €"];
    assert_eq!(values(&[], &commas), "0,5 1,234 1234,5 1234 0,25 7");
    assert_eq!(values(&["--decimal", "point"], &["1,234"]), "1234");
    assert_eq!(
        values(&["--decimal", "comma"], &["1,234", "1.234"]),
        "1,234 1234"
    );
    assert_eq!(values(&["--missing", "n/a"], &["1", "n/a", "2"]), "1  2");
}

#[test]
fn a_quote_that_is_left_open_swallows_no_rows() {
    for data in [
        "qty,shop\n2,\"North\n3,East\n4,\"West\"\n5,South\n",
        "qty;shop\r\n2;\"North\r\n3;\"East\"\r\n",
        "shop\tqty\r \"North\t2\r5\" pipe\t3\r",
    ] {
        for options in [&[][..], &["--keep-going"]] {
            let message = refusal(&[&["d = qty * 2"], options].concat(), data);
            assert!(
                message.contains("row 2: a quote opens a cell of several"),
                "{message}"
            );
        }
    }
    assert_eq!(
        answer(&["d = qty * 2"], "qty,shop\n2,\"a\nb\" \n3,\"Big\" Joe\n"),
        "qty,shop,d\n2,\"a\nb\" ,4\n3,\"Big\" Joe,6\n"
    );
}

#[test]
fn a_row_of_data_is_not_taken_for_the_header() {
    for (question, expected) in [
        (",w\n0,2\n1,4\n", ",w,d\n0,2,4\n1,4,8\n"),
        ("w,h\n2,3,\n4,5,\n", "w,h,d\n2,3,6,\n4,5,10,\n"),
        (",2024\na,2\nb,4\n", ",2024,d\na,2,4\nb,4,8\n"),
        ("w,,\n1,2,3\n", "w,,,d\n1,2,3,4\n"),
        ("a;b;;;\nx;2;y;z;q\n", "a;b;;;;d\nx;2;y;z;q;4\n"),
        ("Parts\n,w\n0,2\n", "Parts\n,w,d\n0,2,4\n"),
        (
            "Parts,,\nn,2023,2024\na,2,3\n",
            "Parts,,\nn,2023,2024,d\na,2,3,4\n",
        ),
        ("Parts,\nw,h\n1,2\n", "Parts,\nw,h,d\n1,2,4\n"),
    ] {
        assert_eq!(answer(&["d = `#2` * 2"], question), expected);
    }
    assert_eq!(answer(&["d = 1"], ",w\na,x\nb,y\n"), ",w,d\na,x,1\nb,y,1\n");
    let message = refusal(&["d = `#2` * 2"], "w,h\n1,2,3\n4,5,6\n");
    assert!(message.contains("row 2: it has 3 cells"), "{message}");
}

#[test]
fn each_space_separates_two_cells_where_it_is_the_delimiter() {
    assert_eq!(
        answer(
            &["d = b * 2", "--delimiter", " "],
            "a b c\n1  3\n 2 3\n\"x y\" 4 \n"
        ),
        "a b c d\n1  3 \n 2 3 4\n\"x y\" 4  8\n"
    );
}

#[test]
fn a_column_of_text_does_not_decide_the_decimal_mark() {
    assert_eq!(
        answer(
            &["y = version == '1.2' ? w * 3 : 0"],
            "version;w\n1.2;0,5\n"
        ),
        "version;w;y\n1.2;0,5;1,5\n"
    );
}
