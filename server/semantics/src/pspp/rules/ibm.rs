//! What IBM SPSS takes and PSPP does not.

use exprls_syntax::pspp::code;
use exprls_syntax::quote::quote;
use exprls_syntax::{Edit, Fix, TextRange};

use super::{Context, rewrite};
use crate::pspp::catalog::functions::Callee;
use crate::pspp::lower::expression::Call;
use crate::{Finding, Rule, Severity};

pub(super) static IBM_ONLY: Rule = Rule {
    code: code::IBM_ONLY,
    severity: Severity::Error,
    summary: "A file that is meant for PSPP uses what only IBM SPSS has.",
    why: "It is reported only when `target` is `pspp`. PSPP rejects the `CHAR.` functions such as \
          `CHAR.SUBSTR`, names that are right only in their first four letters such as `SYSMISS`, \
          `SUBSTR` on the left of `=`, `MISSING` of a string, `+` as a sign, and a few more.",
    flagged: "",
    accepted: "",
};

/// `what` is the subject of "PSPP rejects".
pub(super) fn reject(
    context: &mut Context,
    range: TextRange,
    what: impl FnOnce() -> (String, Option<Fix>),
) {
    if context.scope.overview.is_for_pspp {
        let (what, fix) = what();
        let advice = fix.as_ref().map(|it| format!(" {}.", it.title)).unwrap_or_default();
        let message = format!("Only IBM SPSS takes {what}, and PSPP rejects the command.{advice}");
        context.reject_also(Finding::new(&IBM_ONLY, range, message).with_fix(fix));
    }
}

pub(super) fn spelling(context: &mut Context, call: &Call, callee: Callee) {
    let Callee { function, least_valid, is_loosely_spelled } = callee;
    if function.in_pspp.is_none() && !is_loosely_spelled {
        return;
    }
    let (range, written) = (call.name.range, context.source(call.name.range));
    reject(context, range, || {
        let fix = match (function.in_pspp, function.name(), &call.arguments[..]) {
            (None, name, _) => {
                let suffix = least_valid.map(|it| format!(".{it}")).unwrap_or_default();
                Some(Fix { is_safe: true, ..rewrite(range, &format!("{name}{suffix}")) })
            }
            (_, "CHAR.LENGTH", [text]) => {
                let edits = Edit::surround(text.range, "RTRIM(", ")")
                    .into_iter()
                    .chain([Edit::replace(range, "LENGTH")]);
                Some(Fix::offered("Write `LENGTH(RTRIM(...))`", edits))
            }
            (_, "NTRIM", _) => Some(Fix::offered("Remove `NTRIM`", [Edit::delete(range)])),
            (Some(""), ..) => None,
            (Some(equivalent), ..) => Some(rewrite(range, equivalent)),
        };
        (quote(written), fix)
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use expect_test::expect;

    use crate::pspp::Pspp;
    use crate::pspp::rules::testing::quiet;
    use crate::testing::{input, show_findings};
    use crate::{Dialect, Input, Options};

    const TEXT: &str = "STRING s (A4).\n\
        COMPUTE a = CHAR.INDEX(s, 'x') + CHAR.LENGHT(s).\n\
        COMPUTE b = SYSMISS(x) | MISSING(s).\n\
        COMPUTE c = +x * 2**-x.\n\
        COMPUTE d = MEAN.3(x, y) + TIME.HMS(x).\n\
        COMPUTE e = (x ¬= 1) = NOT y.\n\
        COMPUTE SUBSTR(s, 1, 1) = UPPER(NTRIM(s)).\n";

    #[test]
    fn they_raise_nothing_by_default() {
        quiet(&[&TEXT.replace("MEAN.3", "MEAN.2")]);
    }

    #[test]
    fn they_are_errors_for_pspp() {
        let options =
            Options { choices: [("target".into(), "pspp".into())].into(), ..Options::default() };
        let analysis =
            Pspp.analyze(Input { options: Arc::new(options), ..input(&Pspp, TEXT) }, None);
        expect![[r#"
            error ibm-only «CHAR.INDEX» Only IBM SPSS takes `CHAR.INDEX`, and PSPP rejects the command. Write `INDEX`.
              fix (Write `INDEX`): COMPUTE a = INDEX(s, 'x') + CHAR.LENGHT(s).
            error ibm-only «CHAR.LENGHT» Only IBM SPSS takes `CHAR.LENGHT`, and PSPP rejects the command. Write `LENGTH(RTRIM(...))`.
              fix (Write `LENGTH(RTRIM(...))`): COMPUTE a = CHAR.INDEX(s, 'x') + LENGTH(RTRIM(s)).
            error ibm-only «SYSMISS» Only IBM SPSS takes `SYSMISS`, and PSPP rejects the command. Write `SYSMIS`.
              safe fix (Write `SYSMIS`): COMPUTE b = SYSMIS(x) | MISSING(s).
            error ibm-only «s» Only IBM SPSS takes a string in `MISSING`, and PSPP rejects the command.
            error ibm-only «+» PSPP does not take `+` as a sign. Remove it.
              safe fix (Remove `+`): COMPUTE c = x * 2**-x.
            error ibm-only «-» PSPP rejects a sign here after `**`. Add parentheses.
              safe fix (Add parentheses): COMPUTE c = +x * 2**(-x).
            error ibm-only «MEAN.3» Only IBM SPSS takes a suffix above the 2 arguments that there are, and PSPP rejects the command.
            error ibm-only «TIME.HMS» Only IBM SPSS takes `TIME.HMS` without all its arguments, and PSPP rejects the command.
            error ibm-only «¬=» PSPP does not know `¬=`. Write `<>`.
              safe fix (Write `<>`): COMPUTE e = (x <> 1) = NOT y.
            error ibm-only «NOT» PSPP rejects a `NOT` here after `=`. Add parentheses.
              safe fix (Add parentheses): COMPUTE e = (x ¬= 1) = (NOT y).
            error ibm-only «SUBSTR» Only IBM SPSS takes `SUBSTR` on the left of `=`, and PSPP rejects the command.
            error ibm-only «UPPER» Only IBM SPSS takes `UPPER`, and PSPP rejects the command. Write `UPCASE`.
              safe fix (Write `UPCASE`): COMPUTE SUBSTR(s, 1, 1) = UPCASE(NTRIM(s)).
            error ibm-only «NTRIM» Only IBM SPSS takes `NTRIM`, and PSPP rejects the command. Remove `NTRIM`.
              fix (Remove `NTRIM`): COMPUTE SUBSTR(s, 1, 1) = UPPER((s)).
        "#]].assert_eq(&show_findings(TEXT, analysis.findings()));
    }
}
