//! What could be written at the cursor, and which call it is in.

use exprls_syntax::kind::{ARGUMENTS, COMMA, COMMENT, NUMBER, R_PAREN, STRING, TEXT};
use exprls_syntax::pspp::*;
use exprls_syntax::{Element, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::line_breaks;
use super::notes::type_of;
use crate::pspp::analysis::File;
use crate::pspp::catalog::functions::{Callee, FUNCTIONS, Function, Parameter};
use crate::pspp::catalog::{commands, operators};
use crate::pspp::eval::calendar::UNITS;
use crate::pspp::eval::format;
use crate::pspp::lower::expression::key_of;
use crate::pspp::program::Placed;
use crate::spelling::abbreviates;
use crate::{Call, Completions, Subject, SymbolKind};

pub(crate) fn completions(analysis: &File, offset: TextSize) -> Option<Completions> {
    let text = analysis.parse.text();
    let before = text.get(..offset.into())?;
    let stem = before.trim_end_matches(is_name_part);
    let range = TextRange::new(TextSize::of(stem.strip_suffix('!').unwrap_or(stem)), offset);
    let mut completions = Completions::new(text, range);
    let call = enclosing_call(analysis, offset);
    match analysis.parse.token_before(offset) {
        Some(token)
            if token.kind() == STRING
                && call.is_some_and(|(it, at)| {
                    at == 2 && matches!(it.name(), "DATEDIFF" | "DATESUM")
                }) =>
        {
            UNITS.iter().for_each(|it| {
                completions.offer(it.0, SymbolKind::Keyword, || "unit of time".into())
            });
            return Some(completions);
        }
        // `XDATE.` looks like the end of a command until the name goes on.
        Some(token) if token.kind() == FULL_STOP && range.len() > 1.into() => {
            let typed = key_of(&text[range]);
            command_at(analysis, range.start()).filter(|it| has_expression(it.statement.kind))?;
            offer_built_ins(analysis, &mut completions, |it| it.starts_with(typed.as_str()));
            return Some(completions).filter(|it| !it.items.is_empty());
        }
        Some(token) if matches!(token.kind(), COMMENT | STRING | TEXT | NUMBER | FULL_STOP) => {
            return None;
        }
        _ => {}
    }
    if text[range].starts_with('!') {
        offer_macros(analysis, &mut completions);
        return Some(completions);
    }
    let Some(placed) = command_at(analysis, range.start()) else {
        commands::ENTRIES
            .iter()
            .for_each(|(_, it)| completions.offer_entry(it.name, SymbolKind::Keyword, it));
        command_names().for_each(|(_, name)| {
            completions.offer(name, SymbolKind::Keyword, || "command".into())
        });
        offer_macros(analysis, &mut completions);
        return Some(completions);
    };
    let kind = placed.statement.kind;
    if matches!(kind, TITLE | DOCUMENT | PROGRAM | INLINE_DATA | MATRIX) {
        return None;
    }
    super::macros::offer_arguments(analysis, placed, &mut completions);
    if let (Some(command), true) =
        (full_name(placed.source(placed.statement.name_range)), stem.trim_end().ends_with('/'))
    {
        subcommand_names(command)
            .for_each(|it| completions.offer(it, SymbolKind::Keyword, || "subcommand".into()));
    }
    let is_declaring =
        matches!(kind, STRING_DECLARATION | NUMERIC_DECLARATION | FORMATS | DATA_LIST | ALTER_TYPE)
            && stem.trim_end().ends_with('(');
    if is_declaring || call.is_some_and(|(it, at)| matches!(it.parameter(at), Parameter::Format(_)))
    {
        format::ENTRIES
            .iter()
            .for_each(|it| completions.offer_entry(it.name, SymbolKind::Keyword, it));
        return Some(completions);
    }
    let is_in_expression = has_expression(kind) || kind == BARE_EXPRESSION;
    let typed = key_of(&text[range]);
    if is_in_expression && range.len() > 2.into() {
        // Variables may fill the whole list, so what the word starts like goes before them.
        offer_built_ins(analysis, &mut completions, |it| it.starts_with(typed.as_str()));
    }
    let is_closed = analysis.with_flow_at(placed.range().start(), |flow| {
        flow.binder.other_names().for_each(|it| {
            completions
                .offer(&it.to_lowercase(), SymbolKind::Variable, || "vector or stand-in".into())
        });
        for variable in flow.binder.recent_variables(|key| abbreviates(&typed, key)) {
            let detail =
                || variable.label.as_ref().map_or_else(|| type_of(variable), |it| it.to_string());
            completions.offer(&variable.spelling, SymbolKind::Variable, detail);
            if completions.is_full() {
                break;
            }
        }
        flow.binder.dictionary.is_closed
    });
    if is_closed != Some(true) {
        offer_nearby_names(analysis, placed, &mut completions);
    }
    if is_in_expression {
        offer_built_ins(analysis, &mut completions, |_| true);
    }
    Some(completions)
}

/// The command that a word which starts at `offset` would be an argument of.
fn command_at(analysis: &File, offset: TextSize) -> Option<Placed<'_>> {
    let placed = analysis.backwards(offset).next().filter(|it| it.statement.kind != COMMENT)?;
    let text = analysis.parse.text();
    let Some(gap) = text.get(placed.range().end().into()..offset.into()) else {
        return Some(placed);
    };
    let has_ended = text[placed.range()].ends_with('.') || line_breaks(gap) > 1;
    (!has_ended).then_some(placed)
}

