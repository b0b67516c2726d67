//! A whole dataset as one value: what `SAVE` writes, a named dataset holds, and a join takes.

use std::sync::Arc;

use smol_str::SmolStr;

use super::{Binder, Dictionary, is_scratch};
use crate::data::{Column, Dataset, Encoding};
use crate::incremental::names::Names;
use crate::markdown::code;
use crate::pspp::flow::facts::{Fact, Variable};
use crate::pspp::lower::expression::{Key, key_of};

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Table {
    pub(crate) variables: Vec<Variable>,
    /// It has no other variables.
    pub(crate) is_closed: bool,
    pub(crate) about: About,
}

/// No value in a table is NaN. With this, comparing an `Arc` of one with itself costs nothing.
impl Eq for Table {}

/// What holds for a dataset as a whole.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct About {
    pub(crate) weight: Option<Key>,
    pub(crate) filter: Option<Key>,
    /// A procedure has run with the filter.
    pub(crate) is_filter_used: bool,
    pub(crate) splits: Vec<Key>,
    /// The first key of the last `SORT CASES`.
    pub(crate) sorted_by: Option<Key>,
    // Only a run knows the rest.
    /// How many cases there are, if we know which.
    pub(crate) count: Option<usize>,
    /// The number of the statement since which the cases, or some variables, are unknown.
    pub(crate) cause: Option<usize>,
    /// The number that each case had when it was read. `Fresh` while that is its position.
    pub(crate) numbers: Cells,
    /// The name of the file that the cases come from.
    pub(crate) source: Option<SmolStr>,
    /// `None` is UTF-8.
    pub(crate) encoding: Option<&'static Encoding>,
    /// They are only the first cases of a large file.
    pub(crate) is_sample: bool,
}

/// The values of a variable in a run.
#[derive(Clone, Debug, Default)]
pub(crate) enum Cells {
    /// Nothing has set them yet. In the flow, nothing ever does.
    #[default]
    Fresh,
    Known(Arc<Column>),
    /// With the number of the statement that is the cause.
    Unknown(usize),
}

impl Cells {
    pub(crate) fn column(&self) -> Option<&Arc<Column>> {
        if let Cells::Known(column) = self { Some(column) } else { None }
    }
}

impl PartialEq for Cells {
    fn eq(&self, other: &Cells) -> bool {
        self.column().map(Arc::as_ptr) == other.column().map(Arc::as_ptr)
    }
}

impl Table {
    pub(crate) fn variable(&self, key: &str) -> Option<&Variable> {
        let is_it =
            |name: &str| name.eq_ignore_ascii_case(key) || !name.is_ascii() && key_of(name) == key;
        self.variables.iter().find(|it| is_it(&it.spelling))
    }

    /// Whether we know every variable, and their order.
    pub(crate) fn is_whole(&self) -> bool {
        self.is_closed && self.variables.iter().all(|it| !it.is_after_gap)
    }
}

impl Binder<'_> {
    /// The active dataset, without its scratch variables.
    pub(crate) fn snapshot(&mut self) -> Table {
        let about = self.dictionary.about.clone();
        let in_order = self.all_in_order();
        let is_whole = in_order.is_some();
        let keys =
            in_order.or_else(|| Some(self.all_spellings()?.iter().map(|it| key_of(it)).collect()));
        let mut table = Table {
            variables: Vec::new(),
            is_closed: self.dictionary.is_closed && keys.is_some(),
            about,
        };
        let mut seat = None;
        for key in keys.iter().flatten().filter(|it| !is_scratch(it)) {
            let Some(mut variable) = self.variable(key).map(Arc::unwrap_or_clone) else { continue };
            let place = variable.place.take();
            let follows = seat.is_some() && place.as_ref().is_some_and(|it| it.before == seat);
            seat = place.map(|it| it.seat);
            let (values, is_after_gap) = (Default::default(), !is_whole && !follows);
            table.variables.push(Variable {
                values,
                is_after_gap,
                starts_empty: false,
                ..variable
            });
        }
        table
    }

    /// Makes `table` the active dataset.
    pub(crate) fn restore(&mut self, table: &Table) {
        let is_allowed = self.dictionary.allowance.spend(table.variables.len()).is_some();
        self.start_dataset(table.is_closed && is_allowed);
        self.dictionary.about = table.about.clone();
        for variable in table.variables.iter().filter(|_| is_allowed) {
            let key = key_of(&variable.spelling);
            if variable.is_after_gap {
                self.dictionary.order.interrupt(&key);
            }
            let place = self.append(&key);
            self.put(key, Variable { place, is_after_gap: false, ..variable.clone() });
        }
    }

    /// What `work` makes of `table`, which is not the active dataset.
    pub(super) fn within(&mut self, table: &Table, work: impl FnOnce(&mut Binder)) -> Table {
        let mut dictionary =
            Dictionary { allowance: self.dictionary.allowance, ..Dictionary::default() };
        let mut names = Names::<Fact>::default();
        let mut binder =
            Binder::new(self.overview, (self.file, self.text), &mut dictionary, &mut names);
        binder.restore(table);
        work(&mut binder);
        let result = binder.snapshot();
        self.findings.append(&mut binder.findings);
        self.dictionary.allowance = dictionary.allowance;
        result
    }

    /// The variables of a data file, and in a run its cases.
    pub(crate) fn table_of(&mut self, data: &Dataset) -> Table {
        let origin = Some(SmolStr::from(format!("in {}", code(&data.name))));
        let variable =
            |it| Variable { origin: origin.clone(), is_created: true, ..Variable::from_data(it) };
        let mut table = Table {
            variables: data.variables.iter().map(variable).collect(),
            is_closed: true,
            about: About::default(),
        };
        table.about.weight = data.weight.as_deref().map(key_of);
        if let Some(log) = &mut self.log {
            crate::pspp::run::sources::fill(&mut table, data, log);
        }
        table
    }
}
