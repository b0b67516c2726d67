//! Finds names, words and calls by their place.

use exprls_syntax::{Class, Parse, TextRange, TextSize};
use smol_str::ToSmolStr;

use super::index::touching;
use super::{ExpressionId, Index, Name, NameId, Referent};
use crate::{Mention, Symbol, Target};

/// A call may hold whole statements. This bounds the search for its start.
const MAX_CALLS_BACK: usize = 2_000;

pub(super) fn mentions(index: &Index, range: TextRange) -> Vec<Mention> {
    let mention = |&(range, referent)| {
        let target = match referent {
            Referent::BuiltIn(entry) => Target::BuiltIn(entry),
            Referent::Own(id, role) => Target::Own(symbol(index, id), role),
        };
        Mention { range, target }
    };
    touching(&index.mentions, range, |(range, _)| *range).iter().map(mention).collect()
}

/// Scripts are not linked, so a name's number tells it from all others.
fn symbol(index: &Index, id: NameId) -> Symbol {
    let name = index.name(id);
    Symbol { kind: name.kind, name: name.key.clone(), scope: id.0.to_smolstr() }
}

pub(super) fn name_of(index: &Index, wanted: &Symbol) -> Option<NameId> {
    let id = NameId(wanted.scope.parse().ok().filter(|it| *it < index.names.len())?);
    (symbol(index, id) == *wanted).then_some(id)
}

pub(super) fn name_at(index: &Index, offset: TextSize) -> Option<(TextRange, &Name)> {
    let near = touching(&index.mentions, TextRange::empty(offset), |(range, _)| *range);
    near.iter().find_map(|(range, referent)| match referent {
        Referent::Own(id, _) if range.contains(offset) => Some((*range, index.name(*id))),
        _ => None,
    })
}

/// Whether `key` names something of the same kind anywhere in the scope of `id`.
pub(super) fn is_taken(index: &Index, id: NameId, key: &str) -> bool {
    let name = index.name(id);
    let overlaps = |it: &Name| it.scope.intersect(name.scope).is_some_and(|it| !it.is_empty());
    index.names.iter().any(|it| it.key == key && it.kind == name.kind && overlaps(it))
}

/// The part of a name before `offset`; `None` in a comment, a text or a number.
pub(super) fn word_before(parse: &Parse, offset: TextSize) -> Option<TextRange> {
    let before = parse.text().get(..offset.into())?;
    let class = parse.token_before(offset).map(|it| parse.grammar().class(it.kind()));
    if matches!(class, Some(Class::Comment | Class::String | Class::Number)) {
        return None;
    }
    let rest = before.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
    Some(TextRange::new(TextSize::of(rest), offset))
}

/// The innermost call whose arguments hold `offset`, and the argument.
pub(super) fn call_at(index: &Index, offset: TextSize) -> Option<(ExpressionId, usize)> {
    let earlier = &index.calls[..index.calls.partition_point(|it| it.arguments.start() <= offset)];
    let mut near = earlier.iter().rev().take(MAX_CALLS_BACK);
    let call = near.find(|it| it.arguments.contains_inclusive(offset))?;
    Some((call.id, call.commas.partition_point(|it| *it < offset)))
}
