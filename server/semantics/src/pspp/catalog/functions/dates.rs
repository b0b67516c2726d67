//! Dates and times.

use chrono::{Datelike, NaiveDate};

use super::Parameter::{Number, Text, Whole};
use super::{Function, Invocation, Reason};
use crate::markdown::code;
use crate::pspp::eval::calendar::{self, DAY, UNITS};
use crate::pspp::eval::value::{Style, Value};

const TOO_FAR: Reason = "lies further off than the calendar of exprls reaches";

const ROLLING: &str = "The day may be 0 to 31 and the month 0 to 13, and both roll over: 31 \
                       February is in March. A year below 100 falls in the hundred years that began \
                       69 years ago, unless `SET EPOCH` moves them.";

pub(crate) fn all() -> Vec<Function> {
    let date = |signature, summary, body: fn(&mut Invocation) -> Result<Value, Reason>| {
        Function::strict(signature, summary, body).takes(&[Whole]).styled(Style::Date)
    };
    let part = |signature, summary, part: fn(NaiveDate) -> u32| {
        Function::strict(signature, summary, move |call| match call.number(0) {
            ..DAY => Ok(Value::Missing),
            date => Ok(Value::Number(part(calendar::date_of(date).ok_or(TOO_FAR)?).into())),
        })
    };
    let time = |signature, summary, body: fn(f64) -> f64| {
        Function::numeric(signature, summary, move |x| Some(body(x[0])))
    };
    vec![
        date("DATE.DMY(day, month, year)", "The date with that day, month and year.", |call| {
            make_date(call, [call.number(2), call.number(1), call.number(0)], 0.0)
        })
        .details(ROLLING)
        .example("DATE.DMY(5, 2, 2003)", "05-FEB-2003"),
        date("DATE.MDY(month, day, year)", "The date with that month, day and year.", |call| {
            make_date(call, [call.number(2), call.number(0), call.number(1)], 0.0)
        })
        .details(ROLLING)
        .example("DATE.MDY(2, 31, 2003)", "03-MAR-2003"),
        date("DATE.MOYR(month, year)", "The first day of a month.", |call| {
            make_date(call, [call.number(1), call.number(0), 1.0], 0.0)
        })
        .example("DATE.MOYR(2, 2003)", "01-FEB-2003"),
        date("DATE.QYR(quarter, year)", "The first day of a quarter.", |call| match call.number(0) {
            quarter @ 1.0..=4.0 => make_date(call, [call.number(1), quarter * 3.0 - 2.0, 1.0], 0.0),
            quarter => call.complain(format_args!("takes a quarter from 1 to 4, not {quarter}")),
        })
        .example("DATE.QYR(3, 2003)", "01-JUL-2003"),
        date("DATE.WKYR(week, year)", "The first day of a week, in steps of seven days from 1 January.", |call| {
            match call.number(0) {
                week @ 1.0..=53.0 => make_date(call, [call.number(1), 1.0, 1.0], (week - 1.0) * 7.0),
                week => call.complain(format_args!("takes a week from 1 to 53, not {week}")),
            }
        })
        .example("DATE.WKYR(2, 2003)", "08-JAN-2003"),
        date("DATE.YRDAY(year, day)", "The date that is that day of the year, from 1.", |call| match call.number(1) {
            day @ 1.0..=366.0 => make_date(call, [call.number(0), 1.0, 1.0], day - 1.0),
            day => call.complain(format_args!("takes a day from 1 to 366, not {day}")),
        })
        .example("DATE.YRDAY(2003, 36)", "05-FEB-2003"),
        Function::strict("YRMODA(year, month, day)", "The number of days from 14 October 1582 to a date.", |call| {
            let year = match call.number(0) {
                year @ 0.0..=99.0 => year + 1900.0,
                47_517.0.. => return call.complain("takes no year after 47516"),
                year => year,
            };
            Ok(make_date(call, [year, call.number(1), call.number(2)], 0.0)?.number().map(|it| it / DAY).into())
        })
        .takes(&[Whole])
        .trap("It gives days, where the `DATE.` functions give seconds. A year below 100 is in the 1900s.")
        .example("YRMODA(1582, 10, 15)", "1"),
        Function::strict("TIME.HMS(hours, minutes, seconds)", "A length of time from its parts, which must not differ in sign.", |call| {
            let parts = || call.arguments.iter().filter_map(Value::number);
            if parts().any(|it| it < 0.0) && parts().any(|it| it > 0.0) {
                return call.complain("cannot mix positive and negative parts");
            }
            Ok(Value::Number(parts().zip([3600.0, 60.0, 1.0]).map(|(part, unit)| part * unit).sum()))
        })
        .styled(Style::Duration)
        .in_ibm_needs_only(1)
        .assumed("That IBM SPSS lets the minutes and seconds be left out.")
        .example("TIME.HMS(1, 90, 0)", "02:30:00"),
        time("TIME.DAYS(days)", "That many days as a length of time, ready to add to a date.", |x| x * DAY)
            .styled(Style::Duration)
            .example("DATE.DMY(28, 2, 2024) + TIME.DAYS(1)", "29-FEB-2024"),
        time("CTIME.DAYS(time)", "A length of time in days, with the fraction.", |x| x / DAY).example("CTIME.DAYS(129600)", "1.5"),
        time("CTIME.HOURS(time)", "A length of time in hours, with the fraction.", |x| x / 3600.0).example("CTIME.HOURS(5400)", "1.5"),
        time("CTIME.MINUTES(time)", "A length of time in minutes, with the fraction.", |x| x / 60.0).example("CTIME.MINUTES(90)", "1.5"),
        time("CTIME.SECONDS(time)", "A length of time in seconds, which it already is.", |x| x).example("CTIME.SECONDS(90)", "90"),
        time("XDATE.TDAY(time)", "The whole days in a length of time.", |x| (x / DAY).floor()).example("XDATE.TDAY(129600)", "1"),
        time("XDATE.DATE(date)", "A date without its time of day.", |x| (x / DAY).floor() * DAY)
            .styled(Style::Date)
            .example("XDATE.DATE(DATE.DMY(5, 2, 2003) + 3723)", "05-FEB-2003"),
        time("XDATE.TIME(date)", "The time of day.", |x| x % DAY)
            .styled(Style::Duration)
            .example("XDATE.TIME(DATE.DMY(5, 2, 2003) + 3723)", "01:02:03"),
        time("XDATE.HOUR(date)", "The hour of the day, from 0 to 23.", |x| (x / 3600.0).floor() % 24.0).example("XDATE.HOUR(3723)", "1"),
        time("XDATE.MINUTE(date)", "The minute of the hour, from 0 to 59.", |x| (x / 60.0).floor() % 60.0).example("XDATE.MINUTE(3723)", "2"),
        time("XDATE.SECOND(date)", "The second of the minute, with its fraction.", |x| x % 60.0).example("XDATE.SECOND(3723)", "3"),
        part("XDATE.YEAR(date)", "The year of a date.", |it| it.year_ce().1).example("XDATE.YEAR(DATE.DMY(5, 2, 2003))", "2003"),
        part("XDATE.QUARTER(date)", "The quarter of a date, from 1 to 4.", |it| it.month0() / 3 + 1).example("XDATE.QUARTER(DATE.DMY(5, 2, 2003))", "1"),
        part("XDATE.MONTH(date)", "The month of a date, from 1 to 12.", |it| it.month()).example("XDATE.MONTH(DATE.DMY(5, 2, 2003))", "2"),
        part("XDATE.MDAY(date)", "The day of the month.", |it| it.day()).example("XDATE.MDAY(DATE.DMY(5, 2, 2003))", "5"),
        part("XDATE.JDAY(date)", "The day of the year, from 1 to 366.", |it| it.ordinal()).example("XDATE.JDAY(DATE.DMY(5, 2, 2003))", "36"),
        part("XDATE.WEEK(date)", "The week of the year, in steps of seven days from 1 January.", |it| it.ordinal0() / 7 + 1)
            .trap("These are not ISO weeks, which start on Mondays.")
            .example("XDATE.WEEK(DATE.DMY(5, 2, 2003))", "6"),
        part("XDATE.WKDAY(date)", "The day of the week, from 1 for Sunday.", |it| it.weekday().number_from_sunday())
            .example("XDATE.WKDAY(DATE.DMY(5, 2, 2003))", "4"),
        Function::strict("DATEDIFF(later, earlier, unit)", "How many whole units of time lie between two dates.", difference)
            .takes(&[Number, Number, Text])
            .details("The unit is `'years'`, `'quarters'`, `'months'`, `'weeks'`, `'days'`, `'hours'`, `'minutes'` or `'seconds'`.")
            .example("DATEDIFF(DATE.DMY(4, 2, 2021), DATE.DMY(5, 2, 2003), 'years')", "17"),
        Function::strict("DATESUM(date, count, unit[, method])", "The date that many units later, or earlier if `count` is negative.", sum)
            .takes(&[Number, Number, Text])
            .styled(Style::Date)
            .details("The units are those of `DATEDIFF`. Where the new month lacks the day, `'closest'` takes its last day, and `'rollover'` goes on into the next month.")
            .example("DATESUM(DATE.DMY(31, 1, 2023), 1, 'months')", "28-FEB-2023")
            .example("DATESUM(DATE.DMY(31, 1, 2023), 1, 'months', 'rollover')", "03-MAR-2023"),
    ]
}

