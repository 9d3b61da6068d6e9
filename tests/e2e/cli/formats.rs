//! SARIF, GitHub annotations and JUnit XML.

use insta::assert_snapshot;
use serde_json::json;

use super::*;
use crate::support::model_text;

/// A name with all that means something in one of the formats.
const HOSTILE: &str = match cfg!(windows) {
    true => "a,b%0A &'#{0}[c](d)é.saw",
    false => "::error::a,b%0A\n::warning::<&\"'#?]]>{0}[c](d)\u{1b}[31mé.saw",
};

fn with_hostile_files() -> Sandbox {
    let sandbox = one_of_each();
    sandbox.write(HOSTILE, unsafe_model());
    sandbox.write(
        "text.saw",
        format!("{SAFE}\u{1b}]0;\u{9b} <b> & ]]> {{ % \u{fffe} \u{202e}\n"),
    );
    sandbox
}

fn report(sandbox: &Sandbox, format: &str) -> Ran {
    run(
        sandbox,
        &format!("check . missing.saw {UNREFINED} --format {format}"),
    )
}

#[test]
#[ignore = "needs the SARIF 2.1.0 schema's path in SARIF_SCHEMA, which .ci/run provides"]
fn sarif_fits_its_schema() {
    let schema = std::env::var_os("SARIF_SCHEMA").unwrap();
    let sandbox = with_hostile_files();
    assert_valid(schema.as_ref(), &report(&sandbox, "sarif").json());
    let clean = Sandbox::new().pipe(SAFE, ["check", "-", "--format=sarif"]);
    assert_valid(schema.as_ref(), &clean.json());
    let elsewhere = sandbox.path(HOSTILE);
    let absolute = Sandbox::new().run(["check", "--format=sarif", elsewhere.to_str().unwrap()]);
    assert_valid(schema.as_ref(), &absolute.json());
}

