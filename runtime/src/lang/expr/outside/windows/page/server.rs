//! The listening socket, and a thread for each connection, so that a stalled one holds up no other.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::http::Connection;
use super::inbox::{Inbox, Message};
use super::routes::Site;
use super::updates::Audience;
use crate::lang::expr::outside::events::first_ready;
use crate::lang::expr::outside::windows::desktop::Scene;
use crate::lang::expr::outside::windows::state::Clock;

/// How often the listening thread looks whether the tab has gone, or the run has ended.
const PERIOD: Duration = Duration::from_millis(50);
/// How many connections may be open that have not shown the secret. A new one ends the oldest.
const MOST_STRANGERS: usize = 64;
/// How many may be open in all.
const MOST_CONNECTIONS: usize = 192;

pub(super) struct Server {
    site: Arc<Site>,
    address: String,
    listening: Option<JoinHandle<()>>,
}

/// 128 bits from the system's generator.
fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

impl Server {
    pub fn start(clock: Arc<Clock>, scene: Arc<Mutex<Scene>>) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let site = Arc::new(Site {
            root: format!("/{}/", secret()?),
            clock,
            scene,
            inbox: Inbox::new()?,
            audience: Audience::default(),
        });
        let address = format!("http://{}{}", listener.local_addr()?, site.root);
        let shared = site.clone();
        let listening = thread::Builder::new().spawn(move || listen(&listener, &shared))?;
        Ok(Self {
            site,
            address,
            listening: Some(listening),
        })
    }

    pub fn address(&self) -> &str {
        &self.address
    }

    pub fn inbox(&self) -> &Inbox {
        &self.site.inbox
    }

    /// Whether a tab shows the page.
    pub fn is_watched(&self) -> bool {
        self.site.audience.is_present()
    }
}

/// It is ready while a message waits.
impl AsFd for Server {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.site.inbox.as_fd()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.site.audience.dismiss();
        drop(self.listening.take().map(JoinHandle::join));
    }
}

fn listen(listener: &TcpListener, site: &Arc<Site>) {
    let mut strangers = VecDeque::<Weak<TcpStream>>::new();
    while !site.audience.is_dismissed() {
        if site.audience.has_gone() {
            site.inbox.put(Message::Gone, 0);
        }
        if let Ok(None) = first_ready(&[listener.as_fd()], Some(PERIOD)) {
            continue;
        }
        strangers.retain(|stranger| stranger.strong_count() > 0);
        if strangers.len() >= MOST_STRANGERS
            && let Some(oldest) = strangers.pop_front().and_then(|it| it.upgrade())
        {
            let _ = oldest.shutdown(Shutdown::Both);
        }
        match accept(listener, site) {
            Ok(stranger) => strangers.push_back(stranger),
            // Out of threads or descriptors: some will come free.
            Err(_) => thread::sleep(PERIOD),
        }
    }
}

/// Starts serving a connection, and gives a handle that can end it until it has been admitted.
fn accept(listener: &TcpListener, site: &Arc<Site>) -> io::Result<Weak<TcpStream>> {
    // Each connection's thread holds the site.
    if Arc::strong_count(site) > MOST_CONNECTIONS {
        return Err(io::ErrorKind::WouldBlock.into());
    }
    let (stream, _) = listener.accept()?;
    let stranger = Arc::new(stream.try_clone()?);
    let (handle, site) = (Arc::downgrade(&stranger), site.clone());
    let mut client = Connection::new(stream)?;
    thread::Builder::new().spawn(move || {
        let mut stranger = Some(stranger);
        let outcome = client.read_head().and_then(|head| {
            let name = site.admit(&head)?;
            drop(stranger.take());
            site.answer(&mut client, &head, name)
        });
        if let Err(status) = outcome {
            client.refuse(status);
        }
    })?;
    Ok(handle)
}
