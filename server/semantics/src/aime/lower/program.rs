//! A file with its names resolved and its types worked out.

use std::ops::Range;
use std::sync::Arc;

use exprls_syntax::{Kind, Parse, TextRange, TextSize};
use indexmap::IndexSet;
use smol_str::SmolStr;

use crate::aime::catalog::library;
use crate::aime::eval::types::{self, Parameter, Signature, Type};
use crate::aime::eval::value::{Callable, Value};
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
    /// What [`Type::Pointer`] counts in.
    pub(crate) signatures: IndexSet<Arc<Signature>>,
    /// The statements outside functions.
    pub(crate) body: Vec<Statement>,
    /// The statements that have a syntax error, in order. No rule speaks of them.
    pub(crate) broken: Vec<TextRange>,
    pub(crate) has_syntax_error: bool,
    pub(crate) has_main: bool,
    /// It has no functions, and uses variables but declares none.
    pub(crate) is_excerpt: bool,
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

    pub(crate) fn main(&self) -> Option<NameId> {
        let is_main = |it: &NameId| self.index.name(*it).key == "main";
        self.function_names().find(is_main).filter(|it| self.function(*it).body.is_some())
    }

    /// Whether the `#!` line gives aime this option.
    pub(crate) fn has_option(&self, option: &str) -> bool {
        crate::aime::interpreter_options(self.parse.text())
            .is_some_and(|mut all| all.any(|it| it == option))
    }

    /// The last expression of a file that only lists some, with no `;` after any.
    pub(crate) fn unended(&self) -> Option<ExpressionId> {
        let Some(Statement::Expression(last)) = self.body.last().filter(|_| !self.is_bare) else {
            return None;
        };
        last.expression.filter(|it| !self.has_syntax_error && self.range(*it) == last.range)
    }

    pub(crate) fn has_directives(&self) -> bool {
        let comments = self.parse.ranges(exprls_syntax::kind::COMMENT);
        comments
            .into_iter()
            .any(|it| super::preprocessor::directive(&self.parse.text()[it]).is_some())
    }

    /// The container and the key, if an assignment to `target` stores an element.
    pub(crate) fn as_element(&self, target: ExpressionId) -> Option<[ExpressionId; 2]> {
        if let Form::Element(parts) = self.expression(target).form { Some(parts) } else { None }
    }

    /// The type that an operation gives, or `None` if aime has no overload for its operands. Any
    /// other form gives [`Type::Unknown`].
    pub(crate) fn overload(&self, form: &Form) -> Option<Type> {
        let kind = |id| self.kind(id);
        match *form {
            Form::Prefix(operator, operand) => types::prefix(operator, kind(operand)),
            Form::Binary(operator, [left, right]) => {
                types::binary(operator, kind(left), kind(right))
            }
            Form::Assignment(operator, [target, value]) => match self.as_element(target) {
                Some([container, key]) => {
                    types::store(operator, kind(container), kind(key), kind(value))
                }
                None => types::assignment(operator, kind(target), kind(value))
                    .filter(|it| self.accepts(*it, kind(value))),
            },
            Form::Element([container, key]) => types::element(kind(container), kind(key)),
            Form::Conditional([test, one, other]) => {
                types::conditional(kind(test), kind(one), kind(other))
            }
            _ => Some(Type::Unknown),
        }
    }

    /// As [`Type::accepts`], with the signatures of functions.
    pub(crate) fn accepts(&self, wanted: Type, given: Type) -> bool {
        match (self.pointee(wanted), self.pointee(given)) {
            (Some(wanted), Some(given)) => wanted.accepts(given),
            _ => wanted.accepts(given),
        }
    }

    pub(crate) fn pointee(&self, kind: Type) -> Option<&Arc<Signature>> {
        if let Type::Pointer(number) = kind {
            Some(&self.signatures[number as usize])
        } else {
            None
        }
    }

    /// The type as it stands in a sentence.
    pub(crate) fn noun(&self, kind: Type) -> String {
        self.pointee(kind).map_or_else(|| kind.noun(), |_| format!("`{}`", self.type_name(kind)))
    }

    /// The type as aime writes it: `integer (*)(text, ...)`.
    pub(crate) fn type_name(&self, kind: Type) -> String {
        self.pointee(kind).map_or(kind.name().into(), |it| self.pointer_name(it, ""))
    }

    /// `inner` is what follows the star, for a function that is the result of another.
    pub(crate) fn pointer_name(&self, signature: &Signature, inner: &str) -> String {
        let name = |parameter: &Parameter| {
            let sign = if parameter.is_reference { "&" } else { "" };
            match (parameter.kind, self.pointee(parameter.kind)) {
                (_, Some(function)) => self.pointer_name(function, sign),
                (Type::Any, _) => sign.into(),
                (kind, _) => format!("{} {sign}", kind.name()).trim_end().to_string(),
            }
        };
        let rest = signature.rest.iter().map(|it| name(it) + "...");
        let list: Vec<String> = signature.parameters.iter().map(name).chain(rest).collect();
        let list = if list.is_empty() { "void".into() } else { list.join(", ").replace(" ,", ",") };
        let declarator = format!("(*{inner})({})", list.trim_end());
        match self.pointee(signature.result) {
            Some(result) => self.pointer_name(result, &declarator),
            None => format!("{} {declarator}", signature.result.name()),
        }
    }

    pub(crate) fn signature(&self, callee: &Callee) -> Option<&Arc<Signature>> {
        match callee {
            Callee::Own(name) => Some(&self.function(*name).signature),
            Callee::Library(function) => Some(&function.signature),
            Callee::Computed(pointer) => self.pointee(self.kind(*pointer)),
            Callee::Unlisted(_) => None,
        }
    }

    pub(crate) fn callee_name<'a>(&'a self, callee: &'a Callee) -> &'a str {
        match callee {
            Callee::Own(name) => &self.index.name(*name).key,
            Callee::Library(function) => &function.name,
            Callee::Unlisted(name) => name,
            Callee::Computed(callee) => self.source(*callee),
        }
    }

    /// The parameter that takes `argument`, if it is one of those of `call` and the function is known.
    pub(crate) fn parameter_for(&self, call: &Call, argument: ExpressionId) -> Option<Parameter> {
        self.signature(&call.callee)?.parameter(call.arguments.binary_search(&argument).ok()?)
    }

    /// The variable that `call` may change through its argument at `position`.
    pub(crate) fn changed_by(&self, call: &Call, position: usize) -> Option<NameId> {
        let parameter = self.signature(&call.callee).and_then(|it| it.parameter(position));
        let is_by_value = call.is_certain && parameter.is_some_and(|it| !it.is_reference);
        self.as_variable(call.arguments[position]).filter(|_| !is_by_value)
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
    Function(Callable),
    Parentheses(ExpressionId),
    Prefix(Kind, ExpressionId),
    Binary(Kind, [ExpressionId; 2]),
    Assignment(Kind, [ExpressionId; 2]),
    Conditional([ExpressionId; 3]),
    Element([ExpressionId; 2]),
    Call(Call),
    /// What is left of an expression with a syntax error.
    Broken(Vec<ExpressionId>),
}

