//! A model compiled for analysis: its dynamics and its safe set, but neither its initial set nor
//! its miss constraints, so that work on it can be reused when only those change.
//!
//! From one sample to the next the loop carries its *axes*: the states, the parameters and, under
//! hold or delayed actuation, a stored value per input.

pub mod hoist;
pub mod starts;

use saw_grammar::{Actuation, Check, Model, OnMiss};

use crate::api::Refusal;
use crate::expr::ranges;
use crate::expr::{Inputs, Jacobian, Lowering, Op, Slot, Tape};
use crate::numerics::{Ball, Extent, Interval};
use crate::system::starts::Starts;

/// The bounds on rounding in sums of products allow for this many variables.
const MAX_VARIABLES: usize = 400;

/// What becomes of a period's deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Meet,
    Miss,
}

impl Event {
    pub const BOTH: [Event; 2] = [Event::Meet, Event::Miss];

    pub fn missed(self) -> bool {
        self == Event::Miss
    }
}

/// Where an input's value comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Law,
    Zero,
    Stored,
}

/// The plant's equations, with time counted in periods so that instants are exact doubles.
#[derive(Clone, Debug, PartialEq)]
pub struct Plant {
    pub states: usize,
    /// The states and the variables after them that are constant while the plant runs.
    pub variables: usize,
    /// The remaining variables, which may change at any instant.
    pub disturbances: Vec<Ball<f64>>,
    /// The derivatives of the states, with slopes.
    pub rates: Tape,
    pub jacobian: Jacobian,
    /// The states whose derivative is zero by its form.
    pub frozen: Vec<bool>,
}

