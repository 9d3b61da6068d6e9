//! Builds the model. Its arena is filled by a walk from the model's fields in a fixed order, so it
//! holds only what is used, and does not depend on the order or the spelling of the statements.

use super::Checker;
use super::pool::{Id, Operation, Pool};
use super::scope::{Element, Given, Scope};
use crate::internal::{
    ControlLoop, Evolution, LoopInput, LoopState, Memory, NameKind, SafeCondition, StatementForm,
    Term, Terms, Test, Variable,
};
use crate::{ExprId, Range, Span, Uncertain};

pub(super) struct Exported {
    pub model: ControlLoop,
    /// For each entry of the pool, its place in the model if it has one.
    pub places: Vec<Option<ExprId>>,
    /// For each node of the model, where it is written.
    pub spans: Vec<Span>,
}

struct Exporter<'a> {
    pool: &'a Pool,
    scope: &'a Scope<'a>,
    terms: Terms,
    places: Vec<Option<ExprId>>,
    spans: Vec<Span>,
    disturbances: Vec<Uncertain>,
    /// The number in the last name given to an `[a, b]`.
    last_range: usize,
}

fn value<T>(given: Option<Given<T>>) -> Option<T> {
    given?.value
}

impl Checker<'_> {
    /// Something can be absent here only after an error.
    pub(super) fn export(&mut self) -> Option<Exported> {
        let mut out = Exporter {
            pool: &self.pool,
            scope: &self.scope,
            terms: Terms::default(),
            places: vec![None; self.pool.entries.len()],
            spans: Vec::new(),
            disturbances: Vec::new(),
            last_range: 0,
        };
        out.disturbances = out.each(NameKind::Disturbance, Exporter::uncertain)?;
        let parameters = out.each(NameKind::Parameter, Exporter::uncertain)?;
        let states = out.each(NameKind::State, Exporter::state)?;
        let inputs = out.each(NameKind::Input, Exporter::input)?;
        let memories = out.each(NameKind::Memory, Exporter::memory)?;
        let conditions = self.conditions.iter().map(|condition| {
            Some(SafeCondition {
                lesser: out.expr(condition.lesser)?,
                greater: out.expr(condition.greater)?,
                after: condition.after,
            })
        });
        let conditions = conditions.collect::<Option<_>>()?;
        let settings = std::mem::take(&mut self.settings);
        let period = out.expr(value(settings.period)?)?;
        let step = value(settings.step).and_then(|step| out.expr(step));
        let constraints = self
            .statements
            .iter()
            .filter_map(|statement| match statement.kind {
                StatementForm::Constraint(constraint) => constraint,
                _ => None,
            });
        let model = ControlLoop {
            terms: out.terms,
            states,
            memories,
            inputs,
            disturbances: out.disturbances,
            parameters,
            period,
            constraints: constraints.collect(),
            on_miss: value(settings.on_miss).unwrap_or_default(),
            on_overrun: value(settings.on_overrun).unwrap_or_default(),
            actuation: value(settings.actuation).unwrap_or_default(),
            conditions,
            check: value(settings.check).unwrap_or_default(),
            horizon: value(settings.horizon),
            grid: value(settings.grid),
            step,
        };
        Some(Exported {
            model,
            places: out.places,
            spans: out.spans,
        })
    }
}

impl Exporter<'_> {
    fn each<T>(
        &mut self,
        kind: NameKind,
        export: fn(&mut Self, String, &Element) -> Option<T>,
    ) -> Option<Vec<T>> {
        let elements = self.scope.elements(kind);
        elements
            .map(|(binding, place, element)| export(self, binding.element_name(place), element))
            .collect()
    }

    fn state(&mut self, name: String, element: &Element) -> Option<LoopState> {
        let formula = self.expr(value(element.formula)?)?;
        Some(LoopState {
            name,
            evolution: match element.is_discrete {
                true => Evolution::Next(formula),
                false => Evolution::Derivative(formula),
            },
            safe: self.optional_range(element.range)?,
            initial: self.range(value(element.initial)?)?,
        })
    }

    fn memory(&mut self, name: String, element: &Element) -> Option<Memory> {
        let next = self.expr(value(element.formula)?)?;
        let initial = self.optional_range(element.initial)?;
        Some(Memory {
            name,
            next,
            initial,
        })
    }

    fn input(&mut self, name: String, element: &Element) -> Option<LoopInput> {
        let law = self.expr(value(element.formula)?)?;
        let initial = self.optional_range(element.initial)?;
        Some(LoopInput { name, law, initial })
    }

    fn uncertain(&mut self, name: String, element: &Element) -> Option<Uncertain> {
        let range = self.range(value(element.range)?)?;
        Some(Uncertain { name, range })
    }

    /// A range that is given but has no value must not pass for one that is not given.
    fn optional_range(&mut self, given: Option<Given<[Id; 2]>>) -> Option<Option<Range>> {
        given.map_or(Some(None), |given| self.range(given.value?).map(Some))
    }

    fn range(&mut self, [low, high]: [Id; 2]) -> Option<Range> {
        Some(Range {
            low: self.expr(low)?,
            high: self.expr(high)?,
        })
    }

    fn expr(&mut self, root: Id) -> Option<ExprId> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let entry = &self.pool[id];
            if let Some(operand) = entry
                .operation
                .operands()
                .find(|&operand| self.places[operand].is_none())
            {
                pending.push(operand);
                continue;
            }
            pending.pop();
            if self.places[id].is_none() {
                let term = self.term(entry.operation)?;
                self.places[id] = Some(self.terms.push(term));
                self.spans.push(entry.span);
            }
        }
        self.places[root]
    }

    fn term(&mut self, operation: Operation) -> Option<Term> {
        let index = |symbol: usize, place| self.scope.bindings[symbol].first_index + place;
        let at = |id: Id| self.places[id];
        Some(match operation {
            Operation::Number(index) => Term::Number(self.pool.numbers[index].clone()),
            Operation::Pi => Term::Pi,
            Operation::Variable(kind, symbol, place) => Term::Variable(match kind {
                NameKind::State => Variable::State(index(symbol, place)),
                NameKind::Memory => Variable::Memory(index(symbol, place)),
                NameKind::Input => Variable::Input(index(symbol, place)),
                NameKind::Parameter => Variable::Parameter(index(symbol, place)),
                NameKind::Disturbance => Variable::Disturbance(index(symbol, place)),
                NameKind::Constant | NameKind::Let => return None,
            }),
            Operation::Applied(symbol, place) => {
                Term::Variable(Variable::Applied(index(symbol, place)))
            }
            Operation::Unknown { low, high, .. } => {
                let range = Range {
                    low: at(low)?,
                    high: at(high)?,
                };
                let name = self.fresh_name();
                self.disturbances.push(Uncertain { name, range });
                Term::Variable(Variable::Disturbance(self.disturbances.len() - 1))
            }
            Operation::Unary(function, argument) => Term::Unary(function, at(argument)?),
            Operation::Binary(operator, left, right) => {
                Term::Binary(operator, at(left)?, at(right)?)
            }
            Operation::If {
                lesser,
                greater,
                strict,
                then,
                otherwise,
            } => {
                let test = Test {
                    lesser: at(lesser)?,
                    greater: at(greater)?,
                    strict,
                };
                Term::If(test, at(then)?, at(otherwise)?)
            }
            Operation::Nominal(operand) => Term::Nominal(at(operand)?),
        })
    }

    fn fresh_name(&mut self) -> String {
        loop {
            self.last_range += 1;
            let name = format!("range{}", self.last_range);
            if self.scope.find(&name).is_none() {
                return name;
            }
        }
    }
}
