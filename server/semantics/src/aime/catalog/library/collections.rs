//! Making collections, and what is done to one as a whole.

use super::Family;
use super::elements::Hold::{self, Copied, Shared};
use super::row::Action::*;
use super::row::*;
use super::{lists, maps};
use crate::aime::eval::value::{Computed, Value};
use crate::aime::run::{Invocation, Object};

pub(super) static FAMILY: Family = Family {
    name: "collections",
    summary: "Making a collection, and what is done to one as a whole.",
    details: "A function's prefix names its collection: `l_` a list, `r_` a record, `i_` an index, `q_` a decq, \
              `m_` a mint and `b_` data. A function that *shares* a list or the like stores that very one. \
              One that *copies* stores a deep copy.",
    rows: rows! {
        LIST "list l_assemble" (REST values) "Makes a list of the arguments, which it shares." => Run(|it| make_list(it, Shared));
        LIST "l_effect" (REST values) "Makes a list of copies of the arguments." => Run(|it| make_list(it, Copied));
        RECORD "record r_express" (REST pairs) "Makes a record of pairs of a key and a value, which it shares." => Run(|it| make_map(it, Shared));
        RECORD "r_render" (REST pairs) "Makes a record of pairs of a key and a value, which it copies." => Run(|it| make_map(it, Copied));
        INDEX "index i_express" (REST pairs) "Makes an index of pairs of a key and a value, which it shares." => Run(|it| make_map(it, Shared));
        INDEX "i_render" (REST pairs) "Makes an index of pairs of a key and a value, which it copies." => Run(|it| make_map(it, Copied));
        MINT "mint m_render" (REST integers) "Makes a set of integers." => Run(|it| make_map(it, Copied));
        DECQ "decq" () "Makes an empty decq." => Run(make);
        DATA "data" () "Makes empty data." => Run(make);
        INTEGER "#_length" of "l q b" (OWNER x) "Counts what the {owner} holds, as `~` does." => Run(|it| Ok(it.run.heap.get(&it[0]).len().into()));
        INTEGER "#_size" of "r i m" (OWNER x) "Counts what the {owner} holds, as `~` does." => Run(|it| Ok(it.run.heap.get(&it[0]).len().into()));
        OWNER "#_clear" of "l r i q m b" (OWNER x) "Empties the {owner}." => Run(|it| {
            *it.run.heap.get_mut(&it.values[0]) = Object::new(it.function.owner());
            Ok(it[0].clone())
        });
        OWNER "#_copy" of "l r i q m b" (OWNER target, OWNER source) "Makes one {owner} a deep copy of another." => Run(|it| it.run.refill(&it.values[0], &it.values[1], true).map(|()| it[0].clone()));
        OWNER "#_cast" of "l r i q" (OWNER target, OWNER source) "Fills one {owner} with the elements of another, which it shares." => Run(|it| it.run.refill(&it.values[0], &it.values[1], false).map(|()| it[0].clone()));
        OWNER "#_swap" of "l r i q m b" (OWNER x, OWNER other) "Exchanges all that the two hold." => Run(|it| {
            it.run.heap.swap(&it.values[0], &it.values[1]);
            Ok(it[0].clone())
        });
        OWNER "#_set" of "l r i q m b f d t ss xs w" (OWNER_REF variable, OWNER value) "Is `variable = value` as a function." => Run(|it| it.set(0, it[1].clone()).map(|()| it[1].clone()));
        VOID "#_new" of "l r i q m b d t" (OWNER_REF variable) "Gives a variable a new {owner}, and leaves the old one to those who share it." => Run(|it| {
            let new = it.run.create(it.function.owner())?;
            it.set(0, new).map(|()| Value::Void)
        });
    },
};

/// Makes an empty value of the function's result type.
pub(super) fn make(it: &mut Invocation) -> Computed {
    it.run.create(it.function.signature.result)
}

fn make_list(it: &mut Invocation, hold: Hold) -> Computed {
    let list = make(it)?;
    lists::insert_all(it, list, 0, 0, hold)
}

fn make_map(it: &mut Invocation, hold: Hold) -> Computed {
    let map = make(it)?;
    maps::insert_all(it, map, 0, hold)
}
