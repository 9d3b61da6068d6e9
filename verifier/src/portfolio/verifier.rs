//! The entry points.

use saw_grammar::internal::ControlLoop;
use saw_grammar::{Check, MissConstraint};

use crate::api::{Cause, Method, Monitor, Options, Outcome, Refusal, Verdict};
use crate::budget::Meter;
use crate::misses::implies;
use crate::numerics::Isa;
use crate::portfolio::decide::{Allowance, decide};
use crate::proofs::grid::{Cache, verify_as_published};
use crate::proofs::prover::Problem;
use crate::system::System;

/// A grid that the caller insists on may take this many times the allowed work.
const OWN_GRID_EFFORT: f64 = 60.0;
/// Each constraint of a sweep gets this share of the allowed work.
const SWEEP_EFFORT: f64 = 0.03;

/// Verifies models, and keeps the last one-step graph for the next model that shares it.
#[derive(Default)]
pub struct Portfolio {
    cache: Cache,
}

/// One row of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tolerance {
    /// The window `K`.
    pub window: u32,
    /// The most misses in it that are proved safe.
    pub most_safe: Option<u32>,
    /// The fewest misses in it that are shown unsafe.
    pub fewest_unsafe: Option<u32>,
}

impl Portfolio {
    /// Decides a model. Threads come from the current rayon pool.
    pub fn verify(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Outcome, Refusal> {
        self.run(model, options, monitor, true)
    }

    fn run(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
        explain: bool,
    ) -> Result<Outcome, Refusal> {
        let (mut system, starts) = System::new(model)?;
        if !system.has_limits() {
            return Err(Refusal::NothingToCheck);
        }
        if options.method == Method::Paper {
            system.check = Check::AtSamples;
        }
        let never = [MissConstraint::AtMostInARow { misses: 0 }];
        let constraints = if system.misses_matter() {
            &model.constraints[..]
        } else {
            &never
        };
        let problem = Problem {
            system: &system,
            starts: &starts,
            constraints,
            isa: Isa::new(options.simd),
        };
        let meter = Meter::new(monitor);
        let (budget, limit) = (
            meter.allow(options.effort),
            meter.allow(OWN_GRID_EFFORT * options.effort),
        );
        match options.method {
            Method::Paper => verify_as_published(
                model,
                problem,
                options,
                &mut self.cache,
                limit,
                budget.left(),
            ),
            Method::Auto => decide(
                model,
                problem,
                options,
                &mut self.cache,
                Allowance {
                    budget,
                    own_grid: limit,
                    explain,
                },
            ),
        }
    }

    /// For each window from 1 to `longest`, how many misses the loop tolerates, in place of the
    /// model's own constraints. If stopped, returns the rows finished so far.
    pub fn sweep(
        &mut self,
        model: &ControlLoop,
        longest: u32,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<Tolerance>, Refusal> {
        let mut model = model.clone();
        let options = Options {
            region: false,
            path_counts: false,
            effort: SWEEP_EFFORT * options.effort,
            ..*options
        };
        let meter = Meter::new(monitor);
        let mut rows: Vec<Tolerance> = Vec::new();
        for window in 1..=longest {
            meter.report(
                "sweeping windows",
                f64::from(window - 1) / f64::from(longest),
            );
            // What is safe in a shorter window is safe in this one, and a counterexample for a
            // stronger constraint is one for this.
            let most_safe = rows.last().and_then(|row| row.most_safe);
            let refuted = |misses| {
                rows.iter().any(|row| {
                    row.fewest_unsafe
                        .is_some_and(|known| implies((known, row.window), (misses, window)))
                })
            };
            let fewest_unsafe = (0..=window).find(|&misses| refuted(misses));
            let mut row = Tolerance {
                window,
                most_safe,
                fewest_unsafe,
            };
            for misses in
                most_safe.map_or(0, |misses| misses + 1)..fewest_unsafe.unwrap_or(window + 1)
            {
                model.constraints = vec![MissConstraint::AtMost { misses, window }];
                match self
                    .run(
                        &model,
                        &options,
                        Monitor {
                            progress: None,
                            ..monitor
                        },
                        false,
                    )?
                    .verdict
                {
                    Verdict::Safe(_) => row.most_safe = Some(misses),
                    Verdict::Unsafe(_) => {
                        row.fewest_unsafe = Some(misses);
                        break;
                    }
                    Verdict::Unknown(obstacle)
                        if matches!(obstacle.cause, Cause::Cancelled | Cause::TimedOut) =>
                    {
                        return Ok(rows);
                    }
                    // The published method finds no counterexample, and more misses will not help it.
                    Verdict::Unknown(_) if options.method == Method::Paper => break,
                    Verdict::Unknown(_) => {}
                }
            }
            rows.push(row);
        }
        Ok(rows)
    }
}
