//! A program as a [`Script`]: hover notes, completion and rename.

pub(crate) mod trials;

use exprls_syntax::TextSize;
use exprls_syntax::aster::{FOREIGN, is_name};

use super::eval::operators;
use super::eval::value::Value;
use super::lower::program::{Callee, Form, Program};
use super::run::{Evaluated, Machine};
use super::{catalog, rules};
use crate::markdown::code;
use crate::script::{ExpressionId, Index, NameId, Record, Script, Value as _};
use crate::{Call, Completions, Finding, Note, Subject, SymbolKind, Trial};

impl Script for Program {
    type Value = Value;

    fn index(&self) -> &Index {
        &self.index
    }

    fn run(&self, machine: &mut Machine) -> Evaluated {
        self.run_file(machine)
    }

    fn evaluate(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        self.evaluate_alone(machine, id)
    }

    fn check(&self) -> Vec<Finding> {
        rules::check(self)
    }

    fn check_values(&self, record: &Record<Value>) -> Vec<Finding> {
        rules::check_values(self, record)
    }

    fn trials(&self, id: ExpressionId, compared_with: &[Value]) -> Vec<Trial> {
        trials::trials(self, id, compared_with)
    }

    /// Speaks of what has no reference entry: an operator that ASTER lacks, and an unknown function.
    fn note_at(&self, offset: TextSize, _: &Record<Value>) -> Option<Note> {
        let token = self.parse.token_at(offset)?;
        let (range, parent) = (token.text_range(), token.parent()?);
        let markdown = if token.kind() == FOREIGN {
            rules::foreign_operator(self, self.index.expression_at(parent.text_range())?)?.message
        } else {
            let call = self.index.expression_at(parent.parent()?.text_range())?;
            let is_unlisted =
                matches!(self.callee(call), Some(Callee::Named { built_in: None, own: None, .. }));
            (is_unlisted && self.expression(call).anchor == range).then(|| {
                format!(
                    "{} is not defined in this script, and is not in our list of ASTER's functions, which is partial.",
                    code(token.text())
                )
            })?
        };
        Some(Note { range, markdown })
    }

    fn complete(&self, completions: &mut Completions) {
        for kind in [SymbolKind::Variable, SymbolKind::Function] {
            self.index.offer_names(self.parse.text(), kind, completions);
        }
        for entry in catalog::entries() {
            let is_variable = entry.subject == Subject::Variable;
            let kind = if is_variable { SymbolKind::Variable } else { SymbolKind::Function };
            completions.offer_entry(entry.name, kind, entry);
        }
        let follows_bar = self.parse.text()[..completions.range.start().into()].ends_with('|');
        for entry in operators::entries() {
            let operator = match entry.subject {
                Subject::Infix(token) => self.parse.grammar().operator(token, false),
                Subject::Prefix(token) => self.parse.grammar().operator(token, true),
                _ => None,
            };
            let spelling = operator.map_or("", |it| it.spellings[0]);
            let word =
                if follows_bar { spelling.strip_prefix('|').unwrap_or("") } else { spelling };
            if word.ends_with(char::is_alphabetic) {
                completions.offer_entry(word, SymbolKind::Keyword, entry);
            }
        }
    }

    fn describe_call(&self, id: ExpressionId, argument: usize) -> Option<Call> {
        let Callee::Named { key, built_in, own } = self.callee(id)? else {
            return None;
        };
        if let (Some(function), None) = (built_in, own) {
            return Some(Call::of(&function.entry, argument));
        }
        let name = own.or_else(|| self.look_up(self.context(id).scope, key))?;
        let signature = self.signature(self.anchor(id), self.variable(name).definition?);
        Some(Call { signature, summary: "A function of this script.".into(), argument })
    }

    fn check_rename(&self, name: NameId, new_name: &str) -> Result<(), String> {
        let (old, key, variable) =
            (self.index.name(name), Value::fold(new_name), self.variable(name));
        let (shown, new) = (code(&self.parse.text()[old.range]), code(new_name));
        if !is_name(new_name) {
            return Err(format!("{new} is not a name in ASTER, or is one of its operators."));
        }
        if key == old.key {
            return Ok(());
        }
        let is_called = |wanted: &str| {
            let mut callees = self.index.ids().filter_map(|it| self.callee(it));
            callees.any(|it| matches!(it, Callee::Named { key, .. } if key == wanted))
        };
        let is_callable = old.kind == SymbolKind::Function || variable.definition.is_some();
        let has_computed_name = self.has_computed_definition
            || self.definitions.iter().any(|it| it.parameters.is_none())
            || self.index.ids().any(|it| {
                matches!(self.form(it), Form::Computed)
                    || matches!(self.callee(it), Some(Callee::Computed(_)))
            });
        let is_elsewhere = self.index.names.iter().any(|it| it.key == key);
        if catalog::predefined(&key).is_some() || (is_callable && catalog::function(&key).is_some())
        {
            Err(format!("ASTER already has {new}."))
        } else if old.kind == SymbolKind::Function && catalog::function(&old.key).is_some() {
            Err(format!("{shown} replaces a function of ASTER, which some calls may still reach."))
        } else if is_elsewhere || (is_called(&key) && catalog::function(&key).is_none()) {
            Err(format!("{new} already names something else in this script."))
        } else if has_computed_name {
            Err(format!("This script computes names, and one of them may be {shown}."))
        } else if self.has_include && !variable.is_local {
            Err(format!("An included script may use {shown}."))
        } else if variable.is_contested || variable.is_named_elsewhere {
            Err(format!("A call may reach {shown} by its name."))
        } else if !variable.is_local && variable.first_set.is_none() {
            Err(format!("{shown} is set elsewhere."))
        } else {
            Ok(())
        }
    }
}
