//! `AGGREGATE`.

use std::sync::Arc;

use exprls_syntax::pspp::is_word;
use rustc_hash::FxHashSet;

use super::{About, Binder, Table};
use crate::pspp::catalog::aggregates::{Aggregate, Makes};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Storage, Value};
use crate::pspp::flow::facts::Variable;
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::statement::{Item, Obstacle};
use crate::pspp::lower::subcommands::{Part, Subcommand, Subcommands};
use crate::pspp::rules::{datasets as report, names};
use crate::pspp::run::aggregate;

/// One variable that the command makes.
pub(crate) struct Summary {
    pub(crate) target: Variable,
    pub(crate) function: Option<&'static Aggregate>,
    pub(crate) source: Option<Arc<Variable>>,
    pub(crate) bounds: Vec<Value>,
    /// A dot after the function's name lets user-missing values count.
    pub(crate) takes_user_missing: bool,
}

impl Binder<'_> {
    pub(super) fn aggregate(&mut self, subcommands: &Subcommands, range: exprls_syntax::TextRange) {
        let file = subcommands.file().filter(|it| !self.is_active(it));
        let adds = file.is_none()
            && subcommands
                .named("MODE")
                .map_or(subcommands.file().is_none(), |it| it.has_word("ADDVARIABLES"));
        let may_overwrite = subcommands
            .all
            .iter()
            .any(|it| is_word(it.name, "OVERWRITEVARS") && it.has_word("YES"));
        let keys = subcommands
            .named("BREAK")
            .map_or(Some(Vec::new()), |it| self.sort_keys(it.sort_keys()));
        let lists = subcommands.all.iter().filter(|it| it.name.is_empty());
        let summaries: Vec<_> = lists.clone().map(|it| self.summaries(it)).collect();
        let summaries = summaries
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .map(|it| it.into_iter().flatten().collect::<Vec<_>>());

        let mut taken: FxHashSet<_> =
            keys.iter().flatten().map(|(it, _)| key_of(&it.spelling)).collect();
        for name in lists.flat_map(Subcommand::new_names).flatten().flat_map(Item::names) {
            if !taken.insert(name.key.clone()) {
                self.findings.push(names::taken(self.text, name.range));
            } else if adds && !may_overwrite {
                self.check_new_name(name);
            }
        }
        if subcommands.is_whole && summaries.as_ref().is_some_and(Vec::is_empty) {
            self.findings.extend(subcommands.all.last().map(|it| report::no_summaries(it.range)));
        }

        let input = if adds || self.log.is_some() { self.snapshot() } else { Default::default() };
        let known = keys.zip(summaries).filter(|_| subcommands.is_whole);
        let table = known.map(|(keys, mut summaries)| {
            let mut table = match adds {
                true => input.clone(),
                false => {
                    let key = |(it, _): &(Arc<Variable>, bool)| it.copied();
                    let sorted_by = keys.first().map(|(it, _)| key_of(&it.spelling));
                    Table {
                        variables: keys.iter().map(key).collect(),
                        is_closed: true,
                        about: About { sorted_by, ..About::default() },
                    }
                }
            };
            if let Some(log) = &mut self.log {
                let options = aggregate::Options {
                    adds,
                    is_presorted: subcommands.named("PRESORTED").is_some(),
                    is_for_pspp: self.overview.is_for_pspp,
                    range: subcommands.named("BREAK").map_or(range, |it| it.range),
                    is_columnwise: subcommands.named("MISSING").is_some(),
                };
                aggregate::fill(&mut table, &input, &keys, &mut summaries, options, log);
            }

            for Summary { mut target, .. } in summaries {
                target.is_after_gap = !table.is_closed;
                match table
                    .variables
                    .iter_mut()
                    .find(|it| it.spelling.eq_ignore_ascii_case(&target.spelling))
                {
                    Some(old) => *old = Variable { is_after_gap: old.is_after_gap, ..target },
                    None => table.variables.push(target),
                }
            }
            table
        });
        match file {
            Some(file) => self.output(file, table),
            None => {
                self.loss = Some(if subcommands.is_whole {
                    Obstacle::UnknownVariables
                } else {
                    Obstacle::Fault
                });
                let table = table.unwrap_or_default();
                self.restore(&table);
            }
        }
    }

    /// For a part such as `a b = MEAN(x y)`. `None` if we cannot name its new variables.
    fn summaries(&mut self, part: &Subcommand) -> Option<Vec<Summary>> {
        let (mut targets, mut bounds, mut has_function) =
            (Vec::<Variable>::new(), Vec::new(), false);
        for item in &part.parts {
            match item {
                Part::NewNames(list) => {
                    let made = |it| Variable::made(it, Storage::Unknown, None, "AGGREGATE");
                    targets.extend(
                        self.new_names(list)?
                            .iter()
                            .map(|it| made(it.as_str()))
                            .collect::<Vec<_>>(),
                    );
                }
                Part::Word(..) => has_function = true,
                Part::Value(value) if has_function => bounds.push(value.clone()),
                Part::Value(label) => {
                    targets.last_mut()?.label =
                        label.bytes().map(|it| String::from_utf8_lossy(it).into())
                }
                _ => {}
            }
        }
        let (word, range) = part.words().next()?;
        let function = Aggregate::named(word.trim_end_matches('.'));
        let sources: Vec<_> = part.lists().map(|it| self.variables(it)).collect();
        let sources = sources.into_iter().collect::<Option<Vec<_>>>().map(|it| it.concat());
        let fault =
            report::summary(self.text, range, function, targets.len(), sources.as_deref(), &bounds);
        let function = function.filter(|_| fault.is_none() && sources.is_some());
        self.findings.extend(fault);

        let summary = |(index, mut target): (usize, Variable)| {
            let source = sources.as_ref().and_then(|it| it.get(index)).cloned();
            match (function.map(|it| it.makes), &source) {
                (Some(Makes::Number), _) => {
                    (target.storage, target.format) = (Storage::Number, Some(Format::DEFAULT))
                }
                (Some(Makes::Copy), Some(source)) => {
                    let label = target.label.or_else(|| source.label.clone());
                    target = Variable { spelling: target.spelling, label, ..source.copied() };
                }
                _ => target.missing = None,
            }
            Summary {
                target,
                function,
                source,
                bounds: bounds.clone(),
                takes_user_missing: word.ends_with('.'),
            }
        };
        Some(targets.into_iter().enumerate().map(summary).collect())
    }
}
