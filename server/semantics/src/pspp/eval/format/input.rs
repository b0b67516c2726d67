//! Reads a number in a format, as `NUMBER` and `DATA LIST` do.

use super::{Conventions, Format, Layout, PLAIN, Punctuation};
use crate::pspp::eval::calendar::{self, DAY, MONTHS, WEEKDAYS};
use crate::pspp::eval::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unread {
    /// PSPP warns and gives missing.
    Invalid,
    /// We cannot tell what PSPP gives.
    Unknown,
}

/// What `RECODE ... (CONVERT)` makes of a string, if it reads as a number.
pub(crate) fn convert(value: &Value) -> Option<Value> {
    let text = String::from_utf8_lossy(value.bytes()?);
    match text.trim_ascii() {
        "" | "." => Some(Value::Missing),
        text => {
            let mut scanner = Scanner(text);
            scanner.number(PLAIN, 0).filter(|_| scanner.0.is_empty()).map(Value::Number)
        }
    }
}

impl Format {
    /// Reads all of `bytes`, whatever the width. Digits without a point have `self.decimals` places.
    pub(crate) fn read(self, bytes: &[u8], conventions: Conventions) -> Result<Value, Unread> {
        let text = String::from_utf8_lossy(bytes);
        let mut scanner = Scanner(text.trim_ascii());
        let number = match self.family.layout {
            Layout::Text | Layout::Other => return Err(Unread::Unknown),
            _ if text.is_empty() => return Ok(Value::Missing),
            Layout::Digits => (bytes.iter().all(u8::is_ascii_digit))
                .then(|| scanner.number(PLAIN, self.decimals))
                .flatten(),
            _ if matches!(scanner.0, "" | ".") => return Ok(Value::Missing),
            Layout::Decimal(_) | Layout::Scientific
                if conventions.may_use_decimal_comma && text.contains(['.', ',']) =>
            {
                return Err(Unread::Unknown);
            }
            Layout::Decimal(punctuation) => scanner.number(punctuation, self.decimals),
            Layout::Scientific => scanner.number(PLAIN, self.decimals),
            Layout::Weekday => position(&WEEKDAYS, scanner.letters(), 2).map(|it| it as f64),
            Layout::Month => scanner.month().map(|it| it as f64),
            Layout::Fields(fields) => match scanner.fields(fields) {
                Some(moment) => moment.seconds(conventions)?,
                None => None,
            },
        };
        number.filter(|_| scanner.0.is_empty()).map(Value::Number).ok_or(Unread::Invalid)
    }
}

#[derive(Default)]
struct Moment {
    year: Option<i64>,
    month: i64,
    day: i64,
    days_after: i64,
    time: f64,
    is_negative: bool,
}

impl Moment {
    fn seconds(&self, conventions: Conventions) -> Result<Option<f64>, Unread> {
        let time = if self.is_negative { -self.time } else { self.time };
        let Some(year) = self.year else { return Ok(Some(time)) };
        let year = calendar::full_year(year, conventions.epoch).ok_or(Unread::Unknown)?;
        let day = calendar::day_number(year, self.month, self.day);
        Ok((day >= 1 && year <= 19_999).then(|| (day + self.days_after) as f64 * DAY + time))
    }
}

struct Scanner<'t>(&'t str);

