//! Enclosures against closed forms, and against accurate runs that share no code with them.

use fastrand::Rng;
use saw_grammar::{Function, Model, Node, Operator};

use super::*;
use crate::api::Monitor;
use crate::budget::Meter;
use crate::numerics::{Ball, ForLanes};
use crate::system::{Event, System};

fn model(text: &str) -> Model {
    crate::parse(&format!("{text}; misses at most 1 in 2"))
}

fn dynamics(system: &System, wide: bool, precision: f64, isa: Isa) -> Dynamics<'_> {
    let build = if wide {
        Dynamics::for_wide_sets
    } else {
        Dynamics::new
    };
    build(
        system,
        precision,
        isa,
        Meter::new(Monitor::default()).allow(1.0),
    )
}

/// Runs `check` on the stepper after one period from a box.
fn step<R>(
    model: &Model,
    event: Event,
    start: &[Interval],
    (wide, precision): (bool, f64),
    check: impl FnOnce(&Stepper<f64>) -> R,
) -> R {
    let (system, _) = System::new(&model.into()).unwrap();
    let dynamics = dynamics(&system, wide, precision, Isa::new(false));
    let mut stepper = Stepper::new(&dynamics);
    let boxes: Vec<Ball<f64>> = start.iter().map(|&range| range.into()).collect();
    stepper.step(
        system.mode(Event::Meet, event),
        &boxes,
        None,
        true,
        Meter::new(Monitor::default()).allow(1.0),
    );
    check(&stepper)
}

fn end_of(equations: &str, period: f64, start: Interval) -> Interval {
    let model = model(&format!(
        "state x; {equations}; period {period}; safe x in [-4, 4]; initial x = 0"
    ));
    step(&model, Event::Meet, &[start], (false, 1.0), |stepper| {
        stepper.end.range(0).interval(0)
    })
}

#[test]
fn points_follow_closed_forms_closely() {
    let (x, t) = (0.7f64, 0.8f64);
    let cases = [
        (
            "x' = -3 * x + 1",
            1.0 / 3.0 + (x - 1.0 / 3.0) * (-3.0 * t).exp(),
        ),
        ("x' = -1000000 * (x - 2)", 2.0),
        (
            "input u; x' = x + u; u = -2 * x^2",
            x * t.exp() - 2.0 * x * x * t.exp_m1(),
        ),
        ("x' = x^2", x / (1.0 - x * t)),
        ("x' = -x^3", x / (1.0 + 2.0 * x * x * t).sqrt()),
        ("x' = 1 / x", (x * x + 2.0 * t).sqrt()),
        ("x' = sqrt(x)", (x.sqrt() + t / 2.0).powi(2)),
        ("x' = -x^1.5", (x.powf(-0.5) + t / 2.0).powi(-2)),
        ("x' = exp(-x)", (x.exp() + t).ln()),
        ("x' = 2^(-x)", (x.exp2() + t * 2f64.ln()).log2()),
        ("x' = -x * log(x)", x.powf((-t).exp())),
        ("x' = sin(x)", 2.0 * ((x / 2.0).tan() * t.exp()).atan()),
        ("x' = cos(x)^2", (x.tan() + t).atan()),
        ("x' = -tan(x)", (x.sin() * (-t).exp()).asin()),
        ("x' = tanh(x)", (x.sinh() * t.exp()).asinh()),
        ("x' = -(1 + x^2) * atan(x)", (x.atan() * (-t).exp()).tan()),
        // At full speed down to 0.5, and then a decay.
        ("x' = -min(2 * x, 1)", 0.5 * (-2.0 * (t - 0.2)).exp()),
        ("x' = -1 - abs(x)", 1.0 - (t - x.ln_1p()).exp()),
    ];
    for (equations, truth) in cases {
        let end = end_of(equations, t, Interval::point(x));
        // The closed form has a few roundings of its own.
        assert!(
            end.lo <= truth + 4e-16 && truth - 4e-16 <= end.hi && end.radius() < 1e-7,
            "{equations}: {end:?} for {truth}"
        );
    }
}

#[test]
fn an_uncertain_value_reaches_its_closed_form_and_little_more() {
    let reach = 0.5 * (1.0 - (-1f64).exp());
    for equations in [
        "x' = -2 * x + [-1, 1]",
        "x' = -2 * x + [-1, 1] + 1e-12 * x^2",
    ] {
        let end = end_of(equations, 0.5, Interval::ZERO);
        assert!(
            end.hi >= reach && end.hi < 1.1 * reach && end.lo <= -reach,
            "{equations}: {end:?} for {reach}"
        );
    }
}

