//! The dialplan functions whose answer depends on nothing but their arguments and variables.

use super::engine::number::split_integer;
use super::engine::regex::Regex;
use super::split::Nesting;
use super::{Evaluator, Halt, SPLITS_CHARACTER, is_true};
use crate::asterisk::catalog::{Answer, Effect};
use crate::{Entry, Example};

pub(crate) struct PureFunction {
    pub(crate) entry: Entry,
    pub(crate) effect: Effect,
    pub(crate) answer: Answer,
    /// Takes the pasted text between the parentheses.
    pub(crate) evaluate: fn(&mut Evaluator, &str) -> Result<String, Halt>,
}

pub(crate) fn find(name: &str) -> Option<&'static PureFunction> {
    FUNCTIONS.iter().find(|it| it.entry.name == name)
}

/// Splits pasted text into at most `count` arguments. All but the last possible one lose their
/// quotes and backslashes, unless `is_raw`.
pub(crate) fn split(text: &str, separator: u8, count: usize, is_raw: bool) -> Vec<String> {
    let (mut arguments, mut nesting) = (Vec::new(), Nesting::default());
    let mut current = String::new();
    for (at, next) in text.char_indices() {
        if arguments.len() + 1 == count {
            current += &text[at..];
            break;
        }
        let is_syntax = !nesting.is_escaped && matches!(next, '"' | '\\');
        if nesting.separates(if next.is_ascii() { next as u8 } else { 0x80 }, separator) {
            arguments.push(std::mem::take(&mut current));
        } else if is_raw || !is_syntax {
            current.push(next);
        }
    }
    arguments.extend((!text.is_empty()).then_some(current));
    arguments
}

fn flag(is_set: bool) -> Result<String, Halt> {
    Ok(u8::from(is_set).to_string())
}

fn misuse(run: &mut Evaluator, name: &str) -> Result<String, Halt> {
    run.log(format!("wrong arguments to {name}"));
    Ok(String::new())
}

fn choose(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let parts = split(text, b'?', 2, false);
    let [condition, branches] = parts.as_slice() else { return Ok(String::new()) };
    let branches = split(branches, b':', 2, false);
    let chosen = branches.get(usize::from(!is_true(condition.trim_ascii())));
    Ok(chosen.filter(|_| !condition.is_empty()).map_or("", |it| it.trim_ascii()).into())
}

/// Takes one byte, or its escape, from the start of `text`.
fn take_byte(text: &mut &[u8]) -> Option<u8> {
    let number = |digits: &[u8], radix: u32, most: usize| {
        let values = digits.iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        values.fold((0u8, 2), |(value, length), digit| {
            (value.wrapping_mul(radix as u8).wrapping_add(digit as u8), length + 1)
        })
    };
    let (byte, length) = match **text {
        [] | [b'\\'] => return None,
        [b'\\', b'n', ..] => (b'\n', 2),
        [b'\\', b'r', ..] => (b'\r', 2),
        [b'\\', b't', ..] => (b'\t', 2),
        [b'\\', b'x', ref digits @ ..] => Some(number(digits, 16, 2)).filter(|it| it.1 > 2)?,
        [b'\\', b'0', ref digits @ ..] => number(digits, 8, usize::MAX),
        [b'\\', byte, ..] => (byte, 2),
        [byte, ..] => (byte, 1),
    };
    *text = &text[length..];
    Some(byte)
}

fn delimiter(text: &str, default: char) -> Result<char, Halt> {
    match take_byte(&mut text.as_bytes()) {
        Some(0x80..) => Err(SPLITS_CHARACTER),
        byte => Ok(byte.map_or(default, char::from)),
    }
}

