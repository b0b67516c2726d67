//! Runs statements.

use exprls_syntax::TextRange;
use exprls_syntax::aime::{GREATER, LESS};

use super::{Interpreter, Key, Object};
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::lower::program::{Start, Statement, Step, Walk};
use crate::script::{ExpressionId, NameId};

const UNREADABLE: Stop = Stop::Unknown("The code is longer or deeper than exprls can read.");

/// How a statement ends.
enum Next {
    /// It carries the value of an expression statement, and else `void`.
    On(Value),
    Break,
}

impl Interpreter<'_> {
    /// Gives the value of the last statement.
    pub(super) fn body(&mut self, statements: &[Statement]) -> Computed {
        Ok(if let Next::On(value) = self.block(statements)? { value } else { Value::Void })
    }

    fn block(&mut self, statements: &[Statement]) -> Computed<Next> {
        self.nested(|run| {
            let mut next = Next::On(Value::Void);
            for statement in statements {
                next = run.statement(statement)?;
                if let Next::Break = next {
                    break;
                }
            }
            Ok(next)
        })
    }

    fn statement(&mut self, statement: &Statement) -> Computed<Next> {
        match statement {
            Statement::Expression(step) | Statement::Return(step) => {
                let (id, printed) = (self.begin(step)?, self.output.len());
                let outcome = self.evaluate(id);
                self.note_effect(id, printed);
                return outcome.map(Next::On);
            }
            Statement::Break(_) => return Ok(Next::Break),
            Statement::Block(body) => return self.block(body),
            Statement::Opaque => return Err(UNREADABLE),
            Statement::Declaration { names, .. } => {
                self.spend(names.len())?;
                for name in names {
                    let value = self.create(self.program.variable(*name).kind)?;
                    self.put(*name, value);
                }
            }
            Statement::If(_, arms) => {
                for arm in arms {
                    let test = arm.test.as_ref().map(|it| self.begin(it)).transpose()?;
                    if test.map_or(Ok(true), |it| self.test(it))? {
                        if let Next::Break = self.block(&arm.body)? {
                            return Ok(Next::Break);
                        }
                        break;
                    }
                }
            }
            Statement::Loop { range, test, body, tests_first } => {
                self.apply_directives(*range)?;
                let (test, mut is_test_due) = (test.expression.ok_or(UNREADABLE)?, *tests_first);
                self.note_rounds(test, 0);
                while (!std::mem::replace(&mut is_test_due, true) || self.test(test)?)
                    && self.round(test, body)?
                {}
            }
            Statement::For(walk) => self.walk(walk)?,
        }
        Ok(Next::On(Value::Void))
    }

    fn begin(&mut self, step: &Step) -> Computed<ExpressionId> {
        self.apply_directives(step.range)?;
        step.expression.ok_or(UNREADABLE)
    }

    /// A `let` in a function says what to assume of its callers, so it leaves a real call alone.
    fn apply_directives(&mut self, statement: TextRange) -> Computed<()> {
        if self.setup.has_samples()
            && self.frame.function.is_none_or(|it| self.program.index.name(it).key == "main")
        {
            for (variable, value, sample) in self.setup.assignments(statement.start()) {
                let misfit = |_| Stop::Unknown("A sample does not fit the type of its variable.");
                let value =
                    self.convert(value, self.program.variable(variable).kind).map_err(misfit)?;
                self.put(variable, value);
                self.note_sample(sample);
            }
        }
        Ok(())
    }

    /// Gives whether the loop may go on. Its rounds are noted at the expression `head`.
    fn round(&mut self, head: ExpressionId, body: &[Statement]) -> Computed<bool> {
        self.note_rounds(head, 1);
        Ok(matches!(self.block(body)?, Next::On(_)))
    }

    fn walk(&mut self, walk: &Walk) -> Computed<()> {
        let head = self.begin(&walk.head)?;
        let mut collection = match &walk.listed {
            Some(listed) => {
                let values = listed.iter().map(|it| self.evaluate(*it)).collect::<Computed<_>>()?;
                self.new_list(values)?
            }
            None => self.evaluate(head)?,
        };
        // The body may give the variable another collection, and the walk then goes on in that.
        let variable = self.program.as_variable(head).filter(|_| walk.listed.is_none());
        let (mut position, mut start) = (None, Some(walk.start));
        self.note_rounds(head, 0);
        loop {
            if let Some(variable) = variable.filter(|_| start.is_none()) {
                collection = self.content(self.cell(variable)).clone();
            }
            let start = start.take();
            let is_found = start == Some(Start::Here)
                || self
                    .advance(walk, &collection, start, &mut position)
                    .inspect_err(|_| self.interrupted.push(head))?;
            if !(is_found
                && walk.test.map_or(Ok(true), |it| self.test(it))?
                && self.round(head, &walk.body)?)
            {
                return Ok(());
            }
        }
    }

    /// Fills the variables of a `for` for the first round, or with no `start` for the next, and gives
    /// whether there is one. `hidden` keeps the position of a loop that has no variable for it.
    fn advance(
        &mut self,
        walk: &Walk,
        collection: &Value,
        start: Option<Start>,
        hidden: &mut Option<Key>,
    ) -> Computed<bool> {
        if !collection.kind().is_collection() {
            return Err(Stop::mismatch(Type::List, collection.kind()));
        }
        let from = match walk.position {
            _ if start == Some(Start::End) => None,
            Some(variable) => {
                let value = self.convert(self.content(self.cell(variable)).clone(), Type::Any)?;
                Some(self.key(collection, &value)?)
            }
            None => hidden.take(),
        };
        let relation = match start {
            Some(Start::Seek(relation)) => relation,
            _ if walk.is_backwards => LESS,
            _ => GREATER,
        };
        let (object, size) = (self.heap.get(collection), walk.values.len());
        let (key, values) = match (object, from.as_ref().map(Key::position)) {
            (Object::Map(_), _) => match object.seek(from.as_ref(), relation) {
                Some((key, value)) => (key, Some(vec![value])),
                None => return Ok(false),
            },
            _ if collection.kind() == Type::Decq => self.turn(collection, from, walk),
            (_, from) => {
                let step = i64::from(relation == GREATER) - i64::from(relation == LESS);
                let position = from
                    .map_or(step.min(0) * size as i64, |it| it.wrapping_add(step * size as i64));
                (Key::Integer(position), object.group(position, size))
            }
        };
        let is_found = values.is_some();
        walk.values
            .iter()
            .zip(values.into_iter().flatten())
            .try_for_each(|(variable, value)| self.fill(*variable, value))?;
        match (walk.position, &key) {
            (Some(variable), Key::Text(text))
                if self.program.variable(variable).kind == Type::Data =>
            {
                let data = self.content(self.cell(variable)).clone();
                match data {
                    Value::Unset(_) => {
                        self.convert(key.to_value(), Type::Data).map(|it| self.put(variable, it))?
                    }
                    _ => *self.heap.bytes_mut(&data) = text.to_vec(),
                }
            }
            (Some(variable), _) => self.put(variable, key.to_value()),
            (None, _) => *hidden = Some(key),
        }
        Ok(is_found)
    }

    /// A walk turns a decq round, and counts down from its length. It turns once more as it ends,
    /// and ends early at an element of another type.
    fn turn(&mut self, decq: &Value, from: Option<Key>, walk: &Walk) -> (Key, Option<Vec<Value>>) {
        let list = self.heap.list_mut(decq);
        let left = from.map_or(list.len() as i64, |it| it.position().wrapping_sub(1));
        let wanted = walk.values.first().map(|it| self.program.variable(*it).kind);
        let next = if walk.is_backwards { list.back() } else { list.front() };
        let Some(value) = next.filter(|it| Some(it.kind()) == wanted).cloned() else {
            return (Key::Integer(left), None);
        };
        if walk.is_backwards {
            list.rotate_right(1)
        } else {
            list.rotate_left(1)
        }
        if left == 0 {
            self.put(walk.values[0], value);
            return (Key::Integer(left), None);
        }
        (Key::Integer(left), Some(vec![value]))
    }

    /// An element is not converted for the variable of a `for`.
    fn fill(&mut self, variable: NameId, value: Value) -> Computed<()> {
        let kind = self.program.variable(variable).kind;
        if kind != value.kind() && !kind.is_function() && kind != Type::Unknown {
            return Err(Stop::mismatch(kind, value.kind()));
        }
        self.convert(value, kind).map(|value| self.put(variable, value))
    }
}
