//! Turns the tree into a [`Program`]. A script has no branches, so types follow in the same walk.

pub(crate) mod program;

use exprls_syntax::evaluator::{
    IMPLIED, LIST, MINUS, SEMICOLON, SEQUENCE, STATEMENT, applied_operator, is_assignment,
    is_parameter,
};
use exprls_syntax::kind::{BINARY, CALL, LITERAL, NAME_REF, OVERFLOW, PAREN, PREFIX};
use exprls_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize, significant_tokens};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::program::{Expression, Form, HostVariable, Program, Statement};
use super::eval::types::{Family, Type};
use super::eval::value::Value;
use super::eval::{literal, operators};
use super::host::Host;
use super::{catalog, rules};
use crate::script::{ExpressionId, Name, NameId, Referent, SiteKind, Value as _};
use crate::{Input, Role, Section, SymbolKind};

pub(super) fn lower(input: &Input) -> Program {
    let host = Host::of(&input.options);
    let program = Program {
        parse: input.parse.clone(),
        is_bare: input.is_bare,
        index: Default::default(),
        expressions: Vec::new(),
        statements: Vec::new(),
        faults: rules::spelling_faults(&input.parse, host.quote),
        host,
        host_variables: Vec::new(),
    };
    let (names, types) = Default::default();
    let mut lowering = Lowering { program, names, types, has_called: false, open_calls: 0 };
    for block in input.parse.syntax().children() {
        lowering.mention_semicolons(&block);
        for node in block.children().filter(|it| matches!(it.kind(), STATEMENT | OVERFLOW)) {
            lowering.statement(&node);
        }
    }
    lowering.program.index.sort();
    lowering.program
}

struct Lowering {
    program: Program,
    names: FxHashMap<(SymbolKind, SmolStr), NameId>,
    /// Of the variables at the point that the walk has reached.
    types: FxHashMap<NameId, Type>,
    /// Whether code that may create a variable has run.
    has_called: bool,
    /// How many calls of the host's functions have their arguments here.
    open_calls: usize,
}

impl Lowering {
    fn statement(&mut self, node: &SyntaxNode) {
        let (range, first) = (node.text_range(), self.program.expressions.len());
        let known_names = self.program.index.names.len();
        let parts = self.children(node);
        let fault = rules::obstacle(&self.program.faults, range);
        let (root, ids) = match (&parts[..], fault) {
            ([root], None) => (*root, first..root.0 + 1),
            _ => {
                self.lose_track(range);
                (self.add(range, range, Form::Unreadable(fault), Type::Unknown), first..first)
            }
        };
        let site = if self.is_plain(root) { SiteKind::Trivial } else { SiteKind::Value };
        if let Form::Assignment(_, Some(name), [target, _]) = self.program.at(root).form
            && name.0 >= known_names
        {
            let (kind, name_range) = (SymbolKind::Variable, self.program.range(target));
            let name = self.program.source(target).into();
            let section = Section { name, kind, range, name_range, children: Vec::new() };
            self.program.index.sections.push(section);
        }
        self.program.index.sites.push((root, site));
        self.program.index.statements.push(range);
        self.program.statements.push(Statement { range, root, ids });
    }

    /// Whether a lens would only repeat what is written.
    fn is_plain(&self, id: ExpressionId) -> bool {
        match self.program.at(id).form {
            Form::Variable(_) => true,
            Form::Assignment(operator, Some(_), [_, value]) => {
                applied_operator(operator).is_none() && self.is_constant(value)
            }
            _ => self.is_constant(id),
        }
    }

    fn is_constant(&self, id: ExpressionId) -> bool {
        match &self.program.at(id).form {
            Form::Literal(_) => true,
            Form::Negation(operand) => self.program.literal(*operand).is_some(),
            Form::List(items) => items.iter().all(|it| self.is_constant(*it)),
            _ => false,
        }
    }

    fn children(&mut self, node: &SyntaxNode) -> Vec<ExpressionId> {
        node.children().map(|it| self.expression(&it)).collect()
    }

