//! The entries of the assignments. A compound one is evaluated by the operator that it applies.

use exprls_syntax::aime::*;

use crate::{Entry, Example, Subject};

const SUMS: &str = "A number variable and a number; the result has the type of the variable. Or an \
                    element of a record or index and a number of the same type. A text cannot be added to.";
const NUMBERS: &str = "A number variable and a number. The result has the type of the variable.";
const WHOLE_NUMBERS: &str = "A variable and a value, each an integer or a cardinal. The result has \
                             the type of the variable.";

macro_rules! compound {
    ($token:ident, $operator:literal, $name:literal, $types:expr, $start:literal, $operand:literal => $result:literal) => {
        Entry {
            subject: Subject::Infix($token),
            name: concat!($name, " and assign"),
            signature: concat!("x ", $operator, "= a"),
            summary: concat!("Stores `x ", $operator, " a` in `x`, and gives the new value."),
            types: $types,
            examples: &[Example(
                concat!("integer x; x = ", $start, "; x ", $operator, "= ", $operand),
                $result,
            )],
            ..Entry::FUNCTION
        }
    };
}

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(ASSIGN),
        name: "assign",
        signature: "x = a",
        summary: "Stores the right side in the variable or element on the left, and gives what was stored.",
        types: "Two values of one type, two numbers, a text and data, or an object on the right. A real loses its fraction in a whole number.",
        examples: &[
            Example("integer a, b; a = b = 4; a + b", "8"),
            Example("integer n; n = 2.9", "2"),
        ],
        trap: "A list, record or data is shared, not copied. A declaration cannot assign.",
        ..Entry::FUNCTION
    },
    compound!(PLUS_ASSIGN, "+", "add", SUMS, "10", "3" => "13"),
    compound!(MINUS_ASSIGN, "-", "subtract", SUMS, "10", "3" => "7"),
    compound!(STAR_ASSIGN, "*", "multiply", NUMBERS, "10", "3" => "30"),
    compound!(SLASH_ASSIGN, "/", "divide", NUMBERS, "10", "3" => "3"),
    compound!(PERCENT_ASSIGN, "%", "take the remainder", WHOLE_NUMBERS, "10", "3" => "1"),
    compound!(AMPERSAND_ASSIGN, "&", "bitwise and", WHOLE_NUMBERS, "12", "10" => "8"),
    compound!(CARET_ASSIGN, "^", "bitwise exclusive or", WHOLE_NUMBERS, "12", "10" => "6"),
    compound!(BAR_ASSIGN, "|", "bitwise or", WHOLE_NUMBERS, "12", "3" => "15"),
    compound!(SHIFT_LEFT_ASSIGN, "<<", "shift left", WHOLE_NUMBERS, "3", "2" => "12"),
    compound!(SHIFT_RIGHT_ASSIGN, ">>", "shift right", WHOLE_NUMBERS, "12", "2" => "3"),
];
