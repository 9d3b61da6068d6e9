//! What a text means may depend on data files and on the command line. This crate reads neither.

use std::str::FromStr;
use std::sync::Arc;

use num_rational::BigRational;

use crate::number;
use crate::report::quote;
use crate::token::{self, Kind};

/// Given a path as written and perhaps the name of a variable, a matrix or why there is none.
pub type LoadHook<'a> = dyn Fn(&str, Option<&str>) -> Result<StoredMatrix, String> + 'a;

/// All that an analysis takes from outside the text.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    /// Called for each `load` at every analysis. Its message is shown at the call.
    pub load: &'a LoadHook<'a>,
    /// Of two for one name, the later counts.
    pub overrides: &'a [Override],
}

impl Default for Environment<'_> {
    fn default() -> Self {
        Self {
            load: &|_, _| Err("no data file can be read here".to_owned()),
            overrides: &[],
        }
    }
}

/// The contents of a data file. Each double stands for its exact value.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct StoredMatrix {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub values: Arc<[f64]>,
}

/// Another value for a scalar `const`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Override {
    pub name: String,
    pub value: BigRational,
}

impl Override {
    /// With the shortest decimal that prints as `value`.
    pub fn decimal(name: &str, value: f64) -> Result<Self, String> {
        format!("{name}={}", number::display(value)).parse()
    }
}

/// Reads `NAME=VALUE`, where the value is a decimal number.
impl FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let tokens: Vec<_> = token::lex(text).collect();
        let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
        let is_negative = match kinds[..] {
            [Kind::Name, Kind::Equals, Kind::Number]
            | [Kind::Name, Kind::Equals, Kind::Plus, Kind::Number] => false,
            [Kind::Name, Kind::Equals, Kind::Minus, Kind::Number] => true,
            _ => {
                let found = quote(text);
                return Err(format!(
                    "expected a name and a number, as in `kp=2.5`, found {found}"
                ));
            }
        };
        let size =
            number::parse(text, tokens[tokens.len() - 1].span).map_err(|error| error.message)?;
        Ok(Self {
            name: tokens[0].text(text).to_owned(),
            value: if is_negative { -size } else { size },
        })
    }
}
