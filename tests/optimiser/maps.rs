//! Look-ups in maps, and comparisons of strings.

use super::compile;

/// The IR of an Expr loop that does `body` with the key `k`, and the map that it prints.
fn with_key(key: &str, body: &str) -> (String, String) {
    let source =
        format!("m = map(); for(i = 0; i < x; i++) {{ k = {key}; {body} }} print(m.clone());");
    compile("expr", &source)
}

#[test]
fn a_key_that_is_tested_read_and_stored_is_looked_up_once() {
    for body in [
        "m.set(k, m.get(k, 0) + 1);",
        "if(m.has(k)) { m.set(k, m.get(k) + 1); } else { m.set(k, 1); }",
    ] {
        let (ir, output) = with_key("'k' + i % 2", body);
        assert_eq!(output, "{k0: 2, k1: 1}\n");
        // Each copy of the loop has one store of the count.
        let count = |text| ir.matches(text).count();
        assert_eq!(count("load position"), count("store entry"), "{ir}");
        assert_ne!(count("load position"), 0, "{ir}");
    }
}

#[test]
fn a_number_key_is_not_made_text() {
    let (ir, output) = with_key("i % 2", "m.set(k, m.get(k, 0) + 1);");
    assert_eq!(output, "{0: 2, 1: 1}\n");
    assert!(ir.contains("load position") && !ir.contains("@number_text"));
}

#[test]
fn one_key_by_its_number_makes_no_list() {
    let (ir, output) = with_key("i", "m.set(k, m.keys().last());");
    assert_eq!(output, "{0: none, 1: \"0\", 2: \"1\"}\n");
    assert!(ir.contains("@map_nth_key") && !ir.contains("@map_key_list"));
}

#[test]
fn only_a_comparison_with_a_long_constant_calls_the_runtime() {
    for (constant, calls) in [("customer", false), ("customer-1", true)] {
        let body = format!("if(k == '{constant}') {{ m.set('i', i); }}");
        let (ir, _) = with_key("'customer-' + i", &body);
        assert_eq!(ir.contains("@str_equal"), calls, "{ir}");
    }
}
