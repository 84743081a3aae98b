//! The controller and the GUI, with and without a host application.

use std::sync::{Arc, Mutex};

use exprc::{Engine, Language, Object, Source, Value};

use super::{error, output};

#[test]
fn without_a_host_nothing_pretends() {
    let source =
        "function Later() { window().show(); } print(controller, controller.is_connected());";
    assert_eq!(output(source), "<controller>0\n");
    let wanted = "`controller.home` needs a machine, and there is no controller";
    assert_eq!(
        [error("controller.home();"), error("controller.home;")],
        [wanted; 2]
    );
}

#[test]
fn a_hosts_controller_hides_all_of_ours() {
    let controller = Object::new("controller")
        .property("is_connected", || true)
        .method("e_stop", || 7);
    let engine = Engine::new().object("controller", controller);
    let mut session = engine.session(Language::Expr);
    let both = session.eval("controller.is_connected + controller.e_stop()");
    assert_eq!(both.unwrap(), Value::Float(8.0));
    // Ours would say that no emergency stop is active, of a machine that it knows nothing about.
    let absent = session.eval("controller.e_stop").unwrap_err();
    assert_eq!(absent.message(), "`controller` has no property `e_stop`");
}

#[test]
fn a_host_supplies_the_controller_and_gui_objects() {
    let titles = Arc::new(Mutex::new(Vec::new()));
    let noted = titles.clone();
    let window = move || {
        let noted = noted.clone();
        Object::new("window")
            .chaining_method("title", move |title: String| {
                noted.lock().unwrap().push(title)
            })
            .method("size", |width: f64, height: f64| width * height)
    };
    let controller = Object::new("controller")
        .method("is_connected", || true)
        .property("x", || 12.5);
    let text = "array(controller.is_connected(), controller.x, window().title('Jog').size(4, 3),
        window().is_object(), str(window()), spindle.is_none(), sqrt(4));";
    for optimise in [true, false] {
        let engine = Engine::new()
            .optimise(optimise)
            .object("controller", controller.clone())
            .object("spindle", Object::new("spindle"))
            .function("window", window.clone())
            .function("sqrt", |x: f64| x + 100.0);
        let script = engine.compile(&Source::new(Language::Expr, text)).unwrap();
        let mut wanted: Vec<_> = [1.0, 12.5, 12.0, 1.0, 0.0, 104.0].map(Value::Float).into();
        wanted.insert(4, "<window>".into());
        assert_eq!(script.run().value().unwrap(), Value::List(wanted));
    }
    assert_eq!(*titles.lock().unwrap(), ["Jog", "Jog"]);
}