#[test]
fn sarif_has_what_code_scanning_needs() {
    let log = report(&one_of_each(), "sarif").json();
    let run = &log["runs"][0];
    assert_eq!(
        (&log["version"], &run["tool"]["driver"]["name"]),
        (&json!("2.1.0"), &json!("saw"))
    );
    let results = run["results"].as_array().unwrap().iter().map(|result| {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        for text in ["shortDescription", "fullDescription", "help"] {
            assert!(rule[text]["text"].is_string());
        }
        assert!(result["message"]["text"].is_string());
        assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
        let place = &result["locations"][0]["physicalLocation"];
        let region =
            ["startLine", "startColumn", "endLine", "endColumn"].map(|k| &place["region"][k]);
        json!([
            place["artifactLocation"]["uri"],
            result["ruleId"],
            result["level"],
            region
        ])
        .to_string()
    });
    assert_snapshot!(results.collect::<Vec<_>>().join("\n"), @r#"
    ["broken.saw","unknown-name","error",[3,10,3,12]]
    ["coarse.saw","unknown","warning",[8,1,8,21]]
    ["safe.saw","unused-constant","warning",[10,7,10,12]]
    ["unsafe.saw","unsafe","error",[8,1,8,21]]
    ["missing.saw","unreadable","error",[1,1,1,1]]
    "#);
}

#[test]
fn sarif_points_to_the_broken_limit() {
    let ran = Sandbox::new().pipe(&unsafe_model(), ["check", "-", "--format=sarif"]);
    let limit = &ran.json()["runs"][0]["results"][0]["relatedLocations"][0];
    assert_eq!(limit["physicalLocation"]["region"]["startLine"], 7);
}

#[test]
fn sarif_paths_are_relative_uris() {
    let sandbox = Sandbox::with("my models/é#1.saw", unsafe_model());
    let absolute = sandbox.path("my models").canonicalize().unwrap();
    for folder in ["./my models", absolute.to_str().unwrap()] {
        let log = sandbox.run(["check", "--format=sarif", folder]).json();
        let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        assert_eq!(
            place["artifactLocation"]["uri"],
            "my%20models/%C3%A9%231.saw"
        );
    }
}

#[test]
fn a_sarif_fingerprint_survives_lines_added_above() {
    let fingerprint = |text: String| {
        let mut log = Sandbox::new()
            .pipe(&text, ["check", "-", "--format=sarif"])
            .json();
        log["runs"][0]["results"][0]["partialFingerprints"].take()
    };
    let before = fingerprint(unsafe_model());
    assert_eq!(before, fingerprint(format!("# note\n\n{}", unsafe_model())));
    assert_ne!(before, fingerprint(broken_model()));
}

#[test]
fn github_gets_a_command_for_each_finding() {
    let output = report(&one_of_each(), "github").stdout;
    let commands = output.lines().filter_map(|line| line.split("::").nth(1));
    assert_snapshot!(commands.collect::<Vec<_>>().join("\n"), @r"
    error title=saw (unknown-name),file=broken.saw,line=3,endLine=3,col=10,endColumn=12
    warning title=saw (unknown),file=coarse.saw,line=8,endLine=8,col=1,endColumn=21
    warning title=saw (unused-constant),file=safe.saw,line=10,endLine=10,col=7,endColumn=12
    notice title=saw (safe),file=safe.saw,line=8,endLine=8,col=1,endColumn=21
    error title=saw (unsafe),file=unsafe.saw,line=8,endLine=8,col=1,endColumn=21
    error title=saw (unreadable),file=missing.saw,line=1,endLine=1,col=1,endColumn=1
    ");
}

#[test]
fn no_file_name_or_text_can_start_a_github_command() {
    let output = report(&with_hostile_files(), "github").stdout;
    let (commands, summary) = output.trim_end().rsplit_once('\n').unwrap();
    assert!(summary.starts_with("Checked 7 files"));
    for line in commands.split('\n') {
        let properties = line.split("::").nth(1).unwrap();
        assert!(
            properties.contains(" title=saw (") && !line.contains(char::is_control),
            "{line}"
        );
        assert!(
            properties.split(',').all(|pair| pair.contains('=')),
            "{line}"
        );
    }
    assert!(output.contains("a%2Cb%250A"), "{output}");
}

#[test]
fn junit_has_a_case_for_each_file_that_passes_only_if_safe() {
    let output = report(&with_hostile_files(), "junit").stdout;
    let document = roxmltree::Document::parse(&output).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    let totals = ["tests", "failures", "errors"].map(|key| suite.attribute(key).unwrap());
    assert_eq!(totals, ["7", "3", "3"]);
    let outcome = |name: &str| {
        let case = suite
            .children()
            .find(|case| case.attribute("name") == Some(name));
        let inside = case.unwrap().first_element_child().unwrap();
        (inside.tag_name().name(), inside.attribute("type"))
    };
    assert_eq!(outcome("safe.saw"), ("system-out", None));
    assert_eq!(outcome("coarse.saw"), ("failure", Some("unknown")));
    assert_eq!(outcome("broken.saw"), ("error", Some("unknown-name")));
    assert_eq!(
        outcome(&HOSTILE.replace('\u{1b}', "\u{fffd}")),
        ("failure", Some("unsafe"))
    );
}

#[test]
fn no_file_name_or_text_can_steer_a_terminal() {
    let sandbox = with_hostile_files();
    for command in ["check .", "fmt --check .", "convert text.saw"] {
        let output = run(&sandbox, command).to_string();
        let steers = |c: char| c != '\n' && (c.is_control() || c == '\u{202e}');
        assert!(
            output.contains("text.saw") && !output.contains(steers),
            "{output:?}"
        );
    }
    assert!(each(&report(&sandbox, "json"), "path").contains(&HOSTILE.to_owned()));
}

#[test]
fn no_format_passes_a_log_command_or_a_character_that_steers() {
    const TEXT: &str = "##[error]a ##vso[task]b \u{9b}c \u{202e}d \u{200f}e";
    let sandbox = Sandbox::with("a.saw", format!("{SAFE}const spare = 1 # {TEXT}\n"));
    sandbox.write(
        "b.txt",
        format!("# {TEXT} \u{1b}[2J\n{}", model_text("paper/bench4")),
    );
    sandbox.write(format!("{TEXT}.saw"), unsafe_model());
    #[cfg(unix)]
    sandbox.write("::stop-commands::x.saw", SAFE);
    let formats = ["human", "json", "sarif", "github", "junit"];
    let calls = formats.map(|format| format!("check . --format {format}"));
    for call in calls.iter().map(String::as_str).chain(["convert b.txt"]) {
        let output = run(&sandbox, call).to_string();
        assert!(output.contains("vso"), "{call}: {output}");
        for part in [
            "##[", "##vso[", "\u{9b}", "\u{202e}", "\u{200f}", "\u{1b}", "\n::stop",
        ] {
            assert!(!output.contains(part), "{call}: {part:?} in {output}");
        }
    }
    let paths = each(&run(&sandbox, &calls[1]), "path");
    assert!(paths.contains(&format!("{TEXT}.saw")));
}
