//! Expr's `format`. The first line is the format; each further line is an argument.
#![no_main]

use std::sync::LazyLock;

use exprc::{Engine, ErrorKind, Inputs, Language, Script, Source, Value};

const ARGUMENTS: usize = 4;
const PROGRAM: &str = "
    n = v.size();
    if(n == 0) { return format(f); };
    if(n == 1) { return format(f, v.get(0)); };
    if(n == 2) { return f.format(v.get(0), v.get(1)); };
    if(n == 3) { return format(f, v.get(0), v.get(1), v.get(2)); };
    format(f, v.get(0), v.get(1), v.get(2), v.get(3));";

static SCRIPT: LazyLock<Script> = LazyLock::new(|| {
    let source = Source::new(Language::Expr, PROGRAM).with_inputs(inputs("", Vec::new()));
    Engine::new().compile(&source).expect("a valid program")
});

fn inputs(format: &str, arguments: Vec<Value>) -> Inputs {
    let inputs = Inputs::new().with("f", format).expect("a string");
    inputs.with("v", arguments).expect("plain values")
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.split('\n');
    let format = lines.next().unwrap_or_default();
    // A width of millions is allowed, and would only slow the search. Longer numbers are refused.
    let mut numbers = format.split(|c: char| !c.is_ascii_digit());
    if numbers.any(|digits| matches!(digits.parse::<u64>(), Ok(100_000..=4_000_000_000))) {
        return;
    }
    let argument = |line: &str| match line.parse::<f64>() {
        Ok(number) if number.is_finite() => Value::from(number),
        _ => Value::from(line),
    };
    let inputs = inputs(format, lines.take(ARGUMENTS).map(argument).collect());
    if let Err(error) = SCRIPT.run().inputs(inputs).value() {
        assert!(
            error.kind() == ErrorKind::Run && error.place().is_some(),
            "{error:?}"
        );
    }
});
