//! Texts, lists, indexing, names and assignment.

use std::sync::Arc;

use exprls_syntax::Kind;
use exprls_syntax::aster::*;
use exprls_syntax::kind::{COMMA, L_PAREN, R_PAREN, STRING};
use smol_str::SmolStr;

use super::Pay;
use crate::aster::eval::list::List;
use crate::aster::eval::value::{Attempt, Halt, Value};
use crate::markdown::code;
use crate::{Entry, Example, Subject};

const ELEMENT: &str = "element";
const COMPUTED: &str = "computed name";
const SPLICED: &str = "splice";
const SEQUENCED: &str = "sequence";
const GROUPED: &str = "parentheses";
const ESCAPED: &str = "plain brace";
const UNEQUAL: &str = "not equal";
const COLLECTED: &str = "list";

const INDEXING: Entry = Entry {
    types: "A list or table, and a number or text. It chains, and applies to the result of a call too.",
    assumed: "That reading a missing key fails, that a key keeps its case, and that `1` and `\"1\"` are one key.",
    ..Entry::FUNCTION
};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Form,
        name: GROUPED,
        signature: "(a)",
        summary: "Evaluates what it encloses first. After a name it encloses the arguments of a call.",
        types: "Any value, a sequence with `;`, or a list with `,`.",
        examples: &[Example("(1 + 2) * 3", "9"), Example("(4, 5)[2]", "5")],
        trap: "`(5)` is no list.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Form,
        name: ELEMENT,
        signature: "list[key]",
        summary: "The element at a key. Assigning to it creates the levels that are missing.",
        details: "It binds tighter than any operator.",
        examples: &[
            Example("L = (8, 6, 4); L[1]", "8"),
            Example("T[1][\"QTY\"] = 12; T", "(1: (\"QTY\": 12))"),
        ],
        trap: "The keys of `(a, b, c)` count from 1.",
        ..INDEXING
    },
    Entry {
        subject: Subject::Infix(BACKSLASH),
        name: "read-only element",
        signature: "list\\key",
        summary: "Reads the element at a key.",
        details: "The key is one number, text, name or call. Anything longer needs parentheses.",
        examples: &[
            Example("T[2][\"ID\"] = \"k9\"; T\\2\\\"ID\"", "\"k9\""),
            Example("(8, 6, 4)\\1 + 1", "9"),
        ],
        trap: "It cannot be assigned to: write `list[key] = ...`. A bare name after it is a variable, so quote a key that is text.",
        ..INDEXING
    },
    Entry {
        subject: Subject::Form,
        name: COMPUTED,
        signature: "{name}",
        summary: "The variable or function whose name the expression gives.",
        types: "A text, whose case does not count. The result can be read, assigned to, indexed or called.",
        details: "It binds tighter than any operator.",
        examples: &[Example("{\"V\" & 1} = 6; V1", "6"), Example("F = \"len\"; {F}(\"abc\")", "3")],
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Form,
        name: SPLICED,
        signature: "\"text {a} text\"",
        summary: "Evaluates the expression, and puts its value into the text.",
        types: "Any scalar. A list stands for its first element.",
        examples: &[
            Example("N = 6; \"{N * 7} items\"", "\"42 items\""),
            Example("\"[0-9]{4}\"", "\"[0-9]4\""),
        ],
        trap: "Braces in JSON or in a regular expression splice too. Write `\\{` and `\\}` there.",
        assumed: "That both kinds of quote splice, and that `\\\\ \\\" \\' \\n \\r \\t` are escapes too.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Form,
        name: ESCAPED,
        signature: "\\{ \\}",
        summary: "In a text, a brace that opens or closes no splice.",
        examples: &[Example("LEN(\"\\{4\\}\")", "3")],
        trap: "JSON and the counts of a regular expression need it.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Form,
        name: UNEQUAL,
        signature: "a != b",
        summary: "ASTER has no such operator. Write `NOT(a == b)` for numbers, and `NOT(a $== b)` for texts.",
        details: "It has no `<>` either. Versions from 3.14 have `!~=`.",
        examples: &[Example("NOT(1 == 2)", "true")],
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(AMPERSAND),
        name: "concatenation",
        signature: "a & b",
        summary: "Joins two texts.",
        types: "Any scalars, taken as text. A list stands for its first element.",
        examples: &[Example("3 & 4", "\"34\""), Example("\"t\" & (2 - 10)", "\"t8-\"")],
        trap: "A negative number carries its sign at the end. To join conditions, write `AND`.",
        assumed: "That it binds looser than arithmetic and tighter than comparisons.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(ASSIGN),
        name: "assignment",
        signature: "target = a",
        summary: "Stores a copy of the value, even of a whole table, and gives the value.",
        types: "The target is a name or `{name}`, with any number of `[key]`.",
        examples: &[
            Example("P = (1, 2); Q = P; P[1] = 9; Q", "(1, 2)"),
            Example("(N = 5) + 1", "6"),
        ],
        trap: "In a condition it assigns too. Compare with `==` or `$==`.",
        assumed: "That it groups from the right, and that nothing else is a target.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(AMPERSAND_ASSIGN),
        name: "append and assign",
        signature: "target &= a",
        summary: "Appends a text to the target, and gives the new value.",
        types: "Any scalars, taken as text.",
        examples: &[Example("S = \"pre\"; S &= \"fix\"", "\"prefix\"")],
        trap: "The target must already have a value.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(SEMICOLON),
        name: SEQUENCED,
        signature: "a; b",
        summary: "Evaluates the left side and then the right, and gives the right.",
        types: "Any values. One argument of a call can be a whole sequence.",
        examples: &[Example("(N = 2; N + 1) * 10", "30")],
        trap: "It separates and does not end. Only at the end of the script may nothing follow it.",
        ..Entry::FUNCTION
    },
    Entry {
        subject: Subject::Infix(COMMA),
        name: COLLECTED,
        signature: "a, b",
        summary: "Collects values into a list with the keys 1, 2, 3 and so on.",
        types: "Any values. A list in first place is extended, and one in a later place is nested.",
        examples: &[
            Example("L = (4, 5); L = (L, 6)", "(4, 5, 6)"),
            Example("(1, 2), (3, 4)", "(1, 2, (3, 4))"),
        ],
        trap: "`L = 1, 2` stores only the 1. `(5)` is no list, and there is no empty one.",
        assumed: "Which lists are extended and which nested, and the precedence outside a call.",
        ..Entry::FUNCTION
    },
];

