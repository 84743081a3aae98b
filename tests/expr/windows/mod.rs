//! Windows that are shown, driven through the page's protocol. `tests/browser` drives the page.

mod client;
mod dialogs;
mod server;

use serde_json::{Value as Json, json};

use super::{in_every_mode, script};
use crate::support::Folder;
use client::{Program, get};

fn start(source: &str) -> (Program, Folder) {
    start_with(source, &[])
}

fn start_with(source: &str, options: &[&str]) -> (Program, Folder) {
    let folder = script(source);
    let mut command = folder.exprc_command(&[&["run"], options, &["main.expr"]].concat());
    (Program::start(&mut command), folder)
}

#[test]
fn changes_go_both_ways_in_every_mode() {
    let folder = script(
        "function Typed(field) { echo.text(field.text + '!'); }
        function Done() { print(name.text, ' ', depth.value, ' ', stock.item_text); }
        function Tick(count) {}
        name = textinput().on_change(Typed);
        depth = numinput().minmax(0, 9).decimals(1);
        stock = combobox().add('oak').add('---').add('ash');
        echo = label();
        timer(Tick).start(10);
        window().buttons(0, 1, 1).on_ok(Done).add(name).add(depth).add(stock).add(echo).show();",
    );
    for mut command in in_every_mode(&folder, &["main.expr"]) {
        let mut program = Program::start(&mut command);
        let mut tab = program.tab();
        program.send(tab.find("/kind", "textinput"), "change", json!("<b>\n"));
        program.send(tab.find("/kind", "numinput"), "change", json!(2.46));
        program.send(tab.find("/kind", "combobox"), "change", json!(2));
        let echo = tab.find("/text", "<b>\n!");
        assert_eq!(program.tab().state(echo)["text"], "<b>\n!");
        program.send(tab.find("/kind", "window"), "ok", Json::Null);
        assert_eq!([program.printed(), program.printed()], ["<b>", " 2.5 ash"]);
        assert_eq!(program.end(), (Some(0), String::new()));
    }
}

#[test]
fn what_the_user_could_not_have_done_is_dropped() {
    let (mut program, _folder) = start(
        "function Wrong(control) { print('wrong: ', control); }
        function Right() { print('right'); }
        function Button(text) { return textbutton().text(text).on_click(Wrong); }
        window().add(Button('behind')).show();
        w = window().title('front').on_ok(Wrong).on_apply(Wrong);
        w.add(panel().enabled(false).add(Button('locked'))).add(Button('hidden').visible(false));
        w.add(textinput().readonly(true).on_change(Wrong)).add(listbox().add('a').on_change(Wrong));
        w.add(slider().on_change(Wrong)).add(Button('last').on_click(Right)).show();",
    );
    let mut tab = program.tab();
    let front = tab.find("/text", "front");
    for text in ["behind", "locked", "hidden"] {
        program.click(tab.find("/text", text));
    }
    program.click(u64::MAX);
    program.send(front, "ok", Json::Null);
    program.send(front, "apply", Json::Null);
    program.send(tab.find("/kind", "textinput"), "change", json!("x"));
    program.send(tab.find("/kind", "listbox"), "change", json!(2));
    program.send(tab.find("/kind", "slider"), "change", json!("5"));
    program.click(tab.find("/text", "last"));
    assert_eq!(program.printed(), "right");
}

#[test]
fn a_change_shows_while_the_script_computes() {
    let source = "l = label(); window().add(l).show(); l.text('busy'); while(true) {}";
    let (program, _folder) = start(source);
    let mut tab = program.tab();
    let label = tab.find("/text", "busy");
    assert_eq!(tab.state(label)["kind"], "label");
}

#[test]
fn a_callback_that_sleeps_lets_others_run_and_is_not_entered_twice() {
    let (mut program, _folder) = start(
        "function Job() { print('job'); while(!stopped) { sleep(1); } print('over'); w.close(); }
        function Stop() { stopped = true; }
        stopped = false;
        w = window().add(textbutton().text('Go').on_click(Job));
        w.add(textbutton().text('Stop').on_click(Stop)).show();",
    );
    let mut tab = program.tab();
    for text in ["Go", "Go", "Stop"] {
        program.click(tab.find("/text", text));
    }
    assert_eq!([program.printed(), program.printed()], ["job", "over"]);
    assert_eq!(program.end().0, Some(0));
}

