//! What the user has done, on its way from the server's threads to the script's.

use std::collections::VecDeque;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Mutex;

use serde::Deserialize;
use serde_json::Value as Json;

use crate::lang::expr::outside::windows::state::lock;

/// How many events, and how many bytes of them, may wait for a script that is busy.
const MOST_EVENTS: usize = 4096;
const MOST_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Action {
    Click,
    Change,
    Move,
    Browse,
    Apply,
    Ok,
    Close,
}

#[derive(Deserialize)]
pub(super) struct Event {
    pub id: u64,
    pub action: Action,
    #[serde(default)]
    pub value: Json,
}

pub(super) enum Message {
    Event(Event),
    /// The last tab has gone, and has not come back.
    Gone,
}

#[derive(Default)]
struct Waiting {
    /// Each with its size.
    messages: VecDeque<(Message, usize)>,
    bytes: usize,
    taken: u64,
}

pub(super) struct Inbox {
    waiting: Mutex<Waiting>,
    /// It holds one byte while any message waits, so that the event queue can poll for that.
    bell: (PipeReader, PipeWriter),
}

impl Inbox {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            waiting: Mutex::default(),
            bell: io::pipe()?,
        })
    }

    /// Adds a message of so many bytes, and gives its number, unless too much is waiting.
    pub fn put(&self, message: Message, bytes: usize) -> Option<u64> {
        let mut waiting = lock(&self.waiting);
        let is_full = waiting.messages.len() >= MOST_EVENTS || waiting.bytes + bytes > MOST_BYTES;
        if is_full && matches!(message, Message::Event(_)) {
            return None;
        }
        if waiting.messages.is_empty() {
            (&self.bell.1).write_all(&[0]).ok()?;
        }
        waiting.bytes += bytes;
        waiting.messages.push_back((message, bytes));
        Some(waiting.taken + waiting.messages.len() as u64)
    }

    /// The oldest message, and its number.
    pub fn take(&self) -> Option<(u64, Message)> {
        let mut waiting = lock(&self.waiting);
        let (message, bytes) = waiting.messages.pop_front()?;
        waiting.bytes -= bytes;
        waiting.taken += 1;
        if waiting.messages.is_empty() {
            (&self.bell.0).read_exact(&mut [0]).ok()?;
        }
        Some((waiting.taken, message))
    }
}

impl AsFd for Inbox {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.bell.0.as_fd()
    }
}
