//! Calls: which function each means, and what it may change.

use exprls_syntax::Element;
use exprls_syntax::aime::{DOT, DOT_CALL, PICK};
use exprls_syntax::kind::{ARGUMENTS, NAME, NAME_REF};

use super::Lowering;
use super::expression::operands;
use super::program::{Call, Callee, Form};
use crate::Role;
use crate::aime::catalog::library;
use crate::aime::eval::operators;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::Callable;
use crate::script::{ExpressionId, Referent};

impl Lowering<'_> {
    pub(super) fn call(&mut self, node: Element) -> ExpressionId {
        let (range, has_receiver) = (node.range, node.kind == DOT_CALL);
        let mut arguments = Vec::new();
        let Some(first) = operands(node).next() else {
            return self.add(range, range, Form::Broken(arguments), Type::Unknown);
        };
        let name = match has_receiver {
            true => node.child(NAME),
            false => Some(first)
                .filter(|it| it.kind == NAME_REF && self.declared(self.word(*it)).is_none()),
        };
        if has_receiver {
            arguments.push(self.expression(first));
            let dot = node.child(DOT).map(|it| (it.range, Referent::BuiltIn(&operators::DOT_CALL)));
            self.program.index.mentions.extend(dot.filter(|_| name.is_none()));
        }
        let receiver = arguments.first().map(|it| self.program.kind(*it));
        let callee = match name {
            Some(name) => self.callee(name, receiver),
            None if has_receiver => {
                return self.add(range, range, Form::Broken(arguments), Type::Unknown);
            }
            None => Callee::Computed(self.expression(first)),
        };
        let list = node.child(ARGUMENTS);
        arguments.extend(list.into_iter().flat_map(operands).map(|it| self.expression(it)));

        let pick = node.child(PICK).map(|it| {
            self.program
                .index
                .mentions
                .push((it.range, Referent::BuiltIn(&operators::PICKED_ARGUMENT)));
            self.word(it)[1..].parse().unwrap_or(usize::MAX)
        });
        let is_own = |it| self.function.is_some_and(|(current, _)| current == it);
        let always_recurses = self.branches == 0 && matches!(callee, Callee::Own(it) if is_own(it));
        let is_certain = receiver != Some(Type::Unknown);
        let call = Call { callee, arguments, has_receiver, pick, is_certain, always_recurses };
        self.note_effects(&call);
        let kind = self.result_type(&call).filter(|_| is_certain).unwrap_or(Type::Unknown);
        let id = self.add(range, name.unwrap_or(first).range, Form::Call(call), kind);
        if let Some(list) = list {
            self.program.index.add_call(id, list, self.text);
        }
        id
    }

    fn result_type(&self, call: &Call) -> Option<Type> {
        let signature = self.program.signature(&call.callee);
        let Some(pick) = call.pick else {
            let is_object = matches!(call.callee, Callee::Computed(it) if self.program.kind(it) == Type::Object);
            return signature.map(|it| it.result).or(is_object.then_some(Type::Object));
        };
        let converted = signature.and_then(|it| it.parameter(pick)).map(|it| it.kind);
        let converted = converted.filter(|it| !matches!(it, Type::Any | Type::Function));
        converted.or(call.arguments.get(pick).map(|it| self.program.kind(*it)))
    }

    fn callee(&mut self, name: Element, receiver: Option<Type>) -> Callee {
        let find = |name: &str| match self.functions.get(name) {
            Some(own) => Some(Callee::Own(*own)),
            None => library::function(name).map(Callee::Library),
        };
        let plain = self.word(name);
        let prefixed = receiver.and_then(Type::prefix).map(|prefix| [prefix, plain].concat());
        let callee = prefixed.as_deref().and_then(find).or_else(|| find(plain));
        let callee = callee.unwrap_or_else(|| Callee::Unlisted(plain.into()));
        let referent = match callee {
            Callee::Own(id) if self.program.index.name(id).key == plain => {
                Some(Referent::Own(id, Role::Read))
            }
            Callee::Library(function) => Some(Referent::BuiltIn(function.entry())),
            _ => receiver.map(|_| Referent::BuiltIn(&operators::DOT_CALL)),
        };
        self.program.index.mentions.extend(referent.map(|it| (name.range, it)));
        callee
    }

    fn note_effects(&mut self, call: &Call) {
        let reaches_parameters = |id: &ExpressionId| matches!(self.program.form(*id), Form::Function(Callable::Library(it)) if it.needs_function());
        if matches!(call.callee, Callee::Library(it) if it.needs_function())
            || call.arguments.iter().any(reaches_parameters)
        {
            self.note_use_of_positions();
        }
        for position in 0..call.arguments.len() {
            let Some(variable) = self.program.changed_by(call, position) else { continue };
            let offset = self.program.range(call.arguments[position]).start();
            self.note_set(variable, offset);
            self.program.index.writes.push((offset, Some(variable)));
        }
    }
}
