//! The commands that are lists of variables with something said about each.

use exprls_syntax::kind::{COMMA, END, L_PAREN, NAME, NUMBER, R_PAREN, STRING, TEXT};
use exprls_syntax::pspp::*;
use exprls_syntax::{Kind, TextRange};
use smol_str::format_smolstr;

use super::expression::{Key, Name, key_of};
use super::reader::Reader;
use super::statement::{
    Action, Counting, Declaration, Item, LONGEST_NAME, List, Property, Recoding, Reshape, StandIn,
    VectorDefinition,
};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Pattern, Value};

impl Reader<'_, '_> {
    /// A procedure's `kind` is sharpened by what its subcommands do.
    pub(super) fn command(&mut self, kind: &mut Kind, name: TextRange) -> Option<Action> {
        Some(match *kind {
            DO_REPEAT => Action::Repeat(self.parts(Self::stand_in)?),
            RECODE => Action::Recode(self.parts(Self::recoding)?),
            COUNT => Action::Count(self.parts(Self::counting)?),
            DATA_LIST => Action::Read(Box::new(self.data_list()?)),
            GET_DATA => Action::Read(Box::new(self.get_data()?)),
            GET => Action::Get(
                self.path()?.0,
                self.parts(Self::reshape)?.into_iter().flatten().collect(),
            ),
            STRING_DECLARATION | NUMERIC_DECLARATION => {
                let default = (*kind == NUMERIC_DECLARATION).then_some(Format::DEFAULT);
                Action::Declare(
                    self.parts(|it| it.declarations(default))?.into_iter().flatten().collect(),
                )
            }
            VECTOR => Action::Vectors(self.parts(Self::vectors)?.into_iter().flatten().collect()),
            RENAME_VARIABLES => Action::Reshape(vec![self.renaming().filter(|_| self.at(END))?]),
            DELETE_VARIABLES => Action::Reshape(vec![Reshape::Drop(self.list()?)]),
            MISSING_VALUES => Action::Describe(self.parts(Self::missing_values)?),
            // Labels and formats change no value, so it costs little not to understand one.
            VARIABLE_LABELS | VALUE_LABELS | ADD_VALUE_LABELS | FORMATS => {
                self.parts(|it| it.description(*kind)).map_or(Action::Plain, Action::Describe)
            }
            LEAVE => Action::List(self.list()?),
            ALTER_TYPE => Action::List(self.parts(Self::altered)?.into_iter().flatten().collect()),
            SORT_CASES => {
                self.eat(BY);
                self.parts(Self::sort_key).map_or(Action::Plain, Action::Sort)
            }
            SET => Action::Set(self.parts(|it| Some(it.setting()))?),
            INSERT => Action::Include(self.path()?.0),
            INLINE_DATA => {
                Action::Lines(if self.at(TEXT) { self.range() } else { TextRange::default() })
            }
            PROCEDURE => {
                *kind = self.effect_of_procedure(name);
                Action::Plain
            }
            _ => Action::Plain,
        })
    }

    fn effect_of_procedure(&mut self, name: TextRange) -> Kind {
        // `DESCRIPTIVES x (z)` saves the standard scores of `x` as `z`.
        let mut may_name_scores = key_of(&self.lowering.text[name]).starts_with("DES");
        let mut kind = PROCEDURE;
        while !self.at(END) {
            if matches!(self.nth(0), EQ | L_PAREN) && self.nth(1) == STAR {
                return NEW_DATA;
            }
            if self.at_word("SAVE") || may_name_scores && self.at(L_PAREN) {
                kind = ADDING_PROCEDURE;
            }
            may_name_scores &= !self.at_word("SORT");
            self.bump();
        }
        kind
    }

    fn stand_in(&mut self) -> Option<StandIn> {
        let name = self.name()?;
        self.expect(EQ)?;
        if matches!(self.nth(0), NAME | ALL) {
            let variables = self.list().filter(|_| matches!(self.nth(0), SLASH | END))?;
            return Some(StandIn { name, variables, constants: Vec::new() });
        }
        let mut constants = Vec::new();
        while !matches!(self.nth(0), SLASH | END) {
            let first = self.constant()?;
            if self.eat(TO) {
                let (first, last) = (first.number()?, self.number()?);
                let count = ((last - first).abs() as usize).checked_add(1)?;
                self.lowering.allowance.spend(count)?;
                constants.extend(
                    (0..count).map(|it| Value::Number(first + (it as f64).copysign(last - first))),
                );
            } else {
                constants.push(first);
            }
            self.eat(COMMA);
        }
        Some(StandIn { name, variables: Vec::new(), constants })
    }

    fn recoding(&mut self) -> Option<Recoding> {
        let (sources, mut mappings) = (self.list()?, Vec::new());
        while self.eat(L_PAREN) {
            let patterns = self.patterns()?;
            let result = if !self.eat(EQ) {
                (patterns == [Pattern::Numeral]).then_some(Some(Value::Missing))?
            } else if self.eat_word("COPY") {
                None
            } else if self.eat_word("SYSMIS") {
                Some(Value::Missing)
            } else {
                Some(self.constant()?)
            };
            self.expect(R_PAREN)?;
            self.eat(COMMA);
            mappings.extend(patterns.into_iter().map(|it| (it, result.clone())));
        }
        let targets = if self.eat_word("INTO") { Some(self.list()?) } else { None };
        (!mappings.is_empty()).then_some(Recoding { sources, mappings, targets })
    }

