//! What the user can configure.

use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

/// When a verification starts without being asked for.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub enum Trigger {
    OnSave,
    OnType,
    Manual,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub verify: Trigger,
    /// Whether margins follow a verdict.
    pub margins: bool,
    pub budget: Budget,
}

/// What one piece of background work may spend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    pub time_limit: Option<Duration>,
    pub effort: f64,
}

impl Budget {
    pub fn times(self, factor: f64) -> Budget {
        let longer =
            |limit: Duration| Duration::try_from_secs_f64(limit.as_secs_f64() * factor).ok();
        Budget {
            time_limit: self.time_limit.and_then(longer),
            effort: self.effort * factor,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        let budget = Budget {
            time_limit: Some(Duration::from_secs(60)),
            effort: 1.0,
        };
        let verify = Trigger::OnSave;
        Settings {
            verify,
            margins: true,
            budget,
        }
    }
}

impl Settings {
    /// These settings with the client's configuration on top, and a complaint for each bad value.
    pub fn overlaid(mut self, configuration: &Value) -> (Self, Vec<String>) {
        let mut complaints = Vec::new();
        let mut read = |key: &str, expected: &str, set: &mut dyn FnMut(&Value) -> Option<()>| {
            let name = format!("saw.{key}");
            let places = [
                &configuration["saw"][key],
                &configuration[&name],
                &configuration[key],
            ];
            if let Some(value) = places.into_iter().find(|value| !value.is_null())
                && set(value).is_none()
            {
                complaints.push(format!(
                    "`{name}` must be {expected}, so {value} is ignored"
                ));
            }
        };
        read(
            "verify",
            r#""onSave", "onType" or "manual""#,
            &mut |value| {
                self.verify = Trigger::deserialize(value).ok()?;
                Some(())
            },
        );
        read(
            "timeLimit",
            "a number of seconds, or 0 for no limit",
            &mut |value| {
                let seconds = value.as_f64().filter(|&seconds| seconds >= 0.0)?;
                let limit = Duration::try_from_secs_f64(seconds).ok();
                self.budget.time_limit = limit.filter(|_| seconds > 0.0);
                Some(())
            },
        );
        read("effort", "a positive number", &mut |value| {
            self.budget.effort = value.as_f64().filter(|&effort| effort > 0.0)?;
            Some(())
        });
        read("margins", "true or false", &mut |value| {
            self.margins = value.as_bool()?;
            Some(())
        });
        (self, complaints)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_shape_of_configuration_is_read() {
        for shape in [
            json!({"saw": {"verify": "manual"}}),
            json!({"saw.verify": "manual"}),
            json!({"verify": "manual", "path": "saw"}),
        ] {
            let (settings, complaints) = Settings::default().overlaid(&shape);
            assert_eq!((settings.verify, complaints), (Trigger::Manual, vec![]));
        }
    }

    #[test]
    fn a_bad_value_is_named_and_the_rest_still_count() {
        let configuration = json!({"verify": "always", "effort": -1, "timeLimit": 0});
        let (settings, complaints) = Settings::default().overlaid(&configuration);
        assert_eq!(settings.verify, Trigger::OnSave);
        assert_eq!(
            (settings.budget.effort, settings.budget.time_limit),
            (1.0, None)
        );
        assert_eq!(
            complaints[1],
            "`saw.effort` must be a positive number, so -1 is ignored"
        );
    }
}
