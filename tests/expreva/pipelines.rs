//! Chains of `map`, `filter` and `reduce` must behave as if each stage ran on its own.

use super::{runtime_calls, value};
use crate::support::run;

/// A program that assigns a built-in's name calls it as an ordinary value, and fuses nothing.
const UNFUSED: &str = "range = range; map = map; filter = filter; reduce = reduce;";

const SETUP: &str = "k = 2; bad = [0]; xs = [3, 1, 4, 1, 5]; mixed = [1, '2', nil, {}, [5]];";

#[test]
fn fusing_changes_no_value_effect_or_error() {
    for chain in [
        "range(7)->map(x => x * k)->filter((x, i) => i % 3 != 1)->map((x, i) => [x, i])",
        "range(10, 0, -1.5)->filter((x, i) => i % 3)->reduce((t, x, i) => t + x * i)",
        "range('2', true + 4)->map(x => x + 'px')->filter((x, i) => (print(x, i); i))",
        "range(9)->filter(x => x > k)->filter((x, i) => i != 1)->map((x, i) => x * i)",
        "range(0)->map(x => x + 1)->reduce((t, x) => t + x)",
        "range(4)->map(x => x * k)->map(x => (k += 1; x + k))",
        "range(4)->map(x => x * k)->reduce((k = 100; (t, x) => t + x), k)",
        "range(4)->map(x => x * bad)->map((print('too late'); x => x))",
        "range(4)->map(x => x > 1 ? x * bad : x)->map(print)",
        "range(3)->map(x => (print('first', x); x))->map(x => print('second', x))",
        "range(3)->map(x => sqrt(x) + max(x, 1))->reduce(max)",
        "range(3)->map((x, sqrt) => sqrt(x))->map(print)",
        "range(print('bound'), 2, 0)->map(print('callback'))",
        "range(0)->map(x => x)->reduce(5, print('start'))",
        "xs->map(x => x + 1)->map(x => (xs->pop; x))",
        "xs->map(x => x + 1)->reduce((t, x) => t + x, xs->pop)",
        "xs->filter(x => x > 1)->map(x => x - k)->reduce((t, x) => t * 10 + x, 0)",
        "xs->map(x => [x])->map(x => x + '')->map(x => (xs->pop; x))",
        "mixed->map(x => x * 2)->map(x => x + bad)",
        "mixed->filter(x => x != nil)->map((x, i) => i)",
        "'héllo'->map(c => c + c)->filter(c => c != 'll')",
        "{ a: 1, b: 2 }->map((key, v) => key + v)->map((key, v) => v + key)",
        "f = round; range(3)->map(x => x + 0.26)->map(f)",
    ] {
        let [fused, unfused] = ["", UNFUSED].map(|first| {
            let ran = run("expreva", &format!("{first}\n{SETUP}\n{chain}"));
            let cause = ran.stderr.lines().next().map(str::to_owned);
            (ran.status, ran.stdout, cause)
        });
        assert_eq!(fused, unfused, "{chain}");
    }
}

#[test]
fn a_range_that_feeds_a_chain_is_one_loop_without_a_list() {
    let source = "range(1000)->map(x => x * x)->filter(x => x > 9)->reduce((t, x) => t + x, 0)";
    assert_eq!(value(source), "332833486");
    let calls = runtime_calls(source);
    assert!(
        !calls.iter().any(|name| name.starts_with("list")),
        "{calls:?}"
    );
    assert!(runtime_calls("range(1000)->size").contains(&"list_reserve".to_owned()));
}

#[test]
fn a_built_in_callback_gets_no_index_however_it_arrives() {
    let source = "
        apply = f => [0.26, 0.26]->map(f)
        seen = [];
        [[0.26, 0.26]->map(round), apply(round), apply((x, i) => i), [7, 8]->map(push(seen)).0]";
    assert_eq!(value(source), "[[0, 0], [0, 0], [0, 1], [7, 8]]");
}
