//! Statements, and the sites that they hold.

use exprls_syntax::aime::*;
use exprls_syntax::kind::{COMMENT, NAME, NAME_REF};
use exprls_syntax::{SyntaxNode, TextRange, child, significant_tokens, token};

use super::Lowering;
use super::preprocessor;
use super::program::{Arm, Callee, Form, Origin, Place, Statement, Step};
use crate::Role;
use crate::aime::eval::types::Type;
use crate::script::{ExpressionId, NameId, SiteKind};

const BRANCH: SiteKind = SiteKind::Condition("runs the block", "skips the block");
const ROUND: SiteKind = SiteKind::Condition("goes round", "ends the loop");

impl Lowering {
    /// The statements among the children of `parent`. Functions are left out.
    pub(super) fn statements(&mut self, parent: &SyntaxNode) -> Vec<Statement> {
        let mut statements = Vec::new();
        for element in parent.children_with_tokens() {
            match (element.kind(), element.as_node(), element.as_token()) {
                (FUNCTION, ..) => {}
                (_, Some(node), _) => statements.push(self.statement(node)),
                // Only one of the parts that such a line divides will be in the program.
                (COMMENT, _, Some(comment))
                    if self.program.is_preprocessed
                        && matches!(
                            preprocessor::directive(comment.text()),
                            Some(("else" | "elif" | "endif", _))
                        ) =>
                {
                    statements.push(self.opaque(comment.text_range()));
                }
                _ => {}
            }
        }
        statements
    }

