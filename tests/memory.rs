//! A dead block is used again, so a long run stays flat.

use crate::support::{Folder, finish};

const CHURN: &str = "
class Entry(number) { Text = 'entry ' + number; }
slots = array();
for(i = 0; i < count; i++) { slots.set(i % size, Entry(i)); }
print(slots.get(0).Text);";

/// Passes objects that each hold a fresh string through an array, within 4 MB.
fn churn(options: &[&str], size: u32) -> (i32, String) {
    let folder = Folder::new().with("main.expr", CHURN);
    let size = format!("--set=size={size}");
    let settings = ["--max-memory=4M", "--set=count=640000", &size, "main.expr"];
    let mut command = folder.exprc_command(&[&["run"], options, &settings].concat());
    // The checking mode never reuses a block.
    let ran = finish(command.env_remove("EXPRC_CHECK_HEAP"), "");
    (ran.status, ran.stdout)
}

#[test]
fn objects_that_pass_through_an_array_take_no_more_room_than_it_holds() {
    for options in [&[][..], &["-O0"]] {
        assert_eq!(churn(options, 64), (0, "entry 639936\n".into()));
    }
    assert_eq!(churn(&[], 640_000).0, 1);
}
