//! Pushes runs towards each bound by random changes, keeping those that help.

use fastrand::Rng;
use saw_grammar::Uncertain;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::ControllerStart;
use saw_verifier::{Block, Scenario, Signal};

use super::runs::{Oracle, keeps_constraints};

/// Disturbances may change this often in a period.
const CHANGES: usize = 2;

/// The choices that make a run. Each number is a share of its range.
#[derive(Clone)]
struct Plan {
    block: usize,
    /// The states, and then the memories and the actuator.
    start: Vec<f64>,
    parameters: Vec<f64>,
    /// The periods that miss if they may.
    wishes: Vec<bool>,
    signals: Vec<Vec<f64>>,
}

pub struct Adversary<'a> {
    oracle: Oracle<'a>,
    starts: &'a [Block],
    periods: usize,
    rng: Rng,
}

impl<'a> Adversary<'a> {
    /// An adversary that may start anywhere in the boxes.
    pub fn new(model: &'a ControlLoop, steps: usize, starts: &'a [Block], periods: usize) -> Self {
        Adversary {
            oracle: Oracle::new(model, steps),
            starts,
            periods,
            rng: Rng::with_seed(7),
        }
    }

    /// The greatest [`Oracle::excess`] over each bound that some `runs` attain. Those above
    /// `checked_above` are measured again with finer steps.
    pub fn attack(mut self, runs: usize, checked_above: f64) -> Vec<f64> {
        let mut best = vec![(f64::NEG_INFINITY, self.fresh()); self.oracle.bounds().len()];
        for run in 0..runs {
            let plan = if run % 3 == 0 {
                self.fresh()
            } else {
                let parent = best[self.below(best.len())].1.clone();
                self.changed(parent)
            };
            for (record, excess) in best.iter_mut().zip(self.excesses(&plan)) {
                if excess >= record.0 {
                    *record = (excess, plan.clone());
                }
            }
        }
        self.oracle.steps *= 4;
        let mut excesses = Vec::new();
        for (bound, (rough, plan)) in best.into_iter().enumerate() {
            excesses.push(if rough > checked_above {
                self.excesses(&plan)[bound]
            } else {
                rough
            });
        }
        excesses
    }

    fn below(&mut self, end: usize) -> usize {
        self.rng.u32(..end as u32) as usize
    }

    /// Mostly an end of the range.
    fn share(&mut self) -> f64 {
        [0.0, 1.0, 0.0, 1.0, self.rng.f64()][self.below(5)]
    }

    fn fresh(&mut self) -> Plan {
        let model = self.oracle.model;
        let eagerness = [1.0, 1.0, 0.7, 0.3, 0.0][self.below(5)];
        let slots = (self.periods + 1) * CHANGES;
        let mut signals = Vec::new();
        for _ in &model.disturbances {
            let (pace, phase) = (
                1 + self.below(slots).min(self.below(slots)),
                self.below(2 * slots),
            );
            signals.push(
                (0..slots)
                    .map(|at| ((at + phase) / pace % 2) as f64)
                    .collect(),
            );
        }
        let controller = self.oracle.controller_set().concat();
        let free = if controller.iter().any(|[low, high]| low < high) {
            controller.len()
        } else {
            0
        };
        Plan {
            block: self.below(self.starts.len()),
            start: (0..model.states.len() + free)
                .map(|_| self.share())
                .collect(),
            parameters: model.parameters.iter().map(|_| self.share()).collect(),
            wishes: (0..=self.periods)
                .map(|_| self.rng.f64() < eagerness)
                .collect(),
            signals,
        }
    }

    fn changed(&mut self, mut plan: Plan) -> Plan {
        // Early periods matter most, and short stretches do the fine tuning.
        let from = (self.rng.f64().powi(2) * self.periods as f64) as usize;
        let to = from + 1 + (self.rng.f64().powi(4) * (self.periods - from) as f64) as usize;
        match self.below(8) {
            0 if self.starts.len() > 1 => {
                plan.block = (plan.block + self.below(9)).saturating_sub(4) % self.starts.len();
            }
            1 if !plan.parameters.is_empty() => {
                let at = self.below(plan.parameters.len());
                plan.parameters[at] = self.share();
            }
            2 | 3 if !plan.signals.is_empty() => {
                let at = self.below(plan.signals.len());
                plan.signals[at][from * CHANGES..to * CHANGES].fill(self.below(2) as f64);
            }
            2 | 4 | 5 => plan.wishes[from..to].fill(self.below(2) == 0),
            _ => {
                let at = self.below(plan.start.len());
                plan.start[at] = self.share();
            }
        }
        plan
    }

    fn scenario(&self, plan: &Plan) -> (Scenario, ControllerStart) {
        let model = self.oracle.model;
        let at = |[low, high]: [f64; 2], share: f64| (low + share * (high - low)).clamp(low, high);
        let value = |of: &Uncertain, share: f64| at(self.oracle.range(of.range), share);
        let mut missed = vec![false; self.periods + 1];
        for period in (0..=self.periods).filter(|&period| plan.wishes[period]) {
            missed[period] = true;
            missed[period] = keeps_constraints(model, &missed, period);
        }
        let signal = |(of, shares): (&Uncertain, &Vec<f64>)| Signal {
            first: value(of, shares[0]),
            changes: (1..shares.len())
                .map(|slot| (slot as f64 / CHANGES as f64, value(of, shares[slot])))
                .collect(),
        };
        let start = self.starts[plan.block].iter().zip(&plan.start);
        let parameters = model.parameters.iter().zip(&plan.parameters);
        let mut shares = plan.start[model.states.len()..].iter().copied();
        let [memories, actuator] = self.oracle.controller_set().map(|ranges| {
            ranges
                .into_iter()
                .map(|range| at(range, shares.next().unwrap_or(0.0)))
                .collect()
        });
        let scenario = Scenario {
            start: start.map(|(&range, &share)| at(range, share)).collect(),
            misses: (0..=self.periods)
                .filter(|&period| missed[period])
                .collect(),
            parameters: parameters.map(|(of, &share)| value(of, share)).collect(),
            disturbances: model
                .disturbances
                .iter()
                .zip(&plan.signals)
                .map(signal)
                .collect(),
        };
        (scenario, ControllerStart { memories, actuator })
    }

    fn excesses(&mut self, plan: &Plan) -> Vec<f64> {
        let ((scenario, controller), bounds) = (self.scenario(plan), self.oracle.bounds());
        let mut highest = vec![f64::NEG_INFINITY; bounds.len()];
        self.oracle
            .follow(&scenario, &controller, self.periods as f64, |oracle| {
                for (record, &bound) in highest.iter_mut().zip(&bounds) {
                    // A run that has blown up is beyond every bound.
                    let excess = oracle.excess(bound);
                    *record = record.max(if excess.is_nan() {
                        f64::INFINITY
                    } else {
                        excess
                    });
                }
                highest.iter().all(|&excess| excess < 0.1)
            });
        highest
    }
}
