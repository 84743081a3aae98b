//! The GUI objects as plain state, with no window shown.

use exprc::{Engine, Language, Source};

use super::{error, output};

#[test]
fn every_component_has_the_common_members_and_prints_as_its_type() {
    let names = "panel group splitpanel label textbutton drawablebutton togglebutton togglegroup \
        textinput textedit numinput slider combobox listbox progressbar led separator image snake";
    let line = |name| {
        format!(
            "c = {name}(); print(c, c.size_width, ' ', c.position(3, 4).size(5, 6).enabled(false)
            .position_y, c.size_height, c.enabled, c.visible);"
        )
    };
    let source: String = names.split(' ').map(line).collect();
    let wanted = names.split(' ').map(|name| format!("<{name}>100 4601\n"));
    assert_eq!(output(&source), wanted.collect::<String>());
}

#[test]
fn numbers_keep_to_their_range_in_whichever_order_they_are_set() {
    let source = "n = numinput();
        print(n.value(500).value, ' ', n.minmax(0, 1000).value, ' ', n.minmax(0, 10).value, ' ',
            n.minmax(0, 1000).value, ' ', slider().range(20, 30).value);";
    assert_eq!(output(source), "100 500 10 10 20\n");
}

#[test]
fn a_position_out_of_range_selects_nothing() {
    let source = "l = listbox().add('a').add('\u{2014}').add('b');
        print(l.count, l.item(2).text, l.item(3).item, l.item(-1).item, l.item(1).clear().item);";
    assert_eq!(output(source), "2b000\n");
}

#[test]
fn mistakes_are_named() {
    let cases = [
        (
            "window().add(menu());",
            "what is added must be a component, not a `menu` object",
        ),
        (
            "window().menu(label());",
            "the menu must be a `menu`, not a `label` object",
        ),
        (
            "menu().position(1, 2);",
            "a `menu` object has no method `position`",
        ),
        (
            "label().text(5);",
            "the text must be a string, not a number",
        ),
        (
            "slider().range(2, 1);",
            "the minimum must not be above the maximum",
        ),
        ("numinput().step(0);", "the step must be above 0"),
        (
            "numinput().value(nan());",
            "the value must be finite, not nan",
        ),
        (
            "led().color('pink');",
            "the colour must be `green`, `yellow`, `red` or `blue`",
        ),
        (
            "image().source('a.png');",
            "the source must be an `image_data` or an `image_stream`, not a string",
        ),
        (
            "a = panel(); b = group(); a.add(b); b.add(a);",
            "a `panel` cannot be put into itself",
        ),
        (
            "p = panel(); while(true) { p = panel().add(p); }",
            "GUI objects can lie at most 64 deep",
        ),
        (
            "splitpanel().add(led()).add(led()).add(led());",
            "a `splitpanel` holds two components, and this one is full",
        ),
        (
            "function F(a, b) {} textbutton().on_click(F);",
            "the callback must take the object or nothing, but `F` takes 2 arguments",
        ),
    ];
    for (source, wanted) in cases {
        assert_eq!(error(source), wanted);
    }
}

#[test]
fn a_scripts_own_names_keep_their_meaning() {
    let source = "function label(x) { return x + 1; }
        class menu(n) { N = n; function group() { return N; } function Sum() { group() + 1; } }
        function Twice(x) { return 2 * x; }
        image = 5; led = Twice; slider = slider();
        print(label(1), menu(2).Sum(), image, led(3), slider, slider().max);";
    assert_eq!(output(source), "2356<slider>100\n");
}

#[test]
fn a_form_may_hold_its_own_methods_as_callbacks() {
    let source = "class Form() {
            Button = textbutton();
            function Wire() { Button.on_click(this.Wire); menu().add('a').add('b', this); }
            function call(item) {}
        }
        Form().Wire(); print('wired');";
    assert_eq!(output(source), "wired\n");
}

#[test]
fn a_function_of_an_earlier_evaluation_takes_gui_objects() {
    let mut session = Engine::new().session(Language::Expr);
    let mut eval = |text| session.eval(text).unwrap();
    eval("function Text(of) { return of.text; } Text(map('text', 'a'));");
    assert_eq!(eval("Text(label().text('b'));"), "b".into());
}

#[test]
fn a_new_engine_shows_no_window() {
    let source = Source::new(Language::Expr, "window().show().close();");
    let script = Engine::new().compile(&source).unwrap();
    let refusal = script.run().value().unwrap_err().to_string();
    assert!(refusal.contains("`window.show` needs access to windows"));
}

#[test]
fn what_the_objects_hold_counts_as_memory() {
    let loops = [
        "l = listbox(); while(true) { l.add('item'); }",
        "p = panel(); while(true) { p.add(label()); }",
    ];
    for source in loops {
        let ran = super::script(source).exprc(&["run", "--max-memory", "4M", "main.expr"]);
        assert_eq!(super::cause(&ran), "the memory limit of 4 MiB was reached");
    }
}

#[cfg(all(feature = "link", feature = "windows"))]
#[test]
fn only_an_executable_that_shows_a_window_carries_the_page() {
    let carried = |source| {
        let folder = super::script(source);
        let built = folder.exprc(&["build", "-O0", "main.expr", "-o", "program"]);
        assert_eq!(built.status, 0, "{}", built.stderr);
        let program = std::fs::read(folder.path().join("program")).unwrap();
        let has = |text: &str| program.windows(text.len()).any(|it| it == text.as_bytes());
        ["cannot be put into itself", "<!doctype html>"].map(has)
    };
    assert_eq!(carried("array().add(msg_ok().show());"), [false, false]);
    assert_eq!(carried("window().add(label());"), [true, false]);
    assert_eq!(carried("window().add(label()).show();"), [true, true]);
}