#[test]
fn a_wide_set_holds_its_curvature_with_less_error() {
    // The start (1, 1) ends with z = 0.1, all of it error. The Jacobian alone would give 0.2. The
    // fast mode calls for the other integrator.
    for fourth in ["0", "-1000 * w"] {
        let model = model(&format!(
            "state x, y, z, w; x' = 0; y' = 0; z' = x * y; w' = {fourth}; period 0.1; \
             safe x in [-2, 2], y in [-2, 2], z in [-9, 9], w in [-1, 1]; initial x = 0, y = 0, z = 0, w = 0"
        ));
        let (unit, zero) = (Interval::new(-1.0, 1.0), Interval::ZERO);
        let error = step(
            &model,
            Event::Meet,
            &[unit, unit, zero, zero],
            (true, 1.0),
            |stepper| stepper.end.values[2].rad,
        );
        assert!((0.1..0.14).contains(&error), "{fourth}: {error}");
    }
}

#[test]
fn a_line_holds_a_square_or_a_kink_with_about_the_least_error() {
    // On [-1, 1] the best lines miss these by 0.5, 0.17 and 0.25, and secants by 1.25, 1.25 and 0.5.
    let square: fn(f64) -> f64 = |x| x * x;
    let rates = [
        ("x^2", square, 0.55),
        ("x * abs(x)", |x| x * x.abs(), 0.55),
        ("max(x, 0)", |x| x.max(0.0), 0.28),
    ];
    for (rate, exact, most) in rates {
        let model = model(&format!(
            "state x, z; x' = 0; z' = {rate}; period 0.1; safe x in [-2, 2], z in [-9, 9]; initial x = 0, z = 0"
        ));
        let start = [Interval::new(-1.0, 1.0), Interval::ZERO];
        let (value, slope) = step(&model, Event::Meet, &start, (true, 1.0), |stepper| {
            (stepper.end.values[1], stepper.end.row(1)[0])
        });
        assert!(value.rad < 0.1 * most, "{rate}: {value:?}");
        for x in (-20..=20).map(|part| f64::from(part) / 20.0) {
            let miss = 0.1 * exact(x) - value.mid - slope * x;
            assert!(miss.abs() <= value.rad, "{rate} at {x}");
        }
    }
}

#[test]
fn no_linear_flow_is_built_once_cancelled() {
    let model = model("state x; x' = -x; period 1; safe x in [-4, 4]; initial x = 0");
    let (system, _) = System::new(&(&model).into()).unwrap();
    let settings = Settings::new(&system, 1.0, Isa::new(false));
    for cancelled in [false, true] {
        let flag = std::sync::atomic::AtomicBool::new(cancelled);
        let meter = Meter::new(Monitor {
            cancel: Some(&flag),
            ..Monitor::default()
        });
        let flow = AffineFlow::new(&system.plants[0], 1.0, &settings, meter.allow(1.0));
        assert_eq!(flow.is_none(), cancelled);
    }
}

#[test]
fn numbers_that_round_alike_are_not_taken_for_equal() {
    let (a, b) = ("0.10000000000000000002", "0.10000000000000000001");
    // Each is x' = x to within a millionth.
    for difference in [
        format!("{a} * x - {b} * x"),
        format!("({a} + pi) * x - ({b} + pi) * x"),
        format!("x * (exp(1 + x - x)^{a} - exp(1 + x - x)^{b}) / exp(0.1)"),
    ] {
        let end = end_of(&format!("x' = 1e20 * ({difference})"), 1e-3, Interval::ONE);
        assert!(
            !end.is_defined() || end.contains(1e-3f64.exp()),
            "{difference}: {end:?}"
        );
    }
}

#[test]
fn a_run_that_does_not_exist_is_undefined() {
    for equations in [
        "x' = x^2",
        "x' = -1 + 0 * log(x - 1)",
        "x' = -3 + 1e-30 * sqrt(x)",
        "x' = -1 / (x - 1)",
        "x' = -2 + (1 / (x - 1))^0 - 1",
    ] {
        assert!(
            !end_of(equations, 1.0, Interval::new(1.5, 1.6)).is_defined(),
            "{equations}"
        );
    }
}