fn make_date(
    call: &mut Invocation,
    [year, month, day]: [f64; 3],
    days_after: f64,
) -> Result<Value, Reason> {
    if !(0.0..=13.0).contains(&month) {
        return call.complain(format_args!("takes a month from 0 to 13, not {month}"));
    }
    if !(0.0..=31.0).contains(&day) {
        return call.complain(format_args!("takes a day from 0 to 31, not {day}"));
    }
    if year > 5e6 {
        return Err(TOO_FAR);
    }
    let year =
        calendar::full_year(year as i64, call.conventions.epoch).ok_or("depends on `SET EPOCH`")?;
    from_day_number(call, calendar::day_number(year, month as i64, day as i64), days_after * DAY)
}

fn from_day_number(call: &mut Invocation, day: i64, seconds_after: f64) -> Result<Value, Reason> {
    match day {
        1.. => Ok(Value::Number(day as f64 * DAY + seconds_after)),
        _ => call.complain("knows no date before 15 October 1582"),
    }
}

/// How many months or, failing that, seconds the unit in the third argument has.
fn unit(call: &mut Invocation) -> Option<(i64, f64)> {
    let written = call.text(2);
    let unit = UNITS.iter().find(|(name, ..)| name.as_bytes().eq_ignore_ascii_case(written));
    if unit.is_none() {
        _ = call.complain(format_args!("knows no unit {}", code(&call.arguments[2].literal())));
    }
    unit.map(|&(_, months, seconds)| (months, seconds))
}

