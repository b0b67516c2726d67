//! Lowers the commands that are lists of variables with something said about each.

use exprls_syntax::Kind;
use exprls_syntax::pspp::*;
use smol_str::format_smolstr;

use super::Lowering;
use super::expression::{Name, key_of};
use super::parts::string;
use super::statement::{
    Command, Counting, Declaration, LONGEST_NAME, List, Property, Recoding, Reshape, StandIn,
    VectorDefinition,
};
use crate::pspp::eval::value::{Pattern, Value};

impl Lowering<'_> {
    /// `None` if we do not understand all of it.
    pub(super) fn with_lists(&mut self, node: ast::Command) -> Option<Command> {
        let kind = node.0.kind;
        node.is_whole().then_some(())?;
        Some(match kind {
            DO_REPEAT => Command::DoRepeat(self.each(node.stand_ins(), Self::stand_in)?),
            RECODE => Command::Recode(self.each(node.recodings(), Self::recoding)?),
            COUNT => Command::Count(self.each(node.countings(), Self::counting)?),
            DATA_LIST => Command::Read(Box::new(self.data_list(node)?)),
            GET_DATA => Command::Read(Box::new(self.get_data(node)?)),
            GET => {
                let reshapes = self.each(node.subcommands(), Self::reshape)?;
                Command::Get(
                    string(node.path()?, self.text)?,
                    reshapes.into_iter().flatten().collect(),
                )
            }
            INSERT => Command::Insert(string(node.path()?, self.text)?),
            STRING_DECLARATION | NUMERIC_DECLARATION => {
                let lists = self.each(node.specifications(), Self::declarations)?;
                Command::Declare(lists.into_iter().flatten().collect())
            }
            VECTOR => Command::Vectors(
                self.each(node.vectors(), Self::vectors)?.into_iter().flatten().collect(),
            ),
            RENAME_VARIABLES => Command::Reshape(self.renaming(node.renamings())?),
            DELETE_VARIABLES => Command::Reshape(Reshape::Drop(self.list(node.variables()?))),
            LEAVE => Command::Leave(self.list(node.variables()?)),
            ALTER_TYPE => {
                let lists =
                    self.each(node.specifications(), |it, part| Some(it.list(part.variables()?)))?;
                Command::AlterType(lists.into_iter().flatten().collect())
            }
            SORT_CASES => Command::Sort(Some(self.each(node.specifications(), Self::sort_key)?)),
            SET => Command::Set(self.each(node.subcommands(), |it, part| {
                let number = part.constants().next().and_then(|value| it.value(value)?.number());
                Some((key_of(part.name(it.text)), number))
            })?),
            _ => Command::Describe(
                self.each(node.specifications(), |it, part| it.description(part, kind))?,
            ),
        })
    }

    fn each<N, T>(
        &mut self,
        nodes: impl Iterator<Item = N>,
        lower: impl Fn(&mut Self, N) -> Option<T>,
    ) -> Option<Vec<T>> {
        // Statements are kept, and most have one part.
        let mut all = Vec::with_capacity(1);
        for node in nodes {
            all.push(lower(self, node)?);
        }
        Some(all)
    }

    fn stand_in(&mut self, node: ast::StandIn) -> Option<StandIn> {
        let (name, mut constants) = (self.name(node.name()), Vec::new());
        for (first, last) in node.values().into_iter().flat_map(ast::ValueList::items) {
            let Some(last) = last else {
                constants.push(self.value(first)?);
                continue;
            };
            let (first, last) = (self.value(first)?.number()?, self.value(last)?.number()?);
            let count = ((last - first).abs() as usize).checked_add(1)?;
            self.allowance.spend(count)?;
            constants.extend(
                (0..count).map(|it| Value::Number(first + (it as f64).copysign(last - first))),
            );
        }
        Some(StandIn {
            name,
            variables: node.variables().map(|it| self.list(it)).unwrap_or_default(),
            constants,
        })
    }

    fn recoding(&mut self, node: ast::Recoding) -> Option<Recoding> {
        let (sources, mut mappings) = (self.list(node.sources()?), Vec::new());
        for mapping in node.mappings() {
            let patterns = self.patterns(mapping.old())?;
            let result = match mapping.new_value() {
                None => (patterns == [Pattern::Numeral]).then_some(Some(Value::Missing))?,
                Some(word) if self.is_keyword(word, "COPY") => None,
                Some(value) => Some(self.value(value)?),
            };
            mappings.extend(patterns.into_iter().map(|it| (it, result.clone())));
        }
        let targets = node.targets().map(|it| self.list(it));
        Some(Recoding { sources, mappings, targets, has_faulty_rule: node.has_faulty_rule() })
    }

    fn counting(&mut self, node: ast::Counting) -> Option<Counting> {
        let target = self.name(node.target());
        let criteria = self.each(node.criteria(), |it, part| {
            Some((it.list(part.variables()?), it.patterns(part.values())?))
        })?;
        Some(Counting { target, criteria })
    }

    fn declarations(&mut self, node: ast::Specification) -> Option<Vec<Declaration>> {
        let mut declarations = self.new_names(node.variables()?)?;
        let format = self.format_or_default(node.format())?;
        declarations.iter_mut().for_each(|it| it.format = Some(format));
        Some(declarations)
    }

    fn vectors(&mut self, node: ast::VectorDefinition) -> Option<Vec<VectorDefinition>> {
        let mut names: Vec<Name> = node.names().map(|it| self.name(it)).collect();
        if let Some(list) = node.variables() {
            return Some(vec![VectorDefinition {
                name: names.pop()?,
                existing: self.list(list),
                created: Vec::new(),
            }]);
        }
        let count = self.count(node.length()?)?;
        let format = self.format_or_default(node.format())?;
        self.allowance.spend(count.saturating_mul(names.len()))?;
        let define = |name: Name| {
            let stem = Some(&self.text[name.range]).filter(|it| it.len() <= LONGEST_NAME)?;
            let member = |it| Declaration {
                format: Some(format),
                ..Declaration::new(format_smolstr!("{stem}{it}"), None)
            };
            Some(VectorDefinition {
                name,
                existing: Vec::new(),
                created: (1..=count).map(member).collect(),
            })
        };
        names.into_iter().map(define).collect()
    }

    /// A subcommand of `GET`. The inner `None` is for one that leaves the variables as they are.
    fn reshape(&mut self, node: ast::Subcommand) -> Option<Option<Reshape>> {
        Some(match (node.name(self.text), node.variables()) {
            (name, Some(list)) if is_word(name, "KEEP") => Some(Reshape::Keep(self.list(list))),
            (_, Some(list)) => Some(Reshape::Drop(self.list(list))),
            (name, None) if is_word(name, "RENAME") => Some(self.renaming(node.renamings())?),
            _ => None,
        })
    }

    fn renaming<'n>(&mut self, pairs: impl Iterator<Item = ast::Renaming<'n>>) -> Option<Reshape> {
        let (mut old, mut new) = (List::new(), List::new());
        for pair in pairs {
            old.extend(self.list(pair.old()?));
            new.extend(self.list(pair.new_names()?));
        }
        Some(Reshape::Rename(old, new))
    }

    fn description(&mut self, node: ast::Specification, command: Kind) -> Option<(List, Property)> {
        let labels = || {
            let label = |it: ast::ValueLabel| {
                Some((self.value(it.value()?)?, string(it.label()?, self.text)?))
            };
            node.value_labels().map(label).collect::<Option<_>>()
        };
        let property = match command {
            MISSING_VALUES => Property::Missing(self.patterns(node.values())?.into()),
            VARIABLE_LABELS => Property::Label(string(node.constant()?, self.text)?),
            FORMATS => Property::Format(self.format(node.format()?)?),
            VALUE_LABELS => Property::ValueLabels(labels()?),
            _ => Property::MoreValueLabels(labels()?),
        };
        Some((self.list(node.variables()?), property))
    }

    fn sort_key(&mut self, node: ast::Specification) -> Option<(List, bool)> {
        let is_descending =
            node.constant().is_some_and(|it| self.text[it.0.range].starts_with(['d', 'D']));
        Some((self.list(node.variables()?), is_descending))
    }
}