/// Where the data are not known, the names that nearby commands use are the best guess.
fn offer_nearby_names(analysis: &File, here: Placed, completions: &mut Completions) {
    const REACH: usize = 300;
    let typed = completions.range;
    let mut seen: FxHashSet<_> = completions.items.iter().map(|it| key_of(&it.label)).collect();
    for placed in analysis.backwards(here.range().end()).take(REACH) {
        placed.statement.names(&mut |key, range, _| {
            if (range + placed.start).intersect(typed).is_none() && seen.insert(key.clone()) {
                completions.offer(placed.source(range), SymbolKind::Variable, || "variable".into());
            }
        });
    }
}

fn offer_built_ins(
    analysis: &File,
    completions: &mut Completions,
    is_wanted: impl Fn(&str) -> bool,
) {
    for function in FUNCTIONS.iter().filter(|it| {
        is_wanted(it.name()) && (it.in_pspp.is_none() || !analysis.overview.is_for_pspp)
    }) {
        let kind = if function.name().starts_with('$') {
            SymbolKind::Variable
        } else {
            SymbolKind::Function
        };
        completions.offer_entry(function.name(), kind, &function.entry);
    }
    for operator in GRAMMAR.operators() {
        let entry = operators::ENTRIES.iter().find(|it| matches!(it.subject, Subject::Infix(it) | Subject::Prefix(it) if it == operator.token));
        let word = operator
            .spellings
            .iter()
            .find(|it| it.starts_with(char::is_alphabetic) && is_wanted(it));
        word.zip(entry)
            .into_iter()
            .for_each(|(word, entry)| completions.offer_entry(word, SymbolKind::Keyword, entry));
    }
}

fn offer_macros(analysis: &File, completions: &mut Completions) {
    for (name, placed) in analysis.definitions() {
        completions.offer(placed.source(name.range), SymbolKind::Macro, || "macro".into());
    }
}

pub(crate) fn call_at(analysis: &File, offset: TextSize) -> Option<Call> {
    let of_function = enclosing_call(analysis, offset)
        .map(|(function, argument)| Call::of(&function.entry, argument));
    of_function.or_else(|| super::macros::call_at(analysis, command_at(analysis, offset)?, offset))
}

fn enclosing_call(analysis: &File, offset: TextSize) -> Option<(&'static Function, usize)> {
    // Blanks after a call that is not closed yet lie outside its node.
    let mut tokens =
        std::iter::successors(analysis.parse.token_before(offset), |it| it.prev_token()).take(8);
    let token = tokens.find(|it| !it.kind().is_trivia())?;
    token.parent_ancestors().filter(|it| it.kind() == ARGUMENTS).find_map(|arguments| {
        let passed = || {
            let children = Element::of(&arguments).children();
            children.take_while(|it| it.range.end() <= offset).map(|it| it.kind)
        };
        let name = arguments.parent()?.first_token()?;
        let callee =
            Callee::named(&key_of(name.text())).filter(|_| passed().all(|it| it != R_PAREN))?;
        Some((callee.function, passed().filter(|it| *it == COMMA).count()))
    })
}
