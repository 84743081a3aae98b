//! Systems that give little, and targets and tools that are unusual.

use crate::support::{Folder, finish};

#[test]
fn little_address_space_means_a_smaller_stack() {
    let (folder, cap) = (Folder::new(), ["-v 244000"]);
    assert_eq!(folder.exprc_within(&cap, &["eval", "1+1"]).stdout, "2\n");
    let endless = "function f(n) { return 1 + f(n + 1); } f(0)";
    let ran = folder.exprc_within(&cap, &["eval", endless]);
    assert!(ran.stderr.contains("the stack is full"), "{ran:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_refusal_of_executable_memory_is_an_error() {
    // It runs a command as systemd's `MemoryDenyWriteExecute` does.
    const CONFINE: &str = "#include <errno.h>
        #include <linux/filter.h>
        #include <linux/seccomp.h>
        #include <stddef.h>
        #include <sys/mman.h>
        #include <sys/prctl.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int main(int count, char **words) {
            struct sock_filter rules[] = {
                BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
                BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
                BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
                BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
                BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
                BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
            };
            struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
            prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
            if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) return 99;
            return execv(words[1], words + 1);
        }";
    let folder = Folder::new()
        .with("confine.c", CONFINE)
        .with("t.csv", "x\n1\n");
    folder.succeed("cc", &["confine.c", "-o", "confine"]);
    for words in [&["eval", "1+1"][..], &["table", "y = 2 * x", "t.csv"]] {
        let mut command = folder.command(folder.path().join("confine"), &[]);
        let ran = finish(command.arg(env!("CARGO_BIN_EXE_exprc")).args(words), "");
        let is_clear = ran.stderr.contains("refuses the executable memory");
        assert!(ran.status == 2 && is_clear, "{ran:?}");
    }
}

#[test]
fn a_target_is_compiled_for_or_refused() {
    let folder = Folder::new().with("f.expr", "function f(x) { return cbrt(sin(x)); }");
    for (target, status) in [
        ("aarch64-pc-windows-msvc", 2),
        ("aarch64_be-unknown-linux-gnu", 2),
        ("x86_64-unknown-none", 2),
        ("riscv64gc-unknown-linux-gnu", 2),
        ("aarch64-apple-darwin", 0),
        ("aarch64-unknown-linux-musl", 0),
        ("x86_64-pc-windows-gnu", 0),
    ] {
        let ran = folder.exprc(&["build", "f.expr", "--emit=lib", "-of.o", "--target", target]);
        let is_refused = ran.stderr.contains("cannot compile for");
        assert_eq!((ran.status, is_refused), (status, status == 2), "{ran:?}");
    }
}

#[test]
#[cfg(feature = "link")]
fn the_linker_is_split_as_in_a_shell_and_suits_the_target() {
    use std::os::unix::fs::PermissionsExt;

    // It makes a file that holds its own name and its first argument.
    let stand_in = |machine| {
        format!(
            "#!/bin/sh\nfor last; do :; done\n\
             if [ \"$last\" = -dumpmachine ]; then echo {machine}; \
             else echo \"${{0##*/}} $1\" > \"$last\"; fi"
        )
    };
    let mut folder = Folder::new().with("f.expr", "function f(x) { return x; }");
    for (name, machine) in [
        ("a b/native", "x86_64-linux-gnu"),
        ("a b/cross", "aarch64-linux-musl"),
        ("aarch64-linux-musl-gcc", "aarch64-linux-musl"),
    ] {
        folder = folder.with(name, stand_in(machine));
        std::fs::set_permissions(folder.path().join(name), PermissionsExt::from_mode(0o755))
            .unwrap();
    }
    let foreign = &["--target=aarch64-unknown-linux-musl"][..];
    for (variable, setting, options, expected) in [
        ("CC", "'./a b/native' -O1", &[][..], "native -O1"),
        ("CC", r#"./a\ b/native "-DA=b c""#, &[], "native -DA=b c"),
        ("CC", "./a b/native", &[], "native -Wl"),
        ("CC", "'./a b/native", &[], "CC has an open quote"),
        ("CC", "./a b/native", foreign, "aarch64-linux-musl-gcc -Wl"),
        ("CC", "'./a b/cross' -O1", foreign, "cross -O1"),
        (
            "CC_aarch64_unknown_linux_musl",
            "./a b/cross",
            foreign,
            "cross -Wl",
        ),
    ] {
        let mut build = folder.exprc_command(&["build", "f.expr", "--emit=lib", "-of.so"]);
        build.args(options).env("PATH", folder.path());
        let ran = finish(build.env(variable, setting), "");
        let outcome = match ran.status {
            0 => std::fs::read_to_string(folder.path().join("f.so")).unwrap(),
            _ => ran.stderr,
        };
        assert!(outcome.contains(expected), "{setting}: {outcome}");
    }
}
