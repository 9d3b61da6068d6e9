//! The manual says what the binary does.

use super::*;
use crate::support::repo_path;

fn page(name: &str) -> String {
    let text = std::fs::read_to_string(repo_path(&format!("docs/{name}.md")));
    text.unwrap().replace("\r\n", "\n")
}

/// Follows the tutorial. A `saw` block is the model, a `diff` block edits it, and in a `console`
/// block each command is followed by what it prints.
#[test]
fn the_tutorial_shows_real_output() {
    let (sandbox, mut commands) = (Sandbox::new(), 0);
    for block in page("tutorial").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("saw", model) => sandbox.write("cart.saw", model),
            ("diff", diff) => {
                let side = |mark| diff.lines().filter_map(move |line| line.strip_prefix(mark));
                let [old, new] = ['-', '+'].map(|mark| side(mark).collect::<Vec<_>>().join("\n"));
                let model = sandbox.read("cart.saw");
                assert!(model.contains(&old), "no {old:?} in\n{model}");
                sandbox.write("cart.saw", model.replacen(&old, &new, 1));
            }
            ("console", session) => {
                for step in session.split("$ saw ").skip(1) {
                    let (call, printed) = step.split_once('\n').unwrap();
                    let ran = run(&sandbox, call);
                    let output = timeless(ran.stdout + &ran.stderr);
                    assert!(output == timeless(printed), "`saw {call}` prints\n{output}");
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands >= 5);
}

#[test]
fn every_option_is_in_the_reference() {
    let reference = page("command-line");
    for command in usage::COMMANDS {
        let help = run(&Sandbox::new(), &format!("{command} --help")).stdout;
        for option in help
            .split_whitespace()
            .filter(|word| word.starts_with("--"))
        {
            assert!(
                reference.contains(option),
                "`saw {command} {option}` is not documented"
            );
        }
    }
}
