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

/// Checks that twice the size gives little more than twice the IR, and gives the smaller's outcome.
#[track_caller]
fn in_step(language: Language, text: impl Fn(usize) -> String) -> Result<Value, String> {
    let source = |count| {
        let inputs = exprc::Inputs::new().with("x", 1).unwrap();
        Source::entry(language, text(count)).with_inputs(inputs)
    };
    for optimise in [false, true] {
        let [small, large] = [250, 500].map(|count| ir(optimise, &source(count)).len());
        assert!(large * 10 < small * 24, "{small}, {large}");
    }
    outcome(&source(250))
}

/// A function that gives a closure which counts up each of its locals, and sums them.
fn with_captures(count: usize) -> String {
    let made = repeat(count, "let vK = [x + K]; ");
    let used = repeat(count, "vK = [vK[0] + 1]; t += vK[0]; ");
    format!("fn make(x) {{ {made} return fn() {{ let t = 0; {used} return t; }}; }}")
}

#[test]
fn a_closure_captures_a_crowd_by_its_records() {
    let text = |count| with_captures(count) + "let f = make(x); make(9)(); f(); f()";
    assert_eq!(in_step(Language::Complexpr, text), Ok(Value::Int(31_875)));
}

#[test]
fn a_session_keeps_a_closure_that_captured_a_crowd() {
    let mut session = Engine::new().session(Language::Complexpr);
    session.eval(&with_captures(250)).unwrap();
    assert_eq!(session.eval("let f = make(1); f()").unwrap(), 31_625.into());
    assert_eq!(session.eval("make(0)(); f()").unwrap(), 31_875.into());
    session.eval("make = nil").unwrap();
    session.eval("fn other(a, b) (a + b)").unwrap();
    assert_eq!(session.eval("other(f(), 0)").unwrap(), 32_125.into());
}

#[test]
fn a_chain_of_local_functions_captures_one_record_and_keeps_its_identity() {
    let text = |count: usize| {
        let link = |index: usize| format!("local.g{} = () => g{index}() + 1; ", index + 1);
        let chain: String = (0..count).map(link).collect();
        format!(
            "f = x => (local.g0 = () => x; {chain} [g250, () => g250]);
            a = f(x); [a.0(), a.0 == a.1(), a.0 == f(x).0]"
        )
    };
    let expected = Value::List(vec![251.0.into(), true.into(), false.into()]);
    assert_eq!(in_step(Language::Expreva, text), Ok(expected));
}

#[test]
fn a_crowd_of_arguments_waits_in_a_record() {
    let longest = |count| {
        let lengths = repeat(count, ", ('a' + K / x).length()");
        format!("max(0{lengths})")
    };
    assert_eq!(in_step(Language::Expr, longest), Ok(Value::Float(4.0)));
}

#[test]
fn a_crowd_of_arguments_is_evaluated_in_order_and_fails_in_its_place() {
    let steps = repeat(250, ", (t = t * 2 % 1001)");
    let text = |last| format!("t = 1; max(0{steps},\n{last}); t;");
    let doubled = (0..250).fold(1, |t, _| t * 2 % 1001);
    let source = |last| Source::new(Language::Expr, text(last));
    assert_eq!(outcome(&source("t")), Ok(Value::Float(doubled.into())));
    assert!(outcome(&source("t / 0")).unwrap_err().contains(":2:3"));
    assert!(outcome(&source("'a'")).unwrap_err().contains(":1:8"));
}

#[test]
fn values_that_die_in_the_order_of_their_birth_are_released_after_an_error() {
    let text = |count, last| {
        let made = repeat(count, "set vK = 'a' + x; ");
        let used = repeat(count, "t += vK.length() / (x - K); ");
        format!("function F(x) {{ {made} set t = 0; {used} return t; }} print(F({last}));")
    };
    let blocks = |count| {
        let source = Source::new(Language::Expr, text(count, "rand()"));
        let built = Engine::new().build(&source, Emit::Clif, &Target::default());
        let listing = String::from_utf8_lossy(built.unwrap().bytes()).into_owned();
        listing.matches("\nblock").count()
    };
    assert!(blocks(180) * 10 < blocks(90) * 24);
    for last in ["3", "90", "170"] {
        let message = crate::support::diagnostic("expr", &text(180, last));
        assert!(message.contains("division by zero"), "{message}");
    }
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

fn long_function(first: &str) -> String {
    let steps = repeat(1000, "g += x + K; ");
    format!("function F(x) {{ loop(2) {{ {first} {steps} }}; return g; }}")
}

#[test]
fn a_long_method_is_cut_as_a_function_is() {
    let text = format!("g = 0; class C() {{ {} }} C().F(1);", long_function(""));
    let source = Source::new(Language::Expr, text);
    assert!(ir(false, &source).matches("function C.F.").count() > 1);
    assert_eq!(outcome(&source), Ok(Value::Float(1_001_000.0)));
}

#[test]
fn a_call_trace_does_not_show_a_cut() {
    let items = repeat(1000, ", [x + K]");
    for (extension, text) in [
        ("expr", format!("g = 0; {} F(0);", long_function("1 / x;"))),
        ("cxpr", format!("fn F(x) ([[1 / x]{items}]) F(0);")),
    ] {
        let message = crate::support::diagnostic(extension, &text);
        assert_eq!(message.matches("in `F`").count(), 1, "{extension}");
    }
}

#[test]
fn limits_do_not_count_a_cut() {
    let text = format!("g = 0; {} F(1);", long_function(""));
    let source = Source::new(Language::Expr, text);
    for optimise in [false, true] {
        let engine = Engine::new().optimise(optimise);
        let script = engine.max_call_depth(1).max_steps(3).compile(&source);
        assert_eq!(script.unwrap().run().value().unwrap(), 1_001_000.0.into());
    }
}

#[test]
fn a_later_evaluation_cuts_no_more_and_so_keeps_the_layout_of_a_closure() {
    // What follows the last part is just too short to be one, until the calls of the parts join it.
    let (fixed, movable) = ("local.a = 1; ".repeat(2100), "t = 1; ".repeat(6492));
    let text = format!(
        "t = 0; f = x => (local.g = () => x; local.a = 0; {fixed} {movable} t = [g]; t.0); h = f(1)"
    );
    let entry = |text: &str| Source::entry(Language::Expreva, text);
    let captures = |listing: String| {
        let closure = listing.lines().find(|line| line.contains("= new g "));
        closure.unwrap().split(',').count()
    };
    let mut session = Engine::new().optimise(false).session(Language::Expreva);
    session.run(&entry(&text)).unwrap();
    let later = session.listing(&entry("h()"), Emit::Ir).unwrap();
    assert_eq!(captures(later), captures(ir(false, &entry(&text))));
    assert_eq!(session.eval("h()").unwrap(), 1.0.into());
}
