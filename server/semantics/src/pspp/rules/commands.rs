//! Commands and macros that do not exist.

use exprls_syntax::pspp::{code as codes, *};
use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::rewrite;
use crate::markdown::code;
use crate::pspp::flow::binder::Binder;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::{Command, Obstacle, Statement};
use crate::{Finding, Rule, Severity, spelling};

pub(crate) static UNKNOWN_COMMAND_RULE: Rule = Rule {
    code: codes::UNKNOWN_COMMAND,
    severity: Severity::Error,
    summary: "A line starts with a word that is no command of IBM SPSS or PSPP.",
    why: "Mostly the name is misspelt, or a remark lacks its `*`. An extension command, or a macro \
          without a `!` from another file, may have any name, so this is a warning unless `target` is `pspp`.",
    flagged: "COMPTUE total = a + b.",
    accepted: "COMPUTE total = a + b.",
};

pub(crate) static STRANDED_SUBCOMMAND: Rule = Rule {
    code: codes::STRANDED_SUBCOMMAND,
    severity: Severity::Error,
    summary: "A subcommand follows the end of its command.",
    why: "A full stop at the end of a line ends a command, and so does a blank line. The command \
          then runs without the subcommand, which is rejected.",
    flagged: "SAVE OUTFILE='out.sav'.\n  /DROP=name.",
    accepted: "SAVE OUTFILE='out.sav'\n  /DROP=name.",
};

pub(super) static INVALID_MACRO: Rule = Rule {
    code: codes::INVALID_MACRO,
    severity: Severity::Error,
    summary: "A macro cannot be defined or expanded.",
    why: "Its parameters are malformed, a call does not fit them, an `!IF` or a `!DO` is not closed, \
          or it calls itself without end.\n\nCalls are expanded as in PSPP, and the result is checked \
          by all the other rules. Such a finding stands at the argument or the line of the body that \
          is at fault, and names the call.",
    flagged: "DEFINE !flip (v = !TOKENS(1))\nCOMPUTE !v = 6 - !v.\n!ENDDEFINE.\n!flip var = q1.",
    accepted: "DEFINE !flip (v = !TOKENS(1))\nCOMPUTE !v = 6 - !v.\n!ENDDEFINE.\n!flip v = q1.",
};

pub(super) static UNKNOWN_MACRO: Rule = Rule {
    code: "unknown-macro",
    severity: Severity::Error,
    summary: "A name with a `!` is that of no macro or argument.",
    why: "In IBM SPSS a macro lasts for the whole session, so another file may have defined it. It is \
          therefore a warning, and only where the job has a near name or defines the macro further down. \
          With the `target` `pspp` it is an error.",
    flagged: "DEFINE !items () q1 q2 !ENDDEFINE.\nFREQUENCIES !itmes.",
    accepted: "DEFINE !items () q1 q2 !ENDDEFINE.\nFREQUENCIES !items.",
};

/// What a command that we cannot read may have changed.
pub(crate) enum Reach {
    Nothing,
    NamedVariables,
    Anything,
}

pub(crate) fn reach(text: &str, statement: &Statement) -> Reach {
    let is_local = |kind| {
        has_expression(kind)
            || matches!(
                kind,
                RECODE
                    | COUNT
                    | STRING_DECLARATION
                    | NUMERIC_DECLARATION
                    | MISSING_VALUES
                    | LEAVE
                    | DELETE_VARIABLES
                    | RENAME_VARIABLES
                    | VARIABLE_LABELS
                    | VALUE_LABELS
                    | ADD_VALUE_LABELS
                    | FORMATS
                    | PROCEDURE
                    | SORT_CASES
            )
    };
    let source = &text[statement.range];
    let is_local = match statement.command {
        Command::Unknown(Obstacle::Fault) => is_local(statement.kind),
        Command::Unknown(Obstacle::UnknownCommand) => match meant(source) {
            Some((kind, ..)) => is_local(kind),
            None => !starts_with_name(source) || is_prose(source),
        },
        Command::Unknown(Obstacle::InComment)
            if source
                .lines()
                .skip(1)
                .filter_map(|it| full_name(it.trim_start()))
                .eq(["EXECUTE"]) =>
        {
            return Reach::Nothing;
        }
        _ => false,
    };
    if is_local { Reach::NamedVariables } else { Reach::Anything }
}

