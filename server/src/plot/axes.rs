//! From values to pixels, and the ticks that show how.

use super::canvas::{CHARACTER, Canvas, Ink, LEFT, Paint};
use crate::wording::rounded;

/// A run is followed this many widths of the safe range beyond it; further out, the safe set
/// would shrink to a line.
const FOLLOWED: f64 = 2.0;

/// A linear map from a range of values to a range of pixels.
#[derive(Clone, Copy)]
pub struct Scale {
    values: [f64; 2],
    /// Where the lowest and the highest value lie.
    pub pixels: [f64; 2],
}

impl Scale {
    /// Shows just this range, or some room around a single value.
    pub fn tight([low, high]: [f64; 2], pixels: [f64; 2]) -> Scale {
        // The limit keeps differences finite.
        let [low, high] = [low, high].map(|end| end.clamp(-1e307, 1e307));
        let size = low.abs().max(high.abs());
        let values = if high - low > (size * 1e-13).max(1e-300) {
            [low, high]
        } else if size > 1e-300 {
            [low - size / 10.0, high + size / 10.0]
        } else {
            [-1.0, 1.0]
        };
        Scale { values, pixels }
    }

    /// Shows a range with a margin.
    pub fn padded([low, high]: [f64; 2], pixels: [f64; 2]) -> Scale {
        let margin = high * 0.06 - low * 0.06;
        Scale::tight([low - margin, high + margin], pixels)
    }

    /// Shows a safe range, and the values that are not far outside it.
    pub fn around(safe: [f64; 2], values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Scale {
        let reach = match safe[1] - safe[0] {
            0.0 => f64::INFINITY,
            width => FOLLOWED * width,
        };
        let near = values.map(|value| value.max(safe[0] - reach).min(safe[1] + reach));
        Scale::padded(extent(near.chain(safe)), pixels)
    }

    /// The range that is shown.
    pub fn shown(&self) -> [f64; 2] {
        self.values
    }

    /// The pixel of a value, kept small enough for any viewer.
    pub fn at(&self, value: f64) -> f64 {
        let ([low, high], [from, to]) = (self.values, self.pixels);
        let share = (value - low) / (high - low);
        from + (to - from)
            * if share.is_nan() {
                0.0
            } else {
                share.clamp(-20.0, 20.0)
            }
    }

    /// The pixel of a value, or the nearer end.
    pub fn within(&self, value: f64) -> f64 {
        self.at(value.clamp(self.values[0], self.values[1]))
    }

    /// The pixels of a range, as far as it is shown.
    pub fn span(&self, range: [f64; 2]) -> [f64; 2] {
        range.map(|end| self.within(end))
    }

    /// Round values at least `gap` pixels apart, each as its pixel and its label.
    fn ticks(&self, gap: f64) -> Vec<(f64, String)> {
        let [low, high] = self.values;
        let least = (high - low) * (gap / (self.pixels[1] - self.pixels[0]).abs());
        let unit = 10f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit);
        let step = steps.find(|&step| step >= least).unwrap_or(10.0 * unit);
        let digits = (low.abs().max(high.abs()) / step).log10().max(0.0) as usize + 2;
        let first = (low / step - 1e-9).ceil() as i64;
        let last = (high / step + 1e-9).floor() as i64;
        let values = (first..=last).map(|index| index as f64 * step);
        values
            .map(|value| (self.at(value), rounded(value, digits)))
            .collect()
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let finite = values.filter(|value| value.is_finite());
    let ranges = finite.map(|value| [value, value]);
    let joined = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    joined.unwrap_or_default()
}

/// Draws a named axis along the bottom of the page so far.
pub fn horizontal(canvas: &mut Canvas, scale: Scale, name: &str) {
    let (y, [left, right]) = (canvas.bottom, scale.pixels);
    let labels = scale.ticks(50.0).into_iter().map(|(_, label)| label.len());
    let widest = CHARACTER * labels.max().unwrap_or(0) as f64;
    let mut marks = format!("M{left} {y}H{right}");
    for (x, label) in scale.ticks((widest + 12.0).max(50.0)) {
        marks += &format!("M{x:.1} {y}v5");
        canvas.text([x, y + 19.0], "middle", &label, Ink::Faint);
    }
    canvas.path(&marks, Paint::Line(Ink::Faint, 1.0));
    canvas.text([(left + right) / 2.0, y + 39.0], "middle", name, Ink::Text);
    canvas.bottom += 46.0;
}

/// Draws a named axis up the left side of a panel, with ticks at round values or at these two.
pub fn vertical(canvas: &mut Canvas, scale: Scale, name: &str, labelled: Option<[f64; 2]>) {
    let [bottom, top] = scale.pixels;
    let mut marks = format!("M{LEFT} {bottom}V{top}");
    let mut widest = 5;
    let ticks = match labelled {
        Some(values) => values.map(|at| (scale.at(at), rounded(at, 4))).to_vec(),
        None => scale.ticks(((bottom - top) / 10.0).max(18.0)),
    };
    for (y, label) in ticks {
        marks += &format!("M{LEFT} {y:.1}h-5");
        canvas.text([LEFT - 8.0, y + 4.5], "end", &label, Ink::Faint);
        widest = widest.max(label.len());
    }
    canvas.path(&marks, Paint::Line(Ink::Faint, 1.0));
    let x = (LEFT - 18.0 - CHARACTER * widest as f64).max(14.0);
    let y = (bottom + top) / 2.0;
    if name.is_empty() {
        return;
    }
    if CHARACTER * name.chars().count() as f64 <= x - 4.0 {
        canvas.text([x, y + 4.5], "end", name, Ink::Text);
    } else {
        canvas.sideways_text([x, y], name);
    }
}

/// Labels both axes of a small chart over time.
pub fn small(canvas: &mut Canvas, time: Scale, up: Scale) {
    let (left, bottom) = (time.pixels[0], up.pixels[0]);
    let mut marks = String::new();
    for (y, label) in up.ticks(14.0) {
        marks += &format!("M{left:.1} {y:.1}h-3");
        canvas.small_text([left - 5.0, y + 4.0], "end", &label, Ink::Faint);
    }
    let ticks = time.ticks(40.0);
    for (place, (x, label)) in ticks.iter().enumerate() {
        let unit = if place + 1 == ticks.len() { " s" } else { "" };
        marks += &format!("M{x:.1} {bottom:.1}v3");
        let label = format!("{label}{unit}");
        canvas.small_text([*x, bottom + 14.0], "middle", &label, Ink::Faint);
    }
    canvas.path(&marks, Paint::Line(Ink::Faint, 1.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_gets_a_few_distinct_ticks() {
        let huge = [-f64::MAX, f64::MAX];
        let narrow = [1e6, 1e6 + 1e-3];
        for range in [
            [-3.0, 3.0],
            [0.0; 2],
            [5.0; 2],
            [-1e-9, 2e-9],
            [0.0, 5e-324],
            huge,
            narrow,
        ] {
            let ticks = Scale::padded(range, [0.0, 500.0]).ticks(50.0);
            assert!((3..=11).contains(&ticks.len()), "{range:?}: {ticks:?}");
            assert!(ticks.windows(2).all(|pair| pair[0].1 != pair[1].1));
            assert!(ticks.iter().all(|(at, _)| (-0.1..500.1).contains(at)));
        }
    }
}
