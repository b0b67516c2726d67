//! The functions that take text as a list of fields.

use super::{delimiter, misuse, split, unescaped};
use crate::asterisk::eval::engine::number::split_integer;
use crate::asterisk::eval::{Evaluator, Halt};

pub(super) fn cut(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let [name, separator, ranges] = arguments.as_slice() else { return misuse(run, "CUT") };
    let (value, separator) = (run.read(name)?, delimiter(separator, '-')?);
    let mut fields = value.split(separator).zip(1..).peekable();
    let mut kept = Vec::new();
    for range in ranges.split('&') {
        if value.is_empty() || fields.peek().is_none() {
            break;
        }
        let Some((first, last)) = field_range(range) else {
            run.log("wrong field numbers for CUT");
            break;
        };
        while fields.next_if(|(_, number)| *number < first).is_some() {}
        if fields.peek().is_some_and(|(_, number)| *number > first) {
            run.log("CUT is already past the field");
        }
        kept.extend(std::iter::from_fn(|| fields.next_if(|it| it.1 <= last)).map(|it| it.0));
    }
    Ok(kept.join(&separator.to_string()))
}

fn field_range(text: &str) -> Option<(i32, i32)> {
    let (first, rest) = split_integer(text)?;
    Some(match rest.strip_prefix('-').map(split_integer) {
        Some(Some((last, _))) => (first, last),
        _ if text.starts_with('-') => (1, first.wrapping_neg()),
        Some(None) => (first, i32::MAX),
        None => (first, first),
    })
}

pub(super) fn count_fields(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, false);
    let [name, separator] = arguments.as_slice() else { return Ok("1".into()) };
    let (value, separator) = (run.read(name)?, delimiter(separator, '\0')?);
    Ok(if value.is_empty() { 0 } else { value.split(separator).count() }.to_string())
}

pub(super) fn position(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let [name, separator, wanted] = arguments.as_slice() else { return misuse(run, "FIELDNUM") };
    let (list, character) = (run.read(name)?, delimiter(separator, '\0')?);
    let found = list.split(character).position(|it| it.eq_ignore_ascii_case(wanted));
    let found = found.filter(|_| !list.is_empty() && !separator.is_empty());
    Ok(found.map_or(0, |it| it + 1).to_string())
}

pub(super) fn without(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let [name, separator, unwanted] = arguments.as_slice() else {
        return misuse(run, "LISTFILTER");
    };
    let (list, separator) = (run.read(name)?, unescaped(separator)?);
    let separator = if separator.is_empty() { "," } else { &separator };
    if list.ends_with(separator) && list.contains(unwanted.as_str()) {
        return Err(Halt::Beyond(
            "`LISTFILTER` reads past the end of a list that ends in its delimiter.",
        ));
    }
    Ok(list.split(separator).filter(|it| it != unwanted).collect::<Vec<_>>().join(separator))
}

pub(super) fn sort(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let pairs = text.split(',').filter_map(|it| it.split_once(':'));
    let weigh =
        |(key, weight)| Ok((key, super::numbers::leading_float(weight)?.unwrap_or(0.0) as f32));
    let mut pairs = pairs.map(weigh).collect::<Result<Vec<_>, Halt>>()?;
    pairs.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
    Ok(pairs.iter().map(|it| it.0).collect::<Vec<_>>().join(","))
}
