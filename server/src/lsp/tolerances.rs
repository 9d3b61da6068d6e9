//! The table of tolerated misses, completed with what the verdict has shown.

use saw_grammar::MissConstraint;
use saw_verifier::internal::implies;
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

/// Fills in the cells that the verdict under `constraints` decides. It may have had more effort than
/// the table, which would otherwise show as open what the line above it has settled.
pub fn complete(rows: &mut [Tolerance], constraints: &[MissConstraint], verdict: &Verdict) {
    for row in rows {
        let window = row.window;
        let cell = |misses| MissConstraint::AtMost { misses, window };
        match verdict {
            Verdict::Safe(_) => {
                let most = (0..=window).rfind(|&misses| implies(cell(misses), constraints));
                row.most_safe = row.most_safe.max(most);
            }
            Verdict::Unsafe(_) => {
                let is_broken =
                    |&misses: &u32| constraints.iter().any(|&own| implies(own, &[cell(misses)]));
                let fewest = (0..=window).find(is_broken);
                row.fewest_unsafe = row.fewest_unsafe.into_iter().chain(fewest).min();
            }
            Verdict::Unknown(_) => {}
        }
    }
}
