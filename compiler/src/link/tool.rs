//! The programs of the system that linking needs, and the variables that name them.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use target_lexicon::Triple;

/// What a program is needed for.
#[derive(Clone, Copy)]
pub(super) struct Role {
    name: &'static str,
    variable: &'static str,
    package: &'static str,
}

pub(super) const LINKER: Role = Role {
    name: "linker",
    variable: "CC",
    package: "a C compiler",
};
pub(super) const ARCHIVER: Role = Role {
    name: "archiver",
    variable: "AR",
    package: "an archiver",
};
pub(super) const OBJECT_COPIER: Role = Role {
    name: "object copier",
    variable: "OBJCOPY",
    package: "binutils",
};

/// A program, with its first arguments.
pub(super) struct Tool {
    role: Role,
    words: Vec<OsString>,
}

impl Tool {
    /// The program in the role's variable, or else the one that is called as that variable is.
    pub fn new(role: Role) -> Result<Self, String> {
        let named = Self::in_variable(role, role.variable)?;
        Ok(named.unwrap_or_else(|| Self::called(role, role.variable.to_lowercase())))
    }

    /// `cc` with a linker that is quicker than its usual one, if one is installed and the user has
    /// not chosen. Linking is most of the time that a build takes.
    pub fn quick_linker() -> Option<Self> {
        if !cfg!(target_os = "linux") || env::var_os(LINKER.variable).is_some() {
            return None;
        }
        let path = env::var_os("PATH")?;
        let is_installed = |name: &&str| {
            env::split_paths(&path).any(|folder| folder.join(format!("ld.{name}")).is_file())
        };
        let name = ["lld", "gold"].into_iter().find(is_installed)?;
        // With `-fno-lto` the linker does not load a plug-in to search every input for bitcode.
        let words = ["cc", &format!("-fuse-ld={name}"), "-fno-lto"].map(OsString::from);
        Some(Self {
            role: LINKER,
            words: words.into(),
        })
    }

    /// The linker for another system. `CC` is often set for this one, and is then passed over.
    pub fn cross_linker(triple: &str) -> Result<Self, String> {
        let own_variable = format!("CC_{}", triple.replace(['-', '.'], "_"));
        let named = match Self::in_variable(LINKER, &own_variable)? {
            None => Self::in_variable(LINKER, "CC")?.filter(|cc| !cc.is_for_other_than(triple)),
            own => own,
        };
        let usual = || Self::called(LINKER, triple.replace("-unknown-", "-") + "-gcc");
        Ok(named.unwrap_or_else(usual))
    }

    fn called(role: Role, name: String) -> Self {
        let words = vec![name.into()];
        Self { role, words }
    }

    /// As in `make`, a variable is split into words as a shell would, unless it names a file.
    fn in_variable(role: Role, variable: &str) -> Result<Option<Self>, String> {
        let setting = env::var_os(variable).unwrap_or_default();
        let words = if Path::new(&setting).is_file() {
            vec![setting]
        } else {
            let unclosed = || {
                format!(
                    "{variable} has an open quote or escape: {}",
                    setting.display()
                )
            };
            let words = shlex::bytes::split(setting.as_bytes()).ok_or_else(unclosed)?;
            words.into_iter().map(OsString::from_vec).collect()
        };
        Ok((!words.is_empty()).then_some(Self { role, words }))
    }

    /// Whether this C compiler says that it makes code for a machine that `triple` is not.
    fn is_for_other_than(&self, triple: &str) -> bool {
        let machine = |name: &str| {
            let triple: Triple = name.trim().parse().ok()?;
            Some((triple.architecture, triple.binary_format))
        };
        let answer = self.command().arg("-dumpmachine").output().ok();
        let own = answer.and_then(|it| machine(str::from_utf8(&it.stdout).ok()?));
        own.is_some() && own != machine(triple)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::null());
        command
    }

    /// Runs `command`, and gives the contents of the file that it makes.
    pub fn run(&self, command: &mut Command, made: &Path) -> Result<Vec<u8>, String> {
        let Role {
            name: role,
            variable,
            package,
        } = self.role;
        let name = self.words[0].display();
        let ran = command.output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "cannot link, because `{name}` was not found: install {package}, or name one in \
                 {variable}"
            ),
            _ => format!("cannot start the {role} `{name}`: {error}"),
        })?;
        if !ran.status.success() {
            let said = String::from_utf8_lossy(&ran.stderr);
            let message = format!("the {role} `{name}` failed ({})\n{said}", ran.status);
            return Err(message.trim_end().to_owned());
        }
        fs::read(made).map_err(|error| format!("the {role} `{name}` made no file: {error}"))
    }
}
