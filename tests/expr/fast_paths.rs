//! Each fast path in the prelude must give what its definition gives, to the bit, and fail where
//! that fails.

use exprc::{Engine, Inputs, Language, Source, Value};

const NUMBERS: [f64; 24] = [
    0.0,
    -0.0,
    0.49999999999999994,
    0.5,
    -0.5,
    1.0,
    -1.0,
    2.0,
    2.5,
    3.0,
    5.0,
    6.0,
    7.0,
    8.0,
    -7.3,
    63.9,
    64.0,
    400.0,
    9_223_372_036_854_775_808.0,
    -9_223_372_036_854_775_808.0,
    1e300,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

const OTHERS: [&str; 7] = [
    "none()", "''", "'TRUE'", "'é1'", "array()", "map()", "bytes()",
];

/// Runs `expression` in both modes, with `x` and `y` taking each of these pairs of numbers.
fn compare(expression: &str, pairs: &[(f64, f64)]) {
    let inputs = |x: f64, y: f64| Inputs::new().with("i", x).unwrap().with("j", y).unwrap();
    // JSON has no NaN, so the inputs are positions in a table.
    let literal = |number: &f64| match *number {
        number if number.is_nan() => "nan()".to_owned(),
        number if number.is_infinite() => format!("{} * 1e308 * 10", number.signum()),
        number => format!("{number:e}"),
    };
    let table = NUMBERS.each_ref().map(literal).join(", ");
    let text = format!("t = array({table}); x = +t.get(i); y = +t.get(j); {expression};");
    let source = Source::new(Language::Expr, text).with_inputs(inputs(0.0, 0.0));
    let scripts =
        [true, false].map(|optimise| Engine::new().optimise(optimise).compile(&source).unwrap());
    for &(i, j) in pairs {
        let [fast, plain] = scripts.each_ref().map(|script| {
            let outcome: Result<Value, _> = script.run().inputs(inputs(i, j)).value();
            format!("{:?}", outcome.map_err(|error| error.to_string()))
        });
        let (x, y) = (NUMBERS[i as usize], NUMBERS[j as usize]);
        assert_eq!(fast, plain, "{expression}, for x = {x:?} and y = {y:?}");
    }
}

fn positions() -> impl Iterator<Item = f64> {
    (0..NUMBERS.len()).map(|position| position as f64)
}

#[test]
fn operations_on_one_number() {
    let singles: Vec<_> = positions().map(|i| (i, 0.0)).collect();
    let functions = "- ~ ! abs sign sqrt sqr cbrt log log2 log10 log1p exp expm1 exp2 exp10 \
        sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh deg2rad rad2deg floor \
        ceil trunc round roundup inc dec isnum chr str min";
    for function in functions.split(' ') {
        compare(&format!("{function}(x)"), &singles);
    }
    for exponent in 2..=8 {
        compare(&format!("x ** {exponent}"), &singles);
    }
    for expression in [
        "array(x++, x, --x)",
        "array(x.is_nan(), x.is_num_int(), x.is_num_notnan())",
        "'n' + x + (x + 'n')",
        "array(def(x, 'none'), defnz(x, 'none'))",
        "array('abc'.at(x), 'äbc'.at(x))",
        "array('abc'.left(x), 'äbc'.right(x), 'äbc'.left(x), ''.left(x), ''.right(x))",
        "array(4, 5, 6).get(x)",
        "s = 'äb1'; array(s.at(x) == 'ä', 'b' != s.at(x), s.at(x) == '', s.at(x) == 'abc'.at(x))",
        "array('ab1'.at(x) == 1, 'ab1'.at(x) == 97, 'ab1'.at(x) == 'ab', 'ab1'.at(x) == none())",
        "a = array(4, 5); a.set(min(x, 9), 1); a",
        "m = map(x, 1); array(m, m.get(x), m.get(1, 2))",
        "n = 0; loop(x) { if(++n == 70) break; } n",
    ] {
        compare(expression, &singles);
    }
}

#[test]
fn operations_on_two_numbers() {
    let pairs: Vec<_> = positions()
        .flat_map(|i| positions().map(move |j| (i, j)))
        .collect();
    for expression in [
        "array(x + y, x - y, x * y, x < y, x <= y, x > y, x >= y, x == y, x != y, x && y, x ^^ y)",
        "array(x / y, x % y)",
        "x ** y",
        "array(x & y, x | y, x ^ y)",
        "array(x << y, x >> y)",
        "array(min(x, y), max(x, y), min(y, 1, x), max(1, x, y, 2), hypot(x, y), atan2(x, y))",
        "array(center(x, y), inc(x, y, 9), dec(x, y, 9), inc(1, x, y))",
        "array('abc'.substr(x, y), 'äbc'.substr(x, y), 'abc'.slice(x, y), 'äbc'.slice(x, y))",
        "round(x, y)",
        "clamp(x, y, 3)",
        "clamp(1, x, y)",
    ] {
        compare(expression, &pairs);
    }
}

#[test]
fn operations_on_other_values() {
    for other in OTHERS {
        for expression in [
            "array(!v, v == v, v == x, v == '', def(v, 1), defnz(v, 1), v.is_object(), str(v))",
            "v + x",
            "'s' + v",
            "chr(v)",
            "array('a1'.contains(v), 'é1'.contains(v), 'é1'.index_of(v), v.index_of('1'))",
            "array(v.contains('1'), v.contains('R'), v.index_of('R'), v.index_of('R', 2))",
            "map('', 1).get(v)",
            "array(1).get(v)",
        ] {
            compare(&format!("v = {other}; {expression}"), &[(5.0, 0.0)]);
        }
    }
}

#[test]
fn numeric_code_calls_the_runtime_only_to_raise_errors() {
    let source = "
        function Shape(x, y) {
            set r = sqrt(x ** 2 + y ** 3) / (y + 1) + x % 7 + (x & 5) + (y << 2);
            return round(clamp(r, 0, 9), 2) + min(log(y + 1), asin(sin(x))) + def(offset, 0);
        }
        total = 0;
        for(i = 0; i < 1000; i++) { loop(i) total += Shape(i, total); }
        print(total);";
    let ir = crate::support::ir("expr", source);
    for block in ir.split("\nb") {
        let calls_runtime = block.replace("@print", "").contains('@');
        assert!(!calls_runtime || block.contains("unreachable"), "{block}");
    }
    assert!(ir.contains("fsqrt") && !ir.contains("c_pow"), "{ir}");
}