    fn counting(&mut self) -> Option<Counting> {
        let (target, mut criteria) = (self.name()?, Vec::new());
        self.expect(EQ)?;
        while !matches!(self.nth(0), SLASH | END) {
            criteria.push((self.list()?, self.patterns_in_parentheses()?));
            self.eat(COMMA);
        }
        Some(Counting { target, criteria })
    }

    fn patterns_in_parentheses(&mut self) -> Option<Vec<Pattern>> {
        self.expect(L_PAREN)?;
        self.patterns().filter(|_| self.eat(R_PAREN))
    }

    fn declarations(&mut self, default: Option<Format>) -> Option<Vec<Declaration>> {
        let mut declarations = self.new_names()?;
        let format = if self.at(L_PAREN) { self.format_in_parentheses()? } else { default? };
        declarations.iter_mut().for_each(|it| it.format = Some(format));
        Some(declarations)
    }

    fn vectors(&mut self) -> Option<Vec<VectorDefinition>> {
        let mut names = Vec::new();
        while let Some(name) = self.name() {
            names.push(name);
            self.eat(COMMA);
        }
        if self.eat(EQ) {
            return Some(vec![VectorDefinition {
                name: names.pop()?,
                existing: self.list()?,
                created: Vec::new(),
            }]);
        }
        self.expect(L_PAREN)?;
        let (mut count, mut format) = (None, Format::DEFAULT);
        while !self.eat(R_PAREN) {
            if self.at(NUMBER) {
                count = Some(self.count()?)
            } else {
                format = self.format()?
            }
            self.eat(COMMA);
        }
        self.lowering.allowance.spend(count?.saturating_mul(names.len()))?;
        let define = |name: Name| {
            let stem =
                Some(&self.lowering.text[name.range]).filter(|it| it.len() <= LONGEST_NAME)?;
            let member = |it| Declaration {
                format: Some(format),
                ..Declaration::new(format_smolstr!("{stem}{it}"), None)
            };
            Some(VectorDefinition {
                name,
                existing: Vec::new(),
                created: (1..=count?).map(member).collect(),
            })
        };
        names.into_iter().map(define).collect()
    }

    /// A subcommand of `GET`. The inner `None` is for one that leaves the variables as they are.
    fn reshape(&mut self) -> Option<Option<Reshape>> {
        let word = ["KEEP", "DROP", "RENAME", "MAP", "ENCODING", "PASSWORD"]
            .into_iter()
            .find(|it| self.eat_word(it))?;
        self.eat(EQ);
        Some(match word {
            "KEEP" => Some(Reshape::Keep(self.list()?)),
            "DROP" => Some(Reshape::Drop(self.list()?)),
            "RENAME" => Some(self.renaming()?),
            _ => {
                self.eat(STRING);
                None
            }
        })
    }

    fn renaming(&mut self) -> Option<Reshape> {
        let (mut old, mut new) = (List::new(), List::new());
        while !matches!(self.nth(0), SLASH | END) {
            let has_parentheses = self.eat(L_PAREN);
            let names = self.list()?;
            self.expect(EQ)?;
            match (has_parentheses, &names[..]) {
                // Any further name belongs to the next pair.
                (false, [Item::One(_)]) => new.push(Item::One(self.name()?)),
                _ => new.extend(self.list()?),
            }
            old.extend(names);
            (!has_parentheses || self.eat(R_PAREN)).then_some(())?;
        }
        Some(Reshape::Rename(old, new))
    }

    fn missing_values(&mut self) -> Option<(List, Property)> {
        Some((self.list()?, Property::Missing(self.patterns_in_parentheses()?.into())))
    }

    fn description(&mut self, command: Kind) -> Option<(List, Property)> {
        let list = self.list()?;
        let property = match command {
            VARIABLE_LABELS => Property::Label(self.string()?),
            FORMATS => Property::Format(self.format_in_parentheses()?),
            _ => {
                let mut labels = Vec::new();
                while !matches!(self.nth(0), SLASH | END) {
                    let value = self.constant()?;
                    self.eat(COMMA);
                    labels.push((value, self.string()?));
                    self.eat(COMMA);
                }
                match command {
                    VALUE_LABELS => Property::ValueLabels(labels.into()),
                    _ => Property::MoreValueLabels(labels.into()),
                }
            }
        };
        Some((list, property))
    }

    fn altered(&mut self) -> Option<List> {
        let list = self.list()?;
        self.expect(L_PAREN)?;
        while !self.at(END) && self.bump() != ")" {}
        Some(list)
    }

    fn sort_key(&mut self) -> Option<(List, bool)> {
        let (list, mut is_descending) = (self.list()?, false);
        if self.eat(L_PAREN) {
            is_descending = self.bump().starts_with(['d', 'D']);
            self.expect(R_PAREN)?;
        }
        Some((list, is_descending))
    }

    /// Any word of `SET`, with the number that follows it.
    fn setting(&mut self) -> (Key, Option<f64>) {
        let word = key_of(self.bump());
        self.eat(EQ);
        (word, self.at(NUMBER).then(|| self.number()).flatten())
    }
}
