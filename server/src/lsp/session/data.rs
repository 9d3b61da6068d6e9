//! Following the data files that documents load.

use std::time::Duration;

use tower_lsp::lsp_types::Url;

use super::Session;
use crate::lsp::event::Event;

/// The server looks for itself, at the cost of a `stat` per file: some clients cannot watch files at
/// all, and others only inside their workspace.
const DATA_POLL: Duration = Duration::from_millis(500);

impl Session {
    /// Schedules a look at the data files, if this document has any.
    pub(super) fn watch_data(&mut self, uri: &Url) {
        let document = self.documents.get(uri);
        if document.is_some_and(|document| document.snapshot.loads_data())
            && !std::mem::replace(&mut self.watches_data, true)
        {
            self.events.send_after(DATA_POLL, Event::DataDue);
        }
    }

    /// A changed file counts as an edit: it withdraws the verdict if it changes the model.
    pub(super) fn look_at_data(&mut self) {
        self.watches_data = false;
        for uri in self.open_uris() {
            self.watch_data(&uri);
            self.notice_changed_data(&uri);
        }
    }

    pub(super) fn notice_changed_data(&mut self, uri: &Url) {
        let document = self.documents.get(uri);
        if document.is_some_and(|document| !document.snapshot.is_data_current()) {
            self.reread_data(uri);
        }
    }

    /// Before a verification, the files are consulted whatever their stamps say. The cache reads one
    /// again that was written too lately for its stamp to be trusted.
    pub(super) fn reread_data(&mut self, uri: &Url) {
        if let Some(document) = self.documents.get_mut(uri)
            && document.snapshot.outline().loads_data
        {
            document.reopen();
            self.analyse_edits(uri);
        }
    }
}
