//! Follows a trial, and finds where it comes nearest to each limit.

use saw_grammar::Check;

use super::trial::{Space, Trial, era_of};
use crate::budget::Budget;
use crate::proofs::prover::{Candidate, Problem};
use crate::search::objectives::{Intent, Objectives};
use crate::search::odometer::Odometer;
use crate::search::simulator::Simulator;
use crate::search::solver::Accuracy;
use crate::search::tuning::{DECISIVE, DIVERGED, EXPLORATION, FAR_OUTSIDE, NEGLIGIBLE};
use crate::system::Event;

/// An instant of a run, and its excess for one objective.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Peak {
    pub excess: f64,
    pub objective: usize,
    /// A slice that begins at it, or near it.
    pub slice: usize,
    pub at: f64,
}

impl Peak {
    const NONE: Peak = Peak {
        excess: f64::NEG_INFINITY,
        objective: 0,
        slice: 0,
        at: 0.0,
    };

    /// How many periods have begun before it.
    pub fn periods(&self) -> usize {
        self.at.ceil() as usize
    }
}

/// A part of one slice.
struct Stretch {
    from: Vec<f64>,
    length: f64,
    period: usize,
}

/// A system, and the run that it last followed.
pub(super) struct Tracer<'a> {
    pub simulator: Simulator<'a>,
    pub objectives: Objectives,
    pub space: Space<'a>,
    pub intent: Intent,
    /// The excess at which a run is followed no further.
    pub enough: f64,
    /// Whether the limits hold between samples.
    pub always: bool,
    /// Whether slopes count the moving of a law's switches.
    pub watches_switches: bool,
    /// The point at the beginning of each slice, and the mode of each period.
    points: Vec<f64>,
    pub modes: Vec<usize>,
    /// For each era that the run reached, its highest point for each objective.
    pub peaks: Vec<Peak>,
    /// For each objective, its excess when last observed, and the most that this changed at once.
    swings: Vec<(f64, f64)>,
    /// The highest of all.
    pub top: Peak,
}

impl<'a> Tracer<'a> {
    pub fn new(problem: Problem<'a>, intent: Intent, budget: Budget<'a>) -> Self {
        let (system, always) = (problem.system, problem.system.check == Check::Always);
        let accuracy = Accuracy {
            fenced: always,
            ..EXPLORATION
        };
        let mut simulator = Simulator::new(system, &system.typical.axes, accuracy, budget);
        let space = Space::new(problem, &mut simulator);
        Tracer {
            objectives: Objectives::new(&mut simulator, &space.middle(), intent),
            simulator,
            space,
            intent,
            enough: match intent {
                Intent::Falsify => DECISIVE,
                Intent::Maximise => DIVERGED,
            },
            always,
            watches_switches: false,
            points: Vec::new(),
            modes: Vec::new(),
            peaks: Vec::new(),
            swings: Vec::new(),
            top: Peak::NONE,
        }
    }

    /// The number of objectives.
    pub fn count(&self) -> usize {
        self.objectives.all.len()
    }

