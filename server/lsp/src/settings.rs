//! The settings of section `pipta`.

use std::collections::BTreeMap;
use std::time::Duration;

use pipta_analysis::Limits;
use pipta_process::limits::{self, MIB};
use serde_json::Value;
use strsim::jaro_winkler;

/// Each complaint is a message on the screen.
const MAX_COMPLAINTS: usize = 5;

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
    /// In percent.
    pub(crate) coverage: f64,
}

impl Default for Settings {
    fn default() -> Self {
        let limits = LimitSettings { seconds: 10.0, states: 0, mebibytes: 1024, coverage: 99.0 };
        Self { when: When::Change, debounce: Duration::from_millis(150), limits }
    }
}

/// The server's settings, then those that only the VS Code extension reads.
const KEYS: [&str; 9] = [
    "analysis.when",
    "analysis.timeout",
    "analysis.maxStates",
    "analysis.maxMemory",
    "analysis.coverage",
    "analysis.debounce",
    "server.path",
    "server.log",
    "trace.server",
];

/// Values by their dotted key within the section.
type Section = BTreeMap<String, Value>;

/// The editor's configuration, which is always the whole section, so that a setting that is removed has its default
/// again. The options of `initialize` stand in while the configuration has no such section.
#[derive(Default)]
pub(crate) struct Sources {
    options: Section,
    configuration: Option<Section>,
    /// Editors send the same settings several times.
    complained: Vec<String>,
}

/// Each method that takes JSON returns whether that told anything.
impl Sources {
    pub(crate) fn start(&mut self, options: &Value) -> bool {
        self.options = section(options, |_| true);
        true
    }

    /// The answer to `workspace/configuration`. Some editors give an empty object for a section that they lack.
    pub(crate) fn pulled(&mut self, json: &Value) -> bool {
        self.configuration = Some(section(json, |_| true)).filter(|section| !section.is_empty());
        true
    }

    /// The settings in a notification, which may be those of other servers too. `pulls` says that the editor can be asked.
    pub(crate) fn pushed(&mut self, json: &Value, pulls: bool) -> bool {
        let Some(all) = json.as_object() else { return false };
        let is_ours = |key: &str| matches!(key.split('.').next(), Some("pipta" | "analysis"));
        let has_section = all.iter().any(|(key, value)| is_ours(key) && !value.is_null());
        let is_telling = has_section || !pulls && all.keys().all(|key| is_ours(key));
        if is_telling {
            self.configuration = has_section.then(|| section(json, is_ours));
        }
        is_telling
    }

    /// The settings, and a complaint for each key or value that is ignored and was not the last time.
    pub(crate) fn settings(&mut self) -> (Settings, Vec<String>) {
        let mut settings = Settings::default();
        let entries = self.configuration.as_ref().unwrap_or(&self.options).iter();
        let mut complaints: Vec<_> = entries.filter_map(|(key, value)| settings.set(key, value).err()).collect();
        let known = std::mem::replace(&mut self.complained, complaints.clone());
        complaints.retain(|complaint| !known.contains(complaint));
        complaints.truncate(MAX_COMPLAINTS);
        (settings, complaints)
    }
}

/// The values under the outermost keys that are `wanted`. Keys may be nested or dotted, with or without `pipta`.
fn section(json: &Value, wanted: impl Fn(&str) -> bool) -> Section {
    let mut section = Section::new();
    let outermost = json.as_object().into_iter().flatten().filter(|(key, _)| wanted(key));
    let mut waiting: Vec<_> = outermost.map(|(key, value)| (key.clone(), value)).collect();
    while let Some((path, value)) = waiting.pop() {
        let key = path.strip_prefix("pipta.").unwrap_or(&path);
        match value {
            Value::Null => {}
            // Lua and Lisp cannot tell an empty object from an empty list.
            Value::Array(items) if items.is_empty() => {}
            Value::Object(fields) if !KEYS.contains(&key) => {
                waiting.extend(fields.iter().map(|(field, value)| (format!("{path}.{field}"), value)));
            }
            _ => drop(section.insert(key.to_owned(), value.clone())),
        }
    }
    section
}

impl Settings {
    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let number = value.as_f64().filter(|number| *number >= 0.0);
        let number = number.ok_or_else(|| format!("pipta.{key} must be a number that is not negative, not {value}"));
        match (key, value.as_str()) {
            ("analysis.when", Some("onChange")) => self.when = When::Change,
            ("analysis.when", Some("onSave")) => self.when = When::Save,
            ("analysis.when", Some("onRequest")) => self.when = When::Request,
            ("analysis.when", _) => {
                return Err(format!("pipta.{key} must be onChange, onSave or onRequest, not {value}"));
            }
            ("analysis.timeout", _) => self.limits.seconds = number?,
            ("analysis.maxStates", _) => self.limits.states = number?.ceil() as usize,
            ("analysis.maxMemory", _) => self.limits.mebibytes = number?.ceil() as usize,
            ("analysis.coverage", _) if number.as_ref().is_ok_and(|percent| *percent > 100.0) => {
                return Err(format!("pipta.{key} is a percentage, at most 100, not {value}"));
            }
            ("analysis.coverage", _) => self.limits.coverage = number?,
            ("analysis.debounce", _) => self.debounce = Duration::from_millis(number?.min(3.6e6) as u64),
            _ if KEYS.contains(&key) => {}
            _ => return Err(format!("pipta.{key} is not a setting. The nearest is pipta.{}.", nearest(key))),
        }
        Ok(())
    }
}

