//! How far a point is beyond each limit, in units that make limits comparable. This is the
//! robustness of falsification, negated (Annpureddy et al., *S-TaLiRo*, 2011).

use super::simulator::Simulator;
use super::tuning::FAR_OUTSIDE;
use crate::api::Bound;
use crate::system::Timing;

/// What the excesses are wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To pass a limit. The unit is the room that the limit leaves at the middle of the starts.
    Falsify,
    /// To make each condition's output as high as it gets. It counts from its value at the middle
    /// of the starts, and the unit is its typical variation. No state may have a safe range.
    Maximise,
}

/// One limit.
pub(super) struct Objective {
    pub bound: Bound,
    pub timing: Timing,
    /// The value of its state or condition from which the excess counts.
    end: f64,
    /// The excess of one unit beyond it.
    weight: f64,
}

impl Objective {
    /// The output of its condition at an excess.
    pub fn value(&self, excess: f64) -> f64 {
        self.end + excess / self.weight
    }
}

/// The limits of the states, and then the conditions.
pub(super) struct Objectives {
    pub all: Vec<Objective>,
    /// The result of the last [`Objectives::measure`].
    pub excesses: Vec<f64>,
}

/// A place beyond a limit, found within a stretch of time.
pub(super) struct Crossing {
    /// How far into the stretch: a dyadic fraction.
    pub fraction: f64,
    pub point: Vec<f64>,
    pub objective: usize,
    pub excess: f64,
}

impl Objectives {
    /// `middle` is the axes and disturbances of a start.
    pub fn new(simulator: &mut Simulator, middle: &[f64], purpose: Purpose) -> Objectives {
        let system = simulator.system;
        let objective = |bound, timing, end| Objective {
            bound,
            timing,
            end,
            weight: 1.0,
        };
        let mut all = Vec::new();
        for (state, safe) in system.safe[..system.layout.declared].iter().enumerate() {
            let timing = Timing {
                is_clamped: false,
                after: 0,
                jumps: false,
            };
            all.extend(safe.iter().flat_map(|safe| {
                let ends = [
                    (Bound::Low(state), &safe.low),
                    (Bound::High(state), &safe.high),
                ];
                ends.map(|(bound, end)| objective(bound, timing, end.nearest()))
            }));
        }
        let timings = system.timings.iter().enumerate();
        all.extend(timings.map(|(index, &timing)| objective(Bound::Condition(index), timing, 0.0)));
        let mut objectives = Objectives {
            excesses: vec![0.0; all.len()],
            all,
        };
        let mut point = simulator.start(middle);
        simulator.sample(0, &mut point);
        objectives.measure(simulator, &point, usize::MAX);
        for (index, room) in objectives.excesses.clone().into_iter().enumerate() {
            let [size, variation] = objectives.magnitudes(simulator, index, &point);
            let objective = &mut objectives.all[index];
            let room = match purpose {
                Purpose::Falsify => room.abs().max(1e-3 * size),
                Purpose::Maximise => {
                    objective.end = if room.is_finite() { room } else { 0.0 };
                    0.0
                }
            };
            let unit = [room, variation].into_iter().find(|unit| unit.is_normal());
            objective.weight = 1.0 / unit.unwrap_or(1.0);
        }
        objectives
    }

    /// How large the terms of a limited value are at `point`, and how much it typically varies.
    fn magnitudes(&self, simulator: &mut Simulator, index: usize, point: &[f64]) -> [f64; 2] {
        let mut gradient = vec![0.0; point.len()];
        if !simulator.solver.odometer.halted() {
            self.add_gradient(simulator, index, point, &mut gradient);
        }
        if gradient[simulator.places.held.clone()]
            .iter()
            .any(|&slope| slope != 0.0)
        {
            simulator.pull_back_sample(0, point, &mut gradient);
        }
        [point, &simulator.scales].map(|sizes| {
            gradient
                .iter()
                .zip(sizes)
                .map(|(slope, size)| (slope * size).abs())
                .sum()
        })
    }

    /// Fills [`Objectives::excesses`] for a point in `period`. That of a condition is not a number if
    /// it is undefined, and minus infinity if it need not hold yet.
    pub fn measure(&mut self, simulator: &mut Simulator, point: &[f64], period: usize) {
        simulator.eval_conditions(point);
        simulator.solver.odometer.add(10 + 3 * self.all.len());
        let mut conditions = simulator.conditions.outputs();
        for (excess, objective) in self.excesses.iter_mut().zip(&self.all) {
            let beyond = match objective.bound {
                Bound::Low(state) => objective.end - point[state],
                Bound::High(state) => point[state] - objective.end,
                Bound::Condition(_) => conditions.next().unwrap_or(f64::NAN) - objective.end,
            };
            let holds = objective.timing.after <= period as u64;
            *excess = if holds {
                objective.weight * beyond
            } else {
                f64::NEG_INFINITY
            };
        }
    }

    /// The objective with the highest excess when last measured, and that excess.
    pub fn worst(&self) -> (usize, f64) {
        let numbered = self.excesses.iter().copied().enumerate();
        numbered.fold((0, f64::NEG_INFINITY), |a, b| if b.1 > a.1 { b } else { a })
    }

    /// Adds to `gradient` that of an objective's excess at `point`.
    pub fn add_gradient(
        &self,
        simulator: &mut Simulator,
        index: usize,
        point: &[f64],
        gradient: &mut [f64],
    ) {
        let Objective { bound, weight, .. } = self.all[index];
        match bound {
            Bound::Low(state) => gradient[state] -= weight,
            Bound::High(state) => gradient[state] += weight,
            Bound::Condition(condition) => {
                let mut weights = vec![0.0; condition];
                weights.push(weight);
                simulator.eval_conditions(point);
                simulator
                    .conditions
                    .pull_back(&weights, &mut gradient[..simulator.places.held.end]);
            }
        }
    }

    /// For a stretch of `period` from `from` that fails or ends far outside within `length`: an
    /// instant before that, with an excess of at least `least`.
    pub fn crossing(
        &mut self,
        simulator: &mut Simulator,
        (period, mode): (usize, usize),
        from: &[f64],
        length: f64,
        least: f64,
    ) -> Option<Crossing> {
        let (mut inside, mut passed, mut stride) = (from.to_vec(), 0.0, 1.0);
        let mut found = None;
        for _ in 0..30 {
            stride /= 2.0;
            let mut point = simulator.start(&inside);
            if !simulator.advance(mode, &mut point, stride * length) {
                continue;
            }
            self.measure(simulator, &point, period);
            let ((objective, excess), fraction) = (self.worst(), passed + stride);
            if excess < least {
                (inside, passed) = (point, fraction);
                continue;
            }
            found = Some(Crossing {
                fraction,
                point,
                objective,
                excess,
            });
            if excess <= FAR_OUTSIDE {
                break;
            }
        }
        found
    }
}
