//! One factor of an automaton: a limit followed exactly, or a cheaper one that allows more.

use super::limit::Limit;

/// The most numbers that an exact rule may keep as its state.
const WIDEST: u64 = 32;

/// A machine that reads meets and misses. Its state is a few numbers, in a form that makes equal
/// futures equal states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    /// A window with few misses: how soon each of the next `misses` misses can come.
    FewMisses { misses: u64, window: u64 },
    /// A window with few meets: how late each of the next `meets` meets can come.
    FewMeets { meets: u64, window: u64 },
    /// Clusters: the periods left in which this one may still miss, and the meets that would end
    /// it. Between clusters these are `span` and 0.
    Cluster { span: u64, gap: u64 },
    /// A leaky bucket: a miss adds `fill` to a level that may not pass `misses * fill`, and a meet
    /// takes `leak` off it, down to 0.
    Bucket { misses: u64, fill: u64, leak: u64 },
}

impl Rule {
    /// The rule that allows just what `limit` does, unless its states are hopelessly many.
    pub(super) fn exact(limit: Limit) -> Option<Rule> {
        match limit {
            Limit::Window { misses, window } => {
                let meets = window - misses;
                let rule = if misses <= meets {
                    Rule::FewMisses { misses, window }
                } else {
                    Rule::FewMeets { meets, window }
                };
                (misses.min(meets) <= WIDEST).then_some(rule)
            }
            Limit::Cluster { span, gap } => Some(Rule::Cluster { span, gap }),
        }
    }

    /// The tightest bucket of at most `max_states` that allows all that `limit` does.
    ///
    /// The level is the largest `fill * misses - leak * meets` over the suffixes of the pattern.
    /// Under `m` in `K`, cut a suffix into whole windows and a rest. With
    /// `leak * (K - m) >= fill * m` a whole window adds nothing, and the rest adds at most
    /// `fill * m`. So no allowed pattern overflows. A burst of `m + 1` does, and with equality so
    /// does any long-run rate above `m / K`.
    pub(super) fn bucket(limit: Limit, max_states: u64) -> Option<Rule> {
        let (misses, window) = limit.as_window();
        let meets = window - misses;
        let fills = 1..=meets.min(max_states.checked_sub(1)?.checked_div(misses)?);
        let rates = fills.map(|fill| (fill, (fill * misses).div_ceil(meets)));
        let (fill, leak) = rates.min_by(|a, b| (a.1 * b.0).cmp(&(b.1 * a.0)))?;
        Some(Rule::Bucket { misses, fill, leak })
    }

    /// How many states it has, saturating. For clusters this is an upper bound.
    pub(super) fn size(self) -> u64 {
        match self {
            Rule::FewMisses {
                misses: few,
                window,
            }
            | Rule::FewMeets { meets: few, window } => (0..few)
                .try_fold(1u64, |ways, i| {
                    Some(ways.checked_mul(window - i)? / (i + 1))
                })
                .unwrap_or(u64::MAX),
            Rule::Cluster { span, gap } => span.saturating_mul(gap).saturating_add(1),
            Rule::Bucket { misses, fill, .. } => misses * fill + 1,
        }
    }

    /// How many numbers make up its state.
    pub(super) fn width(self) -> usize {
        match self {
            Rule::FewMisses { misses: few, .. } | Rule::FewMeets { meets: few, .. } => few as usize,
            Rule::Cluster { .. } => 2,
            Rule::Bucket { .. } => 1,
        }
    }

    /// Appends the state after nothing but meets.
    pub(super) fn start(self, state: &mut Vec<u64>) {
        match self {
            Rule::FewMisses { misses, .. } => state.extend(0..misses),
            Rule::FewMeets { meets, window } => state.extend(window - meets..window),
            Rule::Cluster { span, .. } => state.extend([span, 0]),
            Rule::Bucket { .. } => state.push(0),
        }
    }

    /// Reads one period. Returns false, with `state` spoilt, if it refuses the miss.
    pub(super) fn step(self, state: &mut [u64], missed: bool) -> bool {
        match (self, missed) {
            (Rule::FewMisses { .. }, true) if state.first() != Some(&0) => return false,
            (Rule::FewMeets { .. }, true) if state[0] == 0 => return false,
            (Rule::FewMisses { window, .. }, true) | (Rule::FewMeets { window, .. }, false) => {
                // This period uses up the first entry, which comes back a whole window later.
                state[0] = window;
                state.rotate_left(1);
                state.iter_mut().for_each(|wait| *wait -= 1);
            }
            (Rule::FewMisses { .. }, false) => {
                for (earlier_misses, wait) in (0..).zip(state) {
                    *wait = wait.saturating_sub(1).max(earlier_misses);
                }
            }
            (Rule::FewMeets { .. }, true) => state.iter_mut().for_each(|wait| *wait -= 1),
            (Rule::Cluster { .. }, true) if state[0] == 0 => return false,
            (Rule::Cluster { gap, .. }, true) => state.copy_from_slice(&[state[0] - 1, gap]),
            (Rule::Cluster { span, .. }, false) if state[1] <= 1 => {
                state.copy_from_slice(&[span, 0]);
            }
            (Rule::Cluster { .. }, false) => {
                state.copy_from_slice(&[state[0].saturating_sub(1), state[1] - 1]);
            }
            (Rule::Bucket { misses, fill, .. }, true) => {
                state[0] += fill;
                return state[0] <= misses * fill;
            }
            (Rule::Bucket { leak, .. }, false) => state[0] = state[0].saturating_sub(leak),
        }
        true
    }
}
