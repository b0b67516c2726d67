//! Variables that do not exist, or that exist already.

use exprls_syntax::pspp::full_name;
use exprls_syntax::{Edit, Fix, TextRange, TextSize};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::lists::MISPLACED_COMMAND;
use super::syntax::MISSING_FULL_STOP;
use super::{Context, rewrite};
use crate::markdown::code;
use crate::pspp::catalog::functions::FUNCTIONS;
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::Binding;
use crate::pspp::flow::binder::Binder;
use crate::pspp::lower::expression::{Expression, Form, Name, key_of};
use crate::pspp::lower::statement::{Command, Item, List, Obstacle, Statement};
use crate::spelling;
use crate::{Finding, Rule, Severity};

pub(crate) static UNKNOWN_VARIABLE: Rule = Rule {
    code: "unknown-variable",
    severity: Severity::Error,
    summary: "A command names a variable that does not exist.",
    why: "It is reported only where every variable is known: after `DATA LIST`, `INPUT PROGRAM`, \
          `GET DATA` of a text file, or `GET` of a data file that exprls can read or that the job has saved. \
          They are followed through inserted files, macros, named datasets, joins and aggregates. \
          Where they are lost, [`variables-unknown`](#variables-unknown) says so.",
    flagged: "DATA LIST LIST /weight height.\nCOMPUTE bmi = wieght / height ** 2.",
    accepted: "DATA LIST LIST /weight height.\nCOMPUTE bmi = weight / height ** 2.",
};

pub(super) static DUPLICATE_VARIABLE: Rule = Rule {
    code: "duplicate-variable",
    severity: Severity::Error,
    summary: "A command declares or makes a variable that already exists.",
    why: "The declaration is rejected, and the variable keeps its type and width. Choose another \
          name, or drop the old variable first.",
    flagged: "STRING town (A8).\nSTRING town (A20).",
    accepted: "STRING town (A8).\nSTRING long_town (A20).",
};

pub(super) static VARIABLES_UNKNOWN: Rule = Rule {
    code: "variables-unknown",
    severity: Severity::Hint,
    summary: "exprls knew every variable up to this command, and does not after it.",
    why: "The command reads a file that is not here, calls a macro from elsewhere, or makes variables whose \
          names depend on the data. Misspelt names are not found again until the job reads other data.",
    flagged: "DATA LIST LIST /id.\nMATCH FILES /FILE=* /TABLE='elsewhere.sav' /BY id.",
    accepted: "DATA LIST LIST /id.\nMATCH FILES /FILE=* /BY id /FIRST=is_first.",
};

pub(crate) fn lost(text: &str, statement: &Statement, obstacle: Obstacle) -> Finding {
    let message = format!(
        "{} {}, so misspelt variables are not found from here on.",
        code(&text[statement.name_range]),
        obstacle.words()
    );
    Finding::new(&VARIABLES_UNKNOWN, statement.name_range, message)
}

pub(crate) fn backwards(text: &str, ends: &[Name; 2]) -> Finding {
    let ([first, last], range) =
        ([0, 1].map(|it| &text[ends[it].range]), ends[0].range.cover(ends[1].range));
    let message = format!(
        "{} comes before {} in the data, so the command is rejected.",
        code(last),
        code(first)
    );
    Finding::new(&UNKNOWN_VARIABLE, range, message)
        .with_fix(rewrite(range, &format!("{last} TO {first}")))
}

