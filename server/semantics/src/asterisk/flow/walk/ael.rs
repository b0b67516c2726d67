//! Follows the contexts, macros and control flow of AEL.

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{ARGUMENTS, ERROR, OVERFLOW};
use exprls_syntax::{SyntaxNode, SyntaxToken, TextRange, child, significant_tokens, token};

use super::{Visitor, run_end, visit};
use crate::asterisk::Host;
use crate::asterisk::flow::{Flow, Place, Section};
use crate::asterisk::index::Item;
use crate::asterisk::lower::links;
use crate::asterisk::lower::span::Span;
use crate::asterisk::lower::statement::{Action, Decision, Jump, Statement, Storing, Test};

/// The extension in which the compiler puts the body of a macro.
const MACRO_BODY: &str = "~~s~~";
/// In loops that nest deeper, no value is kept: finding what each changes would cost too much.
const MAX_LOOP_DEPTH: u32 = 4;

pub(crate) fn block(source: &str, block: &SyntaxNode, flow: &mut Flow, visitor: &mut impl Visitor) {
    for node in block.children().filter(|it| visitor.wants(it.text_range())).collect::<Vec<_>>() {
        Walk { source, flow, visitor, loops: 0 }.object(&node);
        *flow = Flow::default();
    }
}

struct Walk<'a, V> {
    source: &'a str,
    flow: &'a mut Flow,
    visitor: &'a mut V,
    loops: u32,
}

