//! The table of tolerated misses, completed with what the verdict has shown.

use saw_grammar::MissConstraint;
use saw_verifier::{Tolerance, Verdict};

/// At most so many misses in any window of so many periods.
pub type Allowance = (u32, u32);

/// A constraint as a cell of the table, if it has such a form.
pub fn allowance(constraint: MissConstraint) -> Option<Allowance> {
    match constraint {
        MissConstraint::AtMost { misses, window } => Some((misses, window)),
        MissConstraint::AtMostInARow { misses } => Some((misses, misses.checked_add(1)?)),
        MissConstraint::MeetsInARow { .. } => None,
    }
}

/// Whether every pattern that keeps the first keeps the second. The most misses that the first lets
/// into a stretch come from missing at the start of each of its windows.
fn implies((misses, window): Allowance, (allowed, stretch): Allowance) -> bool {
    let whole = u64::from(stretch / window) * u64::from(misses);
    whole + u64::from(misses.min(stretch % window)) <= u64::from(allowed)
}

/// Fills in the cells that the verdict under `constraints` decides. It may have had more effort than
/// the table, which would otherwise show as open what the line above it has settled.
pub fn complete(rows: &mut [Tolerance], constraints: &[MissConstraint], verdict: &Verdict) {
    let own = || constraints.iter().map(|&constraint| allowance(constraint));
    for row in rows {
        let mut cells = (0..=row.window).map(|misses| (misses, row.window));
        match verdict {
            Verdict::Safe(_) => {
                let kept = |&cell: &_| own().all(|own| own.is_some_and(|own| implies(cell, own)));
                let most = cells.rfind(kept).map(|(misses, _)| misses);
                row.most_safe = row.most_safe.max(most);
            }
            Verdict::Unsafe(_) => {
                let broken = |&cell: &_| own().flatten().any(|own| implies(own, cell));
                let fewest = cells.find(broken).map(|(misses, _)| misses);
                row.fewest_unsafe = row.fewest_unsafe.into_iter().chain(fewest).min();
            }
            Verdict::Unknown(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implication_agrees_with_all_patterns_of_twelve_periods() {
        let keeps = |pattern: u32, (misses, window): Allowance| {
            (0..12).all(|start| (pattern >> start & ((1 << window) - 1)).count_ones() <= misses)
        };
        let all = || (1..=5).flat_map(|window| (0..=window).map(move |misses| (misses, window)));
        for first in all() {
            let kept: Vec<u32> = (0..1 << 12).filter(|&p| keeps(p, first)).collect();
            for second in all() {
                let always = kept.iter().all(|&pattern| keeps(pattern, second));
                assert_eq!(implies(first, second), always, "{first:?} {second:?}");
            }
        }
    }
}
