//! The edges of cells, computed side by side in lanes.

use saw_grammar::Check;

use super::geometry::Span;
use super::mapping::Mapping;
use crate::api::{Bound, Cause};
use crate::budget::Budget;
use crate::flow::{Fence, Judge, Lane, Stepper};
use crate::numerics::{Ball, Extent, Lanes, round_up};
use crate::system::{Event, System};

/// An inner estimate may be off by rounding, in cells.
const GRAZE: f64 = 1e-6;

/// A graph knows only the event of each period, and so no grid is laid on a system that needs more.
pub fn mode_of(system: &System, event: Event) -> usize {
    assert!(!system.recalls_event());
    system.mode(Event::Meet, event)
}

/// The mask of a range being certainly less than `room` from `middle`.
#[inline(always)]
fn is_within<L: Lanes>(range: Ball<L>, middle: f64, room: f64) -> L {
    round_up((range - Ball::point(L::splat(middle))).size()).less(L::splat(room))
}

/// What one period does to one cell.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub edge: Result<Span, Cause>,
    /// The edge that a perfect integrator might give. It proves nothing, and only steers effort.
    pub hope: Option<Span>,
}

impl Image {
    pub const FAILED: Image = Image {
        edge: Err(Cause::Integration),
        hope: None,
    };
}

pub trait Map {
    /// Returns the work done, which does not depend on how cells share lanes.
    fn map(&mut self, cells: &[u64], images: &mut [Image], budget: Budget) -> u64;
}

/// Where the cells in the lanes end up along one axis, in units of cells.
#[derive(Clone, Copy)]
struct Landing<L> {
    own: L,
    /// Bounds on the image, and an estimate of it from inside.
    outer: [L; 2],
    inner: [L; 2],
}

/// Masks of what is known about each lane without a closer look.
#[derive(Clone, Copy)]
struct Triage<L> {
    defined: L,
    /// Clearly within the safe box whenever that is asked.
    inside: L,
    /// Even the inner estimate leaves it. Where set, this is one more than the index of a state that
    /// does, negative if it leaves downward.
    outside: L,
    /// The image pokes past a side of its own cell, but perhaps only by its error.
    grazing: L,
}

pub struct Mapper<'a, L> {
    job: Mapping<'a>,
    stepper: Stepper<'a, L>,
    judge: Judge<'a>,
    mode: usize,
    frozen: Vec<bool>,
    hopeful: bool,
    /// The middle of each axis' safe range, and how far from there a value is certainly in it.
    safe: Vec<Option<(f64, f64)>>,
    boxes: Vec<Ball<L>>,
    landings: Vec<Landing<L>>,
    hull: Vec<Ball<L>>,
    fence: Fence,
}

impl<'a, L: Lanes> Mapper<'a, L> {
    pub fn new(job: Mapping<'a>) -> Self {
        let (system, axes, zero) = (job.dynamics.system, job.grid.axes.len(), L::zero());
        let room = |range: &Extent| {
            let ([low, high], middle) = (range.inner(), range.outer().mid());
            (middle, (middle - low).min(high - middle).next_down())
        };
        let mode = mode_of(system, job.event);
        Mapper {
            job,
            mode,
            stepper: Stepper::new(job.dynamics),
            judge: Judge::new(system),
            frozen: (0..axes).map(|axis| system.is_frozen(mode, axis)).collect(),
            hopeful: !system.is_affine(),
            safe: system
                .safe
                .iter()
                .map(|range| range.as_ref().map(room))
                .collect(),
            boxes: vec![Ball::zero(); axes],
            landings: vec![
                Landing {
                    own: zero,
                    outer: [zero; 2],
                    inner: [zero; 2]
                };
                axes
            ],
            hull: vec![Ball::zero(); system.layout.states],
            fence: vec![[None; 2]; system.layout.states],
        }
    }

    #[inline(always)]
    fn load(&mut self, cells: &[u64]) {
        let mut rest = [0; 8];
        for (lane, rest) in rest.iter_mut().enumerate().take(L::WIDTH) {
            *rest = cells[lane.min(cells.len() - 1)];
        }
        for (index, axis) in self.job.grid.axes.iter().enumerate() {
            let mut own = rest;
            for lane in 0..if index + 1 < self.boxes.len() {
                L::WIDTH
            } else {
                0
            } {
                (own[lane], rest[lane]) = (rest[lane] % axis.count, rest[lane] / axis.count);
            }
            self.landings[index].own = L::from_fn(
                #[inline(always)]
                |lane| own[lane] as i64 as f64,
            );
            self.boxes[index] = axis.cells(self.landings[index].own);
        }
    }

    #[inline(always)]
    fn triage(&mut self) -> Triage<L> {
        let (zero, one) = (L::zero(), L::splat(1.0));
        let Stepper {
            system, end, path, ..
        } = &self.stepper;
        let mut triage = Triage {
            defined: one,
            inside: one,
            outside: zero,
            grazing: zero,
        };
        for (index, (axis, landing)) in self
            .job
            .grid
            .axes
            .iter()
            .zip(&mut self.landings)
            .enumerate()
        {
            let range = end.range(index);
            let position = axis.position(range);
            triage.defined = triage.defined * position.size().less(L::splat(f64::MAX));
            let core = (position.rad * (one - (end.values[index].rad / range.rad).times(2.0))
                - L::splat(GRAZE))
            .at_least(zero);
            landing.outer = [position.lo(), position.hi()];
            landing.inner = [position.mid - core, position.mid + core];
            let Some((middle, room)) = self.safe[index].filter(|_| !self.frozen[index]) else {
                continue;
            };
            if !system.flows(index) {
                triage.inside = triage.inside * is_within(range, middle, room);
                continue;
            }
            let (below, above) = (landing.own, landing.own + one);
            triage.grazing = triage.grazing
                + landing.outer[0].less(below) * below.less(landing.inner[0])
                + above.less(landing.outer[1]) * landing.inner[1].less(above);
            let watched = if system.check == Check::Always {
                path.hull(index)
            } else {
                range
            };
            let inside = is_within(watched, middle, room);
            triage.inside = triage.inside * inside;
            if (one - inside).any() {
                let first = if system.check == Check::Always {
                    1
                } else {
                    path.len - 1
                };
                for node in first..path.len {
                    let row = node * system.layout.states + index;
                    let core = path.ranges[row].rad - path.nodes.values[row].rad.times(2.0);
                    let (offset, mark) = (
                        path.ranges[row].mid - L::splat(middle),
                        L::splat(index as f64 + 1.0),
                    );
                    let limit = L::splat(room + 1e-9 * system.typical.scale(index));
                    triage.outside = limit.if_less(
                        offset.abs() + core.at_least(zero),
                        offset.if_less(zero, -mark, mark),
                        triage.outside,
                    );
                }
            }
        }
        triage
    }

