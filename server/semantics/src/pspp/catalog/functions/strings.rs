//! String functions. PSPP counts bytes; IBM's `CHAR.` forms count characters.

use memchr::memmem;

use super::Parameter::{Format, Number, Text, Whole};
use super::{Function, Gives, Invocation, Reason};
use crate::markdown::code;
use crate::pspp::eval::TOO_MUCH_WORK;
use crate::pspp::eval::format::{Direction, Unread};
use crate::pspp::eval::value::{LONGEST_TEXT, Value, unpadded};

const PADDING: &str = "In PSPP a string variable brings the blanks that fill it to its width. IBM \
                       SPSS in Unicode mode drops them first, and so can give another result.";

pub(crate) fn all() -> Vec<Function> {
    let text = |signature, summary, body| {
        Function::lenient(signature, summary, body).takes(&[Text]).gives(Gives::Text)
    };
    let search = |signature, summary, unit, is_backwards| {
        Function::strict(signature, summary, move |call| index(call, unit, is_backwards))
            .takes(&[Text, Text, Whole])
            .details("With `size`, `sought` is a list of pieces of that size, and any one of them may match.")
    };
    let part = |signature, summary, body| {
        text(signature, summary, body)
            .takes(&[Text, Whole])
            .missing("A `start` or `length` that is missing or below 1 gives an empty string.")
    };
    let pad = |signature, summary, body| {
        text(signature, summary, body)
            .takes(&[Text, Whole, Text])
            .missing("A missing `length` leaves the text as it is.")
            .details(PADDING)
    };
    vec![
        text("CONCAT(text, ...)", "Joins strings, with all their blanks.", |call| {
            let bytes = call.arguments.iter().filter_map(Value::bytes).flatten();
            Ok(Value::text(bytes.copied().take(LONGEST_TEXT).collect::<Vec<_>>()))
        })
        .details(PADDING)
        .trap("`COMPUTE s = CONCAT(s, 'x')` puts the `x` after the padding of `s`, where it is cut off. Use `RTRIM(s)`.")
        .example("CONCAT('a ', 'b')", "'a b'"),
        Function::lenient("LENGTH(text)", "How many bytes a string has, blanks at the end included.", |call| {
            Ok(Value::Number(call.text(0).len() as f64))
        })
        .takes(&[Text])
        .details(PADDING)
        .example("LENGTH('né ')", "4"),
        Function::lenient("CHAR.LENGTH(text)", "How many characters a string has, without the blanks at its end.", |call| {
            Ok(Value::Number(Unit::Character.count(unpadded(call.text(0))) as f64))
        })
        .takes(&[Text])
        .ibm_only("LENGTH")
        .example("CHAR.LENGTH('né ')", "2"),
        text("LOWER(text)", "Turns the letters A to Z into lower case.", |call| Ok(Value::text(call.text(0).to_ascii_lowercase())))
            .details("PSPP leaves letters outside ASCII as they are.")
            .example("LOWER('Oslo')", "'oslo'"),
        text("UPCASE(text)", "Turns the letters a to z into upper case.", |call| Ok(Value::text(call.text(0).to_ascii_uppercase())))
            .details("PSPP leaves letters outside ASCII as they are.")
            .example("UPCASE('señor')", "'SEñOR'"),
        search("INDEX(text, sought[, size])", "The byte at which `sought` first stands in `text`, or 0.", Unit::Byte, false)
            .example("INDEX('banana', 'an')", "2"),
        search("RINDEX(text, sought[, size])", "The byte at which `sought` last stands in `text`, or 0.", Unit::Byte, true)
            .example("RINDEX('banana', 'an')", "4"),
        search("CHAR.INDEX(text, sought[, size])", "The character at which `sought` first stands in `text`, or 0.", Unit::Character, false)
            .ibm_only("INDEX")
            .example("CHAR.INDEX('née', 'e')", "3"),
        search("CHAR.RINDEX(text, sought[, size])", "The character at which `sought` last stands in `text`, or 0.", Unit::Character, true)
            .ibm_only("RINDEX")
            .example("CHAR.RINDEX('été', 'é')", "3"),
        part("SUBSTR(text, start[, length])", "The part of a string from byte `start`, counting from 1.", |call| Ok(substring(call, Unit::Byte)))
            .example("SUBSTR('2024-03', 6, 2)", "'03'"),
        part("CHAR.SUBSTR(text, start[, length])", "The part of a string from character `start`, counting from 1.", |call| Ok(substring(call, Unit::Character)))
            .ibm_only("SUBSTR")
            .example("CHAR.SUBSTR('Ærø', 2, 2)", "'rø'"),
        text("LTRIM(text[, filler])", "Takes blanks, or repeats of `filler`, off the start.", |call| {
            Ok(trimmed(call, |text, filler| text.strip_prefix(filler)))
        })
        .example("LTRIM('007', '0')", "'7'"),
        text("RTRIM(text[, filler])", "Takes blanks, or repeats of `filler`, off the end.", |call| {
            Ok(trimmed(call, |text, filler| text.strip_suffix(filler)))
        })
        .example("RTRIM('Oslo  ')", "'Oslo'"),
        text("NTRIM(variable)", "A string variable with all its padding.", |call| Ok(call.arguments[0].clone())).ibm_only(""),
        pad("LPAD(text, length[, filler])", "Fills a string on the left up to `length` bytes. It never cuts.", |call| padded(call, Unit::Byte, true))
            .example("LPAD('7', 3, '0')", "'007'"),
        pad("RPAD(text, length[, filler])", "Fills a string on the right up to `length` bytes. It never cuts.", |call| padded(call, Unit::Byte, false))
            .example("RPAD('7', 3, '0')", "'700'"),
        pad("CHAR.LPAD(text, length[, filler])", "Fills a string on the left up to `length` characters.", |call| padded(call, Unit::Character, true))
            .ibm_only("LPAD")
            .example("CHAR.LPAD('é', 3, '*')", "'**é'"),
        pad("CHAR.RPAD(text, length[, filler])", "Fills a string on the right up to `length` characters.", |call| padded(call, Unit::Character, false))
            .ibm_only("RPAD")
            .example("CHAR.RPAD('é', 3, '*')", "'é**'"),
        text("REPLACE(text, old, new[, times])", "Puts `new` in the place of each `old`, or of the first few.", replaced)
            .takes(&[Text, Text, Text, Whole])
            .missing("A missing `times` replaces nothing.")
            .details(PADDING)
            .example("REPLACE('1,5', ',', '.')", "'1.5'"),
        text("STRUNC(text, length)", "Cuts a string to `length` bytes, and takes the blanks off its end.", |call| {
            let text = call.text(0);
            let cut = |length: i64| unpadded(&text[..length.clamp(0, text.len() as i64) as usize]);
            Ok(Value::text(call.whole_or(1, 0).map_or(text, cut)))
        })
        .takes(&[Text, Whole])
        .missing("A missing `length` leaves the text as it is.")
        .example("STRUNC('ab cd', 3)", "'ab'"),
        Function::strict("MBLEN.BYTE(text, position)", "In PSPP, 1 for any position within the string, counting from 0.", |call| {
            let Some(position) = call.arguments.get(1).and_then(Value::number) else {
                return Err("is worked out only by IBM SPSS");
            };
            let is_inside = position.fract() == 0.0 && (0.0..call.text(0).len() as f64).contains(&position);
            Ok(is_inside.then_some(1.0).into())
        })
        .takes(&[Text, Number])
        .in_ibm_needs_only(1)
        .details("IBM SPSS counts from 1, and gives the number of bytes of the character there.")
        .example("MBLEN.BYTE('abc', 3)", "missing"),
        Function::strict("CHAR.MBLEN(text, position)", "How many bytes the character at `position` takes.", |call| {
            let start = Unit::Character.skip(call.text(0), call.number(1) as i64 - 1);
            let size = start.len() - Unit::Character.skip(start, 1).len();
            Ok((call.number(1) >= 1.0 && size > 0).then_some(size as f64).into())
        })
        .takes(&[Text, Whole])
        .ibm_only("")
        .example("CHAR.MBLEN('né', 2)", "2"),
        text("STRING(x, format)", "Writes a number as a string of exactly the format's width.", |call| {
            let written = call.format.and_then(|it| it.write(call.arguments[0].number(), call.conventions));
            written.map(Value::text).ok_or(UNKNOWN_FORMAT)
        })
        .takes(&[Number, Format(Direction::Output)])
        .missing("A missing number is written as a dot.")
        .trap("The blanks go on the left; `LTRIM` takes them off. What does not fit becomes asterisks.")
        .example("STRING(7, F3)", "'  7'")
        .example("STRING(7, N3)", "'007'"),
        Function::lenient("NUMBER(text, format)", "Reads a number or a date from the start of a string.", number)
            .takes(&[Text, Format(Direction::Input)])
            .missing("Blank text gives missing, and so does unreadable text, with a warning.")
            .trap("With `F8.2`, text without a decimal point gets one: `'20'` becomes 0.2. Use `F8.0`, which also reads `'20.5'`.")
            .example("NUMBER('20.5', F8.0)", "20.5")
            .example("NUMBER('20', F8.2)", "0.2"),
    ]
}

