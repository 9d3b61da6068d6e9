//! What must hold for any bytes at all. It stands alone, so a fuzzer can call it too.

use saw_grammar::{
    Analysis, Edit, Node, Span, Spelling, TokenKind, analyze, convert, decode, format, limits,
};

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
    let analysis = analyze(text);
    let has_errors = analysis
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.is_error());
    assert_eq!(analysis.model.is_none(), has_errors);
    check_diagnostics(text, &analysis);
    check_outline(text, &analysis);
    if !has_errors {
        check_model(text, &analysis);
        check_rewrites(text, &analysis);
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

fn check_diagnostics(text: &str, analysis: &Analysis) {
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

fn check_outline(text: &str, analysis: &Analysis) {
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

fn check_model(text: &str, analysis: &Analysis) {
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
    for (id, node) in model.exprs.iter() {
        check_spans(text, [outline.span_of(id).unwrap()]);
        assert!(match *node {
            Node::Number(_) | Node::Pi => true,
            Node::State(index) => index < model.states.len(),
            Node::Input(index) => index < model.inputs.len(),
            Node::Disturbance(index) => index < model.disturbances.len(),
            Node::Parameter(index) => index < model.parameters.len(),
            Node::Neg(operand) | Node::Call(_, operand) => operand < id,
            Node::Binary(_, left, right) => left < id && right < id,
        });
    }
    let edits = outline.replace_initial(&vec![[-0.25, 1e-20]; model.states.len()]);
    let moved = analyze(&Edit::apply(&edits, text))
        .model
        .expect("a model with the new initial set");
    assert!(
        moved
            .states
            .iter()
            .all(|state| moved.exprs.exact(state.initial.low).unwrap().to_string() == "-1/4")
    );
}

fn comments<'a>(text: &'a str, analysis: &Analysis) -> Vec<&'a str> {
    let tokens = analysis.outline.tokens.iter();
    let comments =
        tokens.filter(|token| matches!(token.kind, TokenKind::Comment | TokenKind::DocComment));
    comments
        .map(|token| text[token.span.range()].trim_end())
        .collect()
}

fn check_rewrites(text: &str, analysis: &Analysis) {
    let formatted = format(text).unwrap();
    let after = analyze(&formatted);
    assert_eq!(
        (&after.model, after.spelling),
        (&analysis.model, analysis.spelling),
        "{formatted}"
    );
    assert_eq!(comments(&formatted, &after), comments(text, analysis));
    assert_eq!(format(&formatted).unwrap(), formatted);

    let converted = convert(text).unwrap();
    let after = analyze(&converted);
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
