//! Large texts: each limit is reached, each is enforced, and no depth overflows the stack.

use saw_grammar::internal::limits::{ELEMENT_CONDITIONS, LOADS, MATRIX_ENTRIES, PERIODS};
use saw_grammar::{Code, analyze, decode, format, limits};

use crate::support::{CLASSIC, EXTENDED, MATRICES, codes, control_loop, edit, model};

fn with_formula(text: &str, formula: &str) -> String {
    edit(text, "-0.1 * v + u", &format!("u + {formula}"))
}

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// `text(limit)` is a model, and `text(limit + 1)` has one error.
#[track_caller]
fn assert_limit(limit: usize, text: impl Fn(usize) -> String) {
    assert_eq!(codes(&text(limit)), [""; 0]);
    assert_eq!(codes(&text(limit + 1)), ["limit"]);
}

#[test]
fn counts_of_things() {
    assert_limit(limits::STATES, |count| {
        let state = |n| format!("state s{n}\ns{n}' = 0\nsafe s{n} in [0, 1]\ninitial s{n} = 0\n");
        EXTENDED.to_owned() + &repeated(count - 2, state)
    });
    assert_limit(limits::STATES, |count| {
        let names = repeated(count, |n| format!("s{n} "));
        format!(
            "{count} 0 5\n{names}\n{}1 1\n0 1\n{}",
            "0\n".repeat(count),
            "0 1\n".repeat(2 * count)
        )
    });
    assert_limit(limits::INPUTS, |count| {
        EXTENDED.to_owned() + &repeated(count - 1, |n| format!("input _{n}\n_{n} = 0\n"))
    });
    assert_limit(limits::UNCERTAIN_VALUES, |count| {
        with_formula(CLASSIC, &("[0, 1] + ".repeat(count) + "0"))
    });
    assert_limit(limits::CONSTRAINTS, |count| {
        EXTENDED.to_owned() + &"misses at most 1 in 9\n".repeat(count - 1)
    });
    assert_limit(limits::WINDOW as usize, |window| {
        edit(CLASSIC, "2 5", &format!("2 {window}"))
    });
    assert_limit(limits::CELLS_PER_STATE as usize, |cells| {
        edit(CLASSIC, "50", &cells.to_string())
    });
    assert_eq!(
        codes(&edit(CLASSIC, "2 1", "99999999999999999999999 1")),
        ["limit"]
    );
}

#[test]
fn sizes_of_vectors_and_matrices() {
    let with = |lines: String| format!("{MATRICES}{lines}");
    assert_limit(limits::STATES, |count| {
        with(format!("memory _m[{}]\nnext _m = 0", count - 3))
    });
    assert_limit(limits::UNCERTAIN_VALUES, |count| {
        with(format!("parameter _p[{count}] in [0, 1]"))
    });
    assert_limit(MATRIX_ENTRIES, |count| {
        with(format!("const _M = load(\"{count}x1\", \"ones\")"))
    });
    assert_limit(LOADS, |count| {
        with(repeated(count, |n| {
            format!("const _{n} = load(\"A.csv\")\n")
        }))
    });
    assert_limit(ELEMENT_CONDITIONS, |count| {
        with(format!("safe load(\"{count}x1\", \"ones\") * z <= 1"))
    });
    assert_limit(PERIODS, |count| with(format!("horizon {count} * period")));
    assert_eq!(codes(&with("state y[1e30]".into())), ["limit"]);
}

#[test]
fn a_size_is_refused_however_it_arises() {
    let doubled = |first: &str, step: &str| {
        let line = |n: usize| {
            format!(
                "const _{} = {}\n",
                n + 1,
                step.replace('?', &format!("_{n}"))
            )
        };
        format!("{MATRICES}const _0 = {first}\n{}", repeated(99, line))
    };
    for (first, step) in [
        ("1", "(?, ?)"),
        ("1", "[? ?; ? ?]"),
        ("load(\"600x1\", \"ones\")", "? * transpose(?)"),
        ("load(\"256x256\", \"ones\")", "? * ?"),
        ("load(\"40x40\", \"ones\") / 41", "? * ?"),
    ] {
        assert_eq!(codes(&doubled(first, step)), ["limit"], "{step}");
    }
}

