//! Runs by the classical Runge-Kutta method, straight from the model's expressions.

use num_traits::ToPrimitive;
use saw_grammar::{
    Actuation, Check, Function, MissConstraint, Model, Node, OnMiss, Operator, Range,
};
use saw_verifier::{Bound, Counterexample, Scenario};

pub struct Oracle<'a> {
    pub model: &'a Model,
    /// Equal steps in each period.
    pub steps: usize,
    /// The nodes that are not plain numbers, with their places.
    operations: Vec<(usize, &'a Node)>,
    /// The latest value of each node.
    values: Vec<f64>,
    inputs: Vec<f64>,
    disturbances: Vec<f64>,
    parameters: Vec<f64>,
}

/// Whether every window that holds period `at` keeps the constraints, with meets all around.
pub fn keeps_constraints(model: &Model, missed: &[bool], at: usize) -> bool {
    let misses_at = |period: isize| period >= 0 && missed.get(period as usize) == Some(&true);
    let ending = |end: usize, length: u32| {
        (0..length as isize).map(move |back| misses_at(end as isize - back))
    };
    model
        .constraints
        .iter()
        .all(|&constraint| match constraint {
            MissConstraint::AtMost { misses, window } => {
                ending(at, window).filter(|&missed| missed).count() <= misses as usize
            }
            MissConstraint::AtMostInARow { misses } => ending(at, misses + 1).any(|missed| !missed),
            MissConstraint::MeetsInARow { meets, window } => {
                (at..at + window as usize).all(|end| {
                    let mut run = 0;
                    meets == 0
                        || ending(end, window).any(|missed| {
                            run = if missed { 0 } else { run + 1 };
                            run == meets
                        })
                })
            }
        })
}

