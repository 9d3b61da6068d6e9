//! `workspace/executeCommand`: each command's work is obtained, presented and delivered.

mod arguments;
mod present;

use std::io;
use std::path::PathBuf;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, ShowDocumentParams, Url};

use self::arguments::Arguments;
use self::present::{Material, Product};
use super::features::Command;
use super::job::Task;
use super::session::Shared;
use super::snapshot::Snapshot;
use super::to_lsp::request_failed;

pub async fn execute(session: &Shared, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let command = Command::ALL
        .into_iter()
        .find(|command| command.name() == params.command);
    let unknown = || Error::invalid_params(format!("there is no command `{}`", params.command));
    let command = command.ok_or_else(unknown)?;
    let arguments = Arguments::parse(params.arguments)?;
    let uri = arguments
        .uri
        .clone()
        .or_else(|| session.lock().last_touched());
    let uri = uri.ok_or_else(|| Error::invalid_params("no model is open"))?;
    if command == Command::Cancel {
        return session.lock().cancel(&uri).map(|()| None);
    }
    let (snapshot, revision) = session.lock().latest_valid(&uri)?;
    let axes = arguments.axes(&snapshot)?;
    let verification = session.lock().verification_of(&snapshot);
    let is_refuted = verification
        .as_ref()
        .is_some_and(|done| done.counterexample().is_some());
    let Some((task, present)) = work(command, &arguments, &snapshot, is_refuted)? else {
        session.lock().verify(&uri, command == Command::TryHarder);
        return Ok(None);
    };
    let awaited = session.lock().obtain(&uri, task)?;
    let finished = awaited.finished().await?;
    if let Err(failure) = &finished.result {
        return Err(request_failed(failure.to_string()));
    }
    let verification = session.lock().verification_of(&snapshot);

    // A picture of a large region takes long enough to be felt while typing.
    let (session, files) = (session.clone(), session.lock().files.clone());
    let presented = tokio::task::spawn_blocking(move || {
        let (mut result, contents) = present(&Material {
            snapshot: &snapshot,
            subject: snapshot.subject().ok_or_else(Error::internal_error)?,
            finished: &finished,
            verdict: verification.as_ref().and_then(|done| done.outcome()),
            axes,
            theme: arguments.theme(),
        })?;
        let wanted = contents.iter().filter(|_| arguments.file || arguments.show);
        let written = wanted.map(|(ending, text)| files.write(&snapshot, ending, text));
        let paths = written.collect::<io::Result<Vec<_>>>();
        let paths = paths
            .map_err(|error| request_failed(format!("cannot write a temporary file: {error}")))?;
        if !session.lock().is_at(&snapshot.uri, revision) {
            files.outdate(&snapshot.uri);
        }
        result["uri"] = snapshot.uri.as_str().into();
        result["version"] = snapshot.version.into();
        result["revision"] = revision.into();
        result["files"] = paths.iter().map(|path| path.to_string_lossy()).collect();
        if arguments.show {
            paths.into_iter().for_each(|path| show(&session, path));
        }
        Ok(Some(result))
    });
    presented
        .await
        .map_err(|crash| request_failed(crash.to_string()))?
}

type Presenter = fn(&Material) -> Result<Product>;

/// What a command waits for, and what it makes of that, unless it answers at once.
fn work(
    command: Command,
    arguments: &Arguments,
    snapshot: &Snapshot,
    is_refuted: bool,
) -> Result<Option<(Task, Presenter)>> {
    Ok(Some(match command {
        Command::Verify | Command::TryHarder | Command::Cancel => return Ok(None),
        Command::Plot => (Task::Plot, present::plot),
        Command::Sweep => (arguments.sweep()?, present::sweep),
        Command::Bounds => (Task::Bounds, present::bounds),
        Command::Envelope => (Task::for_envelope(snapshot), present::envelope),
        Command::Run if is_refuted => (Task::Verify, present::run),
        Command::Run => (Task::for_envelope(snapshot), present::run),
        Command::Tune => (arguments.tune(snapshot)?, present::tuning),
    }))
}

/// Opens a text in the editor and a picture in another program; failing that, says where it is.
fn show(session: &Shared, path: PathBuf) {
    let session = session.lock();
    let external = path.extension().is_some_and(|ending| ending == "svg");
    let (uri, outbox) = (Url::from_file_path(&path), session.outbox.clone());
    let name_it = move || outbox.show(MessageType::INFO, format_args!("wrote {}", path.display()));
    let Some(uri) = uri.ok().filter(|_| session.declared.show_document) else {
        return name_it();
    };
    let params = ShowDocumentParams {
        uri,
        external: Some(external),
        take_focus: Some(true),
        selection: None,
    };
    session
        .outbox
        .request::<ShowDocument>(params, move |answer| {
            if !answer.is_ok_and(|answer| answer.success) {
                name_it();
            }
        });
}
