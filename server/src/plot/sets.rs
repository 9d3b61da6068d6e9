//! The sets that a picture of a result shows, cut down to the states on its axes.

use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::keeps_conditions;
use saw_verifier::{Block, Outcome, Verdict};

use super::axes::{Scale, extent};
use super::canvas::{Ink, Paint, Symbol};
use super::{ends, middle};

/// The mark of the state near which a proof failed, and its meaning.
pub const NEAR: (Symbol, &str) = (Symbol::Ring(Ink::Miss), "the proof fails near here");

/// The state near which the proof failed, if the verdict is unknown and names one.
pub fn near(outcome: &Outcome) -> Option<&[f64]> {
    let Verdict::Unknown(obstacle) = &outcome.verdict else {
        return None;
    };
    let near = obstacle.near.as_deref();
    near.filter(|near| near.iter().all(|value| value.is_finite()))
}

/// Shows a state's safe and initial ranges, and further values.
pub fn scale(
    model: &ControlLoop,
    state: usize,
    values: impl Iterator<Item = f64>,
    pixels: [f64; 2],
) -> Scale {
    let state = &model.states[state];
    let initial = ends(model, state.initial);
    match state.safe {
        Some(safe) => Scale::around(ends(model, safe), values.chain(initial), pixels),
        None => {
            let [low, high] = initial;
            let room = [low - (high - low) / 2.0, high + (high - low) / 2.0];
            Scale::padded(extent(values.chain(room)), pixels)
        }
    }
}

/// A set to draw, as boxes over all the states.
pub struct Layer<'a> {
    pub name: &'static str,
    pub paint: Paint,
    pub blocks: Vec<&'a Block>,
}

/// The plane, or the line, through one point along the states on the axes.
pub struct Slice<'a> {
    axes: &'a [usize],
    /// The middle of the proved box, or else of the initial set.
    pub through: Vec<f64>,
    /// The counterexample's parameters, or else the middle of their ranges.
    parameters: Vec<f64>,
}

impl<'a> Slice<'a> {
    pub fn new(model: &ControlLoop, outcome: &Outcome, axes: &'a [usize]) -> Self {
        let centre = |range| middle(ends(model, range));
        let through = match &outcome.proved_box {
            Some(proved) => proved.iter().copied().map(middle).collect(),
            None => model.states.iter().map(|s| centre(s.initial)).collect(),
        };
        let parameters = match &outcome.verdict {
            Verdict::Unsafe(run) => run.scenario.parameters.clone(),
            _ => model.parameters.iter().map(|p| centre(p.range)).collect(),
        };
        Slice {
            axes,
            through,
            parameters,
        }
    }

    /// The locally safe cells, if the method has them, and the proved region.
    pub fn regions<'b>(&self, outcome: &'b Outcome) -> Vec<Layer<'b>> {
        let paper = outcome.paper.as_ref();
        let locally_safe = paper.and_then(|paper| paper.locally_safe_region.as_ref());
        let local = locally_safe.map(|blocks| Layer {
            name: "locally safe",
            paint: Paint::Area(Ink::Local),
            blocks: blocks.iter().filter(|block| self.cuts(block)).collect(),
        });
        let proved = outcome.region.iter().flatten().chain(&outcome.proved_box);
        let proved = Layer {
            name: "proved safe",
            paint: Paint::Area(Ink::Proved),
            blocks: proved.filter(|block| self.cuts(block)).collect(),
        };
        local.into_iter().chain([proved]).collect()
    }

    fn cuts(&self, block: &Block) -> bool {
        let mut sides = block.iter().zip(&self.through).enumerate();
        sides.all(|(state, (&[low, high], at))| {
            // Boxes are rounded inward, which leaves hairline gaps along the grid's lines.
            let gap = 1e-12 * low.abs().max(high.abs());
            self.axes.contains(&state) || (low - gap..=high + gap).contains(at)
        })
    }

    /// The safe set, as boxes over the axes alone. Further conditions are sampled on a raster.
    /// Along a state with no range, it takes all that its scale shows.
    pub fn safe_set(&self, model: &ControlLoop, scales: &[Scale]) -> Vec<Block> {
        let ranges = self.axes.iter().map(|&axis| model.states[axis].safe);
        let sides = ranges.zip(scales);
        let sides = sides.map(|(safe, scale)| safe.map_or(scale.shown(), |r| ends(model, r)));
        let whole: Block = sides.collect();
        if model.conditions.is_empty() {
            return vec![whole];
        }
        const STEPS: u32 = 300;
        let mut tiles = vec![Block::new()];
        for [low, high] in whole {
            let edge = |step: u32| low + (high - low) * f64::from(step) / f64::from(STEPS);
            let cut = |tile: &Block, step| [&tile[..], &[[edge(step), edge(step + 1)]]].concat();
            let finer = tiles.iter();
            let finer = finer.flat_map(|tile| (0..STEPS).map(move |step| cut(tile, step)));
            tiles = finer.collect();
        }
        let centres = tiles.iter().map(|tile| {
            let mut state = self.through.clone();
            for (&axis, &side) in self.axes.iter().zip(tile) {
                state[axis] = middle(side);
            }
            state
        });
        let kept = keeps_conditions(model, &self.parameters, &centres.collect::<Vec<_>>());
        let tiles = tiles.into_iter().zip(kept);
        tiles
            .filter_map(|(tile, kept)| kept.then_some(tile))
            .collect()
    }
}
