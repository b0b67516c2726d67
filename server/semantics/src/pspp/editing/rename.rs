//! Why a rename could change what a file does.

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;

use super::mentions::{VECTOR_SCOPE, has_loose_names, is_keyword, names_variable, words};
use crate::directive::Directive;
use crate::markdown::code;
use crate::pspp::analysis::{Placed, PsppAnalysis};
use crate::pspp::catalog::functions::Callee;
use crate::pspp::lower::expression::{Expression, Form, Key, key_of};
use crate::pspp::lower::statement::{Action, Item, LONGEST_NAME, split_numbered};
use crate::{Role, Symbol, SymbolKind};

pub(crate) fn check_rename(
    analysis: &PsppAnalysis,
    symbol: &Symbol,
    new_name: &str,
) -> Result<(), String> {
    let (old, new) = (&symbol.name, key_of(new_name));
    check_spelling(symbol, new_name)?;
    if new == *old {
        return Ok(());
    }
    let (old_shown, new_shown) = (code(&old.to_lowercase()), code(new_name));
    let is_taken = names_variable(analysis, &new, true)
        || analysis.file.macros.contains(&new)
        || analysis.definitions().any(|(it, _)| it.key == new);
    if is_taken {
        return Err(format!("{new_shown} is already in use."));
    }
    if symbol.scope == VECTOR_SCOPE && [old, &new].iter().any(|it| Callee::named(it).is_some()) {
        return Err(
            "A vector hides the function of its name, so calls could change their meaning.".into(),
        );
    }
    if analysis.file.data_keys.contains(old) {
        return Err(format!(
            "{old_shown} comes from the data file, where it would keep its name. Use `RENAME VARIABLES`."
        ));
    }
    if Directive::all(&analysis.parse)
        .iter()
        .any(|(_, it)| matches!(it, Directive::Let(it) if key_of(&it.name) == *old))
    {
        return Err(format!("A `let` directive names {old_shown}, and would be left behind."));
    }
    let (mut has_read_data, mut is_made) = (false, symbol.kind == SymbolKind::Macro);
    for placed in analysis.onwards(0.into()).filter(|it| it.statement.kind != COMMENT) {
        let command = code(placed.source(placed.statement.name_range));
        if let Some(reason) = obstacle(analysis, placed, symbol, &new) {
            return Err(format!(
                "In {command}, {reason}, so {old_shown} cannot be renamed safely."
            ));
        }
        let recodes_in_place = match &placed.statement.action {
            Action::Recode(all) => all.iter().all(|it| it.targets.is_none()),
            _ => false,
        };
        let (mut is_read, mut is_set) = (false, false);
        placed.statement.names(&mut |key, _, role| {
            is_read |= key == old && (role == Role::Read || recodes_in_place);
            is_set |= key == old && role != Role::Read;
        });
        if is_read && has_read_data && !is_made {
            return Err(format!(
                "{old_shown} comes from the data, where it would keep its name. Use `RENAME VARIABLES`."
            ));
        }
        is_made |= is_set
            || placed.statement.kind == INSERT
                && names_variable(analysis, old, true)
                && !analysis.file.linked.includes.is_empty();
        has_read_data |= matches!(placed.statement.kind, GET | GET_DATA | NEW_DATA);
    }
    Ok(())
}

fn check_spelling(symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let plain =
        new_name.strip_prefix('!').filter(|_| symbol.kind == SymbolKind::Macro).unwrap_or(new_name);
    if !is_valid_name(plain) || plain.starts_with('$') || plain.len() > LONGEST_NAME {
        Err(format!(
            "{} cannot be a name: that starts with a letter, has at most 64 bytes, and is not a word such as `TO` or `AND`.",
            code(new_name)
        ))
    } else if plain.starts_with('#') != symbol.name.starts_with('#') {
        Err("A name with `#` is a scratch variable, which behaves differently.".into())
    } else if new_name.starts_with('!') != symbol.name.starts_with('!') {
        Err("A macro's name must keep its `!`, or stay without one.".into())
    } else if ["INTO", "THRU", "THEN", "IF", "SYSMIS", "COMPUTE"].contains(&key_of(plain).as_str())
    {
        Err(format!("{} would be read as a keyword.", code(new_name)))
    } else {
        Ok(())
    }
}

/// The end of a sentence on what in one command stands in the way.
fn obstacle(
    analysis: &PsppAnalysis,
    placed: Placed,
    symbol: &Symbol,
    new: &Key,
) -> Option<&'static str> {
    let (statement, old) = (placed.statement, &symbol.name);
    let is_vector = symbol.scope == VECTOR_SCOPE;
    let is_in_run = |first: &Key, last: &Key| {
        let numbers = split_numbered(first).zip(split_numbered(last)).filter(|(a, b)| a.0 == b.0);
        numbers.is_some_and(|(a, b)| {
            [old, new]
                .iter()
                .filter_map(|it| split_numbered(it))
                .any(|it| it.0 == a.0 && (a.1..=b.1).contains(&it.1))
        })
    };
    let mut is_numbered = statement.declarations().any(|it| it.is_numbered && it.key == *old);
    statement.lists(&mut |list, role| {
        is_numbered |= role != Role::Read
            && list
                .iter()
                .any(|it| matches!(it, Item::Range(ends) if is_in_run(&ends[0].key, &ends[1].key)));
    });
    if is_numbered
        || is_vector
            && matches!(&statement.action, Action::Vectors(all) if all.iter().any(|it| it.name.key == *old && !it.created.is_empty()))
    {
        return Some("names are made from a stem and a number");
    }
    let source = placed.source(statement.range);
    let is_in_text = || {
        source
            .split(|it| !is_name_part(it) && it != '!')
            .any(|it| key_of(it.trim_end_matches('.')) == *old)
    };
    if matches!(statement.kind, PROGRAM | MATRIX) && is_in_text() {
        return Some("another language uses the name");
    }
    let is_format = |it: &Expression| {
        matches!(it.form, Form::Format(_)) && key_of(placed.source(it.range)) == *new
    };
    if statement.expressions().any(|it| it.any(&is_format)) {
        return Some("the new name would hide a format");
    }
    if !has_loose_names(statement) && !placed.record.is_opaque {
        return None;
    }
    let words = words(analysis, placed);
    let has = |key: &Key| words.iter().any(|it| it.key == *key);
    if has(new) {
        return Some("the new name already stands for something");
    }
    if symbol.kind == SymbolKind::Macro {
        return None;
    }
    if has(old) && (is_vector || !names_variable(analysis, old, true)) {
        return Some("exprls cannot tell what the name stands for");
    }
    if has(old) && (is_keyword(old) || is_keyword(new)) {
        return Some("the old or the new name may be read as a keyword");
    }
    let is_piece = |piece: &str| {
        piece.len() > 1
            && piece.len() < old.len()
            && (old.starts_with(piece) || old.ends_with(piece))
    };
    if has(&"!CONCAT".into())
        && source.split(|it| !is_name_part(it)).any(|it| is_piece(&key_of(it)))
    {
        return Some("a macro builds names from pieces");
    }
    let command = key_of(placed.source(statement.name_range));
    let is_merging =
        statement.kind == NEW_DATA && (command.contains("FIL") || command.starts_with("UPD"));
    (is_merging && has(old)).then_some("the name must match that in another data file")
}