    /// The cells that a lane lands in, by its outer bounds or its inner estimate.
    #[inline(always)]
    fn span(&self, lane: usize, outer: bool, fenced: bool) -> Span {
        let grid = self.job.grid;
        grid.span(grid.axes.iter().zip(&self.landings).enumerate().map(
            #[inline(always)]
            |(index, (axis, landing))| {
                let own = landing.own.lane(lane) as i64 as u64;
                if self.frozen[index] {
                    return [own, own];
                }
                // Clamping loses nothing: an axis spans its safe range, or all that it can hold.
                let [lo, hi] = if outer {
                    &landing.outer
                } else {
                    &landing.inner
                };
                let [mut first, mut last] = axis.covering(lo.lane(lane), hi.lane(lane));
                if fenced && self.stepper.system.flows(index) {
                    let [below, above] = self.fence[index];
                    if below.is_some() {
                        (first, last) = (first.max(own), last.max(own));
                    }
                    if above.is_some() {
                        (first, last) = (first.min(own), last.min(own));
                    }
                }
                [first, last]
            },
        ))
    }

    /// Applies the sign tests to one lane: first on the sides of its own cell, then on the safe set.
    fn look_closer(
        &mut self,
        lane: usize,
        triage: &Triage<L>,
        budget: Budget,
    ) -> Result<Span, Cause> {
        let at = Lane {
            stepper: &self.stepper,
            lane,
            spread: None,
            budget,
        };
        let inside = triage.inside.lane(lane) > 0.0;
        self.fence.fill([None; 2]);
        if !inside || triage.grazing.lane(lane) > 0.0 {
            for ((sides, axis), landing) in self
                .fence
                .iter_mut()
                .zip(&self.job.grid.axes)
                .zip(&self.landings)
            {
                let own = landing.own.lane(lane);
                // A side that the image is clearly past is not worth a test.
                sides[0] = (landing.inner[0].lane(lane) >= own).then(|| axis.line(own as u64));
                sides[1] =
                    (landing.inner[1].lane(lane) <= own + 1.0).then(|| axis.line(own as u64 + 1));
            }
            self.judge.keep_uncrossed(&at, &self.hull, &mut self.fence);
        }
        if !inside || self.stepper.system.has_conditions() {
            // A graph knows no time, so all conditions are due in it.
            self.judge.judge(&at, &self.hull, &self.fence, u64::MAX)?;
        }
        Ok(self.span(lane, true, true))
    }
}

impl<L: Lanes> Map for Mapper<'_, L> {
    fn map(&mut self, cells: &[u64], images: &mut [Image], budget: Budget) -> u64 {
        let system = self.stepper.system;
        let mut work = 0;
        for (cells, images) in cells.chunks(L::WIDTH).zip(images.chunks_mut(L::WIDTH)) {
            L::kernel(
                #[inline(always)]
                || self.load(cells),
            );
            self.stepper.step(
                self.mode,
                &self.boxes,
                None,
                system.check == Check::Always,
                budget,
            );
            let triage = L::kernel(
                #[inline(always)]
                || self.triage(),
            );
            let mut traced = false;
            for (lane, image) in images.iter_mut().enumerate().take(cells.len()) {
                work += self.stepper.work(lane) + 10 * self.boxes.len() as u64;
                let outside = triage.outside.lane(lane);
                let is = |mask: &L| mask.lane(lane) > 0.0;
                *image = if !is(&triage.defined) {
                    let stay = Span {
                        first: cells[lane],
                        last: cells[lane],
                    };
                    Image {
                        edge: Err(Cause::Integration),
                        hope: (!is(&self.stepper.path.escaped)).then_some(stay),
                    }
                } else if let Some(state) = (outside.abs() as usize).checked_sub(1) {
                    let bound = if outside < 0.0 {
                        Bound::Low(state)
                    } else {
                        Bound::High(state)
                    };
                    Image {
                        edge: Err(Cause::MayCross(bound)),
                        hope: None,
                    }
                } else {
                    let edge =
                        if is(&triage.inside) && !is(&triage.grazing) && !system.has_conditions() {
                            Ok(self.span(lane, true, false))
                        } else {
                            if !std::mem::replace(&mut traced, true) {
                                self.stepper.trace(budget);
                                L::kernel(
                                    #[inline(always)]
                                    || self.stepper.path.fill_hull(&mut self.hull),
                                );
                            }
                            self.look_closer(lane, &triage, budget)
                        };
                    Image {
                        edge,
                        hope: self.hopeful.then(|| self.span(lane, false, false)),
                    }
                };
            }
        }
        work + std::mem::take(&mut self.judge.work)
    }
}
