//! The names of extensions, and the patterns among them, such as `_1NXXNXXXXXX`.

use std::ops::Range;

use crate::markdown::code;

/// One bit for each ASCII character. The last stands for all others too.
type Set = u128;

/// A part of a pattern, with its place in the extension's name.
#[derive(Clone, PartialEq)]
pub(crate) struct Element {
    pub(crate) range: Range<usize>,
    pub(crate) kind: ElementKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ElementKind {
    One(Set),
    /// `.` or `!`. Asterisk reads no further.
    Rest {
        may_be_empty: bool,
    },
    UnclosedSet,
}

pub(crate) fn is_pattern(extension: &str) -> bool {
    extension.starts_with('_')
}

/// Whether only its very name reaches the extension.
pub(crate) fn is_exact(extension: &str) -> bool {
    !is_pattern(extension) && !extension.bytes().any(|it| b"/- $".contains(&it))
}

/// Without the caller's number that may follow a `/`.
pub(crate) fn number(extension: &str) -> &str {
    extension.split('/').next().unwrap_or(extension)
}

pub(crate) fn elements(extension: &str) -> impl Iterator<Item = Element> {
    read(number(extension), is_pattern(extension))
}

fn read(text: &str, is_pattern: bool) -> impl Iterator<Item = Element> {
    let (bytes, mut at) = (text.as_bytes(), usize::from(is_pattern));
    std::iter::from_fn(move || {
        at += bytes.get(at..)?.iter().take_while(|it| matches!(it, b'-' | b' ')).count();
        let (kind, length) = match bytes.get(at)?.to_ascii_uppercase() {
            b'X' if is_pattern => (ElementKind::One(span(b'0', b'9')), 1),
            b'Z' if is_pattern => (ElementKind::One(span(b'1', b'9')), 1),
            b'N' if is_pattern => (ElementKind::One(span(b'2', b'9')), 1),
            wildcard @ (b'.' | b'!') if is_pattern => {
                (ElementKind::Rest { may_be_empty: wildcard == b'!' }, 1)
            }
            b'[' if is_pattern => match text[at..].find(']') {
                Some(end) => (ElementKind::One(set(&bytes[at + 1..at + end])), end + 1),
                None => (ElementKind::UnclosedSet, bytes.len() - at),
            },
            _ => {
                let length = text[at..].chars().next().map_or(1, char::len_utf8);
                (ElementKind::One(span(bytes[at], bytes[at])), length)
            }
        };
        let range = at..at + length;
        at = if matches!(kind, ElementKind::One(_)) { range.end } else { bytes.len() };
        Some(Element { range, kind })
    })
}

fn span(low: u8, high: u8) -> Set {
    (Set::MAX << low.min(127)) & (Set::MAX >> (127 - high.min(127)))
}

fn set(listed: &[u8]) -> Set {
    let (mut rest, mut set) = (listed, 0);
    loop {
        (set, rest) = match rest {
            [low, b'-', high, rest @ ..] => (set | span(*low, *high), rest),
            [single, rest @ ..] => (set | span(*single, *single), rest),
            [] => return set,
        };
    }
}

/// Whether one dialled number could reach both extensions.
pub(crate) fn overlap(a: &str, b: &str) -> bool {
    if a == b || a.contains('$') || b.contains('$') {
        return true;
    }
    let (mut a, mut b) = (elements(a).map(|it| it.kind), elements(b).map(|it| it.kind));
    loop {
        match (a.next(), b.next()) {
            (Some(ElementKind::One(a)), Some(ElementKind::One(b))) if a & b != 0 => {}
            (Some(ElementKind::One(_)), Some(ElementKind::One(_)) | None) => return false,
            (None, Some(ElementKind::One(_))) => return false,
            (Some(ElementKind::Rest { may_be_empty }), None) => return may_be_empty,
            (None, Some(ElementKind::Rest { may_be_empty })) => return may_be_empty,
            _ => return true,
        }
    }
}

/// How many characters are dialled to reach the extension, if that is always the same.
pub(crate) fn length(extension: &str) -> Option<usize> {
    // A dash is skipped, and may be dialled or not.
    let written: usize = elements(extension).map(|it| it.range.len()).sum();
    (written + usize::from(is_pattern(extension)) == number(extension).len()).then_some(())?;
    elements(extension).map(|it| matches!(it.kind, ElementKind::One(_)).then_some(1)).sum()
}

/// Whether every number that reaches `narrow` also matches `wide`.
pub(crate) fn covers(wide: &str, narrow: &str) -> bool {
    use ElementKind::*;
    let (mut wide, mut narrow) =
        (elements(wide).map(|it| it.kind), elements(narrow).map(|it| it.kind));
    loop {
        match (wide.next(), narrow.next()) {
            (Some(One(wide)), Some(One(narrow))) if narrow & !wide == 0 => {}
            (Some(Rest { may_be_empty: true }), _) | (None, None) => return true,
            (Some(Rest { .. }), next) => {
                return matches!(next, Some(One(_) | Rest { may_be_empty: false }));
            }
            _ => return false,
        }
    }
}

/// How a dialled number stands to an extension.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fit {
    pub(crate) is_match: bool,
    /// Further digits could make or keep a match, and Asterisk waits for them.
    pub(crate) wants_more: bool,
}

