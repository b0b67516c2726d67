//! Lists of keys and values, which share what they do not change.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smol_str::{SmolStr, ToSmolStr};

use super::value::{Attempt, Halt, Value};
use crate::eval::budget::Exhausted;

/// What an element adds to the size of a list, beside its key and value.
pub(crate) const ELEMENT_SIZE: usize = 16;
/// Shared parts count each time, so that a walk over any list is short.
const MAX_SIZE: usize = 1 << 20;
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct List {
    /// In the order of insertion. A number is a key by its text.
    elements: IndexMap<SmolStr, Value, FxBuildHasher>,
    size: usize,
    /// At least as deep as the list is.
    depth: usize,
}

impl List {
    pub(crate) fn of(values: impl IntoIterator<Item = Value>) -> Attempt<Value> {
        List::default().extended(values)
    }

    /// Adds `values` under the next numbers.
    pub(crate) fn extended(mut self, values: impl IntoIterator<Item = Value>) -> Attempt<Value> {
        let values = values.into_iter();
        self.elements.reserve_exact(values.size_hint().0);
        for value in values {
            self.insert((self.len() + 1).to_smolstr(), value)?;
        }
        Ok(Value::List(Arc::new(self)))
    }

    pub(crate) fn insert(&mut self, key: SmolStr, value: Value) -> Attempt<()> {
        let overhead = ELEMENT_SIZE + key.len();
        if let Value::List(inner) = &value {
            self.depth = self.depth.max(inner.depth + 1);
        }
        self.size += overhead + value.size();
        self.size -= self.elements.insert(key, value).map_or(0, |old| overhead + old.size());
        if self.size > MAX_SIZE || self.depth > MAX_DEPTH {
            return Err(Halt::Unknown(Exhausted::Size.into()));
        }
        Ok(())
    }

    pub(crate) fn remove(&mut self, key: &str) -> Option<Value> {
        let old = self.elements.shift_remove(key)?;
        self.size -= ELEMENT_SIZE + key.len() + old.size();
        Some(old)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.elements.get(key)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&SmolStr, &Value)> {
        self.elements.iter()
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &Value> {
        self.elements.values()
    }

    pub(crate) fn len(&self) -> usize {
        self.elements.len()
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The values by number, if the keys are 1 to n in any order.
    pub(crate) fn numbered(&self) -> Option<Vec<&Value>> {
        (1..=self.len()).map(|number| self.get(&number.to_smolstr())).collect()
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        self.size == other.size && self.iter().eq(other.iter())
    }
}

/// With this, an `Arc` finds a shared list equal to itself without a walk.
impl Eq for List {}
