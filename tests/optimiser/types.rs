//! Types as values, "an Int or a Float", and records that meet at a join.

use super::compile;

/// The IR of a complexpr program, which must print `wanted`.
fn ir(source: &str, wanted: &str) -> String {
    let (ir, output) = compile("cxpr", source);
    assert_eq!(output.trim_end(), wanted, "{source}");
    ir
}

fn assert_lacks(ir: &str, words: &[&str]) {
    for word in words {
        assert!(!ir.contains(word), "`{word}` in\n{ir}");
    }
}

#[test]
fn a_test_of_a_type_narrows_on_both_sides_however_it_is_spelt() {
    for test in [
        "type(it) == A",
        "A == kind",
        "!(kind != A)",
        "kind == wanted",
    ] {
        let source = format!(
            r#"struct A {{ v }} struct B {{ v }}
            let all = [A~{{2.5}}, B~{{"four"}}]; let sum = 0.0;
            for i: 0..(x * 100) {{
                let it = all[i % 2]; let kind = type(it); let wanted = A;
                if {test} {{ sum += it.v; }} else {{ sum += len(it.v); }}
            }}
            println(sum);"#
        );
        let calls = ["@add", "@length", "@eq", "@no_field", "shape_label"];
        assert_lacks(&ir(&source, "975"), &calls);
    }
}

#[test]
fn a_test_narrows_through_a_conjunction() {
    let source = r#"struct A { v } struct B { v }
        let all = [A~{2}, B~{"four"}, nil]; let sum = 0;
        for i: 0..(x * 100) {
            let it = all[i % 3];
            if type(it) == A && i > 2 { sum += it.v; }
        }
        println(sum);"#;
    assert_lacks(&ir(source, "198"), &["@add", "@no_field"]);
}

#[test]
fn types_are_stored_passed_and_compared_without_the_runtime() {
    let source = r#"struct A { v } struct Tagged { kind }
        fn is(value, kind) (type(value) == kind)
        let all = [A~{1}, 2, "three", nil]; let kinds = [A, Int, Float]; let sum = 0;
        for i: 0..(x * 4) {
            let tagged = Tagged~{type(all[i % 4])};
            if is(all[i % 4], kinds[i % 3]) { sum += 1000; }
            if tagged.kind != type(all[0]) { sum += type_id(tagged.kind); }
        }
        println(sum);"#;
    assert_lacks(&ir(source, "2030"), &["@eq", "@classified"]);
}

#[test]
fn a_field_is_not_read_before_the_test_that_excludes_other_structs() {
    let source = r#"struct A { v } struct B { v }
        let all = [A~{7}, B~{["deep"]}, nil]; let it = all[x - 3]; let sum = 0;
        for i: 0..(x * 100) { if type(it) == A { break; } sum += len(it.v); }
        println(sum);"#;
    ir(source, "0");
}

#[test]
fn arithmetic_on_an_int_or_a_float_is_exact_and_counts_no_references() {
    let source = "let all = [9007199254740993, 0.5, 9223372036854775807, 0, -7];
        for i: 0..(x + 2) {
            let a = all[i]; let b = all[(i + 2) % 5];
            print(a + b); print(' '); print(a * b - b); print(' '); print(a / 2); print('|');
        }";
    let wanted = "-9214364837600034816 -9007199254740992 4503599627370496|0.5 0 0.25|\
        9223372036854775800 -9223372036854775794 4611686018427387903|\
        9007199254740993 -9007199254740993 0|-6.5 -4 -3|";
    let ir = ir(source, wanted);
    assert!(ir.contains("mixed_add") && ir.contains("mixed_mul"), "{ir}");
    assert_lacks(&ir, &["@add", "@sub", "@mul"]);
}

#[test]
fn one_record_of_whole_literals_leaves_the_others_floats() {
    let source = "struct V { a, b }
        let up = V~{0, 1}; let all = [V~{0.5, 1.5}, V~{2.5, 0.25}]; let sum = 0;
        for i: 0..(x * 100) { let v = all[i % 2]; sum += v.a * v.b; }
        println(sum + up.b);";
    assert_lacks(&ir(source, "207.25"), &["mixed_mul"]);
}

#[test]
fn a_record_or_nil_that_is_only_read_is_not_allocated_at_a_join() {
    let source = "struct Best { at, size }
        let best = nil;
        for i: 0..(x * 100) {
            let size = i * 37 % 101;
            if !best || size > best.size { best = Best~{i, size}; }
        }
        println(best.at);";
    let source = format!("fn search() {{ {source} }} search();");
    assert_lacks(&ir(&source, "30"), &["new Best"]);
}

#[test]
fn a_record_that_is_written_after_a_join_keeps_its_identity() {
    let source = "struct V { a }
        let shared = V~{1}; let sum = 0;
        for i: 0..(x * 2) {
            let v = shared;
            if i % 2 == 0 { v = V~{10}; }
            shared.a += 1;
            sum += v.a;
        }
        println(sum);";
    ir(source, "45");
}

#[test]
fn a_function_that_only_reads_a_record_takes_its_fields() {
    let source = "struct V { a, b } struct Ray { from, to }
        fn walk(ray, depth) {
            if depth == 0 { return ray.from.a + ray.to.b; }
            return 1 + walk(Ray~{V~{ray.to.b, 0}, V~{0, ray.from.a * 2}}, depth - 1);
        }
        println(walk(Ray~{V~{1, 2}, V~{3, x}}, x));";
    assert_lacks(&ir(source, "13"), &["new Ray", "new V"]);
}

#[test]
fn a_function_that_changes_a_field_takes_the_record() {
    let source = "struct V { a }
        fn walk(read, written, depth) {
            if depth == 0 { return 0; }
            written.a += 1;
            return read.a + walk(V~{depth}, written, depth - 1);
        }
        let both = V~{10};
        println(walk(both, both, x));";
    ir(source, "16");
}

#[test]
fn a_chain_of_mixed_arithmetic_is_on_doubles_in_the_fast_loop() {
    let source = "struct V { a }
        let all = [V~{0.5}, V~{3}, V~{3037000500}]; let sum = 0.0;
        for i: 0..(x * 2) { let v = all[i % 3].a + all[i / 3].a; sum += v * v; }
        println(sum > 0);";
    let ir = ir(source, "true");
    assert!(ir.contains("are_integers") && ir.contains("fmul"), "{ir}");
}
