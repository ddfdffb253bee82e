//! The `--set` keys that pick a solver's variant.

use itertools::Itertools;

use super::RequestError;

/// A `--set` key.
#[derive(Clone, Copy)]
pub struct Setting {
    pub key: &'static str,
    pub default: &'static str,
    /// The words it accepts; empty when it takes a number.
    pub choices: &'static [&'static str],
    pub summary: &'static str,
}

/// A checked value for each setting of one solver.
#[derive(Clone, Debug)]
pub struct Settings(Vec<(&'static str, String)>);

impl Setting {
    /// The first choice is the default.
    pub const fn choice(key: &'static str, choices: &'static [&'static str], summary: &'static str) -> Self {
        Self { key, default: choices[0], choices, summary }
    }

    pub const fn number(key: &'static str, default: &'static str, summary: &'static str) -> Self {
        Self { key, default, choices: &[], summary }
    }

    fn check(&self, value: &str) -> Result<(), RequestError> {
        let expected = match self.choices {
            [] if value.parse::<u32>().is_ok() => return Ok(()),
            [] => format!("a whole number from 0 to {}", u32::MAX),
            choices if choices.contains(&value) => return Ok(()),
            choices => format!("one of {}", choices.join(", ")),
        };
        Err(RequestError(format!("`{}` cannot be `{value}`: it takes {expected}", self.key)))
    }
}

impl Settings {
    /// The last pair with a key wins.
    pub fn new(
        solver: &str,
        known: &[Setting],
        pairs: &[(impl AsRef<str>, impl AsRef<str>)],
    ) -> Result<Self, RequestError> {
        let mut values = known.iter().map(|setting| (setting.key, setting.default.to_owned())).collect_vec();
        for (key, value) in pairs.iter().map(|(key, value)| (key.as_ref(), value.as_ref())) {
            let Some(position) = known.iter().position(|setting| setting.key == key) else {
                let keys = known.iter().map(|setting| setting.key).join(", ");
                let hint = if known.is_empty() {
                    "it has none, so choose another solver".to_owned()
                } else {
                    format!("it has {keys}")
                };
                return Err(RequestError(format!("the solver `{solver}` has no setting `{key}`: {hint}")));
            };
            known[position].check(value)?;
            values[position].1 = value.to_owned();
        }
        Ok(Self(values))
    }

    /// Empty if the solver has no such setting.
    pub fn word(&self, key: &str) -> &str {
        self.0.iter().find(|entry| entry.0 == key).map_or("", |entry| &entry.1)
    }

    pub fn number(&self, key: &str) -> u64 {
        self.word(key).parse().unwrap_or(0)
    }
}
