//! `exprc table`

use exprc_runtime::text_file::Encoding;

use crate::support::{Folder, Ran, finish};

const AREA: &[&str] = &["area = w * h"];

fn table(arguments: &[&str], data: impl AsRef<[u8]>) -> Ran {
    Folder::new()
        .with("t.csv", data)
        .exprc(&[&["table"], arguments, &["t.csv"]].concat())
}

fn answer(arguments: &[&str], data: &str) -> String {
    let ran = table(arguments, data);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{data:.200}");
    ran.stdout
}

fn saved(arguments: &[&str], data: &[u8]) -> Vec<u8> {
    let folder = Folder::new().with("t.csv", data);
    let ran = folder.exprc(&[&["table", "-o", "out.csv"], arguments, &["t.csv"]].concat());
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    std::fs::read(folder.path().join("out.csv")).unwrap()
}

#[test]
fn formulas_add_and_replace_columns_in_order() {
    let formulas = [
        "area = w * h",
        "w = w / 2",
        "cost = area * rate + w",
        "--set",
        "rate=10",
    ];
    assert_eq!(
        answer(&formulas, "w,h\n3,4\n5,0.5\n"),
        "w,h,area,cost\n1.5,4,12,121.5\n2.5,0.5,2.5,27.5\n"
    );
}

#[test]
fn every_language_reads_standard_input() {
    for (language, formula) in [
        ("expr", "a = t = 0; loop(size) { t += e; }; t"),
        ("complexpr", "a = fn times(x) (x * e) times(size)"),
        ("expreva", "a = size * e"),
        ("exprml", "a = mul: [$size, $e]"),
    ] {
        let mut command = Folder::new().exprc_command(&["table", "--lang", language, formula]);
        let ran = finish(command.current_dir("/"), "size,e\n3,4\n");
        assert_eq!(
            (&*ran.stdout, &*ran.stderr),
            ("size,e,a\n3,4,12\n", ""),
            "{language}"
        );
    }
}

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
fn headers_have_several_names() {
    let data = "Unit price (EUR),n,n\n2,3,4\n";
    for arguments in [
        &["y = unit_price * 4"][..],
        &["y = Unit_price_EUR * 4"],
        &["y = `Unit price (EUR)` * `#3`"],
        &[
            "y = p * n",
            "--column",
            "p=Unit price (EUR)",
            "--column",
            "n=#3",
        ],
    ] {
        assert_eq!(answer(arguments, data), "Unit price (EUR),n,n,y\n2,3,4,8\n");
    }
    assert_eq!(
        answer(&["V = v * 2", "Sum (l) = V + v"], "v\n1\n"),
        "v,V,Sum (l)\n1,2,3\n"
    );
    assert_eq!(
        answer(&["width = width * 2"], "Width (mm)\n1\n"),
        "Width (mm)\n2\n"
    );
    assert_eq!(
        answer(&["w = 0.5", "--header-row", "2"], "w,a\nw,h\n1,2\n"),
        "w,a\nw,h\n0.5,2\n"
    );
}

#[test]
fn text_never_becomes_a_live_formula() {
    let formula = r#"t = array('=1+' + x, '+a', '-a', ' @a', '-2.5', 'a;=b', 'say "hi"').get(x)"#;
    let expected =
        "x,t\n0,'=1+0\n1,'+a\n2,'-a\n3,' @a\n4,-2.5\n5,\"a;=b\"\n6,\"say \"\"hi\"\"\"\n7,\n";
    assert_eq!(answer(&[formula], "x\n0\n1\n2\n3\n4\n5\n6\n7\n"), expected);
    let mixed = ["t = x > 1 ? 'big' : x", "u = '=' + x", "@v = 1"];
    assert_eq!(
        answer(&mixed, "x\n1\n2\n"),
        "x,t,u,'@v\n1,1,'=1,1\n2,big,'=2,1\n"
    );
}

#[test]
fn each_fault_names_its_place_and_its_remedy() {
    let cases: &[(&[&str], &[u8])] = &[
        (AREA, b"w,h\n1,2\n3,four\n"),
        (AREA, b"w,h\n\"1,234\",2.5\n"),
        (AREA, b"w;h\n1.234;2\n"),
        (AREA, b"w;h\n1,5;2.5\n"),
        (AREA, b"w,h\n1,5,2\n"),
        (AREA, b"w,h\n1,2\n\"3,4\n5,6\n"),
        (AREA, b"w,h,\xc3\xa9\n1,2,\n1,2,\xe9\n"),
        (AREA, b"w,w,h\n1,2,3\n"),
        (AREA, b"a,b\n1,2\n"),
        (AREA, b"PK\x03\x04"),
        (AREA, b""),
        (&["a = widht"], b"Width (mm)\n1\n"),
        (&["a = w / h"], b"w,h\n1,2\n3,0\n"),
        (&["a = w / h", "--lang", "expreva"], b"w,h\n3,0\n"),
        (&["a = array(w)"], b"w\n3\n"),
        (&["a = 'x' + w", "b = a * 2"], b"w\n3\n"),
        (&["a = 'ż'"], b"w,\xe9\n3,4\n"),
        (&["a = w *"], b"w\n3\n"),
        (&["w >= 2"], b"w\n3\n"),
        (&["a = 1", "--header-row", "5"], b"w\n3\n"),
        (
            &["a = w / h", "--keep-going"],
            b"w,h\n1,0\nx,1\n1,2,3\n4,2\n",
        ),
    ];
    let entry = |(arguments, data): &(&[&str], &[u8])| {
        let Ran {
            status,
            stdout,
            stderr,
        } = table(arguments, data);
        format!(
            "=== {arguments:?} on {}: {status}\n{stdout}{stderr}",
            data.escape_ascii()
        )
    };
    insta::assert_snapshot!(cases.iter().map(entry).collect::<String>());
}

#[test]
fn the_output_is_replaced_only_on_success() {
    let folder = Folder::new().with("t.csv", "w,h\n2,0\n");
    let after = |formula| {
        let status = folder
            .exprc(&["table", formula, "t.csv", "-o", "t.csv"])
            .status;
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        (
            status,
            std::fs::read_to_string(folder.path().join("t.csv")).unwrap(),
        )
    };
    assert_eq!(after("a = w / h"), (1, "w,h\n2,0\n".into()));
    assert_eq!(after("a = w + h"), (0, "w,h,a\n2,0,2\n".into()));
    assert_eq!(folder.exprc(&["table", "a = 1", "absent.csv"]).status, 2);
}

#[test]
fn a_terminal_shows_the_progress() {
    let folder = Folder::new().with("t.csv", "w,h\n2,3\n");
    let arguments = ["table", AREA[0], "t.csv", "-o", "out.csv"];
    let mut terminal = crate::terminal::Terminal::start(&folder, &arguments);
    terminal.expect("8 B of 8 B");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn a_pasted_minus_that_reads_as_a_name_is_pointed_out() {
    let folder = Folder::new().with("t.csv", "w,h\n3,2\n");
    let ran = folder.exprc(&["table", "--lang", "expreva", "r = w − h", "t.csv"]);
    assert_eq!(ran.status, 1);
    assert!(
        ran.stderr.contains("(U+2212); replace it with `-`"),
        "{ran:?}"
    );
}
