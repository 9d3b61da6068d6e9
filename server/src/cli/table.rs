//! The output of the commands that tabulate one model.

use std::time::Instant;

use saw_grammar::Check;
use saw_grammar::internal::ControlLoop;
use serde_json::{Value, json};

use super::files::Source;
use super::report::{JSON_VERSION, microseconds};
use super::terminal::{self, Stream};
use super::{Ending, Stop};
use crate::{escape, wording};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum TableFormat {
    Human,
    Json,
}

pub struct Table<'a> {
    pub source: &'a Source,
    pub model: &'a ControlLoop,
    pub checked: Check,
    /// For people: what the table shows, and the table.
    pub title: String,
    pub text: String,
    /// For JSON: an object with the command's own keys.
    pub keys: Value,
    /// When the time limit ran out, if it did.
    pub cut_short: Option<String>,
}

impl Table<'_> {
    pub fn print(self, format: TableFormat, started: Instant) -> Result<Ending, Stop> {
        Stream::Out.write(match format {
            TableFormat::Human => self.for_people(),
            TableFormat::Json => self.as_json(started),
        })?;
        let Some(when) = self.cut_short else {
            return Ok(Ending::Success);
        };
        terminal::warning(&format!("the time limit ran out {when}"));
        Ok(Ending::Unknown)
    }

    fn for_people(&self) -> String {
        let name = escape::line(&self.source.name());
        let caveat = wording::caveat(self.model, self.checked);
        escape::lines(&format!("{name}: {}{caveat}\n\n{}", self.title, self.text))
    }

    fn as_json(&self, started: Instant) -> String {
        let mut document = json!({
            "version": JSON_VERSION,
            "path": self.source.path.to_string_lossy(),
            "checked": wording::checked_name(self.checked),
        });
        if let Some(horizon) = wording::horizon(self.model) {
            document["horizon"] = horizon.into();
        }
        document["complete"] = self.cut_short.is_none().into();
        for (key, value) in self.keys.as_object().into_iter().flatten() {
            document[key] = value.clone();
        }
        document["seconds"] = microseconds(started.elapsed().as_secs_f64()).into();
        escape::json(&format!("{document}\n"))
    }
}
