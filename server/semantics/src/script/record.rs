//! What each expression came to, over all the times that a run reached it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Basis, ExpressionId, Fact, Failure, Flow, Jump, Reason, Value};

/// How many values are kept of an expression that varies.
const MAX_VALUES: usize = 4;

/// An expression that no run can reach is absent.
pub(crate) struct Record<V>(FxHashMap<ExpressionId, Seen<V>>);

#[derive(Clone)]
pub(super) enum Seen<V> {
    One(V, Basis),
    Fails(Arc<Failure>, Basis),
    /// The first few values.
    Varies(Vec<V>),
    Unknown(Reason),
}

impl<V: Value> Record<V> {
    /// The value that the expression has whenever it has one.
    pub(crate) fn value(&self, id: ExpressionId) -> Option<&V> {
        match self.get(id)? {
            Seen::One(value, _) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_reached(&self, id: ExpressionId) -> bool {
        self.0.contains_key(&id)
    }

    pub(super) fn get(&self, id: ExpressionId) -> Option<&Seen<V>> {
        self.0.get(&id)
    }

    pub(super) fn add(&mut self, id: ExpressionId, next: Seen<V>) {
        let Some(seen) = self.0.get_mut(&id) else {
            self.0.insert(id, next);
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
}

impl<V> Default for Record<V> {
    fn default() -> Record<V> {
        Record(FxHashMap::default())
    }
}

impl<V: Value> Seen<V> {
    pub(super) fn of(flow: &Flow<V>) -> Seen<V> {
        match flow {
            Ok(Fact::Known(value, basis)) => Seen::One(value.clone(), basis.clone()),
            Ok(Fact::Unknown(reason)) => Seen::Unknown(*reason),
            Err(Jump::Fail(failure, basis)) => Seen::Fails(failure.clone(), basis.clone()),
            Err(_) => Seen::Unknown(Reason::Sentence("This jumps elsewhere, and has no value.")),
        }
    }

    pub(super) fn is_certain(&self) -> bool {
        matches!(self, Seen::One(..) | Seen::Fails(..))
    }
}
