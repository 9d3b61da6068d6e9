//! All that the verifier has found out about the model that a text has now.

use saw_verifier::internal::QuantityBounds;
use saw_verifier::{Outcome, Verdict};

use super::snapshot::Snapshot;
use super::standing::Standing;
use crate::margin::{self, Margin};
use crate::wording::Subject;

#[derive(Clone, Copy)]
pub struct Assessment<'a> {
    pub standing: Standing<'a>,
    /// Whether the margins are still to come.
    pub measuring: bool,
    /// The bounds of what the safe set limits, or none.
    pub limited: &'a [QuantityBounds],
    /// The bounds of every state, memory and input, or none.
    pub everything: &'a [QuantityBounds],
    /// The margins of the save before.
    pub earlier: &'a [Margin],
}

impl Assessment<'_> {
    pub fn margins(self, snapshot: &Snapshot) -> Vec<Margin> {
        self.measure(snapshot, self.limited)
    }

    /// For as many values as possible.
    pub fn bounds(self, snapshot: &Snapshot) -> Vec<Margin> {
        // A limited value keeps the figures that its hint shows.
        let is_new = |other: &&QuantityBounds| {
            let mut limited = self.limited.iter();
            !limited.any(|known| (known.quantity, known.after) == (other.quantity, other.after))
        };
        let others = self.everything.iter().filter(is_new);
        let all: Vec<_> = self.limited.iter().chain(others).cloned().collect();
        self.measure(snapshot, &all)
    }

    fn measure(self, snapshot: &Snapshot, bounds: &[QuantityBounds]) -> Vec<Margin> {
        let subject = (!bounds.is_empty()).then(|| snapshot.subject()).flatten();
        let margins = |subject| margins(&subject, bounds, self.standing.outcome());
        subject.map(margins).unwrap_or_default()
    }
}

/// The margins by these bounds, and by the verdict if that proves more.
pub fn margins(
    subject: &Subject,
    bounds: &[QuantityBounds],
    outcome: Option<&Outcome>,
) -> Vec<Margin> {
    let mut margins = margin::of(subject, bounds);
    if let Some(Verdict::Safe(_)) = outcome.map(|outcome| &outcome.verdict) {
        margin::tighten_by_proof(&mut margins);
    }
    margins
}
