//! Choosing what to try next: a smaller piece of the initial set, or a costlier scheme.

use std::collections::VecDeque;

use super::reach::{Failure, Reach};
use super::scheme::Scheme;
use crate::api::{Block, Bound, Cause, Proof};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{Extent, Interval, Real};
use crate::proofs::prover::{Problem, Prover, Setback, Standing};
use crate::search::Hint;
use crate::system::starts::{inner, outer};

/// The work allowed for an attempt at the first level, per axis. It doubles with each level, and once
/// more whenever an attempt runs out.
const FIRST_ALLOWANCE: u64 = 40_000_000;
const CHEAP_LEVELS: usize = 1;
/// Along one axis.
const MAX_SPLITS: u32 = 20;

/// A box of states and parameters that is not proved yet.
#[derive(Clone)]
struct Piece {
    ranges: Vec<Extent>,
    level: usize,
    /// How often it was split along each axis, and how often in all since its level last rose.
    splits: Vec<u32>,
    splits_at_level: usize,
}

impl Piece {
    fn raised(&self) -> Piece {
        Piece {
            level: self.level + 1,
            splits_at_level: 0,
            ..self.clone()
        }
    }
}

pub struct ZonotopeProver<'a> {
    problem: Problem<'a>,
    /// By level, as far as they were needed.
    schemes: Vec<(Scheme, Dynamics<'a>)>,
    /// The safe starts of an affine loop with affine conditions form a convex set: for one pattern
    /// and one disturbance, each later state is an affine function of the start. So two opposite
    /// faces stand for the box between them.
    convex: bool,
    allowance: u64,
    /// Whether attempts may outlast their allowance. The first may not, so that the search for a
    /// counterexample has its turns before a long one.
    patient: bool,
    open: VecDeque<Piece>,
    proved: Vec<Vec<Extent>>,
    /// The level that last proved a box for [`Prover::proves`].
    box_level: Option<usize>,
    setback: Option<Setback>,
}

impl<'a> ZonotopeProver<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let mut prover = ZonotopeProver {
            problem,
            schemes: Vec::new(),
            convex: problem.system.is_affine() && problem.system.conditions.affine,
            allowance: FIRST_ALLOWANCE * problem.system.axes() as u64,
            patient: false,
            open: VecDeque::new(),
            proved: Vec::new(),
            box_level: None,
            setback: None,
        };
        let whole = problem
            .starts
            .inside
            .as_ref()
            .map(|inside| prover.piece(inside));
        prover.open.extend(whole);
        prover
    }

    fn piece(&self, block: &[Extent]) -> Piece {
        let system = self.problem.system;
        Piece {
            ranges: [block, &system.ranges[system.states..]].concat(),
            level: 0,
            splits: vec![0; system.ranges.len()],
            splits_at_level: 0,
        }
    }

    /// Whether there is such a level.
    fn prepare(&mut self, level: usize, budget: Budget) -> bool {
        while self.schemes.len() <= level {
            let Some(scheme) = Scheme::new(self.problem.constraints, self.schemes.len()) else {
                return false;
            };
            let dynamics = Dynamics::for_wide_sets(
                self.problem.system,
                scheme.precision,
                self.problem.isa,
                budget,
            );
            self.schemes.push((scheme, dynamics));
        }
        true
    }

    /// The level must be prepared.
    fn attempt(
        &self,
        ranges: &[Extent],
        level: usize,
        allowance: u64,
        budget: Budget,
    ) -> Result<Result<(), Failure>, Halt> {
        let system = self.problem.system;
        let mut start = outer(ranges);
        budget.charge(20_000)?;
        if let Some(condition) = system.doubtful_condition(&start) {
            return Ok(Err(Failure {
                cause: Cause::MayCross(Bound::Condition(condition)),
                near: start[..system.states]
                    .iter()
                    .map(|range| range.mid())
                    .collect(),
                misses: Vec::new(),
                worst_side: vec![1.0; ranges.len()],
                influence: start
                    .iter()
                    .zip(&system.scales)
                    .map(|(range, scale)| range.radius() / scale)
                    .collect(),
            }));
        }
        start.resize(system.axes(), Interval::ZERO);
        let (scheme, dynamics) = &self.schemes[level];
        Reach::attempt(dynamics, scheme, &start, allowance, budget)
    }

    /// The two parts of a piece along the axis that matters most, the worse first, unless it is a point.
    fn split(&self, piece: &Piece, failure: &Failure) -> Option<[Piece; 2]> {
        let divisible = |&axis: &usize| {
            let [low, high] = piece.ranges[axis].inner();
            piece.splits[axis] < MAX_SPLITS && high - low > 1e-9 * self.problem.system.scales[axis]
        };
        // Influence is measured to first order, and misses a width that does its harm through a
        // product. So an axis also gains by not having been split, and a parameter most, as its
        // width never shrinks.
        let total = failure.influence.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let score = |axis: usize| {
            let urgency = if axis < self.problem.system.states || self.convex {
                0.5
            } else {
                2.0
            };
            failure.influence[axis] / total + urgency / f64::from(1 << piece.splits[axis])
        };
        let axis = (0..piece.ranges.len())
            .filter(divisible)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        let Extent { low, high } = &piece.ranges[axis];
        let middle = Real::double(piece.ranges[axis].outer().mid());
        let parts = if self.convex {
            [[low, low], [high, high]]
        } else {
            [[low, &middle], [&middle, high]]
        };
        let mut parts = parts.map(|[low, high]| {
            let mut part = Piece {
                splits_at_level: piece.splits_at_level + 1,
                ..piece.clone()
            };
            part.splits[axis] += 1;
            part.ranges[axis] = Extent {
                low: low.clone(),
                high: high.clone(),
            };
            part
        });
        if failure.worst_side[axis] > 0.0 {
            parts.reverse();
        }
        Some(parts)
    }

    /// Works on one piece, whose level is prepared, and returns those that replace it.
    fn work_on(
        &mut self,
        piece: &Piece,
        allowance: u64,
        budget: Budget,
    ) -> Result<Vec<Piece>, Halt> {
        let Err(failure) = self.attempt(&piece.ranges, piece.level, allowance, budget)? else {
            return Ok(Vec::new());
        };
        let end = |(range, &side): (&Extent, &f64)| {
            if side < 0.0 {
                range.low.clone()
            } else {
                range.high.clone()
            }
        };
        let corner: Vec<Extent> = piece
            .ranges
            .iter()
            .zip(&failure.worst_side)
            .map(end)
            .map(|end| Extent {
                low: end.clone(),
                high: end,
            })
            .collect();
        let start = corner[..self.problem.system.states]
            .iter()
            .map(|range| range.low.nearest())
            .collect();
        let hint = Some(Hint {
            start,
            misses: failure.misses.clone(),
        });
        self.setback = Some(Setback {
            cause: failure.cause,
            near: Some(failure.near.clone()),
            hint,
        });
        let Some(parts) = self.split(piece, &failure) else {
            return Ok(vec![piece.raised()]);
        };
        // The next schemes cost little more than another round of splits.
        if piece.level < CHEAP_LEVELS && piece.splits_at_level > piece.ranges.len() {
            return Ok(vec![piece.raised()]);
        }
        // Splitting is no use if the scheme fails even from the worst corner alone.
        let probe = piece.splits_at_level.is_multiple_of(piece.ranges.len());
        if probe
            && self
                .attempt(&corner, piece.level, allowance, budget)?
                .is_err()
        {
            return Ok(vec![piece.raised()]);
        }
        Ok(parts.into())
    }

    /// The states of the proved pieces that span all the parameters.
    fn whole_pieces(&self) -> impl Iterator<Item = &[Extent]> {
        let system = self.problem.system;
        let pieces = self
            .proved
            .iter()
            .map(|piece| piece.split_at(system.states));
        pieces
            .filter(|(_, parameters)| *parameters == &system.ranges[system.states..])
            .map(|(states, _)| states)
    }
}

