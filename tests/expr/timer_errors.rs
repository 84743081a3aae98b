//! An error in a timer's callback stops that timer, and makes the run fail at its end.

use exprc::{Engine, ErrorKind, Language, Source, Value};

use super::{cause, in_every_mode, script};
use crate::support::{Ran, finish};

fn in_all_modes(source: &str) -> Vec<Ran> {
    let folder = script(source);
    let commands = in_every_mode(&folder, &["main.expr"]).into_iter();
    commands.map(|mut it| finish(&mut it, "")).collect()
}

fn errors(ran: &Ran) -> usize {
    let lines = ran.stderr.lines();
    lines.filter(|line| line.starts_with("error: ")).count()
}

#[test]
fn it_is_reported_once_and_at_once_and_the_rest_goes_on() {
    let source = "function Bad(n) { bad.start(1); error('tick ', n); }
        function Good(n) { print('good ', n); }
        bad = timer(Bad);
        bad.start(1);
        while(bad.is_running()) sleep(1);
        status('afterwards');
        timer(Good).start(1, 2);";
    for ran in in_all_modes(source) {
        assert!(cause(&ran).starts_with("tick 1"), "{ran:?}");
        assert!(ran.stderr.contains("main.expr:1:33"), "{ran:?}");
        assert!(ran.stderr.ends_with("afterwards\n"), "{ran:?}");
        assert_eq!((errors(&ran), &*ran.stdout), (1, "good 1\ngood 2\n"));
    }
}

#[test]
fn variables_are_as_the_error_left_them() {
    let source = "
        class Log() {
            Text = ''; Count = 0;
            function call(n) {
                for(set k = 0; k < 99; k++) { Count++; Text = Text + 'c' + Piece(k); }
            }
        }
        total = 0; text = ''; items = array(); table = map('text', ''); log = Log();
        halves = array(); loop(40) halves.add(1);
        function Piece(i) { if(i == 30) error('no piece'); return 'ab'; }
        function Numbers(n) { for(i = 0; i < 99; i++) { total += 0.5; total += 0 / (30 - i); } }
        function Texts(n) { for(j = 0; j < 99; j++) { text = text + 'c' + Piece(j); } }
        function Lists(n) {
            for(set k = 0; k < 99; k++) {
                items.add(k);
                table.set('text', table.text + 'c' + Piece(k));
            }
        }
        function Items(n) { for(set k = 0; k < 99; k++) halves.set(k, halves.get(k) / 2); }
        function Mixed(n) { text = text + 'c' + (n > 5 ? 'd' : items); }
        timers = array(timer(Numbers), timer(Texts), timer(log), timer(Lists), timer(Items),
            timer(Mixed));
        for(t = 0; t < timers.size(); t++) {
            timers.get(t).start(1);
            while(timers.get(t).is_running()) sleep(1);
        }
        wanted = 'cab'.repeat(30);
        print(array(total, i, j, log.Count, items.size(), items.last(), halves.size()));
        print(text == wanted, log.Text == wanted, table.text == wanted, halves.last());";
    for ran in in_all_modes(source) {
        let wanted = "[15.5, 30, 30, 31, 31, 30, 40]\n1110.5\n";
        assert_eq!((ran.status, errors(&ran), &*ran.stdout), (1, 6, wanted));
    }
}

#[test]
fn exit_still_ends_the_run_but_not_as_a_success() {
    for (given, status) in [(0, 1), (3, 3)] {
        let source = format!(
            "function Bad(n) {{ timer(Quit).start(1); error('bad'); }}
             function Quit(n) {{ exit({given}); }}
             timer(Bad).start(1); sleep(1e5); print('never');"
        );
        for ran in in_all_modes(&source) {
            assert_eq!((ran.status, errors(&ran), &*ran.stdout), (status, 1, ""));
        }
    }
}

#[test]
fn another_callbacks_error_ends_the_run_even_while_a_timers_waits() {
    let source = "function Done(result) { error('dialog'); }
        function Tick(n) { msg_ok().on_result(Done).show(); sleep(1e5); }
        t = timer(Tick); t.start(1);
        while(t.is_running()) sleep(1);
        print('never');";
    for ran in in_all_modes(source) {
        assert_eq!((ran.status, errors(&ran), &*ran.stdout), (1, 1, ""));
    }
}

#[test]
fn a_host_gets_the_first_error_at_the_end_and_a_session_goes_on() {
    let mut session = Engine::new().session(Language::Expr);
    let source = "function Bad(n) { text += 'x'; error('bad ', ++count); }
        count = 0; text = ''; timer(Bad).start(1); timer(Bad).start(1);";
    let error = session.eval(source).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Run, "bad 1"));
    assert!(error.is_reported() && error.place().is_some());
    assert_eq!(session.eval("text + count").unwrap(), Value::from("xx2"));
}

#[test]
fn limits_end_the_run_and_count_rightly_after_an_error() {
    let kind = |engine: &Engine, text: &str| {
        let script = engine.compile(&Source::new(Language::Expr, text)).unwrap();
        script.run().finish().unwrap_err().kind()
    };
    let five_times = "loop(5) { t = timer(T); t.start(1); while(t.is_running()) sleep(1); }";
    let endless = "function T(n) { while(true) { } } timer(T).start(1);";
    let long = format!("function T(n) {{ loop(4e4) {{ }} 1 / (n - 1); }} {five_times}");
    let deep = format!("function T(n) {{ 1 + (n < 6 ? T(n + 1) : error('deep')); }} {five_times}");
    for optimise in [true, false] {
        let engine = Engine::new().optimise(optimise);
        let engine = engine.max_steps(100_000).max_call_depth(10);
        assert_eq!(kind(&engine, endless), ErrorKind::Limit);
        assert_eq!(kind(&engine, &long), ErrorKind::Limit);
        assert_eq!(kind(&engine, &deep), ErrorKind::Run);
    }
}
