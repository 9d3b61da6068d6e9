//! From a model to its sampled system.
//!
//! A model with `nominal` has a twin that never misses. Each of the twin's values is carried as its
//! deviation from the model's own, which starts at zero, so that the starts are still a box.

use saw_grammar::internal::{ControlLoop, Evolution, Term, Variable};
use saw_grammar::{ExprId, Range, Uncertain};

use super::period::{Settled, pending_results, reads_actuator, settle};
use super::{
    Event, Layout, Mode, Plant, Starts, System, Timing, Typical, Update, clamps, held, outer,
};
use crate::api::Refusal;
use crate::expr::{Bindings, Builder, Jacobian, Lowering, Slot};
use crate::numerics::{Extent, Interval, MAX_TERMS};

/// A plant with more operations than this is not copied only to fold a constant in.
const LARGE_PLANT: usize = 200_000;

impl System {
    /// The compiled model and its initial set.
    pub fn new(model: &ControlLoop) -> Result<(System, Starts), Refusal> {
        let compiler = Compiler::new(model);
        let layout = compiler.layout.clone();
        if layout.axes().max(layout.held_variables().end) + layout.disturbances > MAX_TERMS {
            return Err(Refusal::TooManyVariables(MAX_TERMS));
        }
        let period = compiler.lowering.real(model.period);
        if !(period.enclosure.is_defined() && period.enclosure.lo > 0.0) {
            return Err(Refusal::BadConstant(
                "the period is not a positive number that a double can hold".into(),
            ));
        }
        let (safe, parameters) = (compiler.safe()?, compiler.uncertain(&model.parameters)?);
        let starts = compiler.starts(&parameters, &safe)?;
        let disturbances = compiler.uncertain(&model.disturbances)?;
        let (modes, plants) = compiler.modes(&disturbances);
        let mut system = System {
            layout,
            modes,
            plants,
            period,
            parameters,
            disturbances,
            safe,
            conditions: compiler.conditions(),
            timings: compiler.timings(),
            check: model.check,
            horizon: model.horizon,
            typical: Typical::default(),
        };
        system.typical = Typical::guess(&system, &outer(&starts.on_axes(&starts.initial)));
        Ok((system, starts))
    }
}

struct Compiler<'a> {
    model: &'a ControlLoop,
    lowering: Lowering<'a>,
    layout: Layout,
    /// The states in continuous time with their derivatives, and the others with their next values.
    flowing: (Vec<usize>, Vec<ExprId>),
    stepping: (Vec<usize>, Vec<ExprId>),
    /// The two sides of each condition, and the `nominal` terms in them.
    sides: Vec<ExprId>,
    nominals: Vec<ExprId>,
    /// The held expressions of the model's own run, and of its twin.
    held: [Vec<ExprId>; 2],
    /// The axes of a late job's results.
    pending: std::ops::Range<usize>,
    /// Each axis that the twin has too, with the axis of its deviation.
    twins: Vec<(usize, usize)>,
}

