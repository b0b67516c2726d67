//! Turns the nodes of a block into statements.

mod data_list;
mod lists;
mod reader;

use exprls_syntax::kind::{
    ARGUMENTS, BINARY, CALL, COMMENT, LITERAL, NAME, NAME_REF, NUMBER, OVERFLOW, PAREN, PREFIX,
    STRING,
};
use exprls_syntax::pspp::*;
use exprls_syntax::{Block, Class, Kind, SyntaxNode, TextRange};

use self::reader::Reader;
use super::expression::{Binary, Call, Expression, Form, Name, key_of};
use super::format::Format;
use super::functions::{Callee, Parameter};
use super::statement::{Action, Allowance, Assignment, Assumption, Loop, Statement};
use super::value::Value;
use crate::directive::{self, Directive};

/// Returns the statements, and how many slots their names take.
pub(super) fn block(
    block: &Block,
    text: &str,
    allowance: &mut Allowance,
) -> (Vec<Statement>, usize) {
    let mut lowering = Lowering { text, slots: 0, allowance, tokens: Vec::new() };
    let (mut statements, mut errors, root) = (Vec::new(), block.errors(), block.syntax());
    let mut nodes = root.children();
    for (kind, range) in children(&root) {
        let own;
        (own, errors) =
            errors.split_at(errors.iter().take_while(|it| it.range.end() <= range.end()).count());
        let is_broken =
            own.iter().any(|it| !matches!(it.code, code::IBM_ONLY | code::MISSING_FULL_STOP));
        let lowered = match kind {
            // Whether a command that a comment takes in runs after all depends on the mode.
            COMMENT if is_broken => Some((kind, range, Action::Opaque)),
            COMMENT => assumption(&text[range]).map(|it| (kind, range, Action::Let(it))),
            _ if GRAMMAR.class(kind) == Class::Node => nodes.next().map(|it| lowering.command(&it)),
            _ => None,
        };
        statements.extend(lowered.map(|(kind, name_range, action)| Statement {
            kind,
            range,
            name_range,
            action,
            is_broken,
            is_cut_short: lowering.allowance.take_refusal(),
        }));
    }
    (statements, lowering.slots)
}

/// The file that an `INSERT` or a `GET` names, and the range of its quoted name.
pub(super) fn path(command: &SyntaxNode, text: &str) -> Option<(String, TextRange)> {
    let mut lowering =
        Lowering { text, slots: 0, allowance: &mut Allowance::default(), tokens: Vec::new() };
    lowering.read_tokens(command).then_some(())?;
    Reader::new(&mut lowering).path()
}

fn assumption(comment: &str) -> Option<Assumption> {
    match comment
        .contains(directive::MARKER)
        .then(|| Directive::of_comment(&GRAMMAR, comment))??
    {
        Directive::Let(sample) => Assumption::of(&sample).ok(),
        _ => None,
    }
}

fn first_range(node: &SyntaxNode) -> TextRange {
    children(node).next().map_or(node.text_range(), |(_, range)| range)
}

struct Lowering<'a> {
    text: &'a str,
    slots: usize,
    allowance: &'a mut Allowance,
    /// The significant tokens of a flat command, between its name and its full stop.
    tokens: Vec<(Kind, TextRange)>,
}

