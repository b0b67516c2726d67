//! Works out what each call may change, once all functions are known.

use exprls_syntax::TextSize;
use rustc_hash::FxHashSet;

use super::Lowering;
use super::program::{Callee, Form, Program};
use crate::Role;
use crate::aster::eval::value::Value;
use crate::script::{ExpressionId, NameId, Referent, Value as _};

/// A call that may change more variables is taken to change any, which keeps the index linear.
const MAX_CHANGED: usize = 32;

/// What the body of a function does, apart from the functions of the file that it calls.
#[derive(Default)]
pub(super) struct Effects {
    changed: Vec<NameId>,
    changes_any: bool,
    calls_others: bool,
    pub(super) may_leave_round: bool,
}

impl Effects {
    fn add(&mut self, variable: Option<NameId>) {
        match variable {
            Some(variable) if self.changed.contains(&variable) => {}
            Some(variable) if self.changed.len() < MAX_CHANGED => self.changed.push(variable),
            _ => self.changes_any = true,
        }
    }
}

/// A call that may run code which we do not have in view at the call itself.
pub(super) struct PendingCall {
    pub(super) id: ExpressionId,
    pub(super) follows_include: bool,
}

/// Which functions of the file a call may run.
enum Reach {
    None,
    One(usize),
    Any,
}

impl Lowering<'_> {
    /// `None` may be any variable.
    pub(super) fn note_write(&mut self, offset: TextSize, variable: Option<NameId>) {
        self.program.index.writes.push((offset, variable));
        match variable {
            Some(variable) => self.program.variables[variable.0].writes += 1,
            None => {
                let first = &mut self.program.first_wild_write;
                *first = Some(first.map_or(offset, |it| it.min(offset)));
            }
        }
        if let Some(function) = self.context.function {
            // A function gives its own locals their values back, but not those of the code round it.
            let is_own = |it: NameId| {
                self.program.variable(it).is_local && self.is_declared_in(it, function)
            };
            if !variable.is_some_and(is_own) {
                self.effects[function].add(variable);
            }
        }
    }

    fn is_declared_in(&self, local: NameId, function: usize) -> bool {
        self.program.definitions[function].locals.first().is_some_and(|first| first.0 <= local.0)
    }

    pub(super) fn settle_effects(mut self) -> Program {
        let calls = std::mem::take(&mut self.calls);
        let has_lambda = self.program.definitions.iter().any(|it| it.name.is_none());
        let reaches: Vec<Reach> = calls.iter().map(|it| self.reach(it, has_lambda)).collect();
        let mut all = Effects::default();
        for effects in &self.effects {
            effects.changed.iter().for_each(|it| all.add(Some(*it)));
            all.changes_any |= effects.changes_any;
            all.may_leave_round |= effects.may_leave_round;
        }
        for (PendingCall { id, .. }, reach) in calls.iter().zip(reaches) {
            let effects = match reach {
                Reach::None => continue,
                Reach::One(function) if !self.effects[function].calls_others => {
                    &self.effects[function]
                }
                _ => &all,
            };
            let offset = self.program.effects(*id).start();
            let writes = &mut self.program.index.writes;
            match effects.changes_any {
                true => writes.push((offset, None)),
                false => writes.extend(effects.changed.iter().map(|it| (offset, Some(*it)))),
            }
            if let Form::Call(call) = &mut self.program.expressions[id.0].form {
                call.may_leave_round |= effects.may_leave_round;
            }
        }
        self.find_contested_names();
        self.program
    }

    fn reach(&mut self, call: &PendingCall, has_lambda: bool) -> Reach {
        let (anchor, offset) =
            (self.program.expression(call.id).anchor, self.program.effects(call.id).start());
        self.context = *self.program.context(call.id);
        let reach = match self.program.callee(call.id) {
            Some(Callee::Named { own: Some(own), .. }) => {
                self.program.sole_definition(*own).map_or(Reach::Any, Reach::One)
            }
            Some(Callee::Named { key, built_in, .. }) => {
                let variable =
                    self.program.look_up(self.context.scope, key).filter(|_| built_in.is_none());
                let holds_lambda = |it: &NameId| self.program.variable(*it).definition.is_some();
                if let Some(variable) = variable.filter(holds_lambda) {
                    self.program.index.mentions.push((anchor, Referent::Own(variable, Role::Read)));
                    self.program.sole_definition(variable).map_or(Reach::Any, Reach::One)
                } else {
                    if let Some(variable) = variable {
                        self.program.variables[variable.0].is_named_elsewhere = true;
                    }
                    let may_be_included =
                        call.follows_include || (self.program.has_include && self.may_run_later());
                    if may_be_included {
                        self.note_write(offset, None);
                    }
                    let names_function = self.note_arguments(call.id);
                    if names_function || has_lambda { Reach::Any } else { Reach::None }
                }
            }
            _ => {
                self.note_write(offset, None);
                Reach::Any
            }
        };
        if let Some(function) = self.context.function {
            self.effects[function].calls_others |= match reach {
                Reach::None => false,
                Reach::One(callee) => callee != function,
                Reach::Any => true,
            };
        }
        let mut scope = Some(self.context.scope).filter(|_| !matches!(reach, Reach::None));
        while let Some(open) = scope.map(|it| &mut self.program.scopes[it]) {
            open.has_call = true;
            scope = open.parent;
        }
        reach
    }

    fn may_run_later(&self) -> bool {
        self.context.function.is_some() || self.context.loop_end.is_some()
    }

    /// A function that we do not know may be a form like `UNSET` or `DEFUN`, and change a variable
    /// that it is given or whose name it is given. Returns whether it is given a function's name.
    fn note_arguments(&mut self, call: ExpressionId) -> bool {
        let mut names_function = false;
        let mut arguments = self.program.operands(call).to_vec();
        while let Some(argument) = arguments.pop() {
            let start = self.program.range(argument).start();
            match self.program.form(argument) {
                Form::Parentheses | Form::List => arguments.extend(self.program.operands(argument)),
                Form::Variable(it) if self.program.variable(*it).predefined.is_none() => {
                    self.note_target(argument, Some(start));
                }
                Form::Literal(Value::Text(text)) => {
                    let key = Value::fold(text);
                    if let Some(function) = self.program.functions.get(&key) {
                        self.program.variables[function.0].is_named_elsewhere = true;
                        names_function = true;
                    }
                    if let Some(variable) = self.program.look_up(self.context.scope, &key) {
                        self.program.variables[variable.0].is_named_elsewhere = true;
                        self.note_write(start, Some(variable));
                        self.note_set(variable, start);
                    }
                }
                _ => {}
            }
        }
        names_function
    }

    fn find_contested_names(&mut self) {
        let Program { scopes, index, variables, .. } = &mut self.program;
        let shared: FxHashSet<_> =
            self.shared_reads.iter().map(|it| &index.name(*it).key).collect();
        let locals = scopes[1..].iter().filter(|it| it.has_call).flat_map(|it| &it.names);
        for (key, local) in locals.filter(|(key, _)| shared.contains(key)) {
            variables[local.0].is_contested = true;
            variables[scopes[0].names[key].0].is_contested = true;
        }
    }
}
