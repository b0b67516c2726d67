//! Turns the nodes of a block into statements.

mod data_list;
pub(crate) mod expression;
mod lists;
pub(crate) mod overview;
mod parts;
pub(crate) mod recoding;
pub(crate) mod statement;
pub(crate) mod subcommands;

use exprls_syntax::kind::{
    ARGUMENTS, BINARY, CALL, COMMENT, ERROR, LITERAL, NAME, NAME_REF, NUMBER, OVERFLOW, PAREN,
    PREFIX, STRING, TEXT,
};
use exprls_syntax::pspp::macros::Macro;
use exprls_syntax::pspp::*;
use exprls_syntax::{Block, Element, TextRange};
use smol_str::SmolStr;

use self::expression::{Binary, Call, Expression, Form, Name, key_of};
use self::statement::{Allowance, Assignment, Assumption, Command, Loop, Obstacle, Statement};
use super::catalog::functions::{Callee, Parameter};
use super::eval::format::Format;
use super::eval::value::Value;
use crate::Finding;
use crate::directive::{self, Directive};

/// Returns the statements, and how many slots their names take.
pub(super) fn block(
    block: &Block,
    text: &str,
    allowance: &mut Allowance,
) -> (Vec<Statement>, usize) {
    let mut lowering = Lowering { text, slots: 0, allowance, fault: None };
    let (mut errors, root) = (block.errors(), block.syntax());
    let mut statements = Vec::with_capacity(Element::of(&root).child_nodes().count());
    for element in Element::of(&root).children() {
        let Element { kind, range, .. } = element;
        let own;
        (own, errors) =
            errors.split_at(errors.iter().take_while(|it| it.range.end() <= range.end()).count());
        let is_broken =
            own.iter().any(|it| !matches!(it.code, code::IBM_ONLY | code::MISSING_FULL_STOP));
        let command = match kind {
            COMMENT if is_broken => Command::Unknown(Obstacle::InComment),
            COMMENT if let Some(it) = assumption(&text[range]) => Command::Let(Box::new(it)),
            _ if element.is_node() => lowering.command(element, is_broken),
            _ => continue,
        };
        let (name_range, is_cut_short) =
            (element.first_child().range, lowering.allowance.take_refusal());
        let fault = lowering.fault.take().filter(|_| !is_broken);
        let is_broken = is_broken || fault.is_some();
        statements.push(Statement {
            kind,
            range,
            name_range,
            command,
            is_broken,
            is_cut_short,
            fault,
        });
    }
    (statements, lowering.slots)
}

/// The file that an `INSERT` or a `GET` names, and the range of its quoted name.
pub(super) fn path(command: Element, text: &str) -> Option<(SmolStr, TextRange)> {
    let node = command.child_nodes().find_map(|it| it.child(FILE_NAME))?;
    let file = subcommands::file_name(ast::FileName(node), text).filter(|it| it.is_quoted)?;
    Some((file.text, file.range))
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

/// Most numbers are whole, and those are much quicker to read as such.
fn number(text: &str) -> Option<f64> {
    text.parse::<u32>().map(f64::from).or_else(|_| text.parse()).ok()
}

struct Lowering<'a> {
    text: &'a str,
    slots: usize,
    allowance: &'a mut Allowance,
    /// That of the command at hand.
    fault: Option<Box<Finding>>,
}

