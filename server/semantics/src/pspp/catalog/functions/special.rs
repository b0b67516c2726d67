//! Tests for missing values and membership, what reads other cases, and the `$` variables.

use super::Parameter::{Alike, Either, Text, Variable, Whole};
use super::{Body, Function, Gives, Invocation, Reason};
use crate::Subject;
use crate::pspp::catalog::operators::UNORDERED;
use crate::pspp::eval::value::{Style, Value, compare_texts};

const CLOCK: Reason = "depends on the clock";

pub(crate) fn all() -> Vec<Function> {
    let system = |name, summary, body| {
        let mut function = Function::new(name, summary, body);
        function.entry.subject = Subject::Variable;
        function
    };
    let constant = |number: Option<f64>| Body::Numeric(Box::new(move |_| number));
    let model = |signature| {
        Function::new(
            signature,
            "Scores the case with a saved model.",
            Body::Outside("depends on a saved model"),
        )
        .takes(&[Either])
        .ibm_only("")
    };
    vec![
        Function::new(
            "MISSING(x)",
            "True if `x` is system-missing or has one of its user-missing values.",
            Body::Inspecting(|it| {
                Value::truth(it.is_user_missing || !it.value.is_text() && it.value.finite().is_none())
            }),
        )
        .takes(&[Either])
        .styled(Style::Truth)
        .missing("It is never missing itself.")
        .details("Only IBM SPSS takes a string variable.")
        .example("MISSING(1 / 0)", "true"),
        Function::new(
            "SYSMIS(x)",
            "True if `x` is system-missing. For a variable, a user-missing value does not count.",
            Body::Inspecting(|it| Value::truth(it.value.finite().is_none())),
        )
        .styled(Style::Truth)
        .missing("It is never missing itself.")
        .example("SYSMIS($SYSMIS)", "true"),
        Function::new("VALUE(variable)", "The number that a variable holds, even if it is user-missing.", Body::Inspecting(|it| it.value))
            .missing("System-missing stays missing."),
        Function::lenient("NMISS(x, ...)", "How many of the arguments are missing.", |call| Ok(count(call, true)))
            .takes(&[Either])
            .missing("It is never missing itself.")
            .example("NMISS(1, $SYSMIS, 3)", "1"),
        Function::lenient("NVALID(x, ...)", "How many of the arguments are not missing.", |call| Ok(count(call, false)))
            .takes(&[Either])
            .missing("It is never missing itself.")
            .example("NVALID(1, $SYSMIS, 3)", "2"),
        Function::lenient("ANY(x, value, ...)", "True if `x` equals one of the values.", |call| {
            let (x, values) = (&call.arguments[0], &call.arguments[1..]);
            let is_known = *x != Value::Missing && values.iter().any(|it| *it != Value::Missing);
            Ok(Value::truth(is_known.then(|| values.iter().any(|it| it.equals(x)))))
        })
        .takes(&[Alike])
        .styled(Style::Truth)
        .missing("It is missing if `x` is, or if all the values are.")
        .example("ANY(2, 1, 2, 3)", "true")
        .example("ANY('b', 'a', 'B')", "false"),
        Function::lenient("RANGE(x, low, high, ...)", "True if `x` lies in one of the ranges, their ends included.", range)
            .takes(&[Alike])
            .styled(Style::Truth)
            .missing("It is missing if `x` is. A range with a missing end is skipped.")
            .trap("If any `low` is above its `high`, the result is missing.")
            .example("RANGE(18, 18, 64)", "true")
            .example("RANGE(5, 1, 3, 7, 9)", "false"),
        Function::new("LAG(variable[, cases])", "What a variable held in the case before, or that many `cases` back.", Body::Outside("depends on an earlier case"))
            .takes(&[Variable, Whole])
            .gives(Gives::Alike)
            .missing("It is missing, or an empty string, where there is no such case.")
            .trap("It sees the earlier case as all the commands up to the next procedure left it, and never a case that `SELECT IF` dropped."),
        Function::new("VALUELABEL(variable)", "The label of the value that a variable holds.", Body::Outside("depends on the labels in the data"))
            .takes(&[Variable])
            .gives(Gives::Text)
            .missing("A value without a label gives an empty string."),
        Function::new("NORMALIZE(text)", "The Unicode normal form of a string.", Body::Outside("is worked out only by IBM SPSS"))
            .takes(&[Text])
            .gives(Gives::Text)
            .ibm_only(""),
        model("APPLYMODEL(handle, function[, category])"),
        model("STRAPPLYMODEL(handle, function[, category])").gives(Gives::Text),
        Function::new("UNIFORM(high)", "A random number between 0 and `high`.", Body::Outside(super::distributions::RANDOM)),
        Function::new("NORMAL(sd)", "A random number from the normal distribution with mean 0.", Body::Outside(super::distributions::RANDOM)),
        system("$SYSMIS", "The system-missing value.", constant(None))
            .trap("It is for setting a variable. `x = $SYSMIS` is never true: test with `SYSMIS(x)`.")
            .example("$SYSMIS + 1", "missing"),
        system("$TRUE", "True, which is 1.", constant(Some(1.0))).styled(Style::Truth).assumed("That only PSPP has it."),
        system("$FALSE", "False, which is 0.", constant(Some(0.0))).styled(Style::Truth).assumed("That only PSPP has it."),
        system("$CASENUM", "The number of this case, from 1.", Body::Outside("differs from case to case"))
            .trap("It counts only the cases that are kept, so `SELECT IF $CASENUM > 1` drops them all."),
        system("$TIME", "The date and time at which the data are read.", Body::Outside(CLOCK)).styled(Style::Date),
        system("$JDATE", "Today, in days since 14 October 1582.", Body::Outside(CLOCK)),
        system("$DATE", "Today, written like `05-FEB-03`.", Body::Outside(CLOCK)).gives(Gives::Text),
        system("$DATE11", "Today, written like `05-FEB-2003`.", Body::Outside(CLOCK)).gives(Gives::Text),
        system("$LENGTH", "The number of lines on a page of output.", Body::Outside("depends on the output settings")),
        system("$WIDTH", "The number of columns on a page of output.", Body::Outside("depends on the output settings")),
    ]
}

fn count(call: &Invocation, of_missing: bool) -> Value {
    let counted = call.arguments.iter().filter(|it| (**it == Value::Missing) == of_missing);
    Value::Number(counted.count() as f64)
}

fn range(call: &mut Invocation) -> Result<Value, Reason> {
    let is_in_order = |a: &Value, b: &Value| match a.bytes().zip(b.bytes()) {
        Some((a, b)) => compare_texts(a, b).map(|it| it.is_le()).ok_or(UNORDERED),
        None => Ok(a.number() <= b.number()),
    };
    let (x, mut is_inside) = (&call.arguments[0], None);
    for pair in call.arguments[1..].chunks_exact(2).filter(|it| !it.contains(&Value::Missing)) {
        let (low, high) = (&pair[0], &pair[1]);
        let is_backwards = match low.is_text() {
            true => !is_in_order(low, high)?,
            false => low.number() > high.number(),
        };
        if is_backwards || *x == Value::Missing {
            return Ok(Value::Missing);
        }
        is_inside = Some(is_inside == Some(true) || is_in_order(low, x)? && is_in_order(x, high)?);
    }
    Ok(Value::truth(is_inside))
}
