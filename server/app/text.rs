//! A text with its lines. All conversion between offsets and positions happens here.

use std::sync::OnceLock;

use exprls_syntax::{Source, TextRange, TextSize};

/// Columns in a long line are counted from the nearest multiple of this many bytes.
const STRIDE: usize = 1024;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte,
    #[default]
    Utf16,
    Character,
}

/// Lines end at `\n`, `\r\n` or a lone `\r`, as in LSP. The `line-index` crate knows only the first two.
pub(crate) struct Text {
    content: Source,
    line_starts: OnceLock<Vec<u32>>,
    /// For each stride, the UTF-16 units and the characters before it.
    strides: OnceLock<Vec<(usize, usize)>>,
}

impl Text {
    pub(crate) fn new(content: impl Into<Source>) -> Text {
        Text { content: content.into(), line_starts: OnceLock::new(), strides: OnceLock::new() }
    }

    pub(crate) fn content(&self) -> &Source {
        &self.content
    }

    /// Lines and columns count from 0.
    pub(crate) fn position(&self, offset: TextSize, unit: Unit) -> (u32, u32) {
        let offset = usize::from(offset).min(self.content.len());
        let line = self.line_starts().partition_point(|start| *start as usize <= offset) - 1;
        let start = self.line_starts()[line] as usize;
        let column = match offset - start {
            0..STRIDE => width(&self.content.as_bytes()[start..offset], unit),
            _ => self.width_up_to(offset, unit) - self.width_up_to(start, unit),
        };
        (line as u32, column as u32)
    }

    /// A position past the end of its line or of the text, or within a character, is moved back.
    pub(crate) fn offset(&self, line: u32, column: u32, unit: Unit) -> TextSize {
        let Some(line) = self.line(line) else { return TextSize::of(&*self.content) };
        let mut remaining = column as usize;
        let length = self.content[line].find(|character: char| {
            let needed = width(character.encode_utf8(&mut [0; 4]).as_bytes(), unit);
            remaining.checked_sub(needed).map(|rest| remaining = rest).is_none()
        });
        length.map_or(line.end(), |length| line.start() + TextSize::new(length as u32))
    }

    /// Without its end.
    pub(crate) fn line(&self, line: u32) -> Option<TextRange> {
        let start = *self.line_starts().get(line as usize)?;
        let end =
            self.line_starts().get(line as usize + 1).map_or(self.content.len(), |it| *it as usize);
        let text = self.content[start as usize..end].trim_end_matches(['\n', '\r']);
        Some(TextRange::at(start.into(), TextSize::of(text)))
    }

    pub(crate) fn replaced(&self, range: TextRange, new: &str) -> Text {
        let (start, end) = (usize::from(range.start()), usize::from(range.end()));
        let text = Text::new([&self.content[..start], new, &self.content[end..]].concat());

        // An edit can join `\r` and `\n` or part them, so the search begins a byte early.
        let (old, from) = (self.line_starts(), start.saturating_sub(1));
        let mut starts = old[..old.partition_point(|it| *it as usize <= from)].to_vec();
        starts.extend(line_starts(&text.content, from..start + new.len()));
        let after = &old[old.partition_point(|it| *it as usize <= end)..];
        starts.extend(after.iter().map(|it| (*it as usize - end + start + new.len()) as u32));
        Text { line_starts: starts.into(), ..text }
    }

    fn line_starts(&self) -> &[u32] {
        let all =
            || [0].into_iter().chain(line_starts(&self.content, 0..self.content.len())).collect();
        self.line_starts.get_or_init(all)
    }

    fn width_up_to(&self, offset: usize, unit: Unit) -> usize {
        let bytes = self.content.as_bytes();
        let strides = self.strides.get_or_init(|| {
            let sums = bytes.chunks(STRIDE).scan((0, 0), |sum, chunk| {
                *sum = (sum.0 + width(chunk, Unit::Utf16), sum.1 + width(chunk, Unit::Character));
                Some(*sum)
            });
            [(0, 0)].into_iter().chain(sums).collect()
        });
        let (stride, rest) = (strides[offset / STRIDE], &bytes[offset - offset % STRIDE..offset]);
        match unit {
            Unit::Byte => offset,
            Unit::Utf16 => stride.0 + width(rest, unit),
            Unit::Character => stride.1 + width(rest, unit),
        }
    }
}

/// The starts of the lines whose predecessors end in `range`.
fn line_starts(text: &str, range: std::ops::Range<usize>) -> impl Iterator<Item = u32> {
    let (bytes, first) = (text.as_bytes(), range.start);
    memchr::memchr2_iter(b'\n', b'\r', &bytes[range])
        .map(move |found| first + found + 1)
        .filter(|&next| bytes[next - 1] == b'\n' || bytes.get(next) != Some(&b'\n'))
        .map(|next| next as u32)
}

/// Counts the first bytes of characters, so `bytes` may be cut anywhere.
fn width(bytes: &[u8], unit: Unit) -> usize {
    let characters = || bytes.iter().filter(|byte| !matches!(byte, 0x80..0xC0)).count();
    match unit {
        Unit::Byte => bytes.len(),
        Unit::Utf16 => characters() + bytes.iter().filter(|byte| **byte >= 0xF0).count(),
        Unit::Character => characters(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_keep_the_lines_of_a_fresh_text() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = Text::new("");
        for _ in 0..3_000 {
            let mut offset =
                || text.content.floor_char_boundary(random.usize(..=text.content.len())) as u32;
            let (a, b) = (offset(), offset());
            let new: String = (0..random.usize(..5))
                .map(|_| ['\r', '\n', 'a', '😀'][random.usize(..4)])
                .collect();
            text = text.replaced(TextRange::new(a.min(b).into(), a.max(b).into()), &new);
            assert_eq!(
                text.line_starts(),
                Text::new(text.content.clone()).line_starts(),
                "{:?}",
                text.content
            );
        }
    }

    #[test]
    fn positions_are_clamped_to_characters_and_lines() {
        let text = Text::new("a😀b\r\nc\rd");
        let offset = |line, column, unit| u32::from(text.offset(line, column, unit));
        assert_eq!([1, 2, 3, 99].map(|column| offset(0, column, Unit::Utf16)), [1, 1, 5, 6]);
        assert_eq!(
            [offset(0, 3, Unit::Byte), offset(2, 0, Unit::Byte), offset(9, 0, Unit::Byte)],
            [1, 10, 11]
        );
    }

    #[test]
    fn long_lines_are_counted_like_short_ones() {
        let text = Text::new(format!("é\n{}x", "😀é".repeat(1_000)));
        let columns = [Unit::Byte, Unit::Utf16, Unit::Character]
            .map(|unit| text.position(6_003.into(), unit));
        assert_eq!(columns, [(1, 6_000), (1, 3_000), (1, 2_000)]);
    }
}
