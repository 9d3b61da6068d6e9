//! An SVG page that grows downwards: its colours, text and legend.

use serde::Deserialize;

use crate::escape;

/// The page's width, and the edges between which panels lie.
pub const WIDTH: f64 = 720.0;
pub const LEFT: f64 = 96.0;
pub const RIGHT: f64 = 690.0;

/// A generous width for one character of 13 px text. The viewer picks the font.
pub const CHARACTER: f64 = 7.4;

/// The colours of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    // Dark where the viewer prefers it, else light. A doc comment would crowd `--help`.
    #[default]
    Auto,
    Light,
    Dark,
}

/// A colour, by what it is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Page,
    Text,
    Faint,
    Rule,
    Safe,
    Local,
    Proved,
    Initial,
    Miss,
    MissBand,
    Exit,
    Band,
    Calm,
}

/// Each ink on light and on dark, in the enum's order. Blue and orange tell apart what matters,
/// since they differ under the common kinds of colour blindness.
const PALETTE: [[&str; 2]; 13] = [
    ["#ffffff", "#17191d"],
    ["#1c2026", "#e8eaee"],
    ["#59616d", "#a3abb8"],
    ["#d5d9df", "#3a3f48"],
    ["#eef0f3", "#272b32"],
    ["#d3e6f7", "#263f58"],
    ["#8fc1ec", "#2f679c"],
    ["#5b2a9d", "#dcc2ff"],
    ["#d45f00", "#ffa24d"],
    ["#fde6cf", "#46301a"],
    ["#cf1730", "#ff6b7a"],
    ["#cfe4f7", "#254362"],
    ["#1668b8", "#6db8ff"],
];

/// How a shape is painted.
#[derive(Clone, Copy, PartialEq)]
pub enum Paint {
    /// Filled.
    Area(Ink),
    /// Filled, inside a thin line.
    Framed(Ink, Ink),
    /// A line of this width.
    Line(Ink, f64),
    /// A dashed line of this width.
    Dashed(Ink, f64),
}

/// How the legend shows an entry.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Box(Paint),
    Stroke(Paint),
    Dot(Ink),
    Ring(Ink),
    Cross,
}

/// The page so far.
pub struct Canvas {
    theme: Theme,
    title: String,
    body: String,
    legend: Vec<(Symbol, &'static str)>,
    /// Where the free space begins.
    pub bottom: f64,
}

impl Canvas {
    /// A page headed by its title.
    pub fn new(theme: Theme, title: &str, ink: Ink) -> Self {
        let mut canvas = Canvas {
            theme,
            title: escape::xml(title),
            body: String::new(),
            legend: Vec::new(),
            bottom: 10.0,
        };
        canvas.paragraph(title, ink, 15.0);
        canvas
    }

    /// Adds wrapped text across the page.
    pub fn paragraph(&mut self, text: &str, ink: Ink, size: f64) {
        let columns = ((WIDTH - 40.0) / (CHARACTER * size / 14.0)) as usize;
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            match lines.last_mut() {
                Some(line) if line.chars().count() + word.chars().count() < columns => {
                    *line += &format!(" {word}");
                }
                _ => lines.push(word.to_owned()),
            }
        }
        for line in lines {
            self.bottom += size + 5.0;
            let style = format!(r#"font-size="{size}""#);
            self.styled_text([20.0, self.bottom], &line, ink, &style);
        }
    }

