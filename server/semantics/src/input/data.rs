//! The dictionary and first cases of a data file.

/// How many cases of a file are read and run.
pub const MAX_CASES: usize = 1_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dataset {
    /// The file's name, for messages.
    pub name: String,
    pub variables: Vec<Variable>,
    /// How many cases each variable holds in `values`.
    pub cases_read: usize,
    /// Whether the file has cases after those.
    pub is_partial: bool,
    /// How many cases the file has, if it says.
    pub total_cases: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variable {
    pub name: String,
    /// In bytes; 0 for a numeric variable.
    pub width: usize,
    /// The print format, such as `F8.2`.
    pub format: String,
    pub label: Option<String>,
    pub value_labels: Vec<(Datum, String)>,
    pub missing: Vec<Missing>,
    /// One for each case read. User-missing values are as stored.
    pub values: Vec<Datum>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// A date is seconds since 14 October 1582, as in the file.
    Number(f64),
    SystemMissing,
    /// Without its padding.
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Missing {
    Value(Datum),
    /// Inclusive.
    Range(f64, f64),
}
