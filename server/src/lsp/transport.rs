//! Drives the tower-lsp service. Its own transport runs handlers out of order, outlives `exit`
//! and stops at the first malformed message, so this one takes its place.

use std::panic::AssertUnwindSafe;
use std::sync::mpsc::Sender;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::UnboundedReceiver;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::lifeline::Lifeline;
use super::{aliases, frames};

/// Serves the bodies from `input` until `exit`, their end, or the lifeline's. Returns whether
/// `shutdown` came first.
pub async fn serve<S: LanguageServer>(
    (mut service, socket): (LspService<S>, ClientSocket),
    mut input: UnboundedReceiver<Vec<u8>>,
    output: Sender<Value>,
    lifeline: Lifeline,
) -> bool {
    let (mut to_client, mut answers) = socket.split();
    let forward = output.clone();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            send(&forward, request);
        }
    });

    let mut shut_down = false;
    while let Some(body) = tokio::select! {
        body = input.recv() => body,
        () = lifeline.is_cut() => None,
    } {
        match decode(&body) {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => {
                shut_down |= request.method() == "shutdown";
                handle(&mut service, request, &output);
            }
            Incoming::Answer(answer) => drop(answers.send(answer).await),
            Incoming::Malformed(id, error) => send(&output, Response::from_error(id, error)),
        }
    }
    shut_down
}

/// Runs a handler up to its first wait before the next message is looked at. Handlers do all that
/// touches the text before they wait, so edits and requests take effect in the order sent.
fn handle<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    output: &Sender<Value>,
) {
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    let output = output.clone();
    let mut respond = Box::pin(async move {
        let response = match handler.await {
            Ok(Ok(Some(response))) => Some(response),
            // tower-lsp gives no answer to an unknown request whose method starts with `$/`.
            Ok(_) => id.map(|id| Response::from_error(id, Error::method_not_found())),
            Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
        };
        if let Some(response) = response {
            send(&output, response);
        }
    });
    if respond.as_mut().now_or_never().is_none() {
        tokio::spawn(respond);
    }
}

enum Incoming {
    Request(Request),
    Answer(Response),
    Malformed(Id, Error),
}

fn decode(body: &[u8]) -> Incoming {
    let Ok(mut message) = frames::parse(body) else {
        return Incoming::Malformed(Id::Null, Error::parse_error());
    };
    let invalid = |id| Incoming::Malformed(id, Error::invalid_request());
    if message.get("method").is_none() {
        return serde_json::from_value(message).map_or(invalid(Id::Null), Incoming::Answer);
    }
    match message["method"].as_str() {
        // tower-lsp refuses the `null` or `{}` that some clients send where no parameters belong.
        Some("shutdown") => remove_params(&mut message),
        // The one field without a type carries them all to `Introduction`.
        Some("initialize") if message["params"].is_object() => {
            let params = message["params"].take();
            message["params"] = json!({"capabilities": {}, "initializationOptions": params});
        }
        _ => message
            .get_mut("params")
            .into_iter()
            .for_each(aliases::introduce),
    }
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    serde_json::from_value(message).map_or(invalid(id), Incoming::Request)
}

fn send(output: &Sender<Value>, message: impl Serialize) {
    let Ok(mut message) = serde_json::to_value(message) else {
        return;
    };
    // JSON-RPC has no `"params": null`, which tower-lsp writes for requests that take none.
    if message["params"].is_null() {
        remove_params(&mut message);
    }
    aliases::resolve(&mut message);
    // The writer only ends when the client has gone.
    let _ = output.send(message);
}

fn remove_params(message: &mut Value) {
    if let Some(fields) = message.as_object_mut() {
        fields.shift_remove("params");
    }
}
