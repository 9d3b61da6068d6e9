//! Stand-ins for URIs that are valid but are not URLs, such as one with `%20` in its host.
//! The protocol's types take only URLs, and would drop every message about such a document.

use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// An alias is this, the URI in hexadecimal, and the URI's last part, which names the document.
const PREFIX: &str = "saw-alias:/";

/// Puts aliases into the parameters of a message from the client.
pub fn introduce(params: &mut Value) {
    for place in ["/textDocument/uri", "/arguments/0", "/arguments/0/uri"] {
        if let Some(Value::String(uri)) = params.pointer_mut(place)
            && uri.contains(':')
            && Url::parse(uri).is_err()
        {
            let digits: String = uri.bytes().map(|byte| format!("{byte:02x}")).collect();
            let name = uri.rsplit('/').next().unwrap_or_default();
            *uri = format!("{PREFIX}{digits}/{name}");
        }
    }
}

/// Takes them out of a message to the client: from each `uri`, and the keys of a workspace edit.
pub fn resolve(message: &mut Value) {
    match message {
        Value::Array(items) => items.iter_mut().for_each(resolve),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value) {
                    ("uri", Value::String(uri)) => restore(uri),
                    ("changes", Value::Object(changes)) => {
                        for (mut uri, edits) in std::mem::take(changes) {
                            restore(&mut uri);
                            changes.insert(uri, edits);
                        }
                    }
                    (_, value) => resolve(value),
                }
            }
        }
        _ => {}
    }
}

fn restore(uri: &mut String) {
    let original = || {
        let (digits, _) = uri.strip_prefix(PREFIX)?.split_once('/')?;
        let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
        let bytes: Option<Vec<u8>> = (0..digits.len()).step_by(2).map(byte).collect();
        String::from_utf8(bytes?).ok()
    };
    if let Some(original) = original() {
        *uri = original;
    }
}
