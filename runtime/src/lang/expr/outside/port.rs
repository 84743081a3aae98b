//! Opening a serial device.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::Result;

/// The device in raw 8N1 mode, locked against a second user. Neither reading nor writing it blocks.
#[cfg(feature = "serial")]
pub(super) fn open(device: &Path, baud: u32) -> Result<io::Result<File>> {
    use std::fs::TryLockError;
    use std::os::fd::OwnedFd;

    use rustix::fs::{Mode, OFlags};
    use rustix::termios::{ControlModes, OptionalActions, tcgetattr, tcsetattr};

    let open = || {
        let flags = OFlags::RDWR | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(device, flags, Mode::empty())?);
        // The lock comes first, so that a refusal leaves the other user's settings alone.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("the port is already in use"));
        }
        // Few devices drive the carrier line, and without `CLOCAL` its loss hangs up the port.
        let mut modes = tcgetattr(&file)?;
        modes.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
        tcsetattr(&file, OptionalActions::Now, &modes)?;
        let port = serial2::SerialPort::from(OwnedFd::from(file));
        let mut settings = port.get_configuration()?;
        settings.set_raw();
        settings.set_baud_rate(baud)?;
        port.set_configuration(&settings)?;
        Ok(OwnedFd::from(port).into())
    };
    Ok(open())
}

#[cfg(not(feature = "serial"))]
pub(super) fn open(_: &Path, _: u32) -> Result<io::Result<File>> {
    Err(crate::lang::expr::missing_feature("serial"))
}

/// Sends all of `data`, unless the device takes nothing for `patience` seconds.
pub(super) fn send(mut port: &File, mut data: &[u8], patience: i64) -> io::Result<()> {
    use io::Write;
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let patience = Timespec {
        tv_sec: patience,
        tv_nsec: 0,
    };
    while !data.is_empty() {
        if poll(&mut [PollFd::new(port, PollFlags::OUT)], Some(&patience))? == 0 {
            return Err(io::Error::other("the device takes no more data"));
        }
        match port.write(data) {
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
            written => data = &data[written?..],
        }
    }
    Ok(())
}
