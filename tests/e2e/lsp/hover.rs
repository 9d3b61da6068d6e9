//! Hovers.

use super::support::*;

#[test]
fn a_state_shows_its_equation_and_ranges() {
    for (text, friction) in [(CART, "friction"), (CLASSIC_CART, "0.1")] {
        let (mut editor, buffer) = editing(text);
        let statements = format!(
            "```saw\nstate v\nv' = -{friction} * v + u\nsafe v in [-3, 3]\ninitial v in [-1"
        );
        assert_says(&editor.hover(&buffer, "1.15 * |v"), &[&statements]);
    }
}

#[test]
fn a_doc_comment_is_shown_as_text() {
    let (mut editor, buffer) =
        editing(&CART.replace("Where the cart is", "<b>Where</b> ![it](is)"));
    assert_says(
        &editor.hover(&buffer, "|x' ="),
        &[r"\<b>Where\</b> !`[it]`(is), and how fast it moves."],
    );
}

#[test]
fn a_constant_shows_its_value() {
    let (mut editor, buffer) = editing(&format!("{CART}const turn = 2 * pi\n"));
    let parts = [
        "const friction = 1 / 10",
        "Lost per second.",
        "`friction = 0.1`",
    ];
    assert_says(&editor.hover(&buffer, "-fric|tion"), &parts);
    assert_says(&editor.hover(&buffer, "tu|rn"), &["`turn ≈ 6.283`"]);
}

#[test]
fn an_input_shows_its_law_and_its_range_over_the_safe_set() {
    for text in [CART, CLASSIC_CART] {
        let (mut editor, buffer) = editing(text);
        // 3 * (0.375 + 1.15) = 4.575.
        assert_says(
            &editor.hover(&buffer, "v + |u"),
            &["u = -0.375 * x - 1.15 * v", "[-4.575, 4.575]"],
        );
    }
}

#[test]
fn uncertain_values_say_how_they_vary() {
    let (mut editor, buffer) = editing(&format!(
        "{CART}disturbance w in [-1, 1]\nparameter m in [1, 2]\n"
    ));
    assert_says(
        &editor.hover(&buffer, "disturbance |w"),
        &["disturbance w in [-1, 1]", "any instant"],
    );
    assert_says(
        &editor.hover(&buffer, "parameter |m"),
        &["parameter m in [1, 2]", "throughout a run"],
    );
}

#[test]
fn a_miss_constraint_shows_its_worst_pattern() {
    for (text, marked) in [
        (CART, "mis|ses"),
        (CART, "2 in |5"),
        (CLASSIC_CART, "2 |5\n"),
    ] {
        let (mut editor, buffer) = editing(text);
        assert_says(
            &editor.hover(&buffer, marked),
            &[
                "At most 2 misses in any 5 periods.",
                "\nxx...xx...xx... …\n",
            ],
        );
    }
    let (mut editor, buffer) = editing(&format!("{CART}misses at most 1 in a row\n"));
    assert_says(
        &editor.hover(&buffer, "a r|ow"),
        &["\nx.x.x.x.x.x. …\n", "together", "\nx.x..x.x..x. …\n"],
    );
}

#[test]
fn every_number_of_a_classic_file_says_what_it_is() {
    let (mut editor, buffer) = editing(CLASSIC_CART);
    for (marked, parts) in [
        ("|2 1 50", &["states"][..]),
        ("2 |1 50", &["inputs"]),
        ("2 1 5|0", &["cells"]),
        ("0.|2 0.01", &["period", "5 Hz"]),
        ("0.2 0.0|1", &["step"]),
        ("\n|2 5", &["miss"]),
        ("5\n-|3 3", &["lower", "safe", "`x`"]),
        ("-1.0 1.|0", &["upper", "initial", "`v`"]),
    ] {
        assert_says(&editor.hover(&buffer, marked), parts);
    }
}

