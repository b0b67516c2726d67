//! The cases of a whole dataset: choosing, sorting and grouping them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use crate::data::{Column, Encoding};
use crate::pspp::eval::value::{Pattern, Reading, Storage, Value, unpadded};
use crate::pspp::flow::Variable;
use crate::pspp::flow::binder::{About, Cells, Table};

/// The position of a case in its dataset.
pub(super) type Row = u32;

/// Columns to sort or match by, each with whether it is descending.
pub(super) type Keys<'a> = Vec<(&'a Column, bool)>;

impl Column {
    pub(crate) fn value(&self, row: Row) -> Value {
        match self {
            Column::Numbers(all) => Some(all[row as usize]).filter(|it| !it.is_nan()).into(),
            Column::Texts(all) => Value::Text(all[row as usize].clone()),
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.count() as Row).map(|it| self.value(it))
    }

    /// An empty one. `None` for a type that we do not know.
    pub(super) fn of(storage: Storage, capacity: usize) -> Option<Column> {
        match storage {
            Storage::Number => Some(Column::Numbers(Vec::with_capacity(capacity))),
            Storage::Text(Some(_)) => Some(Column::Texts(Vec::with_capacity(capacity))),
            _ => None,
        }
    }

    /// A string must have the width of the variable.
    pub(super) fn push(&mut self, value: &Value) {
        match (self, value) {
            (Column::Numbers(all), value) => all.push(value.finite().unwrap_or(f64::NAN)),
            (Column::Texts(all), Value::Text(text)) => all.push(text.clone()),
            (Column::Texts(all), _) => all.push(Arc::default()),
        }
    }

    fn pick(&self, rows: &[Row]) -> Column {
        match self {
            Column::Numbers(all) => {
                Column::Numbers(rows.iter().map(|it| all[*it as usize]).collect())
            }
            Column::Texts(all) => {
                Column::Texts(rows.iter().map(|it| all[*it as usize].clone()).collect())
            }
        }
    }

    /// Missing comes first.
    fn compare(&self, row: Row, other: &Column, other_row: Row) -> Ordering {
        match (self, other) {
            (Column::Numbers(a), Column::Numbers(b)) => {
                let (a, b) = (a[row as usize], b[other_row as usize]);
                a.partial_cmp(&b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
            }
            (Column::Texts(a), Column::Texts(b)) => {
                let (a, b) = (&a[row as usize], &b[other_row as usize]);
                if a.len() == b.len() { a.cmp(b) } else { unpadded(a).cmp(unpadded(b)) }
            }
            _ => Ordering::Equal,
        }
    }
}

pub(super) fn compare(keys: &Keys, row: Row, others: &Keys, other_row: Row) -> Ordering {
    let mut orderings = keys.iter().zip(others).map(|((a, is_descending), (b, _))| {
        let ordering = a.compare(row, b, other_row);
        if *is_descending { ordering.reverse() } else { ordering }
    });
    orderings.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
}

/// Cases with the same keys keep their order.
pub(super) fn sort(keys: &Keys, rows: &mut [Row]) {
    rows.sort_by(|a, b| compare(keys, *a, keys, *b));
}

/// The runs of cases that have the same keys.
pub(super) fn groups<'r>(keys: &'r Keys, rows: &'r [Row]) -> impl Iterator<Item = &'r [Row]> {
    rows.chunk_by(|a, b| compare(keys, *a, keys, *b).is_eq())
}

impl Cells {
    pub(super) fn picked(&self, rows: &[Row]) -> Cells {
        self.column().map_or_else(|| self.clone(), |it| Cells::Known(Arc::new(it.pick(rows))))
    }

    pub(super) fn of_numbers(numbers: impl Iterator<Item = f64>) -> Cells {
        Cells::Known(Arc::new(Column::Numbers(numbers.collect())))
    }

    pub(super) fn of_values(
        storage: Storage,
        values: impl Iterator<Item = Value>,
    ) -> Option<Cells> {
        let mut column = Column::of(storage, values.size_hint().0)?;
        values.for_each(|it| column.push(&it));
        Some(Cells::Known(Arc::new(column)))
    }
}

/// The number of the statement because of which some values are unknown. `None` for the one at hand.
pub(super) type Cause = Option<usize>;

impl Variable {
    pub(super) fn column(&self) -> Result<&Column, Cause> {
        match &self.cells {
            Cells::Known(column) => Ok(column),
            Cells::Unknown(cause) => Err(Some(*cause)),
            Cells::Fresh => Err(None),
        }
    }

