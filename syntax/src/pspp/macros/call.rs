//! Finds the arguments of a call.

use super::Macro;
use super::definition::{Extent, Parameter};
use super::expand::{Expander, Fault, Input};
use super::token::Token;
use crate::kind::NAME;
use crate::pspp::{EQ, FULL_STOP, code};
use crate::quote::quote;

impl<'a> Expander<'a> {
    /// The tokens of each parameter's argument, if the call gives one. `input` is after the macro's name.
    pub(super) fn arguments<'t>(
        &mut self,
        called: &Macro,
        name: &Token<'a>,
        input: &mut Input<'t, 'a>,
    ) -> Result<Vec<Option<Input<'t, 'a>>>, Fault> {
        let mut all = vec![None; called.parameters.len()];
        for (index, parameter) in
            called.parameters.iter().enumerate().filter(|(_, it)| it.is_positional)
        {
            if input.first().is_none_or(|it| it.kind == FULL_STOP) {
                return Ok(all);
            }
            all[index] = Some(self.argument(parameter, name, input)?);
        }
        let is_open = |all: &[Option<_>]| all.iter().any(Option::is_none);
        while let Some(word) = input.first().filter(|_| is_open(&all)) {
            let is_it =
                |it: &Parameter| !it.is_positional && it.name[1..].eq_ignore_ascii_case(&word.text);
            let has_equals = input.get(1).is_some_and(|it| it.kind == EQ);
            let Some(index) = called.parameters.iter().position(is_it) else {
                let is_whole_commands = called.body.last().is_some_and(|it| it.kind == FULL_STOP);
                match word.kind == NAME && has_equals && is_whole_commands {
                    true => return Err(unknown_argument(called, word)),
                    false => break,
                }
            };
            if all[index].is_some() {
                return Err(Fault::at(
                    word,
                    format!("The argument {} is given twice.", quote(&word.text)),
                ));
            } else if !has_equals {
                return Err(Fault::at(
                    word,
                    format!("`=` and a value must follow the argument {}.", quote(&word.text)),
                ));
            }
            *input = &input[2..];
            all[index] = Some(self.argument(&called.parameters[index], word, input)?);
        }
        Ok(all)
    }

    /// A fault is shown at `word`.
    fn argument<'t>(
        &mut self,
        parameter: &Parameter,
        word: &Token<'a>,
        input: &mut Input<'t, 'a>,
    ) -> Result<Input<'t, 'a>, Fault> {
        let name =
            quote(if parameter.is_positional { &parameter.name } else { &parameter.name[1..] });
        let command = &input[..input.iter().take_while(|it| it.kind != FULL_STOP).count()];
        self.spend(command.len() / 8)?;
        let find = |from: usize, delimiter: &str| {
            Some(from + command[from..].iter().position(|it| it.is_delimiter(delimiter))?)
        };
        let (argument, length) = match &parameter.extent {
            Extent::Rest => (command, command.len()),
            Extent::Tokens(count) if *count <= command.len() => (&command[..*count], *count),
            Extent::Tokens(count) => {
                let message = format!(
                    "The argument {name} takes {count} words, and the command ends after {}.",
                    command.len()
                );
                return Err(Fault::at(word, message));
            }
            Extent::UpTo(end) => match find(0, end) {
                Some(at) => (&command[..at], at + 1),
                None => {
                    let message = format!(
                        "PSPP needs a {} after the argument {name}, even if it is the last.",
                        quote(end)
                    );
                    self.note(Fault { code: code::IBM_ONLY, ..Fault::at(word, message) });
                    (command, command.len())
                }
            },
            Extent::Between(open, close) => {
                let is_open = command.first().is_some_and(|it| it.is_delimiter(open));
                let Some(at) = is_open.then(|| find(1, close)).flatten() else {
                    let message = format!(
                        "The argument {name} must stand between {} and {}.",
                        quote(open),
                        quote(close)
                    );
                    return Err(Fault::at(word, message));
                };
                (&command[1..at], at + 1)
            }
        };
        *input = &input[length..];
        Ok(argument)
    }
}

fn unknown_argument(called: &Macro, word: &Token) -> Fault {
    let named = called.parameters.iter().filter(|it| !it.is_positional);
    let names: Vec<String> = named.map(|it| quote(&it.name[1..])).collect();
    let message = format!(
        "{} has no argument {}. It takes {}.",
        quote(called.name()),
        quote(&word.text),
        names.join(", ")
    );
    Fault::at(word, message)
}
