//! Times, weekdays, days and months, as `GotoIfTime` and its kin read them.

use jiff::civil::DateTime;

/// One of the fields that follow the times.
pub(crate) struct Field {
    pub(crate) what: &'static str,
    /// With blanks between them. The first has the number 1.
    pub(crate) names: &'static str,
    pub(crate) highest: u32,
}

pub(crate) const FIELDS: [Field; 3] = [
    Field { what: "weekday", names: "sun mon tue wed thu fri sat", highest: 7 },
    Field { what: "day of the month", names: "", highest: 31 },
    Field { what: "month", names: "jan feb mar apr may jun jul aug sep oct nov dec", highest: 12 },
];

impl Field {
    pub(crate) fn named(&self, text: &str) -> Option<u32> {
        self.names
            .split_whitespace()
            .zip(1..)
            .find(|it| it.0.eq_ignore_ascii_case(text))
            .map(|it| it.1)
    }

    pub(crate) fn number(&self, text: &str) -> Option<u32> {
        self.named(text).or_else(|| two_digits(text).filter(|it| (1..=self.highest).contains(it)))
    }
}

/// The hour and the minute, which may be out of range.
pub(crate) fn hour_and_minute(text: &str) -> Option<(u32, u32)> {
    let (hour, minute) = text.split_once(':')?;
    two_digits(hour).zip(two_digits(minute))
}

fn two_digits(text: &str) -> Option<u32> {
    let digits = text.trim_start().chars().take(2).map_while(|it| it.to_digit(10));
    digits.reduce(|all, it| 10 * all + it)
}

/// The time zone that a specification names.
pub(crate) fn zone(specification: &str) -> Option<&str> {
    let fields: Vec<&str> = specification.split([',', '|']).collect();
    (fields.len() == 5).then(|| fields[4]).filter(|it| !it.is_empty())
}

/// `skip` is told each part that Asterisk cannot read.
pub(crate) fn includes(specification: &str, time: DateTime, mut skip: impl FnMut(&str)) -> bool {
    let minute = |text: &str| {
        hour_and_minute(text).filter(|it| it.0 < 24 && it.1 < 60).map(|it| 60 * it.0 + it.1)
    };
    let now = [
        60 * time.hour() as u32 + time.minute() as u32,
        time.weekday().to_sunday_one_offset() as u32,
        time.day() as u32,
        time.month() as u32,
    ];
    let mut are_all_met = !specification.is_empty();
    for (position, (field, now)) in specification.split([',', '|']).zip(now).enumerate() {
        if matches!(field, "" | "*") {
            continue;
        }
        let read = |text: &str| {
            position.checked_sub(1).map_or_else(|| minute(text), |it| FIELDS[it].number(text))
        };
        let mut is_met = false;
        for part in field.split('&') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            match read(first).zip(read(last)) {
                Some((first, last)) if first <= last => is_met |= (first..=last).contains(&now),
                Some((first, last)) => is_met |= now >= first || now <= last,
                None => skip(part),
            }
        }
        are_all_met &= is_met;
    }
    are_all_met
}
