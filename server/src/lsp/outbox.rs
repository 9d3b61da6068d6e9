//! Messages to the client, sent without waiting for it.

use std::fmt::Display;

use futures::future::BoxFuture;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};

/// No handler awaits the client: tower-lsp panics when an answer comes for a cancelled handler.
#[derive(Clone)]
pub struct Outbox {
    client: Client,
    notifications: UnboundedSender<BoxFuture<'static, ()>>,
}

impl Outbox {
    pub fn new(client: Client) -> Self {
        let (notifications, mut queue) = unbounded_channel::<BoxFuture<()>>();
        tokio::spawn(async move {
            while let Some(sending) = queue.recv().await {
                sending.await;
            }
        });
        Outbox {
            client,
            notifications,
        }
    }

    /// Notifications arrive in the order of these calls.
    pub fn notify<N: Notification<Params: Send> + 'static>(&self, params: N::Params) {
        let client = self.client.clone();
        let sending = async move { client.send_notification::<N>(params).await };
        let _ = self.notifications.send(Box::pin(sending));
    }

    /// Calls `then` with the answer, if one ever comes.
    pub fn request<R: Request<Params: Send, Result: Send> + 'static>(
        &self,
        params: R::Params,
        then: impl FnOnce(Result<R::Result>) + Send + 'static,
    ) {
        let client = self.client.clone();
        tokio::spawn(async move { then(client.send_request::<R>(params).await) });
    }

    /// Shows the user a message.
    pub fn show(&self, typ: MessageType, message: impl Display) {
        let message = format!("saw: {message}");
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }
}
