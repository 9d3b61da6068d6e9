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

type BinaryCase = (
    fn(Interval, Interval) -> Interval,
    fn(Ball<f64>, Ball<f64>) -> Ball<f64>,
    fn(BigRational, BigRational) -> Option<BigRational>,
);

#[test]
fn arithmetic_encloses_the_exact_result() {
    let operations: [BinaryCase; 9] = [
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
        Smooth::Asin,
        Smooth::Acos,
        Smooth::Atan,
        Smooth::Tanh,
    ];
    let (mut rng, mut constants) = (Rng::with_seed(2), Consts::new().unwrap());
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
            defined > 30,
            "{function:?} was defined only {defined} times"
        );
    }
    let pi = constants.pi(BITS, RoundingMode::None);
    assert!(within(Interval::PI, &pi));
}

/// Exact, for subnormal numbers too.
fn big(value: f64) -> BigFloat {
    let scale = if value.abs() < 1e-200 {
        2.0_f64.powi(600)
    } else {
        1.0
    };
    let [scaled, undo] = [value * scale, 1.0 / scale].map(|x| BigFloat::from_f64(x, BITS));
    scaled.mul(&undo, BITS, RoundingMode::None)
}

/// Asserts that an enclosure of one value holds it and is a few ulp wide. It is undefined just if
/// the value is, or overflows.
#[track_caller]
fn assert_sharp(found: Interval, truth: &BigFloat, case: std::fmt::Arguments) {
    if found.is_defined() {
        let is_tight = found.radius() <= 1e-15 * found.magnitude() + 1e-307;
        assert!(
            big(found.lo) <= *truth && *truth <= big(found.hi) && is_tight,
            "{case}: {found:?} for {truth}"
        );
    } else {
        assert!(
            truth.is_nan() || truth.abs() > big(1.79e308),
            "{case} is {truth}"
        );
    }
}

/// Every binade, and the neighbours of each place where a function or its method changes.
fn hard_arguments(rng: &mut Rng) -> Vec<f64> {
    use std::f64::consts::{FRAC_PI_2, LN_2};
    let mut edges = vec![
        5e-324,
        f64::MIN_POSITIVE,
        0.5,
        1.0,
        2.0,
        19.0615474653985,
        f64::MAX.next_down(),
    ];
    edges.extend([1022.0, 1024.0, 1074.0, 1075.0].map(|binades| binades * LN_2));
    edges.extend([1.0, 2.0, 3.0, 4.0, 29.0, 204_551.0, 1e15].map(|turns| turns * FRAC_PI_2));
    // The double nearest to a multiple of π/2.
    edges.push(libm::scalbn(6_381_956_970_095_103.0, 797));
    let mut all: Vec<f64> = edges
        .iter()
        .flat_map(|edge| [edge.next_down(), *edge, edge.next_up()])
        .collect();
    let binades = (-1074..1024).filter(|binade: &i32| binade.abs() < 64 || binade % 37 == 0);
    all.extend(binades.map(|binade| libm::scalbn(1.0 + rng.f64(), binade)));
    all.extend(
        (1..53)
            .flat_map(|bits| [-1.0, 1.0].map(|side| 1.0 + libm::scalbn(side * rng.f64(), -bits))),
    );
    all.iter().flat_map(|&x| [x, -x]).collect()
}

#[test]
fn functions_are_sharp_at_the_hardest_arguments() {
    use Smooth::*;
    let (mut rng, mut constants) = (Rng::with_seed(4), Consts::new().unwrap());
    for function in [Sqrt, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Tanh] {
        for x in hard_arguments(&mut rng) {
            let found = function.value(Interval::point(x));
            // Beyond 800 these two are flat in doubles, and too slow for the oracle.
            let argument = if matches!(function, Exp | Tanh) {
                x.clamp(-800.0, 800.0)
            } else {
                x
            };
            let truth = oracle(function, &big(argument), &mut constants);
            assert_sharp(found, &truth, format_args!("{function:?} of {x:e}"));
        }
    }
}

