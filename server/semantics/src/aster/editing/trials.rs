//! Values worth trying for an unknown. Only what is done with it tells its type.

use bigdecimal::ToPrimitive;
use exprls_syntax::aster::{ALIKE, ASSIGN, IN, NOT_ALIKE};

use crate::Trial;
use crate::aster::catalog::{self, Behaviour};
use crate::aster::eval::operators::{self, Operands};
use crate::aster::eval::value::Value;
use crate::aster::lower::program::{Callee, Form, Program};
use crate::script::ExpressionId;

const LONGEST_TEXT: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Number,
    Text,
    /// A text of which the length counts.
    Length,
    /// A text of which a part is taken.
    Source,
    Truth,
    List,
    Key,
    Any,
}

pub(crate) fn trials(program: &Program, id: ExpressionId, compared_with: &[Value]) -> Vec<Trial> {
    let Some(usage) = use_of(program, id) else { return Vec::new() };
    let spelled = |values: &[&str]| values.iter().map(|it| Trial::of(it)).collect::<Vec<_>>();
    let is_count = matches!(program.behaviour(id), Some(Behaviour::Pure(_)));
    let is_numeric = |it: &Value| matches!(it, Value::Number(_));
    let assigned = match program.form(id) {
        Form::Variable(name) => &program.variable(*name).literals[..],
        _ => &[],
    };
    let is_counter = compared_with.is_empty() && assigned.first().is_some_and(is_numeric);
    let compared_with =
        &[compared_with, if usage == Use::Text && !is_counter { assigned } else { &[] }].concat();
    let usage = match usage {
        _ if is_count => Use::Number,
        Use::Text | Use::Length if is_counter => Use::Number,
        Use::Any if compared_with.iter().all(is_numeric) => Use::Number,
        usage => usage,
    };
    let numbers = compared_with
        .iter()
        .filter(|it| it.size() <= LONGEST_TEXT)
        .filter_map(|it| it.number().ok()?.value.to_f64());
    let numbers = numbers.filter(|it| it.abs() < 1e15).flat_map(Trial::around);
    let empty = Trial::trap("\"\"", "empty");
    match usage {
        Use::Source => spelled(&["\"20241231\"", "\"ABCDEFGHIJKLMNOPQRSTUVWXYZ\""]),
        Use::Truth => spelled(&["_TRUE_", "_FALSE_"]),
        Use::List => spelled(&["(1, 2, 3)", "(\"a\", \"b\")"]),
        Use::Key => compared_with
            .iter()
            .map(|it| Trial::of(&it.first().spelling()))
            .chain(spelled(&["1", "2"]))
            .collect(),
        Use::Length => {
            let lengths = numbers.filter_map(|it| it.value.parse().ok()).chain([3]);
            let lengths = lengths.filter(|it| (1..=LONGEST_TEXT).contains(it));
            lengths.map(|it| Trial::of(&format!("\"{}\"", "a".repeat(it)))).chain([empty]).collect()
        }
        Use::Number => {
            let numbers = numbers.chain(spelled(&["1", "2", "10", "0", "-1"]));
            let numbers = numbers.filter(|it| !(is_count && it.value.contains(['-', '.'])));
            // A field of a message is where an empty text comes from.
            let is_field = matches!(program.form(id), Form::Element { .. });
            numbers.chain(is_field.then_some(empty)).collect()
        }
        _ => {
            let texts = compared_with
                .iter()
                .filter(|it| it.size() <= LONGEST_TEXT && it.text().is_ok_and(|it| !it.is_empty()));
            let texts = texts.map(|it| Trial::of(&it.first().spelling()));
            texts.chain(spelled(&["\"abc\"", "\"xyz\""])).chain([empty]).collect()
        }
    }
}

/// `None` where nothing is worked out from `id`.
fn use_of(program: &Program, id: ExpressionId) -> Option<Use> {
    let (user, operand) = program.user(id)?;
    let position = program.operands(user).iter().take(4).position(|it| *it == operand);
    match (program.form(user), position) {
        (Form::Negation, _) => Some(Use::Number),
        (Form::Not, _) => Some(Use::Truth),
        (Form::Template, _) => Some(Use::Text),
        (Form::List, _) => Some(Use::Any),
        (Form::Binary(IN), Some(1)) => Some(Use::List),
        (Form::Assignment(ASSIGN), Some(1)) => use_of(program, user),
        (Form::Assignment(ASSIGN), _) => None,
        (Form::Binary(operator) | Form::Assignment(operator), _) => {
            Some(match operators::operands(*operator) {
                Operands::Numbers => Use::Number,
                Operands::Truths => Use::Truth,
                Operands::Texts if !matches!(*operator, ALIKE | NOT_ALIKE) => Use::Text,
                _ => Use::Any,
            })
        }
        (Form::Element { .. }, Some(1)) => Some(Use::Key),
        (Form::Call(call), _) => match (program.behaviour(user), position) {
            _ if program.is_condition(operand) => Some(Use::Truth),
            // What a branch calls is no input.
            (Some(Behaviour::If), _) => {
                (!matches!(program.form(id), Form::Call(_))).then_some(Use::Any)
            }
            (Some(Behaviour::Pure(_)), _) => {
                Some(match (program.library_function(user)?.entry.name, position) {
                    (catalog::LEN | "BLEN", _) => Use::Length,
                    (catalog::INDEXES, _) => Use::List,
                    ("SUBSTR", Some(0)) => Use::Source,
                    ("POWER" | "SQRT" | "UCHAR", _) | (_, Some(1..)) => Use::Number,
                    _ => Use::Text,
                })
            }
            (Some(_), _) => None,
            (None, _) => Some(parameter_use(program, &call.callee, position).unwrap_or(Use::Any)),
        },
        _ => None,
    }
}

/// What a function of the file first does with its parameter at `position`.
fn parameter_use(program: &Program, callee: &Callee, position: Option<usize>) -> Option<Use> {
    let Callee::Named { own: Some(name), .. } = callee else { return None };
    let definition = &program.definitions[program.sole_definition(*name)?];
    let parameter = *definition.parameters.as_ref()?.get(position?)?;
    let is_direct = |id| {
        program.user(id).is_some_and(|(it, _)| {
            !matches!(program.form(it), Form::Assignment(ASSIGN))
                && (program.behaviour(it).is_some() || !matches!(program.form(it), Form::Call(_)))
        })
    };
    let reads = program.within(definition.body?).take(1_000);
    let reads =
        reads.filter(|it| matches!(program.form(*it), Form::Variable(it) if *it == parameter));
    reads.filter(|it| is_direct(*it)).filter_map(|it| use_of(program, it)).last()
}
