//! Exact decimals.

/// The shortest decimal that reads back as `value`, with an exponent if that is far from zero.
pub(crate) fn display(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-5..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
