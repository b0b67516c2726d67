//! Data files: what a program asks for, and the dictionary and cases that it gets.

use std::fmt;
use std::sync::Arc;

pub use encoding_rs::Encoding;

/// How many cases are listed one by one for an expression.
pub const MAX_CASES: usize = 1_000;

/// A data file that a program names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataRequest {
    /// As the real system would read it.
    pub path: String,
    pub form: Form,
    /// The name of the encoding that the program says it has.
    pub encoding: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    /// An SPSS data file.
    Saved,
    /// Lines that the program cuts into values itself.
    Text,
    Workbook(Sheet),
    /// The user has chosen it, and its content must tell.
    Any,
}

/// The cells of a workbook that hold the data.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sheet {
    /// Without it, `index` counts.
    pub name: Option<String>,
    /// From 0.
    pub index: usize,
    /// Such as `A2:F90`.
    pub range: Option<String>,
    /// The first row is a case, and not the names.
    pub lacks_names: bool,
}

/// What a [`DataRequest`] leads to.
#[derive(Clone, Debug)]
pub enum Found {
    Data(Arc<Dataset>),
    Absent {
        /// The name of a file in that folder which may have been meant.
        near: Option<String>,
    },
    /// With the reason, as a part of a sentence.
    Unreadable(String),
}

impl PartialEq for Found {
    fn eq(&self, other: &Found) -> bool {
        match (self, other) {
            (Found::Data(a), Found::Data(b)) => Arc::ptr_eq(a, b),
            (Found::Absent { near: a }, Found::Absent { near: b }) => a == b,
            (Found::Unreadable(a), Found::Unreadable(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub struct Dataset {
    /// The file's name, for messages.
    pub name: String,
    /// Empty for [`Form::Text`].
    pub variables: Vec<Variable>,
    /// It is a text, whose variables have been guessed. A command may cut it into values itself.
    pub is_text: bool,
    /// That of the strings in its cases. Widths count the bytes of it.
    pub encoding: &'static Encoding,
    /// The name of the variable by which the cases are weighted.
    pub weight: Option<String>,
    /// Those of its [`Content`].
    pub doubts: Vec<String>,
    /// About how many bytes its content takes, which says what a run will cost.
    pub size: usize,
    /// Reads the content when it is first needed. The error is a part of a sentence.
    pub read: Arc<dyn Fn() -> Result<Arc<Content>, String> + Send + Sync>,
}

impl fmt::Debug for Dataset {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Dataset").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Dataset {
    /// A file whose content has been read already.
    pub fn of(name: String, variables: Vec<Variable>, content: Content) -> Dataset {
        let (size, doubts, content) = (content.size(), content.doubts.clone(), Arc::new(content));
        let read = Arc::new(move || Ok(content.clone()));
        Dataset {
            doubts,
            name,
            variables,
            is_text: false,
            encoding: encoding_rs::UTF_8,
            weight: None,
            size,
            read,
        }
    }
}

#[derive(Debug, Default)]
pub struct Content {
    /// One for each variable, all of the same length.
    pub columns: Vec<Arc<Column>>,
    /// That of a [`Form::Text`].
    pub text: String,
    /// That text was stored in a code page.
    pub is_recoded: bool,
    /// The file goes on past the size that is read.
    pub is_partial: bool,
    /// Sentences about columns whose type has been guessed against some of their cells.
    pub doubts: Vec<String>,
}

impl Content {
    pub fn size(&self) -> usize {
        self.text.len() + self.columns.iter().map(|it| 8 * it.count()).sum::<usize>()
    }
}

/// The values of one variable in every case. User-missing values are as stored.
#[derive(Clone, Debug)]
pub enum Column {
    /// A date is seconds since 14 October 1582, and the system-missing value is NaN.
    Numbers(Vec<f64>),
    /// Each is padded with blanks to the width of the variable.
    Texts(Vec<Arc<Vec<u8>>>),
}

impl Column {
    pub fn count(&self) -> usize {
        match self {
            Column::Numbers(all) => all.len(),
            Column::Texts(all) => all.len(),
        }
    }
}

/// Pads the strings of a column, and keeps one copy of those that recur.
#[derive(Default)]
pub struct Strings(rustc_hash::FxHashMap<Vec<u8>, Arc<Vec<u8>>>);

impl Strings {
    pub fn padded(&mut self, bytes: &[u8], width: usize) -> Arc<Vec<u8>> {
        const MOST_KEPT: usize = 4_096;
        let bytes = &bytes[..bytes.len().min(width)];
        self.0.get(bytes).cloned().unwrap_or_else(|| {
            let mut padded = bytes.to_vec();
            padded.resize(width, b' ');
            let padded = Arc::new(padded);
            if self.0.len() < MOST_KEPT {
                self.0.insert(bytes.to_vec(), padded.clone());
            }
            padded
        })
    }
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
