//! Logic, and the three jumps.

use exprls_syntax::Kind;
use exprls_syntax::aster::*;

use crate::{Entry, Example, Subject};

const LOGIC: Entry = Entry {
    types: "Truth values: true is the text `X`, and false one blank.",
    trap: "Both sides are always evaluated.",
    assumed: "The precedence, and that all but `X` is false, even 1.",
    ..Entry::FUNCTION
};

const SHORT: Entry = Entry { trap: "An assignment on the right side may not happen.", ..LOGIC };

const JUMP: Entry = Entry {
    types: "Any value, with or without parentheses.",
    trap: "It needs its value, even if nothing uses it.",
    assumed: "The precedence.",
    ..Entry::FUNCTION
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Prefix(NOT),
        name: "logical not",
        signature: "NOT a",
        summary: "Gives the opposite truth value. `NOT(a == b)` is how to write \"not equal\".",
        examples: &[Example("NOT(4 == 5)", "true"), Example("NOT 'X'", "false")],
        trap: "1 is not true, so `NOT 1` and `NOT 0` both are.",
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(AND),
        name: "logical and",
        signature: "a AND b",
        summary: "Tests whether both sides are true, and evaluates both.",
        examples: &[
            Example("1 < 2 AND 3 < 4", "true"),
            Example("D = 0; D > 0 AND 9 / D > 1", "division by zero"),
        ],
        trap: "The left side does not guard the right. `|AND` does.",
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(NAND),
        name: "not both",
        signature: "a NAND b",
        summary: "Tests whether at least one side is false.",
        examples: &[Example("_TRUE_ NAND _FALSE_", "true")],
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(SHORT_AND),
        name: "short-circuit and",
        signature: "a |AND b",
        summary: "Tests whether both sides are true, and skips the right side when the left is false.",
        examples: &[Example("D = 0; D > 0 |AND 9 / D > 1", "false")],
        ..SHORT
    },
    Entry {
        subject: Subject::Infix(XOR),
        name: "exclusive or",
        signature: "a XOR b",
        summary: "Tests whether exactly one side is true.",
        examples: &[Example("_TRUE_ XOR _TRUE_", "false")],
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(OR),
        name: "logical or",
        signature: "a OR b",
        summary: "Tests whether at least one side is true, and evaluates both.",
        examples: &[Example("2 < 1 OR 3 < 4", "true")],
        trap: "The left side does not guard the right. `|OR` does.",
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(NOR),
        name: "neither",
        signature: "a NOR b",
        summary: "Tests whether both sides are false.",
        examples: &[Example("_FALSE_ NOR _FALSE_", "true")],
        ..LOGIC
    },
    Entry {
        subject: Subject::Infix(SHORT_OR),
        name: "short-circuit or",
        signature: "a |OR b",
        summary: "Tests whether at least one side is true, and skips the right side when the left is true.",
        examples: &[Example("D = 0; D == 0 |OR 9 / D > 1", "true")],
        ..SHORT
    },
    Entry {
        subject: Subject::Prefix(RETURN),
        name: "leave a function",
        signature: "RETURN value",
        summary: "Leaves the function, which gives the value.",
        examples: &[Example("DEFUN(\"F\", \"N\", IF(N < 0, RETURN 0); N * 2); F(-4)", "0")],
        trap: "Outside a function it is an error. A script gives the value of its last expression.",
        ..JUMP
    },
    Entry {
        subject: Subject::Prefix(BREAK),
        name: "leave a loop",
        signature: "BREAK value",
        summary: "Leaves the loop, which gives the value.",
        details: "The manual says that it goes to just before the loop, but its own example goes on after it.",
        examples: &[Example("I = 0; WHILE(I < 9, I += 1; IF(I == 3, BREAK(I * 10)))", "30")],
        ..JUMP
    },
    Entry {
        subject: Subject::Prefix(CONTINUE),
        name: "next round",
        signature: "CONTINUE value",
        summary: "Ends this round of the loop with the value. `FOR` still takes its step.",
        examples: &[Example(
            "S = 0; FOR(I = 1, I < 6, I += 1, IF(I % 2 == 0, CONTINUE 0); S += I); S",
            "9",
        )],
        ..JUMP
    },
];

pub(crate) fn apply(operator: Kind, left: bool, right: bool) -> bool {
    match operator {
        AND => left && right,
        NAND => !(left && right),
        XOR => left != right,
        OR => left || right,
        _ => !(left || right),
    }
}
