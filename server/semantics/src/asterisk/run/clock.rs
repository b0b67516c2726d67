//! The time of a call. It starts at `--at`, and passes only while the dialplan waits.

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::Call;
use crate::asterisk::eval::functions::split;
use crate::asterisk::eval::{Halt, known, times};
use crate::markdown::code;

const UNUSUAL_FORMAT: Halt = Halt::Beyond("exprls does not work out this format of a time.");
/// The letters that mean the same to `jiff` and to C.
const COMMON_LETTERS: &str = "aAbBCdDeFgGhHIjklmMnpPRsStTuUVwWyYzZ%";
/// Those that C, in its own language, spells out so.
const COMPOUND_LETTERS: [(char, &str); 4] =
    [('c', "%a %b %e %T %Y"), ('r', "%I:%M:%S %p"), ('x', "%D"), ('X', "%T")];

impl Call<'_> {
    pub(super) fn epoch(&mut self) -> i64 {
        self.trace.has_read_clock = true;
        if self.request.uses_clock {
            let now = self.request.start.strftime("%A %Y-%m-%d %H:%M");
            self.assume(format!("The call is placed now, on {now}. `--at` sets another time."));
        }
        self.request.start.timestamp().as_second() + self.shared.milliseconds / 1000
    }

    /// The zone of the PBX if `name` is empty.
    fn zone(&mut self, name: &str) -> Result<TimeZone, Halt> {
        let own = self.request.start.time_zone();
        if name.is_empty() {
            return Ok(own.clone());
        }
        if self.request.uses_own_zone && !self.request.uses_clock && own.iana_name() != Some(name) {
            let zone = self.request.start.strftime("%Z");
            self.assume(format!("`--at` is taken as {zone}, the time of this machine. A zone such as {} may follow it.", code(name)));
        }
        TimeZone::get(name).map_err(|_| Halt::Beyond("exprls does not know this time zone."))
    }

    fn time(&mut self, seconds: i64, zone: &str) -> Result<ZonedDateTime, Halt> {
        let moment = Timestamp::from_second(seconds)
            .map_err(|_| Halt::Beyond("The time is out of range."))?;
        Ok(moment.to_zoned_datetime(self.zone(zone)?))
    }

    /// Whether it is now within the times, weekdays, days and months.
    pub(super) fn is_within(&mut self, specification: &str, logs: bool) -> Result<bool, Halt> {
        if specification.split([',', '|']).take(4).all(|it| it == "*") {
            return Ok(true);
        }
        let seconds = self.epoch();
        let now = self.time(seconds, times::zone(specification).unwrap_or_default())?;
        Ok(times::includes(specification, now.datetime(), |part| {
            if logs {
                self.warn(format!("{} is no valid time or date, and is skipped", code(part)));
            }
        }))
    }

    /// The function `IFTIME`.
    pub(super) fn choose_by_time(&mut self, text: &str) -> Result<String, Halt> {
        fn unquoted(text: &str) -> &str {
            text.trim().strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(text.trim())
        }
        let Some((specification, branches)) =
            unquoted(text).split_once('?').filter(|it| !it.0.is_empty())
        else {
            return known(text).map(|_| self.misuse("IFTIME"));
        };
        let (inside, outside) = branches.split_once(':').unwrap_or((branches, ""));
        Ok(unquoted(if self.is_within(known(specification)?, true)? { inside } else { outside })
            .into())
    }

    /// The function `STRFTIME`.
    pub(super) fn format_time(&mut self, text: &str) -> Result<String, Halt> {
        let arguments = split(text, b',', 3, false);
        let seconds = match arguments.first().map_or("", |it| it.trim()) {
            "" => self.epoch(),
            written => {
                written.parse::<f64>().map_err(|_| Halt::Beyond("The time is no number."))? as i64
            }
        };
        let time = self.time(seconds, arguments.get(1).map_or("", |it| it))?;
        let (mut format, mut rest) = (String::new(), arguments.get(2).map_or("%c", |it| it));
        while let Some((before, after)) = rest.split_once('%') {
            let (flag, after) =
                after.split_at(usize::from(after.starts_with(['-', '_', '0', '^'])));
            let letter = after.chars().next().ok_or(UNUSUAL_FORMAT)?;
            format += before;
            match COMPOUND_LETTERS.iter().find(|it| it.0 == letter) {
                Some((_, long)) if flag.is_empty() => format += long,
                // Asterisk names its own zone, whichever it has been given.
                None if letter == 'Z' && arguments.get(1).is_some_and(|it| !it.is_empty()) => {
                    return Err(UNUSUAL_FORMAT);
                }
                None if COMMON_LETTERS.contains(letter) => format += &format!("%{flag}{letter}"),
                _ => return Err(UNUSUAL_FORMAT),
            }
            rest = &after[1..];
        }
        strtime::format(format + rest, &time).map_err(|_| UNUSUAL_FORMAT)
    }

    /// The function `STRPTIME`.
    pub(super) fn parse_time(&mut self, text: &str) -> Result<String, Halt> {
        let arguments = split(text, b',', 3, false);
        let [text, zone, format] = arguments.as_slice() else { return Ok(self.misuse("STRPTIME")) };
        if format
            .split('%')
            .skip(1)
            .any(|it| !it.starts_with(|letter| "YymdeHMSFTRDbB".contains(letter)))
        {
            return Err(UNUSUAL_FORMAT);
        }
        let zone = self.zone(zone)?;
        let time =
            strtime::parse(format, text).and_then(|it| it.to_datetime()?.to_zoned_datetime(zone));
        Ok(time.map_err(|_| UNUSUAL_FORMAT)?.timestamp().as_second().to_string())
    }
}
