//! Help, completions and calls that make no sense.

use super::*;

pub const COMMANDS: [&str; 8] = [
    "check",
    "bounds",
    "tune",
    "sweep",
    "simulate",
    "fmt",
    "convert",
    "completions",
];

#[test]
fn the_version_line_is_what_editors_look_for() {
    let version = format!("saw {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(run(&Sandbox::new(), "--version").stdout, version);
}

#[test]
fn each_help_has_examples_that_the_parser_accepts() {
    let sandbox = Sandbox::new();
    for command in [""].into_iter().chain(COMMANDS) {
        let help = run(&sandbox, &format!("{command} --help")).stdout;
        let examples = help.split_once("\nExample").expect(&help).1.lines();
        let examples: Vec<_> = examples
            .filter_map(|line| line.strip_prefix("  saw "))
            .collect();
        assert!(!examples.is_empty());
        for example in examples {
            let words = example
                .split("  ")
                .next()
                .unwrap()
                .split(['<', '>'])
                .next()
                .unwrap();
            let ran = run(&sandbox, words);
            assert!(!ran.stderr.contains("--help"), "{example}\n{ran}");
        }
    }
}

#[test]
fn each_help_starts_with_what_the_list_of_commands_says() {
    let list = run(&Sandbox::new(), "--help").stdout;
    for command in COMMANDS {
        let help = run(&Sandbox::new(), &format!("{command} --help")).stdout;
        assert!(list.contains(help.lines().next().unwrap()), "{help}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = run(&Sandbox::new(), &format!("completions {shell}")).stdout;
        assert!(
            script.contains("at-samples") && script.contains("simulate"),
            "{shell}"
        );
    }
}

#[test]
fn a_bad_call_names_its_cause() {
    let sandbox = Sandbox::with("a.saw", SAFE);
    for (call, cause) in [
        ("", "Usage"),
        ("chekc a.saw", "similar subcommand exists: 'check'"),
        ("check", "<PATH>"),
        ("check a.saw --grid 0", "--grid"),
        ("check a.saw --grid 4,4", "the model has 1 state"),
        ("check a.saw --misses 2", "such as 2,5"),
        ("check a.saw --misses -1,5", "such as 2,5"),
        ("check a.saw --misses 6,5", "above K"),
        ("check a.saw --misses 0,0", "K must be"),
        ("check a.saw --timeout -1", "seconds"),
        ("check a.saw --timeout nan", "seconds"),
        ("check a.saw --effort inf", "above 0"),
        ("check a.saw --threads 0", "--threads"),
        ("check a.saw --axes x,x", "--plot"),
        ("sweep a.saw -k 0", "--max-window"),
        ("sweep .", "this is a folder"),
    ] {
        assert_refused(&run(&sandbox, call), cause);
    }
}
