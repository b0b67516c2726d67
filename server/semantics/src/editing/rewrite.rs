//! A change that may reach into several files of a program.

use exprls_syntax::Edit;
use smol_str::SmolStr;

pub struct Rewrite {
    pub title: String,
    /// Each with a [`crate::program::ProgramFile::name`]. The error says why the change would not be safe.
    pub edits: Result<Vec<(SmolStr, Edit)>, String>,
}