fn cut(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let [name, separator, ranges] = arguments.as_slice() else { return misuse(run, "CUT") };
    let (value, separator) = (run.read(name)?, delimiter(separator, '-')?);
    let mut fields = value.split(separator).zip(1..).peekable();
    let mut kept = Vec::new();
    for range in ranges.split('&') {
        if value.is_empty() || fields.peek().is_none() {
            break;
        }
        let Some((first, last)) = field_range(range) else {
            run.log("wrong field numbers for CUT");
            break;
        };
        while fields.next_if(|(_, number)| *number < first).is_some() {}
        if fields.peek().is_some_and(|(_, number)| *number > first) {
            run.log("CUT is already past the field");
        }
        kept.extend(std::iter::from_fn(|| fields.next_if(|it| it.1 <= last)).map(|it| it.0));
    }
    Ok(kept.join(&separator.to_string()))
}

fn field_range(text: &str) -> Option<(i32, i32)> {
    let (first, rest) = split_integer(text)?;
    Some(match rest.strip_prefix('-').map(split_integer) {
        Some(Some((last, _))) => (first, last),
        _ if text.starts_with('-') => (1, first.wrapping_neg()),
        Some(None) => (first, i32::MAX),
        None => (first, first),
    })
}

fn count_fields(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, false);
    let [name, separator] = arguments.as_slice() else { return Ok("1".into()) };
    let (value, separator) = (run.read(name)?, delimiter(separator, '\0')?);
    Ok(if value.is_empty() { 0 } else { value.split(separator).count() }.to_string())
}

fn filter(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, true);
    let [listed, text] = arguments.as_slice() else { return misuse(run, "FILTER") };
    let (mut listed, mut is_kept) = (listed.as_bytes(), [false; 256]);
    while !listed.is_empty() {
        let Some(first) = take_byte(&mut listed) else { return misuse(run, "FILTER") };
        let mut last = first;
        if let [b'-', rest @ ..] = listed {
            listed = rest;
            last = take_byte(&mut listed).unwrap_or(first);
        }
        // A range that runs downwards wraps round.
        (0..=last.wrapping_sub(first))
            .for_each(|it| is_kept[first.wrapping_add(it) as usize] = true);
    }
    let kept = text.bytes().filter(|&it| is_kept[usize::from(it)]).collect();
    String::from_utf8(kept).map_err(|_| SPLITS_CHARACTER)
}

/// The pattern and the text of a call of `REGEX`.
pub(crate) fn regex_arguments(text: &str) -> Option<(String, String)> {
    let [_, pattern, text] = <[String; 3]>::try_from(split(text, b'"', 3, false)).ok()?;
    Some((pattern, text.strip_prefix([' ', '\t']).unwrap_or(&text).into()))
}

fn matches(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let Some((pattern, text)) = regex_arguments(text) else { return misuse(run, "REGEX") };
    match Regex::new(&pattern) {
        Ok(regex) => flag(regex.find(&text, false, &mut run.budget)?.is_some()),
        Err(fault) => {
            run.log(format!("malformed pattern in REGEX: {}", fault.reason()?));
            Ok(String::new())
        }
    }
}

