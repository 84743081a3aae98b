//! Dialogs on standard error and standard input.

use std::io::{Read, Write};

use super::{open_device, pseudo_terminal, run_with, script};

fn answer(source: &str, stdin: &str) -> (String, String) {
    let ran = run_with(&script(source), &[], stdin);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    (ran.stdout, ran.stderr)
}

#[test]
fn only_a_clear_yes_agrees() {
    let source = "loop(7) print(msg_yes_no().title('Probe').message('Ready?').show().action);";
    let (actions, prompts) = answer(source, "y\nYES\r\n Ok \nno\n\nyes please\n");
    assert_eq!(actions, "ok\nok\nok\ncancel\ncancel\ncancel\ncancel\n");
    assert_eq!(prompts, "Probe\nReady?\n[yes/no] ".repeat(7));
}

#[test]
fn the_result_is_a_map() {
    let source = "print(msg_ok().message('Done').show()); print(msg_ok_cancel().show());
        print(msg_ok().buttons(false).show().action_code);";
    let wanted = "{action: \"ok\", action_code: 1, ok: 1, affirmative: 1, cancel: 0, \
        save: 0, password: \"\"}\n\
        {action: \"cancel\", action_code: 2, ok: 0, affirmative: 0, cancel: 1, \
        save: 0, password: \"\"}\n0\n";
    assert_eq!(
        answer(source, ""),
        (wanted.into(), "Done\n[ok/cancel] ".into())
    );
}

#[test]
fn the_properties_show_the_result_until_the_next_showing() {
    let source = "
        function Show(r) { print(d.has_result, d.action, d.ok, d.cancel, d.save, d.password); }
        d = msg_password().password('preset');
        Show(0); Show(d.show()); Show(d.show());
        print(d.password('new').password);
        Show(d.show());
        d.buttons(false).on_result(Show);
        Show(d.show());
        d.click_ok();
        while(!d.has_result) sleep(1);
        print(file_save().directory.empty());";
    let wanted = "0none000preset\n1ok100typed\n1ok100preset\nnew\n1cancel010\n\
        0none000new\n1ok100new\n1\n";
    assert_eq!(answer(source, "typed\n\n").0, wanted);
}

#[test]
fn a_password_is_a_line() {
    let source = "d = msg_password().password_label('PIN:').password('0000');
        loop(3) { r = d.show(); print(r.ok, r.password); }";
    let wanted = ("1 12\n10000\n0\n".into(), "PIN: ".repeat(3));
    assert_eq!(answer(source, " 12\n\n"), wanted);
}

#[test]
fn a_terminal_hides_the_password_and_can_be_cleared() {
    let (mut ours, name) = pseudo_terminal();
    let folder =
        script("clear(); print(msg_password().show().password.length()); msg_yes_no().show();");
    let mut command = folder.exprc_command(&["run", "main.expr"]);
    command
        .stdin(open_device(&name))
        .stdout(open_device(&name))
        .stderr(open_device(&name));
    let mut child = command.spawn().unwrap();
    let mut shown = String::new();
    for (prompt, typed) in [
        ("Password: ", "secret\n"),
        ("[yes/no] ", "no\n"),
        ("no\r\n", ""),
    ] {
        while !shown.ends_with(prompt) {
            let mut byte = [0];
            ours.read_exact(&mut byte).unwrap();
            shown.push(byte[0].into());
        }
        ours.write_all(typed.as_bytes()).unwrap();
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(shown, "\x1b[2J\x1b[HPassword: \r\n6\r\n[yes/no] no\r\n");
}

#[test]
fn an_interrupt_at_a_password_turns_the_echo_back_on() {
    use rustix::termios::{LocalModes, tcgetattr};

    let folder = script("msg_password().show();");
    for mut command in super::in_every_mode(&folder, &["main.expr"]) {
        for signal in ["INT", "TERM"] {
            let (mut ours, name) = pseudo_terminal();
            let device = open_device(&name);
            let modes = || tcgetattr(&device).unwrap().local_modes;
            let usual = modes();
            command.stdin(open_device(&name)).stderr(open_device(&name));
            let mut child = command.spawn().unwrap();
            ours.read_exact(&mut [0; "Password: ".len()]).unwrap();
            assert_eq!(usual - modes(), LocalModes::ECHO);
            folder.succeed("sh", &["-c", &format!("kill -{signal} {}", child.id())]);
            assert_eq!(child.wait().unwrap().code(), None);
            assert_eq!(modes(), usual);
        }
    }
}

#[test]
fn files_are_relative_to_the_directory() {
    let source = "
        d = file_open().title('Job').directory('jobs').file('a.nc').add_filter('G-code', '*.nc');
        print(d.show(), d.multi_select(true).show(), file_save().show(), file_save().show());";
    let (chosen, prompts) = answer(source, "a.nc\n../b.nc\n/c.nc\n\nout.nc\n");
    assert_eq!(
        chosen,
        "[\"FOLDER/jobs/a.nc\"][\"FOLDER/b.nc\", \"/c.nc\"][\"FOLDER/out.nc\"]none\n"
    );
    let first = "Job\nFolder: FOLDER/jobs\nG-code: *.nc\nSuggested: a.nc\nFile to open: ";
    assert!(prompts.starts_with(first), "{prompts}");
}

#[test]
fn the_configuration_can_be_read_back() {
    let source = "
        function F(r) { }
        f = file_open().title('t').directory('d').file('f').add_filter('n', 'p').multi_select(1);
        m = msg_password().message('m').password_label('l').password('p').buttons(0).on_result(F);
        print(f, f.title, f.directory, f.file, f.add_filter, f.multi_select, f.on_result);
        print(m, m.message, m.password_label, m.password, m.buttons, m.on_result);";
    let wanted = "<file_open>tFOLDER/df[[\"n\", \"p\"]]1none\n<msg_password>mlp0<function F>\n";
    assert_eq!(answer(source, "").0, wanted);
    let foreign = super::error("file_save().multi_select(1);");
    assert_eq!(foreign, "a `file_save` object has no method `multi_select`");
}

#[test]
fn with_a_callback_the_script_goes_on() {
    let source = "
        function Done(result) { print(result.action); }
        busy = msg_ok().buttons(false).on_result(Done);
        print(busy.click_ok(), busy.show() == busy);
        sleep(1);
        print(busy.click_close(), busy.click_ok());
        sleep(1);
        print(msg_yes_no().on_result(Done).show());";
    assert_eq!(
        answer(source, "y\n").0,
        "01\n10\ncancel\n<msg_yes_no>\nok\n"
    );
}
