//! Texts, and numbers as texts.

use exprls_syntax::Kind;
use exprls_syntax::aime::{EQUAL, GREATER, GREATER_EQUAL, LESS, LESS_EQUAL, NOT_EQUAL};

use super::Family;
use super::numbers::first;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::digits::{self, Style};
use crate::aime::eval::operators::{apply_binary, byte_at, gap};
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::positions;

/// Bounds the work of matching a pattern, which is the product of two lengths.
const MAX_MATCH_WORK: usize = 1 << 16;

pub(super) static FAMILY: Family = Family {
    name: "texts",
    summary: "Texts, and numbers as texts.",
    details: "A text never changes: each function makes a new one. A negative position counts from the end, \
              and a position outside the text gives the text back.",
    rows: rows! {
        TEXT "echo" (TEXT s) "Gives the text as it is." => Pure(first);
        INTEGER "length" (TEXT s) "Gives the number of bytes, as `~s` does." => Pure(|it| Ok(it[0].size().into()));
        TEXT "cat cat2" (TEXT s, TEXT t) "Joins two texts, as `s + t` does." => Pure(join);
        TEXT "cat3" (TEXT s, TEXT t, TEXT u) "Joins three texts." => Pure(join);
        TEXT "cat4" (TEXT s, TEXT t, TEXT u, TEXT v) "Joins four texts." => Pure(join);
        INTEGER "character" (TEXT s, INTEGER position) "Gives the byte at a position, or 0, as `s[position]` does." => Pure(|it| byte_at(&it[0], &it[1]));
        INTEGER "initial" (TEXT s) "Gives the first byte, or 0." => Pure(|it| byte_at(&it[0], &Value::Integer(0)));
        TEXT "cut" (TEXT s, INTEGER position, INTEGER count) "Gives at most `count` bytes from `position` on." => Pure(cut);
        TEXT "project" (TEXT s, INTEGER position) "Gives all from `position` on." => Pure(project);
        TEXT "basename" (TEXT path) "Gives what follows the last `/`." => Pure(|it| Ok(Value::text(it.text(0).rsplit(|it| *it == b'/').next().unwrap_or_default())));
        TEXT "insert" (TEXT s, INTEGER position, INTEGER byte) "Gives the text with one more byte." => Pure(insert);
        TEXT "delete" (TEXT s, INTEGER position) "Gives the text without one byte." => Pure(|it| erase(it, it.int(1)));
        TEXT "erase" (TEXT s, INTEGER first, INTEGER last) "Gives the text without the bytes from `first` to `last`." => Pure(|it| erase(it, it.int(2)));
        INTEGER "place" (TEXT s, INTEGER byte) "Finds the first place of a byte, or gives -1." => Pure(|it| Ok(memchr::memchr(sought(it)?, it.text(0)).into()));
        INTEGER "frame" (TEXT s, INTEGER byte) "Finds the last place of a byte, or gives -1." => Pure(|it| Ok(memchr::memrchr(sought(it)?, it.text(0)).into()));
        INTEGER "prefix" (TEXT s, TEXT t) "Counts the bytes that two texts start with in common." => Pure(|it| Ok(common_start(it.text(0), it.text(1)).into()));
        INTEGER "compare" (TEXT s, TEXT t) "Gives 0 for equal texts, less than 0 if `s` comes first, and else more." => Pure(|it| Ok(gap(it.text(0), it.text(1)).into()));
        INTEGER "icompare" (TEXT s, TEXT t) "Gives 0 for texts that are equal but for case." => Pure(|it| Ok(gap(&it.text(0).to_ascii_lowercase(), &it.text(1).to_ascii_lowercase()).into()));
        INTEGER "eq_t" (TEXT s, TEXT t) "Is `s == t` as a function." => Pure(|it| compare(it, EQUAL));
        INTEGER "ne_t" (TEXT s, TEXT t) "Is `s != t` as a function." => Pure(|it| compare(it, NOT_EQUAL));
        INTEGER "lt_t" (TEXT s, TEXT t) "Is `s < t` as a function." => Pure(|it| compare(it, LESS));
        INTEGER "le_t" (TEXT s, TEXT t) "Is `s <= t` as a function." => Pure(|it| compare(it, LESS_EQUAL));
        INTEGER "gt_t" (TEXT s, TEXT t) "Is `s > t` as a function." => Pure(|it| compare(it, GREATER));
        INTEGER "ge_t" (TEXT s, TEXT t) "Is `s >= t` as a function." => Pure(|it| compare(it, GREATER_EQUAL));
        INTEGER "match" (TEXT pattern, TEXT s) "Gives 0 if `s` fits a pattern with `*` and `?`." => Pure(|it| misfit(it.text(0), it.text(1)));
        INTEGER "imatch" (TEXT pattern, TEXT s) "Gives 0 if `s` fits a pattern with `*` and `?`, case aside." => Pure(|it| misfit(&it.text(0).to_ascii_lowercase(), &it.text(1).to_ascii_lowercase()));

        TEXT "itoa" (INTEGER n) "Writes an integer in decimal digits." => Pure(|it| write(it.whole(0), Style::PLAIN));
        TEXT "ntoa" (CARDINAL n) "Writes a cardinal in decimal digits." => Pure(|it| write(it.whole(0), Style::PLAIN));
        TEXT "itoa_f finteger" (INTEGER n, INTEGER digits) "Writes an integer with at least so many digits." => Pure(|it| write(it.whole(0), Style { digits: it.int(1), ..Style::PLAIN }));
        TEXT "bfxa" (INTEGER group, INTEGER digits, INTEGER base, INTEGER n) "Writes an integer in a base, with at least so many digits, and commas between groups." => Pure(write_grouped);
        TEXT "bfx*" each WHOLE (INTEGER group, INTEGER digits, INTEGER base, ELEMENT n) "Writes a number in a base, with at least so many digits, and commas between groups." => Pure(write_grouped);
        INTEGER "atoi" (TEXT s) "Reads an integer from decimal digits, and fails on anything else." => Pure(|it| digits::read_integer(it.text(0), 10));
        INTEGER "alpha" (TEXT s, INTEGER base) "Reads an integer in a base. For 0 the digits tell their base." => Pure(|it| digits::read_integer(it.text(0), it.int(1)));
        CARDINAL "aton" (TEXT s) "Reads a cardinal from decimal digits." => Pure(|it| digits::read_cardinal(it.text(0).trim_ascii_start(), 10).map(Value::Cardinal));
        CARDINAL "aleph digit" (TEXT s, INTEGER base) "Reads a cardinal in a base. For 0 the digits tell their base." => Pure(|it| digits::read_cardinal(it.text(0), it.int(1)).map(Value::Cardinal));
        REAL "atof" (TEXT s) "Reads a real, and fails on anything else." => Pure(|it| digits::read_real(it.text(0)));
    },
};

