//! The formats of `o_form` and its kin.

use exprls_syntax::aime::format::{self, Directive, Number, Part};

use super::output::{low_bytes, plain, real};
use super::row::Arguments;
use crate::aime::eval::digits::{ALL_DECIMALS, Style, pad};
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, MAX_BYTES, Stop, Value};
use crate::aime::run::Invocation;

pub(super) const DIRECTIVES: &str = "\
| in the format | prints |
| --- | --- |
| `~`, `~2` | the next argument, or the second |
| `%d`, `%x`, `%o`, `%f`, `%c`, `%s` | the next argument as in C. A width may follow the `%` |
| `%~`, `%/`, `%%` | that sign |
| `/…/` | the next argument, with options: `w8` a width, `l` fill on the right, `s0` fill with `0`, `f4` at least four digits, `x16` a base, `u` capitals, `b3` groups of three, `d2` at most two decimals, `p2` room for two, `c` as a byte, `z` nothing for 0. A `~` in place of a number takes it from the arguments |";

/// A format that fails prints nothing.
pub(super) fn fill(it: &mut Invocation) -> Computed<Vec<u8>> {
    let (format, mut filled) = (it.bytes(0)?, Vec::new());
    for part in format::parts(&format) {
        match part {
            Part::Text(bytes) => filled.extend(bytes),
            Part::Directive(directive) => filled.extend(fill_directive(it, &directive)?),
            Part::Fault(fault) => {
                return Err(Stop::bad_argument(format_args!("the format {fault}")));
            }
        }
        if filled.len() > MAX_BYTES {
            return Err(Stop::TOO_LARGE);
        }
    }
    Ok(filled)
}

fn fill_directive(it: &mut Invocation, directive: &Directive) -> Computed<Vec<u8>> {
    if directive.highest_argument() >= it.len() {
        let fault = format!(
            "the format needs argument {}, and has {}",
            directive.highest_argument(),
            it.len() - 1
        );
        return Err(Stop::bad_argument(fault));
    }
    let mut numbers = [None; 6];
    for (letter, number) in &directive.numbers {
        let slot = b"bdfpwx".iter().position(|it| it == letter).unwrap_or(0);
        numbers[slot] = match *number {
            Number::Default => None,
            Number::Given(number) => Some(number),
            Number::Argument(position) => {
                match [it[position].clone().convert(Type::Integer)?].int(0) {
                    ..0 => return Err(Stop::bad_argument("an option of the format is negative")),
                    number => Some(number),
                }
            }
        };
    }
    let [group, decimals, digits, room, width, base] = numbers;
    let (position, has) = (directive.argument, |flag| directive.flags.contains(&flag));
    let value = match directive.conversion {
        Some(b's') if matches!(it[position].kind(), Type::Text | Type::Data) => {
            it[position].clone()
        }
        Some(b's') => return Err(Stop::mismatch(Type::Text, it[position].kind())),
        Some(b'f') => it[position].clone().convert(Type::Real)?,
        Some(b'v') => return Err(Stop::UNSURE),
        Some(_) if !it[position].kind().is_whole() => {
            it[position].clone().convert(Type::Integer)?
        }
        _ => it[position].clone(),
    };
    let whole = |value: &Value| std::slice::from_ref(value).whole(0);
    let bytes = match value.kind() {
        _ if directive.conversion == Some(b'm') => {
            return low_bytes(whole(&value) as i64, width.unwrap_or(4));
        }
        kind if kind.is_number() && (has(b'c') || directive.conversion == Some(b'c')) => {
            let number = if kind == Type::Real { value.convert(Type::Integer)? } else { value };
            low_bytes(whole(&number) as i64, digits.unwrap_or(1))?
        }
        _ if has(b'z') && value.as_real() == Some(0.0) => Vec::new(),
        Type::Integer | Type::Cardinal => {
            let base = match directive.conversion {
                Some(b'x') => 16,
                Some(b'o') => 8,
                _ => base.unwrap_or(10),
            };
            let written = Style { base, digits: digits.unwrap_or(0), group: group.unwrap_or(0) }
                .write(whole(&value))?;
            if has(b'u') { written.to_ascii_uppercase() } else { written }
        }
        Type::Real => real(
            &value,
            room.unwrap_or(0),
            decimals.unwrap_or(ALL_DECIMALS as i64),
            directive.fill,
        )?,
        Type::Text | Type::Data if has(b'e') || has(b'g') => return Err(Stop::UNSURE),
        Type::Text | Type::Data => plain(it, position)?,
        _ => return plain(it, position),
    };
    let width = width.unwrap_or(0);
    pad(bytes, if has(b'l') { -width } else { width }, directive.fill)
}
