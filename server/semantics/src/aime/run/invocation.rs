//! What a function of the library gets when a run calls it.

use super::values::GARBAGE;
use super::{Cell, Interpreter, positions};
use crate::aime::catalog::library;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Callable, Computed, Stop, Value};

#[derive(Clone)]
pub(crate) struct Argument {
    /// It may be out of date if there is a cell.
    pub(super) value: Value,
    /// That of the variable, if it is passed by reference.
    pub(super) cell: Option<usize>,
    /// It is an object, which cannot be assigned to.
    pub(super) is_boxed: bool,
}

impl From<Value> for Argument {
    fn from(value: Value) -> Argument {
        Argument { value, cell: None, is_boxed: false }
    }
}

/// It derefs to the values of the arguments.
pub(crate) struct Invocation<'r, 'a> {
    pub(crate) run: &'r mut Interpreter<'a>,
    pub(crate) function: &'static library::Function,
    pub(crate) values: Vec<Value>,
    pub(super) cells: Vec<Option<usize>>,
    /// The data or the file that it prints to, or `void`.
    pub(crate) target: Value,
}

impl std::ops::Deref for Invocation<'_, '_> {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}

impl Invocation<'_, '_> {
    /// The value of an argument that is passed by reference.
    pub(crate) fn current(&self, position: usize) -> Computed {
        match self.cells[position].map_or(&self.values[position], |it| self.run.content(it)) {
            Value::Unset(_) => Err(GARBAGE),
            value => Ok(value.clone()),
        }
    }

    pub(crate) fn is_variable(&self, position: usize) -> bool {
        self.cells[position].is_some()
    }

    /// Assigns to an argument that is passed by reference.
    pub(crate) fn set(&mut self, position: usize, value: Value) -> Computed<()> {
        let value = self.run.fit(&self.values[position], value)?;
        if let Some(cell) = self.cells[position] {
            self.run.cells[cell] = Cell::Value(value);
        }
        Ok(())
    }

    /// As [`Invocation::set`], with no conversion.
    pub(crate) fn set_exactly(&mut self, position: usize, value: Value) -> Computed<()> {
        match self[position].kind() {
            kind if kind == value.kind() => self.set(position, value),
            kind => Err(Stop::mismatch(kind, value.kind())),
        }
    }

    /// A copy of a text or data.
    pub(crate) fn bytes(&mut self, position: usize) -> Computed<Vec<u8>> {
        let bytes = self.run.heap.bytes(&self.values[position]).to_vec();
        self.run.grow(bytes.len()).map(|()| bytes)
    }

    pub(crate) fn print(&mut self, bytes: &[u8]) -> Computed<()> {
        if self.function.writes_to_standard_error() {
            self.run.write_errors(bytes);
            return self.run.grow(bytes.len());
        }
        self.run.write(&self.target, bytes)
    }

    pub(crate) fn callable(&self, position: usize) -> Computed<Callable> {
        self.run.callable(&self[position])
    }

    /// The arguments from `first` on, to be passed to another function.
    pub(crate) fn arguments(&self, first: usize) -> Vec<Argument> {
        let pairs = self.values.iter().zip(&self.cells).skip(first);
        pairs.map(|(value, cell)| Argument { cell: *cell, ..value.clone().into() }).collect()
    }

    /// Calls the argument `function` once, with `inserted` at the gap `at` of the arguments from `rest` on.
    pub(crate) fn spread(
        &mut self,
        function: usize,
        at: i64,
        rest: usize,
        inserted: Vec<Argument>,
    ) -> Computed {
        let mut arguments = self.arguments(rest);
        let at = positions::gap(arguments.len(), at)?;
        arguments.splice(at..at, inserted);
        self.run.call(self.callable(function)?, arguments)
    }

    /// As [`Interpreter::visit`], for the argument `function` and those from `rest` on.
    pub(crate) fn visit<const N: usize>(
        &mut self,
        function: usize,
        places: &[i64],
        rest: usize,
        groups: impl Iterator<Item = [Argument; N]>,
    ) -> Computed {
        self.run.visit(self.callable(function)?, places, &self.arguments(rest), groups)
    }
}

impl Interpreter<'_> {
    pub(super) fn callable(&self, value: &Value) -> Computed<Callable> {
        match value {
            Value::Function(function) => Ok(*function),
            _ => Err(Stop::mismatch(Type::Function, value.kind())),
        }
    }

    /// Converts `new` for a variable that holds `old`.
    pub(super) fn fit(&mut self, old: &Value, new: Value) -> Computed {
        match (old, &new) {
            (_, Value::Unset(_)) => Ok(new),
            (Value::Function(old), Value::Function(function))
                if !self.signature(*old).accepts(&self.signature(*function)) =>
            {
                Err(Stop::bad_argument("a function has another signature than is needed"))
            }
            _ if old.kind() == new.kind() => Ok(new),
            _ => new.convert(old.kind()),
        }
    }

    /// Calls `function` with each of `groups`, whose members go to the gaps `places` of `fixed` in turn.
    pub(crate) fn visit(
        &mut self,
        function: Callable,
        places: &[i64],
        fixed: &[Argument],
        groups: impl Iterator<Item = impl IntoIterator<Item = Argument>>,
    ) -> Computed {
        let gaps =
            places.iter().enumerate().map(|(before, at)| positions::gap(fixed.len() + before, *at));
        let gaps = gaps.collect::<Computed<Vec<_>>>()?;
        for group in groups {
            let mut arguments = fixed.to_vec();
            gaps.iter().zip(group).for_each(|(at, member)| arguments.insert(*at, member));
            self.call(function, arguments)?;
        }
        Ok(Value::Void)
    }

    /// Those of the function that is running.
    pub(crate) fn own_arguments(&self) -> Vec<Argument> {
        let argument = |cell: &usize| Argument {
            value: self.content(*cell).clone(),
            cell: Some(*cell),
            is_boxed: self.frame.boxed.contains(cell),
        };
        self.frame.arguments.iter().map(argument).collect()
    }

    fn argument_cell(&self, position: i64) -> Computed<usize> {
        Ok(self.frame.arguments[positions::item(self.frame.arguments.len(), position)?])
    }

    pub(crate) fn own_argument(&mut self, position: i64) -> Computed {
        self.convert(self.content(self.argument_cell(position)?).clone(), Type::Object)
    }

    pub(crate) fn set_own_argument(&mut self, position: i64, value: Value) -> Computed {
        let cell = self.argument_cell(position)?;
        if self.frame.boxed.contains(&cell) {
            return Err(Stop::bad_argument("an argument that is an object cannot be set"));
        }
        self.cells[cell] = Cell::Value(self.fit(&self.content(cell).clone(), value)?);
        Ok(Value::Void)
    }
}
