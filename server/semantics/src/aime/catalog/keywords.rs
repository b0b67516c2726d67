//! The reference entries of statements and types.

use crate::{Entry, Example, Subject};

pub(crate) static ENTRIES: &[Entry] = &[
    Entry {
        examples: &[Example("integer a; if (0) { a = 1; } elif (3) { a = 2; } a", "2")],
        trap: "The braces are required, and `else if` is written `elif`.",
        ..statement(
            "if",
            "if (test) { } elif (test) { } else { }",
            "Runs the first block whose test is not 0, or else the `else` block.",
        )
    },
    Entry {
        examples: &[Example("integer i; i = 1; while (i < 100) { i *= 2; } i", "128")],
        ..statement("while", "while (test) { }", "Runs the block for as long as the test is not 0.")
    },
    statement(
        "do",
        "do { } while (test);",
        "Runs the block once, and again for as long as the test is not 0.",
    ),
    Entry {
        details: "`for (, value in x)` takes only the values, and over a record, index or mint a lone \
                  variable takes the keys. Each may be declared on the spot, as in `for (integer i, text s in l)`, \
                  and must have the very type of the elements. Several value variables take a list in groups.\n\n\
                  `in 1, 2, 3` walks those values. `for (k, v in x; test)` ends when the test fails. \
                  `for (-ge k in x)` starts at the first key from `k` on; `-eq`, `-gt`, `-le` and `-lt` are alike. \
                  `for (+k in x)` runs once with `k` as it is, and goes on from there.",
        examples: &[Example(
            "integer sum; sum = 0; for (, integer n in 1, 2, 4) { sum += n; } sum",
            "7",
        )],
        trap: "There is no `for (;;)`. Count with `while`.",
        ..statement(
            "for",
            "for (key, value in x) { }",
            "Walks a collection, and with `of` for `in` walks it backwards.",
        )
    },
    Entry {
        trap: "There is no `continue`.",
        ..statement("break", "break;", "Leaves the innermost loop.")
    },
    Entry {
        details: "The word may be left out: the last expression of a function is its result.",
        trap: "It must be the last statement of the function.",
        ..statement("return", "return value;", "Gives the result of a function.")
    },
    number(
        "integer",
        "A whole number with a sign, also spelled `int`: `42`, `0x2a`, `052`, `'*'`.",
    ),
    number("cardinal", "A whole number with no sign, also spelled `card`: `42z`."),
    number("real", "A floating-point number: `2.5`, `.5`, `3r`, `1e2`."),
    kind("text", "A string of bytes that cannot be changed in place, and starts empty."),
    kind(
        "void",
        "The result type of a function that gives nothing, and the parameters of one that takes nothing.",
    ),
    kind("object", "A box for a value of any type, which may be a parameter or a result."),
    shared("list", "A sequence of values of any types, whose functions start with `l_`."),
    shared("record", "A map from texts to values, whose functions start with `r_`."),
    shared("index", "A map from integers to values, whose functions start with `i_`."),
    shared("data", "A string of bytes that can be changed, whose functions start with `b_`."),
    shared("decq", "A queue with two ends, whose functions start with `q_`, `qf_` and `qb_`."),
    shared("mint", "A set of integers, whose functions start with `m_`."),
    shared("file", "A stream to read or write, whose functions start with `f_`."),
    shared("date", "A point in time, whose functions start with `d_`."),
    shared("time", "A span of time, whose functions start with `t_`."),
    shared("sshell", "A command to run, whose functions start with `ss_`."),
    shared("xshell", "A command that runs beside the program, whose functions start with `xs_`."),
    shared("dispatch", "An event loop, whose functions start with `w_`."),
];

pub(crate) fn entry(word: &str) -> Option<&'static Entry> {
    let name = match word {
        "elif" | "else" => "if",
        "in" | "of" => "for",
        "int" => "integer",
        "card" => "cardinal",
        _ => word,
    };
    ENTRIES.iter().find(|it| it.name == name)
}

const fn statement(name: &'static str, signature: &'static str, summary: &'static str) -> Entry {
    Entry { subject: Subject::Statement, name, signature, summary, ..Entry::FUNCTION }
}

const fn kind(name: &'static str, summary: &'static str) -> Entry {
    Entry { subject: Subject::Type, name, signature: name, summary, ..Entry::FUNCTION }
}

const fn number(name: &'static str, summary: &'static str) -> Entry {
    let trap = "A new variable holds garbage until it is set.";
    Entry { trap, types: "It has 64 bits.", ..kind(name, summary) }
}

const fn shared(name: &'static str, summary: &'static str) -> Entry {
    Entry { trap: "`=` shares it, and makes no copy.", ..kind(name, summary) }
}
