//! Calls of the built-in functions.

use super::Checker;
use super::pool::{Id, Term};
use super::scope::noun;
use crate::parse::decimal_comma;
use crate::report::{closest, counted, either, quote};
use crate::syntax::ExprRef;
use crate::vocabulary::{Entry, FUNCTIONS};
use crate::{Code, Diagnostic, Edit, Function, Operator, Span};

/// What other languages call a function that is here, or how to write one that is not.
const FOREIGN: &[(&str, &str)] = &[
    ("ln", "log"),
    ("arctan", "atan"),
    ("fabs", "abs"),
    ("sat", "clamp"),
    ("saturate", "clamp"),
    ("clip", "clamp"),
    ("pow", "x^y"),
    ("log10", "log(x) / log(10)"),
    ("log2", "log(x) / log(2)"),
    ("sinh", "(exp(x) - exp(-x)) / 2"),
    ("cosh", "(exp(x) + exp(-x)) / 2"),
    ("asin", "atan(x / sqrt(1 - x^2))"),
    ("acos", "pi / 2 - atan(x / sqrt(1 - x^2))"),
    ("relu", "max(x, 0)"),
    ("sign", "tanh(x / width)"),
    ("sgn", "tanh(x / width)"),
];

#[derive(Clone, Copy)]
enum Builtin {
    Unary(Function),
    Binary(Operator),
    Clamp,
}

impl Builtin {
    fn find(name: &str) -> Option<(Self, &'static Entry)> {
        let entry = FUNCTIONS
            .iter()
            .find(|entry| entry.name.eq_ignore_ascii_case(name))?;
        let builtin = match entry.name {
            "sin" => Self::Unary(Function::Sin),
            "cos" => Self::Unary(Function::Cos),
            "tan" => Self::Unary(Function::Tan),
            "atan" => Self::Unary(Function::Atan),
            "tanh" => Self::Unary(Function::Tanh),
            "exp" => Self::Unary(Function::Exp),
            "log" => Self::Unary(Function::Log),
            "sqrt" => Self::Unary(Function::Sqrt),
            "abs" => Self::Unary(Function::Abs),
            "min" => Self::Binary(Operator::Min),
            "max" => Self::Binary(Operator::Max),
            "clamp" => Self::Clamp,
            _ => return None,
        };
        Some((builtin, entry))
    }

    fn arity(self) -> usize {
        match self {
            Self::Unary(_) => 1,
            Self::Binary(_) => 2,
            Self::Clamp => 3,
        }
    }
}

impl Checker<'_> {
    pub(super) fn call(&mut self, name: Span, arguments: &[ExprRef], span: Span) -> Option<Id> {
        let Some((builtin, entry)) = Builtin::find(self.source(name)) else {
            let error = self.unknown_function(name)?;
            return self.fail(error);
        };
        if arguments.len() != builtin.arity() {
            return self.fail(self.miscounted(builtin, entry, arguments, span));
        }
        let value = |index: usize| self.values[arguments[index]];
        let term = match builtin {
            Builtin::Unary(function) => Term::Call(function, value(0)?),
            Builtin::Binary(operator) => Term::Binary(operator, value(0)?, value(1)?),
            Builtin::Clamp => {
                let (clamped, low, high) = (value(0)?, value(1)?, value(2)?);
                let [low, high] = self.in_order(
                    self.tree.exprs.between(arguments[1], arguments[2]),
                    [low, high],
                )?;
                let raised = self.operation(Term::Binary(Operator::Max, clamped, low), span)?;
                Term::Binary(Operator::Min, raised, high)
            }
        };
        self.operation(term, span)
    }

    fn miscounted(
        &self,
        builtin: Builtin,
        entry: &Entry,
        arguments: &[ExprRef],
        span: Span,
    ) -> Diagnostic {
        let commas = arguments
            .iter()
            .rev()
            .skip(1)
            .filter(|_| arguments.len() > builtin.arity());
        let mut decimals = commas.filter_map(|&before| {
            let end = self.span(before).end;
            let comma = self
                .tree
                .tokens
                .partition_point(|token| token.span.start < end);
            decimal_comma(self.text, self.tree.tokens.get(comma - 1..comma + 2)?)
        });
        // With no space after any comma, as in `min(1,2,3)`, nothing marks one as a decimal comma.
        let spaced = || {
            builtin.arity() == 1
                || arguments
                    .windows(2)
                    .any(|pair| self.span(pair[0]).end + 1 < self.span(pair[1]).start)
        };
        decimals.next().filter(|_| spaced()).unwrap_or_else(|| {
            let takes = counted(builtin.arity(), "argument");
            let message = format!("`{}` takes {takes}, not {}", entry.name, arguments.len());
            let nest = match builtin {
                Builtin::Binary(_) if arguments.len() > 2 => ", and nest calls for more",
                _ => "",
            };
            Diagnostic::new(Code::ArgumentCount, span, message)
                .with_hint(format!("write `{}`{nest}", entry.example))
        })
    }

    fn unknown_function(&mut self, span: Span) -> Option<Diagnostic> {
        let name = self.source(span);
        if self.report.is_full() {
            return None;
        }
        let declared = self
            .scope
            .find(name)
            .map(|symbol| &mut self.scope.bindings[symbol]);
        let kind = declared.map(|binding| {
            binding.used = true;
            noun(binding.kind)
        });
        if let Some(kind) = kind.or(self.scope.is_pi(name).then_some("a constant")) {
            let message = format!("{} is {kind}, not a function", quote(name));
            return Some(
                Diagnostic::new(Code::MissingOperator, span, message)
                    .with_hint("a product needs `*`, as in `k * (x + 1)`")
                    .with_fix("Insert `*`", Edit::new(Span::at(span.end), " * ")),
            );
        }
        let error = Diagnostic::new(
            Code::UnknownFunction,
            span,
            format!("unknown function {}", quote(name)),
        );
        let names = || FUNCTIONS.iter().map(|entry| entry.name);
        let foreign = FOREIGN.iter().find(|&&(foreign, _)| foreign == name);
        Some(
            match foreign
                .map(|&(_, ours)| ours)
                .or_else(|| closest(name, names()))
            {
                Some(meant) if Builtin::find(meant).is_some() => error.with_suggestion(meant),
                Some(formula) => error.with_hint(format!("try `{formula}` in its place")),
                None => error.with_hint(format!(
                    "use {}",
                    either(&names().map(quote).collect::<Vec<_>>())
                )),
            },
        )
    }
}