    /// Text whose `start`, `middle` or `end` is at a point.
    pub fn text(&mut self, at: [f64; 2], anchor: &str, text: &str, ink: Ink) {
        self.styled_text(at, text, ink, &format!(r#"text-anchor="{anchor}""#));
    }

    /// As [`Canvas::text`], at 11 px.
    pub fn small_text(&mut self, at: [f64; 2], anchor: &str, text: &str, ink: Ink) {
        let style = format!(r#"text-anchor="{anchor}" font-size="11""#);
        self.styled_text(at, text, ink, &style);
    }

    /// A name that starts at a point.
    pub fn bold_text(&mut self, at: [f64; 2], text: &str) {
        self.styled_text(at, text, Ink::Text, r#"font-weight="600""#);
    }

    /// Text that reads upwards, centred on a point.
    pub fn sideways_text(&mut self, [x, y]: [f64; 2], text: &str) {
        let style = format!(r#"text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#);
        self.styled_text([x, y], text, Ink::Text, &style);
    }

    fn styled_text(&mut self, [x, y]: [f64; 2], text: &str, ink: Ink, style: &str) {
        let (colours, text) = (self.colours(Some(ink), None), escape::xml(text));
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style} {colours}>{text}</text>\n");
    }

    /// Paints SVG path data.
    pub fn path(&mut self, data: &str, paint: Paint) {
        if data.is_empty() {
            return;
        }
        let (fill, stroke, style) = match paint {
            Paint::Area(ink) => (Some(ink), None, String::new()),
            Paint::Framed(inside, edge) => (Some(inside), Some(edge), String::new()),
            Paint::Line(ink, width) => (None, Some(ink), format!(r#" stroke-width="{width}""#)),
            Paint::Dashed(ink, width) => {
                let style = format!(r#" stroke-width="{width}" stroke-dasharray="6 4""#);
                (None, Some(ink), style)
            }
        };
        let colours = self.colours(fill, stroke);
        self.body += &format!("<path d=\"{data}\" {colours}{style}/>\n");
    }

    /// Paints path data and, if there is any, lists it in the legend.
    pub fn explained(&mut self, data: &str, paint: Paint, symbol: Symbol, meaning: &'static str) {
        if !data.is_empty() {
            self.path(data, paint);
            self.explain(symbol, meaning);
        }
    }

    /// Paints touching shapes with a line around them all, and none between them.
    pub fn outlined(&mut self, data: &str, inside: Ink, edge: Ink) {
        self.path(data, Paint::Line(edge, 2.0));
        self.path(data, Paint::Area(inside));
    }

    /// Paints a rectangle, given by its range along each direction.
    pub fn rectangle(&mut self, [x0, x1]: [f64; 2], [y0, y1]: [f64; 2], paint: Paint) {
        self.path(&format!("M{x0:.1} {y0:.1}H{x1:.1}V{y1:.1}H{x0:.1}z"), paint);
    }

    /// Draws a symbol, centred on a point.
    pub fn symbol(&mut self, [x, y]: [f64; 2], symbol: Symbol) {
        let from = format!("M{x:.1} {y:.1}");
        match symbol {
            Symbol::Box(paint) => self.rectangle([x - 9.0, x + 9.0], [y - 6.0, y + 6.0], paint),
            Symbol::Stroke(paint) => self.path(&format!("{from}m-9 0h18"), paint),
            Symbol::Dot(ink) => {
                let circle = format!("{from}m-4 0a4 4 0 0 0 8 0a4 4 0 0 0-8 0");
                self.path(&circle, Paint::Framed(ink, Ink::Page));
            }
            Symbol::Ring(ink) => {
                let circle = format!("{from}m-6 0a6 6 0 0 0 12 0a6 6 0 0 0-12 0");
                self.path(&circle, Paint::Line(ink, 2.5));
            }
            Symbol::Cross => {
                let cross = format!("{from}m-5-5l10 10m0-10l-10 10");
                self.path(&cross, Paint::Line(Ink::Exit, 2.5));
            }
        }
    }

    /// Cuts off whatever `draw` puts outside a rectangle.
    pub fn clipped(&mut self, x: [f64; 2], y: [f64; 2], draw: impl FnOnce(&mut Self)) {
        let (left, width) = (x[0].min(x[1]), (x[1] - x[0]).abs());
        let (top, height) = (y[0].min(y[1]), (y[1] - y[0]).abs());
        self.body += &format!(
            "<svg x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{left} {top} {width} {height}\">\n"
        );
        draw(self);
        self.body += "</svg>\n";
    }

    /// Lists a symbol in the legend, once.
    pub fn explain(&mut self, symbol: Symbol, meaning: &'static str) {
        if !self.legend.contains(&(symbol, meaning)) {
            self.legend.push((symbol, meaning));
        }
    }

    /// Adds the legend, and gives the document.
    pub fn finish(mut self) -> String {
        let mut x = f64::INFINITY;
        for (symbol, meaning) in std::mem::take(&mut self.legend) {
            let width = 26.0 + CHARACTER * meaning.len() as f64;
            if x + width > RIGHT {
                (x, self.bottom) = (LEFT, self.bottom + 22.0);
            }
            self.symbol([x + 9.0, self.bottom - 4.5], symbol);
            self.text([x + 25.0, self.bottom], "start", meaning, Ink::Text);
            x += width + 12.0;
        }
        let height = self.bottom + 16.0;
        let (style, page) = (self.dark_style(), self.colours(Some(Ink::Page), None));
        let Canvas { title, body, .. } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-size=\"13\" \
             font-family=\"system-ui, Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n\
             <title>{title}</title>\n{style}\
             <rect width=\"{WIDTH}\" height=\"{height}\" {page}/>\n{body}</svg>\n"
        )
    }

    fn colours(&self, fill: Option<Ink>, stroke: Option<Ink>) -> String {
        let colour = |ink: Ink| PALETTE[ink as usize][usize::from(self.theme == Theme::Dark)];
        let mut attributes = format!(r#"fill="{}""#, fill.map_or("none", colour));
        if let Some(ink) = stroke {
            attributes += &format!(r#" stroke="{}""#, colour(ink));
        }
        attributes
    }

    /// Swaps each light colour for its dark one. A viewer that ignores this shows the light theme.
    fn dark_style(&self) -> String {
        if self.theme != Theme::Auto {
            return String::new();
        }
        let rules = PALETTE.map(|[light, dark]| {
            format!("[fill='{light}']{{fill:{dark}}}[stroke='{light}']{{stroke:{dark}}}")
        });
        let rules = rules.concat();
        format!("<style>@media (prefers-color-scheme:dark){{{rules}}}</style>\n")
    }
}
