//! Opening a serial device.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::Result;

/// The device in raw 8N1 mode. Neither reading nor writing it blocks.
#[cfg(feature = "serial")]
pub(super) fn open(device: &Path, baud: u32) -> Result<io::Result<File>> {
    use std::os::fd::OwnedFd;

    let opened = serial2::SerialPort::open(device, baud);
    Ok(opened.map(|port| OwnedFd::from(port).into()))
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
