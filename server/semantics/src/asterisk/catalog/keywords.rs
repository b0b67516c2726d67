//! The words of the two hosts.

use crate::{Entry, Subject};

const fn keyword(name: &'static str, signature: &'static str, summary: &'static str) -> Entry {
    Entry { subject: Subject::Statement, name, signature, summary, ..Entry::FUNCTION }
}

pub(crate) static DIALPLAN_KEYWORDS: &[Entry] = &[
    keyword(
        "exten",
        "exten => extension,priority[(label)],Application(arguments)",
        "Adds a step to an extension. A call starts at priority 1, and `n` is the next number. A \
         name that starts with `_` is a pattern.",
    ),
    keyword(
        "same",
        "same => priority[(label)],Application(arguments)",
        "Adds a step to the extension of the last `exten` line.",
    ),
    keyword(
        "include",
        "include => context",
        "Looks in another context for extensions that this one lacks.",
    ),
    keyword(
        "#include",
        "#include file",
        "Reads another file at this place. If it is missing, nothing is loaded.",
    ),
    keyword("#tryinclude", "#tryinclude file", "Reads another file at this place, if it exists."),
];

pub(crate) static AEL_KEYWORDS: &[Entry] = &[
    keyword(
        "context",
        "context name { extension => statement }",
        "Groups the extensions that a call can reach.",
    ),
    keyword(
        "macro",
        "macro name(parameters) { statements }",
        "Defines a subroutine, which `&name(arguments);` calls.",
    ),
    keyword(
        "globals",
        "globals { name = text; }",
        "Sets variables that all calls share. The values are plain text, not expressions.",
    ),
    keyword(
        "if",
        "if (expression) statement [else statement]",
        "Chooses by an expression, which needs no `$[ ]`. A comment cannot stand inside it.",
    ),
    keyword("ifTime", "ifTime (times|weekdays|days|months) statement", "Chooses by the clock."),
    keyword("random", "random (percent) statement", "Runs the statement in that share of calls."),
    keyword(
        "while",
        "while (expression) statement",
        "Repeats the statement while the expression is true.",
    ),
    keyword(
        "for",
        "for (name = start; expression; name = next) statement",
        "Repeats the statement. All three parts are expressions, so variables need `${ }`.",
    ),
    keyword(
        "switch",
        "switch (text) { case value: ... pattern X.: ... default: ... }",
        "Goes to the case that matches. The text is no expression, and a case without `break` \
         runs on.",
    ),
    keyword("goto", "goto [[context,] extension,] label;", "Continues the call at a label."),
    keyword(
        "jump",
        "jump extension[,label][@context];",
        "Continues the call at an extension, by default at its start.",
    ),
    keyword(
        "local",
        "local name = expression;",
        "Sets a variable that lasts until the macro returns.",
    ),
    keyword(
        "catch",
        "catch extension { statements }",
        "Handles a special extension, such as `t`, within a macro.",
    ),
    keyword(
        "includes",
        "includes { context; }",
        "Looks in other contexts for extensions that this one lacks.",
    ),
];
