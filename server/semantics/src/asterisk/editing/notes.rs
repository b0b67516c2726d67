//! What hover says about a variable, a pattern or a priority in its very place.

use exprls_syntax::asterisk::{EXTENSION_NAME, PRIORITY, SLICE, ast};
use exprls_syntax::{Element, SyntaxToken, TextRange, TextSize};

use super::mentions::mentions;
use crate::asterisk::analysis::File;
use crate::asterisk::eval::pattern;
use crate::asterisk::eval::{slice_bounds, visible};
use crate::asterisk::index::item::Item;
use crate::asterisk::program::ItemRanges;
use crate::markdown::code;
use crate::{Note, Role, Subject, Symbol, SymbolKind, Target};

const MAX_PLACES: usize = 4;

pub(crate) fn note_at(file: &File, offset: TextSize) -> Option<Note> {
    let token = file.parse().token_at(offset)?;
    let (range, markdown) = match token.kind() {
        EXTENSION_NAME => (token.text_range(), extension(token.text())?),
        PRIORITY if token.text().starts_with(['n', 's']) => {
            (token.text_range(), format!("Priority {}", priority(file, offset)?))
        }
        _ => slice(file, &token, offset)
            .or_else(|| sign(file, offset))
            .or_else(|| name(file, offset))
            .or_else(|| super::words::note_at(file, offset))?,
    };
    Some(Note { range, markdown })
}

/// The number of the line at `offset`, if it is the same wherever the line is loaded.
fn priority(file: &File, offset: TextSize) -> Option<u32> {
    let place = &file.state_at(offset).flow.place;
    let mut firsts = file.origins(offset).filter(|it| it.extension.is_some()).map(|it| it.first);
    let first = firsts.next().flatten().filter(|first| firsts.all(|it| it == Some(*first)));
    place.priority.or(first
        .zip(place.position.checked_sub(1))
        .map(|(first, before)| first.saturating_add(before)))
}

fn extension(name: &str) -> Option<String> {
    let (number, caller) = name.split_once('/').map_or((name, None), |(a, b)| (a, Some(b)));
    let meaning = match number {
        _ if pattern::is_pattern(number) && !number.contains('$') => format!(
            "**Pattern** {}, which matches {}, for one:\n\n{}",
            code(number),
            code(&pattern::example(number, 0)),
            pattern::spell_out(number)
        ),
        "s" => "Extension `s` is where a call starts when no number was dialled.".into(),
        "i" => "Extension `i` runs when the caller dials something that the context lacks.".into(),
        "t" => "Extension `t` runs when the caller dials nothing in time.".into(),
        "T" => "Extension `T` runs when the call reaches its absolute time limit.".into(),
        "h" => "Extension `h` runs after the call has ended.".into(),
        "e" => "Extension `e` runs on an error that `i`, `t` and `T` do not handle.".into(),
        _ => caller.map(|_| format!("Extension {}.", code(number)))?,
    };
    Some(match caller {
        Some(caller) => format!("{meaning}\n\nOnly for calls from {}.", code(caller)),
        None => meaning,
    })
}

fn sign(file: &File, offset: TextSize) -> Option<(TextRange, String)> {
    let markdown = file.state_at(offset).explain_sign(file.text(), offset)?;
    Some((TextRange::at(offset, 1.into()), markdown))
}

fn slice(file: &File, token: &SyntaxToken, offset: TextSize) -> Option<(TextRange, String)> {
    let node = token.parent_ancestors().take(2).find(|it| it.kind() == SLICE)?.parent()?;
    let ast::Variable { subject, slice, .. } = ast::Variable::of(Element::of(&node));
    let slice = slice.filter(|it| it.contains(offset) && !file.text()[*it].contains('$'))?;
    let bytes = |count: i64| {
        if count.abs() == 1 { "byte".into() } else { format!("{} bytes", count.abs()) }
    };
    let (start, length) = slice_bounds(&file.text()[slice]);
    let start = match start {
        0 => "Starts at the beginning".into(),
        ..0 => format!("Takes the last {}", bytes(start)),
        _ => format!("Skips the first {}", bytes(start)),
    };
    let end = match length {
        None => String::new(),
        Some(length @ ..0) => format!(", and drops the last {}", bytes(length)),
        Some(length) => format!(", and keeps the next {}", bytes(length)),
    };
    Some((slice, format!("{start} of {}{end}.", code(&file.text()[subject]))))
}

fn name(file: &File, offset: TextSize) -> Option<(TextRange, String)> {
    let mention = mentions(file, TextRange::empty(offset))
        .into_iter()
        .find(|it| it.range.contains(offset))?;
    let text = &file.text()[mention.range];
    let markdown = match &mention.target {
        Target::BuiltIn(entry) if entry.subject == Subject::Variable => {
            let parts = [value(file, text, offset), super::words::values_of(text)];
            parts.into_iter().flatten().reduce(|a, b| format!("{a}\n\n{b}"))?
        }
        Target::Own(Symbol { kind: SymbolKind::Variable, .. }, role) => {
            let value = value(file, text, offset).filter(|_| *role == Role::Read);
            let parts = [
                Some(format!("**Variable** {}", code(text))),
                value,
                Some(writes(file, text, offset)),
            ];
            parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
        }
        Target::Own(Symbol { kind: SymbolKind::EntryPoint, name, scope }, Role::Read)
            if name != text =>
        {
            format!("This reaches {} in {}.", code(name), code(scope))
        }
        _ => return None,
    };
    Some((mention.range, markdown))
}

fn value(file: &File, name: &str, offset: TextSize) -> Option<String> {
    let known = file.state_at(offset).value(file, name)?;
    let samples: Vec<String> =
        known.samples.iter().take(MAX_PLACES).map(|it| code(&it.name)).collect();
    Some(match samples.as_slice() {
        [] => format!("Here it is {}.", code(&visible(&known.text))),
        _ => format!(
            "Here it is {}, by the sample for {}.",
            code(&visible(&known.text)),
            samples.join(", ")
        ),
    })
}

/// The lines that set the variable: those of this file nearest to `offset`, and then those of other files.
fn writes(file: &File, name: &str, offset: TextSize) -> String {
    let (dialplan, mut places) = (&file.dialplan, Vec::new());
    for (id, checked) in dialplan.files.iter().enumerate() {
        let sets = |(item, _): &(&Item, ItemRanges)| matches!(item, Item::Write { name: written, .. } if written == name);
        places.extend(checked.placed_items().filter(sets).map(|(_, ranges)| (id, ranges.whole)));
    }
    if places.is_empty() {
        return "Nothing in view sets it. It may come from another file, a channel's settings or an application; otherwise it is empty.".into();
    }
    let more = places.len().saturating_sub(MAX_PLACES);
    places.sort_by_key(|(id, it)| {
        if *id == file.id { u32::from(it.start()).abs_diff(offset.into()) } else { u32::MAX }
    });
    places.truncate(MAX_PLACES);
    places.sort_by_key(|(id, it)| (*id != file.id, *id, it.start()));
    let line = |&(id, range): &(usize, TextRange)| {
        let place = dialplan.program.place(id, range.start(), Some(file.id));
        format!("- {place}: {}\n", code(&dialplan.files[id].parse.text()[range]))
    };
    let rest = if more == 0 { String::new() } else { format!("- and {more} more") };
    format!("Set on:\n{}{rest}", places.iter().map(line).collect::<String>()).trim_end().into()
}
