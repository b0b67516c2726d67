//! Reading, storing and removing one element of a list, record, index or decq.

use exprls_syntax::Kind;
use exprls_syntax::aime::{MINUS, PLUS};

use self::After::{Keep, Remove, Rotate};
use self::Fit::{Convert, Exact, Try};
use self::Hold::{Copied, Shared};
use self::When::{Absent, Always, New, Old};
use super::Family;
use super::constants::type_number;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::operators::{apply_binary, apply_prefix};
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Interpreter, Invocation, Key};

pub(super) static FAMILY: Family = Family {
    name: "elements",
    summary: "Reading, storing and removing one element of a collection.",
    details: "A prefix with `f` or `b`, such as `lf_` or `rb_`, works at the front or the back, and takes no position \
              or key. `T` stands for the type of the element: a number, a text, a collection, `date` or `time`. \
              A missing element, or one of another type, stops the program unless the function *tries*.",
    rows: rows! {
        OBJECT "#_query" of "l r i lf lb rf rb if ib" (OWNER x, KEY key) "Gives the element {place}." => Run(|it| fetch(it, Exact, Keep));
        OBJECT "#_front" of "l r i" (OWNER x) "Gives the first element." => Run(|it| at_end(it, End::Front, Keep));
        OBJECT "#_back" of "l r i" (OWNER x) "Gives the last element." => Run(|it| at_end(it, End::Back, Keep));
        OBJECT "#o_query" of "l r i" (OWNER x, OBJECT key) "Gives the element at a place that an object holds." => Run(|it| it.run.element(&it.values[0], &it.values[1]));
        OBJECT "rc_query" (RECORD r, DATA key) "Gives the element at a key that is data." => Run(|it| it.run.element(&it.values[0], &it.values[1]));
        OBJECT "#_pick" of "l r i lf lb rf rb if ib" (OWNER x, KEY key) "Removes the element {place}, and gives it." => Run(|it| fetch(it, Exact, Remove));
        OBJECT "#_get" of "l r i lf lb rf rb if ib" (ANY_REF variable, OWNER x, KEY key) "Stores the element {place} in a variable, and gives it." => Run(|it| fetch(it, Exact, Keep));
        OBJECT "#_yank" of "l r i lf lb rf rb if ib" (ANY_REF variable, OWNER x, KEY key) "Moves the element {place} into a variable, and gives it." => Run(|it| fetch(it, Exact, Remove));
        INTEGER "#_jack" of "l r i" (ANY_REF variable, OWNER x, KEY key) "Tries to store the element {place} in a variable of its type, and gives 0 if it cannot." => Run(|it| fetch(it, Try, Keep));
        INTEGER "#c_jack" of "r" (ANY_REF variable, OWNER x, DATA key) "Is `r_jack` for a key that is data." => Run(|it| fetch(it, Try, Keep));
        INTEGER "#_over" of "l r i" (ANY_REF variable, OWNER x, KEY key) "Tries to move the element {place} into a variable of its type, and gives 0 if it cannot." => Run(|it| fetch(it, Try, Remove));
        INTEGER "#_jack_s" of "qf qb" (ANY_REF variable, OWNER x) "Tries to store the element {place} in a variable, and moves it to the other end." => Run(|it| fetch(it, Try, Rotate));
        ELEMENT "#_q_*" of "l r i lf lb rf rb if ib qf qb" each ELEMENTS (OWNER x, KEY key) "Gives the {type} {place}." => Run(|it| fetch(it, Exact, Keep));
        ELEMENT "#_x_*" of "l r i lf lb rf rb if ib qf qb" each ELEMENTS (OWNER x, KEY key) "Removes the {type} {place}, and gives it." => Run(|it| fetch(it, Exact, Remove));
        ELEMENT "#_g_*" of "l r i lf lb rf rb if ib qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Stores the {type} {place} in a variable, and gives it." => Run(|it| fetch(it, Exact, Keep));
        ELEMENT "#_e_*" of "l r i lf lb rf rb if ib qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Moves the {type} {place} into a variable, and gives it." => Run(|it| fetch(it, Exact, Remove));
        ELEMENT "#_qc_*" of "l r i" each ELEMENTS (OWNER x, KEY key) "Gives the element {place}, converted to {type}." => Run(|it| fetch(it, Convert, Keep));
        ELEMENT "#_xc_*" of "l r i" each ELEMENTS (OWNER x, KEY key) "Removes the element {place}, and gives it converted to {type}." => Run(|it| fetch(it, Convert, Remove));
        ELEMENT "#_gc_*" of "l r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Stores the element {place} in a variable, converted to {type}." => Run(|it| fetch(it, Convert, Keep));
        ELEMENT "#_ec_*" of "l r i" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Moves the element {place} into a variable, converted to {type}." => Run(|it| fetch(it, Convert, Remove));
        INTEGER "#_j_*" of "l r i qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Tries to store the {type} {place} in a variable, and gives 0 if it cannot." => Run(|it| fetch(it, Try, Keep));
        INTEGER "#_o_*" of "l r i qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x, KEY key) "Tries to move the {type} {place} into a variable, and gives 0 if it cannot." => Run(|it| fetch(it, Try, Remove));
        ELEMENT "#_qs_*" of "qf qb" each ELEMENTS (OWNER x) "Gives the {type} {place}, and moves it to the other end." => Run(|it| fetch(it, Exact, Rotate));
        ELEMENT "#_gs_*" of "qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x) "Stores the {type} {place} in a variable, and moves it to the other end." => Run(|it| fetch(it, Exact, Rotate));
        INTEGER "#_js_*" of "qf qb" each ELEMENTS (ELEMENT_REF variable, OWNER x) "Tries to store the {type} {place} in a variable, and moves it to the other end." => Run(|it| fetch(it, Try, Rotate));
        INTEGER "#_s_*" of "l r i" each ELEMENTS (OWNER x, KEY key) "Tests whether the element {place} has the type {type}." => Run(|it| Ok((Some(peek(it)?.kind()) == it.function.element).into()));
        TEXT "#_type" of "l r i" (OWNER x, KEY key) "Names the type of the element {place}." => Run(|it| peek(it).map(|value| it.run.type_name(&value)));
        INTEGER "#_id" of "l r i" (OWNER x, KEY key) "Numbers the type of the element {place}." => Run(|it| type_number(peek(it)?.kind()));

        OWNER "#_delete" of "l r i m lf lb rf rb if ib qf qb mf mb" (OWNER x, KEY key) "Removes the element {place}." => Run(|it| fetch(it, Exact, Remove).map(|_| it[0].clone()));
        OWNER "#_class" of "l r i q" (OWNER x) "Removes the first element." => Run(|it| at_end(it, End::Front, Remove).map(|_| it[0].clone()));
        OWNER "#_short" of "l r i q" (OWNER x) "Removes the last element." => Run(|it| at_end(it, End::Back, Remove).map(|_| it[0].clone()));
        OWNER "#_reel" of "q" (OWNER x) "Moves the first element to the back." => Run(|it| turn(it, End::Front));
        OWNER "#_roll" of "q" (OWNER x) "Moves the last element to the front." => Run(|it| turn(it, End::Back));

        VOID "#_push" of "l lf lb" (OWNER x, KEY key, ANY value) "Inserts a copy of a value {place}." => Run(|it| store(it, New, Copied));
        VOID "#_put" of "r i" (OWNER x, KEY key, ANY value) "Adds a copy of a value, and fails if the key is taken." => Run(|it| store(it, New, Copied));
        OBJECT "#_link" of "l" (OWNER x, KEY key, ANY value) "Inserts a value {place}, and shares it." => Run(|it| store(it, New, Shared));
        VOID "#_link" of "r i lf lb" (OWNER x, KEY key, ANY value) "Adds a value {place}, and shares it." => Run(|it| store(it, New, Shared));
        VOID "#_replace" of "l r i" (OWNER x, KEY key, ANY value) "Replaces the element {place} with a copy of a value." => Run(|it| store(it, Old, Copied));
        OBJECT "#_bind" of "l" (OWNER x, KEY key, ANY value) "Replaces the element {place} with a value, and shares it." => Run(|it| store(it, Old, Shared));
        OBJECT "#o_bind" of "l" (OWNER x, OBJECT position, ANY value) "Is `l_bind` for a position that an object holds." => NOT_CALLABLE;
        VOID "#_bind" of "r i" (OWNER x, KEY key, ANY value) "Replaces the element {place} with a value, and shares it." => Run(|it| store(it, Old, Shared));
        VOID "#_fix" of "r i" (OWNER x, KEY key, ANY value) "Stores a copy of a value, whether or not the key is taken." => Run(|it| store(it, Always, Copied));
        OBJECT "#_case" of "r i" (OWNER x, KEY key, ANY value) "Stores and shares a value, whether or not the key is taken, as `x[key] = value` does." => Run(|it| store(it, Always, Shared));
        OBJECT "#o_case" of "r i" (OWNER x, OBJECT key, ANY value) "Is `x[key] = value` for a key that an object holds." => NOT_CALLABLE;
        VOID "#_add" of "r i" (OWNER x, KEY key, ANY value) "Adds a copy of a value, unless the key is taken." => Run(|it| store(it, Absent, Copied));
        VOID "#_dock" of "r i" (OWNER x, KEY key, ANY value) "Adds and shares a value, unless the key is taken." => Run(|it| store(it, Absent, Shared));
        ELEMENT "#_p_*" of "l r i lf lb" each ELEMENTS (OWNER x, KEY key, ELEMENT value) "Adds a copy of the {type} {place}, and gives the copy." => Run(|it| store(it, New, Copied));
        VOID "#_p_*" of "qf qb" each ELEMENTS (OWNER x, ELEMENT value) "Adds a copy of the {type} {place}." => Run(|it| store(it, New, Copied));
        ELEMENT "#_l_*" of "l r i lf lb" each SHARED (OWNER x, KEY key, ELEMENT value) "Adds the {type} {place}, and shares it." => Run(|it| store(it, New, Shared));
        VOID "#_l_*" of "qf qb" each SHARED (OWNER x, ELEMENT value) "Adds the {type} {place}, and shares it." => Run(|it| store(it, New, Shared));
        ELEMENT "#_r_*" of "l r i" each ELEMENTS (OWNER x, KEY key, ELEMENT value) "Replaces the element {place} with a copy of the {type}." => Run(|it| store(it, Old, Copied));
        ELEMENT "#_b_*" of "l r i" each SHARED (OWNER x, KEY key, ELEMENT value) "Replaces the element {place} with the {type}, and shares it." => Run(|it| store(it, Old, Shared));
        ELEMENT "#_f_*" of "r i" each ELEMENTS (OWNER x, KEY key, ELEMENT value) "Stores a copy of the {type}, whether or not the key is taken." => Run(|it| store(it, Always, Copied));
        ELEMENT "#_c_*" of "r i" each SHARED (OWNER x, KEY key, ELEMENT value) "Stores and shares the {type}, whether or not the key is taken." => Run(|it| store(it, Always, Shared));
        VOID "#_a_*" of "r i" each ELEMENTS (OWNER x, KEY key, ELEMENT value) "Adds a copy of the {type}, unless the key is taken." => Run(|it| store(it, Absent, Copied));
        VOID "#_d_*" of "r i" each SHARED (OWNER x, KEY key, ELEMENT value) "Adds and shares the {type}, unless the key is taken." => Run(|it| store(it, Absent, Shared));
        ELEMENT "#_n_*" of "l r i qf qb" each COLLECTIONS (OWNER x, KEY key) "Adds a new, empty {type} {place}, and gives it." => Run(|it| create(it, New));
        ELEMENT "#_v_*" of "r i" each COLLECTIONS (OWNER x, KEY key) "Gives the {type} {place}, after adding an empty one if the key is free." => Run(|it| create(it, Absent).and_then(|_| fetch(it, Exact, Keep)));
        INTEGER "#_k_*" of "r i" each COLLECTIONS (ELEMENT_REF variable, OWNER x, KEY key) "Tries to store the {type} {place} in a variable, after adding an empty one if the key is free." => Run(|it| create(it, Absent).and_then(|_| fetch(it, Try, Keep)));
        ELEMENT "#n_a_*" of "r i" each NUMBERS (OWNER x, KEY key, ELEMENT amount) "Is `x[key] += amount` as a function." => Run(|it| add_to(it.run, &it.values[0], &it.values[1], PLUS, it.values[2].clone()));
        ELEMENT "#n_s_*" of "r i" each NUMBERS (OWNER x, KEY key, ELEMENT amount) "Is `x[key] -= amount` as a function." => Run(|it| add_to(it.run, &it.values[0], &it.values[1], MINUS, it.values[2].clone()));
        VOID "#_up" of "l r i" (OWNER x, KEY key) "Adds 1 to the number {place}." => Run(|it| step(it, PLUS));
        VOID "#_down" of "l r i" (OWNER x, KEY key) "Subtracts 1 from the number {place}." => Run(|it| step(it, MINUS));
    },
};

