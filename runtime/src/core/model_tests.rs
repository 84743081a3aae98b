//! Random operations on strings and maps, against plain Rust values that do the same.

use crate::{Output, Own, Runtime, Str, Value};

/// A xorshift generator.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 11) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn text(&mut self) -> String {
        let letters = self.pick(&[&['a', 'b', '1'][..], &['a', '\0', 'é', '€', '😀']]);
        let most = self.pick(&[3, 10, 20, 300]);
        (0..self.below(most)).map(|_| self.pick(letters)).collect()
    }
}

/// Does `work` in both modes of the arena, and checks that nothing has leaked.
fn with_runtimes(work: impl Fn(&Runtime)) {
    for checking in [false, true] {
        let rt = Runtime::new(Output::to(std::io::sink()), checking);
        work(&rt);
        rt.finish().unwrap();
    }
}

fn joined(mut first: Own<Str>, second: &Str) -> Own<Str> {
    first.push(second).unwrap();
    first
}

#[test]
fn strings_that_share_a_buffer_keep_their_own_text() {
    with_runtimes(|rt| {
        let mut dice = Dice(1);
        let fresh = |text: String| (rt.string(&text).unwrap(), text);
        let mut held: Vec<_> = (0..6).map(|_| fresh(dice.text())).collect();
        for _ in 0..20_000 {
            let (mut string, mut model) = held.swap_remove(dice.below(held.len()));
            if dice.below(2) == 0 {
                let other = dice.below(held.len());
                held[other] = (string.clone(), model.clone());
            }
            let piece = match dice.below(4) {
                0 => held[dice.below(held.len())].clone(),
                _ => fresh(dice.text()),
            };
            match dice.below(9) {
                _ if model.len() > 4000 => (string, model) = piece,
                0..3 => (string, model) = (joined(string, &piece.0), model + &piece.1),
                3 | 4 => (string, model) = (joined(piece.0, &string), piece.1 + &model),
                5 => {
                    let number = dice.below(2000) as i64 - 100;
                    string.push_integer(number).unwrap();
                    model += &number.to_string();
                }
                _ => {
                    let cuts = [0, 0, 1, 7, dice.below(string.length() + 1)];
                    let (start, dropped) = (dice.pick(&cuts), dice.pick(&cuts));
                    let end = string.length().saturating_sub(dropped);
                    string = rt.substring(&string, start..end).unwrap();
                    model = model.chars().take(end).skip(start).collect();
                }
            }
            assert_eq!(string.length(), model.chars().count());
            assert!(string.has_text_of(&rt.string(&model).unwrap()));
            let index = dice.below(string.length() + 2);
            assert_eq!(string.char_at(index), model.chars().nth(index));
            held.push((string, model));
            assert!(held.iter().all(|(string, model)| string.as_str() == model));
        }
    });
}

#[test]
fn a_string_that_is_held_elsewhere_is_seldom_copied() {
    const STEPS: usize = 20_000;
    type Edit = fn(&Runtime, &Own<Str>, &Own<Str>) -> Own<Str>;
    let edits: [Edit; 5] = [
        |_, text, piece| joined(text.clone(), piece),
        |_, text, piece| joined(piece.clone(), text),
        |_, text, piece| joined(joined(piece.clone(), text), piece),
        |rt, text, _| rt.substring(text, 1..usize::MAX).unwrap(),
        |rt, text, piece| joined(rt.substring(text, 1..usize::MAX).unwrap(), piece),
    ];
    with_runtimes(|rt| {
        for edit in edits {
            let piece = rt.string("é").unwrap();
            let mut text = rt.string(&"ab".repeat(STEPS)).unwrap();
            let mut copies = 0;
            for _ in 0..STEPS {
                let next = edit(rt, &text, &piece);
                copies += usize::from(next.as_ptr().addr().abs_diff(text.as_ptr().addr()) > 2);
                text = next;
            }
            assert!(copies < 12, "{copies} copies");
        }
    });
}

