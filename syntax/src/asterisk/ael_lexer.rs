//! The tokens of AEL. A unit runs up to the next context, macro or `globals` block.

use super::lexer::Lexer;
use super::*;
use crate::cursor::Cursor;
use crate::kind::{COMMENT, TEXT, WHITESPACE};

const OBJECTS: &[&str] = &["context", "macro", "globals", "abstract", "extend"];
const KEYWORDS: &[&str] = &[
    "local",
    "ignorepat",
    "switch",
    "if",
    "ifTime",
    "random",
    "regexten",
    "hint",
    "else",
    "goto",
    "jump",
    "return",
    "break",
    "continue",
    "for",
    "while",
    "case",
    "default",
    "pattern",
    "catch",
    "switches",
    "eswitches",
    "includes",
];

pub(super) fn lex(cursor: &mut Cursor) {
    let text = cursor.rest();
    let lexer = &mut Lexer::new(cursor, text);
    // The last two tokens decide how to read what a `(` opens.
    let (mut previous, mut before_previous, mut is_in_globals) = ("", "", false);
    while let Some(first) = lexer.rest(text.len()).chars().next() {
        let rest = lexer.rest(text.len());
        if trivia(lexer, rest) {
            continue;
        }
        let length = if rest.starts_with("=>") { 2 } else { word_length(rest).max(1) };
        let word = &rest[..length];
        match first {
            '{' => lexer.take(L_BRACE, 1),
            '}' => {
                is_in_globals = false;
                lexer.take(R_BRACE, 1);
            }
            ';' => lexer.take(SEMICOLON, 1),
            ':' | ',' | '&' | '|' | '@' => lexer.take(PUNCTUATION, 1),
            ')' => lexer.take(ARGUMENTS_CLOSE, 1),
            '(' => {
                lexer.take(ARGUMENTS_OPEN, 1);
                match previous {
                    _ if before_previous == "macro" => {}
                    "if" | "while" | "random" => _ = span(lexer, b')', Lexer::expression),
                    "for" => for_header(lexer),
                    _ => _ = span(lexer, b')', Lexer::template),
                }
            }
            '=' if length == 2 => lexer.take(ARROW, 2),
            '=' => {
                lexer.take(ASSIGN, 1);
                span(lexer, b';', if is_in_globals { trimmed_template } else { Lexer::expression });
            }
            _ if word == "#include" => {
                lexer.take(HASH_WORD, length);
                let after = &rest[length..];
                let path = after.trim_start_matches([' ', '\t']);
                lexer.take(WHITESPACE, after.len() - path.len());
                let end = path.strip_prefix('"').and_then(|it| it.find(['"', '\r', '\n']));
                let end = end.filter(|it| path.as_bytes()[it + 1] == b'"');
                lexer.take(PATH, end.map_or(0, |it| it + 2));
            }
            _ if OBJECTS.contains(&word) => {
                if matches!(previous, ";" | "}" | "{" | "#include") {
                    return;
                }
                is_in_globals = word == "globals";
                lexer.take(KEYWORD, length);
            }
            _ if KEYWORDS.contains(&word) => {
                lexer.take(KEYWORD, length);
                if matches!(word, "goto" | "jump") {
                    target(lexer, if word == "goto" { &[",|", ",|"] } else { &[",@", "@"] });
                }
            }
            _ => lexer.take(WORD, length),
        }
        (before_previous, previous) = (previous, word);
    }
}

fn trivia(lexer: &mut Lexer, rest: &str) -> bool {
    let start = lexer.position;
    if rest.starts_with("//") {
        lexer.take(COMMENT, rest.find(['\r', '\n']).unwrap_or(rest.len()));
    } else if let Some(body) = rest.strip_prefix("/*") {
        let end = body.find("*/");
        if end.is_none() {
            let message =
                "This comment is never closed, so it hides the rest of the file. Add `*/`.";
            lexer.error(SYNTAX_ERROR, start..start + 2, message.into());
        }
        lexer.take(COMMENT, end.map_or(rest.len(), |it| it + 4));
    } else {
        lexer.blanks(lexer.text.len());
    }
    lexer.position > start
}

fn word_length(text: &str) -> usize {
    let (mut characters, mut depth) = (text.char_indices(), 0);
    while let Some((at, next)) = characters.next() {
        match next {
            '\r' | '\n' => return at,
            '\\' => _ = characters.next(),
            '{' | '[' if depth > 0 || text[..at].ends_with('$') => depth += 1,
            '}' | ']' if depth > 0 => depth -= 1,
            _ if depth == 0 && (next.is_whitespace() || "{}();=,:&|@".contains(next)) => return at,
            _ => {}
        }
    }
    text.len()
}

fn trimmed_template(lexer: &mut Lexer, end: usize) {
    lexer.blanks(end);
    lexer.template(lexer.position + lexer.rest(end).trim_end().len());
    lexer.blanks(end);
}