impl Lowering<'_> {
    fn command(&mut self, node: &SyntaxNode) -> (Kind, TextRange, Action) {
        let (mut kind, name_range) = (node.kind(), first_range(node));
        let action = match kind {
            UNKNOWN_COMMAND | OVERFLOW | PROGRAM | MATRIX => None,
            DOCUMENT | TITLE => Some(Action::Plain),
            DEFINE => (children(node).skip(1).find(|(kind, _)| !kind.is_trivia()))
                .filter(|(kind, _)| matches!(*kind, NAME | MACRO_NAME))
                .map(|(_, range)| Action::Define(self.name(range))),
            _ if has_expression(kind) || kind == BARE_EXPRESSION => self.with_expressions(node),
            _ if self.read_tokens(node) => Reader::new(self).command(&mut kind, name_range),
            _ => None,
        };
        (kind, name_range, action.unwrap_or(Action::Opaque))
    }

    /// Returns whether the command is free of macro calls.
    fn read_tokens(&mut self, node: &SyntaxNode) -> bool {
        self.tokens.clear();
        self.tokens.extend(
            children(node).filter(|(kind, _)| {
                !kind.is_trivia() && !matches!(*kind, COMMAND_NAME | FULL_STOP)
            }),
        );
        self.tokens.iter().all(|(kind, _)| *kind != MACRO_NAME)
    }

    fn with_expressions(&mut self, node: &SyntaxNode) -> Option<Action> {
        let (mut parts, mut target, mut value) = (Loop::default(), None, None);
        let (mut nodes, mut before) = (node.children(), COMMAND_NAME);
        for (kind, _) in children(node).filter(|(kind, _)| !kind.is_trivia()) {
            match GRAMMAR.class(kind) {
                _ if kind == MACRO_NAME => return None,
                Class::Expression => {
                    *match before {
                        EQ => &mut value,
                        TO => &mut parts.to,
                        BY => &mut parts.by,
                        _ => &mut parts.condition,
                    } = Some(self.expression(&nodes.next()?));
                }
                Class::Node => {
                    if let Some(node) = nodes.next().filter(|_| kind == TARGET) {
                        target = Some((self.name(first_range(&node)), self.arguments(&node, None)));
                    }
                }
                _ => before = kind,
            }
        }
        let broken = || self.operand(None, node.text_range());
        Some(match (node.kind(), target) {
            (LOOP, target) => {
                Action::Loop(Box::new(Loop { index: target.map(|it| it.0), from: value, ..parts }))
            }
            (_, Some((target, arguments))) => {
                let (condition, value) = (parts.condition, value.unwrap_or_else(broken));
                Action::Assign(Box::new(Assignment { condition, target, arguments, value }))
            }
            (BARE_EXPRESSION, _) => Action::Test(parts.condition.unwrap_or_else(broken)),
            _ => parts.condition.or(value).map_or(Action::Plain, Action::Test),
        })
    }

    fn expression(&mut self, node: &SyntaxNode) -> Expression {
        let range = node.text_range();
        let form = match node.kind() {
            LITERAL => self.literal(node),
            NAME_REF if self.text[range].starts_with('$') => {
                let callee = Callee::named(&key_of(&self.text[range]));
                Form::System(callee.filter(|it| it.least_valid.is_none()).map(|it| it.function))
            }
            NAME_REF => Form::Variable(self.name(range)),
            VARIABLE_RANGE => {
                let last = children(node).last().map_or(range, |(_, range)| range);
                Form::Range(Box::new([first_range(node), last].map(|it| self.name(it))))
            }
            PAREN => Form::Group(Box::new(self.operand(node.first_child(), range))),
            PREFIX => {
                let operator = children(node).next().map_or(MINUS, |(kind, _)| kind);
                Form::Prefix(operator, Box::new(self.operand(node.first_child(), range)))
            }
            BINARY => self.binary(node).unwrap_or(Form::Broken),
            CALL => {
                let name = self.name(first_range(node));
                let callee = Callee::named(&name.key).filter(|_| !name.key.starts_with('$'));
                Form::Call(Box::new(Call { name, callee, arguments: self.arguments(node, callee) }))
            }
            _ => Form::Broken,
        };
        Expression { range, form }
    }

    fn operand(&mut self, node: Option<SyntaxNode>, parent: TextRange) -> Expression {
        let broken = Expression { range: TextRange::empty(parent.end()), form: Form::Broken };
        node.map_or(broken, |it| self.expression(&it))
    }

    fn binary(&mut self, node: &SyntaxNode) -> Option<Form> {
        let (operator, operator_range) =
            children(node).skip(1).find(|(kind, _)| !kind.is_trivia())?;
        let left = node.first_child()?;
        let (left, right) =
            (self.expression(&left), self.operand(left.next_sibling(), node.text_range()));
        Some(Form::Binary(Box::new(Binary { operator, operator_range, left, right })))
    }

    fn literal(&self, node: &SyntaxNode) -> Form {
        match children(node).next() {
            Some((NUMBER, range)) => {
                self.text[range].parse().map_or(Form::Broken, |it| Form::Literal(Value::Number(it)))
            }
            Some((DOT, _)) => Form::Dot,
            _ => {
                let pieces = children(node)
                    .filter(|(kind, _)| *kind == STRING)
                    .map(|(_, it)| string_value(&self.text[it]));
                pieces
                    .collect::<Result<Vec<_>, _>>()
                    .map_or(Form::Broken, |it| Form::Literal(Value::text(it.concat())))
            }
        }
    }

    fn arguments(&mut self, node: &SyntaxNode, callee: Option<Callee>) -> Vec<Expression> {
        let nodes = exprls_syntax::child(node, ARGUMENTS).into_iter().flat_map(|it| it.children());
        let mut arguments: Vec<Expression> = nodes.map(|it| self.expression(&it)).collect();
        if callee.is_some_and(|it| matches!(it.function.parameter(1), Parameter::Format(_)))
            && let Some(argument) = arguments.get_mut(1)
            && let Some((format, range)) =
                argument.as_variable().and_then(|it| Some((Format::parse(&it.key)?, it.range)))
        {
            *argument = Expression { range, form: Form::Format(format) };
        }
        arguments
    }

    fn name(&mut self, range: TextRange) -> Name {
        self.slots += 1;
        Name { key: key_of(&self.text[range]), range, slot: self.slots - 1 }
    }
}
