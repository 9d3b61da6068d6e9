//! Calls of the built-in functions.

use super::Checker;
use super::context::Context;
use super::pool::Operation;
use super::scope::noun;
use super::value::Value;
use crate::internal::{Binary, NameKind, Shape, Unary};
use crate::parse::decimal_comma;
use crate::report::{closest, counted, either, quote};
use crate::syntax::{ExprKind, ExprRef};
use crate::vocabulary::{Entry, FUNCTIONS};
use crate::{Code, Diagnostic, Edit, Span};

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
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan2", "atan2"),
    ("ceil", "-floor(-x)"),
    ("hypot", "norm((x, y))"),
    ("dot", "transpose(a) * b"),
    ("where", "if"),
    ("ifelse", "if"),
    ("relu", "max(x, 0)"),
    ("sgn", "sign"),
];

#[derive(Clone, Copy)]
enum Builtin {
    Unary(Unary),
    Binary(Binary),
    Clamp,
    If,
    Norm,
    Transpose,
    Applied,
    Nominal,
    Load,
}

impl Builtin {
    fn find(name: &str) -> Option<(Self, &'static Entry)> {
        let entry = FUNCTIONS
            .iter()
            .find(|entry| entry.name.eq_ignore_ascii_case(name))?;
        let builtin = match entry.name {
            "sin" => Self::Unary(Unary::Sin),
            "cos" => Self::Unary(Unary::Cos),
            "tan" => Self::Unary(Unary::Tan),
            "atan" => Self::Unary(Unary::Atan),
            "tanh" => Self::Unary(Unary::Tanh),
            "exp" => Self::Unary(Unary::Exp),
            "log" => Self::Unary(Unary::Log),
            "sqrt" => Self::Unary(Unary::Sqrt),
            "abs" => Self::Unary(Unary::Abs),
            "min" => Self::Binary(Binary::Min),
            "max" => Self::Binary(Binary::Max),
            "asin" => Self::Unary(Unary::Asin),
            "acos" => Self::Unary(Unary::Acos),
            "sign" => Self::Unary(Unary::Sign),
            "floor" => Self::Unary(Unary::Floor),
            "round" => Self::Unary(Unary::Round),
            "atan2" => Self::Binary(Binary::Atan2),
            "if" => Self::If,
            "norm" => Self::Norm,
            "transpose" => Self::Transpose,
            "applied" => Self::Applied,
            "nominal" => Self::Nominal,
            "load" => Self::Load,
            "clamp" => Self::Clamp,
            _ => return None,
        };
        Some((builtin, entry))
    }

    fn arity(self) -> usize {
        match self {
            Self::Unary(_) | Self::Norm | Self::Transpose | Self::Applied | Self::Nominal => 1,
            Self::Binary(_) | Self::Load => 2,
            Self::Clamp | Self::If => 3,
        }
    }
}

impl Checker<'_> {
    pub(super) fn call(&mut self, name: Span, arguments: &[ExprRef], span: Span) -> Option<Value> {
        let Some((builtin, entry)) = Builtin::find(self.source(name)) else {
            let error = self.unknown_function(name)?;
            return self.fail(error);
        };
        let numbers = match builtin {
            Builtin::Load => &[],
            Builtin::If => arguments.get(1..).unwrap_or_default(),
            _ => arguments,
        };
        let is_text = |expr: ExprRef| matches!(self.tree.exprs[expr].kind, ExprKind::Text);
        let odd = arguments
            .first()
            .filter(|&&first| is_text(first) && !matches!(builtin, Builtin::Load));
        if let Some(&odd) = odd.or(numbers
            .iter()
            .find(|&&expr| is_text(expr) || self.is_test(expr)))
        {
            let message = format!(
                "`{}` cannot take {} here",
                entry.name,
                quote(self.source(self.span(odd)))
            );
            let error = Diagnostic::new(Code::InvalidArgument, self.span(odd), message);
            return self.fail(error.with_hint(
                "a comparison stands only as the test of `if`, and text only in `load`",
            ));
        }
        match (builtin, arguments) {
            (Builtin::Unary(function), &[only]) => self.unary(function, only, span),
            (Builtin::Binary(operator), &[left, right]) => {
                self.binary(operator, [left, right], span)
            }
            (Builtin::Clamp, &[clamped, low, high]) => self.clamp([clamped, low, high], span),
            (Builtin::If, &[test, then, otherwise]) => self.choice([test, then, otherwise], span),
            (Builtin::Norm, &[only]) => self.norm(only, span),
            (Builtin::Transpose, &[only]) => self.transpose(only, span),
            (Builtin::Applied, &[only]) => self.applied(only, span),
            (Builtin::Nominal, &[only]) => self.nominal(only, span),
            (Builtin::Load, _) => self.load(arguments, span),
            _ => self.fail(self.miscounted(builtin, entry, arguments, span)),
        }
    }

    fn clamp(&mut self, arguments: [ExprRef; 3], span: Span) -> Option<Value> {
        let bounds = self.tree.exprs.between(arguments[1], arguments[2]);
        let is_scalar = self.common_shape(&arguments, span)? == Shape::SCALAR;
        self.elementwise(arguments, span, |checker, [clamped, low, high]| {
            checker.in_order(bounds, low, high)?;
            let mut apply = |operator, left, right| match is_scalar {
                true => Some(
                    checker
                        .pool
                        .add(Operation::Binary(operator, left, right), span),
                ),
                false => checker.combine(operator, left, right, span),
            };
            let raised = apply(Binary::Max, clamped, low)?;
            apply(Binary::Min, raised, high)
        })
    }

    fn applied(&mut self, argument: ExprRef, span: Span) -> Option<Value> {
        self.elementwise([argument], span, |checker, [id]| {
            let Operation::Variable(NameKind::Input, symbol, element) = checker.pool[id].operation
            else {
                let written = checker.span(argument);
                let message = format!(
                    "`applied` takes an input, and {} is none",
                    quote(checker.source(written))
                );
                let error = Diagnostic::new(Code::InvalidArgument, written, message);
                return checker.fail(
                    error.with_hint("write `applied(u)`; a `memory` keeps any other earlier value"),
                );
            };
            Some(checker.pool.add(Operation::Applied(symbol, element), span))
        })
    }

    fn nominal(&mut self, argument: ExprRef, span: Span) -> Option<Value> {
        self.admit(argument, Context::Nominal)?;
        self.elementwise([argument], span, |checker, [id]| {
            match checker.pool[id].constant {
                Some(_) => Some(id),
                None => Some(checker.pool.add(Operation::Nominal(id), span)),
            }
        })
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
                Builtin::Binary(Binary::Min | Binary::Max) if arguments.len() > 2 => {
                    ", and nest calls for more"
                }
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
            (
                noun(binding.kind),
                matches!(binding.value, Some(Value::Matrix(_))),
            )
        });
        if let Some((_, true)) = kind {
            let error = Diagnostic::new(
                Code::MissingOperator,
                span,
                format!("{} is not a function", quote(name)),
            );
            return Some(error.with_hint(
                "an index stands in square brackets, as in `x[1]`, and a product needs `*`",
            ));
        }
        let kind = kind.map(|(noun, _)| noun);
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
