//! The margins and bounds that follow a verdict unasked.

use tower_lsp::lsp_types::Url;

use super::Session;
use crate::lsp::job::Task;
use crate::lsp::standing::Standing;

impl Session {
    /// Starts what is missing, if the model's verification has come to its end.
    pub(super) fn measure(&mut self, uri: &Url) {
        let Some(document) = self.documents.get(uri).filter(|_| self.settings.margins) else {
            return;
        };
        let verified = document
            .finished(&Task::Verify)
            .filter(|done| done.is_complete());
        let (Some(verified), Some(model)) = (verified, document.snapshot.model()) else {
            return;
        };
        let standing = Standing::after(verified);
        // Hovers need the bounds of what no limit covers.
        let has_unlimited =
            model.states.iter().any(|state| state.safe.is_none()) || !model.memories.is_empty();
        let wanted = match standing.outcome() {
            Some(_) if has_unlimited => vec![Task::Margins, Task::Bounds],
            Some(_) => vec![Task::Margins],
            None if standing.has_nothing_to_check() => vec![Task::Bounds],
            None => Vec::new(),
        };
        let missing = wanted
            .into_iter()
            .filter(|task| document.lacks(task, self.settings.budget));
        for task in missing.collect::<Vec<_>>() {
            self.start(uri, task);
        }
    }
}
