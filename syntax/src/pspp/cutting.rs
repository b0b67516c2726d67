//! Cuts a file into commands.
//!
//! A file does not say whether it is run in interactive or in batch mode. We read it as
//! interactive, but also cut where a line can only be the start of another command.

use rowan::{TextRange, TextSize};

use super::names::CommandName;
use super::tokens::{self, ends_line, is_blank, is_line_end, skip_blanks, skip_trivia};
use super::*;
use crate::cursor::Cursor;
use crate::kind::{
    COMMENT, IGNORED, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT, WHITESPACE,
};
use crate::parser::Parser;
use crate::{Edit, Fix};

pub(super) fn unit(cursor: &mut Cursor) {
    space_between_commands(cursor);
    if is_comment(cursor.rest()) {
        comment(cursor);
    } else if !cursor.is_at_end() {
        command(cursor);
    }
}

pub(super) fn bare_expression(cursor: &mut Cursor) {
    while !cursor.is_at_end() {
        if !line_break(cursor) {
            tokens::token(cursor);
        }
    }
}

fn space_between_commands(cursor: &mut Cursor) {
    loop {
        let rest = cursor.rest();
        match rest.as_bytes() {
            [b'\n' | b'\r', ..] => _ = line_break(cursor),
            [first @ (b'+' | b'-' | b'.'), ..]
                if cursor.is_at_line_start() || *first == b'.' && ends_line(&rest[1..]) =>
            {
                cursor.advance(1);
                cursor.emit(IGNORED);
            }
            _ if rest.starts_with("/*") || rest.starts_with(is_blank) => _ = tokens::token(cursor),
            _ => return,
        }
    }
}

fn command(cursor: &mut Cursor) {
    let name = CommandName::of(cursor.rest()).filter(|it| !is_lone_letter(cursor.rest(), it));
    let start = cursor.offset();
    cursor.advance(name.map_or(0, |it| it.length));
    let range = cursor.pending_range();
    let (kind, full) = name.map_or((UNKNOWN_COMMAND, ""), |it| (it.kind, it.full));
    // The name tells the parser which command it is, and then becomes a `COMMAND_NAME`.
    cursor.emit(kind);
    let missing_end = match kind {
        INLINE_DATA | PROGRAM => {
            let closer = ["END", full.trim_start_matches("BEGIN ")];
            (!raw_block(cursor, &closer)).then(|| closer.join(" "))
        }
        MATRIX if ends_line(skip_blanks(cursor.rest()).trim_start_matches('.')) => {
            let closer = |rest: &str| words_length(rest, &["END", "MAT"]);
            (!token_block(cursor, closer)).then(|| "END MATRIX".into())
        }
        DEFINE => {
            let closer = |rest: &str| words_length(rest, &["!END"]).filter(|&it| it > "!END".len());
            (!token_block(cursor, closer)).then(|| "!ENDDEFINE".into())
        }
        DOCUMENT => {
            cursor.advance(prose_length(cursor.rest(), false));
            return cursor.emit(TEXT);
        }
        _ => return body(cursor, kind, start),
    };
    if let Some(closer) = missing_end {
        let message =
            format!("No `{closer}.` closes this `{full}`, so the rest of the file never runs.");
        cursor.error(code::UNMATCHED_BLOCK, range, message, None);
    }
}

/// `N 100` is a command, and `n = 100` is none.
fn is_lone_letter(text: &str, name: &CommandName) -> bool {
    name.length == 1
        && !matches!(kinds(&text[1..]).next(), None | Some(NUMBER | FULL_STOP | MACRO_NAME))
}

/// The last significant token of a command so far.
#[derive(Clone, Copy)]
struct Last {
    kind: Kind,
    range: TextRange,
    /// A `/*` comment follows it and ends in a dot, which IBM SPSS takes for the full stop.
    has_dot_in_comment: bool,
}

