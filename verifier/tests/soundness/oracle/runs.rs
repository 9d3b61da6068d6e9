//! Runs by the classical Runge-Kutta method, straight from the model's expressions.

use num_traits::ToPrimitive;
use saw_grammar::internal::{Binary, ControlLoop, Evolution, OnOverrun, Term, Unary, Variable};
use saw_grammar::{Actuation, Check, ExprId, MissConstraint, OnMiss, Range};
use saw_verifier::internal::ControllerStart;
use saw_verifier::{Bound, Scenario};

pub struct Oracle<'a> {
    pub model: &'a ControlLoop,
    /// Equal steps in each period.
    pub steps: usize,
    /// The terms that are not plain numbers, with their places, and those that derivatives need.
    operations: Vec<(usize, &'a Term)>,
    rates: Vec<(usize, &'a Term)>,
    /// The run itself, and then the one without misses if the model asks about that.
    runs: Vec<Moment>,
    period: u64,
}

/// Where a run has got to.
#[derive(Clone, Default)]
struct Moment {
    states: Vec<f64>,
    memories: Vec<f64>,
    inputs: Vec<f64>,
    actuator: Vec<f64>,
    disturbances: Vec<f64>,
    parameters: Vec<f64>,
    /// The inputs and memories that the running job will deliver.
    job: Option<(Vec<f64>, Vec<f64>)>,
    /// What changes when the period ends.
    due: Vec<(Variable, f64)>,
    /// The latest value of each term.
    values: Vec<f64>,
}

/// Whether every window that holds period `at` keeps the constraints, with meets all around.
pub fn keeps_constraints(model: &ControlLoop, missed: &[bool], at: usize) -> bool {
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

fn unary(function: Unary, a: f64) -> f64 {
    match function {
        Unary::Neg => -a,
        Unary::Sin => a.sin(),
        Unary::Cos => a.cos(),
        Unary::Tan => a.tan(),
        Unary::Asin => a.asin(),
        Unary::Acos => a.acos(),
        Unary::Atan => a.atan(),
        Unary::Tanh => a.tanh(),
        Unary::Exp => a.exp(),
        Unary::Log => a.ln(),
        Unary::Sqrt => a.sqrt(),
        Unary::Abs => a.abs(),
        Unary::Sign if a == 0.0 => 0.0,
        Unary::Sign => a.signum(),
        Unary::Floor => a.floor(),
        Unary::Round => a.round(),
    }
}

fn binary(operator: Binary, a: f64, b: f64) -> f64 {
    match operator {
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Pow => a.powf(b),
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        Binary::Atan2 if a == 0.0 && b == 0.0 => f64::NAN,
        Binary::Atan2 => (a + 0.0).atan2(b),
    }
}

impl Moment {
    fn value(&self, expr: ExprId) -> f64 {
        self.values[expr.index()]
    }

    fn variable(&mut self, variable: Variable) -> &mut f64 {
        match variable {
            Variable::State(at) => &mut self.states[at],
            Variable::Memory(at) => &mut self.memories[at],
            Variable::Input(at) => &mut self.inputs[at],
            Variable::Applied(at) => &mut self.actuator[at],
            Variable::Disturbance(at) => &mut self.disturbances[at],
            Variable::Parameter(at) => &mut self.parameters[at],
        }
    }

    fn evaluate(&mut self, operations: &[(usize, &Term)], nominal: Option<&Moment>) {
        for &(index, term) in operations {
            self.values[index] = match *term {
                Term::Number(_) | Term::Pi => continue,
                Term::Variable(variable) => *self.variable(variable),
                Term::Unary(function, a) => unary(function, self.value(a)),
                Term::Binary(operator, a, b) => binary(operator, self.value(a), self.value(b)),
                Term::If(test, then, otherwise) => {
                    match self.value(test.lesser) - self.value(test.greater) {
                        gap if gap.is_nan() => gap,
                        gap if gap < 0.0 || (gap == 0.0 && !test.strict) => self.value(then),
                        _ => self.value(otherwise),
                    }
                }
                Term::Nominal(a) => nominal.unwrap_or(self).value(a),
            };
        }
    }

    fn sample(&mut self, model: &ControlLoop, operations: &[(usize, &Term)], missed: bool) {
        let (inputs, memories) = self.job.take().unwrap_or_else(|| {
            self.evaluate(operations, None);
            self.inputs = model
                .inputs
                .iter()
                .map(|input| self.value(input.law))
                .collect();
            self.evaluate(operations, None);
            (
                self.inputs.clone(),
                model
                    .memories
                    .iter()
                    .map(|memory| self.value(memory.next))
                    .collect(),
            )
        });
        let delivered = match (missed, model.on_miss) {
            (false, _) => inputs.clone(),
            (true, OnMiss::Zero) => vec![0.0; inputs.len()],
            (true, OnMiss::Hold) => self.actuator.clone(),
        };
        match (missed, model.on_overrun) {
            (false, _) => self.due.extend((0..).map(Variable::Memory).zip(memories)),
            (true, OnOverrun::Kill) => {}
            (true, OnOverrun::Skip) => self.job = Some((inputs, memories)),
        }
        self.inputs = match model.actuation {
            Actuation::Immediate => delivered.clone(),
            Actuation::Delayed => self.actuator.clone(),
        };
        self.due.extend((0..).map(Variable::Applied).zip(delivered));
        self.evaluate(operations, None);
        for (at, state) in model.states.iter().enumerate() {
            if let Evolution::Next(next) = state.evolution {
                self.due.push((Variable::State(at), self.value(next)));
            }
        }
    }

    fn step(&mut self, model: &ControlLoop, rates: &[(usize, &Term)], seconds: f64) {
        let (from, mut end) = (self.states.clone(), self.states.clone());
        for (ahead, weight) in [(0.5, 1.0), (0.5, 2.0), (1.0, 2.0), (0.0, 1.0)] {
            self.evaluate(rates, None);
            for (at, state) in model.states.iter().enumerate() {
                if let Evolution::Derivative(rate) = state.evolution {
                    let change = seconds * self.value(rate);
                    self.states[at] = from[at] + ahead * change;
                    end[at] += weight / 6.0 * change;
                }
            }
        }
        self.states = end;
    }
}

impl<'a> Oracle<'a> {
    pub fn new(model: &'a ControlLoop, steps: usize) -> Oracle<'a> {
        let number = |(_, term): (_, &Term)| match term {
            Term::Number(value) => value.to_f64().unwrap(),
            _ => std::f64::consts::PI,
        };
        let mut in_rates = vec![false; model.terms.iter().len()];
        for state in &model.states {
            in_rates[state.evolution.expr().index()] |=
                matches!(state.evolution, Evolution::Derivative(_));
        }
        for (id, term) in model.terms.iter().rev() {
            term.operands()
                .for_each(|operand| in_rates[operand.index()] |= in_rates[id.index()]);
        }
        let terms = model.terms.iter().map(|(id, term)| (id.index(), term));
        let operations: Vec<_> = terms
            .filter(|(_, term)| !matches!(term, Term::Number(_)))
            .collect();
        let mut moment = Moment {
            states: vec![0.0; model.states.len()],
            memories: vec![0.0; model.memories.len()],
            inputs: vec![0.0; model.inputs.len()],
            actuator: vec![0.0; model.inputs.len()],
            disturbances: vec![0.0; model.disturbances.len()],
            parameters: vec![0.0; model.parameters.len()],
            values: model.terms.iter().map(number).collect(),
            ..Moment::default()
        };
        moment.evaluate(&operations, None);
        let has_twin = operations
            .iter()
            .any(|(_, term)| matches!(term, Term::Nominal(_)));
        Oracle {
            model,
            steps,
            rates: operations
                .iter()
                .copied()
                .filter(|&(index, _)| in_rates[index])
                .collect(),
            operations,
            runs: vec![moment; 1 + usize::from(has_twin)],
            period: 0,
        }
    }

    /// At the instant last visited.
    pub fn value(&self, expr: ExprId) -> f64 {
        self.runs[0].value(expr)
    }

    pub fn state(&self) -> &[f64] {
        &self.runs[0].states
    }

    pub fn range(&self, range: Range) -> [f64; 2] {
        [range.low, range.high].map(|end| self.value(end))
    }

    pub fn initial_set(&self) -> Vec<[f64; 2]> {
        self.model
            .states
            .iter()
            .map(|state| self.range(state.initial))
            .collect()
    }

    /// Where the memories may start, and the actuator.
    pub fn controller_set(&self) -> [Vec<[f64; 2]>; 2] {
        let or_zero = |range: Option<Range>| range.map_or([0.0; 2], |range| self.range(range));
        [
            self.model
                .memories
                .iter()
                .map(|memory| or_zero(memory.initial))
                .collect(),
            self.model
                .inputs
                .iter()
                .map(|input| or_zero(input.initial))
                .collect(),
        ]
    }

    pub fn bounds(&self) -> Vec<Bound> {
        let limited =
            (0..self.model.states.len()).filter(|&at| self.model.states[at].safe.is_some());
        let ends = limited.flat_map(|at| [Bound::Low(at), Bound::High(at)]);
        ends.chain((0..self.model.conditions.len()).map(Bound::Condition))
            .collect()
    }

    /// How far the instant last visited is beyond a bound: in safe ranges, or for a condition in its
    /// own units.
    pub fn excess(&self, bound: Bound) -> f64 {
        let share = |at: usize| {
            let ([low, high], value) = (
                self.range(self.model.states[at].safe.unwrap()),
                self.state()[at],
            );
            [low - value, value - high].map(|beyond| beyond / (high - low))
        };
        match bound {
            Bound::Low(at) => share(at)[0],
            Bound::High(at) => share(at)[1],
            Bound::Condition(index) => match self.model.conditions[index] {
                condition if self.period < condition.after => f64::NEG_INFINITY,
                condition => self.value(condition.lesser) - self.value(condition.greater),
            },
        }
    }

    /// Returns when a disturbance changes next.
    fn disturb(&mut self, scenario: &Scenario, now: f64) -> f64 {
        let mut next_change = f64::INFINITY;
        for (at, signal) in scenario.disturbances.iter().enumerate() {
            let (past, future) = signal
                .changes
                .split_at(signal.changes.partition_point(|c| c.0 <= now));
            let value = past.last().map_or(signal.first, |change| change.1);
            self.runs
                .iter_mut()
                .for_each(|run| run.disturbances[at] = value);
            next_change = future
                .first()
                .map_or(next_change, |change| change.0.min(next_change));
        }
        next_change
    }

    fn look(&mut self) -> &Self {
        let (own, twin) = self.runs.split_at_mut(1);
        twin.iter_mut()
            .for_each(|twin| twin.evaluate(&self.operations, None));
        own[0].evaluate(&self.operations, twin.first());
        self
    }

    /// Follows a run for `until` periods, or to the horizon. It visits each instant at which it must
    /// be safe, and the moment before each sample. It stops early if `visit` returns false.
    pub fn follow(
        &mut self,
        scenario: &Scenario,
        controller: &ControllerStart,
        until: f64,
        mut visit: impl FnMut(&Self) -> bool,
    ) {
        let model = self.model;
        let (seconds, always) = (self.value(model.period), model.check == Check::Always);
        let until = model
            .horizon
            .map_or(until, |horizon| until.min(horizon as f64));
        for run in &mut self.runs {
            (run.states, run.parameters) = (scenario.start.clone(), scenario.parameters.clone());
            (run.memories, run.actuator) =
                (controller.memories.clone(), controller.actuator.clone());
            run.memories.resize(model.memories.len(), 0.0);
            run.actuator.resize(model.inputs.len(), 0.0);
            (run.job, run.due) = (None, Vec::new());
        }
        let mut now = 0.0f64;
        loop {
            let next_change = self.disturb(scenario, now);
            if now > 0.0 && always && !visit(self.look()) {
                return;
            }
            if now.fract() == 0.0 {
                self.period = now as u64;
                let missed = scenario.misses.binary_search(&(now as usize)).is_ok();
                for (run, missed) in self.runs.iter_mut().zip([missed, false]) {
                    for (variable, value) in std::mem::take(&mut run.due) {
                        *run.variable(variable) = value;
                    }
                    run.sample(model, &self.operations, missed);
                }
                if !visit(self.look()) {
                    return;
                }
            }
            if now >= until {
                return;
            }
            let steps = self.steps.next_power_of_two() as f64;
            let next = (((now * steps).floor() + 1.0) / steps)
                .min(next_change)
                .min(until);
            self.runs
                .iter_mut()
                .for_each(|run| run.step(model, &self.rates, (next - now) * seconds));
            now = next;
        }
    }
}
