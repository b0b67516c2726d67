//! Finds a name in plain text, so that a rename can tell whether it would leave one behind.

use exprls_syntax::{TextRange, TextSize};

/// Where `name` stands in `text`, with no character beside it that `is_part` of a name.
pub(crate) fn find_word<'a>(
    text: &'a str,
    name: &'a str,
    is_part: impl Fn(char) -> bool + 'a,
) -> impl Iterator<Item = TextRange> + 'a {
    let is_whole = move |at: &usize| {
        !text[..*at].ends_with(&is_part) && !text[at + name.len()..].starts_with(&is_part)
    };
    let starts = memchr::memmem::find_iter(text.as_bytes(), name)
        .filter(move |_| !name.is_empty())
        .filter(is_whole);
    starts.map(move |at| TextRange::at(TextSize::new(at as u32), TextSize::of(name)))
}
