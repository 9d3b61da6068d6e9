//! What is proved of one quantity, put together from several proofs.

use crate::api::Band;

const ANYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Consecutive stretches that cover the time in which a quantity is bounded. Each range holds at
/// both ends of its stretch too, and has an infinite end where nothing is proved.
pub struct Facts(Vec<Band>);

impl Facts {
    /// Nothing yet, for the periods from `after` to the horizon.
    pub fn new(after: u64, horizon: Option<u64>) -> Facts {
        let periods = [
            after as f64,
            horizon.map_or(f64::INFINITY, |last| last as f64),
        ];
        Facts(vec![Band {
            periods,
            range: ANYTHING,
        }])
    }

    /// Adds that no run leaves a range during a stretch, with its ends.
    pub fn add(
        &mut self,
        Band {
            periods: [from, to],
            range: [low, high],
        }: Band,
    ) {
        for cut in [from, to] {
            if let Some(place) = self
                .0
                .iter()
                .position(|band| band.periods[0] < cut && cut < band.periods[1])
            {
                self.0.insert(place, self.0[place]);
                (self.0[place].periods[1], self.0[place + 1].periods[0]) = (cut, cut);
            }
        }
        for band in self
            .0
            .iter_mut()
            .filter(|band| from <= band.periods[0] && band.periods[1] <= to)
        {
            band.range = [band.range[0].max(low), band.range[1].min(high)];
        }
    }

    /// Adds that no run ever leaves a range.
    pub fn add_lasting(&mut self, range: [f64; 2]) {
        self.add(Band {
            periods: ANYTHING,
            range,
        });
    }

    /// A range for the whole time.
    pub fn overall(&self) -> [f64; 2] {
        let hull = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        self.0
            .iter()
            .map(|band| band.range)
            .reduce(hull)
            .unwrap_or(ANYTHING)
    }

    /// The stretches from the first on that have a finite range, with equal neighbours joined.
    pub fn envelope(&self) -> Vec<Band> {
        let finite = self
            .0
            .iter()
            .take_while(|band| band.range.iter().all(|end| end.is_finite()));
        let mut envelope: Vec<Band> = finite.copied().collect();
        envelope.dedup_by(|later, earlier| {
            let is_same = later.range == earlier.range;
            if is_same {
                earlier.periods[1] = later.periods[1];
            }
            is_same
        });
        envelope
    }
}
