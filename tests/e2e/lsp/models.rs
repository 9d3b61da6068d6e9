//! Models for the tests and the latency benchmark.

use serde_json::{Value, json};

pub const CART: &str = "\
## Lost per second.
const friction = 1 / 10

## Where the cart is, and how fast it moves.
state x, v
input u

x' = v
v' = -friction * v + u
u = -0.375 * x - 1.15 * v

period 200 ms
misses at most 2 in 5

safe x in [-3, 3], v in [-3, 3]
initial x in [-1, 1], v in [-1, 1]
";

pub const CLASSIC_CART: &str = "\
2 1 50
x v u
v
-0.1 * v + u
-0.375 * x - 1.15 * v
0.2 0.01
2 5
-3 3
-3 3
-1 1
-1.0 1.0
";

/// The edit that makes `CART` unsafe: from x = 3, v = 1 the cart leaves at once.
pub const WIDEN: [&str; 2] = ["initial x in [-1, 1]", "initial x in [-1, 3]"];
pub const WIDEN_CLASSIC: [&str; 2] = ["-1 1\n", "-1 3\n"];

/// Every run circles the origin for ever, and the outermost just touches the safe set's edge, since
/// 0.6² + 0.8² = 1. There is no counterexample, and no enclosure is tight enough for a proof.
pub const UNDECIDABLE: &str = "\
state x, y
x' = y * (1 + x^2)
y' = -x * (1 + x^2)
period 0.1
misses at most 1 in 5
safe x in [-1, 1], y in [-1, 1]
initial x in [-0.6, 0.6], y in [-0.8, 0.8]
";

/// Settings under which the verification of `UNDECIDABLE` outlasts any test.
pub fn tireless() -> Value {
    json!({"effort": 1e6, "timeLimit": 0})
}
