//! Dates as seconds since the start of 14 October 1582.

use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{DateTime, Datelike, NaiveDate};

pub(crate) const DAY: f64 = 86_400.0;

/// 14 October 1582 in chrono's count of days.
const DAY_ZERO: i64 = 577_735;

pub(crate) const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];

pub(crate) const WEEKDAYS: [&str; 7] =
    ["SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY"];

/// The first of the hundred years that two digits stand for, unless `SET EPOCH` says otherwise.
pub(crate) fn default_epoch() -> i64 {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    i64::from(DateTime::from_timestamp(seconds as i64, 0).unwrap_or_default().year()) - 69
}

/// `None` if the year has two digits and the epoch is not known.
pub(crate) fn full_year(year: i64, epoch: Option<i64>) -> Option<i64> {
    match year {
        0..=99 => epoch.map(|epoch| epoch + (year - epoch).rem_euclid(100)),
        _ => Some(year),
    }
}

/// A month or day outside its range rolls over.
pub(crate) fn day_number(year: i64, month: i64, day: i64) -> i64 {
    // The calendar repeats every 400 years, which keeps any year within chrono's range.
    const DAYS_IN_CYCLE: i64 = 146_097;
    let (year, month) = (year + (month - 1).div_euclid(12), (month - 1).rem_euclid(12) + 1);
    let first = NaiveDate::from_ymd_opt(year.rem_euclid(400) as i32, month as u32, 1);
    let first = i64::from(first.unwrap_or_default().num_days_from_ce());
    first + year.div_euclid(400) * DAYS_IN_CYCLE + day - 1 - DAY_ZERO
}

/// `None` for a date hundreds of thousands of years away.
pub(crate) fn date_of(seconds: f64) -> Option<NaiveDate> {
    let day = ((seconds / DAY) as i64).checked_add(DAY_ZERO)?;
    NaiveDate::from_num_days_from_ce_opt(day.try_into().ok()?)
}

pub(crate) fn show_date(seconds: f64) -> Option<String> {
    let date = date_of(seconds).filter(|it| seconds >= DAY && it.year() <= 9999)?;
    let day = format!("{:02}-{}-{}", date.day(), &MONTHS[date.month0() as usize][..3], date.year());
    match seconds % DAY {
        0.0 => Some(day),
        time => Some(format!("{day} {}", show_duration(time)?)),
    }
}

pub(crate) fn show_duration(seconds: f64) -> Option<String> {
    let thousandths = (seconds.abs() < 1e12).then(|| (seconds.abs() * 1000.0).round() as u64)?;
    let (whole, sign) = (thousandths / 1000, if seconds < 0.0 { "-" } else { "" });
    let fraction = format!(".{:03}", thousandths % 1000);
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    let time =
        format!("{:02}:{:02}:{:02}{fraction}", whole / 3600 % 24, whole / 60 % 60, whole % 60);
    let days = whole / 86_400;
    let plural = if days == 1 { "" } else { "s" };
    Some(match (days, thousandths % 86_400_000) {
        (0, _) => format!("{sign}{time}"),
        (_, 0) => format!("{sign}{days} day{plural}"),
        _ => format!("{sign}{days} day{plural} {time}"),
    })
}

/// The units of `DATEDIFF` and `DATESUM`, each in months or else in seconds.
pub(crate) const UNITS: [(&str, i64, f64); 8] = [
    ("years", 12, 0.0),
    ("quarters", 3, 0.0),
    ("months", 1, 0.0),
    ("weeks", 0, 7.0 * DAY),
    ("days", 0, DAY),
    ("hours", 0, 3600.0),
    ("minutes", 0, 60.0),
    ("seconds", 0, 1.0),
];
