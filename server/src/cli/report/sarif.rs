//! Results as SARIF 2.1.0, with the properties that GitHub code scanning requires.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path};

use serde_json::{Value, json};

use super::fingerprint::Fingerprints;
use super::{Finding, Report};
use crate::cli::position::Position;
use crate::escape;

pub fn document(reports: &[Report]) -> String {
    let (mut rules, mut results) = (Vec::<Value>::new(), Vec::new());
    let mut artifacts = Vec::new();
    let here = std::env::current_dir().unwrap_or_default();
    for report in reports {
        let location = json!({ "uri": uri(&report.file.source.path, &here) });
        let mut artifact = json!({ "location": location });
        let fingerprints = Fingerprints::of(&report.file.source.text);
        let mut repeats = HashMap::new();
        for finding in report.findings() {
            // Every result becomes an alert, so a proof is told with its file instead.
            if finding.level == "note" {
                artifact["description"] = message(&finding.text);
                continue;
            }
            let known = rules.iter().position(|rule| rule["id"] == finding.code);
            let rule_index = known.unwrap_or_else(|| {
                rules.push(rule(&finding));
                rules.len() - 1
            });
            let hash = fingerprints.own_hash(finding.range[0].line);
            let repeat = repeats.entry((finding.code, hash)).or_insert(0);
            *repeat += 1;
            let place = |[start, end]: [Position; 2]| {
                json!({ "physicalLocation": {
                    "artifactLocation": location,
                    "region": {
                        "startLine": start.line,
                        "startColumn": start.column,
                        "endLine": end.line,
                        "endColumn": end.column,
                    },
                }})
            };
            let mut result = json!({
                "ruleId": finding.code,
                "ruleIndex": rule_index,
                "level": finding.level,
                "message": message(&finding.text),
                "locations": [place(finding.range)],
                "partialFingerprints": {
                    "primaryLocationLineHash": fingerprints.github_hash(finding.range[0].line),
                    "sawLineHash/v1": format!("{hash:016x}:{repeat}"),
                },
            });
            if let Some(mut limit) = finding.broken.map(place) {
                limit["message"] = message("the limit that is broken");
                result["relatedLocations"] = json!([limit]);
            }
            results.push(result);
        }
        if artifacts.last() != Some(&artifact) {
            artifacts.push(artifact);
        }
    }
    let version = env!("CARGO_PKG_VERSION");
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "saw",
                "version": version,
                "semanticVersion": version,
                "rules": rules,
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "artifacts": artifacts,
            "results": results,
        }],
    });
    escape::json(&format!("{log:#}\n"))
}

fn rule(finding: &Finding) -> Value {
    let summary = json!({ "text": finding.summary });
    let help = format!(
        "{} Run `saw check` on the file to see more.",
        finding.summary
    );
    json!({
        "id": finding.code,
        "shortDescription": summary,
        "fullDescription": summary,
        "help": { "text": help },
        "defaultConfiguration": { "level": finding.level },
    })
}

/// Even in a plain message, `[text](target)` is a link and `{0}` a placeholder.
fn message(text: &str) -> Value {
    let text = escape::lines(text).replace("](", "] (");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

/// A path as a URI: relative to the working folder if it can be, as code scanning needs.
fn uri(path: &Path, here: &Path) -> String {
    let path = path.strip_prefix(here).unwrap_or(path);
    let path = path.strip_prefix(".").unwrap_or(path);
    let mut uri = String::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match char::from(byte) {
            '/' => uri.push('/'),
            separator if separator == MAIN_SEPARATOR => uri.push('/'),
            ':' if path.is_absolute() => uri.push(':'),
            plain if plain.is_ascii_alphanumeric() || "-._~".contains(plain) => uri.push(plain),
            _ => uri += &format!("%{byte:02X}"),
        }
    }
    match path.is_absolute() {
        true => format!("file:///{}", uri.trim_start_matches('/')),
        false if uri.is_empty() => ".".to_owned(),
        false => uri,
    }
}