fn join(it: &[Value]) -> Computed {
    Value::joined(&it.iter().filter_map(Value::as_text).collect::<Vec<_>>())
}

fn cut(it: &[Value]) -> Computed {
    let Ok(start) = positions::gap(it[0].size(), it.int(1)) else {
        return if it.int(2) < 0 { Err(Stop::UNSURE) } else { first(it) };
    };
    let rest = &it.text(0)[start..];
    Ok(Value::text(&rest[..rest.len().min(it.int(2).max(0) as usize)]))
}

fn project(it: &[Value]) -> Computed {
    let nearest = if it.int(1) < 0 { 0 } else { it[0].size() };
    Ok(Value::text(&it.text(0)[positions::gap(it[0].size(), it.int(1)).unwrap_or(nearest)..]))
}

fn insert(it: &[Value]) -> Computed {
    let Ok(position) = positions::gap(it[0].size(), it.int(1)) else { return first(it) };
    let (before, after) = it.text(0).split_at(position);
    Value::joined(&[before, &[it.int(2) as u8], after])
}

fn erase(it: &[Value], last: i64) -> Computed {
    let Ok(span) = positions::items(it[0].size(), it.int(1), last) else { return first(it) };
    let kept = it.text(0).iter().enumerate().filter(|(position, _)| !span.contains(*position));
    Ok(Value::text(kept.map(|(_, byte)| *byte).collect::<Vec<_>>()))
}

fn sought(it: &[Value]) -> Computed<u8> {
    u8::try_from(it.int(1)).ok().filter(|it| *it != 0).ok_or(Stop::UNSURE)
}

pub(super) fn common_start(one: &[u8], other: &[u8]) -> usize {
    one.iter().zip(other).take_while(|(a, b)| a == b).count()
}

fn compare(it: &[Value], operator: Kind) -> Computed {
    apply_binary(operator, it[0].clone(), it[1].clone())
}

/// What a text that does not fit gives is known only for a pattern with no `*`.
fn misfit(pattern: &[u8], text: &[u8]) -> Computed {
    if pattern.contains(&b'\\') || pattern.len() * text.len() > MAX_MATCH_WORK {
        return Err(Stop::UNSURE);
    }
    if !pattern.contains(&b'*') {
        let differs = pattern.iter().zip(text).any(|(sign, byte)| *sign != b'?' && sign != byte);
        return Ok(
            if differs { 1 } else { (text.len() as i64 - pattern.len() as i64).max(-1) }.into()
        );
    }
    // For each length, whether the pattern so far fits that start of the text.
    let mut fits: Vec<bool> = (0..=text.len()).map(|it| it == 0).collect();
    for &sign in pattern {
        let before = fits.clone();
        fits[0] &= sign == b'*';
        for (length, &byte) in text.iter().enumerate() {
            fits[length + 1] = match sign {
                b'*' => fits[length] || before[length + 1],
                _ => before[length] && (sign == b'?' || sign == byte),
            };
        }
    }
    if fits[text.len()] { Ok(Value::Integer(0)) } else { Err(Stop::UNSURE) }
}

fn write(number: i128, style: Style) -> Computed {
    match style.write(number)? {
        digits if digits.is_empty() => {
            Err(Stop::bad_argument("the base or a count of digits is out of range"))
        }
        digits => Ok(Value::text(digits)),
    }
}

fn write_grouped(it: &[Value]) -> Computed {
    write(it.whole(3), Style { group: it.int(0), digits: it.int(1), base: it.int(2) })
}