/// The entry of a token that has no operation of its own in the tree.
pub(crate) fn punctuation(token: Kind, text: &str) -> Option<&'static Entry> {
    let name = match token {
        L_PAREN | R_PAREN => GROUPED,
        STRING if matches!(text, "\\{" | "\\}") => ESCAPED,
        FOREIGN if matches!(text, "!=" | "<>") => UNEQUAL,
        COMMA => COLLECTED,
        SEMICOLON => SEQUENCED,
        L_BRACKET | R_BRACKET => ELEMENT,
        L_BRACE | R_BRACE => COMPUTED,
        SPLICE_START | SPLICE_END => SPLICED,
        _ => return None,
    };
    ENTRIES.iter().find(|it| it.name == name)
}

pub(crate) fn join(parts: &[Value]) -> Attempt<Value> {
    Ok(parts.iter().map(Value::text).collect::<Attempt<String>>()?.as_str().into())
}

/// The list that `,` makes of `items`.
pub(crate) fn collect(mut items: Vec<Value>) -> Attempt<Value> {
    match items.first() {
        Some(Value::List(first)) if first.numbered().is_none() => Err(Halt::unknown(
            "The manual does not say which key `,` gives after keys of your own.",
        )),
        Some(Value::List(first)) => List::clone(first).extended(items.drain(1..)),
        _ => List::of(items),
    }
}

pub(crate) fn element_at(whole: &Value, keys: &[SmolStr]) -> Attempt<Value> {
    let mut element = whole;
    for key in keys {
        element = element.list()?.get(key).ok_or_else(|| {
            let key = code(&Value::of_key(key).spelling());
            let message = format!(
                "The list has no key {key}, so ASTER most likely ends the script with an error."
            );
            Halt::Fails("missing key", message)
        })?;
    }
    Ok(element.clone())
}

/// A copy of `whole` with `new` at `keys`, of which there is at least one. `None` removes the element.
/// `pay` is given the length of each list that is copied.
pub(crate) fn with_element(
    whole: &Value,
    keys: &[SmolStr],
    new: Option<Value>,
    pay: Pay,
) -> Attempt<Value> {
    let empty = List::default();
    let old = if *whole == Value::Unset { &empty } else { whole.list()? };
    pay(old.len())?;
    let (mut list, key) = (old.clone(), keys[0].clone());
    match (&keys[1..], new) {
        ([], Some(value)) => list.insert(key, value)?,
        ([], None) => {
            list.remove(&key).ok_or(Halt::unknown(
                "The manual does not say what removing a missing key does.",
            ))?;
        }
        (deeper, new) => {
            let inner = with_element(old.get(&key).unwrap_or(&Value::Unset), deeper, new, pay)?;
            list.insert(key, inner)?;
        }
    }
    Ok(Value::List(Arc::new(list)))
}
