//! Programs of the kinds that are apt to take quadratic time to compile. These tests count the IR,
//! and time nothing.

use exprc::{Emit, Engine, Language, Source, Target, Value};

fn ir(optimise: bool, source: &Source) -> String {
    let engine = Engine::new().optimise(optimise);
    let built = engine.build(source, Emit::Ir, &Target::default()).unwrap();
    String::from_utf8_lossy(built.bytes()).into()
}

/// The outcome, which must be the same at both levels.
fn outcome(source: &Source) -> Result<Value, String> {
    let [plain, optimised] = [false, true].map(|optimise| {
        let script = Engine::new().optimise(optimise).compile(source).unwrap();
        script.run().value().map_err(|error| error.to_string())
    });
    assert_eq!(plain, optimised);
    plain
}

fn repeat(count: usize, line: &str) -> String {
    let numbered = |index: usize| line.replace('K', &index.to_string());
    (0..count).map(numbered).collect()
}

fn with_structs(count: usize, rest: &str) -> Source {
    let structs = repeat(count, "struct SK { ownK, w }\n");
    Source::entry(Language::Complexpr, structs + rest)
}

#[test]
fn a_field_of_many_structs_is_found_by_small_functions() {
    // Inference copies a function for each struct, so none may grow with their number.
    let text = ir(false, &with_structs(600, "S7~{1, 2}.w"));
    let readers = text
        .split("\n\n")
        .filter(|it| it.contains("function get_w"));
    let longest = readers.map(|reader| reader.lines().count()).max();
    assert!(longest.unwrap() < 100, "{longest:?}");
}

#[test]
fn a_field_of_many_structs_is_read_and_written() {
    let all = repeat(100, "SK~{0, K}, ");
    let text = format!("let t = 0; for s: [{all} S0~{{0, 0}}] {{ s.w += 1; t += s.w; }} t");
    assert_eq!(outcome(&with_structs(100, &text)), Ok(Value::Int(5051)));
    for other in ["T~{1}", "[1]", "2.5", "(fn() (1))"] {
        let text = format!("struct T {{ v }} for s: [S5~{{1, 2}}, {other}] {{ s.w; }}");
        let refusal = outcome(&with_structs(100, &text)).unwrap_err();
        assert!(refusal.contains("field"), "{refusal}");
    }
}

#[test]
fn a_method_of_many_classes_leaves_room_for_the_built_in_one() {
    let classes = repeat(50, "class CK() { function size() { return K; } }\n");
    let all = repeat(50, "CK(), ");
    let text = format!(
        "{classes} all = array({all} array(1, 2)); t = 0;
        for(i = 0; i < 51; i++) {{ t += all.get(i).size(); }}; t;"
    );
    let source = Source::new(Language::Expr, text);
    assert_eq!(outcome(&source), Ok(Value::Float(1227.0)));
}

#[test]
fn a_session_finds_the_field_of_a_struct_that_comes_after_many() {
    let mut session = Engine::new().session(Language::Complexpr);
    session.run(&with_structs(40, "fn w(s) (s.w)")).unwrap();
    let later = "struct T { w } w(T~{3}) + w(S39~{0, 4})";
    assert_eq!(session.eval(later).unwrap(), Value::Int(7));
}

fn with_strings(count: usize, argument: &str) -> Source {
    let made = repeat(count, "set vK = 'a' + x; if(vK == 'a0') { return K; }\n");
    let used = repeat(count, "t += vK.length();\n");
    let text = format!(
        "function F(x) {{ {made} set t = 0; loop(2) {{ v1 += 'b'; }}; {used} return t / abs(x); }}
        F({argument});"
    );
    Source::new(Language::Expr, text)
}

#[test]
fn what_errors_release_grows_in_step_with_the_locals() {
    let size = |count| ir(true, &with_strings(count, "1")).len();
    assert!(size(600) * 10 < size(300) * 23);
}

#[test]
fn crowded_locals_keep_their_values() {
    assert_eq!(outcome(&with_strings(300, "1")), Ok(Value::Float(602.0)));
    assert_eq!(outcome(&with_strings(300, "0")), Ok(Value::Float(0.0)));
    assert!(outcome(&with_strings(300, "'x'")).is_err());
}

#[test]
fn crowded_locals_are_fresh_in_each_pass_and_can_be_captured() {
    let (made, sum) = (repeat(250, "let vK = i + K; "), repeat(250, " + vK"));
    let text = format!(
        "let late = 1000; let t = 0;
        for i: 0..2 {{
            {made} t += late; if i == 0 let late = 5; t += late;
            let f = fn() (v3); v3 = 0; t += f() {sum};
        }} t"
    );
    let source = Source::entry(Language::Complexpr, text);
    assert_eq!(outcome(&source), Ok(Value::Int(3005 + 31_122 + 31_371)));
}

#[test]
fn only_so_much_of_a_nest_of_needless_branches_is_removed() {
    let nest = |depth| {
        let (open, close) = ("if(x > t) { t -= 1; ".repeat(depth), "};".repeat(depth));
        let inputs = exprc::Inputs::new().with("x", 1.0).unwrap();
        Source::entry(Language::Expr, format!("t = 0; {open} {close} 7;")).with_inputs(inputs)
    };
    assert!(!ir(true, &nest(10)).contains("branch"));
    assert!(ir(true, &nest(1000)).contains("branch"));
    assert_eq!(outcome(&nest(1000)), Ok(Value::Float(7.0)));
}