/// Emits tokens up to the end of the command.
fn body(cursor: &mut Cursor, command: Kind, start: TextSize) {
    let range = TextRange::new(start, cursor.offset());
    let mut last = Last { kind: COMMAND_NAME, range, has_dot_in_comment: false };
    // Comment lines are looked past once, however many follow each other.
    let mut is_among_comments = false;
    while !cursor.is_at_end() {
        let rest = cursor.rest();
        if is_line_end(rest) {
            let next = after_line_break(rest);
            let is_empty = ends_line(next);
            if !(is_among_comments && is_empty || continues(cursor, command, last, next)) {
                return;
            }
            is_among_comments = is_empty;
            line_break(cursor);
            continue;
        }
        let (kind, length) = tokens::scan(rest);
        cursor.advance(length);
        let range = cursor.pending_range();
        if kind == FULL_STOP {
            return full_stop(cursor, command, last);
        }
        cursor.emit(kind);
        if !kind.is_trivia() {
            last = Last { kind, range, has_dot_in_comment: false };
        } else if kind == COMMENT {
            last.has_dot_in_comment = rest[..length].trim_end().ends_with('.');
        }
    }
}

/// Emits the pending dot that ends a command.
fn full_stop(cursor: &mut Cursor, command: Kind, last: Last) {
    let range = cursor.pending_range();
    // People write a dot for a missing value, also at the very end.
    let is_meant_as_value =
        has_expression(command) && matches!(last.kind, EQ | NE) && last.range.end() < range.start();
    cursor.emit(if is_meant_as_value { DOT } else { FULL_STOP });
    if has_expression(command) && !ends_line(cursor.rest()) {
        let message = "PSPP ends a command only at the last dot of a line. Remove this one.";
        let fix = Fix::offered("Remove the dot", [Edit::delete(range)]);
        cursor.error(code::IBM_ONLY, range, message, Some(fix));
    }
}

/// Whether the command goes on in the line that `next` starts with. The cursor is before the break.
fn continues(cursor: &mut Cursor, command: Kind, last: Last, next: &str) -> bool {
    let (mut following, mut text) = (next, skip_trivia(next));
    while is_line_end(text) {
        if text.len() == skip_blanks(following).len() {
            return false;
        }
        following = after_line_break(text);
        text = skip_trivia(following);
    }
    let is_marked = following.starts_with(['+', '-', '.'])
        && !(last.kind == STRING && skip_trivia(&following[1..]).starts_with(['\'', '"']));
    let unmarked = if is_marked { skip_trivia(&following[1..]) } else { text };
    let is_complete = matches!(last.kind, NAME | NUMBER | STRING | R_PAREN | COMMAND_NAME);
    let seems_ended =
        last.has_dot_in_comment || (has_expression(command) || is_marked) && is_complete;
    let starts_command = is_plainly_command(unmarked)
        || seems_ended && may_be_command(unmarked)
        || has_expression(command) && is_comment(unmarked) && is_prose(unmarked);
    if following.len() < next.len() {
        if has_expression(command) && !starts_command && !ends_line(unmarked) {
            interrupted_by_comment(cursor, last, next, following);
            return true;
        }
        return !starts_command && !is_marked && next.starts_with("/*");
    }
    if starts_command {
        missing_full_stop(cursor, command, last, unmarked);
        return false;
    }
    if has_expression(command) && !ends_line(unmarked) && (is_marked || text.starts_with('*')) {
        interrupted_by_operator(cursor, last, next, text);
        return true;
    }
    !is_marked
}

fn missing_full_stop(cursor: &mut Cursor, command: Kind, last: Last, next: &str) {
    // We cannot be sure where a command ends whose grammar we do not know.
    if command >= TITLE {
        return;
    }
    let next = CommandName::of(next).map_or("comment".into(), |it| format!("`{}`", it.full));
    let fix = Fix::offered("Add the full stop", [Edit::insert(last.range.end(), ".")]);
    let (code, message) = match last.has_dot_in_comment {
        true => (
            code::IBM_ONLY,
            "PSPP does not see a full stop inside a `/*` comment. Put one before the comment."
                .into(),
        ),
        false => (
            code::MISSING_FULL_STOP,
            format!(
                "No full stop ends this command, so the {next} on the next line is read as a part \
                 of it and both can fail. Add `.` here."
            ),
        ),
    };
    cursor.error(code, last.range, message, Some(fix));
}