#[test]
fn powers_are_sharp_for_exponents_of_any_size() {
    let (mut rng, mut constants) = (Rng::with_seed(5), Consts::new().unwrap());
    let mut cases = vec![(1.0 + libm::scalbn(822_579_001.0, -52), 3_000_000_000.5)];
    for base in hard_arguments(&mut rng)
        .into_iter()
        .filter(|&base| base > 0.0 && base != 1.0)
    {
        // From underflow to overflow.
        cases.extend(
            [760.0, 760.0, 1.0].map(|size| (base, size * (2.0 * rng.f64() - 1.0) / base.ln())),
        );
        cases.extend([-0.5, 1e-300, 1.0, 2.0, 3.0].map(|exponent| (base, exponent)));
    }
    for (base, exponent) in cases {
        let logarithm = oracle(Smooth::Log, &big(base), &mut constants).mul(
            &big(exponent),
            BITS,
            RoundingMode::None,
        );
        let found = Smooth::Power(Interval::point(exponent)).value(Interval::point(base));
        assert_sharp(
            found,
            &oracle(Smooth::Exp, &logarithm, &mut constants),
            format_args!("{base:e}^{exponent:e}"),
        );
    }
}

#[test]
fn angles_are_sharp_in_every_quadrant() {
    let (mut rng, mut constants) = (Rng::with_seed(6), Consts::new().unwrap());
    let (arguments, mode) = (hard_arguments(&mut rng), RoundingMode::None);
    let pi = constants.pi(BITS, mode);
    for (index, &y) in arguments.iter().enumerate() {
        let x = if index % 3 == 0 {
            y * (2.0 * rng.f64() - 1.0)
        } else {
            arguments[rng.usize(..arguments.len())]
        };
        if x != 0.0 {
            let turn = big(f64::from(x < 0.0) * (y + 0.0).signum()).mul(&pi, BITS, mode);
            let truth = big(y)
                .div(&big(x), BITS, mode)
                .atan(BITS, mode, &mut constants)
                .add(&turn, BITS, mode);
            assert_sharp(
                Interval::point(y).atan2(Interval::point(x)),
                &truth,
                format_args!("atan2({y:e}, {x:e})"),
            );
        }
    }
}

#[test]
fn double_doubles_enclose_the_exact_result() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..2000 {
        let [a, b, c] = [(); 3].map(|()| Real::decimal(number(&mut rng)).exact.unwrap());
        let [x, y, z] = [&a, &b, &c].map(Real::precise);
        if c.is_zero() {
            continue;
        }
        // Taking the nearest double away lays the other digits bare.
        let (truth, found) = ((&a * &b - &c) / &c + &a, (x * y - z) / z + x);
        let head = found.enclosure().mid();
        if head.is_finite() {
            let rest = (found - DoubleDouble::point(head)).enclosure();
            assert!(holds(rest, &(truth - exact(head))), "{a}, {b}, {c}");
            let is_ordinary = [x, y, z]
                .iter()
                .all(|it| (0.01..100.0).contains(&it.enclosure().magnitude()));
            assert!(!is_ordinary || rest.radius() < 1e-24, "{a}, {b}, {c}");
        }
    }
}

#[test]
fn a_long_sum_of_products_is_enclosed() {
    // Each term is rounded down by nearly the most that is possible.
    let terms = [1.0].into_iter().chain([0.499 * f64::EPSILON; MAX_TERMS]);
    let (column, ones) = (
        Matrix::column(&Vec::from_iter(terms)),
        Matrix::column(&[1.0; MAX_TERMS + 1]),
    );
    let (mut dot, mut truth) = (Dot::new(), BigRational::zero());
    for row in 0..column.rows() {
        dot.add(column[(row, 0)], ones[(row, 0)]);
        truth += exact(column[(row, 0)].mid);
    }
    for sum in [
        dot.ball(),
        (&column.transposed() * &ones)[(0, 0)],
        Ball::new(1.0, DOT_ERROR),
    ] {
        assert!(sum.mid == 1.0 && holds(sum.interval(0), &truth), "{sum:?}");
    }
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
