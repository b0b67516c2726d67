//! Help with the options and items of an argument, and with the values of a status.

use exprls_syntax::kind::ARGUMENTS;
use exprls_syntax::{TextRange, TextSize};

use super::unfinished::{Open, Unfinished, last_word, line_before};
use crate::asterisk::analysis::File;
use crate::asterisk::catalog::parameters::{self, Parameter, Words};
use crate::asterisk::catalog::{self, Answer, statuses};
use crate::{Completions, SymbolKind};

/// The kind of the argument that is being written.
pub(super) fn parameter_of(open: &Open) -> Option<Parameter> {
    let of_application =
        || parameters::of_application(catalog::application(open.callee)?.entry.name);
    let parameters = parameters::of_function(open.callee)
        .or_else(of_application)
        .filter(|_| open.kind == ARGUMENTS)?;
    parameters.kinds.get(open.inside.arguments(b',').count() - 1).copied()
}

/// The variable or function that the line compares with what follows, and the values that it can have.
fn compared_status<'l>(line: &'l Unfinished) -> Option<(&'l str, &'static [&'static str])> {
    let text = line.from(0.into());
    let before = text.text.trim_end_matches('"').trim_end().strip_suffix('=')?;
    let end = TextSize::of(before.trim_end_matches(['=', '!', ' ', '"']).strip_suffix('}')?);
    let reference = text.references().find(|it| it.subject.end() == end)?;
    let Answer::Words(values) = catalog::answer(&reference)? else { return None };
    Some((reference.name.text, values))
}

/// `line` ends where the word at `offset` starts.
pub(super) fn completions(file: &File, line: &Unfinished, offset: TextSize) -> Option<Completions> {
    let word =
        TextRange::new(offset - TextSize::of(last_word(&file.text()[..offset.into()])), offset);
    if let Some((owner, values)) = compared_status(line) {
        let mut list = Completions::new(file.text(), word);
        values.iter().for_each(|it| {
            list.offer(it, SymbolKind::Keyword, || {
                statuses::meaning(owner, it).unwrap_or_default().into()
            })
        });
        return Some(list);
    }
    let parameter =
        parameter_of(&line.innermost_first().next()?).filter(|it| !it.words().is_empty())?;
    // A letter is added to those before it.
    let range =
        if matches!(parameter, Parameter::Options(_)) { TextRange::empty(offset) } else { word };
    let mut list = Completions::new(file.text(), range);
    parameter
        .words()
        .iter()
        .for_each(|it| list.offer(it.name(), SymbolKind::Keyword, || it.meaning.replace('`', "")));
    Some(list)
}

pub(super) fn note_at(file: &File, offset: TextSize) -> Option<(TextRange, String)> {
    let typed = line_before(file, offset)?;
    let start = offset - TextSize::of(last_word(typed));
    let line = Unfinished::of(&typed[..typed.len() - last_word(typed).len()]);
    let word = file.text()[start.into()..]
        .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
        .next()?;
    let range = Some(TextRange::at(start, TextSize::of(word))).filter(|it| it.contains(offset))?;
    if let Some((owner, values)) = compared_status(&line) {
        let meaning =
            statuses::meaning(owner, word).map(|it| format!(": {it}")).unwrap_or_default();
        return values
            .contains(&word)
            .then(|| (range, format!("**Value** `{word}` of `{owner}`{meaning}.")));
    }
    let open = line.innermost_first().next()?;
    let parameter = parameter_of(&open)?;
    let (what, range, found) = match parameter {
        Parameter::Options(options) => {
            let letter = TextRange::at(offset, 1.into());
            ("Option", letter, options.iter().find(|it| it.name() == &file.text()[letter])?)
        }
        _ => {
            let fits = |name: &str| {
                name.eq_ignore_ascii_case(word)
                    || matches!(parameter, Parameter::Item(_)) && word.starts_with(name)
            };
            (
                "Item",
                range,
                parameter
                    .words()
                    .iter()
                    .filter(|it| fits(it.name()))
                    .max_by_key(|it| it.written.len())?,
            )
        }
    };
    Some((
        range,
        format!("**{what}** `{}` of `{}`: {}.", found.written, open.callee, found.meaning),
    ))
}

/// A Markdown list, to follow a paragraph.
pub(super) fn list(words: Words) -> String {
    words.iter().fold(if words.is_empty() { "" } else { "\n" }.into(), |list: String, it| {
        format!("{list}\n- `{}`: {}", it.written, it.meaning)
    })
}

/// Markdown on the values of a status.
pub(super) fn values_of(variable: &str) -> Option<String> {
    let Answer::Words(values) = catalog::variable(variable)?.answer else { return None };
    let line = |it: &&str| {
        format!(
            "\n- `{it}`{}",
            statuses::meaning(variable, it).map(|it| format!(": {it}")).unwrap_or_default()
        )
    };
    Some(format!("Its values:{}", values.iter().map(line).collect::<String>()))
}
