//! The arithmetic against exact rationals, and the functions against 192-bit floating point.

use astro_float_num::{BigFloat, Consts, RoundingMode};
use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::*;

const BITS: usize = 192;

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// Ordinary numbers mostly, and now and then a whole one or one at the edge of the doubles.
fn number(rng: &mut Rng) -> f64 {
    let exponent = match rng.u8(..12) {
        0 => return f64::from(rng.i8(-4..=4)),
        1 => rng.i32(-1074..1024),
        2 => rng.i32(-545..-500),
        _ => rng.i32(-6..6),
    };
    libm::scalbn(2.0 * rng.f64() - 1.0, exponent)
}

fn interval(rng: &mut Rng) -> Interval {
    let a = number(rng);
    let b = match rng.u8(..4) {
        0 => a,
        1 => a * (1.0 + 1e-3 * rng.f64()),
        _ => number(rng),
    };
    Interval::new(a.min(b), a.max(b))
}

fn samples(rng: &mut Rng, x: Interval) -> [f64; 4] {
    let share = rng.f64();
    [x.lo, x.hi, x.lo * share + x.hi * (1.0 - share), 0.0].map(|value| value.clamp(x.lo, x.hi))
}

fn holds(enclosure: Interval, value: &BigRational) -> bool {
    exact(enclosure.lo) <= *value && *value <= exact(enclosure.hi)
}

type Binary = (
    fn(Interval, Interval) -> Interval,
    fn(Ball<f64>, Ball<f64>) -> Ball<f64>,
    fn(BigRational, BigRational) -> Option<BigRational>,
);

