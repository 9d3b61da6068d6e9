//! Code actions: quick fixes, and the commands for editors that show no lenses.

use saw_grammar::{Edit, Span, Spelling};

use super::diagnostics::{self, Problem};
use super::{Command, formatting};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::status::Standing;
use crate::wording;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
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

    pub fn kind(&self) -> Kind {
        match self.effect {
            Effect::Edits(_) => Kind::Fix,
            Effect::Run(_) => Kind::Source,
        }
    }
}

/// The actions for the lines of a selection, the nearest first.
pub fn within(snapshot: &Snapshot, standing: Standing, selection: Span) -> Vec<Action> {
    let lines = snapshot.lines_of(selection);
    let mut actions = fixes(snapshot, selection, lines);
    let initial_set = snapshot.outline().initial_set();
    let on_initial_set = initial_set.into_iter().any(|span| meet(span, lines));
    if on_initial_set {
        actions.extend(shrink(snapshot, standing));
    }
    actions.extend(convert(snapshot));
    if on_initial_set && snapshot.model().is_some() {
        let first = match standing {
            Standing::Running => ("Cancel the verification", Command::Cancel),
            _ => ("Verify the model", Command::Verify),
        };
        let plot = ("Plot the proved region", Command::Plot);
        let sweep = ("Tabulate the tolerated misses", Command::Sweep);
        let commands = [first, plot, sweep];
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
    let actions = faults.into_iter().flat_map(|fault| {
        fault
            .fixes
            .iter()
            .enumerate()
            .map(move |(rank, fix)| Action {
                problem: Some(fault.into()),
                preferred: rank == 0,
                ..Action::new(&fix.title, Effect::Edits(fix.edits.clone()))
            })
    });
    actions.collect()
}

fn shrink(snapshot: &Snapshot, standing: Standing) -> Option<Action> {
    let proved = standing.outcome()?.proved_box.as_ref()?;
    let described = wording::block(snapshot.model()?, proved);
    let title = format!("Shrink the initial set to the proved box: {described}");
    Some(Action {
        problem: diagnostics::verdict(snapshot, standing),
        ..Action::new(
            title,
            Effect::Edits(snapshot.outline().replace_initial(proved)),
        )
    })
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
