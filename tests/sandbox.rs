//! Under `--sandbox`, no row of the table of built-ins reaches a file, a process or a device.

use exprc_runtime::builtin::Builtin;
use exprc_runtime::lang::{complexpr, expr, expreva, exprml};

use crate::support::{Folder, finish};

/// Each built-in that could, with a program that uses it on the files of the test.
const CLOSED: &[(&str, &str)] = &[
    ("open", "open(\"data.txt\", \"w\")"),
    ("file_exists", "file_exists('data.txt')"),
    ("read_text", "read_text('data.txt')"),
    ("write_text", "write_text('data.txt', '')"),
    ("text_reader", "text_reader('data.txt')"),
    ("text_writer", "text_writer('new.txt').close()"),
    ("crypto.md5_file", "crypto().md5_file('data.txt')"),
    ("crypto.sha256_file", "crypto().sha256_file('data.txt')"),
    ("serial.open", "serial().open('data.txt')"),
    ("image_data.load", "image_data().load('data.txt')"),
    ("image_data.save", "image_data().save('new.png')"),
    (
        "image_stream.load_folder",
        "image_stream().load_folder('.')",
    ),
    ("python.eval", "python.eval('1')"),
    ("python.run_code", "python.run_code('1')"),
    ("python.run_file", "python.run_file('data.txt')"),
    ("python.code", "python.code('1').run()"),
    ("python.file", "python.file('data.txt').run()"),
    ("settings.exists", "settings.exists('speed')"),
    ("settings.get", "settings.get('speed')"),
    ("settings.set", "settings.set('speed', 2)"),
    ("window.show", "window().show().close()"),
    ("clipboard_get", "clipboard_get()"),
    ("clipboard_set", "clipboard_set('x')"),
];

/// The other names of the same modules. They stay in memory, use the standard streams or the clock,
/// or need what only a closed one can give. `owner.*` is an object with all its other members.
const HARMLESS: &str = "input read write flush close args time print println \
    exit read_line text_reader.read_line text_reader.at_end text_reader.line_number \
    text_reader.close text_writer.write text_writer.write_line text_writer.close \
    crypto.* serial.* image_data.* image_stream.* python python_task.* settings \
    debug status msg clear platform path datetime sleep timer.* session.* controller.* \
    file_open.* file_save msg_ok msg_ok_cancel msg_yes_no msg_password.* \
    dialog.* message_dialog.* file_dialog.* year month day hour minute second millisec \
    component.* window.* panel.* group.* splitpanel.* label.* textbutton.* drawablebutton.* \
    togglebutton.* togglegroup.* textinput.* textedit.* numinput.* slider.* combobox.* listbox.* \
    progressbar.* led.* separator menu.* menu_item.* image.* snake";

#[test]
fn every_outside_facility_is_accounted_for() {
    let tables = [expr::TABLE, complexpr::TABLE, expreva::TABLE, exprml::TABLE];
    let is_outside = |row: &&Builtin| {
        let modules = ["::outside::", "::crypto::", "::files::"];
        modules.iter().any(|module| row.symbol.contains(module))
    };
    let rows = tables.into_iter().flat_map(|table| table.iter());
    let names: Vec<_> = rows
        .filter(is_outside)
        .filter_map(|row| row.script)
        .collect();
    for name in &names {
        let all_members = format!("{}.*", name.split('.').next().unwrap());
        let is_harmless = HARMLESS
            .split(' ')
            .any(|word| word == *name || word == all_members);
        let is_tried = CLOSED.iter().any(|(closed, _)| closed == name);
        assert!(
            is_harmless || is_tried,
            "what does the sandbox do about `{name}`?"
        );
    }
    assert!(CLOSED.iter().all(|(name, _)| names.contains(name)));
}

#[test]
fn each_is_refused_and_touches_nothing() {
    let files = [("data.txt", "1;"), ("settings.json", "{\"speed\": 1}")];
    let folder = files.iter().fold(Folder::new(), |folder, (name, text)| {
        folder.with(name, text)
    });
    let others = [
        ("include", "include 'data.txt'"),
        ("a setting", "settings.speed"),
    ];
    for (name, source) in CLOSED.iter().chain(&others) {
        let language = if *name == "open" { "complexpr" } else { "expr" };
        let mut command = folder.exprc_command(&["eval", "--sandbox", "--lang", language, source]);
        // Should the sandbox leak, there is no program to be found.
        command
            .env("EXPRC_CLIPBOARD", "system")
            .env("PATH", folder.path());
        let ran = finish(command.env_remove("EXPRC_PYTHON"), "");
        let is_refused = ran.stderr.contains("which the sandbox does not allow");
        assert!(ran.status == 1 && is_refused, "{name}: {ran:?}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
    for (name, text) in files {
        assert_eq!(
            std::fs::read_to_string(folder.path().join(name)).unwrap(),
            text
        );
    }
}
