//! What only a list can do.

use std::collections::VecDeque;

use super::Family;
use super::elements::Hold::{self, Copied, Shared};
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::positions::{self, Span, between, items};
use crate::aime::run::{Argument, Invocation, Key};

pub(super) static FAMILY: Family = Family {
    name: "lists",
    summary: "Ranges, order and traversal of lists.",
    details: "An element counts from 0, or from -1 for the last. A position for an insertion lies between elements: \
              0 is before the first, and -1 after the last. A range whose end lies before its start wraps round.",
    rows: rows! {
        LIST "l_append" (LIST l, REST values) "Adds copies of values at the end of a list." => Run(|it| insert_all(it, it[0].clone(), -1, 1, Copied));
        VOID "l_insert" (LIST l, ANY value) "Adds a copy of a value at the front of a list." => Run(|it| insert_all(it, it[0].clone(), 0, 1, Copied));
        LIST "l_bill" (LIST l, INTEGER position, REST values) "Inserts copies of values at a position." => Run(|it| insert_all(it, it[0].clone(), it.int(1), 2, Copied));
        LIST "l_collect" (LIST l, INTEGER position, REST values) "Inserts values at a position, and shares them." => Run(|it| insert_all(it, it[0].clone(), it.int(1), 2, Shared));
        VOID "l_pn_*" each NUMBERS (LIST l, INTEGER position, INTEGER count, ELEMENT value) "Inserts a number so many times." => Run(|it| {
            let start = positions::gap(length(it), it.int(1))? as i64;
            usize::try_from(it.int(2)).map_err(|_| Stop::bad_argument("the count is negative"))?;
            (0..it.int(2)).try_for_each(|offset| it.run.insert(&it.values[0], Key::Integer(start + offset), it.values[3].clone()))?;
            Ok(Value::Void)
        });
        LIST "l_reap" (LIST l, INTEGER position, REST_REF variables) "Moves the elements from a position on into variables." => Run(reap);
        LIST "l_erase lq_clear" (LIST l, INTEGER first, INTEGER last) "Removes the elements from one to another." => Run(|it| remove(it, items(length(it), it.int(1), it.int(2))?));
        LIST "l_purge lr_clear" (LIST l, INTEGER start, INTEGER end) "Removes the elements between two positions." => Run(|it| remove(it, between(length(it), it.int(1), it.int(2))?));
        LIST "l_edit" (LIST l, INTEGER position, INTEGER count) "Removes so many elements after a position, or before it if the count is negative." => Run(|it| remove(it, positions::exactly(length(it), it.int(1), it.int(2))?));
        LIST "l_reverse" (LIST l) "Reverses the order of a list." => Run(|it| edit(it, |list| list.make_contiguous().reverse()));
        LIST "l_offset" (LIST l, INTEGER position) "Rotates a list until the element at a position is the first." => Run(|it| {
            let shift = it.int(1).checked_rem_euclid(length(it) as i64).unwrap_or(0);
            edit(it, |list| list.rotate_left(shift as usize))
        });
        LIST "l_rand" (LIST l) "Shuffles a list." => Outside("depends on chance.");
        LIST "l_spin" (LIST l, INTEGER one, INTEGER other) "Exchanges two elements." => Run(|it| exchange(it, [0, 1], [0, 2]));
        VOID "l_trade" (LIST l, INTEGER one, LIST m, INTEGER other) "Exchanges an element of one list with one of another." => Run(|it| exchange(it, [0, 1], [2, 3]));
        LIST "l_move" (LIST l, INTEGER from, INTEGER to) "Moves an element to another position." => Run(|it| shift(it, 0, 2));
        VOID "l_post" (LIST l, INTEGER from, LIST m, INTEGER to) "Moves an element into another list." => Run(|it| shift(it, 2, 3));

        VOID "l_ucall" (LIST l, FUNCTION f, INTEGER at, REST_REF arguments) "Calls `f` with each element in turn." => Run(|it| visit(it, Span::all(length(it)), 3));
        VOID "lq_ucall l_ocall" (LIST l, FUNCTION f, INTEGER at, INTEGER first, INTEGER last, REST_REF arguments) "Calls `f` with each element from one to another." => Run(|it| visit(it, items(length(it), it.int(3), it.int(4))?, 5));
        VOID "lr_ucall" (LIST l, FUNCTION f, INTEGER at, INTEGER start, INTEGER end, REST_REF arguments) "Calls `f` with each element between two positions." => Run(|it| visit(it, between(length(it), it.int(3), it.int(4))?, 5));
        OBJECT "l_xcall" (LIST l, FUNCTION f, REST_REF arguments) "Calls `f` once with these arguments, and then all the elements." => Run(|it| it.spread(1, -1, 2, elements(it, Span::all(length(it)))));
        OBJECT "lq_xcall l_rcall" (LIST l, FUNCTION f, INTEGER at, INTEGER first, INTEGER last, REST_REF arguments) "Calls `f` once with the elements from one to another." => Run(|it| it.spread(1, it.int(2), 5, elements(it, items(length(it), it.int(3), it.int(4))?)));
        OBJECT "lr_xcall" (LIST l, FUNCTION f, INTEGER at, INTEGER start, INTEGER end, REST_REF arguments) "Calls `f` once with the elements between two positions." => Run(|it| it.spread(1, it.int(2), 5, elements(it, between(length(it), it.int(3), it.int(4))?)));
        LIST "l_rform" (LIST l, FUNCTION f, INTEGER at, REST_REF arguments) "Replaces each element with what `f` makes of it." => Run(transform);

        INTEGER "lt_first" (ANY_REF variable, LIST l, INTEGER_REF position) "Starts a walk at the first element, or gives 0." => Run(|it| walk(it, 0));
        INTEGER "lt_last" (ANY_REF variable, LIST l, INTEGER_REF position) "Starts a walk at the last element, or gives 0." => Run(|it| walk(it, -1));
        INTEGER "lt_next" (ANY_REF variable, LIST l, INTEGER_REF position) "Steps to the next element, or gives 0." => Run(|it| walk(it, moved(it, 2, 1)?));
        INTEGER "lt_previous" (ANY_REF variable, LIST l, INTEGER_REF position) "Steps to the element before, or gives 0." => Run(|it| walk(it, moved(it, 2, -1)?));
        INTEGER "lt_progress" (LIST l, INTEGER_REF position, REST_REF variables) "Steps on by as many elements as there are variables, and fills those." => Run(|it| walk_in_groups(it, 1));
        INTEGER "lt_regress" (LIST l, INTEGER_REF position, REST_REF variables) "Steps back by as many elements as there are variables, and fills those." => Run(|it| walk_in_groups(it, -1));
    },
};

