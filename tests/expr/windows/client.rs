//! A running program with a window, and a stand-in for its page.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde_json::{Map, Value as Json, json};

/// Only so that a fault cannot hang the tests.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Program {
    pub child: Child,
    stdout: Lines<BufReader<ChildStdout>>,
    stderr: BufReader<ChildStderr>,
    /// The address and port that it has printed.
    pub host: String,
    /// The path of its page.
    pub root: String,
}

impl Program {
    pub fn start(command: &mut Command) -> Self {
        let command = command.stdin(Stdio::null()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut program = Self {
            stdout: BufReader::new(child.stdout.take().unwrap()).lines(),
            stderr: BufReader::new(child.stderr.take().unwrap()),
            child,
            host: String::new(),
            root: String::new(),
        };
        let mut line = String::new();
        program.stderr.read_line(&mut line).unwrap();
        let address = line.trim_end().strip_prefix("The window is at http://");
        let address = address.unwrap_or_else(|| panic!("{line}"));
        let (host, root) = address.split_at(address.find('/').unwrap());
        assert!(host.starts_with("127.0.0.1:"), "{host}");
        (program.host, program.root) = (host.into(), root.into());
        program
    }

    pub fn printed(&mut self) -> String {
        self.stdout.next().expect("it has ended").unwrap()
    }

    /// Waits for its end, and gives its status and the rest of its standard error.
    pub fn end(&mut self) -> (Option<i32>, String) {
        let mut rest = String::new();
        self.stderr.read_to_string(&mut rest).unwrap();
        (self.child.wait().unwrap().code(), rest)
    }

    /// Connects, and sends `request`. `HOST` and `/ROOT/` in it stand for the program's.
    pub fn open(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let request = request.replace("HOST", &self.host);
        let request = request.replace("/ROOT/", &self.root);
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    pub fn response(&self, request: &str) -> Vec<u8> {
        let mut response = Vec::new();
        self.open(request).read_to_end(&mut response).unwrap();
        response
    }

    pub fn status(&self, request: &str) -> u16 {
        let response = self.response(request);
        str::from_utf8(&response[9..12]).unwrap().parse().unwrap()
    }

    /// Sends an event. The program may end at it before it answers.
    pub fn send(&self, id: u64, action: &str, value: Json) {
        let event = json!({"id": id, "action": action, "value": value});
        let request = post("Origin: http://HOST\r\n", &event.to_string());
        let _ = self.open(&request).read_to_end(&mut Vec::new());
    }

    pub fn click(&self, id: u64) {
        self.send(id, "click", Json::Null);
    }

    pub fn tab(&self) -> Tab {
        let mut tab = Tab {
            lines: BufReader::new(self.open(&get("updates"))).lines(),
            nodes: Map::new(),
        };
        tab.update();
        tab
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // It has mostly ended by now.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn get(name: &str) -> String {
    format!("GET /ROOT/{name} HTTP/1.1\r\nHost: HOST\r\n\r\n")
}

pub fn post(headers: &str, body: &str) -> String {
    let length = body.len();
    format!(
        "POST /ROOT/event HTTP/1.1\r\nHost: HOST\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
    )
}

pub struct Tab {
    lines: Lines<BufReader<TcpStream>>,
    nodes: Map<String, Json>,
}

impl Tab {
    fn update(&mut self) {
        let mut lines = self.lines.by_ref().map(Result::unwrap);
        let data = lines.find_map(|line| line.strip_prefix("data: ").map(String::from));
        let update: Json = serde_json::from_str(&data.expect("it has ended")).unwrap();
        for id in update["removed"].as_array().unwrap() {
            self.nodes.remove(&id.to_string());
        }
        self.nodes
            .extend(update["nodes"].as_object().unwrap().clone());
    }

    /// Waits for a node that has `value` at a JSON pointer, and gives its id.
    pub fn find(&mut self, pointer: &str, value: impl Into<Json>) -> u64 {
        let value = value.into();
        loop {
            let mut nodes = self.nodes.iter();
            match nodes.find(|(_, state)| state.pointer(pointer) == Some(&value)) {
                Some((id, _)) => return id.parse().unwrap(),
                None => self.update(),
            }
        }
    }

    pub fn state(&self, id: u64) -> &Json {
        &self.nodes[&id.to_string()]
    }
}
