//! `saw FILE`: the published method, with the lines that scripts for the original tool read.

use std::path::Path;

use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Portfolio, constant_value};
use saw_verifier::{Block, Outcome, Verdict};

use super::loaded::Loaded;
use super::settings::{Misses, VerifierArgs};
use super::terminal::{self, Stream};
use super::{Ending, Stop};
use crate::plot::{self, Theme};

const PICTURE: &str = "output.svg";

pub fn run(path: &Path) -> Result<Ending, Stop> {
    let settings = VerifierArgs::paper();
    let file = Loaded::alone(path, &settings, &Misses::default());
    let subject = file.subject().ok_or(Stop::Quietly)?;
    let mut options = settings.options();
    (options.region, options.path_counts) = (true, true);
    let outcome = file.verify_alone(&settings, |monitor| {
        Portfolio::default().verify(subject.model, &options, monitor)
    })?;

    let picture = plot::region(&subject, &outcome, None, Theme::Auto);
    if let Err(error) = std::fs::write(PICTURE, picture) {
        terminal::warning(&format!("cannot write {PICTURE}: {error}"));
    }
    Stream::Out.write(figures(subject.model, &outcome))?;
    terminal::note(match outcome.verdict {
        Verdict::Safe(_) => {
            "this holds at sampling instants only; `saw check` covers every instant"
        }
        _ => {
            "here `unsafe` means \"not proved\", at sampling instants on this grid; \
             `saw check` looks further for a proof or a counterexample"
        }
    });
    Ok(Ending::Success)
}

fn figures(model: &ControlLoop, outcome: &Outcome) -> String {
    let figure = |count: Option<u64>| count.map_or("not counted".to_owned(), |n| n.to_string());
    let paper = outcome.paper.as_ref();
    let paths = paper.and_then(|paper| paper.paths);
    let edges = figure(paper.map(|paper| paper.edges));
    let locally_safe = figure(paper.map(|paper| paper.locally_safe));
    let end_region = figure(paths.map(|paths| paths.end_region));
    let k_step_edges = figure(paths.map(|paths| paths.k_step_edges));
    let safe_cells = figure(outcome.cells.as_ref().map(|cells| cells.safe));

    let value = |expr| constant_value(model, expr);
    let ranges = model.states.iter().map(|state| state.initial);
    let volume: f64 = ranges.map(|r| value(r.high) - value(r.low)).product();
    let proved = volume * outcome.proved_share;
    let result = match outcome.verdict {
        Verdict::Safe(_) => "safe",
        _ => "unsafe",
    };

    let mut lines = vec![
        format!("[Success] Number of edges: {edges}"),
        format!("[Success] Start Region Size: {locally_safe}"),
        format!("          End Region: {end_region}"),
        format!("          Number of Edges: {k_step_edges}"),
        format!("[Success] Safe Initial Region Size: {safe_cells}"),
    ];
    if let (1, Some(region)) = (model.states.len(), &outcome.region) {
        lines.extend(intervals(region).into_iter().map(|[low, high]| {
            format!("          Safe initial region: from {low:.6} to {high:.6}.")
        }));
    }
    lines.extend([
        format!("       Initial state region: {volume:.6}"),
        format!("       Grids Intersection:   {proved:.6}"),
        format!("       Result: {result}\n"),
    ]);
    lines.join("\n")
}

/// The separate pieces of a region of one state. One line from end to end would claim the gaps.
fn intervals(region: &[Block]) -> Vec<[f64; 2]> {
    let mut pieces = region.concat();
    pieces.sort_by(|a, b| a[0].total_cmp(&b[0]));
    pieces.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1];
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
    pieces
}
