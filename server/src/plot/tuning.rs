//! The least margin against the value of a constant.

use super::axes::{self, Scale, extent};
use super::canvas::{Canvas, Ink, LEFT, Paint, RIGHT, Symbol};
use super::shapes;
use crate::tune::Row;

const HEIGHT: f64 = 300.0;

/// An unstable loop is over its limit by any amount, which would flatten the rest.
const LOWEST_PERCENT: f64 = -100.0;

pub fn draw(canvas: &mut Canvas, name: &str, rows: &[Row]) {
    let top = canvas.bottom + 16.0;
    canvas.bottom = top + HEIGHT;
    let percent = |row: &Row| Some((row.margin? * 100.0).max(LOWEST_PERCENT));
    let across = Scale::padded(extent(rows.iter().map(|row| row.value)), [LEFT, RIGHT]);
    let percents = rows.iter().filter_map(percent).chain([-5.0, 5.0]);
    let up = Scale::padded(extent(percents), [canvas.bottom, top]);
    // A value with no margin lies on the lower edge.
    let at = |row: &Row| {
        let height = percent(row).map_or(up.pixels[0] - 7.0, |percent| up.at(percent));
        [across.at(row.value), height]
    };

    canvas.rectangle(across.pixels, up.pixels, Paint::Line(Ink::Rule, 1.0));
    let (zero, limit) = (up.at(0.0), Paint::Dashed(Ink::Exit, 1.2));
    canvas.path(&format!("M{LEFT} {zero:.1}H{RIGHT}"), limit);
    canvas.explain(Symbol::Stroke(limit), "at the limit");
    for stretch in rows.split(|row| row.margin.is_none()) {
        let line = shapes::polyline(stretch.iter().map(at));
        canvas.path(&line, Paint::Line(Ink::Faint, 1.2));
    }
    for row in rows {
        let (symbol, meaning) = match row.verdict {
            "safe" => (Symbol::Dot(Ink::Calm), "safe"),
            "unsafe" => (Symbol::Cross, "unsafe"),
            "unknown" => (Symbol::Ring(Ink::Miss), "unknown"),
            _ => (Symbol::Ring(Ink::Faint), "invalid"),
        };
        canvas.symbol(at(row), symbol);
        canvas.explain(symbol, meaning);
    }
    axes::vertical(canvas, up, "least margin (%)", None);
    axes::horizontal(canvas, across, name);
}
