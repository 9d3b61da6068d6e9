//! Follows a trial, and finds where it comes nearest to each bound.

use saw_grammar::Model;

use super::trial::{Space, Trial};
use crate::search::plant::Care;
use crate::search::system::{FAR_OUTSIDE, System};

/// The tolerance while exploring.
pub(super) const ROUGH: f64 = 1e-5;
/// A state this much smaller than its safe range is zero, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-60;

/// An instant of a run, and how far it is beyond a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Peak {
    pub excess: f64,
    pub bound: usize,
    /// The number of slices before it, or before the end of a slice near it.
    pub slices: usize,
    /// In periods.
    pub at: f64,
}

impl Peak {
    const NONE: Peak = Peak {
        excess: f64::NEG_INFINITY,
        bound: 0,
        slices: 0,
        at: 0.0,
    };

    /// How many periods have begun before it.
    pub fn periods(&self) -> usize {
        self.at.ceil() as usize
    }
}

/// The last period of an era. Era 0 is the start, era 1 the first period, and each later one
/// doubles the length of the run.
pub(super) fn era_end(era: usize) -> usize {
    (1 << era) / 2
}

/// The era in which a run of `periods` ends.
pub(super) fn era_of(periods: usize) -> usize {
    (2 * periods).next_power_of_two().ilog2() as usize
}

/// A system, and the run that it last followed.
pub(super) struct Tracer {
    pub system: System,
    pub space: Space,
    /// The point at the beginning of each slice, and at the end of the run.
    trace: Vec<f64>,
    /// For each era that the run reached, the highest point towards each bound.
    pub peaks: Vec<Peak>,
    /// For each bound, its excess when last observed, and the most that this changed at once.
    swings: Vec<(f64, f64)>,
    /// The highest of all.
    pub top: Peak,
}

impl Tracer {
    pub fn new(model: &Model) -> Tracer {
        let care = Care {
            tolerance: ROUGH,
            steps: 5000,
            fenced: false,
        };
        let mut system = System::new(model, care);
        system.plant.care.fenced = system.always;
        Tracer {
            space: Space::new(&mut system, &model.constraints),
            system,
            trace: Vec::new(),
            peaks: Vec::new(),
            swings: Vec::new(),
            top: Peak::NONE,
        }
    }

    pub fn bounds(&self) -> usize {
        self.system.excesses.len()
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.system.plant.work
    }

    pub fn charge(&mut self, work: usize) {
        self.system.plant.work += work as u64;
    }

    /// The number of slices that the run completed.
    pub fn completed(&self) -> usize {
        self.trace.len() / self.space.layout.len() - 1
    }

    /// The run's point after some slices.
    pub fn point(&self, slices: usize) -> &[f64] {
        let width = self.space.layout.len();
        &self.trace[slices * width..][..width]
    }

    /// The run's highest point towards `bound` in `era`.
    pub fn peak(&self, era: usize, bound: usize) -> Peak {
        let peak = self.peaks.get(era * self.bounds() + bound);
        peak.copied().unwrap_or(Peak::NONE)
    }

    /// Sets the disturbances of `point` to those of a slice.
    pub fn disturb(&self, trial: &Trial, slice: usize, point: &mut [f64]) {
        let places = self.space.layout.disturbances.clone();
        if !places.is_empty() {
            point[places].copy_from_slice(&trial.values[self.space.place(slice)]);
        }
    }

    /// Moves `point` through the slice that is number `within` of its period.
    pub fn advance(&mut self, point: &mut [f64], within: usize) -> bool {
        let length = self.space.cuts[within + 1] - self.space.cuts[within];
        let plant = &mut self.system.plant;
        let advanced = plant.advance(point, length * self.system.period);
        for (value, scale) in point.iter_mut().zip(&plant.scales) {
            if value.abs() < NEGLIGIBLE * scale {
                *value = 0.0;
            }
        }
        plant.work += 25;
        advanced
    }

