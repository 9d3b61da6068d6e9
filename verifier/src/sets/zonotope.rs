//! Zonotopes on a system's axes, and their images after one period.

use super::generators::Generators;
use crate::flow::Stepper;
use crate::numerics::{Ball, DOT_ERROR, Interval, Isa, Lanes, round_up};

/// An error becomes a generator once it is this share of the radius. Until then it stays in a box,
/// which is cheaper, but grows when it turns.
const NOTABLE_ERROR: f64 = 1e-5;

/// The points `center + Σ ξ g + Σ η h + e`, over the shared and own generators `g` and the round ones
/// `h`, with each `|ξ| <= 1`, `Σ η² <= 1` and `|e| <= rest`. Round ones come from a
/// [`Metric`](super::Metric).
///
/// A *constant* axis is one that no period changes. Its row is copied and never rounded, and has no
/// entry but that of the generator that it started with.
#[derive(Clone)]
pub struct Zonotope {
    pub center: Vec<f64>,
    /// These correspond one to one in all zonotopes of the same period.
    pub shared: Generators,
    /// These belong to this miss pattern alone.
    pub own: Generators,
    /// These span an ellipsoid.
    pub round: Generators,
    pub rest: Vec<f64>,
    /// Bounds the distance from the centre along each axis.
    pub radius: Vec<f64>,
}

impl Zonotope {
    pub fn new(center: Vec<f64>, shared: Generators, rest: Vec<f64>, isa: Isa) -> Zonotope {
        let mut zonotope = Zonotope {
            own: Generators::new(center.len()),
            round: Generators::new(center.len()),
            center,
            shared,
            rest,
            radius: Vec::new(),
        };
        zonotope.measure(isa);
        zonotope
    }

    /// A box, with a generator for each axis.
    pub fn of_box(block: &[Interval], isa: Isa) -> Zonotope {
        let mut shared = Generators::new(block.len());
        for (axis, range) in block.iter().enumerate() {
            shared.push(|row| if row == axis { range.radius() } else { 0.0 });
        }
        Zonotope::new(
            block.iter().map(|range| range.mid()).collect(),
            shared,
            vec![0.0; block.len()],
            isa,
        )
    }

    pub fn measure(&mut self, isa: Isa) {
        self.radius.clone_from(&self.rest);
        self.shared.add_sizes(&mut self.radius, isa);
        self.own.add_sizes(&mut self.radius, isa);
        if self.round.count > 0 {
            for (row, radius) in self.radius.iter_mut().enumerate() {
                *radius += self.round.row_length(row);
            }
        }
        self.radius
            .iter_mut()
            .for_each(|radius| *radius = round_up(*radius));
    }

    pub fn range(&self, axis: usize) -> Ball<f64> {
        Ball::new(self.center[axis], self.radius[axis])
    }

    pub fn is_defined(&self) -> bool {
        (0..self.center.len()).all(|axis| self.range(axis).size().is_finite())
    }

    /// Bounds `|weights · (x - center)|`. Missing weights are zero.
    pub fn support(&self, weights: &[f64], isa: Isa) -> f64 {
        let sizes = weights.iter().zip(self.rest.iter().zip(&self.radius));
        let mut slack: f64 = sizes
            .map(|(weight, (rest, radius))| weight.abs() * (rest + DOT_ERROR * radius))
            .sum();
        if self.round.count > 0 {
            slack += self.round.round_support(weights);
        }
        round_up(self.shared.support(weights, isa) + self.own.support(weights, isa) + slack)
    }

    /// The work of one pass over the generators with a square matrix.
    pub fn work(&self) -> u64 {
        let rows = self.center.len();
        (400 + (self.shared.chunks.len() + self.own.chunks.len() + 2 * self.round.chunks.len())
            * (rows + 6)
            / 2
            + 3 * rows * rows) as u64
    }

    /// The image under the last step, which was taken from this zonotope's box in `lane`. `noise` is
    /// [`Dynamics::noise`](crate::flow::Dynamics::noise), and is padded to `noise_count` generators.
    pub fn stepped<L: Lanes>(
        &self,
        stepper: &Stepper<L>,
        lane: usize,
        constant: &[bool],
        noise: &[Vec<f64>],
        noise_count: usize,
    ) -> Zonotope {
        let Stepper {
            system,
            end,
            path,
            isa,
            ..
        } = stepper;
        let axes = self.center.len();
        let (mut center, mut rest) = (self.center.clone(), vec![0.0; axes]);
        let mut matrix = vec![0.0; axes * axes];
        for (axis, weights) in matrix.chunks_exact_mut(axes).enumerate() {
            if constant[axis] {
                weights[axis] = 1.0;
                continue;
            }
            center[axis] = end.values[axis].mid.lane(lane);
            let mut error = if system.flows(axis) {
                path.errors_without_noise[axis].lane(lane)
            } else {
                end.values[axis].rad.lane(lane)
            };
            for (column, (weight, slope)) in weights.iter_mut().zip(end.row(axis)).enumerate() {
                *weight = slope.lane(lane);
                error += weight.abs() * (self.rest[column] + DOT_ERROR * self.radius[column]);
            }
            rest[axis] = round_up(error);
        }
        let (mut shared, mut own) = (
            self.shared.transformed(&matrix, *isa),
            self.own.transformed(&matrix, *isa),
        );
        for index in 0..noise_count {
            shared.push(|row| {
                noise
                    .get(index)
                    .and_then(|vector| vector.get(row))
                    .filter(|_| !constant[row] && system.flows(row))
                    .copied()
                    .unwrap_or(0.0)
            });
        }
        for column in (axes..end.columns()).filter(|&column| end.radii[column].lane(lane) != 0.0) {
            let entry = |row: usize| {
                if constant[row] {
                    0.0
                } else {
                    end.row(row)[column].lane(lane) * end.radii[column].lane(lane)
                }
            };
            own.push(entry);
            for axis in (0..axes).filter(|&axis| !constant[axis]) {
                rest[axis] = round_up(rest[axis] + f64::EPSILON * entry(axis).abs());
            }
        }
        let mut image = Zonotope {
            center,
            shared,
            own,
            round: self.round.transformed(&matrix, *isa),
            rest,
            radius: Vec::new(),
        };
        image.measure(*isa);
        for axis in 0..axes {
            if image.rest[axis] > NOTABLE_ERROR * image.radius[axis] + 1e-100 {
                let error = std::mem::take(&mut image.rest[axis]);
                image.own.push(|row| if row == axis { error } else { 0.0 });
            }
        }
        image
    }
}
