//! Code actions: quick fixes, and the commands for editors that show no lenses.

use saw_grammar::{Code, Diagnostic, Edit, Fix, Span, Spelling};

use super::diagnostics::{self, Problem};
use super::{Command, formatting, remedies};
use crate::lsp::assessment::Assessment;
use crate::lsp::snapshot::{Snapshot, is_omission};
use crate::lsp::standing::Standing;

/// Editors ask for actions at each move of the cursor, so trying fixes out may only analyse this
/// much text, or this many versions of a large one.
const TRIAL_BYTES: usize = 100_000;
const FEWEST_TRIALS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Fix,
    Source,
}

pub struct Action {
    pub title: String,
    pub effect: Effect,
    /// What it mends.
    pub problem: Option<Problem>,
    /// Whether an editor may pick it without asking.
    pub preferred: bool,
}

pub enum Effect {
    Edits(Vec<Edit>),
    Run(Command),
}

impl Action {
    fn new(title: impl Into<String>, effect: Effect) -> Self {
        Action {
            title: title.into(),
            effect,
            problem: None,
            preferred: false,
        }
    }

    pub fn kind(&self) -> ActionKind {
        match self.effect {
            Effect::Edits(_) => ActionKind::Fix,
            Effect::Run(_) => ActionKind::Source,
        }
    }
}

/// The actions for the lines of a selection, the nearest first.
pub fn within(snapshot: &Snapshot, assessment: Assessment, selection: Span) -> Vec<Action> {
    let standing = assessment.standing;
    let lines = snapshot.lines_of(selection);
    let mut actions = fixes(snapshot, selection, lines);
    let initial_set = snapshot.outline().initial_set();
    let on_initial_set = initial_set.into_iter().any(|span| meet(span, lines));
    if on_initial_set || standing.has_nothing_to_check() {
        let remedies = remedies::offered(snapshot, assessment).into_iter();
        actions.extend(remedies.map(|remedy| Action {
            problem: diagnostics::verdict(snapshot, standing),
            ..Action::new(remedy.title, Effect::Edits(remedy.edits))
        }));
    }
    actions.extend(convert(snapshot));
    if on_initial_set && snapshot.model().is_some() {
        let first = match standing {
            Standing::Running => ("Cancel the verification", Command::Cancel),
            _ => ("Verify the model", Command::Verify),
        };
        let plot = ("Plot the proved region", Command::Plot);
        let sweep = ("Tabulate the tolerated misses", Command::Sweep);
        let envelope = ("Plot the envelope over time", Command::Envelope);
        let bounds = ("Tabulate the bounds", Command::Bounds);
        let harder = standing
            .can_try_harder()
            .then_some(("Try harder", Command::TryHarder));
        let commands = [first, plot, sweep, envelope, bounds]
            .into_iter()
            .chain(harder);
        actions.extend(commands.map(|(title, command)| Action::new(title, Effect::Run(command))));
    }
    actions
}

fn meet(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}

fn fixes(snapshot: &Snapshot, selection: Span, lines: Span) -> Vec<Action> {
    let faults = snapshot.analysis.diagnostics.iter();
    let mut faults: Vec<_> = faults.filter(|fault| meet(fault.span, lines)).collect();
    faults.sort_by_key(|fault| !meet(fault.span, selection));
    let mut trials = 0..(TRIAL_BYTES / (snapshot.source.len() + 1)).max(FEWEST_TRIALS);
    let mut actions = Vec::new();
    for fault in faults {
        let tried = fault.fixes.iter().zip(&mut trials).map(|(fix, _)| fix);
        let sound = tried.filter(|fix| mends(snapshot, fault, fix));
        actions.extend(sound.enumerate().map(|(rank, fix)| Action {
            problem: Some(fault.into()),
            preferred: rank == 0,
            ..Action::new(&fix.title, Effect::Edits(fix.edits.clone()))
        }));
    }
    actions
}

/// A fix is a guess from a few tokens, such as a `*` for `2q` where `q` means nothing. So it is
/// tried out: it must not trade its error for another, and for a warning it must give a model.
fn mends(snapshot: &Snapshot, fault: &Diagnostic, fix: &Fix) -> bool {
    let after = snapshot.try_out(&Edit::apply(&fix.edits, &snapshot.source), &[]);
    if !fault.is_error() {
        return after.model.is_some();
    }
    let mut others: Vec<_> = snapshot
        .analysis
        .diagnostics
        .iter()
        .filter(|other| *other != fault)
        .collect();
    let mut errors = after.diagnostics.iter().filter(|found| found.is_error());
    errors.all(|error| {
        let was_there = others.iter().position(|other| other.code == error.code);
        was_there.map(|index| others.swap_remove(index)).is_some() || was_hidden(error, fault)
    })
}

/// Whether an error is of a kind that only shows once the fault is mended: a statement that is
/// still to be written, or the next gap in `2x + 3y`.
fn was_hidden(error: &Diagnostic, fault: &Diagnostic) -> bool {
    match error.code {
        Code::MissingOperator => fault.code == error.code && error.span.start > fault.span.end,
        Code::EmptyModel => false,
        _ => is_omission(error) && error.message != fault.message,
    }
}

fn convert(snapshot: &Snapshot) -> Option<Action> {
    if snapshot.analysis.spelling != Spelling::Classic || snapshot.model().is_none() {
        return None;
    }
    let converted = saw_grammar::convert(&snapshot.source).ok()?;
    let edits = formatting::difference(&snapshot.source, &converted);
    Some(Action::new(
        "Convert to the extended language",
        Effect::Edits(edits),
    ))
}
