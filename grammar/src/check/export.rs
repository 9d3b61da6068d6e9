//! Builds the model. Its arena is filled by a walk from the model's fields in a fixed order, so it
//! holds only what is used, and does not depend on the order or the spelling of the statements.

use super::Checker;
use super::pool::{Id, Pool, Term};
use super::scope::{Binding, Given, Scope};
use crate::internal::{NameKind, StatementForm};
use crate::{Condition, ExprId, Exprs, Input, Model, Node, Range, Span, State, Uncertain};

pub(super) struct Exported {
    pub model: Model,
    /// For each entry of the pool, its place in the model if it has one.
    pub places: Vec<Option<ExprId>>,
    /// For each node of the model, where it is written.
    pub spans: Vec<Span>,
}

struct Exporter<'a> {
    pool: &'a Pool,
    scope: &'a Scope<'a>,
    exprs: Exprs,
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
            exprs: Exprs::default(),
            places: vec![None; self.pool.entries.len()],
            spans: Vec::new(),
            disturbances: Vec::new(),
            last_range: 0,
        };
        out.disturbances = out.each(NameKind::Disturbance, Exporter::uncertain)?;
        let parameters = out.each(NameKind::Parameter, Exporter::uncertain)?;
        let states = out.each(NameKind::State, Exporter::state)?;
        let inputs = out.each(NameKind::Input, Exporter::input)?;
        let conditions = self.conditions.iter().map(|condition| {
            Some(Condition {
                lesser: out.expr(condition.lesser)?,
                greater: out.expr(condition.greater)?,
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
        let model = Model {
            exprs: out.exprs,
            states,
            inputs,
            disturbances: out.disturbances,
            parameters,
            period,
            constraints: constraints.collect(),
            on_miss: value(settings.on_miss).unwrap_or_default(),
            actuation: value(settings.actuation).unwrap_or_default(),
            conditions,
            check: value(settings.check).unwrap_or_default(),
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
        export: fn(&mut Self, &Binding) -> Option<T>,
    ) -> Option<Vec<T>> {
        let scope = self.scope;
        scope
            .of_kind(kind)
            .map(|binding| export(self, binding))
            .collect()
    }

    fn state(&mut self, binding: &Binding) -> Option<State> {
        Some(State {
            name: binding.name.to_owned(),
            derivative: self.expr(value(binding.formula)?)?,
            safe: self.range(value(binding.range)?)?,
            initial: self.range(value(binding.initial)?)?,
        })
    }

    fn input(&mut self, binding: &Binding) -> Option<Input> {
        let law = self.expr(value(binding.formula)?)?;
        Some(Input {
            name: binding.name.to_owned(),
            law,
        })
    }

    fn uncertain(&mut self, binding: &Binding) -> Option<Uncertain> {
        let range = self.range(value(binding.range)?)?;
        Some(Uncertain {
            name: binding.name.to_owned(),
            range,
        })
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
                .term
                .operands()
                .find(|&operand| self.places[operand].is_none())
            {
                pending.push(operand);
                continue;
            }
            pending.pop();
            if self.places[id].is_none() {
                let node = self.node(entry.term)?;
                self.places[id] = Some(self.exprs.push(node));
                self.spans.push(entry.span);
            }
        }
        self.places[root]
    }

    fn node(&mut self, term: Term) -> Option<Node> {
        Some(match term {
            Term::Number(index) => Node::Number(self.pool.numbers[index].clone()),
            Term::Pi => Node::Pi,
            Term::Variable(NameKind::State, index) => Node::State(index),
            Term::Variable(NameKind::Input, index) => Node::Input(index),
            Term::Variable(NameKind::Parameter, index) => Node::Parameter(index),
            Term::Variable(_, index) => Node::Disturbance(index),
            Term::Unknown { low, high, .. } => {
                let range = Range {
                    low: self.places[low]?,
                    high: self.places[high]?,
                };
                let name = self.fresh_name();
                self.disturbances.push(Uncertain { name, range });
                Node::Disturbance(self.disturbances.len() - 1)
            }
            Term::Neg(operand) => Node::Neg(self.places[operand]?),
            Term::Call(function, argument) => Node::Call(function, self.places[argument]?),
            Term::Binary(operator, left, right) => {
                Node::Binary(operator, self.places[left]?, self.places[right]?)
            }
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
