//! Validated steps for general dynamics, in mean-value form. Each lane chooses its own steps.
//!
//! A step of length `h` has two halves.
//!
//! 1. **The centre** `c(t)` is the run from one point, with the disturbances at their middle. Its
//!    Taylor polynomial has a Lagrange remainder over a guessed box `C`. If the polynomial and
//!    remainder stay strictly inside `C` on `[0, h]`, the run has no first time of leaving it.
//! 2. **The offset** `d(t)` of any other run from the centre obeys `d' = A(t) d + δ(t)`, by the mean
//!    value theorem. `A(t)` is in the Jacobian over `C ± ρ` and `|δ| <= F` is the disturbances' part,
//!    as long as `|d| <= ρ`. That guess holds if `|d(0)| + h (A⁺ ρ + F) < ρ`, where `A⁺` has the
//!    absolute values of `A`, but on the diagonal only their positive part. Substituting the integral
//!    equation into itself `K` times gives `d(h) ∈ Σ (hA)^k / k! d(0)` for `k < K`, to within
//!    `|hA|^K / K! ρ` and the disturbances' terms. This needs no smoothness beyond Lipschitz.
//!
//! A finite Jacobian also means that solutions are unique near the runs, as sign tests require.
//!
//! N. S. Nedialkov, K. R. Jackson and G. F. Corliss, "Validated solutions of initial value problems for
//! ordinary differential equations", 1999; for the disturbances, T. Kapela and P. Zgliczyński,
//! "A Lohner-type algorithm for control systems and ordinary differential inclusions", 2009.

mod center;
mod lines;
mod offsets;
mod series;

use self::series::{Coefficients, ORDER, Series};
use super::secants::Secants;
use super::tuning::{MAX_ATTEMPTS, MAX_LINE_SLOPES, MAX_PATH_SLOPES, MAX_TAYLOR_WORK};
use super::{Forms, Path, Reach, Sampler, Settings};
use crate::budget::{Budget, WORK_PER_POLL};
use crate::expr::Entry;
use crate::numerics::{Ball, Lanes, dot_error, round_up};
use crate::system::Plant;

/// Steps are multiples of this, so that they sum exactly.
const TICK: f64 = 1.0 / (1u64 << 40) as f64;

/// What a step knows about one state.
#[derive(Clone, Copy)]
struct Coordinate<L> {
    /// The error allowed in one step, at the least.
    tolerance: L,
    /// The centre at the end of the step.
    end: Ball<L>,
    /// `F`, in the last accepted step and in this one.
    known_forcing: L,
    forcing: L,
    /// What a line adds to the rate of `d`: a constant, and a disturbance.
    drift: L,
    line_error: L,
    /// What the step adds to the error: by its own fault, and through the disturbances.
    error: L,
    push: L,
    bulge: L,
}

pub struct TaylorIntegrator<'a, L> {
    plant: &'a Plant,
    settings: &'a Settings,
    duration: f64,
    kinks: bool,
    /// The Jacobian's entries for variables that are not disturbances, and where each row starts.
    entries: Vec<Entry>,
    row_starts: Vec<usize>,
    work_per_attempt: f64,
    max_attempts: usize,
    /// How often to ask whether the verification was stopped.
    attempts_per_poll: usize,

    current: Forms<L>,
    next: Forms<L>,
    series: Series<'a, L>,
    /// The centre's Taylor coefficients at the start of the step, and over `C`.
    at_point: Coefficients<L>,
    over_box: Coefficients<L>,
    coordinates: Vec<Coordinate<L>>,
    /// For each variable: the centre as the step begins, the guess `C`, the part of that which the
    /// centre is shown to stay in, and the box on which the Jacobian is taken. The disturbances are at
    /// their middle.
    center: Vec<Ball<L>>,
    guess: Vec<Ball<L>>,
    swept: Vec<Ball<L>>,
    tube: Vec<Ball<L>>,
    /// The Jacobian's tape on the tube.
    values: Vec<Ball<L>>,
    /// For each variable: its reach over the box, a limit on that over the true set, `|d(0)|` and `ρ`.
    reaches: Vec<L>,
    limits: Vec<L>,
    offsets: Vec<L>,
    bounds: Vec<L>,
    /// `A` by entry, in the last accepted step and in this one.
    known_slopes: Vec<Ball<L>>,
    slopes: Vec<Ball<L>>,
    /// A tighter enclosure of `A`, for the series alone, if it is worth its cost.
    secants: Option<Secants<'a, L>>,
    secant_slopes: Vec<Ball<L>>,
    /// With the secants, unless the plant is large.
    lines: Option<Sampler<'a, L>>,
    /// The sum of the series for `d`, and its last two terms, by state and variable.
    transition: Vec<Ball<L>>,
    terms: [Vec<Ball<L>>; 2],
    vectors: [Vec<L>; 2],
}

