//! Lines through the elementary functions.

use crate::flow::tuning::CURVE_PARTS;
use std::array;

use crate::numerics::{Ball, Interval, Lanes, Smooth, round_up};

/// A slope `s`, and the values of `f(x) - s x` on `x`, where `range` holds `f` between the centre
/// and every argument that can occur. If
/// `careful`, a strong curve gets a tighter line at several times the cost.
#[inline(always)]
pub fn line<L: Lanes>(function: Smooth, x: Ball<L>, range: Ball<L>, careful: bool) -> (L, Ball<L>) {
    let (slopes, center) = (x.slope(function, range), Ball::point(x.mid));
    // The mean value theorem.
    let offset = (center.apply(function, false) - center.scale(slopes.mid))
        .widen((slopes - Ball::point(slopes.mid)).size() * x.rad);
    let curved =
        slopes.size().times(0.2).less(slopes.rad) * range.size().times(0.05).less(offset.rad);
    if !(careful && curved.any()) {
        return (slopes.mid, offset);
    }
    let lines: Vec<_> = (0..L::WIDTH)
        .map(|lane| {
            if curved.lane(lane) > 0.0 {
                line_in_parts(function, x.interval(lane))
            } else {
                (0.0, Ball::zero())
            }
        })
        .collect();
    let better = Ball::new(
        L::from_fn(|lane| lines[lane].1.mid),
        L::from_fn(|lane| lines[lane].1.rad),
    );
    (
        curved.select(L::from_fn(|lane| lines[lane].0), slopes.mid),
        Ball::select(curved, better, offset),
    )
}

/// Take a part of width `w` on which the slope of `g(x) = f(x) - s x` is in `[-p, q]`, with neither
/// negative. Seen from one end `g` rises at most at rate `q`, and from the other at rate `p`. So it
/// passes the values at the ends by at most `w / (1/p + 1/q)`, and likewise downward.
fn line_in_parts(function: Smooth, x: Interval) -> (f64, Ball<f64>) {
    let points: [(f64, Ball<f64>); CURVE_PARTS + 1] = array::from_fn(|index| {
        let inside = x.lo + (x.hi - x.lo) * (index as f64 / CURVE_PARTS as f64);
        let at = if index == CURVE_PARTS {
            x.hi
        } else {
            inside.min(x.hi)
        };
        (at, Ball::point(at).apply(function, false))
    });
    let slope = best_slope(&points.map(|(at, value)| (at, value.mid)));
    let offset = |(at, value): (f64, Ball<f64>)| value - Ball::point(at).scale(slope);
    let offsets = points.windows(2).map(|ends| {
        let part = Ball::between(ends[0].0, ends[1].0);
        let rates = part.slope(function, part.apply(function, false)) - Ball::point(slope);
        let [p, q] = [-rates.lo(), rates.hi()].map(|rate| rate.at_least(1e-300));
        let excess = round_up(2.0 * part.rad / (1.0 / p + 1.0 / q)) + rates.poison();
        offset(ends[0]).hull(offset(ends[1])).widen(excess)
    });
    let hull = offsets.reduce(Ball::hull);
    (slope, hull.unwrap_or(Ball::point(f64::NAN)))
}

/// Of the lines from an end to another point, the one that the points stray least from. That is the
/// chord for a curve that bends one way, and steeper for an S.
fn best_slope(points: &[(f64, f64); CURVE_PARTS + 1]) -> f64 {
    let between =
        |from: usize, to: usize| (points[to].1 - points[from].1) / (points[to].0 - points[from].0);
    let spread = |slope: f64| {
        let offsets = points.map(|(at, value)| value - slope * at);
        offsets.into_iter().fold(f64::MIN, f64::max) - offsets.into_iter().fold(f64::MAX, f64::min)
    };
    let slopes =
        (0..CURVE_PARTS).flat_map(|index| [between(0, index + 1), between(index, CURVE_PARTS)]);
    slopes
        .map(|slope| (spread(slope), slope))
        .fold((f64::INFINITY, f64::NAN), |best, next| {
            if next.0 < best.0 { next } else { best }
        })
        .1
}
