//! A panic in any of the host's code is an error, and never an abort.

use std::io::{self, Write};
use std::sync::Arc;

use exprc::{Engine, Language, Object, Source};

/// Panics when it is written to or dropped, with another such as the payload.
struct Explosive;

impl Drop for Explosive {
    fn drop(&mut self) {
        std::panic::panic_any(Self);
    }
}

impl Write for Explosive {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        panic!("no paper")
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn in_a_writer() {
    // The first is written when the run ends, and the second from inside generated code.
    for text in ["print(1);", "for(i = 0; i < 100000; i++) { print(i); }"] {
        let source = Source::new(Language::Expr, text);
        let script = Engine::new().compile(&source).unwrap();
        let mut session = Engine::new().session(Language::Expr);
        session.set_output(Explosive);
        for outcome in [
            script.run().output(Explosive).finish(),
            session.run(&source),
        ] {
            let error = outcome.unwrap_err();
            assert!(error.message().contains("panicked: no paper"), "{error}");
        }
        session.set_output(io::sink());
        assert_eq!(session.eval("print(2); 3").unwrap(), 3.0.into());
    }
}

#[test]
fn in_the_destructor_of_a_payload() {
    let fail = || -> f64 { std::panic::panic_any(Explosive) };
    let mut session = Engine::new().function("fail", fail).session(Language::Expr);
    let error = session.eval("fail()").unwrap_err();
    assert_eq!(error.message(), "the host's `fail` panicked: no message");
}

#[test]
fn in_the_destructor_of_an_object_that_the_script_refuses() {
    let make = || Object::new("bomb").with_state(Arc::new(Explosive));
    let mut session = Engine::new()
        .function("make", make)
        .session(Language::Exprml);
    let error = session.eval("$make: {}").unwrap_err();
    assert!(error.message().contains("cannot give a `bomb`"), "{error}");
}
