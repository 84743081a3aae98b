//! Lists and byte buffers: what their operations cost, and that reusing a list never shows.
//!
//! Copying a long list takes a step for each eight items, so a limit on steps tells a linear loop
//! from a quadratic one. The runtime's own tests count the items that an edit at either end moves.

use crate::support::{Folder, diagnostic, output};

/// Runs a program of about 20,000 rounds with a few steps for each, and gives what it prints.
#[track_caller]
fn in_linear_steps(extension: &str, source: &str, options: &[&str]) -> String {
    let file = format!("main.{extension}");
    let folder = Folder::new().with(&file, source);
    let ran = folder.exprc(&[&["run", "--max-steps=500000", &file], options].concat());
    assert_eq!(ran.status, 0, "{source} {options:?}\n{}", ran.stderr);
    ran.stdout
}

#[test]
fn a_list_in_a_variable_is_reused_at_both_levels() {
    let programs = [
        (
            "cxpr",
            "let l = []; for i: 0..20000 { l = l + [i]; } println(len(l));",
        ),
        (
            "cxpr",
            "let l = []; for i: 0..20000 { l = [i] + l; } println(len(l));",
        ),
        (
            "cxpr",
            "let l = []; fn f(i) { l += [i]; } for i: 0..20000 { f(i); } println(len(l));",
        ),
        (
            "expr",
            "q = array(); n = 0; loop(20000) { q.add(1); }
            while(!q.empty()) { n += q.first(); q = q.slice(1); } print(n);",
        ),
        (
            "expr",
            "function F() { set q = array(); loop(20000) { q.add('a'); }
            loop(20000) { set a = q.first(); q = q.slice(1); q.add(a); } return q.size(); }
            print(F());",
        ),
        (
            "expr",
            "b = bytes(80000); loop(20000) { b = b.get(3, 1e9); } print(b.size());",
        ),
        (
            "expreva",
            "f = (l, n) => n == 0 ? l : f([...l, n], n - 1); print(size(f([], 20000)))",
        ),
        (
            "expreva",
            "f = (l, n) => n == 0 ? l : f([n]->join(l), n - 1);
            g = (l, n) => size(l) == 0 ? n : g(l->slice(1), n + 1); print(g(f([], 20000), 0))",
        ),
    ];
    for (extension, source) in programs {
        for options in [&[][..], &["-O0"]] {
            assert_eq!(in_linear_steps(extension, source, options), "20000\n");
        }
    }
}

#[test]
fn a_list_in_a_field_or_a_container_is_reused() {
    for place in ["s.items", "l[k]", "m[k]", "m[\"a\"]"] {
        for update in ["@ += [i]", "@ = @ + [i]", "@ = [i] + @"] {
            let source = format!(
                "struct S {{ items }} let s = S~{{[]}}; let l = [[], []]; let k = 1;
                let m = {{1: [], \"a\": []}}; for i: 0..20000 {{ {update}; }} println(len(@));
                let kept = [s, l, m];"
            );
            let source = source.replace('@', place);
            assert_eq!(in_linear_steps("cxpr", &source, &[]), "20000\n");
        }
    }
    let source = "o = {items: []}; f = n => n == 0 ? 0 : (o.items = [...o.items, n]; f(n - 1));
        f(20000); print(size(o.items))";
    assert_eq!(in_linear_steps("expreva", source, &[]), "20000\n");
    for update in [
        "o.Take()",
        "a.set(0, a.get(0).slice(1))",
        "m.set('q', m.get('q').slice(1))",
    ] {
        let source = format!(
            "function Full() {{ set q = array(); q.set(19999, 1); return q; }}
            class Q() {{ Items = Full(); function Take() {{ Items = Items.slice(1); }} }}
            o = Q(); a = array(Full()); m = map('q', Full()); loop(20000) {{ {update}; }}
            print(o.Items.size() + a.get(0).size() + m.q.size());"
        );
        assert_eq!(in_linear_steps("expr", &source, &[]), "40000\n");
    }
}

#[test]
fn last_nth_and_skip_do_not_walk_a_list() {
    let source = "let l = list(0..10000); let t = 0; let f = last;
        for i: 0..10000 { t += last(l) + nth(i, l) + (skip(i, l) |> next) + f(l); } println(t);";
    for options in [&[][..], &["-O0"]] {
        assert_eq!(in_linear_steps("cxpr", source, options), "299970000\n");
    }
    let source = r#"let l = [1, nil, 3]; println([last([]), last("aé"), last([1, nil]), nth(3, l),
        nth(2, l), nth(1, "éa"), list(skip(2, l)), list(skip(9, l)), list(skip(1, skip(1, l)))]);"#;
    let expected = "[nil, 'é', nil, nil, 3, 'a', [3], [], [3]]\n";
    assert_eq!(output("cxpr", source), expected);
}

