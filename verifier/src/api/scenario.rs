//! Everything that fixes one run of a model.

/// A start, a miss pattern and the uncertain values. Each number stands for the shortest decimal
/// that prints as it; one at an end of its range stands for that end exactly.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    /// A value per state.
    pub start: Vec<f64>,
    /// The missed periods, counted from 0, ascending.
    pub misses: Vec<usize>,
    /// A value per parameter.
    pub parameters: Vec<f64>,
    /// A signal per disturbance.
    pub disturbances: Vec<Signal>,
}

/// Where the controller starts, in numbers that are read as those of a [`Scenario`] are.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ControllerStart {
    /// A value per memory, or none if all are zero.
    pub memories: Vec<f64>,
    /// The actuator's value for each input, or none if all are zero.
    pub actuator: Vec<f64>,
}

/// A disturbance over time: constant between changes. A control law reads the value that holds
/// from its sampling instant on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signal {
    /// The value from the start.
    pub first: f64,
    /// When it changes, in periods since the start (2.5 is halfway through period 2), ascending,
    /// each with the new value.
    pub changes: Vec<(f64, f64)>,
}

impl Signal {
    /// The value that holds from `periods` after the start.
    pub fn at(&self, periods: f64) -> f64 {
        let past = self.changes.partition_point(|&(when, _)| when <= periods);
        past.checked_sub(1)
            .map_or(self.first, |last| self.changes[last].1)
    }
}
