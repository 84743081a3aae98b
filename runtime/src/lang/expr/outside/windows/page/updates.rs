//! The stream of server-sent events that keeps a tab the same as the scene.
//!
//! Each holds the ids of the windows and dialogs, and the state of every node that this tab has not
//! seen as it is now. The first therefore holds everything, which is all that a reload needs.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use serde_json::{Map, json};

use super::http::{BUSY, Connection, OK, Status};
use crate::lang::expr::outside::windows::desktop::Scene;
use crate::lang::expr::outside::windows::state::{Clock, Link, Node, State, lock};

/// Changes that come faster than this are sent together.
const PERIOD: Duration = Duration::from_millis(20);
/// A connection that has broken without a word is found by writing to it.
const HEARTBEAT: Duration = Duration::from_secs(10);
/// How long a tab may be away, as in a reload, before it counts as gone.
const GRACE: Duration = Duration::from_secs(3);
const MOST_TABS: usize = 16;

/// The tabs that show the page.
#[derive(Default)]
pub(super) struct Audience(Mutex<Attendance>);

#[derive(Default)]
struct Attendance {
    tabs: usize,
    /// When the last one left.
    empty_since: Option<Instant>,
    is_dismissed: bool,
}

impl Audience {
    fn enter(&self) -> bool {
        let mut attendance = lock(&self.0);
        let has_room = attendance.tabs < MOST_TABS;
        attendance.tabs += usize::from(has_room);
        attendance.empty_since = None;
        has_room
    }

    fn leave(&self) {
        let mut attendance = lock(&self.0);
        attendance.tabs -= 1;
        attendance.empty_since = (attendance.tabs == 0).then(Instant::now);
    }

    pub fn is_present(&self) -> bool {
        lock(&self.0).tabs > 0
    }

    /// Tells, once, that the last tab has been away for too long.
    pub fn has_gone(&self) -> bool {
        let since = &mut lock(&self.0).empty_since;
        since.take_if(|since| since.elapsed() >= GRACE).is_some()
    }

    /// Ends every stream, since the run is over.
    pub fn dismiss(&self) {
        lock(&self.0).is_dismissed = true;
    }

    pub fn is_dismissed(&self) -> bool {
        lock(&self.0).is_dismissed
    }
}

/// Shows each node of the scene once, even one that the script moves meanwhile.
pub(super) fn visit(scene: &Scene, mut see: impl FnMut(&Node, &State)) {
    let mut pending = [&*scene.windows, &*scene.dialogs].concat();
    let mut seen = HashSet::default();
    while let Some(Link(node)) = pending.pop() {
        if seen.insert(node.id) {
            let state = node.read();
            pending.extend(state.children.iter().chain(&state.menu).cloned());
            see(&node, &state);
        }
    }
}

/// The event for a tab that has the nodes at these `revisions`, which it brings up to date.
fn update(scene: &Scene, revisions: &mut HashMap<u64, u64>) -> String {
    let (known, mut nodes) = (std::mem::take(revisions), Map::new());
    visit(scene, |node, state| {
        revisions.insert(node.id, node.revision());
        if known.get(&node.id) != Some(&node.revision()) {
            nodes.insert(node.id.to_string(), json!(state));
        }
    });
    let removed = Vec::from_iter(known.keys().filter(|id| !revisions.contains_key(id)));
    let update = json!({
        "windows": scene.windows,
        "dialogs": scene.dialogs,
        "handled": scene.handled,
        "nodes": nodes,
        "removed": removed,
    });
    format!("data: {update}\n\n")
}

fn send_changes(
    client: &mut Connection,
    audience: &Audience,
    clock: &Clock,
    scene: &Mutex<Scene>,
) -> io::Result<()> {
    client.begin(OK, "text/event-stream", None)?;
    let stream = &mut client.stream;
    stream.write_all(b"retry: 500\n\n")?;
    stream.set_read_timeout(Some(PERIOD))?;
    let (mut revisions, mut shown, mut written) = (HashMap::default(), None, Instant::now());
    while !audience.is_dismissed() {
        let now = Some(clock.now());
        if now != shown || written.elapsed() >= HEARTBEAT {
            let scene = lock(scene).clone();
            stream.write_all(update(&scene, &mut revisions).as_bytes())?;
            (shown, written) = (now, Instant::now());
        }
        // A tab sends nothing more, so this both waits and notices when it goes.
        match stream.read(&mut [0]).map_err(|cause| cause.kind()) {
            Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            _ => break,
        }
    }
    Ok(())
}

/// Serves one tab until it goes, or the run ends.
pub(super) fn stream(
    client: &mut Connection,
    audience: &Audience,
    clock: &Clock,
    scene: &Mutex<Scene>,
) -> Result<(), Status> {
    if !audience.enter() {
        return Err(BUSY);
    }
    // A connection that fails is a tab that has left.
    let _ = send_changes(client, audience, clock, scene);
    audience.leave();
    Ok(())
}
