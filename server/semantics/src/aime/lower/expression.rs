//! Expressions, with their types and what they may change.

use exprls_syntax::aime::{literal, *};
use exprls_syntax::kind::*;
use exprls_syntax::{
    Class, Operation, SyntaxNode, SyntaxToken, TextRange, child, significant_tokens, token,
};

use super::Lowering;
use super::program::{Call, Callee, Expression, Form, Place};
use crate::Role;
use crate::aime::catalog::library;
use crate::aime::eval::operators;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::Value;
use crate::script::{ExpressionId, Referent};

pub(super) fn operands(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.children().filter(|it| GRAMMAR.class(it.kind()) == Class::Expression)
}

impl Lowering {
    pub(super) fn expression(&mut self, node: &SyntaxNode) -> ExpressionId {
        let range = node.text_range();
        let first_token = significant_tokens(node).next();
        let anchor = first_token.as_ref().map_or(range, SyntaxToken::text_range);
        match (node.kind(), first_token) {
            (LITERAL, Some(first)) => {
                let (value, kind) = literal_value(node, &first);
                self.add(range, range, Form::Literal(value), kind)
            }
            (NAME_REF, Some(name)) => self.name(node, &name),
            (CALL | DOT_CALL, _) => self.call(node),
            (CONDITIONAL, _) => self.conditional(node, anchor),
            _ => {
                let operands: Vec<_> = operands(node).map(|it| self.expression(&it)).collect();
                let form = self.operation(node, operands, anchor);
                self.add_operation(range, anchor, form)
            }
        }
    }

    pub(super) fn variable(&mut self, name: &SyntaxToken, role: Role) -> ExpressionId {
        let range = name.text_range();
        let id = self.resolve(name, ExpressionId(self.program.expressions.len()));
        let referent = match library::constant(name.text()) {
            Some(entry) if self.declared(name.text()).is_none() => Referent::BuiltIn(entry),
            _ => Referent::Own(id, role),
        };
        self.program.index.mentions.push((range, referent));
        // A later round of a loop sees what an earlier one has set.
        let declaration = self.program.index.name(id).range;
        let outermost = self.loops.iter().find(|it| it.start() > declaration.start());
        let horizon = outermost.unwrap_or(&range).end();
        self.add(range, range, Form::Variable { name: id, horizon }, self.program.variable(id).kind)
    }

