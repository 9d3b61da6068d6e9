//! The printed `saw simulate` command, pasted into a shell, shows the failure.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use super::*;
use crate::support::{feed, model_text};

/// Checks a model, replays its counterexample, and gives the command.
fn replay(name: impl AsRef<OsStr>, text: &str, options: &str) -> String {
    let (name, sandbox) = (name.as_ref(), Sandbox::new());
    if name != "-" {
        sandbox.write(name, text);
    }
    let arguments = format!("check --format json {options} --");
    let arguments = arguments.split_whitespace().map(OsStr::new).chain([name]);
    let checked = sandbox.pipe(text, arguments);
    let run = checked.json()["files"][0]["counterexample"].take();
    let command = run["replay"]
        .as_str()
        .unwrap_or_else(|| panic!("{checked}"));

    let mut shell = Command::new("bash");
    shell.current_dir(sandbox.path("")).args(["-c", command]);
    let folder = Path::new(env!("CARGO_BIN_EXE_saw")).parent().unwrap();
    shell.env("PATH", format!("{}:/usr/bin:/bin", folder.display()));
    let replayed = feed(&mut shell, text);
    let leaves = format!(
        "the run leaves the safe set: it breaks {}",
        run["breaks"].as_str().unwrap()
    );
    assert!(
        replayed.stderr.contains(&leaves),
        "{command}\n{}",
        replayed.stderr
    );
    assert!(
        !replayed.stderr.contains("warning: "),
        "{command}\n{}",
        replayed.stderr
    );
    assert_eq!(replayed.code, Some(0));

    let rows: Vec<_> = replayed
        .stdout
        .lines()
        .skip(1)
        .map(|row| row.split(','))
        .collect();
    let rows: Vec<Vec<f64>> = rows
        .into_iter()
        .map(|row| row.map(|n| n.parse().unwrap()).collect())
        .collect();
    let start = numbers(&run["start"]);
    assert_eq!(rows[0][3..3 + start.len()], start);
    let mut missed: Vec<_> = rows
        .iter()
        .filter(|row| row[2] == 1.0)
        .map(|row| row[1])
        .collect();
    missed.dedup();
    assert_eq!(missed, numbers(&run["misses"]));
    command.to_owned()
}

#[test]
fn the_unsafe_test_models_replay() {
    for name in [
        "paper/bench3_as_printed",
        "edge/between_samples",
        "edge/root_power",
        "edge/uncertain_gain",
        "edge/initial_outside",
        "edge/blow_up",
        "ladder/pendulum_2_unsafe",
    ] {
        replay("model.txt", &model_text(name), "");
    }
}

#[test]
fn overrides_are_repeated() {
    let command = replay("model.saw", SAFE, "--misses 2,4 --at-samples --grid 9");
    assert!(
        command.contains("--misses 2,4 --at-samples --start"),
        "{command}"
    );
}

#[test]
fn any_file_name_and_standard_input_replay() {
    for name in [
        "-",
        "-x.saw",
        "it's $HOME; a `b` *.saw",
        "new\nline\u{1b}.saw",
        "θ.saw",
    ] {
        replay(name, &unsafe_model(), "");
    }
    // Other systems refuse a name that is not UTF-8.
    if cfg!(target_os = "linux") {
        use std::os::unix::ffi::OsStrExt;
        replay(OsStr::from_bytes(b"caf\xe9.saw"), &unsafe_model(), "");
    }
}

/// A disturbance that has to push in time with the swing, for longer the higher the limit.
fn resonance(limit: f64) -> String {
    format!(
        "state p, v\nparameter k in [0.99, 1]\ndisturbance w in [-0.1, 0.1]\n\
         p' = v\nv' = -k * p + w\nperiod 1\nmisses at most 0 in 1\n\
         safe p in [-{limit}, {limit}], v in [-100, 100]\ninitial p = 0, v = 0\n"
    )
}

#[test]
fn uncertain_values_replay() {
    let command = replay("model.saw", &resonance(0.5), "");
    assert!(
        command.contains("--parameters") && command.contains(':'),
        "{command}"
    );
}

#[test]
fn a_long_signal_is_found_again_rather_than_spelt_out() {
    let command = replay("model.saw", &resonance(12.0), "--effort 2");
    assert!(command.contains("--counterexample --effort 2"), "{command}");
}

#[test]
fn a_brief_excursion_gets_enough_points_to_show() {
    // The swing peaks at 1, at t = 0.524, and is above the limit for 3 ms.
    let text = "state p, v\np' = 3 * v\nv' = -3 * p\nperiod 1\nmisses at most 0 in 1\n\
                safe p in [-2, 0.99999], v in [-2, 2]\ninitial p = 0, v = 1\n";
    assert!(replay("model.saw", text, "").contains("--points"));
}
