//! Where things stand in a file. A dialect fills the index while it lowers, in any order.

use std::sync::OnceLock;

use exprls_syntax::kind::{COMMA, R_PAREN};
use exprls_syntax::{Element, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::{Completions, Entry, Role, Section, SymbolKind};

/// Ids count from 0 in the order of adding, so a dialect can keep its own data in a parallel list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ExpressionId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(pub(crate) usize);

/// A variable or function of the file.
pub(crate) struct Name {
    /// Folded by the dialect's rule of case.
    pub(crate) key: SmolStr,
    pub(crate) kind: SymbolKind,
    /// Where it is declared, or else first mentioned.
    pub(crate) range: TextRange,
    /// Where it can be mentioned.
    pub(crate) scope: TextRange,
    /// Code that describes it, for hover and completion: `integer n`.
    pub(crate) signature: String,
    /// The sentence that follows the signature on hover.
    pub(crate) description: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) enum Referent {
    BuiltIn(&'static Entry),
    Own(NameId, Role),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SiteKind {
    /// Its lens would say nothing new.
    Trivial,
    Value,
    /// A test, with what follows when it holds and when it does not.
    Condition(&'static str, &'static str),
}

pub(super) struct CallSite {
    pub(super) id: ExpressionId,
    /// From after the opening parenthesis up to the closing one.
    pub(super) arguments: TextRange,
    pub(super) commas: Vec<TextSize>,
}

#[derive(Default)]
pub(crate) struct Index {
    expressions: Vec<TextRange>,
    by_range: OnceLock<FxHashMap<TextRange, ExpressionId>>,
    pub(crate) names: Vec<Name>,
    /// Sites do not overlap.
    pub(crate) sites: Vec<(ExpressionId, SiteKind)>,
    /// Statements do not overlap, so of one that holds others only the head is listed. Each site lies in one.
    pub(crate) statements: Vec<TextRange>,
    pub(crate) mentions: Vec<(TextRange, Referent)>,
    /// Each place that may change a variable; `None` may change any.
    pub(crate) writes: Vec<(TextSize, Option<NameId>)>,
    pub(super) calls: Vec<CallSite>,
    /// They do not overlap. A `let` directive within one lasts to its end.
    pub(crate) sections: Vec<Section>,
    pub(crate) folds: Vec<TextRange>,
}

impl Index {
    pub(crate) fn add_expression(&mut self, range: TextRange) -> ExpressionId {
        self.expressions.push(range);
        ExpressionId(self.expressions.len() - 1)
    }

    pub(crate) fn add_name(&mut self, name: Name) -> NameId {
        self.names.push(name);
        NameId(self.names.len() - 1)
    }

    /// Must be called once all is added.
    pub(crate) fn sort(&mut self) {
        self.sites.sort_by_key(|(id, _)| self.expressions[id.0].start());
        self.statements.sort_by_key(|range| range.start());
        self.mentions.sort_by_key(|(range, _)| range.start());
        self.writes.sort_by_key(|(offset, _)| *offset);
        self.calls.sort_by_key(|call| call.arguments.start());
        self.sections.sort_by_key(|section| section.range.start());
    }

    /// Notes the call `id` by its `ARGUMENTS` node.
    pub(crate) fn add_call(&mut self, id: ExpressionId, list: Element, text: &str) {
        let start = list.range.start() + TextSize::of('(');
        let (mut commas, mut end) = (Vec::new(), None);
        for part in list.children() {
            match part.kind {
                COMMA => commas.push(part.range.start()),
                R_PAREN => end = Some(part.range.start()),
                _ => {}
            }
        }
        // While a call is being typed, it lasts up to whatever follows it.
        let end = end.unwrap_or_else(|| {
            TextSize::of(text) - TextSize::of(text[list.range.end().into()..].trim_start())
        });
        self.calls.push(CallSite { id, arguments: TextRange::new(start, end), commas });
    }

    pub(crate) fn range(&self, id: ExpressionId) -> TextRange {
        self.expressions[id.0]
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = ExpressionId> + use<> {
        (0..self.expressions.len()).map(ExpressionId)
    }

    pub(crate) fn expression_at(&self, range: TextRange) -> Option<ExpressionId> {
        let by_range = || self.ids().map(|id| (self.range(id), id)).collect();
        self.by_range.get_or_init(by_range).get(&range).copied()
    }

    pub(crate) fn name(&self, id: NameId) -> &Name {
        &self.names[id.0]
    }

    pub(crate) fn writes_within(&self, range: TextRange) -> &[(TextSize, Option<NameId>)] {
        let position = |offset| self.writes.partition_point(|(it, _)| *it < offset);
        &self.writes[position(range.start())..position(range.end())]
    }

    /// The statement that holds `offset`, or else the first after it.
    pub(crate) fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        self.statements.get(self.statements.partition_point(|it| it.end() <= offset)).copied()
    }

    /// Offers the names of `kind` that are in scope, the latest first.
    pub(crate) fn offer_names(&self, text: &str, kind: SymbolKind, completions: &mut Completions) {
        let offset = completions.range.start();
        // The word that is being typed may have made a name of its own.
        let is_offered = |it: &&Name| {
            it.kind == kind && it.scope.contains_inclusive(offset) && it.range.start() != offset
        };
        for name in self.names.iter().rev().filter(is_offered) {
            completions.offer(&text[name.range], kind, || name.signature.clone());
        }
    }
}

/// The items that touch `range`, of a list whose ranges are in order and do not overlap.
pub(super) fn touching<T>(items: &[T], range: TextRange, of: impl Fn(&T) -> TextRange) -> &[T] {
    let items = &items[items.partition_point(|it| of(it).end() < range.start())..];
    &items[..items.partition_point(|it| of(it).start() <= range.end())]
}