pub(crate) static FUNCTIONS: &[PureFunction] = &[
    PureFunction {
        entry: Entry {
            name: "LEN",
            signature: "LEN(text)",
            summary: "Counts the bytes of the text, quotes and blanks included.",
            examples: &[Example("${LEN(5550100)}", "7")],
            trap: "It takes a value: `LEN(${X})`. `LEN(X)` is always 1.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Count,
        evaluate: |_, text| Ok(text.len().to_string()),
    },
    PureFunction {
        entry: Entry {
            name: "ISNULL",
            signature: "ISNULL(text)",
            summary: "Gives 1 if the text is empty, and otherwise 0.",
            examples: &[Example("${ISNULL()}", "1"), Example("${ISNULL(\"\")}", "0")],
            trap: "It takes a value, without quotes: `ISNULL(${X})`.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Flag,
        evaluate: |_, text| flag(text.is_empty()),
    },
    PureFunction {
        entry: Entry {
            name: "EXISTS",
            signature: "EXISTS(text)",
            summary: "Gives 1 if the text is not empty, and otherwise 0.",
            examples: &[Example("${EXISTS(abc)}", "1")],
            trap: "It takes a value: `EXISTS(${X})`. `EXISTS(X)` is always 1.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Flag,
        evaluate: |_, text| flag(!text.is_empty()),
    },
    PureFunction {
        entry: Entry {
            name: "IF",
            signature: "IF(condition?a:b)",
            summary: "Gives `a` if the condition is true for `GotoIf`, and otherwise `b`.",
            details: "Both branches are substituted before the choice is made.",
            examples: &[Example("${IF($[2 > 1]?yes:no)}", "yes")],
            trap: "An empty condition gives neither branch.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
        evaluate: choose,
    },
    PureFunction {
        entry: Entry {
            name: "CUT",
            signature: "CUT(variable, delimiter, fields)",
            summary: "Splits the value of a variable at a character, and gives the chosen fields.",
            details: "Fields count from 1: `2`, `2-3`, `3-`, `-2`, `1&3`. The delimiter is `-` if \
                      it is left out, and a comma is written `\\,`.",
            trap: "It takes the name of the variable, without `${ }`.",
            ..Entry::FUNCTION
        },
        effect: Effect::ReadsNamed,
        answer: Answer::Other,
        evaluate: cut,
    },
    PureFunction {
        entry: Entry {
            name: "FIELDQTY",
            signature: "FIELDQTY(variable, delimiter)",
            summary: "Counts the fields in the value of a variable; an empty one has 0.",
            trap: "It takes the name of the variable, without `${ }`.",
            ..Entry::FUNCTION
        },
        effect: Effect::ReadsNamed,
        answer: Answer::Count,
        evaluate: count_fields,
    },
    PureFunction {
        entry: Entry {
            name: "TOUPPER",
            signature: "TOUPPER(text)",
            summary: "Turns the letters a to z into capitals.",
            examples: &[Example("${TOUPPER(busy)}", "BUSY")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
        evaluate: |_, text| Ok(text.to_ascii_uppercase()),
    },
    PureFunction {
        entry: Entry {
            name: "TOLOWER",
            signature: "TOLOWER(text)",
            summary: "Turns the capitals A to Z into small letters.",
            examples: &[Example("${TOLOWER(BUSY)}", "busy")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
        evaluate: |_, text| Ok(text.to_ascii_lowercase()),
    },
    PureFunction {
        entry: Entry {
            name: "FILTER",
            signature: "FILTER(characters, text)",
            summary: "Keeps only the listed characters of the text; `0-9` is a range.",
            examples: &[Example("${FILTER(0-9,+1 555-0100)}", "15550100")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
        evaluate: filter,
    },
    PureFunction {
        entry: Entry {
            name: "REGEX",
            signature: "REGEX(\"pattern\" text)",
            summary: "Gives 1 if a POSIX extended regular expression occurs in the text, else 0.",
            examples: &[Example("${REGEX(\"^[0-9]+$\" 200)}", "1")],
            trap: "A blank stands after the pattern, not a comma. One level of backslashes is \
                   removed from the pattern, so write `[+]` for a plus.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Flag,
        evaluate: matches,
    },
    PureFunction {
        entry: Entry {
            name: "MATH",
            signature: "MATH(a op b[, type])",
            summary: "Works out one operation, and gives six decimals unless the type is `int`, \
                      `hex` or `char`.",
            details: "The operators are `+ - * / % ^ << >> AND OR XOR < <= == >= >`. Dividing by \
                      zero or by a negative number gives 0.",
            examples: &[Example("${MATH(7/2)}", "3.500000"), Example("${MATH(7/2,int)}", "3")],
            trap: "A second operator is ignored. A comparison gives `TRUE` or `FALSE`, and as a \
                   condition both are true.",
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
        evaluate: super::calculator::calculate,
    },
];
