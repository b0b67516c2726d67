//! What hover says about a variable, a pattern or a priority in its very place.

use exprls_syntax::asterisk::{EXTENSION_NAME, PRIORITY, VARIABLE};
use exprls_syntax::{SyntaxToken, TextRange, TextSize};

use super::mentions::mentions;
use crate::asterisk::eval::pattern;
use crate::asterisk::eval::{slice_bounds, visible};
use crate::asterisk::file::File;
use crate::asterisk::index::Item;
use crate::asterisk::lower::span::{Reference, Span};
use crate::markdown::code;
use crate::{Note, Role, Subject, Symbol, SymbolKind, Target};

const MAX_PLACES: usize = 4;

pub(crate) fn note_at(file: &File, offset: TextSize) -> Option<Note> {
    let token = file.input.parse.token_at(offset)?;
    let (range, markdown) = match token.kind() {
        EXTENSION_NAME => (token.text_range(), extension(token.text())?),
        PRIORITY if token.text().starts_with(['n', 's']) => {
            (token.text_range(), format!("Priority {}", file.scene(offset).flow.place.priority?))
        }
        _ => slice(file, &token, offset).or_else(|| name(file, offset))?,
    };
    Some(Note { range, markdown })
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

fn slice(file: &File, token: &SyntaxToken, offset: TextSize) -> Option<(TextRange, String)> {
    let node = token.parent().filter(|it| it.kind() == VARIABLE)?;
    let reference = Reference::of(Span::at(file.text(), node.text_range()).pieces().next()?.body);
    let slice = reference.slice.filter(|it| it.range().contains(offset))?;
    let bytes = |count: i64| {
        if count.abs() == 1 { "byte".into() } else { format!("{} bytes", count.abs()) }
    };
    let (start, length) = slice_bounds(slice.literal()?);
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
    Some((slice.range(), format!("{start} of {}{end}.", code(reference.subject.text))))
}

fn name(file: &File, offset: TextSize) -> Option<(TextRange, String)> {
    let mention = mentions(file, TextRange::empty(offset))
        .into_iter()
        .find(|it| it.range.contains(offset))?;
    let text = &file.text()[mention.range];
    let markdown = match &mention.target {
        Target::BuiltIn(entry) if entry.subject == Subject::Variable => value(file, text, offset)?,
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
    let known = file.scene(offset).value(file, name)?;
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

/// The lines that set the variable, those nearest to `offset` first.
fn writes(file: &File, name: &str, offset: TextSize) -> String {
    let sets = |item: &Item| matches!(item, Item::Write { name: written, .. } if written == name);
    let mut places: Vec<TextRange> = file.items().filter(|it| sets(it.0)).map(|it| it.2).collect();
    if places.is_empty() {
        return match file.plan().written.contains_key(name) {
            true => "An included file sets it.".into(),
            false => "Nothing in this file sets it. It may come from another file, a channel's \
                      settings or an application; otherwise it is empty."
                .into(),
        };
    }
    let more = places.len().saturating_sub(MAX_PLACES);
    places.sort_by_key(|it| u32::from(it.start()).abs_diff(offset.into()));
    places.truncate(MAX_PLACES);
    places.sort_by_key(|it| it.start());
    let line = |place: &TextRange| {
        let (text, start) = (file.text().as_bytes(), usize::from(place.start()));
        let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..start]);
        format!(
            "- line {}: {}\n",
            ends.filter(|&at| !text[at..].starts_with(b"\r\n")).count() + 1,
            code(&file.text()[*place])
        )
    };
    let rest = if more == 0 { String::new() } else { format!("- and {more} more") };
    format!("Set on:\n{}{rest}", places.iter().map(line).collect::<String>()).trim_end().into()
}
