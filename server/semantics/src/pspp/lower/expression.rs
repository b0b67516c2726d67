//! Expressions in the compact form that checks and evaluation share. Ranges count from the start
//! of a block.

use exprls_syntax::pspp::{MINUS, NOT, POWER};
use exprls_syntax::{Kind, TextRange};
use smol_str::{SmolStr, StrExt};

use crate::pspp::catalog::functions::{Body, Callee, Function, Gives};
use crate::pspp::catalog::operators::{is_comparison, is_logical};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Style, Value};

/// A name in upper case, as names are compared.
pub(crate) type Key = SmolStr;

pub(crate) fn key_of(name: &str) -> Key {
    if name.is_ascii() { name.to_ascii_uppercase_smolstr() } else { name.to_uppercase_smolstr() }
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) key: Key,
    pub(crate) range: TextRange,
    /// Its place among the bindings of its block.
    pub(crate) slot: usize,
}

pub(crate) struct Expression {
    pub(crate) range: TextRange,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Literal(Value),
    /// A lone `.`, which people write for a missing value.
    Dot,
    Format(Format),
    Variable(Name),
    /// A name that starts with `$`.
    System(Option<&'static Function>),
    /// The argument `a TO b`. The first name's binding holds the members.
    Range(Box<[Name; 2]>),
    Group(Box<Expression>),
    Prefix(Kind, Box<Expression>),
    Binary(Box<Binary>),
    Call(Box<Call>),
    /// A syntax error left a gap.
    Broken,
}

pub(crate) struct Binary {
    pub(crate) operator: Kind,
    pub(crate) operator_range: TextRange,
    pub(crate) left: Expression,
    pub(crate) right: Expression,
}

/// Of a function, or of a vector, which hides a function of its name.
pub(crate) struct Call {
    pub(crate) name: Name,
    pub(crate) callee: Option<Callee>,
    pub(crate) arguments: Vec<Expression>,
}

impl Expression {
    /// Without the parentheses round it.
    pub(crate) fn bare(&self) -> &Expression {
        match &self.form {
            Form::Group(inner) => inner.bare(),
            _ => self,
        }
    }

    pub(crate) fn as_variable(&self) -> Option<&Name> {
        match &self.bare().form {
            Form::Variable(name) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn as_binary(&self) -> Option<&Binary> {
        match &self.bare().form {
            Form::Binary(binary) => Some(binary),
            _ => None,
        }
    }

    /// The built-in function or `$` variable that it is, with the arguments.
    pub(crate) fn as_built_in(&self) -> Option<(&'static Function, &[Expression])> {
        match &self.bare().form {
            Form::Call(call) => Some((call.callee?.function, &call.arguments)),
            Form::System(function) => Some(((*function)?, &[])),
            _ => None,
        }
    }

    pub(crate) fn is_built_in(&self, name: &str) -> bool {
        self.as_built_in().is_some_and(|(function, _)| function.name() == name)
    }

    /// A literal, which may have a sign and parentheses.
    pub(crate) fn as_literal(&self) -> Option<Value> {
        match &self.bare().form {
            Form::Literal(value) => Some(value.clone()),
            Form::Prefix(MINUS, operand) => Some(Value::Number(-operand.as_literal()?.number()?)),
            _ => None,
        }
    }

    /// Whether it is true, false or missing by its very form.
    pub(crate) fn is_condition(&self) -> bool {
        match &self.bare().form {
            Form::Binary(binary) => is_comparison(binary.operator) || is_logical(binary.operator),
            Form::Prefix(operator, _) => *operator == NOT,
            _ => self.as_built_in().is_some_and(|(it, _)| it.gives == Gives::Number(Style::Truth)),
        }
    }

    pub(crate) fn is_trivial(&self) -> bool {
        match &self.bare().form {
            Form::Literal(_) | Form::Variable(_) => true,
            Form::Prefix(..) => self.as_literal().is_some(),
            Form::System(_) => self.is_built_in("$SYSMIS"),
            _ => false,
        }
    }

    /// Whether its value comes from outside: another case, the clock, chance.
    pub(crate) fn is_outside(&self) -> bool {
        !matches!(self.form, Form::Group(_))
            && self.as_built_in().is_some_and(|(it, _)| matches!(it.body, Body::Outside(_)))
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Expression> {
        let (first, rest) = match &self.form {
            Form::Group(inner) | Form::Prefix(_, inner) => (Some(&**inner), &[][..]),
            Form::Binary(binary) => (Some(&binary.left), std::slice::from_ref(&binary.right)),
            Form::Call(call) => (None, &call.arguments[..]),
            _ => (None, &[][..]),
        };
        first.into_iter().chain(rest)
    }

    /// Like [`Expression::children`], and quicker for the walks that every edit causes.
    #[inline]
    pub(crate) fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expression)) {
        match &self.form {
            Form::Group(inner) | Form::Prefix(_, inner) => visit(inner),
            Form::Binary(binary) => {
                visit(&binary.left);
                visit(&binary.right);
            }
            Form::Call(call) => call.arguments.iter().for_each(visit),
            _ => {}
        }
    }

    pub(crate) fn is_leaf(&self) -> bool {
        !matches!(self.form, Form::Group(_) | Form::Prefix(..) | Form::Binary(_) | Form::Call(_))
    }

    /// Visits the parts before the whole, which is the order of evaluation.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        self.for_each_child(|child| if child.is_leaf() { visit(child) } else { child.walk(visit) });
        visit(self);
    }

    pub(crate) fn any(&self, test: &impl Fn(&Expression) -> bool) -> bool {
        test(self) || self.children().any(|it| it.any(test))
    }

    pub(crate) fn find(&self, range: TextRange) -> Option<&Expression> {
        match self.range == range {
            true => Some(self),
            false => self.children().find(|it| it.range.contains_range(range))?.find(range),
        }
    }
}

impl Binary {
    /// Whether it continues a run of comparisons or of powers, about which PSPP warns.
    pub(crate) fn is_chained(&self) -> bool {
        let Form::Binary(left) = &self.left.form else { return false };
        is_comparison(self.operator) && is_comparison(left.operator)
            || self.operator == POWER && left.operator == POWER
    }

    /// Each side with the other.
    pub(crate) fn sides(&self) -> [(&Expression, &Expression); 2] {
        [(&self.left, &self.right), (&self.right, &self.left)]
    }

    /// The operands of a run of this operator, and the ranges of the operators between them.
    pub(crate) fn run(&self) -> (Vec<&Expression>, Vec<TextRange>) {
        let (mut operands, mut operators, mut link) = (Vec::new(), Vec::new(), self);
        loop {
            operands.push(&link.right);
            operators.push(link.operator_range);
            match &link.left.form {
                Form::Binary(left) if left.operator == self.operator => link = left,
                _ => break,
            }
        }
        operands.push(&link.left);
        operands.reverse();
        operators.reverse();
        (operands, operators)
    }
}