impl<'a, V: Visitor> Walk<'a, V> {
    fn span(&self, range: TextRange) -> Span<'a> {
        Span::at(self.source, range)
    }

    fn declare(&mut self, item: Item, name: TextRange, node: &SyntaxNode) {
        self.visitor.declare(item, name, node.text_range(), &self.flow.place);
    }

    fn object(&mut self, node: &SyntaxNode) {
        let name = token(node, SECTION_NAME);
        let context = name.as_ref().map_or("", SyntaxToken::text).into();
        let section = match node.kind() {
            OVERFLOW => return self.declare(Item::Hidden, node.text_range(), node),
            GLOBALS => Section::Globals,
            FRAGMENT => Section::Unknown,
            _ => Section::Context,
        };
        self.flow.place = Place { section, context, ..Place::default() };
        let context = self.flow.place.context.clone();
        let name = name.map_or(TextRange::empty(node.text_range().start()), |it| it.text_range());
        if node.kind() == MACRO {
            self.declare(Item::Macro(context), name, node);
            for parameter in significant_tokens(node).filter(|it| it.kind() == WORD) {
                self.visitor.parameter(self.span(parameter.text_range()));
            }
            self.body(MACRO_BODY, name, node);
        } else {
            self.declare(Item::Context(context), name, node);
            self.children(node);
        }
    }

    fn body(&mut self, extension: &str, name: TextRange, node: &SyntaxNode) {
        let outer = self.flow.clone();
        self.flow.start(Some(extension));
        self.declare(Item::Run { extension: extension.into(), first: None }, name, node);
        self.children(node);
        if let Some(item) = run_end(self.flow) {
            self.declare(item, name, node);
        }
        *self.flow = outer;
        // A `catch` block interrupts its macro.
        if let Some(extension) = self.flow.place.extension.clone() {
            self.declare(
                Item::Run { extension, first: None },
                TextRange::empty(name.start()),
                node,
            );
        }
    }

    fn children(&mut self, node: &SyntaxNode) {
        let window = self.visitor.window().unwrap_or(node.text_range());
        let mut first = node.first_child_or_token();
        if first.as_ref().is_some_and(|it| it.text_range().end() < window.start()) {
            first = node.child_or_token_at_range(TextRange::empty(window.start()));
            self.flow.admit_jump();
            self.flow.place.position += 1;
        }
        let rest = std::iter::successors(first, |it| it.next_sibling_or_token());
        let wanted = rest.take_while(|it| it.text_range().start() <= window.end());
        wanted.filter_map(|it| it.into_node()).for_each(|it| self.node(it));
    }

    fn node(&mut self, node: SyntaxNode) {
        match node.kind() {
            COMPOUND => self.children(&node),
            EXTENSION if self.visitor.wants(node.text_range()) => {
                let name = token(&node, EXTENSION_NAME);
                let name =
                    name.map_or(TextRange::empty(node.text_range().start()), |it| it.text_range());
                self.visitor.extension(self.span(name));
                self.body(self.span(name).text, name, &node);
            }
            LIST => self.list(&node),
            INCLUDE => {
                let written = token(&node, PATH);
                let path = written.as_ref().and_then(|it| links::path("#include", it.text()));
                let item = path.map_or(Item::Hidden, |it| Item::File(it.into()));
                self.declare(item, node.text_range(), &node);
                self.flow.forget_all();
            }
            LABELLED | CASE | ERROR => {
                if let Some(label) = token(&node, LABEL) {
                    self.declare(
                        Item::Label { name: label.text().into(), priority: None },
                        label.text_range(),
                        &node,
                    );
                }
                self.flow.admit_jump();
            }
            CHOICE => self.choice(&node),
            LOOP => self.repeat(&node),
            SWITCH => {
                self.children(&node);
                self.flow.admit_jump();
            }
            _ => {
                if let Some(statement) = self.statement(node) {
                    visit(&statement, self.flow, self.visitor);
                }
            }
        }
    }

    fn list(&mut self, node: &SyntaxNode) {
        match first_word(node).as_ref().map(SyntaxToken::text) {
            Some("includes") => {
                let names = node.children().flat_map(|it| significant_tokens(&it));
                for name in names.filter(|it| it.kind() == SECTION_NAME) {
                    self.declare(Item::Includes(name.text().into()), name.text_range(), node);
                }
            }
            Some("ignorepat") => {}
            _ => self.declare(Item::Borrows, node.text_range(), node),
        }
    }

    fn choice(&mut self, node: &SyntaxNode) {
        let mut ends = Vec::new();
        let mut untaken: Option<Flow> = None;
        for element in node.children_with_tokens() {
            if element.kind() == KEYWORD
                && let Some(mut untaken) = untaken.take()
            {
                untaken.place.position = self.flow.place.position;
                ends.push(std::mem::replace(self.flow, untaken));
            } else if let Some(part) = element.into_node() {
                let is_head = part.kind() == HEAD;
                self.node(part);
                untaken = if is_head { Some(self.flow.clone()) } else { untaken };
            }
        }
        ends.iter().chain(&untaken).for_each(|it| self.flow.join(it));
    }

    fn repeat(&mut self, node: &SyntaxNode) {
        let Some(head) = child(node, HEAD) else { return };
        let condition = child(&head, IMPLICIT);
        let first_semicolon = token(&head, SEMICOLON).map(|it| it.text_range().start());
        let (start, step): (Vec<SyntaxNode>, Vec<SyntaxNode>) = (head.children())
            .filter(|it| it.kind() != IMPLICIT)
            .partition(|it| first_semicolon.is_some_and(|at| it.text_range().start() < at));
        start.iter().for_each(|it| self.node(it.clone()));

        self.loops += 1;
        self.anticipate(node, &start);
        if let Some(condition) = condition {
            let mut statement = Statement::new(Host::Ael, self.source, condition);
            statement.actions.push(Action::Test(Test::whole(statement.text, Decision::Loop)));
            visit(&statement, self.flow, self.visitor);
        }
        // Only what no round changes holds after the loop, and at the step: `continue` reaches it.
        let mut unchanged = self.flow.clone();
        step.into_iter().for_each(|it| self.node(it));
        unchanged.place.position = self.flow.place.position;
        self.flow.clone_from(&unchanged);
        node.children().skip(1).for_each(|it| self.node(it));
        unchanged.place.position = self.flow.place.position;
        *self.flow = unchanged;
        self.loops -= 1;
    }

    /// Drops the values that a round of the loop may change.
    fn anticipate(&mut self, node: &SyntaxNode, start: &[SyntaxNode]) {
        for part in node.descendants() {
            if !self.flow.has_values() {
                break;
            }
            if self.loops > MAX_LOOP_DEPTH
                || matches!(part.kind(), INCLUDE | LABELLED | CASE | ERROR)
            {
                self.flow.forget_all();
            } else if let Some(statement) =
                self.statement(part).filter(|it| !start.contains(&it.node))
            {
                self.flow.anticipate(&statement);
            }
        }
    }

    fn statement(&self, node: SyntaxNode) -> Option<Statement<'a>> {
        if !matches!(node.kind(), ASSIGNMENT | INVOCATION | JUMP | HEAD) {
            return None;
        }
        let part = |kind| child(&node, kind).map(|it| self.span(it.text_range()));
        let (arguments, expression) = (part(ARGUMENTS), part(IMPLICIT));
        let (first, name) =
            (first_word(&node)?, token(&node, WORD).map(|it| self.span(it.text_range())));
        let mut statement = Statement::new(Host::Ael, self.source, node.clone());
        statement.arguments = arguments;
        match (node.kind(), first.text(), name) {
            (ASSIGNMENT, _, Some(name)) if self.flow.place.section == Section::Globals => {
                statement.assign(name, arguments, Storing::Global, false);
            }
            (ASSIGNMENT, _, Some(name)) => {
                let close =
                    token(&node, ARGUMENTS_CLOSE).map_or(name.range(), |it| it.text_range());
                let target = self.span(name.range().cover(close));
                statement.assign(target, expression, Storing::Evaluated, true);
            }
            (INVOCATION, "&", Some(name)) => {
                statement.actions.extend([Action::CallMacro(name), Action::ChangeAnything]);
            }
            (INVOCATION, _, Some(name)) => statement.add_call(name, arguments),
            (JUMP, word, _) => {
                let jump = arguments
                    .map(|it| if word == "jump" { jump_to_extension(it) } else { Jump::to(it) });
                statement.actions.extend(jump.map(Action::Jump));
                statement.actions.push(Action::Stop);
            }
            (HEAD, "if", _) => {
                let test = expression.map(|it| Test::whole(it, Decision::Block));
                statement.actions.extend(test.map(Action::Test));
            }
            (HEAD, ..) => {}
            _ => statement.actions.push(Action::ChangeAnything),
        }
        Some(statement)
    }
}

fn first_word(node: &SyntaxNode) -> Option<SyntaxToken> {
    significant_tokens(node).next()
}

/// Reads `extension[,priority][@context]`.
fn jump_to_extension(target: Span) -> Jump {
    let (place, context) = target.cut(b'@');
    let (extension, priority) = place.cut(b',');
    let [context, extension, priority] =
        [context, Some(extension), priority].map(|it| it?.trim().non_empty());
    Jump { context, extension, priority }
}
