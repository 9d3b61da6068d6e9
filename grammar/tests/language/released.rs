//! The released interface, used as an outside program uses it. Whatever breaks this file breaks
//! such programs too.

use saw_grammar::{
    Actuation, Check, Code, Condition, Exprs, Function, Input, MissConstraint, Model, Node, OnMiss,
    Operator, Range, Severity, Spelling, StatementKind, SymbolKind, TokenKind, Uncertain, analyze,
};

use crate::invariants::check_text;
use crate::support::{CLASSIC, EXTENDED, control_loop, edit, model};

/// Every word that the language has gained since the release.
const NEW_WORDS: &str = "memory next rate horizon after overrun kill skip and or if sign floor round \
                         asin acos atan2 norm transpose applied nominal load period Hz kHz";

/// The value of every node where each variable is 0.5.
fn values(exprs: &Exprs) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    for node in exprs.nodes() {
        values.push(match *node {
            Node::Number(ref value) => num_traits::ToPrimitive::to_f64(value).unwrap(),
            Node::Pi => std::f64::consts::PI,
            Node::State(_) | Node::Input(_) | Node::Disturbance(_) | Node::Parameter(_) => 0.5,
            Node::Neg(operand) => -values[operand.index()],
            Node::Call(function, argument) => (match function {
                Function::Sin => f64::sin,
                Function::Cos => f64::cos,
                Function::Tan => f64::tan,
                Function::Atan => f64::atan,
                Function::Tanh => f64::tanh,
                Function::Exp => f64::exp,
                Function::Log => f64::ln,
                Function::Sqrt => f64::sqrt,
                Function::Abs => f64::abs,
            })(values[argument.index()]),
            Node::Binary(operator, left, right) => {
                let (left, right) = (values[left.index()], values[right.index()]);
                match operator {
                    Operator::Add => left + right,
                    Operator::Sub => left - right,
                    Operator::Mul => left * right,
                    Operator::Div => left / right,
                    Operator::Pow => left.powf(right),
                    Operator::Min => left.min(right),
                    Operator::Max => left.max(right),
                }
            }
        });
    }
    values
}

#[test]
fn a_model_can_be_read_and_extended() {
    let mut model: Model = model(&edit(EXTENDED, "-0.375 * x", "sqrt(8 * x) + min(x, 2)^2"));
    let Input { name: _, law } = model.inputs[0].clone();
    assert_eq!(values(&model.exprs)[law.index()], 2.25 - 0.575);

    let pi = model.exprs.push(Node::Pi);
    let range = Range { low: pi, high: pi };
    model.inputs.push(Input {
        name: "w".into(),
        law,
    });
    model.parameters.push(Uncertain {
        name: "p".into(),
        range,
    });
    model.conditions.push(Condition {
        lesser: law,
        greater: pi,
    });

    let (OnMiss::Zero | OnMiss::Hold) = model.on_miss;
    let (Actuation::Immediate | Actuation::Delayed) = model.actuation;
    let (Check::Always | Check::AtSamples) = model.check;
    let (MissConstraint::AtMost {
        misses: count,
        window: _,
    }
    | MissConstraint::AtMostInARow { misses: count }
    | MissConstraint::MeetsInARow {
        meets: count,
        window: _,
    }) = model.constraints[0];
    assert_eq!(count, 2);
}

#[test]
fn an_outline_can_be_matched_in_full() {
    use StatementKind::*;
    let analysis = analyze(&format!("{EXTENDED}const k = 1"));
    let (Spelling::Classic | Spelling::Extended) = analysis.spelling;
    let (Severity::Error | Severity::Warning) = analysis.diagnostics[0].severity;
    let initials = analysis
        .outline
        .statements
        .iter()
        .map(|statement| match statement.kind {
            Declaration(SymbolKind::State | SymbolKind::Input) => 'v',
            Declaration(SymbolKind::Constant | SymbolKind::Let) => 'n',
            Declaration(SymbolKind::Disturbance | SymbolKind::Parameter) => 'u',
            Equation | Law => 'f',
            Period | Constraint(_) | OnMiss | Actuation | Check | Grid | Step => 't',
            Safe | Initial => 's',
            Unknown => '?',
        });
    assert_eq!(initials.collect::<String>(), "vvfffttssn");
    let names = analysis
        .outline
        .tokens
        .iter()
        .filter(|token| match token.kind {
            TokenKind::Symbol(_) | TokenKind::Unresolved | TokenKind::Pi | TokenKind::Function => {
                true
            }
            TokenKind::Keyword | TokenKind::Unit | TokenKind::Number | TokenKind::Operator => false,
            TokenKind::Comment | TokenKind::DocComment => false,
        });
    assert_eq!(names.count(), 16);
}

#[test]
fn what_a_model_cannot_express_is_an_error_and_never_left_out() {
    for line in [
        "memory _z\nnext _z = 0",
        "state y\nnext y = 0\nsafe y in [0, 1]\ninitial y = 0",
        "on overrun skip",
        "horizon 1",
        "initial u = 1",
        "safe x <= 2 after 1",
        "safe u <= 9",
        "safe nominal(x) <= 9",
        "safe asin(x / 9) <= 9",
        "input _w\n_w = applied(u)",
        "input _w\n_w = if(x > 0, 1, 0)",
    ] {
        let text = format!("{EXTENDED}{line}");
        control_loop(&text);
        let analysis = analyze(&text);
        assert_eq!(
            (analysis.model, analysis.diagnostics[0].code),
            (None, Code::Unsupported),
            "{line}"
        );
    }
    let unlimited = analyze(&edit(EXTENDED, ", v in [-3, 3]", ""));
    assert_eq!(unlimited.diagnostics[0].code, Code::MissingRange);
}

#[test]
fn the_new_words_are_still_names() {
    // `?` stands in each place that a name could have, at the starts of continued lines too.
    let as_state = "state ?, v\ninput u\n?' = v\nv' = (? + u) * (\n? * ?)\nu = min(?, -?)\nperiod 1\n\
        misses at most 1 in 2\nsafe v in [-1, 1],\n? in [-1, 1], ? <= 1, v <= ?\ninitial v = 0,\n? = 0";
    let as_input = "state x\ninput ?\nx' = ?\n? = -x\nperiod 1\nmisses at most 1 in 2\n\
        safe x in [-1, 1]\ninitial x = 0";
    let as_constant = "const ? = 2\nstate x\nx' = [-?, ?]\nperiod ? *\n? ms\nstep ?\ngrid ?\n\
        misses at most 0 *\n? in ?\nsafe x in [-?, ?], x <= ?\ninitial x = ?";
    let as_classic = format!("? 5 title\n{}", CLASSIC.replace('v', "?"));
    for text in [as_state, as_input, as_constant, &as_classic] {
        let plain = format!("{:?}", model(&text.replace('?', "plain")));
        for word in NEW_WORDS.split(' ') {
            let text = text.replace('?', word);
            assert_eq!(format!("{:?}", model(&text)), plain.replace("plain", word));
            check_text(&text);
        }
    }
}
