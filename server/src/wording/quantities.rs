//! Numbers, boxes and times as people read them.

use std::fmt::Display;

use saw_grammar::internal::ControlLoop;
use saw_verifier::Block;
use saw_verifier::internal::constant_value;

/// The shortest decimal that reads back as this very number.
pub fn exact(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e9).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// A number to four significant digits.
pub fn number(value: f64) -> String {
    rounded(value, 4)
}

/// A number to so many significant digits, without trailing zeros.
pub fn rounded(value: f64, digits: usize) -> String {
    let short = format!("{value:.*e}", digits.saturating_sub(1));
    let short = short.parse().ok().filter(|short: &f64| short.is_finite());
    exact(short.unwrap_or(value))
}

/// A number to so many significant digits, rounded up or else down. Doubles that print alike count
/// as equal, as they do for a model's own numbers.
pub fn toward(value: f64, digits: usize, up: bool) -> String {
    let read = |text: String| text.parse().unwrap_or(value);
    let nearest: f64 = read(rounded(value, digits));
    if digits > 15 || !value.is_normal() {
        return exact(value);
    } else if nearest == value || (nearest > value) == up {
        return exact(nearest);
    }
    let scientific = format!("{value:e}");
    let order = scientific.split('e').nth(1).and_then(|e| e.parse().ok());
    let step = read(format!("1e{}", order.unwrap_or(0) + 1 - digits as i32));
    rounded(nearest + if up { step } else { -step }, digits)
}

/// The significant digits that show a value to a hundredth of `unit`, and apart from `other`.
pub fn digits_to_part(value: f64, other: f64, unit: f64) -> usize {
    let finest = (unit / 100.0).min((value - other).abs());
    let orders = value.abs().log10().floor() - finest.log10().floor();
    match value == other {
        true => 12,
        false => (orders + 1.0).clamp(3.0, 17.0) as usize,
    }
}

/// A product of short decimals, without the noise that rounding left in it.
pub fn tidy(value: f64) -> f64 {
    rounded(value, 14).parse().unwrap_or(value)
}

/// A time in a model, as in "2.5 s".
pub fn seconds(time: f64) -> String {
    format!("{} s", rounded(time, 9))
}

/// A number with enough digits to show on which side of `limit` it lies.
pub fn beside(value: f64, limit: f64) -> String {
    let digits = (4..17).find(|&digits| rounded(value, digits) != rounded(limit, digits));
    match digits {
        Some(4) => number(value),
        Some(digits) => rounded(value, digits + 1),
        None => exact(value),
    }
}

/// A count with its noun, as in "1 period" and "2 periods".
pub fn count<N: Display + PartialEq + From<u8>>(amount: N, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if amount == N::from(1) => format!("{amount} {noun}"),
        Some(stem) => format!("{amount} {stem}ies"),
        None => format!("{amount} {noun}s"),
    }
}

/// A share as a percentage. It is rounded down, so that a part never reads as the whole.
pub fn percent(share: f64) -> String {
    // The nudge keeps 0.29 from reading as 28.9%.
    match (share * 1000.0 + 1e-9).floor().min(999.0) {
        0.0 => "under 0.1%".to_owned(),
        thousandths => format!("{}%", thousandths / 10.0),
    }
}

/// A length of wall-clock time.
pub fn duration(seconds: f64) -> String {
    if seconds < 0.00995 {
        format!("{:.1} ms", seconds * 1e3)
    } else if seconds < 0.9995 {
        format!("{:.0} ms", seconds * 1e3)
    } else {
        format!("{seconds:.1} s")
    }
}

/// A box, as it is written after `initial`.
pub fn block(model: &ControlLoop, block: &Block) -> String {
    let sides = model.states.iter().zip(block).map(|(state, &[low, high])| {
        if low == high {
            format!("{} = {}", state.name, exact(low))
        } else {
            format!("{} in [{}, {}]", state.name, exact(low), exact(high))
        }
    });
    sides.collect::<Vec<_>>().join(", ")
}

/// A state, as in "x = 1, v = 0". `show` is given each value, and the nearer end of its safe range.
pub fn point(model: &ControlLoop, values: &[f64], show: fn(f64, f64) -> String) -> String {
    let pairs = model.states.iter().zip(values).map(|(state, &value)| {
        let ends =
            |safe: saw_grammar::Range| [safe.low, safe.high].map(|end| constant_value(model, end));
        let [low, high] = state.safe.map_or([f64::MIN, f64::MAX], ends);
        let limit = if value - low < high - value {
            low
        } else {
            high
        };
        format!("{} = {}", state.name, show(value, limit))
    });
    listed(pairs.collect())
}

/// The first of many values. The JSON has them all.
pub fn listed(values: Vec<String>) -> String {
    const MOST: usize = 12;
    match values.len() {
        0..=MOST => values.join(", "),
        all => format!("{}, ... ({all} in all)", values[..MOST].join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_numbers_read_back() {
        for value in [0.1, -1.0 / 3.0, 5e-324, f64::MAX, 1.000_000_5, 1e9, 9.9e-5] {
            assert_eq!(exact(value).parse(), Ok(value));
        }
        assert_eq!(exact(-0.0), "0");
    }

    #[test]
    fn rounding_drops_noise() {
        assert_eq!(number(0.1 + 0.2), "0.3");
        assert_eq!(number(-123_456.0), "-123500");
        assert_eq!(number(1.234_56e-9), "1.235e-9");
        assert_eq!(number(f64::MAX), exact(f64::MAX));
    }

    #[test]
    fn a_value_never_reads_as_its_limit() {
        assert_eq!(beside(1.000_000_5, 1.0), "1.0000005");
        assert_eq!(beside(-4.751_234, -3.0), "-4.751");
    }

    #[test]
    fn a_state_shows_where_it_is_in_a_narrow_range() {
        let text = "state x\nx' = 0\nperiod 1\nmisses at most 0 in 1\n\
            safe x in [1000, 1000.01]\ninitial x = 1000";
        let model = crate::analysis::analyze(text).model.unwrap();
        assert_eq!(point(&model, &[1_000.012_31], beside), "x = 1000.0123");
        assert_eq!(point(&model, &[1_000.002], beside), "x = 1000.002");
    }

    #[test]
    fn a_part_never_reads_as_the_whole() {
        assert_eq!(percent(0.999_999_999_999_9), "99.9%");
        assert_eq!(percent(0.29), "29%");
        assert_eq!(percent(1e-7), "under 0.1%");
    }
}