impl<'t> Scanner<'t> {
    fn number(&mut self, punctuation: Punctuation, implied_decimals: u8) -> Option<f64> {
        let mut text = String::new();
        self.eat_before_blanks(punctuation.prefix);
        if self.eat_before_blanks("-") {
            text.push('-');
        } else {
            self.eat_before_blanks("+");
        }
        self.eat_before_blanks(punctuation.prefix);
        let whole = self.take(|it| it.is_ascii_digit() || Some(it) == punctuation.group);
        text.extend(whole.chars().filter(char::is_ascii_digit));
        if self.eat(punctuation.point.encode_utf8(&mut [0; 4])) {
            text = format!("{text}.{}", self.digits());
        }
        if !text.is_empty() && self.0.starts_with(['e', 'E', 'd', 'D', '+', '-']) {
            text.push('e');
            _ = (self.eat("e") || self.eat("d")) && self.eat(" ");
            if let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
                text += sign;
                self.eat(" ");
            }
            text += self.digits();
        }
        self.eat(punctuation.suffix);
        let number: f64 = if text.is_empty() { 0.0 } else { text.parse().ok()? };
        let is_zero = !text.split('e').next()?.contains(|it| matches!(it, '1'..='9'));
        let decimals = if text.contains(['.', 'e']) { 0 } else { implied_decimals };
        (number.is_normal() || is_zero).then(|| number / 10f64.powi(decimals.into()))
    }

    fn fields(&mut self, fields: &str) -> Option<Moment> {
        let mut moment = Moment { month: 1, day: 1, ..Moment::default() };
        let mut has_sign = false;
        for field in fields.chars() {
            if matches!(field, 'D' | 'H' | 'M') && !std::mem::replace(&mut has_sign, true) {
                moment.is_negative = self.eat("-");
            }
            match field {
                'd' => moment.day = self.integer(1, 31)?,
                'm' | 'b' => moment.month = self.month()?,
                'y' if fields == "yj" => {
                    let (year, day) = self.0.split_at_checked(self.0.len().checked_sub(3)?)?;
                    moment.year = Some(year.parse::<u32>().ok()?.into());
                    self.0 = day;
                }
                'y' => moment.year = Some(self.integer(0, 19_999)?),
                'j' => moment.days_after = self.integer(1, 366)? - 1,
                'q' => moment.month = self.integer(1, 4)? * 3 - 2,
                'w' => moment.days_after = (self.integer(1, 53)? - 1) * 7,
                'D' => moment.time += self.integer(0, i64::MAX)? as f64 * DAY,
                'H' => moment.time += self.integer(0, i64::MAX)? as f64 * 3600.0,
                'M' => {
                    let most = if fields == "M" { i64::MAX } else { 59 };
                    moment.time += self.integer(0, most)? as f64 * 60.0 + self.seconds();
                }
                ':' => self.separator(":")?,
                ' ' if fields != "b y" => _ = self.take(|it| it.is_ascii_whitespace()),
                'Q' | 'W' | 'K' => self.eat(field.encode_utf8(&mut [0; 4])).then_some(())?,
                _ => self.separator("-/.,")?,
            }
        }
        Some(moment)
    }

    fn seconds(&mut self) -> f64 {
        if self.separator(":").is_none() || !self.0.starts_with(|it: char| it.is_ascii_digit()) {
            return 0.0;
        }
        let whole = self.digits();
        let fraction = if self.eat(".") { self.digits() } else { "" };
        format!("{whole}.{fraction}").parse().unwrap_or_default()
    }

    fn month(&mut self) -> Option<i64> {
        const ROMAN: [&str; 12] =
            ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];
        if self.0.starts_with(|it: char| it.is_ascii_digit()) {
            return self.integer(1, 12);
        }
        let word = self.letters();
        let roman = ROMAN.iter().position(|it| it.eq_ignore_ascii_case(word));
        position(&MONTHS, word, 3).or(roman.map(|it| it as i64 + 1))
    }

    fn integer(&mut self, least: i64, most: i64) -> Option<i64> {
        self.eat("+");
        self.digits().parse().ok().filter(|it| (least..=most).contains(it))
    }

    fn separator(&mut self, characters: &str) -> Option<()> {
        (!self.take(|it| characters.contains(it) || it.is_ascii_whitespace()).is_empty())
            .then_some(())
    }

    fn digits(&mut self) -> &'t str {
        self.take(|it| it.is_ascii_digit())
    }

    fn letters(&mut self) -> &'t str {
        self.take(|it| it.is_ascii_alphabetic())
    }

    fn take(&mut self, accepts: impl Fn(char) -> bool) -> &'t str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|it| !accepts(it)).unwrap_or(self.0.len()));
        taken
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found =
            self.0.get(..expected.len()).is_some_and(|it| it.eq_ignore_ascii_case(expected));
        if found {
            self.0 = &self.0[expected.len()..];
        }
        found
    }

    fn eat_before_blanks(&mut self, expected: &str) -> bool {
        let found = self.eat(expected);
        self.0 = self.0.trim_ascii_start();
        found
    }
}

/// Which name, from 1, `word` starts like.
fn position(names: &[&str], word: &str, letters: usize) -> Option<i64> {
    let start = word.get(..letters)?;
    names.iter().position(|it| it[..letters].eq_ignore_ascii_case(start)).map(|it| it as i64 + 1)
}
