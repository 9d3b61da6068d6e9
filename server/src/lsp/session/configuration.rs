//! Following the client's settings.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use tower_lsp::lsp_types::notification::{DidChangeConfiguration, Notification};
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::{
    ConfigurationItem, ConfigurationParams, MessageType, Registration, RegistrationParams, Url,
};

use super::Session;
use crate::lsp::client::Introduction;
use crate::lsp::event::Event;
use crate::lsp::job::Task;
use crate::lsp::settings::{Settings, Trigger};
use crate::lsp::sources::Sources;
use crate::lsp::standing::Standing;

/// How long a verification waits for a client that does not give its configuration.
const PATIENCE: Duration = Duration::from_secs(1);

impl Session {
    pub fn initialize(&mut self, client: Introduction) {
        self.declared = client.declared;
        self.sources = Arc::new(Sources::new(client.confinement));
        (self.settings, self.complaints) = Settings::default().overlaid(&client.options);
        self.initial_settings = self.settings;
    }

    pub fn initialized(&mut self) {
        for complaint in &self.complaints {
            self.outbox.show(MessageType::WARNING, complaint);
        }
        if self.declared.configuration_registration {
            let registrations = vec![Registration {
                id: "saw/configuration".into(),
                method: DidChangeConfiguration::METHOD.into(),
                register_options: Some(serde_json::json!({"section": "saw"})),
            }];
            let params = RegistrationParams { registrations };
            self.outbox.request::<RegisterCapability>(params, drop);
        }
        self.request_configuration();
    }

    pub fn configuration_changed(&mut self, configuration: &Value) {
        self.request_configuration();
        self.pushed = configuration.clone();
        // Here `null` only says that something has changed.
        if !configuration.is_null() {
            self.configure(configuration);
        }
    }

    pub(super) fn configuration_arrived(&mut self, answer: Option<Value>) {
        match answer {
            // The client holds no settings, unless it is one that only ever pushes them.
            Some(Value::Null) => self.configure(&self.pushed.clone()),
            Some(configuration) => self.configure(&configuration),
            None => {}
        }
        if std::mem::take(&mut self.awaits_configuration) {
            self.open_uris().iter().for_each(|uri| self.refresh(uri));
        }
    }

    fn request_configuration(&mut self) {
        if !self.declared.configuration {
            return;
        }
        self.awaits_configuration = true;
        self.events.send_after(PATIENCE, Event::Configured(None));
        let (scope_uri, section) = (None, Some("saw".to_owned()));
        let items = vec![ConfigurationItem { scope_uri, section }];
        let events = self.events.clone();
        self.outbox.request::<WorkspaceConfiguration>(
            ConfigurationParams { items },
            move |answer| {
                let configuration = answer.ok().and_then(|mut values| values.pop());
                events.send(Event::Configured(configuration));
            },
        );
    }

    fn configure(&mut self, configuration: &Value) {
        let (settings, complaints) = self.initial_settings.overlaid(configuration);
        for complaint in complaints
            .iter()
            .filter(|new| !self.complaints.contains(new))
        {
            self.outbox.show(MessageType::WARNING, complaint);
        }
        self.complaints = complaints;
        let before = std::mem::replace(&mut self.settings, settings);
        if settings == before {
            return;
        }
        for uri in self.open_uris() {
            self.analyse_edits(&uri);
            let Some(document) = self.documents.get_mut(&uri) else {
                continue;
            };
            // A verdict that is under way, or that the old budget left open, gets the new one.
            let attempted = matches!(
                document.standing(),
                Standing::Running | Standing::Verdict { .. }
            );
            let retry =
                attempted && settings.budget != before.budget && settings.verify != Trigger::Manual;
            if retry {
                document.lanes[Task::Verify.lane()].running = None;
            }
            document.due |= retry || settings.verify == Trigger::OnType;
            self.refresh(&uri);
        }
    }

    pub(super) fn open_uris(&self) -> Vec<Url> {
        self.documents.keys().cloned().collect()
    }
}
