//! The two built-in functions that the part of the manual that we have names.

use crate::Entry;

pub(super) static ENTRIES: &[Entry] = &[
    Entry {
        name: "sin",
        signature: "sin(angle)",
        summary: "The sine of an angle.",
        assumed: "That it changes no variable. Whether it counts in degrees or radians is not \
                  known, so exprls shows no value.",
        ..Entry::FUNCTION
    },
    Entry {
        name: "log",
        signature: "log(number)",
        summary: "The logarithm of a number.",
        assumed: "That it changes no variable. Its base is not known, so exprls shows no value.",
        ..Entry::FUNCTION
    },
];

pub(super) fn built_in(name: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|it| it.name.eq_ignore_ascii_case(name))
}