fn difference(call: &mut Invocation) -> Result<Value, Reason> {
    let (later, earlier) = (call.number(0), call.number(1));
    if later < DAY || earlier < DAY {
        return Ok(Value::Missing);
    }
    let Some((months, seconds)) = unit(call) else { return Ok(Value::Missing) };
    if months == 0 {
        return Ok(Value::Number(((later - earlier) / seconds).trunc()));
    }
    let split = |seconds: f64| {
        let date = calendar::date_of(seconds).ok_or(TOO_FAR)?;
        Ok::<_, Reason>((
            i64::from(date.year()) * 12 + i64::from(date.month()),
            (date.day(), seconds % DAY),
        ))
    };
    let (end, start) = (split(later.max(earlier))?, split(later.min(earlier))?);
    let whole = (end.0 - start.0 - i64::from(end.1 < start.1)) / months;
    Ok(Value::Number(if later < earlier { -whole } else { whole } as f64))
}

fn sum(call: &mut Invocation) -> Result<Value, Reason> {
    let (start, count, method) = (call.number(0), call.number(1), call.text_or(3, b"closest"));
    let Some((months, seconds)) = unit(call) else { return Ok(Value::Missing) };
    let rolls_over = method.eq_ignore_ascii_case(b"rollover");
    if !rolls_over && !method.eq_ignore_ascii_case(b"closest") {
        return call.complain("takes the method `'closest'` or `'rollover'`");
    }
    if months == 0 {
        return Ok(Value::Number(start + count * seconds));
    }
    let date = calendar::date_of(start).filter(|_| count.abs() < 1e6).ok_or(TOO_FAR)?;
    let (year, month) = (i64::from(date.year()), i64::from(date.month()) + count as i64 * months);
    // PSPP reads such a year as if it had been written with two digits.
    if (0..100).contains(&(year + (month - 1).div_euclid(12))) {
        return Err(TOO_FAR);
    }
    let day = calendar::day_number(year, month, date.day().into());
    let last = calendar::day_number(year, month + 1, 0);
    from_day_number(call, if rolls_over { day } else { day.min(last) }, start % DAY)
}
