//! The server with a verifier that panics, which no model can make the real one do.

use std::io::{self, BufReader};
use std::sync::mpsc;
use std::time::Duration;
use std::{iter, thread};

use rayon::prelude::*;
use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Refusal};
use serde_json::{Value, json};

use super::job::{Findings, Job};
use super::progress::Advance;
use super::solve::solve;
use super::{frames, serve};

const MODEL: &str = "state x\nx' = -x\nperiod 1\nmisses at most 0 in 1\n\
                     safe x in [-2, 2]\ninitial x in [-1, 1]\n";

/// Panics on a thread of the pool for version 1, refuses version 2, and works from then on.
fn unreliable(
    verifier: &mut Portfolio,
    job: &Job,
    monitor: Monitor,
    report: &dyn Fn(Advance),
) -> Result<Findings, Refusal> {
    (0..8)
        .into_par_iter()
        .for_each(|_| assert!(job.snapshot.version > 1, "out of cheese"));
    match job.snapshot.version {
        2 => Err(Refusal::TooManyCells(7)),
        _ => solve(verifier, job, monitor, report),
    }
}

#[test]
fn a_panic_or_a_refusal_is_reported_and_the_server_goes_on() {
    let (server_input, mut input) = io::pipe().unwrap();
    let (output, server_output) = io::pipe().unwrap();
    let server = thread::spawn(|| {
        serve(
            BufReader::new(server_input),
            server_output,
            unreliable,
            |_| Ok(()),
        )
    });
    let mut output = BufReader::new(output);
    let (received, bodies) = mpsc::channel();
    thread::spawn(move || {
        iter::from_fn(|| frames::read(&mut output)).try_for_each(|body| received.send(body))
    });
    let mut send = |mut message: Value| {
        message["jsonrpc"] = "2.0".into();
        frames::write(&mut input, &message).unwrap();
    };
    let next_with = |pointer: &str| loop {
        let message =
            frames::parse(&bodies.recv_timeout(Duration::from_secs(60)).unwrap()).unwrap();
        if let Some(found) = message.pointer(pointer) {
            break found.clone();
        }
    };
    let uri = "untitled:model";
    let document =
        |version| json!({"uri": uri, "languageId": "saw", "version": version, "text": MODEL});
    let open = |version| json!({"method": "textDocument/didOpen", "params": {"textDocument": document(version)}});

    send(json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}));
    send(open(1));
    assert_eq!(
        next_with("/params/message"),
        "saw: the verifier crashed: out of cheese"
    );
    let crash = next_with("/params/diagnostics/0");
    assert_eq!(
        json!([crash["code"], crash["severity"]]),
        json!(["crash", 1])
    );
    let plot = json!({"command": "saw.plot", "arguments": [uri]});
    send(json!({"id": 2, "method": "workspace/executeCommand", "params": plot}));
    assert_eq!(
        next_with("/error/message"),
        "the verifier crashed: out of cheese"
    );

    // The same worker serves the next versions.
    for (version, end, said) in [(2, "0.5", "more than 7 cells"), (3, "0.25", "safe")] {
        let changes = json!([{"text": MODEL.replace("1]", &format!("{end}]"))}]);
        let params = json!({"textDocument": document(version), "contentChanges": changes});
        send(json!({"method": "textDocument/didChange", "params": params}));
        send(json!({"method": "textDocument/didSave", "params": params}));
        let message = next_with("/params/diagnostics/0/message");
        assert!(message.as_str().unwrap().contains(said), "{message}");
    }
    send(json!({"id": 3, "method": "shutdown"}));
    send(json!({"method": "exit"}));
    assert!(server.join().unwrap().unwrap());
}