/// Where `suffix`, a part of the rest of the text that reaches to its end, starts.
fn offset_of(cursor: &Cursor, suffix: &str) -> TextSize {
    cursor.offset() + TextSize::of(cursor.rest()) - TextSize::of(suffix)
}

fn interrupted_by_comment(cursor: &mut Cursor, last: Last, next: &str, following: &str) {
    let comment = line(next).trim();
    let start = offset_of(cursor, skip_blanks(next));
    let lines = TextRange::new(offset_of(cursor, next), offset_of(cursor, following));
    let moved: Vec<&str> = next[..next.len() - following.len()].split_whitespace().collect();
    let edits =
        [Edit::insert(last.range.end(), format!(" {}", moved.join(" "))), Edit::delete(lines)];
    let message = "A line that holds only a comment counts as a blank line and ends the command, so \
                   the rest of the expression is lost. Put the comment at the end of a line.";
    let fix = Fix::offered("Move the comment to the line above", edits);
    let range = TextRange::at(start, TextSize::of(skip_blanks(comment)));
    cursor.error(code::INTERRUPTED_EXPRESSION, range, message, Some(fix));
}

fn interrupted_by_operator(cursor: &mut Cursor, last: Last, next: &str, text: &str) {
    let (kind, length) = tokens::scan(text);
    let (operator, range) =
        (&text[..length], TextRange::at(offset_of(cursor, text), TextSize::new(length as u32)));
    let moved = [Edit::insert(last.range.end(), format!(" {operator}")), Edit::replace(range, " ")];
    let (message, fix) = match kind {
        STAR | POWER => (
            format!(
                "PSPP takes a line that starts with `{operator}` for a comment, so the rest of the \
                 expression is lost. End the line above with `{operator}`."
            ),
            Fix::offered(format!("Move `{operator}` to the line above"), moved),
        ),
        _ => (
            format!(
                "A `{}` in the first column starts a new command, so the rest of the expression is \
                 lost. Indent the line.",
                &operator[..1]
            ),
            Fix::offered("Indent the line", [Edit::insert(offset_of(cursor, next), "  ")]),
        ),
    };
    cursor.error(code::INTERRUPTED_EXPRESSION, range, message, Some(fix));
}

/// The kinds of the first few significant tokens of a line.
fn kinds(mut text: &str) -> impl Iterator<Item = Kind> + Clone {
    let next = move || {
        text = skip_trivia(text);
        let (kind, length) = (!ends_line(text)).then(|| tokens::scan(text))?;
        text = &text[length..];
        Some(kind)
    };
    std::iter::from_fn(next).take(64)
}

/// Whether the line starts with a command's name that is not used as a variable there.
fn may_be_command(text: &str) -> bool {
    // A variable is more likely than a rare command.
    let name = CommandName::of(text)
        .filter(|it| it.length > 1 && (!it.is_ibm_only || it.is_in_full() && it.length > 5));
    name.is_some_and(|name| match kinds(&text[name.length..]).next() {
        Some(L_PAREN) => has_expression(name.kind) || name.full.contains(' '),
        Some(kind) => kind == SLASH || GRAMMAR.operator(kind, false).is_none(),
        None => true,
    })
}

