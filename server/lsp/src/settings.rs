//! The settings of section `pipta`.

use std::time::Duration;

use pipta_analysis::Limits;
use pipta_process::limits::{self, MIB};
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum When {
    Change,
    Save,
    Request,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub(crate) when: When,
    pub(crate) debounce: Duration,
    pub(crate) limits: LimitSettings,
}

/// The limits of one analysis. In each, 0 means none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LimitSettings {
    pub(crate) seconds: f64,
    pub(crate) states: usize,
    pub(crate) mebibytes: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let limits = LimitSettings { seconds: 10.0, states: 0, mebibytes: 1024 };
        Self { when: When::Change, debounce: Duration::from_millis(150), limits }
    }
}

impl Settings {
    /// Takes over what `json` says, inside a `pipta` section or not, with nested or dotted keys.
    /// Returns a complaint for each value that had to be ignored.
    pub(crate) fn update(&mut self, json: &Value) -> Vec<String> {
        let section = json.get("pipta").unwrap_or(json);
        let mut complaints = Vec::new();
        for name in ["when", "timeout", "maxStates", "maxMemory", "debounce"] {
            let key = format!("pipta.analysis.{name}");
            let spellings = [&section["analysis"][name], &section[&key["pipta.".len()..]], &json[&key]];
            let Some(value) = spellings.into_iter().find(|value| !value.is_null()) else { continue };
            match (name, value.as_str(), value.as_f64().filter(|number| *number >= 0.0)) {
                ("when", Some("onChange"), _) => self.when = When::Change,
                ("when", Some("onSave"), _) => self.when = When::Save,
                ("when", Some("onRequest"), _) => self.when = When::Request,
                ("when", ..) => complaints.push(format!("{key} must be onChange, onSave or onRequest, not {value}")),
                ("timeout", _, Some(number)) => self.limits.seconds = number,
                ("maxStates", _, Some(number)) => self.limits.states = number.ceil() as usize,
                ("maxMemory", _, Some(number)) => self.limits.mebibytes = number.ceil() as usize,
                ("debounce", _, Some(number)) => self.debounce = Duration::from_millis(number.min(3.6e6) as u64),
                _ => complaints.push(format!("{key} must be a number that is not negative, not {value}")),
            }
        }
        complaints
    }
}

impl LimitSettings {
    /// What "analyse for longer" allows: four times the time and states, and twice the memory if the machine has it.
    pub(crate) fn raised(self) -> Self {
        let mebibytes = self.mebibytes.saturating_mul(2).min(limits::spare_memory()).max(self.mebibytes);
        Self { seconds: self.seconds * 4.0, states: self.states.saturating_mul(4), mebibytes }
    }

    pub(crate) fn for_search(self) -> Limits {
        limits::new(self.seconds, self.states, self.mebibytes)
    }

    /// How much the zone graphs kept for reuse may take together.
    pub(crate) fn retained_bytes(self) -> usize {
        (if self.mebibytes == 0 { 1024 } else { self.mebibytes }).saturating_mul(MIB)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_spelling_of_a_setting_is_read() {
        for json in [
            json!({"pipta": {"analysis": {"when": "onSave"}}}),
            json!({"analysis": {"when": "onSave"}}),
            json!({"pipta": {"analysis.when": "onSave"}}),
            json!({"pipta.analysis.when": "onSave"}),
        ] {
            let mut settings = Settings::default();
            assert!(settings.update(&json).is_empty());
            assert_eq!(settings, Settings { when: When::Save, ..Settings::default() }, "{json}");
        }
    }

    #[test]
    fn a_wrong_value_is_named_and_the_others_still_apply() {
        let mut settings = Settings::default();
        let complaints = settings.update(&json!({"analysis": {"timeout": -1, "maxStates": 5}}));
        assert_eq!(complaints, ["pipta.analysis.timeout must be a number that is not negative, not -1"]);
        assert_eq!(settings.limits, LimitSettings { states: 5, ..Settings::default().limits });
    }
}
