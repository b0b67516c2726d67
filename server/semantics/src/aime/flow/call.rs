//! Calls of the library, of the file's own functions, and of what we do not know.

use super::{Evaluated, Machine, NO_VALUE, convert, lift};
use crate::aime::catalog::library::Action;
use crate::aime::eval::types::Parameter;
use crate::aime::eval::value::Value;
use crate::aime::lower::program::{Call, Callee, Function, Program};
use crate::script::{ExpressionId, Fact, Failure, Jump, NameId, Reason};

/// A function that has started runs to its end whatever the budget, so one that is longer than this
/// pays in advance. Otherwise many calls of a long function would take quadratic time.
const SHORT_FUNCTION: usize = 1024;
const BYTES_PER_STEP: usize = 16;

/// Leaves the code that is being visited, so that no rule speaks of what can no longer run.
const END: Jump<Value> = Jump::Return(Fact::Unknown(Reason::Sentence("The program ends early.")));

impl Program {
    pub(super) fn call(&self, machine: &mut Machine, id: ExpressionId, call: &Call) -> Evaluated {
        if let Callee::Computed(callee) = call.callee {
            self.value(machine, callee)?;
        }
        let arguments = self.values(machine, &call.arguments)?;
        let is_certain =
            call.is_certain || arguments.first().is_some_and(|it| it.value().is_some());
        let signature =
            self.signature(&call.callee).filter(|it| is_certain && it.takes(arguments.len()));
        let converted = signature.map(|signature| {
            let pairs = arguments.into_iter().zip(&signature.parameters);
            pairs
                .map(|(fact, parameter)| convert(fact, parameter.kind))
                .collect::<Result<Vec<_>, _>>()
        });
        match (&call.callee, converted.transpose()?) {
            (Callee::Library(function), Some(arguments))
                if let (Action::Pure(action), None) = (function.action(), call.pick) =>
            {
                Fact::all(arguments).then(|arguments| {
                    if let Err(reason) = machine.allocate(arguments.iter().map(Value::size).sum()) {
                        return Ok(Fact::Unknown(reason));
                    }
                    lift(action(&arguments))
                })
            }
            (Callee::Library(function), Some(_)) if let Some(jump) = ending(&function.name) => {
                Err(if machine.is_in_call() { jump } else { END })
            }
            (Callee::Own(name), Some(arguments)) if self.can_run(self.function(*name), call) => {
                match self.run_function(machine, self.function(*name), call, arguments.clone())? {
                    Fact::Unknown(reason) if arguments.iter().all(|it| it.value().is_some()) => {
                        self.fitted(id, machine.opaque(id, reason, false))
                    }
                    result => Ok(result),
                }
            }
            _ => {
                self.forget_changed(machine, call);
                let predicate = match call.callee {
                    Callee::Library(function)
                        if let Action::Outside(predicate) = function.action() =>
                    {
                        predicate
                    }
                    Callee::Unlisted(_) => {
                        "calls a function that neither the file nor the library has."
                    }
                    _ => "is known only in a run that reaches it.",
                };
                self.opaque(machine, id, predicate)
            }
        }
    }

    fn forget_changed(&self, machine: &mut Machine, call: &Call) {
        for name in (0..call.arguments.len()).filter_map(|it| self.changed_by(call, it)) {
            machine.forget(name, "may be changed by a call that it is passed to.");
        }
    }

    fn can_run(&self, function: &Function, call: &Call) -> bool {
        let parameters = &function.signature.parameters;
        let fits = |(parameter, argument): (&Parameter, &ExpressionId)| {
            parameter.kind.is_scalar()
                && (!parameter.is_reference || self.kind(*argument) == parameter.kind)
        };
        function.body.is_some()
            && call.pick.is_none()
            && !function.uses_positions
            && !function.is_duplicate
            && function.signature.rest.is_none()
            && parameters.iter().zip(&call.arguments).all(fits)
    }

    fn run_function(
        &self,
        machine: &mut Machine,
        function: &Function,
        call: &Call,
        arguments: Vec<Fact<Value>>,
    ) -> Evaluated {
        let parameters = &function.signature.parameters;
        // An unknown argument seldom leaves the result known, and could make a recursion endless.
        let is_given = |(fact, parameter): &(&Fact<Value>, &Parameter)| {
            fact.value().is_some() || parameter.is_reference
        };
        let unknown = arguments.iter().zip(parameters).find(|it| !is_given(it));
        if let Some((unknown, _)) = unknown {
            self.forget_changed(machine, call);
            return Ok(unknown.clone());
        }
        machine.spend(function.length.saturating_sub(SHORT_FUNCTION) / BYTES_PER_STEP);
        let mut outputs = Vec::new();
        let flow = machine.call(function.locals.clone().map(NameId), |machine| {
            for (position, (name, fact)) in function.parameters.iter().zip(arguments).enumerate() {
                let Some(name) = *name else { continue };
                // A reference sees what later arguments have stored in its variable.
                let referent =
                    self.changed_by(call, position).filter(|_| parameters[position].is_reference);
                let fact = referent.and_then(|it| machine.binding(it)).unwrap_or(fact);
                outputs.push((position, name, fact));
            }
            outputs.iter().for_each(|(_, name, fact)| self.store(machine, *name, fact.clone()));
            let flow = self.block(machine, function.body.as_deref().unwrap_or_default());
            for (_, name, fact) in &mut outputs {
                *fact = machine.binding(*name).unwrap_or(NO_VALUE);
            }
            flow
        });
        self.forget_changed(machine, call);
        let result = match flow.unwrap_or_else(|reason| Ok(Fact::Unknown(reason))) {
            Err(jump) if !machine.is_in_call() && is_exit(&jump) => return Err(END),
            flow => flow?,
        };
        for (position, _, fact) in outputs.into_iter().filter(|it| parameters[it.0].is_reference) {
            if let (Some(name), Fact::Known(..)) = (self.changed_by(call, position), &fact) {
                self.store(machine, name, fact);
            }
        }
        convert(result, function.signature.result)
    }
}

/// The jump of a library function that never returns. Only a failure passes through every caller.
fn ending(name: &str) -> Option<Jump<Value>> {
    match name {
        "error" => Some(Failure::jump("call of error", "aime stops at a call of `error`.")),
        "fault" | "final" => Some(Failure::jump("call of error", "aime stops at this call.")),
        "exit" => Some(Failure::jump("call of exit", "aime stops at a call of `exit`.")),
        _ => None,
    }
}

fn is_exit(jump: &Jump<Value>) -> bool {
    matches!((jump, ending("exit")), (Jump::Fail(one, _), Some(Jump::Fail(exit, _))) if *one == exit)
}
