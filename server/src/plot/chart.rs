//! One value over time, with its limits: across the page, or small among many.

use super::axes::{self, Scale};
use super::canvas::{CHARACTER, Canvas, Ink, LEFT, Paint, RIGHT, Symbol};
use super::shapes;

const LIMIT: Paint = Paint::Dashed(Ink::Exit, 1.2);
const BAND: Paint = Paint::Area(Ink::Band);

/// Small charts: how many stand side by side, the room for their labels, and their height.
const COLUMNS: usize = 3;
const SMALL_LEFT: f64 = 12.0;
const SMALL_LABELS: f64 = 58.0;
const SMALL_HEIGHT: f64 = 64.0;

/// Times are in seconds.
#[derive(Default)]
pub struct Chart {
    pub name: String,
    pub note: Option<Note>,
    /// The two values to label on its axis, in place of round ones.
    pub labelled: Option<[f64; 2]>,
    /// The last instant that is shown.
    pub end: f64,
    /// The lower and the upper limit, each with the instant from which it holds.
    pub limits: Vec<([Option<f64>; 2], f64)>,
    /// Stretches of time, each with the range that is proved for it.
    pub band: Vec<[[f64; 2]; 2]>,
    /// Later ones lie on top.
    pub lines: Vec<Line>,
    pub missed: Vec<[f64; 2]>,
    /// An instant and a value, with its symbol and what that means.
    pub mark: Option<([f64; 2], Symbol, &'static str)>,
}

/// How a value stands.
pub struct Note {
    pub full: String,
    /// For a small chart.
    pub brief: String,
    pub ink: Ink,
}

/// Instants and values, from left to right.
pub struct Line {
    pub points: Vec<[f64; 2]>,
    pub paint: Paint,
    /// For the legend, unless the line needs no explaining.
    pub meaning: Option<&'static str>,
}

/// Draws charts across the page, one under another, over one axis of time.
pub fn stack<'a>(canvas: &mut Canvas, charts: impl Iterator<Item = (&'a Chart, f64)>) {
    let mut shared = None;
    for (chart, height) in charts {
        let time = *shared.get_or_insert(chart.time([LEFT, RIGHT]));
        // A long name has no room beside the axis.
        let has_heading = chart.note.is_some() || chart.name.chars().count() > 8;
        canvas.bottom += if has_heading { 32.0 } else { 16.0 };
        if has_heading {
            let note = chart.note.as_ref().map(|note| (&*note.full, note.ink));
            chart.heading(canvas, [LEFT, canvas.bottom - 7.0], RIGHT - LEFT, note);
        }
        let rows = [canvas.bottom + height, canvas.bottom];
        let scale = chart.draw(canvas, time, rows);
        let name = if has_heading { "" } else { &chart.name };
        axes::vertical(canvas, scale, name, chart.labelled);
        canvas.bottom = rows[0];
    }
    if let Some(time) = shared {
        axes::horizontal(canvas, time, "time (s)");
    }
}

/// Draws charts small, row by row, each with its own axes.
pub fn grid(canvas: &mut Canvas, charts: &[Chart]) {
    let width = (RIGHT + 14.0 - SMALL_LEFT) / COLUMNS as f64;
    for row in charts.chunks(COLUMNS) {
        let top = canvas.bottom + 32.0;
        for (column, chart) in row.iter().enumerate() {
            let left = SMALL_LEFT + width * column as f64;
            let note = chart.note.as_ref().map(|note| (&*note.brief, note.ink));
            chart.heading(canvas, [left + 12.0, top - 7.0], width - 22.0, note);
            let time = chart.time([left + SMALL_LABELS, left + width - 10.0]);
            let scale = chart.draw(canvas, time, [top + SMALL_HEIGHT, top]);
            axes::small(canvas, time, scale);
        }
        canvas.bottom = top + SMALL_HEIGHT + 14.0;
    }
}

