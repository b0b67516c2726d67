//! Where a name is used, and whether it can be renamed. A caller that has linked files asks each.

use exprls_semantics::{Mention, Role, Symbol, Target};
use exprls_syntax::{TextRange, TextSize};

use crate::Document;

pub fn symbol_at(document: &Document, offset: TextSize) -> Option<(TextRange, Symbol)> {
    match document.mention_at(offset)? {
        Mention { range, target: Target::Own(symbol, _) } => Some((range, symbol)),
        Mention { target: Target::BuiltIn(_), .. } => None,
    }
}

pub fn occurrences(document: &Document, symbol: &Symbol) -> Vec<(TextRange, Role)> {
    let occurrence = |mention: Mention| match mention.target {
        Target::Own(it, role) if it == *symbol => Some((mention.range, role)),
        _ => None,
    };
    let mut found: Vec<_> =
        document.analysis.mentions(document.range()).into_iter().filter_map(occurrence).collect();
    found.dedup_by_key(|(range, _)| *range);
    found
}

/// The symbol to rename, or why the thing at `offset` cannot be.
pub fn rename_target(document: &Document, offset: TextSize) -> Result<(TextRange, Symbol), String> {
    match document.mention_at(offset) {
        Some(Mention { range, target: Target::Own(symbol, _) }) => Ok((range, symbol)),
        Some(Mention { target: Target::BuiltIn(entry), .. }) => Err(format!(
            "`{}` is built into {}, so it cannot be renamed.",
            entry.name,
            document.dialect.info().title
        )),
        None => Err("There is no name here to rename.".into()),
    }
}

/// The ranges that get the new name, or why the file might then do something else.
pub fn rename(
    document: &Document,
    symbol: &Symbol,
    new_name: &str,
) -> Result<Vec<TextRange>, String> {
    document.analysis.check_rename(symbol, new_name)?;
    Ok(occurrences(document, symbol).into_iter().map(|(range, _)| range).collect())
}
