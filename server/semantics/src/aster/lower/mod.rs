//! Turns the tree into a [`Program`]. This file has the names and the plain forms.

mod call;
mod effects;
mod layout;
pub(crate) mod program;

use exprls_syntax::aster::*;
use exprls_syntax::kind::{
    BINARY, CALL, ERROR, LITERAL, NAME_REF, OVERFLOW, PAREN, PREFIX, R_PAREN,
};
use exprls_syntax::{Element, Kind, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use self::effects::{Effects, PendingCall};
use self::program::{Context, Form, Program, Scope, Variable};
use super::catalog;
use super::catalog::Behaviour;
use super::eval::number::{self, Number};
use super::eval::value::Value;
use super::eval::{literal, operators};
use crate::script::{ExpressionId, Name, NameId, Referent, Value as _};
use crate::{Input, Role, SymbolKind};

const MOST_TRIED_LITERALS: usize = 3;

type Operands = SmallVec<[ExpressionId; 4]>;

pub(super) fn lower(input: &Input) -> Program {
    let parse = &input.parse;
    let damage = parse.errors().filter(|it| matches!(it.code, SYNTAX_ERROR | UNESCAPED_BRACE));
    let mut errors: Vec<TextSize> = damage.map(|it| it.range.start()).collect();
    errors.sort();
    let mut lowering = Lowering {
        program: Program::empty(parse.clone(), input.is_bare),
        text: parse.text(),
        errors,
        numbers: FxHashMap::default(),
        context: Context::default(),
        effects: Vec::new(),
        calls: Vec::new(),
        shared_reads: Vec::new(),
        loose_jumps: 0,
    };
    // The first name is `UNNAMED`.
    let nowhere = TextRange::default();
    lowering.add_name("".into(), SymbolKind::Keyword, nowhere, nowhere, "");
    if let Some(node) = parse.syntax().first_child().and_then(|it| it.first_child()) {
        lowering.declare_functions(&node);
        lowering.program.root = Some(lowering.expression(Element::of(&node)));
    }
    let mut program = lowering.settle_effects();
    layout::lay_out(&mut program);
    program.index.sort();
    program
}

struct Lowering<'t> {
    program: Program,
    text: &'t str,
    /// Where the errors start that leave the tree incomplete, in order.
    errors: Vec<TextSize>,
    /// By their spelling. Reading a number is slow, and a script repeats a few.
    numbers: FxHashMap<&'t str, Value>,
    context: Context,
    /// One for each definition.
    effects: Vec<Effects>,
    calls: Vec<PendingCall>,
    /// The global variables that functions mention.
    shared_reads: Vec<NameId>,
    /// How many `BREAK`s and `CONTINUE`s so far have no known loop round them in their function.
    loose_jumps: usize,
}