impl Form {
    pub(crate) fn operands(&self) -> &[ExpressionId] {
        match self {
            Form::Literal(_) | Form::Variable { .. } | Form::Function(_) => &[],
            Form::Parentheses(operand) | Form::Prefix(_, operand) => std::slice::from_ref(operand),
            Form::Binary(_, operands) | Form::Assignment(_, operands) | Form::Element(operands) => {
                operands
            }
            Form::Conditional(operands) => operands,
            Form::Broken(operands) => operands,
            Form::Call(call) => &call.arguments,
        }
    }
}

pub(crate) struct Call {
    pub(crate) callee: Callee,
    /// The receiver of a dot call is the first.
    pub(crate) arguments: Vec<ExpressionId>,
    pub(crate) has_receiver: bool,
    /// The argument that `f.0(x)` gives in place of the result.
    pub(crate) pick: Option<usize>,
    /// Otherwise the receiver's type is unknown, and a function with its prefix might win.
    pub(crate) is_certain: bool,
    /// It calls the function that holds it, outside any `if` or loop.
    pub(crate) always_recurses: bool,
}

pub(crate) enum Callee {
    Own(NameId),
    Library(&'static library::Function),
    /// Neither the file nor the library has it.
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
    /// It is not declared, but a `#define` has it.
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
    pub(crate) signature: Arc<Signature>,
    /// From here on its result type is known, so it can be used.
    pub(crate) usable_from: TextSize,
    /// The expression that stands for its name in its head, where a lens shows its calls.
    pub(crate) head: Option<ExpressionId>,
    /// The name in a prototype that has another signature.
    pub(crate) conflict: Option<TextRange>,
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
    /// Its head has a syntax error, so its signature is in doubt.
    pub(crate) is_broken: bool,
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
    For(Box<Walk>),
    Break(TextRange),
    Return(Step),
    Block(Vec<Statement>),
    /// Code that may do anything.
    Opaque,
}

/// A `for` loop.
pub(crate) struct Walk {
    pub(crate) range: TextRange,
    /// Its expression is the collection, or the first of the `listed` values.
    pub(crate) head: Step,
    /// The values of `for (, v in 1, 2, 3)`, which make a list.
    pub(crate) listed: Option<Vec<ExpressionId>>,
    pub(crate) start: Start,
    pub(crate) is_backwards: bool,
    pub(crate) position: Option<NameId>,
    pub(crate) values: Vec<NameId>,
    /// It must hold for a round to run.
    pub(crate) test: Option<ExpressionId>,
    pub(crate) body: Vec<Statement>,
}

/// Where a `for` starts. All but the first go by the value of its position variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    End,
    /// `+`: one round runs before the first step.
    Here,
    /// `-eq`, `-lt` and so on, as the operator that compares so.
    Seek(Kind),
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