    /// Its missing values, with their strings as the cases hold them.
    pub(super) fn missing_in(&self, about: &About) -> Vec<Pattern> {
        self.missing
            .iter()
            .flat_map(|it| it.iter())
            .map(|it| encoded_pattern(it, about.encoding))
            .collect()
    }
}

pub(super) fn is_missing(value: &Value, missing: &[Pattern]) -> bool {
    *value == Value::Missing
        || !missing.is_empty() && Reading::new(value.clone(), missing).is_user_missing
}

/// A string of the job as the cases hold it.
pub(super) fn encoded(value: &Value, encoding: Option<&'static Encoding>) -> Value {
    match (value.bytes(), encoding) {
        (Some(bytes), Some(encoding)) if !bytes.is_ascii() => {
            Value::text(encoding.encode(&String::from_utf8_lossy(bytes)).0)
        }
        _ => value.clone(),
    }
}

pub(super) fn encoded_pattern(pattern: &Pattern, encoding: Option<&'static Encoding>) -> Pattern {
    if let Pattern::Is(value) = pattern {
        Pattern::Is(encoded(value, encoding))
    } else {
        pattern.clone()
    }
}

pub(crate) fn decoded(value: &Value, encoding: Option<&'static Encoding>) -> Value {
    match (value.bytes(), encoding) {
        (Some(bytes), Some(encoding)) if !bytes.is_ascii() => {
            Value::text(encoding.decode_without_bom_handling(bytes).0.into_owned())
        }
        _ => value.clone(),
    }
}

/// Without its padding.
pub(super) fn text_of(value: &Value) -> Cow<'_, str> {
    String::from_utf8_lossy(unpadded(value.bytes().unwrap_or_default()))
}

impl About {
    pub(super) fn pick_numbers(&mut self, rows: &[Row]) {
        self.numbers = match &self.numbers {
            Cells::Known(_) => self.numbers.picked(rows),
            _ => Cells::of_numbers(rows.iter().map(|it| f64::from(it + 1))),
        };
    }

    /// What also holds for new cases that are made from these.
    pub(super) fn origin(&self) -> About {
        let About { encoding, is_sample, .. } = *self;
        About { encoding, is_sample, ..About::default() }
    }
}

impl Table {
    pub(super) fn rows(&self) -> Result<Vec<Row>, Cause> {
        Ok((0..self.about.count.ok_or(self.about.cause)? as Row).collect())
    }

    fn named(&self, key: &str) -> Result<&Variable, Cause> {
        self.variable(key).ok_or(self.about.cause)
    }

    /// The cases that the filter lets through.
    pub(super) fn passing(&self) -> Result<Vec<Row>, Cause> {
        let mut rows = self.rows()?;
        if let Some(key) = &self.about.filter {
            let variable = self.named(key)?;
            let (column, missing) = (variable.column()?, variable.missing_in(&self.about));
            rows.retain(|it| {
                Some(column.value(*it))
                    .is_some_and(|it| it != Value::Number(0.0) && !is_missing(&it, &missing))
            });
        }
        Ok(rows)
    }

    /// How much each case counts.
    pub(super) fn weights(&self) -> Result<impl Fn(Row) -> f64, Cause> {
        let variable = self.about.weight.as_ref().map(|it| self.named(it)).transpose()?;
        let weights = variable
            .map(|it| it.column().map(|column| (column, it.missing_in(&self.about))))
            .transpose()?;
        Ok(move |row| {
            let Some((column, missing)) = &weights else { return 1.0 };
            Reading::new(column.value(row), missing)
                .operand()
                .number()
                .map_or(0.0, |it| it.max(0.0))
        })
    }

    /// Those of `SPLIT FILE`.
    pub(super) fn split_keys(&self) -> Result<Keys<'_>, Cause> {
        self.about.splits.iter().map(|it| Ok((self.named(it)?.column()?, false))).collect()
    }

    /// Only the cases at `rows`, in that order.
    pub(super) fn picked(mut self, rows: Result<Vec<Row>, Cause>) -> Table {
        match rows {
            Ok(rows) if self.about.count == Some(rows.len()) && rows.is_sorted_by(|a, b| a < b) => {
            }
            Ok(rows) => {
                self.variables.iter_mut().for_each(|it| it.cells = it.cells.picked(&rows));
                self.about.pick_numbers(&rows);
                self.about.count = Some(rows.len());
            }
            Err(cause) => self.lose_cases(cause),
        }
        self
    }

    pub(super) fn lose_cases(&mut self, cause: Cause) {
        self.variables.iter_mut().for_each(|it| it.cells = Cells::Fresh);
        (self.about.count, self.about.cause, self.about.numbers) = (None, cause, Cells::Fresh);
    }

    pub(crate) fn filtered(self) -> Table {
        let rows = self.passing();
        self.picked(rows)
    }

    /// `keys` is `None` if we cannot name them.
    pub(crate) fn sorted(self, keys: Option<&[(Arc<Variable>, bool)]>) -> Table {
        let rows = self.rows().and_then(|mut rows| {
            sort(&keys_of(keys.ok_or(None)?)?, &mut rows);
            Ok(rows)
        });
        self.picked(rows)
    }
}

pub(super) fn keys_of(variables: &[(Arc<Variable>, bool)]) -> Result<Keys<'_>, Cause> {
    variables.iter().map(|(it, is_descending)| Ok((it.column()?, *is_descending))).collect()
}
