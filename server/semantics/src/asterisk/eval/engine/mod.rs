//! Asterisk's expression engine, which reads text into which all variables have been pasted.

pub(crate) mod math;
pub(crate) mod number;
pub(crate) mod operators;
pub(crate) mod regex;
mod transcendental;
mod value;

use exprls_syntax::asterisk::{IMPLICIT, PASTED};
use exprls_syntax::kind::{ARGUMENTS, CALL, COMMA, ERROR, LITERAL, NUMBER, PAREN};
use exprls_syntax::{LIMIT_EXCEEDED, Operation, Parse, SyntaxError, SyntaxNode, child};

use self::value::Value;
use super::{Evaluator, Halt, visible};
use crate::asterisk::catalog;
use crate::markdown::code;

/// What parsing `pasted` costs, in steps of the budget for each byte.
const PARSING_COST: usize = 4;

/// Gives the text that Asterisk pastes for `$[pasted]`. A syntax error has a value too.
pub(crate) fn evaluate(run: &mut Evaluator, pasted: &str) -> Result<String, Halt> {
    run.budget.spend(PARSING_COST * pasted.len())?;
    let parse = Parse::new(&PASTED, pasted);
    let error = parse.errors().next();
    if error.as_ref().is_some_and(|it| it.code == LIMIT_EXCEEDED) {
        return Err(Halt::Beyond("The expression nests deeper than exprls allows."));
    }
    let Some(whole) = parse.blocks().first().and_then(|it| child(&it.syntax(), IMPLICIT)) else {
        return Ok(String::new());
    };
    // The engine keeps a complete expression that stands before the fault.
    let leftovers = child(&whole, ERROR).map_or(parse.range().end(), |it| it.text_range().start());
    let text = match whole.first_child().filter(|it| it.kind() != ERROR) {
        None => String::new(),
        Some(_) if error.as_ref().is_some_and(|it| it.range.start() < leftovers) => "0".into(),
        Some(node) => value(run, &node)?.text().into_owned(),
    };
    if let Some(error) = error {
        report(run, pasted, &error, &text);
    }
    Ok(text)
}

fn report(run: &mut Evaluator, pasted: &str, error: &SyntaxError, text: &str) {
    let (source, place) = (code(pasted.trim()), code(&pasted[error.range]));
    run.log(format!("syntax error at {place} in {source}"));
    run.trace.record(|| (pasted.trim().into(), visible(text)));
    let value = if text.is_empty() { "empty text".into() } else { code(text) };
    run.syntax_error.get_or_insert_with(|| {
        format!(
            "Asterisk sees {source} and reports a syntax error at {place}. It takes {value} for \
             this and goes on."
        )
    });
}

/// Nothing short-circuits: every operand runs, and may log.
fn value(run: &mut Evaluator, node: &SyntaxNode) -> Result<Value, Halt> {
    run.budget.spend(8)?;
    let result = match (node.kind(), Operation::of(&PASTED, node)) {
        (_, Some(operation)) => {
            let operands = operation.operands.iter().map(|it| value(run, it));
            let operands = operands.collect::<Result<Vec<Value>, Halt>>()?;
            operators::apply(run, operation.operator.token, operands)?
        }
        (CALL, _) => call(run, node)?,
        (PAREN, _) => return value(run, &node.first_child().ok_or(Halt::BROKEN)?),
        (LITERAL, _) => {
            let token = node.first_token().ok_or(Halt::BROKEN)?;
            let text = token.text().into();
            return Ok(if token.kind() == NUMBER {
                Value::Digits(text)
            } else {
                Value::Text(text)
            });
        }
        _ => return Err(Halt::BROKEN),
    };
    run.trace.record(|| (node.to_string(), visible(&result.text())));
    Ok(result)
}

fn call(run: &mut Evaluator, node: &SyntaxNode) -> Result<Value, Halt> {
    let name = node.first_child().ok_or(Halt::BROKEN)?.to_string();
    let blank = || Value::Text(String::new());
    let mut arguments = vec![blank()];
    for element in child(node, ARGUMENTS).ok_or(Halt::BROKEN)?.children_with_tokens() {
        if let Some(argument) = element.as_node() {
            arguments.pop();
            arguments.push(value(run, argument)?);
        } else if element.kind() == COMMA {
            arguments.push(blank());
        }
    }
    if let Some(function) = math::find(&name) {
        return function.call(run, &arguments);
    }
    let may_exist = catalog::is_function(&name)
        || (run.may_have_modules() && name.starts_with(|it: char| it.is_ascii_uppercase()));
    if !may_exist || !math::is_function_name(&name) {
        run.log(format!("{} is not a function", code(&name)));
        return Ok(Value::integer(0));
    }
    let is_one_number = matches!(arguments[..], [Value::Number(_)]);
    let arguments: Vec<_> = arguments.iter().map(Value::text).collect();
    let call = format!("{name}({})", arguments.join(","));
    let mut answer = run.read(&call)?;
    // A function that fails leaves its buffer alone. After a single number, that is what the buffer holds.
    if answer.is_empty() && run.warnings.contains(&format!("wrong arguments to {name}")) {
        answer = is_one_number.then(|| arguments.concat()).ok_or(Halt::Beyond(
            "The function fails, and Asterisk takes whatever its buffer held.",
        ))?;
    }
    if answer.len() > 511 {
        return Err(Halt::Beyond("Asterisk cuts the answer of this function short."));
    }
    Ok(match answer.bytes().all(|it| it.is_ascii_digit() || b"-. \t".contains(&it)) {
        true => Value::Number(number::parse(&answer)),
        false => Value::computed(answer),
    })
}
