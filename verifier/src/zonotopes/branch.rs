//! Taking the branches of a block's tree one period on, eight at a time.

use saw_grammar::Check;

use super::scheme::History;
use super::zonotope::Zonotope;
use crate::Cause;
use crate::budget::Budget;
use crate::flow::{Dynamics, Judge, Lane, Stepper};
use crate::numerics::{Ball, Lanes, Wide};
use crate::system::Event;

/// The runs with one miss pattern in this block.
pub struct Branch {
    pub set: Zonotope,
    pub history: History,
    /// A bit per period since the last join, the latest lowest.
    pub misses: u128,
}

/// Each new branch, with whether its runs were safe in the period.
pub type Children = Vec<(Branch, Result<(), Cause>)>;

/// What one thread needs to step branches.
pub struct Worker<'a> {
    dynamics: &'a Dynamics<'a>,
    stepper: Stepper<'a, Wide>,
    judge: Judge<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(dynamics: &'a Dynamics<'a>) -> Self {
        Worker {
            dynamics,
            stepper: Stepper::new(dynamics),
            judge: Judge::new(dynamics.system),
        }
    }

    /// Steps up to a lane's worth of branches, each to the given history. Also returns the work.
    pub fn step(
        &mut self,
        event: Event,
        parents: &[(&Branch, History)],
        constant: &[bool],
        budget: Budget,
    ) -> (Children, u64) {
        let (system, isa) = (self.dynamics.system, self.dynamics.settings.isa);
        let set = |lane: usize| &parents[lane.min(parents.len() - 1)].0.set;
        let along = |axis: usize| {
            Ball::new(
                Wide::from_fn(|lane| set(lane).center[axis]),
                Wide::from_fn(|lane| set(lane).radius[axis]),
            )
        };
        let boxes: Vec<Ball<Wide>> = (0..constant.len()).map(along).collect();
        let true_reach = |slopes: &[Wide]| {
            Wide::from_fn(|lane| {
                set(lane).support(
                    &slopes
                        .iter()
                        .map(|slope| slope.lane(lane))
                        .collect::<Vec<_>>(),
                    isa,
                )
            })
        };
        self.stepper
            .step(event, &boxes, Some(&true_reach), true, budget);
        let mut hull = vec![Ball::zero(); system.states];
        isa.run::<Wide, _>(
            #[inline(always)]
            || self.stepper.path.fill_hull(&mut hull),
        );
        let noise_count = Event::BOTH
            .map(|event| self.dynamics.noise(event).len())
            .into_iter()
            .max()
            .unwrap_or(0);
        let mut work = Wide::WIDTH as u64
            * (0..parents.len())
                .map(|lane| self.stepper.work(lane))
                .max()
                .unwrap_or(0);
        let no_fence = vec![[None; 2]; system.states];
        let mut children = Vec::with_capacity(parents.len());
        for (lane, &(parent, history)) in parents.iter().enumerate() {
            let set = parent.set.stepped(
                &self.stepper,
                lane,
                constant,
                self.dynamics.noise(event),
                noise_count,
            );
            let clear = |state: usize| {
                let [low, high] = system.ranges[state].inner();
                let range = if system.check == Check::Always {
                    hull[state].interval(lane)
                } else {
                    set.range(state).interval(0)
                };
                low <= range.lo && range.hi <= high
            };
            let verdict = if !set.is_defined() {
                Err(Cause::Integration)
            } else if !system.has_conditions() && (0..system.states).all(clear) {
                Ok(())
            } else {
                let spread = |slopes: &[f64]| parent.set.support(slopes, isa);
                self.judge.judge(
                    &Lane {
                        stepper: &self.stepper,
                        lane,
                        spread: Some(&spread),
                    },
                    &hull,
                    &no_fence,
                )
            };
            work += set.work() + 2 * std::mem::take(&mut self.judge.work);
            // A failure is reported at the last set that was defined.
            let set = if set.is_defined() {
                set
            } else {
                parent.set.clone()
            };
            children.push((
                Branch {
                    set,
                    history,
                    misses: parent.misses << 1 | u128::from(event.missed()),
                },
                verdict,
            ));
        }
        (children, work)
    }
}
