//! The allowed patterns as a deterministic automaton of bounded size.

use rustc_hash::FxHashMap;
use saw_grammar::MissConstraint;

use super::limit::Limit;
use super::rule::Rule;

/// The successor of a state that refuses a miss.
const REFUSED: u32 = u32::MAX;
/// A product is explored this many times past the allowed size, since merging may shrink it.
const OVERSHOOT: u64 = 3;
/// Each round of merging looks one period further ahead.
const MERGE_ROUNDS: usize = 64;

/// Accepts every allowed pattern, and no other if [`Automaton::is_exact`]. State 0 is the start,
/// where all past periods met. Every state has a successor for a meet, and meets lead back to 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    /// For each state, the next on a meet and on a miss.
    successors: Vec<[u32; 2]>,
    exact: bool,
}

impl Automaton {
    /// The exact automaton if it has at most `max_states`, or else one that accepts more.
    ///
    /// Each limit is followed by a rule that allows at least as much, or by none, so the product
    /// of the rules allows at least the conjunction of the limits.
    pub(crate) fn new(constraints: &[MissConstraint], max_states: usize) -> Automaton {
        Automaton::build(constraints, max_states, true)
    }

    /// As [`Automaton::new`], but quicker to build and to use: it spends no states on tightening a bucket.
    pub(crate) fn lean(constraints: &[MissConstraint], max_states: usize) -> Automaton {
        Automaton::build(constraints, max_states, false)
    }

    fn build(constraints: &[MissConstraint], max_states: usize, tight: bool) -> Automaton {
        let max_states = (max_states as u64).clamp(1, 1 << 24);
        let limits = Limit::all(constraints);
        let mut rules: Vec<(Limit, Rule)> = Vec::new();
        let mut exact = true;
        for &limit in &limits {
            let rule = Rule::exact(limit);
            exact &= rule.is_some();
            let rule = rule.or_else(|| Rule::bucket(limit, max_states));
            rules.extend(rule.map(|rule| (limit, rule)));
        }
        loop {
            let factors: Vec<Rule> = rules.iter().map(|&(_, rule)| rule).collect();
            if let Some(fitting) = product(&factors, max_states) {
                let successors = if tight {
                    tighten(fitting, &rules, max_states)
                } else {
                    fitting
                };
                return Automaton { successors, exact };
            }
            // With many rules, a product after each loosening would take seconds.
            exact = false;
            for _ in 0..=rules.len() * rules.len() / 32 {
                loosen_largest(&mut rules, max_states);
            }
        }
    }

    /// The number of states.
    pub(crate) fn len(&self) -> usize {
        self.successors.len()
    }

    /// The state after one more period, unless that is a miss which is not allowed.
    #[inline]
    pub(crate) fn next(&self, state: usize, missed: bool) -> Option<usize> {
        let next = self.successors[state][usize::from(missed)];
        (next != REFUSED).then_some(next as usize)
    }

    /// Whether it accepts only allowed patterns.
    pub(crate) fn is_exact(&self) -> bool {
        self.exact
    }
}

/// Choosing the largest rule keeps the short constraints exact. One that cannot shrink is dropped.
fn loosen_largest(rules: &mut Vec<(Limit, Rule)>, max_states: u64) {
    let Some(largest) = (0..rules.len()).max_by_key(|&index| rules[index].1.size()) else {
        return;
    };
    let (limit, rule) = rules.swap_remove(largest);
    let smaller = match rule {
        Rule::Bucket { .. } => rule.size() * 2 / 3,
        _ => rule.size() - 1,
    };
    rules.extend(Rule::bucket(limit, smaller.min(max_states)).map(|rule| (limit, rule)));
}

/// Spends spare states on the buckets. A bucket lets a miss follow a full burst too soon, so add
/// the same number of misses in the longest shorter window that fits, which the limit implies.
fn tighten(mut best: Vec<[u32; 2]>, rules: &[(Limit, Rule)], max_states: u64) -> Vec<[u32; 2]> {
    let mut factors: Vec<Rule> = rules.iter().map(|&(_, rule)| rule).collect();
    for &(limit, rule) in rules {
        let Rule::Bucket { misses, fill, leak } = rule else {
            continue;
        };
        // The bucket alone keeps `misses` in `fits`.
        let (mut fits, mut too_long) = (misses + fill.div_ceil(leak), limit.as_window().1 + 1);
        let mut added = None;
        while fits + 1 < too_long {
            let window = fits.midpoint(too_long);
            let extra = Rule::exact(Limit::Window { misses, window })
                .filter(|extra| extra.size() <= OVERSHOOT * max_states);
            match extra.and_then(|extra| product(&[&factors[..], &[extra]].concat(), max_states)) {
                Some(tighter) => (best, fits, added) = (tighter, window, extra),
                None => too_long = window,
            }
        }
        factors.extend(added);
    }
    best
}

/// The reachable part of the product of `rules`, if it fits.
fn product(rules: &[Rule], max_states: u64) -> Option<Vec<[u32; 2]>> {
    let minimal = rules.len() <= 1;
    if let [rule] = rules
        && !matches!(rule, Rule::Cluster { .. })
        && rule.size() > max_states
    {
        return None;
    }
    let explored = max_states * if minimal { 1 } else { OVERSHOOT };
    let mut states = Vec::new();
    rules.iter().for_each(|rule| rule.start(&mut states));
    let width = states.len();
    let mut numbers = FxHashMap::from_iter([(states.clone(), 0)]);
    let mut successors = Vec::new();
    let mut state = vec![0; width];
    while successors.len() < numbers.len() {
        let from = successors.len() * width;
        successors.push([false, true].map(|missed| {
            state.copy_from_slice(&states[from..from + width]);
            if !step(rules, &mut state, missed) {
                return REFUSED;
            }
            numbers.get(&state).copied().unwrap_or_else(|| {
                let number = numbers.len() as u32;
                numbers.insert(state.clone(), number);
                states.extend_from_slice(&state);
                number
            })
        }));
        if numbers.len() as u64 > explored {
            return None;
        }
    }
    if !minimal {
        merge_twins(&mut successors);
    }
    (successors.len() as u64 <= max_states).then_some(successors)
}

fn step(rules: &[Rule], mut state: &mut [u64], missed: bool) -> bool {
    rules.iter().all(|rule| {
        let own;
        (own, state) = std::mem::take(&mut state).split_at_mut(rule.width());
        rule.step(own, missed)
    })
}

/// Merges states with the same successors, which never changes the language. A window forgets all
/// but its last periods, so repeating this ends in the minimal automaton.
fn merge_twins(successors: &mut Vec<[u32; 2]>) {
    for _ in 0..MERGE_ROUNDS {
        let mut numbers = FxHashMap::default();
        let mut merged = Vec::new();
        let mut renamed = Vec::with_capacity(successors.len());
        for &row in successors.iter() {
            renamed.push(*numbers.entry(row).or_insert_with(|| {
                merged.push(row);
                merged.len() as u32 - 1
            }));
        }
        if merged.len() == successors.len() {
            return;
        }
        let rename = |state: u32| *renamed.get(state as usize).unwrap_or(&REFUSED);
        *successors = merged.into_iter().map(|row| row.map(rename)).collect();
    }
}