#[test]
fn one_small_part_does_not_keep_a_large_string_alive() {
    let rt = Runtime::new(Output::to(std::io::sink()), false);
    let large = rt.string(&"a".repeat(1 << 20)).unwrap();
    let end = rt.substring(&large, (1 << 20) - 1000..1 << 20).unwrap();
    drop(large);
    assert_eq!(end.len(), 1000);
    assert!(rt.memory_used() < 10_000);
}

#[test]
fn equal_short_strings_are_one_block() {
    let rt = Runtime::new(Output::to(std::io::sink()), false);
    let line = rt.string("G1 X120 Y5").unwrap();
    let made = [
        rt.string("120").unwrap(),
        rt.substring(&line, 4..7).unwrap(),
        rt.integer_text(120),
    ];
    assert!(made.iter().all(|text| text.as_ptr() == made[0].as_ptr()));
}

#[test]
fn a_number_and_its_text_are_one_key_in_the_order_of_insertion() {
    const WIDE: f64 = (1u64 << 47) as f64;
    let odd = [
        -0.0,
        0.5,
        1e21,
        f64::NAN,
        WIDE,
        WIDE - 1.0,
        -WIDE,
        -WIDE - 1.0,
    ];
    let misspelt = [
        "",
        "-",
        "-0",
        "01",
        "+1",
        "1.0",
        "1 ",
        "a long key, and no number",
    ];
    with_runtimes(|rt| {
        let mut dice = Dice(2);
        for keys in [3, 12, 40, 300] {
            let (mut map, mut model) = (rt.map(), Vec::<(String, f64)>::new());
            for step in 0..12_000 {
                let number = match dice.below(8) {
                    0 => dice.pick(&odd),
                    _ => (dice.below(keys) as f64 - 1.0) * dice.pick(&[1.0, 4096.0]),
                };
                let mut text = crate::number::Digits::default().plain(number).to_owned();
                let form = dice.below(9);
                if form == 0 {
                    text = dice.pick(&misspelt).to_owned();
                }
                let key = match form {
                    ..4 => Value::from(rt.string(&text).unwrap()),
                    _ => number.into(),
                };
                let at = model.iter().position(|(known, _)| *known == text);
                let found = map.by_text().get(&key).and_then(|value| value.as_float());
                assert_eq!(found, at.map(|at| model[at].1), "{text}");
                // By turns the map fills and empties.
                if dice.below(10) < [1, 9][step / 2000 % 2] {
                    assert_eq!(map.by_text().remove(&key).is_some(), at.is_some());
                    model.retain(|(known, _)| *known != text);
                } else {
                    map.by_text().insert(&key, (step as f64).into()).unwrap();
                    match at {
                        Some(at) => model[at].1 = step as f64,
                        None => model.push((text, step as f64)),
                    }
                }
                let text_of = |key: Value| key.as_str().unwrap().to_string();
                let index = dice.below(model.len() + 1);
                let nth = map.nth_key(index).map(text_of);
                assert_eq!(nth.as_ref(), model.get(index).map(|(key, _)| key));
                if step % 500 == 0 {
                    map = rt.copy_map(&map).unwrap();
                    let plain =
                        |(key, value): (_, Value)| (text_of(key), value.as_float().unwrap());
                    assert_eq!(map.iter().map(plain).collect::<Vec<_>>(), model);
                }
            }
        }
    });
}

#[test]
fn holes_are_reused_and_closed() {
    let rt = Runtime::new(Output::to(std::io::sink()), false);
    let map = rt.map();
    for key in 0..1000 {
        map.insert(&rt.int(key), Value::NIL).unwrap();
    }
    map.insert(&rt.int(-1), Value::NIL).unwrap();
    map.remove(&rt.int(-1));
    assert_eq!(map.used.get(), 1000);
    for key in 1..999 {
        map.remove(&rt.int(key));
    }
    assert!(map.len() == 2 && map.used.get() <= 16);
}
