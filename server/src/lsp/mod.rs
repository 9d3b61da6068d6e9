//! The language server.
//!
//! One thread owns every document and answers requests in order. Verification runs on the
//! threads of one [`pool`], which report through [`event::Event`]. `features` knows no protocol types, and
//! `to_lsp` converts what it finds.

mod aliases;
mod assessment;
mod backend;
mod capabilities;
mod client;
mod commands;
mod event;
mod features;
mod files;
mod frames;
mod job;
mod lifeline;
mod markup;
mod outbox;
mod pool;
mod progress;
mod session;
mod settings;
mod snapshot;
mod solve;
mod sources;
mod standing;
mod status;
#[cfg(test)]
mod tests;
mod text;
mod to_lsp;
mod tolerances;
mod transport;
mod worker;

use std::io::{self, BufRead, BufReader, Write};
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use self::files::Files;
use self::lifeline::Lifeline;

/// How long the last messages may take to reach a client that has stopped reading.
const LAST_WRITE: Duration = Duration::from_millis(200);

/// Serves one editor on standard input and output. Fails if it leaves without `shutdown`.
pub fn run(client_process: Option<u32>) -> ExitCode {
    let tie = |lifeline: &Lifeline| {
        if let Some(id) = client_process {
            lifeline.tie_to_process(id);
        }
        #[cfg(unix)]
        lifeline.tie_to_signals()?;
        Ok(())
    };
    match serve(BufReader::new(io::stdin()), io::stdout(), solve::solve, tie) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(
                io::stderr(),
                "error: the language server cannot start: {error}"
            );
            ExitCode::FAILURE
        }
    }
}

/// Reading and writing have a thread each, which nothing joins: neither a client that keeps its
/// end open nor one that is slow to read can hold the server up.
fn serve(
    mut input: impl BufRead + Send + 'static,
    mut output: impl Write + Send + 'static,
    solve: solve::Solver,
    tie: impl FnOnce(&Lifeline) -> io::Result<()>,
) -> io::Result<bool> {
    let (received, incoming) = tokio::sync::mpsc::unbounded_channel();
    thread::Builder::new().spawn(move || {
        std::iter::from_fn(|| frames::read(&mut input)).try_for_each(|body| received.send(body))
    })?;

    let (outgoing, to_write) = mpsc::channel();
    let (written, all_written) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut messages = to_write.iter();
        written.send(messages.try_for_each(|message| frames::write(&mut output, &message)))
    })?;

    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().build()?;
    let (files, lifeline) = (Arc::<Files>::default(), Lifeline::default());
    let shut_down = runtime.block_on(async {
        tie(&lifeline)?;
        let service = backend::service(solve, files.clone(), lifeline.clone())?;
        Ok(transport::serve(service, incoming, outgoing, lifeline).await)
    });
    runtime.shutdown_background();
    files.remove();
    let _ = all_written.recv_timeout(LAST_WRITE);
    shut_down
}
