//! Statements, and the sites that they hold.

use exprls_syntax::aime::*;
use exprls_syntax::kind::{COMMA, COMMENT, NAME, NAME_REF};
use exprls_syntax::{Element, TextRange};

use super::expression::operands;
use super::program::{Arm, Callee, Form, Origin, Place, Start, Statement, Step, Walk};
use super::{Lowering, preprocessor};
use crate::Role;
use crate::aime::eval::types::Type;
use crate::script::{ExpressionId, NameId, SiteKind};

const BRANCH: SiteKind = SiteKind::Condition("runs the block", "skips the block");
const ROUND: SiteKind = SiteKind::Condition("goes round", "ends the loop");

impl<'t> Lowering<'t> {
    /// The statements among the children of `parent`. Functions are left out.
    pub(super) fn statements(&mut self, parent: Element) -> Vec<Statement> {
        let mut statements = Vec::new();
        for part in parent.children() {
            match part.kind {
                FUNCTION => {}
                _ if part.is_node() => statements.push(self.statement(part)),
                // Only one of the parts that such a line divides will be in the program.
                COMMENT
                    if self.program.is_preprocessed
                        && matches!(
                            preprocessor::directive(self.word(part)),
                            Some(("else" | "elif" | "endif", _))
                        ) =>
                {
                    statements.push(self.opaque(part.range));
                }
                _ => {}
            }
        }
        statements
    }

    fn statement(&mut self, node: Element) -> Statement {
        let range = node.range;
        match node.kind {
            IF_STATEMENT | WHILE_STATEMENT | DO_STATEMENT | FOR_STATEMENT => {
                self.branches += 1;
                let statement = self.compound(node);
                self.branches -= 1;
                statement
            }
            BODY => Statement::Block(self.block(Some(node))),
            DECLARATION => {
                let (is_sound, mut running) = (self.add_statement(range), None);
                let names = node
                    .children_of(DECLARATOR)
                    .filter_map(|it| self.declare(it, &mut running, Origin::Local));
                Statement::Declaration { range, names: names.collect(), is_sound }
            }
            EXPRESSION_STATEMENT => Statement::Expression(self.step(node, range, SiteKind::Value)),
            RETURN_STATEMENT => {
                self.mention_words(node);
                Statement::Return(self.step(node, range, SiteKind::Value))
            }
            BREAK_STATEMENT => {
                self.mention_words(node);
                self.add_statement(range);
                if self.loops.is_empty() { self.opaque(range) } else { Statement::Break(range) }
            }
            _ => {
                self.add_statement(range);
                self.opaque(range)
            }
        }
    }

    fn opaque(&mut self, range: TextRange) -> Statement {
        self.program.index.writes.push((range.start(), None));
        Statement::Opaque
    }

    fn block(&mut self, node: Option<Element>) -> Vec<Statement> {
        let Some(node) = node else { return Vec::new() };
        self.program.index.folds.push(node.range);
        self.scoped(node.range, |lowering| lowering.statements(node))
    }

    fn compound(&mut self, node: Element) -> Statement {
        let range = node.range;
        self.mention_words(node);
        if node.kind == IF_STATEMENT {
            return Statement::If(range, self.arms(node));
        }
        let keyword = node.child(WHILE).or(node.child(FOR));
        let (Some(keyword), Some(head), body) = (keyword, node.child(HEAD), node.child(BODY))
        else {
            self.block(node.child(BODY));
            return self.opaque(range);
        };
        let head_range = keyword.range.cover(head.range);
        self.loops.push(range);
        let statement = match node.kind {
            FOR_STATEMENT => self.scoped(range, |lowering| {
                let walk = lowering.walk(range, head, head_range);
                Statement::For(Box::new(Walk { body: lowering.block(body), ..walk }))
            }),
            DO_STATEMENT => {
                // A `let` above the loop must not pass to the first statement of each round.
                self.program.index.statements.extend(node.child(DO).map(|it| it.range));
                let body = self.block(body);
                Statement::Loop {
                    range,
                    test: self.step(head, head_range, ROUND),
                    body,
                    tests_first: false,
                }
            }
            _ => {
                let test = self.step(head, head_range, ROUND);
                Statement::Loop { range, test, body: self.block(body), tests_first: true }
            }
        };
        self.loops.pop();
        statement
    }

    fn arms(&mut self, node: Element) -> Vec<Arm> {
        let mut arms: Vec<Arm> = Vec::new();
        for part in node.children() {
            match (part.kind, arms.last_mut()) {
                // The test stays without an expression if no head follows.
                (IF | ELIF, _) => {
                    arms.pop_if(|it| it.test.is_none() && it.body.is_empty());
                    let test = Some(Step { range: part.range, expression: None });
                    arms.push(Arm { test, body: Vec::new() });
                }
                (ELSE, _) => arms.push(Arm { test: None, body: Vec::new() }),
                (HEAD, Some(Arm { test: Some(test), .. })) => {
                    *test = self.step(part, test.range.cover(part.range), BRANCH);
                }
                (BODY, Some(arm)) => arm.body = self.block(Some(part)),
                _ => {}
            }
        }
        if arms.last().is_none_or(|it| it.test.is_some()) {
            arms.push(Arm { test: None, body: Vec::new() });
        }
        arms
    }

