//! For each construct of the language, a safe model and an unsafe one that differ only in it.
//! Each answer comes from the calculation beside it.

mod controllers;
mod expressions;
mod matrices;
mod published;
mod safe_set;
mod timing;
mod uncertainty;

use crate::support::check_text;

/// `model` is safe with `safe` in the place of its `?`, and unsafe with `not_safe` there.
/// A `;` stands for a line end.
#[track_caller]
fn assert_pair(model: &str, safe: &str, not_safe: &str) {
    for (construct, verdict) in [(safe, "safe"), (not_safe, "unsafe")] {
        let text = model.replace('?', construct).replace(';', "\n");
        let result = check_text(&text, &[]);
        assert_eq!(result["verdict"], verdict, "\n{text}\n{result}");
    }
}

const NO_MISSES: &str = "period 1; misses at most 0 in 1";

/// `x` moves from 0 towards the value of `target`, and must stay within 1.
fn follower(target: &str) -> String {
    format!("state x; x' = {target} - x; {NO_MISSES}; safe x in [-1, 1]; initial x = 0")
}

/// `x` moves from 0 towards a function of `y`, which rests somewhere from 0.9 to 1.
fn function_of_y(bound: f64) -> String {
    format!(
        "state x, y; x' = ? - x; y' = 0; {NO_MISSES}
         safe x in [-1, {bound}], y in [0.8, 1.1]; initial x = 0, y in [0.9, 1]"
    )
}

/// From 0, a miss adds 1 to `x`, and a meet takes away the share `gain` of it.
fn counter(gain: f64, bound: f64) -> String {
    format!(
        "state x; input u; x' = 1 + u; u = -1 - {gain} * x; period 1; safe x in [-0.5, {bound}]; initial x = 0; ?"
    )
}

/// A period moves `x` by its input, from up to 1 away. It must stay within 1.5.
const INTEGRATOR: &str =
    "state x; input u; x' = u; period 1; safe x in [-1.5, 1.5]; initial x in [-1, 1]";
