//! Finds what a call runs, and runs it.

use exprls_syntax::aster::BREAK;
use smol_str::format_smolstr;

use super::variables::Slot;
use super::{Evaluated, LOG_RESULT, Machine, misplaced, name_in};
use crate::aster::catalog::{self, Behaviour, Evaluator, Function};
use crate::aster::eval::value::{Value, flow};
use crate::aster::lower::program::{Call, Callee, Program};
use crate::markdown::code;
use crate::script::{ExpressionId, Fact, Failure, Jump, Reason, Value as _};

const BY_CALL: &str = "may be changed by a call that exprls does not follow.";
/// A pure function takes about as long as this many steps.
const FUNCTION_STEPS: usize = 10;

#[derive(Clone, Copy)]
enum Target {
    Own(usize),
    BuiltIn(&'static Function),
    /// Neither the script nor our list has it.
    Unlisted,
}

impl Program {
    pub(super) fn call(&self, machine: &mut Machine, id: ExpressionId, call: &Call) -> Evaluated {
        let target = match &call.callee {
            Callee::Named { built_in: Some(function), own: None, .. }
                if !self.has_computed_definition =>
            {
                Fact::known(Target::BuiltIn(function))
            }
            Callee::Named { key, .. } => self.target(machine, id, key),
            Callee::Computed(callee) => self.value(machine, *callee)?.then(|it| match it {
                Value::Function(number) => Ok(Fact::known(Target::Own(number))),
                name => name_in(machine, &name)?
                    .then(|it| Ok(self.target(machine, id, &Value::fold(&it)))),
            })?,
        };
        if target.value().is_none() {
            return self.unlisted(machine, id, call);
        }
        target.then(|target| match target {
            Target::Own(number) => self.run_function(machine, id, call, number),
            Target::BuiltIn(function) => self.built_in(machine, id, call, function),
            // A bare expression stands for all that there is.
            Target::Unlisted if self.is_bare && !self.has_include => {
                let message = format!(
                    "exprls knows no function {}. Unless ASTER or your site has one, the script ends with `lcx_function_not_found`.",
                    code(self.anchor(id))
                );
                self.sample_or(machine, id, Failure::jump("unknown function", message))
            }
            Target::Unlisted => self.unlisted(machine, id, call),
        })
    }

    pub(super) fn function_slot(&self, name: &str) -> Slot {
        let key = Value::fold(name);
        self.functions
            .get(&key)
            .map_or_else(|| Slot::Unnamed(format_smolstr!("{key}()")), |it| Slot::Named(*it))
    }

    fn target(&self, machine: &Machine, id: ExpressionId, key: &str) -> Fact<Target> {
        let (slot, built_in) = (self.function_slot(key), catalog::function(key));
        let defined = match (self.stored(machine, &slot), slot) {
            (Some(fact), _) => fact,
            // Were it not defined by now, the script would end here.
            (None, Slot::Named(name))
                if let (Some(number), None) = (self.sole_definition(name), built_in) =>
            {
                Fact::known(Value::Function(number))
            }
            (None, Slot::Unnamed(_)) if !self.has_computed_definition => Fact::known(Value::Unset),
            (None, _) => return self.unknown(id, "may call one of several functions."),
        };
        let variable = self.slot(id, key);
        match (defined.value(), built_in) {
            (Some(&Value::Function(number)), _) => defined.map(|_| Target::Own(number)),
            (_, Some(function)) => defined.map(|_| Target::BuiltIn(function)),
            _ => match self.stored(machine, &variable) {
                Some(held) => defined.zip(held).map(|(_, it)| match it {
                    Value::Function(number) => Target::Own(number),
                    _ => Target::Unlisted,
                }),
                None if matches!(variable, Slot::Named(_)) => {
                    self.unknown(id, "may call a stored function.")
                }
                None => defined.map(|_| Target::Unlisted),
            },
        }
    }

