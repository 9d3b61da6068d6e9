//! `workspace/executeCommand`: the arguments and results of each command.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use saw_verifier::Verdict;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowDocument;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType, ShowDocumentParams, Url};

use super::features::Command;
use super::files::Files;
use super::job::{Findings, Finished, Task};
use super::session::Shared;
use super::snapshot::Snapshot;
use super::status::Standing;
use super::to_lsp::request_failed;
use crate::plot::{self, Theme};
use crate::wording;

const DEFAULT_WINDOW: u32 = 10;
const LONGEST_WINDOW: u32 = 1000;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Arguments {
    uri: Option<Url>,
    theme: Option<Theme>,
    axes: Option<Vec<String>>,
    longest: Option<u32>,
    file: bool,
    show: bool,
}

impl Arguments {
    fn parse(arguments: Vec<Value>) -> Result<Self> {
        let object = match arguments.into_iter().next() {
            None => json!({"show": true}),
            Some(Value::String(uri)) => json!({"uri": uri}),
            Some(object) => object,
        };
        serde_json::from_value(object).map_err(|error| Error::invalid_params(error.to_string()))
    }
}

/// A command's result, and the same as files: the end of each one's name, and its contents.
type Product = (Value, Vec<(&'static str, String)>);

pub async fn execute(
    session: &Shared,
    files: &Arc<Files>,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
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
    let task = match (command, arguments.longest.unwrap_or(DEFAULT_WINDOW)) {
        (Command::Verify, _) => return session.lock().verify(&uri).map(|()| None),
        (Command::Cancel, _) => return session.lock().cancel(&uri).map(|()| None),
        (Command::Plot, _) => Task::Plot,
        (Command::Sweep, longest @ 1..=LONGEST_WINDOW) => Task::Sweep { longest },
        (Command::Sweep, _) => {
            let message = format!("`longest` must be from 1 to {LONGEST_WINDOW}");
            return Err(Error::invalid_params(message));
        }
    };

    let awaited = session.lock().obtain(&uri, task)?;
    let snapshot = awaited.snapshot.clone();
    let axes = arguments
        .axes
        .as_deref()
        .map(|names| axes(&snapshot, names))
        .transpose()?;
    let finished = awaited.finished().await?;

    // A picture of a large region takes long enough to be felt while typing.
    let (session, files) = (session.clone(), files.clone());
    let presented = tokio::task::spawn_blocking(move || {
        let theme = arguments.theme.unwrap_or(Theme::Auto);
        let (mut result, contents) = present(&snapshot, &finished, axes, theme)?;
        let wanted = contents.iter().filter(|_| arguments.file || arguments.show);
        let written = wanted.map(|(ending, text)| files.write(&snapshot, ending, text));
        let paths = written.collect::<io::Result<Vec<_>>>();
        let paths = paths
            .map_err(|error| request_failed(format!("cannot write a temporary file: {error}")))?;
        result["files"] = paths.iter().map(|path| path.to_string_lossy()).collect();
        if arguments.show {
            paths
                .into_iter()
                .for_each(|path| show(&session, path, task == Task::Plot));
        }
        Ok(Some(result))
    });
    presented
        .await
        .map_err(|crash| request_failed(crash.to_string()))?
}

/// The indices of two named states. A model with one state has no axes to choose.
fn axes(snapshot: &Snapshot, names: &[String]) -> Result<[usize; 2]> {
    let states = snapshot.model().map_or(&[][..], |model| &model.states);
    let index = |name: &String| {
        let index = states.iter().position(|state| state.name == *name);
        index.ok_or_else(|| Error::invalid_params(format!("the model has no state `{name}`")))
    };
    match names {
        [across, up] if across != up => Ok([index(across)?, index(up)?]),
        _ => Err(Error::invalid_params(
            "`axes` must name two different states",
        )),
    }
}

fn present(
    snapshot: &Arc<Snapshot>,
    finished: &Finished,
    axes: Option<[usize; 2]>,
    theme: Theme,
) -> Result<Product> {
    let subject = snapshot.subject().ok_or_else(Error::internal_error)?;
    match &finished.result {
        Err(failure) => Err(request_failed(failure.to_string())),
        Ok(Findings::Rows(rows)) => {
            let text = wording::sweep_table(rows, &subject.model.constraints);
            let rows = rows.iter().map(|row| {
                json!({"window": row.window, "mostSafe": row.most_safe, "fewestUnsafe": row.fewest_unsafe})
            });
            let result = json!({
                "uri": snapshot.uri,
                "version": snapshot.version,
                "complete": finished.is_complete(),
                "rows": Value::from_iter(rows),
                "text": text,
            });
            Ok((result, vec![("sweep.txt", text)]))
        }
        Ok(Findings::Outcome(outcome)) => {
            let region = plot::region(&subject, outcome, axes, theme);
            let run = match &outcome.verdict {
                Verdict::Unsafe(run) => Some(plot::counterexample(&subject, run, theme)),
                _ => None,
            };
            let states: Vec<_> = subject
                .model
                .states
                .iter()
                .map(|state| &state.name)
                .collect();
            let axes = axes
                .unwrap_or([0, 1])
                .into_iter()
                .filter_map(|axis| states.get(axis));
            let standing = Standing::after(finished);
            let result = json!({
                "uri": snapshot.uri,
                "version": snapshot.version,
                "state": standing.name(),
                "summary": standing.summary(snapshot),
                "states": states,
                "axes": axes.collect::<Vec<_>>(),
                "region": region,
                "counterexample": run,
            });
            let run = run.map(|picture| ("counterexample.svg", picture));
            Ok((
                result,
                [("region.svg", region)].into_iter().chain(run).collect(),
            ))
        }
    }
}

/// Opens a file in the editor or in another program; failing that, says where it is.
fn show(session: &Shared, path: PathBuf, external: bool) {
    let session = session.lock();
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
