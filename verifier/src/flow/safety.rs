//! Whether the runs of one period stay in the safe set, in one lane, in tight arithmetic.
//!
//! Only runs that are safe when the period begins count: any other has been refused before. An
//! enclosure of a run that starts on the boundary always pokes out, so signs decide there. A run
//! does not cross a face of a box if, on that face of the box, its derivative points back or
//! vanishes, and the same holds on all the faces that were assumed (Nagumo's theorem; the
//! integrators establish that the plant is Lipschitz near the runs).
//!
//! What jumps at a sample gets no such credit. The updates of limited axes are checked as they are
//! made, and a condition that [jumps](Timing::jumps) is checked at the start of each period.

use saw_grammar::Check;

use super::Stepper;
use super::tuning::CONDITION_PARTS;
use crate::api::{Bound, Cause};
use crate::budget::Budget;
use crate::expr::Slot;
use crate::numerics::{Ball, DOT_ERROR, Interval, Lanes, round_up};
use crate::system::{System, Timing, Update};

/// How far some slopes on the axes can take a form over the true set, where it is known to be
/// smaller than its box.
pub type Spread<'a> = Option<&'a dyn Fn(&[f64]) -> f64>;

/// For each state, a line below and a line above that no run crosses, where there is one.
pub type Fence = Vec<[Option<Interval>; 2]>;

/// Cuts a box down to a fence.
fn clip(block: &mut [Interval], fence: &Fence) {
    for (range, [below, above]) in block.iter_mut().zip(fence) {
        let lo = below.map_or(range.lo, |line| line.lo);
        let hi = above.map_or(range.hi, |line| line.hi);
        *range = range.intersect(Interval::new(lo.min(hi), hi.max(lo)));
    }
}

fn first_doubt(conditions: Vec<usize>) -> Result<(), Cause> {
    conditions.first().map_or(Ok(()), |&first| {
        Err(Cause::MayCross(Bound::Condition(first)))
    })
}

pub struct Judge<'a> {
    system: &'a System,
    /// The plant's variables over some stretch of the period.
    block: Vec<Interval>,
    probe: Vec<Interval>,
    values: Vec<Interval>,
    slopes: Vec<f64>,
    pub work: u64,
}

/// One lane of the last step.
pub struct Lane<'s, 'a, L> {
    pub stepper: &'s Stepper<'a, L>,
    pub lane: usize,
    pub spread: Spread<'s>,
    pub budget: Budget<'s>,
}

impl<L: Lanes> Lane<'_, '_, L> {
    /// Cuts a range of a slot of the sample down to its plain range, and to what clamps allow.
    fn narrowed(&self, range: Interval, slot: Slot) -> Interval {
        let Stepper { clamped, mode, .. } = self.stepper;
        let plain = self
            .stepper
            .sampled_range(slot)
            .map(|plain| plain.interval(self.lane));
        let clamped = clamped.and_then(|clamped| clamped.of(*mode, slot));
        plain
            .into_iter()
            .chain(clamped)
            .fold(range, Interval::intersect)
    }
}

impl<'a> Judge<'a> {
    pub fn new(system: &'a System) -> Self {
        Judge {
            system,
            block: system.known_ranges(),
            probe: Vec::new(),
            values: Vec::new(),
            slopes: Vec::new(),
            work: 0,
        }
    }

