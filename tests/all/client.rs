//! A small client that talks to the real server over its standard streams.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

pub const URI: &str = "file:///models/a%20b.xml";

pub struct Client {
    pub server: Child,
    pub input: Option<ChildStdin>,
    messages: Receiver<Value>,
    /// Those that came while another was awaited.
    pub backlog: Vec<Value>,
    last_id: u64,
    /// Where its results are kept, unless the test names a place.
    _state: tempfile::TempDir,
}

impl Client {
    pub fn start(capabilities: Value, options: Value) -> (Self, Value) {
        Self::initialized(json!({"capabilities": capabilities, "initializationOptions": options}))
    }

    pub fn initialized(params: Value) -> (Self, Value) {
        Self::launch(&mut Command::new(crate::BINARY), params)
    }

    pub fn launch(server: &mut Command, params: Value) -> (Self, Value) {
        let state = tempfile::tempdir().unwrap();
        if server.get_envs().all(|(name, _)| name != "XDG_STATE_HOME") {
            server.env("XDG_STATE_HOME", state.path());
        }
        let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let ((sender, messages), mut output) = (channel(), BufReader::new(server.stdout.take().unwrap()));
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() + output.read_line(&mut header).unwrap() > 0 {
                let mut body = vec![0; std::mem::take(&mut header)["Content-Length:".len()..].trim().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                drop(sender.send(serde_json::from_slice(&body).unwrap()));
            }
        });
        let mut client =
            Self { input: server.stdin.take(), server, messages, backlog: Vec::new(), last_id: 0, _state: state };
        let answer = client.request("initialize", params);
        client.notify("initialized", json!({}));
        (client, answer["result"]["capabilities"].clone())
    }

    /// With `text` open, as version 1.
    pub fn open(text: &str, capabilities: Value) -> Self {
        let (mut client, _) = Self::start(capabilities, json!({"solver": {"timeLimit": 0}}));
        client.open_document(text);
        client
    }

    pub fn open_document(&mut self, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": URI, "languageId": "xml", "version": 1, "text": text}}),
        );
    }

    pub fn send_raw(&mut self, body: &str) {
        self.input
            .as_ref()
            .unwrap()
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send_raw(&json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}).to_string());
        self.last_id
    }

    pub fn reply(&mut self, request: &Value, result: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "id": request["id"], "result": result}).to_string());
    }

    pub fn answer_to(&mut self, id: u64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        self.answer_to(id)
    }

    pub fn send_command(&mut self, name: &str, mut argument: Value) -> u64 {
        argument["uri"] = URI.into();
        self.send_request("workspace/executeCommand", json!({"command": name, "arguments": [argument]}))
    }

    pub fn command(&mut self, name: &str, argument: Value) -> Value {
        let id = self.send_command(name, argument);
        self.answer_to(id)
    }

    pub fn edit(&mut self, version: u64, line: u64, columns: [u64; 2], text: &str) {
        let range =
            json!({"start": {"line": line, "character": columns[0]}, "end": {"line": line, "character": columns[1]}});
        self.notify("textDocument/didChange", json!({"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"range": range, "text": text}]}));
    }

    /// The first that fits. The limit only keeps a failing test from hanging.
    #[track_caller]
    pub fn wait_for(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.backlog.iter().position(&fits) {
                return self.backlog.remove(position);
            }
            match self.messages.recv_timeout(Duration::from_secs(120)) {
                Ok(message) => self.backlog.push(message),
                Err(error) => panic!("{error} after {:#?}", self.backlog),
            }
        }
    }

    /// The first diagnostic with this code.
    #[track_caller]
    pub fn diagnostic(&mut self, code: &str) -> Value {
        let find = |message: &Value| {
            message["params"]["diagnostics"].as_array()?.iter().find(|one| one["code"] == code).cloned()
        };
        find(&self.wait_for(|message| find(message).is_some())).unwrap()
    }

    pub fn hints(&mut self) -> Vec<Value> {
        let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 9999, "character": 0}});
        self.request("textDocument/inlayHint", json!({"textDocument": {"uri": URI}, "range": range}))["result"]
            .as_array()
            .unwrap()
            .clone()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.input = None;
        drop(self.server.wait());
    }
}
