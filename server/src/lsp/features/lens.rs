//! The code lenses above the initial set.

use saw_grammar::Span;
use saw_verifier::Verdict;

use super::Command;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::standing::Standing;
use crate::{plot, wording};

pub struct Lens {
    pub span: Span,
    pub title: String,
    pub command: Command,
}

/// A text with errors keeps its first lens, or the lines would jump at each half-typed word.
pub fn lenses(snapshot: &Snapshot, standing: Standing) -> Vec<Lens> {
    let Some(start) = snapshot.verdict_span().map(|span| Span::at(span.start)) else {
        return Vec::new();
    };
    let span = Span::new(start.start, snapshot.lines_of(start).end);
    let lens = |title: &str, command| Lens {
        span,
        title: title.into(),
        command,
    };
    let first = match standing {
        Standing::Invalid => return vec![lens(&standing.summary(snapshot), Command::Verify)],
        Standing::Unverified => lens("Verify", Command::Verify),
        Standing::Stale => lens("Verify (the model has changed)", Command::Verify),
        Standing::Running => lens("Verifying… (cancel)", Command::Cancel),
        Standing::Failed(_) if standing.has_nothing_to_check() => {
            return vec![
                lens("nothing to check", Command::Verify),
                lens("Plot", Command::Envelope),
                lens("Bounds", Command::Bounds),
            ];
        }
        Standing::Failed(_) => lens("Verify (the last attempt failed)", Command::Verify),
        Standing::Verdict { outcome, seconds } => {
            let mark = match outcome.verdict {
                Verdict::Safe(_) => '✓',
                Verdict::Unsafe(_) => '✗',
                Verdict::Unknown(_) => '?',
            };
            let label = standing.label(snapshot).unwrap_or_default();
            let time = wording::duration(seconds);
            lens(&format!("{mark} {label} ({time})"), Command::Verify)
        }
    };
    let plot = match snapshot.model().is_some_and(plot::prefers_envelope) {
        true => Command::Envelope,
        false => Command::Plot,
    };
    let mut lenses = vec![
        first,
        lens("Plot", plot),
        lens("Tolerated misses", Command::Sweep),
    ];
    lenses.extend(
        standing
            .can_try_harder()
            .then(|| lens("Try harder", Command::TryHarder)),
    );
    lenses
}
