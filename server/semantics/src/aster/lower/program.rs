//! A file with its names resolved.

use std::ops::Range;

use exprls_syntax::{Kind, Parse, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::aster::catalog::{Behaviour, Function, Predefined};
use crate::aster::eval::value::Value;
use crate::script::{ExpressionId, Index, NameId};

pub(crate) struct Program {
    pub(crate) parse: Parse,
    pub(crate) is_bare: bool,
    pub(crate) index: Index,
    /// Operands come before their operation.
    pub(crate) expressions: Vec<Expression>,
    /// The operands of all expressions, end to end.
    operands: Vec<ExpressionId>,
    /// One for each run of expressions that share it.
    contexts: Vec<Context>,
    pub(crate) root: Option<ExpressionId>,
    /// One for each of the index's names. A function is a variable too, which `DEFUN` sets.
    pub(crate) variables: Vec<Variable>,
    /// The first holds the global variables.
    pub(crate) scopes: Vec<Scope>,
    pub(crate) functions: FxHashMap<SmolStr, NameId>,
    pub(crate) definitions: Vec<Definition>,
    /// The first place that may set any variable, such as an `INCLUDE` or `{e} = 1`.
    pub(crate) first_wild_write: Option<TextSize>,
    pub(crate) has_include: bool,
    pub(crate) has_computed_definition: bool,
}

/// A hidden variable. It holds a list of the variables and functions that only computed names reach.
pub(crate) const UNNAMED: NameId = NameId(0);
/// Each call with the wrong count words the signature again, so its length is bounded.
const SHOWN_PARAMETERS: usize = 64;

impl Program {
    pub(crate) fn empty(parse: Parse, is_bare: bool) -> Program {
        Program {
            parse,
            is_bare,
            index: Index::default(),
            expressions: Vec::new(),
            operands: Vec::new(),
            contexts: Vec::new(),
            root: None,
            variables: Vec::new(),
            scopes: vec![Scope::default()],
            functions: FxHashMap::default(),
            definitions: Vec::new(),
            first_wild_write: None,
            has_include: false,
            has_computed_definition: false,
        }
    }

    pub(crate) fn add(
        &mut self,
        range: TextRange,
        anchor: TextRange,
        form: Form,
        operands: &[ExpressionId],
        context: Context,
    ) -> ExpressionId {
        let (id, first) = (self.index.add_expression(range), self.operands.len());
        self.operands.extend_from_slice(operands);
        if self.contexts.last() != Some(&context) {
            self.contexts.push(context);
        }
        self.expressions.push(Expression {
            form,
            anchor,
            statement: None,
            operands: first as u32..self.operands.len() as u32,
            parent: None,
            context: self.contexts.len() as u32 - 1,
        });
        let callee =
            if let Some(Callee::Computed(it)) = self.callee(id) { Some(*it) } else { None };
        for part in operands.iter().chain(&callee) {
            self.expressions[part.0].parent = Some(id.0 as u32);
        }
        id
    }

    pub(crate) fn expression(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0]
    }

    pub(crate) fn form(&self, id: ExpressionId) -> &Form {
        &self.expression(id).form
    }

    pub(crate) fn operands(&self, id: ExpressionId) -> &[ExpressionId] {
        let Range { start, end } = self.expression(id).operands;
        &self.operands[start as usize..end as usize]
    }

    pub(crate) fn parent(&self, id: ExpressionId) -> Option<ExpressionId> {
        self.expression(id).parent.map(|it| ExpressionId(it as usize))
    }

    pub(crate) fn context(&self, id: ExpressionId) -> &Context {
        &self.contexts[self.expression(id).context as usize]
    }

    pub(crate) fn range(&self, id: ExpressionId) -> TextRange {
        self.index.range(id)
    }

    pub(crate) fn source(&self, id: ExpressionId) -> &str {
        &self.parse.text()[self.range(id)]
    }

    pub(crate) fn anchor(&self, id: ExpressionId) -> &str {
        &self.parse.text()[self.expression(id).anchor]
    }

    pub(crate) fn variable(&self, name: NameId) -> &Variable {
        &self.variables[name.0]
    }

    /// The expression within any parentheses.
    pub(crate) fn inner(&self, mut id: ExpressionId) -> ExpressionId {
        while let Form::Parentheses = self.form(id) {
            id = self.operands(id)[0];
        }
        id
    }

    /// The operation that takes `id`, and its operand that holds `id` in parentheses or is `id`.
    pub(crate) fn user(&self, mut id: ExpressionId) -> Option<(ExpressionId, ExpressionId)> {
        loop {
            match self.parent(id)? {
                parent if matches!(self.form(parent), Form::Parentheses) => id = parent,
                parent => return Some((parent, id)),
            }
        }
    }

    /// `id` and all within it, from the end.
    pub(crate) fn within(&self, id: ExpressionId) -> impl Iterator<Item = ExpressionId> {
        let ids = (0..=id.0).rev().map(ExpressionId);
        ids.take_while(move |it| self.range(id).contains_range(self.range(*it)))
    }

    pub(crate) fn literal(&self, id: ExpressionId) -> Option<&Value> {
        if let Form::Literal(value) = self.form(self.inner(id)) { Some(value) } else { None }
    }

    pub(crate) fn callee(&self, id: ExpressionId) -> Option<&Callee> {
        if let Form::Call(call) = self.form(id) { Some(&call.callee) } else { None }
    }

    /// The built-in function that `id` calls, unless the file redefines it.
    pub(crate) fn library_function(&self, id: ExpressionId) -> Option<&'static Function> {
        match self.callee(id)? {
            Callee::Named { built_in, own: None, .. } => *built_in,
            _ => None,
        }
    }

    pub(crate) fn behaviour(&self, id: ExpressionId) -> Option<Behaviour> {
        self.library_function(id).map(|it| it.behaviour)
    }

    /// Whether `id` calls one of the built-in functions `names`.
    pub(crate) fn calls_any(&self, id: ExpressionId, names: &[&str]) -> bool {
        self.library_function(id).is_some_and(|it| names.contains(&it.entry.name))
    }

    /// Whether `id` is the test of an `IF` or of a loop.
    pub(crate) fn is_condition(&self, id: ExpressionId) -> bool {
        self.parent(id).is_some_and(|call| {
            let position = match self.behaviour(call) {
                Some(Behaviour::If | Behaviour::While) => 0,
                Some(Behaviour::For) if self.operands(call).len() == 4 => 1,
                _ => return false,
            };
            self.operands(call)[position] == id
        })
    }

    /// Splits `T[1][2]` into `T` and the keys, the outermost first.
    pub(crate) fn path(&self, mut id: ExpressionId) -> (ExpressionId, Vec<ExpressionId>) {
        let mut keys = Vec::new();
        while let Form::Element { is_read_only: false } = self.form(id) {
            keys.push(self.operands(id)[1]);
            id = self.operands(id)[0];
        }
        keys.reverse();
        (id, keys)
    }

    /// Whether `id` is a variable or a computed name, with any number of `[key]`.
    pub(crate) fn is_target(&self, mut id: ExpressionId) -> bool {
        while let Form::Element { is_read_only: false } = self.form(id) {
            id = self.operands(id)[0];
        }
        matches!(self.form(id), Form::Variable(_) | Form::Computed)
    }

    /// The variable that `key` names in `scope`.
    pub(crate) fn look_up(&self, scope: usize, key: &str) -> Option<NameId> {
        let mut scopes = std::iter::successors(Some(scope), |it| self.scopes[*it].parent);
        scopes.find_map(|it| self.scopes[it].names.get(key).copied())
    }

    /// The definition of the function `name`, if there can be no other.
    pub(crate) fn sole_definition(&self, name: NameId) -> Option<usize> {
        let variable = self.variable(name);
        variable.definition.filter(|_| variable.writes == 1 && !self.has_computed_definition)
    }

    /// How the definition `number` is called by `name`: `AREA(W, H)`.
    pub(crate) fn signature(&self, name: &str, number: usize) -> String {
        let parameters = self.definitions[number].parameters.as_ref().map_or("...".into(), |all| {
            let names =
                all.iter().take(SHOWN_PARAMETERS).map(|it| &*self.index.name(*it).signature);
            names
                .chain((all.len() > SHOWN_PARAMETERS).then_some("..."))
                .collect::<Vec<_>>()
                .join(", ")
        });
        format!("{name}({parameters})")
    }

    /// The last character of a call, where the index notes what the called code may change.
    pub(crate) fn effects(&self, call: ExpressionId) -> TextRange {
        let end = self.range(call).end();
        TextRange::new(end - TextSize::new(1), end)
    }
}

