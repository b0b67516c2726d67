//! The collections and files of a run. They last until it ends, so a cycle costs nothing.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::Arc;

use exprls_syntax::Kind;
use exprls_syntax::aime::{EQUAL, GREATER, LESS, LESS_EQUAL};

use super::positions;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::markdown::code;

pub(super) const ELEMENT_SIZE: usize = size_of::<Value>();
pub(super) const OBJECT_SIZE: usize = size_of::<Object>();

#[derive(Default)]
pub(crate) struct Heap(Vec<Object>);

#[derive(Clone)]
pub(crate) enum Object {
    /// A list or a decq.
    Sequence(VecDeque<Value>),
    /// A record, an index, or a mint, whose values are `void`.
    Map(BTreeMap<Key, Value>),
    Bytes(Vec<u8>),
    File(Stream),
    /// A date or another thing whose content a run does not follow.
    Opaque,
}

#[derive(Clone)]
pub(crate) enum Stream {
    Closed,
    Reading { data: Value, position: usize },
    Output,
    Errors,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key {
    Integer(i64),
    Text(Arc<[u8]>),
}

impl Key {
    pub(crate) fn to_value(&self) -> Value {
        match self {
            Key::Integer(number) => Value::Integer(*number),
            Key::Text(bytes) => Value::Text(bytes.clone()),
        }
    }

    pub(super) fn position(&self) -> i64 {
        if let Key::Integer(position) = self { *position } else { i64::MAX }
    }
}

/// Each method takes a value whose type a signature or an overload has vouched for.
impl Heap {
    pub(super) fn add(&mut self, kind: Type, object: Object) -> Value {
        self.0.push(object);
        Value::Shared(kind, self.0.len() as u32 - 1)
    }

    pub(crate) fn get(&self, value: &Value) -> &Object {
        &self.0[place(value)]
    }

    pub(crate) fn get_mut(&mut self, value: &Value) -> &mut Object {
        &mut self.0[place(value)]
    }

    pub(crate) fn swap(&mut self, one: &Value, other: &Value) {
        self.0.swap(place(one), place(other));
    }

    pub(crate) fn list(&self, value: &Value) -> &VecDeque<Value> {
        if let Object::Sequence(list) = self.get(value) { list } else { unreachable!("a list") }
    }

    pub(crate) fn list_mut(&mut self, value: &Value) -> &mut VecDeque<Value> {
        if let Object::Sequence(list) = self.get_mut(value) { list } else { unreachable!("a list") }
    }

    pub(crate) fn map(&self, value: &Value) -> &BTreeMap<Key, Value> {
        if let Object::Map(map) = self.get(value) { map } else { unreachable!("a map") }
    }

    pub(crate) fn map_mut(&mut self, value: &Value) -> &mut BTreeMap<Key, Value> {
        if let Object::Map(map) = self.get_mut(value) { map } else { unreachable!("a map") }
    }

    /// Of a text or data.
    pub(crate) fn bytes<'a>(&'a self, value: &'a Value) -> &'a [u8] {
        match value {
            Value::Text(bytes) => bytes,
            _ if let Object::Bytes(bytes) = self.get(value) => bytes,
            _ => unreachable!("a text or data"),
        }
    }

    pub(crate) fn bytes_mut(&mut self, value: &Value) -> &mut Vec<u8> {
        if let Object::Bytes(bytes) = self.get_mut(value) { bytes } else { unreachable!("data") }
    }

    /// About how many bytes it all takes.
    pub(super) fn size(&self) -> usize {
        let size = |object: &Object| match object {
            Object::Sequence(list) => {
                list.capacity() * ELEMENT_SIZE + list.iter().map(Value::size).sum::<usize>()
            }
            Object::Map(map) => map
                .iter()
                .map(|(key, it)| 3 * ELEMENT_SIZE + key.to_value().size() + it.size())
                .sum(),
            Object::Bytes(bytes) => bytes.capacity(),
            Object::File(_) | Object::Opaque => 0,
        };
        self.0.iter().map(|it| OBJECT_SIZE + size(it)).sum()
    }
}

fn place(value: &Value) -> usize {
    if let Value::Shared(_, place) = value {
        *place as usize
    } else {
        unreachable!("a shared value")
    }
}

impl Object {
    pub(crate) fn new(kind: Type) -> Object {
        match kind {
            Type::List | Type::Decq => Object::Sequence(VecDeque::new()),
            Type::Record | Type::Index | Type::Mint => Object::Map(BTreeMap::new()),
            Type::Data => Object::Bytes(Vec::new()),
            Type::File => Object::File(Stream::Closed),
            _ => Object::Opaque,
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Object::Sequence(list) => list.len(),
            Object::Map(map) => map.len(),
            Object::Bytes(bytes) => bytes.len(),
            Object::File(_) | Object::Opaque => 0,
        }
    }

    pub(crate) fn element(&self, key: &Key) -> Computed<&Value> {
        match self {
            Object::Sequence(list) => Ok(&list[positions::item(list.len(), key.position())?]),
            Object::Map(map) if let Some(value) = map.get(key) => Ok(value),
            _ if self.len() == 0 => {
                Err(Stop::Error("missing key", "aime stops, as the collection is empty.".into()))
            }
            _ => {
                let key = code(&key.to_value().spelling());
                Err(Stop::Error(
                    "missing key",
                    format!("aime stops, as the collection has no key {key}."),
                ))
            }
        }
    }

    /// The place of the first or the last element.
    pub(crate) fn end(&self, is_last: bool) -> Key {
        let key = match self {
            Object::Map(map) if is_last => map.keys().next_back(),
            Object::Map(map) => map.keys().next(),
            _ => None,
        };
        key.cloned().unwrap_or(Key::Integer(-i64::from(is_last)))
    }

    /// The elements or bytes at so many positions from `first` on, if they are all there.
    pub(crate) fn group(&self, first: i64, count: usize) -> Option<Vec<Value>> {
        let at = |position| match self {
            Object::Sequence(list) => list.get(position).cloned(),
            Object::Bytes(bytes) => bytes.get(position).map(|it| i64::from(*it).into()),
            _ => None,
        };
        (0..count as i64)
            .map(|it| at(positions::within(self.len(), first.checked_add(it)?)?))
            .collect()
    }

    /// The nearest key that compares with `from` as `relation` says, and its element. With no key
    /// to start from it is the first in that direction.
    pub(crate) fn seek(&self, from: Option<&Key>, relation: Kind) -> Option<(Key, Value)> {
        let Object::Map(map) = self else { return None };
        let bound = from.map_or(
            Unbounded,
            if matches!(relation, LESS | GREATER) { Excluded } else { Included },
        );
        let found = match relation {
            EQUAL => map.get_key_value(from?),
            LESS | LESS_EQUAL => map.range::<Key, _>((Unbounded, bound)).next_back(),
            _ => map.range::<Key, _>((bound, Unbounded)).next(),
        };
        found.map(|(key, value)| (key.clone(), value.clone()))
    }
}
