//! What must hold for any bytes at all.

use saw_grammar::internal::{ControlLoop, LoopAnalysis, Term, Variable};
use saw_grammar::{Edit, Span, Spelling, TokenKind, convert, decode, format, limits};

use crate::support::inspect;

pub fn check_bytes(bytes: &[u8]) {
    let Ok(decoded) = decode(bytes) else {
        return;
    };
    if decoded.encoding != saw_grammar::Encoding::Mixed {
        assert_eq!(decoded.encoding.encode(&decoded.text), bytes);
    }
    check_text(&decoded.text);
}

pub fn check_text(text: &str) {
    let analysis = inspect(text);
    let has_errors = analysis
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.is_error());
    assert_eq!(analysis.model.is_none(), has_errors);
    check_diagnostics(text, &analysis);
    check_outline(text, &analysis);
    check_released(text, &analysis);
    if !has_errors {
        check_model(text, &analysis);
        check_rewrites(text, &analysis);
    }
}

/// The released analysis gives the same loop, or an error.
fn check_released(text: &str, analysis: &LoopAnalysis) {
    let released = saw_grammar::analyze(text);
    let has_errors = released
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.is_error());
    assert_eq!(released.model.is_none(), has_errors);
    if let Some(model) = &released.model {
        assert_eq!(Some(ControlLoop::from(model)), analysis.model);
    }
}

fn check_spans(text: &str, spans: impl IntoIterator<Item = Span>) {
    for span in spans {
        assert!(
            text.get(span.range()).is_some(),
            "{span:?} is no part of the text"
        );
    }
}

fn check_ascending(text: &str, spans: impl Iterator<Item = Span>) {
    let spans: Vec<Span> = spans.collect();
    assert!(
        spans.is_sorted_by(|left, right| left.end <= right.start),
        "{spans:?}"
    );
    check_spans(text, spans);
}

fn check_diagnostics(text: &str, analysis: &LoopAnalysis) {
    assert!(analysis.diagnostics.len() <= limits::DIAGNOSTICS);
    assert!(
        analysis
            .diagnostics
            .is_sorted_by_key(|diagnostic| diagnostic.span.start)
    );
    for diagnostic in &analysis.diagnostics {
        check_spans(
            text,
            diagnostic
                .labels
                .iter()
                .map(|label| label.span)
                .chain([diagnostic.span]),
        );
        for words in [
            &diagnostic.message,
            diagnostic.hint.as_ref().expect("a hint"),
        ] {
            assert!(!words.contains(char::is_control), "{words:?}");
        }
        for fix in &diagnostic.fixes {
            check_ascending(text, fix.edits.iter().map(|edit| edit.span));
            assert_ne!(
                Edit::apply(&fix.edits, text),
                text,
                "{fix:?} changes nothing"
            );
        }
    }
}

fn check_outline(text: &str, analysis: &LoopAnalysis) {
    let outline = &analysis.outline;
    check_ascending(text, outline.tokens.iter().map(|token| token.span));
    check_ascending(
        text,
        outline.statements.iter().map(|statement| statement.span),
    );
    check_ascending(text, outline.fields.iter().map(|field| field.span));
    assert!(
        outline
            .tokens
            .iter()
            .all(|token| !text[token.span.range()].contains(['\r', '\n']))
    );
    for symbol in &outline.symbols {
        check_spans(
            text,
            [symbol.definition, symbol.safe, symbol.initial]
                .into_iter()
                .flatten(),
        );
        for name in symbol.references.iter().chain([&symbol.declaration]) {
            assert_eq!(text[name.range()], symbol.name);
        }
    }
}

fn check_model(text: &str, analysis: &LoopAnalysis) {
    let (model, outline) = (analysis.model.as_ref().unwrap(), &analysis.outline);
    assert!(!model.states.is_empty() && !model.constraints.is_empty());
    assert!(!outline.initial_set().is_empty());
    assert!(
        outline
            .tokens
            .iter()
            .all(|token| token.kind != TokenKind::Unresolved)
    );
    assert_eq!(outline.conditions.len(), model.conditions.len());
    let limited = outline.state_limits.iter().map(Option::is_some);
    assert!(limited.eq(model.states.iter().map(|state| state.safe.is_some())));
    for site in outline
        .state_limits
        .iter()
        .flatten()
        .flatten()
        .chain(&outline.conditions)
    {
        check_spans(text, [site.span, site.bound]);
        assert!(!site.label.contains(char::is_control), "{site:?}");
    }
    for (id, term) in model.terms.iter() {
        check_spans(text, [outline.span_of(id).unwrap()]);
        assert!(term.operands().all(|operand| operand < id));
        if let Term::Variable(variable) = *term {
            assert!(match variable {
                Variable::State(index) => index < model.states.len(),
                Variable::Memory(index) => index < model.memories.len(),
                Variable::Input(index) | Variable::Applied(index) => index < model.inputs.len(),
                Variable::Disturbance(index) => index < model.disturbances.len(),
                Variable::Parameter(index) => index < model.parameters.len(),
            });
        }
    }
    let ranges: Vec<_> = (0..model.states.len())
        .map(|index| [-0.25, index as f64])
        .collect();
    let edits = outline.replace_initial(&ranges);
    let moved = inspect(&Edit::apply(&edits, text))
        .model
        .expect("a model with the new initial set");
    for (index, state) in moved.states.iter().enumerate() {
        let ends = [state.initial.low, state.initial.high]
            .map(|end| moved.terms.exact(end).unwrap().to_string());
        assert_eq!(ends, ["-1/4".to_owned(), index.to_string()]);
    }
}

fn comments<'a>(text: &'a str, analysis: &LoopAnalysis) -> Vec<&'a str> {
    let tokens = analysis.outline.tokens.iter();
    let comments =
        tokens.filter(|token| matches!(token.kind, TokenKind::Comment | TokenKind::DocComment));
    comments
        .map(|token| text[token.span.range()].trim_end())
        .collect()
}

fn check_rewrites(text: &str, analysis: &LoopAnalysis) {
    let formatted = format(text).unwrap();
    let after = inspect(&formatted);
    assert_eq!(
        (&after.model, after.spelling),
        (&analysis.model, analysis.spelling),
        "{formatted}"
    );
    assert_eq!(comments(&formatted, &after), comments(text, analysis));
    assert_eq!(format(&formatted).unwrap(), formatted);

    let converted = convert(text).unwrap();
    let after = inspect(&converted);
    assert_eq!(
        (&after.model, after.spelling),
        (&analysis.model, Spelling::Extended),
        "{converted}"
    );
    assert_eq!(
        comments(&converted, &after).len(),
        comments(text, analysis).len()
    );
    assert!(
        comments(text, analysis)
            .iter()
            .all(|comment| converted.contains(comment))
    );
    assert_eq!(format(&converted).unwrap(), converted);
}
