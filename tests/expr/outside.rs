//! Paths, time, the console, the clipboard, settings, sessions and the sandbox.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{cause, error, output, run_with, script};
use crate::support::Folder;

#[test]
fn paths_are_relative_to_the_source_or_the_profile() {
    let folder = script(
        "print(path(''), ' ', path('~'), ' ', path('a/../b'), ' ', path('~/c'), ' ', path(7));
         print(path(), ' ', path('.'), ' ', path('./d/./e'), ' ', path('/x/../../y'));",
    );
    let source = "FOLDER FOLDER/main.expr FOLDER/b FOLDER/c FOLDER/7\n";
    let ran = run_with(&folder, &[], "");
    assert_eq!(ran.stdout, format!("{source}FOLDER FOLDER FOLDER/d/e /y\n"));
    let ran = run_with(&folder, &[("EXPRC_PROFILE", "mill")], "");
    let profile = "FOLDER/mill FOLDER/mill FOLDER/mill/d/e /y\n";
    assert_eq!(ran.stdout, format!("{source}{profile}"));
    assert_eq!(folder.exprc(&["eval", "path('~').empty()"]).stdout, "1\n");
}

#[cfg(feature = "link")]
#[test]
fn an_executable_is_its_own_source_file() {
    let folder = script("print(path('~').after(path('')));");
    let mut built = super::in_every_mode(&folder, &["main.expr"]).pop().unwrap();
    assert_eq!(crate::support::finish(&mut built, "").stdout, "/program\n");
}

