//! The formatter and the converter.

use insta::assert_snapshot;
use saw_grammar::{Code, Spelling, analyze, convert, format};

use crate::support::{CLASSIC, EXTENDED, edit, model, shared_models};

const UNTIDY_EXTENDED: &str = "

   ## The gain.   
CONST   k=2×( 1−.5E−1 )#why
state x,v   # two
input u



x ′=v
v'=- k*SIN (x)^ - 2+
  # the input

 u- -1
u=clamp(
x,-1,[ 0,1 ]
     )
Period 200µs
Misses At Most 2 In A Row
safe x in[-3,3],
v in [-3,3],x+v≤3
initial x=0,v=-1
   # the end

";

const UNTIDY_CLASSIC: &str = "Cart: x' = v # all of this is the title

# sizes
2 1
  50 # cells
x v # states
u # input
v

# friction
−0.1*v+u
-0.375*x-1.15*v # law
0.2 0.01 2 5 # timing
-3\t3
# the speed
-3 3 −1 1 -1 1
# the end";

#[test]
fn extended_text_gets_the_standard_layout() {
    assert_snapshot!(format(UNTIDY_EXTENDED).unwrap());
}

#[test]
fn classic_text_stays_classic() {
    assert_snapshot!(format(UNTIDY_CLASSIC).unwrap());
}

#[test]
fn conversion_keeps_the_comments_with_their_fields() {
    assert_snapshot!(convert(UNTIDY_CLASSIC).unwrap());
}

#[test]
fn every_test_model_converts_and_formats_to_an_equal_model() {
    let untidy =
        [UNTIDY_EXTENDED, UNTIDY_CLASSIC].map(|text| ("untidy".to_owned(), text.to_owned()));
    for (name, text) in shared_models().into_iter().chain(untidy) {
        let (converted, formatted) = (convert(&text).unwrap(), format(&text).unwrap());
        assert_eq!(analyze(&converted).spelling, Spelling::Extended, "{name}");
        assert_eq!(
            analyze(&formatted).spelling,
            analyze(&text).spelling,
            "{name}"
        );
        for rewritten in [converted, formatted] {
            assert_eq!(model(&rewritten), model(&text), "{name}");
            assert_eq!(format(&rewritten).unwrap(), rewritten, "{name}");
        }
    }
}

#[test]
fn line_ends_are_kept() {
    for text in [EXTENDED, CLASSIC] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', ending);
            assert_eq!(format(text.trim_end()).unwrap(), text);
        }
    }
}

#[test]
fn errors_stop_a_rewrite_and_warnings_do_not() {
    let broken = edit(CLASSIC, "+ u", "+ w");
    assert_eq!(format(&broken).unwrap_err()[0].code, Code::UnknownName);
    assert_eq!(convert(&broken).unwrap_err()[0].code, Code::UnknownName);
    let unused = format!("{EXTENDED}const spare = 1\n");
    assert_eq!(format(&unused).unwrap(), unused);
}
