//! From the options of `saw simulate` to the run that they fix.

use std::ops::RangeInclusive;

use saw_grammar::internal::ControlLoop;
use saw_grammar::{Range, Uncertain};
use saw_verifier::internal::{ControllerStart, constant_value};
use saw_verifier::{Scenario, Signal, allows, greedy_pattern};

use crate::wording::{count, exact, listed, rounded};

#[derive(clap::Args)]
#[group(id = "scenario")]
pub struct ScenarioArgs {
    /// A number per state, or NAME=NUMBER for some; the rest start mid-range
    #[arg(
        long,
        value_name = "VALUES",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    start: Vec<String>,

    /// Where the memories start, in the same way; mid-range by default, or else at 0
    #[arg(long, value_name = "VALUES", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    memories: Vec<String>,

    /// What the actuator holds at the start for each input, likewise
    #[arg(long, value_name = "VALUES", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    actuator: Vec<String>,

    /// The periods that miss, counted from 0, such as 0,3,7-9
    #[arg(long, value_name = "PERIODS", value_delimiter = ',', value_parser = stretch)]
    miss_at: Vec<RangeInclusive<usize>>,

    /// A pattern to repeat, with 1 for a miss and 0 for a met deadline
    #[arg(long, value_name = "BITS", conflicts_with = "miss_at", value_parser = bits)]
    pattern: Option<String>,

    /// Miss whenever the constraints allow it
    #[arg(long, conflicts_with_all = ["miss_at", "pattern"])]
    greedy: bool,

    /// A number per parameter, or NAME=NUMBER for some; the rest are mid-range
    #[arg(
        long,
        value_name = "VALUES",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    parameters: Vec<String>,

    /// `[NAME=]FIRST[,WHEN:VALUE]...`, with WHEN in periods; repeat it for each disturbance
    #[arg(long, value_name = "SIGNAL", allow_hyphen_values = true)]
    disturbance: Vec<String>,
}

/// A name in the model, and the values that the model allows it.
type Slot<'a> = (&'a str, [f64; 2]);

impl ScenarioArgs {
    /// Enough periods to take in every listed miss.
    pub fn periods_named(&self) -> usize {
        let ends = self
            .miss_at
            .iter()
            .map(|misses| misses.end().saturating_add(1));
        ends.max().unwrap_or(0)
    }

    pub fn controller(&self, model: &ControlLoop) -> Result<ControllerStart, String> {
        let [memories, inputs] = controller_slots(model);
        let starts = |option: &str, items, slots, noun| {
            assign(items, slots, noun, number, |middle| middle)
                .map_err(|why| format!("`--{option}`: {why}"))
        };
        Ok(ControllerStart {
            memories: starts("memories", &self.memories, &memories, "memory")?,
            actuator: starts("actuator", &self.actuator, &inputs, "input")?,
        })
    }

    pub fn resolve(&self, model: &ControlLoop, periods: usize) -> Result<Scenario, String> {
        let [states, parameters, disturbances] = slots(model);
        let constant = |first| Signal {
            first,
            changes: Vec::new(),
        };
        let in_option = |option| move |why| format!("`--{option}`: {why}");
        Ok(Scenario {
            start: assign(&self.start, &states, "state", number, |middle| middle)
                .map_err(in_option("start"))?,
            misses: self.misses(model, periods),
            parameters: assign(&self.parameters, &parameters, "parameter", number, |m| m)
                .map_err(in_option("parameters"))?,
            disturbances: assign(
                &self.disturbance,
                &disturbances,
                "disturbance",
                signal,
                constant,
            )
            .map_err(in_option("disturbance"))?,
        })
    }

    fn misses(&self, model: &ControlLoop, periods: usize) -> Vec<usize> {
        let mut missed = match &self.pattern {
            Some(bits) => bits
                .chars()
                .cycle()
                .take(periods)
                .map(|bit| bit == '1')
                .collect(),
            None if self.greedy => greedy_pattern(&model.constraints, periods),
            None => vec![false; periods],
        };
        // The last row shows the inputs of the period that begins there.
        missed.push(false);
        for listed in &self.miss_at {
            let within = listed.clone().take_while(|&period| period <= periods);
            within.for_each(|period| missed[period] = true);
        }
        (0..=periods).filter(|&period| missed[period]).collect()
    }
}

/// Where a scenario goes beyond what the model allows, so that it says nothing about the verdict.
pub fn liberties(
    model: &ControlLoop,
    scenario: &Scenario,
    controller: &ControllerStart,
) -> Vec<String> {
    let [states, parameters, disturbances] = slots(model);
    let fixed = scenario.start.iter().chain(&scenario.parameters).copied();
    let fixed = states.iter().chain(&parameters).zip(fixed);
    let [memories, inputs] = controller_slots(model);
    let fixed = fixed.chain(memories.iter().zip(controller.memories.iter().copied()));
    let fixed = fixed.chain(inputs.iter().zip(controller.actuator.iter().copied()));
    let signals = disturbances.iter().zip(&scenario.disturbances);
    let changing = signals.flat_map(|(slot, signal)| {
        let later = signal.changes.iter().map(|&(_, value)| value);
        let mut values = [signal.first].into_iter().chain(later);
        values
            .find(|&value| is_outside(slot, value))
            .map(|value| (slot, value))
    });
    let outside = fixed.filter(|&(slot, value)| is_outside(slot, value));
    let outside = outside.chain(changing).map(|(&(name, range), value)| {
        let (value, [low, high]) = (exact(value), range.map(|end| rounded(end, 12)));
        format!("{name} = {value} is outside [{low}, {high}], where the model puts it")
    });
    let mut liberties: Vec<_> = outside.collect();
    if !allows(&model.constraints, &scenario.misses) {
        liberties.push("the model's constraints do not allow these misses".to_owned());
    }
    liberties
}

