//! Comparisons of numbers, of texts and of whole lists.

use exprls_syntax::Kind;
use exprls_syntax::aster::*;

use crate::aster::eval::value::{Attempt, Value};
use crate::{Entry, Example, Subject};

const fn of_numbers(
    token: Kind,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    examples: &'static [Example],
) -> Entry {
    Entry {
        subject: Subject::Infix(token),
        name,
        signature,
        summary,
        types: "Numbers, or texts that read as numbers. True is the text `X`, and false one blank.",
        examples,
        trap: "Any other text ends the script with an error. Put `$` before the operator to \
               compare texts. There is no `!=`: write `NOT(a == b)`.",
        assumed: "The precedence, and that empty text is no number.",
        ..Entry::FUNCTION
    }
}

const fn of_texts(
    token: Kind,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    examples: &'static [Example],
) -> Entry {
    Entry {
        types: "Any scalars, taken as text. True is the text `X`, and false one blank.",
        trap: "Numbers are ordered as text too, so 9 comes after 10. The manual's examples of \
               `$<` and `$>` contradict its names for them; we follow the names.",
        assumed: "The precedence, and that the order is by code point and keeps case.",
        ..of_numbers(token, name, signature, summary, examples)
    }
}

const SINCE_3_14: Entry = Entry {
    types: "Any scalars. True is the text `X`, and false one blank.",
    trap: "It exists from version 3.14.",
    assumed: "The precedence, and that it never fails on text.",
    ..Entry::FUNCTION
};

const IN_DEPTH: &str =
    "The precedence, that scalars are compared as text, and that the order of keys counts.";

pub(crate) static ENTRIES: &[Entry] = &[
    of_numbers(
        EQUAL,
        "numeric equality",
        "a == b",
        "Tests whether two numbers are equal.",
        &[Example("\"007\" == 7", "true"), Example("\"EUR\" == \"EUR\"", "not a number")],
    ),
    of_numbers(
        LESS,
        "less than",
        "a < b",
        "Tests whether the left number is below the right.",
        &[Example("\"9\" < \"10\"", "true")],
    ),
    of_numbers(
        LESS_EQUAL,
        "at most",
        "a <= b",
        "Tests whether the left number is below the right or equals it.",
        &[Example("2.0 <= 2", "true")],
    ),
    of_numbers(
        GREATER,
        "greater than",
        "a > b",
        "Tests whether the left number is above the right.",
        &[Example("4 > 4", "false")],
    ),
    of_numbers(
        GREATER_EQUAL,
        "at least",
        "a >= b",
        "Tests whether the left number is above the right or equals it.",
        &[Example("4 >= 4", "true")],
    ),
    Entry {
        trap: "Leading zeros count. There is no `!=`: write `NOT(a $== b)`.",
        assumed: "The precedence, and that case counts.",
        ..of_texts(
            TEXT_EQUAL,
            "text equality",
            "a $== b",
            "Tests whether two texts are the same.",
            &[Example("\"EUR\" $== \"EUR\"", "true"), Example("\"007\" $== 7", "false")],
        )
    },
    of_texts(
        TEXT_LESS,
        "text before",
        "a $< b",
        "Tests whether the left text sorts before the right.",
        &[Example("\"fig\" $< \"yam\"", "true"), Example("9 $< 10", "false")],
    ),
    of_texts(
        TEXT_LESS_EQUAL,
        "text not after",
        "a $<= b",
        "Tests whether the left text sorts before the right or is the same.",
        &[Example("\"2024-09\" $<= \"2024-10\"", "true")],
    ),
    of_texts(
        TEXT_GREATER,
        "text after",
        "a $> b",
        "Tests whether the left text sorts after the right.",
        &[Example("\"fig\" $> \"yam\"", "false"), Example("9 $> 10", "true")],
    ),
    of_texts(
        TEXT_GREATER_EQUAL,
        "text not before",
        "a $>= b",
        "Tests whether the left text sorts after the right or is the same.",
        &[Example("\"kiwi\" $>= \"kiwi\"", "true")],
    ),
    Entry {
        subject: Subject::Infix(ALIKE),
        name: "loose equality",
        signature: "a ~= b",
        summary: "Tests whether two scalars are equal as numbers or as texts. It suits a field that may be empty.",
        examples: &[Example("\"007\" ~= 7", "true"), Example("\"\" ~= 0", "false")],
        ..SINCE_3_14
    },
    Entry {
        subject: Subject::Infix(NOT_ALIKE),
        name: "loose inequality",
        signature: "a !~= b",
        summary: "Tests whether two scalars differ both as numbers and as texts.",
        examples: &[Example("\"EUR\" !~= \"USD\"", "true")],
        ..SINCE_3_14
    },
    Entry {
        subject: Subject::Infix(EQL),
        name: "deep equality",
        signature: "a EQL b",
        summary: "Tests whether two values have the same keys and elements, at every depth.",
        types: "Scalars, lists or tables. True is the text `X`, and false one blank.",
        examples: &[Example("(1, 2) EQL (1, 3)", "false"), Example("(1, 2) == (1, 3)", "true")],
        trap: "`==` and `$==` look only at the first element of a list.",
        assumed: IN_DEPTH,
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(IN),
        name: "membership",
        signature: "a IN list",
        summary: "Tests whether some element of the list is `EQL` to the left side.",
        types: "Any value, and a list. True is the text `X`, and false one blank.",
        examples: &[Example("8 IN (4, 8, 15)", "true"), Example("\"08\" IN (4, 8, 15)", "false")],
        trap: "It looks among the elements, not the keys. For a key, write `k IN INDEXES(list)`.",
        assumed: IN_DEPTH,
        ..Entry::FUNCTION
    },
];

pub(crate) fn apply(operator: Kind, left: &Value, right: &Value) -> Attempt<bool> {
    let order = match operator {
        EQL => return is_deeply_equal(left, right),
        IN => {
            let mut matches = right.list()?.values().map(|it| is_deeply_equal(left, it));
            return matches.find(|it| !matches!(it, Ok(false))).unwrap_or(Ok(false));
        }
        ALIKE | NOT_ALIKE => {
            let is_textual = left.is_no_number() || right.is_no_number();
            let is_alike = apply(if is_textual { TEXT_EQUAL } else { EQUAL }, left, right)?;
            return Ok(is_alike == (operator == ALIKE));
        }
        EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL => {
            left.number()?.compare(&*right.number()?)?
        }
        _ => left.text()?.cmp(&right.text()?),
    };
    Ok(match operator {
        EQUAL | TEXT_EQUAL => order.is_eq(),
        LESS | TEXT_LESS => order.is_lt(),
        LESS_EQUAL | TEXT_LESS_EQUAL => order.is_le(),
        GREATER | TEXT_GREATER => order.is_gt(),
        _ => order.is_ge(),
    })
}

fn is_deeply_equal(left: &Value, right: &Value) -> Attempt<bool> {
    match (left, right) {
        (Value::List(left), Value::List(right)) if left.len() == right.len() => {
            for ((key, value), (other_key, other)) in left.iter().zip(right.iter()) {
                if key != other_key || !is_deeply_equal(value, other)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        (Value::List(_), _) | (_, Value::List(_)) => Ok(false),
        (Value::Marker(left), Value::Marker(right)) => Ok(left == right),
        _ => Ok(left.text()? == right.text()?),
    }
}
