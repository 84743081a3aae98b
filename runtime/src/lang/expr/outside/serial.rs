//! `serial`: a real port. A failure of the device is no error, but is kept for `last_error`.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::events::{self, Callback, Source, Trigger, milliseconds};
use super::{paths, port};
use crate::lang::expr::arguments::{count_or, given, this, wrapped};
use crate::lang::expr::bytes::with_data;
use crate::{Bytes, Native, NativeObject, Own, Permission, Result, Runtime, Str, Value};

const DEFAULT_BAUD: usize = 115_200;
/// What one read takes by default, and about what the system holds for a port.
const CHUNK_BYTES: usize = 4096;
const MAX_CHUNK_BYTES: usize = 1 << 16;
/// No system opens a longer path, and the port keeps the message that quotes it.
const MAX_PATH_CHARS: usize = 4096;
const BITS_PER_BYTE: usize = 10;
/// How long a write waits, beyond the time that it takes to send what the system holds.
const STALL_SECONDS: usize = 5;

#[derive(Default)]
struct Serial {
    port: RefCell<Option<Rc<File>>>,
    baud: Cell<usize>,
    monitor: RefCell<Option<Callback>>,
    last_error: RefCell<String>,
}

impl NativeObject for Rc<Serial> {
    fn type_name(&self) -> &str {
        "serial"
    }
}

impl Source for Serial {
    fn awaits(&self) -> Option<Trigger> {
        self.monitor.borrow().as_ref()?;
        Some(Trigger::Input(self.port.borrow().clone()?))
    }

    fn fire(&self, rt: &Runtime) -> Result<()> {
        let (chunk, monitor) = (self.receive(CHUNK_BYTES), self.monitor.borrow().clone());
        match (chunk, monitor) {
            (Some(chunk), Some(monitor)) if !chunk.is_empty() => {
                monitor.call(rt, rt.bytes(&chunk)?.into())
            }
            _ => Ok(()),
        }
    }
}

impl Serial {
    fn noting<T>(&self, outcome: io::Result<T>) -> Option<T> {
        outcome
            .map_err(|cause| self.last_error.replace(cause.to_string()))
            .ok()
    }

    fn open_port(&self) -> Option<Rc<File>> {
        let port = self.port.borrow().clone();
        self.noting(port.ok_or_else(|| io::Error::other("the port is not open")))
    }

    fn close(&self) {
        self.monitor.take();
        // A wait that is under way may keep the file open a little longer.
        if let Some(port) = self.port.take() {
            let _ = port.unlock();
        }
    }

    /// What has arrived at a port that is ready. One that has failed is closed, and gives `None`.
    fn receive(&self, most: usize) -> Option<Vec<u8>> {
        let (port, mut chunk) = (self.open_port()?, vec![0; most]);
        let size = self.noting(match (&*port).read(&mut chunk) {
            Ok(0) => Err(io::Error::other("the device has gone away")),
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => Ok(0),
            read => read,
        });
        if size.is_none() {
            self.close();
        }
        chunk.truncate(size?);
        Some(chunk)
    }
}

fn serial_of(object: &Native) -> Result<&Rc<Serial>> {
    this(object)
}