    pub fn odometer(&mut self) -> &mut Odometer<'a> {
        &mut self.simulator.solver.odometer
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.simulator.solver.odometer.work
    }

    /// Whether there is no more to gain from varying the run, or no more time.
    pub fn is_done(&mut self) -> bool {
        self.top.excess >= self.enough || self.odometer().halted()
    }

    /// The number of slices that the run completed.
    pub fn completed(&self) -> usize {
        self.points.len() / self.simulator.places.len() - 1
    }

    /// The run's point as a slice begins.
    pub fn point(&self, slice: usize) -> &[f64] {
        let width = self.simulator.places.len();
        &self.points[slice * width..][..width]
    }

    /// The run's highest point for an objective in an era.
    pub fn peak(&self, era: usize, objective: usize) -> Peak {
        let peak = self.peaks.get(era * self.count() + objective);
        peak.copied().unwrap_or(Peak::NONE)
    }

    /// The run of a trial up to a peak.
    pub fn candidate(&self, trial: &Trial, peak: Peak) -> Candidate {
        let (objective, at) = (&self.objectives.all[peak.objective], peak.at);
        let matters = |instant| {
            instant < at || (instant == at && objective.timing.jumps && at.fract() == 0.0)
        };
        let (scenario, controller) = self.space.scenario(trial, matters);
        Candidate {
            scenario,
            controller,
            at,
            bound: objective.bound,
        }
    }

    /// Takes `point` into slice number `within` of a period, and measures it there if the limits
    /// hold there. Returns whether the run can go on.
    pub fn enter(
        &mut self,
        trial: &Trial,
        (period, within): (usize, usize),
        mode: usize,
        point: &mut [f64],
    ) -> bool {
        if self.space.disturbances > 0 {
            let values = &trial.values[self.space.place(period * self.space.slices() + within)];
            point[self.simulator.places.disturbances.clone()].copy_from_slice(values);
        }
        let defined = within > 0 || self.simulator.sample(mode, point);
        if self.always || within == 0 {
            self.objectives.measure(&mut self.simulator, point, period);
        }
        defined
    }

    /// Moves `point` through slice number `within` of a period.
    pub fn cross(&mut self, within: usize, mode: usize, point: &mut [f64]) -> bool {
        let length = self.space.cuts[within + 1] - self.space.cuts[within];
        let advanced = self.simulator.advance(mode, point, length);
        if within + 1 == self.space.slices() {
            self.simulator.finish(point);
            for (value, scale) in point.iter_mut().zip(&self.simulator.scales) {
                if value.abs() < NEGLIGIBLE * scale {
                    *value = 0.0;
                }
            }
        }
        self.odometer().add(25 + point.len() / 2);
        advanced
    }

    /// Follows a trial for `periods`, or until it fails or has excess enough.
    pub fn follow(&mut self, trial: &Trial, periods: usize) {
        let mut point = self.simulator.start(&trial.values[..self.space.axes]);
        let (mut misses, mut previous) = (trial.misses.iter().peekable(), Event::Meet);
        let (slices, last) = (self.space.slices(), periods.min(self.space.longest));
        self.odometer().add(150);
        self.points.clear();
        self.modes.clear();
        self.peaks.clear();
        self.swings = vec![(f64::NAN, 0.0); self.count()];
        self.top = Peak::NONE;
        'run: for period in 0..=last {
            let event = Event::of(misses.next_if_eq(&&period).is_some());
            let mode = self
                .simulator
                .system
                .mode(std::mem::replace(&mut previous, event), event);
            self.modes.push(mode);
            for within in 0..slices {
                let defined = self.enter(trial, (period, within), mode, &mut point);
                self.points.extend_from_slice(&point);
                if self.always || within == 0 {
                    self.observe(period, within);
                }
                if !defined || period == last || self.top.excess >= self.enough {
                    break 'run;
                }
                if !self.cross(within, mode, &mut point) {
                    return self.step_back(period * slices + within);
                }
            }
        }
        if self.top.excess > FAR_OUTSIDE && self.top.slice > 0 {
            let jumped =
                self.objectives.all[self.top.objective].timing.jumps && self.top.at.fract() == 0.0;
            if !jumped {
                self.step_back(self.top.slice - 1);
            }
        }
    }

    fn observe(&mut self, period: usize, within: usize) {
        let (slice, at) = (
            period * self.space.slices() + within,
            period as f64 + self.space.cuts[within],
        );
        let (count, era) = (self.count(), era_of(period + usize::from(within > 0)));
        self.peaks.resize((era + 1) * count, Peak::NONE);
        let tallies = self.peaks[era * count..].iter_mut().zip(&mut self.swings);
        for (objective, ((peak, swing), &excess)) in
            tallies.zip(&self.objectives.excesses).enumerate()
        {
            *swing = (excess, swing.1.max((excess - swing.0).abs()));
            if excess > peak.excess {
                *peak = Peak {
                    excess,
                    objective,
                    slice,
                    at,
                };
                if excess > self.top.excess {
                    self.top = *peak;
                }
            }
        }
    }

    /// Looks inside a slice that failed or ended far outside, for an exit that can be confirmed.
    fn step_back(&mut self, slice: usize) {
        if !self.always || self.intent != Intent::Falsify {
            return;
        }
        let (from, length) = (self.point(slice).to_vec(), self.space.length(slice));
        let period = slice / self.space.slices();
        let during = (period, self.modes[period]);
        // A function's domain may end just beyond the limit.
        let mut depths = [self.enough, self.enough / 1000.0].into_iter();
        let crossing = depths.find_map(|least| {
            self.objectives
                .crossing(&mut self.simulator, during, &from, length, least)
        });
        if let Some(crossing) = crossing {
            self.top = Peak {
                excess: crossing.excess,
                objective: crossing.objective,
                slice,
                at: self.space.instant(slice) + crossing.fraction * length,
            };
        }
    }

    /// The run's highest point, looking between the ends of slices too, or else an early one with
    /// excess enough.
    pub fn summit(&mut self) -> Peak {
        let mut best = self.top;
        for index in 0..self.peaks.len() {
            let peak = self.peaks[index];
            if best.excess < self.enough && peak.excess + 0.5 * self.swings[peak.objective].1 > -0.1
            {
                let peak = self.zoom(peak, 0.0);
                if peak.excess > best.excess {
                    best = peak;
                }
            }
        }
        best
    }

    /// Halves the stretches on both sides of a peak, keeping the highest point between them, for as
    /// long as that may pass `bar`.
    pub fn zoom(&mut self, mut peak: Peak, bar: f64) -> Peak {
        if !self.always || self.odometer().halted() {
            return peak;
        }
        let [mut before, mut after] = [peak.slice.checked_sub(1), Some(peak.slice)].map(|slice| {
            let followed = slice.filter(|&slice| slice < self.completed());
            Stretch {
                from: self.point(slice.unwrap_or(0)).to_vec(),
                length: followed.map_or(0.0, |slice| self.space.length(slice)),
                period: slice.unwrap_or(0) / self.space.slices(),
            }
        });
        for _ in 0..16 {
            let (early, early_excess) = self.halve(&mut before, peak.objective);
            let (late, late_excess) = self.halve(&mut after, peak.objective);
            let spread = (peak.excess - early_excess).abs() + (peak.excess - late_excess).abs();
            if early_excess > peak.excess.max(late_excess) {
                (peak.excess, peak.at) = (early_excess, peak.at - before.length);
                after = early;
            } else if late_excess > peak.excess {
                (peak.excess, peak.at) = (late_excess, peak.at + after.length);
                before = std::mem::replace(&mut after, late);
            } else {
                before = early;
            }
            let hopeful = peak.excess + 2.0 * spread > bar && spread > 1e-3 * peak.excess.abs();
            if !hopeful || peak.excess >= self.enough {
                break;
            }
        }
        peak
    }

    /// Cuts a stretch to its first half. Returns the second, and the excess where that begins.
    fn halve(&mut self, stretch: &mut Stretch, objective: usize) -> (Stretch, f64) {
        stretch.length /= 2.0;
        let mut rest = Stretch {
            from: stretch.from.clone(),
            ..*stretch
        };
        self.odometer().add(50);
        if rest.length > 0.0
            && !self
                .simulator
                .advance(self.modes[rest.period], &mut rest.from, rest.length)
        {
            return (rest, f64::NAN);
        }
        self.objectives
            .measure(&mut self.simulator, &rest.from, rest.period);
        (rest, self.objectives.excesses[objective])
    }
}
