//! One number from all rows.

use exprc::Reduction::{Max, Mean, Min, Product, Sum};
use exprc::{Columns, Engine, ErrorKind, Language};

use super::{compile, expr};

#[test]
fn each_reduction_gives_its_value() {
    let x = Vec::from_iter((1..=5000).map(f64::from));
    let of = |text, reduction| {
        let reduced = Columns::new()
            .column("x", &x)
            .scalar("y", 2.0)
            .reduce(&expr(text), reduction);
        reduced.unwrap().value
    };
    assert_eq!(of("x * y", Sum), 25_005_000.0);
    assert_eq!(of("x", Mean), 2500.5);
    assert_eq!(of("x % 500 == 0 ? y : 1", Product), 1024.0);
    assert_eq!(of("abs(x - 4321.25)", Min), 0.25);
    assert_eq!(of("-abs(x - 17.5)", Max), -0.5);
    assert_eq!(of("y", Sum), 10_000.0);
    assert_eq!(of("str(x).length()", Max), 4.0);
}

#[test]
fn a_sum_is_pairwise_and_the_same_on_any_threads_and_at_any_width() {
    let mut rng = fastrand::Rng::with_seed(1);
    let x: Vec<_> = (0..300_007).map(|_| rng.f64() * 1e6 - 4e5).collect();
    let mut out = vec![0.0; x.len()];
    let columns = Columns::new().column("x", &x);
    for bits in [128, 256, 512] {
        let formula = compile(
            &Engine::new().max_vector_bits(bits),
            Language::Math,
            "x sin(x)",
        );
        if bits == 128 {
            columns.evaluate(&formula, &mut out).unwrap();
        }
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            let sum = pool.install(|| columns.clone().parallel(threads > 1).reduce(&formula, Sum));
            assert_eq!(sum.unwrap().value, Sum.of(&out));
        }
    }
    // Adding in order would be out by 1e-6.
    assert!((Sum.of(&vec![0.1; 1_000_000]) - 1e5).abs() < 1e-10);
}

#[test]
fn nan_wins_and_failed_rows_are_reported() {
    let mut x = vec![4.0; 100_000];
    (x[3], x[99_998]) = (-1.0, -1.0);
    let columns = Columns::new().column("x", &x).parallel(true);
    for reduction in [Sum, Product, Mean, Min, Max] {
        let reduced = columns.reduce(&expr("sqrt(x)"), reduction).unwrap();
        assert!(reduced.value.is_nan());
        assert_eq!(reduced.failed, [3, 99_998]);
    }
}

#[test]
fn no_rows_and_unequal_columns() {
    let none = Columns::new().column("x", &[]);
    let values =
        [Sum, Product, Mean, Min, Max].map(|it| none.reduce(&expr("x"), it).unwrap().value);
    assert_eq!(format!("{values:?}"), "[0.0, 1.0, NaN, NaN, NaN]");
    for columns in [
        none.column("y", &[1.0]),
        Columns::new().scalar("x", 1.0).scalar("y", 1.0),
    ] {
        assert_eq!(
            columns.reduce(&expr("x + y"), Sum).unwrap_err().kind(),
            ErrorKind::Usage
        );
    }
}
