//! Turns a tree of values into settings, and says what is wrong with it.

use std::path::Path;

use exprls_ide::{detect, diagnostics};
use exprls_semantics::markdown::code;
use exprls_semantics::spelling::nearest;
use exprls_semantics::{Dialect, Sample, Setting, Severity, dialects};
use serde_json::Value;

use super::{LENSES, Pattern, Settings};
use crate::files::paths;

/// Paths and globs count from `base`. `place` names where the value under some keys stands.
pub(crate) fn from_json(root: &Value, base: &Path, place: &dyn Fn(&[&str]) -> String) -> Settings {
    let mut reader = Reader { settings: Settings::default(), base, place };
    let families = || exprls_semantics::families().filter(|it| !it.info().settings.is_empty());
    for (key, value) in reader.table(&[], root) {
        match key {
            "dialects" => reader.each(key, value, Reader::dialect),
            "exclude" => reader.exclude(value),
            "lenses" => reader.each(key, value, Reader::lens),
            "rules" => reader.each(key, value, Reader::rule),
            "samples" => reader.each(key, value, Reader::sample),
            _ => match families().find(|it| it.info().name == key) {
                Some(family) => {
                    reader.each(key, value, |reader, key, value| reader.own(family, key, value))
                }
                None => {
                    let keys = ["dialects", "exclude", "lenses", "rules", "samples"].into_iter();
                    reader.report(
                        &[key],
                        unknown("key", key, keys.chain(families().map(|it| it.info().name))),
                    );
                }
            },
        }
    }
    reader.settings
}

struct Reader<'a> {
    settings: Settings,
    base: &'a Path,
    place: &'a dyn Fn(&[&str]) -> String,
}

impl Reader<'_> {
    fn dialect(&mut self, glob: &str, value: &Value) -> Result<(), String> {
        let name = scalar(value)?;
        let dialect = detect::named(&name)
            .ok_or_else(|| unknown("dialect", &name, dialects().map(|it| it.info().name)))?;
        self.settings.dialects.push((self.pattern(glob)?, dialect));
        Ok(())
    }

    fn exclude(&mut self, value: &Value) {
        let Some(globs) = value.as_array() else {
            return self.report(
                &["exclude"],
                "`exclude` must be a list of globs, such as `[\"old/**\"]`.".into(),
            );
        };
        for glob in globs {
            match glob
                .as_str()
                .ok_or("A glob must be in quotes.".into())
                .and_then(|it| self.pattern(it))
            {
                Ok(pattern) => self.settings.exclude.push(pattern),
                Err(message) => self.report(&["exclude"], message),
            }
        }
    }

    fn lens(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let keys = || LENSES.iter().map(|it| it.0);
        let key = keys().find(|it| *it == key).ok_or_else(|| unknown("key", key, keys()))?;
        let word = scalar(value)?;
        let is_on =
            word.parse().map_err(|_| unknown("value", &word, ["true", "false"].into_iter()))?;
        self.settings.lenses.insert(key, is_on);
        Ok(())
    }

    fn rule(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let codes = || dialects().flat_map(diagnostics::rules_of).map(|rule| rule.code);
        if !codes().any(|code| code == key) {
            return Err(unknown("rule", key, codes()));
        }
        let levels = [Some(Severity::Error), Some(Severity::Warning), Some(Severity::Hint), None];
        let name = |level: &Option<Severity>| level.map_or("off", Severity::name);
        let word = scalar(value)?;
        let level = levels.iter().find(|it| name(it) == word);
        let level = level.ok_or_else(|| unknown("severity", &word, levels.iter().map(name)))?;
        self.settings.levels.insert(key.into(), *level);
        Ok(())
    }

    fn sample(&mut self, name: &str, value: &Value) -> Result<(), String> {
        self.settings.samples.push(Sample::new(name, &scalar(value)?));
        Ok(())
    }

    fn own(&mut self, family: &dyn Dialect, key: &str, value: &Value) -> Result<(), String> {
        let (name, settings) = (family.info().name, family.info().settings);
        let setting = settings.iter().find(|it| it.key() == key);
        let word = match (setting, value.as_array()) {
            (Some(Setting::Names { .. }), Some(names)) => {
                names.iter().map(scalar).collect::<Result<Vec<_>, _>>()?.join("\n")
            }
            _ => scalar(value)?,
        };
        match setting.ok_or_else(|| unknown("key", key, settings.iter().map(Setting::key)))? {
            Setting::Choice { values, .. } if !values.contains(&word.as_str()) => {
                return Err(unknown("value", &word, values.iter().copied()));
            }
            Setting::Choice { .. } | Setting::Names { .. } => {
                _ = self.settings.choices.entry(name).or_default().insert(key.into(), word)
            }
            Setting::DataFile { .. } => {
                let candidates = paths::candidates(&word, &[self.base]);
                let found = candidates.iter().find(|it| it.exists()).or(candidates.first());
                self.settings
                    .data
                    .extend(found.filter(|_| !word.is_empty()).map(|path| (name, path.clone())));
            }
        }
        Ok(())
    }

    fn pattern(&self, glob: &str) -> Result<Pattern, String> {
        Pattern::new(self.base, glob)
            .map_err(|error| format!("{} is no glob: {}.", code(glob), error.kind()))
    }

    fn each(
        &mut self,
        name: &str,
        table: &Value,
        read: impl Fn(&mut Self, &str, &Value) -> Result<(), String>,
    ) {
        for (key, value) in self.table(&[name], table) {
            if let Err(message) = read(self, key, value) {
                self.report(&[name, key], message);
            }
        }
    }

    /// Editors send `null` for what is not set, and Lua cannot tell an empty table from an empty list.
    fn table<'v>(&mut self, keys: &[&str], value: &'v Value) -> Vec<(&'v str, &'v Value)> {
        if !(value.is_object() || value.is_null() || value.as_array().is_some_and(Vec::is_empty)) {
            self.report(
                keys,
                format!(
                    "{} must be a table of keys and values.",
                    code(keys.first().unwrap_or(&"exprls"))
                ),
            );
        }
        let entries = value.as_object().into_iter().flatten();
        entries
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.as_str(), value))
            .collect()
    }

    fn report(&mut self, keys: &[&str], message: String) {
        self.settings.problems.push(format!("{}: {message}", (self.place)(keys)));
    }
}

fn scalar(value: &Value) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
        _ => Err("This must be one value: a number, or text in quotes.".into()),
    }
}

fn unknown<'a>(what: &str, word: &str, known: impl Iterator<Item = &'a str>) -> String {
    const MAX_LISTED: usize = 8;
    let known: Vec<&str> = known.collect();
    let advice = match nearest(word, known.iter().copied()) {
        Some(nearest) => format!(" Did you mean `{nearest}`?"),
        None if known.len() <= MAX_LISTED => format!(" Use one of `{}`.", known.join("`, `")),
        None => String::new(),
    };
    format!("There is no {what} {}.{advice}", code(word))
}
