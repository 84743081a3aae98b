//! Timers, and when callbacks run.

use super::{error, output, script};
use crate::support::finish;

#[test]
fn callbacks_run_while_the_script_sleeps_and_after_its_end() {
    let source = "
        ticks = 0;
        function Tick(n) { ticks++; print('tick ', n); }
        t = timer(Tick);
        print(t, t.is_running(), t.start(0, 2), t.is_running());
        loop(100000) { if(ticks) print('never'); }
        sleep(20);
        print(ticks, t.is_running(), t.stop());
        t.start(1, 1);
        print('end');";
    let wanted = "<timer>011\ntick 1\ntick 2\n200\nend\ntick 1\n";
    for mut command in super::in_every_mode(&script(source), &["main.expr"]) {
        assert_eq!(finish(&mut command, "").stdout, wanted);
    }
}

#[test]
fn a_callback_may_be_a_method_or_a_callable_object_and_may_stop_its_timer() {
    let source = "
        class Blinker() {
            Timer = timer(Blink);
            function Blink(n) { print('blink ', n); if(n == 2) print(Timer.stop()); }
            function call(n) { print('called ', n); }
        }
        b = Blinker();
        b.Timer.start(1);
        while(b.Timer.is_running()) sleep(1);
        timer(b).start(1, 1);";
    assert_eq!(output(source), "blink 1\nblink 2\n1\ncalled 1\n");
}

#[test]
fn starting_again_counts_from_one_and_a_callback_is_not_reentered() {
    let source = "
        rounds = 0;
        function Tick(n) {
            print('in ', n); sleep(5); print('out ', n);
            if(n == 2 && ++rounds == 1) t.start(1, 1);
        }
        t = timer(Tick);
        t.start(1, 2);";
    assert_eq!(output(source), "in 1\nout 1\nin 2\nout 2\nin 1\nout 1\n");
}

#[test]
fn sleep_waits_and_takes_a_negative_time_as_none() {
    let source = "t = datetime(); print(sleep(-5)); sleep(30); print(datetime() - t >= 0.029);";
    assert_eq!(output(source), "none\n1\n");
    assert_eq!(error("sleep(nan());"), "the time must not be nan");
}

#[test]
fn a_callback_must_be_callable_with_one_argument() {
    let wrong_count = error("function T() { } timer(T).start(1);");
    assert_eq!(wrong_count, "`T` takes 0 arguments, but was given 1");
    let wanted = "the callback must be a function or an object with `call`, not an instance";
    assert_eq!(error("class A() { } timer(A());"), wanted);
}
