//! The result in the plane of two states.

use saw_grammar::internal::ControlLoop;
use saw_verifier::{Bound, Cause, Outcome, RunPoint, Verdict};

use super::axes::{self, Scale};
use super::canvas::{Canvas, Ink, LEFT, Paint, RIGHT, Symbol};
use super::sets::{self, NEAR, Slice};
use super::{ends, shapes};
use crate::wording::{listed, number};

const HEIGHT: f64 = 440.0;

/// With more misses than this, a dot for each would hide the run.
const MOST_DOTS: usize = 40;

/// The states on the axes, and where their values lie.
struct Plane {
    axes: [usize; 2],
    scales: [Scale; 2],
}

pub fn draw(
    canvas: &mut Canvas,
    model: &ControlLoop,
    outcome: &Outcome,
    axes: Option<[usize; 2]>,
    run: &[RunPoint],
) {
    let axes = axes.unwrap_or_else(|| default_axes(outcome));
    let slice = Slice::new(model, outcome, &axes);
    if model.states.len() > 2 {
        let caption = caption(model, &slice, axes, !run.is_empty());
        canvas.paragraph(&caption, Ink::Faint, 13.0);
    }
    let top = canvas.bottom + 16.0;
    canvas.bottom = top + HEIGHT;
    let pixels = [[LEFT, RIGHT], [canvas.bottom, top]];
    let near = sets::near(outcome);
    let scales = [0, 1].map(|side| {
        let states = run.iter().map(|point| &point.state[..]).chain(near);
        let values = states.map(|state| state[axes[side]]);
        sets::scale(model, axes[side], values, pixels[side])
    });
    let plane = Plane { axes, scales };

    plane.draw_sets(canvas, model, outcome, &slice);
    axes::vertical(canvas, scales[1], &model.states[axes[1]].name, None);
    axes::horizontal(canvas, scales[0], &model.states[axes[0]].name);
    if !run.is_empty() {
        plane.draw_run(canvas, run);
    }
    if let Some(near) = near {
        let at = [0, 1].map(|side| scales[side].within(near[axes[side]]));
        canvas.symbol(at, NEAR.0);
        canvas.explain(NEAR.0, NEAR.1);
    }
}

/// The first two states, or else the first and the one whose limit is broken or in doubt.
pub fn default_axes(outcome: &Outcome) -> [usize; 2] {
    let bound = match &outcome.verdict {
        Verdict::Unsafe(run) => Some(run.bound),
        Verdict::Unknown(obstacle) => match obstacle.cause {
            Cause::MayCross(bound) => Some(bound),
            _ => None,
        },
        Verdict::Safe(_) => None,
    };
    match bound {
        Some(Bound::Low(state) | Bound::High(state)) => [0, state.max(1)],
        Some(Bound::Condition(_)) | None => [0, 1],
    }
}

fn caption(model: &ControlLoop, slice: &Slice, axes: [usize; 2], has_run: bool) -> String {
    let states = model.states.iter().zip(&slice.through).enumerate();
    let fixed: Vec<_> = states
        .filter(|(index, _)| !axes.contains(index))
        .map(|(_, (state, &value))| format!("{}\u{a0}=\u{a0}{}", state.name, number(value)))
        .collect();
    let run = if has_run {
        " The run is a projection."
    } else {
        ""
    };
    format!("The sets are a slice at {}.{run}", listed(fixed))
}

/// A point or a flat set gets some thickness, to be seen.
fn thickened(patch: shapes::Patch, is_wanted: bool) -> shapes::Patch {
    patch.map(|[a, b]| match is_wanted && (a - b).abs() < 8.0 {
        true => [(a + b) / 2.0 - 4.0, (a + b) / 2.0 + 4.0],
        false => [a, b],
    })
}

impl Plane {
    fn patch(&self, sides: [[f64; 2]; 2]) -> shapes::Patch {
        [0, 1].map(|side| self.scales[side].span(sides[side]))
    }

    fn draw_sets(
        &self,
        canvas: &mut Canvas,
        model: &ControlLoop,
        outcome: &Outcome,
        slice: &Slice,
    ) {
        let states = self.axes.map(|axis| &model.states[axis]);
        let safe = slice.safe_set(model, &self.scales);
        let safe = shapes::union(safe.iter().map(|tile| self.patch([tile[0], tile[1]])));
        canvas.outlined(&safe, Ink::Safe, Ink::Faint);
        let framed = Paint::Framed(Ink::Safe, Ink::Faint);
        canvas.explain(Symbol::Box(framed), "safe set");

        for layer in slice.regions(outcome) {
            // The cells of a fine grid are thin too, but they are many and must not grow.
            let is_flat = layer.blocks.len() <= 2;
            let sides = layer.blocks.iter().map(|block| self.axes.map(|a| block[a]));
            let region = shapes::union(sides.map(|sides| thickened(self.patch(sides), is_flat)));
            canvas.explained(&region, layer.paint, Symbol::Box(layer.paint), layer.name);
        }

        let initial = self.patch(states.map(|state| ends(model, state.initial)));
        let [x, y] = thickened(initial, true);
        let outline = Paint::Line(Ink::Initial, 2.0);
        canvas.rectangle(x, y, outline);
        canvas.explain(Symbol::Box(outline), "initial set");
    }

    fn draw_run(&self, canvas: &mut Canvas, points: &[RunPoint]) {
        let value = |point: &RunPoint, side: usize| point.state[self.axes[side]];
        let at = |point: &RunPoint| [0, 1].map(|side| self.scales[side].at(value(point, side)));
        let kinds = [
            (Paint::Line(Ink::Text, 1.8), "run, deadline met"),
            (Paint::Dashed(Ink::Miss, 2.5), "run, deadline missed"),
        ];
        canvas.clipped(self.scales[0].pixels, self.scales[1].pixels, |canvas| {
            let (mut lines, mut first) = ([String::new(), String::new()], 0);
            for stretch in points.chunk_by(|a, b| a.missed == b.missed) {
                // A stretch goes on to the first point of the next.
                let joined = points[first..].iter().take(stretch.len() + 1);
                lines[usize::from(stretch[0].missed)] += &shapes::polyline(joined.map(at));
                first += stretch.len();
            }
            for (line, (paint, meaning)) in lines.iter().zip(kinds) {
                if line.contains('L') {
                    canvas.path(line, paint);
                    canvas.explain(Symbol::Stroke(paint), meaning);
                }
            }
            let periods = points.chunk_by(|a, b| a.period == b.period);
            let missed: Vec<_> = periods.filter(|period| period[0].missed).collect();
            for period in missed.iter().filter(|_| missed.len() <= MOST_DOTS) {
                canvas.symbol(at(&period[0]), Symbol::Dot(Ink::Miss));
            }
        });
        let marks = [
            (points.first(), Symbol::Dot(Ink::Text), "start"),
            (points.last(), Symbol::Cross, "outside the safe set"),
        ];
        for (point, symbol, meaning) in marks {
            if let Some(point) = point {
                let at = [0, 1].map(|side| self.scales[side].within(value(point, side)));
                canvas.symbol(at, symbol);
                canvas.explain(symbol, meaning);
            }
        }
    }
}
