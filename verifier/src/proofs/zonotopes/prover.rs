//! Choosing what to try next: a smaller piece of the initial set, or a costlier scheme.

use std::collections::VecDeque;

use super::diagnosis::Diagnosis;
use super::flowpipe::{Flowpipe, Interruption};
use super::haven::Haven;
use super::pacing::WorkLimit;
use super::scheme::Scheme;
use super::tuning::{self, CHEAP_LEVELS, FIRST_ALLOWANCE, MAX_SPLITS};
use crate::api::{Block, Bound, Cause, Proof};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{Extent, Interval, Real};
use crate::proofs::prover::{Hint, Problem, ProofFailure, Prover, Standing};
use crate::system::{inner, outer};

/// A box of starts, on all axes, that is not proved yet.
#[derive(Clone)]
struct Piece {
    ranges: Vec<Extent>,
    level: usize,
    /// How often it was split along each axis, and how often in all since its level last rose.
    splits: Vec<u32>,
    splits_at_level: usize,
    /// For how many periods it is proved.
    safe_periods: u64,
    /// Its level is used up to this period, and the first level after that. It is zero until it fails.
    critical: u64,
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

/// A level, and a range for each constant axis.
type HavenKey = (usize, Vec<Interval>);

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
    /// About how far the runs go along each axis.
    reach: &'a [Interval],
    havens: Vec<Haven>,
    sought: Vec<HavenKey>,
    failure: Option<ProofFailure>,
}

