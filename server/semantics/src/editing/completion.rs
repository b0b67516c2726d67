//! Help while typing: names to offer, and the call that is being written.

use exprls_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::{Entry, SymbolKind};

/// The editor asks again as the word grows, so a long list is cut.
const MAX_COMPLETIONS: usize = 400;

/// Keeps what is offered if it fits the letters typed so far. Offer the likeliest first.
pub struct Completions {
    /// The part of a word before the cursor, which a completion replaces.
    pub range: TextRange,
    pub items: Vec<Completion>,
    typed: String,
    seen: FxHashSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: SymbolKind,
    /// A few plain words: a type, a variable's label.
    pub detail: String,
    pub entry: Option<&'static Entry>,
}

impl Completions {
    pub fn new(text: &str, range: TextRange) -> Completions {
        Completions {
            range,
            items: Vec::new(),
            typed: text[range].into(),
            seen: FxHashSet::default(),
        }
    }

    pub fn offer(&mut self, label: &str, kind: SymbolKind, detail: impl FnOnce() -> String) {
        self.add(label, kind, None, detail);
    }

    pub(crate) fn offer_entry(&mut self, label: &str, kind: SymbolKind, entry: &'static Entry) {
        self.add(label, kind, Some(entry), || entry.signature.into());
    }

    pub fn is_full(&self) -> bool {
        self.items.len() == MAX_COMPLETIONS
    }

    fn add(
        &mut self,
        label: &str,
        kind: SymbolKind,
        entry: Option<&'static Entry>,
        detail: impl FnOnce() -> String,
    ) {
        if !self.is_full()
            && crate::spelling::abbreviates(&self.typed, label)
            && self.seen.insert(label.into())
        {
            self.items.push(Completion { label: label.into(), kind, detail: detail(), entry });
        }
    }
}

/// What signature help shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// Its parameters are what the commas in its outermost parentheses divide. A last `...` repeats.
    pub signature: String,
    /// Markdown.
    pub summary: String,
    /// Which argument the cursor is in, from 0.
    pub argument: usize,
}

impl Call {
    pub(crate) fn of(entry: &Entry, argument: usize) -> Call {
        Call { signature: entry.signature.into(), summary: entry.summary.into(), argument }
    }
}
