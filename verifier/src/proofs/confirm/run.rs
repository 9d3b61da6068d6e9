//! Enclosing one run, period by period: each is a linear map of the error so far, and adds its own.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::ellipsoid::{Ellipsoid, spread};
use super::members;
use super::products::Products;
use super::tuning::{COARSE_ROUNDING, LONG_RUN};
use super::turning::{piece_length, with_errors_as_offsets, with_first_offsets};
use crate::api::Scenario;
use crate::budget::Budget;
use crate::expr::{Builder, Expansion, MeanValueForm, Tape};
use crate::flow::{Flow, Forms, Integrator, Path, Sampler, Settings};
use crate::numerics::{Ball, Interval, Isa, Matrix};
use crate::system::{Event, Plant, System, Update};

pub struct ValidatedRun<'a> {
    pub system: &'a System,
    scenario: &'a Scenario,
    pub budget: Budget<'a>,
    /// With the disturbances as variables, as they are constant between the `changes`.
    plants: Cow<'a, [Plant]>,
    changes: Vec<f64>,
    settings: Settings,
    /// By mode, and by plant and duration.
    samples: BTreeMap<usize, MeanValueForm<'a>>,
    flows: BTreeMap<(usize, u64), Flow>,
}

impl<'a> ValidatedRun<'a> {
    pub fn new(system: &'a System, scenario: &'a Scenario, isa: Isa, budget: Budget<'a>) -> Self {
        let changes = scenario
            .disturbances
            .iter()
            .flat_map(|signal| &signal.changes);
        let mut changes: Vec<f64> = changes.map(|change| change.0).collect();
        changes.sort_by(f64::total_cmp);
        let mut plants = Cow::from(&system.plants);
        if system.layout.disturbances > 0 {
            for plant in plants.to_mut() {
                plant.variables += std::mem::take(&mut plant.disturbances).len();
            }
        }
        let settings = Settings::for_one_run(system, isa);
        for place in 0..plants.len() {
            if let Some(plant) = without_cancellation(&plants[place], &settings) {
                plants.to_mut()[place] = plant;
            }
        }
        ValidatedRun {
            system,
            scenario,
            budget,
            plants,
            changes,
            settings,
            samples: BTreeMap::new(),
            flows: BTreeMap::new(),
        }
    }

    /// Encloses the states, parameters and held values `until` some number of periods after `start`.
    pub fn follow(&mut self, start: &[Ball<f64>], until: f64) -> Option<Vec<Ball<f64>>> {
        let (system, whole) = (self.system, until as usize);
        let scales: Vec<f64> = (0..start.len())
            .map(|axis| system.typical.scale(axis))
            .collect();
        let mut set = Ellipsoid::around(start, &scales);
        if system.is_affine() && whole as u64 * set.work() > LONG_RUN {
            set = Products::follow(self, set, &scales, whole)?;
        } else {
            for period in 0..whole {
                let (center, slopes) = self.period(&set.block, period)?;
                set = set.mapped(&center, &slopes);
                self.budget
                    .charge(set.work())
                    .ok()
                    .filter(|()| set.is_defined())?;
            }
        }
        let (variables, _) = self.advance(&set.block, whole, until)?;
        let range = |row| {
            let slopes: Vec<_> = variables
                .row(row)
                .iter()
                .copied()
                .map(Ball::point)
                .collect();
            let value = variables.values[row];
            Ball::new(value.mid, spread(value, &slopes, &set.block, Ball::size))
        };
        Some((0..system.layout.held_variables().end).map(range).collect())
    }

    /// Takes `c + d` in a box with the centre `c` into `center + slopes d`.
    pub fn period(
        &mut self,
        block: &[Ball<f64>],
        period: usize,
    ) -> Option<(Vec<Ball<f64>>, Matrix)> {
        let (_, next) = self.advance(block, period, period as f64 + 1.0)?;
        let slopes = Matrix::from_fn(block.len(), block.len(), |i, j| Ball::point(next.row(i)[j]));
        Some((next.values, slopes))
    }

