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
    let ending = if amount == N::from(1) { "" } else { "s" };
    format!("{amount} {noun}{ending}")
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
    pairs.collect::<Vec<_>>().join(", ")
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
