//! What a verification found: one line, and the details under it.

use saw_grammar::MissConstraint;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Coverage, Quantity, constant_value, quantities};
use saw_verifier::{
    Bound, Cause, Counterexample, Method, Obstacle, Options, Outcome, Proof, Verdict,
};

use super::quantities::{beside, percent, point, toward};
use super::story::{instability, story};
use super::{
    Subject, block, caveat, constraint, count, number, period, rounded, seconds, tidy, unlimited,
};

/// Who reads the advice, which differs in the settings within their reach.
#[derive(Clone, Copy)]
pub enum Audience<'a> {
    /// Someone who chose these options.
    CommandLine(&'a Options),
    /// Someone in an editor.
    Editor,
}

/// One labelled fact about a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Detail {
    /// A lower-case word or two.
    pub label: &'static str,
    /// One line.
    pub text: String,
}

/// `safe`, `unsafe` or `unknown`.
pub fn verdict_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Safe(_) => "safe",
        Verdict::Unsafe(_) => "unsafe",
        Verdict::Unknown(_) => "unknown",
    }
}

/// The result in one line: the verdict's name, a colon and the [`reason`].
pub fn headline(subject: &Subject, outcome: &Outcome) -> String {
    let name = verdict_name(&outcome.verdict);
    format!("{name}: {}", reason(subject, outcome))
}

/// What was proved, what broke, or what stood in the way.
pub fn reason(subject: &Subject, outcome: &Outcome) -> String {
    let finding = match &outcome.verdict {
        Verdict::Safe(_) => "every run stays in the safe set".to_owned(),
        Verdict::Unsafe(run) => violation(subject, run),
        Verdict::Unknown(obstacle) => blockage(subject, obstacle),
    };
    finding + &caveat(subject.model, outcome.checked)
}

/// The facts behind the [`headline`], most useful first.
pub fn details(subject: &Subject, outcome: &Outcome, audience: Audience) -> Vec<Detail> {
    let model = subject.model;
    let constraints: Vec<_> = model.constraints.iter().map(|&c| constraint(c)).collect();
    let mut facts = vec![("given", constraints.join(", and "))];
    let free = unlimited::unlimited_states(model);
    if !free.is_empty() {
        facts.push(("no limit on", unlimited::list(model, &free)));
    }
    match &outcome.verdict {
        Verdict::Safe(proof) => facts.push(("method", method(*proof).to_owned())),
        Verdict::Unsafe(run) => {
            let method = "a counterexample, confirmed in interval arithmetic";
            facts.push(("method", method.to_owned()));
            facts.extend(story(model, run));
        }
        Verdict::Unknown(obstacle) => {
            if outcome.paper.is_some() {
                facts.push(("method", method(Proof::Paper).to_owned()));
            }
            let near = obstacle.near.iter();
            facts.extend(near.map(|near| ("near", point(model, near, beside))));
            let until = obstacle.safe_until.filter(|&time| time > 0.0).map(tidy);
            let until = until.map(|time| format!("t = {} s", toward(time, 6, false)));
            facts.extend(until.map(|until| ("safe until", until)));
        }
    }
    let unstable = outcome.instability.iter();
    facts.extend(unstable.map(|found| ("unstable", instability(found))));
    facts.extend(cells(outcome, audience).map(|cells| ("cells", cells)));
    facts.extend(proved_part(model, outcome));
    if let Verdict::Unknown(obstacle) = &outcome.verdict {
        let ideas = advice(model, obstacle, outcome, audience).into_iter();
        facts.extend(ideas.map(|idea| ("try", idea)));
    }
    let details = facts.into_iter();
    details
        .map(|(label, text)| Detail { label, text })
        .collect()
}

fn safe_range(model: &ControlLoop, state: usize) -> saw_grammar::Range {
    model.states[state]
        .safe
        .expect("a bound names a state that has a range")
}

/// One limit of the safe set, as in "x <= 3".
pub fn bound(subject: &Subject, bound: Bound) -> String {
    let model = subject.model;
    let (state, relation, limit) = match bound {
        Bound::Low(state) => (state, ">=", safe_range(model, state).low),
        Bound::High(state) => (state, "<=", safe_range(model, state).high),
        Bound::Condition(index) => {
            let label = &subject.conditions[index].label;
            return match model.conditions[index].after {
                0 => label.clone(),
                after => format!("{label} after {}", seconds(after as f64 * period(model))),
            };
        }
    };
    let limit = rounded(constant_value(model, limit), 12);
    format!("{} {relation} {limit}", model.states[state].name)
}

fn violation(subject: &Subject, run: &Counterexample) -> String {
    let model = subject.model;
    let broken = bound(subject, run.bound);
    let when = match run.periods {
        0 => "at the start".to_owned(),
        _ => format!("at t = {} s", rounded(run.time, 6)),
    };
    let Some((state, limit)) = limited_state(model, run.bound) else {
        return format!("a run breaks {broken} {when}");
    };
    let value = beside(run.state[state], limit);
    let name = &model.states[state].name;
    format!("a run has {name} = {value} {when}, which breaks {broken}")
}

/// The state that a limit is on and the limit's value, if it is on a state alone.
fn limited_state(model: &ControlLoop, bound: Bound) -> Option<(usize, f64)> {
    let (state, limit) = match bound {
        Bound::Low(state) => (state, safe_range(model, state).low),
        Bound::High(state) => (state, safe_range(model, state).high),
        Bound::Condition(_) => {
            return quantities(model, Coverage::Limited)
                .iter()
                .find_map(|entry| {
                    let own = entry.limits.iter().flatten().find(|own| own.0 == bound)?;
                    match entry.quantity {
                        Quantity::State(state) => Some((state, own.1)),
                        _ => None,
                    }
                });
        }
    };
    Some((state, constant_value(model, limit)))
}

