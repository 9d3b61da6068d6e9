//! What is proved of one quantity, put together from several proofs.

use crate::api::Band;

const ANYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A range has an infinite end where nothing is proved.
pub struct Facts {
    /// For the whole time in which the quantity is bounded.
    pub lasting: [f64; 2],
    /// Consecutive stretches that cover that time.
    bands: Vec<Band>,
}

pub fn is_finite(range: [f64; 2]) -> bool {
    range.iter().all(|end| end.is_finite())
}

pub fn intersection(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].min(b[1])]
}

/// The range with only a lower end (side 0) or an upper (side 1).
pub fn half_line(side: usize, end: f64) -> [f64; 2] {
    let mut range = ANYTHING;
    range[side] = end;
    range
}

impl Facts {
    /// Nothing yet, for the periods from `after` to the horizon.
    pub fn new(after: u64, horizon: Option<u64>) -> Facts {
        let periods = [
            after as f64,
            horizon.map_or(f64::INFINITY, |last| last as f64),
        ];
        Facts {
            lasting: ANYTHING,
            bands: vec![Band {
                periods,
                range: ANYTHING,
            }],
        }
    }

    /// Adds that no run leaves a range during a stretch.
    pub fn add(
        &mut self,
        Band {
            periods: [from, to],
            range,
        }: Band,
    ) {
        let bands = &mut self.bands;
        for cut in [from, to] {
            if let Some(place) = bands
                .iter()
                .position(|band| band.periods[0] < cut && cut < band.periods[1])
            {
                bands.insert(place, bands[place]);
                (bands[place].periods[1], bands[place + 1].periods[0]) = (cut, cut);
            }
        }
        for band in bands
            .iter_mut()
            .filter(|band| from <= band.periods[0] && band.periods[1] <= to)
        {
            band.range = intersection(band.range, range);
        }
    }

    /// Adds that no run ever leaves a range.
    pub fn add_lasting(&mut self, range: [f64; 2]) {
        self.lasting = intersection(self.lasting, range);
        self.add(Band {
            periods: ANYTHING,
            range,
        });
    }

    /// The stretches from the first on that have a finite range, with equal neighbours joined.
    pub fn envelope(&self) -> Vec<Band> {
        let finite = self.bands.iter().take_while(|band| is_finite(band.range));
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