fn starts_with_name(source: &str) -> bool {
    source.starts_with(|it: char| is_name_part(it) && !it.is_ascii_digit())
}

fn is_prose(source: &str) -> bool {
    source.starts_with('#')
        || !source.contains(['=', '/']) && source.split_whitespace().nth(2).is_some()
}

/// The command that `source` seems to mean, and how many of its bytes stand for the name.
fn meant(source: &str) -> Option<(exprls_syntax::Kind, &'static str, usize)> {
    let word_end = |from: usize| {
        let start =
            from + (source[from..].len() - source[from..].trim_start_matches([' ', '\t']).len());
        let word = source[start..]
            .split(|it: char| !it.is_ascii_alphabetic() && it != '-')
            .next()
            .unwrap_or_default();
        (!word.is_empty()).then_some(start + word.len())
    };
    let ends: Vec<usize> = std::iter::successors(word_end(0), |it| word_end(*it)).take(3).collect();
    let misspelt = ends.iter().rev().find_map(|&end| {
        let written = source[..end].split_whitespace().collect::<Vec<_>>().join(" ");
        let name = spelling::nearest(
            &written,
            command_names().map(|(_, it)| it).filter(|it| it.len() > 3),
        )?;
        command_names().find(|(_, it)| *it == name).map(|(kind, name)| (kind, name, end))
    });
    // `SELECT x = 1` lacks its second word.
    let halved = || {
        let first = &source[..*ends.first()?];
        let mut all = command_names().filter(|(_, it)| {
            it.split_once(' ').is_some_and(|(it, _)| it.eq_ignore_ascii_case(first))
        });
        all.next()
            .filter(|_| !is_prose(source) || source.contains(['(', '\'']))
            .map(|(kind, name)| (kind, name, first.len()))
    };
    misspelt.or_else(halved)
}

/// Adds what may be meant to the parser's finding about an unknown command.
pub(super) fn explain(binder: &Binder, statement: &Statement, mut finding: Finding) -> Finding {
    let (source, start) = (&binder.text[statement.range], statement.range.start());
    let is_sure = !binder.may_have_unseen_definitions();
    if !starts_with_name(source) {
        return if is_sure { finding } else { finding.at_most(Severity::Warning) };
    }
    let mut severity =
        if binder.overview.is_for_pspp && is_sure { Severity::Error } else { Severity::Warning };
    let after_word = source.trim_start_matches(is_name_part).trim_start();
    if after_word.starts_with('=') {
        finding.message += " To set a variable, start with `COMPUTE`.";
        finding.fixes.push(Fix::offered("Add `COMPUTE`", [Edit::insert(start, "COMPUTE ")]));
    } else if let Some((_, name, length)) = meant(source) {
        finding.range = TextRange::at(start, TextSize::new(length as u32));
        finding.message =
            format!("There is no command {}. Did you mean `{name}`?", code(&source[..length]));
        finding.fixes.push(rewrite(finding.range, name));
    } else if is_prose(source) {
        finding.message += " If this is a remark, start it with `*` and end it with `.`.";
        finding.fixes.push(Fix::offered("Make it a comment", [Edit::insert(start, "* ")]));
    } else {
        finding.message += " If it is an extension or a macro, exprls cannot check it.";
        if !is_sure {
            severity = Severity::Hint;
        }
    }
    finding.at_most(severity)
}

/// What the names of a numbered series have in common.
pub(super) fn without_digits(name: &str) -> Key {
    key_of(&name.replace(|it: char| it.is_ascii_digit(), ""))
}

