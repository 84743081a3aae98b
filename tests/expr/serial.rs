//! `serial`, on a pseudo-terminal pair with a stand-in controller at the other end.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::thread;

use super::{cause, in_every_mode, open_device, pseudo_terminal, run_with, script};
use crate::support::{Folder, Ran, finish, project_path};

/// Answers each line that arrives, until the other end is closed or it has no answer to give.
fn stand_in(mut port: &File, answer: fn(&[u8]) -> Option<&[u8]>) -> Vec<String> {
    let mut heard = Vec::new();
    for line in BufReader::new(port).split(b'\n').map_while(Result::ok) {
        heard.push(String::from_utf8_lossy(&line).into_owned());
        let Some(reply) = answer(&line) else { break };
        // In pieces, as a real line delivers it.
        reply
            .chunks(3)
            .for_each(|piece| port.write_all(piece).unwrap());
    }
    heard
}

/// Runs a script in each mode, with `port` naming the device. Gives the lines that it sent too.
fn converse(
    folder: &Folder,
    arguments: &[&str],
    answer: fn(&[u8]) -> Option<&[u8]>,
) -> (Ran, Vec<String>) {
    let link = folder.path().join("port");
    let setting = format!("port={}", link.display());
    let commands = in_every_mode(folder, &[&["--set", &setting], arguments].concat());
    let run = |mut command| {
        let (ours, name) = pseudo_terminal();
        std::os::unix::fs::symlink(&name, &link).unwrap();
        // Reading our end fails while nobody has the other one open.
        let held = open_device(&name);
        let controller = thread::spawn(move || stand_in(&ours, answer));
        let ran = finish(&mut command, "");
        drop(held);
        std::fs::remove_file(&link).unwrap();
        (ran, controller.join().unwrap())
    };
    let mut outcomes: Vec<_> = commands.into_iter().map(run).collect();
    // An executable gives a script's own error as one line, with its place after the cause.
    let gist = |(ran, heard): &mut (Ran, Vec<String>)| {
        let said = match ran.stderr.split_once(", at ") {
            Some((before, _)) if ran.status != 0 => before.lines().next().unwrap(),
            _ => &ran.stderr,
        };
        (
            ran.status,
            ran.stdout.clone(),
            said.to_owned(),
            heard.clone(),
        )
    };
    outcomes.dedup_by_key(gist);
    assert_eq!(outcomes.len(), 1, "the modes differ: {outcomes:#?}");
    outcomes.remove(0)
}

#[test]
fn bytes_cross_unchanged() {
    let folder = script(
        "s = serial();
         print(s, s.is_open(), s.open(port, 9600), s.is_open(), s.read().size(), s.last_error());
         print(s.write('é'), s.write(13), s.write(bytes().from_hex('00030a')));
         got = bytes();
         while(got.size() < 5) got.add(s.read(2, 20000));
         print(got.to_hex(), s.read(9, 5).size(), s.close(), s.close(), s.is_open());",
    );
    let (ran, heard) = converse(&folder, &["main.expr"], |line| Some(line));
    assert_eq!(ran.stdout, "<serial>0110\n213\nc3a90d00030110\n");
    assert_eq!(heard, ["é\r\0\x03"]);
}

#[test]
fn a_monitor_runs_after_the_last_statement() {
    let folder = script(
        "s = serial(); text = '';
         function Arrived(chunk) {
             text += chunk.get_string(0);
             if(text.ends_with('>')) print(text, s.stop_monitor(), s.stop_monitor());
         }
         print(s.monitor(Arrived), s.open(port), s.monitor(Arrived), s.is_monitoring());
         s.write('?\\n');",
    );
    let (ran, _) = converse(&folder, &["main.expr"], |_| Some(b"<Idle|0,0,0>"));
    assert_eq!(ran.stdout, "0111\n<Idle|0,0,0>10\n");
}

#[test]
fn failures_are_kept_for_last_error() {
    let source = "s = serial(); print(s.write('x'), s.read().size(), s.last_error());
        print(s.open('absent'), s.last_error().before(':'), s.open('main.expr'));";
    let ran = run_with(&script(source), &[], "");
    assert_eq!(
        ran.stdout,
        "00the port is not open\n0cannot open FOLDER/absent0\n"
    );
    let folder = script(
        "s = serial(); s.open(port); s.write('bye\\n');
         print(s.read(9, 20000).size(), s.is_open(), s.last_error().empty());",
    );
    assert_eq!(
        converse(&folder, &["main.expr"], |_| None).0.stdout,
        "000\n"
    );
}

#[test]
fn the_example_sends_a_line_for_each_ok() {
    let example = project_path("examples/send_gcode.expr");
    let example = example.to_str().unwrap();
    let (ran, heard) = converse(&Folder::new(), &[example], |line| match line {
        b"G1 Y20" => Some(b"[MSG:half way]\r\nok\r\n"),
        _ => Some(b"ok\r\n"),
    });
    assert_eq!(
        heard,
        ["G21 G90", "G1 X20 F600", "G1 Y20", "G1 X0", "G1 Y0"]
    );
    assert!(ran.stdout.ends_with("ok  G1 Y0\n5 lines sent\n"), "{ran:?}");
    assert_eq!(ran.stderr, "[MSG:half way]\n");

    let (ran, heard) = converse(&Folder::new(), &[example], |_| Some(b"error:20\r\n"));
    assert_eq!(cause(&ran), "the controller refused `G21 G90`: error:20");
    assert_eq!(heard.len(), 1);
}

#[test]
fn a_port_has_one_user_at_a_time() {
    let folder = script(
        "a = serial(); b = serial();
         print(a.open(port), a.open(port), b.open(port), b.last_error().after(': '));
         print(a.close(), b.open(port), serial().open(port));",
    );
    let (ran, _) = converse(&folder, &["main.expr"], |_| None);
    assert_eq!(ran.stdout, "110the port is already in use\n110\n");

    let folder = script(
        "function Send() { s = serial(); return s.open(port); }
         print(Send(), Send());
         s = serial();
         function Reopen(chunk) { print(s.close(), s.open(port)); }
         s.open(port); s.monitor(Reopen); s.write('?\\n');",
    );
    let (ran, _) = converse(&folder, &["main.expr"], |_| Some(b"!"));
    assert_eq!(ran.stdout, "11\n11\n");
}

#[test]
fn a_refusal_leaves_the_port_as_it_is_and_an_open_ignores_the_carrier() {
    use rustix::termios::{ControlModes, tcgetattr};

    let (_ours, name) = pseudo_terminal();
    let (held, source) = (open_device(&name), format!("serial().open('{name}', 1200)"));
    let state = || {
        let opened = Folder::new().exprc(&["eval", &source]).stdout;
        let modes = tcgetattr(&held).unwrap();
        let is_local = modes.control_modes.contains(ControlModes::CLOCAL);
        (opened, is_local, modes.output_speed() == 1200)
    };
    held.lock().unwrap();
    assert_eq!(state(), ("0\n".into(), false, false));
    held.unlock().unwrap();
    assert_eq!(state(), ("1\n".into(), true, true));
}
