//! The margins of earlier saves, against which the present ones are shown.

use std::sync::Arc;

use crate::lsp::snapshot::Snapshot;
use crate::margin::Margin;

pub struct History {
    /// The text as it was opened, or last saved with another model.
    saved: Arc<Snapshot>,
    /// Its margins, once they are known.
    of_saved: Vec<Margin>,
    /// Those of the last save before it that had any.
    of_previous: Vec<Margin>,
}

impl History {
    pub fn new(opened: Arc<Snapshot>) -> Self {
        History {
            saved: opened,
            of_saved: Vec::new(),
            of_previous: Vec::new(),
        }
    }

    /// Saving the same model again keeps the comparison, as does a text with errors.
    pub fn save(&mut self, snapshot: &Arc<Snapshot>) {
        if snapshot.model().is_some() && snapshot.model() != self.saved.model() {
            self.saved = snapshot.clone();
            if !self.of_saved.is_empty() {
                self.of_previous = std::mem::take(&mut self.of_saved);
            }
        }
    }

    /// Takes note of a text's margins, if its model is the saved one.
    pub fn record(&mut self, snapshot: &Snapshot, margins: Vec<Margin>) {
        if !margins.is_empty() && snapshot.model() == self.saved.model() {
            self.of_saved = margins;
        }
    }

    /// What to compare the margins of this text with.
    pub fn before(&self, snapshot: &Snapshot) -> &[Margin] {
        match self.of_saved.is_empty() || snapshot.model() == self.saved.model() {
            true => &self.of_previous,
            false => &self.of_saved,
        }
    }
}
