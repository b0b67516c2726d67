//! Which variables a list stands for.

use std::sync::Arc;

use exprls_syntax::pspp::is_name_part;
use smol_str::SmolStr;

use super::{Binder, MOST_LISTED, StandIns};
use crate::pspp::flow::facts::{Binding, Fact, Replacements};
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{Item, List, StandIn, Statement, numbered_names};
use crate::pspp::rules::{blocks, names};

impl Binder<'_> {
    pub(crate) fn stand_ins(&mut self, stand_ins: &[StandIn]) -> StandIns {
        let (mut all, mut counts) = (Vec::new(), Vec::new());
        for stand_in in stand_ins.iter().take(MOST_LISTED) {
            let replacements = match stand_in.variables.is_empty() {
                true => Replacements::Constants(stand_in.constants.clone()),
                false => self
                    .targets(&stand_in.variables)
                    .map_or(Replacements::Unknown, Replacements::Variables),
            };
            let count = replacements.count().filter(|_| !self.has_stand_in(&stand_in.variables));
            counts.extend(count.map(|it| (stand_in, it)));
            all.push((stand_in.name.key.clone(), Arc::new(replacements)));
        }
        if let Some(&odd) = counts.iter().find(|it| it.1 != counts[0].1) {
            self.findings.push(blocks::unequal_lists(self.text, counts[0], odd));
        }
        all
    }

    pub(crate) fn has_stand_in(&self, list: &List) -> bool {
        list.iter().flat_map(Item::names).any(|it| self.stand_in(&it.key).is_some())
    }

    /// The name itself, or the one variable that it is a stand-in for.
    pub(crate) fn pasted(&self, written: &str) -> Option<SmolStr> {
        match self.stand_in(&key_of(written)).as_deref() {
            None => Some(written.into()),
            Some(Replacements::Variables(names)) if names.len() == 1 => Some(names[0].clone()),
            Some(_) => None,
        }
    }

    pub(crate) fn pasted_key(&self, key: &Key) -> Option<Key> {
        self.pasted(key).map(|it| key_of(&it))
    }

    /// Any name before a `=` is a stand-in, even where we cannot read the lists.
    pub(crate) fn unread_stand_ins(&self, statement: &Statement) -> StandIns {
        let before_equals = self.text[statement.range].split('=').take(MOST_LISTED);
        let names =
            before_equals.filter_map(|it| it.trim_end().rsplit(|it| !is_name_part(it)).next());
        names.map(|it| (key_of(it), Arc::new(Replacements::Unknown))).collect()
    }

    /// The spellings of a list of variables that must exist. Those that cannot are reported.
    pub(crate) fn existing(
        &mut self,
        list: &List,
        is_only_described: bool,
    ) -> Option<Vec<SmolStr>> {
        let is_closed = self.dictionary.is_closed;
        for name in list.iter().flat_map(Item::names).filter(|_| is_closed) {
            if let Binding::Absent(_) = self.binding(&name.key) {
                let nearest = self.nearest(&name.key);
                self.findings.push(names::unknown_in_list(
                    self.text,
                    name,
                    nearest,
                    is_only_described,
                ));
            }
        }
        self.expand(list, |binder, first, last| binder.spellings_between(first, last))
    }

    /// The spellings of a list whose variables may exist or be new.
    pub(crate) fn targets(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |binder, first, last| match binder.binding(&key_of(first)) {
            Binding::Absent(_) => numbered_names(first, last, &mut binder.dictionary.allowance),
            _ => binder.spellings_between(first, last),
        })
    }

    pub(crate) fn new_names(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |binder, first, last| {
            numbered_names(first, last, &mut binder.dictionary.allowance)
        })
    }

    fn expand(
        &mut self,
        list: &List,
        range: fn(&mut Binder, &str, &str) -> Option<Vec<SmolStr>>,
    ) -> Option<Vec<SmolStr>> {
        let mut spellings = Vec::with_capacity(list.len());
        for item in list {
            match item {
                Item::One(name) => match self.stand_in(&name.key).as_deref() {
                    None => spellings.push(self.text[name.range].into()),
                    Some(Replacements::Variables(names)) => {
                        self.dictionary.allowance.spend(names.len())?;
                        spellings.extend(names.iter().cloned());
                    }
                    Some(_) => return None,
                },
                Item::Range(ends) => {
                    let [first, last] = [0, 1].map(|it| self.pasted(&self.text[ends[it].range]));
                    spellings.extend(range(self, &first?, &last?)?);
                }
                Item::All => {
                    let keys = self.all_in_order()?;
                    spellings.extend(self.spellings_of(&keys)?);
                }
            }
        }
        Some(spellings)
    }

    pub(crate) fn all_spellings(&mut self) -> Option<Vec<SmolStr>> {
        self.dictionary.allowance.spend(self.names.all().len())?;
        Some(
            self.names
                .all()
                .values()
                .filter_map(Fact::variable)
                .map(|it| it.spelling.clone())
                .collect(),
        )
    }

    fn spellings_between(&mut self, first: &str, last: &str) -> Option<Vec<SmolStr>> {
        let keys = self.between(&key_of(first), &key_of(last))?;
        self.spellings_of(&keys)
    }

    fn spellings_of(&mut self, keys: &[Key]) -> Option<Vec<SmolStr>> {
        keys.iter().map(|it| Some(self.variable(it)?.spelling.clone())).collect()
    }
}
