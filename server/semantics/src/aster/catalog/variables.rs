//! The variables that a script starts with.

use crate::aster::eval::number::Number;
use crate::aster::eval::value::Value;
use crate::{Entry, Example, Subject};

pub(crate) struct Predefined {
    pub(crate) entry: Entry,
    start: Start,
}

enum Start {
    Truth(bool),
    Text(&'static str),
    Digits(&'static str),
    Marker,
    FromHost,
}

impl Predefined {
    /// `None` if the host decides.
    pub(crate) fn value(&self) -> Option<Value> {
        Some(match self.start {
            Start::Truth(holds) => Value::Truth(holds),
            Start::Text(text) => text.into(),
            Start::Digits(digits) => {
                Number { is_approximate: true, ..Number::read(digits)?.ok()? }.into()
            }
            Start::Marker => Value::Marker(self.entry.name),
            Start::FromHost => return None,
        })
    }
}

pub(crate) fn predefined(name: &str) -> Option<&'static Predefined> {
    PREDEFINED.iter().find(|it| it.entry.name.eq_ignore_ascii_case(name))
}

const fn variable(
    name: &'static str,
    start: Start,
    summary: &'static str,
    examples: &'static [Example],
) -> Predefined {
    let entry = Entry {
        subject: Subject::Variable,
        name,
        signature: name,
        summary,
        examples,
        ..Entry::FUNCTION
    };
    Predefined { entry, start }
}

pub(crate) static PREDEFINED: &[Predefined] = &[
    variable(
        "_TRUE_",
        Start::Truth(true),
        "True, which is the text `X`.",
        &[Example("_TRUE_ $== \"X\"", "true")],
    ),
    variable(
        "_FALSE_",
        Start::Truth(false),
        "False, which is one blank.",
        &[Example("LEN(_FALSE_)", "1")],
    ),
    variable("TRUE", Start::Truth(true), "The same as `_TRUE_`, from version 3.14.", &[]),
    variable("FALSE", Start::Truth(false), "The same as `_FALSE_`, from version 3.14.", &[]),
    variable("_EMPTY_", Start::Text(""), "The empty text.", &[]),
    variable("_CR_", Start::Text("\r"), "A carriage return.", &[]),
    variable("_LF_", Start::Text("\n"), "A line feed.", &[]),
    variable("_TAB_", Start::Text("\t"), "A tab.", &[]),
    variable(
        "_PI_",
        Start::Digits("3.14159265358979323846264"),
        "The number π, to 24 digits.",
        &[],
    ),
    variable("_E_", Start::Digits("2.71828182845904523536029"), "Euler's number.", &[]),
    variable("_NULL_", Start::Marker, "The marker for `null` in JSON.", &[]),
    variable("_NULL_ARRAY_", Start::Marker, "The marker for a JSON array that holds nothing.", &[]),
    variable(
        "_NULL_OBJECT_",
        Start::Marker,
        "The marker for a JSON object that holds nothing.",
        &[],
    ),
    variable(
        "_DESIGN_MODE_",
        Start::FromHost,
        "True while the script is run from the host's editor.",
        &[],
    ),
    variable(
        "_VARIABLE_NAME_",
        Start::FromHost,
        "The name of the test variable that the host is processing.",
        &[],
    ),
];
