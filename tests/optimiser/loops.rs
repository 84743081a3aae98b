//! The passes on loops.

use insta::assert_snapshot;

use super::{compile, transcript};
use crate::support::Folder;

#[test]
fn a_counter_that_is_used_as_an_integer_becomes_one_and_a_fraction_does_not() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "t = 0; for(i = 0; i < x; i++) { t += i % 7; }; print(t);",
            "t = 0; for(i = 0; i < x; i += 0.5) { t += i % 7; }; print(t);",
        ]
    ));
}

#[test]
fn a_value_that_settles_on_one_kind_is_speculated_to_have_it() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let t = 0; for i: 0..x { t += 0.5; } println(t);",
            "let t = 0; for i: 0..x { if i == 1 { t = 0.5; } else { t = i; } } println(t);",
        ]
    ));
}

#[test]
fn what_does_not_change_is_hoisted_unless_it_needs_its_guard() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let t = 0.0; for i: 0..x { t += sqrt(x * 2.0); } println(t);",
            "let t = 0; for i: 0..x { if i > 5 { t += 10 / (x - 3); } } println(t);",
        ]
    ));
}

#[test]
fn bounds_are_checked_once_for_a_counter_and_each_time_for_another_index() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let a = [0.5] * 9; let t = 0.0; for i: 0..x { t += a[i + 1]; } println(t);",
            "let a = [0.5] * 9; let t = 0.0; for i: 0..x { t += a[i * i]; } println(t);",
        ]
    ));
}

#[test]
fn a_field_stays_in_a_register_unless_another_record_may_be_the_same() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "struct P { a } let p = P~{0.0}; for i: 0..x { p.a += 0.5; } println(p);",
            "struct P { a } let p = P~{0.0}; let all = [p];
        for q: all { p.a += 0.5; q.a *= 2.0; } println(p);",
        ]
    ));
}

#[test]
fn an_inner_loop_is_unrolled_only_if_it_is_short() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let t = 0; for i: 0..x { for j: 1..4 { t = t * j + i; } } println(t);",
            "let t = 0; for i: 0..x { for j: 1..20 { t = t * j + i; } } println(t);",
        ]
    ));
}

#[test]
fn an_elementwise_loop_is_vectorised_and_a_sum_is_not() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let a = [0.5] * 9; let b = [2.0] * 9;
            for i: 0..(x * 3) { a[i] += b[i] * 3.0; } println(a);",
            "let a = [0.5] * 9; let t = 0.0; for i: 0..(x * 3) { t += a[i] * 3.0; } println(t);",
        ]
    ));
}

#[test]
fn vectors_give_way_where_iterations_depend_on_one_another() {
    for distance in -5..=5 {
        let source = format!(
            "let a = list(0..30 |: fn(i) (i * 1.0)); let d = x - 3 + {distance};
            for i: 6..23 {{ a[i] = a[i + d] * 2.0 - 1.0; }} println(a);"
        );
        let mut a: Vec<_> = (0..30).map(f64::from).collect();
        (6..23).for_each(|i: usize| a[i] = a[i.wrapping_add_signed(distance)] * 2.0 - 1.0);
        let (ir, output) = compile("cxpr", &source);
        assert_eq!(
            (ir.contains("elementwise"), output),
            (true, format!("{a:?}\n"))
        );
    }
}

#[test]
fn vectors_give_way_to_an_item_that_is_no_number() {
    let source = "a = array(); loop(6) { a.add(x); }; a.set(9, nan()); b = a.clone();
        for(i = 0; i < x * 3; i++) { b.set(i, a.get(i) * 2); }; print(b);";
    let (ir, output) = compile("expr", source);
    assert!(
        ir.contains("elementwise") && output.contains("main.expr:2:"),
        "{ir}{output}"
    );
    let (_, output) = compile(
        "expr",
        &source.replace("a.set(9, nan());", "a.add(nan()); a.add(1); a.add(2);"),
    );
    assert_eq!(output, "[6, 6, 6, 6, 6, 6, nan, 2, 4]\n");
}

#[test]
fn a_counter_that_rises_from_zero_needs_no_check_and_one_from_outside_does() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let a = [0.5] * x; let t = 0.0; let i = 0;
        while i < len(a) && t < 9.0 { t += a[i]; i += 1; } println(t);",
            "let t = 0; for i: 0..9 { t += i / 4; } println(t);",
            "let t = 0; for i: x..9 { t += i / 4; } println(t);",
        ]
    ));
}

#[test]
fn a_conditional_counter_is_an_integer_and_takes_no_branch_unless_it_has_a_fraction() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "t = 0; y = 0; loop(x) { y += 0.5; if(y > 1) { t++; }; }; print(t);",
            "t = 0.5; y = 0; loop(x) { y += 0.5; if(y > 1) { t++; }; }; print(t);",
        ]
    ));
}

#[test]
fn integers_in_a_list_are_taken_to_be_small_but_not_in_a_mixed_one() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let a = [1] * x; for i: 0..x { a[i] += i; } println(a);",
            "let a = [nil] * x; for i: 0..x { a[i] = i; } println(a);",
        ]
    ));
}

#[test]
fn an_integer_may_outgrow_its_slot_and_shrink_again_within_a_loop() {
    let source = "let a = [140737488355326, -140737488355327];
        for i: 0..x { a[0] += 1; a[1] -= 1; } println(a);
        for i: 0..x { a[0] -= 1; a[1] += 1; } println(a);";
    assert_eq!(
        compile("cxpr", source).1,
        "[140737488355329, -140737488355330]\n[140737488355326, -140737488355327]\n"
    );
}

