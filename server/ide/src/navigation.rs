//! Where a name is used, and whether it can be renamed. A caller asks each file of a program.

use exprls_semantics::{Mention, Role, Symbol, Target};
use exprls_syntax::{TextRange, TextSize};

use crate::Document;

pub fn symbol_at(document: &Document, offset: TextSize) -> Option<(TextRange, Symbol)> {
    document.mentions_at(offset).find_map(|mention| match mention.target {
        Target::Own(symbol, _) => Some((mention.range, symbol)),
        Target::BuiltIn(_) => None,
    })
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
    symbol_at(document, offset).ok_or_else(|| match document.mentions_at(offset).next() {
        Some(Mention { target: Target::BuiltIn(entry), .. }) => {
            let title = document.dialect.info().title;
            format!("`{}` is built into {title}, so it cannot be renamed.", entry.name)
        }
        _ => "There is no name here to rename.".into(),
    })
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
