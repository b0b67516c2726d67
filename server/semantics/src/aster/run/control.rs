//! The forms that look like calls but decide themselves what is evaluated.

use exprls_syntax::TextRange;
use exprls_syntax::aster::ASSIGN;

use super::variables::Slot;
use super::{DEFUN_RESULT, Evaluated, Machine, name_in};
use crate::aster::eval::value::Value;
use crate::aster::lower::program::{Form, Program};
use crate::script::{ExpressionId, Fact, Failure, Jump, Reason};

const ROUND_STEPS: usize = 20;
/// ASTER's own limit.
const MAX_ROUNDS: usize = 100_000;

impl Program {
    pub(super) fn branch(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let (arguments, mut has_run) = (self.operands(id), [false; 3]);
        let flow = machine.choose(
            self.range(id),
            [1, 2],
            |machine, arm| {
                if *arm == 1 { self.test(machine, arguments[0]) } else { Ok(Fact::known(true)) }
            },
            |machine, arm| {
                has_run[*arm] = true;
                arguments
                    .get(*arm)
                    .map_or(Ok(Fact::known(Value::Truth(false))), |it| self.value(machine, *it))
            },
        )?;
        (1..arguments.len()).filter(|it| !has_run[*it]).for_each(|it| machine.skip(arguments[it]));
        Ok(flow)
    }

    /// Runs `WHILE(test, body)` or `FOR(start, test, step, body)`.
    pub(super) fn repeat(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let (test, step, body) = match *self.operands(id) {
            [start, test, step, body] => {
                self.value(machine, start)?;
                (test, Some(step), body)
            }
            ref others => (others[0], None, others[1]),
        };
        let range = self.range(test).cover(self.range(body));
        let test = |machine: &mut Machine| match self.test(machine, test) {
            Err(Jump::Break(_) | Jump::Continue(_)) => {
                Ok(self.unknown(test, "jumps out of the test of a loop."))
            }
            flow => flow,
        };
        let mut rounds = 0;
        machine.repeat(range, true, Fact::known(Value::Truth(false)), test, |machine| {
            rounds += 1;
            if rounds > MAX_ROUNDS {
                let message =
                    "The loop passes 100,000 rounds, so ASTER ends the script with an error.";
                return Err(Failure::jump("too many rounds", message));
            }
            machine.spend(ROUND_STEPS);
            let round = self.value(machine, body);
            match step {
                Some(step) => machine.step_after(range, round, |it| self.value(it, step)),
                None => round,
            }
        })
    }

    pub(super) fn with_locals(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        let arguments = self.operands(id);
        let flow = self.sequence(machine, arguments);
        // Whatever else the head changes may be local as well.
        let head = TextRange::new(
            self.range(id).start(),
            self.range(arguments[arguments.len() - 1]).start(),
        );
        if arguments[..arguments.len() - 1].iter().all(|it| self.only_assigns(*it)) {
            let scope = &self.scopes[self.context(arguments[0]).scope];
            let locals =
                scope.names.values().filter(|it| head.contains_range(self.index.name(**it).range));
            locals.for_each(|it| machine.forget(*it, "is local to a `WITH` that has ended."));
        } else {
            machine.forget_writes(head, "may be local to a `WITH` that has ended.");
        }
        flow
    }

    fn only_assigns(&self, id: ExpressionId) -> bool {
        match self.form(id) {
            Form::Sequence | Form::List | Form::Parentheses => {
                self.operands(id).iter().all(|it| self.only_assigns(*it))
            }
            Form::Assignment(ASSIGN) => {
                matches!(self.form(self.operands(id)[0]), Form::Variable(it) if self.variable(*it).is_local)
                    && !matches!(self.form(self.inner(self.operands(id)[1])), Form::Assignment(_))
            }
            _ => false,
        }
    }

    /// Runs the `DEFUN` or `LAMBDA` that makes the definition `number`.
    pub(super) fn define(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        number: usize,
    ) -> Evaluated {
        let (&body, heads) = self.operands(id).split_last().expect("a definition has a body");
        let mut facts = Vec::new();
        if self.definitions[number].parameters.is_none()
            || (heads.len() == 2 && self.definitions[number].name.is_none())
        {
            facts = self.values(machine, heads)?;
        }
        if !machine.is_in_call() && !machine.is_whole_run() {
            _ = machine.apart(|machine| self.value(machine, body));
        }
        let function = Fact::known(Value::Function(number));
        if heads.len() == 1 {
            return Ok(function);
        }
        let slot = match self.definitions[number].name {
            Some(name) => Fact::known(Slot::Named(name)),
            None => facts
                .swap_remove(0)
                .then(|it| Ok(name_in(machine, &it)?.map(|it| self.function_slot(&it))))?,
        };
        match slot.value().cloned() {
            Some(known) => self.store(machine, &known, function.zip(slot).map(|(it, _)| it)),
            None => machine.forget_all("comes after a definition whose name is not known."),
        }
        Ok(Fact::Unknown(Reason::Sentence(DEFUN_RESULT)))
    }
}
