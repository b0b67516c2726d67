//! The rules whose faults the parser finds.

use exprls_syntax::SyntaxError;
use exprls_syntax::pspp::{code, full_name};

use super::{RULES, as_in_pspp, commands};
use crate::pspp::flow::binder::Binder;
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{Command, LONGEST_NAME, Obstacle, Statement};
use crate::{Finding, Rule, Severity};

pub(crate) static SYNTAX_ERROR: Rule = Rule {
    code: code::SYNTAX_ERROR,
    severity: Severity::Error,
    summary: "A command cannot be read.",
    why: "The command is rejected, and PSPP mostly gives up on the rest of the file. The commands that \
          prepare data are read in full, and the common procedures as far as their variables. A command \
          that calls a macro is read once that is expanded. `MATRIX` and program blocks are not judged.",
    flagged: "COMPUTE total = SUM(q1 q2).",
    accepted: "COMPUTE total = SUM(q1, q2).",
};

pub(super) static FOREIGN_OPERATOR: Rule = Rule {
    code: code::FOREIGN_OPERATOR,
    severity: Severity::Error,
    summary: "An operator is spelled as in another language.",
    why: "The command is rejected. Write `=` for `==`, `<>` for `!=`, `&` for `&&`, `|` for `||`, \
          `**` for `^`, and `MOD(a, b)` for `a % b`.",
    flagged: "IF (sex == 2) female = 1.",
    accepted: "IF (sex = 2) female = 1.",
};

pub(super) static TYPOGRAPHIC_CHARACTER: Rule = Rule {
    code: code::TYPOGRAPHIC_CHARACTER,
    severity: Severity::Error,
    summary: "A command has a curly quote, a dash or another character from a word processor.",
    why: "They come in when syntax is pasted from a document or a web page, and the command is rejected.",
    flagged: "SELECT IF town = ‘Oslo’.",
    accepted: "SELECT IF town = 'Oslo'.",
};

pub(crate) static MISSING_FULL_STOP: Rule = Rule {
    code: code::MISSING_FULL_STOP,
    severity: Severity::Error,
    summary: "A command runs on into the next one.",
    why: "A command ends only at a `.` at the end of a line, or at a blank line. Without either, two \
          commands become one, which fails.\n\nIn batch mode, and in PSPP by default, a command in \
          the first column also ends the one before. So this is only a warning there, and nothing \
          at all in a file in which few commands have a full stop.",
    flagged: "DO IF age > 17.\n  COMPUTE adult = 1\n  END IF.",
    accepted: "DO IF age > 17.\n  COMPUTE adult = 1.\nEND IF.",
};

pub(crate) static COMMAND_IN_COMMENT: Rule = Rule {
    code: code::COMMAND_IN_COMMENT,
    severity: Severity::Warning,
    summary: "A comment has no full stop, and swallows the command below it.",
    why: "A comment that starts with `*` or `COMMENT` goes on until a line ends in `.`, or until a \
          blank line. The command never runs, and nothing says so. (PSPP by default still runs one in the \
          first column, but not in a file that it reads with `INSERT`.)\n\nProse is left alone, and so is \
          a comment that starts with code, as that has been switched off on purpose. So is a file that \
          does this by habit, as it is written for a mode in which it works.",
    flagged: "* Step 2\nCOMPUTE share = part / whole.",
    accepted: "* Step 2.\nCOMPUTE share = part / whole.",
};

pub(super) static INTERRUPTED_EXPRESSION: Rule = Rule {
    code: code::INTERRUPTED_EXPRESSION,
    severity: Severity::Warning,
    summary: "A line in the middle of an expression starts so that the rest is lost.",
    why: "A `+` or `-` in the first column starts a new command. PSPP takes a `*` at the start of a \
          line for a comment. A line that holds only `/* */` counts as blank. In each case the \
          command ends early, often without any message. End the line above with the operator.",
    flagged: "COMPUTE total = wage\n+ bonus.",
    accepted: "COMPUTE total = wage +\n  bonus.",
};

pub(super) static UNDOCUMENTED_SYNTAX: Rule = Rule {
    code: code::UNDOCUMENTED_SYNTAX,
    severity: Severity::Error,
    summary: "A command has a subcommand, a keyword or a form that neither PSPP nor IBM's manual allows.",
    why: "PSPP rejects it. IBM SPSS lets some such forms pass, such as labels without quotes, and its later \
          versions add subcommands. So this is a warning unless `target` is `pspp`.",
    flagged: "FREQUENCIES vote /STATISTCS=ALL.",
    accepted: "FREQUENCIES vote /STATISTICS=ALL.",
};

/// Adds a command's errors, and returns the position of the first that keeps it from running.
pub(crate) fn report(
    binder: &mut Binder,
    statement: &Statement,
    errors: &[SyntaxError],
    is_in_expansion: bool,
) -> Option<usize> {
    let (mut rejection, overview) = (None, binder.overview);
    let errors = errors.iter().filter(|it| overview.is_for_pspp || it.code != code::IBM_ONLY);
    let errors = errors.map(|it| Finding::from_syntax(it.clone(), RULES));
    let has_macro = matches!(statement.command, Command::Unknown(Obstacle::Macro));
    let unknown_macro =
        has_macro.then(|| commands::unknown_macro(binder, statement, is_in_expansion)).flatten();
    for finding in errors.chain(statement.fault.as_deref().cloned()).chain(unknown_macro) {
        let written = &binder.text[finding.range];
        // `DO REPEAT` may paste a constant where the grammar wants one.
        if statement.expressions().next().is_none()
            && written.len() <= LONGEST_NAME
            && binder.stand_in(&key_of(written)).is_some()
        {
            continue;
        }
        let finding = match finding.rule.code {
            code::UNKNOWN_COMMAND => commands::explain(binder, statement, finding),
            code::UNDOCUMENTED_SYNTAX => {
                with_near_subcommand(written, as_in_pspp(overview, finding))
            }
            // The next procedure does the same.
            code::COMMAND_IN_COMMENT if full_name(written) == Some("EXECUTE") => {
                finding.at_most(Severity::Hint)
            }
            _ => finding,
        };
        if finding.rule.code != code::MISSING_FULL_STOP {
            rejection.get_or_insert(binder.findings.len());
        }
        binder.findings.push(finding);
    }
    rejection
}

