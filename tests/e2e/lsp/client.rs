//! A small editor that drives `saw lsp`. The latency benchmark uses it too.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::buffer::Buffer;

/// Only turns a hang into a failure; no test is timed.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub process: Child,
    pub stdin: Option<ChildStdin>,
    incoming: Receiver<Value>,
    last_id: u64,
    /// The messages that have arrived, oldest first. Waiting looks here first.
    pub log: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// A request of the server's that is left for the test to answer.
    pub withheld: Option<&'static str>,
    /// What the server offered.
    pub capabilities: Value,
}

/// The capabilities of an editor that knows all of the protocol.
pub fn everything() -> Value {
    json!({
        "experimental": {"sawStatus": true},
        "window": {"workDoneProgress": true, "showDocument": {"support": true}},
        "workspace": {
            "configuration": true,
            "didChangeConfiguration": {"dynamicRegistration": true},
            "codeLens": {"refreshSupport": true},
            "inlayHint": {"refreshSupport": true},
            "workspaceEdit": {"documentChanges": true},
        },
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "completion": {"completionItem": {"snippetSupport": true}},
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1, 2]}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
            "codeAction": {
                "isPreferredSupport": true,
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
            },
        },
    })
}

impl Editor {
    /// A full editor with these settings.
    pub fn with(settings: Value) -> Self {
        Self::start(everything(), settings)
    }

    pub fn start(capabilities: Value, settings: Value) -> Self {
        let mut editor = Self::spawn(&[]);
        editor.initialize(json!({"capabilities": capabilities, "initializationOptions": settings}));
        editor
    }

    pub fn spawn(arguments: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_saw"));
        command
            .arg("lsp")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut stdout = BufReader::new(process.stdout.take().unwrap());
        let (received, incoming) = mpsc::channel();
        thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|m| received.send(m))
        });
        Editor {
            stdin: process.stdin.take(),
            process,
            incoming,
            last_id: 0,
            log: Vec::new(),
            configuration: Value::Null,
            withheld: None,
            capabilities: Value::Null,
        }
    }

    pub fn initialize(&mut self, params: Value) {
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(&frame(json!({"method": method, "params": params})));
    }

    /// Sends a request without waiting, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.write(&frame(
            json!({"id": self.last_id, "method": method, "params": params}),
        ));
        json!(self.last_id)
    }

    /// The whole response to a request.
    pub fn response(&mut self, id: &Value) -> Value {
        self.wait(|message| message.get("method").is_none() && message["id"] == *id)
    }

    /// The result of a request that must succeed.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(&id);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    pub fn answer(&mut self, request: &Value, result: Value) {
        self.write(&frame(json!({"id": request["id"], "result": result})));
    }

    /// The first message in the log, or else to arrive, that passes the test.
    pub fn wait(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + PATIENCE;
        let mut found = self.log.iter().find(|message| test(message)).cloned();
        while found.is_none() {
            let message = self.incoming.recv_timeout(deadline - Instant::now());
            let message =
                message.unwrap_or_else(|error| panic!("{error} after {}", json!(self.log)));
            if let (Some(method), Some(_)) = (message["method"].as_str(), message.get("id")) {
                match method {
                    _ if self.withheld == Some(method) => {}
                    "workspace/configuration" => self.answer(&message, json!([self.configuration])),
                    "window/showDocument" => self.answer(&message, json!({"success": true})),
                    _ => self.answer(&message, Value::Null),
                }
            }
            found = test(&message).then(|| message.clone());
            self.log.push(message);
        }
        found.unwrap()
    }

    /// The parameters of the first such notification or request that passes the test.
    pub fn told(&mut self, method: &str, test: impl Fn(&Value) -> bool) -> Value {
        self.wait(|message| message["method"] == method && test(&message["params"]))["params"]
            .take()
    }

    pub fn open(&mut self, name: &str, text: &str) -> Buffer {
        self.open_at(&Buffer::new(name, text).uri, text)
    }

    pub fn open_at(&mut self, uri: &str, text: &str) -> Buffer {
        let mut buffer = Buffer::new("", text);
        buffer.uri = uri.to_owned();
        let item = json!({"uri": buffer.uri, "languageId": "saw", "version": buffer.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        buffer
    }

    /// Replaces the first `old` in the buffer, as one incremental change.
    pub fn replace(&mut self, buffer: &mut Buffer, old: &str, new: &str) {
        self.notify("textDocument/didChange", buffer.replace(old, new));
    }

    pub fn save(&mut self, buffer: &Buffer) {
        self.notify("textDocument/didSave", buffer.params());
    }

    /// The first diagnostics for the buffer's present version.
    pub fn diagnostics(&mut self, buffer: &Buffer) -> Vec<Value> {
        let published = self.told("textDocument/publishDiagnostics", |params| {
            buffer.is(params)
        });
        published["diagnostics"].as_array().unwrap().clone()
    }

    /// The diagnostic that gives the verdict on the buffer's present version.
    pub fn verdict(&mut self, buffer: &Buffer) -> Value {
        let has_verdict = |params: &Value| buffer.is(params) && verdict_in(params).is_some();
        let published = self.told("textDocument/publishDiagnostics", has_verdict);
        verdict_in(&published).unwrap().clone()
    }

    /// The status of the buffer's present version, once it has this state.
    pub fn reaches(&mut self, buffer: &Buffer, state: &str) -> Value {
        self.told("saw/status", |status| {
            buffer.is(status) && status["state"] == state
        })
    }

    /// The exit code, once the server has closed its output.
    pub fn ended(&mut self) -> Option<i32> {
        loop {
            match self.incoming.recv_timeout(PATIENCE) {
                Ok(message) => self.log.push(message),
                Err(RecvTimeoutError::Disconnected) => return self.process.wait().unwrap().code(),
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
            }
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.stdin = None;
        // A server that ends by itself removes its temporary files.
        while self.incoming.recv_timeout(Duration::from_secs(5)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// The verdict among published diagnostics.
pub fn verdict_in(published: &Value) -> Option<&Value> {
    let is_verdict =
        |found: &&Value| matches!(found["code"].as_str(), Some("safe" | "unsafe" | "unknown"));
    published["diagnostics"].as_array()?.iter().find(is_verdict)
}

pub fn frame(mut message: Value) -> Vec<u8> {
    message["jsonrpc"] = "2.0".into();
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

fn read_message(stdout: &mut impl BufRead) -> Option<Value> {
    let header = stdout.lines().next()?.ok()?;
    let length: u64 = header.strip_prefix("Content-Length: ")?.parse().ok()?;
    let mut body = Vec::new();
    stdout.take(length + 2).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
