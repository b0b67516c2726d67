//! Calls, and the forms among them that define functions and local variables.

use exprls_syntax::aster::{ASSIGN, COMPUTED_NAME, LIST, SEQUENCE};
use exprls_syntax::kind::{ARGUMENTS, BINARY, CALL, PAREN, R_PAREN};
use exprls_syntax::{Element, SyntaxNode, TextRange, WalkEvent};

use super::effects::{Effects, PendingCall};
use super::program::{Call, Callee, Context, Definition, Form};
use super::{Lowering, ends_in, quoted_name, static_name, without_parentheses};
use crate::aster::catalog::{self, Behaviour};
use crate::aster::eval::literal;
use crate::script::{ExpressionId, Referent};
use crate::{Role, SymbolKind};

const DEFUN: &str = "DEFUN";

impl Lowering<'_> {
    /// A function may be mentioned above its `DEFUN`. Only nodes that hold that word are entered.
    pub(super) fn declare_functions(&mut self, root: &SyntaxNode) {
        let text = self.text.to_ascii_uppercase();
        let mut words = memchr::memmem::find_iter(text.as_bytes(), DEFUN).peekable();
        let mut walk = root.preorder();
        while let Some(event) = walk.next() {
            let WalkEvent::Enter(node) = event else { continue };
            while words.next_if(|it| *it < node.text_range().start().into()).is_some() {}
            match words.peek() {
                None => return,
                Some(word) if *word >= node.text_range().end().into() => walk.skip_subtree(),
                Some(_) if let Some(name) = self.defined_name(Element::of(&node)) => {
                    self.declare_function(name)
                }
                Some(_) => {}
            }
        }
    }

    fn declare_function(&mut self, name: TextRange) {
        let (key, file) = (self.key(name), self.program.parse.range());
        if !self.program.functions.contains_key(&key) {
            let description = "A function of this script.";
            let id = self.add_name(key.clone(), SymbolKind::Function, name, file, description);
            self.program.functions.insert(key, id);
        }
    }

    pub(super) fn call(&mut self, node: Element) -> ExpressionId {
        let (Some(head), Some(list)) = (node.child_nodes().next(), node.child(ARGUMENTS)) else {
            return self.add_whole(node.range, Form::Broken, &[]);
        };
        let (callee, anchor) = self.callee(head);
        let (behaviour, is_own) = match &callee {
            Callee::Named { built_in, own, .. } => (built_in.map(|it| it.behaviour), own.is_some()),
            Callee::Computed(_) => (None, false),
        };
        let (outer, jumps) = (self.context, self.loose_jumps);
        let is_loop = matches!(behaviour, Some(Behaviour::While | Behaviour::For));
        if is_loop || matches!((behaviour, is_own), (None | Some(Behaviour::Locals), false)) {
            self.context.loop_end.get_or_insert(node.range.end());
        }
        let nodes: Vec<Element> = list.child_nodes().collect();
        let mut definition = None;
        let arguments = match (behaviour, &nodes[..]) {
            (Some(Behaviour::Defun), [_, _, _]) | (Some(Behaviour::Lambda), [_, _]) => {
                definition = Some(self.program.definitions.len());
                self.definition(node, &nodes)
            }
            (Some(Behaviour::With), [heads @ .., body]) => {
                self.open_scope();
                let scope = node.range;
                let mut arguments: Vec<_> =
                    heads.iter().map(|it| self.locals(*it, scope)).collect();
                arguments.push(self.expression(*body));
                arguments
            }
            _ => nodes.iter().map(|it| self.expression(*it)).collect(),
        };
        self.context = outer;
        if is_loop || definition.is_some() {
            self.loose_jumps = jumps;
        }
        let is_closed = ends_in(list, R_PAREN);
        let call =
            Call { callee, definition, is_closed, may_leave_round: self.loose_jumps > jumps };
        let id = self.add(node.range, anchor, Form::Call(Box::new(call)), &arguments);
        self.program.index.add_call(id, list, self.text);
        self.note_call(id, behaviour, is_own);
        id
    }

    fn callee(&mut self, head: Element) -> (Callee, TextRange) {
        let Some(range) = static_name(head, self.text) else {
            let inner = head.child_nodes().next().filter(|_| head.kind == COMPUTED_NAME);
            if inner.is_some() {
                self.mention_punctuation(head);
            }
            let id = self.expression(inner.unwrap_or(head));
            return (Callee::Computed(id), head.range);
        };
        let key = self.key(range);
        let (built_in, own) = (catalog::function(&key), self.program.functions.get(&key).copied());
        let referent = match (own, built_in) {
            (Some(own), _) => Some(Referent::Own(own, Role::Read)),
            (None, built_in) => built_in.map(|it| Referent::BuiltIn(&it.entry)),
        };
        self.program.index.mentions.extend(referent.map(|it| (range, it)));
        (Callee::Named { key, built_in, own }, range)
    }

    /// Lowers the arguments of `DEFUN` or `LAMBDA`, of which the last two are parameters and body.
    fn definition(&mut self, call: Element, nodes: &[Element]) -> Vec<ExpressionId> {
        let (number, (body, heads)) =
            (self.program.definitions.len(), nodes.split_last().expect("there is a body"));
        self.program.definitions.push(Definition::default());
        self.effects.push(Effects::default());
        let mut arguments: Vec<_> = heads.iter().map(|it| self.expression(*it)).collect();
        let parameters = self.parameter_names(heads[heads.len() - 1]);
        if let Some(range) = self.defined_name(call) {
            let id = self.program.functions[&self.key(range)];
            self.program.index.mentions.push((range, Referent::Own(id, Role::Declaration)));
            self.note_write(range.start(), Some(id));
            self.note_set(id, call.range.end());
            self.program.variables[id.0].definition = Some(number);
            self.program.definitions[number].name = Some(id);
        } else if heads.len() == 2 {
            self.program.has_computed_definition = true;
            self.note_write(call.range.start(), None);
        }

        let has_hidden_parameters = self.context.has_hidden_parameters || parameters.is_none();
        self.context = Context {
            function: Some(number),
            loop_end: None,
            has_hidden_parameters,
            ..self.context
        };
        self.open_scope();
        let description = "A parameter. It is local, and holds a copy of its argument.";
        let declare = |name| self.declare(name, call.range, description);
        let parameters = parameters.map(|it| it.into_iter().map(declare).collect());
        let jumps = self.loose_jumps;
        arguments.push(self.expression(*body));
        self.effects[number].may_leave_round = self.loose_jumps > jumps;
        let definition = &mut self.program.definitions[number];
        (definition.parameters, definition.body) = (parameters, arguments.last().copied());
        if let Some(id) = definition.name {
            let name = &self.text[self.program.index.name(id).range];
            self.program.index.names[id.0].signature = self.program.signature(name, number);
        }
        arguments
    }

    /// Lowers the assignments of a `WITH`. Each value is read before its name becomes local.
    fn locals(&mut self, node: Element, scope: TextRange) -> ExpressionId {
        let children: Vec<Element> = node.child_nodes().collect();
        let form = match (node.kind, &children[..]) {
            (SEQUENCE, [_, ..]) => Form::Sequence,
            (LIST, [_, _, ..]) => Form::List,
            (PAREN, [_]) => Form::Parentheses,
            (BINARY, [target, value])
                if let Some(operator) = node.child(ASSIGN)
                    && let Some(range) = static_name(*target, self.text) =>
            {
                let value = self.expression(*value);
                let variable = self.declare(range, scope, "A local variable of `WITH`.");
                self.note_write(range.start(), Some(variable));
                let operands = [self.add_whole(target.range, Form::Variable(variable), &[]), value];
                self.note_value(&operands);
                let form = Form::Assignment(ASSIGN);
                return self.add(node.range, operator.range, form, &operands);
            }
            _ => return self.expression(node),
        };
        let operands: Vec<_> = children.iter().map(|it| self.locals(*it, scope)).collect();
        self.mention_punctuation(node);
        self.add_whole(node.range, form, &operands)
    }

    fn note_call(&mut self, id: ExpressionId, behaviour: Option<Behaviour>, is_own: bool) {
        let offset = self.program.effects(id).start();
        match behaviour {
            Some(Behaviour::Include) => {
                self.program.has_include = true;
                self.note_write(offset, None);
            }
            Some(Behaviour::Unset) => {
                for argument in self.program.operands(id).to_vec() {
                    match self.program.form(self.root(argument)) {
                        Form::Variable(_) | Form::Computed => self.note_target(argument, None),
                        _ => self.note_write(offset, None),
                    }
                }
            }
            Some(Behaviour::Locals) if let Some(function) = self.context.function => {
                self.program.definitions[function].declares_locals = true;
            }
            _ => {}
        }
        if is_own || matches!(behaviour, None | Some(Behaviour::Locals)) {
            self.calls.push(PendingCall { id, follows_include: self.program.has_include });
        }
    }

    /// Whether `node` is the name `key`.
    fn spells(&self, node: Element, key: &str) -> bool {
        static_name(node, self.text).is_some_and(|it| self.text[it].eq_ignore_ascii_case(key))
    }

    /// The name that `node` gives as plain text, if it is a complete `DEFUN`.
    fn defined_name(&self, node: Element) -> Option<TextRange> {
        if node.kind != CALL || !self.spells(node.child_nodes().next()?, DEFUN) {
            return None;
        }
        let list = node.child(ARGUMENTS).filter(|it| it.child_nodes().count() == 3)?;
        quoted_name(without_parentheses(list.child_nodes().next()?), self.text)
    }

    fn parameter_names(&self, node: Element) -> Option<Vec<TextRange>> {
        let node = without_parentheses(node);
        let is_empty = literal::plain_text(node, self.text).is_some_and(|it| it.is_empty())
            || self.spells(node, "_EMPTY_");
        match node.kind {
            _ if is_empty => Some(Vec::new()),
            LIST => node.child_nodes().map(|it| quoted_name(it, self.text)).collect(),
            _ => Some(vec![quoted_name(node, self.text)?]),
        }
    }
}
