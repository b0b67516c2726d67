//! Files. A run follows those that read data, and standard output.

use super::Family;
use super::collections::make;
use super::data::run_length;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Invocation, Key, Object, Stream};

const ON_DISK: Action = Outside("works on a file, which exprls never opens.");
const UNFOLLOWED: Action = Outside("reads a file in a way that exprls does not follow.");

pub(super) static FAMILY: Family = Family {
    name: "files",
    summary: "Opening and reading files. The output functions write to them.",
    details: "A function that reads gives -1 at the end of the file. `exprls run` follows a file that reads data or \
              writes to standard output, and stops at any other.",
    rows: rows! {
        FILE "file" () "Makes a file that is not open yet." => Run(make);
        FILE "f_affix" (FILE f, TEXT path) "Opens a file for reading." => ON_DISK;
        FILE "f_bind" (FILE f, TEXT path) "Opens a file that exists for writing." => ON_DISK;
        FILE "f_create" (FILE f, TEXT path, INTEGER mode) "Creates a file, or empties it, for writing." => ON_DISK;
        FILE "f_open" (FILE f, TEXT path, INTEGER flags, INTEGER mode) "Opens a file as flags such as `OPEN_READ` say." => ON_DISK;
        FILE "f_dopen" (FILE f, INTEGER descriptor, INTEGER flags) "Opens a file on a descriptor of the system." => ON_DISK;
        FILE "f_opendir" (FILE f, TEXT path) "Opens a folder, to read its names with `f_case`." => ON_DISK;
        FILE "f_stdin" (FILE f) "Opens standard input." => Outside("reads standard input, which a run does not have.");
        FILE "f_stdout" (FILE f) "Opens standard output." => Run(|it| open(it, it[0].clone(), Stream::Output));
        FILE "f_stderr" (FILE f) "Opens standard error." => Run(|it| open(it, it[0].clone(), Stream::Errors));
        FILE "f_b_affix" (FILE f, DATA b) "Opens a file that reads data." => Run(|it| open(it, it[0].clone(), Stream::Reading { data: it[1].clone(), position: 0 }));
        FILE "b_in" (DATA b) "Makes a file that reads data." => Run(|it| make(it).and_then(|file| open(it, file, Stream::Reading { data: it[0].clone(), position: 0 })));
        FILE "f_b_bind" (FILE f, DATA b) "Opens a file that writes to data." => Outside("writes to data through a buffer, which exprls does not follow.");
        VOID "f_close" (FILE f) "Closes a file." => Run(|it| match it.run.heap.get_mut(&it.values[0]) {
            Object::File(stream @ (Stream::Reading { .. } | Stream::Errors)) => {
                *stream = Stream::Closed;
                Ok(Value::Void)
            }
            _ => Err(Stop::UNSURE),
        });
        FILE "f_flush" (FILE f) "Writes out what has been printed to a file." => Run(|it| it.run.flush(&it.values[0]).map(|()| it[0].clone()));
        FILE "f_sync f_datasync" (FILE f) "Waits until a file is on the disk." => ON_DISK;
        FILE "f_seek" (FILE f, INTEGER offset, INTEGER whence) "Moves to a place in a file, counted as `SEEK_SET` and the like say." => UNFOLLOWED;
        INTEGER "f_tell" (FILE f) "Gives the place in a file." => UNFOLLOWED;
        INTEGER "f_stored" (FILE f) "Counts the bytes that wait in the buffer of a file." => UNFOLLOWED;
        INTEGER "f_d" (FILE f) "Gives the system's descriptor of a file." => ON_DISK;
        VOID "f_closeonexec" (FILE f, INTEGER closes) "Says whether a program that this one starts loses the file." => ON_DISK;
        FILE "f_kate" (FILE f, INTEGER size) "Changes the size of a file." => ON_DISK;

        INTEGER "f_pick" (FILE f) "Reads a byte." => Run(|it| read(it, |rest, _| (1, byte(rest))));
        INTEGER "f_peek" (FILE f) "Gives the next byte, and leaves it to be read." => Run(|it| read(it, |rest, _| (0, byte(rest))));
        INTEGER "f_peep" (FILE f, INTEGER ahead) "Gives a byte further on, and leaves it to be read." => UNFOLLOWED;
        INTEGER "f_yank" (FILE f) "Reads a byte, and fails at the end of the file." => Run(|it| match read(it, |rest, _| (1, byte(rest)))? {
            Value::Integer(-1) => Err(Stop::bad_argument("the file is at its end")),
            byte => Ok(byte),
        });
        INTEGER "f_line" (FILE f, TEXT_REF line) "Reads a line without its end, and gives its length." => Run(|it| read_into(it, 1, b"\n", false, 1));
        INTEGER "f_b_line" (FILE f, DATA line) "Reads a line into data, and gives its length." => Run(|it| read_into(it, 1, b"\n", false, 1));
        INTEGER "f_case" (FILE f, TEXT_REF s) "Reads up to a zero byte, and gives the length." => Run(|it| read_into(it, 1, b"\0", false, 1));
        INTEGER "f_near" (FILE f, TEXT set, TEXT_REF s) "Reads for as long as the bytes are in a set, and gives the length." => Run(|it| it.bytes(1).and_then(|set| read_into(it, 2, &set, true, 0)));
        INTEGER "f_ever" (FILE f, TEXT set, TEXT_REF s) "Reads up to a byte of a set, and gives the length." => Run(|it| it.bytes(1).and_then(|set| read_into(it, 2, &set, false, 0)));
        INTEGER "f_side" (FILE f, TEXT set) "Skips the bytes of a set." => UNFOLLOWED;
        INTEGER "f_look" (FILE f, TEXT set) "Skips up to a byte of a set." => UNFOLLOWED;
        INTEGER "f_slip" (FILE f) "Skips the rest of the line." => UNFOLLOWED;
        INTEGER "f_skip" (FILE f, INTEGER count) "Skips so many bytes." => UNFOLLOWED;
        INTEGER "f_word" (FILE f, TEXT_REF word) "Reads a word, and gives its length, or -2 at the end of a line." => Run(read_word);
        INTEGER "f_list" (FILE f, LIST words, INTEGER most) "Reads a line into a list of words." => Run(|it| read_words(it, 0, b" \t", Type::Text));
        INTEGER "f_news" (FILE f, LIST words, INTEGER most, INTEGER flags, TEXT separators) "Reads a line into a list of words, with any separators." => Run(|it| it.bytes(4).and_then(|set| read_words(it, it.int(3), &set, Type::Text)));
        INTEGER "f_b_news" (FILE f, LIST words, INTEGER most, INTEGER flags, TEXT separators) "Is `f_news` with data for words." => Run(|it| it.bytes(4).and_then(|set| read_words(it, it.int(3), &set, Type::Data)));
        INTEGER "f_head f_lead" (FILE f, TEXT_REF line) "Reads a line with the escapes of C. `f_lead` joins it to the next after a backslash." => UNFOLLOWED;
        INTEGER "f_mind" (FILE f, TEXT set, TEXT_REF s) "Is `f_near` with the escapes of C." => UNFOLLOWED;
        INTEGER "f_fast" (FILE f, TEXT set, TEXT_REF s) "Is `f_ever` with the escapes of C." => UNFOLLOWED;
        INTEGER "f_b_fast" (FILE f, TEXT set, DATA b) "Is `f_fast` into data." => UNFOLLOWED;
        INTEGER "f_b_read f_bb_read" (FILE f, DATA b, INTEGER count) "Reads at most so many bytes into data. `f_bb_read` appends them." => UNFOLLOWED;
        VOID "f_b_fill f_bb_fill" (FILE f, DATA b, INTEGER count) "Reads just so many bytes into data. `f_bb_fill` appends them." => UNFOLLOWED;
        CARDINAL "f_msbfn" (FILE f, INTEGER count) "Reads a number from so many bytes, the highest first." => UNFOLLOWED;
        CARDINAL "f_msbfvn" (FILE f) "Reads what `f_msbfvcardinal` writes." => UNFOLLOWED;
        INTEGER "f_van" (FILE f, CARDINAL_REF n) "Stores what `f_msbfvcardinal` writes, and counts its bytes." => UNFOLLOWED;
    },
};