#[test]
fn a_nest_keeps_its_integers_from_one_inner_loop_to_the_next() {
    assert_snapshot!(transcript(
        "expr",
        &["t = 0; for(i = 0; i < x; i++) { for(j = i; j < x; j++) { t += j % 7; }; }; print(t);"]
    ));
}

#[test]
fn only_a_loop_over_one_list_loses_its_safepoint() {
    let ir = |body: &str| {
        let source = format!("let a = [0.5] * 9; for i: 0..x {{ {body} }} println(a);");
        let folder = Folder::new().with("main.cxpr", &source);
        let options = [
            "build",
            "main.cxpr",
            "--set=x=3",
            "--timeout=9",
            "--emit=ir",
        ];
        folder.exprc(&options).stdout
    };
    // A loop with a poll in it is never vectorised.
    assert!(ir("a[i] *= 2.0;").contains("elementwise"));
    assert!(ir("a[i % 9] *= 2.0;").contains("@poll"));
    assert!(ir("if i < 9 { a[i] *= 2.0; }").contains("@poll"));
}

#[test]
fn a_vectorised_loop_takes_the_steps_that_its_iterations_would() {
    let source = "let a = [0.5] * 99; for i: 0..x { a[i] *= 2.0; } println(a[x - 1]);
        while true { print(1); }";
    let folder = Folder::new().with("main.cxpr", source);
    let ir = [
        "build",
        "main.cxpr",
        "--set=x=50",
        "--max-steps=53",
        "--emit=ir",
    ];
    assert!(folder.exprc(&ir).stdout.contains("elementwise"));
    let printed = |steps| folder.run(&["--set=x=50", steps, "main.cxpr"], "").stdout;
    assert_eq!(printed("--max-steps=53"), "1\n1111");
    assert_eq!(printed("--max-steps=49"), "");
}

#[test]
fn a_loop_is_vectorised_however_it_counts() {
    for (head, at, expected) in [
        (
            "i = 0; i != 3 * x; i++",
            "i",
            "[2, 4, 6, 8, 10, 12, 14, 16, 18, 10]",
        ),
        (
            "i = 3 * x; i >= 0; i--",
            "i",
            "[2, 4, 6, 8, 10, 12, 14, 16, 18, 20]",
        ),
        (
            "i = 3 * x; i != 0; i--",
            "i - 1",
            "[1, 2, 4, 6, 8, 10, 12, 14, 16, 18]",
        ),
        // Each iteration reads what an earlier one has written.
        (
            "i = 3 * x - 2; i >= 0; i--",
            "i + 2",
            "[144, 160, 72, 80, 36, 40, 18, 20, 9, 10]",
        ),
    ] {
        let source = format!(
            "a = array(1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
            for({head}) {{ a.set(i, a.get({at}) * 2); }} print(a);"
        );
        let (ir, output) = compile("expr", &source);
        assert!(ir.contains("elementwise"), "{head}: {ir}");
        assert_eq!(output.trim_end(), expected, "{head}");
    }
}

#[test]
fn a_loop_that_starts_beyond_its_inequality_runs_on() {
    let source = "a = array(1, 2, 3, 4, 5, 6); t = 0;
        for(i = x; i != 2; i++) { t += a.get(i); if(i == 5) { break; } } print(t);";
    assert_eq!(compile("expr", source).1, "15\n");
}

#[test]
fn a_stored_item_reaches_the_next_iteration_in_a_register() {
    let run = |first: &str, body: &str| {
        let source = format!(
            "a = array({first}, 2, 3, 4); b = x > 0 ? a : array();
            for(i = 1; i <= x; i++) {{ {body} }} print(a);"
        );
        let (ir, output) = compile("expr", &source);
        let is_header = |line: &&str| line.starts_with('b') && line.contains(": int");
        let is_carried = ir
            .lines()
            .filter(is_header)
            .any(|line| line.contains(": float"));
        (is_carried, output)
    };
    let sum = "a.set(i, def(a.get(i - 1), 5) + a.get(i));";
    assert_eq!(run("1", sum), (true, "[1, 3, 6, 10]\n".into()));
    assert!(run("none()", sum).1.ends_with(", 7, 10, 14]\n"));
    // The second store may be to the same list, and is.
    let aliased = format!("{sum} b.set(i + x - 3, a.get(i) * 2);");
    assert_eq!(run("1", &aliased).1, "[1, 6, 18, 44]\n");
}

#[test]
fn an_outer_loop_is_versioned_unless_it_mostly_calls_and_allocates() {
    let is_versioned = |rest: &str| {
        let source = format!(
            "a = array(1, 2, 3); t = 0; for(i = 0; i < x; i++) {{
                for(j = i; j < x; j++) {{ t += a.get(j); }}; {rest} }}; print(t);"
        );
        compile("expr", &source).0.contains("opaque_true")
    };
    assert!(is_versioned("print(i);"));
    assert!(!is_versioned("print(i); print(t); print(x); print(a);"));
}

#[test]
fn an_empty_loop_whose_ends_are_out_of_range_stays_in_its_fast_copy() {
    let source = "let a = [0.5] * 2; let t = 0.0; for i: (x * x)..x { t += a[i]; } println(t);";
    assert_snapshot!(transcript("cxpr", &[source]));
}