/// Cut to about so many pixels.
fn shortened(text: &str, pixels: f64) -> String {
    let most = (pixels / CHARACTER) as usize;
    match text.chars().count() > most {
        true => text
            .chars()
            .take(most.saturating_sub(1))
            .chain(['…'])
            .collect(),
        false => text.to_owned(),
    }
}

impl Chart {
    fn time(&self, pixels: [f64; 2]) -> Scale {
        let end = if self.end > 0.0 { self.end } else { 1.0 };
        Scale::tight([0.0, end * 1.02], pixels)
    }

    fn heading(
        &self,
        canvas: &mut Canvas,
        [x, y]: [f64; 2],
        width: f64,
        note: Option<(&str, Ink)>,
    ) {
        let mut room = width;
        if let Some((note, ink)) = note {
            canvas.text([x + width, y], "end", note, ink);
            room -= CHARACTER * note.chars().count() as f64;
        }
        canvas.bold_text([x, y], &shortened(&self.name, room));
    }

    /// Shows the limits and the runs, and as much of the band as leaves them legible.
    fn scale(&self, rows: [f64; 2]) -> Scale {
        let runs = self.lines.iter().flat_map(|line| &line.points);
        let runs = runs.map(|&[_, value]| value);
        let band = self.band.iter().filter(|[time, _]| time[0] < self.end);
        let band = band.flat_map(|[_, range]| *range);
        let limits = self.limits.iter().flat_map(|(ends, _)| *ends).flatten();
        match self.limits[..] {
            [([Some(low), Some(high)], 0.0)] => Scale::around([low, high], runs.chain(band), rows),
            _ => Scale::around(axes::extent(runs.chain(limits)), band, rows),
        }
    }

    fn draw(&self, canvas: &mut Canvas, time: Scale, rows: [f64; 2]) -> Scale {
        let scale = self.scale(rows);
        let band = self
            .band
            .iter()
            .filter(|[when, _]| when[0] < self.end * 1.02);
        let band = band.map(|&[when, range]| [time.span(when), scale.span(range)]);
        canvas.explained(&shapes::union(band), BAND, Symbol::Box(BAND), "proved band");
        self.draw_misses(canvas, time, rows);
        canvas.rectangle(time.pixels, rows, Paint::Line(Ink::Rule, 1.0));

        let limits = self.limits.iter().flat_map(|&(ends, from)| {
            let (left, right) = (time.within(from), time.pixels[1]);
            let line = move |end| format!("M{left:.1} {:.1}H{right:.1}", scale.at(end));
            ends.into_iter().flatten().map(line)
        });
        let limits: String = limits.collect();
        canvas.explained(&limits, LIMIT, Symbol::Stroke(LIMIT), "safe limit");
        canvas.clipped(time.pixels, rows, |canvas| {
            for line in &self.lines {
                let points = line.points.iter();
                let points: Vec<_> = points.map(|&[t, y]| [time.at(t), scale.at(y)]).collect();
                canvas.path(&shapes::graph(&points), line.paint);
                if let Some(meaning) = line.meaning {
                    canvas.explain(Symbol::Stroke(line.paint), meaning);
                }
            }
        });
        if let Some(([when, value], symbol, meaning)) = self.mark {
            canvas.symbol([time.within(when), scale.within(value)], symbol);
            canvas.explain(symbol, meaning);
        }
        scale
    }

    /// Shading would hide a band, so in an envelope the misses are a strip along the lower edge.
    fn draw_misses(&self, canvas: &mut Canvas, time: Scale, rows: [f64; 2]) {
        let (paint, rows) = match self.note {
            Some(_) => (Paint::Area(Ink::Miss), [rows[0], rows[0] - 4.0]),
            None => (Paint::Area(Ink::MissBand), rows),
        };
        let shown = self.missed.iter().filter(|when| when[0] < self.end);
        let data = shapes::union(shown.map(|&when| [time.span(when), rows]));
        canvas.explained(&data, paint, Symbol::Box(paint), "missed period");
    }
}
