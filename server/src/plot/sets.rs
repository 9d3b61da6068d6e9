//! The sets that a picture of a result shows, cut down to the states on its axes.

use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::keeps_conditions;
use saw_verifier::{Block, Outcome, Verdict};

use super::canvas::{Ink, Paint};
use super::{ends, middle};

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
    pub fn safe_set(&self, model: &ControlLoop) -> Vec<Block> {
        let ranges = self.axes.iter().map(|&axis| &model.states[axis]);
        let ranges = ranges.map(|state| state.safe.unwrap_or(state.initial));
        let whole: Block = ranges.map(|range| ends(model, range)).collect();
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
