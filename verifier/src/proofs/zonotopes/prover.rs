//! Choosing what to try next: a smaller piece of the initial set, or a costlier scheme.

use std::collections::VecDeque;

use super::diagnosis::Diagnosis;
use super::flowpipe::{Flowpipe, Interruption};
use super::haven::Haven;
use super::pacing::WorkLimit;
use super::piece::Piece;
use super::rest::Rest;
use super::scheme::{Kind, Scheme};
use super::tuning::{self, CORNER_SHARE, FIRST_ALLOWANCE, PIECES_AT_ONCE};
use crate::api::{Block, Bound, Cause, Proof};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{Extent, Interval};
use crate::proofs::prover::{Hint, Problem, ProofFailure, Prover, Standing};
use crate::system::{ClampedRanges, inner, outer};

/// A level, and a range for each constant axis.
type HavenKey = (usize, Vec<Interval>);

/// What became of a piece.
enum Fate {
    Proved,
    Failed {
        failure: ProofFailure,
        /// The pieces that replace it.
        parts: Vec<Piece>,
        /// The work on its corner.
        on_corner: u64,
    },
    /// It outlasted its allowance.
    RanLong,
}

pub struct ZonotopeProver<'a> {
    problem: Problem<'a>,
    /// By level, as far as they were needed.
    schemes: Vec<(Scheme, Dynamics<'a>)>,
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
    /// The work on pieces, and the part of it on their corners.
    spent: u64,
    on_corners: u64,
    sought: Vec<HavenKey>,
    failure: Option<ProofFailure>,
}

impl<'a> ZonotopeProver<'a> {
    pub fn new(problem: Problem<'a>, reach: &'a [Interval]) -> Self {
        let mut prover = ZonotopeProver {
            problem,
            schemes: Vec::new(),
            allowance: FIRST_ALLOWANCE * problem.system.layout.axes() as u64,
            patient: false,
            open: VecDeque::new(),
            proved: Vec::new(),
            box_level: None,
            reach,
            havens: Vec::new(),
            spent: 0,
            on_corners: 0,
            sought: Vec::new(),
            failure: None,
        };
        let whole = problem
            .starts
            .inside
            .as_ref()
            .map(|inside| Piece::new(problem.starts.on_axes(inside)));
        prover.open.extend(whole);
        prover
    }

