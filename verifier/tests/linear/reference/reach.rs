//! The farthest that runs go. A value is linear in the start and the disturbances, so for one pattern
//! their worst is known. Patterns grow backward from the instant in question: all of them up to a
//! horizon, and otherwise the most promising. Some run attains each result.

use std::collections::BTreeMap;

use super::design::{Matrix, matrix};
use super::draw::{LinearLoop, PARTS, dot};

/// A loop is given up if it has not settled after this many seconds.
const PATIENCE: f64 = 60.0;

/// A value as `offset + direction · sample`, for one pattern since that sample.
#[derive(Clone)]
struct Path {
    direction: Vec<f64>,
    offset: f64,
    /// The last events chosen, a bit each. Under skip, the lowest is that before the sample.
    events: u32,
    /// Where its misses begin and end, going back, while they are one burst near the instant. Such a
    /// pattern may pay off only from a distant start, so it is never dropped for a rival.
    burst: Option<[usize; 2]>,
    /// Its place among the steps.
    step: usize,
}

/// For each carried number and then each value of the signal: the next sample, and the path.
type Response = Vec<(Vec<f64>, Matrix)>;

struct Search<'a> {
    drawn: &'a LinearLoop,
    starts: Vec<[f64; 2]>,
    /// By whether a job is running, and then whether the period misses.
    responses: Vec<Response>,
}

fn worst(factor: f64, [low, high]: [f64; 2]) -> f64 {
    if factor > 0.0 { high } else { low }
}

impl LinearLoop {
    /// The range of each of the first states and inputs, unless the loop diverges.
    pub fn reach(&self, count: usize) -> Option<Vec<[f64; 2]>> {
        let starts = self.starts();
        let units = matrix(
            starts.len() + 1 + PARTS,
            starts.len() + 1 + PARTS,
            |i, j| f64::from(i == j),
        );
        let response = |mode: usize| {
            units
                .iter()
                .map(|unit| {
                    self.period(
                        &unit[..starts.len()],
                        &unit[starts.len()..],
                        self.skips && mode > 1,
                        mode % 2 == 1,
                    )
                })
                .collect()
        };
        let search = Search {
            drawn: self,
            responses: (0..4).map(response).collect(),
            starts,
        };
        let range = |value| {
            let high = search.farthest(value, 1.0)?;
            // Only the brief loops have offsets.
            Some([
                if self.horizon.is_some() {
                    -search.farthest(value, -1.0)?
                } else {
                    -high
                },
                high,
            ])
        };
        (0..count).map(range).collect()
    }
}