impl<'a> Compiler<'a> {
    fn new(model: &'a ControlLoop) -> Self {
        // No `..` here: a new field must be lowered, refused, or named as no part of a system.
        let ControlLoop {
            terms,
            states,
            memories,
            inputs: _,
            disturbances,
            parameters,
            conditions,
            period: _,
            check: _,
            horizon: _,
            on_miss: _,
            on_overrun: _,
            actuation: _,
            constraints: _,
            grid: _,
            step: _,
        } = model;
        let lowering = Lowering::new(terms);
        let (mut flowing, mut stepping) = <((Vec<_>, Vec<_>), (Vec<_>, Vec<_>))>::default();
        for (index, state) in states.iter().enumerate() {
            match state.evolution {
                Evolution::Derivative(expr) => flowing.extend([(index, expr)]),
                Evolution::Next(expr) => stepping.extend([(index, expr)]),
            }
        }
        let sides: Vec<_> = conditions
            .iter()
            .flat_map(|it| [it.lesser, it.greater])
            .collect();
        let in_sides = lowering.reached(&sides, |id| lowering.is_constant(id));
        let is_nominal =
            |&id: &ExprId| in_sides[id.index()] && matches!(terms[id], Term::Nominal(_));
        let nominals: Vec<_> = terms.iter().map(|(id, _)| id).filter(is_nominal).collect();
        let has_twin = !nominals.is_empty();
        let mut held = [
            held::expressions(&lowering, &flowing.1, &sides, false),
            Vec::new(),
        ];

        let declared = states.len();
        let common = declared * (1 + usize::from(has_twin)) + parameters.len();
        let mut axes = common + memories.len();
        let mut actuator = Vec::new();
        for is_read in reads_actuator(model) {
            actuator.push(is_read.then_some(axes));
            axes += usize::from(is_read);
        }
        let pending = axes..axes + pending_results(model);
        let mut twins = Vec::new();
        if has_twin {
            held[1] = held::expressions(&lowering, &flowing.1, &nominals, true);
            twins.extend((0..declared).zip(declared..));
            twins.extend((common..pending.start).zip(pending.end..));
        }
        let layout = Layout {
            declared,
            states: common - parameters.len(),
            parameters: parameters.len(),
            registers: pending.end - common + twins.len().saturating_sub(declared),
            memories: memories.len(),
            actuator,
            held: held[0].len() + held[1].len(),
            disturbances: disturbances.len(),
        };
        Compiler {
            model,
            lowering,
            layout,
            flowing,
            stepping,
            sides,
            nominals,
            held,
            pending,
            twins,
        }
    }

    fn extent(&self, name: &str, range: Range) -> Result<Extent, Refusal> {
        let extent = self.lowering.extent(range);
        let ordered = range.low == range.high || extent.low.at_most(&extent.high);
        if ordered && extent.outer().radius().is_finite() {
            return Ok(extent);
        }
        Err(Refusal::BadConstant(format!(
            "a range of `{name}` is undefined, too large, or not provably in order"
        )))
    }

    fn uncertain(&self, values: &[Uncertain]) -> Result<Vec<Extent>, Refusal> {
        values
            .iter()
            .map(|value| self.extent(&value.name, value.range))
            .collect()
    }

    fn safe(&self) -> Result<Vec<Option<Extent>>, Refusal> {
        let mut safe = vec![None; self.layout.axes()];
        for (safe, state) in safe.iter_mut().zip(&self.model.states) {
            *safe = state
                .safe
                .map(|range| self.extent(&state.name, range))
                .transpose()?;
        }
        Ok(safe)
    }

    fn starts(&self, parameters: &[Extent], safe: &[Option<Extent>]) -> Result<Starts, Refusal> {
        let (model, layout, zero) = (self.model, &self.layout, Extent::doubles(Interval::ZERO));
        let or_zero = |name, range: Option<Range>| {
            range.map_or(Ok(zero.clone()), |range| self.extent(name, range))
        };
        let mut start = vec![zero.clone(); layout.axes()];
        for (start, state) in start.iter_mut().zip(&model.states) {
            *start = self.extent(&state.name, state.initial)?;
        }
        start[layout.parameter_axes()].clone_from_slice(parameters);
        for (axis, memory) in layout.memory_axes().zip(&model.memories) {
            start[axis] = or_zero(&memory.name, memory.initial)?;
        }
        let mut actuator = Vec::new();
        for (input, &axis) in model.inputs.iter().zip(&layout.actuator) {
            let range = or_zero(&input.name, input.initial)?;
            if let Some(axis) = axis {
                start[axis] = range.clone();
            }
            actuator.push(range);
        }
        Ok(Starts::new(model, start, actuator, safe))
    }

    /// The names of the model's own run and of its twin, given the variables that a tape begins with:
    /// all the axes, or just the states and parameters.
    fn runs(&self, builder: &mut Builder, axes: usize, disturbances: Vec<Slot>) -> [Bindings; 2] {
        let layout = &self.layout;
        let own = variables(builder, 0..axes);
        let mut twin = own.clone();
        for &(axis, deviation) in self.twins.iter().filter(|pair| pair.0 < axes) {
            twin[axis] = builder.add(own[axis], own[deviation]);
        }
        let unread = builder.constant(Interval::UNDEFINED);
        [(own, false), (twin, true)].map(|(values, is_nominal)| {
            let at = |axis: Option<usize>| {
                axis.and_then(|axis| values.get(axis).copied())
                    .unwrap_or(unread)
            };
            Bindings {
                states: values[..layout.declared].to_vec(),
                parameters: values[layout.parameter_axes()].to_vec(),
                memories: layout.memory_axes().map(Some).map(at).collect(),
                applied: layout.actuator.iter().copied().map(at).collect(),
                disturbances: disturbances.clone(),
                is_nominal,
                ..Bindings::default()
            }
        })
    }

