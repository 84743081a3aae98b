//! The faults that depend on how the host was linked, or on what it has set.

use std::path::PathBuf;

use crate::support::{Folder, finish, rustc};

/// Runs `program`, which must ask for no loader and no shared library.
fn output_of_static(folder: &Folder, program: &str) -> String {
    let headers = folder.succeed("readelf", &["-ld", program]);
    assert!(
        !headers.contains("INTERP") && !headers.contains("NEEDED"),
        "{headers}"
    );
    folder.succeed(folder.path().join(program), &[])
}

/// The library that Cargo has built beside this test. Older ones may lie there too.
fn built_library() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    let files = test.parent().unwrap().read_dir().unwrap();
    let libraries = files.map(Result::unwrap).filter(|file| {
        let name = file.file_name().into_string().unwrap();
        name.starts_with("libexprc-") && name.ends_with(".rlib")
    });
    let newest = libraries.max_by_key(|file| file.metadata().unwrap().modified().unwrap());
    newest.unwrap().path()
}

#[test]
fn rustc_refuses_other_implementations_and_names_the_types_that_a_host_function_may_have() {
    const HOST: &str = r#"use exprc::*;
        pub struct Own;
        impl Reply for Own {
            fn reply(self) -> Result<Value, String> { Ok(1.into()) }
        }
        impl Argument for Own {}
        impl Callable<()> for Own {}
        pub fn engine() -> Engine { Engine::new().function("f", |_: std::fs::File| 1.0) }"#;
    let (folder, library) = (Folder::new().with("host.rs", HOST), built_library());
    let arguments = [
        "host.rs",
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        &format!("--extern=exprc={}", library.display()),
        &format!("-Ldependency={}", library.parent().unwrap().display()),
    ];
    let said = finish(&mut folder.command(rustc(), &arguments), "").stderr;
    for name in ["Reply", "Argument", "Callable"] {
        assert!(
            said.contains(&format!("required by a bound in `exprc::{name}`")),
            "{said}"
        );
    }
    assert!(said.contains("it can take a number, `bool`"), "{said}");
}

#[test]
#[ignore = "needs rustc and a static C library; .ci/run runs it"]
fn a_statically_linked_host_finds_the_maths_routines() {
    const HOST: &str = r#"use exprc::*;
        fn main() -> Result<()> {
            let source = Source::new(Language::Expr, "sin(x) + 2 ** x;");
            for engine in [Engine::new(), Engine::new().optimise(false)] {
                let script = source.clone().with_inputs(Inputs::new().with("x", 0.0)?);
                print!("{:?} ", engine.compile(&script)?.run().value()?);
                println!("{}", engine.formula(&source, &["x"])?.call(&[0.0])?);
            }
            Ok(())
        }"#;
    let (folder, library) = (Folder::new().with("host.rs", HOST), built_library());
    let arguments = [
        "host.rs",
        "--edition=2024",
        "-Ctarget-feature=+crt-static",
        "-Cstrip=symbols",
        &format!("--extern=exprc={}", library.display()),
        &format!("-Ldependency={}", library.parent().unwrap().display()),
    ];
    folder.succeed("rustc", &arguments);
    assert_eq!(
        output_of_static(&folder, "host"),
        "Float(1.0) 1\n".repeat(2)
    );
}

#[cfg(feature = "link")]
#[test]
#[ignore = "needs a static C library; .ci/run runs it"]
fn so_does_a_statically_linked_executable() {
    let folder = Folder::new().with("main.expr", "print(sin(x) + 2 ** x);");
    let exprc = env!("CARGO_BIN_EXE_exprc");
    let build = ["CC=cc -static", exprc, "build", "--set=x=0", "main.expr"];
    folder.succeed("env", &build);
    assert_eq!(output_of_static(&folder, "main"), "1\n");
}

#[cfg(feature = "link")]
#[test]
fn an_executable_for_the_baseline_processor_rounds_and_is_position_independent() {
    let folder = Folder::new().with("main.expr", "print('tool ' + 'ready ', floor(x));");
    let exprc = env!("CARGO_BIN_EXE_exprc");
    // A linker that succeeds is not quoted, so its warnings must be made to fail it.
    let strict = "CC=cc -Wl,--fatal-warnings";
    folder.succeed(
        "env",
        &[strict, exprc, "build", "--set=x=-7.25", "main.expr"],
    );
    let printed = folder.succeed(folder.path().join("main"), &[]);
    assert_eq!(printed, "tool ready -8\n");
    let dynamic = folder.succeed("readelf", &["-d", "main"]);
    assert!(
        dynamic.contains("PIE") && !dynamic.contains("TEXTREL"),
        "{dynamic}"
    );
}

#[cfg(feature = "link")]
#[test]
#[ignore = "needs the sources of the system's locales; .ci/run runs it"]
fn the_locale_of_a_c_host_changes_no_number() {
    const SCRIPT: &str = "function side(b) { return hypot(1.5, b); }
        function has_point(b) { return str(side(b), format(' %.2f', side(b))) == '2.5 2.50'; }
        function read_back(b) { return str(b, '.5').parse_num(); }";
    const HOST: &str = r#"#include <locale.h>
        #include <stdio.h>
        #include "libf.h"
        int main(void) {
            if (!setlocale(LC_ALL, "")) return 1;
            printf("%g %g %g\n", side(2), has_point(2), read_back(2));
        }"#;
    let folder = Folder::new().with("f.expr", SCRIPT).with("host.c", HOST);
    let exprc = env!("CARGO_BIN_EXE_exprc");
    folder.succeed("localedef", &["-i", "de_DE", "-f", "ISO-8859-1", "./comma"]);
    let locales = format!("LOCPATH={}", folder.path().display());
    let in_locale =
        |words: &[&str]| folder.succeed("env", &[&[&locales, "LC_ALL=comma"], words].concat());
    in_locale(&[exprc, "build", "f.expr", "--emit=lib", "-o", "libf.so"]);
    folder.succeed("cc", &["host.c", "./libf.so", "-o", "host"]);
    // The commas are the host's own, and show that the locale is in force.
    assert_eq!(in_locale(&["./host"]), "2,5 1 2,5\n");
    assert_eq!(in_locale(&[exprc, "eval", "hypot(1.5, 2);"]), "2.5\n");
}
