//! What the statements for controllers, discrete time and limits in time mean.

use std::path::Path;

use saw_grammar::internal::{self, ControlLoop, Environment, Evolution, OnOverrun, Override};
use saw_grammar::{Edit, Range};

use crate::invariants::check_text;
use crate::support::{EXTENDED, MATRICES, codes, control_loop, edit, inspect, show_term};

fn show_range(model: &ControlLoop, range: Option<Range>) -> Option<[String; 2]> {
    range.map(|range| [range.low, range.high].map(|end| show_term(model, end)))
}

fn law(formula: &str) -> String {
    let model = control_loop(&edit(EXTENDED, "-0.375 * x - 1.15 * v", formula));
    show_term(&model, model.inputs[0].law)
}

/// The conditions that a `safe` line adds, each as the model has it and as reports call it.
fn conditions(line: &str) -> Vec<String> {
    let text = format!("{MATRICES}safe {line}");
    let (model, sites) = (control_loop(&text), inspect(&text).outline.conditions);
    let shown = model.conditions.iter().zip(sites).map(|(condition, site)| {
        let [lesser, greater] =
            [condition.lesser, condition.greater].map(|side| show_term(&model, side));
        format!(
            "{lesser} <= {greater} from {} | {} | {}",
            condition.after, site.label, site.quantity
        )
    });
    shown.collect()
}

#[test]
fn the_published_loops_load_without_a_warning() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/models");
    for file in ["field", "linear"]
        .iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap())
    {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        check_text(&text);
        assert_eq!(codes(&text), [""; 0], "{text}");
    }
}

#[test]
fn a_memory_reads_the_input_of_its_job_and_starts_at_zero_by_default() {
    let text = edit(MATRICES, "z + period * x[1]", "u - applied(u) + period");
    let model = control_loop(&text);
    assert_eq!(
        show_term(&model, model.memories[0].next),
        "(Add (Sub u applied:u) 1/50)"
    );
    assert_eq!(
        (model.memories[0].initial, model.inputs[0].initial),
        (None, None)
    );

    let model = control_loop(&format!("{text}initial z in [1, 2], u = 0.5"));
    assert_eq!(
        show_range(&model, model.memories[0].initial).unwrap(),
        ["1", "2"]
    );
    assert_eq!(
        show_range(&model, model.inputs[0].initial).unwrap(),
        ["1/2", "1/2"]
    );
}

#[test]
fn the_elements_of_one_state_may_mix_both_kinds_of_time() {
    let model = control_loop(&edit(
        MATRICES,
        "x' = A * x + B * u",
        "next x[2] = u\nx[1]' = x[2]",
    ));
    let [first, second] = [0, 1].map(|index| model.states[index].evolution);
    assert!(matches!(first, Evolution::Derivative(id) if show_term(&model, id) == "x[2]"));
    assert!(matches!(second, Evolution::Next(id) if show_term(&model, id) == "u"));
}

#[test]
fn a_rate_is_the_inverse_of_a_period() {
    for sampling in [
        "rate 50",
        "rate 0.05 kHz",
        "RATE 100 / 2 hz",
        "period 20 ms",
    ] {
        assert_eq!(
            control_loop(&edit(MATRICES, "rate 50 Hz", sampling)),
            control_loop(MATRICES)
        );
    }
    assert_eq!(law("period"), "1/5");
    assert_eq!(law("period\nconst period = 7"), "7");
}

#[test]
fn late_jobs_are_killed_unless_the_model_says_otherwise() {
    for (line, meant) in [
        ("", OnOverrun::Kill),
        ("on overrun kill", OnOverrun::Kill),
        ("on overrun skip", OnOverrun::Skip),
    ] {
        assert_eq!(control_loop(&format!("{MATRICES}{line}")).on_overrun, meant);
    }
}

#[test]
fn only_exact_arithmetic_counts_periods() {
    let horizon = |period: &str, time: &str| {
        let text = format!("{}horizon {time}", edit(EXTENDED, "0.2", period));
        inspect(&text).model.and_then(|model| model.horizon)
    };
    // In doubles, 0.3 / 0.1 is not 3, and these two times are equal.
    assert_eq!(horizon("0.1", "0.3"), Some(3));
    assert_eq!(horizon("0.1", "0.300000000000000000001"), None);
    assert_eq!(horizon("1 / 30", "2000 ms"), Some(60));
    assert_eq!(horizon("pi / 10", "period * 7"), Some(7));
    assert_eq!(horizon("pi / 10", "pi"), None);
    assert_eq!(horizon("1", "sqrt(4)"), None);
}

