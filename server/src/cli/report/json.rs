//! Results as JSON, as docs/check.schema.json describes it.

use std::path::PathBuf;

use saw_verifier::{Bound, Cause, Counterexample, Obstacle, Outcome, Proof, Verdict};
use serde_json::{Value, json};

use super::{Answer, Report};
use crate::cli::problem::FileProblem;
use crate::escape;
use crate::wording::{self, Subject, checked_name};

/// It changes only if a key is removed or changes its meaning.
pub const VERSION: u32 = 1;

/// The document, with a line for each file.
pub fn document(reports: &[Report], ignored: &[PathBuf]) -> String {
    let files: Vec<_> = reports.iter().map(file).collect();
    let files = files.join(",\n");
    let ignored: Value = ignored.iter().map(|path| path.to_string_lossy()).collect();
    escape::json(&format!(
        "{{\"version\":{VERSION},\"files\":[\n{files}\n],\"ignored\":{ignored}}}\n"
    ))
}

/// Seconds, to the microsecond.
pub fn microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

fn file(report: &Report) -> String {
    let mut entry = json!({
        "path": report.file.source.path.to_string_lossy(),
        "verdict": report.answer.as_ref().map_or("error", Answer::name),
    });
    if let (Some(answer), Some(subject)) = (&report.answer, report.file.subject()) {
        add_answer(&mut entry, &subject, answer);
    }
    let problems = report.file.problems.iter();
    entry["diagnostics"] = problems.map(|p| diagnostic(report, p)).collect();
    entry["seconds"] = microseconds(report.seconds).into();
    drop_nulls(&mut entry);
    entry.to_string()
}

fn add_answer(entry: &mut Value, subject: &Subject, answer: &Answer) {
    let outcome = &answer.outcome;
    let labelled = |label| {
        let details = answer.details.iter();
        details.filter_map(move |detail| (detail.label == label).then_some(detail.text.as_str()))
    };
    entry["checked"] = checked_name(outcome.checked).into();
    entry["horizon"] = wording::horizon(subject.model).into();
    entry["method"] = method(outcome).into();
    entry["message"] = format!("{}: {}", answer.name(), answer.reason).into();
    let states = subject.model.states.iter();
    entry["states"] = states.map(|state| state.name.as_str()).collect();
    let unlimited = wording::unlimited_states(subject.model).into_iter();
    let unlimited = unlimited.map(|state| subject.model.states[state].name.as_str().into());
    entry["unlimited"] = if_any(unlimited.collect()).into();
    match &outcome.verdict {
        Verdict::Safe(_) => {}
        Verdict::Unsafe(run) => {
            entry["counterexample"] = counterexample(subject, run);
            entry["counterexample"]["replay"] = labelled("replay").next().into();
        }
        Verdict::Unknown(blocked) => {
            entry["reason"] = answer.reason.as_str().into();
            entry["obstacle"] = obstacle(subject, blocked);
            entry["obstacle"]["advice"] = labelled("try").collect();
        }
    }
    if let Some(found) = &outcome.instability {
        let (pattern, growth) = (wording::pattern(&found.pattern), found.growth);
        entry["instability"] = json!({ "pattern": pattern, "growth": growth.min(f64::MAX) });
    }
    entry["proved_share"] = outcome.proved_share.into();
    entry["proved_box"] = json!(outcome.proved_box);
    if let Some(cells) = &outcome.cells {
        entry["cells"] = json!({ "total": cells.total, "safe": cells.safe });
        entry["grid"] = json!(cells.per_state);
    }
    if let Some(paper) = &outcome.paper {
        entry["paper"] = json!({
            "edges": paper.edges,
            "locally_safe": paper.locally_safe,
            "end_region": paper.paths.map(|paths| paths.end_region),
            "k_step_edges": paper.paths.map(|paths| paths.k_step_edges),
        });
    }
    if answer.lists_region {
        entry["region"] = json!(outcome.region);
    }
}

fn method(outcome: &Outcome) -> Option<&'static str> {
    match &outcome.verdict {
        Verdict::Safe(proof) => Some(proof.name()),
        Verdict::Unsafe(_) => Some("counterexample"),
        Verdict::Unknown(_) => outcome.paper.as_ref().map(|_| Proof::Paper.name()),
    }
}

fn counterexample(subject: &Subject, run: &Counterexample) -> Value {
    let (model, scenario) = (subject.model, &run.scenario);
    let parameters = model.parameters.iter().zip(&scenario.parameters);
    let parameters = parameters.map(|(p, value)| json!({ "name": p.name, "value": value }));
    let disturbances = model.disturbances.iter().zip(&scenario.disturbances);
    let disturbances = disturbances.map(|(disturbance, signal)| {
        json!({ "name": disturbance.name, "first": signal.first, "changes": signal.changes })
    });
    let memories = model.memories.iter().map(|memory| &memory.name);
    let inputs = model.inputs.iter().map(|input| &input.name);
    json!({
        "start": scenario.start,
        "memories": if_any(named_starts(memories, &run.controller.memories)),
        "actuator": if_any(named_starts(inputs, &run.controller.actuator))
            .filter(|_| model.inputs.iter().any(|input| input.initial.is_some())),
        "misses": scenario.misses,
        "time": run.time,
        "state": run.state,
        "periods": run.periods,
        "breaks": wording::bound(subject, run.bound),
        "parameters": if_any(parameters.collect()),
        "disturbances": if_any(disturbances.collect()),
    })
}

/// A list of starts is empty if all are zero.
fn named_starts<'a>(names: impl Iterator<Item = &'a String>, starts: &[f64]) -> Vec<Value> {
    let values = starts.iter().chain(std::iter::repeat(&0.0));
    let pairs = names.zip(values);
    pairs
        .map(|(name, value)| json!({ "name": name, "value": value }))
        .collect()
}

fn if_any(values: Vec<Value>) -> Option<Vec<Value>> {
    Some(values).filter(|values| !values.is_empty())
}

fn obstacle(subject: &Subject, obstacle: &Obstacle) -> Value {
    let (cause, bound): (_, Option<Bound>) = match obstacle.cause {
        Cause::MayCross(bound) => ("may-cross", Some(bound)),
        Cause::Integration => ("integration", None),
        Cause::Unsettled => ("unsettled", None),
        Cause::TimedOut => ("timeout", None),
        _ => ("other", None),
    };
    let near = obstacle.near.as_ref();
    json!({
        "cause": cause,
        "bound": bound.map(|bound| wording::bound(subject, bound)),
        "near": near.filter(|near| near.iter().all(|value| value.is_finite())),
        "safe_until": obstacle.safe_until.filter(|time| time.is_finite()),
        "effort_spent": obstacle.effort_spent,
    })
}

fn diagnostic(report: &Report, problem: &FileProblem) -> Value {
    let [start, end] = report.range(problem.span);
    json!({
        "severity": problem.severity_name(),
        "code": problem.code,
        "message": problem.message,
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "hint": problem.hint,
    })
}

/// A result has only the keys that apply.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(keys) => {
            keys.retain(|_, value| !value.is_null());
            keys.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
