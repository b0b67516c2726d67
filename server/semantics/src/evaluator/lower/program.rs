//! A script as the interpreter and the rules read it.

use std::ops::Range;

use exprls_syntax::evaluator::applied_operator;
use exprls_syntax::{Kind, Parse, TextRange};

use crate::evaluator::eval::types::{self, Type};
use crate::evaluator::eval::value::Value;
use crate::evaluator::host::Host;
use crate::script::{ExpressionId, Index, NameId};
use crate::{Entry, Finding};

pub(crate) struct Program {
    pub(crate) parse: Parse,
    pub(crate) is_bare: bool,
    pub(crate) host: Host,
    pub(crate) index: Index,
    /// By id, which is the order of evaluation: operands come before their operation.
    pub(crate) expressions: Vec<Expression>,
    pub(crate) statements: Vec<Statement>,
    /// What is wrong with the way the script is written.
    pub(crate) faults: Vec<Finding>,
    /// The variables whose first mention reads them, so that only the host can have set them.
    pub(crate) host_variables: Vec<HostVariable>,
}

pub(crate) struct Statement {
    pub(crate) range: TextRange,
    pub(crate) root: ExpressionId,
    /// The ids of its expressions. Empty if it cannot be read.
    pub(crate) ids: Range<usize>,
}

pub(crate) struct HostVariable {
    pub(crate) name: NameId,
    pub(crate) first_read: ExpressionId,
    /// The settings rule out that the host has it, no call can have created it, and the read is sure to run.
    pub(crate) is_required: bool,
}

pub(crate) struct Expression {
    pub(crate) form: Form,
    pub(crate) kind: Type,
    /// The operator, or else the whole expression.
    pub(crate) anchor: TextRange,
    pub(crate) parent: Option<ExpressionId>,
    /// It lies in an argument, which the function may leave unevaluated.
    pub(crate) is_optional: bool,
}

pub(crate) enum Form {
    Literal(Option<Value>),
    Variable(NameId),
    List(Vec<ExpressionId>),
    Parentheses(ExpressionId),
    Sequence(Vec<ExpressionId>),
    Negation(ExpressionId),
    Binary(Kind, [ExpressionId; 2]),
    /// It has no name if something other than a variable stands on the left.
    Assignment(Kind, Option<NameId>, [ExpressionId; 2]),
    /// It has an entry if the function is built in.
    Call(Option<&'static Entry>, Vec<ExpressionId>),
    /// A whole statement that has the fault at this position of [`Program::faults`], or a part of one.
    Unreadable(Option<usize>),
}

impl Form {
    pub(crate) fn operands(&self) -> &[ExpressionId] {
        match self {
            Form::Binary(_, pair) | Form::Assignment(_, _, pair) => pair,
            Form::List(all) | Form::Sequence(all) | Form::Call(_, all) => all,
            Form::Parentheses(one) | Form::Negation(one) => std::slice::from_ref(one),
            Form::Literal(_) | Form::Variable(_) | Form::Unreadable(_) => &[],
        }
    }

    /// The operator that it applies to two values, be it alone or in a compound assignment.
    pub(crate) fn operation(&self) -> Option<(Kind, [ExpressionId; 2])> {
        match *self {
            Form::Binary(operator, pair) => Some((operator, pair)),
            Form::Assignment(operator, Some(_), pair) => Some((applied_operator(operator)?, pair)),
            _ => None,
        }
    }
}

impl Program {
    pub(crate) fn at(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0]
    }

    pub(crate) fn range(&self, id: ExpressionId) -> TextRange {
        self.index.range(id)
    }

    pub(crate) fn source(&self, id: ExpressionId) -> &str {
        self.slice(self.range(id))
    }

    pub(crate) fn slice(&self, range: TextRange) -> &str {
        &self.parse.text()[range]
    }

    pub(crate) fn binary(&self, id: ExpressionId) -> Option<(Kind, [ExpressionId; 2])> {
        match self.at(id).form {
            Form::Binary(operator, pair) => Some((operator, pair)),
            _ => None,
        }
    }

    pub(crate) fn without_parentheses(&self, mut id: ExpressionId) -> ExpressionId {
        while let Form::Parentheses(inner) = self.at(id).form {
            id = inner;
        }
        id
    }

    pub(crate) fn literal(&self, id: ExpressionId) -> Option<&Value> {
        if let Form::Literal(value) = &self.at(id).form { value.as_ref() } else { None }
    }

    pub(crate) fn variable(&self, id: ExpressionId) -> Option<NameId> {
        if let Form::Variable(name) = self.at(id).form { Some(name) } else { None }
    }

    /// Whether it gives true or false, in parentheses or not.
    pub(crate) fn is_test(&self, id: ExpressionId) -> bool {
        self.binary(self.without_parentheses(id)).is_some_and(|it| types::is_test(it.0))
    }
}