impl<'a, L: Lanes> TaylorIntegrator<'a, L> {
    pub fn new(plant: &'a Plant, duration: f64, settings: &'a Settings) -> Self {
        let (states, variables) = (plant.states, plant.variables);
        let entries: Vec<Entry> = plant
            .jacobian
            .entries
            .iter()
            .copied()
            .filter(|entry| entry.variable < variables)
            .collect();
        let balls = |count| vec![Ball::zero(); count];
        let mut at_rest = balls(variables);
        at_rest.extend(
            plant
                .disturbances
                .iter()
                .map(|range| Ball::point(L::splat(range.mid))),
        );
        let zero = L::zero();
        let blank = Coordinate {
            tolerance: zero,
            end: Ball::zero(),
            known_forcing: zero,
            forcing: zero,
            drift: zero,
            line_error: zero,
            error: zero,
            push: zero,
            bulge: zero,
        };
        let series = Series::new(plant);
        let secants = Secants::new(plant, settings.shells);
        let has_lines = secants.is_some() && plant.rates.ops.len() * variables <= MAX_LINE_SLOPES;
        let lines = has_lines.then(|| Sampler::new(&plant.rates, variables));
        let tapes = 8 * plant.rates.ops.len() as u64
            + 2 * plant.rates.work()
            + plant.jacobian.tape.work()
            + secants.as_ref().map_or(0, Secants::work)
            + lines
                .as_ref()
                .map_or(0, |lines| lines.work + (2 * states * variables) as u64);
        let matrices = (2 * entries.len() + states * variables) * variables;
        let work = tapes + matrices as u64 / 2 + 25 * states as u64;
        TaylorIntegrator {
            plant,
            settings,
            duration,
            kinks: series.has_kinks(),
            row_starts: (0..=states)
                .map(|row| entries.partition_point(|entry| entry.row < row))
                .collect(),
            work_per_attempt: work as f64,
            attempts_per_poll: (WORK_PER_POLL / work).clamp(1, 16) as usize,
            max_attempts: MAX_ATTEMPTS
                .min(MAX_PATH_SLOPES / (states * variables))
                .min((MAX_TAYLOR_WORK / work) as usize)
                .max(2),
            current: Forms::new(0, 0),
            next: Forms::new(0, 0),
            series,
            at_point: Coefficients::new(states),
            over_box: Coefficients::new(states),
            coordinates: vec![blank; states],
            center: at_rest.clone(),
            guess: at_rest.clone(),
            swept: at_rest.clone(),
            tube: at_rest,
            values: balls(plant.jacobian.tape.ops.len()),
            reaches: vec![zero; variables],
            limits: vec![L::splat(f64::INFINITY); variables],
            offsets: vec![zero; variables],
            bounds: vec![zero; variables],
            known_slopes: balls(entries.len()),
            slopes: balls(entries.len()),
            secants,
            lines,
            secant_slopes: balls(entries.len()),
            transition: balls(states * variables),
            terms: [balls(states * variables), balls(states * variables)],
            vectors: [vec![zero; variables], vec![zero; variables]],
            entries,
        }
    }

    /// A lane that fails ends undefined.
    pub fn advance(
        &mut self,
        start: &Forms<L>,
        true_reach: Option<Reach<L>>,
        path: &mut Path<L>,
        budget: Budget,
    ) {
        // An input is a sum over all states, so a box can overstate its range many times.
        for variable in self.plant.states..self.plant.variables {
            self.limits[variable] =
                true_reach.map_or(L::splat(f64::INFINITY), |reach| reach(start.row(variable)));
        }
        for forms in [&mut self.current, &mut self.next] {
            forms.radii.clone_from(&start.radii);
            forms.values.clone_from(&start.values);
            forms.slopes.clone_from(&start.slopes);
        }
        L::kernel(
            #[inline(always)]
            || self.integrate(path, budget),
        );
    }

