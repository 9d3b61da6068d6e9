//! One verification: lowers the loop, refuses what cannot start, and hands it to the chosen method.

use saw_grammar::internal::ControlLoop;
use saw_grammar::{Check, MissConstraint};

use super::decide::{Decision, Provers};
use super::detached;
use super::tuning::OWN_GRID_SHARE;
use crate::api::{Method, Monitor, Options, Outcome, Refusal};
use crate::budget::{Halt, Meter};
use crate::flow::Footprint;
use crate::numerics::Isa;
use crate::proofs::grid::{Cache, verify_as_published};
use crate::proofs::prover::Problem;
use crate::system::System;

/// Verifies loops, and keeps the last one-step graph for the next loop that shares it.
#[derive(Default)]
pub struct Portfolio {
    cache: Cache,
    pub(super) provers: Provers,
}

impl Portfolio {
    /// With only some of its provers.
    pub fn with_provers(provers: Provers) -> Portfolio {
        Portfolio {
            provers,
            ..Portfolio::default()
        }
    }

    /// Decides a loop. Threads come from the current rayon pool.
    pub fn verify(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Outcome, Refusal> {
        self.run(model, options, monitor, true)
    }

    /// `explain` is [`Decision::explain`].
    pub(super) fn run(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
        explain: bool,
    ) -> Result<Outcome, Refusal> {
        if !detached::is_large(model) {
            return self.run_here(model, options, monitor, explain);
        }
        let check = if options.method == Method::Paper {
            Check::AtSamples
        } else {
            model.check
        };
        let (mut own, model, options) = (
            Portfolio::with_provers(self.provers),
            model.clone(),
            options.clone(),
        );
        detached::run(monitor, move |monitor| {
            own.run_here(&model, &options, monitor, explain)
        })
        .unwrap_or_else(|cause| Ok(Outcome::bare(Halt::Stopped(cause).into(), check)))
    }

    pub(super) fn run_here(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
        explain: bool,
    ) -> Result<Outcome, Refusal> {
        let (mut system, starts) = System::new(model)?;
        Footprint::of(&system).check()?;
        if !system.has_limits() {
            return Err(Refusal::NothingToCheck);
        }
        if options.method == Method::Paper {
            system.check = Check::AtSamples;
        }
        let never = [MissConstraint::AtMostInARow { misses: 0 }];
        let problem = Problem {
            system: &system,
            starts: &starts,
            constraints: if system.misses_matter() {
                &model.constraints
            } else {
                &never
            },
            isa: Isa::new(options.simd),
        };
        let meter = Meter::new(monitor);
        let budget = meter.allow(options.effort);
        match options.method {
            Method::Paper => {
                let limit = meter.allow(OWN_GRID_SHARE * options.effort);
                verify_as_published(
                    model,
                    problem,
                    options,
                    &mut self.cache,
                    limit,
                    budget.left(),
                )
            }
            Method::Auto => {
                let (provers, cells) = (self.provers, model.grid.as_deref());
                Decision {
                    problem,
                    options,
                    provers,
                    cells,
                    explain,
                    budget,
                }
                .decide(&mut self.cache)
            }
        }
    }
}