pub(crate) fn fit(extension: &str, dialled: &str) -> Fit {
    // A jump may name the pattern itself.
    if is_pattern(dialled) && is_pattern(extension) && rank(extension) == rank(dialled) {
        return Fit { is_match: true, wants_more: false };
    }
    let mut rest = dialled.chars().filter(|it| *it != '-');
    for element in elements(extension) {
        match (element.kind, rest.next()) {
            (ElementKind::One(set), Some(next)) if set >> u32::from(next).min(127) & 1 == 1 => {}
            (ElementKind::Rest { may_be_empty }, next) => {
                return Fit { is_match: may_be_empty || next.is_some(), wants_more: !may_be_empty };
            }
            (_, next) => return Fit { is_match: false, wants_more: next.is_none() },
        }
    }
    Fit { is_match: rest.next().is_none(), wants_more: false }
}

/// Of two extensions that match, the one with the lower rank wins: a plain name before a pattern, and
/// from the left, the part that allows fewer characters.
pub(crate) fn rank(extension: &str) -> (bool, Vec<(u32, Set)>) {
    let part = |element: Element| match element.kind {
        ElementKind::One(set) => (set.count_ones(), !set.reverse_bits()),
        ElementKind::Rest { may_be_empty } => (1000 + u32::from(may_be_empty), 0),
        ElementKind::UnclosedSet => (3000, 0),
    };
    (is_pattern(extension), elements(extension).map(part).chain([(2000, 0)]).collect())
}

/// Something that reaches the extension. `variant` picks among the characters that fit.
pub(crate) fn example(extension: &str, variant: usize) -> String {
    let choices = ["5234167890", "2678934501"][variant % 2];
    let mut example = String::new();
    for element in elements(extension) {
        match element.kind {
            ElementKind::One(set) => {
                let fits = |it: &u8| set & (1 << it) != 0;
                example.extend(choices.bytes().chain(b'!'..=b'~').find(fits).map(char::from));
            }
            ElementKind::Rest { .. } => example += ["550100", "0"][variant % 2],
            ElementKind::UnclosedSet => {}
        }
    }
    example
}

/// A Markdown list of what each part of the pattern matches.
pub(crate) fn spell_out(extension: &str) -> String {
    let elements: Vec<Element> = elements(extension).take(64).collect();
    let is_single =
        |it: &Element| matches!(it.kind, ElementKind::One(set) if set.count_ones() == 1);
    let mut lines = Vec::new();
    for run in elements.chunk_by(|a, b| a.kind == b.kind || (is_single(a) && is_single(b))) {
        let (first, count) = (&run[0], run.len());
        let source = &extension[first.range.start..run[count - 1].range.end];
        let digits = |from: char| match count {
            1 => format!("a digit from {from} to 9"),
            _ => format!("{count} digits from {from} to 9"),
        };
        let meaning = match first.kind {
            _ if is_single(first) && !source.starts_with('[') => "exactly this".into(),
            ElementKind::One(set) if set == span(b'0', b'9') => digits('0'),
            ElementKind::One(set) if set == span(b'1', b'9') => digits('1'),
            ElementKind::One(set) if set == span(b'2', b'9') => digits('2'),
            ElementKind::One(_) if count == 1 => "one of the listed characters".into(),
            ElementKind::One(_) => format!("{count} characters, each from its list"),
            ElementKind::Rest { may_be_empty: false } => {
                "one or more characters of any kind".into()
            }
            ElementKind::Rest { .. } => {
                "anything or nothing, without waiting for more digits".into()
            }
            ElementKind::UnclosedSet => "nothing, because the `]` is missing".into(),
        };
        lines.push(format!("- {}: {meaning}", code(source)));
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extensions_overlap_when_one_number_reaches_both() {
        for (a, b) in
            [("_X.", "100"), ("_1NX", "_[1-3]5!"), ("555-0100", "5550100"), ("s/200", "s")]
        {
            assert!(overlap(a, b) && overlap(b, a), "{a} {b}");
        }
        for (a, b) in [("_X.", "1"), ("_X.", "s"), ("_NXX", "_1XX"), ("_XX", "_XXX"), ("X", "1")] {
            assert!(!overlap(a, b) && !overlap(b, a), "{a} {b}");
        }
    }
}