fn is_outside(&(_, [low, high]): &Slot, value: f64) -> bool {
    // An end such as pi / 4 is known only to within rounding.
    let slack = 4.0 * f64::EPSILON * value.abs();
    value + slack < low || value - slack > high
}

/// The states with their initial ranges, the parameters and the disturbances.
fn slots<'a>(model: &'a ControlLoop) -> [Vec<Slot<'a>>; 3] {
    let ends = |range: Range| [range.low, range.high].map(|end| constant_value(model, end));
    let uncertain = |all: &'a [Uncertain]| all.iter().map(|u| (&*u.name, ends(u.range))).collect();
    let states = model.states.iter().map(|s| (&*s.name, ends(s.initial)));
    [
        states.collect(),
        uncertain(&model.parameters),
        uncertain(&model.disturbances),
    ]
}

/// The memories and the actuator, with the ranges in which they start.
fn controller_slots(model: &ControlLoop) -> [Vec<Slot<'_>>; 2] {
    let ends = |range: Option<Range>| match range {
        Some(range) => [range.low, range.high].map(|end| constant_value(model, end)),
        None => [0.0; 2],
    };
    let memories = model.memories.iter().map(|m| (&*m.name, ends(m.initial)));
    let inputs = model.inputs.iter().map(|u| (&*u.name, ends(u.initial)));
    [memories.collect(), inputs.collect()]
}

/// A value for each slot, from items that are either all named or one per slot. A vector's name
/// stands for each of its elements.
fn assign<T>(
    items: &[String],
    slots: &[Slot],
    noun: &str,
    parse: fn(&str) -> Result<T, String>,
    from_middle: fn(f64) -> T,
) -> Result<Vec<T>, String> {
    let names: Vec<_> = slots.iter().map(|&(name, _)| name).collect();
    let has = match names[..] {
        [] => format!("the model has no {noun}"),
        _ => format!(
            "the model has {}: {}",
            count(names.len(), noun),
            listed(names.iter().map(|&name| name.to_owned()).collect())
        ),
    };
    let named: Vec<_> = items.iter().filter_map(|i| i.rsplit_once('=')).collect();
    if named.is_empty() && items.len() == slots.len() {
        return items.iter().map(|item| parse(item)).collect();
    } else if named.is_empty() && !items.is_empty() {
        return Err(format!("{} given, but {has}", count(items.len(), "value")));
    } else if named.len() < items.len() {
        return Err("name either every value or none".to_owned());
    }
    let mut values: Vec<_> = slots.iter().map(|_| None).collect();
    for (name, text) in named {
        let is_meant =
            |known: &str| [known.split('[').next(), Some(known)].contains(&Some(name.trim()));
        let mut meant = values
            .iter_mut()
            .zip(&names)
            .filter(|(_, known)| is_meant(known))
            .peekable();
        meant
            .peek()
            .ok_or_else(|| format!("`{name}` is unknown; {has}"))?;
        for (value, known) in meant {
            if value.replace(parse(text)?).is_some() {
                return Err(format!("`{known}` is given twice"));
            }
        }
    }
    let filled = values
        .into_iter()
        .zip(slots)
        .map(|(value, (_, [low, high]))| {
            value.unwrap_or_else(|| from_middle(low / 2.0 + high / 2.0))
        });
    Ok(filled.collect())
}

fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|v: &f64| v.is_finite());
    value.ok_or_else(|| format!("`{text}` is not a number"))
}

fn signal(text: &str) -> Result<Signal, String> {
    let mut parts = text.split(',');
    let first = number(parts.next().unwrap_or_default())?;
    let mut changes: Vec<(f64, f64)> = Vec::new();
    for part in parts {
        let pair = part.split_once(':');
        let (when, value) = pair.ok_or_else(|| format!("expected WHEN:VALUE, not `{part}`"))?;
        let (when, earliest) = (number(when)?, changes.last().map_or(0.0, |last| last.0));
        if when < earliest {
            return Err(format!("times must rise from 0, and `{part}` goes back"));
        }
        changes.push((when, number(value)?));
    }
    Ok(Signal { first, changes })
}

fn stretch(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a period such as 3, or a rising range such as 7-9"),
    }
}

fn bits(text: &str) -> Result<String, &'static str> {
    match !text.is_empty() && text.chars().all(|bit| matches!(bit, '0' | '1')) {
        true => Ok(text.to_owned()),
        false => Err("expected zeros and ones, such as 11000"),
    }
}
