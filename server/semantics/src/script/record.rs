//! What each expression came to, over all the times that a run reached it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Basis, Evaluated, ExpressionId, Fact, Failure, Index, Jump, Reason, Value};

/// How many values are kept of an expression that varies.
const MAX_VALUES: usize = 4;

/// An expression that no run can reach is absent.
pub(crate) struct Record<V> {
    /// The id of the first of `slots`. The ids of a site are neighbours, so a replay needs few.
    first: usize,
    slots: VecDeque<Option<Seen<V>>>,
}

pub(super) enum Seen<V> {
    One(V, Basis),
    Fails(Arc<Failure>, Basis),
    /// The first few values.
    Varies(Vec<V>),
    Unknown(Reason),
}

impl<V: Value> Record<V> {
    /// An empty record with room for every expression.
    pub(super) fn for_all(index: &Index) -> Record<V> {
        Record { first: 0, slots: index.ids().map(|_| None).collect() }
    }

    /// The value that the expression has whenever it has one.
    pub(crate) fn value(&self, id: ExpressionId) -> Option<&V> {
        match self.get(id)? {
            Seen::One(value, _) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_reached(&self, id: ExpressionId) -> bool {
        self.get(id).is_some()
    }

    pub(super) fn get(&self, id: ExpressionId) -> Option<&Seen<V>> {
        self.slots.get(id.0.checked_sub(self.first)?)?.as_ref()
    }

    pub(super) fn add(&mut self, id: ExpressionId, next: Seen<V>) {
        let slot = self.slot(id);
        let Some(seen) = slot else {
            *slot = Some(next);
            return;
        };
        match (&mut *seen, next) {
            (Seen::One(old, basis), Seen::One(new, more)) if *old == new => {
                *basis = std::mem::take(basis).with(&more);
            }
            (Seen::One(old, _), Seen::One(new, _)) => *seen = Seen::Varies(vec![old.clone(), new]),
            (Seen::Varies(values), Seen::One(new, _))
                if values.len() < MAX_VALUES && !values.contains(&new) =>
            {
                values.push(new);
            }
            (Seen::Fails(old, _), Seen::Fails(new, _)) if *old == new => {}
            (Seen::Varies(_) | Seen::Unknown(_), _) => {}
            (_, unknown @ Seen::Unknown(_)) => *seen = unknown,
            _ => *seen = Seen::Unknown(Reason::Sentence("This fails only some of the time.")),
        }
    }

    fn slot(&mut self, id: ExpressionId) -> &mut Option<Seen<V>> {
        if self.slots.is_empty() {
            self.first = id.0;
        }
        while id.0 < self.first {
            self.slots.push_front(None);
            self.first -= 1;
        }
        while self.first + self.slots.len() <= id.0 {
            self.slots.push_back(None);
        }
        &mut self.slots[id.0 - self.first]
    }
}

impl<V> Default for Record<V> {
    fn default() -> Record<V> {
        Record { first: 0, slots: VecDeque::new() }
    }
}

impl<V: Value> Seen<V> {
    pub(super) fn of(flow: Evaluated<V>) -> Seen<V> {
        match flow {
            Ok(Fact::Known(value, basis)) => Seen::One(value, basis),
            Ok(Fact::Unknown(reason)) => Seen::Unknown(reason),
            Err(Jump::Fail(failure, basis)) => Seen::Fails(failure, basis),
            Err(_) => Seen::Unknown(Reason::Sentence("This jumps elsewhere, and has no value.")),
        }
    }

    pub(super) fn is_certain(&self) -> bool {
        matches!(self, Seen::One(..) | Seen::Fails(..))
    }
}
