//! Miss constraints in a normal form, and which imply which.

use saw_grammar::MissConstraint;

/// A constraint that forbids at least one pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    /// At most `misses` in any `window` periods, with `misses < window`.
    Window { misses: u64, window: u64 },
    /// Misses with fewer than `gap` meets between them form a cluster, and no cluster covers more
    /// than `span` periods.
    Cluster { span: u64, gap: u64 },
}

/// Whether every pattern that keeps `stronger` also keeps all of `weaker`. It is never wrongly true,
/// and exact between windows.
pub fn implies(stronger: MissConstraint, weaker: &[MissConstraint]) -> bool {
    let stronger = Limit::new(stronger);
    let mut weaker = weaker
        .iter()
        .filter_map(|&constraint| Limit::new(constraint));
    weaker.all(|weaker| stronger.is_some_and(|stronger| stronger.implies(weaker)))
}

/// The most misses in `length` periods under `misses` in `window`. Cutting the length into whole
/// windows and a rest gives the bound, and the greedy pattern attains it.
fn most_misses(misses: u64, window: u64, length: u64) -> u64 {
    length / window * misses + misses.min(length % window)
}

impl Limit {
    /// The limits that say the same as `constraints`, without those that another one implies.
    pub(super) fn all(constraints: &[MissConstraint]) -> Vec<Limit> {
        let mut kept: Vec<Limit> = Vec::new();
        for limit in constraints.iter().filter_map(|&c| Limit::new(c)) {
            if !kept.iter().any(|other| other.implies(limit)) {
                kept.retain(|&other| !limit.implies(other));
                kept.push(limit);
            }
        }
        kept
    }

    fn new(constraint: MissConstraint) -> Option<Limit> {
        let (misses, window) = match constraint {
            MissConstraint::AtMost { misses, window } => (misses.into(), window.into()),
            MissConstraint::AtMostInARow { misses } => (misses.into(), u64::from(misses) + 1),
            MissConstraint::MeetsInARow { meets: 0, .. } => return None,
            MissConstraint::MeetsInARow { meets, window } => {
                // The longest stretch without `gap` meets in a row is a cluster with `gap - 1`
                // meets on each side, and it must be shorter than the window.
                let gap = u64::from(meets);
                let span = (u64::from(window) + 1).saturating_sub(2 * gap);
                if span > 1 && gap > 1 {
                    return Some(Limit::Cluster { span, gap });
                }
                (span, span + gap)
            }
        };
        (misses < window).then_some(Limit::Window { misses, window })
    }

    /// The `(misses, window)` that this implies, with the same longest burst and long-run rate.
    /// Any `span + gap` periods hold either a whole gap, or at most one cluster or part of one.
    pub(super) fn as_window(self) -> (u64, u64) {
        match self {
            Limit::Window { misses, window } => (misses, window),
            Limit::Cluster { span, gap } => (span, span + gap),
        }
    }

    /// Never wrongly true.
    fn implies(self, weaker: Limit) -> bool {
        let (own_misses, own_window) = self.as_window();
        let most = |length| most_misses(own_misses, own_window, length);
        match (self, weaker) {
            (_, Limit::Window { misses, window }) => most(window) <= misses,
            (Limit::Cluster { span: s, gap: g }, Limit::Cluster { span, gap }) => {
                s <= span && g >= gap
            }
            (Limit::Window { .. }, Limit::Cluster { span, gap }) => {
                // The misses cut a window into so few runs of meets that one is long enough.
                let window = span + 2 * gap - 1;
                (window - most(window)).div_ceil(most(window) + 1) >= gap
            }
        }
    }
}
