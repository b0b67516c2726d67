//! Functions, their parameters, and the types that declarators give.

use std::sync::Arc;

use exprls_syntax::aime::{BODY, DECLARATOR, ELLIPSIS, PARAMETERS, POINTER, REFERENCE, TYPE};
use exprls_syntax::kind::{COMMA, NAME};
use exprls_syntax::{Element, TextRange};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::program::{Form, Function, Origin, Place, Statement, Step};
use crate::aime::eval::types::{Parameter, Signature, Type};
use crate::aime::eval::value::Callable;
use crate::script::{Name, NameId, Referent, SiteKind};
use crate::{Role, Section, SymbolKind};

impl<'t> Lowering<'t> {
    /// Gives each of `nodes` its name, so that a use that comes too early still finds its function.
    /// A prototype shares the name of its definition.
    pub(super) fn declare_functions(&mut self, nodes: &[Element]) -> Vec<Option<NameId>> {
        let mut names = vec![None; nodes.len()];
        for wants_body in [true, false] {
            for (node, slot) in nodes.iter().zip(&mut names) {
                if node.child(BODY).is_some() == wants_body {
                    *slot = self.declare_function(*node, wants_body);
                }
            }
        }
        names
    }

    fn declare_function(&mut self, node: Element, has_body: bool) -> Option<NameId> {
        let (name, list) = (node.child(NAME)?, node.child(PARAMETERS)?);
        let signature = self.head_signature(node)?;
        let usable_from = match node.child(TYPE) {
            Some(_) => name.range.start(),
            None if has_body => node.range.end(),
            None => self.program.parse.range().end(),
        };
        let earlier = self.functions.get(self.word(name)).copied();
        match earlier {
            Some(earlier) if !has_body => {
                let function = &mut self.program.functions[earlier.0];
                function.usable_from = function.usable_from.min(usable_from);
                if function.signature.result == Type::Unknown && node.child(TYPE).is_some() {
                    Arc::make_mut(&mut function.signature).result = signature.result;
                }
                let is_same = [function.signature.result, Type::Unknown]
                    .contains(&signature.result)
                    && function.signature.accepts(&signature);
                function.conflict = function.conflict.or((!is_same).then_some(name.range));
                return Some(earlier);
            }
            Some(earlier) => self.program.functions[earlier.0].is_duplicate = true,
            None => {}
        }
        let id = self.program.index.add_name(Name {
            key: self.word(name).into(),
            kind: SymbolKind::Function,
            range: name.range,
            scope: self.program.parse.range(),
            signature: self.head_on_one_line(node),
            description: "A function of this file.",
        });
        self.functions.entry(self.word(name)).or_insert(id);
        let is_empty = list.child(DECLARATOR).is_none() && list.child(COMMA).is_none();
        let is_broken = self.has_error(head(node));
        self.program.functions.push(Function {
            signature: Arc::new(signature),
            usable_from,
            head: None,
            conflict: None,
            parameters: Vec::new(),
            locals: 0..0,
            length: node.range.len().into(),
            body: None,
            uses_positions: false,
            empty_parentheses: is_empty.then_some(list.range),
            is_broken,
            is_duplicate: earlier.is_some(),
        });
        Some(id)
    }

