//! The functions that exprls never evaluates: those of the host, and those of which we know too little.

use super::{ANY_COUNT, Behaviour, Function};
use crate::Entry;

const fn function(
    behaviour: Behaviour,
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
) -> Function {
    let entry = Entry { name, signature, summary, ..Entry::FUNCTION };
    Function { entry, arity: ANY_COUNT, behaviour }
}

const fn opaque(name: &'static str, signature: &'static str, summary: &'static str) -> Function {
    function(Behaviour::Opaque, name, signature, summary)
}

const fn by_name(name: &'static str, signature: &'static str) -> Function {
    let mut function = opaque(name, signature, "A function of ASTER that we know by name only.");
    function.entry.assumed = "That it changes no variable.";
    function
}

pub(crate) const LOG_MESSAGE: &str = "LOG_MESSAGE";

pub(super) static FUNCTIONS: &[Function] = &[
    by_name("LEFT", "LEFT(...)"),
    by_name("FIND", "FIND(...)"),
    by_name("REPLACE", "REPLACE(...)"),
    by_name("FROM_HEX", "FROM_HEX(...)"),
    by_name("PRINTTREE", "PRINTTREE(...)"),
    by_name("CXSLT", "CXSLT(...)"),
    function(
        Behaviour::Include,
        "INCLUDE",
        "INCLUDE(name)",
        "Runs a script of the host's library here. It may set any variable and define any function.",
    ),
    opaque("LOAD", "LOAD(name)", "Fetches the content of an item of the host's library."),
    function(Behaviour::Log, "DEBUG", "DEBUG(value)", "Writes a value to the host's log."),
    function(
        Behaviour::Log,
        LOG_MESSAGE,
        "LOG_MESSAGE(kind, value)",
        "Writes a message to the host's log. Its kind is `E`, `I`, `S` or `W`.",
    ),
    opaque(
        "GET_TC_VAR",
        "GET_TC_VAR(name)",
        "Gives a variable of the test case as a table, with `VAR` for before the run and `NEWVAR` \
         for after it. The manual shows the keys in both orders, so exprls does not check them. \
         To try it, give a sample such as `GET_TC_VAR(\"ID\") = (\"VAR\": (1, 2), \"NEWVAR\": (3, 4))`.",
    ),
    opaque(
        "GET_CONTEXT_PAYLOAD",
        "GET_CONTEXT_PAYLOAD()",
        "Asks the host for the payload at hand.",
    ),
    opaque("GET_TC_OUTPUTS", "GET_TC_OUTPUTS()", "Asks the host for the outputs of the test case."),
    opaque("GET_TEST_RUN", "GET_TEST_RUN()", "Asks the host about the test run."),
    opaque(
        "GET_VALIDATION_PAYLOADS",
        "GET_VALIDATION_PAYLOADS(...)",
        "Asks the host for the payloads that are validated.",
    ),
    opaque(
        "LLM_BASIC_REQUEST",
        "LLM_BASIC_REQUEST(prompt, system)",
        "Has the host send a prompt to a language model.",
    ),
];
