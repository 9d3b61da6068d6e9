//! What editors learn about a text.

use saw_grammar::vocabulary::{CONSTANTS, FUNCTIONS, STATEMENTS};
use saw_grammar::{
    Code, Edit, MissConstraint, Node, Operator, Span, StatementKind, SymbolKind, TokenKind, analyze,
};

use crate::support::{CLASSIC, EXTENDED, codes, edit, show};

fn source(text: &str, span: Option<Span>) -> &str {
    span.map_or("", |span| &text[span.range()])
}

#[test]
fn a_state_knows_its_parts_in_both_spellings() {
    for (text, expected, references) in [
        (EXTENDED, ["-0.1 * v + u", "[-3, 3]", "[-1, 1]"], 6),
        (CLASSIC, ["-0.1 * v + u", "-3 3", "-1 1"], 3),
    ] {
        let analysis = analyze(text);
        let v = analysis
            .outline
            .symbol_at(text.find("v + u").unwrap() + 1)
            .unwrap();
        assert_eq!(
            (v.name.as_str(), v.kind, v.references.len()),
            ("v", SymbolKind::State, references)
        );
        assert_eq!(
            [v.definition, v.safe, v.initial].map(|span| source(text, span)),
            expected
        );
        assert_eq!(v.expr, Some(analysis.model.unwrap().states[1].derivative));
    }
}

#[test]
fn half_typed_text_keeps_its_symbols_and_values() {
    let text = "const k = 2 * pi\nstate x, v,\nlet e = (k *\nx' = v + e -\nmisses at most 1 in 4\nmeets at";
    let outline = analyze(text).outline;
    let symbols: Vec<_> = outline
        .symbols
        .iter()
        .map(|symbol| (symbol.name.as_str(), symbol.references.len()))
        .collect();
    assert_eq!(symbols, [("k", 1), ("x", 1), ("v", 1), ("e", 1)]);
    assert_eq!(outline.symbols[0].value, Some(std::f64::consts::TAU));
    assert_eq!(source(text, outline.symbols[1].definition), "v + e -");
    let kinds: Vec<_> = outline.statements[3..]
        .iter()
        .map(|statement| statement.kind)
        .collect();
    let constraint = Some(MissConstraint::AtMost {
        misses: 1,
        window: 4,
    });
    assert_eq!(
        kinds,
        [
            StatementKind::Equation,
            StatementKind::Constraint(constraint),
            StatementKind::Constraint(None)
        ]
    );
}

#[test]
fn doc_comments_stand_directly_above() {
    let text = "## Lost.\n\nconst a = 1 ## Trailing.\nconst b = 2\n## Two\n##\n## lines.\nstate x,\n  ## Speed.\n  v, w\n####\ninput u";
    let outline = analyze(text).outline;
    let docs: Vec<_> = outline
        .symbols
        .iter()
        .map(|symbol| symbol.doc.as_deref())
        .collect();
    assert_eq!(
        docs,
        [
            None,
            None,
            Some("Two\n\nlines."),
            Some("Speed."),
            Some("Two\n\nlines."),
            None
        ]
    );
}

#[test]
fn a_word_is_classified_by_where_it_stands() {
    use TokenKind::*;
    let outline = analyze("const sin = pi ## doc\nstep sin(sin) + s s # note").outline;
    let kinds: Vec<_> = outline.tokens.iter().map(|token| token.kind).collect();
    let expected = [
        Keyword,
        Symbol(0),
        Operator,
        Pi,
        DocComment,
        Keyword,
        Function,
        Symbol(0),
        Operator,
        Unresolved,
        Unit,
        Comment,
    ];
    assert_eq!(kinds, expected);
}

#[test]
fn every_classic_field_is_explained() {
    let describe = |text: &str| {
        let fields = analyze(text).outline.fields.into_iter();
        let line = |field: saw_grammar::Field| {
            format!(
                "{:11}{:23}{}\n",
                field.label,
                &text[field.span.range()],
                field.meaning
            )
        };
        fields.map(line).collect::<String>()
    };
    insta::assert_snapshot!(describe(CLASSIC));
    let half_typed = describe(&CLASSIC[..CLASSIC.find(" 5\n").unwrap()]);
    assert!(half_typed.contains("step:") && describe(CLASSIC).starts_with(&half_typed));
}

#[test]
fn expressions_and_conditions_lead_back_to_their_text() {
    let text =
        edit(EXTENDED, "-0.1 * v", "slope") + "let slope = 2 / (x + 4)\nsafe x >= -2 * v - 9";
    let analysis = analyze(&text);
    let model = analysis.model.unwrap();
    let (division, _) = model
        .exprs
        .iter()
        .find(|(_, node)| matches!(node, Node::Binary(Operator::Div, ..)))
        .unwrap();
    assert_eq!(
        source(&text, analysis.outline.span_of(division)),
        "2 / (x + 4)"
    );
    assert_eq!(
        show(&model, analysis.outline.symbols[3].expr.unwrap()),
        "(Div 2 (Add x 4))"
    );
    assert_eq!(
        &text[analysis.outline.conditions[0].range()],
        "x >= -2 * v - 9"
    );
}

#[test]
fn the_initial_set_can_be_replaced() {
    let replaced = |text: &str| {
        Edit::apply(
            &analyze(text)
                .outline
                .replace_initial(&[[-0.1, 2.5e-7], [-0.0, 0.0]]),
            text,
        )
    };
    let extended = edit(
        EXTENDED,
        "x in [-1, 1], v in [-1, 1]",
        "v in [-1, 1] # slow\ninitial x=1",
    );
    assert!(replaced(&extended).ends_with("initial v = 0 # slow\ninitial x in [-0.1, 2.5e-7]\n"));
    assert!(replaced(CLASSIC).ends_with("-3 3\n-0.1 2.5e-7\n0 0\n"));
    assert_eq!(analyze(&extended).outline.initial_set().len(), 2);
}

#[test]
fn a_new_name_must_be_free_and_well_formed() {
    let analysis = analyze(&edit(EXTENDED, "0.2", "pi"));
    for good in ["θ", "step", "sin", "cart.x", "_1"] {
        assert_eq!(analysis.check_new_name(good), Ok(()));
    }
    for bad in ["", "1x", "a b", " a", "a-b", "x²", "v", "pi"] {
        assert!(analysis.check_new_name(bad).is_err(), "{bad:?}");
    }
}

#[test]
fn the_vocabulary_is_the_language() {
    for entry in STATEMENTS {
        let analysis = analyze(entry.example);
        let of_syntax = [Code::Syntax, Code::MissingOperator, Code::UnclosedBracket];
        assert!(
            analysis
                .diagnostics
                .iter()
                .all(|diagnostic| !of_syntax.contains(&diagnostic.code)),
            "{entry:?}"
        );
        assert!(entry.example.starts_with(entry.name) && entry.snippet.starts_with(entry.name));
    }
    for entry in FUNCTIONS.iter().chain(CONSTANTS) {
        let text = format!(
            "{EXTENDED}let _e = {}\nlet a = x\nlet b = v\nlet low = a\nlet high = b\nlet y = x\nconst M = [1 2]",
            entry
                .example
                .replace("plant.mat", "2x2")
                .replace("\"A", "\"ones")
        );
        assert!(
            codes(&text).iter().all(|code| code.starts_with("unused")),
            "{text}"
        );
    }
}
