//! Bytes that can be changed in place.

use exprls_syntax::aime::{EQUAL, GREATER, GREATER_EQUAL, LESS, LESS_EQUAL, NOT_EQUAL};
use memchr::{memchr, memmem, memrchr};

use super::Family;
use super::collections::make;
use super::lists::{moved, walk};
use super::output;
use super::row::Action::*;
use super::row::*;
use super::texts::common_start;
use crate::aime::eval::digits;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, MAX_BYTES, Stop, Value};
use crate::aime::run::positions::{self, Span, gap, item};
use crate::aime::run::{Interpreter, Invocation};

pub(super) static FAMILY: Family = Family {
    name: "data",
    summary: "Bytes that can be changed in place.",
    details: "Positions count as in a list. Most functions that change data give it back, so calls can be chained. \
              A text converts to data, and data to a text, wherever an argument needs it.",
    rows: rows! {
        DATA "tarr" (TEXT s) "Makes data of a text." => Run(|it| it.run.convert(it[0].clone(), Type::Data));
        DATA "barr" (REST values) "Makes data of numbers, each one byte, and of texts and data." => Run(|it| {
            let new = make(it)?;
            it.target = new.clone();
            output::each(it, output::raw).map(|_| new)
        });
        TEXT "b_string" (DATA b) "Gives the bytes as a text." => Run(|it| it.bytes(0).map(Value::text));
        TEXT "b_mold" (TEXT_REF s, DATA b) "Is `s = b` as a function." => Run(|it| it.bytes(1).map(Value::text).and_then(|text| it.set(0, text.clone()).map(|()| text)));
        TEXT "b_project bp_string" (DATA b, INTEGER position) "Gives the bytes from a position on as a text." => Run(|it| part(it, positions::between(length(it), it.int(1), -1)?).map(Value::text));
        TEXT "b_cut be_string" (DATA b, INTEGER position, INTEGER count) "Gives so many bytes after a position as a text, or before it if the count is negative." => Run(|it| part(it, positions::exactly(length(it), it.int(1), it.int(2))?).map(Value::text));
        TEXT "bq_string" (DATA b, INTEGER first, INTEGER last) "Gives the bytes from one to another as a text." => Run(|it| part(it, positions::items(length(it), it.int(1), it.int(2))?).map(Value::text));
        INTEGER "b_character" (DATA b, INTEGER position) "Gives a byte, as `b[position]` does." => Run(|it| it.run.element(&it.values[0], &it.values[1]));
        INTEGER "bo_character" (DATA b, OBJECT position) "Gives the byte at a position that an object holds." => Run(|it| it.run.element(&it.values[0], &it.values[1]));
        INTEGER "b_initial" (DATA b) "Gives the first byte." => Run(|it| it.run.element(&it.values[0], &Value::Integer(0)));
        INTEGER "b_jack" (INTEGER_REF byte, DATA b, INTEGER position) "Tries to store a byte in a variable, and gives 0 if there is none." => Run(|it| match it.run.element(&it.values[1], &it.values[2]) {
            Ok(byte) => it.set(0, byte).map(|()| true.into()),
            Err(_) => Ok(false.into()),
        });
        INTEGER "b_atoi" (DATA b) "Reads an integer from decimal digits." => Run(|it| digits::read_integer(&it.bytes(0)?, 10));
        INTEGER "b_alpha" (DATA b, INTEGER base) "Reads an integer in a base." => Run(|it| digits::read_integer(&it.bytes(0)?, it.int(1)));
        CARDINAL "b_msbfn" (DATA b, INTEGER position, INTEGER count) "Reads a number from so many bytes, the highest first." => Run(|it| {
            let bytes = part(it, positions::exactly(length(it), it.int(1), it.int(2))?)?;
            Ok(Value::Cardinal(bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte))))
        });
        CARDINAL "b_msbfvn" (DATA b, INTEGER_REF position) "Reads what `b_msbfvcardinal` writes, and moves the position past it." => Run(|it| seven_bits(it).map(Value::Cardinal));
        INTEGER "b_msbfvi" (DATA b, INTEGER_REF position) "Reads what `b_msbfvinteger` writes, and moves the position past it." => Run(|it| seven_bits(it).map(|bits| Value::Integer((bits >> 1) as i64 ^ -((bits & 1) as i64))));

        DATA "b_cast" (DATA b, TEXT s) "Replaces the bytes with those of a text." => Run(|it| splice(it, 0..length(it), 1));
        DATA "b_append" (DATA b, INTEGER byte) "Adds a byte at the end." => Run(|it| it.run.write(&it.values[0], &[it.values.int(1) as u8]).map(|()| it[0].clone()));
        DATA "b_add bb_copy" (DATA b, DATA more) "Adds data at the end." => Run(|it| splice(it, length(it)..length(it), 1));
        DATA "bb_cast" (DATA b, TEXT s) "Adds a text at the end." => Run(|it| splice(it, length(it)..length(it), 1));
        VOID "b_fit" (DATA b, TEXT s) "Adds a text at the end." => Run(|it| splice(it, length(it)..length(it), 1));
        DATA "b_insert" (DATA b, INTEGER position, INTEGER byte) "Inserts a byte." => Run(|it| edit(it, |bytes, it| gap(bytes.len(), it.int(1)).map(|at| bytes.insert(at, it.int(2) as u8))));
        DATA "bu_cast" (DATA b, INTEGER position, TEXT s) "Inserts a text." => Run(|it| gap(length(it), it.int(1)).and_then(|at| splice(it, at..at, 2)));
        DATA "bu_copy" (DATA b, INTEGER position, DATA more) "Inserts data." => Run(|it| gap(length(it), it.int(1)).and_then(|at| splice(it, at..at, 2)));
        INTEGER "b_replace" (DATA b, INTEGER position, INTEGER byte) "Replaces a byte, as `b[position] = byte` does." => Run(|it| replace(it.run, &it.values[0], &it.values[1], &it.values[2]));
        VOID "b_patch" (DATA b, INTEGER position, TEXT s) "Writes a text over the bytes from a position on." => Run(|it| it.bytes(2).and_then(|new| overwrite(it, new)));
        DATA "b_rule" (DATA b, INTEGER position, DATA source, INTEGER from, INTEGER count) "Writes a part of other data over the bytes from a position on." => Run(|it| source_part(it, 2).and_then(|new| overwrite(it, new)));
        DATA "b_ecopy" (DATA b, DATA source, INTEGER from, INTEGER count) "Replaces the bytes with a part of other data." => Run(|it| source_part(it, 1).and_then(|new| map(it, |_, _| new)));
        DATA "b_size" (DATA b, INTEGER length) "Cuts data to a length, or lengthens it with bytes of no certain value." => Run(resize);
        DATA "b_delete" (DATA b, INTEGER position) "Removes a byte." => Run(|it| edit(it, |bytes, it| item(bytes.len(), it.int(1)).map(|at| _ = bytes.remove(at))));
        DATA "b_erase" (DATA b, INTEGER first, INTEGER last) "Removes the bytes from one to another." => Run(|it| remove(it, positions::items(length(it), it.int(1), it.int(2))?));
        DATA "b_edit" (DATA b, INTEGER position, INTEGER count) "Removes so many bytes after a position, or before it if the count is negative." => Run(|it| remove(it, positions::stretch(length(it), it.int(1), it.int(2))?));
        DATA "b_drop" (DATA b, TEXT set) "Removes each byte that is in a set." => Run(|it| map(it, |bytes, it| without(bytes, it.text(1))));
        DATA "b_dump" (DATA b, INTEGER byte) "Removes a byte wherever it is." => Run(|it| map(it, |bytes, it| without(bytes, &[it.int(1) as u8])));
        DATA "bf_drop" (DATA b, TEXT set) "Removes the bytes of a set from the front." => Run(|it| map(it, |bytes, it| trim(bytes, it.text(1), End::Front)));
        DATA "bb_drop" (DATA b, TEXT set) "Removes the bytes of a set from the back." => Run(|it| map(it, |bytes, it| trim(bytes, it.text(1), End::Back)));
        DATA "bf_drop0" (DATA b, TEXT set) "Removes zeros and the bytes of a set from the front." => Run(|it| map(it, |bytes, it| trim(bytes, &[it.text(1), &[0]].concat(), End::Front)));
        DATA "bb_drop0" (DATA b, TEXT set) "Removes zeros and the bytes of a set from the back." => Run(|it| map(it, |bytes, it| trim(bytes, &[it.text(1), &[0]].concat(), End::Back)));
        DATA "bf_dump" (DATA b, INTEGER byte) "Removes a run of one byte from the front." => Run(|it| map(it, |bytes, it| trim(bytes, &[it.int(1) as u8], End::Front)));
        DATA "bb_dump" (DATA b, INTEGER byte) "Removes a run of one byte from the back." => Run(|it| map(it, |bytes, it| trim(bytes, &[it.int(1) as u8], End::Back)));
        DATA "b_squeeze" (DATA b, TEXT set) "Shortens each run of a byte of a set to one." => Run(|it| edit(it, |bytes, it| {
            let set = members(it.text(1));
            bytes.dedup_by(|one, other| one == other && set[usize::from(*one)]);
            Ok(())
        }));
        DATA "b_reverse" (DATA b) "Reverses the order of the bytes." => Run(|it| map(it, |bytes, _| bytes.iter().rev().copied().collect()));
        DATA "b_lower" (DATA b) "Makes capitals small." => Run(|it| map(it, |bytes, _| bytes.to_ascii_lowercase()));
        DATA "b_upper" (DATA b) "Makes small letters capital." => Run(|it| map(it, |bytes, _| bytes.to_ascii_uppercase()));
        DATA "b_turn" (DATA b, INTEGER old, INTEGER new) "Replaces one byte with another wherever it is." => Run(|it| map(it, |bytes, it| translate(bytes, &[it.int(1) as u8], &[it.int(2) as u8])));
        DATA "b_translate" (DATA b, TEXT old, TEXT new) "Replaces each byte of one set with its partner in another." => Run(|it| match it[1].size() == it[2].size() {
            true => map(it, |bytes, it| translate(bytes, it.text(1), it.text(2))),
            false => Err(Stop::bad_argument("the two sets differ in length")),
        });

        INTEGER "b_place" (DATA b, INTEGER byte) "Finds the first place of a byte, or gives -1." => Run(|it| Ok(memchr(it.int(1) as u8, &it.bytes(0)?).into()));
        INTEGER "b_frame" (DATA b, INTEGER byte) "Finds the last place of a byte, or gives -1." => Run(|it| Ok(memrchr(it.int(1) as u8, &it.bytes(0)?).into()));
        INTEGER "b_probe" (DATA b, INTEGER position, INTEGER byte) "Finds the first place of a byte from a position on, or gives -1." => Run(|it| split(it, |before, after, it| memchr(it.int(2) as u8, after).map(|at| before.len() + at)));
        INTEGER "b_trace" (DATA b, INTEGER position, INTEGER byte) "Finds the last place of a byte before a position, or gives -1." => Run(|it| split(it, |before, _, it| memrchr(it.int(2) as u8, before)));
        INTEGER "b_find" (DATA b, DATA part) "Finds the first place of other data, or gives -1." => Run(|it| Ok(memmem::find(&it.bytes(0)?, &it.bytes(1)?).into()));
        INTEGER "b_seek" (DATA b, TEXT part) "Finds the first place of a text, or gives -1." => Run(|it| Ok(memmem::find(&it.bytes(0)?, &it.bytes(1)?).into()));
        INTEGER "b_scan" (DATA b, INTEGER position, DATA part) "Finds the first place of other data from a position on, or gives -1." => Run(|it| {
            let part = it.bytes(2)?;
            split(it, |before, after, _| memmem::find(after, &part).map(|at| before.len() + at))
        });
        INTEGER "b_side" (DATA b, INTEGER position, TEXT set) "Counts the bytes after a position that are in a set." => Run(|it| split(it, |_, after, it| Some(run_length(after.iter(), it.text(2), true))));
        INTEGER "b_look" (DATA b, INTEGER position, TEXT set) "Counts the bytes after a position up to one of a set." => Run(|it| split(it, |_, after, it| Some(run_length(after.iter(), it.text(2), false))));
        INTEGER "b_rate" (DATA b, INTEGER position, TEXT set) "Counts the bytes before a position that are in a set." => Run(|it| split(it, |before, _, it| Some(run_length(before.iter().rev(), it.text(2), true))));
        INTEGER "b_even" (DATA b, INTEGER position, TEXT set) "Counts the bytes before a position back to one of a set." => Run(|it| split(it, |before, _, it| Some(run_length(before.iter().rev(), it.text(2), false))));
        INTEGER "b_prefix" (DATA a, DATA b) "Counts the bytes that two data start with in common." => Run(|it| Ok(common_start(&it.bytes(0)?, &it.bytes(1)?).into()));
        INTEGER "b_compare" (DATA a, DATA b) "Gives 0 for equal data, less than 0 if `a` comes first, and else more." => Run(|it| Ok(difference(&it.bytes(0)?, &it.bytes(1)?)));
        INTEGER "bp_compare" (DATA a, INTEGER position, DATA b) "Is `b_compare` for the bytes of `a` from a position on." => Run(|it| Ok(difference(&it.bytes(0)?[gap(length(it), it.int(1))?..], &it.bytes(2)?)));
        INTEGER "b_eq" (DATA a, DATA b) "Is `a == b` as a function." => Run(|it| it.run.compare_bytes(EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_eqa" (DATA a, TEXT b) "Is `a == b` as a function." => Run(|it| it.run.compare_bytes(EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_aeq" (TEXT a, DATA b) "Is `a == b` as a function." => Run(|it| it.run.compare_bytes(EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_ne" (DATA a, DATA b) "Is `a != b` as a function." => Run(|it| it.run.compare_bytes(NOT_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_nea" (DATA a, TEXT b) "Is `a != b` as a function." => Run(|it| it.run.compare_bytes(NOT_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_ane" (TEXT a, DATA b) "Is `a != b` as a function." => Run(|it| it.run.compare_bytes(NOT_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_lt" (DATA a, DATA b) "Is `a < b` as a function." => Run(|it| it.run.compare_bytes(LESS, &it.values[0], &it.values[1]));
        INTEGER "b_lta" (DATA a, TEXT b) "Is `a < b` as a function." => Run(|it| it.run.compare_bytes(LESS, &it.values[0], &it.values[1]));
        INTEGER "b_alt" (TEXT a, DATA b) "Is `a < b` as a function." => Run(|it| it.run.compare_bytes(LESS, &it.values[0], &it.values[1]));
        INTEGER "b_le" (DATA a, DATA b) "Is `a <= b` as a function." => Run(|it| it.run.compare_bytes(LESS_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_lea" (DATA a, TEXT b) "Is `a <= b` as a function." => Run(|it| it.run.compare_bytes(LESS_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_ale" (TEXT a, DATA b) "Is `a <= b` as a function." => Run(|it| it.run.compare_bytes(LESS_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_gt" (DATA a, DATA b) "Is `a > b` as a function." => Run(|it| it.run.compare_bytes(GREATER, &it.values[0], &it.values[1]));
        INTEGER "b_gta" (DATA a, TEXT b) "Is `a > b` as a function." => Run(|it| it.run.compare_bytes(GREATER, &it.values[0], &it.values[1]));
        INTEGER "b_agt" (TEXT a, DATA b) "Is `a > b` as a function." => Run(|it| it.run.compare_bytes(GREATER, &it.values[0], &it.values[1]));
        INTEGER "b_ge" (DATA a, DATA b) "Is `a >= b` as a function." => Run(|it| it.run.compare_bytes(GREATER_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_gea" (DATA a, TEXT b) "Is `a >= b` as a function." => Run(|it| it.run.compare_bytes(GREATER_EQUAL, &it.values[0], &it.values[1]));
        INTEGER "b_age" (TEXT a, DATA b) "Is `a >= b` as a function." => Run(|it| it.run.compare_bytes(GREATER_EQUAL, &it.values[0], &it.values[1]));

        OBJECT "b_xcall" (DATA b, FUNCTION f, REST_REF arguments) "Calls `f` once with these arguments, and then all the bytes." => Run(|it| {
            let bytes = it.bytes(0)?.into_iter().map(|byte| Value::Integer(byte.into()).into());
            it.spread(1, -1, 2, bytes.collect())
        });
        INTEGER "bt_first" (INTEGER_REF byte, DATA b, INTEGER_REF position) "Starts a walk at the first byte, or gives 0." => Run(|it| walk(it, 0));
        INTEGER "bt_last" (INTEGER_REF byte, DATA b, INTEGER_REF position) "Starts a walk at the last byte, or gives 0." => Run(|it| walk(it, -1));
        INTEGER "bt_next" (INTEGER_REF byte, DATA b, INTEGER_REF position) "Steps to the next byte, or gives 0." => Run(|it| walk(it, moved(it, 2, 1)?));
        INTEGER "bt_previous" (INTEGER_REF byte, DATA b, INTEGER_REF position) "Steps to the byte before, or gives 0." => Run(|it| walk(it, moved(it, 2, -1)?));
    },
};

fn length(it: &Invocation) -> usize {
    it.run.heap.get(&it[0]).len()
}

fn part(it: &mut Invocation, span: Span) -> Computed<Vec<u8>> {
    let bytes = it.run.heap.bytes(&it[0]);
    let part: Vec<u8> = span.iter().map(|position| bytes[position]).collect();
    it.run.grow(part.len()).map(|()| part)
}

/// The part of the data at the argument `first` that the two after it name.
fn source_part(it: &mut Invocation, first: usize) -> Computed<Vec<u8>> {
    let bytes = it.bytes(first)?;
    // A negative count takes all that is left.
    let rest = &bytes[gap(bytes.len(), it.int(first + 1))?..];
    Ok(rest[..rest.len().min(it.int(first + 2) as usize)].to_vec())
}

/// `change` also gets the arguments.
fn edit(
    it: &mut Invocation,
    change: impl FnOnce(&mut Vec<u8>, &[Value]) -> Computed<()>,
) -> Computed {
    it.run.grow(length(it) / 4)?;
    change(it.run.heap.bytes_mut(&it.values[0]), &it.values)?;
    if length(it) > MAX_BYTES { Err(Stop::TOO_LARGE) } else { Ok(it[0].clone()) }
}

fn map(it: &mut Invocation, make: impl FnOnce(&[u8], &[Value]) -> Vec<u8>) -> Computed {
    edit(it, |bytes, it| {
        *bytes = make(bytes, it);
        Ok(())
    })
}

/// Puts the bytes of the argument `source` in place of `range`.
fn splice(it: &mut Invocation, range: std::ops::Range<usize>, source: usize) -> Computed {
    let new = it.bytes(source)?;
    if range.start == length(it) {
        return it.run.write(&it.values[0], &new).map(|()| it[0].clone());
    }
    map(it, |bytes, _| [&bytes[..range.start], &new, &bytes[range.end..]].concat())
}

fn overwrite(it: &mut Invocation, new: Vec<u8>) -> Computed {
    let start = gap(length(it), it.int(1))?;
    map(it, |bytes, _| {
        [&bytes[..start], &new, bytes.get(start + new.len()..).unwrap_or_default()].concat()
    })
}

pub(super) fn replace(
    run: &mut Interpreter,
    data: &Value,
    position: &Value,
    byte: &Value,
) -> Computed {
    run.element(data, position)?;
    let (bytes, numbers) = (run.heap.bytes_mut(data), [position.clone(), byte.clone()]);
    let position = item(bytes.len(), numbers.int(0))?;
    bytes[position] = numbers.int(1) as u8;
    Ok(Value::Integer(bytes[position].into()))
}

fn resize(it: &mut Invocation) -> Computed {
    match usize::try_from(it.int(1)) {
        Ok(new) if new <= length(it) => map(it, |bytes, _| bytes[..new].to_vec()),
        _ => Err(Stop::Lacks("adds bytes that hold garbage.")),
    }
}

fn remove(it: &mut Invocation, span: Span) -> Computed {
    let kept = |bytes: &[u8]| {
        (0..bytes.len()).filter(|it| !span.contains(*it)).map(|it| bytes[it]).collect()
    };
    map(it, |bytes, _| kept(bytes))
}

fn members(set: &[u8]) -> [bool; 256] {
    let mut members = [false; 256];
    set.iter().for_each(|it| members[usize::from(*it)] = true);
    members
}

/// How many of the first `bytes` are in the `set`, or else outside it.
pub(super) fn run_length<'a>(
    bytes: impl Iterator<Item = &'a u8>,
    set: &[u8],
    is_inside: bool,
) -> usize {
    let set = members(set);
    bytes.take_while(|it| set[usize::from(**it)] == is_inside).count()
}

fn without(bytes: &[u8], set: &[u8]) -> Vec<u8> {
    let set = members(set);
    bytes.iter().copied().filter(|it| !set[usize::from(*it)]).collect()
}

fn trim(bytes: &[u8], set: &[u8], end: End) -> Vec<u8> {
    match end {
        End::Front => bytes[run_length(bytes.iter(), set, true)..].to_vec(),
        End::Back => bytes[..bytes.len() - run_length(bytes.iter().rev(), set, true)].to_vec(),
    }
}

fn translate(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut table: [u8; 256] = std::array::from_fn(|it| it as u8);
    old.iter().zip(new).for_each(|(old, new)| table[usize::from(*old)] = *new);
    bytes.iter().map(|it| table[usize::from(*it)]).collect()
}

/// `find` gets the bytes before and after the position, and the arguments.
fn split(
    it: &mut Invocation,
    find: impl FnOnce(&[u8], &[u8], &[Value]) -> Option<usize>,
) -> Computed {
    it.run.spend(length(it) / 64)?;
    let (before, after) = it.run.heap.bytes(&it[0]).split_at(gap(length(it), it.int(1))?);
    Ok(find(before, after, it).into())
}

/// Where one is the start of the other, the difference is 256.
fn difference(one: &[u8], other: &[u8]) -> Value {
    let common = common_start(one, other);
    Value::Integer(match (one.get(common), other.get(common)) {
        (Some(a), Some(b)) => i64::from(*a) - i64::from(*b),
        (a, b) => 256 * (i64::from(a.is_some()) - i64::from(b.is_some())),
    })
}

fn seven_bits(it: &mut Invocation) -> Computed<u64> {
    let (bytes, position) = (it.bytes(0)?, moved(it, 1, 0)?);
    let rest = &bytes[gap(bytes.len(), position)?..];
    let count = 1 + rest.iter().take(9).position(|it| *it < 128).ok_or(Stop::UNSURE)?;
    it.set(1, (bytes.len() - rest.len() + count).into())?;
    Ok(rest[..count].iter().fold(0, |number, byte| number << 7 | u64::from(byte & 127)))
}
