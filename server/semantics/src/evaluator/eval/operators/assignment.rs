//! The entries of the assignments and of `;`, which the interpreter evaluates itself.

use exprls_syntax::evaluator::*;

use crate::{Entry, Example, Subject};

const STORING: Entry = Entry {
    types: "A variable, and any value.",
    assumed: "That only a function's body has local variables, so that elsewhere `=` and `:=` do \
              the same, and that a list is stored as a copy.",
    ..Entry::FUNCTION
};

macro_rules! update {
    ($token:ident, $name:literal, $old:literal, $operator:literal, $operand:literal, $new:literal, $trap:literal) => {
        Entry {
            subject: Subject::Infix($token),
            name: concat!($name, " and assign"),
            signature: concat!("v ", $operator, "= a"),
            summary: concat!("Works out `v ", $operator, " a`, stores it in `v`, and gives it."),
            types: concat!("A variable, and a value that `", $operator, "` takes with it."),
            examples: &[Example(concat!("v = ", $old, "; v ", $operator, "= ", $operand), $new)],
            trap: $trap,
            assumed: "That the variable must exist already.",
            ..Entry::FUNCTION
        }
    };
}

pub(crate) static SEQUENCE: Entry = Entry {
    subject: Subject::Infix(SEMICOLON),
    name: "sequence",
    signature: "a; b",
    summary: "Runs the left side, then the right, and gives the value of the right.",
    types: "Any two values.",
    examples: &[Example("n = 4; n * n", "16")],
    trap: "It stands between expressions, not after the last. A line break does not replace it.",
    assumed: "That a `;` at the end is ignored, and that an error ends the whole evaluation.",
    ..Entry::FUNCTION
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(ASSIGN),
        name: "assign",
        signature: "v = a",
        summary: "Stores a value and gives it. It looks for a global `v` first, and creates `v` if \
                  there is none.",
        examples: &[Example("a = b = 4; a + b", "8")],
        trap: "It does not compare: that is `==`. In a function's body it overwrites a global of \
               the same name, which `:=` leaves alone.",
        ..STORING
    },
    Entry {
        subject: Subject::Infix(DEFINE),
        name: "define",
        signature: "v := a",
        summary: "Stores a value and gives it. In a function's body, `v` is always a local variable.",
        details: "The manual says both that it looks only at local variables and that it looks at \
                  them first. We take it that it reaches a global only outside a function.",
        examples: &[Example("side := 3; side * side", "9")],
        ..STORING
    },
    update!(
        PLUS_ASSIGN,
        "add",
        "5",
        "+",
        "2",
        "7",
        "`list += 3` adds 3 to each element. `list += {3}` appends it."
    ),
    update!(MINUS_ASSIGN, "subtract", "5", "-", "2", "3", "`v =- 2` stores -2."),
    update!(STAR_ASSIGN, "multiply", "{1, 2}", "*", "3", "{3, 6}", ""),
    update!(SLASH_ASSIGN, "divide", "5", "/", "2", "2", "Two integers lose the fraction."),
    update!(PERCENT_ASSIGN, "take the modulus", "5", "%", "2", "1", ""),
    update!(DOT_ASSIGN, "concatenate", "\"go\"", ".", "\"al\"", "\"goal\"", ""),
    update!(
        AMPERSAND_ASSIGN,
        "bitwise and",
        "6",
        "&",
        "3",
        "2",
        "It does not append: that is `.=`."
    ),
    update!(BAR_ASSIGN, "bitwise or", "6", "|", "3", "7", ""),
    update!(CARET_ASSIGN, "bitwise xor", "6", "^", "3", "5", "It does not raise to a power."),
];
