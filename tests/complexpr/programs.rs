//! The examples' results, and how programs meet the world.

use crate::support::Folder;

fn folder(source: &str) -> Folder {
    Folder::new().with("main.cxpr", source)
}

#[test]
fn the_fractal_is_a_whole_image() {
    let folder = folder(include_str!("../../examples/julia.cxpr"));
    let ran = folder.run(&["main.cxpr", "out.ppm", "30"], "");
    assert_eq!(ran.stdout, "wrote out.ppm, 30 by 20\n");
    let image = std::fs::read_to_string(folder.path().join("out.ppm")).unwrap();
    let pixels: Vec<_> = image
        .strip_prefix("P3\n30 20\n255\n")
        .unwrap()
        .lines()
        .collect();
    assert_eq!(pixels.len(), 30 * 20);
    // The set is symmetric about the centre, whose own orbit stays for long.
    let centre = 10 * 30 + 15;
    assert_eq!(pixels[centre], "0 0 0");
    assert_eq!(pixels[centre - 67], pixels[centre + 67]);
    assert_ne!(pixels[1], pixels[centre]);
}

#[test]
fn the_fractions_are_exact() {
    assert_eq!(
        super::output(include_str!("../../examples/fractions.cxpr")),
        "H(20) = 55835135/15519504\nB(2) = 1/6\nB(4) = -1/30\nB(6) = 1/42\nB(8) = -1/30\n\
         B(10) = 5/66\nB(12) = -691/2730\n4/13 = 1/4 + 1/18 + 1/468\n"
    );
}

#[test]
fn words_are_counted_from_standard_input() {
    let folder = folder(include_str!("../../examples/word_frequency.cxpr"));
    let ran = folder.run(&["main.cxpr"], "One fish, two\nFISH");
    assert_eq!(ran.stdout, "3 different words\n2\tfish\n1\tone\n1\ttwo\n");
}

#[test]
fn a_prompt_is_visible_before_input_waits() {
    use std::io::{Read, Write};
    use std::process::Stdio;

    let folder = folder("print(\"name? \"); println(input());");
    let mut command = folder.exprc_command(&["run", "main.cxpr"]);
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut prompt = [0; 6];
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut prompt)
        .unwrap();
    assert_eq!(&prompt, b"name? ");
    child.stdin.take().unwrap().write_all(b"Ada\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"Ada\n");
}

#[test]
fn the_sandbox_withholds_files() {
    let folder = folder("open(\"new.txt\", \"wx\");");
    let ran = folder.run(&["--sandbox", "main.cxpr"], "");
    assert!(ran.status == 1 && ran.stderr.contains("sandbox"), "{ran:?}");
    assert!(!folder.path().join("new.txt").exists());
}

#[test]
fn an_entry_has_a_value() {
    let shown = |options: &[&str], source| {
        let arguments = [&["eval", "--lang", "complexpr"], options, &[source]].concat();
        Folder::new().exprc(&arguments).stdout
    };
    assert_eq!(shown(&[], "let k = 6; k * 7 // 4 # note"), "21//2\n");
    assert_eq!(shown(&[], "\"a\" + 'b';"), "\"ab\"\n");
    assert_eq!(shown(&[], "let k = 6"), "");
    assert_eq!(shown(&["--set", "e=2"], "e + 1"), "3\n");
    assert_eq!(
        shown(&["--json"], "struct P { a } [1//2, 2i, {1: 'c'}, P~{nan}]"),
        "[0.5,{\"re\":0,\"im\":2},{\"1\":\"c\"},{\"a\":null}]\n"
    );
}
