//! Edits that put the verifier's findings into the text.

use saw_grammar::Edit;
use saw_verifier::internal::{Quantity, QuantityBounds};

use crate::lsp::assessment::Assessment;
use crate::lsp::snapshot::Snapshot;
use crate::wording;

/// A range that is written from bounds is wider by this share, so that a verdict on it comes easily.
const HEADROOM: f64 = 0.1;

pub struct Remedy {
    pub title: String,
    /// For a button.
    pub brief: &'static str,
    pub edits: Vec<Edit>,
}

pub fn offered(snapshot: &Snapshot, assessment: Assessment) -> Vec<Remedy> {
    let remedies = [shrink(snapshot, assessment), safe_set(snapshot, assessment)];
    remedies.into_iter().flatten().collect()
}

fn shrink(snapshot: &Snapshot, assessment: Assessment) -> Option<Remedy> {
    let proved = assessment.standing.outcome()?.proved_box.as_ref()?;
    let described = wording::block(snapshot.model()?, proved);
    let edits = snapshot.outline().replace_initial(proved);
    (!edits.is_empty()).then(|| Remedy {
        title: format!("Shrink the initial set to the proved box: {described}"),
        brief: "Apply the proved initial set",
        edits,
    })
}

fn safe_set(snapshot: &Snapshot, assessment: Assessment) -> Option<Remedy> {
    let model = snapshot
        .model()
        .filter(|_| assessment.standing.has_nothing_to_check())?;
    let from = |range: fn(&QuantityBounds) -> Option<[f64; 2]>, title: &'static str| {
        let named = assessment.everything.iter().filter_map(|bounds| {
            let Quantity::State(state) = bounds.quantity else {
                return None;
            };
            Some((model.states[state].name.as_str(), roomy(range(bounds)?)?))
        });
        let ranges: Vec<_> = named.collect();
        (!ranges.is_empty()).then(|| Remedy {
            title: title.to_owned(),
            brief: title,
            edits: vec![snapshot.outline().add_safe_set(&snapshot.source, &ranges)],
        })
    };
    from(
        |bounds| bounds.proved,
        "Add a safe set around the proved bounds",
    )
    .or_else(|| {
        from(
            |bounds| bounds.reached,
            "Add a safe set around the runs that were found",
        )
    })
}

/// A range with round ends that holds this one and some headroom.
fn roomy([low, high]: [f64; 2]) -> Option<[f64; 2]> {
    let sizes = [high - low, low.abs(), 1.0];
    let width = sizes.into_iter().find(|&size| size > 0.0)?;
    let step = 10_f64.powf(width.log10().floor() - 1.0);
    let room = HEADROOM * width / 2.0;
    let steps = [((low - room) / step).floor(), ((high + room) / step).ceil()];
    let [from, to] = steps.map(|steps| {
        wording::rounded(steps * step, 14)
            .parse()
            .unwrap_or(f64::NAN)
    });
    (from.is_finite() && to.is_finite() && from <= low && high <= to).then_some([from, to])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_roomy_range_has_round_ends() {
        assert_eq!(roomy([-0.8312, 0.8312]), Some([-1.0, 1.0]));
        assert_eq!(roomy([19.93, 20.41]), Some([19.9, 20.44]));
        assert_eq!(roomy([0.0, 0.0]), Some([-0.1, 0.1]));
        assert_eq!(roomy([0.0, f64::INFINITY]), None);
    }
}
