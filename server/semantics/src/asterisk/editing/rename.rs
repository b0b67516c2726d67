//! Whether a name can be changed without changing what the dialplan does.

use super::mentions::mentions;
use crate::asterisk::catalog::{self, Effect};
use crate::asterisk::file::File;
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::flow::{Flow, Place};
use crate::asterisk::lower::span::{PieceKind, Span};
use crate::asterisk::lower::statement::{Action, Assignment, Jump, Statement};
use crate::markdown::code;
use crate::{Symbol, SymbolKind, Target};

pub(crate) fn check(file: &File, symbol: &Symbol, new_name: &str) -> Result<(), String> {
    check_name(symbol, new_name)?;
    let (everywhere, plan) = (file.input.parse.range(), file.plan());
    for mention in mentions(file, everywhere) {
        let Target::Own(other, _) = mention.target else { continue };
        if other == (Symbol { name: new_name.into(), ..symbol.clone() }) && other != *symbol {
            return Err(format!("{} is in use already.", code(new_name)));
        }
        if (symbol.kind, other.kind) == (SymbolKind::Macro, SymbolKind::Namespace)
            && other.name == symbol.name
        {
            return Err(format!("{} is also used as a context.", code(&symbol.name)));
        }
    }
    if symbol.kind == SymbolKind::Variable
        && file.is_whole_dialplan(plan)
        && !plan.written.contains_key(&symbol.name)
    {
        return Err(format!(
            "Something outside the dialplan sets {}, under that name.",
            code(&symbol.name)
        ));
    }
    let mut search = ComputedNames { symbol, new_name, found: None };
    file.walk(everywhere, &mut search);
    match search.found {
        Some(text) => Err(format!(
            "{} is worked out during the call, and may stand for this name.",
            code(&text)
        )),
        None => Ok(()),
    }
}

fn check_name(symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let is_variable = symbol.kind == SymbolKind::Variable;
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || it == '_' || it == '-';
    match symbol.kind {
        SymbolKind::Namespace => {
            Err("Channel settings and other programs name contexts too.".into())
        }
        SymbolKind::EntryPoint => Err("Callers dial an extension by its name.".into()),
        _ if !new_name.starts_with(|it: char| it.is_ascii_alphabetic())
            || !new_name.chars().all(is_allowed) =>
        {
            Err("A name starts with a letter, and holds only letters, digits, `_` and `-`.".into())
        }
        _ => match [&symbol.name, new_name]
            .into_iter()
            .find(|it| catalog::is_supplied(it) || catalog::is_read_only(it))
        {
            Some(name) if is_variable => Err(format!("Asterisk itself may set {}.", code(name))),
            _ if crate::asterisk::Host::Ael.keywords().iter().any(|it| it.name == new_name) => {
                Err(format!("{} is a keyword of AEL.", code(new_name)))
            }
            _ => Ok(()),
        },
    }
}

/// Looks for a use of the symbol that its mentions cannot show.
struct ComputedNames<'a> {
    symbol: &'a Symbol,
    new_name: &'a str,
    found: Option<String>,
}

impl ComputedNames<'_> {
    fn may_be_name(&self, text: Span) -> bool {
        let edge = |piece: Option<crate::asterisk::lower::span::Piece<'_>>| -> String {
            piece.filter(|it| it.kind == PieceKind::Literal).map_or("", |it| it.whole.text).into()
        };
        let (start, end) = (edge(text.pieces().next()), edge(text.pieces().last()));
        [&self.symbol.name, self.new_name].iter().any(|name| match text.literal() {
            Some(text) => text == *name,
            None => name.starts_with(&start) && name.ends_with(&end),
        })
    }

    fn variable(&mut self, name: Span) {
        if name.literal().is_none() && self.may_be_name(name) {
            self.found = Some(name.text.into());
        }
    }

    fn jump(&mut self, jump: &Jump, place: &Place) {
        let Some((context, extension)) = self.symbol.scope.split_once(',') else { return };
        let Some(priority) = jump.priority.filter(|it| self.may_be_name(*it)) else { return };
        let parts = [jump.context, jump.extension, Some(priority)];
        let may_be = |part: Option<Span>, here: &str, fits: &dyn Fn(&str) -> bool| {
            part.map_or(Some(here), Span::literal).is_none_or(fits)
        };
        let here = place.extension.as_deref().unwrap_or_default();
        // `$[ ]` in place of a priority gives a number.
        if !priority.text.starts_with("$[")
            && let Some(computed) = parts.into_iter().flatten().find(|it| it.literal().is_none())
            && may_be(jump.context, &place.context, &|it| it == context)
            && may_be(jump.extension, here, &|it| {
                crate::asterisk::eval::pattern::overlap(it, extension)
            })
        {
            self.found = Some(computed.text.into());
        }
    }
}

impl Visitor for ComputedNames<'_> {
    fn statement(&mut self, statement: &Statement, flow: &mut Flow) {
        if self.symbol.kind == SymbolKind::Label {
            for action in &statement.actions {
                match action {
                    Action::Jump(jump) => self.jump(jump, &flow.place),
                    // A target may be put together in a variable first.
                    Action::Assign(Assignment { value: Some(value), .. })
                        if value
                            .text
                            .rsplit_once(',')
                            .is_some_and(|it| it.1 == self.symbol.name) =>
                    {
                        self.found = Some(value.text.into());
                    }
                    _ => {}
                }
            }
        } else if self.symbol.kind == SymbolKind::Variable {
            statement.assignments().for_each(|it| self.variable(it.name));
            for reference in &statement.references {
                let effect = catalog::function(reference.name.text).map(|it| it.effect);
                match (reference.arguments, effect) {
                    (None, _) => self.variable(reference.name),
                    (Some(it), Some(Effect::ReadsNamed | Effect::ChangesNamed)) => {
                        self.variable(it.cut(b',').0)
                    }
                    // A function that we do not know may take the name of a variable.
                    (Some(it), None)
                        if it.arguments(b',').any(|it| it.text == self.symbol.name) =>
                    {
                        self.found = Some(reference.subject.text.into());
                    }
                    _ => {}
                }
            }
        }
    }
}
