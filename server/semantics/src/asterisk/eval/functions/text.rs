//! The functions that choose, search and change text.

use super::{delimiter, flag, misuse, split, take_byte, unescaped};
use crate::asterisk::eval::engine::number::leading_integer;
use crate::asterisk::eval::engine::regex::Regex;
use crate::asterisk::eval::{Evaluator, Halt, SPLITS_CHARACTER, is_true, known};

pub(super) fn choose(_: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let parts = split(text, b'?', 2, false);
    let [condition, branches] = parts.as_slice() else { return Ok(String::new()) };
    let branches = split(branches, b':', 2, false);
    let chosen = branches.get(usize::from(!is_true(known(condition)?.trim_ascii())));
    Ok(chosen.filter(|_| !condition.is_empty()).map_or("", |it| it.trim_ascii()).into())
}

pub(super) fn filter(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, true);
    let [listed, text] = arguments.as_slice() else { return misuse(run, "FILTER") };
    let (mut listed, mut is_kept) = (listed.as_bytes(), [false; 256]);
    while !listed.is_empty() {
        let Some(first) = take_byte(&mut listed) else { return misuse(run, "FILTER") };
        let mut last = first;
        if let [b'-', rest @ ..] = listed {
            listed = rest;
            last = take_byte(&mut listed).unwrap_or(first);
        }
        // A range that runs downwards wraps round.
        (0..=last.wrapping_sub(first))
            .for_each(|it| is_kept[first.wrapping_add(it) as usize] = true);
    }
    let kept = text.bytes().filter(|&it| is_kept[usize::from(it)]).collect();
    String::from_utf8(kept).map_err(|_| SPLITS_CHARACTER)
}

/// The pattern and the text of a call of `REGEX`.
pub(crate) fn regex_arguments(text: &str) -> Option<(String, String)> {
    let [_, pattern, text] = <[String; 3]>::try_from(split(text, b'"', 3, false)).ok()?;
    Some((pattern, text.strip_prefix([' ', '\t']).unwrap_or(&text).into()))
}

pub(super) fn matches(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let Some((pattern, text)) = regex_arguments(text) else { return misuse(run, "REGEX") };
    match Regex::new(&pattern) {
        Ok(regex) => flag(regex.find(&text, false, &mut run.budget)?.is_some()),
        Err(fault) => {
            run.log(format!("malformed pattern in REGEX: {}", fault.reason()?));
            Ok(String::new())
        }
    }
}

pub(super) fn replace_characters(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let (name, unwanted) = match arguments.as_slice() {
        [name, unwanted, ..] if !name.is_empty() && !unwanted.is_empty() => {
            (name, unescaped(unwanted)?)
        }
        _ => return misuse(run, "REPLACE"),
    };
    let new =
        Some(delimiter(arguments.get(2).map_or("", |it| it), '\0')? as u8).filter(|it| *it != 0);
    let value = run.read(name)?;
    let bytes = value
        .bytes()
        .filter_map(|it| if unwanted.as_bytes().contains(&it) { new } else { Some(it) });
    String::from_utf8(bytes.collect()).map_err(|_| SPLITS_CHARACTER)
}

pub(super) fn replace(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 5, false);
    let argument = |position: usize| arguments.get(position).map_or("", String::as_str);
    if argument(1).is_empty() {
        return misuse(run, "STRREPLACE");
    }
    let count =
        leading_integer(argument(3)).filter(|it| *it > 0).map_or(usize::MAX, |it| it as usize);
    let value = run.read(argument(0))?;
    run.budget.allocate(value.matches(argument(1)).count().min(count) * argument(2).len())?;
    Ok(value.replacen(argument(1), argument(2), count))
}

pub(super) fn between(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 3, false);
    let [name, filler] = arguments.as_slice() else { return misuse(run, "STRBETWEEN") };
    let value = Some(run.read(name)?).filter(|it| it.is_ascii()).ok_or(SPLITS_CHARACTER)?;
    run.budget.allocate(value.len() * filler.len())?;
    Ok(value.chars().map(String::from).collect::<Vec<_>>().join(filler))
}

pub(super) fn base_name(_: &mut Evaluator, path: &str) -> Result<String, Halt> {
    Ok(match path.trim_end_matches('/') {
        "" => &path[..path.len().min(1)],
        trimmed => trimmed.rsplit('/').next().unwrap_or(trimmed),
    }
    .into())
}

pub(super) fn folder_name(_: &mut Evaluator, path: &str) -> Result<String, Halt> {
    let folder = path.trim_end_matches('/').rsplit_once('/').map(|it| it.0.trim_end_matches('/'));
    Ok(match folder {
        _ if path.is_empty() => "",
        None if !path.starts_with('/') => ".",
        None | Some("") => "/",
        Some(folder) => folder,
    }
    .into())
}
