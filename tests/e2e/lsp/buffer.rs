//! The editor's copy of a document. It works out UTF-16 positions by itself, as a check on the
//! server's.

use serde_json::{Value, json};

pub struct Buffer {
    pub uri: String,
    pub version: u64,
    pub text: String,
}

impl Buffer {
    pub fn new(name: &str, text: &str) -> Self {
        let folder = if cfg!(windows) { "C:/models" } else { "models" };
        Buffer {
            uri: format!("file:///{folder}/{name}"),
            version: 1,
            text: text.to_owned(),
        }
    }

    /// Whether a notification is about this version of this document.
    pub fn is(&self, params: &Value) -> bool {
        params["uri"] == self.uri && params["version"] == self.version
    }

    pub fn params(&self) -> Value {
        json!({"textDocument": {"uri": self.uri}})
    }

    /// The parameters of a request at the `|` in a piece of the text, as in `"sta|te x"`.
    pub fn at(&self, marked: &str) -> Value {
        let (before, after) = marked.split_once('|').unwrap();
        let offset = self.find(&format!("{before}{after}")) + before.len();
        json!({"textDocument": {"uri": self.uri}, "position": self.position(offset)})
    }

    /// Replaces the first `old`, and returns the parameters of the `didChange`.
    pub fn replace(&mut self, old: &str, new: &str) -> Value {
        let start = self.find(old);
        let range = json!({"start": self.position(start), "end": self.position(start + old.len())});
        self.text.replace_range(start..start + old.len(), new);
        self.change(json!({"range": range, "text": new}))
    }

    /// The parameters of a `didChange` to the next version. The caller updates the text.
    pub fn change(&mut self, change: Value) -> Value {
        self.version += 1;
        json!({"textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [change]})
    }

    pub fn position(&self, offset: usize) -> Value {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        json!({"line": line, "character": self.text[starts[line]..offset].encode_utf16().count()})
    }

    pub fn line_starts(&self) -> Vec<usize> {
        let ends = self
            .text
            .match_indices(['\n', '\r'])
            .map(|(offset, _)| offset);
        let ends = ends.filter(|&offset| !self.text[offset..].starts_with("\r\n"));
        [0].into_iter()
            .chain(ends.map(|offset| offset + 1))
            .collect()
    }

    fn find(&self, piece: &str) -> usize {
        self.text
            .find(piece)
            .unwrap_or_else(|| panic!("no {piece:?} in\n{}", self.text))
    }
}
