//! As much of HTTP as the page needs: one request on each connection, within limits.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

const MOST_HEAD_BYTES: usize = 32 << 10;
const MOST_HEADERS: usize = 64;
const MOST_BODY_BYTES: usize = 1 << 20;
/// The time for a whole request to arrive, and for each part of a response to be taken.
const PATIENCE: Duration = Duration::from_secs(20);
/// How long the rest of a refused request is read, so that the refusal is not lost in a reset.
const LINGER: Duration = Duration::from_secs(1);

/// The page may use only what this server gives, and no other page may frame or embed it.
const POLICY: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; \
    style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Referrer-Policy: same-origin\r\n\
    Cache-Control: no-store\r\n\
    Connection: close\r\n";

/// A status line's code and words.
pub(super) type Status = &'static str;

pub(super) const OK: Status = "200 OK";
pub(super) const MALFORMED: Status = "400 Bad Request";
pub(super) const FORBIDDEN: Status = "403 Forbidden";
pub(super) const NOT_FOUND: Status = "404 Not Found";
const TOO_SLOW: Status = "408 Request Timeout";
const NO_LENGTH: Status = "411 Length Required";
const BODY_TOO_LARGE: Status = "413 Content Too Large";
const HEAD_TOO_LARGE: Status = "431 Request Header Fields Too Large";
pub(super) const BUSY: Status = "503 Service Unavailable";

pub(super) struct Head {
    pub method: String,
    pub path: String,
    pub host: Option<String>,
    pub origin: Option<String>,
    length: Option<String>,
}

impl Head {
    fn of(request: &httparse::Request<'_, '_>) -> Result<Self, Status> {
        let header = |name: &str| {
            let all = request.headers.iter();
            let mut named = all.filter(|header| header.name.eq_ignore_ascii_case(name));
            match (named.next(), named.next()) {
                (_, Some(_)) => Err(MALFORMED),
                (only, None) => Ok(only.map(|it| String::from_utf8_lossy(it.value).into_owned())),
            }
        };
        Ok(Self {
            method: request.method.ok_or(MALFORMED)?.into(),
            path: request.path.ok_or(MALFORMED)?.into(),
            host: header("host")?,
            origin: header("origin")?,
            length: header("content-length")?,
        })
    }
}

pub(super) struct Connection {
    pub stream: TcpStream,
    deadline: Instant,
    /// What has been read and not used.
    received: Vec<u8>,
}

impl Connection {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(Self {
            stream,
            deadline: Instant::now() + PATIENCE,
            received: Vec::new(),
        })
    }

    fn receive(&mut self) -> Result<(), Status> {
        let left = self.deadline.saturating_duration_since(Instant::now());
        // A time of zero is refused.
        (self.stream.set_read_timeout(Some(left))).map_err(|_| TOO_SLOW)?;
        let mut piece = [0; 4096];
        match self.stream.read(&mut piece) {
            Ok(0) => return Err(MALFORMED),
            Ok(count) => self.received.extend_from_slice(&piece[..count]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(_) => return Err(TOO_SLOW),
        }
        Ok(())
    }

    pub fn read_head(&mut self) -> Result<Head, Status> {
        while self.received.len() < MOST_HEAD_BYTES {
            self.receive()?;
            let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&self.received) {
                Ok(httparse::Status::Partial) => {}
                Ok(httparse::Status::Complete(length)) => {
                    let head = Head::of(&request);
                    self.received.drain(..length);
                    return head;
                }
                Err(httparse::Error::TooManyHeaders) => break,
                Err(_) => return Err(MALFORMED),
            }
        }
        Err(HEAD_TOO_LARGE)
    }

    pub fn read_body(&mut self, head: &Head) -> Result<&[u8], Status> {
        let length = head.length.as_ref().ok_or(NO_LENGTH)?;
        let length: usize = length.parse().map_err(|_| MALFORMED)?;
        if length > MOST_BODY_BYTES {
            return Err(BODY_TOO_LARGE);
        }
        while self.received.len() < length {
            self.receive()?;
        }
        Ok(&self.received[..length])
    }

    /// Starts a response, whose body lasts until the connection closes if it has no `length`.
    pub fn begin(&mut self, status: Status, media: &str, length: Option<usize>) -> io::Result<()> {
        let length = length.map_or(String::new(), |it| format!("Content-Length: {it}\r\n"));
        let head = format!("HTTP/1.1 {status}\r\nContent-Type: {media}\r\n{length}{POLICY}\r\n");
        self.stream.write_all(head.as_bytes())
    }

    /// Sends a whole response. A client that has gone needs none.
    pub fn respond(&mut self, status: Status, media: &str, parts: &[&[u8]]) {
        let length = parts.iter().map(|part| part.len()).sum();
        if self.begin(status, media, Some(length)).is_ok() {
            let _ = parts.iter().try_for_each(|it| self.stream.write_all(it));
        }
    }

    pub fn refuse(&mut self, status: Status) {
        self.respond(status, "text/plain", &[status.as_bytes()]);
        let _ = self.stream.shutdown(Shutdown::Write);
        self.deadline = Instant::now() + LINGER;
        while self.receive().is_ok() {
            self.received.clear();
        }
    }
}
