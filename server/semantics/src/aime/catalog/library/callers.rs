//! The functions that call others, and those that reach the arguments of their caller.

use super::Family;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop, Value};
use crate::aime::run::{Argument, Invocation, positions};

pub(super) static FAMILY: Family = Family {
    name: "callers",
    summary: "Calling a function many times, and making a function of another.",
    details: "The arguments after the named ones are passed on, variables by reference. `at` says where among \
              them the caller puts its own: 0 is first, and -1 last.",
    rows: rows! {
        OBJECT "call" (OBJECT f, REST_REF arguments) "Calls a function." => Run(|it| it.run.call(it.callable(0)?, it.arguments(1)));
        OBJECT "gcall" (FUNCTION f, INTEGER pick, REST_REF arguments) "Calls `f`, and gives the argument with the number `pick`." => Run(call_and_pick);
        VOID "call_n times" (INTEGER count, FUNCTION f, REST_REF arguments) "Calls `f` so many times, and fails for a count below 1." => Run(|it| {
            if it.int(0) < 1 {
                return Err(Stop::bad_argument("the count is less than 1"));
            }
            it.visit(1, &[], 2, (0..it.int(0)).map(|_| []))
        });
        VOID "call_s" (FUNCTION f, INTEGER at, INTEGER start, INTEGER end, INTEGER step, REST_REF arguments) "Calls `f` with each integer from `start` up to, but not with, `end`." => Run(count_up);
        VOID "__ucall" (FUNCTION f, INTEGER fixed, INTEGER at, REST_REF arguments) "Calls `f` with the first `fixed` arguments and each of the others in turn." => Run(|it| in_groups(it, vec![it.int(2)], 3));
        VOID "__u2call" (FUNCTION f, INTEGER fixed, INTEGER at, INTEGER second_at, REST_REF arguments) "Calls `f` with the first `fixed` arguments and each pair of the others in turn." => Run(|it| in_groups(it, vec![it.int(2), it.int(3)], 4));
        VOID "__uncall" (FUNCTION f, INTEGER fixed, INTEGER size, REST_REF arguments) "Is `__ucall` for groups of any size, whose places come first." => Run(|it| {
            let end = 3 + positions::gap(it.len() - 3, it.int(2).max(0))?;
            in_groups(it, integers(it, 3..end)?, end)
        });
        OBJECT "apply" (FUNCTION f, REST values) "Makes a function that has the first arguments of `f` filled in." => Run(|it| it.run.apply(it.callable(0)?, it[1..].iter().cloned().map(Some).collect()));
        OBJECT "apply_i" (FUNCTION f, REST pairs) "Makes a function that has arguments of `f` filled in, from pairs of a position and a value." => Run(apply_by_position);
        OBJECT "apply_j" (FUNCTION f, REST runs) "Makes a function that has arguments of `f` filled in: a count and so many values, or 0 to leave one open." => Run(apply_by_runs);
        OBJECT "cons" (FUNCTION f, INTEGER at, FUNCTION g) "Makes a function that passes the result of `g` to `f`, as its argument number `at`." => Run(|it| it.run.compose(it.callable(0)?, it.int(1), it.callable(2)?));
    },
};

pub(super) static ARGUMENTS: Family = Family {
    name: "arguments",
    summary: "The arguments of the current function, and those of the program.",
    details: "All but the last three exist only in a program that is made of functions. Those three need `aime -a`, \
              and `exprls run` takes their values after `--`.",
    rows: rows! {
        INTEGER "count" () "Counts the arguments of the current function." => Positional(|it| Ok(it.run.own_arguments().len().into()));
        OBJECT "lead" (INTEGER position) "Gives an argument of the current function, as `$` does." => Positional(|it| it.run.own_argument(it.int(0)));
        VOID "set" (INTEGER position, OBJECT value) "Assigns to an argument of the current function." => Positional(|it| it.run.set_own_argument(it.int(0), it[1].clone()));
        OBJECT "xcall" (OBJECT f, REST_REF arguments) "Calls `f` with these arguments, and then all of the current function." => Positional(|it| it.spread(0, -1, 1, it.run.own_arguments()));
        OBJECT "qxcall rcall" (OBJECT f, INTEGER at, INTEGER first, INTEGER last, REST_REF arguments) "Calls `f` once with the current function's arguments from `first` to `last`." => Positional(|it| it.spread(0, it.int(1), 4, own(it, positions::items)?));
        OBJECT "rxcall" (OBJECT f, INTEGER at, INTEGER start, INTEGER end, REST_REF arguments) "Calls `f` once with the current function's arguments between two positions." => Positional(|it| it.spread(0, it.int(1), 4, own(it, positions::between)?));
        OBJECT "lcall" (OBJECT f, INTEGER count, REST_REF arguments) "Is `qxcall` for several ranges, each given as `at`, `first` and `last`." => Positional(call_with_ranges);
        VOID "ucall" (OBJECT f, INTEGER at, REST_REF arguments) "Calls `f` with each argument of the current function in turn." => Positional(|it| visit(it, 2, it.run.own_arguments()));
        VOID "qucall ocall" (OBJECT f, INTEGER at, INTEGER first, INTEGER last, REST_REF arguments) "Calls `f` with each of the current function's arguments from `first` to `last`." => Positional(|it| visit(it, 4, own(it, positions::items)?));
        VOID "rucall" (OBJECT f, INTEGER at, INTEGER start, INTEGER end, REST_REF arguments) "Calls `f` with each of the current function's arguments between two positions." => Positional(|it| visit(it, 4, own(it, positions::between)?));
        INTEGER "argc" () "Counts the arguments of the program, its own name included." => Run(|it| Ok(it.run.program_arguments()?.len().into()));
        TEXT "argv" (INTEGER position) "Gives an argument of the program. Its own name is number 0." => Run(|it| {
            let arguments = it.run.program_arguments()?;
            arguments.get(it.int(0) as usize).cloned().ok_or(Stop::Lacks("is an argument that the run was not given."))
        });
        LIST "args" (INTEGER first) "Lists the arguments of the program from `first` on." => Run(|it| {
            let arguments = it.run.program_arguments()?;
            it.run.new_list(arguments.get(it.int(0) as usize..).ok_or(Stop::UNSURE)?.to_vec())
        });
    },
};

