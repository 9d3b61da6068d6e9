//! The result for a single state: each set is a bar along it.

use saw_grammar::internal::ControlLoop;
use saw_verifier::Outcome;

use super::axes;
use super::canvas::{Canvas, Ink, LEFT, Paint, RIGHT};
use super::sets::{self, NEAR, Slice};
use super::{ends, shapes};

pub fn draw(canvas: &mut Canvas, model: &ControlLoop, outcome: &Outcome) {
    let state = &model.states[0];
    let initial = ends(model, state.initial);
    let near = sets::near(outcome).map(|near| near[0]);
    let scale = sets::scale(model, 0, near.into_iter(), [LEFT, RIGHT]);
    let slice = Slice::new(model, outcome, &[0]);

    canvas.bottom += 18.0;
    let first_lane = canvas.bottom + 11.0;
    let mut lane = |name: &str, paint: Paint, ranges: Vec<[f64; 2]>| {
        let top = canvas.bottom;
        canvas.text([LEFT - 8.0, top + 15.5], "end", name, Ink::Text);
        let track = format!("M{LEFT} {}H{RIGHT}", top + 11.0);
        canvas.path(&track, Paint::Line(Ink::Rule, 1.0));
        let bars = ranges.into_iter();
        let bars = bars.map(|range| [scale.span(range), [top, top + 22.0]]);
        canvas.path(&shapes::union(bars), paint);
        canvas.bottom += 32.0;
    };
    let safe = slice.safe_set(model, &[scale]).concat();
    lane("safe set", Paint::Framed(Ink::Safe, Ink::Faint), safe);
    for layer in slice.regions(outcome) {
        let ranges = layer.blocks.iter().map(|block| block[0]).collect();
        lane(layer.name, layer.paint, ranges);
    }
    lane("initial set", Paint::Line(Ink::Initial, 2.0), vec![initial]);
    if let Some(near) = near {
        canvas.symbol([scale.within(near), first_lane], NEAR.0);
        canvas.explain(NEAR.0, NEAR.1);
    }
    axes::horizontal(canvas, scale, &state.name);
}
