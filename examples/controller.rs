//! An application that gives Expr scripts a `controller` of its own: a simulated drilling machine.
//!
//! Run it with `cargo run --example controller`.

use std::sync::{Arc, Mutex};

use exprc::{Engine, Language, Object, Result};

const SCRIPT: &str = "
function DrillRow(count, pitch) {
    if(!controller.is_connected) error('there is no machine');
    for(set i = 0; i < count; i++) {
        controller.move_to(i * pitch, inches(0.5)).drill();
    };
    return controller.holes;
}";

/// The size of the machine's table, in millimetres.
const TRAVEL: f64 = 300.0;

#[derive(Default)]
struct Machine {
    position: (f64, f64),
    holes: Vec<(f64, f64)>,
}

impl Machine {
    fn move_to(&mut self, x: f64, y: f64) -> Result<(), String> {
        if ![x, y].iter().all(|axis| (0.0..=TRAVEL).contains(axis)) {
            return Err(format!("X{x} Y{y} is off the table"));
        }
        self.position = (x, y);
        Ok(())
    }

    fn drill(&mut self) {
        self.holes.push(self.position);
    }
}

fn controller(machine: &Arc<Mutex<Machine>>) -> Object {
    let [mover, driller, counter] = [(); 3].map(|()| machine.clone());
    Object::new("controller")
        .property("is_connected", || true)
        .chaining_method("move_to", move |x: f64, y: f64| {
            mover.lock().unwrap().move_to(x, y)
        })
        .method("drill", move || driller.lock().unwrap().drill())
        .property("holes", move || counter.lock().unwrap().holes.len())
}

fn engine(machine: &Arc<Mutex<Machine>>) -> Engine {
    Engine::new()
        .object("controller", controller(machine))
        .pure_function("inches", |length: f64| length * 25.4)
}

fn main() -> Result<()> {
    let machine = Arc::default();
    let mut session = engine(&machine).session(Language::Expr);
    session.eval(SCRIPT)?;

    session.call("DrillRow", &[4.into(), 20.into()])?;
    for (x, y) in &machine.lock().unwrap().holes {
        println!("drilled at X{x} Y{y}");
    }

    // The machine's refusal becomes the script's error, with the place of the call.
    if let Err(refusal) = session.call("DrillRow", &[2.into(), 400.into()]) {
        println!("{refusal}");
    }
    Ok(())
}

#[test]
fn the_script_drills_until_the_machine_refuses() -> Result<()> {
    let machine = Arc::default();
    let mut session = engine(&machine).session(Language::Expr);
    session.eval(SCRIPT)?;
    let refusal = session
        .call("DrillRow", &[3.into(), 200.into()])
        .unwrap_err();
    assert_eq!(refusal.message(), "X400 Y12.7 is off the table");
    assert_eq!(machine.lock().unwrap().holes, [(0.0, 12.7), (200.0, 12.7)]);
    main()
}
