//! The one argument of a command.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use crate::lsp::job::Task;
use crate::lsp::snapshot::Snapshot;
use crate::plot::Theme;
use crate::sweep::{DEFAULT_WINDOW, LONGEST_WINDOW};
use crate::tune::{self, DEFAULT_STEPS, MOST_STEPS};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Arguments {
    pub uri: Option<Url>,
    theme: Option<Theme>,
    axes: Option<Vec<String>>,
    longest: Option<u32>,
    name: Option<String>,
    low: Option<f64>,
    high: Option<f64>,
    steps: Option<u32>,
    pub file: bool,
    pub show: bool,
}

impl Arguments {
    pub fn parse(arguments: Vec<Value>) -> Result<Self> {
        let object = match arguments.into_iter().next() {
            None => json!({"show": true}),
            Some(Value::String(uri)) => json!({"uri": uri}),
            Some(object) => object,
        };
        serde_json::from_value(object).map_err(|error| Error::invalid_params(error.to_string()))
    }

    pub fn theme(&self) -> Theme {
        self.theme.unwrap_or(Theme::Auto)
    }

    /// The indices of the two named states. A model with one state has no axes to choose.
    pub fn axes(&self, snapshot: &Snapshot) -> Result<Option<[usize; 2]>> {
        let states = snapshot.model().map_or(&[][..], |model| &model.states);
        let index = |name: &String| {
            let index = states.iter().position(|state| state.name == *name);
            index.ok_or_else(|| Error::invalid_params(format!("the model has no state `{name}`")))
        };
        match self.axes.as_deref() {
            None => Ok(None),
            Some([across, up]) if across != up => Ok(Some([index(across)?, index(up)?])),
            Some(_) => Err(Error::invalid_params(
                "`axes` must name two different states",
            )),
        }
    }

    pub fn sweep(&self) -> Result<Task> {
        match self.longest.unwrap_or(DEFAULT_WINDOW) {
            longest @ 1..=LONGEST_WINDOW => Ok(Task::Sweep { longest }),
            _ => Err(Error::invalid_params(format!(
                "`longest` must be from 1 to {LONGEST_WINDOW}"
            ))),
        }
    }

    /// Without a range, a constant goes from half its value to one and a half times.
    pub fn tune(&self, snapshot: &Snapshot) -> Result<Task> {
        let constants = || snapshot.outline().tunable();
        let Some(constant) =
            constants().find(|constant| self.name.as_ref() == Some(&constant.name))
        else {
            let names: Vec<_> = constants().map(|constant| &constant.name[..]).collect();
            return Err(Error::invalid_params(match names.is_empty() {
                true => "the model has no scalar `const` to tune".to_owned(),
                false => format!("name one of the model's constants: {}", names.join(", ")),
            }));
        };
        let [low, high] = match (self.low, self.high, constant.value.unwrap_or_default()) {
            (Some(low), Some(high), _) if low < high => [low, high],
            (None, None, 0.0) => [-1.0, 1.0],
            (None, None, value) => [value - value.abs() / 2.0, value + value.abs() / 2.0],
            _ => return Err(Error::invalid_params("`low` must be less than `high`")),
        };
        let steps @ 2..=MOST_STEPS = self.steps.unwrap_or(DEFAULT_STEPS) else {
            return Err(Error::invalid_params(format!(
                "`steps` must be from 2 to {MOST_STEPS}"
            )));
        };
        Ok(Task::Tune {
            name: constant.name.clone(),
            values: tune::values(low, high, steps),
        })
    }
}
