//! Seeded random texts. `PROPTEST_CASES` makes the run longer.

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::invariants::{check_bytes, check_text};
use crate::support::{CLASSIC, EXTENDED, MATRICES, control_loop, edit, evaluate, model, ratio};

const EVERY_STATEMENT: &str = "## Gain.\nconst k = 2\nlet e = clamp(x, -1, k)^2\nstate x, v\ninput u\n\
    disturbance w in [-1, 1]\nparameter p in [1, 2]\nx' = v + w # drift\nv' = (u -\n sin(e)) / p\n\
    u = [1, 2] * x\nperiod 20 ms\nmisses at most 2 in a row\nmeets at least 2 in a row in 6\non miss hold\n\
    actuation delayed\nsafe x in [-pi, pi],\n v in [-1, 1], x + v <= 3\ninitial x = 0, v in [0, 1]\n\
    check at samples\ngrid 5, 6\nstep 1e-3\n";

const EVERY_LOOP_STATEMENT: &str = "const A = [0  1 # top\n -2 -period];\nconst n = 2\n\
    const B = [[0], [1.5]]\nconst F = load(\"A.csv\")\nconst M = [A B; 1 2 3]\nstate x[n], y\n\
    memory z[2]\ninput u\ndisturbance w[2] in [-B, B]\nx' = A * x + B * u + w\nnext y = M[3, 1] * sign(y)\n\
    u = if(x[1] < 0 and (y >= 1 or 0 < z[2] <= 1), applied(u), norm(z))\n\
    next z[1] = floor(u)\nnext z[2] = transpose(B) * F * (y, z[1])\nrate 1 kHz\non overrun skip\n\
    horizon 2 s\nmisses at most 1 in 3\nsafe x in [-1, 1], u in [-2, 2]\n\
    safe abs(x - nominal(x)) <= 1 after 20 ms\ninitial x[1] = 0,\n x[2] in [0, 1], y = 0, z = (1, 2), u = 0\n";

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
    ";",
    ">",
    "\"",
    "[1]",
    "[1 -2]",
    "A",
    "z",
    "if(",
    " and ",
    " after ",
    " Hz",
    "memory ",
    "next ",
    "rate ",
    "horizon ",
    "applied(",
    "nominal(",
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
    (
        select(&[
            EXTENDED,
            CLASSIC,
            EVERY_STATEMENT,
            MATRICES,
            EVERY_LOOP_STATEMENT,
        ]),
        changes,
    )
        .prop_map(|(text, changes)| {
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

/// Tests of `x` joined by `and` and `or`, whether they hold at `x = 3/7`, and whether the text needs
/// parentheses inside an `and`.
fn test_of_x() -> impl Strategy<Value = (String, bool, bool)> {
    let leaf = (select(&["<", "<=", ">", ">="]), 2..5i64).prop_map(|(relation, sevenths)| {
        let holds = match relation {
            "<" => 3 < sevenths,
            "<=" => 3 <= sevenths,
            ">" => 3 > sevenths,
            _ => 3 >= sevenths,
        };
        (format!("x {relation} {sevenths} / 7"), holds, false)
    });
    leaf.prop_recursive(4, 12, 2, |inner| {
        (inner.clone(), inner, any::<bool>()).prop_map(|(left, right, is_or)| {
            let tight = |(text, _, is_loose): &(String, bool, bool)| {
                if *is_loose {
                    format!("({text})")
                } else {
                    text.clone()
                }
            };
            match is_or {
                true => (
                    format!("{} or {}", left.0, right.0),
                    left.1 || right.1,
                    true,
                ),
                false => (
                    format!("{} and {}", tight(&left), tight(&right)),
                    left.1 && right.1,
                    false,
                ),
            }
        })
    })
}

/// Tenths, a third of them zero.
fn tenths(rows: usize, columns: usize) -> impl Strategy<Value = Vec<Vec<i64>>> {
    let entry = prop_oneof![Just(0), Just(10), -99..99i64];
    prop::collection::vec(prop::collection::vec(entry, columns), rows)
}

/// How other programs write a matrix: before it, between entries, between rows, and after it.
const PASTED: &[[&str; 4]] = &[
    ["[", " ", "; ", "];"],
    ["[", ",", ";", "]"],
    ["[\n  ", "   ", "\n  ", "\n]"],
    ["[", ", ", "; # row\r\n", ";\r\n]"],
    ["[[", ", ", "], [", "]]"],
    ["[[ ", "  ", "]\n [", "]]"],
    ["[[", "\n  ", "]\n [", "]]"],
    ["[\n [", ",\t", "],\n [", "],\n]"],
];

fn pasted(tenths: &[Vec<i64>], [before, comma, row_end, after]: [&str; 4]) -> String {
    let entry = |tenths: &i64| format!("{tenths}e-1");
    let rows = tenths
        .iter()
        .map(|row| row.iter().map(entry).collect::<Vec<_>>().join(comma));
    format!("{before}{}{after}", rows.collect::<Vec<_>>().join(row_end))
}

fn times(tenths: &[Vec<i64>], column: &[BigRational]) -> Vec<BigRational> {
    let dot = |row: &Vec<i64>| {
        row.iter()
            .zip(column)
            .map(|(&entry, value)| ratio(entry, 10) * value)
            .sum()
    };
    tenths.iter().map(dot).collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_bytes_are_survived(bytes in prop::collection::vec(any::<u8>(), 0..64)) {
        check_bytes(&bytes);
    }

    #[test]
    fn any_tokens_are_survived(
        head in select(&["", "state x\n", "const A = [", "1 0 5\nx\n"]),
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
        let model = control_loop(&text);
        let derivative = model.states[1].evolution.expr();
        prop_assert_eq!(evaluate(&model, derivative, &[ratio(3, 7)]), formula.value);
        check_text(&text);
    }

    #[test]
    fn and_and_or_choose_as_in_logic((test, holds, _) in test_of_x(), x in select(&["x", "(3 / 7)"])) {
        let law = format!("if({}, 1, 0)", test.replace('x', x));
        let text = edit(EXTENDED, "-0.375 * x - 1.15 * v", &law);
        let model = control_loop(&text);
        let chosen = evaluate(&model, model.inputs[0].law, &[ratio(3, 7)]);
        prop_assert_eq!(chosen, ratio(holds.into(), 1));
        check_text(&text);
    }

    #[test]
    fn pasted_matrices_multiply_exactly(
        (left, right) in (1..5usize, 1..5usize)
            .prop_flat_map(|(states, inner)| (tenths(states, inner), tenths(inner, states))),
        forms in [select(PASTED), select(PASTED)],
        product in select(&["L * R * x", "L * (R * x)", "transpose(transpose(R) * transpose(L)) * x"]),
    ) {
        let text = format!(
            "const L = {}\nconst R = {}\nstate x[{}]\nx' = {product}\nperiod 1\n\
             misses at most 0 in 1\ninitial x = 0",
            pasted(&left, forms[0]), pasted(&right, forms[1]), left.len(),
        );
        let model = control_loop(&text);
        let point: Vec<_> = (0..left.len() as i64).map(|index| ratio(index + 2, 7)).collect();
        let found = model.states.iter().map(|state| evaluate(&model, state.evolution.expr(), &point));
        prop_assert_eq!(found.collect::<Vec<_>>(), times(&left, &times(&right, &point)));
        check_text(&text);
    }

    #[test]
    fn the_order_of_statements_on_matrices_does_not_matter(
        lines in Just(MATRICES.lines().collect::<Vec<_>>()).prop_shuffle(),
    ) {
        prop_assert_eq!(control_loop(&lines.join("\n")), control_loop(MATRICES));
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
    control_loop(EVERY_LOOP_STATEMENT);
    for text in [CLASSIC, EVERY_STATEMENT, EVERY_LOOP_STATEMENT] {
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