fn blockage(subject: &Subject, obstacle: &Obstacle) -> String {
    match obstacle.cause {
        Cause::MayCross(limit) => format!("could not prove that {} holds", bound(subject, limit)),
        Cause::Integration => {
            "the dynamics overflow, are too stiff to follow, or leave a function's domain".into()
        }
        Cause::Unsettled => {
            "the runs are safe as far as they were followed, but were not shown to settle".into()
        }
        Cause::Ungriddable(construct) => format!("no grid can be laid on a loop with {construct}"),
        Cause::Cancelled => "cancelled".into(),
        Cause::TimedOut => "the time limit ran out".into(),
        _ => "no proof was found".into(),
    }
}

fn method(proof: Proof) -> &'static str {
    match proof {
        Proof::Paper => "the paper's, which counts misses in separate blocks of periods",
        Proof::Grid => "a fixed point on a uniform grid",
        Proof::RefinedGrid => "a fixed point on a refined grid",
        Proof::Zonotopes => "sets around all runs (zonotopes), followed from period to period",
        Proof::Linear => "each limit's worst case, bounded on a linear model that covers every run",
        other => other.name(),
    }
}

fn cells(outcome: &Outcome, audience: Audience) -> Option<String> {
    let cells = outcome.cells.as_ref()?;
    // Where other methods had their say, the grid's count only puzzles, unless it was asked for.
    let is_aside = match (&outcome.verdict, audience) {
        _ if outcome.paper.is_some() => false,
        (Verdict::Safe(proof), _) => *proof != Proof::Grid,
        (Verdict::Unknown(_), Audience::CommandLine(options)) => options.refine,
        (Verdict::Unknown(_), Audience::Editor) | (Verdict::Unsafe(_), _) => true,
    };
    if is_aside && (outcome.region.is_none() || cells.safe == 0) {
        return None;
    }
    let mut text = format!("{} of {}", cells.safe, cells.total);
    if cells.per_state.len() > 1 {
        let sides: Vec<_> = cells.per_state.iter().map(u32::to_string).collect();
        text += &format!(" ({})", sides.join(" x "));
    }
    text += if is_aside {
        " proved safe on the uniform grid alone"
    } else {
        " proved safe"
    };
    if let Some(paper) = &outcome.paper {
        let (locally_safe, edges) = (paper.locally_safe, count(paper.edges, "edge"));
        text += &format!(", {locally_safe} locally safe, {edges}");
    }
    Some(text)
}

fn proved_part(model: &ControlLoop, outcome: &Outcome) -> Vec<(&'static str, String)> {
    let share = match (&outcome.verdict, outcome.proved_share) {
        (Verdict::Safe(_), _) => return Vec::new(),
        (_, share) if share > 0.0 => Some(percent(share)),
        (Verdict::Unknown(_), _) if outcome.proved_box.is_none() => Some("none".to_owned()),
        _ => None,
    };
    let share = share.map(|share| ("proved", format!("{share} of the initial set")));
    let proved_box = outcome.proved_box.iter();
    let proved_box = proved_box.map(|proved| format!("initial {}", block(model, proved)));
    let proved_box = proved_box.map(|statement| ("safe with", statement));
    share.into_iter().chain(proved_box).collect()
}

fn advice(
    model: &ControlLoop,
    obstacle: &Obstacle,
    outcome: &Outcome,
    audience: Audience,
) -> Vec<String> {
    let mut ideas = Vec::new();
    match (obstacle.cause, audience) {
        (Cause::Cancelled, _) => return vec!["verifying again".to_owned()],
        (Cause::Ungriddable(_), _) => return vec!["leaving out `--no-refine`".to_owned()],
        (Cause::TimedOut, Audience::CommandLine(_)) => {
            return vec!["a longer `--timeout`, or none".to_owned()];
        }
        (Cause::TimedOut, Audience::Editor) => {
            return vec!["a higher `saw.timeLimit` setting, or 0 for none".to_owned()];
        }
        (_, Audience::CommandLine(options)) if options.method == Method::Paper => {
            ideas.push("the default method, which refines and finds counterexamples".to_owned());
            ideas.push("a finer `--grid`".to_owned());
        }
        (_, Audience::CommandLine(options)) if !options.refine => {
            ideas.push("a finer `--grid`, or leaving out `--no-refine`".to_owned());
        }
        (_, Audience::CommandLine(options)) if obstacle.effort_spent => {
            let effort = number(options.effort * 10.0);
            ideas.push(format!("`--effort {effort}`: the allowed work ran out"));
        }
        (_, Audience::Editor) if obstacle.effort_spent => {
            ideas.push("a higher `saw.effort` setting: the allowed work ran out".to_owned());
        }
        _ => {}
    }
    if outcome.instability.is_some() {
        ideas.push("other gains, or a constraint that rules this pattern out".to_owned());
        return ideas;
    }
    let forbids_misses = |constraint: &MissConstraint| {
        use MissConstraint::{AtMost, AtMostInARow};
        matches!(
            constraint,
            AtMost { misses: 0, .. } | AtMostInARow { misses: 0 }
        )
    };
    let or_fewer = match model.constraints.iter().any(forbids_misses) {
        true => "",
        false => ", or fewer misses",
    };
    ideas.push(match obstacle.cause {
        Cause::Integration => {
            "ranges that keep clear of where the dynamics are undefined or huge".to_owned()
        }
        Cause::Unsettled => "`saw simulate` over many periods, to look for a slow drift".to_owned(),
        _ if outcome.proved_box.is_some() => format!("the initial set above{or_fewer}"),
        _ => format!("a smaller initial set or a wider safe set{or_fewer}"),
    });
    ideas
}
