//! Dialogs while a window is open.

use serde_json::{Value as Json, json};

use super::start;

#[test]
fn messages_and_questions_are_answered_on_the_page() {
    let (mut program, _folder) = start(
        "function Later(result) { print(result.action); }
        w = window().show();
        print(msg_ok().title('a').show().action);
        print(msg_yes_no().title('b').show().action);
        print(msg_password().title('c').password('preset').show().password);
        msg_ok_cancel().title('d').on_result(Later).show();
        w.close();",
    );
    let mut tab = program.tab();
    let answers = [
        ("a", "ok", "ok"),
        ("b", "close", "cancel"),
        ("c", "ok", "typed"),
        ("d", "ok", "ok"),
    ];
    for (title, action, wanted) in answers {
        let dialog = tab.find("/dialog/title", title);
        assert!(!tab.state(dialog).to_string().contains("\"preset\""));
        program.send(dialog, action, json!("typed"));
        assert_eq!(program.printed(), wanted);
    }
    assert_eq!(program.end(), (Some(0), String::new()));
}

#[test]
fn a_dialog_without_buttons_is_the_scripts_to_end() {
    let (mut program, _folder) = start(
        "function Later(result) { print(result.action); }
        window().show();
        busy = msg_ok().title('busy').buttons(false).on_result(Later).show();
        msg_ok().title('go').show();
        busy.click_close();",
    );
    let mut tab = program.tab();
    program.send(tab.find("/dialog/title", "busy"), "ok", Json::Null);
    program.send(tab.find("/dialog/title", "go"), "ok", Json::Null);
    assert_eq!(program.printed(), "cancel");
}

#[test]
fn a_file_is_replaced_only_after_a_warning() {
    let (mut program, folder) = start("window().show(); print(file_save().show().get(0));");
    let folder = folder.with("jobs/old.nc", "");
    let mut tab = program.tab();
    let dialog = tab.find("/dialog/form", "save");
    program.send(dialog, "ok", json!(["jobs"]));
    tab.find("/dialog/folder/files", json!(["old.nc"]));
    program.send(dialog, "ok", json!(["old.nc"]));
    let warning = "old.nc exists. Save again to replace it.";
    tab.find("/dialog/folder/problem", warning);
    program.send(dialog, "ok", json!(["old.nc"]));
    let path = folder.path().canonicalize().unwrap().join("jobs/old.nc");
    assert_eq!(program.printed(), path.to_str().unwrap());
}

#[test]
fn once_the_windows_have_closed_a_dialog_is_on_the_terminal() {
    let (mut program, _folder) = start("window().show().close(); msg_yes_no().show();");
    assert_eq!(program.end(), (Some(0), "[yes/no] ".into()));
}
