//! Models that load data files.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use super::buffer::Buffer;
use super::client::{Editor, everything};
use super::support::*;

/// Safe if the file holds a negative number, and unsafe if a positive one.
fn open_loading(editor: &mut Editor, folder: &Path, file: &str) -> Buffer {
    let text = format!(
        "const a = load(\"{file}\")\nstate x\nx' = a * x\nperiod 1\nmisses at most 0 in 1\n\
         safe x in [-2, 2]\ninitial x in [-1, 1]\n"
    );
    let uri = Url::from_file_path(folder.join("model.saw")).unwrap();
    editor.open_at(uri.as_str(), &text)
}

#[test]
fn a_changed_file_makes_the_verdict_stale_and_is_read_again() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.csv");
    let mut editor = Editor::with(Value::Null);
    let buffer = open_loading(&mut editor, folder.path(), "a.csv");
    editor.reaches(&buffer, "invalid");
    fs::write(&file, "-1\n").unwrap();
    editor.reaches(&buffer, "unverified");
    editor.save(&buffer);
    editor.reaches(&buffer, "safe");

    fs::write(&file, "+1\n").unwrap();
    editor.reaches(&buffer, "stale");
    editor.save(&buffer);
    editor.reaches(&buffer, "unsafe");

    // A verification does not wait for the next look at the file.
    editor.log.clear();
    fs::write(&file, "-2\n").unwrap();
    editor.execute("saw.verify", &buffer, json!({}));
    editor.reaches(&buffer, "safe");
}

#[test]
fn an_untrusted_workspace_reads_nothing_outside_it() {
    let outside = TempDir::new().unwrap();
    let workspace = outside.path().join("workspace");
    fs::create_dir(&workspace).unwrap();
    for folder in [outside.path(), &workspace] {
        fs::write(folder.join("a.csv"), "-1\n").unwrap();
    }
    let mut escapes = vec!["../a.csv"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../a.csv", workspace.join("link.csv")).unwrap();
        escapes.push("link.csv");
    }
    for untrusted in [true, false] {
        let mut capabilities = everything();
        capabilities["experimental"]["sawUntrusted"] = untrusted.into();
        let folders = json!([{"uri": Url::from_file_path(&workspace).unwrap(), "name": "w"}]);
        let mut editor = Editor::spawn(&[]);
        editor.initialize(json!({"capabilities": capabilities, "workspaceFolders": folders}));
        for &file in escapes.iter().chain(&["a.csv"]) {
            editor.log.clear();
            let buffer = open_loading(&mut editor, &workspace, file);
            if untrusted && file != "a.csv" {
                editor.reaches(&buffer, "invalid");
                assert_says(
                    string(&editor.diagnostics(&buffer)[0]["message"]),
                    &["trust"],
                );
            } else {
                editor.reaches(&buffer, "safe");
            }
            editor.notify("textDocument/didClose", buffer.params());
            editor.hover(&buffer, "state |x");
        }
    }
}