impl<'a> Oracle<'a> {
    pub fn new(model: &'a Model, steps: usize) -> Oracle<'a> {
        let number = |node: &Node| match node {
            Node::Number(value) => value.to_f64().unwrap(),
            _ => std::f64::consts::PI,
        };
        let nodes = model.exprs.nodes().iter().enumerate();
        let mut oracle = Oracle {
            operations: nodes
                .filter(|(_, node)| !matches!(node, Node::Number(_)))
                .collect(),
            model,
            steps,
            values: model.exprs.nodes().iter().map(number).collect(),
            inputs: vec![0.0; model.inputs.len()],
            disturbances: vec![0.0; model.disturbances.len()],
            parameters: vec![0.0; model.parameters.len()],
        };
        oracle.evaluate(&vec![0.0; model.states.len()]);
        oracle
    }

    pub fn range(&self, range: Range) -> [f64; 2] {
        [range.low, range.high].map(|end| self.values[end.index()])
    }

    pub fn initial_set(&self) -> Vec<[f64; 2]> {
        self.model
            .states
            .iter()
            .map(|state| self.range(state.initial))
            .collect()
    }

    pub fn bounds(&self) -> Vec<Bound> {
        let ends = (0..self.model.states.len()).flat_map(|at| [Bound::Low(at), Bound::High(at)]);
        ends.chain((0..self.model.conditions.len()).map(Bound::Condition))
            .collect()
    }

    /// How far the state last visited is beyond a bound: in safe ranges, or for a condition in its
    /// own units.
    pub fn excess(&self, bound: Bound, state: &[f64]) -> f64 {
        let share = |at: usize| {
            let [low, high] = self.range(self.model.states[at].safe);
            [low - state[at], state[at] - high].map(|beyond| beyond / (high - low))
        };
        match bound {
            Bound::Low(at) => share(at)[0],
            Bound::High(at) => share(at)[1],
            Bound::Condition(index) => {
                let condition = self.model.conditions[index];
                self.values[condition.lesser.index()] - self.values[condition.greater.index()]
            }
        }
    }

    fn evaluate(&mut self, state: &[f64]) {
        for &(index, node) in &self.operations {
            self.values[index] = match *node {
                Node::Number(_) | Node::Pi => continue,
                Node::State(at) => state[at],
                Node::Input(at) => self.inputs[at],
                Node::Disturbance(at) => self.disturbances[at],
                Node::Parameter(at) => self.parameters[at],
                Node::Neg(a) => -self.values[a.index()],
                Node::Call(function, a) => {
                    let a = self.values[a.index()];
                    match function {
                        Function::Sin => a.sin(),
                        Function::Cos => a.cos(),
                        Function::Tan => a.tan(),
                        Function::Atan => a.atan(),
                        Function::Tanh => a.tanh(),
                        Function::Exp => a.exp(),
                        Function::Log => a.ln(),
                        Function::Sqrt => a.sqrt(),
                        Function::Abs => a.abs(),
                    }
                }
                Node::Binary(operator, a, b) => {
                    let (a, b) = (self.values[a.index()], self.values[b.index()]);
                    match operator {
                        Operator::Add => a + b,
                        Operator::Sub => a - b,
                        Operator::Mul => a * b,
                        Operator::Div => a / b,
                        Operator::Pow if b.fract() == 0.0 => a.powi(b as i32),
                        Operator::Pow => a.powf(b),
                        Operator::Min => a.min(b),
                        Operator::Max => a.max(b),
                    }
                }
            };
        }
    }

    fn step(&mut self, state: &mut [f64], seconds: f64) {
        let (from, mut probe) = (state.to_vec(), state.to_vec());
        for (ahead, weight) in [(0.5, 1.0), (0.5, 2.0), (1.0, 2.0), (0.0, 1.0)] {
            self.evaluate(&probe);
            for (at, own) in self.model.states.iter().enumerate() {
                let change = seconds * self.values[own.derivative.index()];
                probe[at] = from[at] + ahead * change;
                state[at] += weight / 6.0 * change;
            }
        }
    }

    fn disturb(&mut self, scenario: &Scenario, now: f64) -> f64 {
        let mut next_change = f64::INFINITY;
        for (value, signal) in self.disturbances.iter_mut().zip(&scenario.disturbances) {
            let (past, future) = signal
                .changes
                .split_at(signal.changes.partition_point(|c| c.0 <= now));
            *value = past.last().map_or(signal.first, |change| change.1);
            next_change = future
                .first()
                .map_or(next_change, |change| change.0.min(next_change));
        }
        next_change
    }

    /// Follows a scenario for `until` periods. It visits the state whenever that must be safe, and
    /// stops early if `visit` returns false.
    pub fn follow(
        &mut self,
        scenario: &Scenario,
        until: f64,
        mut visit: impl FnMut(&Self, &[f64]) -> bool,
    ) -> Vec<f64> {
        let model = self.model;
        let seconds = self.values[model.period.index()];
        let mut state = scenario.start.clone();
        let mut command = vec![0.0; model.inputs.len()];
        self.parameters.clone_from(&scenario.parameters);
        let mut now = 0.0f64;
        loop {
            let next_change = self.disturb(scenario, now);
            let sampling = now.fract() == 0.0;
            self.evaluate(&state);
            if (sampling || model.check == Check::Always) && !visit(self, &state) || now >= until {
                return state;
            }
            if sampling {
                let earlier = command.clone();
                if scenario.misses.binary_search(&(now as usize)).is_err() {
                    command = model
                        .inputs
                        .iter()
                        .map(|input| self.values[input.law.index()])
                        .collect();
                } else if model.on_miss == OnMiss::Zero {
                    command.fill(0.0);
                }
                self.inputs = match model.actuation {
                    Actuation::Immediate => command.clone(),
                    Actuation::Delayed => earlier,
                };
            }
            let steps = self.steps.next_power_of_two() as f64;
            let next = (((now * steps).floor() + 1.0) / steps)
                .min(next_change)
                .min(until);
            self.step(&mut state, (next - now) * seconds);
            now = next;
        }
    }

    /// Checks that a counterexample is a run of the model, and that it is outside where it says.
    pub fn replay(&mut self, counterexample: &Counterexample) -> Result<(), String> {
        let (model, scenario) = (self.model, &counterexample.scenario);
        let mut values: Vec<(Range, f64)> = Vec::new();
        values.extend(
            model
                .states
                .iter()
                .map(|s| s.initial)
                .zip(scenario.start.clone()),
        );
        values.extend(
            model
                .parameters
                .iter()
                .map(|p| p.range)
                .zip(scenario.parameters.clone()),
        );
        for (disturbance, signal) in model.disturbances.iter().zip(&scenario.disturbances) {
            let levels = signal
                .changes
                .iter()
                .map(|change| change.1)
                .chain([signal.first]);
            values.extend(levels.map(|level| (disturbance.range, level)));
        }
        let mut missed = vec![false; counterexample.periods];
        scenario.misses.iter().for_each(|&at| missed[at] = true);
        let mut until = counterexample.time / self.values[model.period.index()];
        if (until - until.round()).abs() < 1e-9 {
            until = until.round();
        }
        let state = self.follow(scenario, until, |_, _| true);
        let in_range = |&(range, value): &(Range, f64)| {
            let [low, high] = self.range(range);
            low <= value && value <= high
        };
        let agrees = |at: usize| {
            let [low, high] = self.range(model.states[at].safe);
            (state[at] - counterexample.state[at]).abs() <= 1e-4 * (high - low + state[at].abs())
        };
        let checks = [
            (values.iter().all(in_range), "a value is out of its range"),
            (
                scenario
                    .misses
                    .iter()
                    .all(|&at| keeps_constraints(model, &missed, at)),
                "it misses too often",
            ),
            (
                model.check == Check::Always || until.fract() == 0.0,
                "its instant is not a sample",
            ),
            (
                until.ceil() as usize == counterexample.periods,
                "it miscounts its periods",
            ),
            ((0..state.len()).all(agrees), "it gives another state"),
            (
                self.excess(counterexample.bound, &state) > 0.0,
                "it keeps its bound",
            ),
        ];
        match checks.iter().find(|check| !check.0) {
            Some((_, fault)) => Err(format!("{fault}: {counterexample:?} replays to {state:?}")),
            None => Ok(()),
        }
    }
}
