//! Calls, and the forms among them that define functions and local variables.

use exprls_syntax::aster::{ASSIGN, COMPUTED_NAME, LIST, SEQUENCE};
use exprls_syntax::kind::{ARGUMENTS, BINARY, CALL, PAREN, R_PAREN};
use exprls_syntax::{SyntaxNode, TextRange, child, token};
use smol_str::SmolStr;

use super::effects::{Effects, PendingCall};
use super::{Lowering, quoted_name, static_name, without_parentheses};
use crate::aster::library::{self, Behaviour};
use crate::aster::literal;
use crate::aster::program::{Call, Callee, Context, Definition, Form};
use crate::aster::value::Value;
use crate::script::{ExpressionId, Referent, Value as _};
use crate::{Role, SymbolKind};

impl Lowering {
    /// A function may be mentioned above its `DEFUN`.
    pub(super) fn declare_functions(&mut self, root: &SyntaxNode) {
        let calls = root.descendants().filter(|it| it.kind() == CALL);
        for (name, range) in calls.filter_map(|it| defined_name(&it)) {
            let (key, file) = (Value::fold(&name), self.program.parse.range());
            if !self.program.functions.contains_key(&key) {
                let description = "A function of this script.";
                let id = self.add_name(key.clone(), SymbolKind::Function, range, file, description);
                self.program.functions.insert(key, id);
            }
        }
    }

    pub(super) fn call(&mut self, node: &SyntaxNode) -> ExpressionId {
        let (Some(head), Some(list)) = (node.first_child(), child(node, ARGUMENTS)) else {
            return self.add_whole(node, Form::Broken, Vec::new());
        };
        let (callee, anchor) = self.callee(&head);
        let (behaviour, is_own) = match &callee {
            Callee::Named { built_in, own, .. } => (built_in.map(|it| it.behaviour), own.is_some()),
            Callee::Computed(_) => (None, false),
        };
        let (outer, jumps) = (self.context, self.loose_jumps);
        let is_loop = matches!(behaviour, Some(Behaviour::While | Behaviour::For));
        if is_loop || matches!((behaviour, is_own), (None | Some(Behaviour::Locals), false)) {
            self.context.loop_end.get_or_insert(node.text_range().end());
        }
        let nodes: Vec<SyntaxNode> = list.children().collect();
        let mut definition = None;
        let arguments = match (behaviour, &nodes[..]) {
            (Some(Behaviour::Defun), [_, _, _]) | (Some(Behaviour::Lambda), [_, _]) => {
                definition = Some(self.program.definitions.len());
                self.definition(node, &nodes)
            }
            (Some(Behaviour::With), [heads @ .., body]) => {
                self.open_scope();
                let scope = node.text_range();
                let mut arguments: Vec<_> = heads.iter().map(|it| self.locals(it, scope)).collect();
                arguments.push(self.expression(body));
                arguments
            }
            _ => self.children(&list),
        };
        self.context = outer;
        if is_loop || definition.is_some() {
            self.loose_jumps = jumps;
        }
        let computed = if let Callee::Computed(it) = callee { Some(it) } else { None };
        let is_closed = token(&list, R_PAREN).is_some();
        let call =
            Call { callee, definition, is_closed, may_leave_round: self.loose_jumps > jumps };
        let id = self.add(node.text_range(), anchor, Form::Call(call), arguments);
        if let Some(computed) = computed {
            self.program.expressions[computed.0].parent = Some(id);
        }
        self.program.index.add_call(id, &list, self.program.parse.text());
        self.note_call(id, behaviour, is_own);
        id
    }

    fn callee(&mut self, head: &SyntaxNode) -> (Callee, TextRange) {
        let Some((name, range)) = static_name(head) else {
            let inner = head.first_child().filter(|_| head.kind() == COMPUTED_NAME);
            self.mention_punctuation_of_name(head);
            let id = self.expression(inner.as_ref().unwrap_or(head));
            return (Callee::Computed(id), head.text_range());
        };
        let key = Value::fold(&name);
        let (built_in, own) = (library::function(&key), self.program.functions.get(&key).copied());
        let referent = match (own, built_in) {
            (Some(own), _) => Some(Referent::Own(own, Role::Read)),
            (None, built_in) => built_in.map(|it| Referent::BuiltIn(&it.entry)),
        };
        self.program.index.mentions.extend(referent.map(|it| (range, it)));
        (Callee::Named { key, built_in, own }, range)
    }

