//! The diagnostics of a text, the same on the command line and in the editor.

use saw_grammar::internal::{Environment, LoopAnalysis, StatementForm};
use saw_grammar::{Code, Diagnostic, Span, limits};
use saw_verifier::Refusal;
use saw_verifier::internal::domain_faults;

use crate::wording::{Condition, Subject, number};

/// A quotation of the model is cut after this many characters.
const LONGEST_QUOTE: usize = 80;

/// As [`analyze_in`], for a text that reads no data file.
pub fn analyze(text: &str) -> LoopAnalysis {
    analyze_in(text, &Environment::default())
}

/// Parses and checks a text, and warns where the safe set may leave a function's domain.
pub fn analyze_in(text: &str, environment: &Environment) -> LoopAnalysis {
    let mut analysis = saw_grammar::internal::analyze(text, environment);
    let faults = analysis.model.iter().flat_map(domain_faults);
    let room = limits::DIAGNOSTICS.saturating_sub(analysis.diagnostics.len());
    let warnings = faults.take(room).map(|fault| {
        let span = analysis.outline.span_of(fault.operation);
        let [low, high] = fault.argument.map(number);
        let message = format!(
            "{}, and over the safe set this one may range from {low} to {high}",
            fault.requirement
        );
        Diagnostic::new(Code::Domain, span.unwrap_or_default(), message).with_hint(
            "no run that gets there can be proved safe; \
             narrow the safe set, or guard the value with `max` or `clamp`",
        )
    });
    analysis.diagnostics.extend(warnings);
    let diagnostics = &mut analysis.diagnostics;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    analysis
}

/// Why the verifier would not start on this text's model, as an error.
pub fn refusal(analysis: &LoopAnalysis, refusal: &Refusal) -> Diagnostic {
    let statements = &analysis.outline.statements;
    let grid = statements.iter().find(|s| s.kind == StatementForm::Grid);
    let (code, span, hint) = match refusal {
        Refusal::TooManyCells(_) => (
            Code::Limit,
            grid.map(|statement| statement.span),
            "use fewer cells, or let saw choose them: \
             drop any `--grid`, `grid` line, `--no-refine` and `--method paper`",
        ),
        Refusal::TooManyVariables(_) => (
            Code::Limit,
            None,
            "merge or fix some of the uncertain values",
        ),
        Refusal::BadConstant(_) => (
            Code::UndefinedValue,
            None,
            "check the ranges and the period",
        ),
        Refusal::NoGrid => (
            Code::Unsupported,
            None,
            "add a line such as `grid 50`, or give `--grid 50` to `saw check`",
        ),
        Refusal::NotInPaper(_) => (
            Code::Unsupported,
            None,
            "drop `--method paper`; the default method verifies every construct",
        ),
        Refusal::NothingToCheck => (
            Code::MissingRange,
            None,
            "add a line such as `safe x in [-1, 1]`; `saw bounds` shows how far each value goes",
        ),
        _ => (Code::Unsupported, None, "simplify the model"),
    };
    Diagnostic::new(code, span.unwrap_or_default(), refusal.to_string()).with_hint(hint)
}

/// The text's model, if it has one, ready for wording and plots.
pub fn subject(analysis: &LoopAnalysis) -> Option<Subject<'_>> {
    let model = analysis.model.as_ref()?;
    let conditions = analysis.outline.conditions.iter().map(|site| Condition {
        label: shortened(site.label.clone(), LONGEST_QUOTE),
        quantity: shortened(site.quantity.clone(), LONGEST_QUOTE),
    });
    let conditions = conditions.collect();
    Some(Subject { model, conditions })
}

/// A part of the text on one short line, without its comments.
pub fn quote(text: &str, span: Span, longest: usize) -> String {
    let lines = text[span.range()].split(['\n', '\r']);
    let code = lines.filter_map(|line| line.split('#').next());
    let words: Vec<_> = code.flat_map(str::split_whitespace).collect();
    shortened(words.join(" "), longest)
}

fn shortened(quote: String, longest: usize) -> String {
    match quote.char_indices().nth(longest) {
        Some((cut, _)) => format!("{} ...", &quote[..cut]),
        None => quote,
    }
}