/// These take most of a program's memory, so they refer to the program's lists by 32 bits. The
/// parser's limit on tokens keeps those lists far shorter.
pub(crate) struct Expression {
    pub(crate) form: Form,
    /// The operator, or the name that is called. For anything else, the whole.
    pub(crate) anchor: TextRange,
    pub(crate) statement: Option<Statement>,
    operands: Range<u32>,
    parent: Option<u32>,
    context: u32,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Context {
    pub(crate) scope: usize,
    /// The number of the innermost definition.
    pub(crate) function: Option<usize>,
    /// The end of the outermost loop, or of a call of an unknown function, which may be one.
    pub(crate) loop_end: Option<TextSize>,
    /// It is in a function whose parameters are computed, so any name may be one.
    pub(crate) has_hidden_parameters: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Statement {
    Whole,
    /// The expression holds other statements, and this is its head.
    Head(TextRange),
}

pub(crate) enum Form {
    Literal(Value),
    /// A literal whose value we cannot vouch for.
    Doubtful,
    /// A text with splices. Its pieces are literals among the operands.
    Template,
    Variable(NameId),
    /// `{e}`.
    Computed,
    Parentheses,
    Negation,
    Not,
    Jump(Kind),
    Binary(Kind),
    Assignment(Kind),
    Element {
        is_read_only: bool,
    },
    Sequence,
    List,
    /// The operands are the arguments.
    Call(Box<Call>),
    /// An operator or a number as another language writes it.
    Foreign,
    /// What is left of an expression with a syntax error.
    Broken,
}

pub(crate) struct Call {
    pub(crate) callee: Callee,
    /// What `DEFUN` or `LAMBDA` defines.
    pub(crate) definition: Option<usize>,
    pub(crate) is_closed: bool,
    /// Its arguments or the called code may hold a `BREAK` or `CONTINUE` for a loop round it.
    pub(crate) may_leave_round: bool,
}

pub(crate) enum Callee {
    Named {
        key: SmolStr,
        built_in: Option<&'static Function>,
        own: Option<NameId>,
    },
    /// It gives a function, or the name of one.
    Computed(ExpressionId),
}

#[derive(Default)]
pub(crate) struct Variable {
    pub(crate) is_local: bool,
    pub(crate) predefined: Option<&'static Predefined>,
    /// How many places may change it.
    pub(crate) writes: usize,
    /// The first place that may give it a value without reading one.
    pub(crate) first_set: Option<TextSize>,
    /// The statement of the script itself that gives it its only value.
    pub(crate) sole_assignment: Option<ExpressionId>,
    /// The last `DEFUN` of a function, or the last `LAMBDA` that is assigned to a variable.
    pub(crate) definition: Option<usize>,
    /// The first few literals that are assigned to it, which are worth trying.
    pub(crate) literals: Vec<Value>,
    /// A function uses this name while its caller may have a local of the same name. The manual
    /// does not say which it then sees.
    pub(crate) is_contested: bool,
    /// An unknown function is given its name as a text, or has the same name.
    pub(crate) is_named_elsewhere: bool,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) parent: Option<usize>,
    pub(crate) names: FxHashMap<SmolStr, NameId>,
    /// Code of the file may be called from it.
    pub(crate) has_call: bool,
}

#[derive(Default)]
pub(crate) struct Definition {
    pub(crate) name: Option<NameId>,
    /// `None` if they are computed.
    pub(crate) parameters: Option<Vec<NameId>>,
    /// The parameters, and the variables of each `WITH`.
    pub(crate) locals: Vec<NameId>,
    /// It is `None` only while the definition is being lowered.
    pub(crate) body: Option<ExpressionId>,
    /// It calls `LOCALS`, so what it assigns may be undone when it ends.
    pub(crate) declares_locals: bool,
}

impl Definition {
    /// The manual's way to call a function that has no parameters may be to give it a dummy.
    pub(crate) fn takes(&self, count: usize) -> bool {
        self.parameters.as_ref().is_none_or(|it| it.len() == count || (it.is_empty() && count == 1))
    }
}