/// Whether the line is too much like a command to be prose, or a part of another command.
pub(super) fn is_plainly_command(text: &str) -> bool {
    let Some(name) = CommandName::of(text) else { return false };
    let rest = kinds(&text[name.length..]);
    let has = |wanted: Kind| rest.clone().any(|it| it == wanted);
    let mut first_two = rest.clone();
    match (name.kind, first_two.next(), first_two.next()) {
        (COMPUTE, Some(NAME), Some(EQ | L_PAREN)) | (COUNT | LOOP, Some(NAME), Some(EQ)) => true,
        (DO_IF | ELSE_IF | SELECT_IF | END_IF | END_LOOP | DO_REPEAT | END_REPEAT, ..) => true,
        (IF, Some(NAME | L_PAREN | NOT), _) => has(EQ) || has(L_PAREN),
        (RECODE, Some(NAME), _) => has(L_PAREN) && has(EQ),
        (STRING_DECLARATION | NUMERIC_DECLARATION, Some(NAME), Some(L_PAREN)) => name.is_in_full(),
        (ELSE | TEMPORARY | INLINE_DATA, Some(FULL_STOP), _) => name.is_in_full(),
        (PROCEDURE, Some(FULL_STOP), _) => name.full == "EXECUTE",
        (GET | PROCEDURE | INSERT | NEW_DATA, Some(NAME), Some(EQ)) => {
            name.is_in_full() && (!name.is_ibm_only || name.full.contains(' '))
        }
        (_, first, _) => {
            let looks_like_code = [STRING, EQ, L_PAREN, SLASH, BY].into_iter().any(has);
            name.full.contains(' ') && first != Some(EQ) && (first.is_none() || looks_like_code)
        }
    }
}

/// Whether what follows the `*` cannot be the rest of a product.
pub(super) fn is_prose(text: &str) -> bool {
    let kinds = kinds(text.trim_start_matches('*'));
    let is_operand = |kind| matches!(kind, NAME | NUMBER);
    !text.starts_with('*')
        || text.starts_with("***")
        || kinds.clone().next().is_none()
        || kinds.clone().zip(kinds.skip(1)).any(|(a, b)| is_operand(a) && is_operand(b))
}

pub(super) fn is_comment(text: &str) -> bool {
    text.starts_with('*')
        || words_length(text, &["COMM"]).is_some_and(|length| {
            "COMMENT".get(..length).is_some_and(|it| it.eq_ignore_ascii_case(&text[..length]))
                && kinds(&text[length..]).next() != Some(EQ)
        })
}

fn comment(cursor: &mut Cursor) {
    let text = &cursor.rest()[..prose_length(cursor.rest(), true)];
    if let Some((at, name)) = swallowed_command(text) {
        let offset = |at: usize| cursor.offset() + TextSize::new(at as u32);
        let above = text[..at].trim_end_matches(|it: char| it.is_whitespace() || "+-".contains(it));
        let fix = Fix::offered("End the comment", [Edit::insert(offset(above.len()), ".")]);
        let message = format!(
            "The comment above has no full stop, so it takes in this `{}`, which IBM SPSS then never \
             runs. End the comment with `.`.",
            name.full
        );
        let range = TextRange::new(offset(at), offset(at + name.length));
        cursor.error(code::COMMAND_IN_COMMENT, range, message, Some(fix));
    }
    cursor.advance(text.len());
    cursor.emit(COMMENT);
}

/// The first later line of a comment that is a sound command, with its offset.
fn swallowed_command(comment: &str) -> Option<(usize, CommandName)> {
    const MOST_TRIES: usize = 8;
    let is_sound = |text: &str| {
        let mut cursor = Cursor::new(text, 0, 0);
        let name = CommandName::of(text).filter(|it| it.kind < INLINE_DATA)?;
        command(&mut cursor);
        // The parser says nothing after an error of the lexer, and this one is no sign of prose.
        cursor.errors.retain(|it| it.code != code::MISSING_FULL_STOP);
        let mut parser = Parser::new(&GRAMMAR, text);
        parser.unit(&mut cursor, 0.into(), 0);
        parser.errors().iter().all(|it| it.code == code::IBM_ONLY).then_some(name)
    };
    let later_lines = memchr::memchr2_iter(b'\n', b'\r', comment.as_bytes())
        .map(|at| skip_blanks(comment[at + 1..].trim_start_matches(['+', '-'])));
    let (text, name) = (later_lines.filter(|it| is_plainly_command(it)).take(MOST_TRIES))
        .find_map(|text| Some((text, is_sound(text)?)))?;
    // A comment that starts with code switches that code off on purpose.
    let first = comment.trim_start_matches(|it| it == '*' || is_blank(it));
    let is_disabled_code = is_plainly_command(first) && is_sound(first).is_some();
    (!is_disabled_code).then_some((comment.len() - text.len(), name))
}

