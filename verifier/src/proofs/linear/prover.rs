//! The method as a member of the portfolio.

use super::instability;
use super::solver::{Aim, LinearSolver, Outlook};
use super::tuning::TUNING;
use crate::api::{Block, Cause, Instability, Proof};
use crate::budget::{Budget, Halt};
use crate::numerics::Extent;
use crate::proofs::prover::{Hint, Problem, ProofFailure, Prover, Standing};
use crate::system::outer;

pub struct LinearProver<'a> {
    solver: LinearSolver<'a>,
    inside: &'a [Extent],
    failure: Option<ProofFailure>,
    /// Up to a horizon, for a loop that has no tail.
    safe_before: Option<u64>,
    instability: Option<Instability>,
    /// The last hint given. The search needs each only once.
    hinted: Option<Hint>,
    /// For boxes within the initial set. It is `None` inside if that has no tail.
    boxes: Option<Option<LinearSolver<'a>>>,
}

impl<'a> LinearProver<'a> {
    /// `None` if the method does not apply.
    pub fn new(problem: Problem<'a>) -> Option<LinearProver<'a>> {
        let inside = problem.starts.inside.as_deref()?;
        let solver = LinearSolver::new(problem, inside, Aim::Safety, |_| true)?;
        Some(LinearProver {
            solver,
            inside,
            failure: None,
            safe_before: None,
            instability: None,
            hinted: None,
            boxes: None,
        })
    }

    /// For a loop without a tail: follows it for ever longer times, until it may pass a limit.
    /// Returns whether it is unstable.
    fn diagnose(&mut self, budget: Budget) -> bool {
        let (problem, limited) = (self.solver.problem, budget.at_most(TUNING.diagnosis_work));
        let (mut safe_before, mut suspect) = (0, Vec::new());
        for horizon in (1..10)
            .map(|power| 1 << (2 * power))
            .take_while(|&horizon| problem.system.horizon.is_none_or(|own| horizon < own))
        {
            let Some(mut solver) = LinearSolver::new(problem, self.inside, Aim::Safety, |_| true)
            else {
                break;
            };
            solver.horizon = Some(horizon);
            (0..4).all(|_| matches!(solver.step(limited), Ok(Outlook::Open(_))));
            safe_before = safe_before.max(if solver.is_safe() {
                horizon
            } else {
                solver.safe_before.min(horizon)
            });
            if let Some(limit) = solver.doubtful() {
                if let Some((_, run)) = solver.worst_of(limit) {
                    (self.failure, suspect) = (
                        failure(&solver).map(|failure| ProofFailure {
                            cause: Cause::Unsettled,
                            ..failure
                        }),
                        run.pattern.clone(),
                    );
                }
                break;
            }
        }
        self.safe_before = Some(safe_before);
        let analysis = self
            .solver
            .analysis
            .as_ref()
            .filter(|analysis| analysis.affine.is_exact() && analysis.horizon.is_none());
        let found = analysis.and_then(|analysis| {
            instability::find(
                &analysis.motions,
                analysis.constraints,
                &suspect,
                budget.at_most(TUNING.diagnosis_work),
            )
        });
        if let (Some(Instability { pattern, growth }), None) = (
            &found,
            self.failure
                .as_ref()
                .and_then(|failure| failure.hint.as_ref()),
        ) {
            let periods = ((20.0 / libm::log(*growth)).ceil() as usize)
                .saturating_mul(pattern.len())
                .min(1 << 17);
            let misses = (0..periods)
                .filter(|at| pattern[at % pattern.len()])
                .collect();
            self.failure = Some(ProofFailure {
                hint: Some(Hint {
                    misses,
                    ..Hint::default()
                }),
                ..Cause::Unsettled.into()
            });
        }
        self.instability = found;
        self.instability.is_some()
    }
}

fn failure(solver: &LinearSolver) -> Option<ProofFailure> {
    let limit = solver.doubtful()?;
    let is_bounded = limit
        .pieces
        .iter()
        .all(|piece| solver.bounds[piece.watch][piece.side].is_finite());
    let cause = if is_bounded {
        Cause::MayCross(limit.bound)
    } else {
        solver.obstacle
    };
    Some(ProofFailure {
        cause,
        near: None,
        hint: solver.hint(limit),
    })
}

impl Prover for LinearProver<'_> {
    fn stage(&self) -> &'static str {
        "carrying the limits backward"
    }

    fn step(&mut self, budget: Budget) -> Result<Standing, Halt> {
        let (was_analysed, level) = (self.solver.analysis.is_some(), self.solver.level);
        let outlook = self.solver.step(budget)?;
        if self.solver.is_safe() {
            return Ok(Standing::Proved(Proof::Linear));
        }
        let has_failed = matches!(outlook, Outlook::Finished);
        let lacks_tail = self
            .solver
            .analysis
            .as_ref()
            .is_some_and(|analysis| analysis.tail.is_none() && analysis.affine.is_exact());
        if lacks_tail && (self.solver.level > level || has_failed) {
            if self.safe_before.is_none() && self.diagnose(budget) {
                return Ok(Standing::Stuck);
            }
            self.failure.get_or_insert(Cause::Unsettled.into());
        } else if was_analysed && !lacks_tail {
            self.failure = failure(&self.solver);
        }
        if let Some(failure) = &mut self.failure {
            let hint = failure
                .hint
                .take_if(|hint| self.hinted.as_ref() == Some(hint));
            self.hinted = hint.or(failure.hint.clone()).or(self.hinted.take());
        }
        Ok(match outlook {
            Outlook::Open(work) if self.solver.affine.is_exact() => {
                Standing::Open(work.min(TUNING.longest_wait))
            }
            Outlook::Open(work) => Standing::Open(work.min(4 * TUNING.longest_wait)),
            Outlook::Finished => Standing::Stuck,
        })
    }

    fn failure(&self) -> Option<&ProofFailure> {
        self.failure.as_ref()
    }

    fn safe_periods(&self) -> u64 {
        self.solver
            .safe_before
            .max(self.safe_before.unwrap_or(0))
            .saturating_sub(1)
    }

    /// Not if a start is on a limit, which no bound that is rounded outward can prove.
    fn is_sharp(&self) -> bool {
        self.instability.is_some() || (self.solver.affine.is_exact() && self.solver.safe_before > 0)
    }

    fn instability(&self) -> Option<Instability> {
        self.instability.clone()
    }

    fn share(&self) -> f64 {
        0.0
    }

    fn region(&self) -> Vec<Block> {
        Vec::new()
    }

    /// The tail of the whole initial set holds for any part of it.
    fn proves(&mut self, block: &[Extent], budget: Budget) -> bool {
        let problem = self.solver.problem;
        let settle =
            |solver: &mut LinearSolver| while let Ok(Outlook::Open(_)) = solver.step(budget) {};
        let boxes = self.boxes.get_or_insert_with(|| {
            let mut solver = LinearSolver::new(problem, self.inside, Aim::Glance, |_| true)
                .filter(|solver| solver.affine.is_exact())?;
            settle(&mut solver);
            solver.analysis.as_ref()?.tail.map(|_| solver)
        });
        let Some((solver, mut analysis)) = boxes
            .as_mut()
            .and_then(|solver| solver.analysis.take().map(|analysis| (solver, analysis)))
        else {
            return false;
        };
        analysis.periods.narrow(
            &analysis
                .motions
                .select(&outer(&problem.starts.on_axes(block))),
        );
        solver.analysis = Some(analysis);
        solver.forget();
        settle(solver);
        solver.is_safe()
    }
}

/// Allowed misses under which a linear loop is unstable, if some are found. `misses` are the missed
/// periods of a run whose stretches are worth a try.
pub fn unstable_pattern(problem: Problem, misses: &[usize], budget: Budget) -> Option<Instability> {
    let suspect: Vec<bool> = (0..misses.last().map_or(0, |last| last + 1))
        .map(|period| misses.binary_search(&period).is_ok())
        .collect();
    let solver = LinearSolver::new(problem, &problem.starts.initial, Aim::Glance, |_| true)
        .filter(|solver| solver.affine.is_exact())?;
    let analysis = solver.analyse(budget).ok()??;
    instability::find(&analysis.motions, analysis.constraints, &suspect, budget)
}