impl Lowering<'_> {
    fn command(&mut self, node: Element, is_broken: bool) -> Command {
        let command = match node.kind {
            DOCUMENT | TITLE => Some(Command::Prose),
            DEFINE => self.definition(node),
            // Charts, and programs that never speak to SPSS, leave the data alone.
            PROGRAM if !self.text[node.range].to_ascii_lowercase().contains("spss") => {
                Some(Command::Utility)
            }
            MATRIX if !self.text[node.range].to_ascii_uppercase().contains("SAVE") => {
                Some(Command::Utility)
            }
            PROGRAM | MATRIX | EXTENSION => Some(Command::Unknown(Obstacle::OtherLanguage)),
            OVERFLOW => Some(Command::Unknown(Obstacle::Size)),
            _ if node.child(MACRO_NAME).is_some() => Some(Command::Unknown(Obstacle::Macro)),
            UNKNOWN_COMMAND => Some(Command::Unknown(Obstacle::UnknownCommand)),
            kind if has_expression(kind) || kind == BARE_EXPRESSION => self.with_expressions(node),
            ELSE => Some(Command::Else),
            END_IF => Some(Command::EndIf),
            BREAK => Some(Command::Break),
            END_REPEAT => Some(Command::EndRepeat),
            INPUT_PROGRAM => Some(Command::InputProgram),
            FILE_TYPE => Some(Command::FileType),
            END_CASE if full_name(&self.text[node.range]) == Some("END FILE") => {
                Some(Command::EndFile)
            }
            END_CASE => Some(Command::EndCase),
            END_INPUT => Some(Command::EndInput),
            TEMPORARY => Some(Command::Temporary),
            INLINE_DATA => {
                Some(Command::InlineData(node.child(TEXT).map(|it| it.range).unwrap_or_default()))
            }
            GET | INSERT | PROCEDURE | ADDING_PROCEDURE | NEW_DATA | SAMPLE | UTILITY => {
                Some(self.with_subcommands(node))
            }
            // Labels and formats change no value, so it costs little not to understand one.
            VARIABLE_LABELS | VALUE_LABELS | ADD_VALUE_LABELS | FORMATS => {
                self.with_lists(ast::Command(node)).or(Some(Command::Utility))
            }
            SORT_CASES => self.with_lists(ast::Command(node)).or(Some(Command::Sort(None))),
            _ => self.with_lists(ast::Command(node)),
        };
        command.unwrap_or(Command::Unknown(if is_broken || self.fault.is_some() {
            Obstacle::Fault
        } else {
            Obstacle::UnknownForm
        }))
    }

    fn definition(&mut self, node: Element) -> Option<Command> {
        let name =
            node.significant_children().nth(1).filter(|it| matches!(it.kind, NAME | MACRO_NAME))?;
        let source = node
            .child(KEYWORD)
            .map(|it| &self.text[TextRange::new(node.range.start(), it.range.start())]);
        Some(Command::Define(self.name(name.range), source.and_then(Macro::parse).map(Into::into)))
    }

    fn with_expressions(&mut self, node: Element) -> Option<Command> {
        let [mut target, mut value, mut to, mut by, mut condition] = [None; 5];
        let mut before = COMMAND_NAME;
        for child in node.significant_children() {
            match (child.kind, before) {
                (kind, _) if !child.is_node() => before = kind,
                (ERROR, _) => {}
                (TARGET, _) => target = Some(child),
                (_, EQ) => value = Some(child),
                (_, TO) => to = Some(child),
                (_, BY) => by = Some(child),
                _ => condition = Some(child),
            }
        }
        Some(match (node.kind, target) {
            (LOOP, _) => {
                let index = target.map(|it| self.name(it.first_child().range));
                let [from, to, by, condition] =
                    [value, to, by, condition].map(|it| Some(self.expression(it?)));
                Command::Loop(Box::new(Loop { index, from, to, by, condition }))
            }
            (_, Some(target)) => Command::Assign(Box::new(Assignment {
                condition: condition.map(|it| self.expression(it)),
                target: self.name(target.first_child().range),
                arguments: self.arguments(target, None),
                value: self.operand(value, node),
            })),
            (BARE_EXPRESSION, _) => Command::Bare(self.operand(condition, node)),
            (kind, None) => {
                let expression = condition.or(value).map(|it| self.expression(it));
                match kind {
                    DO_IF => Command::DoIf(expression),
                    ELSE_IF => Command::ElseIf(expression),
                    SELECT_IF => Command::SelectIf(expression),
                    END_LOOP => Command::EndLoop(expression),
                    PRINT_SPACE => Command::PrintSpace(expression),
                    REREAD => Command::Reread(expression),
                    _ => Command::AssignNothing(expression),
                }
            }
        })
    }

    fn expression(&mut self, node: Element) -> Expression {
        let range = node.range;
        let form = match node.kind {
            LITERAL => self.literal(node),
            NAME_REF if self.text.as_bytes()[usize::from(range.start())] == b'$' => {
                let callee = Callee::named(&key_of(&self.text[range]));
                Form::System(callee.filter(|it| it.least_valid.is_none()).map(|it| it.function))
            }
            NAME_REF => Form::Variable(self.name(range)),
            VARIABLE_RANGE => {
                let ends = [node.first_child(), node.children().last().unwrap_or(node)];
                Form::Range(Box::new(ends.map(|it| self.name(it.range))))
            }
            PAREN => Form::Group(Box::new(self.operand(node.child_nodes().next(), node))),
            PREFIX => {
                let operand = self.operand(node.child_nodes().next(), node);
                Form::Prefix(node.first_child().kind, Box::new(operand))
            }
            BINARY => self.binary(node).unwrap_or(Form::Broken),
            CALL => {
                let name = self.name(node.first_child().range);
                let callee = Callee::named(&name.key).filter(|_| !name.key.starts_with('$'));
                Form::Call(Box::new(Call { name, callee, arguments: self.arguments(node, callee) }))
            }
            _ => Form::Broken,
        };
        Expression { range, form }
    }

    fn operand(&mut self, node: Option<Element>, parent: Element) -> Expression {
        match node {
            Some(node) => self.expression(node),
            None => Expression { range: TextRange::empty(parent.range.end()), form: Form::Broken },
        }
    }

    fn binary(&mut self, node: Element) -> Option<Form> {
        let mut children = node.significant_children();
        let (left, operator) = (children.next()?, children.next()?);
        Some(Form::Binary(Box::new(Binary {
            operator: operator.kind,
            operator_range: operator.range,
            left: self.expression(left),
            right: self.operand(children.next(), node),
        })))
    }

    fn literal(&self, node: Element) -> Form {
        let value = match node.first_child().kind {
            DOT => return Form::Dot,
            NUMBER => number(&self.text[node.range]).map(Value::Number),
            _ => (node.children().filter(|it| it.kind == STRING))
                .try_fold(Vec::new(), |mut bytes, piece| {
                    bytes.extend_from_slice(&string_value(&self.text[piece.range]).ok()?);
                    Some(bytes)
                })
                .map(Value::text),
        };
        value.map_or(Form::Broken, Form::Literal)
    }

    fn arguments(&mut self, node: Element, callee: Option<Callee>) -> Vec<Expression> {
        let Some(list) = node.children().find(|it| it.kind == ARGUMENTS) else { return Vec::new() };
        let mut arguments = Vec::with_capacity(list.child_nodes().count());
        for argument in list.child_nodes() {
            arguments.push(self.expression(argument));
        }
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