    /// Follows a trial for `periods`, or until it fails or has an excess of `enough`.
    pub fn follow(&mut self, trial: &Trial, periods: usize, enough: f64) {
        let mut point = trial.values[..self.space.layout.len()].to_vec();
        let mut command = vec![0.0; self.space.layout.inputs.len()];
        let mut misses = trial.misses.iter().peekable();
        let slices = self.space.slices();
        self.charge(150);
        self.system.plant.restart(&point);
        self.trace.clear();
        self.peaks.clear();
        self.swings.clear();
        self.swings.resize(self.bounds(), (f64::NAN, 0.0));
        self.top = Peak::NONE;
        self.observe(&point, 0, 0, 0.0);
        'run: for period in 0..periods {
            let (missed, era) = (misses.next_if_eq(&&period).is_some(), era_of(period + 1));
            for within in 0..slices {
                let slice = period * slices + within;
                self.disturb(trial, slice, &mut point);
                if self.top.excess >= enough
                    || (within == 0 && !self.system.sample(&mut point, &mut command, missed))
                {
                    break 'run;
                }
                self.trace.extend_from_slice(&point);
                if !self.advance(&mut point, within) {
                    return self.step_back(slice, enough);
                }
                if self.system.always || within + 1 == slices {
                    let at = period as f64 + self.space.cuts[within + 1];
                    self.observe(&point, era, slice + 1, at);
                }
            }
        }
        self.trace.extend_from_slice(&point);
        if self.top.excess > FAR_OUTSIDE && self.top.slices > 0 {
            self.step_back(self.top.slices - 1, enough);
        }
    }

    fn observe(&mut self, point: &[f64], era: usize, slices: usize, at: f64) {
        self.system.measure(point);
        let first = era * self.bounds();
        self.peaks.resize(first + self.bounds(), Peak::NONE);
        for (bound, &excess) in self.system.excesses.iter().enumerate() {
            let (last, swing) = self.swings[bound];
            self.swings[bound] = (excess, swing.max((excess - last).abs()));
            if excess > self.peaks[first + bound].excess {
                let peak = Peak {
                    excess,
                    bound,
                    slices,
                    at,
                };
                self.peaks[first + bound] = peak;
                if excess > self.top.excess {
                    self.top = peak;
                }
            }
        }
    }

    /// Looks inside a slice that failed or ended far outside, for an exit that can be confirmed.
    fn step_back(&mut self, slice: usize, enough: f64) {
        if !self.system.always {
            return;
        }
        let (from, length) = (self.point(slice).to_vec(), self.space.length(slice));
        let duration = length * self.system.period;
        // A function's domain may end just beyond the bound.
        let mut depths = [enough, enough / 1000.0].into_iter();
        let crossing = depths.find_map(|least| self.system.crossing(&from, duration, least));
        if let Some(crossing) = crossing {
            self.top = Peak {
                excess: crossing.excess,
                bound: crossing.bound,
                slices: slice,
                at: self.space.instant(slice) + crossing.fraction * length,
            };
        }
    }

    /// The run's highest point, looking between the ends of slices too, or else an early one with
    /// an excess of `enough`.
    pub fn summit(&mut self, enough: f64) -> Peak {
        let mut best = self.top;
        for index in 0..self.peaks.len() {
            let peak = self.peaks[index];
            let near = peak.excess + 0.5 * self.swings[peak.bound].1 > -0.1;
            if self.system.always && best.excess < enough && near {
                let peak = self.zoom(peak, enough);
                if peak.excess > best.excess {
                    best = peak;
                }
            }
        }
        best
    }

    /// Halves the stretches on both sides of a peak, keeping the highest point between them.
    fn zoom(&mut self, mut peak: Peak, enough: f64) -> Peak {
        // Each stretch is its first point and its length, and lies within one slice.
        let stretch = |slice: usize| {
            let length = if slice < self.completed() {
                self.space.length(slice)
            } else {
                0.0
            };
            (self.point(slice).to_vec(), length)
        };
        let mut after = stretch(peak.slices);
        let mut before = peak
            .slices
            .checked_sub(1)
            .map_or((after.0.clone(), 0.0), stretch);
        for _ in 0..16 {
            let [(early, early_excess), (late, late_excess)] =
                [&mut before, &mut after].map(|side| {
                    side.1 /= 2.0;
                    let (mut middle, duration) = (side.0.clone(), side.1 * self.system.period);
                    if duration > 0.0 && !self.system.plant.advance(&mut middle, duration) {
                        return (middle, f64::NAN);
                    }
                    self.system.measure(&middle);
                    (middle, self.system.excesses[peak.bound])
                });
            self.charge(100);
            let spread = (peak.excess - early_excess).abs() + (peak.excess - late_excess).abs();
            if early_excess > peak.excess.max(late_excess) {
                (peak.excess, peak.at) = (early_excess, peak.at - before.1);
                after = (early, before.1);
            } else if late_excess > peak.excess {
                (peak.excess, peak.at) = (late_excess, peak.at + after.1);
                before = std::mem::replace(&mut after, (late, 0.0));
                after.1 = before.1;
            } else {
                before.0 = early;
            }
            let hopeful = peak.excess + 2.0 * spread > 0.0 && spread > 1e-3 * peak.excess.abs();
            if !hopeful || peak.excess >= enough {
                break;
            }
        }
        peak
    }
}
