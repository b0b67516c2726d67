//! Which variables a list stands for.

use std::sync::Arc;

use exprls_syntax::pspp::is_name_part;
use smol_str::SmolStr;

use super::Flow;
use super::dictionary::MOST_IN_STATE;
use super::facts::{Binding, Place, Replacements};
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{Item, List, StandIn, Statement, numbered_names};
use crate::pspp::rules::{blocks, names};
use crate::spelling;

impl Flow<'_> {
    pub(super) fn stand_ins(&mut self, stand_ins: &[StandIn]) -> Vec<(Key, Arc<Replacements>)> {
        if stand_ins.len() > MOST_IN_STATE {
            self.state.is_lost = true;
            self.forget();
        }
        let (mut all, mut counts) = (Vec::new(), Vec::new());
        for stand_in in stand_ins.iter().take(MOST_IN_STATE) {
            let replacements = match stand_in.variables.is_empty() {
                true => Replacements::Constants(stand_in.constants.clone()),
                false => self
                    .targets(&stand_in.variables)
                    .map_or(Replacements::Unknown, Replacements::Variables),
            };
            match &replacements {
                Replacements::Constants(it) => counts.push((stand_in, it.len())),
                Replacements::Variables(it) if !self.has_stand_in(&stand_in.variables) => {
                    counts.push((stand_in, it.len()))
                }
                _ => {}
            }
            all.push((stand_in.name.key.clone(), Arc::new(replacements)));
        }
        if let Some(&odd) = counts.iter().find(|it| it.1 != counts[0].1) {
            self.checked.findings.push(blocks::unequal_lists(self.text, counts[0], odd));
        }
        all
    }

    /// Any name before a `=` is a stand-in, even where we cannot read the lists.
    pub(super) fn unread_stand_ins(&self, statement: &Statement) -> Vec<(Key, Arc<Replacements>)> {
        let before_equals = self.text[statement.range].split('=').take(MOST_IN_STATE);
        let names =
            before_equals.filter_map(|it| it.trim_end().rsplit(|it| !is_name_part(it)).next());
        names.map(|it| (key_of(it), Arc::new(Replacements::Unknown))).collect()
    }

    /// The spellings of a list of variables that must exist. Those that cannot are reported.
    pub(super) fn existing(
        &mut self,
        list: &List,
        is_only_described: bool,
    ) -> Option<Vec<SmolStr>> {
        let is_closed = self.state.is_closed;
        for name in list.iter().flat_map(Item::names).filter(|_| is_closed) {
            if let Binding::Absent(nearest) = self.binding_of_read(name) {
                self.checked.findings.push(names::unknown_in_list(
                    self.text,
                    name,
                    nearest,
                    is_only_described,
                ));
            }
        }
        self.expand(list, |flow, first, last| flow.spellings_between(first, last))
    }

    /// The spellings of a list whose variables may exist or be new.
    pub(super) fn targets(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |flow, first, last| match flow.binding(&key_of(first)) {
            Binding::Absent(_) => numbered_names(first, last, &mut flow.state.allowance),
            _ => flow.spellings_between(first, last),
        })
    }

    pub(super) fn new_names(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |flow, first, last| {
            numbered_names(first, last, &mut flow.state.allowance)
        })
    }

    fn expand(
        &mut self,
        list: &List,
        range: fn(&mut Flow, &str, &str) -> Option<Vec<SmolStr>>,
    ) -> Option<Vec<SmolStr>> {
        let mut spellings = Vec::with_capacity(list.len());
        for item in list {
            match item {
                Item::One(name) => match self.stand_in(&name.key).as_deref() {
                    None => spellings.push(self.spelling(name.range).into()),
                    Some(Replacements::Variables(names)) => {
                        self.state.allowance.spend(names.len())?;
                        spellings.extend(names.iter().cloned());
                    }
                    Some(_) => return None,
                },
                Item::Range(ends) => {
                    let [first, last] = [0, 1].map(|it| self.spelling(ends[it].range));
                    spellings.extend(range(self, first, last)?);
                }
                Item::All => return None,
            }
        }
        Some(spellings)
    }

    pub(super) fn all_spellings(&mut self) -> Option<Vec<SmolStr>> {
        self.state.allowance.spend(self.names.all().len())?;
        Some(self.variables().map(|it| it.spelling.clone()).collect())
    }

    fn spellings_between(&mut self, first: &str, last: &str) -> Option<Vec<SmolStr>> {
        let keys = self.between(&key_of(first), &key_of(last))?;
        keys.iter().map(|it| Some(self.variable(it)?.spelling.clone())).collect()
    }

    /// The variables from `first` to `last`, in the order of the dictionary.
    pub(super) fn between(&mut self, first: &Key, last: &Key) -> Option<Vec<Key>> {
        (self.stand_in(first).is_none() && self.stand_in(last).is_none()).then_some(())?;
        self.variable(first)?;
        let (mut keys, mut next, most) =
            (Vec::new(), Some(last.clone()), self.state.allowance.left());
        while let Some(key) =
            next.take().filter(|_| keys.len() < most && keys.last() != Some(first))
        {
            let Some(Place::After(before)) = self.variable(&key).map(|it| it.place.clone()) else {
                break;
            };
            keys.push(key);
            next = before;
        }
        self.state.allowance.spend(keys.len())?;
        keys.reverse();
        (keys.first() == Some(first)).then_some(keys)
    }

    pub(super) fn nearest(&mut self, key: &Key) -> Option<SmolStr> {
        // Bounds the work in a file that has thousands of both variables and slips.
        const FROM_EACH_END: usize = 1_000;
        const MOST_COMPARED: usize = 64;
        let letters = |name: &str| name.bytes().fold(0u64, |bits, it| bits | 1 << (it % 64));
        let (all, wanted) = (self.names.all(), letters(key));
        let recent = all.iter().skip(FROM_EACH_END).rev().take(FROM_EACH_END);
        let alike = (all.iter().take(FROM_EACH_END).chain(recent))
            .filter(|(it, _)| {
                it.len().abs_diff(key.len()) <= 2 && (letters(it) ^ wanted).count_ones() <= 4
            })
            .filter_map(|(_, variable)| Some(variable.as_ref()?.spelling.as_str()));
        spelling::nearest(key, alike.take(MOST_COMPARED)).map(Into::into)
    }
}