#[test]
fn includes_follow_the_profile_too() {
    let folder = script("include './m.expr'").with("mill/m.expr", "print('mill');");
    assert_eq!(
        run_with(&folder, &[("EXPRC_PROFILE", "mill")], "").stdout,
        "mill\n"
    );
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_platform_is_named() {
    assert_eq!(output("print(platform());"), "linux\n");
}

#[cfg(feature = "local-time")]
#[test]
fn times_are_taken_apart_in_the_local_zone() {
    let folder = script(
        "t = 1709251198.123;
         print(array(year(t), month(t), day(t), hour(t), minute(t), second(t), millisec(t)));",
    );
    let in_zone = |zone| run_with(&folder, &[("TZ", zone)], "").stdout;
    assert_eq!(in_zone("UTC0"), "[2024, 2, 29, 23, 59, 58, 123]\n");
    assert_eq!(in_zone("XYZ-5:30"), "[2024, 3, 1, 5, 29, 58, 123]\n");
    let summer = script("print(hour(1720000000), ' ', millisec(-0.25), ' ', second(-0.25));");
    for (zone, hour) in [
        ("CET-1CEST", 11),
        ("CET-1CEST,M3.5.0,M10.5.0/3", 11),
        ("AAA3BBB1", 8),
        ("<-02>2<-01>,M3.5.0/-1,M10.5.0/0", 8),
        ("IST-2IDT,M3.4.4/26,M10.5.0", 12),
        ("", 9),
    ] {
        let ran = run_with(&summer, &[("TZ", zone)], "");
        assert_eq!(ran.stdout, format!("{hour} 750 59\n"), "{zone}");
    }
    for time in ["nan()", "1e300", "-1e13"] {
        assert_eq!(
            error(&format!("year({time});")),
            "this time is not on the calendar"
        );
    }
}

#[test]
fn messages_go_to_standard_error() {
    let folder = script("print(debug('d', 1), status('s', 2), msg('m', 3), clear());");
    let ran = run_with(&folder, &[], "");
    assert_eq!(
        (&*ran.stdout, &*ran.stderr),
        ("nonenone1none\n", "s2\nm3\n")
    );
    assert_eq!(
        run_with(&folder, &[("EXPRC_DEBUG", "1")], "").stderr,
        "d1\ns2\nm3\n"
    );
}

#[test]
fn the_clipboard_is_private_unless_the_system_s_is_asked_for() {
    let folder =
        script("print(clipboard_get(), '|', clipboard_set(array(1)), '|', clipboard_get());");
    assert_eq!(run_with(&folder, &[], "").stdout, "|1|[1]\n");
    let system = [("EXPRC_CLIPBOARD", "system"), ("PATH", "tools")];
    assert_eq!(
        cause(&run_with(&folder, &system, "")),
        "cannot use the system's clipboard: none of wl-paste, xclip, pbpaste is installed"
    );
    let stand_in =
        "#!/bin/sh\nif [ \"$3\" = -out ]; then /bin/cat board; else /bin/cat > board; fi\n";
    let folder = folder.with("tools/xclip", stand_in).with("board", "old");
    fs::set_permissions(
        folder.path().join("tools/xclip"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    assert_eq!(run_with(&folder, &system, "").stdout, "old|1|[1]\n");

    let folder = folder.with(
        "tools/wl-copy",
        "#!/bin/sh\n/bin/cat; echo \"$@\" > board\n",
    );
    let tool = folder.path().join("tools/wl-copy");
    fs::set_permissions(tool, fs::Permissions::from_mode(0o755)).unwrap();
    let ran = run_with(&folder, &system, "");
    assert_eq!(ran.stdout, "[1]|1|--type text/plain\n\n");
}

const SETTINGS: &str = r#"{"feed": 600, "name": "mill", "homed": false}"#;

fn with_settings(source: &str, settings: &str) -> (crate::support::Ran, String) {
    let folder = script(source).with("settings.json", settings);
    let ran = run_with(&folder, &[], "");
    (
        ran,
        fs::read_to_string(folder.path().join("settings.json")).unwrap(),
    )
}

#[test]
fn settings_are_read_and_rewritten() {
    let (ran, file) = with_settings(
        "print(settings, settings.exists('feed'), settings.exists('x'),
             settings.name, settings.homed);
         print(settings.set('feed', 750), settings.set('homed', true), settings.get('feed'));",
        SETTINGS,
    );
    assert_eq!(ran.stdout, "<settings>10mill0\n11750\n");
    assert_eq!(file, r#"{"feed": 750, "name": "mill", "homed": true}"#);
    assert_eq!(
        output("print(settings.exists('feed'), settings == settings);"),
        "01\n"
    );
}

#[test]
fn setting_one_entry_leaves_the_rest_of_the_file_as_it_was_saved() {
    use exprc_runtime::text_file::Encoding;

    let text = |value: &str| {
        let others =
            r#""id":12345678901234567890123, "b" : 1.50, "c": 1E3, "é": "\u00e9\/ \"a\": 1""#;
        format!("{{\"a\": \"early\", {others},\r\n\t\"\\u0061\":{value}}}\r\n")
    };
    for encoding in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Windows1252] {
        let saved = |value| {
            let mut bytes = encoding.mark().to_vec();
            encoding.encode(&text(value), &mut bytes).unwrap();
            bytes
        };
        let folder = script("settings.set('a', 25);").with("settings.json", saved("-1"));
        assert_eq!(run_with(&folder, &[], "").stderr, "");
        let file = fs::read(folder.path().join("settings.json")).unwrap();
        assert_eq!(file, saved("25"));
    }
    let folder = script("settings.set('a', 'Ω'); print(settings.a, settings.b);");
    let folder = folder.with("settings.json", b"{\"a\": \"\", \"b\": \"\xe9\"}");
    assert_eq!(run_with(&folder, &[], "").stdout, "Ωé\n");
}

#[test]
fn a_wrong_setting_or_a_malformed_file_changes_nothing() {
    for (source, settings, wanted) in [
        ("settings.fed;", SETTINGS, "there is no setting `fed`"),
        (
            "settings.set('new', 1);",
            SETTINGS,
            "there is no setting `new`",
        ),
        (
            "settings.set('feed', '1');",
            SETTINGS,
            "`feed` must be a number, not a string",
        ),
        (
            "settings.set('feed', nan());",
            SETTINGS,
            "`feed` must be finite",
        ),
        (
            "settings.set('homed', 2);",
            SETTINGS,
            "`homed` must be true or false",
        ),
        (
            "settings.set('feed', 1);",
            "{\"feed\": 6,}",
            "settings.json:1:12: malformed JSON",
        ),
        (
            "settings.set('a', 1);",
            "{\"a\": 6, \"b\": []}",
            "must be flat",
        ),
    ] {
        let (ran, file) = with_settings(source, settings);
        assert!(cause(&ran).contains(wanted), "{ran:?}");
        assert_eq!(file, settings);
    }
}

#[test]
fn sessions_keep_their_own_variables() {
    let source = "
        function Show() {
            print(array(session.current, a, b, session.list_variables().split('\\n')));
        }
        a = 1; b = array(2);
        Show();
        session.create('probe'); Show();
        a = 'other'; Show();
        print(session.has_variable('', 'b'), session.has_variable('probe', 'b'),
            session.has_variable('x', 'a'));
        session.create('jog'); print(session.list());
        session.leave(); Show();
        session.join('probe'); Show();
        session.clear(); Show();
        print(session.delete('probe'), session.delete('probe'), session.list()); Show();";
    let wanted = "[\"\", 1, [2], [\"a\", \"b\"]]\n[\"probe\", none, none, [\"\"]]\n\
        [\"probe\", \"other\", none, [\"a\"]]\n100\njog\nprobe\n\
        [\"\", 1, [2], [\"a\", \"b\"]]\n[\"probe\", \"other\", none, [\"a\"]]\n\
        [\"probe\", none, none, [\"\"]]\n10jog\n[\"\", 1, [2], [\"a\", \"b\"]]\n";
    assert_eq!(output(source), wanted);
    assert_eq!(error("session.join('x');"), "there is no session 'x'");
    assert_eq!(
        error("loop(2) session.create('x');"),
        "there is already a session 'x'"
    );
}

#[test]
fn a_session_lists_what_can_be_called() {
    let source = "
        function Z() { } function N::A() { } class C() { }
        functions = session.list_builtin_functions().split('\\n');
        objects = session.list_builtin_objects().split('\\n');
        print(session.list_functions(), ' ', session.list_classes());
        print(functions.first(), functions.contains('timer'), ' ',
            objects.first(), objects.contains('window'));";
    assert_eq!(output(source), "N::A\nZ C\nabs0 array1\n");
}

#[cfg(feature = "digests")]
#[test]
fn files_are_digested() {
    let folder = script(
        "c = crypto(); text = 'abc'.repeat(9000);
         print(c.md5_file('data') == c.md5(text), c.sha256_file('data') == c.sha256(text));
         c.md5_file('missing');",
    );
    let ran = run_with(&folder.with("data", "abc".repeat(9000)), &[], "");
    assert_eq!(ran.stdout, "11\n");
    assert!(cause(&ran).starts_with("cannot read FOLDER/missing"));
}

#[test]
fn the_sandbox_closes_every_way_out() {
    for source in [
        "settings.exists('a')",
        "crypto().md5_file('a')",
        "python.eval('1')",
        "python.code('1')",
        "serial().open('a')",
        "image_data().load('a')",
        "image_data().save('a.png')",
        "image_stream().load_folder('a')",
        "clipboard_get()",
    ] {
        let folder = Folder::new();
        let mut command = folder.exprc_command(&["eval", "--sandbox", source]);
        command
            .env("EXPRC_CLIPBOARD", "system")
            .env("PATH", "tools");
        let ran = crate::support::finish(&mut command, "");
        assert!(
            cause(&ran).ends_with("which the sandbox does not allow"),
            "{ran:?}"
        );
    }
}
