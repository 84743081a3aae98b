//! What a script may do outside its own memory. Everything is closed until the host opens it.

use serde::{Deserialize, Serialize};

use crate::{Error, Result, Runtime};

/// One kind of access to the world outside a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Permission {
    /// Reading, writing and looking for files.
    Files,
    /// Including other source files.
    Includes,
    /// Starting other programs.
    Processes,
    /// Using serial ports and the clipboard.
    Devices,
    /// Showing windows, which serves a page on 127.0.0.1 and starts a browser.
    Windows,
}

/// A set of [`Permission`]s. The default is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Permissions(u8);

impl Permission {
    fn noun(self) -> &'static str {
        match self {
            Self::Files => "files",
            Self::Includes => "included files",
            Self::Processes => "other processes",
            Self::Devices => "devices",
            Self::Windows => "windows",
        }
    }
}

impl Permissions {
    /// Every permission.
    pub const ALL: Self = Self(u8::MAX);

    /// This set, and `permission` too.
    #[must_use]
    pub fn with(self, permission: Permission) -> Self {
        Self(self.0 | 1 << permission as u8)
    }

    /// Whether `permission` is in the set.
    pub fn allows(self, permission: Permission) -> bool {
        self.with(permission) == self
    }

    /// Fails unless `permission` is in the set. `user` is the script's name for what needs it.
    pub fn require(self, permission: Permission, user: &str) -> Result<()> {
        if self.allows(permission) {
            return Ok(());
        }
        let noun = permission.noun();
        let message = format!("`{user}` needs access to {noun}, which the sandbox does not allow");
        Err(Error::new(message).with_hint(format!(
            "leave out `--sandbox`, or have the host allow `Permission::{permission:?}`"
        )))
    }
}

impl Runtime {
    /// Fails unless the script has `permission`. A built-in asks before it touches anything.
    pub fn require(&self, permission: Permission, user: &str) -> Result<()> {
        self.permissions.require(permission, user)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_was_opened_is_allowed() {
        let files = Permissions::default().with(Permission::Files);
        assert!(files.require(Permission::Files, "open").is_ok());
        let refusal = files.require(Permission::Devices, "serial").unwrap_err();
        assert_eq!(
            refusal.message(),
            "`serial` needs access to devices, which the sandbox does not allow"
        );
        assert!(Permissions::ALL.allows(Permission::Devices));
    }
}
