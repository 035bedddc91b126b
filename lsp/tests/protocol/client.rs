//! An editor in miniature, which drives the built server over its standard input and output.
// The tests and the benchmarks each use a part of it.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Turns a hang into a failure. Nothing that a test waits for comes near it.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub process: Child,
    pub folder: tempfile::TempDir,
    /// The result of `initialize`.
    pub server: Value,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// Every message from the server so far.
    pub log: Vec<Value>,
    /// When the last of them had been read.
    pub last_arrival: Instant,
    input: Option<ChildStdin>,
    messages: Receiver<(Vec<u8>, Instant)>,
    versions: HashMap<String, i64>,
    next_id: i64,
}

impl Client {
    pub fn start() -> Client {
        Client::with_settings(json!({}))
    }

    pub fn with_settings(settings: Value) -> Client {
        Client::with(settings, json!({}))
    }

    pub fn with(settings: Value, mut capabilities: Value) -> Client {
        capabilities["experimental"]["sid"]["verdicts"] = json!(true);
        let documents = &mut capabilities["textDocument"];
        documents["codeAction"]["codeActionLiteralSupport"] = json!({"codeActionKind": {"valueSet": []}});
        if documents["hover"].is_null() {
            documents["hover"] = json!({"contentFormat": ["markdown"]});
        }
        Client::initialized(json!({"capabilities": capabilities, "initializationOptions": settings}))
    }

    pub fn initialized(mut params: Value) -> Client {
        let mut client = Client::spawn();
        params["rootUri"] = json!(Url::from_directory_path(client.folder.path()).unwrap());
        client.server = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn spawn() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sid"));
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while let Some(message) = read_message(&mut output) {
                _ = sender.send((message, Instant::now()));
            }
        });
        Client {
            input: process.stdin.take(),
            process,
            folder: tempfile::tempdir().unwrap(),
            server: Value::Null,
            configuration: Value::Null,
            log: Vec::new(),
            last_arrival: Instant::now(),
            messages,
            versions: HashMap::new(),
            next_id: 0,
        }
    }

    pub fn uri(&self, name: &str) -> String {
        if name.starts_with("untitled:") {
            return name.to_owned();
        }
        Url::from_file_path(self.folder.path().join(name)).unwrap().into()
    }

    pub fn write_file(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    pub fn send_raw(&mut self, body: &str) {
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        let request = json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params});
        self.send_raw(&request.to_string());
        self.next_id
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.seen(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let mut response = self.response(id);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    pub fn receive(&mut self) -> &Value {
        let (body, arrival) = self.messages.recv_timeout(PATIENCE).unwrap_or_else(|error| {
            panic!("{error}; the last messages: {:#?}", &self.log[self.log.len().saturating_sub(3)..])
        });
        let message: Value = serde_json::from_slice(&body).unwrap();
        self.last_arrival = arrival;
        if !message["id"].is_null() && !message["method"].is_null() {
            let result = match message["method"].as_str().unwrap() {
                "workspace/configuration" => json!([self.configuration]),
                "window/showDocument" => json!({"success": true}),
                "workspace/applyEdit" => json!({"applied": true}),
                _ => Value::Null,
            };
            self.send_raw(&json!({"jsonrpc": "2.0", "id": message["id"], "result": result}).to_string());
        }
        self.log.push(message);
        self.log.last().unwrap()
    }

    /// The first such message, whether it has come already or not.
    pub fn seen(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(message) = self.log.iter().find(|message| is_wanted(message)) {
            return message.clone();
        }
        while !is_wanted(self.receive()) {}
        self.log.last().unwrap().clone()
    }

    /// Waits until the last notification of this kind is about the current text, and as wanted.
    pub fn latest(&mut self, method: &str, name: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let (uri, version) = (self.uri(name), json!(self.versions.get(name)));
        loop {
            let last = self.log.iter().rfind(|it| it["method"] == method && it["params"]["uri"] == uri);
            match last.map(|message| &message["params"]) {
                Some(params) if params["version"] == version && is_wanted(params) => return params.clone(),
                _ => self.receive(),
            };
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.versions.insert(name.to_owned(), 1);
        let document = json!({"uri": self.uri(name), "languageId": "sid", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn change(&mut self, name: &str, changes: Value) {
        *self.versions.get_mut(name).unwrap() += 1;
        let document = json!({"uri": self.uri(name), "version": self.versions[name]});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn edit(&mut self, name: &str, start: (u32, u32), end: (u32, u32), text: &str) {
        self.change(name, json!([{"range": range(start, end), "text": text}]));
    }

    pub fn replace(&mut self, name: &str, text: &str) {
        self.change(name, json!([{"text": text}]));
    }

    pub fn close(&mut self, name: &str) {
        self.versions.remove(name);
        self.notify("textDocument/didClose", self.document(name));
    }

    pub fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    pub fn at(&self, name: &str, (line, character): (u32, u32)) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}, "position": {"line": line, "character": character}})
    }

    pub fn hover(&mut self, name: &str, position: (u32, u32)) -> String {
        let hover = self.request("textDocument/hover", self.at(name, position));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    pub fn diagnostics(&mut self, name: &str, is_wanted: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let list = |params: &Value| params["diagnostics"].as_array().unwrap().clone();
        list(&self.latest("textDocument/publishDiagnostics", name, |params| is_wanted(&list(params))))
    }

    /// Waits until the document's checks are in these states.
    pub fn await_states(&mut self, name: &str, states: &[&str]) -> Value {
        self.latest("sid/verdicts", name, |params| column(&params["checks"], "state") == states)
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn await_exit(&mut self) -> ExitStatus {
        loop {
            match self.messages.recv_timeout(PATIENCE) {
                Ok(_) => {}
                Err(std::sync::mpsc::RecvTimeoutError::Timeout) => panic!("the server did not end"),
                Err(_) => return self.process.wait().unwrap(),
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
}

/// The string under `key` in each object of a list.
pub fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|object| object[key].as_str().unwrap()).collect()
}

fn read_message(output: &mut BufReader<impl Read>) -> Option<Vec<u8>> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().unwrap()];
    output.read_line(&mut header).ok()?;
    output.read_exact(&mut body).ok()?;
    Some(body)
}