fn open(it: &mut Invocation, file: Value, new: Stream) -> Computed {
    match it.run.heap.get_mut(&file) {
        Object::File(stream @ (Stream::Closed | Stream::Reading { .. })) => *stream = new,
        _ => return Err(Stop::UNSURE),
    }
    Ok(file)
}

fn byte(rest: &[u8]) -> Value {
    rest.first().map(|it| usize::from(*it)).into()
}

/// `take` gets what is left of the file and the arguments, and says how many bytes it has used.
fn read<T>(it: &mut Invocation, take: impl FnOnce(&[u8], &[Value]) -> (usize, T)) -> Computed<T> {
    let Object::File(Stream::Reading { data, position }) = it.run.heap.get(&it[0]) else {
        return Err(Stop::bad_argument("the file is not open for reading"));
    };
    let rest = it.run.heap.bytes(data).get(*position..).unwrap_or_default();
    let (used, result) = take(rest, it);
    let used = used.min(rest.len());
    if let Object::File(Stream::Reading { position, .. }) = it.run.heap.get_mut(&it.values[0]) {
        *position += used;
    }
    it.run.grow(used).map(|()| result)
}

/// Reads the bytes that are inside a set, or else outside it, and then skips `more`.
fn read_into(
    it: &mut Invocation,
    target: usize,
    set: &[u8],
    is_inside: bool,
    more: usize,
) -> Computed {
    let bytes = read(it, |rest, _| {
        let length = run_length(rest.iter(), set, is_inside);
        (length + more, (!rest.is_empty()).then(|| rest[..length].to_vec()))
    })?;
    let length = bytes.as_ref().map(Vec::len);
    match it[target].kind() {
        Type::Data => *it.run.heap.bytes_mut(&it.values[target]) = bytes.unwrap_or_default(),
        _ if bytes.as_ref().is_some_and(|it| it.contains(&0)) => return Err(Stop::UNSURE),
        _ => it.set(target, Value::text(bytes.unwrap_or_default()))?,
    }
    Ok(length.into())
}

