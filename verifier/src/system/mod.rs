//! The sampled system: the one description of a period, which every method reads.
//!
//! A period takes a sample, runs the plant, and updates the axes. What a miss delivers, delay, late
//! jobs, memories, discrete states and the run without misses are all data here: only [`period`]
//! knows them by name. A value that jumps at a sample has its new value at that instant.
//!
//! A system holds neither the initial set nor the miss constraints, so that work on it can be
//! reused when only those change.

mod clamped;
mod clamps;
mod held;
mod layout;
mod lower;
mod period;
mod starts;
mod typical;

use saw_grammar::Check;

pub use self::clamped::ClampedRanges;
pub use self::layout::Layout;
pub use self::starts::{Starts, inner, outer};
pub use self::typical::{Typical, scale};
use crate::expr::{Jacobian, Op, Slot, Tape, ranges};
use crate::numerics::{Ball, Extent, Interval, Real};

/// What becomes of a period's deadline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    #[default]
    Meet,
    Miss,
}

impl Event {
    pub const BOTH: [Event; 2] = [Event::Meet, Event::Miss];

    pub fn of(missed: bool) -> Event {
        Event::BOTH[usize::from(missed)]
    }

    pub fn missed(self) -> bool {
        self == Event::Miss
    }
}

/// The plant's equations, with time counted in periods so that instants are exact doubles.
#[derive(Clone, Debug, PartialEq)]
pub struct Plant {
    pub states: usize,
    /// The states and the variables after them that are constant while the plant runs.
    pub variables: usize,
    /// The remaining variables, which may change at any instant.
    pub disturbances: Vec<Ball<f64>>,
    /// The derivatives of the states, with slopes. That of a state in discrete time is zero.
    pub rates: Tape,
    pub jacobian: Jacobian,
    /// The states whose derivative is zero by its form.
    pub frozen: Vec<bool>,
}

/// An axis' value at the next sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Update {
    /// Where the plant takes this state. An axis flows in all modes or in none.
    Flow,
    /// This slot of [`Mode::sample`].
    Value(Slot),
}

/// One kind of period.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    /// All that is computed at the sample, from the axes and the disturbances at that instant.
    pub sample: Tape,
    /// The slot of each held value.
    pub held: Vec<Slot>,
    /// The slot of each input as it acts, for reports. The plant reads the held values.
    pub inputs: Vec<Slot>,
    /// By axis.
    pub updates: Vec<Update>,
    /// Its place in [`System::plants`].
    pub plant: usize,
}

/// When a condition must hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// From the start of this period on.
    pub after: u64,
    /// Whether it may fail at a sample though it held just before: it reads a held value or a
    /// discrete state, or begins late. The others read only flowing states and parameters.
    pub jumps: bool,
    /// Whether a clamp makes it hold wherever it is defined.
    pub is_clamped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub layout: Layout,
    /// As [`System::mode`] numbers them.
    pub modes: Vec<Mode>,
    pub plants: Vec<Plant>,
    /// In seconds.
    pub period: Real,
    pub parameters: Vec<Extent>,
    pub disturbances: Vec<Extent>,
    /// By axis: where it must stay. A model limits only its declared states in this way.
    pub safe: Vec<Option<Extent>>,
    /// Of the plant's variables other than disturbances. Each output must not be positive.
    pub conditions: Jacobian,
    /// By condition.
    pub timings: Vec<Timing>,
    pub check: Check,
    /// Safety is asked up to and including this many periods after the start, or else for ever.
    pub horizon: Option<u64>,
    pub typical: Typical,
}

impl System {
    /// The period, to the nearest double.
    pub fn seconds(&self) -> f64 {
        self.period.nearest()
    }

    /// Whether a period's mode depends on the event before it too.
    pub fn recalls_event(&self) -> bool {
        self.modes.len() > 2
    }

    /// The mode of a period. The first period counts as following a meet.
    pub fn mode(&self, previous: Event, event: Event) -> usize {
        2 * usize::from(self.recalls_event() && previous.missed()) + event as usize
    }

