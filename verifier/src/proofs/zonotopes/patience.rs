//! How long one attempt may go on. A slow loop needs thousands of periods to settle, while a scheme
//! that never closes should soon give way to the next. In the first the sets still change in size.

/// A size is news if it passes the peak, or the least since then, by this factor.
const NEWS: f64 = 1.05;
/// After news, the attempt may take this many times the work that it has taken so far.
const EXTENSION: u64 = 3;
/// Once the first allowance is gone, each new anchor is widened this many times as much as the last.
const BOLDER: f64 = 4.0;
const BOLDEST: f64 = 64.0;

pub struct Patience {
    began: u64,
    first_allowance: u64,
    allowance: u64,
    boldness: f64,
    peak: f64,
    least: f64,
}

impl Patience {
    /// `now` is the meter's count, here and below.
    pub fn new(now: u64, allowance: u64) -> Patience {
        Patience {
            began: now,
            first_allowance: allowance,
            allowance,
            boldness: 1.0,
            peak: 0.0,
            least: 0.0,
        }
    }

    /// Notes how large the sets are.
    pub fn observe(&mut self, now: u64, size: f64) {
        if size > NEWS * self.peak || NEWS * size < self.least {
            (self.peak, self.least) = (self.peak.max(size), size);
            self.allowance = self.allowance.max(EXTENSION * (now - self.began));
        }
    }

    /// A factor for the widening of an anchor that follows one that did not close. Over thousands of
    /// joins the generators stop pairing up, and only a wide margin holds what is left over.
    pub fn embolden(&mut self, now: u64) -> f64 {
        let spent = now - self.began;
        if spent > self.first_allowance && self.boldness < BOLDEST {
            self.boldness *= BOLDER;
            self.allowance = self.allowance.max(2 * spent);
        }
        self.boldness
    }

    pub fn is_spent(&self, now: u64) -> bool {
        now - self.began > self.allowance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lasts(size: impl Fn(f64) -> f64) -> bool {
        let mut patience = Patience::new(0, 10);
        (0..200).all(|now| {
            patience.observe(now, size(now as f64));
            !patience.is_spent(now)
        })
    }

    #[test]
    fn only_a_trend_extends_an_attempt() {
        assert!(lasts(|time| (-0.02 * time).exp()));
        assert!(lasts(|time| 1.0 + time));
        assert!(!lasts(|_| 1.0));
        assert!(!lasts(|time| 2.0 + time.sin()));
    }
}
