//! The entries of the commands that hold expressions, or decide what they see.

use exprls_syntax::Kind;
use exprls_syntax::pspp::*;

use crate::{Entry, Subject};

const fn command(
    kind: Kind,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    trap: &'static str,
) -> (Kind, Entry) {
    (kind, Entry { subject: Subject::Statement, name, signature, summary, trap, ..Entry::FUNCTION })
}

const SKIPS_ALL: &str = "A missing condition skips all the remaining branches, `ELSE` included.";

pub(crate) static ENTRIES: &[(Kind, Entry)] = &[
    command(
        COMPUTE,
        "COMPUTE",
        "COMPUTE variable = expression.",
        "Sets a variable in every case. One that does not exist is made, as a number.",
        "A string is cut or padded to the variable's width without a word.",
    ),
    command(
        IF,
        "IF",
        "IF (condition) variable = expression.",
        "Sets a variable in the cases for which the condition is true.",
        "Where the condition is false or missing, the variable stays as it was; a new one is missing.",
    ),
    command(
        DO_IF,
        "DO IF",
        "DO IF condition.",
        "Runs the commands up to the next `ELSE IF`, `ELSE` or `END IF`, if the condition is true.",
        SKIPS_ALL,
    ),
    command(
        ELSE_IF,
        "ELSE IF",
        "ELSE IF condition.",
        "Starts a branch that runs if this condition is true and all the earlier ones were false.",
        SKIPS_ALL,
    ),
    command(
        ELSE,
        "ELSE",
        "ELSE.",
        "Starts the branch that runs if all the conditions were false.",
        "It does not run for a case in which one of them is missing.",
    ),
    command(
        SELECT_IF,
        "SELECT IF",
        "SELECT IF condition.",
        "Keeps the cases for which the condition is true, and deletes the others.",
        "Cases in which it is missing are deleted too.",
    ),
    command(
        LOOP,
        "LOOP",
        "LOOP [index = first TO last [BY step]] [IF condition].",
        "Repeats the commands up to `END LOOP` within each case.",
        "Without an index it stops after 40 turns, unless `SET MXLOOPS` allows more.",
    ),
    command(
        END_LOOP,
        "END LOOP",
        "END LOOP [IF condition].",
        "Ends a turn of a loop, and the whole loop if the condition is true or missing.",
        "",
    ),
    command(
        DO_REPEAT,
        "DO REPEAT",
        "DO REPEAT name = list [/ name = list].",
        "Copies the commands up to `END REPEAT` once for each item, with the item in the place of the name.",
        "The item is pasted as text: with -1 for `k`, `k ** 2` is -1.",
    ),
    command(
        RECODE,
        "RECODE",
        "RECODE variables (old = new) ... [INTO variables].",
        "Replaces each value by the first rule that fits it.",
        "`ELSE` and ranges also take in user-missing values.",
    ),
    command(
        COUNT,
        "COUNT",
        "COUNT variable = variables (values).",
        "Counts how many of the variables have one of the values.",
        "The count is never missing, even if all the variables are.",
    ),
    command(
        VECTOR,
        "VECTOR",
        "VECTOR name = first TO last.",
        "Lets `name(i)` stand for one of a run of variables, counting from 1. `VECTOR name(n)` makes new ones.",
        "The next procedure ends the vector, and so does `EXECUTE`.",
    ),
    command(
        MISSING_VALUES,
        "MISSING VALUES",
        "MISSING VALUES variables (values).",
        "Names the values that expressions and procedures treat as missing.",
        "It acts at once, even on commands above it that have not run yet.",
    ),
    command(
        TEMPORARY,
        "TEMPORARY",
        "TEMPORARY.",
        "Makes the commands that follow hold only for the next procedure.",
        "`EXECUTE` counts as that procedure.",
    ),
];