/// The values of all of a model's nodes, with the standard library's functions.
fn evaluate(model: &Model, states: &[f64], inputs: &[f64], disturbances: &[f64]) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    for node in model.exprs.nodes() {
        values.push(match *node {
            Node::Number(ref number) => num_traits::ToPrimitive::to_f64(number).unwrap(),
            Node::Pi | Node::Parameter(_) => unreachable!("not generated"),
            Node::State(index) => states[index],
            Node::Input(index) => inputs[index],
            Node::Disturbance(index) => disturbances[index],
            Node::Neg(a) => -values[a.index()],
            Node::Call(function, a) => {
                let function = match function {
                    Function::Sin => f64::sin,
                    Function::Cos => f64::cos,
                    Function::Tan => f64::tan,
                    Function::Atan => f64::atan,
                    Function::Tanh => f64::tanh,
                    Function::Exp => f64::exp,
                    Function::Log => f64::ln,
                    Function::Sqrt => f64::sqrt,
                    Function::Abs => f64::abs,
                };
                function(values[a.index()])
            }
            Node::Binary(operator, a, b) => {
                let (a, b) = (values[a.index()], values[b.index()]);
                match operator {
                    Operator::Add => a + b,
                    Operator::Sub => a - b,
                    Operator::Mul => a * b,
                    Operator::Div => a / b,
                    Operator::Pow => a.powf(b),
                    Operator::Min => a.min(b),
                    Operator::Max => a.max(b),
                }
            }
        });
    }
    values
}

fn expression(rng: &mut Rng, names: &[&str], nonlinear: bool) -> String {
    let forms = [
        "A * B",
        "A^2",
        "A^3",
        "sin(2 * A + B)",
        "cos(A - B)",
        "tan(A / 4)",
        "atan(3 * A)",
        "tanh(4 * A - B)",
        "exp(A / 2)",
        "log(2 + A^2)",
        "sqrt(1 + B^2)",
        "A / (1 + B^2)",
        "(1 + A^2)^0.7",
        "abs(A) * B",
        "clamp(3 * A - B, -0.5, 0.5)",
        "max(A, B)",
    ];
    let term = |_| {
        let form = if nonlinear && rng.bool() {
            forms[rng.usize(..forms.len())]
        } else {
            "A"
        };
        let form = form
            .replace('A', names[rng.usize(..names.len())])
            .replace('B', names[rng.usize(..names.len())]);
        format!("({:.2}) * {form}", 3.0 * rng.f64() - 1.5)
    };
    (0..3).map(term).collect::<Vec<_>>().join(" + ")
}

/// A loop of three states with a disturbance in [-0.1, 0.1], and a box to start from.
fn random_loop(rng: &mut Rng) -> (Model, f64, Vec<Interval>) {
    let (plant, law, disturbed) = (rng.u8(..3) > 0, rng.bool(), rng.bool());
    let names = &["x", "y", "z", "w", "u"][..];
    let choose = |with_input: bool| -> Vec<&str> {
        names
            .iter()
            .copied()
            .filter(|&name| (disturbed || name != "w") && (with_input || name != "u"))
            .collect()
    };
    let [x, y, z] = [(); 3].map(|()| expression(rng, &choose(true), plant));
    let (u, period) = (
        expression(rng, &choose(false), law),
        f64::from(rng.u8(1..9)) / 10.0,
    );
    let damping = [4, 4, 200][rng.usize(..3)];
    let text = format!(
        "state x, y, z; input u; disturbance w in [-0.1, 0.1]; x' = {x}; y' = {y}; z' = {z} - {damping} * z + {damping} * u / 2; u = {u}; period {period}; \
         safe x in [-3, 3], y in [-3, 3], z in [-3, 3]; initial x = 0, y = 0, z = 0"
    );
    let width = [0.0, 0.01, 0.1, 0.5][rng.usize(..4)];
    let start = [(); 3]
        .map(|()| 2.0 * rng.f64() - 1.2)
        .map(|lo| Interval::new(lo, lo + width));
    (model(&text), period, start.to_vec())
}

/// The states along one period by the classical Runge-Kutta method, under a switching disturbance.
fn accurate_run(
    model: &Model,
    period: f64,
    start: &[f64],
    event: Event,
    rng: &mut Rng,
) -> Vec<Vec<f64>> {
    const STEPS: usize = 1000;
    let mut noise = if rng.bool() { 0.1 } else { -0.1 };
    let input = if event.missed() {
        0.0
    } else {
        evaluate(model, start, &[0.0], &[noise])[model.inputs[0].law.index()]
    };
    let (h, mut run, restlessness) = (period / STEPS as f64, vec![start.to_vec()], rng.usize(..3));
    for step in 0..STEPS {
        if rng.usize(..STEPS) < restlessness || (step == 0 && rng.bool()) {
            noise = -noise;
        }
        let now = &run[step];
        let rate = |slope: &[f64], share: f64| -> Vec<f64> {
            let ahead: Vec<f64> = now
                .iter()
                .zip(slope)
                .map(|(x, slope)| x + share * h * slope)
                .collect();
            let values = evaluate(model, &ahead, &[input], &[noise]);
            model
                .states
                .iter()
                .map(|state| values[state.derivative.index()])
                .collect()
        };
        let a = rate(now, 0.0);
        let b = rate(&a, 0.5);
        let c = rate(&b, 0.5);
        let d = rate(&c, 1.0);
        run.push(
            (0..now.len())
                .map(|i| now[i] + h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]))
                .collect(),
        );
    }
    run
}

