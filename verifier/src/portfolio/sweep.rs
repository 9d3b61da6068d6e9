//! How many misses a loop tolerates in each window.

use saw_grammar::MissConstraint;
use saw_grammar::internal::ControlLoop;

use super::tuning::SWEEP_SHARE;
use super::verifier::Portfolio;
use crate::api::{Cause, Method, Monitor, Options, Refusal, Verdict};
use crate::budget::Meter;
use crate::misses::{allows, implies};

/// One row of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tolerance {
    /// The window `K`.
    pub window: u32,
    /// The most misses in it that are proved safe.
    pub most_safe: Option<u32>,
    /// The fewest misses in it that are shown unsafe.
    pub fewest_unsafe: Option<u32>,
}

/// What the verifications so far say about other constraints.
#[derive(Default)]
struct Evidence {
    /// Constraints under which the loop is safe.
    proved: Vec<Vec<MissConstraint>>,
    /// The misses of counterexamples.
    refuting: Vec<Vec<usize>>,
    is_stopped: bool,
}

impl Evidence {
    fn add(&mut self, constraints: &[MissConstraint], verdict: Verdict) {
        match verdict {
            Verdict::Safe(_) => self.proved.push(constraints.to_vec()),
            Verdict::Unsafe(counterexample) => self.refuting.push(counterexample.scenario.misses),
            Verdict::Unknown(obstacle) => {
                self.is_stopped |= matches!(obstacle.cause, Cause::Cancelled | Cause::TimedOut);
            }
        }
    }

    /// Whether the loop is safe under a constraint, if that is known.
    fn is_safe(&self, constraint: MissConstraint) -> Option<bool> {
        if self.proved.iter().any(|proved| implies(constraint, proved)) {
            Some(true)
        } else {
            let is_refuted = self
                .refuting
                .iter()
                .any(|misses| allows(&[constraint], misses));
            is_refuted.then_some(false)
        }
    }

    fn row(&self, window: u32) -> Tolerance {
        let is = |safe| {
            move |&misses: &u32| {
                self.is_safe(MissConstraint::AtMost { misses, window }) == Some(safe)
            }
        };
        Tolerance {
            window,
            most_safe: (0..=window).take_while(is(true)).last(),
            fewest_unsafe: (0..=window).find(is(false)),
        }
    }
}

impl Portfolio {
    /// For each window from 1 to `longest`, how many misses the loop tolerates, in place of the
    /// model's own constraints. If stopped, returns the rows finished so far.
    ///
    /// Each constraint gets little work. If that leaves one open, the model as written gets all of
    /// it, so that the table says no less than the verdict.
    pub fn sweep(
        &mut self,
        model: &ControlLoop,
        longest: u32,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<Tolerance>, Refusal> {
        let whole = Options {
            region: false,
            path_counts: false,
            ..*options
        };
        let brief = Options {
            effort: SWEEP_SHARE * options.effort,
            ..whole
        };
        let (meter, quiet) = (
            Meter::new(monitor),
            Monitor {
                progress: None,
                ..monitor
            },
        );
        let (mut variant, mut evidence) = (model.clone(), Evidence::default());
        // The published method gets all the work that its grid needs anyway.
        let is_paper = options.method == Method::Paper;
        let mut as_written = (!is_paper).then_some(model);
        let mut finished = 0;
        while finished < longest {
            meter.report("sweeping windows", f64::from(finished) / f64::from(longest));
            let window = finished + 1;
            let known = evidence.row(window);
            for misses in known.most_safe.map_or(0, |most| most + 1)
                ..known.fewest_unsafe.unwrap_or(window + 1)
            {
                let constraint = MissConstraint::AtMost { misses, window };
                let is_open = |evidence: &Evidence| {
                    evidence.is_safe(constraint).is_none() && !evidence.is_stopped
                };
                if is_open(&evidence) {
                    variant.constraints = vec![constraint];
                    evidence.add(
                        &variant.constraints,
                        self.run(&variant, &brief, quiet, false)?.verdict,
                    );
                }
                if let Some(model) = as_written.take_if(|_| is_open(&evidence)) {
                    evidence.add(
                        &model.constraints,
                        self.run(model, &whole, quiet, false)?.verdict,
                    );
                }
                // The published method finds no counterexample, and more misses will not help it.
                if is_paper && is_open(&evidence) {
                    break;
                }
            }
            if evidence.is_stopped {
                break;
            }
            finished = window;
        }
        Ok((1..=finished).map(|window| evidence.row(window)).collect())
    }
}
