use saw_grammar::MissConstraint::{self, AtMost, AtMostInARow, MeetsInARow};

use super::*;

/// The definition itself, on the pattern with meets before and after it.
fn by_definition(constraint: MissConstraint, pattern: &[bool]) -> bool {
    let padded = [&[false; 13][..], pattern, &[false; 13]].concat();
    let windows = |length: u32| padded.windows(length as usize);
    match constraint {
        AtMost { misses, window } => {
            windows(window).all(|w| w.iter().filter(|&&missed| missed).count() <= misses as usize)
        }
        AtMostInARow { misses } => windows(misses + 1).all(|w| w.contains(&false)),
        MeetsInARow { meets, window } => windows(window).all(|w| {
            w.split(|&missed| missed)
                .any(|run| run.len() >= meets as usize)
        }),
    }
}

fn all_forms() -> Vec<MissConstraint> {
    let mut forms = Vec::new();
    for window in 1..=12 {
        forms.push(AtMostInARow { misses: window - 1 });
        forms.extend((0..=window).map(|misses| AtMost { misses, window }));
        forms.extend((0..=window).map(|meets| MeetsInARow { meets, window }));
    }
    forms
}

fn accepts(automaton: &Automaton, pattern: &[bool]) -> bool {
    let mut periods = pattern.iter();
    let end = periods.try_fold(0, |state, &missed| automaton.next(state, missed));
    end.is_some()
}

fn missed_periods(pattern: &[bool]) -> Vec<usize> {
    (0..pattern.len()).filter(|&at| pattern[at]).collect()
}

/// Compares every extension of an allowed `pattern`, up to `length`, with the definition.
fn compare(
    constraints: &[MissConstraint],
    automaton: &Automaton,
    pattern: &mut Vec<bool>,
    length: usize,
) {
    for missed in [false, true] {
        pattern.push(missed);
        let allowed = constraints.iter().all(|&c| by_definition(c, pattern));
        let answers = (
            accepts(automaton, pattern),
            allows(constraints, &missed_periods(pattern)),
        );
        assert_eq!(answers, (allowed, allowed), "{constraints:?} {pattern:?}");
        if allowed && pattern.len() < length {
            compare(constraints, automaton, pattern, length);
        }
        pattern.pop();
    }
}

fn random_allowed(constraints: &[MissConstraint], periods: usize, seed: u64) -> Vec<bool> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let eagerness = [1.0, 0.9, 0.5, 0.1, 0.01][seed as usize % 5];
    let mut pattern = Pattern::new(constraints);
    let periods = 0..periods;
    periods
        .map(|at| rng.f64() < eagerness && pattern.try_miss(at))
        .collect()
}

#[test]
fn every_form_agrees_with_brute_force() {
    for constraint in all_forms() {
        let automaton = Automaton::new(&[constraint], 1000);
        assert!(automaton.is_exact());
        compare(&[constraint], &automaton, &mut Vec::new(), 14);
    }
}

#[test]
fn conjunctions_agree_with_brute_force() {
    let forms = all_forms();
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..600 {
        let pick = |_| forms[rng.usize(..forms.len())];
        let constraints: Vec<_> = (0..2 + round % 2).map(pick).collect();
        let automaton = Automaton::new(&constraints, 50_000);
        assert!(automaton.is_exact());
        compare(&constraints, &automaton, &mut Vec::new(), 13);
        let mut long = random_allowed(&constraints, 40, round);
        compare(&constraints, &automaton, &mut long, 44);
    }
}

#[test]
fn sizes_are_minimal() {
    let size = |constraints: &[MissConstraint]| Automaton::new(constraints, 50_000).len();
    for (misses, window, states) in [
        (0, 9, 1),
        (9, 9, 1),
        (2, 10, 45),
        (9, 12, 220),
        (2, 300, 44_850),
    ] {
        assert_eq!(size(&[AtMost { misses, window }]), states);
    }
    assert_eq!(size(&[AtMostInARow { misses: 3 }]), 4);
    let (misses, window) = (4, 12);
    let spread = [AtMost { misses, window }, AtMostInARow { misses: 1 }];
    assert!(Automaton::new(&spread, 256).is_exact());
}

#[test]
fn compressed_automata_accept_every_allowed_pattern() {
    let forms = all_forms();
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let window = rng.u32(10..400);
        let (misses, meets) = (rng.u32(1..window.min(40)), rng.u32(1..window / 2));
        let long = [AtMost { misses, window }, MeetsInARow { meets, window }];
        let mut constraints = vec![long[rng.usize(..2)]];
        constraints.extend((0..rng.u32(..3)).map(|_| forms[rng.usize(..forms.len())]));
        let max_states = [1, 7, 60, 256, 2000][rng.usize(..5)];
        let automaton = Automaton::new(&constraints, max_states);
        assert!(automaton.len() <= max_states);
        assert!((0..automaton.len()).all(|state| automaton.next(state, false).is_some()));
        for seed in 0..10 {
            let pattern = random_allowed(&constraints, 2000, seed);
            assert!(
                accepts(&automaton, &pattern),
                "{constraints:?} {max_states}"
            );
        }
    }
}