    pub fn plant(&self, mode: usize) -> &Plant {
        &self.plants[self.modes[mode].plant]
    }

    /// Whether an axis is a state in continuous time.
    pub fn flows(&self, axis: usize) -> bool {
        self.modes[0].updates[axis] == Update::Flow
    }

    /// Whether an axis keeps its value exactly through a period.
    pub fn is_frozen(&self, mode: usize, axis: usize) -> bool {
        match self.modes[mode].updates[axis] {
            Update::Flow => self.plant(mode).frozen[axis],
            Update::Value(slot) => self.modes[mode].sample.ops[slot] == Op::Var(axis),
        }
    }

    /// Whether no period changes an axis.
    pub fn is_constant(&self, axis: usize) -> bool {
        (0..self.modes.len()).all(|mode| self.is_frozen(mode, axis))
    }

    /// Whether each period maps the axes affinely, for any given disturbances.
    pub fn is_affine(&self) -> bool {
        let samples = self.modes.iter().map(|mode| &mode.sample);
        let mut slots = samples.flat_map(|sample| affine_slots(sample, usize::MAX));
        slots.all(|affine| affine) && self.plants.iter().all(|plant| plant.jacobian.affine)
    }

    /// Whether a miss differs from a meet. Equal tapes may stand for numbers that differ within a
    /// constant's enclosure, and every proof holds for all of those.
    pub fn misses_matter(&self) -> bool {
        self.modes.iter().any(|mode| *mode != self.modes[0])
    }

    pub fn has_conditions(&self) -> bool {
        !self.timings.is_empty()
    }

    /// Whether anything is limited.
    pub fn has_limits(&self) -> bool {
        self.has_conditions() || self.safe.iter().any(Option::is_some)
    }

    /// The period from which on all limits hold.
    pub fn last_onset(&self) -> u64 {
        let onsets = self.timings.iter().map(|timing| timing.after);
        onsets.max().unwrap_or(0)
    }

    /// A range for each of the plant's variables that holds in every run. It is undefined for the
    /// states and the held values.
    pub fn known_ranges(&self) -> Vec<Interval> {
        let unknown = |count| vec![Interval::UNDEFINED; count];
        let (states, held) = (unknown(self.layout.states), unknown(self.layout.held));
        [
            states,
            outer(&self.parameters),
            held,
            outer(&self.disturbances),
        ]
        .concat()
    }

    /// The first condition that does not jump and may fail on `block`, a box on the first of the
    /// states and parameters. These are the conditions that a start must keep by itself.
    pub fn doubtful_condition(&self, block: &[Interval]) -> Option<usize> {
        if self.timings.iter().all(|timing| timing.jumps) {
            return None;
        }
        // Every run starts where its twin without misses does.
        let mut domain = self.known_ranges();
        domain[..self.layout.states].fill(Interval::ZERO);
        let known = block.len().min(self.layout.common());
        domain[..known].copy_from_slice(&block[..known]);
        let first = |work| {
            let excesses = ranges::enclose(&self.conditions.tape, &domain, work);
            let holds = |index: usize| self.timings[index].jumps || excesses[index].hi <= 0.0;
            (0..excesses.len()).find(|&index| !holds(index))
        };
        first(0).and_then(|_| first(500))
    }
}

/// For each slot, whether by its form it is an affine function of the first `variables` alone.
pub fn affine_slots(tape: &Tape, variables: usize) -> Vec<bool> {
    let mut affine: Vec<bool> = Vec::with_capacity(tape.ops.len());
    for &op in tape.ops.iter() {
        let own = match op {
            Op::Const(..) | Op::Neg(_) | Op::Add(..) | Op::Sub(..) => true,
            Op::Var(variable) => variable < variables,
            Op::Mul(factor, _) => matches!(tape.ops[factor], Op::Const(..)),
            _ => false,
        };
        affine.push(own && op.operands().all(|slot| affine[slot]));
    }
    affine
}
