//! The two built-in functions that the part of the manual that we have names.

use super::eval::value::{Number, Value};
use super::host::Host;
use crate::script::{Fact, Reason};
use crate::{Entry, Example};

const SIN: &str = "sin";

pub(super) static ENTRIES: &[Entry] = &[
    Entry {
        name: SIN,
        signature: "sin(angle)",
        summary: "The sine of an angle.",
        details: "We do not know whether it counts in degrees or radians. Only `sin(0)` has a value \
                  until the setting `angles` says which.",
        examples: &[Example("sin(0)", "0.0")],
        assumed: "That it gives a float, and changes no variable.",
        ..Entry::FUNCTION
    },
    Entry {
        name: "log",
        signature: "log(number)",
        summary: "The logarithm of a number.",
        details: "We do not know its base. Only `log(1)` has a value until the setting `log-base` \
                  gives it.",
        examples: &[Example("log(1)", "0.0")],
        assumed: "That it gives a float, and changes no variable.",
        ..Entry::FUNCTION
    },
];

pub(super) fn built_in(name: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|it| it.name.eq_ignore_ascii_case(name))
}

pub(super) fn apply(function: &Entry, arguments: &[Value], host: &Host) -> Fact<Value> {
    let result = match arguments {
        [only] if let Some(number) = only.number() => match function.name {
            SIN => sine(number.float(), host),
            _ => logarithm(number.float(), host),
        },
        _ => Err("The manual shows this function only with one number."),
    };
    match result {
        Ok(value) => Fact::known(Value::Number(Number::Float(value))),
        Err(sentence) => Fact::Unknown(Reason::Sentence(sentence)),
    }
}

fn sine(angle: f64, host: &Host) -> Result<f64, &'static str> {
    match host.counts_degrees {
        _ if angle == 0.0 => Ok(0.0),
        Some(true) if angle % 180.0 == 0.0 => {
            Err("At a multiple of 180 degrees, the result of `sin` depends on how it rounds.")
        }
        Some(true) => Ok(libm::sin(angle.to_radians())),
        Some(false) => Ok(libm::sin(angle)),
        None => Err("`sin` may count in degrees or radians. Say which with the setting `angles`."),
    }
}

fn logarithm(number: f64, host: &Host) -> Result<f64, &'static str> {
    match host.logarithm {
        _ if number == 1.0 => Ok(0.0),
        _ if number <= 0.0 => Err("The manual does not say what `log` gives for 0 or less."),
        Some(logarithm) => Ok(logarithm(number)),
        None => Err("The base of `log` is not known. Give it with the setting `log-base`."),
    }
}
