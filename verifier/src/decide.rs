//! The default method: provers and the search for a counterexample take turns until one succeeds.

use saw_grammar::Model;

use crate::budget::{Budget, Halt};
use crate::confirm::confirm;
use crate::grid::{Cache, GridProver};
use crate::prover::{Problem, Prover, Setback, Standing};
use crate::runs::{Hint, Search};
use crate::starts::inner;
use crate::zonotopes::ZonotopeProver;
use crate::{
    Cause, Counterexample, Options, Outcome, Refusal, Verdict, constant_value, proved_box,
};

/// With more axes than this a grid is a last resort, and the model's own is only a hint.
const GRID_AXES: usize = 3;
/// With more axes than this a grid is hopeless.
const MAX_GRID_AXES: usize = 5;
/// The search's first turn. Each later one is twice as long as the one before.
const FIRST_SEARCH: u64 = 300_000;
/// The search gets one part in this many of the work.
const SEARCH_SHARE: u64 = 3;
/// Once the verdict is known, one part in this many of the allowed work may go to a proved box.
const BOX_SHARE: u64 = 40;

/// A prover's place in the queue.
struct Turns<'a> {
    prover: &'a mut dyn Prover,
    spent: u64,
    /// The expected work of its next step, unless it has given up.
    next: Option<u64>,
    /// How much its work counts against it.
    handicap: u64,
}

struct Hunter<'a> {
    model: &'a Model,
    problem: Problem<'a>,
    search: Option<Search>,
    hints: Vec<Hint>,
    spent: u64,
}

impl Hunter<'_> {
    fn next(&self) -> u64 {
        self.spent.max(FIRST_SEARCH)
    }

    fn turn(&mut self, budget: Budget) -> Result<Option<Counterexample>, Halt> {
        let (before, work) = (budget.spent(), self.next().min(budget.left()));
        let period = constant_value(self.model, self.model.period);
        let mut found = None;
        let search = self.search.get_or_insert_with(|| Search::new(self.model));
        search.run(
            work,
            &std::mem::take(&mut self.hints),
            &|| budget.is_stopped(),
            &mut |candidate| {
                found = confirm(self.problem, candidate, period, budget);
                found.is_some()
            },
        );
        // A search that was cut short may have returned a run that a whole one would not.
        let halt = budget.charge(if found.is_some() { 0 } else { work + 1 });
        self.spent += budget.spent() - before;
        if found.is_some() && !budget.is_stopped() {
            Ok(found)
        } else {
            halt.map(|()| None)
        }
    }
}

/// Runs the turns. The next always goes to whoever will have spent least after it.
fn contest(
    turns: &mut [Turns],
    hunter: &mut Hunter,
    budget: Budget,
    limit: Budget,
    eager: bool,
) -> Verdict {
    let (first, total) = (budget.spent(), budget.left());
    let overhang = hunter.problem.starts.overhang;
    let mut setback: Setback = overhang.map_or(Cause::Unsettled, Cause::MayCross).into();
    let mut starved = false;
    let mut eager = eager && overhang.is_none();
    loop {
        let waiting = turns.iter_mut().filter(|_| overhang.is_none());
        let ready = waiting
            .filter_map(|turn| Some((turn.handicap.saturating_mul(turn.spent + turn.next?), turn)))
            .min_by_key(|(cost, _)| *cost);
        let search_cost = (SEARCH_SHARE - 1) * (hunter.spent + hunter.next());
        let fraction = (budget.spent() - first) as f64 / total.max(1) as f64;
        let halt = match ready {
            Some((cost, turn)) if eager || (hunter.spent > 0 && cost <= search_cost) => {
                budget.meter.report(turn.prover.stage(), fraction);
                let before = budget.spent();
                // No one step may take all that is left, unless it is the grid that was asked for.
                let step = turn.prover.step(if std::mem::take(&mut eager) {
                    limit
                } else {
                    budget.at_most(budget.left() / 4 * 3)
                });
                turn.spent += budget.spent() - before;
                if let Some(latest) = turn.prover.setback() {
                    hunter.hints.truncate(8);
                    hunter.hints.extend(latest.hint.clone());
                    if latest.cause != Cause::Unsettled || setback.near.is_none() {
                        setback = latest.clone();
                    }
                }
                turn.next = None;
                match step {
                    Ok(Standing::Proved(proof)) => return Verdict::Safe(proof),
                    Ok(Standing::Open(work)) => turn.next = Some(work),
                    Ok(Standing::Stuck) => {}
                    Err(Halt::Spent) => starved = true,
                    Err(halt) => return Verdict::halted(halt),
                }
                budget.charge(0).err()
            }
            // With no prover left, the search goes on only for its share of the work.
            None if hunter.spent >= total / (2 * SEARCH_SHARE) => {
                return Verdict::unknown(setback, starved);
            }
            _ => {
                budget
                    .meter
                    .report("searching for a counterexample", fraction);
                match hunter.turn(budget) {
                    Ok(Some(counterexample)) => return Verdict::Unsafe(counterexample),
                    other => other.err(),
                }
            }
        };
        match halt {
            Some(Halt::Spent) => return Verdict::unknown(setback, true),
            Some(halt) => return Verdict::halted(halt),
            None => {}
        }
    }
}

