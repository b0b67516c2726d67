//! A program as a [`Script`]: what it answers to the shared analysis.

mod rename;
mod trials;

use exprls_syntax::aime::{DOT, KEYWORDS, TYPES};
use exprls_syntax::{Class, SyntaxToken, TextSize};

use super::catalog::{keywords, library};
use super::eval::operators;
use super::eval::types::Type;
use super::eval::value::Value;
use super::lower::program::{Callee, Form, Program};
use super::rules;
use super::run::{Evaluated, Machine};
use crate::script::{ExpressionId, Index, NameId, Record, Script};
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
        self.value(machine, id)
    }

    fn check(&self) -> Vec<Finding> {
        rules::check(self)
    }

    fn check_values(&self, record: &Record<Value>) -> Vec<Finding> {
        rules::check_values(self, record)
    }

    fn trials(&self, id: ExpressionId, compared_with: &[Value]) -> Vec<Trial> {
        trials::of(self, id, compared_with)
    }

    /// Says which overload an operator picks.
    fn note_at(&self, offset: TextSize, _: &Record<Value>) -> Option<Note> {
        let token = self.parse.token_at(offset)?;
        if self.parse.grammar().class(token.kind()) != Class::Operator {
            return None;
        }
        let expression = self.expression(self.index.expression_at(token.parent()?.text_range())?);
        let kinds: Vec<Type> = expression.form.operands().iter().map(|it| self.kind(*it)).collect();
        let names: Vec<&str> = kinds.iter().map(|it| it.name()).collect();
        let written = match (&expression.form, &names[..]) {
            _ if kinds.contains(&Type::Unknown) => return None,
            (Form::Conditional(_), [test, one, other]) => format!("{test} ? {one} : {other}"),
            (_, [operand]) => format!("{}{operand}", token.text()),
            _ => names.join(&format!(" {} ", token.text())),
        };
        let markdown = match self.overload(&expression.form)? {
            Ok(Type::Unknown) => return None,
            Ok(result) => format!("Here it is `{written}`, which gives {}.", result.noun()),
            Err(standing) => operators::rejection(token.text(), &kinds, standing),
        };
        Some(Note { range: token.text_range(), markdown })
    }

    fn complete(&self, completions: &mut Completions) {
        let (text, before) =
            (self.parse.text(), self.parse.token_before(completions.range.start()));
        let dot = before.filter(|it| it.kind() == DOT);
        let prefix = dot.as_ref().and_then(|it| self.receiver_type(it)?.prefix());
        let functions = || library::entries().filter(|it| it.subject == Subject::Function);
        if let Some(prefix) = prefix {
            for entry in functions() {
                if let Some(name) = entry.name.strip_prefix(prefix) {
                    completions.offer_entry(name, SymbolKind::Function, entry);
                }
            }
        } else if dot.is_none() {
            self.index.offer_names(text, SymbolKind::Variable, completions);
        }
        self.index.offer_names(text, SymbolKind::Function, completions);
        if dot.is_none() {
            for word in KEYWORDS.iter().map(|(word, _)| word).chain(TYPES) {
                if let Some(entry) = keywords::entry(word) {
                    completions.offer_entry(word, SymbolKind::Keyword, entry);
                }
            }
            for entry in library::entries().filter(|it| it.subject == Subject::Variable) {
                completions.offer_entry(entry.name, SymbolKind::Variable, entry);
            }
        }
        if prefix.is_none() {
            functions().for_each(|it| completions.offer_entry(it.name, SymbolKind::Function, it));
        }
    }

    fn describe_call(&self, id: ExpressionId, argument: usize) -> Option<Call> {
        let Form::Call(call) = &self.expression(id).form else { return None };
        let argument = argument + usize::from(call.has_receiver);
        match call.callee {
            Callee::Library(function) => Some(Call::of(function.entry, argument)),
            Callee::Own(name) => {
                let name = self.index.name(name);
                Some(Call {
                    signature: name.signature.clone(),
                    summary: name.description.into(),
                    argument,
                })
            }
            Callee::Unlisted(_) | Callee::Computed(_) => None,
        }
    }

    fn check_rename(&self, name: NameId, new_name: &str) -> Result<(), String> {
        rename::check(self, name, new_name)
    }
}

impl Program {
    fn receiver_type(&self, dot: &SyntaxToken) -> Option<Type> {
        Some(self.kind(self.index.expression_at(dot.parent()?.first_child()?.text_range())?))
    }
}