/// What happens when the element is missing, or of another type than is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    Convert,
    /// The function gives whether all went well.
    Try,
}

#[derive(Clone, Copy, PartialEq)]
enum After {
    Keep,
    Remove,
    /// It moves to the other end.
    Rotate,
}

/// Which places a value may be stored at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    /// A key must be free, and a list grows.
    New,
    Old,
    Always,
    /// A key that is taken keeps its value.
    Absent,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hold {
    Copied,
    Shared,
}

impl Hold {
    pub(super) fn of(self, run: &mut Interpreter, value: &Value) -> Computed {
        if self == Copied { run.copy(value) } else { Ok(value.clone()) }
    }
}

/// The collection, and the place in it that the function names.
fn place(it: &mut Invocation) -> Computed<(Value, Key)> {
    let position = it.function.row.owner_position();
    let owner = it[position].clone();
    let key = match it.function.owner.end {
        Some(end) => it.run.heap.get(&owner).end(end == End::Back),
        None => it.run.key(&owner, &it.values[position + 1])?,
    };
    Ok((owner, key))
}

fn peek(it: &mut Invocation) -> Computed {
    let (owner, key) = place(it)?;
    it.run.heap.get(&owner).element(&key).cloned()
}

fn fetch(it: &mut Invocation, fit: Fit, after: After) -> Computed {
    let (owner, key) = place(it)?;
    let has_variable = it.function.row.owner_position() == 1;
    let wanted = it.function.element.or(has_variable.then(|| it[0].kind()));
    let found = it.run.heap.get(&owner).element(&key).cloned();
    let value = match (found, wanted) {
        (Ok(value), Some(wanted)) if fit == Convert => it.run.convert(value, wanted),
        (Ok(value), Some(wanted)) if value.kind() != wanted => {
            Err(Stop::mismatch(wanted, value.kind()))
        }
        (found, _) => found,
    };
    let value = match value {
        Err(Stop::Error(..)) if fit == Try => return Ok(false.into()),
        value => value?,
    };
    if has_variable {
        match it.set(0, value.clone()) {
            Err(Stop::Error(..)) if fit == Try => return Ok(false.into()),
            outcome => outcome?,
        }
    }
    finish(it, &owner, &key, after)?;
    Ok(if fit == Try { true.into() } else { value })
}

