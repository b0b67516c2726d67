//! What a run does with values of every type: making, converting, copying and looking into them.

use exprls_syntax::Kind;
use exprls_syntax::aime::NOT_EQUAL;

use rustc_hash::FxHashMap;

use super::heap::{ELEMENT_SIZE, OBJECT_SIZE};
use super::{Interpreter, Key, Object, positions};
use crate::aime::catalog::library::Arguments;
use crate::aime::eval::operators;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Callable, Computed, Stop, Value};
use crate::markdown::code;

pub(super) const GARBAGE: Stop =
    Stop::Lacks("uses a variable whose value is not known, such as a number that was never set.");

impl Interpreter<'_> {
    /// What a new variable holds.
    pub(crate) fn create(&mut self, kind: Type) -> Computed {
        Ok(match kind {
            Type::Text => Value::text(""),
            Type::Pointer(signature) => Value::Function(Callable::Null(signature)),
            _ if kind.prefix().is_none() => Value::Unset(kind),
            _ => self.share(kind, Object::new(kind))?,
        })
    }

    fn share(&mut self, kind: Type, object: Object) -> Computed {
        self.grow(OBJECT_SIZE + object.len() * if kind == Type::Data { 1 } else { ELEMENT_SIZE })?;
        Ok(self.heap.add(kind, object))
    }

    pub(crate) fn new_list(&mut self, values: Vec<Value>) -> Computed {
        self.share(Type::List, Object::Sequence(values.into()))
    }

    /// Converts as for an argument.
    pub(crate) fn convert(&mut self, value: Value, target: Type) -> Computed {
        match (&value, target) {
            (Value::Unset(_), _) => Err(GARBAGE),
            _ if target.is_open() || value.kind() == target => Ok(value),
            (Value::Function(function), Type::Pointer(_)) => {
                let given = self.signature(*function);
                match self.program.pointee(target).is_some_and(|it| it.accepts(&given)) {
                    true => Ok(value),
                    false => {
                        Err(Stop::bad_argument("a function has another signature than is needed"))
                    }
                }
            }
            (Value::Text(bytes), Type::Data) => self.share(target, Object::Bytes(bytes.to_vec())),
            (Value::Shared(Type::Data, _), Type::Text) => {
                self.grow(self.heap.bytes(&value).len())?;
                Ok(Value::text(self.heap.bytes(&value)))
            }
            _ => value.convert(target),
        }
    }

    /// A deep copy. What the value holds twice, its copy holds twice too.
    pub(crate) fn copy(&mut self, value: &Value) -> Computed {
        self.copy_within(value, &mut FxHashMap::default())
    }

    fn copy_within(&mut self, value: &Value, copies: &mut FxHashMap<u32, Value>) -> Computed {
        match value {
            Value::Shared(_, place) if let Some(copy) = copies.get(place) => Ok(copy.clone()),
            Value::Shared(kind, place) if kind.is_element() => {
                let copy = self.create(*kind)?;
                copies.insert(*place, copy.clone());
                self.nested(|run| run.fill_from(&copy, value, Some(copies))).map(|()| copy)
            }
            Value::Shared(..) => {
                Err(Stop::Lacks("copies a file or the like, which exprls does not follow."))
            }
            _ => Ok(value.clone()),
        }
    }

    /// Gives `target` the elements of `source`, or deep copies of them.
    pub(crate) fn refill(&mut self, target: &Value, source: &Value, is_deep: bool) -> Computed<()> {
        let mut copies = FxHashMap::default();
        if let Value::Shared(_, place) = source {
            copies.insert(*place, target.clone());
        }
        self.fill_from(target, source, is_deep.then_some(&mut copies))
    }

    fn fill_from(
        &mut self,
        target: &Value,
        source: &Value,
        copies: Option<&mut FxHashMap<u32, Value>>,
    ) -> Computed<()> {
        let mut object = self.heap.get(source).clone();
        self.grow(object.len() * if source.kind() == Type::Data { 1 } else { 3 * ELEMENT_SIZE })?;
        if let Some(copies) = copies {
            let copy =
                |element: &mut Value| self.copy_within(element, copies).map(|copy| *element = copy);
            match &mut object {
                Object::Sequence(list) => list.iter_mut().try_for_each(copy)?,
                Object::Map(map) => map.values_mut().try_for_each(copy)?,
                _ => {}
            }
        }
        *self.heap.get_mut(target) = object;
        Ok(())
    }

    /// `value` as a place in `owner`.
    pub(crate) fn key(&mut self, owner: &Value, value: &Value) -> Computed<Key> {
        match (owner.kind(), value) {
            (Type::Record, Value::Text(bytes)) => Ok(Key::Text(bytes.clone())),
            (Type::Record, Value::Shared(Type::Data, _)) => {
                match self.convert(value.clone(), Type::Text)? {
                    Value::Text(bytes) if bytes.len() == self.heap.bytes(value).len() => {
                        Ok(Key::Text(bytes))
                    }
                    _ => Err(Stop::UNSURE),
                }
            }
            (Type::Record, _) => Err(Stop::mismatch(Type::Text, value.kind())),
            _ if value.kind().is_whole() => Ok(Key::Integer(std::slice::from_ref(value).int(0))),
            _ => Err(Stop::mismatch(Type::Integer, value.kind())),
        }
    }

    /// `owner[key]`.
    pub(crate) fn element(&mut self, owner: &Value, key: &Value) -> Computed {
        match owner.kind() {
            Type::Text => operators::byte_at(owner, key),
            Type::Data => {
                let (position, bytes) = (self.key(owner, key)?.position(), self.heap.bytes(owner));
                Ok(Value::Integer(bytes[positions::item(bytes.len(), position)?].into()))
            }
            Type::List | Type::Record | Type::Index => {
                let key = self.key(owner, key)?;
                self.heap.get(owner).element(&key).cloned()
            }
            kind => Err(operators::mismatch("[ ]", &[kind, key.kind()])),
        }
    }

    /// Inserts at a gap of a list, or at a key that must be free.
    pub(crate) fn insert(&mut self, owner: &Value, key: Key, value: Value) -> Computed<()> {
        self.grow(3 * ELEMENT_SIZE + value.size())?;
        match self.heap.get_mut(owner) {
            Object::Map(map) if map.contains_key(&key) => {
                let message = format!(
                    "aime stops, as the key {} is taken.",
                    code(&key.to_value().spelling())
                );
                Err(Stop::Error("key is taken", message))
            }
            Object::Map(map) => {
                map.insert(key, value);
                Ok(())
            }
            _ => {
                let list = self.heap.list_mut(owner);
                let (position, length) = (positions::gap(list.len(), key.position())?, list.len());
                list.insert(position, value);
                self.spend(position.min(length - position) / 32)
            }
        }
    }

    pub(crate) fn replace(&mut self, owner: &Value, key: &Key, value: Value) -> Computed<()> {
        self.heap.get(owner).element(key)?;
        match self.heap.get_mut(owner) {
            Object::Sequence(list) => {
                let position = positions::item(list.len(), key.position())?;
                list[position] = value;
            }
            _ => _ = self.heap.map_mut(owner).insert(key.clone(), value),
        }
        Ok(())
    }

    pub(crate) fn remove(&mut self, owner: &Value, key: &Key) -> Computed {
        let value = self.heap.get(owner).element(key)?.clone();
        match self.heap.get_mut(owner) {
            Object::Sequence(list) => {
                let (position, length) = (positions::item(list.len(), key.position())?, list.len());
                list.remove(position);
                self.spend(position.min(length - position) / 32)?;
            }
            _ => _ = self.heap.map_mut(owner).remove(key),
        }
        Ok(value)
    }

    /// A comparison of which one side at least is data.
    pub(crate) fn compare_bytes(
        &mut self,
        operator: Kind,
        left: &Value,
        right: &Value,
    ) -> Computed {
        self.spend(self.heap.bytes(left).len() / 64)?;
        let (one, other) = (self.heap.bytes(left), self.heap.bytes(right));
        if operator == NOT_EQUAL && one.len() == other.len() && left.kind() == right.kind() {
            let mut gaps = one.iter().zip(other).map(|(a, b)| i64::from(*a) - i64::from(*b));
            return Ok(gaps.find(|it| *it != 0).unwrap_or(0).into());
        }
        Ok(operators::holds(operator, one.cmp(other)).into())
    }

    pub(crate) fn type_name(&self, value: &Value) -> Value {
        match value {
            Value::Function(function) => {
                Value::text(self.program.pointer_name(&self.signature(*function), ""))
            }
            _ => Value::text(value.kind().name()),
        }
    }
}
