//! What only records, indexes and sets of integers can do.

use exprls_syntax::Kind;
use exprls_syntax::aime::{GREATER, GREATER_EQUAL, LESS, LESS_EQUAL};

use super::Family;
use super::elements::Hold::{self, Copied, Shared};
use super::lists::exchange;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Argument, Invocation, Key};

pub(super) static FAMILY: Family = Family {
    name: "records, indexes and sets",
    summary: "Keys, searches and traversal of records, indexes and mints.",
    details: "All three keep their keys in order. A search gives 0 if it finds nothing. `greater` and `less` look \
              past the key, while `upper` and `lower` accept the key itself.",
    rows: rows! {
        OWNER "#_fit" of "r i m" (OWNER x, REST pairs) "Adds pairs of a key and a copy of a value, or to a mint integers. It fails at a key that is taken." => Run(|it| insert_all(it, it[0].clone(), 1, Copied));
        OWNER "#_tie" of "r i" (OWNER x, REST pairs) "Adds pairs of a key and a value, which it shares. It fails at a key that is taken." => Run(|it| insert_all(it, it[0].clone(), 1, Shared));
        VOID "m_put" (MINT m, INTEGER n) "Adds an integer, and fails if it is there." => Run(|it| insert_all(it, it[0].clone(), 1, Copied));
        VOID "m_fix" (MINT m, INTEGER n) "Adds an integer, unless it is there." => Run(|it| add_keys(it, vec![Key::Integer(it.int(1))]));
        MINT "m_merge" (MINT m, MINT other) "Moves the integers of another set into this one." => Run(|it| {
            let moved = if it[0] == it[1] { return Err(Stop::UNSURE) } else { std::mem::take(it.run.heap.map_mut(&it.values[1])) };
            add_keys(it, moved.into_keys().collect())
        });
        MINT "m_blend" (MINT m, MINT one, MINT other) "Adds the integers that two sets have in common." => Run(|it| {
            it.run.spend(it.run.heap.map(&it[1]).len())?;
            let common = it.run.heap.map(&it[1]).keys().filter(|key| it.run.heap.map(&it[2]).contains_key(key));
            add_keys(it, common.cloned().collect())
        });
        INTEGER "#_key" of "r i m" (OWNER x, KEY key) "Tests whether the {owner} has a key." => Run(|it| Ok(look_up(it)?.is_some().into()));
        INTEGER "rc_key" (RECORD r, DATA key) "Tests whether the record has a key that is given as data." => Run(|it| Ok(look_up(it)?.is_some().into()));
        OBJECT "#_gauge" of "r i" (OWNER x, KEY key, OBJECT otherwise) "Gives the element at a key, or else the last argument." => Run(|it| Ok(look_up(it)?.unwrap_or(it[2].clone())));
        TEXT "r_net" (RECORD r, TEXT key) "Gives the text at a key, or else the key." => Run(|it| Ok(look_up(it)?.filter(|it| it.kind() == Type::Text).unwrap_or(it[1].clone())));
        OWNER "#_resign" of "r i m" (OWNER x, KEY key) "Removes a key, if it is there." => Run(|it| {
            let key = key(it, 1)?;
            it.run.heap.map_mut(&it.values[0]).remove(&key);
            Ok(it[0].clone())
        });
        OWNER "#_erase" of "r i m" (OWNER x, KEY first, KEY last) "Removes the keys from one to another." => Run(erase);
        RECORD "r_drop" (RECORD r, TEXT prefix) "Removes the keys that start with a text, and fails if there are none." => Run(|it| {
            let prefix = it.bytes(1)?;
            let before = it.run.heap.map(&it[0]).len();
            let record = retain(it, |key| !matches!(key, Key::Text(text) if text.starts_with(&prefix)))?;
            if it.run.heap.map(&record).len() < before { Ok(record) } else { Err(Stop::bad_argument("no key starts so")) }
        });
        VOID "#_spin" of "r i" (OWNER x, KEY one, KEY other) "Exchanges the elements at two keys." => Run(|it| exchange(it, [0, 1], [0, 2]));
        VOID "#_move" of "r i" (OWNER x, KEY from, KEY to) "Gives an element another key." => Run(rename);
        KEY "#_low" of "r i m" (OWNER x) "Gives the first key." => Run(|it| end_key(it, false));
        KEY "#_high" of "r i m" (OWNER x) "Gives the last key." => Run(|it| end_key(it, true));

        VOID "#_ucall" of "r i" (OWNER x, FUNCTION f, INTEGER at, REST_REF arguments) "Calls `f` with each element in turn." => Run(|it| visit(it, |_, value| [value]));
        VOID "#_vcall" of "r i m" (OWNER x, FUNCTION f, INTEGER at, REST_REF arguments) "Calls `f` with each key in turn." => Run(|it| visit(it, |key, _| [key]));
        VOID "#_wcall" of "r i" (OWNER x, FUNCTION f, INTEGER key_at, INTEGER element_at, REST_REF arguments) "Calls `f` with each key and its element in turn." => Run(|it| visit(it, |key, value| [key, value]));

        INTEGER "#_first" of "r i m" (OWNER x, KEY_REF key) "Stores the first key." => Run(|it| search(it, None, GREATER));
        INTEGER "#_last" of "r i m" (OWNER x, KEY_REF key) "Stores the last key." => Run(|it| search(it, None, LESS));
        INTEGER "#s_first" of "r i" (ANY_REF variable, OWNER x, KEY_REF key) "Stores the first element and its key." => Run(|it| search(it, None, GREATER));
        INTEGER "#s_last" of "r i" (ANY_REF variable, OWNER x, KEY_REF key) "Stores the last element and its key." => Run(|it| search(it, None, LESS));
        INTEGER "#c_first" of "r" (OWNER x, DATA key) "Writes the first key into data." => Run(|it| search(it, None, GREATER));
        INTEGER "#c_last" of "r" (OWNER x, DATA key) "Writes the last key into data." => Run(|it| search(it, None, LESS));
        INTEGER "#cs_first" of "r" (ANY_REF variable, OWNER x, DATA key) "Stores the first element, and writes its key into data." => Run(|it| search(it, None, GREATER));
        INTEGER "#cs_last" of "r" (ANY_REF variable, OWNER x, DATA key) "Stores the last element, and writes its key into data." => Run(|it| search(it, None, LESS));
        INTEGER "#sk_greater" of "r i m" (OWNER x, KEY from, KEY_REF key) "Stores the first key after `from`." => Run(|it| search_from(it, GREATER));
        INTEGER "#s_greater" of "r i" (ANY_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the first key after `from`, and its element." => Run(|it| search_from(it, GREATER));
        INTEGER "#s_g_*" of "r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the first key after `from`, and its {type}." => Run(|it| search_from(it, GREATER));
        INTEGER "#sd_greater" of "r i" (ANY_REF variable, OWNER x, KEY from) "Stores the element of the first key after `from`." => Run(|it| element_from(it, GREATER));
        INTEGER "#csik_greater" of "r" (OWNER x, DATA key) "Replaces `key` with the first key after it." => Run(|it| search_from(it, GREATER));
        INTEGER "#csi_greater" of "r" (ANY_REF variable, OWNER x, DATA key) "Replaces `key` with the first key after it, and stores its element." => Run(|it| search_from(it, GREATER));
        INTEGER "#csi_g_*" of "r" each ELEMENTS (ELEMENT_REF variable, OWNER x, DATA key) "Replaces `key` with the first key after it, and stores its {type}." => Run(|it| search_from(it, GREATER));
        INTEGER "#csd_greater" of "r" (ANY_REF variable, OWNER x, DATA from) "Stores the element of the first key after `from`." => Run(|it| element_from(it, GREATER));
        INTEGER "#sk_upper" of "r i m" (OWNER x, KEY from, KEY_REF key) "Stores the first key at or after `from`." => Run(|it| search_from(it, GREATER_EQUAL));
        INTEGER "#s_upper" of "r i" (ANY_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the first key at or after `from`, and its element." => Run(|it| search_from(it, GREATER_EQUAL));
        INTEGER "#s_u_*" of "r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the first key at or after `from`, and its {type}." => Run(|it| search_from(it, GREATER_EQUAL));
        INTEGER "#sd_upper" of "r i" (ANY_REF variable, OWNER x, KEY from) "Stores the element of the first key at or after `from`." => Run(|it| element_from(it, GREATER_EQUAL));
        INTEGER "#csik_upper" of "r" (OWNER x, DATA key) "Replaces `key` with the first key at or after it." => Run(|it| search_from(it, GREATER_EQUAL));
        INTEGER "#csi_upper" of "r" (ANY_REF variable, OWNER x, DATA key) "Replaces `key` with the first key at or after it, and stores its element." => Run(|it| search_from(it, GREATER_EQUAL));
        INTEGER "#csd_upper" of "r" (ANY_REF variable, OWNER x, DATA from) "Stores the element of the first key at or after `from`." => Run(|it| element_from(it, GREATER_EQUAL));
        INTEGER "#sk_less" of "r i m" (OWNER x, KEY from, KEY_REF key) "Stores the last key before `from`." => Run(|it| search_from(it, LESS));
        INTEGER "#s_less" of "r i" (ANY_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the last key before `from`, and its element." => Run(|it| search_from(it, LESS));
        INTEGER "#s_l_*" of "r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the last key before `from`, and its {type}." => Run(|it| search_from(it, LESS));
        INTEGER "#sd_less" of "r i" (ANY_REF variable, OWNER x, KEY from) "Stores the element of the last key before `from`." => Run(|it| element_from(it, LESS));
        INTEGER "#csik_less" of "r" (OWNER x, DATA key) "Replaces `key` with the last key before it." => Run(|it| search_from(it, LESS));
        INTEGER "#csi_less" of "r" (ANY_REF variable, OWNER x, DATA key) "Replaces `key` with the last key before it, and stores its element." => Run(|it| search_from(it, LESS));
        INTEGER "#csi_l_*" of "r" each ELEMENTS (ELEMENT_REF variable, OWNER x, DATA key) "Replaces `key` with the last key before it, and stores its {type}." => Run(|it| search_from(it, LESS));
        INTEGER "#csd_less" of "r" (ANY_REF variable, OWNER x, DATA from) "Stores the element of the last key before `from`." => Run(|it| element_from(it, LESS));
        INTEGER "#sk_lower" of "r i m" (OWNER x, KEY from, KEY_REF key) "Stores the last key at or before `from`." => Run(|it| search_from(it, LESS_EQUAL));
        INTEGER "#s_lower" of "r i" (ANY_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the last key at or before `from`, and its element." => Run(|it| search_from(it, LESS_EQUAL));
        INTEGER "#s_o_*" of "r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY from, KEY_REF key) "Stores the last key at or before `from`, and its {type}." => Run(|it| search_from(it, LESS_EQUAL));
        INTEGER "#sd_lower" of "r i" (ANY_REF variable, OWNER x, KEY from) "Stores the element of the last key at or before `from`." => Run(|it| element_from(it, LESS_EQUAL));
        INTEGER "#csik_lower" of "r" (OWNER x, DATA key) "Replaces `key` with the last key at or before it." => Run(|it| search_from(it, LESS_EQUAL));
        INTEGER "#csi_lower" of "r" (ANY_REF variable, OWNER x, DATA key) "Replaces `key` with the last key at or before it, and stores its element." => Run(|it| search_from(it, LESS_EQUAL));
        INTEGER "#csd_lower" of "r" (ANY_REF variable, OWNER x, DATA from) "Stores the element of the last key at or before `from`." => Run(|it| element_from(it, LESS_EQUAL));
    },
};

fn key(it: &mut Invocation, position: usize) -> Computed<Key> {
    it.run.key(&it.values[it.function.row.owner_position()], &it.values[position])
}

fn look_up(it: &mut Invocation) -> Computed<Option<Value>> {
    let key = key(it, 1)?;
    Ok(it.run.heap.map(&it[0]).get(&key).cloned())
}

/// Inserts the arguments from `first` on.
pub(super) fn insert_all(it: &mut Invocation, map: Value, first: usize, hold: Hold) -> Computed {
    let (key_type, size) = match map.kind() {
        Type::Record => (Type::Text, 2),
        Type::Index => (Type::Integer, 2),
        _ => (Type::Integer, 1),
    };
    if !(it.len() - first).is_multiple_of(size) {
        return Err(Stop::bad_argument("a key has no value"));
    }
    for pair in it.values[first..].chunks(size) {
        if pair[0].kind() != key_type {
            return Err(Stop::mismatch(key_type, pair[0].kind()));
        }
        let (key, value) =
            (it.run.key(&map, &pair[0])?, hold.of(it.run, pair.get(1).unwrap_or(&Value::Void))?);
        it.run.insert(&map, key, value)?;
    }
    Ok(map)
}

fn add_keys(it: &mut Invocation, keys: Vec<Key>) -> Computed {
    for key in keys {
        it.run.heap.map_mut(&it.values[0]).remove(&key);
        it.run.insert(&it.values[0], key, Value::Void)?;
    }
    Ok(it[0].clone())
}

fn retain(it: &mut Invocation, keeps: impl Fn(&Key) -> bool) -> Computed {
    it.run.spend(it.run.heap.map(&it[0]).len())?;
    it.run.heap.map_mut(&it.values[0]).retain(|key, _| keeps(key));
    Ok(it[0].clone())
}

/// A range wraps round, except in a record.
fn erase(it: &mut Invocation) -> Computed {
    let (first, last) = (key(it, 1)?, key(it, 2)?);
    match last < first && it[0].kind() != Type::Record {
        true => retain(it, |key| last < *key && *key < first),
        false => retain(it, |key| *key < first || last < *key),
    }
}

fn rename(it: &mut Invocation) -> Computed {
    let (from, to) = (key(it, 1)?, key(it, 2)?);
    let value = it.run.heap.get(&it[0]).element(&from)?.clone();
    if from != to {
        it.run.insert(&it.values[0], to, value)?;
        it.run.remove(&it.values[0], &from)?;
    }
    Ok(Value::Void)
}

fn end_key(it: &mut Invocation, is_last: bool) -> Computed {
    let map = it.run.heap.get(&it[0]);
    let key = map.end(is_last);
    map.element(&key).map(|_| key.to_value())
}

fn visit<const N: usize>(
    it: &mut Invocation,
    pick: fn(Argument, Argument) -> [Argument; N],
) -> Computed {
    let pairs = it.run.heap.map(&it[0]).iter();
    let groups: Vec<_> =
        pairs.map(|(key, value)| pick(key.to_value().into(), value.clone().into())).collect();
    let places: Vec<i64> = (2..2 + N).map(|position| it.int(position)).collect();
    it.run.spend(groups.len())?;
    it.visit(1, &places, 2 + N, groups.into_iter())
}

/// Finds the nearest key that compares so with `from`, or with no key the first in that direction.
/// The element goes to a variable before the collection, and the key to the last argument.
fn search(it: &mut Invocation, from: Option<Key>, relation: Kind) -> Computed {
    let Some(key) = find(it, from, relation)? else { return Ok(false.into()) };
    let last = it.len() - 1;
    match (&key, it[last].kind()) {
        (Key::Text(text), Type::Data) => *it.run.heap.bytes_mut(&it.values[last]) = text.to_vec(),
        _ => it.set(last, key.to_value())?,
    }
    Ok(true.into())
}

fn find(it: &mut Invocation, from: Option<Key>, relation: Kind) -> Computed<Option<Key>> {
    let position = it.function.row.owner_position();
    let Some((key, value)) = it.run.heap.get(&it[position]).seek(from.as_ref(), relation) else {
        return Ok(None);
    };
    if position == 1 {
        it.set_exactly(0, value)?;
    }
    Ok(Some(key))
}

fn search_from(it: &mut Invocation, relation: Kind) -> Computed {
    let from = key(it, it.function.row.owner_position() + 1)?;
    search(it, Some(from), relation)
}

fn element_from(it: &mut Invocation, relation: Kind) -> Computed {
    let from = key(it, 2)?;
    Ok(find(it, Some(from), relation)?.is_some().into())
}
