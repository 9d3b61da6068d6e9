//! Taking the branches of a block's tree one period on, eight at a time.

use saw_grammar::Check;

use super::scheme::History;
use crate::api::Cause;
use crate::budget::Budget;
use crate::flow::{Dynamics, Fence, Judge, Lane, Stepper};
use crate::numerics::{Ball, Extent, ForLanes, Lanes};
use crate::sets::Zonotope;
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

/// Branches are handed to a worker this many at a time.
pub const BATCH: usize = 8;

/// Branches that go through a period alike, each with the history that this gives it.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub period: u64,
    pub mode: usize,
    pub event: Event,
    pub parents: &'a [(&'a Branch, History)],
}

/// What one thread needs to step branches.
pub trait Worker: Send {
    /// Steps each branch. Also returns the work, which is that of full lanes.
    fn step(&mut self, batch: Batch, constant: &[bool], budget: Budget) -> (Children, u64);
}

pub fn worker<'a>(dynamics: &'a Dynamics<'a>) -> Box<dyn Worker + 'a> {
    struct WorkerFactory<'a>(&'a Dynamics<'a>);

    impl<'a> ForLanes for WorkerFactory<'a> {
        type Output = Box<dyn Worker + 'a>;

        fn build<L: Lanes>(self) -> Self::Output {
            let (dynamics, system) = (self.0, self.0.system);
            Box::new(InLanes::<L> {
                dynamics,
                stepper: Stepper::new(dynamics),
                judge: Judge::new(system),
                boxes: vec![Ball::zero(); system.layout.axes()],
                hull: vec![Ball::zero(); system.layout.states],
                no_fence: vec![[None; 2]; system.layout.states],
            })
        }
    }
    dynamics.with_lanes(WorkerFactory(dynamics))
}

struct InLanes<'a, L> {
    dynamics: &'a Dynamics<'a>,
    stepper: Stepper<'a, L>,
    judge: Judge<'a>,
    boxes: Vec<Ball<L>>,
    hull: Vec<Ball<L>>,
    no_fence: Fence,
}

impl<L: Lanes> InLanes<'_, L> {
    fn enclose(&mut self, mode: usize, parents: &[(&Branch, History)], budget: Budget) {
        let set = |lane: usize| &parents[lane.min(parents.len() - 1)].0.set;
        for (axis, ball) in self.boxes.iter_mut().enumerate() {
            *ball = Ball::new(
                L::from_fn(|lane| set(lane).center[axis]),
                L::from_fn(|lane| set(lane).radius[axis]),
            );
        }
        let isa = self.dynamics.settings.isa;
        let true_reach = |slopes: &[L]| {
            let mut weights = Vec::with_capacity(slopes.len());
            L::from_fn(|lane| {
                weights.clear();
                weights.extend(slopes.iter().map(|slope| slope.lane(lane)));
                parents.get(lane).map_or(f64::INFINITY, |(parent, _)| {
                    parent.set.support(&weights, isa)
                })
            })
        };
        self.stepper
            .step(mode, &self.boxes, Some(&true_reach), true, budget);
        L::kernel(
            #[inline(always)]
            || self.stepper.path.fill_hull(&mut self.hull),
        );
    }

    /// Whether the runs from `parent` to `image` are safe. At the horizon only the first instant counts.
    fn verdict(
        &mut self,
        lane: usize,
        period: u64,
        parent: &Zonotope,
        image: &Zonotope,
        budget: Budget,
    ) -> Result<(), Cause> {
        let system = self.dynamics.system;
        let is_clear = |(axis, safe): (usize, &Option<Extent>)| {
            safe.as_ref().map(Extent::inner).is_none_or(|[low, high]| {
                let range = if system.check == Check::Always && system.flows(axis) {
                    self.hull[axis].interval(lane)
                } else {
                    image.range(axis).interval(0)
                };
                low <= range.lo && range.hi <= high
            })
        };
        let spread = |slopes: &[f64]| parent.support(slopes, self.dynamics.settings.isa);
        let at = Lane {
            stepper: &self.stepper,
            lane,
            spread: Some(&spread),
            budget,
        };
        if system.horizon == Some(period) {
            self.judge.judge_sample(&at, period)
        } else if !image.is_defined() {
            Err(Cause::Integration)
        } else if !system.has_conditions() && system.safe.iter().enumerate().all(is_clear) {
            Ok(())
        } else {
            self.judge.judge(&at, &self.hull, &self.no_fence, period)
        }
    }
}

impl<L: Lanes> Worker for InLanes<'_, L> {
    fn step(
        &mut self,
        Batch {
            period,
            mode,
            event,
            parents,
        }: Batch,
        constant: &[bool],
        budget: Budget,
    ) -> (Children, u64) {
        let modes = 0..self.dynamics.system.modes.len();
        let noise_count = modes
            .map(|mode| self.dynamics.noise(mode).len())
            .max()
            .unwrap_or(0);
        let (mut children, mut work, mut slowest) = (Vec::with_capacity(parents.len()), 0, 0);
        for parents in parents.chunks(L::WIDTH) {
            self.enclose(mode, parents, budget);
            for (lane, &(parent, history)) in parents.iter().enumerate() {
                let set = parent.set.stepped(
                    &self.stepper,
                    lane,
                    constant,
                    self.dynamics.noise(mode),
                    noise_count,
                );
                let verdict = self.verdict(lane, period, &parent.set, &set, budget);
                work += set.work() + 2 * std::mem::take(&mut self.judge.work);
                slowest = slowest.max(self.stepper.work(lane));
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
        }
        (children, work + BATCH as u64 * slowest)
    }
}
