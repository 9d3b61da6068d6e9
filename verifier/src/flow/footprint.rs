//! How much memory it takes to step a system, and so how many lanes and threads may do that at once.
//! The results do not depend on either.

use super::tuning::{MAX_PATH_SLOPES, MAX_STEPPER_BYTES, MAX_WIDE_BYTES};
use crate::api::Refusal;
use crate::system::System;

const LANES: usize = 8;

/// An estimate of the bytes in one lane of a [`Stepper`](super::Stepper).
#[derive(Clone, Copy)]
pub struct Footprint(usize);

impl Footprint {
    pub fn of(system: &System) -> Footprint {
        let (layout, mut balls) = (&system.layout, 0);
        let forms = (layout.held_variables().end + layout.registers) * layout.axes();
        for plant in &system.plants {
            balls += 3 * forms;
            if !plant.jacobian.affine {
                balls += 5 * plant.rates.ops.len() + 3 * plant.jacobian.tape.ops.len();
            }
        }
        let samples = system.modes.iter().map(|mode| 6 * mode.sample.ops.len());
        let path = (64 * forms).min(MAX_PATH_SLOPES);
        Footprint(16 * (balls + samples.sum::<usize>() + path))
    }

    pub fn check(self) -> Result<(), Refusal> {
        if self.0 > MAX_STEPPER_BYTES {
            return Err(Refusal::TooMuchMemory);
        }
        Ok(())
    }

    pub fn allows_lanes(self) -> bool {
        LANES * self.0 <= MAX_WIDE_BYTES
    }

    /// How many steppers may exist at once; at least one.
    pub fn steppers(self) -> usize {
        let lanes = if self.allows_lanes() { LANES } else { 1 };
        (MAX_STEPPER_BYTES / (lanes * self.0).max(1)).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_is_refused_once_a_single_stepper_does_not_fit() {
        let largest = Footprint(MAX_STEPPER_BYTES);
        assert_eq!((largest.check(), largest.steppers()), (Ok(()), 1));
        assert_eq!(
            Footprint(MAX_STEPPER_BYTES + 1).check(),
            Err(Refusal::TooMuchMemory)
        );
    }
}
