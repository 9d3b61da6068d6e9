//! Bounds and margins in words. A proved number is rounded outward, and a reached one inward.

use super::quantities::{digits_to_part, seconds, toward};
use super::table::{Align, table};
use super::{exact, rounded};
use crate::margin::{Margin, Side};

/// A hint gives one number if what is reached is within this share of what is proved.
const CLOSE: f64 = 0.05;

/// The name of a margin's quantity, and from when it is bounded unless that is the start.
pub fn margin_name(margin: &Margin) -> String {
    match margin.after {
        0 => margin.name.clone(),
        _ => format!("{} after {}", margin.name, seconds(margin.after_seconds)),
    }
}

/// How close runs come to a limit, as in "reaches 0.81 (19% to spare)".
pub fn margin_hint(side: &Side) -> String {
    let shown = |value, up| toward(value, digits_to_part(value, side.limit, side.unit), up);
    let reached = side.reached.map(|value| shown(value, !side.is_upper));
    let proved = side.proved.filter(|_| side.is_proved());
    let room = room(side);
    match (reached, proved.map(|value| shown(value, side.is_upper))) {
        (Some(reached), None) => format!("reaches {reached} ({room})"),
        (Some(reached), Some(proved)) if !is_close(side) => {
            format!("reaches {reached} to {proved} ({room})")
        }
        (Some(_), Some(proved)) => format!("reaches {proved} ({room})"),
        (None, Some(proved)) => format!("stays within {proved} ({room})"),
        (None, None) => room,
    }
}

fn is_close(side: &Side) -> bool {
    let both = side.proved.zip(side.reached);
    both.is_some_and(|(proved, reached)| (proved - reached).abs() <= CLOSE * side.unit)
}

/// "19% to spare", "3% over" or "not proved".
pub fn room(side: &Side) -> String {
    match side.spare {
        Some(share) if side.is_broken() || side.is_proved() => share_in_words(share),
        _ => "not proved".to_owned(),
    }
}

/// "19% to spare", or for a negative share "3% over".
pub fn share_in_words(share: f64) -> String {
    match share {
        ..=-100.0 => "far over".to_owned(),
        ..0.0 => format!("{} over", whole_percent(-share)),
        _ => format!("{} to spare", whole_percent(share)),
    }
}

/// Rounded down, so that it claims neither more room nor a worse run than there is.
fn whole_percent(share: f64) -> String {
    // The nudge keeps 0.29 from reading as 28%.
    match share * 100.0 + 1e-9 {
        _ if share == 0.0 => "0%".to_owned(),
        ..0.1 => "under 0.1%".to_owned(),
        percent @ ..10.0 => format!("{}%", (percent * 10.0).floor() / 10.0),
        percent => format!("{}%", exact(percent.floor())),
    }
}

/// What the room at a limit was before, as in "was 12%", if it now reads otherwise.
pub fn margin_change(before: &Side, now: &Side) -> Option<String> {
    let was = room(before);
    (was != room(now)).then(|| format!("was {}", was.trim_end_matches(" to spare")))
}

/// A quantity's bounds, as in "stays in [-0.83, 0.83]; runs reach [-0.81, 0.81]".
pub fn margin_summary(margin: &Margin) -> String {
    let mut summary = match margin.proved {
        Some(proved) => format!("stays in {}", range(proved, true)),
        None => "no bound is proved".to_owned(),
    };
    if let Some(reached) = margin.reached {
        summary += &format!("; runs reach {}", range(reached, false));
    }
    match margin.after {
        0 => summary,
        _ => format!("after {}: {summary}", seconds(margin.after_seconds)),
    }
}

/// With four digits, or more if the range is narrow for its size.
fn range([low, high]: [f64; 2], outward: bool) -> String {
    let digits = 1 + digits_to_part(low.abs().max(high.abs()), 0.0, high - low);
    let ends = [(low, !outward), (high, outward)];
    match ends.map(|(end, up)| toward(end, digits, up)) {
        _ if low == high => format!("[{0}, {0}]", exact(low)),
        [low, high] => format!("[{low}, {high}]"),
    }
}

/// The bounds as aligned columns under a header.
pub fn bounds_table(margins: &[Margin]) -> String {
    let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
    let rows = margins.iter().map(|margin| {
        let limit = match margin.limit.map(|end| Some(rounded(end?, 7))) {
            [Some(low), Some(high)] => Some(format!("[{low}, {high}]")),
            [Some(low), None] => Some(format!(">= {low}")),
            [None, high] => high.map(|high| format!("<= {high}")),
        };
        [
            margin_name(margin),
            or_dash(margin.proved.map(|proved| range(proved, true))),
            or_dash(margin.reached.map(|reached| range(reached, false))),
            or_dash(limit),
            or_dash(margin.tightest_side().map(room)),
        ]
    });
    let header = ["value", "proved", "reached", "limit", "margin"];
    table(header.map(|name| (name, Align::Left)), rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::margin::tests::sides;

    fn hints(proved: Option<[f64; 2]>, reached: [f64; 2]) -> [String; 2] {
        sides([Some(-1.0), Some(1.0)], proved, reached).map(|side| margin_hint(&side.unwrap()))
    }

    #[test]
    fn a_hint_never_claims_more_than_is_known() {
        assert_eq!(
            hints(Some([-0.8101, 0.81]), [-0.8, 0.5009]),
            [
                "reaches -0.811 (18% to spare)",
                "reaches 0.5 to 0.81 (19% to spare)"
            ]
        );
        assert_eq!(
            hints(Some([-1.5, 1.5]), [-0.9, 1.000_002_9]),
            [
                "reaches -0.9 (not proved)",
                "reaches 1.000002 (under 0.1% over)"
            ]
        );
        assert_eq!(hints(None, [0.0, 1.25])[1], "reaches 1.25 (25% over)");
        assert_eq!(
            hints(Some([0.0, 0.999_91]), [0.0, 0.99])[1],
            "reaches 0.99991 (under 0.1% to spare)"
        );
    }

    #[test]
    fn a_range_is_rounded_away_from_what_it_does_not_know() {
        assert_eq!(range([-0.123_41, 9.999_1], true), "[-0.1235, 10]");
        assert_eq!(range([-0.123_49, 9.999_9], false), "[-0.1234, 9.999]");
        let narrow = [1_000.000_123_41, 1_000.000_567_89];
        assert_eq!(range(narrow, false), "[1000.0001235, 1000.0005678]");
    }

    #[test]
    fn a_change_is_told_only_if_it_shows() {
        let side = |far: f64| sides([None, Some(1.0)], Some([0.0, far]), [0.0, far])[1].unwrap();
        let change = |before, now| margin_change(&side(before), &side(now));
        assert_eq!(change(0.88, 0.5).as_deref(), Some("was 12%"));
        assert_eq!(change(1.5, 0.5).as_deref(), Some("was 50% over"));
        assert_eq!(change(0.501, 0.502), None);
    }
}