impl Prover for ZonotopeProver<'_> {
    fn stage(&self) -> &'static str {
        "following zonotopes"
    }

    fn step(&mut self, budget: Budget) -> Result<Standing, Halt> {
        let spent = budget.spent();
        let Some(piece) = self
            .open
            .front()
            .cloned()
            .filter(|piece| self.prepare(piece.level, budget))
        else {
            return Ok(Standing::Stuck);
        };
        let allowance = self.allowance << piece.level;
        let limit = if self.patient { u64::MAX } else { allowance };
        match self.work_on(&piece, allowance, budget.at_most(limit)) {
            Ok(parts) => {
                self.open.pop_front();
                if parts.is_empty() {
                    self.proved.push(piece.ranges);
                }
                self.open.extend(parts);
            }
            Err(Halt::Spent) if budget.left() > 0 => {
                self.setback.get_or_insert(Cause::Unsettled.into());
                if std::mem::replace(&mut self.patient, true) {
                    // The sets stopped changing, but did not close. The next scheme gets longer.
                    self.allowance = (2 * self.allowance).min(1 << 50);
                    self.open[0] = piece.raised();
                }
                return Ok(Standing::Open(4 * allowance));
            }
            Err(halt) => return Err(halt),
        }
        Ok(if self.open.is_empty() {
            Standing::Proved(Proof::Zonotopes)
        } else {
            // A higher level may cost many times as much.
            let is_raised = self.open[0].level > piece.level;
            Standing::Open((budget.spent() - spent) * if is_raised { 8 } else { 1 })
        })
    }

    fn setback(&self) -> Option<&Setback> {
        self.setback.as_ref()
    }

    fn share(&self) -> f64 {
        self.whole_pieces()
            .map(|piece| self.problem.starts.share(&outer(piece)))
            .sum()
    }

    fn region(&self) -> Vec<Block> {
        self.whole_pieces().filter_map(inner).collect()
    }

    fn proves(&mut self, block: &[Extent], budget: Budget) -> bool {
        let ranges = self.piece(block).ranges;
        let mut levels = self.box_level.map_or(0..=1, |level| level..=level);
        let found = levels.find(|&level| {
            // Until some level is known to work, one that does not must leave work for the next.
            let budget =
                budget.at_most(budget.left() / if self.box_level.is_some() { 1 } else { 3 });
            self.prepare(level, budget)
                && matches!(
                    self.attempt(&ranges, level, budget.left(), budget),
                    Ok(Ok(()))
                )
        });
        self.box_level = self.box_level.or(found);
        found.is_some()
    }
}
