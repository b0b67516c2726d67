//! The functions that steer the script. The interpreter runs them.

use super::{ANY_COUNT, Behaviour, Function};
use crate::{Entry, Example};

const FOR_EVER: &str = "ASTER ends the script with an error after 100,000 rounds.";

pub(super) static FUNCTIONS: &[Function] = &[
    Function {
        entry: Entry {
            name: "IF",
            signature: "IF(condition, then[, otherwise])",
            summary: "Evaluates one branch and gives its value, or false if that branch is left out.",
            examples: &[
                Example("IF(4 > 3, \"yes\", \"no\")", "\"yes\""),
                Example("IF(1, \"yes\")", "false"),
            ],
            trap: "Only the text `X` is true. A branch may be a sequence, but must not end in `;`.",
            assumed: "That all but `X` is false, even 1.",
            ..Entry::FUNCTION
        },
        arity: 2..=3,
        behaviour: Behaviour::If,
    },
    Function {
        entry: Entry {
            name: "WHILE",
            signature: "WHILE(condition, body)",
            summary: "Evaluates the body for as long as the condition is true.",
            examples: &[Example("I = 1; WHILE(I < 100, I *= 3)", "243")],
            trap: FOR_EVER,
            assumed: "That it gives the last value of the body, or false if there was no round.",
            ..Entry::FUNCTION
        },
        arity: 2..=2,
        behaviour: Behaviour::While,
    },
    Function {
        entry: Entry {
            name: "FOR",
            signature: "FOR(start, condition, step, body)",
            summary: "Evaluates the start, and then the body and the step for as long as the condition is true.",
            examples: &[Example("S = 0; FOR(I = 1, I <= 4, I += 1, S += I)", "10")],
            trap: FOR_EVER,
            assumed: "The order of the arguments, and that it gives what `WHILE` would.",
            ..Entry::FUNCTION
        },
        arity: 4..=4,
        behaviour: Behaviour::For,
    },
    Function {
        entry: Entry {
            name: "WITH",
            signature: "WITH(assignments, body)",
            summary: "Evaluates the body with the assigned variables made local, and gives its value.",
            examples: &[Example("N = 1; WITH(N = 5; M = 2, N * M) + N", "11")],
            ..Entry::FUNCTION
        },
        arity: 2..=usize::MAX,
        behaviour: Behaviour::With,
    },
    Function {
        entry: Entry {
            name: "LOCALS",
            signature: "LOCALS(...)",
            summary: "Makes variables local.",
            assumed: "Its arguments are not known to us, so exprls forgets the variables that it names.",
            ..Entry::FUNCTION
        },
        arity: ANY_COUNT,
        behaviour: Behaviour::Locals,
    },
    Function {
        entry: Entry {
            name: "DEFUN",
            signature: "DEFUN(name, parameters, body)",
            summary: "Defines a function, which gives the last value of its body.",
            types: "The name is a text, and the parameters are one text or a list of texts.",
            details: "It can replace any function, even `IF`. Calls may nest 10,000 deep.",
            examples: &[Example("DEFUN(\"AREA\", (\"W\", \"H\"), W * H); AREA(3, 4)", "12")],
            trap: "Apart from its parameters, the body reads and changes global variables. `WITH` makes them local.",
            assumed: "That parameters are local copies, and that a function and a variable may share a name.",
            ..Entry::FUNCTION
        },
        arity: 3..=3,
        behaviour: Behaviour::Defun,
    },
    Function {
        entry: Entry {
            name: "LAMBDA",
            signature: "LAMBDA(parameters, body)",
            summary: "Gives a function without a name, which can be stored and passed on.",
            types: "The parameters are one text or a list of texts.",
            examples: &[Example("TWICE = LAMBDA(\"N\", N * 2); {TWICE}(21)", "42")],
            assumed: "That a function in a variable `F` is called as `{F}(x)` or as `F(x)`.",
            ..Entry::FUNCTION
        },
        arity: 2..=2,
        behaviour: Behaviour::Lambda,
    },
    Function {
        entry: Entry {
            name: "UNSET",
            signature: "UNSET(target)",
            summary: "Removes a variable or an element.",
            examples: &[Example("L = (4, 5, 6); UNSET(L[2]); L", "(1: 4, 3: 6)")],
            assumed: "That the other elements keep their keys.",
            ..Entry::FUNCTION
        },
        arity: 1..=1,
        behaviour: Behaviour::Unset,
    },
    Function {
        entry: Entry {
            name: "ABORT",
            signature: "ABORT(message)",
            summary: "Ends the script with an error.",
            examples: &[Example("ABORT(\"no rows\")", "aborts")],
            ..Entry::FUNCTION
        },
        arity: 1..=1,
        behaviour: Behaviour::Abort,
    },
];
