use fastrand::Rng;

use super::generators::Generators;
use super::{Metric, Zonotope};
use crate::numerics::{Interval, Isa, inner};

const AXES: usize = 5;
/// The last axis is constant.
const CONSTANT: [bool; AXES] = [false, false, false, false, true];
const MOVING: usize = AXES - 1;

fn signed(rng: &mut Rng) -> f64 {
    2.0 * rng.f64() - 1.0
}

/// A unit for each axis, and positive definite weights on the moving ones in those units.
fn draw_weights(rng: &mut Rng) -> ([f64; AXES], Vec<f64>) {
    let units = [0; AXES].map(|_| 10f64.powi(rng.i32(-5..5)));
    let mut weights = vec![0.0; MOVING * MOVING];
    for term in 0..=MOVING {
        let row = [0; MOVING].map(|_| signed(rng) * 0.3f64.powi(term as i32));
        for (at, weight) in weights.iter_mut().enumerate() {
            let (i, j) = (at / MOVING, at % MOVING);
            *weight += row[i] / units[i] * row[j] / units[j];
        }
    }
    (units, weights)
}

fn draw_set(rng: &mut Rng, units: &[f64; AXES]) -> Zonotope {
    let draw = |rng: &mut Rng, size: f64, constant: f64| {
        let mut vector = units.map(|unit| size * unit * signed(rng));
        vector[MOVING] = constant;
        vector
    };
    let list = |rng: &mut Rng, count: usize, pinned: Option<usize>| {
        let (mut list, size) = (Generators::new(AXES), 10f64.powi(rng.i32(-3..1)));
        for index in 0..count {
            let vector = draw(rng, size, f64::from(pinned == Some(index)));
            list.push(|row| vector[row]);
        }
        list
    };
    let counts = [
        rng.usize(AXES..12),
        rng.usize(..20),
        MOVING * rng.usize(..2),
    ];
    let shared = list(rng, counts[0], Some(MOVING));
    let (own, round) = (list(rng, counts[1], None), list(rng, counts[2], None));
    let rest = draw(rng, 1e-3, 0.0).map(f64::abs).to_vec();
    let mut set = Zonotope::new(draw(rng, 1.0, 3.0).to_vec(), shared, rest, Isa::new(true));
    (set.own, set.round) = (own, round);
    set.measure(Isa::new(true));
    set
}

/// The point of a set that is furthest in a direction.
fn furthest(set: &Zonotope, direction: &[f64]) -> Vec<f64> {
    let vectors = |list: &Generators| -> Vec<Vec<f64>> {
        (0..list.count)
            .map(|index| (0..AXES).map(|row| list.get(index, row)).collect())
            .collect()
    };
    let round = vectors(&set.round);
    let length = round
        .iter()
        .map(|vector| inner(vector, direction).powi(2))
        .sum::<f64>()
        .sqrt();
    let mut point: Vec<f64> = (0..AXES)
        .map(|axis| set.center[axis] + set.rest[axis] * direction[axis].signum())
        .collect();
    for (vectors, is_round) in [
        (vectors(&set.shared), false),
        (vectors(&set.own), false),
        (round, true),
    ] {
        for vector in vectors {
            let along = inner(&vector, direction);
            let factor = if is_round {
                along / length
            } else {
                along.signum()
            };
            (0..AXES).for_each(|axis| point[axis] += factor * vector[axis]);
        }
    }
    point
}

fn length(weights: &[f64], vector: &[f64]) -> f64 {
    let terms = weights.iter().enumerate();
    terms
        .map(|(at, weight)| weight * vector[at / MOVING] * vector[at % MOVING])
        .sum::<f64>()
        .sqrt()
}

#[test]
fn an_ellipsoid_join_reaches_as_far_as_each_member() {
    let mut rng = Rng::with_seed(1);
    for case in 0..300 {
        let (units, weights) = draw_weights(&mut rng);
        let members: Vec<_> = (0..1 + case % 7)
            .map(|_| draw_set(&mut rng, &units))
            .collect();
        let (joined, _) = Metric::new(&CONSTANT, &weights, Isa::new(true)).join(&members);
        assert!(joined.is_defined(), "case {case}");
        for _ in 0..100 {
            let direction = units.map(|unit| signed(&mut rng).powi(3) / unit);
            let reach = inner(&furthest(&joined, &direction), &direction);
            let bound =
                inner(&joined.center, &direction) + joined.support(&direction, Isa::new(true));
            assert!(
                (0.0..1e-6 * (1.0 + reach.abs())).contains(&(bound - reach)),
                "case {case}"
            );
            for member in &members {
                assert!(
                    inner(&furthest(member, &direction), &direction) <= reach,
                    "case {case}"
                );
            }
        }
    }
}

#[test]
fn a_set_is_within_a_distance_only_if_its_points_are() {
    let mut rng = Rng::with_seed(2);
    for case in 0..300 {
        let (units, weights) = draw_weights(&mut rng);
        let (metric, set) = (
            Metric::new(&CONSTANT, &weights, Isa::new(true)),
            draw_set(&mut rng, &units),
        );
        let origin = units.map(|unit| 0.1 * unit * signed(&mut rng));
        let distance = |_| {
            let point = furthest(&set, &units.map(|unit| signed(&mut rng) / unit));
            length(
                &weights,
                &[0, 1, 2, 3].map(|axis| point[axis] - origin[axis]),
            )
        };
        let most = (0..300).map(distance).fold(0.0, f64::max);
        assert!(
            !metric.is_within(&set, &origin, most * (1.0 - 1e-9)),
            "case {case}"
        );
        assert!(metric.is_within(&set, &origin, most * 1.8), "case {case}");
    }
}

#[test]
fn a_ball_reaches_its_radius_in_every_direction() {
    let mut rng = Rng::with_seed(3);
    for case in 0..300 {
        let (units, weights) = draw_weights(&mut rng);
        let origin = Zonotope::of_box(&[Interval::ZERO; AXES], Isa::new(true));
        let ball = Metric::new(&CONSTANT, &weights, Isa::new(true)).ball(origin, 0.7);
        // A point `v` at the radius is the furthest in the direction `weights · v`.
        let vector = units.map(|unit| unit * signed(&mut rng));
        let mut direction: Vec<f64> = weights
            .chunks(MOVING)
            .map(|row| inner(row, &vector))
            .collect();
        direction.push(0.0);
        let ratio = ball.support(&direction, Isa::new(true)) / (0.7 * length(&weights, &vector));
        assert!((1.0..1.0001).contains(&ratio), "case {case}: {ratio}");
    }
}

#[test]
fn an_undefined_member_makes_an_ellipsoid_join_undefined() {
    let mut rng = Rng::with_seed(4);
    let (units, weights) = draw_weights(&mut rng);
    let metric = Metric::new(&CONSTANT, &weights, Isa::new(true));
    for (place, fault) in [(0, f64::NAN), (2, f64::NAN), (1, f64::INFINITY)] {
        let mut members = [0; 3].map(|_| draw_set(&mut rng, &units));
        members[place].rest[1] = fault;
        members[place].measure(Isa::new(true));
        assert!(!metric.join(&members).0.is_defined());
        assert!(!metric.is_within(&members[place], &[0.0; AXES], 1e100));
    }
}
