//! Calls of the library, of the file's own functions, and of what we do not know.

use super::{Flow, Machine, NO_VALUE, convert};
use crate::aime::program::{Call, Callee, Function, Program};
use crate::aime::types::Parameter;
use crate::aime::value::Value;
use crate::script::{ExpressionId, Fact, NameId};

impl Program {
    pub(super) fn call(&self, machine: &mut Machine, id: ExpressionId, call: &Call) -> Flow {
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
                if let Some(evaluator) = function.evaluator =>
            {
                Fact::all(arguments).then(|arguments| {
                    if let Err(reason) = machine.allocate(arguments.iter().map(Value::size).sum()) {
                        return Ok(Fact::Unknown(reason));
                    }
                    let unknown = || {
                        self.unknown(id, "has arguments for which exprls does not know the result.")
                    };
                    Ok(evaluator(&arguments).map_or_else(unknown, Fact::known))
                })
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
                self.opaque(machine, id, "is a call that exprls does not evaluate.")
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
    ) -> Flow {
        // An unknown argument seldom leaves the result known, and could make a recursion endless.
        let is_given = |(fact, parameter): &(&Fact<Value>, &Parameter)| {
            fact.value().is_some() || parameter.is_reference
        };
        let unknown = arguments.iter().zip(&function.signature.parameters).find(|it| !is_given(it));
        if let Some((unknown, _)) = unknown {
            self.forget_changed(machine, call);
            return Ok(unknown.clone());
        }
        let mut outputs = Vec::new();
        let flow = machine.call(function.locals.clone().map(NameId), |machine| {
            for (position, (name, fact)) in function.parameters.iter().zip(arguments).enumerate() {
                let Some(name) = *name else { continue };
                // A reference sees what later arguments have stored in its variable.
                let fact = self
                    .changed_by(call, position)
                    .and_then(|it| machine.binding(it))
                    .unwrap_or(fact);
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
        let result = flow.unwrap_or_else(|reason| Ok(Fact::Unknown(reason)))?;
        let parameters = &function.signature.parameters;
        for (position, _, fact) in outputs.into_iter().filter(|it| parameters[it.0].is_reference) {
            if let (Some(name), Fact::Known(..)) = (self.changed_by(call, position), &fact) {
                self.store(machine, name, fact);
            }
        }
        convert(result, function.signature.result)
    }
}
