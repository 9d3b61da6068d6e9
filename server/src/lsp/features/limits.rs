//! What is known about each limit of the safe set, at the place where it is written.

use saw_grammar::internal::LimitSite;
use saw_verifier::{Cause, Verdict};

use crate::lsp::assessment::Assessment;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::standing::Standing;
use crate::margin::{self, Margin, Side};
use crate::wording;

/// The tightest of the limits that one range or comparison of the text sets.
pub struct SiteMargin<'a> {
    pub site: &'a LimitSite,
    /// Whether the site limits other values too, as that of a vector does.
    pub is_shared: bool,
    /// As in "reaches 0.81 (19% to spare)".
    pub text: String,
    pub spare: Option<f64>,
    /// As in "was 12%".
    pub change: Option<String>,
}

/// The tightest first.
pub fn margins<'a>(snapshot: &'a Snapshot, assessment: Assessment) -> Vec<SiteMargin<'a>> {
    let margins = assessment.margins(snapshot);
    let mut sides = Vec::new();
    for margin in &margins {
        // Of two that are equally tight, the upper goes first.
        for side in margin.sides.iter().rev().flatten() {
            sides.extend(
                snapshot
                    .limit_site(side.bound)
                    .map(|site| (site, margin, side)),
            );
        }
    }
    sides.sort_by(|(_, _, a), (_, _, b)| margin::tighter_first(a, b));
    let mut found: Vec<SiteMargin> = Vec::new();
    for (site, margin, side) in sides {
        match found.iter_mut().find(|known| known.site.span == site.span) {
            Some(known) => known.is_shared |= known.site.quantity != site.quantity,
            None => found.push(SiteMargin {
                site,
                is_shared: false,
                text: wording::margin_hint(side),
                spare: side.spare,
                change: change(assessment.earlier, margin, side),
            }),
        }
    }
    found
}

/// The tightest side is compared with what was then the tightest, which may have been the other.
fn change(earlier: &[Margin], margin: &Margin, side: &Side) -> Option<String> {
    let same = |then: &&Margin| wording::margin_name(then) == wording::margin_name(margin);
    let then = earlier.iter().find(same)?;
    let before = match margin.tightest_side() == Some(side) {
        true => then.tightest_side(),
        false => then.sides[usize::from(side.is_upper)].as_ref(),
    };
    wording::margin_change(before?, side)
}

/// The limit that a run breaks, or that stood in the way of a proof.
pub fn blamed<'a>(snapshot: &'a Snapshot, standing: Standing) -> Option<&'a LimitSite> {
    match &standing.outcome()?.verdict {
        Verdict::Safe(_) => None,
        Verdict::Unsafe(run) => snapshot.limit_site(run.bound),
        Verdict::Unknown(obstacle) => match obstacle.cause {
            Cause::MayCross(bound) => snapshot.limit_site(bound),
            _ => None,
        },
    }
}
