//! What vectors and matrices mean, and their layout.

use num_rational::BigRational;
use saw_grammar::format;

use crate::support::{MATRICES, codes, control_loop, edit, inspect, show_term};

/// The shape and the entries of a constant.
fn constant(value: &str) -> (usize, usize, Vec<f64>) {
    let text = format!("{MATRICES}const _M = {value}");
    control_loop(&text);
    let symbol = inspect(&text).outline.symbols.pop().unwrap();
    let (shape, entries) = (symbol.shape.unwrap(), symbol.entries.as_deref());
    (
        shape.rows,
        shape.columns,
        entries.map_or_else(|| vec![symbol.value.unwrap()], Vec::from),
    )
}

fn derivatives(formula: &str) -> Vec<String> {
    let model = control_loop(&edit(MATRICES, "A * x + B * u", formula));
    model
        .states
        .iter()
        .map(|state| show_term(&model, state.evolution.expr()))
        .collect()
}

#[test]
fn a_space_before_a_sign_but_not_after_it_starts_an_entry() {
    assert_eq!(constant("[1 -2]"), (1, 2, vec![1.0, -2.0]));
    for one in ["[1 - 2]", "[1-2]", "[1- 2]", "[(1 -2)]", "[1 -\n 2]"] {
        assert_eq!(constant(one), (1, 1, vec![-1.0]), "{one}");
    }
    assert_eq!(
        constant("[K[1] (2) max(1 -2, -3) +period]"),
        (1, 4, vec![4.0, 2.0, -1.0, 0.02])
    );
}

#[test]
fn a_row_may_look_like_a_statement_or_like_a_classic_header() {
    assert_eq!(
        constant("[1 2\nperiod 3]"),
        (2, 2, vec![1.0, 2.0, 0.02, 3.0])
    );
    control_loop(&format!("const _M = [\n2 1 50\n1 2 3\n]\n{MATRICES}"));
}

#[test]
fn entries_may_be_blocks() {
    assert_eq!(
        constant("[A B; K 9]"),
        (3, 3, vec![0.0, 1.0, 0.0, 0.0, -0.5, 1.0, 4.0, 3.0, 9.0])
    );
}

#[test]
fn scalars_and_functions_act_on_each_element() {
    assert_eq!(
        constant("2 * A / 4 - B * K"),
        (2, 2, vec![0.0, 0.5, -4.0, -3.25])
    );
    assert_eq!(constant("clamp((-9, 9), -B, 3)"), (2, 1, vec![0.0, 3.0]));
    assert_eq!(constant("if(K > 3, K^2, 0)"), (1, 2, vec![16.0, 0.0]));
    assert_eq!(
        constant("norm(K) + (A * B)[2] + A[1, 2]"),
        (1, 1, vec![5.5])
    );
}

#[test]
fn zero_terms_are_dropped_unless_they_may_have_no_value() {
    assert_eq!(
        derivatives("A * x + B * u"),
        ["x[2]", "(Add (Mul -1/2 x[2]) u)"]
    );
    assert_eq!(derivatives("B * sin(u / 2)"), ["0", "(Sin (Div u 2))"]);
    assert_eq!(derivatives("B * log(u)")[0], "(Mul 0 (Log u))");
    assert_eq!(
        derivatives("A * (1 / u, u)")[0],
        "(Add (Mul 0 (Div 1 u)) u)"
    );
}

#[test]
fn each_element_of_an_uncertain_vector_is_a_value_of_its_own() {
    let text = edit(
        MATRICES,
        "B * u",
        "B * u + w + [-B, 2]\ndisturbance w[2] in [-1, B]",
    );
    let model = control_loop(&text);
    let shown = model.disturbances.iter().map(|each| {
        format!(
            "{} {} {}",
            each.name,
            show_term(&model, each.range.low),
            show_term(&model, each.range.high)
        )
    });
    assert_eq!(
        shown.collect::<Vec<_>>(),
        ["w[1] -1 0", "w[2] -1 1", "range1 0 2", "range2 -1 2"]
    );
}

#[test]
fn a_stored_double_means_its_exact_value() {
    let text = edit(MATRICES, "u = -K * x - z", "u = load(\"A.csv\")[2, 1]");
    let model = control_loop(&text);
    assert_eq!(
        model.terms.exact(model.inputs[0].law),
        BigRational::from_float(-0.1).as_ref()
    );
    assert!(inspect(&text).outline.loads_data);
}

#[test]
fn formatting_needs_no_data_file() {
    let text = edit(MATRICES, "[4 3]", "load(\"# a  b\\K.csv\")");
    assert_eq!(codes(&text), ["load-failed"]);
    assert_eq!(format(&text).unwrap(), text);
}

#[test]
fn formatting_aligns_the_rows_of_a_matrix() {
    for (written, tidy) in [
        ("[ 0   1 ;0 -0.5 ] ;", "[0 1; 0 -0.5];"),
        ("[0 1\n-20 1/2]", "[  0     1\n           -20 1 / 2]"),
        (
            "[\n0,1; # top\n−2,-0.5\n]",
            "[\n     0,    1;  # top\n    -2, -0.5\n]",
        ),
        (
            "[[ 0.  1.]\n [-2. -3.]]",
            "[[ 0.  1.]\n           [-2. -3.]]",
        ),
        ("[[0,1],[2,3]]", "[[0, 1], [2, 3]]"),
    ] {
        let [written, tidy] = [written, tidy].map(|matrix| edit(MATRICES, "[0 1; 0 -0.5]", matrix));
        assert_eq!(format(&written).unwrap(), tidy);
    }
}
