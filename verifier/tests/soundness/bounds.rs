//! A proved bound is held to the same standard as a `safe`, and a reached one as a counterexample.

use saw_grammar::internal::{Binary, ControlLoop, SafeCondition, Term, Variable};
use saw_verifier::internal::{Coverage, Portfolio, Provers, Quantity, QuantityBounds};
use saw_verifier::{Bound, Monitor, Options};

use crate::loops::{Family, draw};
use crate::oracle::{Adversary, Oracle, lone_provers, parse};

/// The same loop, in which the only conditions are `-q <= 0` and `q <= 0` for each quantity `q`,
/// each shifted by the end that is given for it.
fn probed(
    model: &ControlLoop,
    entries: &[QuantityBounds],
    ends: impl Fn(&QuantityBounds) -> [f64; 2],
) -> ControlLoop {
    let mut model = model.clone();
    model.conditions.clear();
    model.states.iter_mut().for_each(|state| state.safe = None);
    for entry in entries {
        let terms = &mut model.terms;
        let value = match entry.quantity {
            Quantity::State(at) => terms.push(Term::Variable(Variable::State(at))),
            Quantity::Memory(at) => terms.push(Term::Variable(Variable::Memory(at))),
            Quantity::Input(at) => terms.push(Term::Variable(Variable::Input(at))),
            Quantity::Side(side) => side,
            Quantity::Excess(lesser, greater) => {
                terms.push(Term::Binary(Binary::Sub, lesser, greater))
            }
        };
        let [low, high] = ends(entry).map(|end| {
            terms.push(Term::Number(
                num_rational::BigRational::from_float(end).unwrap(),
            ))
        });
        let conditions = [(low, value), (value, high)].map(|(lesser, greater)| SafeCondition {
            lesser,
            greater,
            after: entry.after,
        });
        model.conditions.extend(conditions);
    }
    model
}

/// Returns how many quantities were proved bounded.
fn check(family: Family, seed: u64, provers: Provers) -> usize {
    let drawn = draw(family, seed);
    let text = drawn.within(&vec![3.0; drawn.bounds()]);
    let (model, mut options) = (parse(&text), Options::default());
    options.effort = 0.01;
    let entries = Portfolio::with_provers(provers).bounds(
        &model,
        Coverage::Everything,
        &options,
        Monitor::default(),
    );
    let (proved, reached): (Vec<_>, Vec<_>) = entries
        .unwrap()
        .into_iter()
        .partition(|entry| entry.proved.is_some());
    let size = |[low, high]: [f64; 2]| 1e-6 * (high - low) + 1e-9 * high.abs().max(low.abs());

    if !proved.is_empty() {
        let limited = probed(&model, &proved, |entry| entry.proved.unwrap());
        let starts = [Oracle::new(&model, 1).initial_set()];
        let excesses =
            Adversary::new(&limited, 2 * drawn.steps, &starts, drawn.periods).attack(150, 0.0);
        for (entry, excesses) in proved.iter().zip(excesses.chunks(2)) {
            assert!(
                excesses[0].max(excesses[1]) <= size(entry.proved.unwrap()),
                "{entry:?} is passed by {excesses:?}\n{text}"
            );
        }
    }
    for entry in proved.iter().chain(&reached) {
        let Some(ends) = entry.reached else { continue };
        assert!(
            entry
                .proved
                .is_none_or(|[low, high]| low <= ends[0] && ends[1] <= high),
            "{entry:?}\n{text}"
        );
        let limited = probed(&model, std::slice::from_ref(entry), |_| ends);
        let mut oracle = Oracle::new(&limited, 32 * drawn.steps);
        for (side, run) in entry.witnesses.iter().flatten().enumerate() {
            assert_eq!(
                oracle.reach(&run.scenario, &run.controller, run.at),
                Ok(()),
                "{run:?}\n{text}"
            );
            let excess = oracle.excess(Bound::Condition(side));
            assert!(
                excess >= -size(ends),
                "{entry:?} falls short by {excess}\n{text}"
            );
        }
    }
    proved.len()
}

#[test]
fn no_run_passes_a_proved_bound_and_each_witness_reaches_its_own() {
    for provers in lone_provers() {
        let cases = (0..6).flat_map(|seed| [(Family::Small, seed), (Family::Real, seed)]);
        let proved: usize = cases
            .map(|(family, seed)| check(family, seed, provers))
            .sum();
        assert!(proved >= 3, "{provers:?} proves only {proved}");
    }
}
