//! The functions that have a longer page, with examples and traps.

use super::{Answer, Effect};
use crate::{Entry, Example};

pub(super) struct Described {
    pub(super) entry: Entry,
    pub(super) effect: Effect,
    pub(super) answer: Answer,
}

pub(super) static FUNCTIONS: &[Described] = &[
    Described {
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
    },
    Described {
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
    },
    Described {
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
    },
    Described {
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
    },
    Described {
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
    },
    Described {
        entry: Entry {
            name: "FIELDQTY",
            signature: "FIELDQTY(variable, delimiter)",
            summary: "Counts the fields in the value of a variable; an empty one has 0.",
            trap: "It takes the name of the variable, without `${ }`.",
            ..Entry::FUNCTION
        },
        effect: Effect::ReadsNamed,
        answer: Answer::Count,
    },
    Described {
        entry: Entry {
            name: "TOUPPER",
            signature: "TOUPPER(text)",
            summary: "Turns the letters a to z into capitals.",
            examples: &[Example("${TOUPPER(busy)}", "BUSY")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
    },
    Described {
        entry: Entry {
            name: "TOLOWER",
            signature: "TOLOWER(text)",
            summary: "Turns the capitals A to Z into small letters.",
            examples: &[Example("${TOLOWER(BUSY)}", "busy")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
    },
    Described {
        entry: Entry {
            name: "FILTER",
            signature: "FILTER(characters, text)",
            summary: "Keeps only the listed characters of the text; `0-9` is a range.",
            examples: &[Example("${FILTER(0-9,+1 555-0100)}", "15550100")],
            ..Entry::FUNCTION
        },
        effect: Effect::NONE,
        answer: Answer::Other,
    },
    Described {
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
    },
    Described {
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
    },
];
