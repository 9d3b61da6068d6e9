//! The period, the miss constraints, and what a miss does.

use super::*;

#[test]
fn period_and_its_units() {
    // A period T takes x to (1 - 10 T) x: -0.5 x for 0.15 s, and -1.5 x for 0.25 s.
    let model = INTEGRATOR.replace("period 1", "period ?; u = -10 * x; misses at most 0 in 1");
    assert_pair(&model, "0.15", "0.25");
    assert_pair(&model, "150 ms", "150 s");
    assert_pair(&model, "150000 us", "150000 ms");
}

#[test]
fn misses_in_a_window() {
    // With a gain of 1 a meet resets x, so x peaks at the longest burst.
    assert_pair(
        &counter(1.0, 2.5),
        "misses at most 2 in 5",
        "misses at most 3 in 5",
    );
    // With 0.5, a miss in every K periods peaks at 1 / (1 - 0.5^(K - 1)): 1.14 or 2.
    assert_pair(
        &counter(0.5, 1.5),
        "misses at most 1 in 4",
        "misses at most 1 in 2",
    );
}

#[test]
fn misses_in_a_row() {
    assert_pair(
        &counter(1.0, 2.5),
        "misses at most 2 in a row",
        "misses at most 3 in a row",
    );
}

#[test]
fn meets_in_a_window() {
    // The longest burst is 5 - 3 or 5 - 2.
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 3 in 5",
        "meets at least 2 in 5",
    );
}

#[test]
fn meets_in_a_row() {
    // A burst and a meet on either side hold no two adjacent meets, so together they are shorter
    // than the window K: the longest burst is K - 3.
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 2 in a row in 5",
        "meets at least 2 in a row in 6",
    );
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 2 in a row in 5",
        "meets at least 2 in 5",
    );
}

#[test]
fn constraints_hold_together() {
    // The first alone allows 3. The second alone allows 1 + 1/2 + 1/4 + … = 2. Together they allow
    // three such terms for every 7 meets: 1.75 / (1 - 0.5^7) = 1.76.
    let (window, burst) = ("misses at most 3 in 10", "misses at most 1 in a row");
    let both = format!("{window}; {burst}");
    assert_pair(&counter(0.5, 1.9), &both, window);
    assert_pair(&counter(0.5, 1.9), &both, burst);
}

#[test]
fn count_in_a_long_window() {
    // Hundreds of halvings leave nothing of a burst, so x peaks at the count.
    assert_pair(
        &counter(0.5, 2.5),
        "misses at most 2 in 300",
        "misses at most 3 in 300",
    );
    assert_pair(
        &counter(0.5, 4.5),
        "misses at most 4 in 1000",
        "misses at most 5 in 1000",
    );
}

#[test]
fn length_of_a_long_window() {
    // A burst of m in every K periods peaks at m / (1 - (1 - gain)^(K - m)).
    // That is 2.11 for K = 300, and 3.19 for K = 100.
    assert_pair(
        &counter(0.01, 2.6),
        "misses at most 2 in 300",
        "misses at most 2 in 100",
    );
    // That is 4.21 for K = 1000, and 6.79 for K = 300.
    assert_pair(
        &counter(0.003, 5.3),
        "misses at most 4 in 1000",
        "misses at most 4 in 300",
    );
}

#[test]
fn holding_the_input() {
    // With zero, every other miss takes x towards 2. With hold, a meet halves x and a miss takes
    // away the other half; only a miss in the very first period adds 1.
    assert_pair(
        &(counter(0.5, 1.5) + "; misses at most 1 in 2"),
        "on miss hold",
        "on miss zero",
    );
    // From 1, a meet takes x to 0. It rests there with zero, and goes on to -1 and -2 with hold.
    assert_pair(
        &format!("{INTEGRATOR}; u = -x; misses at most 2 in 5; on miss ?"),
        "zero",
        "hold",
    );
}

#[test]
fn the_held_input_starts_at_zero() {
    // Without a miss x stays at 0. A miss in the first period has nothing to hold, and adds 1.
    assert_pair(
        &(counter(0.5, 0.5) + "; on miss hold"),
        "misses at most 0 in 9",
        "misses at most 1 in 9",
    );
}

#[test]
fn delayed_actuation() {
    // At once, x goes 1, -0.5, 0.25. Delayed, it goes 1, 1, -0.5, -2.
    let model = format!("{INTEGRATOR}; misses at most 0 in 1");
    assert_pair(
        &format!("{model}; u = -1.5 * x; actuation ?"),
        "immediate",
        "delayed",
    );
    // Delayed with a gain of 0.25, x is (k + 1) / 2^k after k periods.
    assert_pair(
        &format!("{model}; actuation delayed; u = ? * x"),
        "-0.25",
        "-1.5",
    );
    // At once, x stays at 0. Delayed, the first period has no input, and adds 1.
    assert_pair(
        &(counter(0.25, 0.5) + "; misses at most 0 in 1"),
        "actuation immediate",
        "actuation delayed",
    );
}

#[test]
fn delayed_actuation_with_hold() {
    // With zero, every third period adds 1 and the others take away a tenth each, so x climbs to
    // about 5. With hold, only the first two periods can go without input, so x peaks at 2.
    let model = counter(0.1, 2.5) + "; misses at most 1 in 3; actuation delayed";
    assert_pair(&model, "on miss hold", "on miss zero");
}

#[test]
fn rate_and_its_units() {
    // A period T takes x to (1 - 10 T) x: -0.43 x at 7 Hz, and -1.5 x at 4 Hz.
    let model = INTEGRATOR.replace("period 1", "rate ?; u = -10 * x; misses at most 0 in 1");
    assert_pair(&model, "7 Hz", "4 Hz");
    assert_pair(&model, "0.007 kHz", "0.007 Hz");
}

#[test]
fn the_period_as_a_constant() {
    // A period of 1 takes x to -0.5 x, or to -2 x.
    let model = format!("{INTEGRATOR}; misses at most 0 in 1; u = -1.5 * x / ?");
    assert_pair(&model, "period", "0.5");
}

#[test]
fn late_jobs() {
    // t - u is the age of the sample that acts. A killed job leaves the last one for a second
    // period. A late one delivers a sample a period old, and the next miss holds it for a third.
    let model = "state t; input u; t' = 1; u = t; period 1; misses at most 1 in 2; on miss hold
                 on overrun ?; horizon 12; safe t - u <= 2.5; initial t = 0";
    assert_pair(model, "kill", "skip");
}
