//! Help with the call of a macro: what it expands to, and which arguments it takes.

use exprls_syntax::TextSize;
use exprls_syntax::pspp::DEFINE;
use exprls_syntax::pspp::is_name_part;
use exprls_syntax::pspp::macros::Macro;

use crate::markdown::{code_block, one_line};
use crate::pspp::analysis::File;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::Command;
use crate::pspp::program::Placed;
use crate::{Call, Completions, SymbolKind};

/// The last definition above a command, or else the first below it.
fn definition<'j>(
    analysis: &'j File,
    key: &Key,
    here: Placed,
) -> Option<(Placed<'j>, Option<&'j Macro>)> {
    let all = analysis.definitions().filter(|(it, _)| it.key == *key).map(|(_, it)| it);
    let placed = all.reduce(|chosen, it| if it.number <= here.number { it } else { chosen })?;
    Some((
        placed,
        if let Command::Define(_, it) = &placed.statement.command { it.as_deref() } else { None },
    ))
}

fn excerpt(text: &str, most_lines: usize) -> String {
    let lines = text.lines().take(most_lines).map(|it| one_line(&it.replace('\t', "  "), 200));
    let more = text
        .lines()
        .count()
        .checked_sub(most_lines + 1)
        .map(|it| format!("* ... and {} more lines.", it + 1));
    code_block("spss", &lines.chain(more).collect::<Vec<_>>().join("\n"))
}

pub(super) fn note(analysis: &File, key: &Key, here: Placed) -> Option<String> {
    let (placed, _) = definition(analysis, key, here)?;
    let place = analysis.job.program.place(placed.file, placed.range().start(), Some(analysis.id));
    Some(match analysis.job.expansion_of(here).filter(|it| !it.expansion.has_failed) {
        Some(it) => format!(
            "A macro from {place}. This command expands to:\n\n{}",
            excerpt(&it.expansion.text, 30)
        ),
        None => format!(
            "A macro, whose text is pasted in here.\n\n{}",
            excerpt(placed.source(placed.statement.range), 12)
        ),
    })
}

/// The last macro with parameters that `here` names before `offset`, and the text since.
fn enclosing<'j>(
    analysis: &'j File,
    here: Placed,
    offset: TextSize,
) -> Option<(&'j Macro, &'j str)> {
    const MOST_WORDS: usize = 200;
    (here.statement.kind != DEFINE && analysis.overview.macro_names().next().is_some())
        .then_some(())?;
    let text = analysis.parse.text().get(here.range().start().into()..offset.into())?;
    let mut words = text.rsplit(|it| !is_name_part(it) && it != '!').skip(1).take(MOST_WORDS);
    words.find_map(|word| {
        (word.starts_with('!') || analysis.overview.macros.contains(&key_of(word))).then_some(())?;
        let called =
            definition(analysis, &key_of(word), here)?.1.filter(|it| !it.parameters.is_empty())?;
        Some((called, &text[word.as_ptr().addr() - text.as_ptr().addr() + word.len()..]))
    })
}

/// The positions of the parameters that `arguments` name, in order.
fn named<'a>(called: &'a Macro, arguments: &'a str) -> impl Iterator<Item = usize> {
    let before_equals = arguments.rsplit_once('=').into_iter().flat_map(|it| it.0.split('='));
    let words = before_equals.filter_map(|it| it.trim_end().rsplit(|it| !is_name_part(it)).next());
    words.filter_map(|word| {
        called
            .parameters
            .iter()
            .position(|it| !it.is_positional && it.name[1..].eq_ignore_ascii_case(word))
    })
}

/// Offers the named arguments that the call does not have yet.
pub(super) fn offer_arguments(analysis: &File, here: Placed, completions: &mut Completions) {
    let Some((called, arguments)) = enclosing(analysis, here, completions.range.start()) else {
        return;
    };
    let open = called
        .parameters
        .iter()
        .enumerate()
        .filter(|(at, it)| !it.is_positional && named(called, arguments).all(|it| it != *at));
    for (_, parameter) in open.filter(|_| !arguments.trim_end().ends_with('=')) {
        completions.offer(&format!("{}=", &parameter.name[1..]), SymbolKind::Keyword, || {
            one_line(&called.source[parameter.range], 80)
        });
    }
}

pub(super) fn call_at(analysis: &File, here: Placed, offset: TextSize) -> Option<Call> {
    let (called, arguments) = enclosing(analysis, here, offset)?;
    let names: Vec<String> = called
        .parameters
        .iter()
        .map(|it| if it.is_positional { it.name.clone() } else { format!("{}=", &it.name[1..]) })
        .collect();
    let declarations: Vec<&str> =
        called.parameters.iter().map(|it| &called.source[it.range]).collect();
    let argument =
        named(called, arguments).last().unwrap_or_else(|| called.positional_at(arguments));
    Some(Call {
        signature: format!("{}({})", called.name(), names.join(", ")),
        summary: excerpt(&declarations.join("\n"), 30),
        argument,
    })
}
