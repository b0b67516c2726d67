//! Asterisk's own database. What the call has not written itself is asked for as `DB(family/key)`, and an
//! empty answer means that there is no such key.

use super::Call;
use super::outside::{keep, kept};
use crate::asterisk::eval::{Halt, known};

impl Call<'_> {
    /// `function` is `DB`, `DB_EXISTS` or `DB_DELETE`.
    pub(super) fn read_database(&mut self, function: &str, key: &str) -> Result<String, Halt> {
        if !key.contains('/') {
            return known(key).map(|_| self.misuse(function));
        }
        let name = format!("DB({key})");
        let value = match kept(&self.shared.store, &name)? {
            Some(written) => written.map(String::from),
            None if self.is_in_removed_tree(key) => None,
            None if function != "DB"
                && let Some(answer) =
                    self.given(&format!("{function}({key})"))?.map(String::from) =>
            {
                let value = self.ask(&name);
                self.channel.set("DB_RESULT", &value);
                return Ok(answer);
            }
            None => Some(self.ask(&name)).filter(|it| !it.is_empty()),
        };
        value.iter().for_each(|it| self.channel.set("DB_RESULT", it));
        if function == "DB_DELETE" {
            self.write_database(function, key, None)?;
        }
        match (function, value) {
            // A key that the call has written exists, whatever its value.
            ("DB_EXISTS", Some(value)) if kept(&self.shared.store, &name)?.is_none() => {
                known(&value).map(|_| "1".into())
            }
            ("DB_EXISTS", value) => Ok(u8::from(value.is_some()).to_string()),
            (_, value) => Ok(value.unwrap_or_default()),
        }
    }

    /// `None` removes the key.
    pub(super) fn write_database(
        &mut self,
        function: &str,
        key: &str,
        value: Option<&str>,
    ) -> Result<(), Halt> {
        self.spend(self.shared.store.len() / 16)?;
        match key.split_once('/') {
            None => _ = known(key).map(|_| self.misuse(function))?,
            Some((_, rest)) => {
                if value.is_some() && rest.split('/').any(str::is_empty) {
                    self.warn("A part of the database key is empty");
                }
                keep(&mut self.shared.store, format!("DB({key})"), value)
            }
        }
        Ok(())
    }

    /// The application `DBdeltree`.
    pub(super) fn remove_tree(&mut self, tree: &str) {
        let (branch, leaf) = (format!("DB({tree}/"), format!("DB({tree})"));
        self.shared.store.retain(|it| !it.0.starts_with(&branch) && it.0 != leaf);
        keep(&mut self.shared.store, format!("DBdeltree({tree})"), None);
    }

    fn is_in_removed_tree(&self, key: &str) -> bool {
        let mut trees = self
            .shared
            .store
            .iter()
            .filter_map(|it| it.0.strip_prefix("DBdeltree(")?.strip_suffix(')'));
        trees.any(|tree| {
            key.strip_prefix(tree).is_some_and(|it| it.is_empty() || it.starts_with('/'))
        })
    }
}