    fn expression(&mut self, node: &SyntaxNode) -> ExpressionId {
        let range = node.text_range();
        let (form, kind) = match node.kind() {
            NAME_REF => return self.read(range),
            BINARY => return self.binary(node),
            CALL => return self.call(node),
            LITERAL => {
                let value = node.first_token().and_then(|it| literal::value(&it));
                let kind = value.as_ref().map_or(Type::Unknown, Value::kind);
                (Form::Literal(value), kind)
            }
            other => {
                let parts = self.children(node);
                match (other, &parts[..]) {
                    (LIST, _) => {
                        for token in significant_tokens(node) {
                            self.mention(
                                token.text_range(),
                                Referent::BuiltIn(&operators::LIST_BRACES),
                            );
                        }
                        (Form::List(parts), Type::List)
                    }
                    (PAREN, &[inner]) => (Form::Parentheses(inner), self.kind(inner)),
                    (PREFIX, &[operand]) => {
                        let kind = Family::of(MINUS).result([Type::Number, self.kind(operand)]);
                        (Form::Negation(operand), kind)
                    }
                    (SEQUENCE, &[.., last]) => {
                        self.mention_semicolons(node);
                        (Form::Sequence(parts), self.kind(last))
                    }
                    _ => (Form::Unreadable(None), Type::Unknown),
                }
            }
        };
        if matches!(node.kind(), LIST | PAREN) {
            self.fold(range);
        }
        self.add(range, range, form, kind)
    }

    fn read(&mut self, range: TextRange) -> ExpressionId {
        let known_names = self.program.index.names.len();
        let name = self.name(range, SymbolKind::Variable, Role::Read);
        let kind = self.types.get(&name).copied().unwrap_or(Type::Unknown);
        let id = self.add(range, range, Form::Variable(name), kind);
        if name.0 == known_names && !is_parameter(self.program.slice(range)) {
            self.program.index.names[name.0].description = "The script reads this variable without setting it first, so it comes from the host.";
            let is_missing = self.program.host.lacks_variable(self.program.slice(range));
            let is_required = is_missing && !self.has_called && self.open_calls == 0;
            self.program.host_variables.push(HostVariable { name, first_read: id, is_required });
        }
        id
    }

    fn binary(&mut self, node: &SyntaxNode) -> ExpressionId {
        let (range, token) = (node.text_range(), significant_tokens(node).next());
        let operator = token.as_ref().map_or(IMPLIED, |it| it.kind());
        let target = node.first_child().filter(|it| it.kind() == NAME_REF);
        if let (Some(token), Some(target), true) = (&token, target, is_assignment(operator))
            && let Some(value) = target.next_sibling()
        {
            return self.assignment(range, token, target.text_range(), &value);
        }
        let Ok(pair) = <[ExpressionId; 2]>::try_from(self.children(node)) else {
            return self.add(range, range, Form::Unreadable(None), Type::Unknown);
        };
        let anchor = token.map_or_else(|| self.mention_join(pair), |it| it.text_range());
        if is_assignment(operator) {
            return self.add(range, anchor, Form::Assignment(operator, None, pair), Type::Unknown);
        }
        let kind = Family::of(operator).result(pair.map(|it| self.kind(it)));
        self.add(range, anchor, Form::Binary(operator, pair), kind)
    }

    fn assignment(
        &mut self,
        range: TextRange,
        operator: &SyntaxToken,
        target_range: TextRange,
        value: &SyntaxNode,
    ) -> ExpressionId {
        let applied = applied_operator(operator.kind());
        let old = applied.map(|_| self.read(target_range));
        if old.is_some() {
            self.program.index.mentions.pop();
        }
        let value = self.expression(value);
        let name = self.name(target_range, SymbolKind::Variable, Role::Write);
        let kind = match applied.zip(old) {
            Some((applied, old)) => Family::of(applied).result([self.kind(old), self.kind(value)]),
            None => self.kind(value),
        };
        let target =
            old.unwrap_or_else(|| self.add(target_range, target_range, Form::Variable(name), kind));
        self.types.insert(name, kind);
        self.program.index.writes.push((operator.text_range().start(), Some(name)));
        let form = Form::Assignment(operator.kind(), Some(name), [target, value]);
        self.add(range, operator.text_range(), form, kind)
    }