    #[inline(always)]
    fn integrate(&mut self, path: &mut Path<L>, budget: Budget) {
        let (zero, one) = (L::zero(), L::splat(1.0));
        path.restart(&self.current);
        path.push(&self.current);
        let mut alive = self.begin();
        let mut left = alive.times(self.duration);
        let mut wanted = left;
        path.lengths = one;
        for attempt in 0..self.max_attempts {
            let active = zero.less(left);
            if !active.any()
                || (attempt % self.attempts_per_poll == self.attempts_per_poll - 1
                    && budget.is_stopped())
            {
                break;
            }
            let h = self.choose_step(wanted, left, attempt == 0);
            let valid = self.step_center(h) * self.step_offsets(h);
            let excess = self.excess_error();
            let accepted = active * valid * excess.less(one);
            self.commit(accepted, path);
            debug_assert!(
                !(accepted * (left.less(h) + ((left - h) + h - left).abs())).any(),
                "steps sum exactly"
            );
            left = left - accepted.select(h, zero);

            // The error grows about as h^6; the eighth root is cheap, and errs on the safe side.
            let factor = L::splat(0.9) / excess.sqrt().sqrt().sqrt().at_least(L::splat(0.3));
            let retry =
                (valid * excess.less(L::splat(100.0))).select(factor.times(0.85), L::splat(0.4));
            wanted = h * accepted.select(factor, retry);
            let (escaped, lost) = self.escapes();
            let failed = active * (lost + wanted.less(L::splat(TICK)) * (one - accepted));
            path.escaped = path.escaped + active * escaped;
            alive = failed.select(zero, alive);
            left = left * alive;
            path.lengths = path.lengths + active;
        }
        path.work = path.lengths.times(self.work_per_attempt);
        let unfinished = (left + (one - alive)).select(L::splat(f64::NAN), zero);
        if path.len == 1 {
            path.push(&self.current);
        }
        for state in 0..self.plant.states {
            let row = path.end() + state;
            path.nodes.values[row].rad = path.nodes.values[row].rad + unfinished;
            path.ranges[row].rad = path.ranges[row].rad + unfinished;
            path.errors_without_noise[state] = path.nodes.values[row].rad;
        }
    }

    /// Sets the tolerances and a first Jacobian. Returns the lanes in which that is defined.
    #[inline(always)]
    fn begin(&mut self) -> L {
        let scales = &self.settings.scales;
        let mut relative_size = L::zero();
        for (variable, &scale) in scales.iter().enumerate().take(self.plant.variables) {
            self.tube[variable] = self.current.range(variable);
            relative_size = relative_size.at_least(self.tube[variable].rad.times(1.0 / scale));
        }
        for (state, coordinate) in self.coordinates.iter_mut().enumerate() {
            let range = self.tube[state];
            let size = range
                .rad
                .at_least(relative_size.times(1e-2 * scales[state]));
            let floor = L::splat(1e-11 * scales[state]) + range.mid.abs().times(1e-12);
            coordinate.tolerance = size.times(self.settings.error_share()) + floor;
        }
        let poison = self.differentiate();
        self.remember_slopes(L::splat(1.0));
        poison.less(L::splat(1.0))
    }

