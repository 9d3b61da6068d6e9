//! `saw simulate`.

use super::*;

/// `x` gathers the disturbances and `time` the parameter.
const SUMS: &str = "\
state x, time
parameter a in [1, 3]
disturbance w in [-1, 1]
disturbance z in [0, 4]
x' = w + z
time' = a
period 2
misses at most 1 in 4
safe x in [-100, 100], time in [-100, 100]
initial x in [-1, 1], time in [0, 2]
";

fn simulate(text: &str, options: &str) -> Ran {
    run(
        &Sandbox::with("a.saw", text),
        &format!("simulate a.saw {options}"),
    )
}

fn column(ran: &Ran, name: &str) -> Vec<f64> {
    let mut rows = ran.stdout.lines().map(|row| row.split(','));
    let index = rows
        .next()
        .and_then(|mut names| names.position(|other| other == name));
    let index = index.unwrap_or_else(|| panic!("{ran}"));
    rows.map(|mut row| row.nth(index).unwrap().parse().unwrap())
        .collect()
}

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64]) {
    let close = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(
        close && found.len() == wanted.len(),
        "{found:?} is not {wanted:?}"
    );
}

#[test]
fn the_csv_follows_the_closed_form() {
    let ran = simulate(SAFE, "--start -1 --miss-at 1 --periods 3 --points 1");
    assert!(
        ran.stdout
            .starts_with("time,period,missed,x,u\n0,0,0,-1,2\n0.5,1,1,"),
        "{ran}"
    );
    let (miss, meet) = (0.5f64.exp(), 2.0 - 0.5f64.exp());
    assert_close(
        &column(&ran, "x"),
        &[-1.0, -meet, -meet * miss, -meet * miss * meet],
    );
    assert_eq!(
        ran.stderr,
        "note: the run stays in the safe set for 3 periods\n"
    );
}

#[test]
fn misses_come_from_a_list_a_pattern_or_the_constraint() {
    for (option, missed) in [
        ("--miss-at 4,0,2-3,9", [1, 0, 1, 1, 1, 0]),
        ("--pattern 001", [0, 0, 1, 0, 0, 1]),
        ("--greedy", [1, 0, 0, 0, 1, 0]),
    ] {
        let ran = simulate(SAFE, &format!("{option} --periods 6 --points 1"));
        assert_eq!(
            column(&ran, "missed")[..6],
            missed.map(f64::from),
            "{option}"
        );
    }
    assert!(column(&simulate(SAFE, "--miss-at 70"), "missed").contains(&1.0));
}

#[test]
fn values_are_given_in_order_or_by_name_and_default_to_the_middle() {
    let end = |options| {
        let ran = simulate(SUMS, &format!("{options} --periods 2 --points 1"));
        assert_close(&column(&ran, "_time"), &[0.0, 2.0, 4.0]);
        ["x", "time"].map(|name| column(&ran, name)[2])
    };
    assert_close(&end(""), &[8.0, 9.0]);
    assert_close(
        &end("--start time=0 --parameters a=3 --disturbance z=1"),
        &[4.0, 12.0],
    );
    let in_order = "--start -1,2 --parameters 1 --disturbance -1,0.25:1 --disturbance 0";
    assert_close(&end(in_order), &[2.0, 6.0]);
}

#[test]
fn a_run_that_the_model_does_not_allow_gets_a_warning() {
    let ran = simulate(SAFE, "--start 1.5 --miss-at 0,1");
    assert_eq!(ran.code, Some(0));
    for remark in [
        "x = 1.5 is outside [-1, 1]",
        "do not allow these misses",
        "breaks x <= 2",
    ] {
        assert!(ran.stderr.contains(remark), "{}", ran.stderr);
    }
    assert!(
        simulate(SUMS, "--disturbance w=0,1:5")
            .stderr
            .contains("w = 5 is outside")
    );
}

#[test]
fn a_scenario_that_does_not_fit_is_refused() {
    for (options, cause) in [
        (
            "--start 1",
            "1 value given, but the model has 2 states: x, time",
        ),
        ("--start y=1", "`y` is unknown"),
        ("--start x=1,x=2", "given twice"),
        ("--start x=1,2", "every value or none"),
        ("--start nan,0", "`nan` is not a number"),
        ("--disturbance w=1,2", "WHEN:VALUE"),
        ("--disturbance w=1,2:0,1:0", "goes back"),
        ("--miss-at 5-2", "rising range"),
        ("--pattern 12", "zeros and ones"),
        ("--miss-at 0-18446744073709551615", "limit"),
        ("--periods 4000000000 --points 4000000000", "limit"),
        ("--counterexample --greedy", "cannot be used with"),
    ] {
        assert_refused(&simulate(SUMS, options), cause);
    }
    assert_refused(&simulate(SAFE, "--counterexample"), "no counterexample");
}
