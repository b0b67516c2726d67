//! Reference facts. Hover, completion, `explain` and the reference pages are all made from them.

use exprls_syntax::Kind;

/// An entry stands beside the code that evaluates its subject. Its texts are Markdown.
#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub subject: Subject,
    /// An operator's name in words, such as "regex search"; anything else as it is written.
    pub name: &'static str,
    /// How it is written: `text =~ pattern`, `SUBSTR(s, start[, length])`. Not Markdown.
    pub signature: &'static str,
    /// One sentence on what it does in this dialect.
    pub summary: &'static str,
    /// One line on what it takes and gives. May be empty, like the fields below.
    pub types: &'static str,
    /// Further paragraphs or a table.
    pub details: &'static str,
    pub examples: &'static [Example],
    pub trap: &'static str,
    /// Which of these facts no engine or manual confirms.
    pub assumed: &'static str,
}

impl Entry {
    /// A base for `..`, so that an entry spells out only what it has.
    pub(crate) const FUNCTION: Entry = Entry {
        subject: Subject::Function,
        name: "",
        signature: "",
        summary: "",
        types: "",
        details: "",
        examples: &[],
        trap: "",
        assumed: "",
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A row of the grammar's table, which gives spellings, precedence and grouping.
    Infix(Kind),
    Prefix(Kind),
    /// An operator that is not in the table, such as indexing.
    Form,
    Function,
    /// A command, application or keyword of the host language.
    Statement,
    Variable,
    /// A type or a format.
    Type,
}

/// A bare expression, and the `Shown::display` of its value or the summary of its error.
/// A test evaluates each.
#[derive(Debug, PartialEq, Eq)]
pub struct Example(pub &'static str, pub &'static str);