    fn statement(&mut self, node: &SyntaxNode) -> Statement {
        let range = node.text_range();
        match node.kind() {
            IF_STATEMENT | WHILE_STATEMENT | DO_STATEMENT | FOR_STATEMENT => {
                self.branches += 1;
                let statement = self.compound(node);
                self.branches -= 1;
                statement
            }
            BODY => Statement::Block(self.block(Some(node.clone()))),
            DECLARATION => {
                let is_sound = self.add_statement(range);
                let (mut running, declarators) =
                    (None, node.children().filter(|it| it.kind() == DECLARATOR));
                let names =
                    declarators.filter_map(|it| self.declare(&it, &mut running, Origin::Local));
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

    fn block(&mut self, node: Option<SyntaxNode>) -> Vec<Statement> {
        let Some(node) = node else { return Vec::new() };
        self.program.index.folds.push(node.text_range());
        self.scoped(node.text_range(), |lowering| lowering.statements(&node))
    }

    fn compound(&mut self, node: &SyntaxNode) -> Statement {
        let range = node.text_range();
        self.mention_words(node);
        if node.kind() == IF_STATEMENT {
            return Statement::If(range, self.arms(node));
        }
        let (Some(head), body) = (child(node, HEAD), child(node, BODY)) else {
            self.block(child(node, BODY));
            return self.opaque(range);
        };
        self.loops.push(range);
        let statement = match node.kind() {
            FOR_STATEMENT => self.scoped(range, |lowering| {
                let collection = lowering.step(&head, head_range(&head), SiteKind::Value);
                let slots = lowering.slots(&head);
                Statement::For { range, collection, slots, body: lowering.block(body) }
            }),
            DO_STATEMENT => {
                // A `let` above the loop must not pass to the first statement of each round.
                self.program.index.statements.extend(token(node, DO).map(|it| it.text_range()));
                let body = self.block(body);
                let test = self.step(&head, head_range(&head), ROUND);
                Statement::Loop { range, test, body, tests_first: false }
            }
            _ => {
                let test = self.step(&head, head_range(&head), ROUND);
                Statement::Loop { range, test, body: self.block(body), tests_first: true }
            }
        };
        self.loops.pop();
        statement
    }

    fn arms(&mut self, node: &SyntaxNode) -> Vec<Arm> {
        let mut arms: Vec<Arm> = Vec::new();
        for element in node.children_with_tokens() {
            let range = element.text_range();
            let kind = element.kind();
            match (kind, element.into_node(), arms.last_mut()) {
                // The test stays without an expression if no head follows.
                (IF | ELIF, ..) => {
                    arms.pop_if(|it| it.test.is_none() && it.body.is_empty());
                    arms.push(Arm {
                        test: Some(Step { range, expression: None }),
                        body: Vec::new(),
                    });
                }
                (ELSE, ..) => arms.push(Arm { test: None, body: Vec::new() }),
                (HEAD, Some(head), Some(arm)) => {
                    arm.test = Some(self.step(&head, head_range(&head), BRANCH))
                }
                (BODY, body, Some(arm)) => arm.body = self.block(body),
                _ => {}
            }
        }
        if arms.last().is_none_or(|it| it.test.is_some()) {
            arms.push(Arm { test: None, body: Vec::new() });
        }
        arms
    }

    fn slots(&mut self, head: &SyntaxNode) -> Vec<NameId> {
        self.mention_words(head);
        let mut names = Vec::new();
        for slot in head.children().filter(|it| is_slot(head, it)) {
            let name = match (slot.kind(), token(&slot, NAME)) {
                (NAME_REF, Some(name)) => {
                    let mention = self.variable(&name, Role::Write);
                    self.program.as_variable(mention)
                }
                _ => self.declare(&slot, &mut None, Origin::Local),
            };
            if let Some(name) = name {
                self.note_set(name, slot.text_range().start());
                self.program.index.writes.push((slot.text_range().start(), Some(name)));
                names.push(name);
            }
        }
        names
    }

    /// Lowers the expression of `node` as that of the statement at `range`.
    fn step(&mut self, node: &SyntaxNode, range: TextRange, kind: SiteKind) -> Step {
        let is_sound = self.add_statement(range);
        let root = super::expression::operands(node).last().filter(|it| !is_slot(node, it));
        let root = root.map(|it| self.expression(&it));
        if let Some(root) = root {
            if kind != SiteKind::Value {
                self.program.expressions[root.0].place = Place::Condition;
            }
            let is_split =
                is_sound && node.kind() == EXPRESSION_STATEMENT && self.is_valueless(root);
            match is_split {
                true => self.add_operand_sites(root),
                false => {
                    self.add_site(root, if is_sound { kind } else { SiteKind::Value }, is_sound)
                }
            }
        }
        Step { range, expression: root.filter(|_| is_sound) }
    }

    /// Whether a statement can never show a value although its operands may, as in `o_integer(a * b);`.
    fn is_valueless(&self, id: ExpressionId) -> bool {
        let program = &self.program;
        let form = &program.expression(id).form;
        let has_value = match form {
            Form::Call(call) => match call.callee {
                Callee::Own(name) => program.function(name).signature.result != Type::Void,
                Callee::Library(function) => function.evaluator.is_some(),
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
        let kind = if is_sound && self.is_trivial(id) { SiteKind::Trivial } else { kind };
        self.program.index.sites.push((id, kind));
    }

    fn is_trivial(&self, id: ExpressionId) -> bool {
        match self.program.form(id) {
            Form::Literal(_) | Form::Variable { .. } | Form::Function => true,
            Form::Prefix(MINUS, operand) => matches!(self.program.form(*operand), Form::Literal(_)),
            Form::Assignment(ASSIGN, [_, value]) => self.is_trivial(*value),
            _ => false,
        }
    }
}

/// A head with its keyword.
fn head_range(head: &SyntaxNode) -> TextRange {
    let mut before =
        std::iter::successors(head.prev_sibling_or_token(), |it| it.prev_sibling_or_token());
    let keyword = before.find(|it| !it.kind().is_trivia());
    keyword.map_or(head.text_range(), |it| it.text_range().cover(head.text_range()))
}

/// Whether `node` is one of the variables that the head of a `for` fills.
fn is_slot(head: &SyntaxNode, node: &SyntaxNode) -> bool {
    head.parent().is_some_and(|it| it.kind() == FOR_STATEMENT)
        && matches!(node.kind(), DECLARATOR | NAME_REF)
        && significant_tokens(head)
            .find(|it| it.kind() == DIRECTION)
            .is_none_or(|it| node.text_range().start() < it.text_range().start())
}