/// For an unknown name in a list that starts a line, and is that of a command.
pub(crate) fn command_in_list(text: &str, name: &Name) -> Option<Finding> {
    let before = &text[..name.range.start().into()];
    let command = full_name(&text[name.range.start().into()..])
        .filter(|_| before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']))?;
    let before = before.trim_end();
    let last = TextRange::new(
        TextSize::of(before.trim_end_matches(|it: char| !it.is_whitespace())),
        TextSize::of(before),
    );
    let message = format!(
        "No full stop ends this command, so the `{command}` on the next line is read as a part of it and both can fail. Add `.` here."
    );
    Some(
        Finding::new(&MISSING_FULL_STOP, last, message)
            .at_most(Severity::Warning)
            .with_fix(Fix::offered("Add the full stop", [Edit::insert(last.end(), ".")])),
    )
}

/// For a stand-in that stands for `spelling` in one turn. If the command also sets it, it is made there.
pub(crate) fn unknown_in_turn(
    text: &str,
    name: &Name,
    spelling: &str,
    nearest: Option<SmolStr>,
    is_set: bool,
) -> Finding {
    let guess = nearest.map(|it| format!(" Did you mean {}?", code(&it))).unwrap_or_default();
    let message = format!(
        "In one turn {} stands for {}, and there is no such variable here.{guess}",
        code(&text[name.range]),
        code(spelling)
    );
    Finding::new(&UNKNOWN_VARIABLE, name.range, message).at_most(if is_set {
        Severity::Warning
    } else {
        Severity::Error
    })
}

pub(crate) fn taken(text: &str, range: TextRange) -> Finding {
    let message = format!(
        "There is a variable {} already, so the command is rejected. Choose another name.",
        code(&text[range])
    );
    Finding::new(&DUPLICATE_VARIABLE, range, message)
}

pub(crate) fn member_exists(range: TextRange, member: &str) -> Finding {
    Finding::new(
        &DUPLICATE_VARIABLE,
        range,
        format!("This vector would make {}, which exists already.", code(member)),
    )
}

pub(crate) fn check_dropped(binder: &mut Binder, list: &List, count: usize) {
    let is_all = matches!(list[..], [Item::All])
        || count > 1
            && binder
                .all_in_order()
                .is_some_and(|it| it.len() == count && binder.known(list).len() == count);
    if is_all {
        let range = list.iter().filter_map(Item::range).reduce(TextRange::cover);
        binder.findings.extend(range.map(|it| {
            Finding::new(
                &MISPLACED_COMMAND,
                it,
                "This drops every variable, so the command is rejected.",
            )
        }));
    }
}

/// Returns whether the names pair up.
pub(crate) fn check_renaming(
    binder: &mut Binder,
    old: &[SmolStr],
    (list, new): (&List, &[SmolStr]),
    range: TextRange,
) -> bool {
    if old.len() != new.len() {
        binder.findings.push(super::datasets::unequal_counts(range, old.len(), new.len()));
        return false;
    }
    let (freed, mut seen): (FxHashSet<_>, _) =
        (old.iter().map(|it| key_of(it)).collect(), FxHashSet::default());
    for item in list {
        let Item::One(name) = item else { continue };
        if !seen.insert(&name.key)
            || !freed.contains(&name.key)
                && binder.variable(&name.key).is_some_and(|it| it.is_created)
        {
            binder.findings.push(taken(binder.text, name.range));
        }
    }
    true
}

pub(super) fn reference(context: &mut Context, expression: &Expression) {
    let range = expression.range;
    match &expression.form {
        Form::Variable(name) => variable(context, name),
        Form::Range(ends) if matches!(context.scope.binding(&ends[0]), Binding::Backwards) => {
            context.reject_also(backwards(context.scope.text, ends));
        }
        Form::Range(ends) => ends.iter().for_each(|it| variable(context, it)),
        Form::System(None) => {
            let known = FUNCTIONS.iter().map(|it| it.name()).filter(|it| it.starts_with('$'));
            let nearest = spelling::nearest(context.source(range), known);
            context.reject_also(unknown(
                context.scope.text,
                range,
                nearest,
                "the command is rejected",
            ));
        }
        _ => {}
    }
}

fn variable(context: &mut Context, name: &Name) {
    let Binding::Absent(nearest) = context.scope.binding(name) else { return };
    let mut finding =
        unknown(context.scope.text, name.range, nearest.as_deref(), "the command is rejected");
    if nearest.is_none() && is_in_place_of_text(context, name) {
        finding.message += " If it is meant as text, put it in quotes.";
        finding.fixes.push(Fix::offered("Put it in quotes", Edit::surround(name.range, "'", "'")));
    }
    context.reject_also(finding);
}

/// Whether a string variable is set to the name, or compared with it.
fn is_in_place_of_text(context: &Context, name: &Name) -> bool {
    let is_it = |it: &Expression| it.range == name.range;
    if let Command::Assign(it) = &context.statement.command
        && is_it(&it.value)
    {
        return matches!(context.scope.binding(&it.target).storage(), Storage::Text(_));
    }
    let mut node = context.statement.expressions().find(|it| it.range.contains_range(name.range));
    while let Some(parent) = node {
        if parent.children().any(is_it) {
            return matches!(parent.form, Form::Binary(_))
                && parent.children().any(|it| context.scope.is_text(it));
        }
        node = parent.children().find(|it| it.range.contains_range(name.range));
    }
    false
}

/// IBM SPSS only warns about a variable that is merely given a label or a format.
pub(crate) fn unknown_in_list(
    text: &str,
    name: &Name,
    nearest: Option<SmolStr>,
    is_only_described: bool,
) -> Finding {
    match is_only_described {
        true => unknown(text, name.range, nearest.as_deref(), "this has no effect")
            .at_most(Severity::Warning),
        false => unknown(text, name.range, nearest.as_deref(), "the command is rejected"),
    }
}

fn unknown(text: &str, range: TextRange, nearest: Option<&str>, consequence: &str) -> Finding {
    let guess = nearest.map(|it| format!(" Did you mean {}?", code(it))).unwrap_or_default();
    let message =
        format!("There is no variable {} here, so {consequence}.{guess}", code(&text[range]));
    Finding::new(&UNKNOWN_VARIABLE, range, message).with_fix(nearest.map(|it| rewrite(range, it)))
}

pub(crate) fn duplicate(text: &str, range: TextRange) -> Finding {
    let message = format!("{} exists already, so it cannot be declared again.", code(&text[range]));
    Finding::new(&DUPLICATE_VARIABLE, range, message)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::pspp::rules::testing::{check, quiet};

    #[test]
    fn a_closed_set_shows_slips() {
        check(
            "DATA LIST /income 1-5 sex 6-11 (A) x1 TO x3 12-14.\nCOMPUTE a = incme + x2.\nSELECT IF sex = male.\n\
             COMPUTE b = SUM(x3 TO x1).\nCOMPUTE #t = 1.\nEXECUTE.\nRECODE #t (1=2).\nCOMPUTE c = $SYSMS.",
            expect![[r#"
                error unknown-variable «incme» There is no variable `incme` here, so the command is rejected. Did you mean `income`?
                  fix (Write `income`): COMPUTE a = income + x2.
                error unknown-variable «male» There is no variable `male` here, so the command is rejected. If it is meant as text, put it in quotes.
                  fix (Put it in quotes): SELECT IF sex = 'male'.
                error unknown-variable «x3 TO x1» `x1` comes before `x3` in the data, so the command is rejected.
                  fix (Write `x1 TO x3`): COMPUTE b = SUM(x1 TO x3).
                error unknown-variable «#t» There is no variable `#t` here, so the command is rejected.
                error unknown-variable «$SYSMS» There is no variable `$SYSMS` here, so the command is rejected. Did you mean `$SYSMIS`?
                  fix (Write `$SYSMIS`): COMPUTE c = $SYSMIS.
            "#]],
        );
    }

    #[test]
    fn an_open_set_is_quiet() {
        let after = |command: &str| format!("DATA LIST LIST /a.\n{command}\nCOMPUTE b = c * 2.");
        let commands = [
            "COMPUTE c = c + 1.",
            "RENAME VARIABLES (a = c).",
            "RECODE a (1=2) INTO c.",
            "DO REPEAT v = c d.\nCOMPUTE v = a.\nEND REPEAT.",
            "DESCRIPTIVES a (c).",
        ];
        commands.iter().for_each(|it| quiet(&[&after(it)]));
    }

    #[test]
    fn one_hint_says_where_the_variables_are_lost() {
        let commands = [
            "REGRESSION /DEPENDENT a /SAVE PRED.",
            "MATCH FILES /FILE=* /TABLE='t.sav' /BY a.",
            "INSERT FILE='more.sps'.",
            "!prepare.",
            "SPSSINC TRANS RESULT=c.",
            "DATASET ACTIVATE other.",
        ];
        let text =
            commands.map(|it| format!("DATA LIST LIST /a.\n{it}\nCOMPUTE b = c * 2.\n!more.\n"));
        check(
            &text.concat(),
            expect![[r#"
            hint variables-unknown «REGRESSION» `REGRESSION` makes variables that exprls cannot name, so misspelt variables are not found from here on.
            hint variables-unknown «MATCH FILES» `MATCH FILES` reads a file that exprls has not read, so misspelt variables are not found from here on.
            hint variables-unknown «INSERT» `INSERT` reads a file that exprls has not read, so misspelt variables are not found from here on.
            hint variables-unknown «!prepare» `!prepare` calls a macro that exprls cannot expand, so misspelt variables are not found from here on.
            hint variables-unknown «SPSSINC» `SPSSINC` is in another language, so misspelt variables are not found from here on.
            hint variables-unknown «DATASET ACTIVATE» `DATASET ACTIVATE` takes a dataset whose variables exprls does not know, so misspelt variables are not found from here on.
        "#]],
        );
    }
}
