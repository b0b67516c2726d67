//! Objects, and errors.

use super::Family;
use super::constants::type_number;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::types::{Signature, Type};
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Invocation, positions};

pub(super) static FAMILY: Family = Family {
    name: "objects and errors",
    summary: "What an object holds, and how a program fails and recovers.",
    details: "An error ends the program unless a `trap` or `wrap` has made the call that fails. \
              Arguments that do not fit the called function are an error of the `trap` itself.",
    rows: rows! {
        OBJECT "__object" (OBJECT o) "Puts a value into an object." => Run(|it| Ok(it[0].clone()));
        ELEMENT "__*" each ALL (OBJECT o) "Gives the {type} that an object holds, and fails for any other type, even another number." => Run(|it| match it.function.signature.result {
            wanted if wanted == it[0].kind() => Ok(it[0].clone()),
            wanted => Err(Stop::mismatch(wanted, it[0].kind())),
        });
        OBJECT "__hold" (INTEGER test, OBJECT a, OBJECT b) "Is `test ? a : b` for values of any types." => Run(|it| Ok(it[if it.int(0) == 0 { 2 } else { 1 }].clone()));
        TEXT "__type" (OBJECT o) "Names the type of what an object holds." => Run(|it| Ok(it.run.type_name(&it[0])));
        INTEGER "__id" (OBJECT o) "Numbers the type of what an object holds, as `INTEGER` and the like do." => Run(|it| type_number(it[0].kind()));
        INTEGER "__referable" (OBJECT o) "Tests whether what an object holds is shared by `=`." => Run(|it| Ok(Value::Integer(if matches!(it[0], Value::Shared(..)) { 2 } else { 0 })));
        TEXT "__function" (OBJECT f) "Gives the name of a function." => Run(|it| it.run.function_name(it.callable(0)?));
        INTEGER "__count" (OBJECT f) "Counts the parameters of a function." => Run(|it| Ok(signature(it)?.parameters.len().into()));
        TEXT "__ftype" (OBJECT f) "Names the result type of a function." => Run(|it| Ok(Value::text(it.run.program.type_name(signature(it)?.result))));
        INTEGER "__fid" (OBJECT f) "Numbers the result type of a function." => Run(|it| type_number(signature(it)?.result));
        TEXT "__ptype" (OBJECT f, INTEGER position) "Names the type of a parameter." => Run(|it| Ok(Value::text(it.run.program.type_name(parameter(it)?))));
        INTEGER "__pid" (OBJECT f, INTEGER position) "Numbers the type of a parameter." => Run(|it| type_number(parameter(it)?));

        VOID "error" (TEXT message) "Fails with a message." => Run(|it| Err(Stop::Raised(it.text(0).into())));
        VOID "fault" () "Fails with no message." => Run(|_| Err(Stop::Error("call of fault", "aime stops at a call of `fault`.".into())));
        VOID "final" (TEXT message) "Fails with a message, in a way that nothing can trap." => Run(|it| Err(Stop::Final(it.text(0).into())));
        VOID "exit" (INTEGER status) "Ends the program." => Run(|it| Err(Stop::Exit(it.int(0))));
        INTEGER "trap" (FUNCTION f, REST_REF arguments) "Calls `f`, and gives 0, or -1 if it fails. The error is still printed." => Run(|it| trap(it, Report::Log, None));
        INTEGER "trap_q" (FUNCTION f, REST_REF arguments) "Calls `f`, and gives 0, or -1 if it fails. Nothing is printed." => Run(|it| trap(it, Report::Drop, None));
        INTEGER "trap_d" (TEXT_REF message, FUNCTION f, REST_REF arguments) "Calls `f`, and gives 0, or -1 if it fails. The error is stored." => Run(|it| trap(it, Report::Store, None));
        INTEGER "wrap" (ANY_REF result, FUNCTION f, REST_REF arguments) "Is `trap`, and stores the result of `f`." => Run(|it| trap(it, Report::Log, Some(0)));
        INTEGER "wrap_q" (ANY_REF result, FUNCTION f, REST_REF arguments) "Is `trap_q`, and stores the result of `f`." => Run(|it| trap(it, Report::Drop, Some(0)));
        INTEGER "wrap_d" (TEXT_REF message, ANY_REF result, FUNCTION f, REST_REF arguments) "Is `trap_d`, and stores the result of `f`." => Run(|it| trap(it, Report::Store, Some(1)));
    },
};

fn signature(it: &Invocation) -> Computed<std::sync::Arc<Signature>> {
    Ok(it.run.signature(it.callable(0)?))
}

fn parameter(it: &Invocation) -> Computed<Type> {
    let parameters = &signature(it)?.parameters;
    let kind = parameters[positions::item(parameters.len(), it.int(1))?].kind;
    if kind == Type::Any { Err(Stop::UNSURE) } else { Ok(kind) }
}

/// What becomes of a trapped error.
#[derive(PartialEq)]
enum Report {
    Log,
    Drop,
    Store,
}

fn trap(it: &mut Invocation, report: Report, result: Option<usize>) -> Computed {
    let position = it.function.signature.parameters.len() - 1;
    let function = it.callable(position)?;
    let given = it.run.signature(function).result;
    if let Some(wanted) = result.map(|position| it[position].kind()).filter(|it| {
        *it != given && !(it.is_function() && given.is_function()) && given != Type::Object
    }) {
        return Err(Stop::mismatch(wanted, given));
    }
    let arguments = it.run.bind(function, it.arguments(position + 1))?;
    let is_quiet = it.run.is_quiet || report != Report::Log;
    let was_quiet = std::mem::replace(&mut it.run.is_quiet, is_quiet);
    let outcome = it.run.invoke(function, arguments);
    it.run.is_quiet = was_quiet;
    let message = match &outcome {
        Ok(value) => {
            result.map_or(Ok(()), |position| it.set_exactly(position, value.clone()))?;
            return Ok(false.into());
        }
        Err(Stop::Raised(message)) => Value::Text(message.clone()),
        Err(Stop::Error("call of fault", _)) if report == Report::Store => it[0].clone(),
        // We do not have aime's own wording.
        Err(Stop::Error(..)) => Value::Unset(Type::Text),
        Err(_) => return outcome,
    };
    if let Err(stop) = &outcome {
        it.run.recover(stop, !is_quiet);
    }
    if report == Report::Store {
        it.set(0, message)?;
    }
    Ok(Value::Integer(-1))
}