const UNKNOWN_FORMAT: Reason = "depends on `SET`, or uses a format for which exprls shows no value";

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Byte,
    Character,
}

impl Unit {
    fn starts(self, text: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
        (0..text.len()).filter(move |&at| self == Unit::Byte || text[at] & 0xC0 != 0x80)
    }

    fn count(self, text: &[u8]) -> usize {
        self.starts(text).count()
    }

    fn skip(self, text: &[u8], count: i64) -> &[u8] {
        &text[self.starts(text).nth(count.max(0) as usize).unwrap_or(text.len())..]
    }

    fn take(self, text: &[u8], count: i64) -> &[u8] {
        &text[..text.len() - self.skip(text, count).len()]
    }
}

fn index(call: &mut Invocation, unit: Unit, is_backwards: bool) -> Result<Value, Reason> {
    const MOST_WORK: usize = 1 << 20;
    let (text, mut sought) = (call.text(0), call.text(1));
    let mut pieces = Vec::new();
    match call.arguments.get(2).and_then(Value::number) {
        None => pieces.push(sought),
        Some(size) if size < 1.0 || !unit.count(sought).is_multiple_of(size as usize) => {
            return call.complain(format_args!("cannot cut what it seeks into pieces of {size}"));
        }
        Some(_) if text.len() * sought.len() > MOST_WORK => {
            return Err(TOO_MUCH_WORK);
        }
        Some(size) => {
            while !sought.is_empty() {
                pieces.push(unit.take(sought, size as i64));
                sought = unit.skip(sought, size as i64);
            }
        }
    }
    let found = match is_backwards {
        true => pieces.iter().filter_map(|it| memmem::rfind(text, it)).max(),
        false => pieces.iter().filter_map(|it| memmem::find(text, it)).min(),
    };
    Ok(Value::Number(found.map_or(0, |at| unit.count(&text[..at]) + 1) as f64))
}