/// Up to the end of the first line that ends in a dot.
fn prose_length(text: &str, ends_at_blank_line: bool) -> usize {
    let mut rest = text;
    loop {
        let whole = line(rest);
        let (this, next) =
            (whole.trim_end_matches(is_blank), after_line_break(&rest[whole.len()..]));
        if this.ends_with('.')
            || next.is_empty()
            || ends_at_blank_line && is_line_end(skip_blanks(next))
        {
            return text.len() - rest.len() + this.len();
        }
        rest = next;
    }
}

/// Emits the rest of the opening line, the raw lines and the closer. Returns whether that came.
fn raw_block(cursor: &mut Cursor, closer: &[&str]) -> bool {
    rest_of_line(cursor);
    line_break(cursor);
    while !cursor.is_at_end() {
        let rest = cursor.rest();
        let text = skip_blanks(rest);
        if let Some(length) = words_length(text, closer) {
            cursor.emit(TEXT);
            cursor.advance(rest.len() - text.len());
            cursor.emit(WHITESPACE);
            cursor.advance(length);
            cursor.emit(KEYWORD);
            rest_of_line(cursor);
            return true;
        }
        cursor.advance(rest.len() - after_line_break(&rest[line(rest).len()..]).len());
    }
    cursor.emit(TEXT);
    false
}

/// Emits tokens up to the closer, whose length `closer` gives. Returns whether that came.
fn token_block(cursor: &mut Cursor, closer: impl Fn(&str) -> Option<usize>) -> bool {
    let mut is_between_commands = false;
    while !cursor.is_at_end() {
        let rest = cursor.rest();
        if let Some(length) = closer(rest) {
            cursor.advance(length);
            cursor.emit(KEYWORD);
            rest_of_line(cursor);
            return true;
        }
        if std::mem::take(&mut is_between_commands) && rest.starts_with('*') {
            let comment = line(rest);
            if !comment.contains('!') {
                cursor.advance(comment.len());
                cursor.emit(COMMENT);
            }
        } else if !line_break(cursor) {
            tokens::token(cursor);
        }
        let mut before = cursor.tokens.iter().rev().take(4).filter(|it| it.kind != WHITESPACE);
        is_between_commands =
            before.next().is_some_and(|it| matches!(it.kind, FULL_STOP | COMMENT))
                && cursor.rest().len() < rest.len();
    }
    false
}

/// The length of the words that `text` starts with, if each starts as the one of `starts` does.
#[inline(always)]
fn words_length(text: &str, starts: &[&str]) -> Option<usize> {
    let mut rest = text;
    for (index, start) in starts.iter().enumerate() {
        if index > 0 {
            rest = skip_blanks(rest);
        }
        rest.as_bytes()
            .get(..start.len())
            .filter(|it| it.eq_ignore_ascii_case(start.as_bytes()))?;
        rest = rest[start.len()..].trim_start_matches(|it: char| it.is_ascii_alphabetic());
    }
    (tokens::name_length(rest) == 0).then_some(text.len() - rest.len())
}

fn rest_of_line(cursor: &mut Cursor) {
    while !is_line_end(cursor.rest()) {
        tokens::token(cursor);
    }
}

fn line_break(cursor: &mut Cursor) -> bool {
    let rest = cursor.rest();
    let length = rest.len() - after_line_break(rest).len();
    cursor.advance(length);
    cursor.emit(WHITESPACE);
    length > 0
}

fn line(text: &str) -> &str {
    &text[..memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())]
}

fn after_line_break(text: &str) -> &str {
    match text.as_bytes() {
        [b'\r', b'\n', ..] => &text[2..],
        [b'\n' | b'\r', ..] => &text[1..],
        _ => text,
    }
}
