//! Random expressions in every arithmetic, against the same expressions in plain doubles.

use std::rc::Rc;

use fastrand::Rng;

use super::*;

/// Not a number outside its domain.
pub type Reference = Rc<dyn Fn([f64; 2]) -> f64>;

/// An expression in two variables that is rich in jumps, kinks and partial functions.
pub fn random_expression(rng: &mut Rng, builder: &mut Builder, depth: u32) -> (Slot, Reference) {
    type Unary = (fn(&mut Builder, Slot) -> Slot, fn(f64) -> f64);
    type Binary = (fn(&mut Builder, Slot, Slot) -> Slot, fn(f64, f64) -> f64);
    const UNARY: [Unary; 8] = [
        (Builder::asin, f64::asin),
        (Builder::acos, f64::acos),
        (Builder::floor, f64::floor),
        (Builder::round, f64::round),
        (Builder::abs, f64::abs),
        (Builder::sign, |x| if x == 0.0 { x } else { x.signum() }),
        (|builder, a| builder.call(Smooth::Sqrt, a), f64::sqrt),
        (|builder, a| builder.call(Smooth::Sin, a), f64::sin),
    ];
    const BINARY: [Binary; 4] = [
        (Builder::add, |a, b| a + b),
        (Builder::sub, |a, b| a - b),
        (Builder::mul, |a, b| a * b),
        (Builder::atan2, |y, x| {
            if [y, x] == [0.0; 2] {
                f64::NAN
            } else {
                (y + 0.0).atan2(x)
            }
        }),
    ];
    if depth == 0 {
        let (index, [factor, shift]) = (
            rng.usize(..2),
            [(); 2].map(|()| f64::from(rng.i8(-6..=6)) / 4.0),
        );
        let (variable, constant) = (builder.variable(index), builder.number(shift));
        let product = builder.scale(Interval::point(factor), variable);
        return (
            builder.add(product, constant),
            Rc::new(move |at| factor * at[index] + shift),
        );
    }
    let [(a, f), (b, g), (c, h), (d, k)] = [(); 4].map(|()| {
        let depth = rng.u32(..depth);
        random_expression(rng, builder, depth)
    });
    match rng.u8(..3) {
        0 => {
            let (build, plain) = UNARY[rng.usize(..UNARY.len())];
            (build(builder, a), Rc::new(move |at| plain(f(at))))
        }
        1 => {
            let (build, plain) = BINARY[rng.usize(..BINARY.len())];
            (build(builder, a, b), Rc::new(move |at| plain(f(at), g(at))))
        }
        _ => {
            let strict = rng.bool();
            let plain = move |at| match f(at) - g(at) {
                gap if gap.is_nan() => gap,
                gap if gap < 0.0 || (gap == 0.0 && !strict) => h(at),
                _ => k(at),
            };
            (builder.choose(a, b, strict, c, d), Rc::new(plain))
        }
    }
}

/// A box, and points of it. All are short binary fractions, so ties occur and are exact.
pub fn random_box(rng: &mut Rng) -> ([Ball<f64>; 2], Vec<[f64; 2]>) {
    let radius = [0.0, 1.0 / 64.0, 0.25, 2.0][rng.usize(..4)];
    let block = [(); 2].map(|()| Ball::new(f64::from(rng.i8(-24..=24)) / 16.0, radius));
    let point = |_| block.map(|ball| ball.mid + radius * f64::from(rng.i8(-8..=8)) / 8.0);
    (block, (0..30).map(point).collect())
}

/// An undefined ball claims nothing. The slack is for the rounding of the reference.
pub fn admits(ball: Ball<f64>, value: f64) -> bool {
    !ball.size().is_finite() || (value - ball.mid).abs() <= ball.rad + 1e-12
}

#[test]
fn values_and_slopes_hold_across_jumps() {
    let (mut rng, mut with_value, mut with_slopes) = (Rng::with_seed(11), 0, 0);
    for case in 0..20_000 {
        let mut builder = Builder::default();
        let (slot, plain) = random_expression(&mut rng, &mut builder, 1 + case % 3);
        let (block, points) = random_box(&mut rng);
        let jacobian = builder.jacobian(&[slot], 2);
        let (ranges, slopes) =
            jacobian.evaluate(&block.map(|x| Interval::new(x.mid - x.rad, x.mid + x.rad)));
        let mut balls = vec![Ball::zero(); jacobian.tape.ops.len()];
        jacobian.tape.balls(&block, &mut balls);
        let ball_slope = |variable| {
            let entry = jacobian
                .entries
                .iter()
                .find(|entry| entry.variable == variable);
            entry.map_or(Ball::zero(), |entry| balls[entry.slot])
        };
        let enclosures = [
            (ranges[0].into(), [slopes[(0, 0)], slopes[(0, 1)]]),
            (balls[jacobian.tape.outputs[0]], [0, 1].map(ball_slope)),
        ];
        for (range, [p, q]) in enclosures
            .into_iter()
            .filter(|(range, _)| range.size().is_finite())
        {
            with_value += 1;
            with_slopes += usize::from((p + q).size().is_finite());
            for &[a, b] in points.as_chunks().0 {
                let change = p.scale(a[0] - b[0]) + q.scale(a[1] - b[1]);
                assert!(admits(range, plain(a)), "case {case} at {a:?}");
                assert!(
                    admits(change, plain(a) - plain(b)),
                    "case {case} from {b:?} to {a:?}"
                );
            }
        }
    }
    assert!(
        with_value > 30_000 && with_slopes > 20_000,
        "{with_value}, {with_slopes}"
    );
}

#[test]
fn the_jacobian_of_a_dense_matrix_is_that_matrix() {
    let (size, mut builder) = (256, Builder::default());
    let entry = |row: usize, column: usize| (1 + row * size + column) as f64;
    let product = |row| {
        (0..size).fold(builder.number(0.0), |sum, column| {
            let variable = builder.variable(column);
            let term = builder.scale(Interval::point(entry(row, column)), variable);
            builder.add(sum, term)
        })
    };
    let rows: Vec<Slot> = (0..size).map(product).collect();
    let jacobian = builder.jacobian(&rows, size);
    let (_, slopes) = jacobian.evaluate(&vec![Interval::ONE; size]);
    assert!(jacobian.affine);
    for (row, column) in (0..size * size).map(|at| (at / size, at % size)) {
        assert_eq!(slopes[(row, column)], Ball::point(entry(row, column)));
    }
}
