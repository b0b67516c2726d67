//! The functions that print: to standard output and error, to data and to files.

use super::Family;
use super::form;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::digits::{self, ALL_DECIMALS, Style, pad};
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Invocation, positions};

const ESCAPES: Action = Outside("escapes bytes in a way that exprls does not follow.");

pub(super) static FAMILY: Family = Family {
    name: "output",
    summary: "Printing, by the same functions for four targets.",
    details: "`o_` prints to standard output and `v_` to standard error. `b_` appends to data and `f_` writes to a \
              file: each takes that as a first argument, and gives it back. A negative width fills on the right. \
              A real has no leading zero, and its decimals are cut off, not rounded.",
    rows: rows! {
        OWNER "#_ #_plan #_p" of "o v b f" (OWNER x, REST values) "Prints each number, text and data among the arguments." => Print(|it| each(it, plain));
        OWNER "#_form #_f" of "o v b f" (OWNER x, TEXT format, REST values) "Prints `format`, in which `~` takes the next argument, `~2` the second, and `/w8/` sets a width." => Print(form::fill);
        OWNER "#_text" of "o v b f" (OWNER x, TEXT s) "Prints a text." => Print(|it| it.bytes(0));
        OWNER "#_data" of "o v b f" (OWNER x, DATA bytes) "Prints data." => Print(|it| it.bytes(0));
        OWNER "#_psdata" of "o v b f" (OWNER x, DATA bytes, INTEGER position, INTEGER count) "Prints a part of data." => Print(|it| {
            let (bytes, count) = (it.bytes(0)?, usize::try_from(it.int(2)).map_err(|_| Stop::UNSURE)?);
            Ok(bytes[positions::gap(bytes.len(), it.int(1))?..].get(..count).ok_or(Stop::UNSURE)?.to_vec())
        });
        OWNER "#_byte" of "o v b f" (OWNER x, INTEGER code) "Prints one byte." => Print(|it| Ok(vec![it.int(0) as u8]));
        OWNER "#_bytes" of "o v b f" (OWNER x, REST values) "Prints each number as one byte, and each text and data as it is." => Print(|it| each(it, raw));
        OWNER "#_newline" of "o v b f" (OWNER x) "Ends the line." => Print(|_| Ok(vec![b'\n']));
        OWNER "#_space" of "o v b f" (OWNER x, INTEGER count) "Prints blanks." => Print(|it| pad(Vec::new(), it.int(0).max(0), b' '));
        OWNER "#_run" of "o v b f" (OWNER x, INTEGER count, INTEGER code) "Prints one byte so many times." => Print(|it| pad(Vec::new(), it.int(0).max(0), it.int(1) as u8));
        OWNER "#_*" of "o v b f" each WHOLE (OWNER x, ELEMENT n) "Prints a whole number." => Print(|it| whole(it, ""));
        OWNER "#_w*" of "o v b f" each WHOLE (OWNER x, INTEGER width, ELEMENT n) "Prints a whole number, filled with blanks to a width." => Print(|it| whole(it, "w"));
        OWNER "#_f*" of "o v b f" each WHOLE (OWNER x, INTEGER digits, ELEMENT n) "Prints a whole number with at least so many digits." => Print(|it| whole(it, "f"));
        OWNER "#_x*" of "o v b f" each WHOLE (OWNER x, INTEGER base, ELEMENT n) "Prints a whole number in a base." => Print(|it| whole(it, "x"));
        OWNER "#_wx*" of "o v b f" each WHOLE (OWNER x, INTEGER width, INTEGER base, ELEMENT n) "Prints a whole number in a base, filled to a width." => Print(|it| whole(it, "wx"));
        OWNER "#_fx*" of "o v b f" each WHOLE (OWNER x, INTEGER digits, INTEGER base, ELEMENT n) "Prints a whole number in a base, with at least so many digits." => Print(|it| whole(it, "fx"));
        OWNER "#_bfx*" of "o v b f" each WHOLE (OWNER x, INTEGER group, INTEGER digits, INTEGER base, ELEMENT n) "Prints a whole number in a base, with commas between groups of digits." => Print(|it| whole(it, "bfx"));
        OWNER "#_wbfx*" of "o v b f" each WHOLE (OWNER x, INTEGER width, INTEGER group, INTEGER digits, INTEGER base, ELEMENT n) "Prints a whole number in a base, in groups, filled to a width." => Print(|it| whole(it, "wbfx"));
        OWNER "#_real" of "o v b f" (OWNER x, INTEGER decimals, REAL value) "Prints a real with at most so many decimals." => Print(|it| real(&it[1], 0, it.int(0), b' '));
        OWNER "#_wpreal" of "o v b f" (OWNER x, INTEGER width, INTEGER room, INTEGER decimals, REAL value) "Prints a real to a width, with `room` places kept after the point, so that columns line up." => Print(|it| pad(real(&it[3], it.int(1), it.int(2), b' ')?, it.int(0), b' '));
        OWNER "#_msbfcardinal" of "o v b f" (OWNER x, INTEGER count, CARDINAL n) "Prints the lowest bytes of a number, the highest of them first." => Print(|it| low_bytes(it.int(1), it.int(0)));
        OWNER "#_msbfv*" of "o v b f" each WHOLE (OWNER x, ELEMENT n) "Prints a number in groups of seven bits, as few as it needs." => Print(|it| Ok(seven_bits(&it[0])));
        OWNER "#_etext" of "o v b f" (OWNER x, TEXT s) "Prints a text, escaped for a shell." => ESCAPES;
        OWNER "#_edata" of "o v b f" (OWNER x, DATA bytes) "Prints data, escaped for a shell." => ESCAPES;
        OWNER "#_gtext" of "o v b f" (OWNER x, TEXT special, TEXT s) "Prints a text with the escapes of C, and a backslash before each special byte." => ESCAPES;
        OWNER "#_gdata" of "o v b f" (OWNER x, TEXT special, DATA bytes) "Prints data with the escapes of C, and a backslash before each special byte." => ESCAPES;
        VOID "#_flush" of "o v" () "Writes out what has been printed so far." => Run(|_| Ok(Value::Void));
    },
};

