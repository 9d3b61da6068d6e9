//! What valid texts mean.

use saw_grammar::{Actuation, Check, MissConstraint, OnMiss, Spelling, analyze};

use crate::support::{CLASSIC, EXTENDED, codes, edit, model, show};

fn with(lines: &str) -> String {
    format!("{EXTENDED}{lines}\n")
}

/// The expression in prefix form, which must be the same in both spellings.
fn prefix(expression: &str) -> String {
    let [extended, classic] = [EXTENDED, CLASSIC].map(|text| {
        let model = model(&edit(text, "-0.1 * v + u", expression));
        show(&model, model.states[1].derivative)
    });
    assert_eq!(extended, classic);
    extended
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (expression, expected) in [
        ("x-1", "(Sub x 1)"),
        ("u-2*x", "(Sub u (Mul 2 x))"),
        ("x - v - u", "(Sub (Sub x v) u)"),
        ("x / v * u", "(Mul (Div x v) u)"),
        ("-x^2", "(Neg (Pow x 2))"),
        ("-2^2", "-4"),
        ("(-2)^2", "4"),
        ("2^3^2", "512"),
        ("x^-2 * v", "(Mul (Pow x -2) v)"),
        ("x^-v^2", "(Pow x (Neg (Pow v 2)))"),
        ("x * -v", "(Mul x (Neg v))"),
        ("+x - +1", "(Sub x 1)"),
        ("x^0.5", "(Pow x 1/2)"),
        ("clamp(x, -1, v)", "(Min (Max x -1) v)"),
        ("min(x, max(v, u))", "(Min x (Max v u))"),
        (
            "sin(cos(tan(atan(tanh(x)))))",
            "(Sin (Cos (Tan (Atan (Tanh x)))))",
        ),
        ("exp(log(sqrt(abs(pi))))", "(Exp (Log (Sqrt (Abs pi))))"),
    ] {
        assert_eq!(prefix(expression), expected, "{expression}");
    }
}

#[test]
fn numbers_are_exact() {
    for (expression, expected) in [
        (".5", "1/2"),
        ("1.", "1"),
        ("1e-3", "1/1000"),
        ("1E+3", "1000"),
        ("2.e2", "200"),
        ("007.2500", "29/4"),
        ("-1.56", "-39/25"),
        ("0e999999999999", "0"),
        ("0.1 + 0.2 - 0.3", "0"),
        ("1 / 3", "1/3"),
        ("(2 / 3)^-2", "9/4"),
        ("clamp(abs(-7), 1, 2.5)", "5/2"),
        ("25e-42", "1/40000000000000000000000000000000000000000"),
        ("3e40", "30000000000000000000000000000000000000000"),
    ] {
        assert_eq!(prefix(expression), expected, "{expression}");
    }
}

#[test]
fn folding_keeps_what_may_be_undefined_or_is_too_long() {
    assert_eq!(prefix("0 * log(x)"), "(Mul 0 (Log x))");
    assert_eq!(prefix("x / x"), "(Div x x)");
    assert_eq!(prefix("sqrt(x)^0"), "(Pow (Sqrt x) 0)");
    assert_eq!(prefix("2^0.5"), "(Pow 2 1/2)");
    assert_eq!(prefix("1.0001^100000"), "(Pow 10001/10000 100000)");
}

#[test]
fn each_written_range_is_a_disturbance_of_its_own() {
    assert_eq!(prefix("[-1, 1] - [-1, 1]"), "(Sub range1 range2)");

    let text = edit(EXTENDED, "+ u", "+ u + gust - gust * range1");
    let model = model(&format!(
        "{text}let gust = [0, 2]\nparameter range1 in [1, 2]"
    ));
    assert!(show(&model, model.states[1].derivative).ends_with("range2) (Mul range2 range1))"));
    let [gust] = &model.disturbances[..] else {
        panic!("{:?}", model.disturbances)
    };
    assert_eq!(
        [gust.range.low, gust.range.high].map(|end| show(&model, end)),
        ["0", "2"]
    );
}

#[test]
fn both_spellings_give_one_model() {
    assert_eq!(analyze(CLASSIC).spelling, Spelling::Classic);
    assert_eq!(analyze(EXTENDED).spelling, Spelling::Extended);
    assert_eq!(codes(CLASSIC), [""; 0]);
    assert_eq!(codes(EXTENDED), [""; 0]);
    assert_eq!(model(CLASSIC), model(&with("grid 50\nstep 10 ms")));

    let model = model(CLASSIC);
    let v = &model.states[1];
    let shown = [
        v.safe.low,
        v.safe.high,
        v.initial.low,
        v.initial.high,
        model.period,
        model.step.unwrap(),
    ];
    assert_eq!(
        shown.map(|id| show(&model, id)),
        ["-3", "3", "-1", "1", "1/5", "1/100"]
    );
    assert_eq!(
        show(&model, model.inputs[0].law),
        "(Sub (Mul -3/8 x) (Mul 23/20 v))"
    );
    assert_eq!(model.grid, Some(vec![50, 50]));
    assert_eq!(
        model.constraints,
        [MissConstraint::AtMost {
            misses: 2,
            window: 5
        }]
    );
}

#[test]
fn order_names_and_unused_definitions_leave_no_trace() {
    let reversed: Vec<&str> = EXTENDED.lines().rev().collect();
    assert_eq!(model(&reversed.join("\n")), model(EXTENDED));
    let named = edit(EXTENDED, "-0.1 * v", "drag")
        + "let drag = k * v\nconst k = -1 / ten\nconst ten = 10\nlet _spare = sin(x) + [0, 1]";
    assert_eq!(model(&named), model(EXTENDED));
    assert_eq!(codes(&named), [""; 0]);
}

