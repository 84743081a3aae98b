//! `exprc table`

mod dialects;
mod empty_cells;
mod filters;
mod names;
mod precision;
mod text;
mod warnings;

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

/// The message of a run that must fail.
fn refusal(arguments: &[&str], data: &str) -> String {
    let ran = table(arguments, data);
    assert_ne!(ran.status, 0, "{arguments:?} gave {ran:?}");
    ran.stderr
}

/// The column that `formula` adds to a table that has `|` between its cells, joined by `/`.
fn column(language: &str, formula: &str, options: &[&str], data: &str) -> String {
    let formula = format!("result = {formula}");
    let arguments = [
        &[&*formula, "--lang", language, "--delimiter", "|"],
        options,
    ]
    .concat();
    let answer = answer(&arguments, data);
    let cells = answer
        .lines()
        .skip(1)
        .filter_map(|line| line.rsplit('|').next());
    cells.collect::<Vec<_>>().join("/")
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
fn the_output_is_not_given_the_name_of_another_format() {
    let folder = Folder::new().with("t.csv", "w,h\n2,3\n");
    let run = |name| folder.exprc(&["table", AREA[0], "t.csv", "-o", name]);
    for name in ["out.xlsx", "OUT.XLS", "out.ods", "out.json", "out.csv.gz"] {
        let ran = run(name);
        assert!(
            ran.status == 2 && ran.stderr.contains("only delimited text"),
            "{ran:?}"
        );
        assert!(!folder.path().join(name).exists());
    }
    for name in ["out.txt", "out", "xlsx.dat"] {
        assert_eq!(run(name).status, 0);
    }
}