    /// Whether there is such a level.
    fn prepare(&mut self, level: usize, budget: Budget) -> bool {
        while self.schemes.len() <= level {
            let Some(scheme) = Scheme::new(self.problem, self.schemes.len()) else {
                return false;
            };
            let Problem {
                system,
                starts,
                isa,
                ..
            } = self.problem;
            let mut dynamics = Dynamics::for_wide_sets(system, scheme.precision, isa, budget);
            let start = outer(&starts.on_axes(&starts.initial));
            dynamics.clamped = Some(ClampedRanges::new(system, &start));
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
            self.haven(&start),
            WorkLimit::new(budget.spent(), allowance),
        );
        let relieved = piece.level > 0 && !scheme.is_round;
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

    fn haven(&self, start: &[Interval]) -> Option<&Haven> {
        self.havens
            .iter()
            .find(|haven| haven.serves(start, self.problem.system))
    }

    fn is_round(&self, level: usize) -> bool {
        tuning::level(level, self.problem.system.layout.axes())
            .is_some_and(|level| level.kind == Kind::Round)
    }

    /// The level above a piece's, passing over round ones if it lacks a haven.
    fn next_level(&self, piece: &Piece) -> usize {
        let lacks_haven = self.haven(&outer(&piece.ranges)).is_none();
        let skipped = (piece.level + 1..).take_while(|&level| lacks_haven && self.is_round(level));
        piece.level + 1 + skipped.count()
    }

    fn raised(&self, piece: &Piece) -> Piece {
        Piece {
            level: self.next_level(piece),
            splits_at_level: 0,
            ..piece.clone()
        }
    }

    /// Keeps a haven for a piece, if a round level proves one.
    fn seek_haven(&mut self, piece: &Piece, level: usize, budget: Budget) -> Result<(), Halt> {
        if !self.prepare(level, budget) {
            return Ok(());
        }
        let ((scheme, dynamics), start) = (&self.schemes[level], outer(&piece.ranges));
        if let Some(rest) = Rest::find(self.problem, dynamics, &start, self.reach, budget)? {
            let allowance = self.allowance << level;
            self.havens.extend(Haven::find(
                rest, dynamics, scheme, &start, allowance, budget,
            )?);
        }
        Ok(())
    }

    /// What to seek a haven for, if a piece has failed, has none, and none was sought at the first round
    /// level, or at a later one that it has come to.
    fn haven_key(&self, piece: &Piece) -> Option<HavenKey> {
        let (system, start) = (self.problem.system, outer(&piece.ranges));
        let constant = (0..start.len()).filter(|&axis| system.is_constant(axis));
        let reached = (0..=piece.level).rfind(|&level| self.is_round(level));
        let level = reached.or_else(|| (0..).find(|&level| self.is_round(level)))?;
        let key = (level, constant.map(|axis| start[axis]).collect());
        let is_served = self.haven(&start).is_some();
        (piece.critical > 0 && !is_served && !self.sought.contains(&key)).then_some(key)
    }

    /// Works on one piece, whose level is prepared.
    fn work_on(&self, piece: &mut Piece, budget: Budget) -> Result<Fate, Halt> {
        let (system, allowance) = (self.problem.system, self.allowance << piece.level);
        let budget = budget.at_most(if self.patient { u64::MAX } else { allowance });
        let Some(diagnosis) = self.attempt(piece, allowance, budget)? else {
            return Ok(Fate::Proved);
        };
        let (mut corner, before) = (piece.worst_corner(&diagnosis), budget.spent());
        let parts = self.replacements(piece, &diagnosis, &mut corner, budget)?;
        let declared = system.layout.declared;
        let start = corner.ranges[..declared].iter();
        let hint = Hint {
            start: start.map(|range| range.low.nearest()).collect(),
            misses: diagnosis.misses,
            target: None,
        };
        Ok(Fate::Failed {
            failure: ProofFailure {
                cause: diagnosis.cause,
                near: Some(diagnosis.near[..declared].to_vec()),
                hint: Some(hint),
            },
            parts,
            on_corner: budget.spent() - before,
        })
    }

    /// What to try in place of a piece that has failed: itself once it has a haven, its halves, or a
    /// costlier level.
    fn replacements(
        &self,
        piece: &Piece,
        diagnosis: &Diagnosis,
        corner: &mut Piece,
        budget: Budget,
    ) -> Result<Vec<Piece>, Halt> {
        if self.haven_key(piece).is_some() {
            return Ok(vec![piece.clone()]);
        }
        let system = self.problem.system;
        let (depth, common) = (piece.splits_at_level, system.layout.common());
        let most = tuning::most_rounds(piece.level, self.is_round(self.next_level(piece)));
        let halves = piece
            .split(
                system,
                diagnosis,
                tuning::urgency(self.is_round(piece.level)),
            )
            .filter(|_| most.is_none_or(|rounds| depth <= rounds * common));
        let Some(halves) = halves else {
            return Ok(vec![self.raised(piece)]);
        };
        // Splitting is no use if the scheme fails even from the worst corner alone.
        let tries_corner = depth == 0
            || (depth.is_multiple_of(common)
                && self.on_corners as f64 <= CORNER_SHARE * self.spent as f64);
        let allowance = self.allowance << piece.level;
        if tries_corner && self.attempt(corner, allowance, budget)?.is_some() {
            return Ok(vec![self.raised(piece)]);
        }
        Ok(halves.into())
    }

    /// Whether a piece had better go on to ellipsoids. They cost little more than the first level, and
    /// need far fewer pieces.
    fn outgrows_level(&self, piece: &Piece) -> bool {
        piece.level == 0 && piece.critical > 0 && self.is_round(self.next_level(piece))
    }

    /// The first open pieces, if they can be followed side by side. The trees of the other levels are
    /// large enough to keep threads busy, and too large for memory to hold several.
    fn next_pieces(&self, budget: Budget) -> Vec<Piece> {
        let level = self.open[0].level;
        let most = if self.is_round(level) {
            let affordable =
                (2 * budget.left() / (self.allowance << level)).min(PIECES_AT_ONCE as u64);
            (affordable as usize).clamp(1, self.schemes[level].1.footprint.steppers())
        } else {
            1
        };
        let alike = self.open.iter().take_while(|piece| piece.level == level);
        alike.take(most).cloned().collect()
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
        let before = budget.spent();
        let first = self.open.front().cloned();
        let Some(first) = first.filter(|piece| self.prepare(piece.level, budget)) else {
            return Ok(Standing::Stuck);
        };
        if let Some(key) = self.haven_key(&first) {
            self.seek_haven(&first, key.0, budget)?;
            self.sought.push(key);
            return Ok(Standing::Open(budget.spent() - before));
        }
        if self.outgrows_level(&first) {
            self.open[0] = self.raised(&first);
            return Ok(Standing::Open(0));
        }
        let mut pieces = self.next_pieces(budget);
        let results = budget.share_out(&mut pieces, |piece, budget| {
            match self.work_on(piece, budget) {
                Err(Halt::Spent) if budget.left() > 0 => Ok(Fate::RanLong),
                result => result,
            }
        });
        let (work, allowance) = (budget.spent() - before, self.allowance << first.level);
        self.spent += work;
        self.open.drain(..pieces.len());
        let mut ran_long = false;
        for (piece, result) in pieces.into_iter().zip(results) {
            match result {
                Ok(Fate::Proved) => self.proved.push(piece.ranges),
                Ok(Fate::Failed {
                    failure,
                    parts,
                    on_corner,
                }) => {
                    self.failure = Some(failure);
                    self.on_corners += on_corner;
                    self.open.extend(parts);
                }
                // The sets stopped changing, but did not close.
                Ok(Fate::RanLong) => {
                    ran_long = true;
                    self.open.push_front(if self.patient {
                        self.raised(&piece)
                    } else {
                        piece
                    });
                }
                Err(_) => self.open.push_front(piece),
            }
        }
        let Some(next) = self.open.front() else {
            return Ok(Standing::Proved(Proof::Zonotopes));
        };
        if budget.left() == 0 {
            return Err(Halt::Spent);
        }
        budget.charge(0)?;
        if ran_long {
            self.failure.get_or_insert(Cause::Unsettled.into());
            if std::mem::replace(&mut self.patient, true) {
                self.allowance = (2 * self.allowance).min(1 << 50);
            }
            return Ok(Standing::Open(4 * allowance));
        }
        // A higher level may cost many times as much.
        let is_longer = next.level > first.level || self.haven_key(next).is_some();
        Ok(Standing::Open(work * if is_longer { 8 } else { 1 }))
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
        let mut piece = Piece::new(self.problem.starts.on_axes(block));
        let levels = self
            .box_level
            .map_or(vec![0, self.next_level(&piece)], |level| vec![level]);
        let found = levels.into_iter().find(|&level| {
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