fn length(it: &Invocation) -> usize {
    it.run.heap.get(&it[0]).len()
}

/// Inserts the arguments from `first` on.
pub(super) fn insert_all(
    it: &mut Invocation,
    list: Value,
    position: i64,
    first: usize,
    hold: Hold,
) -> Computed {
    let start = positions::gap(it.run.heap.get(&list).len(), position)?;
    for (offset, value) in it.values[first..].iter().enumerate() {
        let value = hold.of(it.run, value)?;
        it.run.insert(&list, Key::Integer((start + offset) as i64), value)?;
    }
    Ok(list)
}

fn edit(it: &mut Invocation, change: impl FnOnce(&mut VecDeque<Value>)) -> Computed {
    it.run.spend(length(it) / 4)?;
    change(it.run.heap.list_mut(&it.values[0]));
    Ok(it[0].clone())
}

fn remove(it: &mut Invocation, span: Span) -> Computed {
    let mut positions = 0..;
    edit(it, |list| list.retain(|_| positions.next().is_some_and(|it| !span.contains(it))))
}

fn reap(it: &mut Invocation) -> Computed {
    let start = positions::gap(length(it), it.int(1))?;
    for variable in 2..it.len() {
        let key = Key::Integer(if it.int(1) < 0 { it.int(1) } else { start as i64 });
        if !it.is_variable(variable) {
            return Err(Stop::bad_argument("an argument must be a variable"));
        }
        it.set_exactly(variable, it.run.heap.get(&it[0]).element(&key)?.clone())?;
        it.run.remove(&it.values[0], &key)?;
    }
    Ok(it[0].clone())
}

