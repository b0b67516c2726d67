//! Functions and their parameters.

use exprls_syntax::aime::{BODY, DECLARATOR, ELLIPSIS, PARAMETERS, POINTER, REFERENCE, TYPE};
use exprls_syntax::kind::{COMMA, NAME};
use exprls_syntax::{SyntaxNode, TextRange, child, significant_tokens, token};

use super::Lowering;
use super::program::{Function, Origin, Place, Statement, Step};
use crate::aime::eval::types::{Parameter, Signature, Type};
use crate::script::{Name, NameId, Referent};
use crate::{Role, Section, SymbolKind};

impl Lowering {
    /// Gives each of `nodes` its name, so that a call may come before the definition.
    /// A prototype shares the name of its definition.
    pub(super) fn declare_functions(&mut self, nodes: &[SyntaxNode]) -> Vec<Option<NameId>> {
        let mut names = vec![None; nodes.len()];
        for wants_body in [true, false] {
            for (node, slot) in nodes.iter().zip(&mut names) {
                if child(node, BODY).is_some() == wants_body {
                    *slot = self.declare_function(node, wants_body);
                }
            }
        }
        names
    }

    fn declare_function(&mut self, node: &SyntaxNode, has_body: bool) -> Option<NameId> {
        let (name, list) = (token(node, NAME)?, child(node, PARAMETERS)?);
        let earlier = self.functions.get(name.text()).copied();
        match earlier {
            Some(earlier) if !has_body => return Some(earlier),
            Some(earlier) => self.program.functions[earlier.0].is_duplicate = true,
            None => {}
        }
        let id = self.program.index.add_name(Name {
            key: name.text().into(),
            kind: SymbolKind::Function,
            range: name.text_range(),
            scope: self.program.parse.range(),
            signature: head_on_one_line(node),
            description: "A function of this file.",
        });
        self.functions.entry(name.text().into()).or_insert(id);
        let is_empty = list.first_child().is_none() && token(&list, COMMA).is_none();
        self.program.functions.push(Function {
            signature: signature(node, &list),
            parameters: Vec::new(),
            locals: 0..0,
            length: node.text_range().len().into(),
            body: None,
            uses_positions: false,
            empty_parentheses: is_empty.then(|| list.text_range()),
            is_duplicate: earlier.is_some(),
        });
        Some(id)
    }

    pub(super) fn define(&mut self, node: &SyntaxNode, id: Option<NameId>) {
        let (Some(id), Some(name)) = (id, token(node, NAME)) else { return };
        let (range, name_range, block) = (node.text_range(), name.text_range(), child(node, BODY));
        self.mention_words(node);
        self.add_statement(head(node));
        self.program.index.mentions.push((name_range, Referent::Own(id, Role::Declaration)));
        let (name, kind) = (name.text().into(), SymbolKind::Function);
        self.program.index.sections.push(Section {
            name,
            kind,
            range,
            name_range,
            children: vec![],
        });

        self.function = Some((id, range));
        let first = self.program.index.names.len();
        let (parameters, body) = self.scoped(range, |lowering| {
            let parameters = lowering.parameters(node);
            // Whether a variable may hide a parameter is not known, so the body is a block of its own.
            let body = block.map(|it| lowering.scoped(it.text_range(), |l| l.statements(&it)));
            (parameters, body)
        });
        (self.function, self.undeclared) = (None, Default::default());
        let Some(body) = body else { return };
        self.settle_result(id, node, &body);
        self.settle_parameters(id, &parameters);
        let function = &mut self.program.functions[id.0];
        function.locals = first..self.program.index.names.len();
        (function.parameters, function.body) = (parameters, Some(body));
    }

    fn parameters(&mut self, function: &SyntaxNode) -> Vec<Option<NameId>> {
        let Some(list) = child(function, PARAMETERS) else { return Vec::new() };
        let mut running = None;
        let declare = |declarator: Option<SyntaxNode>| {
            let declarator = declarator?;
            let is_reference = token(&declarator, REFERENCE).is_some();
            let origin = if is_reference { Origin::Reference } else { Origin::Parameter };
            self.declare(&declarator, &mut running, origin)
        };
        slots(&list).into_iter().map(declare).collect()
    }

    /// The last expression is the result, and gives its type to a function that names none.
    fn settle_result(&mut self, id: NameId, node: &SyntaxNode, body: &[Statement]) {
        let (Some(Statement::Expression(last)) | Some(Statement::Return(last))) = body.last()
        else {
            return;
        };
        let Step { expression: Some(last), .. } = *last else { return };
        let result = &mut self.program.functions[id.0].signature.result;
        let last = &mut self.program.expressions[last.0];
        if token(node, TYPE).is_none() && last.kind != Type::Void {
            *result = last.kind;
        }
        if *result != Type::Void {
            last.place = Place::Result(id);
        }
    }

    /// `set` can change any parameter, and two references may be one variable.
    fn settle_parameters(&mut self, id: NameId, parameters: &[Option<NameId>]) {
        let function = self.program.function(id);
        let (uses_positions, signature) = (function.uses_positions, function.signature.clone());
        let references = signature.parameters.iter().filter(|it| it.is_reference).count();
        for name in parameters.iter().flatten() {
            let variable = self.variable_mut(*name);
            if uses_positions || (references > 1 && variable.origin == Origin::Reference) {
                variable.is_followed = false;
            }
        }
    }
}

fn head(function: &SyntaxNode) -> TextRange {
    let lists = function.children().filter(|it| it.kind() == PARAMETERS);
    let end = lists.last().map_or(function.text_range(), |it| it.text_range()).end();
    TextRange::new(function.text_range().start(), end)
}

/// One blank stands for each run of blanks and comments.
fn head_on_one_line(function: &SyntaxNode) -> String {
    let (end, mut line) = (head(function).end(), String::new());
    let tokens = function.descendants_with_tokens().filter_map(|it| it.into_token());
    for token in tokens.take_while(|it| it.text_range().start() < end) {
        if !token.kind().is_trivia() {
            line += token.text();
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line
}

/// What stands between the commas of a list of parameters.
fn slots(list: &SyntaxNode) -> Vec<Option<SyntaxNode>> {
    let mut slots = vec![None];
    for element in list.children_with_tokens() {
        match (element.kind(), slots.last_mut()) {
            (DECLARATOR, Some(slot)) => *slot = element.into_node(),
            (COMMA, _) => slots.push(None),
            _ => {}
        }
    }
    slots
}

fn signature(function: &SyntaxNode, list: &SyntaxNode) -> Signature {
    let result = Lowering::declared_type(function, &mut None);
    let mut signature = Signature { result, parameters: Vec::new(), rest: None };
    let mut running = None;
    for slot in slots(list) {
        let has = |kind| slot.as_ref().is_some_and(|it| token(it, kind).is_some());
        let kind = match &slot {
            Some(it) if has(TYPE) || has(NAME) || has(POINTER) => {
                Lowering::declared_type(it, &mut running)
            }
            _ => Type::Unknown,
        };
        let parameter = Parameter { kind, is_reference: has(REFERENCE) };
        if has(ELLIPSIS) {
            signature.rest = Some(parameter);
        } else if kind != Type::Void || slot.is_some_and(|it| significant_tokens(&it).count() > 1) {
            signature.parameters.push(parameter);
        }
    }
    signature
}
