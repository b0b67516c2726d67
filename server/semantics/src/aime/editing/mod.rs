//! A program as a [`Script`]: what it answers to the shared analysis.

mod rename;
mod trials;

use exprls_syntax::aime::{DOT, KEYWORDS, TYPES, is_name};
use exprls_syntax::{Class, SyntaxToken, TextSize};

use super::catalog::{keywords, library};
use super::eval::operators;
use super::eval::types::{Signature, Type};
use super::eval::value::Value;
use super::flow::{Evaluated, Machine};
use super::lower::program::{Callee, Form, Program};
use super::{rules, run};
use crate::script::{Execution, ExpressionId, Index, NameId, Record, Script, Setup};
use crate::{Call, Completions, Finding, Note, SymbolKind, Trial};

impl Script for Program {
    type Value = Value;

    fn index(&self) -> &Index {
        &self.index
    }

    fn run(&self, machine: &mut Machine) -> Evaluated {
        self.run_file(machine)
    }

    fn execute(&self, setup: &Setup<Value>) -> Option<Execution> {
        Some(run::execute(self, setup))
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
        let markdown = match self.overload(&expression.form) {
            Some(Type::Unknown) => return None,
            Some(result) => format!("Here it is `{written}`, which gives {}.", result.noun()),
            None => operators::rejection(token.text(), &kinds),
        };
        Some(Note { range: token.text_range(), markdown })
    }

    fn complete(&self, completions: &mut Completions) {
        let (text, before) =
            (self.parse.text(), self.parse.token_before(completions.range.start()));
        let dot = before.filter(|it| it.kind() == DOT);
        let receiver = dot.as_ref().and_then(|it| self.receiver_type(it));
        let offer =
            |completions: &mut Completions, name: &str, function: &'static library::Function| {
                if !completions.is_full() {
                    completions.offer_entry(name, SymbolKind::Function, function.entry());
                }
            };
        // Plain names come before the many that end in a type.
        let functions = || {
            [false, true].into_iter().flat_map(|is_typed| {
                library::functions().iter().filter(move |it| it.is_typed() == is_typed)
            })
        };
        if let Some(prefix) = receiver.and_then(Type::prefix) {
            for function in
                functions().filter(|it| it.signature.parameter(0).map(|it| it.kind) == receiver)
            {
                let name = function
                    .name
                    .strip_prefix(prefix)
                    .filter(|it| is_name(it) || TYPES.contains(it));
                offer(completions, name.unwrap_or(&function.name), function);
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
            let is_capital = text[completions.range].starts_with(char::is_uppercase);
            for (entry, _) in library::constants().iter().filter(|_| is_capital) {
                completions.offer_entry(entry.name, SymbolKind::Variable, entry);
            }
        }
        let takes_receiver = |it: &&library::Function| {
            receiver.is_none_or(|given| {
                it.signature.parameter(0).is_some_and(|it| it.kind.accepts(given))
            })
        };
        // The list is cut, so the names that start with what is typed come first.
        let typed = &text[completions.range];
        let prefix = receiver.and_then(Type::prefix);
        let plain = || {
            functions()
                .filter(takes_receiver)
                .filter(|it| prefix.is_none_or(|own| !it.name.starts_with(own)))
        };
        plain()
            .filter(|it| it.name.starts_with(typed))
            .chain(plain())
            .for_each(|it| offer(completions, &it.name, it));
    }

    fn describe_call(&self, id: ExpressionId, argument: usize) -> Option<Call> {
        let Form::Call(call) = &self.expression(id).form else { return None };
        let argument = argument + usize::from(call.has_receiver);
        match call.callee {
            Callee::Library(function) => Some(Call::of(function.entry(), argument)),
            Callee::Own(name) => {
                let name = self.index.name(name);
                Some(Call {
                    signature: name.signature.clone(),
                    summary: name.description.into(),
                    argument,
                })
            }
            Callee::Computed(pointer) => {
                let signature = self.pointee(self.kind(pointer))?;
                let whole = self
                    .pointer_name(&Signature { result: Type::Void, ..(**signature).clone() }, "");
                let list = whole.trim_start_matches("void (*)");
                let signature = format!("{} f{list}", signature.result.name());
                Some(Call {
                    signature,
                    summary: "The function that the pointer holds.".into(),
                    argument,
                })
            }
            Callee::Unlisted(_) => None,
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
