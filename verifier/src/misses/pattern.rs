//! Single miss patterns, held to the exact constraints however long their windows are.

use saw_grammar::MissConstraint;

use super::limit::Limit;

/// An allowed pattern, built in order of time.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// Each limit, with the period in which its latest cluster began.
    limits: Vec<(Limit, usize)>,
    misses: Vec<usize>,
}

impl Pattern {
    /// The pattern without a miss.
    pub(crate) fn new(constraints: &[MissConstraint]) -> Pattern {
        let limits = Limit::all(constraints).into_iter();
        Pattern {
            limits: limits.map(|limit| (limit, 0)).collect(),
            misses: Vec::new(),
        }
    }

    /// Whether `period` comes after every miss so far, and may miss too.
    pub(crate) fn may_miss(&self, period: usize) -> bool {
        if self.misses.last().is_some_and(|&last| last >= period) {
            return false;
        }
        self.limits.iter().all(|&(limit, began)| match limit {
            Limit::Window { misses: 0, .. } => false,
            Limit::Window { misses, window } => {
                let oldest = self.misses.len().checked_sub(misses as usize);
                oldest.is_none_or(|oldest| (period - self.misses[oldest]) as u64 >= window)
            }
            Limit::Cluster { span, gap } => {
                self.starts_cluster(period, gap) || ((period - began) as u64) < span
            }
        })
    }

    /// Adds the miss if [`Pattern::may_miss`], and says whether it did.
    pub(crate) fn try_miss(&mut self, period: usize) -> bool {
        if !self.may_miss(period) {
            return false;
        }
        for index in 0..self.limits.len() {
            if let Limit::Cluster { gap, .. } = self.limits[index].0
                && self.starts_cluster(period, gap)
            {
                self.limits[index].1 = period;
            }
        }
        self.misses.push(period);
        true
    }

    /// The missed periods, ascending.
    pub(crate) fn misses(&self) -> &[usize] {
        &self.misses
    }

    /// A number that is equal for patterns that can go on in much the same ways from `period`:
    /// with as many misses counting against each limit, and the same last two periods.
    pub(crate) fn summary(&self, period: usize) -> usize {
        let within = |length: u64| {
            let old = |&at: &usize| (period - at) as u64 > length;
            self.misses.len() - self.misses.partition_point(old)
        };
        let lengths = self.limits.iter().map(|(limit, _)| limit.as_window().1 - 1);
        let counts = lengths.chain([1, 2]).map(within);
        counts.fold(0, |sum: usize, count| {
            sum.wrapping_mul(251).wrapping_add(count)
        })
    }

    fn starts_cluster(&self, period: usize, gap: u64) -> bool {
        let last = self.misses.last();
        last.is_none_or(|&last| (period - last) as u64 > gap)
    }
}

/// The first `periods` of the allowed pattern that misses as early as it can; `true` is a miss.
pub fn greedy_pattern(constraints: &[MissConstraint], periods: usize) -> Vec<bool> {
    let mut pattern = Pattern::new(constraints);
    (0..periods).map(|at| pattern.try_miss(at)).collect()
}

/// Whether missing just these periods, ascending, keeps all the constraints.
pub fn allows(constraints: &[MissConstraint], misses: &[usize]) -> bool {
    let mut pattern = Pattern::new(constraints);
    misses.iter().all(|&period| pattern.try_miss(period))
}
