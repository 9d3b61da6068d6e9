//! A model in floating point: the plant, the controller and the safe set.

use saw_grammar::{Actuation, Check, Model, OnMiss, Range};

use super::all_finite;
use super::plant::{Care, Plant};
use super::tape::{Layout, Tape, constant_value};
use crate::api::Bound;

/// An excess above this is further outside than a report needs, and may be near a blow-up.
pub(super) const FAR_OUTSIDE: f64 = 0.5;

/// The closed loop. Bounds are numbered: each state's low and high end, then the conditions.
#[derive(Clone, Debug)]
pub(super) struct System {
    pub layout: Layout,
    pub plant: Plant,
    pub laws: Tape,
    pub period: f64,
    pub holds: bool,
    pub delayed: bool,
    /// Whether the safe set must hold between samples.
    pub always: bool,
    /// The range of each place of a point at the start. Inputs start at zero.
    pub ranges: Vec<[f64; 2]>,
    pub safe: Vec<[f64; 2]>,
    /// The result of the last [`System::measure`]: how far each bound is exceeded, where -1 is
    /// about the middle of the initial set.
    pub excesses: Vec<f64>,
    /// Each condition's lesser and greater side.
    sides: Tape,
    /// For each bound, the excess of one unit beyond it.
    weights: Vec<f64>,
}

/// A place outside the safe set, found within a stretch of time.
pub(super) struct Crossing {
    /// How far into the stretch: a dyadic fraction.
    pub fraction: f64,
    pub point: Vec<f64>,
    pub bound: usize,
    pub excess: f64,
}

/// The two sides of each condition.
pub(super) fn sides(model: &Model) -> Tape {
    let sides = model.conditions.iter().flat_map(|c| [c.lesser, c.greater]);
    Tape::new(model, &sides.collect::<Vec<_>>())
}

impl System {
    pub fn new(model: &Model, care: Care) -> System {
        let ends = |range: Range| {
            let [low, high] = [range.low, range.high].map(|end| constant_value(model, end));
            [low, high.max(low)]
        };
        let safe: Vec<_> = model.states.iter().map(|state| ends(state.safe)).collect();
        let mut ranges: Vec<_> = model.states.iter().map(|s| ends(s.initial)).collect();
        ranges.extend(model.inputs.iter().map(|_| [0.0; 2]));
        let uncertain = model.disturbances.iter().chain(&model.parameters);
        ranges.extend(uncertain.map(|value| ends(value.range)));
        let laws: Vec<_> = model.inputs.iter().map(|input| input.law).collect();
        let bounds = 2 * safe.len() + model.conditions.len();
        let mut system = System {
            layout: Layout::new(model),
            plant: Plant::new(model, &safe, care),
            laws: Tape::new(model, &laws),
            period: constant_value(model, model.period),
            holds: model.on_miss == OnMiss::Hold,
            delayed: model.actuation == Actuation::Delayed,
            always: model.check == Check::Always,
            ranges,
            safe,
            excesses: vec![0.0; bounds],
            sides: sides(model),
            weights: vec![1.0; bounds],
        };
        system.measure(&system.middle());
        system.weights = (0..bounds).map(|bound| 1.0 / system.unit(bound)).collect();
        system
    }

    /// The room inside a bound at the point last measured, unless it is lost beside the bound's size.
    fn unit(&self, bound: usize) -> f64 {
        let (size, fallback) = match self.bound(bound) {
            Bound::Low(state) => (self.safe[state][0], self.plant.scales[state]),
            Bound::High(state) => (self.safe[state][1], self.plant.scales[state]),
            Bound::Condition(index) => (self.sides.output(2 * index + 1), 1.0),
        };
        let unit = self.excesses[bound].abs().max(1e-3 * size.abs());
        if unit.is_normal() { unit } else { fallback }
    }

    /// The middle of [`System::ranges`].
    pub fn middle(&self) -> Vec<f64> {
        self.ranges
            .iter()
            .map(|&[low, high]| low.midpoint(high))
            .collect()
    }

