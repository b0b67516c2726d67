//! The dialplan function `MATH`, which has arithmetic of its own, on 64-bit floats.

use super::functions::split;
use super::{Evaluator, Halt};

/// `MATH` looks for each in turn, anywhere in its text, so this is no order of precedence.
const OPERATORS: &[&str] = &["*", "/", "%", "^", "AND", "XOR", "OR", ">", "<", "=", "+", "-"];

const OUT_OF_RANGE: Halt = Halt::Beyond("What `MATH` makes of this depends on the processor.");

pub(crate) fn calculate(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, false);
    let format = arguments.get(1).map_or("f".into(), |it| it.to_ascii_lowercase());
    let is_format = ["f", "float", "i", "int", "h", "hex", "c", "char"].contains(&format.as_str());
    let operation = arguments.first().map(|it| read_operation(it)).transpose()?.flatten();
    let Some((a, operator, b)) = operation.filter(|_| is_format) else {
        run.log("wrong arguments to MATH");
        return Ok(String::new());
    };
    let truth = |is_true| Ok(String::from(if is_true { "TRUE" } else { "FALSE" }));
    let result = match operator {
        ">" => return truth(a > b),
        "<" => return truth(a < b),
        ">=" => return truth(a >= b),
        "<=" => return truth(a <= b),
        "==" => return truth(a == b),
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" if b <= 0.0 => 0.0,
        "/" => a / b,
        "^" => libm::pow(a, b),
        _ => integer_operation(whole(a)?, operator, whole(b)?).ok_or(OUT_OF_RANGE)?.into(),
    };
    match format.as_bytes()[0] {
        b'f' if result.is_finite() => Ok(format!("{result:.6}")),
        b'i' => Ok(whole(result)?.to_string()),
        b'h' if (0.0..=u32::MAX.into()).contains(&result) => Ok(format!("{:x}", result as u32)),
        b'c' if (1.0..128.0).contains(&result) => Ok(char::from(result as u8).into()),
        _ => Err(OUT_OF_RANGE),
    }
}

fn read_operation(text: &str) -> Result<Option<(f64, &str, f64)>, Halt> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let found = OPERATORS.iter().find_map(|it| Some((unsigned.find(it)?, it.len())));
    let Some((at, length)) = found else { return Ok(None) };
    let is_pair = matches!(unsigned.get(at..at + 2), Some(">=" | ">>" | "<=" | "<<" | "=="));
    let (operator, right) = unsigned[at..].split_at(length + usize::from(is_pair));
    let operands = leading_number(&unsigned[..at])?.zip(leading_number(right)?);
    let signed = |a: f64| if unsigned.len() < text.len() { 0.0 - a } else { a };
    Ok(operands.filter(|_| operator != "=").map(|(a, b)| (signed(a), operator, b)))
}

/// C's `scanf` reads at most 30 characters of it.
fn leading_number(text: &str) -> Result<Option<f64>, Halt> {
    let text = text.trim_ascii_start();
    if text.trim_start_matches(['+', '-']).get(..2).is_some_and(|it| it.eq_ignore_ascii_case("0x"))
    {
        return Err(Halt::Beyond("exprls does not read hexadecimal numbers in `MATH`."));
    }
    Ok((1..=30).rev().find_map(|length| text.get(..length)?.parse().ok()))
}

fn whole(number: f64) -> Result<i32, Halt> {
    let is_in_range = (i32::MIN.into()..=i32::MAX.into()).contains(&number.trunc());
    if is_in_range { Ok(number as i32) } else { Err(OUT_OF_RANGE) }
}

fn integer_operation(a: i32, operator: &str, b: i32) -> Option<i32> {
    match operator {
        "%" if b == 0 => Some(0),
        "%" => a.checked_rem(b),
        "<<" => a.checked_shl(b.try_into().ok()?),
        ">>" => a.checked_shr(b.try_into().ok()?),
        "AND" => Some(a & b),
        "XOR" => Some(a ^ b),
        _ => Some(a | b),
    }
}
