//! A run over time: a panel for each state and each input.

use saw_grammar::internal::ControlLoop;
use saw_verifier::Bound;

use super::axes::{self, Scale, extent};
use super::canvas::{Canvas, Ink, LEFT, Paint, RIGHT, Symbol};
use super::{Trace, ends, shapes};

const RUN: Paint = Paint::Line(Ink::Text, 1.8);
const LIMIT: Paint = Paint::Dashed(Ink::Exit, 1.2);
const MISSED: Paint = Paint::Area(Ink::MissBand);

pub fn draw(canvas: &mut Canvas, model: &ControlLoop, trace: &Trace) {
    let points = &trace.points;
    let end = points.last().map_or(0.0, |point| point.time);
    let end = if end > 0.0 { end } else { 1.0 };
    let time = Scale::tight([0.0, end * 1.02], [LEFT, RIGHT]);
    let state_height = (360 / model.states.len()).clamp(90, 200) as f64;

    for (index, state) in model.states.iter().enumerate() {
        let safe = ends(model, state.safe.unwrap_or(state.initial));
        let values = || points.iter().map(|point| point.state[index]);
        let rows = next_panel(canvas, state_height, time, trace);
        let scale = Scale::around(safe, values(), rows);
        let limits = safe.map(|limit| format!("M{LEFT} {:.1}H{RIGHT}", scale.at(limit)));
        canvas.path(&limits.concat(), LIMIT);
        canvas.explain(Symbol::Stroke(LIMIT), "safe limit");

        let line = points.iter().zip(values());
        let line = line.map(|(point, value)| [time.at(point.time), scale.at(value)]);
        let line = shapes::graph(&line.collect::<Vec<_>>());
        canvas.clipped(time.pixels, rows, |canvas| canvas.path(&line, RUN));
        axes::vertical(canvas, scale, &state.name);
        let is_to_blame = |bound| match bound {
            Bound::Low(state) | Bound::High(state) => state == index,
            Bound::Condition(_) => true,
        };
        if let Some((exit, _)) = trace.exit.filter(|&(_, bound)| is_to_blame(bound)) {
            let exit = &points[exit];
            let at = [time.at(exit.time), scale.within(exit.state[index])];
            canvas.symbol(at, Symbol::Cross);
            canvas.explain(Symbol::Cross, "outside the safe set");
        }
    }

    for (index, input) in model.inputs.iter().enumerate() {
        let rows = next_panel(canvas, 80.0, time, trace);
        let values = points.iter().map(|point| point.inputs[index]);
        let scale = Scale::padded(extent(values.chain([0.0])), rows);
        let stairs = points.windows(2).flat_map(|pair| {
            let level = scale.within(pair[0].inputs[index]);
            [&pair[0], &pair[1]].map(|point| [time.at(point.time), level])
        });
        canvas.path(&shapes::graph(&stairs.collect::<Vec<_>>()), RUN);
        axes::vertical(canvas, scale, &input.name);
    }
    axes::horizontal(canvas, time, "time (s)");
}

/// Adds an empty panel with the missed periods shaded, and gives its bottom and top.
fn next_panel(canvas: &mut Canvas, height: f64, time: Scale, trace: &Trace) -> [f64; 2] {
    let top = canvas.bottom + 16.0;
    canvas.bottom = top + height;
    let rows = [canvas.bottom, top];
    let missed = trace.points.windows(2).filter(|pair| pair[0].missed);
    let bands = shapes::union(missed.map(|pair| [time.span([pair[0].time, pair[1].time]), rows]));
    if !bands.is_empty() {
        canvas.path(&bands, MISSED);
        canvas.explain(Symbol::Box(MISSED), "missed period");
    }
    canvas.rectangle(time.pixels, rows, Paint::Line(Ink::Rule, 1.0));
    rows
}
