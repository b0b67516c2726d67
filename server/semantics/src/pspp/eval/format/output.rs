//! Writes a number in a format, as `STRING` does.

use chrono::Datelike;

use super::{Conventions, Direction, Format, Layout, PLAIN, Punctuation};
use crate::pspp::eval::calendar::{self, DAY, MONTHS, WEEKDAYS};

impl Format {
    /// `None` where we cannot tell. So it is for a format outside its limits.
    pub(crate) fn write(self, number: Option<f64>, conventions: Conventions) -> Option<String> {
        self.check(Direction::Output).ok()?;
        let width = usize::from(self.width);
        let name = |names: &[&str], number: f64| {
            let name = names.get((number as usize).checked_sub(1)?)?;
            Some(format!("{name:width$.width$}"))
        };
        let text = match (self.family.layout, number) {
            (Layout::Text | Layout::Other, _) => return None,
            (_, None) => Some(self.missing()),
            (Layout::Decimal(_) | Layout::Scientific, Some(number)) => Some(self.number(number))
                .filter(|it| {
                    !conventions.may_use_decimal_comma
                        || !it.iter().any(|it| it.contains(['.', ',']))
                })?,
            (Layout::Digits, Some(number)) if number < 0.0 => Some(self.missing()),
            (Layout::Digits, Some(number)) => {
                let scaled = (number * 10f64.powi(self.decimals.into())).round().abs();
                scaled.is_finite().then(|| format!("{scaled:0width$.0}"))
            }
            (Layout::Weekday, Some(number)) => name(&WEEKDAYS, number).or(Some(self.missing())),
            (Layout::Month, Some(number)) => name(&MONTHS, number).or(Some(self.missing())),
            (Layout::Fields(fields), Some(number)) => self.fields(fields, number, conventions)?,
        };
        let fitting = text.filter(|it| it.len() <= width);
        Some(fitting.map_or_else(|| "*".repeat(width), |text| format!("{text:>width$}")))
    }

    /// A dot where the decimal point would be.
    fn missing(self) -> String {
        let after = match self.family.layout {
            Layout::Digits => 0,
            Layout::Scientific => usize::from(self.decimals) + 4,
            Layout::Decimal(punctuation) => usize::from(self.decimals) + punctuation.suffix.len(),
            _ => self.decimals.into(),
        };
        format!(".{}", " ".repeat(after.min(usize::from(self.width) - 1)))
    }

    fn number(self, number: f64) -> Option<String> {
        if !number.is_finite() {
            let word = if number.is_nan() {
                "NaN"
            } else if number > 0.0 {
                "+Infinity"
            } else {
                "-Infinity"
            };
            return (self.width > 2).then(|| word[..word.len().min(self.width.into())].into());
        }
        let (punctuation, may_be_plain) = match self.family.layout {
            Layout::Decimal(it) => (it, number.abs() < 1.5 * 10f64.powi(self.width.into())),
            _ => (PLAIN, false),
        };
        [punctuation, Punctuation { prefix: "", suffix: "", ..punctuation }].into_iter().find_map(
            |it| {
                may_be_plain
                    .then(|| self.plain(number, it))
                    .flatten()
                    .or_else(|| self.scientific(number, it))
            },
        )
    }

    fn plain(
        self,
        number: f64,
        Punctuation { point, group, prefix, suffix }: Punctuation,
    ) -> Option<String> {
        let digits = digits_to_round(number.abs(), self.decimals.into());
        (0..=usize::from(self.decimals)).rev().find_map(|decimals| {
            let rounded = round_half_up(&digits, decimals);
            let (whole, fraction) = rounded.split_at(rounded.len() - decimals);
            let whole = match whole.trim_start_matches('0') {
                "" if decimals == 0 => "0",
                whole => whole,
            };
            let sign = if number < 0.0 && rounded.bytes().any(|it| it != b'0') { "-" } else { "" };
            let point = if decimals > 0 { point.to_string() } else { String::new() };
            let spell = |whole: &str| format!("{sign}{prefix}{whole}{point}{fraction}{suffix}");
            let fits = |text: &String| text.len() <= self.width.into();
            let group = group.filter(|_| decimals > 0 || self.decimals == 0);
            let grouped = group.map(|it| spell(&in_thousands(whole, it))).filter(fits);
            grouped.or_else(|| Some(spell(whole)).filter(fits))
        })
    }

