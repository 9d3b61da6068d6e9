//! The `saw/status` notification: all that a status bar or a panel shows without asking.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Range, TextEdit, Url};

use super::assessment::Assessment;
use super::features::{limits, remedies};
use super::standing::Standing;
use super::to_lsp::ToLsp;
use crate::{plot, wording};

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    uri: Url,
    pub version: i32,
    revision: u64,
    state: String,
    label: Option<String>,
    summary: String,
    details: Vec<String>,
    checked: Option<String>,
    seconds: Option<f64>,
    blamed: Option<Blamed>,
    measuring: bool,
    margins: Vec<LimitMargin>,
    remedies: Vec<RemedyEntry>,
    can_try_harder: bool,
    constants: Vec<Constant>,
    prefers_envelope: bool,
}

/// The limit that a run breaks, or that could not be proved.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
struct Blamed {
    limit: String,
    range: Range,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
struct LimitMargin {
    limit: String,
    range: Range,
    text: String,
    spare: Option<f64>,
    change: Option<String>,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
struct RemedyEntry {
    title: String,
    edits: Vec<TextEdit>,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
struct Constant {
    name: String,
    value: f64,
    /// Of its definition.
    range: Range,
}

impl Notification for Status {
    type Params = Status;
    const METHOD: &'static str = "saw/status";
}

impl Status {
    /// For one version of the text, in which only a data file can change a constant.
    pub fn has_same_hints(&self, other: &Status) -> bool {
        self.margins == other.margins && self.constants == other.constants
    }

    pub fn new(to: ToLsp, revision: u64, assessment: Assessment) -> Self {
        let (snapshot, standing) = (to.snapshot, assessment.standing);
        let details = standing.details(snapshot).into_iter();
        let margins = limits::margins(snapshot, assessment).into_iter();
        let margins = margins.map(|margin| LimitMargin {
            limit: margin.site.label.clone(),
            range: to.range(margin.site.span),
            text: margin.text,
            spare: margin.spare,
            change: margin.change,
        });
        let remedies = remedies::offered(snapshot, assessment).into_iter();
        let remedies = remedies.map(|remedy| RemedyEntry {
            title: remedy.brief.to_owned(),
            edits: to.edits(&remedy.edits),
        });
        let constants = snapshot.outline().tunable().filter_map(|constant| {
            Some(Constant {
                name: constant.name.clone(),
                value: constant.value.filter(|value| value.is_finite())?,
                range: constant.definition.map(|span| to.range(span))?,
            })
        });
        Status {
            uri: snapshot.uri.clone(),
            version: snapshot.version,
            revision,
            state: standing.name().to_owned(),
            label: standing.label(snapshot),
            summary: standing.summary(snapshot),
            details: details
                .map(|detail| format!("{}: {}", detail.label, detail.text))
                .collect(),
            checked: standing
                .outcome()
                .map(|outcome| wording::checked_name(outcome.checked).into()),
            seconds: match standing {
                Standing::Verdict { seconds, .. } => Some(seconds),
                _ => None,
            },
            blamed: limits::blamed(snapshot, standing).map(|site| Blamed {
                limit: site.label.clone(),
                range: to.range(site.span),
            }),
            measuring: assessment.measuring,
            margins: margins.collect(),
            remedies: remedies.collect(),
            can_try_harder: standing.can_try_harder(),
            constants: constants.collect(),
            prefers_envelope: snapshot.model().is_some_and(plot::prefers_envelope),
        }
    }
}