fn read_word(it: &mut Invocation) -> Computed {
    let ends_line = read(it, |rest, _| {
        let blanks = run_length(rest.iter(), b" \t", true);
        let ends_line = rest.get(blanks) == Some(&b'\n');
        (blanks + usize::from(ends_line), ends_line)
    })?;
    match ends_line {
        true => it.set(1, Value::text("")).map(|()| Value::Integer(-2)),
        false => read_into(it, 1, b" \t\n", false, 0),
    }
}

fn read_words(it: &mut Invocation, flags: i64, separators: &[u8], kind: Type) -> Computed {
    let line = read(it, |rest, _| {
        let length = run_length(rest.iter(), b"\n", false);
        (length + 1, (!rest.is_empty()).then(|| rest[..length].to_vec()))
    })?;
    let is_plain =
        line.iter().flatten().all(|it| !b"\\\0".contains(it)) && !separators.contains(&b'\n');
    if flags != 0 || it.int(2) != 0 || !is_plain {
        return Err(Stop::UNSURE);
    }
    it.run.heap.list_mut(&it.values[1]).clear();
    let Some(line) = line else { return Ok(Value::Integer(-1)) };
    let mut total = 0;
    for word in line.split(|it| separators.contains(it)).filter(|it| !it.is_empty()) {
        total += word.len();
        let word = it.run.convert(Value::text(word), kind)?;
        it.run.insert(&it.values[1], Key::Integer(-1), word)?;
    }
    Ok(total.into())
}
