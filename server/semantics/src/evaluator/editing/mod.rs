//! A program as a [`Script`]: trials, hover notes, completion and rename.

use exprls_syntax::TextSize;
use exprls_syntax::evaluator::{
    CONTAINS, DOT, LACKS, PLUS, is_name, is_operator_word, is_parameter,
};
use exprls_syntax::kind::BINARY;

use super::eval::operators::pairs;
use super::eval::types::{Type, is_comparison};
use super::eval::value::{Number, Value};
use super::lower::program::{Form, Program};
use super::run::{Evaluated, Machine};
use super::{catalog, rules};
use crate::markdown::code;
use crate::script::{ExpressionId, Index, NameId, Record, Script, Value as _};
use crate::{Call, Completions, Finding, Note, SymbolKind, Trial};

/// How many elements of a list that an unknown is compared with are tried.
const MAX_TRIED_ELEMENTS: usize = 4;

impl Script for Program {
    type Value = Value;

    fn index(&self) -> &Index {
        &self.index
    }

    fn check(&self) -> Vec<Finding> {
        rules::check(self)
    }

    fn check_values(&self, record: &Record<Value>) -> Vec<Finding> {
        rules::check_values(self, record)
    }

    fn run(&self, machine: &mut Machine) -> Evaluated {
        self.run_script(machine)
    }

    fn evaluate(&self, machine: &mut Machine, id: ExpressionId) -> Evaluated {
        self.value(machine, id)
    }

    fn trials(&self, id: ExpressionId, compared_with: &[Value]) -> Vec<Trial> {
        let compared_with =
            compared_with.iter().flat_map(|it| it.items().iter().take(MAX_TRIED_ELEMENTS));
        let (strings, numbers): (Vec<&Value>, Vec<&Value>) = compared_with
            .filter(|it| it.kind() != Type::List)
            .partition(|it| it.kind() == Type::String);
        let of = |spellings: &[&str]| spellings.iter().map(|it| Trial::of(it)).collect::<Vec<_>>();
        if self.is_used_as_string(id, !strings.is_empty()) {
            let strings = strings.iter().filter(|it| it.size() > 0);
            let others = [Trial::of("\"abc\""), Trial::trap("\"\"", "empty")];
            return strings.map(|it| Trial::of(&it.spelling())).chain(others).collect();
        }
        // A string of digits that a number is compared with is most likely meant as that number.
        let digits = strings.iter().filter_map(|it| Number::parse(&it.text()));
        let numbers = numbers.iter().filter_map(|it| it.number()).chain(digits);
        let neighbours = numbers.flat_map(|it| Trial::around(it.float()));
        neighbours.chain(of(&["1", "2", "10", "0", "-1"])).collect()
    }

    /// Shows the pairs of operands that an operator takes, and marks the one in use.
    fn note_at(&self, offset: TextSize, values: &Record<Value>) -> Option<Note> {
        let token = self.parse.token_at(offset)?;
        let expression =
            token.parent_ancestors().filter(|it| it.kind() == BINARY).find_map(|it| {
                let expression = self.at(self.index.expression_at(it.text_range())?);
                (expression.anchor == token.text_range()).then_some(expression)
            })?;
        let (operator, pair) = expression.form.operation()?;
        let markdown = pairs::table(
            operator,
            pair.map(|it| values.value(it).map_or(self.at(it).kind, Value::kind)),
        );
        Some(Note { range: expression.anchor, markdown })
    }

    fn complete(&self, completions: &mut Completions) {
        self.index.offer_names(self.parse.text(), SymbolKind::Variable, completions);
        self.index.offer_names(self.parse.text(), SymbolKind::Function, completions);
        let declared = [
            (SymbolKind::Function, &self.host.functions),
            (SymbolKind::Variable, &self.host.variables),
        ];
        for (kind, names) in declared {
            names.iter().for_each(|it| completions.offer(it.name(), kind, || it.signature.clone()));
        }
        for entry in catalog::ENTRIES {
            completions.offer_entry(entry.name, SymbolKind::Function, entry);
        }
    }

    fn describe_call(&self, id: ExpressionId, argument: usize) -> Option<Call> {
        let Form::Call(entry, _) = self.at(id).form else { return None };
        Some(Call::of(entry?, argument))
    }

    fn check_rename(&self, name: NameId, new_name: &str) -> Result<(), String> {
        let (old, key) = (self.index.name(name), Value::fold(new_name));
        let (old_name, new) = (code(self.slice(old.range)), code(new_name));
        let is_called = |key: &str| {
            let mut calls = self.expressions.iter().filter(|it| matches!(it.form, Form::Call(..)));
            calls.any(|it| self.slice(it.anchor).eq_ignore_ascii_case(key))
        };
        let refusal = match () {
            _ if key == old.key => return Ok(()),
            _ if !is_name(new_name) || is_operator_word(new_name) => {
                format!("{new} cannot be the name of a variable.")
            }
            _ if is_parameter(new_name) => format!("{new} stands for an argument of a function."),
            _ if old.kind == SymbolKind::Function
                || is_parameter(&old.key)
                || self.host_variables.iter().any(|it| it.name == name) =>
            {
                format!("{old_name} gets its name outside this script.")
            }
            _ if is_called(&key) => format!("The calls of {new} would become multiplications."),
            _ => return Ok(()),
        };
        Err(refusal)
    }
}

impl Program {
    /// A guess at the type of an unknown, from the operation that it is an operand of.
    fn is_used_as_string(&self, id: ExpressionId, meets_string: bool) -> bool {
        let mut around = std::iter::successors(self.at(id).parent, |it| self.at(*it).parent);
        let user = around.find(|it| !matches!(self.at(*it).form, Form::Parentheses(_)));
        let Some((operator, pair)) = user.and_then(|it| self.at(it).form.operation()) else {
            return false;
        };
        let is_digits = |it: &ExpressionId| {
            self.literal(*it).is_some_and(|it| Number::parse(&it.text()).is_some())
        };
        match operator {
            CONTAINS | LACKS => meets_string || !pair.iter().any(is_digits),
            PLUS | DOT => meets_string,
            _ => meets_string && is_comparison(operator) && !pair.iter().any(is_digits),
        }
    }
}
