//! How far the values of a loop can go: what runs reach, and what none can pass.

mod facts;
mod proved;
mod quantities;
mod reached;
#[cfg(test)]
mod tests;
mod tuning;

use std::cell::Cell;

use saw_grammar::internal::ControlLoop;

use self::facts::{Facts, half_line, is_finite};
use self::proved::RangeProver;
use self::quantities::DerivedLoop;
pub use self::quantities::quantities;
use self::reached::Extremes;
use self::tuning::{ENCLOSURE_SHARE, ESTIMATE_SHARE, LINEAR_SHARE, SEARCH_SHARE};
use super::detached;
use super::verifier::Portfolio;
use crate::api::{
    Band, Coverage, Method, Monitor, Options, Progress, Quantity, QuantityBounds, Refusal, Witness,
};
use crate::budget::{Budget, Meter};
use crate::flow::Footprint;
use crate::numerics::Isa;
use crate::proofs::linear::suprema;
use crate::proofs::prover::{Hint, Problem};
use crate::search::estimate_reach;
use crate::system::{Starts, System, Typical};

impl Portfolio {
    /// Bounds a loop's quantities, whatever its safe set says. If stopped, it returns what is known
    /// so far. The paper's method is refused. Of the other options only the effort and the use of
    /// vector instructions count.
    pub fn bounds(
        &self,
        model: &ControlLoop,
        coverage: Coverage,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<QuantityBounds>, Refusal> {
        match options.method {
            Method::Auto => {}
            Method::Paper => return Err(Refusal::NotInPaper("bounds")),
        }
        if !detached::is_large(model) {
            return self.bounds_here(model, coverage, options, monitor);
        }
        let (own, copy, options) = (
            Portfolio::with_provers(self.provers),
            model.clone(),
            options.clone(),
        );
        detached::run(monitor, move |monitor| {
            own.bounds_here(&copy, coverage, &options, monitor)
        })
        .unwrap_or_else(|_| Ok(quantities(model, coverage)))
    }

    fn bounds_here(
        &self,
        model: &ControlLoop,
        coverage: Coverage,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<QuantityBounds>, Refusal> {
        let mut entries = quantities(model, coverage);
        // The outputs of this loop's conditions are minus the first quantity, that quantity, and so on.
        let mut probed = DerivedLoop::without_limits(model);
        for entry in &entries {
            probed.add_conditions(entry.quantity, entry.after, [0.0; 2]);
        }
        let (mut system, starts) = System::new(&probed.0)?;
        Footprint::of(&system).check()?;
        if entries.is_empty() {
            return Ok(entries);
        }
        let timeline = Timeline {
            options,
            monitor,
            meter: Meter::new(monitor),
            done: Cell::new(0.0),
        };
        let (constraints, isa) = (&model.constraints[..], Isa::new(options.simd));
        let reach = estimate_reach(
            Problem {
                system: &system,
                starts: &starts,
                constraints,
                isa,
            },
            timeline.budget(ESTIMATE_SHARE),
        );
        system.typical = Typical::around(&system, reach);
        let problem = Problem {
            system: &system,
            starts: &starts,
            constraints,
            isa,
        };

        timeline.announce("searching for the widest runs");
        let mut extremes = Extremes::new(problem, timeline.budget(SEARCH_SHARE));
        extremes.search(Vec::new(), timeline.budget(SEARCH_SHARE));
        let mut facts: Vec<_> = entries
            .iter()
            .map(|entry| Facts::new(entry.after, model.horizon))
            .collect();
        if self.provers.linear {
            timeline.announce("carrying each value backward");
            let hints = bound_linearly(
                problem,
                &extremes,
                &mut facts,
                timeline.budget(LINEAR_SHARE),
            );
            if !hints.is_empty() {
                extremes.search(hints, timeline.budget(SEARCH_SHARE));
            }
        }
        timeline.announce("confirming the widest runs");
        extremes.confirm(timeline.budget(ENCLOSURE_SHARE));

        let mut prover = RangeProver {
            is_linear: system.is_affine(),
            model,
            entries: &entries,
            extremes: &mut extremes,
            facts: &mut facts,
            // The caller's graph is kept for its next verification.
            portfolio: Portfolio::with_provers(self.provers),
            timeline: &timeline,
        };
        prover.prove();
        prover.prove_own_limits();

        for ((entry, facts), ends) in entries
            .iter_mut()
            .zip(&facts)
            .zip(extremes.confirmed.chunks(2))
        {
            entry.proved = Some(facts.lasting).filter(|&range| is_finite(range));
            entry.envelope = facts.envelope();
            record_reached(entry, ends, &starts);
        }
        Ok(entries)
    }
}

/// Adds what the method for linear loops proves, and returns the runs that it takes for the worst.
fn bound_linearly(
    problem: Problem,
    extremes: &Extremes,
    facts: &mut [Facts],
    budget: Budget,
) -> Vec<Hint> {
    let reached: Vec<_> = (0..2 * facts.len())
        .map(|condition| extremes.estimate(condition))
        .collect();
    let mut hints = Vec::new();
    for (condition, supremum) in suprema(problem, &reached, budget)
        .into_iter()
        .flatten()
        .enumerate()
    {
        let (facts, side) = (&mut facts[condition / 2], condition % 2);
        let range = |highest: f64| half_line(side, [0.0 - highest, highest][side]);
        for (periods, highest) in supremum.bands {
            facts.add(Band {
                periods,
                range: range(highest),
            });
        }
        facts.add_lasting(range(supremum.proved.unwrap_or(f64::INFINITY)));
        hints.extend(supremum.hint);
    }
    hints
}

/// `ends` are the confirmed values of minus the quantity, and of the quantity.
fn record_reached(entry: &mut QuantityBounds, ends: &[Option<(f64, Witness)>], starts: &Starts) {
    let [Some((minus_low, lowest)), Some((high, highest))] = ends else {
        return;
    };
    // A start is known more exactly than its enclosure as a ball says.
    let start = |run: &Witness| match entry.quantity {
        Quantity::State(state) if run.at == 0.0 => {
            starts.initial[state].member(run.scenario.start[state])
        }
        _ => None,
    };
    let low = start(lowest).map_or(0.0 - minus_low, |value| value.enclosure.hi);
    let high = start(highest).map_or(*high, |value| value.enclosure.lo);
    // Rounding inward crosses the ends of a value that never moves, and leaves no double between.
    let middle = low.midpoint(high);
    entry.reached = match low - high {
        ..=0.0 => Some([low, high]),
        crossed => (crossed <= 1e-12 * middle.abs()).then_some([middle; 2]),
    };
    if entry.reached.is_some() {
        entry.witnesses = [lowest, highest].map(|run| Some(run.clone()));
    }
}

/// The work and progress of one call, whose number of stages is not known beforehand.
struct Timeline<'a> {
    options: &'a Options,
    monitor: Monitor<'a>,
    meter: Meter<'a>,
    /// The progress at which the next stage begins.
    done: Cell<f64>,
}

impl Timeline<'_> {
    fn budget(&self, share: f64) -> Budget<'_> {
        self.meter.allow(share * self.options.effort)
    }

    /// Gives the next stage a fifth of the progress that is left, and returns where that begins.
    fn advance(&self) -> f64 {
        self.done.replace(0.2 + 0.8 * self.done.get())
    }

    fn announce(&self, stage: &'static str) {
        self.meter.report(stage, self.advance().max(0.01));
    }

    /// Runs a stage that reports its own progress, unless the caller has stopped the work.
    fn next<T>(&self, stage: impl FnOnce(Monitor) -> T) -> Option<T> {
        let (from, to, meter) = (self.advance(), self.done.get(), &self.meter);
        let relay = |progress: Progress| {
            meter.report(progress.stage, from + (to - from) * progress.fraction)
        };
        let monitor = Monitor {
            progress: Some(&relay),
            ..self.monitor
        };
        (!self.budget(0.0).is_stopped()).then(|| stage(monitor))
    }
}
