//! Seeded random control loops, as text.

use fastrand::Rng;

use super::design::{Matrix, gains, matrix};

/// What the plant of some loops makes of an input `U`.
const ACTUATORS: [&str; 3] = [
    "tanh(U)",
    "clamp(U, -0.6, 0.9)",
    "(U + 0.2 * cos(U) - 0.19)",
];

/// What a controller makes of a measurement `Z`.
const SENSORS: [&str; 5] = [
    "(0.0213 * round(Z / 0.0213))",
    "(0.0213 * floor(Z / 0.0213))",
    "(Z + 0.02 * sign(Z))",
    "if(Z > 0, 1.2 * Z, 0.9 * Z)",
    "if(abs(Z) < 0.033, 0, Z)",
];

/// The next value of a memory `m`, and what the law then reads: a filter, a leaky integrator, a
/// difference, and a memory of the input.
const MEMORIES: [(&str, &str); 4] = [
    ("0.4 * m + 0.6 * Z", "(0.7 * Z + 0.3 * m)"),
    ("0.9 * m + period * Z", "(Z + 0.3 * m)"),
    ("Z", "(1.2 * Z - 0.2 * m)"),
    ("0.5 * m + 0.1 * u0", "(Z + 0.2 * m)"),
];

/// The kinds of loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Nonlinear, with two states.
    Planar,
    /// Three to six states, linear or not, stiff or badly scaled at times, with uncertain values.
    Larger,
    /// The same with one or two states.
    Small,
    /// One to three states, with memories, late jobs, jumps, discrete time and limits of every kind.
    Real,
}

/// A model without its safe set. State `i` is `x{i}`, and `z{i}` is the same in units of about 1.
pub struct Loop {
    text: String,
    /// For each state, `x = origin + unit * z`.
    frames: Vec<(f64, f64)>,
    /// The lesser side of a further condition.
    condition: Option<String>,
    /// What follows its limit.
    onset: String,
    /// A state that the verifier is given no range for.
    pub unlimited: Option<usize>,
    /// Steps in a period that keep the classical Runge-Kutta method accurate.
    pub steps: usize,
    /// Periods after which little new happens.
    pub periods: usize,
}

impl Loop {
    /// How many limits [`Loop::within`] takes.
    pub fn bounds(&self) -> usize {
        2 * self.frames.len() + usize::from(self.condition.is_some())
    }

    /// The model in which each `-z`, `z` and the condition stay below these limits.
    pub fn within(&self, limits: &[f64]) -> String {
        self.limited(limits, self.unlimited)
    }

    /// The same with a range for every state but one, if any.
    pub fn limited(&self, limits: &[f64], except: Option<usize>) -> String {
        let mut text = self.text.clone();
        for (i, (&(origin, unit), ends)) in self.frames.iter().zip(limits.chunks(2)).enumerate() {
            let (low, high) = (origin - unit * ends[0], origin + unit * ends[1]);
            if except != Some(i) {
                text += &format!("safe x{i} in [{low:.6e}, {high:.6e}]\n");
            }
        }
        if let Some(lesser) = &self.condition {
            text += &format!(
                "safe {lesser} <= {:.6}{}\n",
                limits[limits.len() - 1],
                self.onset
            );
        }
        text
    }
}

pub fn draw(family: Family, seed: u64) -> Loop {
    let rng = Rng::with_seed(3 * seed + family as u64);
    Drawer {
        rng,
        family,
        actuator: ACTUATORS
            .get(seed as usize % 12)
            .filter(|_| family != Family::Planar)
            .unwrap_or(&"U"),
        lines: Vec::new(),
    }
    .draw()
}

struct Drawer {
    rng: Rng,
    family: Family,
    actuator: &'static str,
    lines: Vec<String>,
}

fn sum(weights: &[f64], name: impl Fn(usize) -> String) -> String {
    let terms = weights
        .iter()
        .enumerate()
        .filter(|(_, weight)| **weight != 0.0);
    let terms: Vec<_> = terms
        .map(|(j, weight)| format!("{weight:.3} * {}", name(j)))
        .collect();
    if terms.is_empty() {
        "0".into()
    } else {
        terms.join(" + ")
    }
}

impl Drawer {
    fn below(&mut self, end: usize) -> usize {
        self.rng.u32(..end as u32) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A number of two decimals.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        ((low + self.rng.f64() * (high - low)) * 100.0).round() / 100.0
    }

    /// Whether to use a construct. Planar loops use few.
    fn uses(&mut self, chance: f64) -> bool {
        self.rng.f64()
            < chance
                * if self.family == Family::Planar {
                    0.4
                } else {
                    1.0
                }
    }

    /// Whether to use a construct that only real loops have.
    fn is_real(&mut self, chance: f64) -> bool {
        self.family == Family::Real && self.uses(chance)
    }

