//! What the server refuses.

use serde_json::json;

use super::client::{get, post};
use super::start;

const FORM: &str = "function Say(field) { print(field.text); }
    window().add(textinput().on_change(Say)).show();";
const OURS: &str = "Origin: http://HOST\r\n";

#[test]
fn only_the_page_itself_is_served() {
    let (mut program, _folder) = start(FORM);
    let mut tab = program.tab();
    let field = tab.find("/kind", "textinput");
    let event = json!({"id": field, "action": "change", "value": "foreign"}).to_string();
    let with_host = |host| get("").replace("HOST", host);
    let other_secret = format!("/{:032x}/", 1);
    let cases = [
        (get(""), 200),
        (get("page.js"), 200),
        (with_host("localhost:8000"), 200),
        (with_host("site.invalid"), 403),
        (with_host("127.0.0.1.site.invalid:80"), 403),
        (with_host("localhost:80@site.invalid"), 403),
        (with_host("HOST\r\nHost: HOST"), 400),
        (with_host("HOST\r\nOrigin: http://site.invalid"), 403),
        ("GET /ROOT/ HTTP/1.0\r\n\r\n".into(), 403),
        (get("").replace("/ROOT/", "/"), 404),
        (get("updates").replace("/ROOT/", &other_secret), 404),
        (get("../main.expr"), 404),
        (get("picture/x"), 404),
        (get("event"), 404),
        (post("", &event), 403),
        (post("Origin: null\r\n", &event), 403),
        (post("Origin: http://127.0.0.1\r\n", &event), 403),
        (post(OURS, &event).replace("/ROOT/", &other_secret), 404),
    ];
    for (request, status) in cases {
        assert_eq!(program.status(&request), status, "{request}");
    }
    program.send(field, "change", json!("ours"));
    assert_eq!(program.printed(), "ours");
}

#[test]
fn each_run_has_its_own_secret_and_the_page_keeps_to_its_server() {
    let [(first, _folder), (second, _other)] = [start(FORM), start(FORM)];
    assert!(first.root != second.root && first.root.len() == 34);
    let page = String::from_utf8(first.response(&get(""))).unwrap();
    assert!(page.contains("default-src 'none'") && page.contains("frame-ancestors 'none'"));
}

#[test]
fn malformed_large_and_stalled_requests_stop_nothing() {
    let (mut program, _folder) = start(FORM);
    let mut tab = program.tab();
    let length = |text| post(OURS, "").replace("Length: 0", text);
    let cases = [
        ("\0\u{1}\u{ff}\r\n\r\n".into(), 400),
        (post(OURS, "{"), 400),
        (post(OURS, r#"{"id": 1, "action": "melt"}"#), 400),
        (post(OURS, &"[".repeat(10_000)), 400),
        (length("Length: -1"), 400),
        (length("Type: text/plain"), 411),
        (length("Length: 1048577"), 413),
        (get(&"a".repeat(40_000)), 431),
        (post(&"A: b\r\n".repeat(100), ""), 431),
    ];
    for (request, status) in cases {
        assert_eq!(program.status(&request), status, "{request:.80}");
    }
    // More than the server keeps open, so it must drop some.
    let _silent = Vec::from_iter((0..250).map(|_| program.open("GET /")));
    let _unfinished = program.open(&length("Length: 10"));
    program.send(tab.find("/kind", "textinput"), "change", json!("alive"));
    assert_eq!(program.printed(), "alive");
}
