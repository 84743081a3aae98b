//! Who may ask the server for what.

use std::sync::{Arc, Mutex};

use super::http::{BUSY, Connection, FORBIDDEN, Head, MALFORMED, NOT_FOUND, OK, Status};
use super::inbox::{Inbox, Message};
use super::updates::{self, Audience};
use crate::lang::expr::outside::windows::desktop::Scene;
use crate::lang::expr::outside::windows::state::{Clock, lock};

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each file's name, media type and contents.
const ASSETS: [(&str, &str, &str); 8] = [
    (
        "",
        "text/html; charset=utf-8",
        include_str!("assets/index.html"),
    ),
    (
        "page.css",
        "text/css; charset=utf-8",
        include_str!("assets/page.css"),
    ),
    ("page.js", SCRIPT, include_str!("assets/page.js")),
    ("controls.js", SCRIPT, include_str!("assets/controls.js")),
    ("dialogs.js", SCRIPT, include_str!("assets/dialogs.js")),
    ("dom.js", SCRIPT, include_str!("assets/dom.js")),
    ("menus.js", SCRIPT, include_str!("assets/menus.js")),
    ("windows.js", SCRIPT, include_str!("assets/windows.js")),
];

/// What the server's threads share.
pub(super) struct Site {
    /// How every path begins: a secret between slashes.
    pub root: String,
    pub clock: Arc<Clock>,
    pub scene: Arc<Mutex<Scene>>,
    pub inbox: Inbox,
    pub audience: Audience,
}

/// Whether a `Host` names this machine. Any other name is a foreign site's, which has been made to
/// resolve to it. The port is free, since a tunnel may have another at its far end.
fn is_local(host: &str) -> bool {
    let is_port = |port: &str| port.parse::<u16>().is_ok();
    ["127.0.0.1", "localhost", "[::1]"].iter().any(|name| {
        let rest = host.strip_prefix(name);
        rest.is_some_and(|rest| rest.is_empty() || rest.strip_prefix(':').is_some_and(is_port))
    })
}

/// Compares in a time that does not tell where two texts of one length differ.
fn is_same_secret(given: &str, secret: &str) -> bool {
    let pairs = given.bytes().zip(secret.bytes());
    let differences = pairs.fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    given.len() == secret.len() && differences == 0
}

impl Site {
    /// What a request asks for, if it comes from the page.
    pub fn admit<'a>(&self, head: &'a Head) -> Result<&'a str, Status> {
        let host = head.host.as_deref().filter(|host| is_local(host));
        let host = host.ok_or(FORBIDDEN)?;
        let is_ours = match &head.origin {
            Some(origin) => origin.strip_prefix("http://") == Some(host),
            None => head.method == "GET",
        };
        if !is_ours {
            return Err(FORBIDDEN);
        }
        match head.path.split_at_checked(self.root.len()) {
            Some((root, name)) if is_same_secret(root, &self.root) => Ok(name),
            _ => Err(NOT_FOUND),
        }
    }

    pub fn answer(&self, client: &mut Connection, head: &Head, name: &str) -> Result<(), Status> {
        match (head.method.as_str(), name.split_once('/')) {
            ("POST", None) if name == "event" => self.take_event(client, head),
            ("GET", None) if name == "updates" => {
                updates::stream(client, &self.audience, &self.clock, &self.scene)
            }
            ("GET", Some(("picture", id))) => self.send_picture(client, id),
            ("GET", None) => {
                let asset = ASSETS.iter().find(|(file, ..)| *file == name);
                let (_, media, text) = asset.ok_or(NOT_FOUND)?;
                client.respond(OK, media, &[text.as_bytes()]);
                Ok(())
            }
            _ => Err(NOT_FOUND),
        }
    }

    /// The response is the event's number, by which the page knows when it has been applied.
    fn take_event(&self, client: &mut Connection, head: &Head) -> Result<(), Status> {
        let body = client.read_body(head)?;
        let event = serde_json::from_slice(body).map_err(|_| MALFORMED)?;
        let number = self.inbox.put(Message::Event(event), body.len());
        let number = number.ok_or(BUSY)?.to_string();
        client.respond(OK, "application/json", &[number.as_bytes()]);
        Ok(())
    }

    /// The width, the height and the channels, as 32 bits each with the low byte first, and then
    /// the pixels. So a program that shows pictures needs no encoder.
    fn send_picture(&self, client: &mut Connection, id: &str) -> Result<(), Status> {
        let (id, mut picture) = (id.parse::<u64>().map_err(|_| NOT_FOUND)?, None);
        let scene = lock(&self.scene).clone();
        updates::visit(&scene, |node, state| {
            if node.id == id {
                picture.clone_from(&state.picture);
            }
        });
        let picture = picture.ok_or(NOT_FOUND)?;
        let size = picture.size.map(u32::to_le_bytes);
        let parts = [size.as_flattened(), &picture.pixels];
        client.respond(OK, "application/octet-stream", &parts);
        Ok(())
    }
}
