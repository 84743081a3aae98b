//! Values on their way between Rust and a script.

use exprc::{Engine, Language, Value, from_value, to_value};
use serde::{Deserialize, Serialize};

use super::in_sessions;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Tool {
    flutes: u8,
    reach: f64,
    coated: bool,
    note: Option<String>,
    tips: Vec<Tip>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Tip {
    Flat,
    Ball(f32),
    Step(i32, i32),
    Vee { angle: u32 },
}

#[test]
fn a_struct_comes_back_as_it_went() {
    let tool = Tool {
        flutes: 3,
        reach: f64::INFINITY,
        coated: true,
        note: None,
        tips: vec![
            Tip::Flat,
            Tip::Ball(0.5),
            Tip::Step(1, -2),
            Tip::Vee { angle: 60 },
        ],
    };
    for language in [Language::Expr, Language::Complexpr, Language::Expreva] {
        in_sessions(&Engine::new(), language, |session| {
            session.set("tool", to_value(&tool).unwrap()).unwrap();
            assert_eq!(
                from_value::<Tool>(session.eval("tool").unwrap()).unwrap(),
                tool
            );
        });
    }
}

#[test]
fn an_instance_is_read_by_its_fields() {
    let mut session = Engine::new().session(Language::Expr);
    let value = session
        .eval("class Vee() { angle = 90; } map('Vee', Vee())")
        .unwrap();
    assert_eq!(from_value::<Tip>(value).unwrap(), Tip::Vee { angle: 90 });
}

#[test]
fn nothing_is_rounded_or_dropped_in_silence() {
    assert!(from_value::<u8>(Value::Float(2.5)).is_err());
    assert!(from_value::<u8>(Value::Float(256.0)).is_err());
    assert!(from_value::<bool>(Value::Float(2.0)).is_err());
    assert!(from_value::<(u8,)>(vec![1, 2].into()).is_err());
    assert!(to_value(&u64::MAX).is_err());
    let mut session = Engine::new().session(Language::Exprml);
    for lacking in [f64::NAN.into(), Value::Complex(0.0, 1.0)] {
        assert!(session.set("x", vec![lacking]).is_err());
    }
}

#[test]
fn exact_numbers_stay_exact() {
    in_sessions(&Engine::new(), Language::Complexpr, |session| {
        session.set("half", Value::Rational(-2, -4)).unwrap();
        session.set("big", i64::MAX).unwrap();
        let wanted = vec![
            Value::Rational(5, 6),
            Value::Int(i64::MAX - 1),
            Value::Complex(0.0, 2.0),
        ];
        assert_eq!(
            session.eval("[half + 1//3, big - 1, 2i]").unwrap(),
            wanted.into()
        );
        assert!(session.set("bad", Value::Rational(1, 0)).is_err());
    });
}

#[test]
fn data_that_contains_itself_or_nests_too_deep_is_refused() {
    let nested = |depth| (0..depth).fold(Value::Int(1), |inner, _| vec![inner].into());
    let mut session = Engine::new().session(Language::Complexpr);
    session.set("deep", nested(256)).unwrap();
    assert_eq!(session.get("deep").unwrap(), nested(256));
    assert!(session.set("deep", nested(257)).is_err());
    for text in ["[deep]", "let a = [0]; a[0] = a; a"] {
        assert!(
            session
                .eval(text)
                .unwrap_err()
                .message()
                .contains("contains itself")
        );
    }
}