    fn mention_punctuation_of_name(&mut self, head: &SyntaxNode) {
        if head.kind() == COMPUTED_NAME && head.first_child().is_some() {
            self.mention_punctuation(head);
        }
    }

    /// Lowers the arguments of `DEFUN` or `LAMBDA`, of which the last two are parameters and body.
    fn definition(&mut self, call: &SyntaxNode, nodes: &[SyntaxNode]) -> Vec<ExpressionId> {
        let (number, (body, heads)) =
            (self.program.definitions.len(), nodes.split_last().expect("there is a body"));
        self.program.definitions.push(Definition::default());
        self.effects.push(Effects::default());
        let mut arguments: Vec<_> = heads.iter().map(|it| self.expression(it)).collect();
        let parameters = parameter_names(&heads[heads.len() - 1]);
        if let Some((name, range)) = defined_name(call) {
            let id = self.program.functions[&Value::fold(&name)];
            self.program.index.mentions.push((range, Referent::Own(id, Role::Declaration)));
            self.note_write(range.start(), Some(id));
            self.note_set(id, call.text_range().end());
            self.program.variables[id.0].definition = Some(number);
            self.program.definitions[number].name = Some(id);
        } else if heads.len() == 2 {
            self.program.has_computed_definition = true;
            self.note_write(call.text_range().start(), None);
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
        let declare = |(name, range): (SmolStr, TextRange)| {
            self.declare(&name, range, call.text_range(), description)
        };
        let parameters = parameters.map(|it| it.into_iter().map(declare).collect());
        let jumps = self.loose_jumps;
        arguments.push(self.expression(body));
        self.effects[number].may_leave_round = self.loose_jumps > jumps;
        let definition = &mut self.program.definitions[number];
        (definition.parameters, definition.body) = (parameters, arguments.last().copied());
        if let Some(id) = definition.name {
            let name = &self.program.parse.text()[self.program.index.name(id).range];
            self.program.index.names[id.0].signature = self.program.signature(name, number);
        }
        arguments
    }

    /// Lowers the assignments of a `WITH`. Each value is read before its name becomes local.
    fn locals(&mut self, node: &SyntaxNode, scope: TextRange) -> ExpressionId {
        let children: Vec<SyntaxNode> = node.children().collect();
        let form = match (node.kind(), &children[..]) {
            (SEQUENCE, [_, ..]) => Form::Sequence,
            (LIST, [_, _, ..]) => Form::List,
            (PAREN, [_]) => Form::Parentheses,
            (BINARY, [target, value])
                if let Some(operator) = token(node, ASSIGN)
                    && let Some((name, range)) = static_name(target) =>
            {
                let value = self.expression(value);
                let variable = self.declare(&name, range, scope, "A local variable of `WITH`.");
                self.note_write(range.start(), Some(variable));
                let operands =
                    vec![self.add_whole(target, Form::Variable(variable), Vec::new()), value];
                self.note_value(&operands);
                let form = Form::Assignment(ASSIGN);
                return self.add(node.text_range(), operator.text_range(), form, operands);
            }
            _ => return self.expression(node),
        };
        let operands = children.iter().map(|it| self.locals(it, scope)).collect();
        self.mention_punctuation(node);
        self.add_whole(node, form, operands)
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
}

/// The name that a complete `DEFUN` gives as plain text.
fn defined_name(call: &SyntaxNode) -> Option<(SmolStr, TextRange)> {
    let (head, _) = static_name(&call.first_child()?)?;
    let list = child(call, ARGUMENTS).filter(|_| head.eq_ignore_ascii_case("DEFUN"))?;
    quoted_name(&without_parentheses(list.first_child()?)).filter(|_| list.children().count() == 3)
}

fn parameter_names(node: &SyntaxNode) -> Option<Vec<(SmolStr, TextRange)>> {
    let node = without_parentheses(node.clone());
    let is_empty = literal::plain_text(&node).is_some_and(|it| it.is_empty())
        || static_name(&node).is_some_and(|(it, _)| it.eq_ignore_ascii_case("_EMPTY_"));
    match node.kind() {
        _ if is_empty => Some(Vec::new()),
        LIST => node.children().map(|it| quoted_name(&it)).collect(),
        _ => Some(vec![quoted_name(&node)?]),
    }
}