#[test]
fn keywords_and_functions_are_explained_and_comments_are_not() {
    let (mut editor, buffer) = editing(&format!(
        "{CART}ON MISS hold\nlet a = clamp(x, 0, pi) # x\n"
    ));
    assert_says(&editor.hover(&buffer, "ON MI|SS"), &["as they were"]);
    assert_says(
        &editor.hover(&buffer, "per|iod"),
        &["For example: `period 20 ms`", "0.2 s: 5 Hz"],
    );
    assert_says(&editor.hover(&buffer, "cla|mp"), &["clamp(x, low, high)"]);
    assert_says(&editor.hover(&buffer, "0, p|i"), &["3.14159"]);
    assert_eq!(editor.hover(&buffer, "# |x"), "");
}

#[test]
fn the_initial_set_shows_the_verdict_in_full() {
    for (text, [old, new], marked) in [
        (CART, WIDEN, "ini|tial"),
        (CLASSIC_CART, WIDEN_CLASSIC, "-1.0 1|.0"),
    ] {
        let (mut editor, mut buffer) = verifying(text);
        editor.reaches(&buffer, "safe");
        assert_says(
            &editor.hover(&buffer, marked),
            &["**safe**: ", "**time**: "],
        );
        editor.replace(&mut buffer, old, new);
        assert_says(
            &editor.hover(&buffer, marked),
            &["not verified since the model changed"],
        );
        editor.save(&buffer);
        let status = editor.reaches(&buffer, "unsafe");
        let hover = editor.hover(&buffer, marked);
        assert_says(&hover, &["**unsafe**: ", "saw simulate"]);
        assert_says(
            &hover.replace(['*', '\\', '`'], ""),
            &each(list(&status["details"]), ""),
        );
    }
}

#[test]
fn names_have_hovers_while_another_line_is_half_typed() {
    for text in [CART, CLASSIC_CART] {
        let (mut editor, buffer) = editing(&text.replace("1.15 * v", "1.15 * (v"));
        assert_says(&editor.hover(&buffer, "* |v + u"), &["state v", "* v + u"]);
    }
}

#[test]
fn a_matrix_shows_its_shape_and_its_values() {
    let wide = format!(
        "const W = [{}]",
        "1 ".repeat(9) + &"; 1 1 1 1 1 1 1 1 2".repeat(12)
    );
    let text = format!("{CART}const A = [0 1\n -2 -1 / 4]\nconst B = A * (1, 4)\n{wide}\n");
    let (mut editor, buffer) = editing(&text);
    assert_says(
        &editor.hover(&buffer, "const |A"),
        &[
            "const A\n",
            "a matrix of 2 by 2",
            "\n 0      1\n-2  -0.25\n",
        ],
    );
    assert_says(
        &editor.hover(&buffer, "const |B"),
        &["= A * (1, 4)", "a column of 2", "\n 4\n-3\n"],
    );
    assert_says(
        &editor.hover(&buffer, "const |W"),
        &["13 by 9", "1  …\n…  …"],
    );
}

#[test]
fn a_vector_and_a_memory_show_all_that_is_said_of_them() {
    let more = "state y[2]\ninitial y = 0\nsafe y[2] in [0, 1]\ny[1]' = x\nnext y[2] = 0\n\
                memory z\nnext z = period * x\nhorizon 2 s\n";
    let (mut editor, buffer) = editing(&format!("{CART}{more}"));
    let said = "state y[2]\ny[1]' = x\nnext y[2] = 0\nsafe y[2] in [0, 1]\ninitial y = 0\n";
    assert_says(
        &editor.hover(&buffer, "initial |y"),
        &[said, "a column of 2"],
    );
    assert_says(
        &editor.hover(&buffer, "memory |z"),
        &["next z = period * x", "[-0.6, 0.6]"],
    );
    assert_says(
        &editor.hover(&buffer, "= per|iod"),
        &["time between samples"],
    );
    assert_says(&editor.hover(&buffer, "hor|izon"), &["10 periods"]);
}