    fn draw(mut self) -> Loop {
        let (states, period) = match self.family {
            Family::Planar => (2, self.pick(&[0.05, 0.1, 0.2, 0.3, 0.5])),
            Family::Larger => (3 + self.below(4), self.pick(&[0.02, 0.05, 0.1, 0.2])),
            Family::Small => (1 + self.below(2), self.pick(&[0.05, 0.2, 0.5, 1.0])),
            Family::Real => (1 + self.below(3), self.pick(&[0.05, 0.1, 0.25])),
        };
        let inputs = 1 + usize::from(states > 4 || (states > 1 && self.uses(0.3)));
        let mut plant = self.plant(states, inputs);
        let mut steps = if period > 0.25 { 8 } else { 2 };
        if self.family != Family::Planar && states > 1 && self.uses(0.25) {
            // The last state is a fast actuator.
            steps = self.pick(&[8, 32]);
            let (rate, row) = (steps as f64 / period, &mut plant[states - 1]);
            row.fill(0.0);
            (row[states - 1], row[states]) = (-rate, rate);
        }
        let frames = self.declare(states, inputs);
        self.equations(&plant, &frames, steps <= 2);
        let price = self.pick(&[0.3, 1.0, 3.0]);
        self.laws(&gains(&plant, period, price));
        self.lines.push(format!("period {period}"));
        self.timing();
        self.initial_set(&frames);
        let last = states - 1;
        let mut condition = self.uses(0.15).then(|| match self.below(2) {
            0 => format!("z0 + 0.7 * z{last}"),
            _ => format!("z0^2 + z{last}^2"),
        });
        if self.is_real(0.7) {
            let lesser = self.pick(&[
                "u0",
                "-u0",
                "u0 + z0",
                "abs(z0)",
                "z0 - nominal(z0)",
                "abs(u0 - nominal(u0))",
            ]);
            condition = Some(lesser.into());
        }
        let mut onset = String::new();
        if self.is_real(0.3) {
            onset = format!(" after {} * period", 1 + self.below(8));
        }
        if self.is_real(0.25) {
            let horizon = 8 + self.below(15);
            self.lines.push(format!("horizon {horizon} * period"));
        }
        let unlimited = (states > 1 && self.is_real(0.3)).then_some(last);
        let periods = ((8.0 / period) as usize).clamp(30, 160);
        Loop {
            text: self.lines.join("\n") + "\n",
            frames,
            condition,
            onset,
            unlimited,
            steps,
            periods,
        }
    }

    /// `A` beside `B`: a chain from the first input to the first state, with other couplings.
    fn plant(&mut self, states: usize, inputs: usize) -> Matrix {
        matrix(states, states + inputs, |i, j| match j {
            _ if j == i + 1 => self.between(0.6, 2.0),
            _ if j > states => f64::from(i + 1 == states / 2),
            _ if j == i && self.below(3) > 0 => self.between(-1.5, 0.4),
            _ if j + 1 == i && self.below(2) == 0 => self.between(-2.5, 0.5),
            _ if j < states && j != i && self.below(5) == 0 => self.between(-0.5, 0.5),
            _ => 0.0,
        })
    }

    fn declare(&mut self, states: usize, inputs: usize) -> Vec<(f64, f64)> {
        let unusual = self.family != Family::Planar;
        let (scaled, shifted) = (unusual && self.uses(0.3), unusual && self.uses(0.15));
        let mut frames = Vec::new();
        for i in 0..states {
            let unit = if scaled {
                self.pick(&[1e-6, 1e-3, 1.0, 1e2, 1e5])
            } else {
                1.0
            };
            let offset = if shifted {
                self.pick(&[0.0, 3.0, -20.0])
            } else {
                0.0
            };
            self.lines.push(format!("state x{i}"));
            self.lines.push(match (scaled, shifted) {
                (false, false) => format!("let z{i} = x{i}"),
                _ => format!("let z{i} = x{i} / {unit:e} - {offset}"),
            });
            frames.push((offset * unit, unit));
        }
        self.lines
            .extend((0..inputs).map(|i| format!("input u{i}")));
        frames
    }