    pub(super) fn define(&mut self, node: Element, id: Option<NameId>) {
        let (Some(id), Some(name)) = (id, node.child(NAME)) else { return };
        let (range, name_range, block) = (node.range, name.range, node.child(BODY));
        self.mention_words(node);
        self.add_statement(head(node));
        self.program.index.mentions.push((name_range, Referent::Own(id, Role::Declaration)));
        let (name, kind) = (self.word(name).into(), SymbolKind::Function);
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
            // A variable may hide a parameter, so the body is a block of its own.
            (parameters, block.map(|it| lowering.scoped(it.range, |l| l.statements(it))))
        });
        self.function = None;
        self.undeclared.clear();
        let Some(body) = body else { return };
        self.settle_result(id, node.child(TYPE).is_some(), &body);
        self.settle_parameters(id, &parameters);
        let function = &mut self.program.functions[id.0];
        function.locals = first..self.program.index.names.len();
        (function.parameters, function.body) = (parameters, Some(body));
    }

    /// Gives a lens to each function that a run from `main` may call.
    pub(super) fn add_head_sites(&mut self) {
        let Some(main) = self.program.main().filter(|_| !self.program.has_syntax_error) else {
            return;
        };
        let used = self.program.index.mentions.iter().filter_map(|(_, referent)| match referent {
            Referent::Own(name, Role::Read) if name.0 < self.program.functions.len() => Some(*name),
            _ => None,
        });
        let used: FxHashSet<NameId> = used.collect();
        for name in self.program.function_names().filter(|it| *it != main && used.contains(it)) {
            let range = self.program.index.name(name).range;
            let head = self.add(range, range, Form::Function(Callable::Own(name)), Type::Function);
            self.program.functions[name.0].head = Some(head);
            self.program.index.sites.push((head, SiteKind::Value));
        }
    }

    fn parameters(&mut self, function: Element) -> Vec<Option<NameId>> {
        let Some(list) = function.child(PARAMETERS) else { return Vec::new() };
        let mut running = None;
        let declare = |declarator: Option<Element>| {
            let is_reference = declarator?.child(REFERENCE).is_some();
            let origin = if is_reference { Origin::Reference } else { Origin::Parameter };
            self.declare(declarator?, &mut running, origin)
        };
        slots(list).into_iter().map(declare).collect()
    }

    /// The last expression is the result, and gives its type to a function that names none.
    fn settle_result(&mut self, id: NameId, is_typed: bool, body: &[Statement]) {
        let last = last_step(body).and_then(|it| it.expression);
        let is_main = self.program.index.name(id).key == "main";
        let signature = &mut self.program.functions[id.0].signature;
        if !is_typed && signature.result == Type::Unknown {
            Arc::make_mut(signature).result = match last {
                _ if is_main => Type::Integer,
                Some(last) => self.program.expressions[last.0].kind,
                None if self.program.has_syntax_error => Type::Unknown,
                None => Type::Void,
            };
        }
        if let Some(last) = last.filter(|_| signature.result != Type::Void) {
            self.program.expressions[last.0].place = Place::Result(id);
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

    pub(super) fn pointer_to(&mut self, signature: Arc<Signature>) -> Type {
        Type::Pointer(self.program.signatures.insert_full(signature).0 as u32)
    }

    /// The type that a `DECLARATOR` gives its name. `running` is the type that was last named before it.
    pub(super) fn declared_type(
        &mut self,
        declarator: Element,
        running: &mut Option<&'t str>,
    ) -> Type {
        self.wrapped_type(declarator, running, 0)
    }

    /// Each list of parameters but the first `own` ones makes a pointer, the last list first.
    fn wrapped_type(&mut self, node: Element, running: &mut Option<&'t str>, own: usize) -> Type {
        *running = node.child(TYPE).map(|it| self.word(it)).or(*running);
        let named = running.map_or(Type::Unknown, Type::named);
        let lists: Vec<_> = node.children_of(PARAMETERS).skip(own).collect();
        lists.into_iter().rev().fold(named, |result, list| {
            let signature = self.signature(result, list);
            self.pointer_to(Arc::new(signature))
        })
    }

    fn head_signature(&mut self, function: Element) -> Option<Signature> {
        let result = self.wrapped_type(function, &mut None, 1);
        Some(self.signature(result, function.child(PARAMETERS)?))
    }

    fn signature(&mut self, result: Type, list: Element) -> Signature {
        let mut signature = Signature { result, parameters: Default::default(), rest: None };
        let mut running = None;
        for slot in slots(list) {
            let has = |kind| slot.is_some_and(|it| it.child(kind).is_some());
            let kind = match slot {
                Some(it) if has(TYPE) || has(NAME) || has(POINTER) => {
                    self.declared_type(it, &mut running)
                }
                _ => Type::Any,
            };
            let parameter = Parameter { kind, is_reference: has(REFERENCE) };
            if has(ELLIPSIS) {
                signature.rest = Some(parameter);
            } else if kind != Type::Void || has(NAME) {
                signature.parameters.push(parameter);
            }
        }
        signature
    }

    /// One blank stands for each run of blanks and comments.
    fn head_on_one_line(&self, function: Element) -> String {
        fn write(node: Element, text: &str, line: &mut String) {
            for part in node.children() {
                match part.kind {
                    BODY | exprls_syntax::aime::SEMICOLON => break,
                    _ if part.is_node() => write(part, text, line),
                    _ if !part.kind.is_trivia() => *line += &text[part.range],
                    _ if !line.ends_with(' ') => line.push(' '),
                    _ => {}
                }
            }
        }
        let mut line = String::new();
        write(function, self.text, &mut line);
        line.truncate(line.trim_end().len());
        line
    }
}

/// The statement that gives a function its result. It may stand in a plain block.
pub(crate) fn last_step(body: &[Statement]) -> Option<&Step> {
    match body.last()? {
        Statement::Expression(step) | Statement::Return(step) => Some(step),
        Statement::Block(body) => last_step(body),
        _ => None,
    }
}

fn head(function: Element) -> TextRange {
    let end = function.children_of(PARAMETERS).last().unwrap_or(function).range.end();
    TextRange::new(function.range.start(), end)
}

/// What stands between the commas of a list of parameters.
fn slots(list: Element<'_>) -> Vec<Option<Element<'_>>> {
    let mut slots = vec![None];
    for part in list.children() {
        match (part.kind, slots.last_mut()) {
            (DECLARATOR, Some(slot)) => *slot = Some(part),
            (COMMA, _) => slots.push(None),
            _ => {}
        }
    }
    slots
}
