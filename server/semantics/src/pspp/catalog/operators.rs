//! What each operator gives, beside its entry.

use std::cmp::Ordering;

use exprls_syntax::Kind;
use exprls_syntax::pspp::{AND, EQ, GE, GT, LE, LT, MINUS, NE, NOT, OR, PLUS, POWER, SLASH, STAR};

use crate::pspp::eval::value::{Value, compare_texts};
use crate::{Entry, Example, Subject};

pub(crate) const UNORDERED: &str =
    "compares a letter outside ASCII with one inside it, and their order depends on the machine";

pub(crate) fn is_comparison(operator: Kind) -> bool {
    matches!(operator, EQ | NE | LT | LE | GT | GE)
}

pub(crate) fn is_logical(operator: Kind) -> bool {
    matches!(operator, AND | OR | NOT)
}

/// The comparison that says the same with its sides swapped.
pub(crate) fn mirrored(comparison: Kind) -> Kind {
    match comparison {
        LT => GT,
        LE => GE,
        GT => LT,
        GE => LE,
        other => other,
    }
}

pub(crate) fn prefix(operator: Kind, operand: &Value) -> Value {
    match operator {
        NOT => Value::truth(operand.condition().map(|it| !it)),
        MINUS => operand.finite().map(|it| -it).into(),
        _ => operand.clone(),
    }
}

/// The operands must have fitting types. `None` is for [`UNORDERED`].
pub(crate) fn infix(operator: Kind, left: &Value, right: &Value) -> Option<Value> {
    if let (Some(a), Some(b)) = (left.bytes(), right.bytes()) {
        let unequal = matches!(operator, EQ | NE).then_some(Ordering::Less);
        return Some(Value::truth(holds(operator, compare_texts(a, b).or(unequal)?)));
    }
    let (a, b) = (left.number(), right.number());
    let finite = left.finite().zip(right.finite());
    Some(match operator {
        AND | OR => {
            let (decisive, truths) = (operator == OR, [left.condition(), right.condition()]);
            let otherwise = (!truths.contains(&None)).then_some(!decisive);
            Value::truth(if truths.contains(&Some(decisive)) { Some(decisive) } else { otherwise })
        }
        PLUS => finite.map(|(a, b)| a + b).into(),
        MINUS => finite.map(|(a, b)| a - b).into(),
        STAR if a == Some(0.0) || b == Some(0.0) => Value::Number(0.0),
        STAR => a.zip(b).map(|(a, b)| a * b).into(),
        SLASH if a == Some(0.0) => Value::Number(0.0),
        SLASH => a.zip(b).map(|(a, b)| a / b).into(),
        POWER => match (a, b) {
            (None, Some(0.0)) => Value::Number(1.0),
            (Some(0.0), None) => Value::Number(0.0),
            (Some(0.0), Some(..=0.0)) => Value::Missing,
            _ => a.zip(b).map(|(a, b)| a.powf(b)).into(),
        },
        _ => {
            Value::truth(finite.and_then(|(a, b)| a.partial_cmp(&b)).map(|it| holds(operator, it)))
        }
    })
}

fn holds(comparison: Kind, ordering: Ordering) -> bool {
    match comparison {
        EQ => ordering.is_eq(),
        NE => ordering.is_ne(),
        LT => ordering.is_lt(),
        LE => ordering.is_le(),
        GT => ordering.is_gt(),
        _ => ordering.is_ge(),
    }
}

const LOGICAL: Entry = Entry {
    types: "Takes conditions. The number 1 is true and 0 false; any other counts as false, with a warning.",
    ..Entry::FUNCTION
};

const COMPARISON: Entry = Entry {
    types: "Takes two numbers or two strings. A missing side gives missing, which is not true.",
    details: "Strings compare byte by byte, so case matters. Blanks at the end do not.",
    trap: "Comparisons do not chain: `1 < x < 5` compares the 0 or 1 of `1 < x` with 5.",
    ..Entry::FUNCTION
};

