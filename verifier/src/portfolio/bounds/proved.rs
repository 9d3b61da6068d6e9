//! Proving ranges with the ordinary provers.
//!
//! A derived loop has the runs of the model, so if it is safe, its limits bound those runs. The
//! limits are the very doubles that are reported. Where they come from bears on nothing else.

use saw_grammar::internal::ControlLoop;

use super::facts::{Facts, half_line, intersection, is_finite};
use super::quantities::{DerivedLoop, limits};
use super::reached::Extremes;
use super::tuning::{
    AFTER_LINEAR, ENCLOSURE_SHARE, GOOD_SLACK, GRAIN, LEAST_WIDTH, LESS_LOOSE, LOOSE, RETRIES,
    SERVED_SLACK, TIGHTER, USUAL, Widening,
};
use super::{Portfolio, Timeline};
use crate::api::{Cause, Options, QuantityBounds, Verdict, Witness};
use crate::expr::Lowering;
use crate::numerics::Interval;
use crate::search::constant_value;

/// How an attempt ended.
enum Attempt {
    Proved,
    /// With the entry whose limit stood in the way, if one did.
    Failed(Option<usize>),
}

pub struct RangeProver<'a, 'e> {
    pub model: &'a ControlLoop,
    pub entries: &'a [QuantityBounds],
    pub extremes: &'a mut Extremes<'e>,
    /// By entry.
    pub facts: &'a mut [Facts],
    pub portfolio: Portfolio,
    pub is_linear: bool,
    pub timeline: &'a Timeline<'a>,
}

impl RangeProver<'_, '_> {
    /// The range that runs reach, with some slack.
    fn widened(&self, entry: usize, slack: f64) -> Option<[f64; 2]> {
        let (low, high) = (
            -self.extremes.estimate(2 * entry)?,
            self.extremes.estimate(2 * entry + 1)?,
        );
        let size = Some(low.abs().max(high.abs())).filter(|size| size.is_normal());
        let margin = slack * (0.5 * high - 0.5 * low).max(LEAST_WIDTH * size.unwrap_or(1.0));
        Some([low - margin, high + margin])
    }

    /// Whether proving a range would add anything.
    fn is_news(&self, entry: usize, [low, high]: [f64; 2]) -> bool {
        let known = self.facts[entry].lasting;
        low > known[0] || high < known[1]
    }

    /// The entries whose proved range has more than this slack.
    fn looser_than(&self, slack: f64) -> Vec<usize> {
        let is_loose = |&entry: &usize| {
            let [low, high] = self.facts[entry].lasting;
            self.widened(entry, slack)
                .is_some_and(|good| high - low > good[1] - good[0])
        };
        (0..self.entries.len()).filter(is_loose).collect()
    }

    /// What an attempt gets of its share.
    fn thrift(&self) -> f64 {
        let is_served = self.is_linear && self.looser_than(SERVED_SLACK).is_empty();
        if is_served { AFTER_LINEAR } else { 1.0 }
    }

    /// Proves ranges, as tight as the work allows, for the entries that have no good one yet.
    pub fn prove(&mut self) {
        let mut wanted = self.looser_than(GOOD_SLACK);
        if let Attempt::Proved = self.attempt(&wanted, USUAL) {
            return self.tighten(&wanted, TIGHTER);
        }
        for _ in 0..=RETRIES {
            match self.attempt(&wanted, LOOSE) {
                Attempt::Proved => return self.tighten(&wanted, LESS_LOOSE),
                Attempt::Failed(Some(obstacle)) => wanted.retain(|&entry| entry != obstacle),
                Attempt::Failed(None) => return,
            }
        }
    }

    fn tighten(&mut self, wanted: &[usize], widenings: [Widening; 2]) {
        for widening in widenings {
            if let Attempt::Failed(_) = self.attempt(wanted, widening) {
                return;
            }
        }
    }

