//! Lines against the functions' values at many points, and against the best possible errors.

use fastrand::Rng;

use super::*;
use crate::expr::Builder;
use crate::numerics::{Interval, Smooth};

fn random_range(rng: &mut Rng, least: f64) -> Interval {
    let lo = least + 12.0 * rng.f64();
    Interval::new(
        lo,
        lo + [0.0, 1e-3, 0.5, 3.0, 12.0][rng.usize(..5)] * rng.f64(),
    )
}

#[track_caller]
fn assert_holds((slope, offset): (f64, Ball<f64>), x: Interval, function: impl Fn(f64) -> f64) {
    for step in 0..=400 {
        let at = (x.lo + (x.hi - x.lo) * f64::from(step) / 400.0).min(x.hi);
        let (value, linear) = (function(at), slope * at);
        // The reference is rounded too.
        let slack = 4.0 * f64::EPSILON * (value.abs() + linear.abs());
        assert!(
            (value - linear - offset.mid).abs() <= offset.rad + slack,
            "at {at} in {x:?}: {value} is not {linear} + {offset:?}"
        );
    }
}

/// The line for `min(max(x, low), high)`, or for the other order.
fn clamp_line(x: Interval, low: Interval, high: Interval, max_first: bool) -> (f64, Ball<f64>) {
    let mut builder = Builder::default();
    let (argument, low, high) = (
        builder.variable(0),
        builder.constant(low),
        builder.constant(high),
    );
    // Each order leaves a sign outside the pattern: on the result, or on the argument.
    let limited = if max_first {
        let floored = builder.max(argument, low);
        let clamped = builder.min(floored, high);
        builder.neg(clamped)
    } else {
        let capped = builder.min(high, argument);
        builder.max(low, capped)
    };
    let tape = builder.finish(&[limited], false);
    let saturation = Saturation::at(&tape, tape.outputs[0]).expect("it is recognised");
    let (slope, offset) = saturation.line(Ball::from(if max_first { x } else { -x }));
    (-slope, if max_first { -offset } else { offset })
}

#[test]
fn a_saturation_stays_near_its_line_for_any_limits() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..2000 {
        let [x, low, high] = [-8.0, -9.0, -3.0].map(|least| random_range(&mut rng, least));
        let [floor, ceiling] = [low, high].map(|limit| [limit.lo, limit.hi][rng.usize(..2)]);
        assert_holds(clamp_line(x, low, high, true), x, |at| {
            at.max(floor).min(ceiling)
        });
        assert_holds(clamp_line(x, low, high, false), x, |at| {
            at.min(ceiling).max(floor)
        });
    }
}

#[test]
fn a_saturation_gets_the_best_line() {
    for depth in [0.5f64, 1.0, 2.0, 5.0, 100.0] {
        let x = Interval::new(-depth, depth);
        let (slope, offset) = clamp_line(x, -Interval::ONE, Interval::ONE, true);
        assert!(
            (slope - (2.0 / (depth + 1.0)).min(1.0)).abs() < 1e-8,
            "{depth}: {slope}"
        );
        let least = ((depth - 1.0) / (depth + 1.0)).max(0.0);
        assert!(offset.rad < least + 1e-8, "{depth}: {offset:?}");
    }
}

fn careful_line(function: Smooth, x: Interval) -> (f64, Ball<f64>) {
    let x = Ball::from(x);
    line(function, x, x.apply(function, false), true)
}

#[test]
fn a_smooth_function_stays_near_its_line() {
    type PlainFunction = fn(f64) -> f64;
    let functions: [(Smooth, PlainFunction, f64); 9] = [
        (Smooth::Sin, f64::sin, -8.0),
        (Smooth::Cos, f64::cos, -8.0),
        (Smooth::Tanh, f64::tanh, -8.0),
        (Smooth::Atan, f64::atan, -8.0),
        (Smooth::Exp, f64::exp, -8.0),
        (Smooth::Log, f64::ln, 0.01),
        (Smooth::Sqrt, f64::sqrt, 0.01),
        (Smooth::Recip, f64::recip, 0.01),
        (Smooth::Power(Interval::point(2.5)), |x| x.powf(2.5), 0.01),
    ];
    let mut rng = Rng::with_seed(7);
    for (function, reference, least) in functions {
        for _ in 0..300 {
            let x = random_range(&mut rng, least);
            assert_holds(careful_line(function, x), x, reference);
        }
    }
}

#[test]
fn an_s_curve_gets_a_better_line_than_its_chord() {
    // Along the chord the error is 0.606, and along the best line 0.480.
    let (_, offset) = careful_line(Smooth::Tanh, Interval::new(-5.0, 5.0));
    assert!(offset.rad < 0.6, "{offset:?}");
}

#[test]
fn no_line_crosses_a_pole() {
    for function in [Smooth::Recip, Smooth::Tan, Smooth::Log] {
        let (_, offset) = careful_line(function, Interval::new(-0.7, 2.0));
        assert!(!offset.size().is_finite(), "{function:?}: {offset:?}");
    }
}
