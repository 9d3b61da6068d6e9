//! Seeded random texts. `PROPTEST_CASES` makes the run longer.

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use saw_grammar::{ExprId, Model, Node, Operator};

use crate::invariants::{check_bytes, check_text};
use crate::support::{CLASSIC, EXTENDED, edit, model};

const EVERY_STATEMENT: &str = "## Gain.\nconst k = 2\nlet e = clamp(x, -1, k)^2\nstate x, v\ninput u\n\
    disturbance w in [-1, 1]\nparameter p in [1, 2]\nx' = v + w # drift\nv' = (u -\n sin(e)) / p\n\
    u = [1, 2] * x\nperiod 20 ms\nmisses at most 2 in a row\nmeets at least 2 in a row in 6\non miss hold\n\
    actuation delayed\nsafe x in [-pi, pi],\n v in [-1, 1], x + v <= 3\ninitial x = 0, v in [0, 1]\n\
    check at samples\ngrid 5, 6\nstep 1e-3\n";

const PIECES: &[&str] = &[
    "",
    " ",
    "\n",
    "\r",
    "\r\n",
    "\n\n",
    " # note\n",
    "\n## doc\n",
    "#",
    "+",
    "-",
    "−",
    "*",
    "×",
    "/",
    "^",
    "(",
    ")",
    "[",
    "]",
    ",",
    "=",
    "'",
    "<=",
    ">=",
    "<",
    "**",
    "//",
    "@",
    "\u{A0}",
    "\u{FEFF}",
    "😀",
    "0",
    "1",
    "2.5",
    ".",
    "e",
    "1e999",
    "1e-300",
    "x",
    "v",
    "u",
    "k",
    "θ",
    "pi",
    "sqrt(",
    "min(",
    " in ",
    " a ",
    " row ",
    " ms",
    "state ",
    "const ",
    "let ",
    "safe ",
    "initial ",
    "period ",
    "misses ",
];

fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(2020),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A valid text with a few runs of characters replaced.
fn mutated() -> impl Strategy<Value = String> {
    let change = (any::<Index>(), 0..3usize, select(PIECES));
    let changes = prop::collection::vec(change, 1..4);
    (select(&[EXTENDED, CLASSIC, EVERY_STATEMENT]), changes).prop_map(|(text, changes)| {
        let mut characters: Vec<char> = text.chars().collect();
        for (place, removed, piece) in changes {
            let start = place.index(characters.len());
            characters.splice(start..characters.len().min(start + removed), piece.chars());
        }
        characters.into_iter().collect()
    })
}

/// An expression in `x` with as few parentheses as its meaning needs.
#[derive(Clone, Debug)]
struct Formula {
    text: String,
    /// 0 for a sum, 1 a product, 2 a sign, 3 a power, 4 an atom.
    binding: u8,
    /// At `x = 3/7`.
    value: BigRational,
}

impl Formula {
    fn operand(&self, binding: u8) -> String {
        if self.binding < binding {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn formula() -> impl Strategy<Value = Formula> {
    let atom = |text, value| Formula {
        text,
        binding: 4,
        value,
    };
    let leaf = prop_oneof![
        Just(atom("x".to_owned(), ratio(3, 7))),
        (0..5000i64).prop_map(move |n| atom(format!("{}.{:02}", n / 100, n % 100), ratio(n, 100))),
        (0..50i64, 0..9u32)
            .prop_map(move |(n, power)| atom(format!("{n}e-{power}"), ratio(n, 10i64.pow(power)))),
    ];
    leaf.prop_recursive(5, 24, 2, |inner| {
        (inner.clone(), inner, 0..8).prop_map(|(left, right, choice)| {
            let (a, b, zero) = (&left.value, &right.value, ratio(0, 1));
            let infix = |operator, binding| {
                format!(
                    "{}{operator}{}",
                    left.operand(binding),
                    right.operand(binding + 1)
                )
            };
            let (text, binding, value) = match choice {
                0 => (infix("+", 0), 0, a + b),
                1 => (infix("-", 0), 0, a - b),
                2 => (infix("*", 1), 1, a * b),
                3 if *b != zero => (infix("/", 1), 1, a / b),
                4 => (format!("-{}", left.operand(2)), 2, -a),
                5 if *a != zero => (format!("{}^-2", left.operand(4)), 3, (a * a).recip()),
                6 => (format!("{}^3", left.operand(4)), 3, a * a * a),
                _ => (
                    format!("min({},{})", left.text, right.text),
                    4,
                    a.min(b).clone(),
                ),
            };
            Formula {
                text,
                binding,
                value,
            }
        })
    })
}

fn evaluate(model: &Model, id: ExprId) -> BigRational {
    match model.exprs[id] {
        Node::Number(ref value) => value.clone(),
        Node::State(0) => ratio(3, 7),
        Node::Neg(operand) => -evaluate(model, operand),
        Node::Binary(operator, left, right) => {
            let (left, right) = (evaluate(model, left), evaluate(model, right));
            match operator {
                Operator::Add => left + right,
                Operator::Sub => left - right,
                Operator::Mul => left * right,
                Operator::Div => left / right,
                Operator::Pow => left.pow(right.to_integer().try_into().unwrap()),
                Operator::Min => left.min(right),
                Operator::Max => left.max(right),
            }
        }
        ref other => panic!("{other:?} was not written"),
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_bytes_are_survived(bytes in prop::collection::vec(any::<u8>(), 0..64)) {
        check_bytes(&bytes);
    }

    #[test]
    fn any_tokens_are_survived(
        head in select(&["", "state x\n", "1 0 5\nx\n"]),
        pieces in prop::collection::vec(select(PIECES), 0..24),
    ) {
        check_text(&format!("{head}{}", pieces.concat()));
    }

    #[test]
    fn damaged_models_are_survived(texts in prop::collection::vec(mutated(), 8)) {
        texts.iter().for_each(|text| check_text(text));
    }

    #[test]
    fn parsing_and_folding_keep_the_exact_value(
        formula in formula(),
        text in select(&[EXTENDED, CLASSIC]),
    ) {
        let text = edit(text, "-0.1 * v + u", &formula.text);
        let model = model(&text);
        prop_assert_eq!(evaluate(&model, model.states[1].derivative), formula.value);
        check_text(&text);
    }

    #[test]
    fn the_order_of_statements_does_not_matter(
        lines in Just(EXTENDED.lines().collect::<Vec<_>>()).prop_shuffle(),
    ) {
        prop_assert_eq!(model(&lines.join("\n")), model(EXTENDED));
    }
}

#[test]
fn every_stage_of_typing_a_model_is_survived() {
    model(EVERY_STATEMENT);
    for text in [CLASSIC, EVERY_STATEMENT] {
        (0..=text.len()).for_each(|end| check_text(&text[..end]));
    }
}

#[test]
fn a_classic_file_with_a_line_too_many_or_too_few_is_never_read() {
    let lines: Vec<&str> = CLASSIC.lines().collect();
    for place in 0..lines.len() {
        let (above, below) = lines.split_at(place);
        let extras = ["0.01", "3", "1 1", "-1 1", "x + v", "w"]
            .into_iter()
            .filter(|_| place > 0);
        let longer = extras.map(|extra| [above, &[extra], below].concat());
        for lines in longer.chain([[above, &below[1..]].concat()]) {
            let text = lines.join("\n");
            assert!(saw_grammar::analyze(&text).model.is_none(), "{text}");
        }
    }
}