    fn attempt(&mut self, wanted: &[usize], widening: Widening) -> Attempt {
        let mut obstacle = None;
        for _ in 0..=RETRIES {
            let (mut derived, mut claims) = (DerivedLoop::without_limits(self.model), Vec::new());
            for &entry in wanted {
                let QuantityBounds {
                    quantity, after, ..
                } = self.entries[entry];
                let range = self.widened(entry, widening.slack);
                claims.extend(range.and_then(|range| {
                    Some((entry, range, derived.limit(quantity, after, range)?))
                }));
            }
            if !claims
                .iter()
                .any(|&(entry, range, _)| self.is_news(entry, range))
            {
                return Attempt::Proved;
            }
            let owner = |bound| {
                claims
                    .iter()
                    .find(|claim| claim.2.contains(&bound))
                    .map(|claim| claim.0)
            };
            match self.verify(&derived.0, self.thrift() * widening.share) {
                Some(Verdict::Safe(_)) => {
                    for (entry, range, _) in claims {
                        self.facts[entry].add_lasting(range);
                    }
                    return Attempt::Proved;
                }
                Some(Verdict::Unsafe(run)) => {
                    obstacle = owner(run.bound);
                    // The instant is given in seconds. Any near it will do.
                    let periods = run.time / constant_value(self.model, self.model.period);
                    let at = (periods * GRAIN).round() / GRAIN;
                    let witness = Witness {
                        scenario: run.scenario,
                        controller: run.controller,
                        at,
                    };
                    self.extremes
                        .add(&witness, self.timeline.budget(ENCLOSURE_SHARE));
                }
                Some(Verdict::Unknown(unknown)) => {
                    return Attempt::Failed(match unknown.cause {
                        Cause::MayCross(bound) => owner(bound),
                        _ => None,
                    });
                }
                None => return Attempt::Failed(None),
            }
        }
        Attempt::Failed(obstacle)
    }

    /// If the model is safe, its own limits are bounds. They are tried with all the work that a
    /// verification gets, so that the bounds never say less than the verdict.
    pub fn prove_own_limits(&mut self) {
        let lowering = Lowering::new(&self.model.terms);
        let mut claims: Vec<_> = self.facts.iter().map(|facts| facts.lasting).collect();
        for limit in limits(self.model, &lowering) {
            let value = limit
                .value
                .map_or(Interval::ZERO, |value| lowering.real(value).enclosure);
            for (claim, entry) in claims.iter_mut().zip(self.entries) {
                if entry.quantity == limit.quantity
                    && entry.after >= limit.after
                    && value.is_defined()
                {
                    *claim = intersection(
                        *claim,
                        half_line(limit.side, [value.lo, value.hi][limit.side]),
                    );
                }
            }
        }
        let passes = |condition: usize, limit| {
            self.extremes.confirmed[condition]
                .as_ref()
                .is_some_and(|it| it.0 > limit)
        };
        let mut numbered = claims.iter().copied().enumerate();
        let is_broken = numbered
            .clone()
            .any(|(entry, [low, high])| passes(2 * entry, -low) || passes(2 * entry + 1, high));
        let helps = numbered.any(|(entry, range)| is_finite(range) && self.is_news(entry, range));
        if helps
            && !is_broken
            && let Some(Verdict::Safe(_)) = self.verify(self.model, 1.0)
        {
            for (facts, range) in self.facts.iter_mut().zip(claims) {
                facts.add_lasting(range);
            }
        }
    }

    /// `None` if the loop is refused, or the caller has stopped the work.
    fn verify(&mut self, model: &ControlLoop, share: f64) -> Option<Verdict> {
        let options = Options {
            effort: share * self.timeline.options.effort,
            simd: self.timeline.options.simd,
            ..Options::default()
        };
        let outcome = self
            .timeline
            .next(|monitor| self.portfolio.run_here(model, &options, monitor, false))?;
        Some(outcome.ok()?.verdict)
    }
}
