//! Seeded loops against the reference.

use crate::reference::{Kind, LinearLoop};
use crate::{DOOMED_EFFORT, EFFORT, is_proved};

/// The reference tries every pattern, and nine instants of each period. Seeds run through all mixes
/// of zero or hold, immediate or delayed, and kill or skip.
#[test]
fn brief_loops_agree_with_all_their_patterns() {
    for seed in 0..24 {
        let drawn = LinearLoop::draw(Kind::Brief, seed);
        let reach = drawn
            .reach(drawn.states + 1)
            .expect("a horizon ends the search");
        let grown = |share: f64| -> Vec<[f64; 2]> {
            let grow =
                |&[low, high]: &[f64; 2]| [low - share * (high - low), high + share * (high - low)];
            reach.iter().map(grow).collect()
        };
        let text = drawn.text(&grown(0.01));
        let explodes = reach.iter().any(|[low, high]| high - low > 1e4);
        assert!(
            explodes || is_proved(&text, EFFORT),
            "not proved, seed {seed}:\n{text}"
        );
        for (value, side) in (0..reach.len()).flat_map(|value| [(value, 0), (value, 1)]) {
            let mut ranges = grown(1.0);
            ranges[value][side] = grown(-1e-6)[value][side];
            let text = drawn.text(&ranges);
            assert!(
                !is_proved(&text, DOOMED_EFFORT),
                "wrongly safe, seed {seed}:\n{text}"
            );
        }
    }
}

#[test]
fn endless_loops_are_proved_near_their_reach_and_not_within_it() {
    let drawn = (0..)
        .map(|seed| LinearLoop::draw(Kind::Typical, seed))
        .filter(|drawn| drawn.states <= 5 && drawn.period >= 0.02);
    for (drawn, reach) in drawn
        .filter_map(|drawn| drawn.reach(drawn.states).map(|reach| (drawn, reach)))
        .take(8)
    {
        let [roomy, tight] = drawn.trials(&reach, 1.05, 0.999);
        assert!(is_proved(&roomy, EFFORT), "not proved:\n{roomy}");
        assert!(!is_proved(&tight, DOOMED_EFFORT), "wrongly safe:\n{tight}");
    }
}
