//! A file with its names resolved and its types worked out.

use std::ops::Range;

use exprls_syntax::{Kind, Parse, TextRange, TextSize};
use smol_str::SmolStr;

use crate::aime::catalog::library;
use crate::aime::eval::types::{self, Parameter, Signature, Standing, Type};
use crate::aime::eval::value::Value;
use crate::script::{ExpressionId, Index, NameId};

pub(crate) struct Program {
    pub(crate) parse: Parse,
    pub(crate) is_bare: bool,
    pub(crate) is_preprocessed: bool,
    pub(crate) index: Index,
    /// Operands come before their operation.
    pub(crate) expressions: Vec<Expression>,
    /// The index has the names of all functions first, and then those of the variables.
    pub(crate) functions: Vec<Function>,
    pub(crate) variables: Vec<Variable>,
    /// The statements outside functions.
    pub(crate) body: Vec<Statement>,
    /// The statements that have a syntax error, in order. No rule speaks of them.
    pub(crate) broken: Vec<TextRange>,
    pub(crate) has_syntax_error: bool,
}

impl Program {
    pub(crate) fn expression(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0]
    }

    pub(crate) fn kind(&self, id: ExpressionId) -> Type {
        self.expression(id).kind
    }

    pub(crate) fn range(&self, id: ExpressionId) -> TextRange {
        self.index.range(id)
    }

    pub(crate) fn source(&self, id: ExpressionId) -> &str {
        &self.parse.text()[self.range(id)]
    }

    /// The expression within any parentheses.
    pub(crate) fn inner(&self, mut id: ExpressionId) -> ExpressionId {
        while let Form::Parentheses(inner) = self.expression(id).form {
            id = inner;
        }
        id
    }

    /// The form within any parentheses.
    pub(crate) fn form(&self, id: ExpressionId) -> &Form {
        &self.expression(self.inner(id)).form
    }

    /// The nearest expression round `id` that is more than parentheses.
    pub(crate) fn parent(&self, id: ExpressionId) -> Option<ExpressionId> {
        let Place::Within(parent) = self.expression(id).place else { return None };
        match self.expression(parent).form {
            Form::Parentheses(_) => self.parent(parent),
            _ => Some(parent),
        }
    }

    pub(crate) fn as_variable(&self, id: ExpressionId) -> Option<NameId> {
        if let Form::Variable { name, .. } = self.form(id) { Some(*name) } else { None }
    }

    pub(crate) fn function(&self, name: NameId) -> &Function {
        &self.functions[name.0]
    }

    pub(crate) fn variable(&self, name: NameId) -> &Variable {
        &self.variables[name.0 - self.functions.len()]
    }

    pub(crate) fn function_names(&self) -> impl Iterator<Item = NameId> + use<> {
        (0..self.functions.len()).map(NameId)
    }

    pub(crate) fn variable_names(&self) -> impl Iterator<Item = NameId> + use<> {
        (self.functions.len()..self.index.names.len()).map(NameId)
    }

    /// The type that an operation gives for the types of its operands. `None` for any other form,
    /// and for a chain of `? :`.
    pub(crate) fn overload(&self, form: &Form) -> Option<Result<Type, Standing>> {
        let kind = |id| self.kind(id);
        Some(match *form {
            Form::Prefix(operator, operand) => types::prefix(operator, kind(operand)),
            Form::Binary(operator, [left, right]) => {
                types::binary(operator, kind(left), kind(right))
            }
            Form::Assignment(operator, [target, value]) => {
                types::assignment(operator, kind(target), kind(value))
            }
            Form::Element([container, key]) => types::element(kind(container), kind(key)),
            Form::Conditional(ref operands) if let [_, one, other] = operands[..] => {
                types::conditional(kind(one), kind(other))
            }
            _ => return None,
        })
    }

    pub(crate) fn signature(&self, callee: &Callee) -> Option<&Signature> {
        match callee {
            Callee::Own(name) => Some(&self.function(*name).signature),
            Callee::Library(function) => Some(&function.signature),
            Callee::Unlisted(_) | Callee::Computed(_) => None,
        }
    }

    pub(crate) fn callee_name<'a>(&'a self, callee: &'a Callee) -> &'a str {
        match callee {
            Callee::Own(name) => &self.index.name(*name).key,
            Callee::Library(function) => function.entry.name,
            Callee::Unlisted(name) => name,
            Callee::Computed(_) => "",
        }
    }

    /// The parameter that takes `argument`, if it is one of those of `call` and the function is known.
    pub(crate) fn parameter_for(&self, call: &Call, argument: ExpressionId) -> Option<Parameter> {
        self.signature(&call.callee)?.parameter(call.arguments.binary_search(&argument).ok()?)
    }

    /// The variable that `call` may change through its argument at `position`.
    pub(crate) fn changed_by(&self, call: &Call, position: usize) -> Option<NameId> {
        let parameter = self.signature(&call.callee).and_then(|it| it.parameter(position));
        let is_by_value = match &call.callee {
            Callee::Unlisted(name) => library::prints(name),
            _ => call.is_certain && parameter.is_some_and(|it| !it.is_reference),
        };
        self.referent(call.arguments[position]).filter(|_| !is_by_value)
    }

    /// Whether an assignment to `target` may reach a variable through it, as in `(c ? a : b) = 1`.
    pub(crate) fn is_indirect(&self, target: ExpressionId) -> bool {
        matches!(self.form(target), Form::Assignment(..) | Form::Conditional(_))
    }

    /// The variable that an expression may stand for when it is passed by reference.
    pub(crate) fn referent(&self, id: ExpressionId) -> Option<NameId> {
        match self.form(id) {
            Form::Assignment(_, [target, _]) => self.as_variable(*target),
            _ => self.as_variable(id),
        }
    }
}

