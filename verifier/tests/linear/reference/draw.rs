//! Random plants under LQR, as text and as a simulator.

use fastrand::Rng;

use super::design::{Matrix, gains, matrix};

/// The parts of a period in each of which the reference's disturbance is constant.
pub const PARTS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Three to twelve states at 5 Hz to 1 kHz, with windows up to 5 in 20, for ever.
    Typical,
    /// Up to three states at a slow rate for a few periods, with offsets, a parameter, a memory, and
    /// two miss constraints of any kind.
    Brief,
}

#[derive(Clone, Copy, Debug)]
pub enum Constraint {
    AtMost(u32, u32),
    InARow(u32),
    MeetsInARow(u32, u32),
}

pub struct LinearLoop {
    pub states: usize,
    inputs: usize,
    /// The derivatives, from the states, the inputs, the disturbance, the parameter and 1.
    plant: Matrix,
    /// The inputs and then the memory's next value, if there is a memory. From the states, the
    /// actuator, the memory, the disturbance and 1.
    job: Matrix,
    pub period: f64,
    constraints: Vec<Constraint>,
    /// That of the first constraint that was drawn.
    pub window: u32,
    holds: bool,
    delays: bool,
    pub skips: bool,
    /// The ranges of the states at the start, and then that of the parameter.
    start: Vec<[f64; 2]>,
    pub disturbance: [f64; 2],
    pub at_samples: bool,
    pub after: usize,
    pub horizon: Option<usize>,
}

