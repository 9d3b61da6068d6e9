//! `saw sweep`.

use insta::assert_snapshot;
use serde_json::json;

use super::*;
use crate::support::{model_text, repo_path};

#[test]
fn the_table_is_the_one_worked_out_by_hand() {
    assert_snapshot!(run(&one_of_each(), "sweep unsafe.saw --max-window 4"), @r"
    exit code 0
    --- stdout
    unsafe.saw: misses tolerated in any window of periods

    window  safe up to  unsafe from  undecided
         1           0            1          -
         2           1            2          -
         3           1            2          -
         4           1            2          -  <- the model allows 2
    --- stderr
    ");
}

#[test]
fn what_is_neither_proved_nor_refuted_is_listed_as_undecided() {
    let ran = run(&one_of_each(), "sweep unsafe.saw -k 4 --method paper");
    assert!(ran.stdout.contains("sampling instants only"));
    let last = "     4           1            -     2 to 4  <- the model allows 2\n";
    assert!(ran.stdout.ends_with(last), "{ran}");
}

#[test]
fn the_json_fits_its_schema() {
    let table = run(&one_of_each(), "sweep unsafe.saw -k 2 --format json").json();
    assert_valid(&repo_path("docs/sweep.schema.json"), &table);
    assert_eq!(
        table["rows"][1],
        json!({"window": 2, "most_safe": 1, "fewest_unsafe": 2})
    );
}

#[test]
fn a_table_cut_short_says_so() {
    let sandbox = Sandbox::with("a.txt", model_text("paper/bench1"));
    let ran = run(&sandbox, "sweep a.txt --timeout 0 --format json");
    assert_eq!(
        (ran.code, &ran.json()["complete"]),
        (Some(3), &json!(false))
    );
    assert!(ran.stderr.contains("time limit"));
}
