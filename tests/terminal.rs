//! Runs `exprc` on a pseudo-terminal, and plays the person at its keyboard.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use rustix::fs::{Mode, OFlags, open};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::Folder;

const PATIENCE: Duration = Duration::from_secs(60);

/// A new pseudo-terminal pair: our end, and the name of the device for a script.
pub fn pseudo_terminal() -> (File, String) {
    let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&ours).unwrap();
    unlockpt(&ours).unwrap();
    let name = ptsname(&ours, Vec::new()).unwrap().into_string().unwrap();
    (ours.into(), name)
}

/// The script's end of a pseudo-terminal pair, opened by us.
pub fn open_device(name: &str) -> File {
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    open(name, flags, Mode::empty()).unwrap().into()
}

pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    /// What has been shown since the last thing that was expected.
    unread: Vec<u8>,
}

impl Terminal {
    pub fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let (keyboard, name) = pseudo_terminal();
        // Ctrl-C becomes a signal only for a process whose controlling terminal this is.
        let words = [&["--ctty", env!("CARGO_BIN_EXE_exprc")], arguments].concat();
        let child = folder
            .command("setsid", &words)
            .env("TERM", "xterm")
            .env("XDG_STATE_HOME", folder.path())
            .env_remove("EXPRC_HISTORY")
            .env_remove("NO_COLOR")
            .stdin(open_device(&name))
            .stdout(open_device(&name))
            .stderr(open_device(&name))
            .spawn()
            .unwrap();
        let (mut ours, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = ours.read(&mut buffer) {
                sender.send(buffer[..count].to_vec()).ok();
            }
        });
        Self {
            child,
            keyboard,
            screen,
            unread: Vec::new(),
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits until `text` is shown.
    pub fn expect(&mut self, text: &str) -> &mut Self {
        loop {
            if let Some(at) = self
                .unread
                .windows(text.len())
                .position(|it| it == text.as_bytes())
            {
                self.unread.drain(..at + text.len());
                return self;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(more) => self.unread.extend(more),
                Err(_) => panic!("expected {text:?}, saw {}", self.unread.escape_ascii()),
            }
        }
    }

    /// Waits until the process lets go of the terminal, and gives its exit status.
    pub fn finish(&mut self) -> i32 {
        let ending =
            std::iter::repeat_with(|| self.screen.recv_timeout(PATIENCE)).find_map(Result::err);
        assert_eq!(ending, Some(mpsc::RecvTimeoutError::Disconnected));
        self.child.wait().unwrap().code().unwrap()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
