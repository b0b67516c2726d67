//! Calls of the file's own functions and of the library.

use super::{Argument, Cell, Interpreter, Invocation};
use crate::aime::catalog::library::{self, Action};
use crate::aime::eval::types::{Parameter, Type};
use crate::aime::eval::value::{Callable, Computed, Stop, Value};
use crate::aime::lower::program::{Call, Callee, Form};
use crate::script::{ExpressionId, NameId};

impl Interpreter<'_> {
    pub(super) fn call_expression(&mut self, id: ExpressionId, call: &Call) -> Computed {
        let temporaries = self.cells.len();
        let outcome = self.evaluate_call(id, call);
        self.cells.truncate(temporaries);
        while self.temporaries.pop_if(|it| *it >= temporaries).is_some() {}
        outcome
    }

    fn evaluate_call(&mut self, id: ExpressionId, call: &Call) -> Computed {
        let function = match call.callee {
            Callee::Own(name) => Value::Function(Callable::Own(name)),
            Callee::Library(function) => Value::Function(Callable::Library(function)),
            Callee::Computed(callee) => self.evaluate(callee)?,
            Callee::Unlisted(_) => {
                return Err(Stop::Lacks(
                    "calls a function that neither the file nor the library has.",
                ));
            }
        };
        let signature = self.program.signature(&call.callee);
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_reference =
                signature.is_none_or(|it| it.parameter(position).is_some_and(|it| it.is_reference));
            let kind = self.program.kind(*argument);
            arguments.push(match self.program.form(*argument) {
                Form::Variable { name, .. } if is_reference && !kind.is_open() => {
                    Argument { cell: Some(self.cell(*name)), ..Value::Void.into() }
                }
                _ => {
                    let value = self.evaluate(*argument)?;
                    // A number is passed in a variable of its own, which lasts as long as the call.
                    let cell =
                        (is_reference && value.kind().is_number()).then_some(self.cells.len());
                    self.temporaries.extend(cell);
                    self.cells.extend(cell.map(|_| Cell::Value(value.clone())));
                    Argument { value, cell, is_boxed: kind == Type::Object }
                }
            });
        }
        self.place = self.program.range(id).start();
        let function = self.callable(&function)?;
        let arguments = self.bind(function, arguments)?;
        match call.pick {
            Some(pick) => self.invoke_and_pick(function, arguments, pick),
            None if self.program.kind(id) == Type::Void => {
                self.invoke(function, arguments).map(|_| Value::Void)
            }
            None => self.invoke(function, arguments),
        }
    }

    pub(crate) fn call(&mut self, function: Callable, arguments: Vec<Argument>) -> Computed {
        let arguments = self.bind(function, arguments)?;
        self.invoke(function, arguments)
    }

    /// Checks the arguments against the function's parameters, and converts them.
    pub(crate) fn bind(
        &mut self,
        function: Callable,
        mut arguments: Vec<Argument>,
    ) -> Computed<Vec<Argument>> {
        let signature = self.signature(function);
        if !signature.takes(arguments.len()) {
            let message = format!(
                "aime stops, as the function takes {} and gets {}.",
                signature.count(),
                arguments.len()
            );
            return Err(Stop::Error("wrong argument count", message));
        }
        self.spend(arguments.len())?;
        for (position, argument) in arguments.iter_mut().enumerate() {
            let Some(Parameter { kind, is_reference }) = signature.parameter(position) else {
                break;
            };
            let value = argument.cell.map_or(&argument.value, |it| self.content(it)).clone();
            let is_optional = position >= signature.parameters.len();
            let is_exact = [Type::Any, value.kind()].contains(&kind)
                || (kind.is_function() && value.kind().is_function());
            let was_boxed = argument.is_boxed;
            argument.is_boxed = kind == Type::Object || (kind == Type::Any && argument.is_boxed);
            let is_exact = is_exact && (is_optional || !was_boxed);
            argument.value = match argument.cell {
                Some(_) if is_reference && is_exact && !kind.is_function() => value,
                Some(_) if is_reference && is_exact => self.convert(value, kind)?,
                _ if is_reference && !is_optional && !(is_exact && value.kind().is_number()) => {
                    return Err(Stop::bad_argument(format_args!(
                        "argument {} must be a variable of the type of its parameter",
                        position + 1
                    )));
                }
                _ if kind == Type::Function
                    && matches!(value, Value::Function(Callable::Null(_))) =>
                {
                    return Err(unset_pointer());
                }
                _ => {
                    argument.cell = None;
                    self.convert(value, kind)?
                }
            };
        }
        Ok(arguments)
    }

    /// Calls with arguments that [`Interpreter::bind`] has given.
    pub(crate) fn invoke(&mut self, function: Callable, arguments: Vec<Argument>) -> Computed {
        self.nested(|run| match function {
            Callable::Own(name) => run.own_function(name, arguments),
            Callable::Library(function) => run.library_function(function, arguments),
            Callable::Made(number) => run.made_function(number, arguments),
            Callable::Null(_) => Err(unset_pointer()),
        })
    }

    /// Gives the argument `pick` as it is after the call.
    pub(crate) fn invoke_and_pick(
        &mut self,
        function: Callable,
        arguments: Vec<Argument>,
        pick: usize,
    ) -> Computed {
        let picked = arguments
            .get(pick)
            .cloned()
            .ok_or_else(|| Stop::bad_argument("there is no such argument to pick"))?;
        self.invoke(function, arguments)?;
        self.convert(picked.cell.map_or(&picked.value, |it| self.content(it)).clone(), Type::Object)
    }

    fn own_function(&mut self, name: NameId, arguments: Vec<Argument>) -> Computed {
        let function = self.program.function(name);
        let body = function
            .body
            .as_ref()
            .ok_or(Stop::Lacks("calls a function that is defined elsewhere."))?;
        let inputs = self.describe_arguments(function.head, &arguments);
        let (start, mut cells) = (self.cells.len(), Vec::with_capacity(arguments.len()));
        self.grow(arguments.len() * size_of::<Cell>())?;
        let mut boxed = Vec::new();
        for Argument { value, cell, is_boxed } in arguments {
            // What `&...` takes is a reference only if it is a true variable.
            let is_named = cells.len() < function.signature.parameters.len();
            let cell = cell.filter(|it| is_named || self.temporaries.binary_search(it).is_err());
            cells.push(cell.unwrap_or(self.cells.len()));
            boxed.extend(cells.last().filter(|_| is_boxed));
            self.cells.push(Cell::Value(value));
        }
        let outer = self.enter(Some(name), cells)?;
        self.frame.boxed = boxed;
        for (position, parameter) in function.parameters.iter().enumerate() {
            if let (Some(parameter), Some(cell)) = (parameter, self.frame.arguments.get(position)) {
                let own = self.own_cell(*parameter);
                self.cells[own] = Cell::Reference(*cell);
            }
        }
        let outcome = self.body(body).and_then(|value| match function.signature.result {
            Type::Void => Ok(Value::Void),
            result => self.convert(value, result),
        });
        self.frame = outer;
        self.cells.truncate(start);
        if let Some(head) = function.head {
            self.note_visit(head, outcome.as_ref().ok(), inputs);
        }
        outcome
    }

    fn library_function(
        &mut self,
        function: &'static library::Function,
        arguments: Vec<Argument>,
    ) -> Computed {
        let (values, cells) = arguments.into_iter().map(|it| (it.value, it.cell)).unzip();
        let mut it = Invocation { run: self, function, values, cells, target: Value::Void };
        it.run.spend(it.iter().map(Value::size).sum::<usize>() / 16)?;
        let result = match function.action() {
            Action::Pure(action) => action(&it)?,
            Action::Run(action) | Action::Positional(action) => action(&mut it)?,
            Action::Print(action) => {
                if function.owner() != Type::Void {
                    (it.target, _) = (it.values.remove(0), it.cells.remove(0));
                }
                let bytes = action(&mut it)?;
                it.print(&bytes)?;
                it.target
            }
            Action::Outside(predicate) => return Err(Stop::Lacks(predicate)),
        };
        self.grow(result.size())?;
        Ok(if function.signature.result == Type::Void { Value::Void } else { result })
    }
}

fn unset_pointer() -> Stop {
    Stop::bad_argument("the function pointer was never set")
}
