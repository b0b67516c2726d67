//! Values worth trying for an unknown.

use exprls_syntax::aime::TILDE;

use crate::Trial;
use crate::aime::eval::types::Type;
use crate::aime::eval::value::Value;
use crate::aime::lower::program::{Form, Place, Program};
use crate::script::ExpressionId;

pub(super) fn of(program: &Program, id: ExpressionId, compared_with: &[Value]) -> Vec<Trial> {
    let kind = match program.kind(id) {
        kind if kind.is_open() => {
            compared_with.first().map_or_else(|| likely_type(program, id), Value::kind)
        }
        kind => kind,
    };
    let compared_with = compared_with.iter().filter_map(|it| it.clone().convert(kind).ok());
    if kind == Type::Text {
        let texts = compared_with.filter(|it| it.size() > 0).map(|it| Trial::of(&it.spelling()));
        let others = [Trial::of("\"abc\""), Trial::of("\"xyz\""), Trial::trap("\"\"", "empty")];
        return texts.chain(others).collect();
    }
    if !kind.is_number() {
        return Vec::new();
    }
    let is_count = matches!(program.form(id), Form::Prefix(TILDE, _));
    let usual: &[&str] =
        if kind == Type::Real { &["1.5", "2.0", "0.0", "-1.5"] } else { &["1", "2", "0", "-1"] };
    let trials =
        compared_with.flat_map(|it| neighbours(&it)).chain(usual.iter().map(|it| Trial::of(it)));
    trials
        .filter(|it| !(it.value.starts_with('-') && (is_count || kind == Type::Cardinal)))
        .collect()
}

/// A guess at the type of an object, from what is done with it.
fn likely_type(program: &Program, id: ExpressionId) -> Type {
    let Place::Within(parent) = program.expression(id).place else { return Type::Integer };
    let guess = match &program.expression(parent).form {
        Form::Call(call) => program.parameter_for(call, id).map(|it| it.kind),
        form => form.operands().iter().map(|it| program.kind(*it)).rfind(|it| it.is_scalar()),
    };
    guess.filter(|it| it.is_scalar()).unwrap_or(Type::Integer)
}

fn neighbours(value: &Value) -> Vec<Trial> {
    let whole = match value {
        Value::Integer(value) => i128::from(*value),
        Value::Cardinal(value) => i128::from(*value),
        Value::Real(real) if real.value.fract() != 0.0 => return Trial::around(real.value).into(),
        Value::Real(real) => {
            return [0.0, -1.0, 1.0]
                .map(|step| Trial::of(&format!("{:?}", real.value + step)))
                .into();
        }
        _ => return Vec::new(),
    };
    let spell = |number: i128| match i64::try_from(number) {
        Ok(number) => (number != i64::MIN).then(|| number.to_string()),
        Err(_) => u64::try_from(number).ok().map(|it| format!("{it}z")),
    };
    [whole, whole - 1, whole + 1].into_iter().filter_map(spell).map(|it| Trial::of(&it)).collect()
}