    /// All of a `for` but its body.
    fn walk(&mut self, range: TextRange, head: Element, head_range: TextRange) -> Walk {
        self.mention_words(head);
        let is_sound = self.add_statement(head_range);
        let parts: Vec<Element> = head.significant_children().collect();
        let split = |parts: &[Element], kind| {
            parts.iter().position(|it| it.kind == kind).unwrap_or(parts.len())
        };
        let (slots, rest) = parts.split_at(split(&parts, DIRECTION));
        let (source, test) = rest.split_at(split(rest, SEMICOLON));
        let is_expression =
            |it: &&Element| GRAMMAR.class(it.kind) == exprls_syntax::Class::Expression;
        let sources: Vec<_> =
            source.iter().filter(is_expression).map(|it| self.expression(*it)).collect();
        self.program.index.sites.extend(sources.first().map(|it| (*it, SiteKind::Value)));
        sources.iter().skip(1).for_each(|it| self.add_site(*it, SiteKind::Value, is_sound));

        let (mut position, mut values, mut running, mut is_first) = (None, Vec::new(), None, true);
        for slot in slots {
            match slot.kind {
                COMMA => is_first = false,
                NAME_REF | DECLARATOR if is_first => position = self.slot(*slot, &mut running),
                NAME_REF | DECLARATOR => values.extend(self.slot(*slot, &mut running)),
                _ => {}
            }
        }
        let test = test.iter().find(is_expression).map(|it| self.expression(*it));
        if let Some(test) = test {
            self.program.expressions[test.0].place = Place::Condition;
            self.add_site(test, ROUND, is_sound);
        }
        let start = match slots.iter().rfind(|it| it.kind == START).map(|it| self.word(*it)) {
            None => Start::End,
            Some("eq") => Start::Seek(EQUAL),
            Some("lt") => Start::Seek(LESS),
            Some("le") => Start::Seek(LESS_EQUAL),
            Some("ge") => Start::Seek(GREATER_EQUAL),
            Some("gt") => Start::Seek(GREATER),
            Some(_) => Start::Here,
        };
        let head =
            Step { range: head_range, expression: sources.first().copied().filter(|_| is_sound) };
        let listed = source.iter().any(|it| it.kind == COMMA).then_some(sources);
        let is_backwards = source.first().is_some_and(|it| self.word(*it) == "of");
        Walk { range, head, listed, start, is_backwards, position, values, test, body: Vec::new() }
    }

    /// A name with no type is a variable in scope, or else a new one of the type before it.
    fn slot(&mut self, slot: Element, running: &mut Option<&'t str>) -> Option<NameId> {
        let is_known = running.is_none() || self.declared(self.word(slot.child(NAME)?)).is_some();
        let name = match slot.kind {
            NAME_REF if is_known => {
                let mention = self.variable(slot.range, Role::Write);
                self.program.as_variable(mention)
            }
            _ => self.declare(slot, running, Origin::Local),
        }?;
        self.note_set(name, slot.range.start());
        self.program.index.writes.push((slot.range.start(), Some(name)));
        Some(name)
    }

    /// Lowers the expression of `node` as that of the statement at `range`.
    fn step(&mut self, node: Element, range: TextRange, kind: SiteKind) -> Step {
        let is_sound = self.add_statement(range);
        let root = operands(node).last().map(|it| self.expression(it));
        if let Some(root) = root {
            if kind != SiteKind::Value {
                self.program.expressions[root.0].place = Place::Condition;
            }
            match is_sound && node.kind == EXPRESSION_STATEMENT && self.is_for_effect(root) {
                true => self.add_operand_sites(root),
                false => {
                    self.add_site(root, if is_sound { kind } else { SiteKind::Value }, is_sound)
                }
            }
        }
        Step { range, expression: root.filter(|_| is_sound) }
    }

    /// Whether the operands of a statement say more than its own value, as in `o_integer(a * b);`.
    fn is_for_effect(&self, id: ExpressionId) -> bool {
        let program = &self.program;
        let form = &program.expression(id).form;
        let has_value = match form {
            Form::Call(call) => match call.callee {
                Callee::Own(name) => program.function(name).signature.result != Type::Void,
                Callee::Library(function) => function.is_pure(),
                Callee::Unlisted(_) => false,
                Callee::Computed(_) => true,
            },
            Form::Assignment(ASSIGN, [target, _]) => {
                program.as_variable(*target).is_some() && program.kind(*target).is_scalar()
            }
            _ => true,
        };
        !has_value && !form.operands().iter().all(|it| self.is_trivial(*it))
    }

    fn add_operand_sites(&mut self, id: ExpressionId) {
        let form = &self.program.expression(id).form;
        let is_assignment = matches!(form, Form::Assignment(..));
        for (position, operand) in form.operands().to_vec().into_iter().enumerate() {
            let is_target = is_assignment && position == 0;
            self.add_site(
                operand,
                if is_target { SiteKind::Trivial } else { SiteKind::Value },
                true,
            );
        }
    }

    fn add_site(&mut self, id: ExpressionId, kind: SiteKind, is_sound: bool) {
        // The lens of a loop's test counts its rounds.
        let is_plain =
            self.is_trivial(id) && !(kind == ROUND && self.program.as_variable(id).is_some());
        self.program
            .index
            .sites
            .push((id, if is_sound && is_plain { SiteKind::Trivial } else { kind }));
    }

    fn is_trivial(&self, id: ExpressionId) -> bool {
        match self.program.form(id) {
            Form::Literal(_) | Form::Variable { .. } | Form::Function(_) => true,
            Form::Prefix(MINUS, operand) => matches!(self.program.form(*operand), Form::Literal(_)),
            Form::Assignment(ASSIGN, [_, value]) => self.is_trivial(*value),
            _ => false,
        }
    }
}