    fn add(&mut self, range: TextRange, anchor: TextRange, form: Form, kind: Type) -> ExpressionId {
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

    fn name(&mut self, node: &SyntaxNode, name: &SyntaxToken) -> ExpressionId {
        let (range, text) = (name.text_range(), name.text());
        let operation = node.parent().and_then(|it| Operation::of(&GRAMMAR, &it));
        let assignment = operation.filter(|it| is_assignment(it.operator.token));
        let is_target = assignment.as_ref().is_some_and(|it| it.operands.first() == Some(node));
        if self.declared(text).is_none() && !is_target {
            if let Some(function) = self.functions.get(text) {
                self.program.index.mentions.push((range, Referent::Own(*function, Role::Read)));
                return self.add(range, range, Form::Function, Type::Function);
            }
            let function = library::function(text);
            let is_library = function.is_some() || library::has_prefix(text);
            if name.kind() == TYPE
                || (is_library && (assignment.is_some() || self.suits_function(node)))
            {
                let entry = function.map(|it| (range, Referent::BuiltIn(it.entry)));
                self.program.index.mentions.extend(entry);
                return self.add(range, range, Form::Function, Type::Unknown);
            }
        }
        self.variable(name, if is_target { Role::Write } else { Role::Read })
    }

    /// Whether a function may be meant where `node` stands. In `count + 1` it is a variable.
    fn suits_function(&self, node: &SyntaxNode) -> bool {
        let Some(parent) = node.parent() else { return false };
        let is_function = |arm: SyntaxNode| {
            token(&arm, NAME).filter(|_| arm.kind() == NAME_REF).is_some_and(|name| {
                self.functions.contains_key(name.text()) || library::function(name.text()).is_some()
            })
        };
        match parent.kind() {
            ARGUMENTS | DOT_CALL => true,
            CONDITIONAL => {
                parent.first_child().as_ref() != Some(node)
                    && operands(&parent).skip(1).all(is_function)
            }
            EXPRESSION_STATEMENT | RETURN_STATEMENT => self.function.is_some_and(|(it, _)| {
                matches!(self.program.function(it).signature.result, Type::Function | Type::Object)
            }),
            _ => false,
        }
    }

    fn operation(
        &mut self,
        node: &SyntaxNode,
        operands: Vec<ExpressionId>,
        anchor: TextRange,
    ) -> Form {
        let operator = significant_tokens(node).next().map_or(END, |it| it.kind());
        let form = match (node.kind(), &operands[..]) {
            (PAREN, &[inner]) => Form::Parentheses(inner),
            (PREFIX, &[operand]) => Form::Prefix(operator, operand),
            (BINARY, &[target, value]) if is_assignment(operator) => {
                Form::Assignment(operator, [target, value])
            }
            (BINARY, &[left, right]) => Form::Binary(operator, [left, right]),
            (INDEX, &[container, key]) => Form::Element([container, key]),
            _ => Form::Broken(operands),
        };
        match form {
            Form::Prefix(DOLLAR, _) => self.note_use_of_positions(),
            Form::Element(_) => {
                self.program.index.mentions.push((anchor, Referent::BuiltIn(&operators::INDEXING)));
            }
            Form::Assignment(_, [target, _])
                if let Some(name) = self.program.as_variable(target) =>
            {
                self.program.index.writes.push((anchor.start(), Some(name)));
                if operator == ASSIGN {
                    self.note_set(name, node.text_range().end());
                }
            }
            Form::Assignment(_, [target, _]) if self.program.is_indirect(target) => {
                self.program.index.writes.push((anchor.start(), None));
            }
            _ => {}
        }
        form
    }

    fn add_operation(&mut self, range: TextRange, anchor: TextRange, form: Form) -> ExpressionId {
        let kind = match form {
            Form::Parentheses(first) | Form::Assignment(_, [first, _]) => self.program.kind(first),
            _ => self.program.overload(&form).and_then(Result::ok).unwrap_or(Type::Unknown),
        };
        self.add(range, anchor, form, kind)
    }

    /// A chain becomes one expression, as it is not certain how aime groups it.
    fn conditional(&mut self, node: &SyntaxNode, anchor: TextRange) -> ExpressionId {
        let is_link = |it: &SyntaxNode| it.kind() == CONDITIONAL;
        let links =
            std::iter::successors(Some(node.clone()), |it| it.first_child().filter(is_link));
        let links: Vec<_> = links.collect();
        let mut ids = Vec::new();
        for (position, link) in links.iter().rev().enumerate() {
            ids.extend(operands(link).skip(position.min(1)).map(|it| self.expression(&it)));
        }
        let is_whole = ids.len() == 2 * links.len() + 1;
        let form = if is_whole { Form::Conditional(ids) } else { Form::Broken(ids) };
        self.add_operation(node.text_range(), anchor, form)
    }

    fn call(&mut self, node: &SyntaxNode) -> ExpressionId {
        let (range, has_receiver) = (node.text_range(), node.kind() == DOT_CALL);
        let mut arguments = Vec::new();
        let Some(first) = operands(node).next() else {
            return self.add(range, range, Form::Broken(arguments), Type::Unknown);
        };
        let name = match has_receiver {
            true => token(node, NAME),
            false if first.kind() == NAME_REF => {
                first.first_token().filter(|it| !self.holds_function(it))
            }
            false => None,
        };
        if has_receiver {
            arguments.push(self.expression(&first));
            let dot = token(node, DOT)
                .map(|it| (it.text_range(), Referent::BuiltIn(&operators::DOT_CALL)));
            self.program.index.mentions.extend(dot.filter(|_| name.is_none()));
        }
        let (callee, is_certain) = match &name {
            Some(name) => self.callee(name, arguments.first().map(|it| self.program.kind(*it))),
            None if has_receiver => {
                return self.add(range, range, Form::Broken(arguments), Type::Unknown);
            }
            None => (Callee::Computed(self.expression(&first)), false),
        };
        let list = child(node, ARGUMENTS);
        arguments.extend(list.iter().flat_map(operands).map(|it| self.expression(&it)));

        let is_own = |it| self.function.is_some_and(|(current, _)| current == it);
        let always_recurses = self.branches == 0 && matches!(callee, Callee::Own(it) if is_own(it));
        let result = self.program.signature(&callee).filter(|_| is_certain).map(|it| it.result);
        let call = Call { callee, arguments, has_receiver, is_certain, always_recurses };
        self.note_effects(&call);
        let anchor = name.map_or(first.text_range(), |it| it.text_range());
        let id = self.add(range, anchor, Form::Call(call), result.unwrap_or(Type::Unknown));
        if let Some(list) = list {
            self.program.index.add_call(id, &list, self.program.parse.text());
        }
        id
    }

    /// Variables and functions have separate names, so only a variable that can be called hides a function.
    fn holds_function(&self, name: &SyntaxToken) -> bool {
        self.declared(name.text())
            .is_some_and(|it| self.program.variable(it).kind.may_be_function())
    }

    fn callee(&mut self, name: &SyntaxToken, receiver: Option<Type>) -> (Callee, bool) {
        let find = |name: &str| match self.functions.get(name) {
            Some(own) => Some(Callee::Own(*own)),
            None => library::function(name).map(Callee::Library),
        };
        let plain = name.text();
        let prefixed = receiver.and_then(Type::prefix).map(|prefix| format!("{prefix}{plain}"));
        let is_certain = receiver.is_none_or(|it| it.is_scalar() || it == Type::Function);
        let (callee, is_certain) = match (prefixed.as_deref().and_then(find), find(plain), prefixed)
        {
            (Some(callee), ..) => (callee, true),
            (None, Some(own @ Callee::Own(_)), _) => (own, is_certain),
            (None, Some(callee), None) => (callee, is_certain),
            (None, _, prefixed) => {
                (Callee::Unlisted(prefixed.as_deref().unwrap_or(plain).into()), false)
            }
        };
        let referent = match callee {
            Callee::Own(id) if self.program.index.name(id).key == plain => {
                Some(Referent::Own(id, Role::Read))
            }
            Callee::Library(function) => Some(Referent::BuiltIn(function.entry)),
            _ => receiver.map(|_| Referent::BuiltIn(&operators::DOT_CALL)),
        };
        self.program.index.mentions.extend(referent.map(|it| (name.text_range(), it)));
        (callee, is_certain)
    }

    fn note_effects(&mut self, call: &Call) {
        let name = match call.callee {
            Callee::Own(_) => "",
            _ => self.program.callee_name(&call.callee),
        };
        let keeps_arguments = library::keeps_arguments(name);
        if library::reaches_parameters(name) {
            self.note_use_of_positions();
        }
        for (position, argument) in call.arguments.iter().enumerate() {
            let Some(variable) = self.program.referent(*argument) else { continue };
            let offset = self.program.range(*argument).start();
            self.note_set(variable, offset);
            if self.program.changed_by(call, position).is_some() {
                self.program.index.writes.push((offset, Some(variable)));
                self.variable_mut(variable).is_followed &= !keeps_arguments;
            }
        }
    }

    fn note_use_of_positions(&mut self) {
        if let Some((function, _)) = self.function {
            self.program.functions[function.0].uses_positions = true;
        }
    }
}

fn is_assignment(operator: exprls_syntax::Kind) -> bool {
    operator == ASSIGN || applied_operator(operator).is_some()
}

fn literal_value(node: &SyntaxNode, first: &SyntaxToken) -> (Option<Value>, Type) {
    match first.kind() {
        CHARACTER => (Value::of_character(first.text()), Type::Integer),
        STRING => {
            let parts = significant_tokens(node).map(|it| Some(literal::quoted(it.text())?.bytes));
            (parts.collect::<Option<Vec<_>>>().and_then(|it| Value::text(&it.concat())), Type::Text)
        }
        _ => {
            let number = literal::number(first.text());
            let kind = match number {
                Some(literal::Number::Integer(_)) => Type::Integer,
                Some(literal::Number::Cardinal(_)) => Type::Cardinal,
                Some(literal::Number::Real(_)) => Type::Real,
                None => Type::Unknown,
            };
            (number.and_then(Value::of_number), kind)
        }
    }
}