fn at_end(it: &mut Invocation, end: End, after: After) -> Computed {
    let owner = it[0].clone();
    let key = it.run.heap.get(&owner).end(end == End::Back);
    let value = it.run.heap.get(&owner).element(&key)?.clone();
    finish(it, &owner, &key, after).map(|()| value)
}

fn turn(it: &mut Invocation, end: End) -> Computed {
    if it.run.heap.get(&it[0]).len() > 0 {
        at_end(it, end, Rotate)?;
    }
    Ok(it[0].clone())
}

fn finish(it: &mut Invocation, owner: &Value, key: &Key, after: After) -> Computed<()> {
    if after != Keep {
        let value = it.run.remove(owner, key)?;
        if after == Rotate {
            let other_end = Key::Integer(if *key == Key::Integer(0) { -1 } else { 0 });
            it.run.insert(owner, other_end, value)?;
        }
    }
    Ok(())
}

fn store(it: &mut Invocation, when: When, hold: Hold) -> Computed {
    let (owner, key) = place(it)?;
    let value = hold.of(it.run, &it.values[it.values.len() - 1])?;
    put(it.run, &owner, key, value, when)
}

fn create(it: &mut Invocation, when: When) -> Computed {
    let (owner, key) = place(it)?;
    let value = it.run.create(it.function.element.unwrap_or(Type::List))?;
    put(it.run, &owner, key, value, when)
}