/// The message lists what may stand there. If one of those is near, it says only that.
fn with_near_subcommand(written: &str, mut finding: Finding) -> Finding {
    let Some((start, choices)) = finding.message.split_once(" Write ") else { return finding };
    let choices = choices.split('`').skip(1).step_by(2).map(|it| it.trim_start_matches('/'));
    if let Some(near) = crate::spelling::nearest(written, choices) {
        finding.fixes.push(super::rewrite(finding.range, near));
        finding.message = format!("{start} Did you mean `{near}`?");
    }
    finding
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn a_lost_full_stop_is_an_error_only_where_no_mode_saves_it() {
        check(
            "COMPUTE a = 1\nEXECUTE.\nCOMPUTE b = 1\n  EXECUTE.",
            expect![[r#"
            warning missing-full-stop «1» No full stop ends this command, so the `EXECUTE` on the next line is read as a part of it and both can fail. Add `.` here.
              fix (Add the full stop): COMPUTE a = 1.
            error missing-full-stop «1» No full stop ends this command, so the `EXECUTE` on the next line is read as a part of it and both can fail. Add `.` here.
              fix (Add the full stop): COMPUTE b = 1.
        "#]],
        );
    }

    #[test]
    fn a_fault_in_a_list_command_costs_only_that_command() {
        check(
            "DATA LIST LIST /a b.\nRECODE a (1 THRU = 2) (3 = 4) INTO c.\nRECODE a (1 = 2 INTO d.\nCOMPUTE e = c + d + f.\n\
             COUNT n = a b.\nSTRING s.\nMISSING VALUES a 9.\nRENAME VARIABLES (a b).\nVECTOR v.\nLEAVE a TO.\nDATA LIST /x.",
            expect![[r#"
                error syntax-error «=» `=` cannot stand here. The highest value of the range, or `HI`, must follow `THRU`.
                error syntax-error «INTO» `INTO` cannot stand here. A `)` is needed.
                error unknown-variable «f» There is no variable `f` here, so the command is rejected.
                error syntax-error «b» The command ends too soon. Values in parentheses are needed, such as `(8, 9)`.
                error syntax-error «s» The command ends too soon. A format in parentheses is needed, such as `(F8.2)` or `(A20)`.
                error syntax-error «9» `9` cannot stand here. Values in parentheses are needed, such as `(8, 9)`.
                error syntax-error «)» `)` cannot stand here. `=` and the new names must follow the old names.
                error syntax-error «v» The command ends too soon. Write `= first TO last`, or the number of new variables in parentheses.
                error syntax-error «TO» The command ends too soon. The last variable must follow `TO`.
                error syntax-error «x» The command ends too soon. Columns such as `1-4` must follow. For values between blanks, write `DATA LIST LIST`.
            "#]],
        );
    }

    #[test]
    fn wider_forms_of_list_commands_are_quiet() {
        quiet(&[
            "DO REPEAT v = a b /k = 1 2.\nRECODE v (k = 0) (ELSE = k).\nEND REPEAT.",
            "VALUE LABELS a 1 yes 2 no.",
            "GET DATA /TYPE=XLSX /FILE='a.xlsx' /SHEET=name 'One'.",
            "GET FILE=handle /KEEP a b.\nSORT CASES BY a (D) b (UP) /BUFFERS=2.",
            "DATA LIST /a b c d (2(F1, A2)).",
            "RECODE a (1 = 2), (LO THRU 0, 9 = SYSMIS) INTO b / s (CONVERT) ('x' = 1) INTO n.",
        ]);
    }

    #[test]
    fn a_comment_swallows_a_command() {
        check(
            "DO IF a = 1.\n* Reset it\n  END IF.\nEXECUTE.",
            expect![[r#"
                warning command-in-comment «END IF» The comment above has no full stop, so it takes in this `END IF`, which IBM SPSS then never runs. End the comment with `.`.
                  fix (End the comment): * Reset it.
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        quiet(&[
            "COMPUTE a = 1\nCOMPUTE b = 2\n* in batch mode\nCOMPUTE c = 3\nEXECUTE",
            "COMPUTE a = 1\n\nEXECUTE.",
            "* Cases are kept\nif they have a value.",
            "*COMPUTE a = 1\nCOMPUTE b = 2.",
            "DO IF a = 1.\n+ COMPUTE b = 2.\nEND IF.",
            "DO IF a = 1 /* men.\n- COMPUTE b = 2.\nEND IF.",
            "DEFINE twice () 2 * !ENDDEFINE.\nCOMPUTE a = twice b.",
            "COMPUTE a = 1. /* one */.\nCOMPUTE s = 'b'. /* two */.",
            "COMPUTE a EQ 1.",
            "* One\nCOMPUTE a = 1.\n* Two\nCOMPUTE b = 2.\n* Three\nCOMPUTE c = 3.",
            "*\nIf a=2, and b=1, recode a\nIf a=3, keep it (for now).",
            "COMPUTE a = !weights == 1.",
            "MATRIX.\nCOMPUTE m = {1, 2; 3, 4} &* m.\nEND MATRIX.",
        ]);
    }
}