fn round(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

impl LinearLoop {
    pub fn draw(kind: Kind, seed: u64) -> LinearLoop {
        let (mut rng, is_brief) = (Rng::with_seed(2 * seed + kind as u64), kind == Kind::Brief);
        let states = if is_brief {
            rng.u32(1..=3)
        } else {
            rng.u32(3..=12)
        } as usize;
        let inputs = 1 + states / 4;
        let rates: &[f64] = if is_brief {
            &[1.0, 2.0, 5.0]
        } else {
            &[5.0, 10.0, 20.0, 50.0, 100.0, 250.0, 500.0, 1000.0]
        };
        let period = 1.0 / rates[rng.u32(..rates.len() as u32) as usize];
        let window = rng.u32(2..=if is_brief { 7 } else { 20 });
        let mut constraints = vec![Constraint::AtMost(rng.u32(1..=(window / 2).min(5)), window)];
        if is_brief {
            constraints.extend([
                Constraint::InARow(rng.u32(1..=2)),
                Constraint::MeetsInARow(2, rng.u32(4..=7)),
            ]);
            constraints.remove(rng.u32(..3) as usize);
        }
        let is_disturbed = is_brief || rng.bool();
        let mut any = |size: f64| round(size * (2.0 * rng.f64() - 1.0));
        // Pairs of states are oscillators, or inverted ones, with loose ties to all the others.
        let mut plant = matrix(states, states + inputs, |i, j| match j {
            _ if j >= states => any(1.5),
            _ if j == i + 1 && i % 2 == 0 => 1.0,
            _ if j + 1 == i && i % 2 == 1 => round(any(5.0) - 3.0),
            _ if j == i => round(any(0.5) - 0.3),
            _ => any(0.4),
        });
        let laws = gains(&plant, period.max(0.02), 1.0);
        let offset = f64::from(is_brief);
        plant
            .iter_mut()
            .for_each(|row| row.extend([any(1.0), any(offset), any(offset)]));
        let job = matrix(
            inputs + usize::from(is_brief),
            states + inputs + 3,
            |i, j| match laws.get(i).and_then(|law| law.get(j)) {
                Some(gain) => round(-gain),
                None if j == states + inputs + 1 => any(0.2),
                None => any(0.5 * offset),
            },
        );
        let mut range = |radius: f64| {
            let middle = any(offset);
            [round(middle - radius), round(middle + radius)]
        };
        let start = (0..=states)
            .map(|_| range(if is_brief { 0.3 } else { 0.1 }))
            .collect();
        let disturbance = range(if is_brief {
            0.4
        } else {
            0.05 * f64::from(is_disturbed)
        });
        LinearLoop {
            states,
            inputs,
            plant,
            job,
            period,
            constraints,
            window,
            start,
            disturbance,
            holds: seed & 1 != 0,
            delays: seed & 2 != 0,
            skips: seed & 4 != 0,
            at_samples: is_brief && rng.u32(..4) == 0,
            after: if is_brief && rng.bool() {
                rng.u32(1..8) as usize
            } else {
                0
            },
            horizon: is_brief.then_some(11),
        }
    }

    /// The model, with a range for each of the first states and inputs.
    pub fn text(&self, ranges: &[[f64; 2]]) -> String {
        let list = |prefix: &str, count: usize| {
            (0..count)
                .map(|at| format!("{prefix}{at}"))
                .collect::<Vec<_>>()
        };
        let (x, u) = (list("x", self.states), list("u", self.inputs));
        let applied: Vec<String> = u.iter().map(|input| format!("applied({input})")).collect();
        let sum = |row: &[f64], second: &[String], rest: [&str; 3]| {
            let names = x.iter().chain(second).map(String::as_str).chain(rest);
            let terms = row.iter().zip(names).filter(|(factor, _)| **factor != 0.0);
            terms.fold("0".to_string(), |sum, (factor, name)| {
                format!("{sum} + {factor} * {name}")
            })
        };
        let mut lines = vec![
            format!("state {}; input {}", x.join(", "), u.join(", ")),
            format!(
                "disturbance w in {:?}; parameter p in {:?}",
                self.disturbance, self.start[self.states]
            ),
            format!("period {}", self.period),
        ];
        lines.extend(
            x.iter()
                .zip(&self.plant)
                .map(|(name, row)| format!("{name}' = {}", sum(row, &u, ["w", "p", "1"]))),
        );
        let results = u.iter().map(String::as_str).chain(["memory z; next z"]);
        lines.extend(
            results
                .zip(&self.job)
                .map(|(name, row)| format!("{name} = {}", sum(row, &applied, ["z", "w", "1"]))),
        );
        lines.extend(self.constraints.iter().map(|constraint| match constraint {
            Constraint::AtMost(misses, window) => format!("misses at most {misses} in {window}"),
            Constraint::InARow(misses) => format!("misses at most {misses} in a row"),
            Constraint::MeetsInARow(meets, window) => {
                format!("meets at least {meets} in a row in {window}")
            }
        }));
        let options = [
            (self.holds, "on miss hold"),
            (self.delays, "actuation delayed"),
            (self.skips, "on overrun skip"),
            (self.at_samples, "check at samples"),
        ];
        lines.extend(
            options
                .iter()
                .filter(|(is_on, _)| *is_on)
                .map(|(_, line)| line.to_string()),
        );
        let seconds = |periods: usize| round(periods as f64 * self.period);
        lines.extend(
            self.horizon
                .map(|horizon| format!("horizon {} s", seconds(horizon))),
        );
        let after = if self.after > 0 {
            format!(" after {} s", seconds(self.after))
        } else {
            String::new()
        };
        lines.extend(
            x.iter()
                .chain(&u)
                .zip(ranges)
                .map(|(name, range)| format!("safe {name} in {range:?}{after}")),
        );
        lines.extend(
            x.iter()
                .zip(&self.start)
                .map(|(name, range)| format!("initial {name} in {range:?}")),
        );
        lines.join("\n").replace("; ", "\n") + "\n"
    }

    /// Two models with a multiple of each state's reach as its range: `roomy` for all, and then `tight`
    /// for the one that goes farthest.
    pub fn trials(&self, reach: &[[f64; 2]], roomy: f64, tight: f64) -> [String; 2] {
        let farthest = reach.iter().map(|range| range[1]).fold(0.0, f64::max);
        [roomy, tight].map(|least| {
            let scaled = |range: &[f64; 2]| {
                range.map(|end| end * if range[1] == farthest { least } else { roomy })
            };
            self.text(&reach.iter().map(scaled).collect::<Vec<_>>())
        })
    }

    /// A range for each number that the loop carries: the states, the parameter, 1, the actuator,
    /// the memory, and under skip the results of a running job.
    pub fn starts(&self) -> Vec<[f64; 2]> {
        let registers = self.inputs + 1 + if self.skips { self.job.len() } else { 0 };
        [&self.start[..], &[[1.0; 2]], &vec![[0.0; 2]; registers]].concat()
    }

    /// One period. `signal` is the disturbance at the sample, and then in each part. Returns the next
    /// sample, and the states and inputs at the start and after each part.
    pub fn period(
        &self,
        sample: &[f64],
        signal: &[f64],
        is_running: bool,
        missed: bool,
    ) -> (Vec<f64>, Matrix) {
        let (x, rest) = sample.split_at(self.states);
        let (constants, rest) = rest.split_at(2);
        let (actuator, rest) = rest.split_at(self.inputs);
        let (memory, running) = rest.split_at(1);
        let read = [x, actuator, memory, &[signal[0], constants[1]]].concat();
        let results: Vec<f64> = if is_running {
            running.to_vec()
        } else {
            self.job.iter().map(|row| dot(row, &read)).collect()
        };
        let delivered = match (missed, self.holds) {
            (false, _) => results[..self.inputs].to_vec(),
            (true, true) => actuator.to_vec(),
            (true, false) => vec![0.0; self.inputs],
        };
        let memory = results
            .get(self.inputs)
            .filter(|_| !missed)
            .unwrap_or(&memory[0]);
        let acting = if self.delays { actuator } else { &delivered };
        let (mut x, mut path) = (x.to_vec(), vec![[x, acting].concat()]);
        for &disturbance in &signal[1..] {
            // The Taylor series of the solution.
            let (mut term, zero) = (
                [&x, acting, &[disturbance], constants].concat(),
                vec![0.0; self.inputs + 3],
            );
            for order in 1..20 {
                let rates: Vec<f64> = self
                    .plant
                    .iter()
                    .map(|row| dot(row, &term) * self.period / (PARTS * order) as f64)
                    .collect();
                x.iter_mut()
                    .zip(&rates)
                    .for_each(|(value, rate)| *value += rate);
                term = [rates, zero.clone()].concat();
            }
            path.push([&x, acting].concat());
        }
        (
            [
                &x,
                constants,
                &delivered,
                &[*memory],
                &results[..running.len()],
            ]
            .concat(),
            path,
        )
    }

    /// Whether the constraints hold in every window that ends with the last of some events. They are a
    /// bit each, the last lowest.
    pub fn allows(&self, events: u32) -> bool {
        let last = |count: u32| events & ((1 << count) - 1);
        self.constraints.iter().all(|&constraint| match constraint {
            Constraint::AtMost(misses, window) => last(window).count_ones() <= misses,
            Constraint::InARow(misses) => last(misses + 1).count_ones() <= misses,
            // Later windows too, were only meets to follow.
            Constraint::MeetsInARow(meets, window) => (0..meets).all(|later| {
                (0..=window - meets).any(|at| (events << later >> at) & ((1 << meets) - 1) == 0)
            }),
        })
    }
}
