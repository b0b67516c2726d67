//! Syntax errors, and the text edits that mend a fault.

use rowan::{TextRange, TextSize};

use crate::quote::quote;

/// The code of the error for a unit that is too deep or too long.
pub const LIMIT_EXCEEDED: &str = "limit-exceeded";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The code of the rule that explains the error.
    pub code: &'static str,
    pub range: TextRange,
    pub message: String,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// An order to the editor, without a full stop: "Quote both sides".
    pub title: String,
    /// They do not overlap.
    pub edits: Vec<Edit>,
    /// A safe fix never changes the value of an expression that has one, so it may be applied in bulk.
    pub is_safe: bool,
}

impl Fix {
    pub fn safe(title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Fix {
        Fix { is_safe: true, ..Fix::offered(title, edits) }
    }

    /// A fix that changes the result or guesses at the intent, so a person must choose it.
    pub fn offered(title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Fix {
        Fix { title: title.into(), edits: edits.into_iter().collect(), is_safe: false }
    }

    /// Offers to put `text` in place of `range`.
    pub fn write(range: TextRange, text: &str) -> Fix {
        Fix::offered(format!("Write {}", quote(text)), [Edit::replace(range, text)])
    }

    /// From its first edit to its last.
    pub fn span(&self) -> Option<TextRange> {
        self.edits.iter().map(|edit| edit.range).reduce(TextRange::cover)
    }

    pub fn shift(&mut self, by: TextSize) {
        self.edits.iter_mut().for_each(|edit| edit.range += by);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Edit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }

    pub fn insert(offset: TextSize, text: impl Into<String>) -> Edit {
        Edit::replace(TextRange::empty(offset), text)
    }

    pub fn delete(range: TextRange) -> Edit {
        Edit::replace(range, "")
    }

    pub fn surround(range: TextRange, before: &str, after: &str) -> [Edit; 2] {
        [Edit::insert(range.start(), before), Edit::insert(range.end(), after)]
    }

    /// Applies edits that do not overlap. Insertions at one offset keep their order.
    pub fn apply(text: &str, edits: &[Edit]) -> String {
        let mut edits: Vec<&Edit> = edits.iter().collect();
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        for edit in edits {
            result.push_str(&text[copied..edit.range.start().into()]);
            result.push_str(&edit.text);
            copied = edit.range.end().into();
        }
        result + &text[copied..]
    }
}
