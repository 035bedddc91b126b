//! The user's settings. A bad value is reported and changes nothing.

use std::collections::HashSet;
use std::time::Duration;

use serde_json::Value;

/// Longer limits are cut to this, which keeps arithmetic on deadlines in range.
pub const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 60 * 60);

pub const NAMES: [&str; 3] = ["timeout", "strict", "checks"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub timeout: Duration,
    pub strict: bool,
    pub checks: Trigger,
}

/// What starts the solver on a document's checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Type,
    Save,
    Hover,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { timeout: Duration::from_secs(10), strict: false, checks: Trigger::Type }
    }
}

impl Settings {
    pub fn for_analysis(&self) -> sid_analysis::Settings {
        sid_analysis::Settings { timeout: self.timeout, strict: self.strict }
    }

    /// Takes over the values of the section `sid`, bare or under its name. Returns a complaint for each bad one.
    pub fn update(&mut self, section: &Value) -> Vec<String> {
        let section = section.get("sid").unwrap_or(section);
        let mut complaints: Vec<String> = Vec::new();
        let mut apply = |name: &str, expected: &str, set: &mut dyn FnMut(&Value) -> Option<()>| {
            if let Some(value) = section.get(name).filter(|value| !value.is_null())
                && set(value).is_none()
            {
                complaints.push(format!("The setting sid.{name} must be {expected}; {value} is ignored."));
            }
        };
        apply("timeout", "a positive number of seconds", &mut |value| {
            let seconds = value.as_f64().filter(|&seconds| seconds > 0.0)?;
            self.timeout = Duration::from_secs_f64(seconds.min(LONGEST_TIMEOUT.as_secs_f64()));
            Some(())
        });
        apply("strict", "true or false", &mut |value| value.as_bool().map(|strict| self.strict = strict));
        apply("checks", "\"onType\", \"onSave\" or \"onHover\"", &mut |value| {
            self.checks = match value.as_str()? {
                "onType" => Trigger::Type,
                "onSave" => Trigger::Save,
                "onHover" => Trigger::Hover,
                _ => return None,
            };
            Some(())
        });
        complaints
    }

    fn reset(&mut self, name: &str) {
        let default = Settings::default();
        match name {
            "timeout" => self.timeout = default.timeout,
            "strict" => self.strict = default.strict,
            "checks" => self.checks = default.checks,
            _ => {}
        }
    }
}

/// The settings that the editor's configuration has set. Only these can be removed from it: a client
/// that uses `initializationOptions` alone has an empty configuration all along.
#[derive(Default)]
pub struct Configuration(HashSet<&'static str>);

impl Configuration {
    /// As `Settings::update`.
    pub fn add(&mut self, settings: &mut Settings, section: &Value) -> Vec<String> {
        let values = section.get("sid").unwrap_or(section);
        self.0.extend(NAMES.into_iter().filter(|&name| !values[name].is_null()));
        settings.update(section)
    }

    /// Also returns to its default each setting that the section no longer has, or gives as `null`.
    pub fn replace(&mut self, settings: &mut Settings, section: &Value) -> Vec<String> {
        let values = section.get("sid").unwrap_or(section);
        for name in NAMES.into_iter().filter(|&name| values[name].is_null()) {
            if self.0.remove(name) {
                settings.reset(name);
            }
        }
        self.add(settings, section)
    }
}