    pub fn bound(&self, number: usize) -> Bound {
        match number.checked_sub(2 * self.layout.states) {
            Some(condition) => Bound::Condition(condition),
            None if number.is_multiple_of(2) => Bound::Low(number / 2),
            None => Bound::High(number / 2),
        }
    }

    /// Starts a period: sets the inputs of `point`, and replaces `command`, which is what the
    /// controller last gave. Returns false, with the point as it was, if a law is undefined.
    pub fn sample(&mut self, point: &mut [f64], command: &mut [f64], missed: bool) -> bool {
        if !missed {
            self.laws.eval(point);
            self.plant.work += self.laws.work;
            if !(0..command.len()).all(|input| self.laws.output(input).is_finite()) {
                return false;
            }
        }
        let inputs = &mut point[self.layout.inputs.clone()];
        for (index, (input, command)) in inputs.iter_mut().zip(command).enumerate() {
            let earlier = *command;
            if !missed {
                *command = self.laws.output(index);
            } else if !self.holds {
                *command = 0.0;
            }
            *input = if self.delayed { earlier } else { *command };
        }
        true
    }

    /// Fills [`System::excesses`]. That of an undefined condition is not a number.
    pub fn measure(&mut self, point: &[f64]) {
        let (ends, conditions) = self.excesses.split_at_mut(2 * self.layout.states);
        for ((pair, [low, high]), value) in ends.chunks_exact_mut(2).zip(&self.safe).zip(point) {
            (pair[0], pair[1]) = (low - value, value - high);
        }
        if !conditions.is_empty() {
            self.sides.eval(point);
            self.plant.work += self.sides.work;
        }
        for (index, excess) in conditions.iter_mut().enumerate() {
            *excess = self.sides.output(2 * index) - self.sides.output(2 * index + 1);
        }
        for (excess, weight) in self.excesses.iter_mut().zip(&self.weights) {
            *excess *= weight;
        }
        self.plant.work += 10 + 2 * self.excesses.len() as u64;
    }

    /// The bound that `point` exceeds most, and by how much.
    pub fn worst(&mut self, point: &[f64]) -> (usize, f64) {
        self.measure(point);
        let numbered = self.excesses.iter().copied().enumerate();
        numbered.fold((0, f64::NEG_INFINITY), |a, b| if b.1 > a.1 { b } else { a })
    }

    /// Adds to `gradient` that of a bound's excess at `point`.
    pub fn excess_gradient(&mut self, bound: usize, point: &[f64], gradient: &mut [f64]) {
        let weight = self.weights[bound];
        match self.bound(bound) {
            Bound::Low(state) => gradient[state] -= weight,
            Bound::High(state) => gradient[state] += weight,
            Bound::Condition(index) => {
                let sign = |side| f64::from(side == 2 * index) - f64::from(side == 2 * index + 1);
                self.sides.eval(point);
                self.sides.pull_back(|side| weight * sign(side), gradient);
            }
        }
    }

    /// For a run from `from` that fails or ends far outside within `duration`: an instant before
    /// that, with an excess of at least `least`.
    pub fn crossing(&mut self, from: &[f64], duration: f64, least: f64) -> Option<Crossing> {
        let (mut inside, mut passed, mut stride) = (from.to_vec(), 0.0, 1.0);
        let mut found = None;
        for _ in 0..30 {
            stride /= 2.0;
            let mut point = inside.clone();
            self.plant.restart(&point);
            if !all_finite(&point) || !self.plant.advance(&mut point, stride * duration) {
                continue;
            }
            let (bound, excess) = self.worst(&point);
            let fraction = passed + stride;
            if excess < least {
                (inside, passed) = (point, fraction);
                continue;
            }
            found = Some(Crossing {
                fraction,
                point,
                bound,
                excess,
            });
            if excess <= FAR_OUTSIDE {
                break;
            }
        }
        found
    }
}
