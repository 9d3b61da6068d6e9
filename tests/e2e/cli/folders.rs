//! Which files `saw check` reads, and in what order it reports them.

use super::*;
use crate::support::model_text;

fn paths(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let ran = run(sandbox, &format!("check --format json {arguments}"));
    let paths = each(&ran, "path").into_iter();
    paths.map(|path| path.replace('\\', "/")).collect()
}

#[test]
fn a_folder_gives_its_models_by_name_and_honours_gitignore() {
    let sandbox = Sandbox::with(".gitignore", "build/\nold.saw\n");
    for name in [
        "z.saw",
        "a/B.SAW",
        "a/c.saw",
        "a/old.saw",
        "build/d.saw",
        ".cache/e.saw",
        "f.txt",
    ] {
        sandbox.write(name, SAFE);
    }
    assert_eq!(paths(&sandbox, "."), ["a/B.SAW", "a/c.saw", "z.saw"]);
    assert_eq!(paths(&sandbox, "a"), ["a/B.SAW", "a/c.saw"]);
    let named = paths(&sandbox, "z.saw f.txt a/old.saw ./z.saw .");
    assert_eq!(named, ["z.saw", "f.txt", "a/old.saw", "a/B.SAW", "a/c.saw"]);
}

fn git(sandbox: &Sandbox, arguments: &str) {
    let mut git = std::process::Command::new("git");
    git.current_dir(sandbox.path("")).args(arguments.split(' '));
    assert!(git.output().unwrap().status.success(), "git {arguments}");
}

fn repository_with_a_forced_model() -> Sandbox {
    let sandbox = Sandbox::with(".gitignore", "build/\n");
    git(&sandbox, "init");
    sandbox.write("build/deep/BAD.SAW", unsafe_model());
    for name in ["a.saw", ".ci/b.saw", ".ci/c.saw", "build/d.saw"] {
        sandbox.write(name, SAFE);
    }
    git(&sandbox, "add --force build/deep/BAD.SAW .ci/b.saw");
    sandbox
}

#[test]
fn a_tracked_model_is_checked_and_the_ignored_ones_are_counted() {
    let sandbox = repository_with_a_forced_model();
    let all = [".ci/b.saw", "a.saw", "build/deep/BAD.SAW"];
    assert_eq!(paths(&sandbox, "."), all);
    let ran = run(&sandbox, "check .");
    assert_eq!(ran.code, Some(1));
    assert!(ran.stdout.ends_with("1 unsafe; 2 more ignored.\n"), "{ran}");
    for command in ["check . --format sarif", "fmt --check ."] {
        let told = run(&sandbox, command).stderr;
        assert!(told.contains("2 hidden or ignored models: .ci"), "{told}");
    }
    let named = run(&sandbox, "check . build/d.saw --format json").json();
    assert_eq!(named["ignored"].as_array().unwrap().len(), 1);
}

#[test]
fn a_model_that_a_nested_repository_tracks_is_checked() {
    let sandbox = Sandbox::with("inner/.gitignore", "*.saw\n");
    sandbox.write("inner/a.saw", SAFE);
    sandbox.write("inner/b.saw", SAFE);
    git(&sandbox, "init inner");
    git(&sandbox, "-C inner add --force a.saw");
    assert_eq!(paths(&sandbox, "."), ["inner/a.saw"]);
}

#[test]
fn without_git_nothing_in_a_repository_is_passed_over() {
    let sandbox = repository_with_a_forced_model();
    let mut check = sandbox.command(["check", "."]);
    let ran = Ran::from(check.env("PATH", "").output().unwrap());
    assert!(ran.stdout.ends_with("4 safe, 1 unsafe.\n"), "{ran}");
}

#[test]
fn braces_in_a_gitignore_are_plain_characters() {
    let sandbox = Sandbox::with(".gitignore", "{a,b}.saw\nc[{]*\n\\{d.saw\n");
    for name in ["a.saw", "b.saw", "{a,b}.saw", "c{.saw", "{d.saw"] {
        sandbox.write(name, SAFE);
    }
    assert_eq!(paths(&sandbox, "."), ["a.saw", "b.saw"]);
}

#[test]
fn a_gitignore_above_the_repository_hides_nothing() {
    let sandbox = Sandbox::with(".gitignore", "*.saw\n");
    sandbox.write("project/.git/HEAD", "");
    sandbox.write("project/a.saw", SAFE);
    assert_eq!(paths(&sandbox, "project"), ["project/a.saw"]);
}

#[test]
fn a_folder_without_a_model_is_an_error_even_beside_a_model() {
    let sandbox = Sandbox::with("empty/model.txt", SAFE);
    sandbox.write("a.saw", SAFE);
    assert_refused(&run(&sandbox, "check empty"), "no `*.saw` file");
    assert_refused(&run(&sandbox, "check a.saw empty"), "no `*.saw` file");
}

#[test]
fn broken_files_do_not_hide_the_others() {
    let sandbox = Sandbox::with("1.saw", [0x89, b'P', b'N', b'G', 0, 0, 0, 0, 13]);
    sandbox.write("2.saw", "");
    sandbox.write("3.saw", "#".repeat(5 << 20));
    sandbox.write("4.saw", unsafe_model());
    let ran = run(&sandbox, "check missing.saw . --format json");
    assert_eq!(
        each(&ran, "verdict"),
        ["error", "error", "error", "error", "unsafe"]
    );
    let codes = (0..4).map(|file| ran.json()["files"][file]["diagnostics"][0]["code"].take());
    assert_eq!(
        codes.collect::<Vec<_>>(),
        ["unreadable", "not-text", "empty-model", "limit"]
    );
    assert!(run(&sandbox, "check .").stdout.contains("4.saw: unsafe"));
}

#[test]
fn the_order_does_not_depend_on_which_file_finishes_first() {
    let sandbox = Sandbox::with("00.saw", model_text("paper/bench6"));
    for file in 1..30 {
        sandbox.write(
            format!("{file:02}.saw"),
            [SAFE, &unsafe_model(), "?"][file % 3],
        );
    }
    let output = |threads| timeless(run(&sandbox, &format!("check . --threads {threads}")));
    assert_eq!(output(1), output(4));
    assert!(paths(&sandbox, ". --threads 4").is_sorted());
}

#[test]
fn a_dash_is_standard_input() {
    let sandbox = Sandbox::with("a.saw", SAFE);
    let ran = sandbox.pipe(
        &unsafe_model(),
        ["check", "a.saw", "-", "-", "--format=json"],
    );
    assert_eq!(each(&ran, "path"), ["a.saw", "-"]);
    assert_eq!(each(&ran, "verdict"), ["safe", "unsafe"]);
    assert_refused(
        &sandbox.pipe(&broken_model(), ["check", "-"]),
        "<stdin>:3:10",
    );
}

#[cfg(unix)]
#[test]
fn links_to_files_count_and_a_broken_one_is_reported() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::with("model.txt", SAFE);
    symlink("model.txt", sandbox.path("a.saw")).unwrap();
    symlink("nowhere", sandbox.path("b.saw")).unwrap();
    symlink(".", sandbox.path("loop")).unwrap();
    assert_eq!(
        each(&run(&sandbox, "check . --format json"), "verdict"),
        ["safe", "error"]
    );
}
