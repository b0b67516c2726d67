//! Lowers the commands that are lists of variables with something said about each.

use exprls_syntax::Kind;
use exprls_syntax::pspp::*;
use smol_str::format_smolstr;

use super::Lowering;
use super::expression::{Name, key_of};
use super::parts::string;
use super::statement::{
    Command, Conversion, Declaration, Description, LONGEST_NAME, List, Property, Reshape, StandIn,
    VectorDefinition,
};
use crate::pspp::eval::value::Value;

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
                let parts = node.specifications().filter(|it| it.variables().is_some());
                Command::AlterType(self.each(parts, Self::conversion)?)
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

    pub(super) fn each<N, T>(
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

    fn conversion(&mut self, node: ast::Specification) -> Option<Conversion> {
        let mut formats = self.each(node.formats(), |it, format| {
            let is_least = key_of(&it.text[format.0.range]).ends_with("MIN");
            if is_least { Some(None) } else { it.format(format).map(Some) }
        })?;
        let to = formats.pop()?;
        Some(Conversion {
            variables: self.list(node.variables()?),
            from: formats.pop().flatten(),
            to,
        })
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
            if let [_, second, ..] = &names[..] {
                return self
                    .reject(second.range, "Only one vector can be made of a list of variables.");
            }
            return Some(vec![VectorDefinition {
                name: names.pop()?,
                existing: self.list(list),
                created: Vec::new(),
            }]);
        }
        let count = node.length().and_then(|it| self.count(it)).filter(|it| *it > 0);
        let is_once =
            node.0.children_of(CONSTANT).count() == 1 && node.0.children_of(FORMAT).count() <= 1;
        let count = count.filter(|_| is_once).or_else(|| {
            self.reject(
                node.0.range,
                "A vector takes its length, from 1, and at most one format, as in `v(5, F8.2)`.",
            )
        })?;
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

    pub(super) fn renaming<'n>(
        &mut self,
        pairs: impl Iterator<Item = ast::Renaming<'n>>,
    ) -> Option<Reshape> {
        let (mut old, mut new) = (List::new(), List::new());
        for pair in pairs {
            old.extend(self.list(pair.old()?));
            new.extend(self.list(pair.new_names()?));
        }
        Some(Reshape::Rename(old, new))
    }

    fn description(&mut self, node: ast::Specification, command: Kind) -> Option<Description> {
        let mut ranges = Vec::new();
        let property = match command {
            MISSING_VALUES => {
                let values = self.mappings(node.values())?;
                ranges.extend(values.iter().map(|it| it.range));
                match values.iter().find_map(|it| it.stand_ins.first()) {
                    Some((_, name)) => Property::MissingByName(name.clone()),
                    None => Property::Missing(values.into_iter().map(|it| it.pattern).collect()),
                }
            }
            VARIABLE_LABELS => Property::Label(string(node.constant()?, self.text)?),
            FORMATS => {
                ranges.push(node.format()?.0.range);
                Property::Format(self.format(node.format()?)?)
            }
            _ => {
                ranges.extend(node.value_labels().map(|it| it.0.first_child().range));
                let label = |it: ast::ValueLabel| {
                    Some((self.value(it.value()?)?, string(it.label()?, self.text)?))
                };
                let labels = node.value_labels().map(label).collect::<Option<_>>()?;
                if command == VALUE_LABELS {
                    Property::ValueLabels(labels)
                } else {
                    Property::MoreValueLabels(labels)
                }
            }
        };
        Some(Description { variables: self.list(node.variables()?), property, ranges })
    }

    fn sort_key(&mut self, node: ast::Specification) -> Option<(List, bool)> {
        let is_descending =
            node.constant().is_some_and(|it| self.text[it.0.range].starts_with(['d', 'D']));
        Some((self.list(node.variables()?), is_descending))
    }
}
