//! Turns the tree into a [`Program`]. This file has the names and the plain forms.

mod call;
mod effects;
mod layout;

use exprls_syntax::aster::*;
use exprls_syntax::kind::{
    BINARY, CALL, ERROR, LITERAL, NAME_REF, OVERFLOW, PAREN, PREFIX, R_PAREN,
};
use exprls_syntax::{
    Kind, SyntaxElement, SyntaxNode, TextRange, TextSize, significant_tokens, token,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::effects::{Effects, PendingCall};
use super::library::Behaviour;
use super::number::{self, Number};
use super::program::{Context, Expression, Form, Program, Scope, Variable};
use super::value::Value;
use super::{library, literal, operators};
use crate::script::{ExpressionId, Index, Name, NameId, Referent, Value as _};
use crate::{Input, Role, SymbolKind};

const TELLING_LITERALS: usize = 3;

pub(super) fn lower(input: &Input) -> Program {
    let parse = &input.parse;
    let damage = parse.errors().filter(|it| matches!(it.code, SYNTAX_ERROR | UNESCAPED_BRACE));
    let mut errors: Vec<TextSize> = damage.map(|it| it.range.start()).collect();
    errors.sort();
    let program = Program {
        parse: parse.clone(),
        is_bare: input.is_bare,
        index: Index::default(),
        expressions: Vec::new(),
        root: None,
        variables: Vec::new(),
        scopes: vec![Scope { parent: None, names: FxHashMap::default(), has_call: false }],
        functions: FxHashMap::default(),
        definitions: Vec::new(),
        first_wild_write: None,
        has_include: false,
        has_computed_definition: false,
    };
    let (context, effects, calls, shared_reads) = Default::default();
    let mut lowering =
        Lowering { program, errors, context, effects, calls, shared_reads, loose_jumps: 0 };
    let nowhere = TextRange::default();
    lowering.add_name("".into(), SymbolKind::Keyword, nowhere, nowhere, "");
    if let Some(node) = parse.syntax().first_child().and_then(|it| it.first_child()) {
        lowering.declare_functions(&node);
        lowering.program.root = Some(lowering.expression(&node));
    }
    let mut program = lowering.settle_effects();
    layout::lay_out(&mut program);
    program.index.sort();
    program
}

struct Lowering {
    program: Program,
    /// Where the errors start that leave the tree incomplete, in order.
    errors: Vec<TextSize>,
    context: Context,
    /// One for each definition.
    effects: Vec<Effects>,
    calls: Vec<PendingCall>,
    /// The global variables that functions mention.
    shared_reads: Vec<NameId>,
    /// How many `BREAK`s and `CONTINUE`s so far have no known loop round them in their function.
    loose_jumps: usize,
}

impl Lowering {
    fn add(
        &mut self,
        range: TextRange,
        anchor: TextRange,
        form: Form,
        operands: Vec<ExpressionId>,
    ) -> ExpressionId {
        let id = self.program.index.add_expression(range);
        operands.iter().for_each(|it| self.program.expressions[it.0].parent = Some(id));
        let (context, parent, statement) = (self.context, None, None);
        self.program.expressions.push(Expression {
            form,
            operands,
            anchor,
            parent,
            context,
            statement,
        });
        id
    }

    fn add_whole(
        &mut self,
        node: &SyntaxNode,
        form: Form,
        operands: Vec<ExpressionId>,
    ) -> ExpressionId {
        self.add(node.text_range(), node.text_range(), form, operands)
    }

    fn children(&mut self, node: &SyntaxNode) -> Vec<ExpressionId> {
        node.children().map(|it| self.expression(&it)).collect()
    }

    fn expression(&mut self, node: &SyntaxNode) -> ExpressionId {
        match node.kind() {
            LITERAL => self.add_whole(node, number_form(node), Vec::new()),
            TEMPLATE => self.template(node),
            NAME_REF | COMPUTED_NAME if let Some((name, range)) = static_name(node) => {
                let variable = self.resolve(&name, range);
                self.mention(variable, range, Role::Read);
                self.add_whole(node, Form::Variable(variable), Vec::new())
            }
            CALL => self.call(node),
            PREFIX | BINARY | POSTFIX => self.operation(node),
            ERROR | OVERFLOW => {
                self.note_write(node.text_range().start(), None);
                self.add_whole(node, Form::Broken, Vec::new())
            }
            kind => {
                let operands = self.children(node);
                self.mention_punctuation(node);
                let form = match (kind, operands.len()) {
                    (SEQUENCE, 1..) => Form::Sequence,
                    (LIST, 2..) => Form::List,
                    (PAREN, 1) if token(node, R_PAREN).is_some() => Form::Parentheses,
                    (COMPUTED_NAME, 1) if token(node, R_BRACE).is_some() => Form::Computed,
                    (INDEX, 2) if token(node, R_BRACKET).is_some() => {
                        Form::Element { is_read_only: false }
                    }
                    _ => Form::Broken,
                };
                self.add_whole(node, form, operands)
            }
        }
    }

    fn template(&mut self, node: &SyntaxNode) -> ExpressionId {
        let range = node.text_range();
        let first_error = self.errors.partition_point(|it| *it < range.start());
        let is_broken = self.errors.get(first_error).is_some_and(|it| *it < range.end())
            || token(node, OPEN_STRING).is_some();
        let mut operands = Vec::new();
        for part in node.children_with_tokens() {
            match part {
                SyntaxElement::Node(splice) => {
                    self.mention_punctuation(&splice);
                    operands.extend(self.children(&splice));
                }
                SyntaxElement::Token(_) if is_broken => {}
                SyntaxElement::Token(piece) => {
                    let form = literal::piece(&piece)
                        .map_or(Form::Doubtful, |it| Form::Literal(it.as_str().into()));
                    let id = self.add(piece.text_range(), piece.text_range(), form, Vec::new());
                    if piece.text_range() == range {
                        return id;
                    }
                    operands.push(id);
                }
            }
        }
        self.add_whole(node, if is_broken { Form::Broken } else { Form::Template }, operands)
    }

    fn operation(&mut self, node: &SyntaxNode) -> ExpressionId {
        let operator = significant_tokens(node).next();
        let (kind, anchor) =
            operator.map_or((ERROR, node.text_range()), |it| (it.kind(), it.text_range()));
        let mut nodes = node.children();
        let mut operands: Vec<_> =
            nodes.next().map(|it| self.expression(&it)).into_iter().collect();
        let is_assignment = node.kind() == BINARY
            && (kind == ASSIGN
                || applied_operator(kind).is_some()
                || self.is_colon_equal(kind, anchor));
        let target_mention = is_assignment.then(|| self.root_mention(operands[0])).flatten();
        operands.extend(nodes.map(|it| self.expression(&it)));
        if let Some(position) = target_mention
            && let Referent::Own(_, role) = &mut self.program.index.mentions[position].1
        {
            *role = Role::Write;
        }
        if is_assignment {
            let offset = node.text_range().end();
            self.note_target(operands[0], applied_operator(kind).is_none().then_some(offset));
            self.note_value(&operands);
        }
        let form = match (node.kind(), kind, operands.len()) {
            (BINARY, _, ..2) | (_, _, 0) => Form::Broken,
            (_, FOREIGN, _) => Form::Foreign,
            (PREFIX, MINUS, _) => Form::Negation,
            (PREFIX, NOT, _) => Form::Not,
            (PREFIX, ..) => {
                self.loose_jumps += usize::from(kind != RETURN);
                Form::Jump(kind)
            }
            (_, BACKSLASH, _) => Form::Element { is_read_only: true },
            _ if is_assignment => Form::Assignment(kind),
            _ => Form::Binary(kind),
        };
        if matches!(form, Form::Foreign) && &self.program.parse.text()[anchor] == "++" {
            self.note_target(operands[0], None);
        }
        self.add(node.text_range(), anchor, form, operands)
    }

    fn is_colon_equal(&self, kind: Kind, anchor: TextRange) -> bool {
        kind == FOREIGN && &self.program.parse.text()[anchor] == ":="
    }

    /// The variable or computed name at the bottom of a target, even of one that ASTER rejects.
    fn root(&self, mut id: ExpressionId) -> ExpressionId {
        while matches!(self.program.form(id), Form::Element { .. } | Form::Parentheses) {
            id = self.program.operands(id)[0];
        }
        id
    }

    /// Where the index has the mention of the root of a `target` that has just been lowered.
    fn root_mention(&self, target: ExpressionId) -> Option<usize> {
        let root = self.root(target);
        let Form::Variable(_) = self.program.form(root) else { return None };
        let (mentions, whole) = (&self.program.index.mentions, self.program.range(target));
        let recent = mentions.iter().rev().take_while(|(it, _)| whole.contains_range(*it)).count();
        Some(mentions.len() - recent).filter(|_| recent > 0)
    }

    /// Notes that `target` changes. From `set_at` on it has a value, whether or not it had one.
    fn note_target(&mut self, target: ExpressionId, set_at: Option<TextSize>) {
        let root = self.root(target);
        let start = self.program.range(root).start();
        match *self.program.form(root) {
            Form::Variable(variable) => {
                self.note_write(start, Some(variable));
                if let Some(offset) = set_at {
                    self.note_set(variable, offset);
                }
            }
            Form::Computed => self.note_write(start, None),
            _ => {}
        }
    }

    fn note_set(&mut self, variable: NameId, offset: TextSize) {
        let first = &mut self.program.variables[variable.0].first_set;
        *first = Some(first.map_or(offset, |it| it.min(offset)));
    }

    /// Notes what the `operands` of an assignment tell of a variable.
    fn note_value(&mut self, operands: &[ExpressionId]) {
        let (program, &[target, value]) = (&mut self.program, operands) else { return };
        let Form::Variable(name) = *program.form(target) else { return };
        let results = match program.behaviour(value) {
            Some(Behaviour::If) => program.operands(value).get(1..).unwrap_or_default(),
            _ => &operands[1..],
        };
        let literals: Vec<_> =
            results.iter().filter_map(|it| program.literal(*it)).cloned().collect();
        let definition =
            if let Form::Call(call) = program.form(value) { call.definition } else { None };
        let variable = &mut program.variables[name.0];
        variable.definition = definition.or(variable.definition);
        variable.literals.extend(literals);
        variable.literals.truncate(TELLING_LITERALS);
    }

    fn mention_punctuation(&mut self, node: &SyntaxNode) {
        let entries = significant_tokens(node).filter_map(|it| {
            Some((it.text_range(), Referent::BuiltIn(operators::punctuation(it.kind())?)))
        });
        self.program.index.mentions.extend(entries);
    }

    fn mention(&mut self, name: NameId, range: TextRange, role: Role) {
        let predefined = self.program.variable(name).predefined;
        let referent =
            predefined.map_or(Referent::Own(name, role), |it| Referent::BuiltIn(&it.entry));
        self.program.index.mentions.push((range, referent));
    }

    /// The variable that `name` stands for here. Any that is not local is global.
    fn resolve(&mut self, name: &str, range: TextRange) -> NameId {
        let key = Value::fold(name);
        let id = self.program.look_up(self.context.scope, &key).unwrap_or_else(|| {
            let (file, description) = (self.program.parse.range(), "A global variable.");
            let id = self.add_name(key.clone(), SymbolKind::Variable, range, file, description);
            self.program.variables[id.0].predefined = library::predefined(&key);
            self.program.scopes[0].names.insert(key, id);
            id
        });
        if self.context.function.is_some() && !self.program.variable(id).is_local {
            self.shared_reads.push(id);
        }
        id
    }

    fn open_scope(&mut self) {
        let scope = Scope {
            parent: Some(self.context.scope),
            names: FxHashMap::default(),
            has_call: false,
        };
        self.context.scope = self.program.scopes.len();
        self.program.scopes.push(scope);
    }

    /// Adds a variable to the innermost scope, which reaches over `scope`.
    fn declare(
        &mut self,
        name: &str,
        range: TextRange,
        scope: TextRange,
        description: &'static str,
    ) -> NameId {
        let key = Value::fold(name);
        let earlier = self.program.scopes[self.context.scope].names.get(&key).copied();
        let id = earlier.unwrap_or_else(|| {
            self.add_name(key.clone(), SymbolKind::Variable, range, scope, description)
        });
        self.program.variables[id.0].is_local = true;
        self.program.scopes[self.context.scope].names.insert(key, id);
        self.program.index.mentions.push((range, Referent::Own(id, Role::Declaration)));
        if let Some(function) = self.context.function {
            self.program.definitions[function].locals.push(id);
        }
        id
    }

    fn add_name(
        &mut self,
        key: SmolStr,
        kind: SymbolKind,
        range: TextRange,
        scope: TextRange,
        description: &'static str,
    ) -> NameId {
        self.program.variables.push(Variable::default());
        let signature = self.program.parse.text()[range].into();
        self.program.index.add_name(Name { key, kind, range, scope, signature, description })
    }
}

fn number_form(node: &SyntaxNode) -> Form {
    let digits = node.first_token().filter(|it| number::is_literal(it.text()));
    match digits.and_then(|it| Number::read(it.text())) {
        Some(number) => number.map_or(Form::Doubtful, |it| Form::Literal(it.into())),
        None => Form::Foreign,
    }
}

/// The name of `N` or of `{"N"}`, and its place.
fn static_name(node: &SyntaxNode) -> Option<(SmolStr, TextRange)> {
    match node.kind() {
        NAME_REF => Some((node.first_token()?.text().into(), node.text_range())),
        COMPUTED_NAME => token(node, R_BRACE).and(quoted_name(&node.first_child()?)),
        _ => None,
    }
}

/// The name that a text spells out, and its place within the quotes.
fn quoted_name(node: &SyntaxNode) -> Option<(SmolStr, TextRange)> {
    let name = literal::plain_text(node).filter(|it| is_name(it))?;
    let quote = TextSize::of(node.first_token()?.text().chars().next()?);
    Some((
        name.as_str().into(),
        TextRange::at(node.text_range().start() + quote, TextSize::of(&name)),
    ))
}

fn without_parentheses(mut node: SyntaxNode) -> SyntaxNode {
    while let Some(inner) = node.first_child().filter(|_| node.kind() == PAREN) {
        node = inner;
    }
    node
}
