//! `saw fmt` and `saw convert`, as they treat files.

use std::fs;

use super::*;
use crate::support::{check_text, model_text};

fn untidy() -> String {
    SAFE.replace(" = ", "=")
}

#[test]
fn fmt_rewrites_only_what_needs_it() {
    let sandbox = Sandbox::with("a.saw", untidy());
    sandbox.write("b.saw", SAFE);
    let checked = run(&sandbox, "fmt --check .");
    assert_eq!(
        (checked.code, checked.stdout.as_str()),
        (Some(1), "a.saw: not formatted\n")
    );
    assert_eq!(sandbox.read("a.saw"), untidy());

    let done = run(&sandbox, "fmt .");
    assert_eq!(
        (done.code, done.stdout.as_str()),
        (Some(0), "a.saw: formatted\n")
    );
    assert_eq!(sandbox.read("a.saw"), SAFE);
    assert_eq!(run(&sandbox, "fmt --check .").code, Some(0));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn fmt_leaves_a_file_with_errors_and_goes_on() {
    let broken = untidy().replace("x + u", "x +* u");
    let sandbox = Sandbox::with("a.saw", &broken);
    sandbox.write("b.saw", untidy());
    assert_refused(&run(&sandbox, "fmt ."), "a.saw:3:");
    assert_eq!(
        (sandbox.read("a.saw"), sandbox.read("b.saw")),
        (broken, SAFE.to_owned())
    );
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    for encode in encodings {
        let saved = |text: &str| encode(&format!("# café\n{text}").replace('\n', "\r\n"));
        let sandbox = Sandbox::with("a.saw", saved(&untidy()));
        assert_eq!(run(&sandbox, "fmt a.saw").code, Some(0));
        assert_eq!(fs::read(sandbox.path("a.saw")).unwrap(), saved(SAFE));
        assert_eq!(run(&sandbox, "check a.saw").code, Some(0));
    }
}

#[test]
fn fmt_prints_standard_input() {
    assert_eq!(Sandbox::new().pipe(&untidy(), ["fmt", "-"]).stdout, SAFE);
    assert_eq!(Sandbox::new().pipe(SAFE, ["fmt", "-"]).stdout, SAFE);
}

#[cfg(unix)]
#[test]
fn fmt_swaps_in_a_new_file_and_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with("real/a.txt", untidy());
    let (real, link) = (sandbox.path("real/a.txt"), sandbox.path("link.saw"));
    symlink(&real, &link).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o440)).unwrap();
    assert_refused(&run(&sandbox, "fmt link.saw"), "read-only");

    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    let opened_before = fs::File::open(&real).unwrap();
    assert_eq!(run(&sandbox, "fmt link.saw").code, Some(0));
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), untidy());
    assert_eq!(sandbox.read("real/a.txt"), SAFE);
    assert!(link.is_symlink());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_converted_model_has_the_same_result() {
    let classic = model_text("paper/bench1");
    let converted = run(&Sandbox::with("a.txt", &classic), "convert a.txt").stdout;
    assert!(converted.contains("misses at most 2 in 5"), "{converted}");
    let figures = |text| check_text(text, &["--method", "paper"])["paper"].take();
    assert_eq!(figures(&converted)["locally_safe"], 1908);
    assert_eq!(figures(&converted), figures(&classic));
}

#[test]
fn convert_prints_nothing_for_a_broken_model() {
    let ran = run(&Sandbox::with("a.txt", "1 1 10\nx u\n"), "convert a.txt");
    assert_refused(&ran, "a.txt:");
    assert_eq!(ran.stdout, "");
}
