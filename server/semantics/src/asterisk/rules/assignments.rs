//! Uses of `Set` that store something other than was meant.

use exprls_syntax::{Edit, Fix, TextRange};

use super::operand::{is_digits, is_identifier, is_number};
use super::{Check, steps};
use crate::asterisk::catalog::Behaviour;
use crate::asterisk::lower::step::{Assignment, Storing};
use crate::asterisk::lower::text::{PieceKind, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static BLANK_IN_NAME: Rule = Rule {
    code: "blank-in-name",
    severity: Severity::Warning,
    summary: "`Set` has a blank beside the name of its variable.",
    why: "`Set` trims nothing, so `Set(N = 1)` sets a variable whose name ends in a blank, and \
          `${N}` stays as it was. The assignment `N = 1;` of AEL may have blanks.",
    flagged: steps!("Set(TRIES = 1)"),
    accepted: steps!("Set(TRIES=1)"),
};

pub(super) static UNEVALUATED_ARITHMETIC: Rule = Rule {
    code: "unevaluated-arithmetic",
    severity: Severity::Warning,
    summary: "`Set` is given a sum without `$[ ]`.",
    why: "`Set` works nothing out, so `Set(N=${N}+1)` stores text such as `1+1`. Text that only \
          looks a little like arithmetic, such as a path or a number with a suffix, is left \
          alone.",
    flagged: steps!("Set(NEXT=${EXTEN}+1)"),
    accepted: steps!("Set(NEXT=$[${EXTEN}+1])"),
};

pub(super) static SET_WITHOUT_VALUE: Rule = Rule {
    code: "set-without-value",
    severity: Severity::Warning,
    summary: "`Set` has no `=`.",
    why: "Asterisk logs a warning and sets nothing. Write `Set(NAME=)` to empty a variable.",
    flagged: steps!("Set(TRIES,1)"),
    accepted: steps!("Set(TRIES=1)"),
};

pub(super) fn check(check: &mut Check) {
    let step = check.step;
    let is_set = step.application().is_some_and(|it| it.behaviour == Behaviour::Set);
    if let Some(arguments) = step.arguments().filter(|it| is_set && !it.text.contains(['=', '$'])) {
        let comma = arguments.cut_argument(b',');
        let edit = Edit::replace(
            arguments.from(comma.0.text.len()).to(usize::from(comma.1.is_some())).range(),
            "=",
        );
        let message = "`Set` needs a `=`. Without one Asterisk logs a warning and sets nothing.";
        check.report(
            Finding::new(&SET_WITHOUT_VALUE, arguments.range(), message)
                .with_fix(Fix::offered("Write `=`", [edit])),
        );
    }
    for assignment in
        step.assignments().filter(|it| matches!(it.storing, Storing::Verbatim | Storing::Unquoted))
    {
        check.report(
            assignment.value.and_then(|value| {
                blank(assignment.name, value).or_else(|| sum(&assignment, value))
            }),
        );
    }
}

fn blank(name: Span, value: Span) -> Option<Finding> {
    let trimmed = name.trim().non_empty().filter(|it| it.text.len() < name.text.len())?;
    let message = format!(
        "Asterisk keeps the blank as part of the name, so this does not set {}. Remove the blanks.",
        code(trimmed.text)
    );
    let blanks = [
        (name.start, trimmed.start),
        (trimmed.end(), name.end()),
        (value.start, value.trim().start),
    ];
    let edits = blanks
        .into_iter()
        .filter(|(start, end)| start < end)
        .map(|(start, end)| Edit::delete(TextRange::new(start, end)));
    Some(
        Finding::new(&BLANK_IN_NAME, name.range(), message)
            .with_fix(Fix::offered("Remove the blanks", edits)),
    )
}

fn sum(assignment: &Assignment<Span>, value: Span) -> Option<Finding> {
    let (at, sign) = value.literal_bytes().find(|&(at, byte)| at > 0 && b"+-*/".contains(&byte))?;
    let (left, right) = (value.to(at).trim(), value.from(at + 1).trim());
    let variable =
        |side: Span| side.sole_piece().filter(|it| it.kind == PieceKind::Variable).is_some();
    if !(variable(left) || is_digits(left.text)) || !(variable(right) || is_number(right.text)) {
        return None;
    }
    let is_own = left
        .text
        .strip_prefix("${")
        .and_then(|it| it.strip_suffix('}'))
        .is_some_and(|it| is_identifier(it) && it == assignment.name.text);
    let is_spaced = left.text.len() + right.text.len() + 3 == value.text.len();
    let is_small = is_number(right.text) && right.text.len() <= 3;
    let is_sum = match sign {
        b'+' => is_small || is_own || is_spaced,
        _ => {
            is_own && (is_small && (is_spaced || right.text.len() == 1))
                || (sign == b'*' && is_spaced)
        }
    };
    let message = format!(
        "`Set` works nothing out, so it stores the `{}` as text. Put `$[ ]` round the value.",
        char::from(sign)
    );
    let fix =
        Fix::offered("Put `$[ ]` round the value", Edit::surround(value.trim().range(), "$[", "]"));
    is_sum.then(|| Finding::new(&UNEVALUATED_ARITHMETIC, value.range(), message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn set_takes_its_text_as_it_is() {
        check(
            "Set(N = 1)\nSet(N=${N}+1)\nSet(N=${N} - 1)\nExecIf(1?Set(A=1+2))\nSet(A,1)",
            expect![[r#"
            warning blank-in-name «N » Asterisk keeps the blank as part of the name, so this does not set `N`. Remove the blanks.
              fix (Remove the blanks):  same => n,Set(N=1)
            warning unevaluated-arithmetic «${N}+1» `Set` works nothing out, so it stores the `+` as text. Put `$[ ]` round the value.
              fix (Put `$[ ]` round the value):  same => n,Set(N=$[${N}+1])
            warning unevaluated-arithmetic «${N} - 1» `Set` works nothing out, so it stores the `-` as text. Put `$[ ]` round the value.
              fix (Put `$[ ]` round the value):  same => n,Set(N=$[${N} - 1])
            warning unevaluated-arithmetic «1+2» `Set` works nothing out, so it stores the `+` as text. Put `$[ ]` round the value.
              fix (Put `$[ ]` round the value):  same => n,ExecIf(1?Set(A=$[1+2]))
            warning set-without-value «A,1» `Set` needs a `=`. Without one Asterisk logs a warning and sets nothing.
              fix (Write `=`):  same => n,Set(A=1)
        "#]],
        );
        quiet(
            "Set(FILE=${DIR}/${NAME})
             Set(ID=${EXTEN}-1)
             Set(NUMBER=+49${EXTEN})
             Set(CODE=${CODE}*97)
             Set(TITLE=${A} - ${B})
             Set(TEXT=a = b)
             Set(${PAIR})",
        );
    }
}