    /// All that a period's map depends on: its mode, the disturbances, and when they change in it.
    pub fn kind(&self, period: usize) -> Vec<u64> {
        let (mut kind, mut now) = (vec![self.mode(period) as u64], period as f64);
        while now < period as f64 + 1.0 {
            let levels = self
                .scenario
                .disturbances
                .iter()
                .map(|signal| signal.at(now));
            kind.extend(levels.chain([now.fract()]).map(f64::to_bits));
            now = self.next_change(now);
        }
        kind
    }

    fn mode(&self, period: usize) -> usize {
        let event = |period| Event::of(self.scenario.misses.binary_search(&period).is_ok());
        self.system.mode(
            period.checked_sub(1).map_or(Event::Meet, event),
            event(period),
        )
    }

    fn next_change(&self, now: f64) -> f64 {
        let past = self.changes.partition_point(|&change| change <= now);
        self.changes.get(past).copied().unwrap_or(f64::INFINITY)
    }

    fn disturbances(&self, now: f64) -> Option<Vec<Ball<f64>>> {
        let levels: Vec<f64> = self
            .scenario
            .disturbances
            .iter()
            .map(|signal| signal.at(now))
            .collect();
        let levels = members(&self.system.disturbances, &levels)?;
        Some(levels.iter().map(|level| level.enclosure.into()).collect())
    }

    /// From a box at the start of a period: the plant's variables at an instant of it, and the axes
    /// as they would be if it ended then.
    fn advance(
        &mut self,
        block: &[Ball<f64>],
        period: usize,
        until: f64,
    ) -> Option<(Forms<f64>, Forms<f64>)> {
        let (layout, mode, mut now) = (&self.system.layout, self.mode(period), period as f64);
        let (mut variables, mut next) = self.sample(mode, block, now)?;
        let place = self.system.modes[mode].plant;
        let plant = &self.plants[place];
        let piece = piece_length(plant, &variables, &self.disturbances(now)?);
        while now < until && plant.frozen.contains(&false) {
            for (row, level) in (layout.held_variables().end..).zip(self.disturbances(now)?) {
                variables.set_constant(row, level);
            }
            let cut = ((now / piece).floor() + 1.0) * piece;
            let then = self.next_change(now).min(cut).min(until);
            debug_assert!(now < then && now + (then - now) == then);
            let flow = self.flows.entry((place, (then - now).to_bits()));
            let flow = flow.or_insert_with(|| {
                Flow::for_points(plant, then - now, &self.settings, self.budget)
            });
            let mut path = Path::new(layout.states, variables.columns());
            Integrator::new(plant, flow, variables.columns(), &self.settings).advance(
                &variables,
                None,
                false,
                &mut path,
                self.budget,
            );
            for state in (0..layout.states).filter(|&state| !plant.frozen[state]) {
                variables.copy_row(state, &path.nodes, path.end() + state);
            }
            let share = variables.columns().div_ceil(block.len() + 8) as u64;
            self.budget
                .charge((4 + share) * path.work as u64 + 2_000)
                .ok()?;
            if then == cut && then < until {
                variables = with_errors_as_offsets(&variables, layout.states);
            }
            now = then;
        }
        let variables = with_first_offsets(variables, block.len());
        for state in (0..layout.states).filter(|&state| self.system.flows(state)) {
            next.copy_row(state, &variables, state);
        }
        Some((variables, next))
    }