    fn scientific(
        self,
        number: f64,
        Punctuation { point, prefix, suffix, .. }: Punctuation,
    ) -> Option<String> {
        let sign = if number < 0.0 { "-" } else { "" };
        let least = "1E+000".len() + sign.len() + prefix.len() + suffix.len();
        let room =
            usize::from(self.width).checked_sub(least)?.min(usize::from(self.decimals) + 1).min(16);
        let text = format!("{:.*E}", room.saturating_sub(1), number.abs());
        let (mantissa, exponent) = text.split_once('E')?;
        let lone_point =
            if room == 1 && self.family.layout == Layout::Scientific { "." } else { "" };
        let mantissa = format!("{mantissa}{lone_point}").replace('.', &point.to_string());
        Some(format!("{sign}{prefix}{mantissa}E{:+04}{suffix}", exponent.parse::<i32>().ok()?))
    }

    /// The inner `None` is for what does not fit.
    fn fields(self, fields: &str, number: f64, conventions: Conventions) -> Option<Option<String>> {
        let is_date = fields.contains('y');
        if is_date && number <= 0.0 {
            return Some(Some(self.missing()));
        }
        number.is_finite().then_some(())?;
        let date = calendar::date_of(if is_date { number } else { 0.0 })?;
        let mut text = String::from(if number < 0.0 { "-" } else { "" });
        let mut seconds = if is_date { number % DAY } else { number.abs() };
        let mut take = |unit: f64| {
            let whole = (seconds / unit).floor();
            seconds %= unit;
            whole
        };
        let has_time = fields.ends_with('M');
        for field in fields.chars() {
            text += &match field {
                'd' => format!("{:02}", date.day()),
                'm' => format!("{:02}", date.month()),
                'b' => MONTHS[date.month0() as usize][..3].into(),
                'j' => format!("{:03}", date.ordinal()),
                'q' => (date.month0() / 3 + 1).to_string(),
                'w' => format!("{:2}", date.ordinal0() / 7 + 1),
                'y' if has_time && date.year() > 9999 => "****".into(),
                'y' if date.year() > 9999 => return Some(None),
                'y' if has_time || self.width >= self.family.least_output_width + 2 => {
                    date.year().to_string()
                }
                'y' => match i64::from(date.year()) - conventions.epoch? {
                    0..=99 => format!("{:02}", date.year() % 100),
                    _ => return Some(None),
                },
                'D' => take(DAY).to_string(),
                'H' => format!("{:02}", take(3600.0)),
                'M' => format!("{:02}", take(60.0)),
                literal => literal.into(),
            };
        }
        let room = usize::from(self.width).saturating_sub(text.len());
        let decimals = usize::from(self.decimals).min(room.saturating_sub(4));
        if has_time && decimals > 0 {
            (!conventions.may_use_decimal_comma).then_some(())?;
            text += &format!(":{seconds:0width$.decimals$}", width = decimals + 3);
        } else if has_time && (room >= 3 || fields == "M") {
            text += &format!(":{:02}", seconds.trunc());
        }
        Some(Some(text))
    }
}

/// PSPP rounds a decimal text, and prints more of it only where two further digits look like a tie.
fn digits_to_round(size: f64, decimals: usize) -> String {
    if decimals == 0 {
        return format!("{:.1}", size.round());
    }
    let text = format!("{size:.*}", decimals + 2);
    match usize::try_from(16 - libm::frexp(size).1 * 3 / 10) {
        Ok(more) if text.ends_with("50") && more > decimals + 2 => format!("{size:.more$}"),
        _ => text,
    }
}

/// The digits of `text` up to `decimals` places, without the point and with a leading zero.
fn round_half_up(text: &str, decimals: usize) -> String {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let mut digits = format!("0{whole}{}", &fraction[..decimals]).into_bytes();
    if fraction.as_bytes()[decimals] >= b'5' {
        let last = digits.iter().rposition(|&it| it != b'9').unwrap_or(0);
        digits[last] += 1;
        digits[last + 1..].fill(b'0');
    }
    String::from_utf8_lossy(&digits).into_owned()
}

fn in_thousands(whole: &str, separator: char) -> String {
    let groups = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(&separator.to_string())
}
