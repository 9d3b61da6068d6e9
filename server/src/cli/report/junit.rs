//! Results as JUnit XML: a test case for each file, which passes only if it is safe.

use super::{Finding, Report, tally};
use crate::cli::Ending;
use crate::escape::xml;

pub fn document(reports: &[Report], seconds: f64) -> String {
    let failures = tally(reports, Ending::Failed) + tally(reports, Ending::Unknown);
    let (tests, errors) = (reports.len(), tally(reports, Ending::Invalid));
    let totals = format!(
        r#"name="saw" tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#
    );
    let cases: String = reports.iter().map(case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites {totals}>\n  <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn case(report: &Report) -> String {
    let findings = report.findings();
    let lines = findings.iter().flat_map(|finding| {
        let Finding { code, text, .. } = finding;
        let start = finding.range[0];
        let placed = format!("{}:{}: [{code}] {text}", start.line, start.column);
        placed.lines().map(xml).collect::<Vec<_>>()
    });
    let body = lines.collect::<Vec<_>>().join("\n");

    let (element, cause) = match report.status() {
        Ending::Success => ("system-out", None),
        Ending::Failed | Ending::Unknown => ("failure", findings.last()),
        Ending::Invalid => ("error", findings.iter().find(|f| f.level == "error")),
    };
    let attributes = cause.map_or(String::new(), |Finding { code, text, .. }| {
        let message = xml(text.lines().next().unwrap_or_default());
        format!(r#" type="{code}" message="{message}""#)
    });
    let (name, seconds) = (xml(&report.file.source.name()), report.seconds);
    format!(
        "    <testcase classname=\"saw\" name=\"{name}\" file=\"{name}\" time=\"{seconds:.3}\">\n      \
         <{element}{attributes}>{body}</{element}>\n    </testcase>\n"
    )
}
