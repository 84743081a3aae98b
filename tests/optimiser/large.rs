//! Long code is cut into parts, which nobody can see.

use crate::support::{diagnostic, ir, output};

fn steps(count: usize) -> String {
    (0..count)
        .map(|index| format!("v{index} = t + {index}; t = v{index} - t + t;\n"))
        .collect()
}

#[test]
fn a_long_top_level_is_cut_and_keeps_its_types() {
    let source = format!("t = 0;\n{}print(t, ' ', v7);", steps(600));
    assert_eq!(output("expr", &source), "179700 28\n");
    let ir = ir("expr", &source);
    assert!(
        ir.matches("function top").count() > 3 && !ir.contains("nil|float"),
        "{ir}"
    );
}

#[test]
fn a_trace_does_not_show_the_cut() {
    let source = format!(
        "function F() {{ 1 / 0; }} t = 0;\n{}F();\n{}",
        steps(300),
        steps(300)
    );
    let trace = "in `F`, at main.expr:1:18\n      in the top level, at main.expr:302:1\n";
    let message = diagnostic("expr", &source);
    assert!(message.trim_end().ends_with(trace.trim_end()), "{message}");
}

#[test]
fn a_table_of_numbers_is_data() {
    let source = format!(
        "let a = {:?}; println(a[1] + a[999]);",
        Vec::from_iter(0..1000)
    );
    assert_eq!(output("cxpr", &source), "1000\n");
    assert!(ir("cxpr", &source).contains("@int_table"));
}

#[test]
fn a_deep_nest_of_loops_is_cut() {
    let source = format!(
        "t = 0; {}print(t);{}",
        "loop(1) { t++; ".repeat(300),
        "}".repeat(300)
    );
    assert_eq!(output("expr", &source), "300\n");
}
