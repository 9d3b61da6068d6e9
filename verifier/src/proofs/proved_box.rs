//! A large box of starts that is safe, with round ends, to offer when the whole initial set is not.

use crate::api::Block;
use crate::numerics::{Extent, Real};
use crate::proofs::prover::Problem;

/// Moves a side to this many places at most, halving the doubt each time.
const BISECTIONS: usize = 5;
/// A seed is given up unless a box of this share of the way to the limits is proved.
const SEED_SHARE: f64 = 1.0 / 64.0;

/// A number with few digits at or just inside `end`, towards `other`. `unit` is the width that counts.
fn round_inward(end: f64, other: f64, unit: f64) -> f64 {
    let digits = 2 - libm::log10(unit).floor() as i32;
    let scale = libm::pow(10.0, digits.into());
    let whole = if end < other {
        (end * scale - 1e-6).ceil()
    } else {
        (end * scale + 1e-6).floor()
    };
    format!("{}e{}", whole + 0.0, -digits)
        .parse()
        .unwrap_or(end)
}

struct Grower<'a> {
    inside: &'a [Extent],
    /// The ends of `inside`, as they print.
    limits: Block,
    proves: &'a mut dyn FnMut(&[Extent]) -> bool,
}

impl Grower<'_> {
    /// The box with round ends just inside a trial, if that is proved.
    fn check(&mut self, trial: &Block) -> Option<Block> {
        let round = |(&[low, high], &[least, most]): (&[f64; 2], &[f64; 2])| {
            let unit = (high - low).max(1e-3 * (most - least));
            if least == most {
                [least, most]
            } else {
                [
                    round_inward(low, f64::MAX, unit),
                    round_inward(high, f64::MIN, unit),
                ]
            }
        };
        let rounded: Block = trial.iter().zip(&self.limits).map(round).collect();
        let extent = |(&[low, high], range): (&[f64; 2], &Extent)| {
            let (low, high) = (Real::decimal(low), Real::decimal(high));
            (range.low.at_most(&low) && low.at_most(&high) && high.at_most(&range.high))
                .then_some(Extent { low, high })
        };
        let extents: Vec<Extent> = rounded
            .iter()
            .zip(self.inside)
            .map(extent)
            .collect::<Option<_>>()?;
        (self.proves)(&extents).then_some(rounded)
    }

    /// The farthest proved box on the way from `from` to `to`. It tries the share `first` of the way
    /// first: all of it to save time if that holds, or very little to save time if that fails.
    fn grow(&mut self, from: &Block, to: &Block, first: f64) -> Option<Block> {
        let between = |share: f64| -> Block {
            from.iter()
                .zip(to)
                .map(|(from, to)| {
                    [0, 1].map(|side| to[side] + (1.0 - share) * (from[side] - to[side]))
                })
                .collect()
        };
        let mut best = self.check(&between(first));
        if best.is_some() == (first == 1.0) {
            return best;
        }
        let (mut good, mut bad) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            let share = 0.5 * (good + bad);
            match self.check(&between(share)) {
                Some(proved) => (good, best) = (share, Some(proved)),
                None => bad = share,
            }
        }
        best
    }
}

/// Grows a box from a few likely points: evenly at first, and then side by side.
pub fn find(problem: Problem, proves: &mut dyn FnMut(&[Extent]) -> bool) -> Option<Block> {
    let inside = problem.starts.inside.as_deref()?;
    let limits: Block = inside
        .iter()
        .map(|range| [range.low.nearest(), range.high.nearest()])
        .collect();
    let mut grower = Grower {
        inside,
        limits: limits.clone(),
        proves,
    };
    let seed = |place: &dyn Fn(usize, [f64; 2]) -> f64| -> Block {
        limits
            .iter()
            .enumerate()
            .map(|(state, &[low, high])| [place(state, [low, high]).clamp(low, high.max(low)); 2])
            .collect()
    };
    let mut seeds = vec![
        seed(&|_, [low, high]| 0.5 * (low + high)),
        seed(&|_, _| 0.0),
        seed(&|state, _| problem.system.typical.axes[state].mid()),
    ];
    for corner in 0..1usize << limits.len().min(3) {
        seeds.push(seed(&|state, ends| ends[corner >> (state % 3) & 1]));
    }
    let volume = |block: &Block| {
        block
            .iter()
            .map(|[low, high]| high - low)
            .filter(|&width| width > 0.0)
            .product::<f64>()
    };
    let distinct: Vec<&Block> = (0..seeds.len())
        .filter(|&index| !seeds[..index].contains(&seeds[index]))
        .map(|index| &seeds[index])
        .collect();
    let (likely, corners) = distinct.split_at(
        distinct
            .iter()
            .take_while(|seed| seeds[..3].contains(seed))
            .count(),
    );
    let grown = likely
        .iter()
        .filter_map(|seed| grower.grow(seed, &limits, SEED_SHARE))
        .max_by(|a, b| volume(a).total_cmp(&volume(b)));
    let mut best = grown.or_else(|| {
        corners
            .iter()
            .find_map(|seed| grower.grow(seed, &limits, SEED_SHARE))
    })?;
    for (state, side) in (0..limits.len()).flat_map(|state| [(state, 0), (state, 1)]) {
        let mut wider = best.clone();
        wider[state][side] = limits[state][side];
        if wider != best {
            best = grower
                .grow(&best, &wider, 1.0)
                .filter(|grown| volume(grown) > volume(&best))
                .unwrap_or(best);
        }
    }
    Some(best)
}

/// The doubles within a box whose ends stand for decimals.
pub fn inward(block: &[[f64; 2]]) -> Option<Block> {
    let extents: Vec<Extent> = block
        .iter()
        .map(|&[low, high]| Extent {
            low: Real::decimal(low),
            high: Real::decimal(high),
        })
        .collect();
    crate::system::inner(&extents)
}
