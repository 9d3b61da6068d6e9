//! Sets of automaton states, each stored once and known by a number.
//!
//! Neighbouring cells mostly have the same set, and few distinct sets arise even from a large
//! automaton. So a cell needs four bytes, and most operations are a comparison or a look-up.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Halt};
use crate::misses::Automaton;
use crate::system::Event;

pub type Set = u32;
pub const NONE: Set = 0;
pub const ALL: Set = 1;

const UNKNOWN: Set = Set::MAX;
const RECENT_UNIONS: usize = 1 << 11;
const MAX_BYTES: usize = 100 << 20;

/// The sets that follow from one, once they are known.
#[derive(Clone, Copy)]
struct Related {
    complement: Set,
    before: [Set; 2],
    after: [Set; 2],
}

pub struct Sets {
    pub automaton: Automaton,
    /// Words per set.
    words: usize,
    bits: Vec<u64>,
    numbers: FxHashMap<Box<[u64]>, Set>,
    related: Vec<Related>,
    unions: Vec<[Set; 3]>,
    scratch: Vec<u64>,
    /// Work that is not charged yet.
    pub work: u64,
}

impl Sets {
    pub fn new(automaton: Automaton) -> Sets {
        let words = automaton.len().div_ceil(64);
        let mut sets = Sets {
            automaton,
            words,
            bits: Vec::new(),
            numbers: FxHashMap::default(),
            related: Vec::new(),
            unions: vec![[NONE; 3]; RECENT_UNIONS],
            scratch: vec![0; words],
            work: 0,
        };
        sets.collect(|_, _| None);
        sets.collect(|_, state| Some(state));
        sets
    }

    /// Charges the work so far. Running out of memory counts as running out of work.
    pub fn charge(&mut self, budget: Budget) -> Result<(), Halt> {
        budget.charge(std::mem::take(&mut self.work))?;
        if self.related.len() * (16 * self.words + 80) > MAX_BYTES {
            Err(Halt::Spent)
        } else {
            Ok(())
        }
    }

    /// Charges the work once there is enough to be worth a look at the clock.
    #[inline]
    pub fn charge_now_and_then(&mut self, budget: Budget) -> Result<(), Halt> {
        if self.work > 1_000_000 {
            self.charge(budget)
        } else {
            Ok(())
        }
    }

    fn intern(&mut self) -> Set {
        self.work += 30 + 2 * self.words as u64;
        if let Some(&set) = self.numbers.get(&self.scratch[..]) {
            return set;
        }
        let set = self.related.len() as Set;
        self.related.push(Related {
            complement: UNKNOWN,
            before: [UNKNOWN; 2],
            after: [UNKNOWN; 2],
        });
        self.bits.extend(&self.scratch);
        self.numbers.insert(self.scratch[..].into(), set);
        set
    }

    /// The set of all that `member` gives for some state.
    #[cold]
    fn collect(&mut self, member: impl Fn(&Sets, usize) -> Option<usize>) -> Set {
        self.scratch.fill(0);
        for state in 0..self.automaton.len() {
            if let Some(member) = member(self, state) {
                self.scratch[member / 64] |= 1 << (member % 64);
            }
        }
        self.work += 2 * self.automaton.len() as u64;
        self.intern()
    }

    /// Just the state in which runs start.
    pub fn start(&mut self) -> Set {
        self.collect(|_, _| Some(0))
    }

    #[inline]
    pub fn contains(&self, set: Set, state: usize) -> bool {
        self.bits[set as usize * self.words + state / 64] >> (state % 64) & 1 == 1
    }

    #[inline]
    pub fn union(&mut self, a: Set, b: Set) -> Set {
        if a == b || a.min(b) == NONE {
            a.max(b)
        } else {
            self.distinct_union(a.min(b), a.max(b))
        }
    }

    fn distinct_union(&mut self, a: Set, b: Set) -> Set {
        if a == ALL {
            return ALL;
        }
        self.work += 3;
        let place = (a as usize * 0x9e37 + b as usize) % RECENT_UNIONS;
        if self.unions[place][..2] != [a, b] {
            for word in 0..self.words {
                self.scratch[word] = self.bits[a as usize * self.words + word]
                    | self.bits[b as usize * self.words + word];
            }
            // Mostly one set holds the other.
            let is_all = |set: &Set| {
                self.scratch
                    .iter()
                    .zip(&self.bits[*set as usize * self.words..])
                    .all(|(a, b)| a == b)
            };
            self.work += self.words as u64;
            self.unions[place] = [
                a,
                b,
                [a, b]
                    .into_iter()
                    .find(is_all)
                    .unwrap_or_else(|| self.intern()),
            ];
        }
        self.unions[place][2]
    }

    pub fn complement(&mut self, set: Set) -> Set {
        if self.related[set as usize].complement == UNKNOWN {
            self.related[set as usize].complement =
                self.collect(|sets, state| (!sets.contains(set, state)).then_some(state));
        }
        self.related[set as usize].complement
    }

    #[inline]
    pub fn minus(&mut self, set: Set, other: Set) -> Set {
        if other == NONE {
            return set;
        }
        let outside = self.complement(set);
        let either = self.union(outside, other);
        self.complement(either)
    }

    /// The states from which an event is allowed and leads into a set.
    #[inline]
    pub fn before(&mut self, set: Set, event: Event) -> Set {
        if self.related[set as usize].before[event as usize] == UNKNOWN {
            let leads_in = |sets: &Sets, state| {
                sets.automaton
                    .next(state, event.missed())
                    .filter(|&next| sets.contains(set, next))
                    .map(|_| state)
            };
            self.related[set as usize].before[event as usize] = self.collect(leads_in);
        }
        self.related[set as usize].before[event as usize]
    }

    /// The states to which an event leads from a set.
    pub fn after(&mut self, set: Set, event: Event) -> Set {
        if self.related[set as usize].after[event as usize] == UNKNOWN {
            let next = |sets: &Sets, state| {
                sets.automaton
                    .next(state, event.missed())
                    .filter(|_| sets.contains(set, state))
            };
            self.related[set as usize].after[event as usize] = self.collect(next);
        }
        self.related[set as usize].after[event as usize]
    }
}