#[test]
fn forms_and_paths_hold_accurate_runs_of_random_loops() {
    hold_accurate_runs(false);
    hold_accurate_runs(true);
}

fn hold_accurate_runs(wide: bool) {
    let (mut rng, mut defined) = (Rng::with_seed(4), 0);
    for case in 0..400 {
        let (model, period, start) = random_loop(&mut rng);
        let event = Event::BOTH[usize::from(case % 4 == 0)];
        // The reference is less accurate at a kink, and on a fast mode.
        let has_kink = model.exprs.nodes().iter().any(|node| {
            matches!(
                node,
                Node::Call(Function::Abs, _) | Node::Binary(Operator::Max, ..)
            )
        });
        let is_stiff =
            model
                .exprs
                .nodes()
                .contains(&Node::Number(num_rational::BigRational::from_integer(
                    200.into(),
                )));
        let slack = if has_kink || is_stiff { 2e-6 } else { 1e-9 };
        step(
            &model,
            event,
            &start,
            (wide, [1.0, 4.0][case % 2]),
            |stepper| {
                let Stepper { end, path, .. } = stepper;
                if !(0..3).all(|state| end.range(state).interval(0).is_defined()) {
                    return;
                }
                defined += 1;
                for _ in 0..3 {
                    let point: Vec<f64> = start
                        .iter()
                        .map(|range| {
                            [
                                range.lo,
                                range.hi,
                                range.lo + rng.f64() * (range.hi - range.lo),
                            ][rng.usize(..3)]
                        })
                        .collect();
                    let run = accurate_run(&model, period, &point, event, &mut rng);
                    for state in 0..3 {
                        // The form is evaluated at this very start, which is far stricter than its box.
                        let offset = |column: usize| {
                            end.row(state)[column] * (point[column] - start[column].mid())
                        };
                        let predicted = end.values[state].mid + (0..3).map(offset).sum::<f64>();
                        let error = end.values[state].rad
                            + (3..end.columns())
                                .map(|column| end.row(state)[column].abs() * end.radii[column])
                                .sum::<f64>();
                        assert!(
                            (run[run.len() - 1][state] - predicted).abs() <= error + slack,
                            "case {case}, state {state}"
                        );
                        let hull = path.hull(state);
                        assert!(
                            run.iter()
                                .all(|at| (at[state] - hull.mid).abs() <= hull.rad + slack),
                            "path of case {case}, state {state}"
                        );
                    }
                }
            },
        );
    }
    assert!(defined > 360, "only {defined} enclosures were defined");
}

/// Steps eight shifted copies of a box, as many at a time as there are lanes.
struct Shifted<'a>(&'a Dynamics<'a>, &'a [Interval]);

impl ForLanes for Shifted<'_> {
    type Output = Vec<String>;

    fn build<L: Lanes>(self) -> Vec<String> {
        let (mut stepper, mut results) = (Stepper::<L>::new(self.0), Vec::new());
        for first in (0..8).step_by(L::WIDTH) {
            let shifted = |range: &Interval| {
                Ball::from_intervals(|lane| *range + Interval::point(0.25 * (first + lane) as f64))
            };
            let boxes: Vec<Ball<L>> = self.1.iter().map(shifted).collect();
            stepper.step(
                self.0.system.mode(Event::Meet, Event::Meet),
                &boxes,
                None,
                true,
                Meter::new(Monitor::default()).allow(1.0),
            );
            for lane in 0..L::WIDTH {
                let ranges = [0, 1, 2].map(|state| {
                    [stepper.end.range(state), stepper.path.hull(state)]
                        .map(|ball| ball.interval(lane))
                });
                results.push(format!("{ranges:?} for {}", stepper.work(lane)));
            }
        }
        results
    }
}

#[test]
fn a_lane_is_the_same_alone_and_in_any_instruction_set() {
    let mut rng = Rng::with_seed(5);
    for case in 0..80 {
        let (model, _, start) = random_loop(&mut rng);
        let (system, _) = System::new(&(&model).into()).unwrap();
        let results =
            |isa: Isa| isa.with_lanes(Shifted(&dynamics(&system, case >= 40, 1.0, isa), &start));
        let alone = results(Isa::new(false));
        for isa in Isa::all() {
            assert_eq!(results(isa), alone, "{isa:?}");
        }
    }
}