#[test]
fn times_take_units() {
    for period in [
        "0.02",
        "0.02 s",
        "20 ms",
        "20ms",
        "20000 us",
        "20000 µs",
        "1 / 50",
        "10 + 10 ms",
        "2 * s ms",
        "s / 500 s",
    ] {
        let model = model(&edit(
            &with("const s = 10"),
            "period 0.2",
            &format!("period {period}"),
        ));
        assert_eq!(show(&model, model.period), "1/50", "{period}");
    }
}

#[test]
fn miss_constraints_hold_together_and_print_as_written() {
    let lines = "misses at most 3 in a row\nmeets at least 7 in 9\nmeets at least 2 in a row in 6\nmisses at most a in row";
    let model = model(&with(&format!("{lines}\nconst a = 4\nconst row = 100000")));
    let printed: Vec<String> = model.constraints.iter().map(ToString::to_string).collect();
    let expected = [
        "misses at most 2 in 5",
        "misses at most 3 in a row",
        "misses at most 2 in 9",
        "meets at least 2 in a row in 6",
        "misses at most 4 in 100000",
    ];
    assert_eq!(printed, expected);
}

#[test]
fn modes_have_defaults() {
    let modes = |text: &str| {
        let model = model(text);
        (model.on_miss, model.actuation, model.check, model.grid)
    };
    let defaults = (OnMiss::Zero, Actuation::Immediate, Check::Always, None);
    assert_eq!(modes(EXTENDED), defaults);
    assert_eq!(
        modes(&with("on miss zero\nactuation immediate\ncheck always")),
        defaults
    );
    assert_eq!(
        modes(&with(
            "on miss hold\nactuation delayed\ncheck at samples\ngrid 50, 80"
        )),
        (
            OnMiss::Hold,
            Actuation::Delayed,
            Check::AtSamples,
            Some(vec![50, 80])
        )
    );
}

#[test]
fn conditions_face_one_way() {
    let model = model(&with(
        "parameter p in [4, 5]\nsafe x + v <= p, x >= -2\nsafe -4 <= x * v <= 4, 9 >= v >= -9",
    ));
    let sides = model.conditions.iter().map(|condition| {
        format!(
            "{} <= {}",
            show(&model, condition.lesser),
            show(&model, condition.greater)
        )
    });
    let expected = [
        "(Add x v) <= p",
        "-2 <= x",
        "-4 <= (Mul x v)",
        "(Mul x v) <= 4",
        "v <= 9",
        "-9 <= v",
    ];
    assert_eq!(sides.collect::<Vec<_>>(), expected);
}

#[test]
fn an_initial_value_is_a_range_of_one_point() {
    let point = edit(EXTENDED, "v in [-1, 1]", "v = pi / 8");
    assert_eq!(
        model(&point),
        model(&edit(EXTENDED, "v in [-1, 1]", "v in [pi / 8, pi / 8]"))
    );
    assert_eq!(
        codes(&edit(EXTENDED, "v in [-1, 1]", "v in [pi / 10, 0.1 * pi]")),
        [""; 0]
    );
}

#[test]
fn a_statement_continues_after_a_comma_or_an_operator_and_inside_brackets() {
    let text = "state x,\n v\ninput u\nx' =\n v\nv' = -0.1 * # friction\n\n v +\n u\nu = (\n-0.375 * x\n - 1.15 * v\n)\n\
                period 0.2\nmisses at most 2 in 5\nsafe x in [-3,\n 3\n],\n v in [-3, 3]\ninitial x in [-1, 1],\n v in [-1, 1]";
    assert_eq!(model(text), model(EXTENDED));
}

#[test]
fn any_word_can_be_a_name() {
    let words = "state input const let disturbance parameter period misses meets on actuation safe initial check \
                 grid step in at most least a row miss zero hold immediate delayed always samples s ms us \
                 sin min pi e E1 _ cart.x x. θ 位置 x₁";
    for name in words.split_whitespace() {
        let as_state = format!(
            "state y,\n {name}\ny' = sin(0 +\n {name})\n{name}' = -{name}\nperiod 1\nmisses at most 0 in 1\n\
             safe y in [0, 1],\n {name} in [0, 1],\n {name} <= 1\nsafe {name} >= 0\ninitial y = 0,\n {name} = 0"
        );
        let state = model(&as_state);
        assert_eq!(
            show(&state, state.states[1].derivative),
            format!("(Neg {name})")
        );

        let as_constant = format!(
            "const {name} = 2\nstate y\ny' = 0\nperiod 1 *\n {name} ms\nstep {name}\ngrid {name}\n\
             misses at most {name} in {name}\nmeets at least 0 +\n {name} in a row in {name}\nsafe y in [0, {name}]\ninitial y = {name}"
        );
        let constant = model(&as_constant);
        assert_eq!(show(&constant, constant.period), "1/500", "{name}");

        let classic = format!("1 1 5\ny {name}\n{name}\n-y\n1 1\n0 1\n0 1\n0 1");
        assert_eq!(
            model(&saw_grammar::convert(&classic).unwrap()),
            model(&classic)
        );
    }
}

#[test]
fn classic_fields_need_only_white_space_between_them() {
    let text = "2\n1\n50 x\nv\nu\nv\n-0.1 * v + u\n-0.375 * x - 1.15 * v\n0.2\n0.01 2.0 5 -3\n+3 -3 3 -1 1 -1\n1";
    assert_eq!(model(text), model(CLASSIC));
    assert!(model("1 0 5\nx\n-x\n1 1\n0 1\n-1 1\n0 0").inputs.is_empty());
}