impl Search<'_> {
    fn farthest(&self, value: usize, sign: f64) -> Option<f64> {
        let stride = match self.drawn.period {
            _ if self.drawn.at_samples => PARTS + 1,
            0.1.. => 1,
            0.02.. => PARTS / 2,
            _ => PARTS + 1,
        };
        let mut farthest = f64::MIN;
        for part in (0..=PARTS).step_by(stride) {
            let (mut best, mut samples) = (f64::MIN, Vec::new());
            for _ in 0..if self.drawn.horizon.is_some() { 1 } else { 4 } {
                let found;
                (found, samples) = self.pass(value, sign, part, &samples)?;
                if found <= best + 1e-5 * best.abs() {
                    break;
                }
                best = found;
            }
            farthest = farthest.max(best);
        }
        Some(farthest)
    }

    /// Returns the farthest value, and that run's samples from the last back. Patterns compete by
    /// their value on the `earlier` such samples.
    fn pass(
        &self,
        value: usize,
        sign: f64,
        part: usize,
        earlier: &[Vec<f64>],
    ) -> Option<(f64, Matrix)> {
        let (drawn, size) = (self.drawn, self.starts.len());
        let first = |events| Path {
            direction: Vec::new(),
            offset: 0.0,
            events,
            burst: Some(if events == 1 { [0, 0] } else { [usize::MAX; 2] }),
            step: 0,
        };
        let mut paths: Vec<Path> = (0..=u32::from(drawn.skips)).map(first).collect();
        // Each has the step after it in time, the mode and the worst signal.
        let mut steps = vec![(0, 0, [0.0; PARTS + 1])];
        let (mut best, mut longest) = ((f64::MIN, 0, Vec::new()), 0.0f64);
        let (window, mut price) = (drawn.window, 0.0);
        for depth in 0.. {
            let (mut next, mut gain, mut meet) =
                (BTreeMap::<_, (f64, Path, _)>::new(), 0.0f64, 0.0);
            for (path, events) in paths
                .iter()
                .flat_map(|path| [0, 1].map(|event| (path, path.events << 1 | event)))
            {
                if !drawn.allows(events) {
                    continue;
                }
                let mode = if drawn.skips {
                    2 * (events & 1) + (events >> 1 & 1)
                } else {
                    events & 1
                } as usize;
                let factor = |(sample, instants): &(Vec<f64>, Matrix)| {
                    if depth == 0 {
                        sign * instants[part][value]
                    } else {
                        dot(&path.direction, sample)
                    }
                };
                let mut direction: Vec<f64> = self.responses[mode].iter().map(factor).collect();
                let signal: [f64; PARTS + 1] =
                    std::array::from_fn(|at| worst(direction[size + at], drawn.disturbance));
                let offset = path.offset + dot(&direction[size..], &signal);
                direction.truncate(size);
                let start: Vec<f64> = direction
                    .iter()
                    .zip(&self.starts)
                    .map(|(&factor, &range)| worst(factor, range))
                    .collect();
                let score = offset + dot(&direction, earlier.get(depth).unwrap_or(&start));
                let (reached, step) = (offset + dot(&direction, &start), (path.step, mode, signal));
                if reached > best.0 && depth >= drawn.after && mode < 2 {
                    steps.push(step);
                    best = (reached, steps.len() - 1, start);
                }
                // A recent miss forbids others, each of which would gain about `price`.
                let ages = (0..window - 1).filter(|age| events >> age & 1 == 1);
                let debt = ages
                    .clone()
                    .map(|age| f64::from(window - 1 - age) / f64::from(window))
                    .sum::<f64>();
                (gain, meet) = if events & 1 == 1 {
                    (gain.max(score - meet), meet)
                } else {
                    (gain, score)
                };
                let score = score - price * debt;
                let burst = match (path.burst, events & 1 == 1) {
                    (burst, false) => burst,
                    (Some([usize::MAX, _]), true) if depth < 10 => Some([depth, depth + 1]),
                    (Some([from, to]), true) if to == depth => Some([from, depth + 1]),
                    _ => None,
                };
                let burst = burst.filter(|_| drawn.period >= 0.02);
                let key = if drawn.horizon.is_some() || depth < 10 {
                    (events, 0, 0, None, None)
                } else {
                    (
                        events & 3,
                        events.trailing_ones(),
                        ages.clone().count(),
                        ages.min(),
                        burst,
                    )
                };
                if next.get(&key).is_none_or(|rival| score > rival.0) {
                    next.insert(
                        key,
                        (
                            score,
                            Path {
                                direction,
                                offset,
                                events,
                                burst,
                                step: 0,
                            },
                            step,
                        ),
                    );
                }
            }
            let keep = |(_, path, step)| {
                steps.push(step);
                Path {
                    step: steps.len() - 1,
                    ..path
                }
            };
            (paths, price) = (next.into_values().map(keep).collect(), gain);
            let length = paths
                .iter()
                .flat_map(|path| &path.direction[..drawn.states])
                .fold(0.0, |most: f64, factor| most.max(factor.abs()));
            longest = longest.max(length);
            match drawn.horizon {
                Some(horizon) if depth + usize::from(part > 0) == horizon => break,
                None if length > 100.0 || depth as f64 * drawn.period > PATIENCE => return None,
                None if length
                    < if drawn.disturbance[1] > 0.0 {
                        1e-3
                    } else {
                        0.03
                    } * longest =>
                {
                    break;
                }
                _ => {}
            }
        }
        let (reached, mut step, start) = best;
        let mut samples = vec![start];
        while steps[step].0 != 0 {
            let (later, mode, signal) = steps[step];
            let causes = [&samples[samples.len() - 1][..], &signal].concat();
            let effect = |at: usize| {
                causes
                    .iter()
                    .zip(&self.responses[mode])
                    .map(|(cause, (sample, _))| cause * sample[at])
                    .sum()
            };
            samples.push((0..size).map(effect).collect());
            step = later;
        }
        samples.reverse();
        Some((reached, samples))
    }
}