#[test]
fn a_loop_with_look_ups_prefetches_a_long_list_of_objects() {
    let prefetches = |body: &str| {
        let source = format!(
            "struct P {{ name, n }} let ps = 0..17000 |: fn(i) (P~{{str(i), i}}) |> list;
            sort_by_key(ps, fn(p) (p.n * 7919 % 17000)); let m = {{\"7\": 1}}; let t = 0;
            for p: ps {{ {body} }} println(t);"
        );
        assert_eq!(output("cxpr", &source), "7\n");
        let folder = Folder::new().with("main.cxpr", source);
        let ir = folder.exprc(&["build", "main.cxpr", "--emit=ir"]).stdout;
        ir.contains("@prefetch")
    };
    assert!(prefetches("if has(m, p.name) { t += p.n; }"));
    assert!(!prefetches("if p.n == 7 { t += p.n; }"));
}

#[test]
fn a_list_that_something_else_holds_is_left_alone() {
    let source = "let a = [1]; let b = a; a = a + [2]; let l = [b, b]; l[0] += [3];
        let m = {1: b}; m[1] = [4] + m[1]; let c = [5, 6]; c = c + c; println([a, b, l, m, c]);";
    let expected = "[[1, 2], [1], [[1, 3], [1]], {1: [4, 1]}, [5, 6, 5, 6]]\n";
    assert_eq!(output("cxpr", source), expected);
    let source = "a = array(1, 2, 3); b = a; a = a.slice(1); c = bytes(3); d = c; c = c.get(1, 2);
        print(a, b, c, d);";
    assert_eq!(output("expr", source), "[2, 3][1, 2, 3]bytes(2)bytes(3)\n");
}

#[test]
fn an_item_that_is_made_of_its_own_list_sees_its_old_value() {
    let source = "let l = [[1], [2]]; l[0] = l[0] + l; l[1] = l + l[1]; println(l[0]);
        println(len(l[1]));";
    assert_eq!(output("cxpr", source), "[1, [1], [2]]\n3\n");
    let source = "l = array(array(1), array(2)); l.set(1, l.slice(1)); print(l);";
    assert_eq!(output("expr", source), "[[1], [[2]]]\n");
}

#[test]
fn a_popped_slot_is_filled_again() {
    let source = "a = array(1, 2); s = array('x' + 1); t = 0;
        loop(3) { t += a.last(); a.pop(); a.add(t); t += a.get(1); s.add(s.pop() + t); }
        print(t, a, s, array().pop());";
    assert_eq!(output("expr", source), "36[1, 18][\"x141236\"]none\n");
    assert!(diagnostic("cxpr", "let l = [1]; pop(l); pop(l);").contains("empty List"));
}

#[test]
fn bytes_are_read_and_written_inline() {
    let source = "class Frame() { Data = bytes(); }
        function Sum(b) { set t = 0; for(set i = 0; i < b.size(); i++) { t += b.get(i); } return t; }
        frames = array(Frame()); b = frames.get(0).Data;
        loop(9) { b.add(300); b.set(0, -1); b.add_int16(-2, 1); }
        print(Sum(b), ' ', b.get_int16(1, 1), ' ', b.get_uint32(0), ' ', b.get_uint16(26));";
    assert_eq!(output("expr", source), "5188 -2 754909183 none\n");
    let folder = Folder::new().with("main.expr", source);
    let ir = folder.exprc(&["build", "main.expr", "--emit=ir"]).stdout;
    assert!(
        ir.contains("load byte") && ir.contains("store byte"),
        "{ir}"
    );
    for call in ["has_type", "bytes_size", "host_method"] {
        assert!(!ir.contains(call), "{call} in {ir}");
    }
}

#[test]
fn a_buffer_can_be_written_into_itself() {
    let source =
        "b = bytes().from_hex('010203'); b.add(b); b.set(2, b); b.remove(0); b.insert(0, 2);
        b.set(11, b.get(2, 2)); print(b.to_hex());";
    assert_eq!(output("expr", source), "00000201020301020300000201\n");
}

#[cfg(feature = "images")]
#[test]
fn changing_the_pixels_of_an_image_changes_a_copy() {
    let source = "i = image_data().create(2, 1, 1, bytes(2)); a = i.data; b = i.data; c = i.data;
        a.set(0, 7); b.set_uint16(0, 258); c.remove(0); c.add(9);
        print(a.to_hex(), ' ', b.to_hex(), ' ', c.to_hex(), ' ', i.data.to_hex());";
    assert_eq!(output("expr", source), "0700 0201 0009 0000\n");
}

#[test]
fn sorts_by_key_agree_with_the_sort_by_comparator() {
    let source = r#"let seed = 7;
        fn rand(n) { seed = seed * 16807 % 2147483647; return seed % n; }
        let keys = [
            fn() (rand(50) - 25),
            fn() ((rand(9) - 4) * 1000000000000000),
            fn() ((rand(9) - 4) * [0.0, 0.5][rand(2)]),
            fn() (chr(97 + rand(9))),
            fn() ("a" * rand(17) + ["", "\0", "b", "é"][rand(4)]),
            fn() ([rand(3), rand(3)]),
        ];
        for key: keys { for size: [0, 1, 2, 3, 5, 8, 300] {
            let pairs = 0..size |: fn(i) ([key(), i]) |> list;
            let expected = sort_by(copy(pairs), fn(a, b) (a[0] <=> b[0]));
            assert(forall(fn(i) (expected[i - 1] < expected[i]), 1..size));
            assert(sort_by_key(copy(pairs), fn(p) (p[0])) == expected);
            let firsts = fn(l) (l |: fn(p) (p[0]) |> list);
            assert(repr(sort(firsts(pairs))) == repr(firsts(expected)));
        } }
        println("sorted");"#;
    assert_eq!(output("cxpr", source), "sorted\n");
}

#[test]
fn a_literal_format_gives_what_a_computed_one_does() {
    let cases = [
        (
            "%+08.2f|%-6d|%%|%3s",
            "-1.005, 42.9, 'é'",
            "-0001.00|42    |%|  é",
        ),
        ("%.0f %.0f %.1f %+d", "0.5, 1.5, -0.04, -0.5", "0 2 0.0 +0"),
        (
            "%+04X %b %.1s %5f",
            "255, 5, 'éa', nan()",
            "00FF 101 é   nan",
        ),
        (
            "%d %.2e %s",
            "1e20, -1250, array(1)",
            "100000000000000000000 -1.25e+03 [1]",
        ),
    ];
    for (format, values, expected) in cases {
        let source = format!(
            "f = '{format}'; print(format('{format}', {values})); print('{format}'.format({values}));
            print(format(f, {values}));"
        );
        assert_eq!(output("expr", &source), format!("{expected}\n").repeat(3));
    }
    let folder = Folder::new().with("main.expr", "print(format('X%.3f', 1));");
    let ir = folder.exprc(&["build", "main.expr", "--emit=ir"]).stdout;
    assert!(ir.contains("format_parsed") && !ir.contains("%.3f"), "{ir}");
}
