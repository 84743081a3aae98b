//! A pipeline that becomes a loop must do what its iterators would have done, in the same order.

use super::output;

const TRACING: &str = r#"
fn seen(x) { print(repr(x) + " "); return x; }
fn odd(x) (seen(x) != nil && x % 2)
fn ticks() { let n = 0; return fn() (seen((n = n + 1) < 6 && n || nil)); }
fn hidden(x) (x)
"#;

const PIPELINES: [&str; 14] = [
    "seen(1)..seen(8):seen(2) |: seen",
    "ticks() |? odd |: seen",
    "take(seen(2), seen([1, 2, 3, 5]) |? odd)",
    "seen(\"abc\") |: ord |> skip(seen(1)) |: seen",
    "0..* |: seen |> take(5) |? odd |> skip(1) |> take(9)",
    "ticks() |> take(0)",
    "ticks() |> skip(9)",
    "[1, nil, 3] |? odd",
    "[1, nil, 3] |: seen",
    "iter([1, nil, 3, 5]) |: seen |? odd |> skip(2)",
    "[1, nil, 3, 5] |: seen |> take(3) |> skip(2)",
    "[nil, 1, nil, nil, 5, 7] |> skip(1) |> take(9) |: seen |> skip(3)",
    "iter([nil, nil, 3, 5]) |> skip(1)",
    "ticks() |> take(2) |> skip(4)",
];

const CONSUMERS: [&str; 10] = [
    "for x: @ { seen(x); }",
    "seen(@ |// fn(a, b) (seen(a) + b));",
    "seen(@ |/ seen(0), seen(\\+));",
    "seen(list(@));",
    "seen(rev(@));",
    "seen(last(@));",
    "seen(void(@));",
    "seen(nth(seen(1), @));",
    "seen(@ |> forall(seen(odd)));",
    "seen(exists(odd, @));",
];

/// The consumer on each pipeline, a line for each.
fn trace(preamble: &str, consumer: &str, operand: fn(&str) -> String) -> String {
    let line = |pipeline| consumer.replace('@', &operand(pipeline)) + " println(\"\");\n";
    output(&(preamble.to_owned() + TRACING + &PIPELINES.map(line).concat()))
}

#[test]
fn loops_and_iterators_have_the_same_effects() {
    // Called through a variable, the library's consumers are ordinary functions too.
    let names = ["list", "rev", "last", "void", "nth", "forall", "exists"];
    let indirect = names.map(|name| format!("let {name} = {name};")).concat();
    for consumer in CONSUMERS {
        let fused = trace("", consumer, str::to_owned);
        let lazy = trace(&indirect, consumer, |it| format!("hidden({it})"));
        assert_eq!(fused, lazy, "{consumer}");
    }
}

#[test]
fn items_pass_through_one_at_a_time() {
    let source = format!("{TRACING} println(1..* |: seen |? odd |> take(2) |> list);");
    assert_eq!(output(&source), "1 1 2 2 3 3 [1, 3]\n");
}
