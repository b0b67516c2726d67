//! Places in a sequence. An element counts from 0, or from -1 for the last. A gap lies between
//! elements: 0 is before the first, and -1 after the last.

use crate::aime::eval::value::{Computed, Stop};

/// A stretch of elements, which may wrap round the end.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: usize,
    count: usize,
    length: usize,
}

impl Span {
    pub(crate) fn all(length: usize) -> Span {
        Span { start: 0, count: length, length }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        (self.start..self.start + self.count).map(move |it| it % self.length)
    }

    pub(crate) fn contains(self, position: usize) -> bool {
        (position + self.length - self.start) % self.length < self.count
    }
}

pub(crate) fn item(length: usize, position: i64) -> Computed<usize> {
    within(length, position).ok_or_else(|| outside(length, position))
}

pub(crate) fn gap(length: usize, position: i64) -> Computed<usize> {
    within(length + 1, position).ok_or_else(|| outside(length, position))
}

/// The elements from `first` to `last`.
pub(crate) fn items(length: usize, first: i64, last: i64) -> Computed<Span> {
    let (start, last) = (item(length, first)?, item(length, last)?);
    Ok(Span { start, count: (last + length - start) % length + 1, length })
}

/// The elements between two gaps.
pub(crate) fn between(length: usize, start: i64, end: i64) -> Computed<Span> {
    let (start, end) = (gap(length, start)?, gap(length, end)?);
    Ok(Span { start, count: if end < start { length - start + end } else { end - start }, length })
}

/// At most `count` elements after a gap, or before it if the count is negative.
pub(crate) fn stretch(length: usize, position: i64, count: i64) -> Computed<Span> {
    let from = gap(length, position)?;
    let to = from.saturating_add_signed(count as isize).min(length);
    Ok(Span { start: from.min(to), count: from.abs_diff(to), length })
}

/// As [`stretch`], but all the elements must be there.
pub(crate) fn exactly(length: usize, position: i64, count: i64) -> Computed<Span> {
    let span = stretch(length, position, count)?;
    if span.count as u64 == count.unsigned_abs() {
        Ok(span)
    } else {
        Err(outside(length, position.saturating_add(count)))
    }
}

pub(super) fn within(count: usize, position: i64) -> Option<usize> {
    let position = if position < 0 { position + count as i64 } else { position };
    usize::try_from(position).ok().filter(|it| *it < count)
}

fn outside(length: usize, position: i64) -> Stop {
    let message = match length {
        0 => format!("aime stops, as there is no position {position} in something empty."),
        _ => format!(
            "aime stops, as there is no position {position} in something of length {length}."
        ),
    };
    Stop::Error("out of range", message)
}
