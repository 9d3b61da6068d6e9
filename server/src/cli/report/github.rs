//! Results as workflow commands, which GitHub Actions shows as annotations.

use super::Report;
use crate::escape;

pub fn entry(report: &Report) -> String {
    let name = report.file.source.name();
    let path = name.replace(std::path::MAIN_SEPARATOR, "/");
    let file = property(path.strip_prefix("./").unwrap_or(&path));
    let commands = report.findings().into_iter().map(|finding| {
        let command = match finding.level {
            "note" => "notice",
            level => level,
        };
        let [start, end] = finding.range;
        let mut place = format!("file={file},line={},endLine={}", start.line, end.line);
        // GitHub takes columns only within one line.
        if start.line == end.line {
            place += &format!(",col={},endColumn={}", start.column, end.column);
        }
        // The job's log shows the message alone, so that names the file too.
        let message = data(&format!("{}: {}", escape::line(&name), finding.text));
        format!(
            "::{command} title=saw ({}),{place}::{message}\n",
            finding.code
        )
    });
    commands.collect()
}

fn data(text: &str) -> String {
    let text = text.replace('%', "%25");
    escape::line(&text.replace('\r', "%0D").replace('\n', "%0A"))
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