/// For a command whose names with a `!` have not been expanded.
pub(super) fn unknown_macro(
    binder: &Binder,
    statement: &Statement,
    is_in_expansion: bool,
) -> Option<Finding> {
    let (source, overview) = (&binder.text[statement.range], binder.overview);
    let is_sure = overview.is_for_pspp && !binder.may_have_unseen_definitions();
    let mut quote = None;
    let starts = source.char_indices().filter(|&(_, it)| {
        if matches!(it, '\'' | '"') && quote.is_none_or(|open| open == it) {
            quote = quote.xor(Some(it));
        }
        it == '!' && quote.is_none()
    });
    starts.take(8).find_map(|(at, _)| {
        let name =
            &source[at..source.len() - source[at + 1..].trim_start_matches(is_name_part).len()];
        let name = Some(name.trim_end_matches('.')).filter(|it| it.len() > 1)?;
        let range =
            TextRange::at(statement.range.start() + TextSize::new(at as u32), TextSize::of(name));
        let known =
            || overview.macro_names().chain(overview.parameter_names().filter(|_| is_in_expansion));
        let is_defined = overview.macro_names().any(|it| key_of(it) == key_of(name));

        let near = spelling::nearest(
            name,
            known().filter(|it| {
                (name.len() > 4 || is_in_expansion) && without_digits(it) != without_digits(name)
            }),
        );
        let is_start =
            |it: &&str| name.split_once('_').is_some_and(|(start, _)| key_of(start) == key_of(it));
        let joined = overview.parameter_names().filter(|_| is_in_expansion).find(is_start);
        let advice = match near {
            _ if is_defined && is_in_expansion => return None,
            _ if is_defined => " Its `DEFINE` must come before the call.".into(),
            Some(near) => format!(" Did you mean {}?", code(near)),
            None if let Some(it) = joined => format!(
                " To join a name to an argument, write `!CONCAT({it}, {})`.",
                &name[it.len()..]
            ),
            None => is_sure.then(String::new)?,
        };
        let finding = Finding::new(
            &UNKNOWN_MACRO,
            range,
            format!("There is no macro {} here.{advice}", code(name)),
        );
        let fix = near.filter(|_| !is_defined).map(|it| rewrite(range, it));
        Some(finding.with_fix(fix).at_most(if is_sure {
            Severity::Error
        } else {
            Severity::Warning
        }))
    })
}

/// Moves the finding for a stranded subcommand to the full stop before it. `text` is that of the whole file.
pub(super) fn at_early_end(text: &str, finding: Finding) -> Finding {
    let above = &text[..finding.range.start().into()];
    if text[above.len()..].starts_with("//") {
        return Finding {
            message: "`//` starts no comment. Start it with `*` and end it with `.`.".into(),
            ..finding
        };
    }
    let (before, offset) = (above.trim_end(), |at: usize| TextSize::new(at as u32));
    let line = &before[before.rfind(['\n', '\r']).map_or(0, |it| it + 1)..];
    let last_break = above
        .trim_end_matches([' ', '\t'])
        .strip_suffix('\n')
        .map(|it| it.trim_end_matches('\r').len());
    let (Some(last_break), false) =
        (last_break, line.is_empty() || line.trim_start().starts_with('*'))
    else {
        return finding;
    };
    let end = before.strip_suffix('.').unwrap_or(before).len();
    let fix = Fix::offered(
        "Join the two",
        [Edit::delete(TextRange::new(offset(end), offset(last_break.max(before.len()))))],
    );
    if end == before.len() {
        return finding.with_fix(fix);
    }
    let message = format!(
        "This full stop ends the command, so the {} below belongs to none and is rejected. Remove it.",
        code(&text[finding.range])
    );
    Finding::new(&STRANDED_SUBCOMMAND, TextRange::at(offset(end), 1.into()), message).with_fix(fix)
}