pub(super) fn each(
    it: &mut Invocation,
    print: fn(&mut Invocation, usize) -> Computed<Vec<u8>>,
) -> Computed<Vec<u8>> {
    for position in 0..it.len() {
        let bytes = print(it, position)?;
        it.print(&bytes)?;
    }
    Ok(Vec::new())
}

/// An argument as `o_` prints it.
pub(super) fn plain(it: &mut Invocation, position: usize) -> Computed<Vec<u8>> {
    match it[position].kind() {
        Type::Integer | Type::Cardinal => Style::PLAIN.write(it.whole(position)),
        Type::Real => real(&it[position], 0, ALL_DECIMALS as i64, b' '),
        Type::Text | Type::Data => it.bytes(position),
        Type::Date | Type::Time => {
            Err(Stop::Lacks("prints a date or a time, which exprls does not follow."))
        }
        _ => Ok(Vec::new()),
    }
}

pub(super) fn raw(it: &mut Invocation, position: usize) -> Computed<Vec<u8>> {
    match it[position].kind() {
        kind if kind.is_number() => {
            Ok(vec![[it[position].clone().convert(Type::Integer)?].int(0) as u8])
        }
        Type::Text | Type::Data => it.bytes(position),
        _ => Ok(Vec::new()),
    }
}

/// `options` has a letter for each argument before the number, as the name of the function has.
fn whole(it: &[Value], options: &str) -> Computed<Vec<u8>> {
    let option = |letter| options.find(letter).map(|position| it.int(position));
    let style = Style {
        base: option('x').unwrap_or(10),
        digits: option('f').unwrap_or(0),
        group: option('b').unwrap_or(0),
    };
    pad(style.write(it.whole(options.len()))?, option('w').unwrap_or(0), b' ')
}

/// `fill` follows until the point and the decimals take `room` places and one.
pub(super) fn real(value: &Value, room: i64, decimals: i64, fill: u8) -> Computed<Vec<u8>> {
    let (Value::Real(real), 0.., Ok(decimals)) = (value, room, usize::try_from(decimals)) else {
        return Ok(Vec::new());
    };
    let printed = digits::real(*real, decimals)?;
    let point = printed.find('.').unwrap_or(printed.len()) as i64;
    pad(printed.into(), if room == 0 { 0 } else { -room.saturating_add(point + 1) }, fill)
}

pub(super) fn low_bytes(number: i64, count: i64) -> Computed<Vec<u8>> {
    match count {
        0..=8 => Ok(number.to_be_bytes()[8 - count as usize..].to_vec()),
        _ => Err(Stop::UNSURE),
    }
}

/// Each byte but the last has its high bit set. An integer keeps its sign in its lowest bit.
fn seven_bits(value: &Value) -> Vec<u8> {
    let number = match *value {
        Value::Integer(number) => ((number << 1) ^ (number >> 63)) as u64,
        _ => std::slice::from_ref(value).int(0) as u64,
    };
    let count = (64 - number.leading_zeros()).div_ceil(7).max(1);
    (0..count).rev().map(|it| (number >> (7 * it)) as u8 & 127 | u8::from(it > 0) << 7).collect()
}