    /// The modes in the order of [`System::mode`], and their plants, each once.
    fn modes(&self, disturbances: &[Extent]) -> (Vec<Mode>, Vec<Plant>) {
        let (mut modes, mut plants) = (Vec::new(), Vec::new());
        let mut folded: Vec<Vec<Option<Interval>>> = Vec::new();
        for previous in &Event::BOTH[..if self.pending.is_empty() { 1 } else { 2 }] {
            for event in Event::BOTH {
                let (mut mode, mut constants) = self.mode(previous.missed(), event);
                if plants
                    .first()
                    .is_some_and(|plant: &Plant| plant.jacobian.tape.ops.len() > LARGE_PLANT)
                {
                    // The first plant serves for any value of what it does not have folded in.
                    let folds = constants.iter_mut().zip(&folded[0]);
                    folds
                        .filter(|(_, first)| first.is_none())
                        .for_each(|(constant, _)| *constant = None);
                }
                let known = folded.iter().position(|known| *known == constants);
                mode.plant = known.unwrap_or(plants.len());
                if known.is_none() {
                    plants.push(self.plant(&constants, disturbances));
                    folded.push(constants);
                }
                modes.push(mode);
            }
        }
        (modes, plants)
    }

    /// A mode, and those of its held values that are constant.
    fn mode(&self, is_running: bool, event: Event) -> (Mode, Vec<Option<Interval>>) {
        let (model, lowering, axes) = (self.model, &self.lowering, self.layout.axes());
        let builder = &mut Builder::default();
        let disturbances = variables(builder, axes..axes + self.layout.disturbances);
        let [own, twin] = self.runs(builder, axes, disturbances);
        let running = is_running.then(|| variables(builder, self.pending.clone()));
        let settled = settle(model, lowering, builder, &own, running.as_deref(), event);
        let (mut held, mut next) = self.outcome(builder, own, &settled);
        for (axis, &result) in self.pending.clone().zip(&settled.pending) {
            next[axis] = Some(result);
        }
        if !self.twins.is_empty() {
            let settled = settle(model, lowering, builder, &twin, None, Event::Meet);
            let (twin_held, twin_next) = self.outcome(builder, twin, &settled);
            held.extend(twin_held);
            for &(axis, deviation) in &self.twins {
                next[deviation] = twin_next[axis]
                    .zip(next[axis])
                    .map(|(twin, own)| builder.sub(twin, own));
            }
        }
        let constants = held.iter().map(|&slot| builder.constant_at(slot)).collect();
        let computed = held
            .iter()
            .chain(&settled.acting)
            .chain(next.iter().flatten());
        let sample = builder.finish(&computed.copied().collect::<Vec<_>>(), false);
        let mut slots = sample.outputs.iter().copied();
        let mode = Mode {
            held: slots.by_ref().take(held.len()).collect(),
            inputs: slots.by_ref().take(settled.acting.len()).collect(),
            updates: next
                .iter()
                .map(|next| {
                    next.and_then(|_| slots.next())
                        .map_or(Update::Flow, Update::Value)
                })
                .collect(),
            plant: 0,
            sample,
        };
        (mode, constants)
    }

    /// One run's held values, and the next value of each of its axes that does not flow.
    fn outcome(
        &self,
        builder: &mut Builder,
        mut run: Bindings,
        settled: &Settled,
    ) -> (Vec<Slot>, Vec<Option<Slot>>) {
        let (layout, lowering) = (&self.layout, &self.lowering);
        run.inputs.clone_from(&settled.acting);
        let held = lowering.lower(builder, &self.held[usize::from(run.is_nominal)], &run);
        let stepped = lowering.lower(builder, &self.stepping.1, &run);
        let states = self.stepping.0.iter().copied().zip(&stepped);
        let parameters = layout.parameter_axes().zip(&run.parameters);
        let memories = layout.memory_axes().zip(&settled.memories);
        let actuator = layout
            .actuator
            .iter()
            .zip(&settled.actuator)
            .filter_map(|(&axis, slot)| Some((axis?, slot)));
        let mut next = vec![None; layout.axes()];
        for (axis, &slot) in states.chain(parameters).chain(memories).chain(actuator) {
            next[axis] = Some(slot);
        }
        (held, next)
    }