    /// Expands the centre, and picks a step that is likely to succeed.
    #[inline(always)]
    fn choose_step(&mut self, wanted: L, left: L, first: bool) -> L {
        let Settings {
            precision,
            scales,
            domain,
            ..
        } = self.settings;
        for variable in 0..self.plant.variables {
            let point = Ball::point(self.current.values[variable].mid);
            // The states of the guess and the swept box are still to be found.
            (
                self.center[variable],
                self.guess[variable],
                self.swept[variable],
            ) = (point, point, point);
            self.reaches[variable] = self.current.reach(variable);
            self.offsets[variable] = round_up(
                self.current.values[variable].rad
                    + self.reaches[variable].at_most(self.limits[variable]),
            );
        }
        self.series
            .expand(&self.center, ORDER - 1, &mut self.at_point);
        // The Jacobian widens with the distance covered, and the series for d with h |A|.
        let mut pace = L::splat(1.0);
        for (state, coordinate) in self.coordinates.iter().enumerate() {
            let room = (self.center[state].mid - L::splat(domain[state].mid()))
                .abs()
                .at_least(L::splat(scales[state]));
            pace = pace.at_least(
                self.at_point
                    .coefficient(1, state)
                    .mid
                    .abs()
                    .times(4.0 * precision)
                    / room,
            );
            if first {
                let last = self.at_point.coefficient(ORDER - 1, state).mid.abs();
                pace = pace.at_least((last / coordinate.tolerance.times(2.0)).sqrt().sqrt());
            }
        }
        for (entry, slope) in self.entries.iter().zip(&self.known_slopes) {
            if entry.row == entry.variable {
                pace = pace.at_least(slope.size().times(1.4 * precision.sqrt()));
            }
        }
        let h = wanted.at_most(L::splat(1.0) / pace);
        // Two even steps are better than a long one and a sliver.
        let h = h.if_less(left, h.at_most(left.times(0.5)), left);
        let shift = L::splat(TICK / f64::EPSILON);
        h.if_less(
            left,
            ((h + shift) - shift).at_least(L::splat(TICK)).at_most(left),
            left,
        )
    }

    /// The largest error of the step, as a multiple of what is allowed; NaN if undefined.
    #[inline(always)]
    fn excess_error(&self) -> L {
        let share = self.settings.error_share();
        let mut excess = L::zero();
        for (state, coordinate) in self.coordinates.iter().enumerate() {
            let allowed = coordinate
                .tolerance
                .at_least(self.bounds[state].times(share))
                + coordinate.end.mid.abs().times(1e-12);
            excess = excess.at_least(coordinate.error / allowed) + coordinate.error.times(0.0);
        }
        excess
    }

    /// Moves the accepted lanes to the end of the step. The others repeat their last node.
    #[inline(always)]
    fn commit(&mut self, accepted: L, path: &mut Path<L>) {
        let (width, columns) = (self.plant.variables, self.current.columns());
        for (state, coordinate) in self.coordinates.iter().enumerate() {
            let transition = &self.transition[state * width..][..width];
            let mut error = coordinate.error + coordinate.push;
            for (variable, entry) in transition.iter().enumerate() {
                let carried = self.current.values[variable].rad
                    + self.reaches[variable].times(dot_error(width));
                error = error + entry.mid.abs() * carried + entry.rad * self.offsets[variable];
            }
            for column in 0..columns {
                let mut slope = L::zero();
                for (variable, entry) in transition.iter().enumerate() {
                    slope = slope + entry.mid * self.current.slopes[variable * columns + column];
                }
                let at = state * columns + column;
                self.next.slopes[at] = accepted.select(slope, self.current.slopes[at]);
            }
            let value = Ball::new(coordinate.end.mid, round_up(error));
            self.next.values[state] = Ball::select(accepted, value, self.current.values[state]);
            let row = path.end() + state;
            path.bulges[row] = accepted.select(coordinate.bulge, L::zero());
        }
        std::mem::swap(&mut self.current, &mut self.next);
        self.remember_slopes(accepted);
        path.push(&self.current);
    }

    /// The lanes whose centre is far away, and those in which any of the set is.
    #[inline(always)]
    fn escapes(&self) -> (L, L) {
        let Settings {
            domain,
            scales,
            escape,
            ..
        } = self.settings;
        let (mut center_near, mut set_near) = (L::splat(1.0), L::splat(1.0));
        for state in 0..self.plant.states {
            let (value, far) = (self.current.values[state], L::splat(escape * scales[state]));
            let distance = (value.mid - L::splat(domain[state].mid())).abs();
            center_near = center_near * distance.less(far.times(0.1));
            set_near = set_near * (distance + value.rad).less(far);
        }
        let lost = L::splat(1.0) - set_near;
        (lost * (L::splat(1.0) - center_near), lost)
    }
}