/// `limit` bounds the model's own grid when nothing else may be used. `explain` asks for the proved
/// share and box of an initial set that is not safe.
pub fn decide(
    model: &Model,
    problem: Problem,
    options: &Options,
    cache: &mut Cache,
    (budget, limit): (Budget, Budget),
    explain: bool,
) -> Result<Outcome, Refusal> {
    let (system, starts, total) = (problem.system, problem.starts, budget.left());
    let small = system.axes() <= GRID_AXES;
    let mut grid = match (options.refine, model.grid.as_deref()) {
        (false, None) => return Err(Refusal::NoGrid),
        (true, _) if system.axes() > MAX_GRID_AXES => None,
        (refine, hint) => {
            GridProver::new(problem, hint.filter(|_| small || !refine), refine, cache)?
        }
    };
    let mut zonotopes = options.refine.then(|| ZonotopeProver::new(problem));
    let eager = grid.is_some() && (small || !options.refine);
    let mut turns = Vec::new();
    turns.extend(grid.as_mut().map(|prover| Turns {
        prover,
        spent: 0,
        next: Some(if eager { 0 } else { 20_000_000 }),
        handicap: if eager { 1 } else { 4 },
    }));
    turns.extend(zonotopes.as_mut().map(|prover| Turns {
        prover,
        spent: 0,
        next: Some(1_000_000),
        handicap: if system.axes() == 1 { 4 } else { 1 },
    }));
    let mut hunter = Hunter {
        model,
        problem,
        search: None,
        hints: Vec::new(),
        spent: if options.counterexamples {
            0
        } else {
            u64::MAX / 16
        },
    };
    let limit = if options.refine {
        budget.at_most(total / 4 * 3)
    } else {
        limit
    };
    let mut outcome = Outcome::bare(
        contest(&mut turns, &mut hunter, budget, limit, eager),
        system.check,
    );

    if explain && !budget.is_stopped() && !matches!(outcome.verdict, Verdict::Safe(_)) {
        let extra = budget.meter.allow_work(total / BOX_SHARE);
        if let Some(turn) = turns.first_mut().filter(|turn| eager && turn.spent == 0) {
            // The contest left the grid out, as it could not have given a verdict.
            let _ = turn
                .prover
                .step(if options.refine { budget } else { limit });
        }
        let mut proves = |block: &[_]| {
            turns
                .iter_mut()
                .any(|turn| turn.prover.proves(block, extra))
        };
        outcome.proved_box =
            proved_box::find(problem, &mut proves).filter(|_| !budget.is_stopped());
        let boxed = outcome.proved_box.iter().map(|block| {
            starts.share(
                &block
                    .iter()
                    .map(|&[lo, hi]| crate::numerics::Interval::new(lo, hi))
                    .collect::<Vec<_>>(),
            )
        });
        outcome.proved_share = turns
            .iter()
            .map(|turn| turn.prover.share())
            .chain(boxed)
            .fold(0.0, f64::max);
    }
    if options.region {
        let mut region: Vec<_> = turns.iter().flat_map(|turn| turn.prover.region()).collect();
        match &outcome.verdict {
            Verdict::Safe(crate::Proof::Grid) => {}
            Verdict::Safe(_) => region.extend(inner(&starts.initial)),
            _ => region.extend(outcome.proved_box.as_deref().and_then(proved_box::inward)),
        }
        outcome.region = Some(region);
    }
    outcome.cells = grid.and_then(|grid| grid.cells());
    Ok(outcome)
}