impl<'a> ZonotopeProver<'a> {
    pub fn new(problem: Problem<'a>, reach: &'a [Interval]) -> Self {
        let mut prover = ZonotopeProver {
            problem,
            schemes: Vec::new(),
            convex: problem.system.is_affine() && problem.system.conditions.affine,
            allowance: FIRST_ALLOWANCE * problem.system.layout.axes() as u64,
            patient: false,
            open: VecDeque::new(),
            proved: Vec::new(),
            box_level: None,
            reach,
            havens: Vec::new(),
            sought: Vec::new(),
            failure: None,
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
        Piece {
            ranges: self.problem.starts.on_axes(block),
            level: 0,
            splits: vec![0; self.problem.system.layout.axes()],
            splits_at_level: 0,
            safe_periods: 0,
            critical: 0,
        }
    }

    /// Whether there is such a level.
    fn prepare(&mut self, level: usize, budget: Budget) -> bool {
        while self.schemes.len() <= level {
            let Some(scheme) = Scheme::new(self.problem, self.schemes.len()) else {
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

    /// How a piece fails, if it does. Its level must be prepared.
    fn attempt(
        &self,
        piece: &mut Piece,
        allowance: u64,
        budget: Budget,
    ) -> Result<Option<Diagnosis>, Halt> {
        let (system, start) = (self.problem.system, outer(&piece.ranges));
        budget.charge(20_000)?;
        if let Some(condition) = system.doubtful_condition(&start) {
            let widths = start
                .iter()
                .enumerate()
                .map(|(axis, range)| range.radius() / system.typical.scale(axis));
            return Ok(Some(Diagnosis {
                cause: Cause::MayCross(Bound::Condition(condition)),
                near: start.iter().map(|range| range.mid()).collect(),
                misses: Vec::new(),
                worst_side: vec![1.0; start.len()],
                influence: widths.collect(),
            }));
        }
        let (scheme, dynamics) = &self.schemes[piece.level];
        let mut flowpipe = Flowpipe::new(
            dynamics,
            scheme,
            &start,
            self.havens
                .iter()
                .find(|haven| haven.serves(&start, system)),
            WorkLimit::new(budget.spent(), allowance),
        );
        let relieved = piece.level > 0;
        if relieved {
            flowpipe = flowpipe.relieved(piece.critical, &self.schemes[0].1, &self.schemes[0].0);
        }
        let result = flowpipe.follow(budget);
        piece.safe_periods = piece.safe_periods.max(flowpipe.periods);
        let periods = flowpipe.periods;
        drop(flowpipe);
        let was_late = periods >= piece.critical;
        if result.is_err() {
            piece.critical = piece.critical.max(tuning::critical_periods(periods));
        }
        match result {
            Err(Interruption::Failed(_)) if relieved && was_late => {
                self.attempt(piece, allowance, budget)
            }
            Ok(()) => Ok(None),
            Err(Interruption::Failed(diagnosis)) => Ok(Some(diagnosis)),
            Err(Interruption::Halted(halt)) => Err(halt),
        }
    }

    /// What to seek a haven for, if a piece has failed, has none, and none was sought at its level.
    fn haven_key(&self, piece: &Piece) -> Option<HavenKey> {
        let (system, start) = (self.problem.system, outer(&piece.ranges));
        let constant = (0..start.len()).filter(|&axis| system.is_constant(axis));
        let key = (piece.level, constant.map(|axis| start[axis]).collect());
        let is_served = self.havens.iter().any(|haven| haven.serves(&start, system));
        (piece.critical > 0 && !is_served && !self.sought.contains(&key)).then_some(key)
    }

    /// The two parts of a piece along the axis that matters most, the worse first, unless it is a point.
    fn split(&self, piece: &Piece, diagnosis: &Diagnosis) -> Option<[Piece; 2]> {
        let divisible = |&axis: &usize| {
            let [low, high] = piece.ranges[axis].inner();
            piece.splits[axis] < MAX_SPLITS
                && high - low > 1e-9 * self.problem.system.typical.scale(axis)
        };
        // Influence is measured to first order, and misses a width that does its harm through a
        // product. So an axis also gains by not having been split, and a parameter most, as its
        // width never shrinks.
        let total = diagnosis.influence.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let score = |axis: usize| {
            let urgency =
                if !self.problem.system.layout.parameter_axes().contains(&axis) || self.convex {
                    0.5
                } else {
                    2.0
                };
            diagnosis.influence[axis] / total + urgency / f64::from(1 << piece.splits[axis])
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
        if diagnosis.worst_side[axis] > 0.0 {
            parts.reverse();
        }
        Some(parts)
    }

    /// Works on one piece, whose level is prepared, and returns those that replace it.
    fn work_on(
        &mut self,
        piece: &mut Piece,
        allowance: u64,
        budget: Budget,
    ) -> Result<Vec<Piece>, Halt> {
        let Some(diagnosis) = self.attempt(piece, allowance, budget)? else {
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
            .zip(&diagnosis.worst_side)
            .map(end)
            .map(|end| Extent {
                low: end.clone(),
                high: end,
            })
            .collect();
        let layout = &self.problem.system.layout;
        let start = corner[..layout.declared]
            .iter()
            .map(|range| range.low.nearest())
            .collect();
        let hint = Some(Hint {
            start,
            misses: diagnosis.misses.clone(),
            target: None,
        });
        self.failure = Some(ProofFailure {
            cause: diagnosis.cause,
            near: Some(diagnosis.near[..layout.declared].to_vec()),
            hint,
        });
        if self.haven_key(piece).is_some() {
            return Ok(vec![piece.clone()]);
        }
        let Some(parts) = self.split(piece, &diagnosis) else {
            return Ok(vec![piece.raised()]);
        };
        if piece.level < CHEAP_LEVELS && piece.splits_at_level > layout.common() {
            return Ok(vec![piece.raised()]);
        }
        // Splitting is no use if the scheme fails even from the worst corner alone.
        let probe = piece.splits_at_level.is_multiple_of(layout.common());
        let mut corner = Piece {
            ranges: corner,
            ..piece.clone()
        };
        if probe && self.attempt(&mut corner, allowance, budget)?.is_some() {
            return Ok(vec![piece.raised()]);
        }
        Ok(parts.into())
    }

    /// The declared states of the proved pieces that span the starts of all other axes.
    fn whole_pieces(&self) -> impl Iterator<Item = &[Extent]> {
        let Problem { system, starts, .. } = self.problem;
        let pieces = self
            .proved
            .iter()
            .map(|piece| piece.split_at(system.layout.declared));
        pieces
            .filter(|(_, others)| *others == starts.others)
            .map(|(states, _)| states)
    }
}

impl Prover for ZonotopeProver<'_> {
    fn stage(&self) -> &'static str {
        "following zonotopes"
    }

    fn step(&mut self, budget: Budget) -> Result<Standing, Halt> {
        let spent = budget.spent();
        let Some(mut piece) = self
            .open
            .front()
            .cloned()
            .filter(|piece| self.prepare(piece.level, budget))
        else {
            return Ok(Standing::Stuck);
        };
        let allowance = self.allowance << piece.level;
        if let Some(key) = self.haven_key(&piece) {
            let ((scheme, dynamics), start) = (&self.schemes[piece.level], outer(&piece.ranges));
            self.havens.extend(Haven::find(
                dynamics, scheme, &start, self.reach, allowance, budget,
            )?);
            self.sought.push(key);
            return Ok(Standing::Open(budget.spent() - spent));
        }
        let limit = if self.patient { u64::MAX } else { allowance };
        let result = self.work_on(&mut piece, allowance, budget.at_most(limit));
        self.open[0].safe_periods = piece.safe_periods;
        match result {
            Ok(parts) => {
                self.open.pop_front();
                if parts.is_empty() {
                    self.proved.push(piece.ranges);
                }
                self.open.extend(parts);
            }
            Err(Halt::Spent) if budget.left() > 0 => {
                self.failure.get_or_insert(Cause::Unsettled.into());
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
            let is_longer = is_raised || self.haven_key(&self.open[0]).is_some();
            Standing::Open((budget.spent() - spent) * if is_longer { 8 } else { 1 })
        })
    }

    fn failure(&self) -> Option<&ProofFailure> {
        self.failure.as_ref()
    }

    fn safe_periods(&self) -> u64 {
        self.open
            .iter()
            .map(|piece| piece.safe_periods)
            .min()
            .unwrap_or(0)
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
        let mut piece = self.piece(block);
        let mut levels = self.box_level.map_or(0..=1, |level| level..=level);
        let found = levels.find(|&level| {
            // Until some level is known to work, one that does not must leave work for the next.
            let budget =
                budget.at_most(budget.left() / if self.box_level.is_some() { 1 } else { 3 });
            (piece.level, piece.critical) = (level, u64::MAX);
            self.prepare(level, budget)
                && matches!(self.attempt(&mut piece, budget.left(), budget), Ok(None))
        });
        self.box_level = self.box_level.or(found);
        found.is_some()
    }
}