    /// As [`Compiler::runs`], on the plant's variables. The held values that are constant are folded in,
    /// which lets terms and whole derivatives become exactly zero.
    fn plant_runs(&self, builder: &mut Builder, constants: &[Option<Interval>]) -> [Bindings; 2] {
        let held = self.layout.held_variables();
        let disturbances = variables(builder, held.end..held.end + self.layout.disturbances);
        let mut runs = self.runs(builder, held.start, disturbances);
        let mut values = held
            .zip(constants)
            .map(|(variable, constant)| match *constant {
                Some(value) => builder.constant(value),
                None => builder.variable(variable),
            });
        for (run, exprs) in runs.iter_mut().zip(&self.held) {
            run.given = exprs.iter().copied().zip(values.by_ref()).collect();
        }
        runs
    }

    fn plant(&self, constants: &[Option<Interval>], disturbances: &[Extent]) -> Plant {
        let (layout, builder) = (&self.layout, &mut Builder::default());
        let [own, twin] = self.plant_runs(builder, constants);
        let period = self.lowering.real(self.model.period).enclosure;
        let mut rates = vec![builder.number(0.0); layout.states];
        let (states, derivatives) = &self.flowing;
        for (&state, slot) in states
            .iter()
            .zip(self.lowering.lower(builder, derivatives, &own))
        {
            rates[state] = builder.scale(period, slot);
        }
        if !self.twins.is_empty() {
            for (&state, slot) in
                states
                    .iter()
                    .zip(self.lowering.lower(builder, derivatives, &twin))
            {
                let rate = builder.scale(period, slot);
                rates[layout.declared + state] = builder.sub(rate, rates[state]);
            }
        }
        let variables = layout.held_variables().end;
        Plant {
            states: layout.states,
            variables,
            disturbances: disturbances
                .iter()
                .map(|range| range.outer().into())
                .collect(),
            rates: builder.finish(&rates, true),
            jacobian: builder.jacobian(&rates, variables + disturbances.len()),
            frozen: rates.iter().map(|&rate| builder.is_zero(rate)).collect(),
        }
    }

    fn conditions(&self) -> Jacobian {
        let builder = &mut Builder::default();
        let [mut own, mut twin] = self.plant_runs(builder, &vec![None; self.layout.held]);
        own.disturbances.clear();
        twin.disturbances.clear();
        let nominals = self.lowering.lower(builder, &self.nominals, &twin);
        own.given
            .extend(self.nominals.iter().copied().zip(nominals));
        let sides = self.lowering.lower(builder, &self.sides, &own);
        let excesses: Vec<Slot> = sides
            .chunks(2)
            .map(|pair| builder.sub(pair[0], pair[1]))
            .collect();
        builder.jacobian(&excesses, self.layout.held_variables().end)
    }

    fn timings(&self) -> Vec<Timing> {
        let mut jumps: Vec<bool> = Vec::new();
        for (_, term) in self.model.terms.iter() {
            let own = match *term {
                Term::Variable(Variable::State(state)) => self.stepping.0.contains(&state),
                Term::Variable(Variable::Parameter(_)) => false,
                Term::Variable(
                    Variable::Memory(_)
                    | Variable::Input(_)
                    | Variable::Applied(_)
                    | Variable::Disturbance(_),
                ) => true,
                _ => false,
            };
            jumps.push(own || term.operands().any(|id| jumps[id.index()]));
        }
        let timings = self.model.conditions.iter().map(|it| Timing {
            after: it.after,
            is_clamped: clamps::keep(self.model, &self.lowering, it),
            jumps: it.after > 0 || jumps[it.lesser.index()] || jumps[it.greater.index()],
        });
        timings.collect()
    }
}

fn variables(builder: &mut Builder, indices: std::ops::Range<usize>) -> Vec<Slot> {
    indices.map(|index| builder.variable(index)).collect()
}
