//! The order of a system's variables.
//!
//! | List | Order |
//! |---|---|
//! | The *axes*, which the loop carries from one sample to the next | states, parameters, registers |
//! | What a sample reads | the axes, disturbances |
//! | What the plant and the conditions read | states, parameters, held values, disturbances |

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The model's own states, which come first.
    pub declared: usize,
    /// Those, and for a model with `nominal` how far each is in the run without misses from its value.
    pub states: usize,
    pub parameters: usize,
    /// What the controller keeps. The first are the model's memories.
    pub registers: usize,
    pub memories: usize,
    /// For each input, the axis of the actuator's value, if anything reads that.
    pub actuator: Vec<Option<usize>>,
    /// Values that a sample fixes for its period.
    pub held: usize,
    pub disturbances: usize,
}

impl Layout {
    /// The states and parameters, with which all three lists begin.
    pub fn common(&self) -> usize {
        self.states + self.parameters
    }

    pub fn axes(&self) -> usize {
        self.common() + self.registers
    }

    pub fn parameter_axes(&self) -> Range<usize> {
        self.states..self.common()
    }

    pub fn memory_axes(&self) -> Range<usize> {
        self.common()..self.common() + self.memories
    }

    /// Among the plant's variables.
    pub fn held_variables(&self) -> Range<usize> {
        self.common()..self.common() + self.held
    }
}