/// The first period that a cut window refuses.
fn first_refused(constraints: &[MissConstraint], states: usize, pattern: &[bool]) -> Option<usize> {
    let (window, others) = BlockWindow::of_longest(constraints, states)?;
    let (mut counts, mut state) = (BlockCounts::default(), 0);
    (0..pattern.len()).find(|&at| {
        let next = window.next(counts, pattern[at]);
        let next = next.zip(others.next(state, pattern[at]));
        next.map(|next| (counts, state) = next).is_none()
    })
}

#[test]
fn cut_windows_accept_every_allowed_pattern() {
    let forms = all_forms();
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let longest = [12, 400][rng.usize(..2)];
        let window = rng.u32(2..longest);
        let misses = rng.u32(1..window.min(7));
        let mut constraints = vec![AtMost { misses, window }];
        constraints.extend((0..rng.u32(..3)).map(|_| forms[rng.usize(..forms.len())]));
        let states = [8, 24, 51, 2000][rng.usize(..4)];
        for seed in 0..10 {
            let pattern = random_allowed(&constraints, 2000, seed);
            let refused = first_refused(&constraints, states, &pattern);
            assert_eq!(refused, None, "{constraints:?} {states}");
        }
    }
}

/// Ten states are two blocks of 40 periods. A burst in the first is remembered through the second.
#[test]
fn a_cut_window_keeps_bursts_apart() {
    let (misses, window) = (3, 80);
    let refused = |fourth: usize| {
        let pattern: Vec<bool> = (0..200)
            .map(|at| (37..40).contains(&at) || at == fourth)
            .collect();
        first_refused(&[AtMost { misses, window }], 10, &pattern)
    };
    assert_eq!([40, 79, 80].map(refused), [Some(40), Some(79), None]);
}

#[test]
fn compression_keeps_the_burst_the_rate_and_short_constraints() {
    let eager_misses = |constraints: &[MissConstraint]| {
        let automaton = Automaton::new(constraints, 5000);
        assert!(!automaton.is_exact());
        let mut state = 0;
        let misses = (0..100_000).filter(|_| {
            let missed = automaton.next(state, true).is_some();
            state = automaton.next(state, missed).unwrap();
            missed
        });
        misses.collect::<Vec<usize>>()
    };
    let (misses, window) = (4, 1000);
    let alone = eager_misses(&[AtMost { misses, window }]);
    assert_eq!(alone[..5], [0, 1, 2, 3, 253]);
    assert_eq!(alone.len(), 403);
    let spread = eager_misses(&[AtMost { misses, window }, AtMostInARow { misses: 1 }]);
    assert_eq!(spread[..4], [0, 2, 4, 6]);
    assert_eq!(spread.len(), 403);
}

#[test]
fn the_largest_windows_do_not_overflow() {
    let window = u32::MAX;
    for few in [1, 2, 40, window / 2, window - 1] {
        let (misses, meets) = (few, few);
        for constraint in [
            AtMost { misses, window },
            MeetsInARow { meets, window },
            AtMostInARow { misses },
        ] {
            let automaton = Automaton::new(&[constraint], 256);
            assert!(accepts(&automaton, &greedy_pattern(&[constraint], 500)));
        }
    }
}

#[test]
fn the_most_constraints_still_allow_their_greedy_pattern() {
    let constraints: Vec<_> = (1..=64)
        .map(|misses| AtMost {
            misses,
            window: 3 * (misses - 1) * (misses - 1) + 2,
        })
        .collect();
    let automaton = Automaton::new(&constraints, 3000);
    assert!(accepts(&automaton, &greedy_pattern(&constraints, 2000)));
    assert!(!accepts(&automaton, &[true, true]));
}

#[test]
fn implication_agrees_with_brute_force() {
    let pairs = || (1..=7).flat_map(|window| (0..=window).map(move |misses| (misses, window)));
    let keeps = |(misses, window), bits: u32| {
        let pattern: Vec<bool> = (0..7).map(|at| bits >> at & 1 == 1).collect();
        by_definition(AtMost { misses, window }, &pattern)
    };
    let at_most = |(misses, window)| AtMost { misses, window };
    for stronger in pairs() {
        for weaker in pairs() {
            let expected = (0..128).all(|bits| !keeps(stronger, bits) || keeps(weaker, bits));
            assert_eq!(
                implies(at_most(stronger), &[at_most(weaker)]),
                expected,
                "{stronger:?} {weaker:?}"
            );
        }
    }
}

#[test]
fn misses_out_of_order_are_not_allowed() {
    let free = [AtMostInARow { misses: 9 }];
    assert!(!allows(&free, &[3, 1]) && !allows(&free, &[2, 2]));
}