builtins!(
    /// A serial port, not yet open.
    #[builtin(reads, published("serial()"))]
    fn serial(rt: &Runtime) -> Own<Native> {
        rt.native(Rc::<Serial>::default())
    }

    /// Does nothing, but a value lives, and so keeps its ports open, until it has been passed here.
    #[builtin(acts)]
    fn keep_alive(_rt: &Runtime, _value: &Value) -> () {}

    /// Opens a device in raw 8N1 mode, by default at 115200 baud, and tells whether it could.
    #[builtin(acts, published("serial.open(port[, baud])"))]
    fn serial_open(rt: &Runtime, object: &Native, device: &Value, baud: &Value) -> Result<bool> {
        rt.require(Permission::Devices, "serial")?;
        let (serial, device) = (serial_of(object)?, paths::file_argument(rt, device)?);
        let baud = count_or(baud, "the baud rate", DEFAULT_BAUD)?.clamp(1, u32::MAX as usize);
        serial.close();
        serial.baud.set(baud);
        serial.last_error.take();
        let shown = device.to_string_lossy();
        let about =
            |cause| io::Error::other(format!("cannot open {shown:.MAX_PATH_CHARS$}: {cause}"));
        let opened = serial.noting(port::open(&device, baud as u32)?.map_err(about));
        serial.port.replace(opened.map(Rc::new));
        serial_is_open(rt, object)
    }

    /// Stops monitoring, closes the port, and gives 1.
    #[builtin(acts, published("serial.close()"))]
    fn serial_close(_rt: &Runtime, object: &Native) -> Result<f64> {
        serial_of(object)?.close();
        Ok(1.0)
    }

    /// Whether it is open. A device that goes away closes it.
    #[builtin(acts, published("serial.is_open()"))]
    fn serial_is_open(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(serial_of(object)?.port.borrow().is_some())
    }

    /// Whether a callback is receiving what arrives.
    #[builtin(acts, published("serial.is_monitoring()"))]
    fn serial_is_monitoring(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(serial_of(object)?.monitor.borrow().is_some())
    }

    /// The reason for the latest failure since it was opened, or `''`.
    #[builtin(acts, published("serial.last_error()"))]
    fn serial_last_error(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(&serial_of(object)?.last_error.borrow())
    }

    /// Sends `bytes`, a string or one byte, and gives the count, or 0 on failure.
    #[builtin(acts, own("serial.write(x)"))]
    fn serial_write(_rt: &Runtime, object: &Native, x: &Value) -> Result<i64> {
        let serial = serial_of(object)?;
        let send = |data: &[u8]| {
            let sent = serial.open_port().and_then(|port| {
                let patience = STALL_SECONDS + CHUNK_BYTES * BITS_PER_BYTE / serial.baud.get();
                serial.noting(port::send(&port, data, patience as i64))
            });
            Ok(sent.map_or(0, |()| data.len() as i64))
        };
        match x.as_float() {
            Some(_) => send(&[wrapped(x, "a byte")? as u8]),
            None => with_data(x, send),
        }
    }

    /// Up to `max` (4096) bytes that have arrived, after waiting up to `timeout_ms` (0) for any.
    #[builtin(calls, own("serial.read([max[, timeout_ms]])"))]
    fn serial_read(
        rt: &Runtime,
        object: &Native,
        max: &Value,
        timeout: &Value,
    ) -> Result<Own<Bytes>> {
        let serial = serial_of(object)?;
        let most = count_or(max, "the count", CHUNK_BYTES)?.min(MAX_CHUNK_BYTES);
        let deadline = Instant::now() + given(timeout).map_or(Ok(Duration::ZERO), milliseconds)?;
        let ready = match serial.open_port() {
            Some(port) if most > 0 => events::wait(rt, Some(port.as_fd()), Some(deadline))?,
            _ => false,
        };
        let chunk = ready.then(|| serial.receive(most)).flatten();
        rt.bytes(&chunk.unwrap_or_default())
    }

    /// From now on gives `callback` each chunk that arrives, as `bytes`; 0 if the port is closed.
    #[builtin(calls, own("serial.monitor(callback)"))]
    fn serial_monitor(rt: &Runtime, object: &Native, callback: &Value) -> Result<bool> {
        let (serial, callback) = (serial_of(object)?, Callback::new(callback)?);
        serial.monitor.replace(serial.open_port().map(|_| callback));
        events::watch(rt, serial.clone());
        serial_is_monitoring(rt, object)
    }

    /// Stops monitoring, and tells whether it was.
    #[builtin(acts, own("serial.stop_monitor()"))]
    fn serial_stop_monitor(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(serial_of(object)?.monitor.take().is_some())
    }
);
