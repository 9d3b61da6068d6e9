//! The manual says what the binary does.

use super::*;
use crate::support::repo_path;

fn page(name: &str) -> String {
    let text = std::fs::read_to_string(repo_path(&format!("docs/{name}.md")));
    text.unwrap().replace("\r\n", "\n")
}

/// Follows the tutorial. A `saw` block is the model, a `diff` block edits it, and in a `console`
/// block each command is followed by what it prints. `UPDATE_TUTORIAL=1` rewrites those outputs.
#[test]
fn the_tutorial_shows_real_output() {
    let (sandbox, written) = (Sandbox::new(), page("tutorial"));
    assert!(written.matches("$ saw ").count() >= 5);
    let parts = written
        .split("```")
        .map(|part| match part.split_once('\n') {
            Some(("console", session)) => format!("console\n{}", rerun(&sandbox, session)),
            Some(("saw", model)) => {
                sandbox.write("cart.saw", model);
                part.to_owned()
            }
            Some(("diff", diff)) => {
                sandbox.write("cart.saw", patched(&sandbox.read("cart.saw"), diff));
                part.to_owned()
            }
            _ => part.to_owned(),
        });
    let real = parts.collect::<Vec<_>>().join("```");
    if std::env::var_os("UPDATE_TUTORIAL").is_some() {
        return std::fs::write(repo_path("docs/tutorial.md"), real).unwrap();
    }
    for (real, written) in timeless(real).lines().zip(timeless(written).lines()) {
        assert_eq!(
            real, written,
            "run this test with UPDATE_TUTORIAL=1, and reread the page"
        );
    }
}

fn patched(model: &str, diff: &str) -> String {
    let side = |mark| diff.lines().filter_map(move |line| line.strip_prefix(mark));
    let [old, new] = ['-', '+'].map(|mark| side(mark).collect::<Vec<_>>().join("\n"));
    assert!(model.contains(&old), "no {old:?} in\n{model}");
    model.replacen(&old, &new, 1)
}

fn rerun(sandbox: &Sandbox, session: &str) -> String {
    let calls = session
        .lines()
        .filter_map(|line| line.strip_prefix("$ saw "));
    let steps = calls.map(|call| {
        let Ran { stdout, stderr, .. } = run(sandbox, call);
        format!("$ saw {call}\n{stdout}{stderr}")
    });
    steps.collect()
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