/// The last part of a key counts most, so that a setting in the wrong group is found too.
fn nearest(key: &str) -> &'static str {
    let last = |key: &str| key.rsplit('.').next().unwrap_or_default().to_lowercase();
    let likeness = |known: &str| 3.0 * jaro_winkler(&last(key), &last(known)) + jaro_winkler(key, known);
    KEYS.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

impl LimitSettings {
    /// What "analyse for longer" allows: four times the time and states, twice the memory if the machine has it, and a
    /// quarter of the undecided share.
    pub(crate) fn raised(self) -> Self {
        let mebibytes = self.mebibytes.saturating_mul(2).min(limits::spare_memory()).max(self.mebibytes);
        let coverage = 100.0 - (100.0 - self.coverage) / 4.0;
        Self { seconds: self.seconds * 4.0, states: self.states.saturating_mul(4), mebibytes, coverage }
    }

    pub(crate) fn for_search(self) -> Limits {
        Limits { coverage: Some(self.coverage / 100.0), ..limits::new(self.seconds, self.states, self.mebibytes) }
    }

    /// How much the zone graphs kept for reuse may take together.
    pub(crate) fn retained_bytes(self) -> usize {
        (if self.mebibytes == 0 { 1024 } else { self.mebibytes }).saturating_mul(MIB) / 2
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::json;

    use super::*;

    fn at_start(options: Value) -> (Settings, Vec<String>) {
        let mut sources = Sources::default();
        sources.start(&options);
        sources.settings()
    }

    #[test]
    fn every_spelling_of_a_setting_is_read() {
        for json in [
            json!({"pipta": {"analysis": {"when": "onSave"}}}),
            json!({"analysis": {"when": "onSave"}, "server": {"path": ""}, "trace": {"server": {"format": "text"}}}),
            json!({"pipta": {"analysis.when": "onSave"}}),
            json!({"pipta.analysis.when": "onSave"}),
        ] {
            assert_eq!(at_start(json), (Settings { when: When::Save, ..Settings::default() }, Vec::new()));
        }
    }

    #[test]
    fn a_wrong_value_is_named_and_the_others_still_apply() {
        let (settings, complaints) = at_start(json!({"analysis": {"timeout": -1, "maxStates": 5}}));
        assert_eq!(complaints, ["pipta.analysis.timeout must be a number that is not negative, not -1"]);
        assert_eq!(settings.limits, LimitSettings { states: 5, ..Settings::default().limits });
    }

    #[test]
    fn an_unknown_key_is_named_with_the_nearest_one() {
        for (wrong, right) in [
            ("analysis.timout", "analysis.timeout"),
            ("timeout", "analysis.timeout"),
            ("analyses.when", "analysis.when"),
            ("analysis.max_memory", "analysis.maxMemory"),
        ] {
            let complaint = format!("pipta.{wrong} is not a setting. The nearest is pipta.{right}.");
            assert_eq!(at_start(json!({ "pipta": { wrong: 30 } })), (Settings::default(), vec![complaint]));
        }
    }

    #[test]
    fn the_options_of_initialize_hold_while_there_is_no_configuration() {
        let mut sources = Sources::default();
        let mut states =
            |change: &dyn Fn(&mut Sources) -> bool| (change(&mut sources), sources.settings().0.limits.states);
        assert_eq!(states(&|it| it.start(&json!({"analysis": {"maxStates": 5}}))), (true, 5));
        assert_eq!(states(&|it| it.pulled(&json!({}))), (true, 5));
        assert_eq!(states(&|it| it.pushed(&json!({"pipta": {"analysis.maxStates": 7}, "other": 1}), true)), (true, 7));
        assert_eq!(states(&|it| it.pushed(&json!({"other": {"maxStates": 9}}), false)), (false, 7));
        assert_eq!(states(&|it| it.pushed(&json!({}), true)), (false, 7));
        assert_eq!(states(&|it| it.pushed(&json!({"pipta": {}}), false)), (true, 0));
        assert_eq!(states(&|it| it.pushed(&json!({}), false)), (true, 5));
    }

    #[test]
    fn the_extension_has_the_same_keys() {
        let manifest: Value = serde_json::from_str(include_str!("../../../editors/vscode/package.json")).unwrap();
        let declared = manifest["contributes"]["configuration"]["properties"].as_object().unwrap().keys().cloned();
        assert_eq!(BTreeSet::from_iter(declared), KEYS.map(|key| format!("pipta.{key}")).into());
    }
}
