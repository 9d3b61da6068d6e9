//! Steps that many tests share.

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::client::Editor;
pub use super::models::*;

/// An editor that verifies nothing unasked, with this text open.
pub fn editing(text: &str) -> (Editor, Buffer) {
    let mut editor = Editor::with(json!({"verify": "manual"}));
    let buffer = editor.open("cart.saw", text);
    (editor, buffer)
}

/// An editor with the default settings, and this text open.
pub fn verifying(text: &str) -> (Editor, Buffer) {
    let mut editor = Editor::with(Value::Null);
    let buffer = editor.open("cart.saw", text);
    (editor, buffer)
}

/// An editor in the middle of a verification that does not end.
pub fn busy() -> (Editor, Buffer) {
    let mut editor = Editor::with(tireless());
    let buffer = editor.open("hard.saw", UNDECIDABLE);
    editor.told("$/progress", |progress| {
        progress["value"]["kind"] == "begin"
    });
    (editor, buffer)
}

pub fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is no list"))
}

pub fn string(value: &Value) -> &str {
    value
        .as_str()
        .unwrap_or_else(|| panic!("{value} is no string"))
}

/// The string at a JSON pointer in each item.
pub fn each<'a>(items: &'a [Value], pointer: &str) -> Vec<&'a str> {
    items
        .iter()
        .map(|item| string(item.pointer(pointer).unwrap()))
        .collect()
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

impl Editor {
    pub fn hover(&mut self, buffer: &Buffer, marked: &str) -> String {
        let hover = self.request("textDocument/hover", buffer.at(marked));
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// The code actions with the cursor at the mark.
    pub fn actions(&mut self, buffer: &Buffer, marked: &str) -> Vec<Value> {
        let position = &buffer.at(marked)["position"];
        self.actions_in(buffer, &json!({"start": position, "end": position}))
    }

    pub fn actions_in(&mut self, buffer: &Buffer, range: &Value) -> Vec<Value> {
        let mut params = buffer.within(range);
        params["context"] = json!({"diagnostics": []});
        list(&self.request("textDocument/codeAction", params)).to_vec()
    }

    /// Applies an edit, and sends the whole new text.
    pub fn apply(&mut self, buffer: &mut Buffer, edit: &Value) {
        let text = buffer.edited(edit);
        self.retype(buffer, &text);
    }

    pub fn retype(&mut self, buffer: &mut Buffer, text: &str) {
        buffer.text = text.to_owned();
        self.notify(
            "textDocument/didChange",
            buffer.change(json!({"text": text})),
        );
    }

    /// Sends a command without waiting, and returns the request's id.
    pub fn begin(&mut self, command: &str, buffer: &Buffer, mut options: Value) -> Value {
        options["uri"] = buffer.uri.clone().into();
        self.ask(
            "workspace/executeCommand",
            json!({"command": command, "arguments": [options]}),
        )
    }

    /// The whole response to a command.
    pub fn execute(&mut self, command: &str, buffer: &Buffer, options: Value) -> Value {
        let id = self.begin(command, buffer, options);
        self.response(&id)
    }

    pub fn configure(&mut self, settings: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({"settings": settings}),
        );
    }

    /// The first state of the buffer's present version.
    pub fn state(&mut self, buffer: &Buffer) -> String {
        string(&self.told("saw/status", |status| buffer.is(status))["state"]).to_owned()
    }

    /// The parameters of every such message so far.
    pub fn all(&self, method: &str) -> Vec<Value> {
        let messages = self
            .log
            .iter()
            .filter(|message| message["method"] == method);
        messages.map(|message| message["params"].clone()).collect()
    }

    pub fn shut_down(&mut self) {
        self.request("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        assert_eq!(self.ended(), Some(0));
    }
}

impl Buffer {
    /// The text after text edits or a workspace edit.
    pub fn edited(&self, edit: &Value) -> String {
        let edits = match edit.pointer("/documentChanges/0") {
            Some(change) => {
                assert!(self.is(&change["textDocument"]), "{change}");
                &change["edits"]
            }
            None => edit
                .get("changes")
                .map_or(edit, |changes| &changes[&self.uri]),
        };
        let mut text = self.text.clone();
        for edit in list(edits).iter().rev() {
            text.replace_range(self.bytes(&edit["range"]), string(&edit["newText"]));
        }
        text
    }

    /// The text in a range.
    pub fn slice(&self, range: &Value) -> &str {
        &self.text[self.bytes(range)]
    }

    pub fn whole(&self) -> Value {
        json!({"start": self.position(0), "end": self.position(self.text.len())})
    }

    pub fn within(&self, range: &Value) -> Value {
        json!({"textDocument": {"uri": self.uri}, "range": range})
    }

    /// The byte offset of a position, which must be a real place in the text.
    pub fn offset(&self, position: &Value) -> usize {
        let start = self.line_starts()[position["line"].as_u64().unwrap() as usize];
        let line = self.text[start..].split(['\n', '\r']).next().unwrap();
        let units: Vec<u16> = line.encode_utf16().collect();
        let before = &units[..position["character"].as_u64().unwrap() as usize];
        start + String::from_utf16(before).unwrap().len()
    }

    fn bytes(&self, range: &Value) -> std::ops::Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }
}