impl Plant {
    fn new(model: &Model, lowering: &mut Lowering, disturbances: &[Extent]) -> Plant {
        let period = lowering.slot(model.period);
        let rate = |state: &saw_grammar::State| {
            let derivative = lowering.slot(state.derivative);
            lowering.builder.mul(period, derivative)
        };
        let rates: Vec<Slot> = model.states.iter().map(rate).collect();
        let variables = rates.len() + model.parameters.len() + model.inputs.len();
        Plant {
            states: rates.len(),
            variables,
            disturbances: disturbances
                .iter()
                .map(|range| range.outer().into())
                .collect(),
            rates: lowering.builder.finish(&rates, true),
            jacobian: lowering
                .builder
                .jacobian(&rates, variables + disturbances.len()),
            frozen: rates
                .iter()
                .map(|&rate| lowering.builder.is_zero(rate))
                .collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub states: usize,
    pub parameters: usize,
    pub inputs: usize,
    /// The safe range of each state, then the range of each parameter.
    pub ranges: Vec<Extent>,
    /// Holds every value that each input can take while the loop is safe, or is undefined.
    pub input_ranges: Vec<Interval>,
    pub disturbances: Vec<Extent>,
    /// A typical size of variation for each state, parameter, input and disturbance; positive.
    pub scales: Vec<f64>,
    /// By [`Event`].
    pub plants: [Plant; 2],
    pub laws: Tape,
    /// Each output must not be positive.
    pub conditions: Jacobian,
    pub check: Check,
    on_miss: OnMiss,
    actuation: Actuation,
}

impl System {
    /// The compiled model and its initial set.
    pub fn new(model: &Model) -> Result<(System, Starts), Refusal> {
        let variables = model.states.len()
            + model.parameters.len()
            + model.inputs.len()
            + model.disturbances.len();
        if variables > MAX_VARIABLES {
            return Err(Refusal::TooManyVariables(MAX_VARIABLES));
        }
        let mut lowering = Lowering::new(model, Inputs::Variable);
        let period = lowering.real(model.period).enclosure;
        if !(period.is_defined() && period.lo > 0.0) {
            return Err(Refusal::BadConstant(
                "the period is not a positive number that a double can hold".into(),
            ));
        }
        let extent = |name: &str, range: saw_grammar::Range| {
            let extent = lowering.extent(range);
            let ordered = range.low == range.high || extent.low.at_most(&extent.high);
            if ordered && extent.outer().radius().is_finite() {
                return Ok(extent);
            }
            Err(Refusal::BadConstant(format!(
                "a range of `{name}` is undefined, too large, or not provably in order"
            )))
        };
        let uncertain = |values: &[saw_grammar::Uncertain]| -> Result<Vec<Extent>, Refusal> {
            values
                .iter()
                .map(|value| extent(&value.name, value.range))
                .collect()
        };
        let safe = model
            .states
            .iter()
            .map(|state| extent(&state.name, state.safe));
        let ranges = [
            safe.collect::<Result<_, _>>()?,
            uncertain(&model.parameters)?,
        ]
        .concat();
        let initial = model
            .states
            .iter()
            .map(|state| extent(&state.name, state.initial))
            .collect::<Result<_, _>>()?;
        let starts = Starts::new(model, initial, &ranges);
        let disturbances = uncertain(&model.disturbances)?;

        let laws: Vec<Slot> = model
            .inputs
            .iter()
            .map(|input| lowering.slot(input.law))
            .collect();
        let excess = |condition: &saw_grammar::Condition| {
            let (lesser, greater) = (
                lowering.slot(condition.lesser),
                lowering.slot(condition.greater),
            );
            lowering.builder.sub(lesser, greater)
        };
        let conditions: Vec<Slot> = model.conditions.iter().map(excess).collect();
        let driven = Plant::new(model, &mut lowering, &disturbances);
        let missed = match (model.on_miss, model.actuation) {
            (OnMiss::Zero, Actuation::Immediate) => Plant::new(
                model,
                &mut Lowering::new(model, Inputs::Zero),
                &disturbances,
            ),
            _ => driven.clone(),
        };
        let mut system = System {
            states: model.states.len(),
            parameters: model.parameters.len(),
            inputs: laws.len(),
            input_ranges: vec![Interval::ZERO; laws.len()],
            scales: Vec::new(),
            plants: [driven, missed],
            laws: lowering.builder.finish(&laws, false),
            conditions: lowering.builder.jacobian(&conditions, ranges.len()),
            ranges,
            disturbances,
            check: model.check,
            on_miss: model.on_miss,
            actuation: model.actuation,
        };
        // Stored inputs are cut into cells, so for them a tight range is worth some work.
        let work = if system.stores_inputs() { 200_000 } else { 0 };
        let reach = ranges::enclose(&system.laws, &system.domain(), work);
        system.input_ranges = reach
            .into_iter()
            .map(|range| range.hull(Interval::ZERO))
            .collect();
        system.scales = system.domain().into_iter().map(scale).collect();
        Ok((system, starts))
    }

    /// A range for each variable, over the safe set.
    pub fn domain(&self) -> Vec<Interval> {
        let ranges = self
            .ranges
            .iter()
            .map(Extent::outer)
            .chain(self.input_ranges.iter().copied());
        ranges
            .chain(self.disturbances.iter().map(Extent::outer))
            .collect()
    }

    /// The same system for stretches of time in which the disturbances are constant.
    pub fn with_constant_disturbances(&self) -> System {
        let mut system = self.clone();
        for plant in &mut system.plants {
            plant.variables += std::mem::take(&mut plant.disturbances).len();
        }
        system
    }

    /// The first further condition that may fail on a box of states, for some parameters.
    pub fn doubtful_condition(&self, block: &[Interval]) -> Option<usize> {
        if !self.has_conditions() {
            return None;
        }
        let mut domain = self.domain();
        domain[..block.len()].copy_from_slice(block);
        let first = |work| {
            ranges::enclose(&self.conditions.tape, &domain, work)
                .iter()
                .position(|excess| !(excess.is_defined() && excess.hi <= 0.0))
        };
        first(0).and_then(|_| first(500))
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.tape.outputs.is_empty()
    }

    pub fn stores_inputs(&self) -> bool {
        self.on_miss == OnMiss::Hold || self.actuation == Actuation::Delayed
    }

    pub fn axes(&self) -> usize {
        self.ranges.len() + if self.stores_inputs() { self.inputs } else { 0 }
    }

    pub fn plant(&self, event: Event) -> &Plant {
        &self.plants[event as usize]
    }

    /// What a period computes. It is also what is stored for the next one.
    pub fn computed(&self, event: Event) -> Source {
        match (event, self.on_miss) {
            (Event::Meet, _) => Source::Law,
            (Event::Miss, OnMiss::Zero) => Source::Zero,
            (Event::Miss, OnMiss::Hold) => Source::Stored,
        }
    }

    /// What acts during a period.
    pub fn applied(&self, event: Event) -> Source {
        match self.actuation {
            Actuation::Immediate => self.computed(event),
            Actuation::Delayed => Source::Stored,
        }
    }

    /// Whether an axis keeps its value exactly through a period.
    pub fn is_frozen(&self, event: Event, axis: usize) -> bool {
        if axis < self.states {
            self.plant(event).frozen[axis]
        } else {
            axis < self.ranges.len() || self.computed(event) == Source::Stored
        }
    }

    /// Whether every law is an affine function of the states and parameters alone.
    pub fn has_affine_laws(&self) -> bool {
        self.laws.ops.iter().all(|op| match *op {
            Op::Const(..) | Op::Neg(_) | Op::Add(..) | Op::Sub(..) => true,
            Op::Var(variable) => variable < self.ranges.len(),
            Op::Mul(factor, _) => matches!(self.laws.ops[factor], Op::Const(..)),
            _ => false,
        })
    }

    /// Whether each period maps the axes affinely.
    pub fn is_affine(&self) -> bool {
        self.has_affine_laws() && self.plants.iter().all(|plant| plant.jacobian.affine)
    }

    /// Whether a miss differs from a meet.
    pub fn misses_matter(&self) -> bool {
        let is_zero = |&slot: &Slot| matches!(self.laws.ops[slot], Op::Const(Interval::ZERO, _));
        !self.laws.outputs.iter().all(is_zero)
    }
}

fn scale(range: Interval) -> f64 {
    [range.radius(), range.magnitude()]
        .into_iter()
        .find(|&size| size > 1e-13 * range.magnitude())
        .unwrap_or(1.0)
}
