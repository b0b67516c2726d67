//! The samples of a file, and where each holds.

use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::index::touching;
use super::{Basis, Fact, Index, NameId, Value};
use crate::directive::Directive;
use crate::{Input, Sample, SymbolKind};

pub(super) struct Samples<V> {
    /// By folded name.
    stand_ins: FxHashMap<SmolStr, StandIns<V>>,
    /// What `let` directives assign, by the start of the statement that follows them.
    assignments: FxHashMap<TextSize, Vec<(NameId, Fact<V>)>>,
}

/// Those that last to the end of a function and those that last to the end of the file, each in order.
type StandIns<V> = [Vec<(TextRange, Fact<V>)>; 2];

impl<V: Value> Samples<V> {
    pub(super) fn none() -> Samples<V> {
        Samples { stand_ins: FxHashMap::default(), assignments: FxHashMap::default() }
    }

    pub(super) fn of(input: &Input, index: &Index) -> Samples<V> {
        let (mut samples, file) = (Samples::none(), input.parse.range());
        for sample in &input.options.samples {
            samples.add(sample, file, false);
        }
        let mut variables = None;
        for (comment, directive) in Directive::all(&input.parse) {
            let Directive::Let(sample) = directive else { continue };
            let sections = touching(&index.sections, comment, |it| it.range);
            let section = sections.iter().find(|it| it.range.contains_range(comment));
            let scope = TextRange::new(comment.start(), section.map_or(file, |it| it.range).end());
            let Some(fact) = samples.add(&sample, scope, section.is_some()) else { continue };
            let next = index.statement_at(comment.end()).map(TextRange::start);
            let Some(next) = next.filter(|it| scope.contains(*it)) else { continue };
            let variables = variables.get_or_insert_with(|| variables_by_key(index));
            let named = variables.get(&V::fold(&sample.name)).map_or(&[][..], Vec::as_slice);
            let earlier =
                &named[..named.partition_point(|it| index.name(*it).scope.start() <= next)];
            let visible =
                earlier.iter().rev().take(64).find(|it| index.name(**it).scope.contains(next));
            samples.assignments.entry(next).or_default().extend(visible.map(|it| (*it, fact)));
        }
        samples
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stand_ins.is_empty()
    }

    pub(super) fn stand_in(&self, key: &str, offset: TextSize) -> Option<Fact<V>> {
        self.stand_ins.get(key)?.iter().find_map(|list| {
            let earlier = &list[..list.partition_point(|(scope, _)| scope.start() <= offset)];
            earlier.last().filter(|(scope, _)| scope.contains(offset)).map(|(_, it)| it.clone())
        })
    }

    pub(super) fn assignments(&self, statement: TextSize) -> &[(NameId, Fact<V>)] {
        self.assignments.get(&statement).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, sample: &Sample, scope: TextRange, is_local: bool) -> Option<Fact<V>> {
        let fact = fact_of(sample)?;
        let lists = self.stand_ins.entry(V::fold(&sample.name)).or_default();
        lists[usize::from(!is_local)].push((scope, fact.clone()));
        Some(fact)
    }
}

pub(super) fn fact_of<V: Value>(sample: &Sample) -> Option<Fact<V>> {
    Some(Fact::Known(V::of_sample(&sample.value)?, Basis::of(sample)))
}

/// Each list is in the order in which the scopes open.
fn variables_by_key(index: &Index) -> FxHashMap<SmolStr, Vec<NameId>> {
    let mut variables = FxHashMap::<_, Vec<NameId>>::default();
    for (position, name) in index.names.iter().enumerate() {
        if name.kind == SymbolKind::Variable {
            variables.entry(name.key.clone()).or_default().push(NameId(position));
        }
    }
    variables.values_mut().for_each(|it| it.sort_by_key(|id| index.name(*id).scope.start()));
    variables
}
