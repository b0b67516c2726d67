//! Functions as values, and those that `apply` and `cons` make of others.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::{Argument, Cell, Interpreter, positions};
use crate::aime::eval::types::{Parameter, Signature, Type};
use crate::aime::eval::value::{Callable, Computed, Stop, Value};

pub(super) struct Made {
    signature: Arc<Signature>,
    target: Callable,
    recipe: Recipe,
}

enum Recipe {
    /// The first arguments of the target. The gaps and the rest come from the caller.
    Applied(RefCell<Vec<Option<Value>>>),
    /// The argument `at` is the result of `inner`, which takes `count` arguments, or all that are left.
    Composed { at: usize, inner: Callable, count: Option<usize> },
}

impl Made {
    pub(super) fn size(&self) -> usize {
        let filled =
            if let Recipe::Applied(filled) = &self.recipe { filled.borrow().len() } else { 0 };
        256 + (filled + self.signature.parameters.len()) * size_of::<Value>()
    }
}

impl Interpreter<'_> {
    pub(crate) fn signature(&self, function: Callable) -> Arc<Signature> {
        Arc::clone(match function {
            Callable::Own(name) => &self.program.function(name).signature,
            Callable::Library(function) => &function.signature,
            Callable::Made(number) => &self.made[number as usize].signature,
            Callable::Null(number) => &self.program.signatures[number as usize],
        })
    }

    pub(crate) fn function_name(&self, function: Callable) -> Computed {
        match function {
            Callable::Own(name) => Ok(Value::text(self.program.index.name(name).key.as_bytes())),
            Callable::Library(function) => Ok(Value::text(function.name.as_bytes())),
            Callable::Made(_) | Callable::Null(_) => Err(Stop::UNSURE),
        }
    }

    pub(crate) fn apply(&mut self, target: Callable, mut filled: Vec<Option<Value>>) -> Computed {
        let signature = self.signature(target);
        for (position, slot) in filled.iter_mut().enumerate() {
            let Some(value) = slot.take() else { continue };
            let Parameter { kind, is_reference } = signature
                .parameter(position)
                .ok_or_else(|| Stop::bad_argument("the function has too few parameters"))?;
            if is_reference
                && position < signature.parameters.len()
                && !(value.kind().is_number() && [Type::Any, value.kind()].contains(&kind))
            {
                return Err(Stop::bad_argument("only a number can be applied to a reference"));
            }
            *slot = Some(self.convert(value, kind)?);
        }
        if filled.iter().skip(signature.parameters.len()).any(Option::is_none) {
            return Err(Stop::UNSURE);
        }
        let is_open = |position: usize| filled.get(position).is_none_or(Option::is_none);
        let open = signature.parameters.iter().enumerate().filter(|it| is_open(it.0));
        let signature = Signature { parameters: open.map(|it| *it.1).collect(), ..*signature };
        self.make(Made {
            signature: Arc::new(signature),
            target,
            recipe: Recipe::Applied(filled.into()),
        })
    }

    pub(crate) fn compose(&mut self, target: Callable, at: i64, inner: Callable) -> Computed {
        let (outer, inside) = (self.signature(target), self.signature(inner));
        let count = outer.parameters.len();
        let at = match usize::try_from(at) {
            Ok(at) if outer.rest.is_some() && at <= count => at,
            _ if outer.rest.is_some() => return Err(Stop::UNSURE),
            _ => positions::item(count, at)?,
        };
        match outer.parameter(at) {
            Some(it) if it.is_reference && at < count => return Err(Stop::UNSURE),
            Some(it) if !self.program.accepts(it.kind, inside.result) => {
                return Err(Stop::mismatch(it.kind, inside.result));
            }
            _ => {}
        }
        let later = outer.parameters.get(at + 1..).unwrap_or_default();
        let takes_rest = inside.rest.is_some() && later.is_empty();
        let parameters =
            outer.parameters[..at].iter().chain(&inside.parameters).chain(later).copied().collect();
        let rest = if takes_rest { inside.rest } else { outer.rest };
        let recipe =
            Recipe::Composed { at, inner, count: (!takes_rest).then_some(inside.parameters.len()) };
        self.make(Made {
            signature: Arc::new(Signature { result: outer.result, parameters, rest }),
            target,
            recipe,
        })
    }

    fn make(&mut self, made: Made) -> Computed {
        self.grow(made.size())?;
        self.made.push(Rc::new(made));
        Ok(Value::Function(Callable::Made(self.made.len() as u32 - 1)))
    }

    pub(super) fn made_function(&mut self, number: u32, mut arguments: Vec<Argument>) -> Computed {
        let made = self.made[number as usize].clone();
        match made.recipe {
            Recipe::Applied(ref filled) => self.call_applied(made.target, filled, arguments),
            Recipe::Composed { at, inner, count } => {
                let taken =
                    arguments.drain(at..count.map_or(arguments.len(), |it| at + it)).collect();
                let result = self.call(inner, taken)?;
                arguments.insert(at, result.into());
                self.call(made.target, arguments)
            }
        }
    }

    /// A number that is applied to a reference keeps what each call stores in it.
    fn call_applied(
        &mut self,
        target: Callable,
        filled: &RefCell<Vec<Option<Value>>>,
        given: Vec<Argument>,
    ) -> Computed {
        let (signature, start, mut given) =
            (self.signature(target), self.cells.len(), given.into_iter());
        let (mut arguments, mut kept) = (Vec::new(), Vec::new());
        for (position, value) in filled.borrow().iter().enumerate() {
            let mut argument = value.clone().map(Argument::from).or_else(|| given.next());
            if let (Some(value), Some(argument)) = (value, &mut argument)
                && signature.parameters.get(position).is_some_and(|it| it.is_reference)
            {
                argument.cell = Some(self.cells.len());
                kept.push((position, self.cells.len()));
                self.cells.push(Cell::Value(value.clone()));
            }
            arguments.extend(argument);
        }
        let outcome = self.call(target, arguments.into_iter().chain(given).collect());
        for (position, cell) in kept {
            filled.borrow_mut()[position] = Some(self.content(cell).clone());
        }
        self.cells.truncate(start);
        outcome
    }
}