/// Lexes the words that name a target. `separators` lists what may follow the first part, and the second.
fn target(lexer: &mut Lexer, mut separators: &[&str]) {
    let text = lexer.rest(lexer.text.len());
    let (mut rest, mut length, mut words) = (text, 0, 0);
    while length <= MAX_LINE {
        rest = rest.trim_start_matches(|it: char| {
            it.is_whitespace() && (words == 0 || !"\r\n".contains(it))
        });
        let word = &rest[..word_length(rest)];
        let is_keyword = word != "default" && (KEYWORDS.contains(&word) || OBJECTS.contains(&word));
        match (rest.chars().next(), separators) {
            _ if is_keyword || rest.starts_with("//") || rest.starts_with("/*") => break,
            _ if !word.is_empty() && words < 2 => (rest, words) = (&rest[word.len()..], words + 1),
            (Some(':'), _) if words > 0 => (rest, words) = (&rest[1..], 0),
            (Some(next), [allowed, others @ ..]) if words > 0 && allowed.contains(next) => {
                (rest, words, separators) = (&rest[1..], 0, others)
            }
            _ => break,
        }
        if words > 0 {
            length = text.len() - rest.len();
        }
    }
    match length > MAX_LINE {
        true => _ = span(lexer, b';', trimmed_template),
        false => trimmed_template(lexer, lexer.position + length),
    }
}

fn for_header(lexer: &mut Lexer) {
    let separator = |lexer: &mut Lexer| {
        lexer.take(SEMICOLON, 1);
        true
    };
    _ = span(lexer, b';', for_clause)
        && separator(lexer)
        && span(lexer, b';', Lexer::expression)
        && separator(lexer)
        && span(lexer, b')', for_clause);
}

/// The first and last parts of a `for` header are assignments, or else calls.
fn for_clause(lexer: &mut Lexer, end: usize) {
    let name = lexer.rest(end).split_once('=').map(|(name, _)| name);
    match name.filter(|it| !it.contains('(')) {
        Some(name) => {
            lexer.trimmed(WORD, lexer.position + name.len());
            lexer.take(ASSIGN, 1);
            lexer.expression(end);
        }
        None => lexer.trimmed(TEXT, end),
    }
}

/// Lexes the text before the next `stop` that stands outside all brackets, and says whether there
/// is one. AEL balances brackets without regard for quotes or comments.
fn span<'a, 't>(lexer: &mut Lexer<'a, 't>, stop: u8, read: fn(&mut Lexer<'a, 't>, usize)) -> bool {
    let (start, bytes) = (lexer.position, lexer.text.as_bytes());
    let (mut at, mut open) = (start, Vec::new());
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b')' if open.is_empty() && ends_within_quotes(lexer.text, start, at) => break,
            _ if byte == stop && open.is_empty() => {
                if at - start > MAX_LINE {
                    let message = format!(
                        "This is longer than {MAX_LINE} bytes, so exprls does not check it, and \
                         Asterisk cuts it short. Split it up."
                    );
                    lexer.error(crate::LIMIT_EXCEEDED, start - 1..start, message);
                    lexer.emit(UNBALANCED, at);
                } else {
                    read(lexer, at);
                }
                return true;
            }
            b'\\' if bytes.get(at + 1).is_some_and(|it| b"()[]{};,".contains(it)) => at += 1,
            b'(' | b'[' | b'{' => open.push(at),
            b')' | b']' | b'}' if open.last().is_some_and(|&it| closer(bytes[it]) == byte) => {
                open.pop();
            }
            b')' | b']' | b'}' => break,
            _ => {}
        }
        at += 1;
    }
    report_unbalanced(lexer, stop, at, open.last().copied());
    false
}

/// Whether the `)` at `at` stands in quoted text that goes on after it, as in `":)"`.
fn ends_within_quotes(text: &str, start: usize, at: usize) -> bool {
    text[start..at].matches('"').count() % 2 == 1
        && text[at..].chars().find(|it| "\";{\r\n".contains(*it)) == Some('"')
}

/// `at` is a closing bracket that fits nothing, or the end of the file.
fn report_unbalanced(lexer: &mut Lexer, stop: u8, at: usize, open: Option<usize>) {
    let (start, text) = (lexer.position, lexer.text);
    let is_same_line = at < text.len() && !text[start..at].contains(['\r', '\n']);
    let (fault, message) = match open {
        Some(open) => {
            let (bracket, closer) = (&text[open..=open], closer(text.as_bytes()[open]) as char);
            (open, format!("This `{bracket}` has no `{closer}`"))
        }
        None if is_same_line => (at, format!("This `{}` closes nothing", &text[at..=at])),
        None => (start - 1, format!("No `{}` ends what starts here", stop as char)),
    };
    let message = format!(
        "{message}, so Asterisk reports an error as it loads. AEL counts brackets even inside \
         quotes."
    );
    lexer.error(SYNTAX_ERROR, fault..fault + 1, message);
    // A brace that starts a block on the rest of the line must still count.
    let resumes = |it: &usize| match text.as_bytes()[*it] {
        b'{' => !text[..*it].ends_with('$'),
        byte => !is_same_line || b";\r\n".contains(&byte),
    };
    lexer.emit(UNBALANCED, (at..text.len()).find(resumes).unwrap_or(text.len()));
}

fn closer(open: u8) -> u8 {
    match open {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}
