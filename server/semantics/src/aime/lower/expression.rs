//! Expressions, with their types and what they may change.

use exprls_syntax::aime::{literal, *};
use exprls_syntax::kind::*;
use exprls_syntax::{Class, Element, Kind, TextRange};
use smallvec::SmallVec;

use super::Lowering;
use super::program::{Call, Callee, Expression, Form, Place};
use crate::Role;
use crate::aime::catalog::library;
use crate::aime::eval::operators;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Callable, Value};
use crate::script::{ExpressionId, Referent};

pub(super) fn operands(node: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    node.child_nodes().filter(|it| GRAMMAR.class(it.kind) == Class::Expression)
}

impl Lowering<'_> {
    pub(super) fn expression(&mut self, node: Element) -> ExpressionId {
        let range = node.range;
        match node.kind {
            LITERAL => {
                let (value, kind) = self.literal(node);
                self.add(range, range, Form::Literal(value), kind)
            }
            NAME_REF => self.name(range),
            CALL | DOT_CALL => self.call(node),
            _ => self.operation(node),
        }
    }

    pub(super) fn variable(&mut self, range: TextRange, role: Role) -> ExpressionId {
        let id = self.resolve(range, ExpressionId(self.program.expressions.len()));
        self.program.index.mentions.push((range, Referent::Own(id, role)));
        // A later round of a loop sees what an earlier one has set.
        let declaration = self.program.index.name(id).range;
        let outermost = self.loops.iter().find(|it| it.start() > declaration.start());
        let horizon = outermost.unwrap_or(&range).end();
        self.add(range, range, Form::Variable { name: id, horizon }, self.program.variable(id).kind)
    }

    pub(super) fn add(
        &mut self,
        range: TextRange,
        anchor: TextRange,
        form: Form,
        kind: Type,
    ) -> ExpressionId {
        let id = self.program.index.add_expression(range);
        let callee = match form {
            Form::Call(Call { callee: Callee::Computed(callee), .. }) => Some(callee),
            _ => None,
        };
        for operand in form.operands().iter().chain(&callee) {
            self.program.expressions[operand.0].place = Place::Within(id);
        }
        self.program.expressions.push(Expression { form, kind, anchor, place: Place::Statement });
        id
    }

    /// A variable hides a constant or a function of its name.
    fn name(&mut self, range: TextRange) -> ExpressionId {
        let text = &self.text[range];
        if self.declared(text).is_some() || self.macros.contains(text) {
            return self.variable(range, Role::Read);
        }
        let (referent, form, signature) = if let Some(&name) = self.functions.get(text) {
            let signature = self.program.function(name).signature.clone();
            (Referent::Own(name, Role::Read), Form::Function(Callable::Own(name)), Some(signature))
        } else if let Some(function) =
            library::function(text).filter(|_| !self.sampled.contains(text))
        {
            let form = Form::Function(Callable::Library(function));
            (Referent::BuiltIn(function.entry()), form, Some(function.signature.clone()))
        } else if let Some((entry, value)) = library::constant(text) {
            (Referent::BuiltIn(entry), Form::Literal(Some(Value::Integer(*value))), None)
        } else {
            return self.variable(range, Role::Read);
        };
        self.program.index.mentions.push((range, referent));
        let kind = signature.map_or(Type::Integer, |it| self.pointer_to(it));
        self.add(range, range, form, kind)
    }

    fn operation(&mut self, node: Element) -> ExpressionId {
        let sign = node.significant_children().find(|it| !it.is_node()).unwrap_or(node);
        let (operator, anchor) = (sign.kind, sign.range);
        let is_assigning = node.kind == BINARY && is_assignment(operator);
        let lower = |(position, operand): (usize, Element)| match operand.kind {
            NAME_REF
                if is_assigning
                    && position == 0
                    && library::constant(self.word(operand)).is_none() =>
            {
                self.variable(operand.range, Role::Write)
            }
            // No function can be calculated with, so in `count + 1` a variable is meant.
            NAME_REF
                if matches!(node.kind, PREFIX | BINARY | INDEX)
                    && !is_assigning
                    && self.declared(self.word(operand)).is_none()
                    && library::function(self.word(operand)).is_some() =>
            {
                self.variable(operand.range, Role::Read)
            }
            _ => self.expression(operand),
        };
        let operands: SmallVec<[_; 3]> = operands(node).enumerate().map(lower).collect();
        let form = match (node.kind, &operands[..]) {
            (PAREN, &[inner]) => Form::Parentheses(inner),
            (PREFIX, &[operand]) => Form::Prefix(operator, operand),
            (BINARY, &[target, value]) if is_assigning => {
                Form::Assignment(operator, [target, value])
            }
            (BINARY, &[left, right]) => Form::Binary(operator, [left, right]),
            (CONDITIONAL, &[test, one, other]) => Form::Conditional([test, one, other]),
            (INDEX, &[container, key]) => Form::Element([container, key]),
            _ => Form::Broken(operands.to_vec()),
        };
        match form {
            Form::Prefix(DOLLAR, _) => self.note_use_of_positions(),
            Form::Element(_) => {
                let entry =
                    if operator == BACKQUOTE { &operators::KEY } else { &operators::INDEXING };
                self.program.index.mentions.push((anchor, Referent::BuiltIn(entry)));
            }
            Form::Assignment(_, [target, _])
                if let Some(name) = self.program.as_variable(target) =>
            {
                self.program.index.writes.push((anchor.start(), Some(name)));
                if operator == ASSIGN {
                    self.note_set(name, node.range.end());
                }
            }
            _ => {}
        }
        let kind = match form {
            Form::Parentheses(inner) => self.program.kind(inner),
            _ => self.program.overload(&form).unwrap_or(Type::Unknown),
        };
        self.add(node.range, anchor, form, kind)
    }

    pub(super) fn note_use_of_positions(&mut self) {
        if let Some((function, _)) = self.function {
            self.program.functions[function.0].uses_positions = true;
        }
    }

    fn literal(&self, node: Element) -> (Option<Value>, Type) {
        let first = node.first_child();
        match first.kind {
            CHARACTER => (Value::of_character(self.word(first)), Type::Integer),
            NAME => (Some(Value::text(self.word(first))), Type::Text),
            STRING => {
                let parts = node
                    .significant_children()
                    .map(|it| Some(literal::quoted(self.word(it))?.bytes));
                (parts.collect::<Option<Vec<_>>>().map(|it| Value::text(it.concat())), Type::Text)
            }
            _ => match literal::number(self.word(first)).map(Value::of_number) {
                Some(Some(value)) => (Some(value.clone()), value.kind()),
                Some(None) => (None, Type::Real),
                None => (None, Type::Unknown),
            },
        }
    }
}

fn is_assignment(operator: Kind) -> bool {
    operator == ASSIGN || applied_operator(operator).is_some()
}