#[test]
fn a_dense_loop_of_the_most_states_is_ordinary() {
    let text = "state x[256]\nconst A = load(\"256x256\", \"ones\") / 3\nx' = A * x\nperiod 1\n\
                misses at most 0 in 1\nsafe x in [-1, 1], norm(x) <= 2\ninitial x = 0";
    assert_eq!(control_loop(text).states.len(), limits::STATES);
}

#[test]
fn a_long_test_needs_no_stack() {
    let law = format!(
        "if({}x > 0, 1, 0)",
        repeated(50_000, |n| format!("x > {n} or v < 0 and "))
    );
    assert!(
        control_loop(&edit(EXTENDED, "-0.375", &law))
            .terms
            .iter()
            .len()
            > 100_000
    );
}

#[test]
fn sizes_of_numbers() {
    assert_limit(limits::DIGITS, |digits| {
        with_formula(CLASSIC, &format!("0.00{}00", "7".repeat(digits)))
    });
    assert_limit(limits::MAGNITUDE as usize, |power| {
        with_formula(CLASSIC, &format!("9.9e{power}"))
    });
    assert_limit(limits::MAGNITUDE as usize, |power| {
        with_formula(CLASSIC, &format!("1e-{power}"))
    });
    for huge in [
        "1e999999999",
        "1e-99999999999999999999999",
        "9^9^9",
        "exp(1000)",
        "1e300 * 1e300",
    ] {
        assert_eq!(codes(&with_formula(EXTENDED, huge)), ["limit"], "{huge}");
    }
}

#[test]
fn size_of_the_file() {
    assert_limit(limits::FILE_BYTES, |bytes| {
        format!("{EXTENDED}#{}", "-".repeat(bytes - EXTENDED.len() - 1))
    });
    assert_eq!(
        decode(&vec![b' '; limits::FILE_BYTES + 1])
            .unwrap_err()
            .code,
        Code::Limit
    );
    assert_eq!(codes(&"\n".repeat(limits::TOKENS)), ["empty-model"]);
    assert_eq!(codes(&"\n".repeat(limits::TOKENS + 1)), ["limit"]);
}

#[test]
fn depth_needs_no_stack() {
    for text in [EXTENDED, CLASSIC] {
        assert_limit(limits::NESTING, |depth| {
            with_formula(
                text,
                &format!("{}x{}", "sin(".repeat(depth), ")".repeat(depth)),
            )
        });
    }
    assert_eq!(
        codes(&with_formula(EXTENDED, &"(".repeat(100_000))),
        ["limit"]
    );
    for link in ["-", "x+", "x^"] {
        let text = with_formula(EXTENDED, &(link.repeat(100_000) + "x"));
        assert!(model(&text).exprs.nodes().len() > 100_000);
    }
    for line in ["\u{A0}", "#θ"].map(|filler| filler.repeat(100_000)) {
        model(&format!(
            "{EXTENDED}{line}\nconst _{} = {}",
            "θ".repeat(100_000),
            "0".repeat(100_000)
        ));
    }
}

#[test]
fn long_chains_of_definitions_stay_linear() {
    let doubling = repeated(10_000, |n| format!("let e{n} = e{0} + e{0}\n", n + 1));
    let text = with_formula(EXTENDED, "e0") + &doubling;
    assert!(model(&format!("{text}let e10000 = x")).exprs.nodes().len() < 10_100);
    assert_eq!(codes(&format!("{text}let e10000 = e0")), ["cycle"]);

    let squaring = repeated(100, |n| format!("const c{n} = c{0} * c{0}\n", n + 1));
    model(&format!(
        "{}{squaring}const c100 = 0.999",
        with_formula(EXTENDED, "c0")
    ));
}

#[test]
fn a_law_of_ten_thousand_terms_is_ordinary() {
    let law = repeated(10_000, |n| {
        format!("-0.{n:04}1 * x^{} * v^{} + ", n / 100, n % 100)
    });
    let text = edit(CLASSIC, "-0.375", &format!("{law}-0.375"));
    assert_eq!(format(&text).unwrap(), text);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let diagnostics =
        analyze(&format!("{EXTENDED}{}", "what is this\n".repeat(10_000))).diagnostics;
    assert_eq!(diagnostics.len(), limits::DIAGNOSTICS);
    assert_eq!(diagnostics.last().unwrap().code, Code::Limit);

    let unused = repeated(500, |n| format!("const k{n} = 1\n"));
    assert!(codes(&format!("{unused}{EXTENDED}step 0")).contains(&"not-positive"));
    model(&format!("{unused}{EXTENDED}"));
}