#[test]
fn only_exact_constants_decide_a_jump() {
    assert_eq!(law("floor(0.3 / 0.1) + round(-2.5) * 10 + sign(0)"), "-27");
    assert_eq!(law("if(0.1 + 0.2 <= 0.3, x, v)"), "x");
    assert_eq!(law("floor(sqrt(4))"), "(Floor (Sqrt 4))");
    assert_eq!(law("if(sin(pi) > 0, x, v)"), "(If< 0 (Sin pi) x v)");
}

#[test]
fn the_branch_not_taken_need_not_be_defined() {
    assert_eq!(law("if(k > 0 and 1 / k < 9, x / k, v)\nconst k = 0"), "v");
    assert_eq!(
        codes(&format!("{EXTENDED}const _k = if(1 > 0, 1 / 0, 1)")),
        ["undefined-value"]
    );
}

#[test]
fn a_range_of_anything_but_a_state_is_two_conditions() {
    assert_eq!(
        conditions("u in [-4, 5]"),
        ["-4 <= u from 0 | u >= -4 | u", "u <= 5 from 0 | u <= 5 | u"]
    );
    assert_eq!(
        conditions("x[2] in [0, 1] after 2 s"),
        [
            "0 <= x[2] from 100 | x[2] >= 0 | x[2]",
            "x[2] <= 1 from 100 | x[2] <= 1 | x[2]"
        ]
    );
    assert_eq!(
        conditions("B >= abs(x)"),
        [
            "(Abs x[1]) <= 0 from 0 | abs(x)[1] <= 0 | abs(x)[1]",
            "(Abs x[2]) <= 1 from 0 | abs(x)[2] <= 1 | abs(x)[2]"
        ]
    );
    assert_eq!(
        conditions("z <= 1 +  # why\n nominal(z)"),
        ["z <= (Add 1 (Nominal z)) from 0 | z <= 1 + nominal(z) | z - (1 + nominal(z))"]
    );
    // `x[1]` has a range of its own already, and keeps both.
    assert_eq!(conditions("x in [-2, 2]").len(), 2);
}

#[test]
fn a_safe_set_can_be_added_to_a_model_that_has_none() {
    let text = edit(MATRICES, "safe x[1] in [-1, 1]\n", "");
    assert!(
        control_loop(&text)
            .states
            .iter()
            .all(|state| state.safe.is_none())
    );
    let addition = inspect(&text)
        .outline
        .add_safe_set(&text, &[("x[1]", [-1.0, 1.0])]);
    assert_eq!(Edit::apply(&[addition], &text), MATRICES);
}

#[test]
fn an_override_replaces_a_scalar_constant_and_nothing_else() {
    let text = edit(MATRICES, "[4 3]", "[2 * gain 3]\nconst gain = 1");
    let with = |setting: &str| {
        let overrides = &[setting.parse::<Override>().unwrap()];
        internal::analyze(
            &text,
            &Environment {
                overrides,
                ..Environment::default()
            },
        )
    };
    assert_eq!(with("gain=+2.0").model, Some(control_loop(MATRICES)));
    assert_eq!(
        inspect(&text)
            .outline
            .tunable()
            .map(|symbol| &symbol.name)
            .collect::<Vec<_>>(),
        ["gain"]
    );
    for (setting, reason) in [
        ("K=1", "it is a row of 2"),
        ("z=1", "it is a memory"),
        ("kp=1", "no such name"),
    ] {
        let error = &with(setting).diagnostics[0];
        assert!(
            error.message.ends_with(reason) && error.hint.as_ref().unwrap().ends_with("`gain`"),
            "{error:?}"
        );
    }
    for setting in [
        "gain",
        "gain=",
        "gain=x",
        "gain=1,5",
        "=1",
        "gain=1e999",
        "gain=--1",
    ] {
        assert!(setting.parse::<Override>().is_err(), "{setting}");
    }
    assert_eq!(Override::decimal("k", -0.1), "k=-1e-1".parse());
}

#[test]
fn a_rename_cannot_hide_the_period() {
    assert!(inspect(MATRICES).check_new_name("period").is_err());
    assert!(inspect(MATRICES).check_new_name("pi").is_ok());
    assert!(inspect(EXTENDED).check_new_name("period").is_ok());
}
