//! Runs the examples in the manual.
//!
//! A fenced block that is tagged with a language is a program. If the next block is tagged
//! `output`, the program must print that: standard output, then standard error. Otherwise it must
//! succeed.

use std::panic::catch_unwind;

use crate::support::{self, project_files, project_path};

struct Block {
    line: usize,
    tag: String,
    text: String,
}

fn fenced_blocks(page: &str) -> Vec<Block> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((opening, line)) = lines.next() {
        if let Some(tag) = opening.trim_start().strip_prefix("```") {
            let indent = opening.len() - opening.trim_start().len();
            let body = lines.by_ref().map(|(text, _)| text);
            let body = body.take_while(|text| text.trim() != "```");
            let text = body.map(|text| format!("{}\n", text.get(indent..).unwrap_or_default()));
            blocks.push(Block {
                line,
                tag: tag.trim().to_owned(),
                text: text.collect(),
            });
        }
    }
    blocks
}

fn check(extension: &str, program: &Block, output: Option<&Block>) {
    let ran = support::run(extension, &program.text);
    match output {
        Some(output) => assert_eq!(
            (ran.stdout + &ran.stderr).trim_end(),
            output.text.trim_end()
        ),
        None => assert_eq!(ran.status, 0, "{}", ran.stderr),
    }
}

#[test]
fn every_example_prints_what_the_page_says() {
    let beside = project_path("")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = beside.chain(project_files("docs"));
    let (mut count, mut failed) = (0, Vec::new());
    for page in pages.filter(|path| path.extension().is_some_and(|ending| ending == "md")) {
        let blocks = fenced_blocks(&std::fs::read_to_string(&page).unwrap());
        for (index, block) in blocks.iter().enumerate() {
            let Some(extension) = support::extension(&block.tag) else {
                continue;
            };
            let output = blocks.get(index + 1).filter(|next| next.tag == "output");
            count += 1;
            if catch_unwind(|| check(extension, block, output)).is_err() {
                failed.push(format!("{}:{}", page.display(), block.line));
            }
        }
    }
    assert!(
        count > 0 && failed.is_empty(),
        "of {count} examples, these failed: {failed:#?}"
    );
}
