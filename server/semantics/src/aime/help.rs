//! A program as a [`Script`]: trials, hover notes, completion and rename.

use exprls_syntax::aime::{self, DOT, KEYWORDS, TYPES};
use exprls_syntax::{Class, SyntaxToken, TextSize};

use super::interpreter::{Flow, Machine};
use super::program::{Callee, Form, Origin, Place, Program};
use super::types::{self, Type};
use super::value::Value;
use super::{keywords, library, operators, rules};
use crate::markdown::code;
use crate::script::{ExpressionId, Index, NameId, Record, Script};
use crate::{Call, Completions, Finding, Note, Subject, SymbolKind, Trial};

impl Script for Program {
    type Value = Value;

    fn index(&self) -> &Index {
        &self.index
    }

    fn run(&self, machine: &mut Machine) -> Flow {
        self.run_file(machine)
    }

    fn evaluate(&self, machine: &mut Machine, id: ExpressionId) -> Flow {
        self.value(machine, id)
    }

    fn check(&self) -> Vec<Finding> {
        rules::check(self)
    }

    fn check_values(&self, record: &Record<Value>) -> Vec<Finding> {
        rules::check_values(self, record)
    }

    fn trials(&self, id: ExpressionId, telling: &[Value]) -> Vec<Trial> {
        let kind = match self.kind(id) {
            kind if kind.is_open() => {
                telling.first().map_or_else(|| self.likely_type(id), Value::kind)
            }
            kind => kind,
        };
        let telling = telling.iter().filter_map(|it| it.clone().convert(kind));
        if kind == Type::Text {
            let texts = telling.filter(|it| it.size() > 0).map(|it| Trial::of(&it.spelling()));
            let others = [Trial::of("\"abc\""), Trial::of("\"xyz\""), Trial::trap("\"\"", "empty")];
            return texts.chain(others).collect();
        }
        if !kind.is_number() {
            return Vec::new();
        }
        let is_count = matches!(self.form(id), Form::Prefix(aime::TILDE, _));
        let usual: &[&str] = if kind == Type::Real {
            &["1.5", "2.0", "0.0", "-1.5"]
        } else {
            &["1", "2", "0", "-1"]
        };
        let trials =
            telling.flat_map(|it| neighbours(&it)).chain(usual.iter().map(|it| Trial::of(it)));
        trials
            .filter(|it| !(it.value.starts_with('-') && (is_count || kind == Type::Cardinal)))
            .collect()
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
        let (written, result) = match (&expression.form, &kinds[..]) {
            _ if kinds.contains(&Type::Unknown) => return None,
            (Form::Prefix(operator, _), &[operand]) => {
                (format!("{}{}", token.text(), names[0]), types::prefix(*operator, operand))
            }
            (Form::Binary(operator, _), &[left, right]) => {
                (names.join(&format!(" {} ", token.text())), types::binary(*operator, left, right))
            }
            (Form::Assignment(operator, _), &[target, value]) => (
                names.join(&format!(" {} ", token.text())),
                types::assignment(*operator, target, value),
            ),
            (Form::Conditional(_), &[_, one, other]) => (
                format!("{} ? {} : {}", names[0], names[1], names[2]),
                types::conditional(one, other),
            ),
            _ => return None,
        };
        let markdown = match result {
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
        let (old, new) = (&self.index.name(name).key, code(new_name));
        if old == new_name {
            return Ok(());
        }
        if !aime::is_name(new_name) {
            return Err(format!("{new} is not a name in aime, or is one of its own words."));
        }
        // A name that is passed on may be a function or a variable, and a dot call may add a prefix.
        let calls = self.expressions.iter().filter_map(|it| match &it.form {
            Form::Call(call) => Some((call, &self.parse.text()[it.anchor])),
            _ => None,
        });
        let mut calls: Vec<_> =
            calls.map(|(call, written)| (self.callee_name(&call.callee), written)).collect();
        let is_function = self.index.name(name).kind == SymbolKind::Function;
        let is_callable = is_function
            || !self.variable(name).kind.is_scalar()
                && !matches!(self.variable(name).kind, Type::Library(_));
        let is_passed = self
            .index
            .ids()
            .any(|it| matches!(self.form(it), Form::Function) && self.source(it) == new_name);
        let is_called =
            calls.iter().any(|(callee, written)| *callee == new_name || *written == new_name);
        let is_variable = self.index.names.iter().any(|it| it.key == new_name);
        if is_passed || (is_callable && is_called) || (is_function && is_variable) {
            return Err(format!("{new} already names something else here."));
        }
        calls.retain(|(callee, written)| callee == old && written != old);
        match is_function {
            true if old == "main" || new_name == "main" => {
                Err("The program starts at `main`.".into())
            }
            true if self.function(name).body.is_none() => {
                Err(format!("{} is defined elsewhere.", code(old)))
            }
            true if !calls.is_empty() => {
                Err(format!("A dot call names {} without its prefix.", code(old)))
            }
            false
                if matches!(
                    self.variable(name).origin,
                    Origin::Undeclared(_) | Origin::Predefined
                ) =>
            {
                Err(format!("{} is declared elsewhere.", code(old)))
            }
            _ => Ok(()),
        }
    }
}

impl Program {
    fn receiver_type(&self, dot: &SyntaxToken) -> Option<Type> {
        Some(self.kind(self.index.expression_at(dot.parent()?.first_child()?.text_range())?))
    }

    /// A guess at the type of an object, from what is done with it.
    fn likely_type(&self, id: ExpressionId) -> Type {
        let Place::Within(parent) = self.expression(id).place else { return Type::Integer };
        let form = &self.expression(parent).form;
        let guess = match form {
            Form::Call(call) => {
                let position = call.arguments.binary_search(&id).ok();
                position
                    .and_then(|it| self.signature(&call.callee)?.parameter(it))
                    .map(|it| it.kind)
            }
            _ => form.operands().iter().map(|it| self.kind(*it)).rfind(|it| it.is_scalar()),
        };
        guess.filter(|it| it.is_scalar()).unwrap_or(Type::Integer)
    }
}

fn neighbours(value: &Value) -> Vec<Trial> {
    let whole = match value {
        Value::Integer(value) => i128::from(*value),
        Value::Cardinal(value) => i128::from(*value),
        Value::Real(real) if real.value.fract() != 0.0 => return Trial::around(real.value).into(),
        Value::Real(real) => {
            return [0.0, -1.0, 1.0]
                .map(|step| Trial::of(&format!("{:?}", real.value + step)))
                .into();
        }
        Value::Text(_) => return Vec::new(),
    };
    let spell = |number: i128| match i64::try_from(number) {
        Ok(number) => (number != i64::MIN).then(|| number.to_string()),
        Err(_) => u64::try_from(number).ok().map(|it| format!("{it}z")),
    };
    [whole, whole - 1, whole + 1].into_iter().filter_map(spell).map(|it| Trial::of(&it)).collect()
}