#[test]
fn arithmetic_encloses_the_exact_result() {
    let operations: [Binary; 9] = [
        (|a, b| a + b, |a, b| a + b, |a, b| Some(a + b)),
        (|a, b| a - b, |a, b| a - b, |a, b| Some(a - b)),
        (|a, b| a * b, |a, b| a * b, |a, b| Some(a * b)),
        (
            |a, b| a / b,
            |a, b| a * b.apply(Smooth::Recip, false),
            |a, b| (!b.is_zero()).then(|| a / b),
        ),
        (|a, _| a.square(), |a, _| a.square(), |a, _| Some(&a * &a)),
        (|a, _| a.abs(), |a, _| a.abs(), |a, _| Some(a.abs())),
        (Interval::max, Ball::max, |a, b| Some(a.max(b))),
        (
            |a, _| a / Interval::point(3.0),
            |a, _| a.divide(3.0),
            |a, _| Some(a / exact(3.0)),
        ),
        (
            |a, b| a * b - a * a,
            |a, b| {
                let mut sum = Dot::new();
                sum.add(a, b);
                sum.add(-a, a);
                sum.ball()
            },
            |a, b| Some(&a * b - &a * &a),
        ),
    ];
    let (mut rng, mut checked) = (Rng::with_seed(1), 0);
    for _ in 0..400 {
        let (a, b) = (interval(&mut rng), interval(&mut rng));
        for (index, (tight, ball, truth)) in operations.iter().enumerate() {
            let results = [tight(a, b), ball(a.into(), b.into()).interval(0)];
            let (xs, ys) = (samples(&mut rng, a), samples(&mut rng, b));
            for (x, y) in
                [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2), (3, 3)].map(|(i, j)| (xs[i], ys[j]))
            {
                let value = truth(exact(x), exact(y));
                for result in results.into_iter().filter(|result| result.is_defined()) {
                    assert!(
                        value.as_ref().is_some_and(|value| holds(result, value)),
                        "operation {index} of {x:e} and {y:e}: {result:?}"
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 38_000, "only {checked} results were defined");
}

#[test]
fn exact_results_stay_exact_and_others_are_one_step_wide() {
    let point = Interval::point;
    assert_eq!(point(-3.0) + point(3.0), Interval::ZERO);
    assert_eq!(Interval::new(0.1, 0.2) * Interval::ZERO, Interval::ZERO);
    assert_eq!(point(1.5) * point(2.5) / point(0.25), point(15.0));
    assert_eq!(point(6.25).sqrt(), point(2.5));
    for function in [
        Smooth::Sin,
        Smooth::Tan,
        Smooth::Atan,
        Smooth::Tanh,
        Smooth::Sqrt,
    ] {
        assert_eq!(function.value(Interval::ZERO), Interval::ZERO);
    }
    for inexact in [
        point(0.1) + point(0.2),
        point(0.1) * point(0.3),
        point(1.0) / point(3.0),
        point(2.0).sqrt(),
    ] {
        assert_eq!(inexact.lo.next_up(), inexact.hi);
    }
}

#[test]
fn an_undefined_value_is_never_dropped() {
    let fine = Ball::new(1.0, 0.5);
    for bad in [
        Ball::new(f64::NAN, 0.0),
        Ball::new(0.0, f64::NAN),
        Ball::new(f64::INFINITY, 0.0),
        Ball::new(-5.0, f64::INFINITY),
    ] {
        let unary = [
            bad.abs(),
            bad.square(),
            bad.step(),
            bad.swept(),
            bad.scale(0.0),
            bad.apply(Smooth::Recip, false),
            bad.apply(Smooth::Sin, false),
            bad.apply(Smooth::Sqrt, true),
        ];
        let binary = [
            bad.max(fine),
            fine.max(bad),
            bad.hull(fine),
            fine.hull(bad),
            bad * Ball::zero(),
            Ball::zero() * bad,
            bad - bad,
        ];
        for (index, result) in unary.into_iter().chain(binary).enumerate() {
            assert!(
                !result.interval(0).is_defined(),
                "operation {index} of {bad:?}"
            );
        }
    }
    let (bad, one) = (Interval::UNDEFINED, Interval::ONE);
    for result in [
        bad.max(one),
        one.max(bad),
        one.hull(bad),
        one.intersect(bad),
        bad * Interval::ZERO,
        bad.abs(),
        bad.square(),
        bad.step(),
        Smooth::Cos.value(bad),
    ] {
        assert!(!result.is_defined());
    }
}

#[test]
fn leaving_a_domain_is_undefined() {
    let cases = [
        (Smooth::Log, 0.0, 1.0),
        (Smooth::Sqrt, -1e-300, 1.0),
        (Smooth::Recip, -1.0, 0.0),
        (Smooth::Tan, 1.5, 1.6),
        (Smooth::Tan, 1.0, 4.5),
        (Smooth::Exp, 0.0, 710.0),
        (Smooth::Power(Interval::point(1.5)), -1e-9, 1.0),
        (Smooth::Power(Interval::point(-0.5)), 0.0, 1.0),
    ];
    for (function, lo, hi) in cases {
        assert!(
            !function.value(Interval::new(lo, hi)).is_defined(),
            "{function:?}"
        );
    }
}

fn oracle(function: Smooth, x: &BigFloat, constants: &mut Consts) -> BigFloat {
    let mode = RoundingMode::None;
    match function {
        Smooth::Recip => x.reciprocal(BITS, mode),
        Smooth::Sqrt => x.sqrt(BITS, mode),
        Smooth::Power(exponent) => x.pow(
            &BigFloat::from_f64(exponent.lo, BITS),
            BITS,
            mode,
            constants,
        ),
        Smooth::Exp => x.exp(BITS, mode, constants),
        Smooth::Log => x.ln(BITS, mode, constants),
        Smooth::Sin => x.sin(BITS, mode, constants),
        Smooth::Cos => x.cos(BITS, mode, constants),
        Smooth::Tan => x.tan(BITS, mode, constants),
        Smooth::Asin => x.asin(BITS, mode, constants),
        Smooth::Acos => x.acos(BITS, mode, constants),
        Smooth::Atan => x.atan(BITS, mode, constants),
        Smooth::Tanh => x.tanh(BITS, mode, constants),
    }
}

#[test]
fn functions_and_their_slopes_enclose_the_oracle() {
    let powers = [0.3, 2.7, -1.4].map(|exponent| Smooth::Power(Interval::point(exponent)));
    let others = [
        Smooth::Recip,
        Smooth::Sqrt,
        Smooth::Exp,
        Smooth::Log,
        Smooth::Sin,
        Smooth::Cos,
        Smooth::Tan,
        Smooth::Atan,
        Smooth::Tanh,
    ];
    let (mut rng, mut constants) = (Rng::with_seed(2), Consts::new().unwrap());
    let big = |value: f64| BigFloat::from_f64(value, BITS);
    let within = |range: Interval, value: &BigFloat| {
        !range.is_defined() || (big(range.lo) <= *value && *value <= big(range.hi))
    };
    for function in others.into_iter().chain(powers) {
        let mut defined = 0;
        for case in 0..120 {
            // Near multiples of pi / 2 lie the zeros, extremes and poles, where reduction is hardest.
            let lo = match case % 4 {
                0 => {
                    f64::from(rng.i32(-400..400)) * std::f64::consts::FRAC_PI_2 - rng.f64().powi(20)
                }
                _ => libm::scalbn(2.0 * rng.f64() - 0.6, rng.i32(-12..6)),
            };
            let x = Interval::new(lo, lo + [0.0, 1e-9, 0.3, 4.0][rng.usize(..4)] * rng.f64());
            let results = [
                function.value(x),
                Ball::from(x).apply(function, false).interval(0),
            ];
            if !results[0].is_defined() {
                continue;
            }
            defined += 1;
            let points = samples(&mut rng, x);
            let values = points.map(|point| oracle(function, &big(point), &mut constants));
            for (value, result) in values
                .iter()
                .flat_map(|value| results.map(|result| (value, result)))
            {
                assert!(
                    within(result, value),
                    "{function:?} on {x:?}: {result:?} lacks {value}"
                );
            }
            if x.lo < x.hi && x.magnitude() < 20.0 {
                let difference = |a: &BigFloat, b: &BigFloat| a.sub(b, BITS, RoundingMode::None);
                let chord = difference(&values[1], &values[0]).div(
                    &difference(&big(x.hi), &big(x.lo)),
                    BITS,
                    RoundingMode::None,
                );
                assert!(
                    within(
                        Ball::from(x).slope(function, results[0].into()).interval(0),
                        &chord
                    ),
                    "slope of {function:?} on {x:?}"
                );
            }
        }
        assert!(
            defined > 40,
            "{function:?} was defined only {defined} times"
        );
    }
    let pi = constants.pi(BITS, RoundingMode::None);
    assert!(within(Interval::PI, &pi));
}

#[test]
fn decimals_are_enclosed_tightly() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let value = number(&mut rng);
        let Real {
            enclosure,
            exact: Some(decimal),
        } = Real::decimal(value)
        else {
            panic!("{value} has no decimal")
        };
        assert!(
            holds(enclosure, &decimal)
                && enclosure.contains(value)
                && enclosure.hi <= enclosure.lo.next_up(),
            "{value:e}"
        );
    }
    assert_eq!(
        Real::decimal(-1.56).exact,
        Some(BigRational::new((-39).into(), 25.into()))
    );
}
