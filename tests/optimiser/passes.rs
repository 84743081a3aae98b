//! The passes that do not concern loops.

use insta::assert_snapshot;

use super::transcript;

#[test]
fn functions_are_specialised_for_their_argument_types() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "function Twice(a) { return a + a; } print(Twice(x), Twice('' + x));",
            "function Twice(a) { return a + a; } print(Twice(x > 0 ? x : 'no'));",
        ]
    ));
}

#[test]
fn globals_live_in_registers_until_a_callee_may_assign_them() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "a = x; a = a * a; b = a + 1; print(b);",
            "g = x; function Bump() { print(g); g = g * g; print(g); } Bump(); print(g + 1);",
        ]
    ));
}

#[test]
fn small_functions_are_inlined_but_only_tiny_ones_into_code_that_runs_once() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "fn square(a) (a * a) println(square(x) + square(x + 1));",
            "fn report(a) { println(a); println(a + 1); println(a + 2); }
            report(x); report(x + 5);",
        ]
    ));
}

#[test]
fn a_tail_call_of_itself_is_a_loop_and_another_call_is_not() {
    assert_snapshot!(transcript(
        "expreva",
        &[
            "sum = (n, total) => n < 1 ? total : sum(n - 1, total + n); sum(x, 0)",
            "count = n => n < 1 ? print('end') : (count(n - 1); print(n, n, n)); count(x)",
        ]
    ));
}

#[test]
fn a_record_that_does_not_escape_is_replaced_by_scalars() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "struct P { a, b } let p = P~{x, 1}; p.a += p.b; println(p.a);",
            "struct P { a, b } let p = P~{x, 1}; p.a += p.b; println(p);",
        ]
    ));
}

#[test]
fn a_load_is_reused_unless_a_store_may_reach_it() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "struct P { a, b }
        fn f(p, q) { let old = p.a; q.b = 0.0; println(p); println(q); return old + p.a; }
        let p = P~{x * 1.0, 1.0}; println(f(p, p));",
            "struct P { a, b }
        fn f(p, q) { let old = p.a; q.a = 0.0; println(p); println(q); return old + p.a; }
        let p = P~{x * 1.0, 1.0}; println(f(p, p));",
        ]
    ));
}

#[test]
fn jumps_are_threaded_through_a_condition_that_is_not_kept() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "if(x > 1 && x < 5 || x == 9) { print('in'); };",
            "inside = x > 1 && x < 5; print(inside);",
        ]
    ));
}

#[test]
fn a_choice_between_cheap_values_is_a_select() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let y = x + 1; if x > 2 { y = x * 3; } println(y);",
            "let y = x + 1; if x > 2 { y = 100 / x; } println(y);",
        ]
    ));
}

#[test]
fn a_parameter_is_unboxed_only_if_every_argument_is() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let y = nil; if 1 < 2 { y = 0.5; if x > 2 { y = x * 1.5; } } println(y * 2.0);",
            "let y = nil; if x > 2 { y = x * 1.5; } println(y);",
        ]
    ));
}

#[test]
fn an_append_is_in_place_unless_the_old_string_is_still_wanted() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "s = '' + x; function Add() { print(1); print(2); s += '!'; } Add(); print(s);",
            "s = '' + x; function Add() { set old = s; s += '!'; print(old); } Add(); print(s);",
        ]
    ));
}

#[test]
fn a_loaded_value_borrows_unless_its_location_is_overwritten() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "struct P { a } fn f(p) { let a = p.a; println(p); println(a); } f(P~{[x]});",
            "struct P { a } fn f(p) { let a = p.a; p.a = []; println(p); println(a); } f(P~{[x]});",
        ]
    ));
}

#[test]
fn a_sum_of_squares_needs_no_check_of_its_sign_and_a_difference_does() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "function F(a) { return 1 / sqrt(a * a + 1); } loop(x) { print(F(x)); };",
            "function F(a) { return 1 / sqrt(a * a - 1); } loop(x) { print(F(x)); };",
        ]
    ));
}

#[test]
fn a_base_case_is_tested_before_the_call_unless_it_has_an_effect() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "fn f(n) { if n < 1 { return 1; } let t = 0; for i: 0..n { t += f(i); } return t; }
        println(f(x));",
            "fn f(n) { if n < 1 { print(0); return 1; } let t = 0; for i: 0..n { t += f(i); }
        return t; } println(f(x));",
        ]
    ));
}

#[test]
fn a_search_in_a_constant_is_a_table_and_in_a_variable_a_call() {
    assert_snapshot!(transcript(
        "expr",
        &[
            "loop(x) { print('0123'.index_of('2x'.at(x - 3))); };",
            "s = '012' + x; loop(x) { print(s.index_of('2x'.at(x - 3))); };",
        ]
    ));
}

#[test]
fn digits_are_appended_in_place_but_not_prepended() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "let s = \"\"; for i: 0..x { s += str(i - 1); } println(s);",
            "let s = \"\"; for i: 0..x { s = str(i - 1) + s; } println(s);",
        ]
    ));
}

#[test]
fn the_type_of_a_struct_is_its_shape_under_any_name() {
    assert_snapshot!(transcript(
        "cxpr",
        &[
            "struct A { } struct B { } for v: [A~{}, B~{}] { println(type(v) == A); }",
            "struct A { } struct B { } let t = B; for v: [A~{}, B~{}] { println(type(v) == t); }",
        ]
    ));
}

#[test]
fn a_member_is_found_wherever_its_object_has_it() {
    let source = "make = i => i == 0 ? {a: 1, b: 2} : i == 1 ? {b: 3, a: 4}
        : i == 2 ? {...{z: 0}, ...{y: 0}, a: 5} : (o = {b: 6}; o.c = 7; o.d = 8; o);
        range(x + 1)->map(i => [make(i).a, make(i).b])";
    assert_eq!(
        super::compile("expreva", source).1,
        "[[1, 2], [4, 3], [5, nil], [nil, 6]]\n"
    );
}