/// Each pair is the numbers of two arguments: a collection, and a place in it.
pub(super) fn exchange(it: &mut Invocation, one: [usize; 2], other: [usize; 2]) -> Computed {
    let mut look_up = |[owner, key]: [usize; 2]| -> Computed<_> {
        let key = it.run.key(&it.values[owner], &it.values[key])?;
        Ok((it.run.heap.get(&it.values[owner]).element(&key)?.clone(), key))
    };
    let ((first, first_key), (second, second_key)) = (look_up(one)?, look_up(other)?);
    it.run.replace(&it.values[one[0]], &first_key, second)?;
    it.run.replace(&it.values[other[0]], &second_key, first)?;
    Ok(it[0].clone())
}

fn shift(it: &mut Invocation, target: usize, position: usize) -> Computed {
    let from = positions::item(length(it), it.int(1))?;
    let to = positions::gap(it.run.heap.get(&it[target]).len(), it.int(position))?;
    let to = to - usize::from(it[target] == it[0] && to > from);
    let value = it.run.remove(&it.values[0], &Key::Integer(from as i64))?;
    it.run.insert(&it.values[target], Key::Integer(to as i64), value)?;
    Ok(it[0].clone())
}

fn elements(it: &Invocation, span: Span) -> Vec<Argument> {
    let list = it.run.heap.list(&it[0]);
    span.iter().map(|position| list[position].clone().into()).collect()
}

fn visit(it: &mut Invocation, span: Span, rest: usize) -> Computed {
    let elements = elements(it, span);
    it.run.spend(elements.len())?;
    it.visit(1, &[it.int(2)], rest, elements.into_iter().map(|it| [it]))
}

/// The list is empty while `f` runs.
fn transform(it: &mut Invocation) -> Computed {
    positions::gap(it.len() - 3, it.int(2))?;
    let mut list = std::mem::take(it.run.heap.list_mut(&it.values[0]));
    let outcome = list.iter_mut().try_for_each(|element| {
        match it.spread(1, it.int(2), 3, vec![element.clone().into()])? {
            Value::Void => return Err(Stop::bad_argument("the function gives no result")),
            result => *element = result,
        }
        Ok(())
    });
    *it.run.heap.list_mut(&it.values[0]) = list;
    outcome.map(|()| it[0].clone())
}

pub(super) fn moved(it: &Invocation, position: usize, by: i64) -> Computed<i64> {
    Ok([it.current(position)?].int(0).wrapping_add(by))
}

/// Serves data too.
pub(super) fn walk(it: &mut Invocation, position: i64) -> Computed {
    let found = it.run.heap.get(&it[1]).group(position, 1).and_then(|mut it| it.pop());
    found.iter().try_for_each(|value| it.set_exactly(0, value.clone()))?;
    it.set(2, position.into()).map(|()| found.is_some().into())
}

fn walk_in_groups(it: &mut Invocation, direction: i64) -> Computed {
    let size = it.len() - 2;
    let position = moved(it, 1, direction * size as i64)?;
    if size == 0 {
        return Err(Stop::UNSURE);
    }
    let values = it.run.heap.get(&it[0]).group(position, size);
    let is_found = values.is_some();
    (2..)
        .zip(values.into_iter().flatten())
        .try_for_each(|(variable, value)| it.set_exactly(variable, value))?;
    it.set(1, position.into()).map(|()| is_found.into())
}
