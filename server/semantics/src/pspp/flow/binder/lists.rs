//! Which variables a list stands for.

use std::sync::Arc;

use exprls_syntax::pspp::is_name_part;
use smol_str::SmolStr;

use super::{Binder, MOST_LISTED, StandIns};
use crate::Finding;
use crate::pspp::eval::value::Value;
use crate::pspp::flow::facts::{Binding, Fact, Replacements, Variable};
use crate::pspp::lower::expression::{Key, Name, key_of};
use crate::pspp::lower::statement::{
    Item, List, NOT_NUMBERED, StandIn, Statement, is_numbered_run, numbered_names,
};
use crate::pspp::rules::syntax::SYNTAX_ERROR;
use crate::pspp::rules::{blocks, names};
use exprls_syntax::TextRange;

impl Binder<'_> {
    /// The constant that a stand-in stands for in the turn at hand.
    pub(crate) fn constant(&self, name: &Name) -> Option<Value> {
        match &*self.stand_in(&name.key)? {
            Replacements::Constants(values) if values.len() == 1 => values.first().cloned(),
            _ => None,
        }
    }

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
        self.check_list(list, is_only_described);
        self.spellings(list)
    }

    /// The same, with nothing reported.
    pub(crate) fn spellings(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |binder, first, last| binder.spellings_between(first, last))
    }

    /// The variables of such a list. One that we know nothing about has only its name.
    pub(crate) fn variables(&mut self, list: &List) -> Option<Vec<Arc<Variable>>> {
        let unknown = |spelling| Arc::new(Variable { spelling, ..Variable::default() });
        let spellings = self.existing(list, false)?.into_iter();
        Some(
            spellings
                .map(|it| self.variable(&key_of(&it)).unwrap_or_else(|| unknown(it)))
                .collect(),
        )
    }

    /// Those variables of a list that we know, each with the item that names it. Nothing is reported.
    pub(crate) fn known(&mut self, list: &List) -> Vec<(TextRange, Arc<Variable>)> {
        let mut all = Vec::new();
        for item in list {
            let keys = match item {
                Item::One(name) if self.stand_in(&name.key).is_none() => {
                    all.extend(self.variable(&name.key).map(|it| (name.range, it)));
                    continue;
                }
                Item::Range(ends) => self.between(&ends[0].key, &ends[1].key),
                _ => None,
            };
            for key in keys.into_iter().flatten() {
                all.extend(item.range().zip(self.variable(&key)));
            }
        }
        all
    }

    /// Reports the names of a list that stand for no variable.
    pub(crate) fn check_list(&mut self, list: &List, is_only_described: bool) {
        let is_mild = is_only_described && !self.overview.is_for_pspp;
        for item in list.iter().filter(|_| self.dictionary.is_closed).collect::<Vec<_>>() {
            for name in item.names().iter().filter(|it| !it.key.starts_with('$')) {
                self.check_stand_in(name, is_only_described);
                if let Binding::Absent(_) = self.binding(&name.key) {
                    // All that follows belongs to that command.
                    if let Some(finding) = names::command_in_list(self.text, name) {
                        self.findings.push(finding);
                        return self.forget_names();
                    }
                    let nearest = self.nearest(&name.key);
                    self.findings.push(names::unknown_in_list(self.text, name, nearest, is_mild));
                }
            }
            if let Item::Range(ends) = item
                && self.between(&ends[0].key, &ends[1].key).is_none()
                && self.between(&ends[1].key, &ends[0].key).is_some()
            {
                self.findings.push(names::backwards(self.text, ends));
            }
        }
    }

    /// Reports a stand-in that is read, if one of its variables does not exist. `is_set` says that the same command sets it.
    pub(crate) fn check_stand_in(&mut self, name: &Name, is_set: bool) -> Option<()> {
        let own = self.stand_in(&name.key).filter(|_| self.dictionary.is_closed)?;
        let Replacements::Variables(spellings) = &*own else { return None };
        self.dictionary.allowance.spend(spellings.len())?;
        let absent: Vec<_> = spellings
            .iter()
            .filter(|it| {
                !it.starts_with('$') && matches!(self.binding(&key_of(it)), Binding::Absent(_))
            })
            .collect();
        // An earlier turn may make it under another stand-in.
        let others =
            || self.dictionary.stand_ins.iter().flatten().filter(|(key, _)| *key != name.key);
        let may_be_made = |spelling: &SmolStr| {
            others().any(|(_, it)| matches!(&**it, Replacements::Variables(all) if all.iter().any(|it| it.eq_ignore_ascii_case(spelling))))
        };
        let spelling = absent
            .first()
            .filter(|it| !may_be_made(it) && (!is_set || absent.len() < spellings.len()))?;
        let nearest = self.nearest(&key_of(spelling));
        self.findings.push(names::unknown_in_turn(self.text, name, spelling, nearest, is_set));
        Some(())
    }

    /// Reports a name for a new variable if it is in use.
    pub(super) fn check_new_name(&mut self, name: &Name) {
        if self.variable(&name.key).is_some_and(|it| it.is_created) {
            self.findings.push(names::taken(self.text, name.range));
        }
    }

    /// The spellings of a list whose variables may exist or be new.
    pub(crate) fn targets(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        self.expand(list, |binder, first, last| match binder.binding(&key_of(first)) {
            Binding::Absent(_) => numbered_names(first, last, &mut binder.dictionary.allowance),
            _ => binder.spellings_between(first, last),
        })
    }

    pub(crate) fn new_names(&mut self, list: &List) -> Option<Vec<SmolStr>> {
        for item in list.iter().filter(|_| self.dictionary.stand_ins.is_empty()) {
            if let (Item::Range(ends), Some(range)) = (item, item.range())
                && !is_numbered_run(&ends[0].key, &ends[1].key)
            {
                self.findings.push(Finding::new(&SYNTAX_ERROR, range, NOT_NUMBERED));
            }
        }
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