fn own(
    it: &Invocation,
    span: fn(usize, i64, i64) -> Computed<positions::Span>,
) -> Computed<Vec<Argument>> {
    let all = it.run.own_arguments();
    Ok(span(all.len(), it.int(2), it.int(3))?
        .iter()
        .map(|position| all[position].clone())
        .collect())
}

fn visit(it: &mut Invocation, rest: usize, arguments: Vec<Argument>) -> Computed {
    it.visit(0, &[it.int(1)], rest, arguments.into_iter().map(|it| [it]))
}

fn integers(it: &Invocation, range: std::ops::Range<usize>) -> Computed<Vec<i64>> {
    let values = it.get(range).ok_or_else(|| Stop::bad_argument("an argument is missing"))?;
    values
        .iter()
        .map(|it| it.as_integer().ok_or_else(|| Stop::mismatch(Type::Integer, it.kind())))
        .collect()
}

fn call_and_pick(it: &mut Invocation) -> Computed {
    let picked = positions::item(it.len() - 2, it.int(1))?;
    let function = it.callable(0)?;
    let arguments = it.run.bind(function, it.arguments(2))?;
    it.run.invoke_and_pick(function, arguments, picked)
}

fn count_up(it: &mut Invocation) -> Computed {
    let (start, end, step) = (it.int(2), it.int(3), it.int(4));
    let numbers = std::iter::successors(Some(start), |it| it.checked_add(step));
    let numbers = numbers.take_while(|it| step != 0 && end.cmp(it) == step.cmp(&0));
    it.visit(0, &[it.int(1)], 5, numbers.map(|it| [Value::from(it).into()]))
}

fn in_groups(it: &mut Invocation, places: Vec<i64>, rest: usize) -> Computed {
    let mut fixed = it.arguments(rest);
    let count =
        usize::try_from(it.int(1)).map_err(|_| Stop::bad_argument("a count is negative"))?;
    let groups = fixed.split_off(positions::gap(fixed.len(), count as i64)?);
    if places.is_empty() || !groups.len().is_multiple_of(places.len()) {
        return Err(Stop::bad_argument("the arguments do not make whole groups"));
    }
    it.run.visit(it.callable(0)?, &places, &fixed, groups.chunks(places.len()).map(<[_]>::to_vec))
}

fn call_with_ranges(it: &mut Invocation) -> Computed {
    let count =
        usize::try_from(it.int(1)).map_err(|_| Stop::bad_argument("a count is negative"))?;
    let end = count.min(it.len()) * 3 + 2;
    let (numbers, own) = (integers(it, 2..end)?, it.run.own_arguments());
    let fixed = it.arguments(end);
    let mut before = vec![Vec::new(); fixed.len() + 1];
    for range in numbers.chunks(3) {
        it.run.spend(own.len())?;
        let span = positions::items(own.len(), range[1], range[2])?;
        before[positions::gap(fixed.len(), range[0])?]
            .extend(span.iter().map(|it| own[it].clone()));
    }
    let mut fixed = fixed.into_iter();
    let arguments =
        before.into_iter().flat_map(|inserted| inserted.into_iter().chain(fixed.next()));
    it.run.call(it.callable(0)?, arguments.collect())
}

fn apply_by_position(it: &mut Invocation) -> Computed {
    let function = it.callable(0)?;
    let mut filled = vec![None; it.run.signature(function).parameters.len()];
    for position in (1..it.len()).step_by(2) {
        let value =
            it.get(position + 1).ok_or_else(|| Stop::bad_argument("a position has no value"))?;
        let place = positions::item(filled.len(), integers(it, position..position + 1)?[0])?;
        filled[place] = Some(value.clone());
    }
    it.run.apply(function, filled)
}

fn apply_by_runs(it: &mut Invocation) -> Computed {
    let (mut filled, mut position) = (Vec::new(), 1);
    while position < it.len() {
        let count = integers(it, position..position + 1)?[0];
        let values = it[position + 1..]
            .get(..count as usize)
            .ok_or_else(|| Stop::bad_argument("a count has too few values"))?;
        filled.extend(values.iter().cloned().map(Some).chain((count == 0).then_some(None)));
        position += 1 + values.len();
    }
    it.run.apply(it.callable(0)?, filled)
}