fn substring(call: &Invocation, unit: Unit) -> Value {
    match (call.whole_or(1, 1), call.whole_or(2, LONGEST_TEXT as i64)) {
        (Some(start @ 1..), Some(length)) => {
            Value::text(unit.take(unit.skip(call.text(0), start - 1), length))
        }
        _ => Value::text(""),
    }
}

fn trimmed(call: &Invocation, strip: for<'t> fn(&'t [u8], &[u8]) -> Option<&'t [u8]>) -> Value {
    let (mut text, filler) = (call.text(0), call.text_or(1, b" "));
    while let Some(rest) = strip(text, filler).filter(|_| !filler.is_empty()) {
        text = rest;
    }
    Value::text(text)
}

fn padded(call: &mut Invocation, unit: Unit, is_left: bool) -> Result<Value, Reason> {
    let (text, filler) = (call.text(0), call.text_or(2, b" "));
    let length = call.whole_or(1, 0).unwrap_or(0);
    let room = (length.max(0) as usize).saturating_sub(unit.count(text));
    if !(0..=LONGEST_TEXT as i64).contains(&length) {
        call.complain(format_args!("takes a length from 0 to {LONGEST_TEXT}, not {length}"))?;
    } else if let Some(copies) = room.checked_div(unit.count(filler)) {
        let padding = filler.repeat(copies);
        return Ok(Value::text(if is_left { [&padding, text] } else { [text, &padding] }.concat()));
    } else if room > 0 {
        call.complain("cannot fill with an empty string")?;
    }
    Ok(call.arguments[0].clone())
}

fn replaced(call: &mut Invocation) -> Result<Value, Reason> {
    let (text, old, new) = (call.text(0), call.text(1), call.text(2));
    let times = if old.is_empty() { 0 } else { call.whole_or(3, i64::MAX).unwrap_or(0).max(0) };
    let (mut result, mut copied) = (Vec::new(), 0);
    for at in memmem::find_iter(text, old).take(times as usize) {
        if result.len() > LONGEST_TEXT {
            break;
        }
        result.extend([&text[copied..at], new].concat());
        copied = at + old.len();
    }
    result.extend(&text[copied..]);
    Ok(Value::text(result))
}

fn number(call: &mut Invocation) -> Result<Value, Reason> {
    let format = call.format.ok_or(UNKNOWN_FORMAT)?;
    let text = Unit::Byte.take(call.text(0), format.width.into());
    match format.read(text, call.conventions) {
        Ok(value) => Ok(value),
        Err(Unread::Unknown) => Err(UNKNOWN_FORMAT),
        Err(Unread::Invalid) => call.complain(format_args!(
            "cannot read {} as `{format}`",
            code(&Value::text(text).literal())
        )),
    }
}
