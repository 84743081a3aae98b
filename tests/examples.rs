//! Runs the scripts in `examples/`. The Rust programs there hold their own tests.

use std::path::PathBuf;

use exprc::Language;

use crate::support::{Folder, project_files};

/// Scripts that need a device, a user or an input file, and are run by tests that provide one.
const RUN_ELSEWHERE: &[&str] = &[
    "bolt_circle_form.expr",
    "image_to_toolpath.expr",
    "post_process.expr",
    "review_orders.expreva",
    "send_gcode.expr",
    "shapes.expr",
];

fn scripts() -> Vec<PathBuf> {
    let mut scripts = project_files("examples");
    scripts.retain(|path| Language::of_path(path).is_some());
    scripts.retain(|path| !RUN_ELSEWHERE.iter().any(|name| path.ends_with(name)));
    assert!(!scripts.is_empty());
    scripts
}

#[test]
fn every_script_runs_and_prints_the_same_in_every_mode() {
    for script in scripts() {
        let (folder, script) = (Folder::new(), script.to_str().unwrap());
        let ran = folder.run(&[script], "");
        assert!(
            ran.status == 0 && !ran.stdout.is_empty(),
            "{script}: {ran:?}"
        );
        if cfg!(feature = "link") {
            assert_eq!(folder.exprc(&["build", script, "-o", "program"]).status, 0);
            let mut program = folder.command(folder.path().join("program"), &[]);
            assert_eq!(crate::support::finish(&mut program, ""), ran, "{script}");
        }
    }
}
