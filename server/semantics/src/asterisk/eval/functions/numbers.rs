//! The functions that read and write numbers as C does.

use super::{misuse, split};
use crate::asterisk::eval::engine::number::leading_integer;
use crate::asterisk::eval::{Evaluator, Halt, MAX_TEXT, SPLITS_CHARACTER};

/// The decimal number with which the text starts.
pub(super) fn leading_float(text: &str) -> Result<Option<f64>, Halt> {
    let text = text.trim_ascii_start();
    let start = text.trim_start_matches(['+', '-']).to_ascii_lowercase();
    if ["0x", "inf", "nan"].iter().any(|it| start.starts_with(it)) {
        return Err(Halt::Beyond("exprls reads only decimal numbers here."));
    }
    Ok((1..=text.len().min(30)).rev().find_map(|end| text.get(..end)?.parse().ok()))
}

fn shortest(number: f64) -> String {
    let whole = number as i32;
    if f64::from(whole) == number { whole.to_string() } else { format!("{number:.6}") }
}

pub(super) fn absolute(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    leading_float(text)?.map_or_else(|| misuse(run, "ABS"), |it| Ok(shortest(it.abs())))
}

pub(super) fn extreme(
    run: &mut Evaluator,
    text: &str,
    name: &str,
    pick: fn(f64, f64) -> f64,
) -> Result<String, Halt> {
    let arguments = split(text, b',', 2, false);
    let numbers = arguments.iter().filter(|it| !it.is_empty()).map(|it| leading_float(it));
    let numbers: Option<Vec<f64>> = numbers.collect::<Result<_, _>>()?;
    let picked = numbers.and_then(|it| it.into_iter().reduce(pick));
    picked.map_or_else(|| misuse(run, name), |it| Ok(shortest(it)))
}

const UNUSUAL: Halt = Halt::Beyond("exprls does not work out this format of `SPRINTF`.");

/// One `%` of a format.
struct Conversion<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

pub(super) fn format(run: &mut Evaluator, text: &str) -> Result<String, Halt> {
    let arguments = split(text, b',', 101, false);
    let Some((format, values)) = arguments.split_first() else { return Err(UNUSUAL) };
    let (mut output, mut rest, mut values) = (String::new(), format.as_str(), values.iter());
    while let Some((before, after)) = rest.split_once('%') {
        let conversion;
        (conversion, rest) = Conversion::read(after).ok_or(UNUSUAL)?;
        output += before;
        if conversion.letter == '%' {
            output.push('%');
            continue;
        }
        // What a failed call leaves in the buffer depends on who has called it.
        let failed =
            Halt::Beyond("`SPRINTF` logs an error, because a value does not fit its format.");
        output += &conversion.apply(values.next().ok_or(UNUSUAL)?)?.ok_or(failed)?;
        run.budget.allocate(output.len())?;
    }
    Ok(output + rest)
}

impl<'a> Conversion<'a> {
    /// `text` follows the `%`. Also gives what follows the conversion.
    fn read(text: &'a str) -> Option<(Conversion<'a>, &'a str)> {
        let number = |text: &'a str| {
            let rest = text.trim_start_matches(|it: char| it.is_ascii_digit());
            let digits = &text[..text.len() - rest.len()];
            let number = if digits.is_empty() { 0 } else { digits.parse().ok()? };
            (number <= MAX_TEXT).then_some((number, rest))
        };
        let after_flags = text.trim_start_matches(['0', '-', ' ', '+']);
        let (width, rest) = number(after_flags)?;
        let (precision, rest) = match rest.strip_prefix('.') {
            Some(digits) => number(digits).map(|it| (Some(it.0), it.1))?,
            None => (None, rest),
        };
        let (flags, letter) = (&text[..text.len() - after_flags.len()], rest.chars().next()?);
        Some((Conversion { flags, width, precision, letter }, &rest[letter.len_utf8()..]))
    }

    /// `None` if the value is no number.
    fn apply(&self, value: &str) -> Result<Option<String>, Halt> {
        let positive = ["+", " "].into_iter().find(|it| self.flags.contains(it)).unwrap_or("");
        let sign = |is_negative: bool| if is_negative { "-" } else { positive };
        let (sign, body, may_pad_with_zeros) = match self.letter {
            's' => {
                let kept = value.get(..self.precision.unwrap_or(usize::MAX).min(value.len()));
                ("", kept.ok_or(SPLITS_CHARACTER)?.into(), false)
            }
            'f' => {
                let Some(number) = leading_float(value)? else { return Ok(None) };
                let digits = self.precision.unwrap_or(6);
                (sign(number.is_sign_negative()), format!("{:.digits$}", number.abs()), true)
            }
            letter => {
                let Some(number) = leading_integer(value) else { return Ok(None) };
                let (sign, digits) = match letter {
                    'd' | 'i' => (sign(number < 0), number.unsigned_abs().to_string()),
                    'u' => ("", (number as u32).to_string()),
                    'o' => ("", format!("{number:o}")),
                    'x' => ("", format!("{number:x}")),
                    'X' => ("", format!("{number:X}")),
                    'c' if (1..128).contains(&number) && self.width == 0 => {
                        return Ok(Some(char::from(number as u8).into()));
                    }
                    _ => return Err(UNUSUAL),
                };
                let least = self.precision.unwrap_or(1);
                (
                    sign,
                    format!("{:0>least$}", digits.trim_start_matches('0')),
                    self.precision.is_none(),
                )
            }
        };
        let padding =
            |filler: &str| filler.repeat(self.width.saturating_sub(sign.len() + body.len()));
        Ok(Some(if self.flags.contains('-') {
            format!("{sign}{body}{}", padding(" "))
        } else if self.flags.contains('0') && may_pad_with_zeros {
            format!("{sign}{}{body}", padding("0"))
        } else {
            format!("{}{sign}{body}", padding(" "))
        }))
    }
}