    fn call(&mut self, node: &SyntaxNode) -> ExpressionId {
        let range = node.text_range();
        let (Some(name), Some(list)) = (node.first_token(), node.first_child()) else {
            return self.add(range, range, Form::Unreadable(None), Type::Unknown);
        };
        let entry = catalog::built_in(name.text());
        match entry {
            Some(entry) => self.mention(name.text_range(), Referent::BuiltIn(entry)),
            None => _ = self.name(name.text_range(), SymbolKind::Function, Role::Read),
        }
        let arguments = match entry {
            Some(_) => self.children(&list),
            None => self.host_arguments(&list),
        };
        let id = self.add(range, name.text_range(), Form::Call(entry, arguments), Type::Unknown);
        self.program.index.add_call(
            id,
            exprls_syntax::Element::of(&list),
            self.program.parse.text(),
        );
        self.fold(range);
        id
    }

    /// The function may run its arguments in any order and any number of times.
    fn host_arguments(&mut self, list: &SyntaxNode) -> Vec<ExpressionId> {
        let assigns = list.descendants_with_tokens().any(|it| is_assignment(it.kind()));
        let mut arguments = Vec::new();
        self.open_calls += 1;
        for argument in list.children() {
            if assigns {
                self.types = FxHashMap::default();
            }
            arguments.push(self.expression(&argument));
        }
        self.open_calls -= 1;
        if assigns {
            self.types = FxHashMap::default();
        }
        self.has_called = true;
        arguments
    }

    /// Notes that the code at `range` may set any variable.
    fn lose_track(&mut self, range: TextRange) {
        self.program.index.writes.push((range.start(), None));
        (self.types, self.has_called) = (FxHashMap::default(), true);
    }

    fn name(&mut self, range: TextRange, kind: SymbolKind, role: Role) -> NameId {
        let Program { parse, index, host, .. } = &mut self.program;
        let written = &parse.text()[range];
        let key = Value::fold(written);
        let name = *self.names.entry((kind, key.clone())).or_insert_with(|| {
            let (suffix, description) = match kind {
                SymbolKind::Function => (
                    "(...)",
                    "A function that is built in or comes from the host. exprls does not know its \
                     result, and assumes that it changes only what its arguments assign.",
                ),
                _ if is_parameter(written) => {
                    ("", "An argument of the function whose body this is.")
                }
                _ => ("", "A variable that this script sets."),
            };
            let declared = host
                .function(written)
                .filter(|it| kind == SymbolKind::Function && it.arity().is_some());
            let signature =
                declared.map_or_else(|| format!("{written}{suffix}"), |it| it.signature.clone());
            index.add_name(Name { key, kind, range, scope: parse.range(), signature, description })
        });
        self.mention(range, Referent::Own(name, role));
        name
    }

    /// An implied multiplication has no token, so the parenthesis at the join explains it.
    fn mention_join(&mut self, [left, right]: [ExpressionId; 2]) -> TextRange {
        let start = match self.program.source(right).starts_with('(') {
            true => self.program.range(right).start(),
            false => self.program.range(left).end() - TextSize::new(1),
        };
        let join = TextRange::at(start, 1.into());
        if matches!(self.program.parse.text().as_bytes()[usize::from(start)], b'(' | b')') {
            self.mention(join, Referent::BuiltIn(&operators::IMPLIED_PRODUCT));
            return join;
        }
        self.program.range(right)
    }

    fn mention_semicolons(&mut self, node: &SyntaxNode) {
        for token in significant_tokens(node).filter(|it| it.kind() == SEMICOLON) {
            self.mention(token.text_range(), Referent::BuiltIn(&operators::SEQUENCE));
        }
    }

    fn mention(&mut self, range: TextRange, referent: Referent) {
        self.program.index.mentions.push((range, referent));
    }

    fn fold(&mut self, range: TextRange) {
        if memchr::memchr2(b'\n', b'\r', self.program.slice(range).as_bytes()).is_some() {
            self.program.index.folds.push(range);
        }
    }

    fn kind(&self, id: ExpressionId) -> Type {
        self.program.at(id).kind
    }

    fn add(&mut self, range: TextRange, anchor: TextRange, form: Form, kind: Type) -> ExpressionId {
        let id = self.program.index.add_expression(range);
        form.operands().iter().for_each(|it| self.program.expressions[it.0].parent = Some(id));
        let is_optional = self.open_calls > 0;
        self.program.expressions.push(Expression { form, kind, anchor, parent: None, is_optional });
        id
    }
}
