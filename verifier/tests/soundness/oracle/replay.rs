//! Checking the runs that the verifier reports.

use saw_grammar::Check;
use saw_verifier::internal::ControllerStart;
use saw_verifier::{Counterexample, Scenario};

use super::runs::{Oracle, keeps_constraints};

fn first_fault<const COUNT: usize>(
    checks: [(bool, &'static str); COUNT],
) -> Result<(), &'static str> {
    checks
        .into_iter()
        .find(|check| !check.0)
        .map_or(Ok(()), |check| Err(check.1))
}

impl Oracle<'_> {
    /// Goes to an instant of a run, and checks that the model allows the one and asks about the other.
    pub fn reach(
        &mut self,
        scenario: &Scenario,
        controller: &ControllerStart,
        until: f64,
    ) -> Result<(), &'static str> {
        let (model, [memories, actuator]) = (self.model, self.controller_set());
        let or_zeros = |values: &[f64]| Vec::from(values).into_iter().chain(std::iter::repeat(0.0));
        let parameters = model.parameters.iter().map(|it| self.range(it.range));
        let mut values: Vec<_> = self
            .initial_set()
            .into_iter()
            .zip(scenario.start.clone())
            .collect();
        values.extend(memories.into_iter().zip(or_zeros(&controller.memories)));
        values.extend(actuator.into_iter().zip(or_zeros(&controller.actuator)));
        values.extend(parameters.zip(scenario.parameters.clone()));
        for (disturbance, signal) in model.disturbances.iter().zip(&scenario.disturbances) {
            let levels = signal
                .changes
                .iter()
                .map(|change| change.1)
                .chain([signal.first]);
            values.extend(levels.map(|level| (self.range(disturbance.range), level)));
        }
        let mut missed = vec![false; until as usize + 1];
        scenario.misses.iter().for_each(|&at| missed[at] = true);
        self.follow(scenario, controller, until, |_| true);
        first_fault([
            (
                values
                    .iter()
                    .all(|([low, high], value)| low <= value && value <= high),
                "a value is out of its range",
            ),
            (
                scenario
                    .misses
                    .iter()
                    .all(|&at| keeps_constraints(model, &missed, at)),
                "it misses too often",
            ),
            (
                model.check == Check::Always || until.fract() == 0.0,
                "its instant is not a sample",
            ),
            (
                model.horizon.is_none_or(|horizon| until <= horizon as f64),
                "it is past the horizon",
            ),
        ])
    }

    /// Checks that a counterexample is a run of the model, and that it is outside where it says.
    pub fn replay(&mut self, counterexample: &Counterexample) -> Result<(), String> {
        let mut until = counterexample.time / self.value(self.model.period);
        if (until - until.round()).abs() < 1e-9 {
            until = until.round();
        }
        let allowed = self.reach(&counterexample.scenario, &counterexample.controller, until);
        let agrees = |(at, (own, theirs)): (usize, (&f64, &f64))| {
            let state = &self.model.states[at];
            let [low, high] = self.range(state.safe.unwrap_or(state.initial));
            (own - theirs).abs() <= 1e-4 * (high - low + own.abs()) + 1e-12
        };
        let checks = [
            (
                until.ceil() as usize == counterexample.periods,
                "it miscounts its periods",
            ),
            (
                self.state()
                    .iter()
                    .zip(&counterexample.state)
                    .enumerate()
                    .all(agrees),
                "it gives another state",
            ),
            (
                self.excess(counterexample.bound) > 0.0,
                "it keeps its bound",
            ),
        ];
        let outcome = allowed.and(first_fault(checks));
        outcome
            .map_err(|fault| format!("{fault}: {counterexample:?} replays to {:?}", self.state()))
    }
}