    /// A weighted sum of states and parameters at a node.
    fn combination<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        node: usize,
        weights: &[(usize, f64)],
    ) -> Interval {
        let Stepper { path, start, .. } = at.stepper;
        let (mut value, mut size) = (Ball::<f64>::zero(), 0.0);
        self.slopes.clear();
        self.slopes.resize(start.columns(), 0.0);
        for &(variable, weight) in weights {
            let (forms, row) = if variable < path.states {
                (&path.nodes, node * path.states + variable)
            } else {
                (start, variable)
            };
            value = value + forms.values[row].lane(at.lane).scale(weight);
            for ((sum, slope), radius) in
                self.slopes.iter_mut().zip(forms.row(row)).zip(&start.radii)
            {
                *sum += weight * slope.lane(at.lane);
                size += (weight * slope.lane(at.lane)).abs() * radius.lane(at.lane);
            }
        }
        self.work += 30 + (weights.len() * self.slopes.len()) as u64;
        value
            .widen(round_up(self.reach(at) + DOT_ERROR * size))
            .interval(0)
    }

    /// How far `slopes` can take a form, before [`round_up`].
    fn reach<L: Lanes>(&self, at: &Lane<L>) -> f64 {
        let over_box = |from: usize| -> f64 {
            let columns = self.slopes.iter().zip(&at.stepper.start.radii).skip(from);
            columns
                .map(|(slope, radius)| slope.abs() * radius.lane(at.lane))
                .sum()
        };
        let axes = self.system.layout.axes();
        at.spread.map_or_else(
            || over_box(0),
            |spread| spread(&self.slopes[..axes]) + over_box(axes),
        )
    }

    fn state_at<L: Lanes>(&mut self, at: &Lane<L>, node: usize, state: usize) -> Interval {
        let boxed =
            at.stepper.path.ranges[node * self.system.layout.states + state].interval(at.lane);
        if at.spread.is_some() {
            boxed.intersect(self.combination(at, node, &[(state, 1.0)]))
        } else {
            boxed
        }
    }

    /// Sets the parameters and held values of the block.
    fn hold<L: Lanes>(&mut self, at: &Lane<L>) {
        let layout = &self.system.layout;
        for variable in layout.states..layout.held_variables().end {
            self.block[variable] = self.combination(at, 0, &[(variable, 1.0)]);
        }
        for (variable, &slot) in layout
            .held_variables()
            .zip(&self.system.modes[at.stepper.mode].held)
        {
            self.block[variable] = at.narrowed(self.block[variable], slot);
        }
    }

    /// The states' derivatives over the probe.
    fn rate<L: Lanes>(&mut self, at: &Lane<L>, state: usize) -> Interval {
        let tape = &self.system.plant(at.stepper.mode).rates;
        if at.budget.ends(tape.work()) {
            return Interval::UNDEFINED;
        }
        self.work += 12 * tape.work();
        tape.intervals(&self.probe, &mut self.values);
        self.values[tape.outputs[state]]
    }

    /// Takes from `fence` each line that the runs in the block may cross, until the rest uphold
    /// each other. The runs must start within the fence.
    fn uphold<L: Lanes>(&mut self, at: &Lane<L>, fence: &mut Fence, known: &Fence) {
        let mut settled = false;
        while !std::mem::replace(&mut settled, true) {
            for state in 0..fence.len() {
                for side in 0..2 {
                    let Some(line) = fence[state][side] else {
                        continue;
                    };
                    if known[state][side].is_some() {
                        continue;
                    }
                    self.probe.clone_from(&self.block);
                    clip(&mut self.probe, fence);
                    self.probe[state] = line;
                    let rate = self.rate(at, state);
                    if !(if side == 0 {
                        rate.lo >= 0.0
                    } else {
                        rate.hi <= 0.0
                    }) {
                        fence[state][side] = None;
                        settled = false;
                    }
                }
            }
        }
    }

    /// Keeps those lines of `fence` that no run crosses in the whole period. It needs the whole path.
    pub fn keep_uncrossed<L: Lanes>(&mut self, at: &Lane<L>, hull: &[Ball<L>], fence: &mut Fence) {
        self.hold(at);
        for (range, ball) in self.block.iter_mut().zip(hull) {
            *range = ball.interval(at.lane);
        }
        if self.block[..hull.len()]
            .iter()
            .all(|range| range.is_defined())
        {
            self.uphold(at, fence, &vec![[None; 2]; hull.len()]);
        } else {
            fence.fill([None; 2]);
        }
    }

    /// Whether a range is certainly on the safe side of an axis' lower or upper bound.
    fn respects(&self, axis: usize, side: usize, range: Interval) -> bool {
        self.system.safe[axis].as_ref().is_none_or(|safe| {
            let [low, high] = safe.inner();
            [range.lo >= low, range.hi <= high][side]
        })
    }

    /// Cuts the block down to the safe box.
    fn assume_safe(&mut self) {
        let states = self.block[..self.system.layout.states].iter_mut();
        for (range, safe) in states.zip(&self.system.safe) {
            *range = safe
                .as_ref()
                .map_or(*range, |safe| range.intersect(safe.outer()));
        }
    }

    /// Whether the conditions that jump hold at the instant when `period` begins.
    pub fn judge_sample<L: Lanes>(&mut self, at: &Lane<L>, period: u64) -> Result<(), Cause> {
        let is_due = |timing: Timing| timing.jumps && timing.after <= period;
        if !self.system.timings.iter().copied().any(is_due) {
            return Ok(());
        }
        self.hold(at);
        for state in 0..self.system.layout.states {
            self.block[state] = self.state_at(at, 0, state);
        }
        self.assume_safe();
        first_doubt(self.open_conditions(at, Some((0, 0)), is_due))
    }

    /// Whether each limited axis that does not flow is safe at the next sample.
    fn judge_updates<L: Lanes>(&mut self, at: &Lane<L>) -> Result<(), Cause> {
        let Stepper {
            system, end, mode, ..
        } = at.stepper;
        for (axis, &update) in system.modes[*mode].updates.iter().enumerate() {
            let Update::Value(slot) = update else {
                continue;
            };
            if system.safe[axis].is_none() || system.is_frozen(*mode, axis) {
                continue;
            }
            self.slopes.clear();
            self.slopes
                .extend(end.row(axis).iter().map(|slope| slope.lane(at.lane)));
            let form = end.values[axis]
                .lane(at.lane)
                .widen(round_up(self.reach(at)));
            let range = at.narrowed(form.interval(0), slot);
            if let Some(side) = (0..2).find(|&side| !self.respects(axis, side, range)) {
                return Err(Cause::MayCross([Bound::Low, Bound::High][side](axis)));
            }
        }
        Ok(())
    }

    /// Whether the runs of a `period` are safe when the model asks. `known` holds lines within the safe
    /// box that no run crosses. It needs the whole path, and `hull` is a box around that.
    pub fn judge<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        hull: &[Ball<L>],
        known: &Fence,
        period: u64,
    ) -> Result<(), Cause> {
        let states = self.system.layout.states;
        if !hull.iter().all(|ball| ball.interval(at.lane).is_defined()) {
            return Err(Cause::Integration);
        }
        self.judge_sample(at, period)?;
        self.judge_updates(at)?;
        self.hold(at);
        let last = at.stepper.path.lengths.lane(at.lane) as usize - 1;
        let mut open = Vec::new();
        for (state, ball) in hull.iter().enumerate() {
            let range = match self.system.check {
                Check::Always => ball.interval(at.lane),
                Check::AtSamples => self.state_at(at, last, state),
            };
            self.block[state] = range;
            open.extend(
                (0..2)
                    .filter(|_| self.system.flows(state))
                    .filter(|&side| {
                        known[state][side].is_none() && !self.respects(state, side, range)
                    })
                    .map(|side| (state, side)),
            );
        }
        let conditions = if self.system.check == Check::Always {
            self.open_conditions(at, None, |timing| timing.after <= period)
        } else {
            Vec::new()
        };
        if !open.is_empty() || !conditions.is_empty() {
            // At samples too: a bound that is never crossed holds at the end.
            for step in 0..last {
                if at.budget.ends(self.work) {
                    return Err(Cause::Integration);
                }
                self.judge_step(at, step, &open, !conditions.is_empty(), known, period)?;
            }
        }
        if self.system.check == Check::AtSamples && self.system.has_conditions() {
            for state in 0..states {
                self.block[state] = self.state_at(at, last, state);
            }
            return first_doubt(
                self.open_conditions(at, Some((last, last)), |timing| !timing.jumps),
            );
        }
        Ok(())
    }

    fn judge_step<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        step: usize,
        faces: &[(usize, usize)],
        has_conditions: bool,
        known: &Fence,
        period: u64,
    ) -> Result<(), Cause> {
        let (system, states) = (self.system, self.system.layout.states);
        for state in 0..states {
            let bulge = at.stepper.path.bulges[step * states + state].lane(at.lane);
            let ends = self
                .state_at(at, step, state)
                .hull(self.state_at(at, step + 1, state));
            self.block[state] = ends + Interval::new(-bulge, bulge);
        }
        self.work += 30 * states as u64;
        clip(&mut self.block, known);
        let mut doubtful = Vec::new();
        for &(state, side) in faces {
            if self.respects(state, side, self.block[state]) {
                continue;
            }
            // A state that moves one way all through the step is between its two ends.
            self.probe.clone_from(&self.block);
            let rate = self.rate(at, state);
            let end = self.state_at(at, step + 1, state);
            if !((rate.lo >= 0.0 || rate.hi <= 0.0) && self.respects(state, side, end)) {
                doubtful.push((state, side));
            }
        }
        if !doubtful.is_empty() {
            // The faces that were just settled hold all through the step, and may support the others.
            let (mut fence, mut settled) = (known.clone(), known.clone());
            for &(state, side) in faces {
                let range = system.safe[state].as_ref();
                fence[state][side] = range.map(|range| [&range.low, &range.high][side].enclosure);
                if !doubtful.contains(&(state, side)) {
                    settled[state][side] = fence[state][side];
                }
            }
            self.uphold(at, &mut fence, &settled);
            if let Some(&(state, side)) = doubtful
                .iter()
                .find(|&&(state, side)| fence[state][side].is_none())
            {
                return Err(Cause::MayCross([Bound::Low, Bound::High][side](state)));
            }
        }
        if !has_conditions {
            return Ok(());
        }
        self.assume_safe();
        let mut open =
            self.open_conditions(at, Some((step, step + 1)), |timing| timing.after <= period);
        open.retain(|&condition| !self.is_falling(at, condition));
        first_doubt(open)
    }

    /// The conditions that are due and may fail on the block. If it spans the given nodes, their forms sharpen that.
    fn open_conditions<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        nodes: Option<(usize, usize)>,
        is_due: impl Fn(Timing) -> bool,
    ) -> Vec<usize> {
        let conditions = &self.system.conditions;
        self.work += 12 * conditions.tape.work();
        conditions.tape.intervals(&self.block, &mut self.values);
        let holds = |range: Interval| range.hi <= 0.0;
        let mut open: Vec<usize> = (0..conditions.tape.outputs.len())
            .filter(|&index| is_due(self.system.timings[index]))
            .filter(|&index| {
                let excess = self.values[conditions.tape.outputs[index]];
                !(holds(excess) || (self.system.timings[index].is_clamped && excess.is_defined()))
            })
            .collect();
        if let Some(nodes) = nodes {
            open.retain(|&index| !self.holds_in_parts(at, index, nodes));
        }
        open
    }

    /// The derivatives of a condition by each variable, over the block.
    fn gradient(&mut self, condition: usize) -> Vec<(usize, Interval)> {
        let conditions = &self.system.conditions;
        self.work += 100 + 12 * conditions.tape.work();
        conditions.tape.intervals(&self.block, &mut self.values);
        let fault = self.values[conditions.tape.outputs[condition]] * Interval::ZERO;
        let own = conditions.row(condition).iter();
        // The first term carries any fault, even of a condition without derivatives.
        std::iter::once((0, fault))
            .chain(own.map(|entry| (entry.variable, self.values[entry.slot])))
            .collect()
    }

    /// Whether a condition holds wherever the runs are in the block. The corners of a box that no run
    /// comes near can break a curved condition, so a block with a [`Spread`] is halved a few times.
    fn holds_in_parts<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        condition: usize,
        nodes: (usize, usize),
    ) -> bool {
        let (whole, mut parts) = (self.block.clone(), vec![self.block.clone()]);
        for _ in 0..if at.spread.is_some() {
            CONDITION_PARTS
        } else {
            1
        } {
            let Some(part) = parts.last() else { break };
            self.block.clone_from(part);
            match self.mean_value(at, condition, nodes) {
                (excess, _) if excess.hi <= 0.0 => _ = parts.pop(),
                (_, Some(variable)) => {
                    parts.pop();
                    for half in self.block[variable].halves() {
                        self.block[variable] = half;
                        parts.push(self.block.clone());
                    }
                }
                (_, None) => break,
            }
        }
        self.block = whole;
        parts.is_empty()
    }

    /// With `m` the block's middle and `s` that of the gradient `G`, a condition is in
    /// `g(m) + s (x - m) + (G - s)(x - m)`, and the nodes' forms bound `s x`. That holds for the runs that
    /// are in the block, also if others are not. With it comes the variable that adds most to the last
    /// term, if that term is all that stands in the way.
    fn mean_value<L: Lanes>(
        &mut self,
        at: &Lane<L>,
        condition: usize,
        (from, to): (usize, usize),
    ) -> (Interval, Option<usize>) {
        if at.budget.ends(self.work) {
            return (Interval::UNDEFINED, None);
        }
        let gradient = self.gradient(condition);
        let middle: Vec<Interval> = self
            .block
            .iter()
            .map(|range| Interval::point(range.mid()))
            .collect();
        let weights: Vec<(usize, f64)> = gradient
            .iter()
            .map(|&(variable, slope)| (variable, slope.mid()))
            .collect();
        let linear = self
            .combination(at, from, &weights)
            .hull(self.combination(at, to, &weights));
        let mut total = self.system.conditions.tape.evaluate(&middle)[condition] + linear;
        let (mut curvature, mut most) = (Interval::ZERO, (0.0, None));
        for (variable, slope) in gradient {
            let weight = Interval::point(slope.mid());
            let own = (slope - weight) * (self.block[variable] - middle[variable]);
            (total, curvature) = (total - weight * middle[variable], curvature + own);
            if own.hi > most.0 {
                most = (own.hi, Some(variable));
            }
            if from < to && variable < self.system.layout.states {
                let bulge = at.stepper.path.bulges[from * self.system.layout.states + variable]
                    .lane(at.lane);
                total = total + weight * Interval::new(-bulge, bulge);
            }
        }
        (total + curvature, most.1.filter(|_| total.hi <= 0.0))
    }

    /// Whether a condition, which held when the step began, only gains margin during it.
    fn is_falling<L: Lanes>(&mut self, at: &Lane<L>, condition: usize) -> bool {
        self.probe.clone_from(&self.block);
        let mut change = Interval::ZERO;
        for (variable, slope) in self.gradient(condition) {
            let rate = if variable < self.system.layout.states {
                self.rate(at, variable)
            } else {
                Interval::ZERO
            };
            change = change + slope * rate;
        }
        change.hi <= 0.0
    }
}