fn put(run: &mut Interpreter, owner: &Value, key: Key, value: Value, when: When) -> Computed {
    let is_taken = when != New && run.heap.get(owner).element(&key).is_ok();
    match when {
        Absent if is_taken => {}
        _ if is_taken || when == Old => run.replace(owner, &key, value.clone())?,
        _ => run.insert(owner, key, value.clone())?,
    }
    Ok(value)
}

/// `owner[key] = value`.
pub(crate) fn store_at(
    run: &mut Interpreter,
    owner: &Value,
    key: &Value,
    value: Value,
) -> Computed {
    let when = match owner.kind() {
        Type::List => Old,
        Type::Record | Type::Index if key.kind() != Type::Data => Always,
        Type::Data if value.kind() == Type::Integer => {
            return super::data::replace(run, owner, key, &value);
        }
        Type::Data => return Err(Stop::UNSURE),
        kind => return Err(Stop::mismatch(Type::List, kind)),
    };
    let key = run.key(owner, key)?;
    put(run, owner, key, value, when)
}

/// `owner[key] += amount`, or the same with another `operator`. A free key counts as 0.
pub(crate) fn add_to(
    run: &mut Interpreter,
    owner: &Value,
    key: &Value,
    operator: Kind,
    amount: Value,
) -> Computed {
    if !matches!(owner.kind(), Type::Record | Type::Index) {
        return Err(Stop::mismatch(Type::Record, owner.kind()));
    }
    let key = run.key(owner, key)?;
    let old = match run.heap.get(owner).element(&key) {
        Ok(old) if old.kind() != amount.kind() => {
            return Err(Stop::mismatch(amount.kind(), old.kind()));
        }
        Ok(old) => old.clone(),
        Err(_) => return put(run, owner, key, apply_prefix(operator, amount)?, New),
    };
    put(run, owner, key, apply_binary(operator, old, amount)?, Old)
}

fn step(it: &mut Invocation, operator: Kind) -> Computed {
    let ((owner, key), old) = (place(it)?, peek(it)?);
    put(it.run, &owner, key, apply_binary(operator, old, Value::Integer(1))?, Old)
}
