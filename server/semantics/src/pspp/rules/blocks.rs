//! Blocks that do not match up.

use exprls_syntax::pspp::{DO_IF, DO_REPEAT, code as codes};
use exprls_syntax::{Edit, Fix, Kind, TextRange};

use super::insert_above;
use crate::markdown::code;
use crate::pspp::lower::statement::{StandIn, Statement};
use crate::{Finding, Rule, Severity};

pub(super) static UNMATCHED_BLOCK: Rule = Rule {
    code: codes::UNMATCHED_BLOCK,
    severity: Severity::Error,
    summary: "A block is never closed, or a command closes one that is not open.",
    why: "`DO IF`, `LOOP`, `DO REPEAT`, `DEFINE` and `BEGIN DATA` each need their end, in the order \
          in which they nest. Where a macro or an included file may supply the missing command, \
          nothing is reported.",
    flagged: "DO IF age > 17.\n  COMPUTE adult = 1.",
    accepted: "DO IF age > 17.\n  COMPUTE adult = 1.\nEND IF.",
};

pub(super) static PROCEDURE_IN_BLOCK: Rule = Rule {
    code: "procedure-in-block",
    severity: Severity::Error,
    summary: "A command that reads all the cases stands inside `DO IF` or `LOOP`.",
    why: "A block works on one case at a time, so it can hold only transformations. Mostly its end \
          has been forgotten. To run a procedure on some cases, put `TEMPORARY` and `SELECT IF` before it.",
    flagged: "DO IF age > 17.\n  COMPUTE adult = 1.\nEXECUTE.",
    accepted: "DO IF age > 17.\n  COMPUTE adult = 1.\nEND IF.\nEXECUTE.",
};

pub(super) static UNEQUAL_REPEAT_LISTS: Rule = Rule {
    code: "unequal-repeat-lists",
    severity: Severity::Error,
    summary: "The lists of a `DO REPEAT` differ in length.",
    why: "Each turn takes the next item from every list, so all must have as many.",
    flagged: "DO REPEAT v = a b c / k = 1 2.\n  COMPUTE v = k.\nEND REPEAT.",
    accepted: "DO REPEAT v = a b c / k = 1 TO 3.\n  COMPUTE v = k.\nEND REPEAT.",
};

/// The names of the commands that open and close a block.
fn ends(opener: Kind) -> (&'static str, &'static str) {
    match opener {
        DO_IF => ("DO IF", "END IF"),
        DO_REPEAT => ("DO REPEAT", "END REPEAT"),
        _ => ("LOOP", "END LOOP"),
    }
}

fn close_above(statement: &Statement, text: &str, block: Kind) -> Fix {
    let closer = format!("{}.", ends(block).1);
    Fix::offered(format!("Add `{closer}` above"), [insert_above(text, statement.range, &[&closer])])
}

pub(crate) fn unclosed(opener: Kind, name: TextRange) -> Finding {
    let (opener, closer) = ends(opener);
    let message = format!(
        "No `{closer}.` closes this `{opener}`, so it never runs. Add one after its last command."
    );
    Finding::new(&UNMATCHED_BLOCK, name, message)
}

/// `statement` belongs to a block of the kind `wanted`, but the innermost is `inner`.
pub(crate) fn without_opener(
    statement: &Statement,
    text: &str,
    wanted: Kind,
    inner: Option<Kind>,
) -> Finding {
    let name = code(&text[statement.name_range]);
    let message = match inner.map(ends) {
        Some((opener, closer)) => format!(
            "{name} is rejected, because a `{opener}` is still open. Close that with `{closer}.` first."
        ),
        None => format!("{name} is rejected, because no `{}` is open here.", ends(wanted).0),
    };
    Finding::new(&UNMATCHED_BLOCK, statement.name_range, message).with_fix(match inner {
        Some(inner) => close_above(statement, text, inner),
        None => Fix::offered(format!("Remove {name}"), [Edit::delete(statement.range)]),
    })
}

pub(crate) fn break_outside_loop(statement: &Statement) -> Finding {
    Finding::new(
        &super::lists::MISPLACED_COMMAND,
        statement.name_range,
        "`BREAK` is rejected, because no `LOOP` is open here.",
    )
}

pub(crate) fn after_else(statement: &Statement, text: &str) -> Finding {
    let message = format!(
        "{} is rejected, because `ELSE` must be the last branch of its `DO IF`.",
        code(&text[statement.name_range])
    );
    Finding::new(&UNMATCHED_BLOCK, statement.name_range, message)
}

pub(crate) fn procedure(statement: &Statement, text: &str, block: Kind) -> Finding {
    let ((opener, closer), name) = (ends(block), code(&text[statement.name_range]));
    let message =
        format!("{name} cannot run inside a `{opener}`. Close the block with `{closer}.` first.");
    Finding::new(&PROCEDURE_IN_BLOCK, statement.name_range, message)
        .with_fix(close_above(statement, text, block))
}

pub(crate) fn unequal_lists(
    text: &str,
    first: (&StandIn, usize),
    other: (&StandIn, usize),
) -> Finding {
    let [a, b] = [first, other].map(|(it, _)| code(&text[it.name.range]));
    let message = format!(
        "The list of {a} has {} items and that of {b} has {}, so `DO REPEAT` is rejected.",
        first.1, other.1
    );
    Finding::new(&UNEQUAL_REPEAT_LISTS, other.0.name.range, message)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn each_fault_gives_one_message() {
        check(
            "DO IF a = 1.\nLOOP.\nEND IF.\nEXECUTE.\nEND LOOP.",
            expect![[r#"
            error unmatched-block «END IF» `END IF` is rejected, because a `LOOP` is still open. Close that with `END LOOP.` first.
              fix (Add `END LOOP.` above): 
            error unmatched-block «END LOOP» `END LOOP` is rejected, because no `LOOP` is open here.
              fix (Remove `END LOOP`): 
        "#]],
        );
        check(
            "DO IF a = 1.\nELSE.\nELSE IF a = 2.\nEXECUTE.\nLIST.",
            expect![[r#"
            error unmatched-block «ELSE IF» `ELSE IF` is rejected, because `ELSE` must be the last branch of its `DO IF`.
            error procedure-in-block «EXECUTE» `EXECUTE` cannot run inside a `DO IF`. Close the block with `END IF.` first.
              fix (Add `END IF.` above): END IF.
        "#]],
        );
        check(
            "LOOP.\nDO IF a = 1.\nENDIF.",
            expect![[r#"
            error unmatched-block «LOOP» No `END LOOP.` closes this `LOOP`, so it never runs. Add one after its last command.
            error syntax-error «ENDIF» There is no command `ENDIF`. Write `END IF`.
              fix (Write `END IF`): END IF.
        "#]],
        );
    }

    #[test]
    fn pasted_text_may_open_and_close_blocks() {
        quiet(&[
            "!start.\nEND IF.",
            "DO IF a = 1.\n!finish.\nEXECUTE.",
            "DO IF a = 0.\nDO REPEAT k = 1 TO 3.\nELSE IF a = k.\nCOMPUTE b = k.\nEND REPEAT.\nEND IF.",
        ]);
    }
}