const ARITHMETIC: Entry =
    Entry { types: "Takes numbers. A missing operand gives missing.", ..Entry::FUNCTION };

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        subject: Subject::Infix(OR),
        name: "logical or",
        signature: "a OR b",
        summary: "True if either side is true, false if both are false, and otherwise missing.",
        details: "| OR      | true | false   | missing |\n\
                  | ------- | ---- | ------- | ------- |\n\
                  | true    | true | true    | true    |\n\
                  | false   | true | false   | missing |\n\
                  | missing | true | missing | missing |\n\n\
                  Both sides are always worked out.",
        examples: &[Example("1 OR $SYSMIS", "true"), Example("0 OR $SYSMIS", "missing")],
        trap: "Each side must be a whole condition: `x = 1 OR 2` does not compare `x` with 2. Write `ANY(x, 1, 2)`.",
        ..LOGICAL
    },
    Entry {
        subject: Subject::Infix(AND),
        name: "logical and",
        signature: "a AND b",
        summary: "False if either side is false, true if both are true, and otherwise missing.",
        details: "| AND     | true    | false | missing |\n\
                  | ------- | ------- | ----- | ------- |\n\
                  | true    | true    | false | missing |\n\
                  | false   | false   | false | false   |\n\
                  | missing | missing | false | missing |\n\n\
                  Both sides are always worked out. The text of the PSPP manual calls true and \
                  missing false, but PSPP gives missing.",
        examples: &[Example("0 AND $SYSMIS", "false"), Example("1 AND $SYSMIS", "missing")],
        trap: "`AND` goes before `OR`: `a OR b AND c` means `a OR (b AND c)`.",
        ..LOGICAL
    },
    Entry {
        subject: Subject::Prefix(NOT),
        name: "logical not",
        signature: "NOT a",
        summary: "Swaps true and false, and leaves missing as it is.",
        details: "| a       | NOT a   |\n\
                  | ------- | ------- |\n\
                  | true    | false   |\n\
                  | false   | true    |\n\
                  | missing | missing |",
        examples: &[Example("NOT 1 = 2", "true"), Example("NOT $SYSMIS", "missing")],
        trap: "Where `x` is missing, neither `x = 1` nor `NOT x = 1` is true.",
        ..LOGICAL
    },
    Entry {
        subject: Subject::Infix(EQ),
        name: "equal",
        signature: "a = b",
        summary: "True if both sides are exactly the same.",
        examples: &[Example("'yes' = 'yes  '", "true"), Example("$SYSMIS = $SYSMIS", "missing")],
        trap: "Nothing equals a missing value, not even another one. Test with `MISSING(x)`.",
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(NE),
        name: "not equal",
        signature: "a <> b",
        summary: "True if both sides have values and they differ.",
        examples: &[Example("'a' <> 'A'", "true"), Example("1 <> $SYSMIS", "missing")],
        trap: "`SELECT IF x <> 1` also drops the cases in which `x` is missing.",
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(LT),
        name: "less than",
        signature: "a < b",
        summary: "True if the left side is the smaller.",
        examples: &[Example("9 < 10", "true"), Example("'9' < '10'", "false")],
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(LE),
        name: "at most",
        signature: "a <= b",
        summary: "True if the left side is the smaller, or both are the same.",
        examples: &[Example("5 <= 5", "true"), Example("$SYSMIS <= 5", "missing")],
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(GT),
        name: "greater than",
        signature: "a > b",
        summary: "True if the left side is the greater.",
        examples: &[Example("3 > 2", "true"), Example("'a' > 'Z'", "true")],
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(GE),
        name: "at least",
        signature: "a >= b",
        summary: "True if the left side is the greater, or both are the same.",
        examples: &[Example("18 >= 18", "true"), Example("$SYSMIS >= 18", "missing")],
        ..COMPARISON
    },
    Entry {
        subject: Subject::Infix(PLUS),
        name: "addition",
        signature: "a + b",
        summary: "Adds two numbers.",
        details: "Between two quoted strings it makes them one literal. To join any other strings, use `CONCAT`.",
        examples: &[Example("2 + 3", "5"), Example("2 + $SYSMIS", "missing")],
        trap: "One missing item makes a whole total missing. `SUM` skips it.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(MINUS),
        name: "subtraction",
        signature: "a - b",
        summary: "Takes the right number from the left.",
        examples: &[Example("1 - 2 - 3", "-4")],
        trap: "Dates are seconds, and so is their difference. `DATEDIFF` gives days or years.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(STAR),
        name: "multiplication",
        signature: "a * b",
        summary: "Multiplies two numbers.",
        types: "Takes numbers. A missing operand gives missing, unless the other is 0.",
        examples: &[Example("4 * 2.5", "10"), Example("0 * $SYSMIS", "0")],
        trap: "In PSPP a `*` that starts a line starts a comment, even in the middle of a command.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(SLASH),
        name: "division",
        signature: "a / b",
        summary: "Divides the left number by the right, keeping the fraction.",
        types: "Takes numbers. A missing operand gives missing, unless the left one is 0.",
        details: "The PSPP manual says that a zero divisor gives missing. In fact `0 / 0` is 0, and \
                  any other such quotient is an infinity that turns missing at the next sum or \
                  comparison, or at the end. IBM SPSS warns and gives missing for every zero divisor.",
        examples: &[Example("7 / 2", "3.5"), Example("7 / 0", "missing")],
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Prefix(MINUS),
        name: "negation",
        signature: "-a",
        summary: "Changes the sign of a number.",
        examples: &[Example("-(2 - 5)", "3"), Example("-3 ** 2", "-9")],
        trap: "`**` goes first, so `-x ** 2` is never positive.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Prefix(PLUS),
        name: "plus sign",
        signature: "+a",
        summary: "Leaves a number as it is. PSPP rejects it.",
        examples: &[Example("+3", "3")],
        assumed: "That IBM SPSS accepts it.",
        ..ARITHMETIC
    },
    Entry {
        subject: Subject::Infix(POWER),
        name: "power",
        signature: "a ** b",
        summary: "Raises the left number to the power of the right.",
        details: "The result is missing for a fractional power of a negative number, for `0 ** 0`, \
                  and for a negative power of 0. In PSPP, missing to the power 0 is 1, and 0 to a \
                  missing power is 0; IBM documents no such exceptions.",
        examples: &[Example("2 ** -1", "0.5"), Example("2 ** 3 ** 2", "64")],
        trap: "Unlike in mathematics, `a ** b ** c` means `(a ** b) ** c`.",
        ..ARITHMETIC
    },
];