    /// The plant's variables as a period begins, and the next value of each axis that does not flow.
    fn sample(
        &mut self,
        mode: usize,
        block: &[Ball<f64>],
        now: f64,
    ) -> Option<(Forms<f64>, Forms<f64>)> {
        let (layout, sampled) = (
            &self.system.layout,
            [block, &self.disturbances(now)?].concat(),
        );
        let (table, axes) = (&self.system.modes[mode], block.len());
        let form = self
            .samples
            .entry(mode)
            .or_insert_with(|| MeanValueForm::new(&table.sample, sampled.len()));
        let Expansion {
            ranges,
            center,
            slopes,
        } = form.expand(&sampled);
        self.budget.charge(form.work()).ok()?;
        let mut sampler = None;
        let mut set = |forms: &mut Forms<f64>, row: usize, slot| {
            let output = table
                .sample
                .outputs
                .iter()
                .position(|&output| output == slot)?;
            let (value, slopes) = (
                Ball::from(center[output]),
                slopes.row(output).split_at(axes),
            );
            let value = Ball::new(
                value.mid,
                spread(value, slopes.1, &sampled[axes..], Ball::size),
            );
            forms.values[row] =
                Ball::new(value.mid, spread(value, slopes.0, block, |slope| slope.rad));
            for ((slope, from), ball) in forms.row_mut(row).iter_mut().zip(slopes.0).zip(block) {
                *slope = if ball.rad == 0.0 { 0.0 } else { from.mid };
            }
            // The box may hold a jump. Affine arithmetic then still ties a rounded value to its argument.
            if !forms.values[row].size().is_finite() {
                let sampler = sampler.get_or_insert_with(|| {
                    let mut sampler = Sampler::new(&table.sample, axes);
                    sampler.sample(&sampled, None);
                    sampler
                });
                let (value, slopes) = sampler.input(output);
                forms.set_constant(row, value);
                forms.row_mut(row)[..slopes.len()].copy_from_slice(slopes);
            }
            // A plain range keeps an exact value exact, and decides ties.
            if ranges[output].is_defined() && !forms.values[row].rad.le(&ranges[output].radius()) {
                forms.set_constant(row, ranges[output].into());
            }
            Some(())
        };
        let [mut variables, mut next] =
            [self.plants[table.plant].variables, axes].map(|rows| Forms {
                radii: block.iter().map(|ball| ball.rad).collect(),
                ..Forms::new(rows, axes)
            });
        for (axis, ball) in block[..layout.common()].iter().enumerate() {
            variables.set_coordinate(axis, ball.mid, axis);
        }
        for (row, &slot) in layout.held_variables().zip(&table.held) {
            set(&mut variables, row, slot)?;
        }
        for (axis, update) in table.updates.iter().enumerate() {
            match *update {
                Update::Flow => {}
                Update::Value(slot) => set(&mut next, axis, slot)?,
            }
        }
        Some((variables, next))
    }
}

/// The same plant with its polynomials multiplied out, if its rates round too coarsely for Taylor
/// steps, and then round less. All its variables are constant in a step.
fn without_cancellation(plant: &Plant, settings: &Settings) -> Option<Plant> {
    let rounding = |rates: &Tape| {
        let somewhere = settings
            .domain
            .iter()
            .map(|range| Ball::point(range.mid() + 0.7 * range.radius()));
        let mut values = vec![Ball::zero(); rates.ops.len()];
        rates.balls(&Vec::from_iter(somewhere), &mut values);
        let relative =
            |(&slot, scale): (&usize, &f64)| values[slot].rad / (scale + values[slot].mid.abs());
        rates
            .outputs
            .iter()
            .zip(&settings.scales)
            .map(relative)
            .fold(0.0, f64::max)
    };
    let before = Some(rounding(&plant.rates))
        .filter(|&error| error > COARSE_ROUNDING && !plant.jacobian.affine)?;
    let (mut builder, slots) = Builder::multiplied_out(&plant.rates)?;
    let rates = builder.finish(&slots, true);
    (rounding(&rates) < before).then(|| Plant {
        rates,
        jacobian: builder.jacobian(&slots, plant.variables),
        ..plant.clone()
    })
}

/// Each output of a tape on a very small box.
pub fn evaluate(tape: &Tape, block: &[Ball<f64>]) -> Vec<Interval> {
    let Expansion {
        mut ranges,
        center,
        slopes,
    } = MeanValueForm::new(tape, block.len()).expand(block);
    for (row, range) in ranges.iter_mut().enumerate() {
        let value = Ball::from(center[row]);
        let form =
            Ball::new(value.mid, spread(value, slopes.row(row), block, Ball::size)).interval(0);
        if form.is_defined() {
            *range = range.intersect(form);
        }
    }
    ranges
}