pub(crate) struct Expression {
    pub(crate) form: Form,
    pub(crate) kind: Type,
    /// What a finding underlines: the operator, the opening bracket, or what is called.
    pub(crate) anchor: TextRange,
    pub(crate) place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Within(ExpressionId),
    Condition,
    /// What a function gives.
    Result(NameId),
    Statement,
}

pub(crate) enum Form {
    /// `None` is a literal whose value we cannot vouch for.
    Literal(Option<Value>),
    Variable {
        name: NameId,
        /// A variable that is first set before this offset may be set when it is read here.
        horizon: TextSize,
    },
    /// A function that is not called here.
    Function,
    Parentheses(ExpressionId),
    Prefix(Kind, ExpressionId),
    Binary(Kind, [ExpressionId; 2]),
    Assignment(Kind, [ExpressionId; 2]),
    /// Three operands, and two more for each further link of `a ? b : c ? d : e`.
    Conditional(Vec<ExpressionId>),
    Element([ExpressionId; 2]),
    Call(Call),
    /// What is left of an expression with a syntax error.
    Broken(Vec<ExpressionId>),
}

impl Form {
    pub(crate) fn operands(&self) -> &[ExpressionId] {
        match self {
            Form::Literal(_) | Form::Variable { .. } | Form::Function => &[],
            Form::Parentheses(operand) | Form::Prefix(_, operand) => std::slice::from_ref(operand),
            Form::Binary(_, operands) | Form::Assignment(_, operands) | Form::Element(operands) => {
                operands
            }
            Form::Conditional(operands) | Form::Broken(operands) => operands,
            Form::Call(call) => &call.arguments,
        }
    }
}

pub(crate) struct Call {
    pub(crate) callee: Callee,
    /// The receiver of a dot call is the first.
    pub(crate) arguments: Vec<ExpressionId>,
    pub(crate) has_receiver: bool,
    /// Otherwise the library may have a function with the receiver's prefix, which would win.
    pub(crate) is_certain: bool,
    /// It calls the function that holds it, outside any `if` or loop.
    pub(crate) always_recurses: bool,
}

pub(crate) enum Callee {
    Own(NameId),
    Library(&'static library::Function),
    /// A function of the library or the host that we do not know.
    Unlisted(SmolStr),
    Computed(ExpressionId),
}

pub(crate) struct Variable {
    pub(crate) kind: Type,
    pub(crate) origin: Origin,
    /// Otherwise it can change where it is not mentioned, so its value is never claimed.
    pub(crate) is_followed: bool,
    /// Where it is first assigned to, passed to a call or filled by `for`.
    pub(crate) first_set: Option<TextSize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Local,
    /// A second declaration in one block.
    Duplicate,
    Parameter,
    Reference,
    /// It is not declared, but the library or a `#define` has it.
    Predefined,
    /// It is not declared. This is its first mention.
    Undeclared(ExpressionId),
}

impl Origin {
    pub(crate) fn is_declared(self) -> bool {
        !matches!(self, Origin::Predefined | Origin::Undeclared(_))
    }
}

pub(crate) struct Function {
    pub(crate) signature: Signature,
    /// One for each of the signature's.
    pub(crate) parameters: Vec<Option<NameId>>,
    /// The numbers of the names of its parameters and variables.
    pub(crate) locals: Range<usize>,
    /// The length of its text, which bounds the work of one pass through it.
    pub(crate) length: usize,
    /// A prototype has none.
    pub(crate) body: Option<Vec<Statement>>,
    /// It reaches its arguments by position, as with `$0`.
    pub(crate) uses_positions: bool,
    /// The `()` of a head that has no `void`.
    pub(crate) empty_parentheses: Option<TextRange>,
    /// Another definition has the same name.
    pub(crate) is_duplicate: bool,
}

pub(crate) enum Statement {
    Declaration {
        range: TextRange,
        names: Vec<NameId>,
        /// It has no syntax error, such as a value that the variable was meant to start with.
        is_sound: bool,
    },
    Expression(Step),
    /// The last arm has no test.
    If(TextRange, Vec<Arm>),
    Loop {
        range: TextRange,
        test: Step,
        body: Vec<Statement>,
        tests_first: bool,
    },
    For {
        range: TextRange,
        collection: Step,
        slots: Vec<NameId>,
        body: Vec<Statement>,
    },
    Break(TextRange),
    Return(Step),
    Block(Vec<Statement>),
    /// Code that may do anything.
    Opaque,
}

pub(crate) struct Arm {
    pub(crate) test: Option<Step>,
    pub(crate) body: Vec<Statement>,
}

/// One of the index's statements, with its expression unless it has a syntax error.
pub(crate) struct Step {
    pub(crate) range: TextRange,
    pub(crate) expression: Option<ExpressionId>,
}