#[test]
fn showing_again_in_the_callback_keeps_a_window_open() {
    let (mut program, _folder) = start(
        "function Check(w) { print(++tries); if(tries < 2) { w.show(); } }
        tries = 0;
        w = window().buttons(0, 1, 0).on_ok(Check).show();
        while(w.is_open) { sleep(1); }
        print('after');",
    );
    let window = program.tab().find("/kind", "window");
    program.send(window, "ok", Json::Null);
    assert_eq!(program.printed(), "1");
    program.send(window, "ok", Json::Null);
    assert_eq!([program.printed(), program.printed()], ["2", "after"]);
}

#[test]
fn a_picture_follows_its_source() {
    let (program, _folder) = start(
        "function Frame(width) { return image_data().create(width, 1, 1, bytes(width)); }
        function Next() { frames.push(Frame(3)); }
        frames = image_stream();
        frames.push(Frame(2));
        window().add(image().source(frames)).add(textbutton().on_click(Next)).show();",
    );
    let mut tab = program.tab();
    let request = get(&format!("picture/{}", tab.find("/kind", "image")));
    let shows = |width: u8| {
        let head = [width, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];
        let picture = [&head[..], &vec![0; width.into()]].concat();
        program.response(&request).ends_with(&picture)
    };
    assert!(shows(2));
    program.click(tab.find("/kind", "textbutton"));
    assert!((0..100_000).any(|_| shows(3)));
}

#[test]
fn the_program_ends_when_its_tab_has_gone() {
    let source = "function Bye() { print('bye'); } function Tick(count) {}
        timer(Tick).start(10); window().buttons(0, 0, 0).on_close(Bye).show();";
    let (mut program, _folder) = start(source);
    drop(program.tab());
    assert_eq!(program.printed(), "bye");
    assert_eq!(program.end(), (Some(0), String::new()));
}

#[test]
fn an_error_in_a_callback_ends_the_program() {
    let source = "function Fail() { error('no tool'); }
        bar = menu(); bar.add('a').add('b', Fail); window().menu(bar).show();";
    let (mut program, _folder) = start(source);
    let mut tab = program.tab();
    program.click(tab.find("/text", "b"));
    let (status, stderr) = program.end();
    assert!(status == Some(1) && stderr.contains("no tool"), "{stderr}");
}

#[test]
fn a_time_limit_and_ctrl_c_stop_the_wait() {
    for source in ["window().show();", "window().show(); msg_yes_no().show();"] {
        let (status, stderr) = start_with(source, &["--timeout", "1"]).0.end();
        assert!(
            status == Some(1) && stderr.contains("time limit"),
            "{stderr}"
        );

        let (mut program, folder) = start(source);
        let _tab = program.tab();
        folder.succeed("sh", &["-c", &format!("kill -INT {}", program.child.id())]);
        assert!(matches!(program.end().0, None | Some(130)));
    }
}

#[test]
fn the_address_goes_to_the_first_browser_that_starts() {
    let folder = script("window().show();").with("browser.sh", "echo \"$@\" > told");
    folder.succeed("mkfifo", &["told"]);
    let mut command = folder.exprc_command(&["run", "main.expr"]);
    let program = Program::start(command.env("BROWSER", "./missing:sh browser.sh --at=%s new"));
    assert_eq!(
        std::fs::read_to_string(folder.path().join("told")).unwrap(),
        format!("--at=http://{}{} new\n", program.host, program.root)
    );

    let folder = script("window().show().close();");
    let mut command = folder.exprc_command(&["run", "main.expr"]);
    let (status, stderr) = Program::start(command.env("BROWSER", "./missing")).end();
    assert!(status == Some(0) && stderr.contains("cannot start `./missing`"));
}

#[test]
fn the_bolt_circles_form_prints_its_program() {
    let (mut program, _folder) = start(include_str!("../../../examples/bolt_circle_form.expr"));
    let mut tab = program.tab();
    program.send(tab.find("/value", 6.0), "change", json!(4));
    program.send(tab.find("/kind", "window"), "ok", Json::Null);
    let lines = [(); 7].map(|()| program.printed());
    assert_eq!(lines[0], "(4 holes on a circle of 80.00 mm)");
    assert_eq!(lines[6], "G81 X0.000 Y-40.000 Z-5.000 R2 F120");
}