    fn equations(&mut self, plant: &Matrix, frames: &[(f64, f64)], is_slow: bool) {
        let states = frames.len();
        let name = |j: usize| {
            j.checked_sub(states).map_or(format!("z{j}"), |input| {
                self.actuator.replace('U', &format!("u{input}"))
            })
        };
        let mut rates: Vec<String> = plant.iter().map(|row| sum(row, name)).collect();
        let nonlinear = self.family == Family::Planar || self.uses(0.5);
        for _ in 0..if nonlinear { 1 + self.below(3) } else { 0 } {
            let (i, a, b) = (self.below(states), self.below(states), self.below(states));
            let shape = match self.below(10) {
                0 | 1 => format!("z{a} * z{b}"),
                2 => format!("z{a}^3"),
                3 => format!("z{a}^2 * z{b}"),
                4 => format!("2 * (sin(z{a}) - z{a})"),
                5 => format!("(1 - cos(z{a}))"),
                6 => format!("(tanh(2 * z{a}) - 2 * z{a})"),
                7 => format!("z{a} * abs(z{a})"),
                8 => format!("z{a}^2 / (1 + z{b}^2)"),
                _ => format!("(exp(0.5 * z{a}) - 1) * atan(z{b})"),
            };
            rates[i] += &format!(" + {} * {shape}", self.between(-0.5, 0.5));
        }
        if self.uses(0.3) {
            let size = self.between(0.01, 0.08);
            self.lines.push(format!(
                "disturbance w in [{}, {size}]",
                -size * self.rng.u8(..2) as f64
            ));
            let (i, a) = (self.below(states), self.below(states));
            rates[i] += &if self.below(4) == 0 {
                format!(" + 2 * w * z{a}")
            } else {
                " + w".into()
            };
        }
        if self.uses(0.25) {
            self.lines.push("parameter p in [0.9, 1.1]".into());
            let i = self.below(states);
            rates[i] = format!("({}) {} p", rates[i], self.pick(&["*", "/"]));
        }
        for (i, (rate, &(_, unit))) in rates.iter().zip(frames).enumerate() {
            let equation = if is_slow && self.is_real(0.2) {
                format!("next x{i} = x{i} + period * {unit:e} * ({rate})")
            } else {
                format!("x{i}' = {unit:e} * ({rate})")
            };
            self.lines.push(equation);
        }
    }

    fn laws(&mut self, gains: &Matrix) {
        let noisy = self.uses(0.15);
        if noisy {
            self.lines.push("disturbance noise in [-0.02, 0.02]".into());
        }
        let mut first = String::from(if noisy { "(z0 + noise)" } else { "z0" });
        if self.is_real(0.35) {
            first = self.pick(&SENSORS).replace('Z', &first);
        }
        if self.is_real(0.5) {
            let (next, reading) = self.pick(&MEMORIES);
            let start = self.pick(&["", "initial m = 0.1", "initial m in [-0.1, 0.2]"]);
            self.lines.push(format!(
                "memory m\nnext m = {}\n{start}",
                next.replace('Z', &first)
            ));
            first = reading.replace('Z', &first);
        }
        let sensed = |j: usize| {
            if j == 0 {
                first.clone()
            } else {
                format!("z{j}")
            }
        };
        for (i, row) in gains.iter().enumerate() {
            let mut law = format!("-({})", sum(row, sensed));
            if self.is_real(0.25) {
                law = format!("0.8 * {law} + 0.2 * applied(u{i})");
            }
            if self.is_real(0.2) {
                self.lines.push(format!("initial u{i} in [-0.1, 0.3]"));
            }
            if self.uses(0.25) {
                let most = self.between(0.1, 0.4) * row.iter().map(|gain| gain.abs()).sum::<f64>();
                law = format!("clamp({law}, -{most:.2}, {most:.2})");
            }
            self.lines.push(format!("u{i} = {law}"));
        }
    }

    fn timing(&mut self) {
        for _ in 0..1 + usize::from(self.uses(0.15)) {
            let misses = 1 + self.below(3);
            let window = 2 * misses + 1 + self.below(5);
            let constraint = match self.below(12) {
                0 => format!("misses at most {} in a row", misses.min(2)),
                1 => format!(
                    "meets at least {} in a row in {}",
                    misses + 1,
                    2 * misses + 3
                ),
                2 => format!("misses at most {misses} in {}", 10 * window),
                _ => format!("misses at most {misses} in {window}"),
            };
            self.lines.push(constraint);
        }
        for (statement, chance) in [
            ("on miss hold", 0.3),
            ("actuation delayed", 0.25),
            ("check at samples", 0.1),
        ] {
            if self.uses(chance) {
                self.lines.push(statement.into());
            }
        }
        if self.is_real(0.4) {
            self.lines.push("on overrun skip".into());
        }
    }

    fn initial_set(&mut self, frames: &[(f64, f64)]) {
        let (size, least) = match self.family {
            Family::Planar => (self.between(0.8, 2.0), 0.5),
            _ => (0.35, 0.3),
        };
        for (i, &(origin, unit)) in frames.iter().enumerate() {
            let (low, high) = (
                self.between(-size, -least * size),
                self.between(least * size, size),
            );
            let low = if self.uses(0.08) { high } else { low };
            let [low, high] = [low, high].map(|end| origin + unit * end);
            self.lines
                .push(format!("initial x{i} in [{low:.4e}, {high:.4e}]"));
        }
    }
}