    fn built_in(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        call: &Call,
        function: &Function,
    ) -> Evaluated {
        let arguments = self.operands(id);
        if !function.arity.contains(&arguments.len()) {
            return match call.is_closed {
                true => Err(wrong_count(function.entry.signature)),
                false => self.unlisted(machine, id, call),
            };
        }
        // The names of these forms were resolved while lowering, which a computed call has missed.
        let is_written_out = matches!(call.callee, Callee::Named { .. });
        match function.behaviour {
            Behaviour::If => self.branch(machine, id),
            Behaviour::While | Behaviour::For => self.repeat(machine, id),
            Behaviour::With if is_written_out => self.with_locals(machine, id),
            Behaviour::Defun | Behaviour::Lambda if let Some(number) = call.definition => {
                self.define(machine, id, number)
            }
            Behaviour::With | Behaviour::Locals | Behaviour::Defun | Behaviour::Lambda => {
                self.unlisted(machine, id, call)
            }
            Behaviour::Unset => self.unset(machine, id),
            Behaviour::Pure(evaluator) => self.pure(machine, id, function, evaluator),
            Behaviour::Abort => {
                let reason = self.value(machine, arguments[0])?;
                let text = reason
                    .value()
                    .and_then(|it| it.text().ok())
                    .map(|it| format!(": {}", code(&it)));
                let message =
                    format!("`ABORT` ends the script with an error{}.", text.unwrap_or_default());
                Err(Failure::jump("aborts", message))
            }
            Behaviour::Log if machine.is_whole_run() => self.log(machine, id),
            Behaviour::Opaque | Behaviour::Log | Behaviour::Include => {
                self.values(machine, arguments)?;
                if let Behaviour::Include = function.behaviour {
                    machine.forget_all("may be changed by a script that is included.");
                }
                Ok(self.opaque_call(machine, id))
            }
        }
    }

    fn pure(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        function: &Function,
        evaluator: Evaluator,
    ) -> Evaluated {
        // No one list stands for all, so it is the count that is worth trying.
        let counts = function.entry.name == catalog::COUNT;
        let arguments = match self.values(machine, self.operands(id)) {
            Err(jump) if counts => return self.sample_or(machine, id, jump),
            arguments => Fact::all(arguments?),
        };
        if let (Fact::Unknown(reason), true) = (&arguments, counts) {
            return Ok(machine.opaque(id, *reason, true));
        }
        arguments.then(|arguments| {
            machine.spend(FUNCTION_STEPS);
            flow(evaluator(&arguments, &mut |size| Ok(machine.allocate(size)?)))
        })
    }

    /// Prints the arguments of `DEBUG` or `LOG_MESSAGE` as one line.
    fn log(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        Fact::all(self.values(machine, self.operands(id))?).then(|parts| {
            machine
                .print(id, || parts.iter().map(|it| it.show().text).collect::<Vec<_>>().join(": "));
            Ok(Fact::Unknown(Reason::Sentence(LOG_RESULT)))
        })
    }

    fn opaque_call(&self, machine: &mut Machine, id: ExpressionId) -> Fact<Value> {
        machine.opaque(
            id,
            Reason::About(self.range(id), "is a call that exprls does not evaluate."),
            true,
        )
    }

    /// A function that we do not know may be a control form, and run its arguments any number of times.
    fn unlisted(&self, machine: &mut Machine, id: ExpressionId, call: &Call) -> Evaluated {
        machine.run_any_times(self.range(id), BY_CALL, |it| self.sequence(it, self.operands(id)));
        if call.may_leave_round {
            machine.doubt_round();
        }
        Ok(self.opaque_call(machine, id))
    }

    fn run_function(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        call: &Call,
        number: usize,
    ) -> Evaluated {
        let (definition, effects) = (&self.definitions[number], self.effects(id));
        let arguments = self.values(machine, self.operands(id))?;
        let flow = match (&definition.parameters, definition.body) {
            _ if call.is_closed && !definition.takes(arguments.len()) => {
                return Err(wrong_count(&self.signature(self.anchor(id), number)));
            }
            // An unknown argument seldom leaves the result known, and could make a recursion endless.
            _ if let Some(Fact::Unknown(reason)) =
                arguments.iter().find(|it| it.value().is_none()) =>
            {
                Err(*reason)
            }
            (Some(parameters), Some(body)) if call.is_closed => {
                machine.call_within(Some(effects), definition.locals.iter().copied(), |machine| {
                    for (parameter, argument) in parameters.iter().zip(arguments) {
                        self.store(machine, &Slot::Named(*parameter), argument);
                    }
                    self.value(machine, body)
                })
            }
            _ => Err(Reason::About(self.range(id), "has parameters that exprls cannot tell.")),
        };
        if flow.is_err() || definition.declares_locals {
            machine.forget_writes(effects, BY_CALL);
        }
        match flow {
            Ok(Err(Jump::Break(_) | Jump::Continue(_))) if self.is_misplaced(id, BREAK) => {
                Err(misplaced(BREAK))
            }
            Ok(Ok(Fact::Unknown(reason))) => Ok(machine.opaque(id, reason, true)),
            Ok(flow) => flow,
            Err(reason) => {
                if call.may_leave_round {
                    machine.doubt_round();
                }
                Ok(Fact::Unknown(reason))
            }
        }
    }
}

fn wrong_count(signature: &str) -> Jump<Value> {
    let message = format!(
        "The arguments do not fit {}, so ASTER stops with `lcx_fun_invalid_params_count`.",
        code(signature)
    );
    Failure::jump("wrong argument count", message)
}
