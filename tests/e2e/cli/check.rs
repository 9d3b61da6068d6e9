//! `saw check` for people: verdicts in words, options and exit codes.

use insta::assert_snapshot;

use super::*;
use crate::support::{check_text, model_text};

fn shown(text: &str, options: &str) -> String {
    let sandbox = Sandbox::with("model.saw", text);
    timeless(run(&sandbox, &format!("check model.saw {options}")))
}

#[test]
fn a_proof_names_its_method() {
    assert_snapshot!(shown(SAFE, "--no-refine"), @r"
    exit code 0
    --- stdout
    model.saw: safe: every run stays in the safe set
          given  at most 1 miss in any 4 periods
         method  a fixed point on a uniform grid
          cells  24 of 40 proved safe

    Checked 1 file in [time]: 1 safe.
    --- stderr
    ");
}

#[test]
fn a_counterexample_is_told_in_words() {
    assert_snapshot!(shown(&unsafe_model().replace("x in [-1, 1]", "x = 1"), "--at-samples"), @r"
    exit code 1
    --- stdout
    model.saw: unsafe: a run has x = 2.718 at t = 1 s, which breaks x <= 2 (checked at sampling instants only)
          given  at most 2 misses in any 4 periods
         method  a counterexample, confirmed in interval arithmetic
          start  x = 1
         misses  periods 0 and 1, counted from 0
            end  x = 2.718, in period 1
         replay  saw simulate model.saw --at-samples --start 1 --miss-at 0,1 --periods 2

    Checked 1 file in [time]: 1 unsafe.
    --- stderr
    ");
}

#[test]
fn unknown_says_what_blocked_the_proof_and_what_to_try() {
    assert_snapshot!(shown(&unsafe_model(), "--method paper"), @r"
    exit code 3
    --- stdout
    model.saw: unknown: could not prove that x >= -2 holds (checked at sampling instants only)
          given  at most 2 misses in any 4 periods
         method  the paper's, which counts misses in separate blocks of periods
           near  x = -1.65
          cells  14 of 40 proved safe, 14 locally safe, 118 edges
         proved  70% of the initial set
      safe with  initial x in [-0.7, 0.7]
            try  the default method, which refines and finds counterexamples
            try  a finer `--grid`
            try  the initial set above, or fewer misses

    Checked 1 file in [time]: 1 unknown.
    --- stderr
    ");
}

#[test]
fn the_grids_count_is_left_out_beside_what_other_methods_proved() {
    let output = shown(loops::DRIFTING, "--effort 0.01 --grid 10");
    assert!(
        output.contains("unknown") && !output.contains("cells"),
        "{output}"
    );
    assert!(shown(&coarse_model(), UNREFINED).contains("cells  0 of 1 "));
}

#[test]
fn an_error_shows_its_line() {
    assert_snapshot!(shown(&broken_model(), ""), @r"
    exit code 2
    --- stdout
    error[unknown-name]: unknown name `uu`
     --> model.saw:3:10
      |
    3 | x' = x + uu
      |          ^^
      |
      = help: did you mean `u`?

    Checked 1 file in [time]: 1 with errors.
    --- stderr
    ");
}

#[test]
fn every_kind_of_line_end_gives_the_same_report() {
    for line_end in ["\r\n", "\r"] {
        let saved = broken_model().replace('\n', line_end);
        assert_eq!(shown(&saved, ""), shown(&broken_model(), ""));
    }
}

#[test]
fn the_worst_result_decides_the_exit_code() {
    let sandbox = one_of_each();
    for (files, code) in [
        ("safe.saw", 0),
        ("coarse.saw safe.saw", 3),
        ("unsafe.saw coarse.saw safe.saw", 1),
        ("broken.saw unsafe.saw coarse.saw safe.saw", 2),
        ("missing.saw safe.saw", 2),
    ] {
        for format in ["human", "json", "sarif", "github", "junit"] {
            let ran = run(
                &sandbox,
                &format!("check {files} {UNREFINED} --format {format}"),
            );
            assert_eq!((ran.code, ran.stderr.as_str()), (Some(code), ""), "{ran}");
        }
    }
}

#[test]
fn the_summary_counts_each_kind() {
    let ran = run(&one_of_each(), &format!("check . {UNREFINED}"));
    let summary = "Checked 4 files in [time]: 1 safe, 1 unsafe, 1 unknown, 1 with errors.\n";
    assert!(timeless(&ran.stdout).ends_with(summary), "{ran}");
}

#[test]
fn overrides_replace_what_the_file_says() {
    assert_eq!(check_text(SAFE, &["--misses", "2,4"])["verdict"], "unsafe");
    assert_eq!(
        check_text(&unsafe_model(), &["--misses", "1,2"])["verdict"],
        "safe"
    );
    let bench = model_text("paper/bench1");
    for (grid, cells) in [("20", 400), ("20,30", 600)] {
        let report = check_text(&bench, &["--no-refine", "--region", "--grid", grid]);
        assert_eq!(report["cells"]["total"], cells);
    }
}

#[test]
fn any_verdict_at_samples_says_so() {
    let swing = model_text("edge/between_samples");
    assert_eq!(check_text(&swing, &[])["verdict"], "unsafe");
    let in_the_file = format!("{SAFE}check at samples\n");
    for (text, options, verdict) in [
        (&swing, "--at-samples", "safe"),
        (&in_the_file, "", "safe"),
        (&unsafe_model(), "--at-samples", "unsafe"),
        (&coarse_model(), "--method paper", "unknown"),
    ] {
        for format in ["human", "json", "sarif", "github", "junit"] {
            let output = shown(text, &format!("{options} --format {format}"));
            let says = |line: &str| {
                line.contains(&format!("{verdict}: ")) && line.contains("sampling instants only")
            };
            assert!(output.lines().any(says), "{output}");
        }
    }
}

#[test]
fn a_time_limit_can_only_give_unknown() {
    let bench = model_text("paper/bench6");
    let cut = check_text(
        &bench,
        &["--timeout", "0", "--grid", "500", "--no-refine", "--region"],
    );
    assert_eq!(cut["verdict"], "unknown");
    assert_eq!(cut["obstacle"]["cause"], "timeout");
    assert_eq!(check_text(SAFE, &["--timeout", "1e18"])["verdict"], "safe");
}

#[test]
fn threads_and_vector_instructions_do_not_change_a_result() {
    for name in ["paper/bench3", "paper/bench3_as_printed"] {
        let result = |option| {
            let mut report = check_text(&model_text(name), &["--region", option]);
            report["seconds"].take();
            report
        };
        let reference = result("--threads=1");
        assert_ne!(reference["verdict"], "error");
        assert_eq!(reference, result("--threads=3"));
        assert_eq!(reference, result("--no-simd"));
    }
}

#[test]
fn a_refusal_is_an_error_with_a_hint() {
    let (hold, no_grid) = (format!("{SAFE}on miss hold\n"), SAFE.replace("grid 40", ""));
    let bench = model_text("paper/bench1");
    for (text, options, code) in [
        (&hold, &["--method=paper"][..], "unsupported"),
        (&no_grid, &["--no-refine"], "unsupported"),
        (&bench, &["--no-refine", "--grid=1000000"], "limit"),
    ] {
        let report = check_text(text, options);
        assert_eq!(report["verdict"], "error");
        assert_eq!(report["diagnostics"][0]["code"], code);
        assert!(report["diagnostics"][0]["hint"].is_string());
    }
}

#[test]
fn where_no_grid_can_be_laid_the_cause_is_named() {
    let stable = SAFE.replace("x + u", "u").replace("-2 * x", "-0.2 * x");
    for (addition, cause) in [
        ("on overrun skip", "`on overrun skip`"),
        ("safe x <= 1.5 after 1", "`after`"),
        ("safe x - nominal(x) <= 5", "`nominal`"),
        (
            "state y\ny' = -y\ninitial y = 0",
            "a state that has no safe range",
        ),
        ("memory z\nnext z = z + x\ninitial z = 0", "a memory"),
    ] {
        let output = shown(&format!("{stable}{addition}\n"), UNREFINED);
        let headline = format!("unknown: no grid can be laid on a loop with {cause}");
        assert!(output.contains(&headline), "{output}");
        assert!(
            output.contains("try  leaving out `--no-refine`"),
            "{output}"
        );
    }
}

#[test]
fn too_fine_a_grid_is_refused_with_what_to_drop() {
    let report = check_text(&model_text("paper/bench1"), &["--grid=5000"]);
    let hint = report["diagnostics"][0]["hint"].as_str().unwrap();
    assert!(hint.contains("drop any `--grid`"), "{hint}");
}

#[test]
fn a_domain_that_the_safe_set_leaves_is_a_warning_at_the_call() {
    let report = check_text(&SAFE.replace("x + u", "x + u + 0.01 * log(x + 1.9)"), &[]);
    let warning = &report["diagnostics"][0];
    assert_eq!(
        (&warning["code"], &warning["severity"]),
        (&"domain".into(), &"warning".into())
    );
    assert_eq!(
        (&warning["line"], &warning["column"]),
        (&3.into(), &21.into())
    );
}

#[test]
fn a_broken_condition_is_quoted() {
    for condition in ["x * x + x <= 3", "2 * x >= -3"] {
        let report = check_text(&format!("{SAFE}safe {condition}\n"), &[]);
        assert_eq!(report["counterexample"]["breaks"], condition);
    }
}

#[test]
fn the_offered_box_is_safe_when_pasted_in() {
    let output = shown(&unsafe_model(), "");
    let offer = output
        .lines()
        .find_map(|line| line.split_once("safe with  "));
    let shrunk = unsafe_model().replace("initial x in [-1, 1]", offer.expect(&output).1);
    assert_eq!(check_text(&shrunk, &[])["verdict"], "safe");
}
