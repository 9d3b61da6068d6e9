//! A run in words.

use saw_grammar::Uncertain;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Instability, constant_value};
use saw_verifier::{Counterexample, Signal};

use super::quantities::{beside, listed, point};
use super::{count, exact, number, period, stretches};

/// Lists longer than this are cut short; the replay and the JSON have all of them.
const LISTED: usize = 8;

/// Misses as `saw simulate --pattern` takes them.
pub fn pattern(missed: &[bool]) -> String {
    missed
        .iter()
        .map(|&is| if is { '1' } else { '0' })
        .collect()
}

/// Under which misses a loop is unstable, and how fast.
pub fn instability(found: &Instability) -> String {
    let (growth, round) = (beside(found.growth, 1.0), found.pattern.len());
    let every = match round {
        1 => "period".to_owned(),
        _ => count(round, "period"),
    };
    let when = match found.pattern.contains(&true) {
        true => format!("if {} repeats, where 1 is a miss", pattern(&found.pattern)),
        false => "even with no misses".to_owned(),
    };
    format!("{when}: a deviation grows {growth} times every {every}")
}

/// Where a counterexample starts, what happens to it and where it ends.
pub fn story(model: &ControlLoop, run: &Counterexample) -> Vec<(&'static str, String)> {
    let scenario = &run.scenario;
    let mut facts = vec![(
        "start",
        point(model, &scenario.start, |value, _| exact(value)),
    )];
    let memories = model.memories.iter().map(|memory| &memory.name);
    let inputs = model.inputs.iter().map(|input| &input.name);
    let named = |(name, &value): (&String, &f64)| format!("{name} = {}", exact(value));
    let starts = &run.controller;
    let controller: [(_, Vec<_>); 2] = [
        (
            "memory",
            memories.zip(&starts.memories).map(named).collect(),
        ),
        (
            "actuator",
            inputs.zip(&starts.actuator).map(named).collect(),
        ),
    ];
    let given = controller.into_iter().filter(|(_, all)| !all.is_empty());
    facts.extend(given.map(|(label, all)| (label, listed(all) + " at the start")));
    // An `[a, b]` in an expression has a made-up name, and is known by its range.
    let with = |uncertain: &Uncertain, value: String| {
        let ends = [uncertain.range.low, uncertain.range.high];
        let [low, high] = ends.map(|end| number(constant_value(model, end)));
        (
            "with",
            format!(
                "{} = {value} (its range is [{low}, {high}])",
                uncertain.name
            ),
        )
    };
    for (parameter, &value) in model.parameters.iter().zip(&scenario.parameters) {
        facts.push(with(parameter, exact(value)));
    }
    if run.periods == 0 {
        return facts;
    }
    for (disturbance, values) in model.disturbances.iter().zip(&scenario.disturbances) {
        let values = signal(values, period(model));
        facts.push(with(disturbance, values));
    }
    facts.push(("misses", missed_periods(&scenario.misses)));
    let end = point(model, &run.state, beside);
    facts.push(("end", format!("{end}, in period {}", run.periods - 1)));
    facts
}

fn missed_periods(misses: &[usize]) -> String {
    let mut parts = Vec::new();
    for (first, last) in stretches(misses) {
        if last > first + 1 {
            parts.push(format!("{first} to {last}"));
        } else {
            parts.extend((first..=last).map(|period| period.to_string()));
        }
    }
    let list = match &parts[..] {
        [] => return "none".to_owned(),
        [only] => only.clone(),
        [most @ .., last] if most.len() < LISTED => format!("{} and {last}", most.join(", ")),
        _ => format!(
            "{}, ... ({} in all)",
            parts[..LISTED].join(", "),
            misses.len()
        ),
    };
    let noun = if misses.len() == 1 {
        "period"
    } else {
        "periods"
    };
    format!("{noun} {list}, counted from 0")
}

fn signal(signal: &Signal, period: f64) -> String {
    let mut text = exact(signal.first);
    let shown = LISTED / 2;
    for &(when, value) in signal.changes.iter().take(shown) {
        text += &format!(", {} from {} s", exact(value), number(when * period));
    }
    match signal.changes.len() {
        0 => text + " throughout",
        changes if changes <= shown => text,
        changes => format!("{text}, ... ({changes} changes in all)"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missed_periods_read_as_a_sentence() {
        let words = |misses: &[usize]| missed_periods(misses).replace(", counted from 0", "");
        assert_eq!(words(&[]), "none");
        assert_eq!(words(&[4]), "period 4");
        assert_eq!(words(&[0, 1, 5, 6, 7]), "periods 0, 1 and 5 to 7");
        let many: Vec<_> = (0..50).map(|index| 2 * index).collect();
        let cut = "periods 0, 2, 4, 6, 8, 10, 12, 14, ... (50 in all)";
        assert_eq!(words(&many), cut);
    }
}
