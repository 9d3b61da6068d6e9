//! Signals, closed pipes and terminals.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use super::*;
use crate::support::model_text;

/// What a command shows on a terminal.
fn on_terminal(mut command: Command) -> String {
    let terminal = rustix_openpty::openpty(None, None).unwrap();
    command.env("TERM", "xterm").stdin(Stdio::null());
    command.stdout(terminal.user.try_clone().unwrap());
    let mut child = command.stderr(terminal.user).spawn().unwrap();
    drop(command);
    let mut shown = Vec::new();
    // Linux reports the other end's closing as an error.
    let _ = File::from(terminal.controller).read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap()
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let sandbox = one_of_each();
    let coloured = |text: &str| text.contains("\u{1b}[1m");
    let command = || sandbox.command(["check", "safe.saw"]);
    assert!(coloured(&on_terminal(command())));
    let mut plain = command();
    plain.env("NO_COLOR", "1");
    assert!(!coloured(&on_terminal(plain)));
    assert!(!coloured(&run(&sandbox, "check safe.saw").stdout));
    assert!(coloured(
        &run(&sandbox, "check safe.saw --color always").stdout
    ));
    assert!(!coloured(
        &run(&sandbox, "check safe.saw --color always --format json").stdout
    ));
}

#[test]
fn a_long_run_shows_progress_on_a_terminal_only() {
    let sandbox = Sandbox::with("slow.saw", model_text("paper/bench6"));
    let call = "check slow.saw --method paper --grid 2000 --threads 1 --no-simd --timeout 1.5";
    let shown = on_terminal(sandbox.command(call.split(' ')));
    let (bar, result) = shown.rsplit_once("\u{1b}[2K").expect(&shown);
    assert!(
        bar.contains("% slow.saw: ") && result.contains("Checked"),
        "{shown}"
    );
    assert_eq!(run(&sandbox, call).stderr, "");
}

#[test]
fn lost_output_is_never_success() {
    let sandbox = Sandbox::with("a.saw", SAFE.replace(" = ", "="));
    sandbox.write("b.saw", SAFE);
    let calls = [
        "check .",
        "check a.saw --format json",
        "a.saw",
        "sweep a.saw",
        "simulate a.saw",
        "convert a.saw",
        "fmt a.saw",
        "completions bash",
        "--help",
    ];
    for call in calls {
        // Unlike a pipe, a socket stays shut even if another test's child has inherited it.
        let (ours, theirs) = std::os::unix::net::UnixStream::pair().unwrap();
        theirs.shutdown(std::net::Shutdown::Write).unwrap();
        let mut command = sandbox.command(call.split(' '));
        let ran = Ran::from(
            command
                .stdout(std::os::fd::OwnedFd::from(theirs))
                .output()
                .unwrap(),
        );
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(2), ""), "{call}");
        drop(ours);
    }
}

#[test]
fn an_interrupt_is_never_success() {
    // A shell starts background jobs with Ctrl-C ignored, and their children inherit that.
    let probe = Command::new("sh").args(["-c", "kill -INT $$"]).status();
    let signal = if probe.unwrap().success() {
        "TERM"
    } else {
        "INT"
    };

    let sandbox = Sandbox::with("a.saw", SAFE);
    let mut command = sandbox.command(["check", "a.saw", "-"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (_input, mut first) = (child.stdin.take(), String::new());
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.read_line(&mut first).unwrap();
    assert!(first.starts_with("a.saw: safe"));
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), None);
}
