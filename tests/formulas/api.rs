use exprc::{Columns, Engine, ErrorKind, Inputs, Language, Source, Value};

use super::{XYZ, compile, expr};

#[test]
fn unknown_names_are_compile_errors_in_every_language() {
    let refusal = |(language, text): (Language, &str)| {
        let error = Engine::new().formula(&Source::new(language, text), &["width", "height"]);
        let error = error.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Compile);
        format!("{error}\n\n")
    };
    let refusals = [
        (Language::Expr, "width * hieght"),
        (Language::Expr, "depth * width"),
        (Language::Expr, "area = width * height; aera / 2"),
        (Language::Expr, "sqrtt(width)"),
        (Language::Expr, "pi * width"),
        (Language::Complexpr, "widht * pi"),
        (Language::Expreva, "widht * 2"),
        (Language::Exprml, "mul: [$widht, 2]"),
    ];
    insta::assert_snapshot!(refusals.map(refusal).concat());
}

#[test]
fn errors_have_their_place() {
    let formula = expr("function Root(v) {\n  return sqrt(v);\n}\nz > 0 ? Root(x) / y : 'none'");
    let faults = [[-1.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]].map(|numbers| {
        let error = formula.call(&numbers).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Run);
        format!("{error}\n\n")
    });
    insta::assert_snapshot!(faults.concat());
    assert_eq!(
        formula.value(&[1.0, 1.0, 0.0]).unwrap(),
        Value::from("none")
    );
    assert_eq!(formula.call(&[9.0, 2.0, 1.0]).unwrap(), 1.5);
}

#[test]
fn wrong_calls_are_refused() {
    let formula = expr("x + z");
    assert_eq!(formula.reads().collect::<Vec<_>>(), ["x", "z"]);
    assert_eq!(formula.call(&[1.0]).unwrap_err().kind(), ErrorKind::Usage);
    let columns = Columns::new().column("x", &[1.0, 2.0]);
    let message = |columns: &Columns, rows| {
        let error = columns.evaluate(&formula, &mut vec![0.0; rows]);
        error.unwrap_err().message().to_owned()
    };
    assert_eq!(message(&columns, 2), "there is no column `z`");
    assert_eq!(
        message(&columns.scalar("z", 1.0), 3),
        "the column `x` has a length of 2, and the output of 3"
    );
    let twice = Engine::new().formula(&Source::new(Language::Expr, "x"), &["x", "x"]);
    assert_eq!(
        twice.unwrap_err().message(),
        "the variable `x` is named twice"
    );
}

#[test]
fn free_variables_leave_out_the_library_and_inputs() {
    let inputs = Inputs::new().with("k", 2.5).unwrap();
    for (language, text) in [
        (Language::Expr, "b * k + sin(a * 0)"),
        (Language::Complexpr, "b * k + sin(a * 0 * pi)"),
        (Language::Expreva, "b * k + sin(a * 0)"),
        (Language::Exprml, "add: [{mul: [$b, $k]}, {mul: [$a, 0]}]"),
    ] {
        let source = Source::new(language, text).with_inputs(inputs.clone());
        let names = Engine::new().free_variables(&source).unwrap();
        assert_eq!(names, ["b", "a"], "{text}");
        for optimise in [true, false] {
            let formula = Engine::new().optimise(optimise).formula(&source, &names);
            let formula = formula.unwrap();
            assert_eq!(formula.needs_runtime(), !optimise);
            assert_eq!(formula.call(&[4.0, 1.0]).unwrap(), 10.0, "{text}");
        }
    }
}

#[test]
fn threads_and_chunks_report_the_right_rows() {
    let (quotient, root) = (expr("y / x"), expr("sqrt(x - 1)"));
    let zeros = [0, 7, 2047, 2048, 32_768, 70_002];
    let mut x: Vec<_> = (1..=70_003).map(f64::from).collect();
    zeros.iter().for_each(|&row| x[row] = 0.0);
    for parallel in [false, true] {
        let (mut quotients, mut roots) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let columns = Columns::new().column("x", &x).scalar("y", 3.0);
        let work = &mut [(&quotient, &mut quotients[..]), (&root, &mut roots[..])];
        assert_eq!(
            columns.parallel(parallel).evaluate_all(work).unwrap(),
            [zeros; 2]
        );
        for (row, &x) in x.iter().enumerate() {
            match x {
                0.0 => assert!(quotients[row].is_nan() && roots[row].is_nan()),
                _ => assert_eq!((quotients[row], roots[row]), (3.0 / x, (x - 1.0).sqrt())),
            }
        }
    }
    let nothing = Columns::new().column("x", &[]).evaluate(&root, &mut []);
    assert_eq!(nothing.unwrap(), [0; 0]);
}

#[test]
fn eight_threads_share_one_formula() {
    for text in [
        "t = x; loop(100) { t = t + 1; }; t / y",
        "a = array(); a.add(x); loop(100) { a.add(1); }; (a.get(0) + a.size() - 1) / y",
    ] {
        let formula = &expr(text);
        std::thread::scope(|scope| {
            for thread in 0..8 {
                scope.spawn(move || {
                    for x in (0..200).map(|turn| f64::from(thread * 1000 + turn)) {
                        assert_eq!(formula.call(&[x, 1.0, 0.0]).unwrap(), x + 100.0);
                    }
                    assert!(formula.call(&[1.0, 0.0, 0.0]).is_err());
                });
            }
        });
    }
}

#[test]
fn recursion_outgrows_the_callers_stack() {
    let depth = expr("function D(n) { return n < 1 ? 0 : D(n - 1) + 1; } D(x)");
    assert_eq!(depth.call(&[1e6, 0.0, 0.0]).unwrap(), 1e6);
    assert!(depth.call(&[f64::INFINITY, 0.0, 0.0]).is_err());
    assert_eq!(depth.call(&[3.0, 0.0, 0.0]).unwrap(), 3.0);
}

#[test]
fn the_hosts_functions_are_called_once_a_row() {
    let calls = std::sync::atomic::AtomicU32::new(0);
    let tick = move || f64::from(calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1);
    let engine = Engine::new().function("tick", tick);
    let formula = compile(&engine, Language::Expr, "tick() * 10 + tick() + x");
    assert_eq!(
        [0.0; 2].map(|x| formula.call(&[x; 3]).unwrap()),
        [12.0, 34.0]
    );
}

#[test]
fn limits_stop_a_formula_that_loops() {
    let formula = compile(
        &Engine::new().max_steps(1000),
        Language::Expr,
        "loop(x) { y++; }; y",
    );
    assert!(formula.call(&[1e9, 0.0, 0.0]).is_err());
    assert_eq!(formula.call(&[10.0, 1.0, 0.0]).unwrap(), 11.0);
}

#[test]
fn many_variables_keep_their_order() {
    let source = Source::new(
        Language::Expr,
        "((((a * 10 + b) * 10 + c) * 10 + d) * 10 + f) / g",
    );
    let formula = Engine::new().formula(&source, &["a", "b", "c", "d", "f", "g"]);
    let numbers = [1.0, 2.0, 3.0, 4.0, 5.0, 0.5];
    assert_eq!(formula.unwrap().call(&numbers).unwrap(), 24690.0);
}

#[test]
fn a_long_formula_compiles() {
    let terms: Vec<_> = (1..=300)
        .map(|k| format!("(x > {k} ? y / {k} : z)"))
        .collect();
    let formula = Engine::new().formula(&Source::new(Language::Expr, terms.join(" + ")), &XYZ);
    assert_eq!(formula.unwrap().call(&[2.5, 2.0, 1.0]).unwrap(), 301.0);
}