impl Lowering<'_> {
    fn add(
        &mut self,
        range: TextRange,
        anchor: TextRange,
        form: Form,
        operands: &[ExpressionId],
    ) -> ExpressionId {
        self.program.add(range, anchor, form, operands, self.context)
    }

    fn add_whole(
        &mut self,
        range: TextRange,
        form: Form,
        operands: &[ExpressionId],
    ) -> ExpressionId {
        self.add(range, range, form, operands)
    }

    /// Lowers the children of `node` and notes its punctuation, in one walk.
    fn parts(&mut self, node: Element) -> Operands {
        let mut operands = Operands::new();
        for part in node.children() {
            match part.is_node() {
                true => operands.push(self.expression(part)),
                false => self.mention_sign(part.kind, part.range),
            }
        }
        operands
    }

    fn expression(&mut self, node: Element) -> ExpressionId {
        let range = node.range;
        match node.kind {
            LITERAL => {
                let form = self.number(range);
                self.add_whole(range, form, &[])
            }
            TEMPLATE => self.template(node),
            NAME_REF | COMPUTED_NAME if let Some(name) = static_name(node, self.text) => {
                let variable = self.resolve(name);
                self.mention(variable, name);
                self.mention_punctuation(node);
                self.add_whole(range, Form::Variable(variable), &[])
            }
            CALL => self.call(node),
            PREFIX | BINARY | POSTFIX => self.operation(node),
            ERROR | OVERFLOW => {
                self.note_write(range.start(), None);
                self.add_whole(range, Form::Broken, &[])
            }
            kind => {
                let operands = self.parts(node);
                let form = match (kind, operands.len()) {
                    (SEQUENCE, 1..) => Form::Sequence,
                    (LIST, 2..) => Form::List,
                    (PAREN, 1) if ends_in(node, R_PAREN) => Form::Parentheses,
                    (COMPUTED_NAME, 1) if ends_in(node, R_BRACE) => Form::Computed,
                    (INDEX, 2) if ends_in(node, R_BRACKET) => Form::Element { is_read_only: false },
                    _ => Form::Broken,
                };
                self.add_whole(range, form, &operands)
            }
        }
    }

    fn number(&mut self, range: TextRange) -> Form {
        let spelling = &self.text[range];
        if let Some(value) = self.numbers.get(spelling) {
            return Form::Literal(value.clone());
        }
        match Number::read(spelling).filter(|_| number::is_literal(spelling)) {
            Some(Ok(number)) => {
                Form::Literal(self.numbers.entry(spelling).or_insert(number.into()).clone())
            }
            Some(Err(_)) => Form::Doubtful,
            None => Form::Foreign,
        }
    }

    fn template(&mut self, node: Element) -> ExpressionId {
        let range = node.range;
        let first_error = self.errors.partition_point(|it| *it < range.start());
        let is_broken = self.errors.get(first_error).is_some_and(|it| *it < range.end())
            || ends_in(node, OPEN_STRING);
        let mut operands = Operands::new();
        for part in node.children() {
            if part.is_node() {
                operands.extend(self.parts(part));
            } else if !is_broken {
                self.mention_escapes(part);
                let ends = [part.range.start() == range.start(), part.range.end() == range.end()];
                let form = literal::unescape(&self.text[part.range], ends)
                    .map_or(Form::Doubtful, |it| Form::Literal(it.as_str().into()));
                let id = self.add_whole(part.range, form, &[]);
                if part.range == range {
                    return id;
                }
                operands.push(id);
            }
        }
        self.add_whole(range, if is_broken { Form::Broken } else { Form::Template }, &operands)
    }

    fn operation(&mut self, node: Element) -> ExpressionId {
        let (range, first_mention) = (node.range, self.program.index.mentions.len());
        let (mut kind, mut anchor, mut operands) = (ERROR, range, Operands::new());
        for part in node.significant_children() {
            match part.is_node() {
                true => operands.push(self.expression(part)),
                false => (kind, anchor) = (part.kind, part.range),
            }
        }
        if kind == FOREIGN {
            self.mention_sign(kind, anchor);
        }
        let foreign = if kind == FOREIGN { &self.text[anchor] } else { "" };
        let is_assignment = kind == ASSIGN || applied_operator(kind).is_some() || foreign == ":=";
        if is_assignment {
            // The variable at the root of a target is the first thing that it mentions.
            if let Form::Variable(_) = self.program.form(self.root(operands[0]))
                && let Referent::Own(_, role) = &mut self.program.index.mentions[first_mention].1
            {
                *role = Role::Write;
            }
            self.note_target(operands[0], applied_operator(kind).is_none().then_some(range.end()));
            self.note_value(&operands);
        }
        let form = match (node.kind, kind, operands.len()) {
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
        if matches!(form, Form::Foreign) && foreign == "++" {
            self.note_target(operands[0], None);
        }
        self.add(range, anchor, form, &operands)
    }

    /// The variable or computed name at the bottom of a target, even of one that ASTER rejects.
    fn root(&self, mut id: ExpressionId) -> ExpressionId {
        while matches!(self.program.form(id), Form::Element { .. } | Form::Parentheses) {
            id = self.program.operands(id)[0];
        }
        id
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
        variable.literals.truncate(MOST_TRIED_LITERALS);
    }

    fn mention_punctuation(&mut self, node: Element) {
        for token in node.children().filter(|it| !it.is_node()) {
            self.mention_sign(token.kind, token.range);
        }
    }

    fn mention_sign(&mut self, kind: Kind, range: TextRange) {
        if let Some(entry) = operators::punctuation(kind, &self.text[range]) {
            self.program.index.mentions.push((range, Referent::BuiltIn(entry)));
        }
    }

    fn mention_escapes(&mut self, piece: Element) {
        let mut bytes = self.text[piece.range].bytes().zip(0..);
        while let Some((_, offset)) = bytes.find(|it| it.0 == b'\\') {
            if bytes.next().is_some_and(|it| it.0.is_ascii()) {
                let start = piece.range.start() + TextSize::new(offset);
                self.mention_sign(piece.kind, TextRange::at(start, 2.into()));
            }
        }
    }

    fn mention(&mut self, name: NameId, range: TextRange) {
        let predefined = self.program.variable(name).predefined;
        let referent =
            predefined.map_or(Referent::Own(name, Role::Read), |it| Referent::BuiltIn(&it.entry));
        self.program.index.mentions.push((range, referent));
    }

    fn key(&self, name: TextRange) -> SmolStr {
        Value::fold(&self.text[name])
    }

    /// The variable that the name at `range` stands for here. Any that is not local is global.
    fn resolve(&mut self, range: TextRange) -> NameId {
        let key = self.key(range);
        let id = self.program.look_up(self.context.scope, &key).unwrap_or_else(|| {
            let (file, description) = (self.program.parse.range(), "A global variable.");
            let id = self.add_name(key.clone(), SymbolKind::Variable, range, file, description);
            self.program.variables[id.0].predefined = catalog::predefined(&key);
            self.program.scopes[0].names.insert(key, id);
            id
        });
        if self.context.function.is_some() && !self.program.variable(id).is_local {
            self.shared_reads.push(id);
        }
        id
    }

    fn open_scope(&mut self) {
        let scope = Scope { parent: Some(self.context.scope), ..Scope::default() };
        self.context.scope = self.program.scopes.len();
        self.program.scopes.push(scope);
    }

    /// Adds the variable named at `range` to the innermost scope, which reaches over `scope`.
    fn declare(&mut self, range: TextRange, scope: TextRange, description: &'static str) -> NameId {
        let key = self.key(range);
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
        let signature = self.text[range].into();
        self.program.index.add_name(Name { key, kind, range, scope, signature, description })
    }
}

/// Whether the last child of `node` is of `kind`, as a closing bracket is.
fn ends_in(node: Element, kind: Kind) -> bool {
    node.children().last().is_some_and(|it| it.kind == kind)
}

/// The place of the name in `N` or in `{"N"}`.
fn static_name(node: Element, file: &str) -> Option<TextRange> {
    match node.kind {
        NAME_REF => Some(node.range),
        COMPUTED_NAME if ends_in(node, R_BRACE) => quoted_name(node.child_nodes().next()?, file),
        _ => None,
    }
}

/// The place within the quotes of a text that spells out a name.
fn quoted_name(node: Element, file: &str) -> Option<TextRange> {
    let name = literal::plain_text(node, file).filter(|it| is_name(it))?;
    let quote = TextSize::of(file[node.range].chars().next()?);
    Some(TextRange::at(node.range.start() + quote, TextSize::of(&name)))
}

fn without_parentheses(mut node: Element) -> Element {
    while let Some(inner) = node.child_nodes().next().filter(|_| node.kind == PAREN) {
        node = inner;
    }
    node
}
