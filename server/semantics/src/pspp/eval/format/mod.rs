//! Formats such as `F8.2` and `DATE11`: their limits and their entries.

mod input;
mod output;

use std::fmt;
use std::sync::LazyLock;

pub(crate) use self::input::{Unread, convert};

use super::value::{Storage, Style};
use crate::{Entry, Example, Subject};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Format {
    pub(crate) family: &'static Family,
    /// 0 where none is written.
    pub(crate) width: u16,
    pub(crate) decimals: u8,
}

#[derive(Debug)]
pub(crate) struct Family {
    pub(crate) name: &'static str,
    layout: Layout,
    least_input_width: u16,
    least_output_width: u16,
    summary: &'static str,
    example: [&'static str; 2],
}

impl PartialEq for Family {
    fn eq(&self, other: &Family) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Decimal(Punctuation),
    Scientific,
    Digits,
    /// Letters stand for fields: `d`ay, `m`onth, month `b`y name, `y`ear, `j` day of the year,
    /// `q`uarter, `w`eek, and `D`ays, `H`ours and `M`inutes of a time. The rest is literal.
    Fields(&'static str),
    Weekday,
    Month,
    Text,
    /// Binary and custom formats, for which we show no value.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Punctuation {
    point: char,
    group: Option<char>,
    prefix: &'static str,
    suffix: &'static str,
}

const PLAIN: Punctuation = Punctuation { point: '.', group: None, prefix: "", suffix: "" };
const GROUPED: Punctuation = Punctuation { group: Some(','), ..PLAIN };

const fn family(
    name: &'static str,
    layout: Layout,
    [least_input_width, least_output_width]: [u16; 2],
    summary: &'static str,
    example: [&'static str; 2],
) -> Family {
    Family { name, layout, least_input_width, least_output_width, summary, example }
}

const fn other(name: &'static str, least_width: u16, summary: &'static str) -> Family {
    family(name, Layout::Other, [least_width; 2], summary, ["", ""])
}

const CURRENCY: &str = "A currency layout of your own, defined with `SET`. It is for output only.";

#[rustfmt::skip]
static FAMILIES: &[Family] = {
    use Layout::{Decimal, Digits, Fields, Month, Scientific, Text, Weekday};
    &[
        family("F", Decimal(PLAIN), [1, 1], "A plain number.", ["STRING(0.618, F5.2)", "'  .62'"]),
        family("COMMA", Decimal(GROUPED), [1, 1], "A number with commas between the thousands.", ["STRING(1234.5, COMMA7.1)", "'1,234.5'"]),
        family("DOT", Decimal(Punctuation { point: ',', group: Some('.'), ..PLAIN }), [1, 1], "A number with a decimal comma, and dots between the thousands.", ["STRING(1234.5, DOT7.1)", "'1.234,5'"]),
        family("DOLLAR", Decimal(Punctuation { prefix: "$", ..GROUPED }), [1, 2], "An amount with a dollar sign and commas.", ["STRING(1234.5, DOLLAR9.2)", "'$1,234.50'"]),
        family("PCT", Decimal(Punctuation { suffix: "%", ..PLAIN }), [1, 2], "A number with a per cent sign. It is not multiplied by 100.", ["STRING(12.5, PCT5.1)", "'12.5%'"]),
        family("E", Scientific, [1, 6], "A number with an exponent.", ["STRING(1234, E9.2)", "'1.23E+003'"]),
        family("N", Digits, [1, 1], "Digits alone, filled with zeros on the left.", ["STRING(42, N5)", "'00042'"]),
        family("DATE", Fields("d-b-y"), [8, 9], "A date with the name of its month.", ["STRING(DATE.DMY(5, 2, 2003), DATE11)", "'05-FEB-2003'"]),
        family("ADATE", Fields("m/d/y"), [8, 8], "A date in American order: month, day, year.", ["STRING(DATE.DMY(5, 2, 2003), ADATE10)", "'02/05/2003'"]),
        family("EDATE", Fields("d.m.y"), [8, 8], "A date in European order: day, month, year.", ["STRING(DATE.DMY(5, 2, 2003), EDATE10)", "'05.02.2003'"]),
        family("SDATE", Fields("y/m/d"), [8, 8], "A date in the order that sorts: year, month, day.", ["STRING(DATE.DMY(5, 2, 2003), SDATE10)", "'2003/02/05'"]),
        family("JDATE", Fields("yj"), [5, 5], "A year and the day within it.", ["STRING(DATE.DMY(5, 2, 2003), JDATE7)", "'2003036'"]),
        family("QYR", Fields("q Q y"), [4, 6], "A quarter and its year.", ["STRING(DATE.DMY(5, 2, 2003), QYR8)", "'1 Q 2003'"]),
        family("MOYR", Fields("b y"), [6, 6], "A month and its year.", ["STRING(DATE.DMY(5, 2, 2003), MOYR8)", "'FEB 2003'"]),
        family("WKYR", Fields("w WK y"), [6, 8], "A week and its year.", ["STRING(DATE.DMY(5, 2, 2003), WKYR10)", "' 6 WK 2003'"]),
        family("DATETIME", Fields("d-b-y H:M"), [17, 17], "A date and a time of day, with seconds if they fit.", ["STRING(DATE.DMY(5, 2, 2003) + 3723, DATETIME20)", "'05-FEB-2003 01:02:03'"]),
        family("YMDHMS", Fields("y-m-d H:M"), [12, 16], "A date with the year first, and a time of day.", ["STRING(DATE.DMY(5, 2, 2003) + 3723, YMDHMS16)", "'2003-02-05 01:02'"]),
        family("TIME", Fields("H:M"), [5, 5], "Hours and minutes, with seconds if they fit.", ["STRING(3723, TIME8)", "'01:02:03'"]),
        family("DTIME", Fields("D H:M"), [8, 8], "Days, hours and minutes, with seconds if they fit.", ["STRING(90123, DTIME8)", "' 1 01:02'"]),
        family("MTIME", Fields("M"), [4, 5], "Minutes and seconds.", ["STRING(123, MTIME5)", "'02:03'"]),
        family("WKDAY", Weekday, [2, 2], "The English name of a day of the week, from 1 for Sunday.", ["STRING(2, WKDAY3)", "'MON'"]),
        family("MONTH", Month, [3, 3], "The English name of a month, from 1 for January.", ["STRING(2, MONTH8)", "'FEBRUARY'"]),
        family("A", Text, [1, 1], "A string of that many bytes. `STRING()` and `NUMBER()` do not take it.", ["", ""]),
        family("AHEX", Text, [2, 2], "A string with two hexadecimal digits for each byte.", ["", ""]),
        other("Z", 1, "ZonedDateTime decimal, from mainframe data."),
        other("P", 1, "Packed decimal with a sign."),
        other("PK", 1, "Packed decimal without a sign."),
        other("IB", 1, "A binary whole number with a sign."),
        other("PIB", 1, "A binary whole number without a sign."),
        other("PIBHEX", 2, "A whole number in hexadecimal digits."),
        other("RB", 2, "A binary floating-point number."),
        other("RBHEX", 4, "A floating-point number in hexadecimal digits."),
        other("CCA", 2, CURRENCY),
        other("CCB", 2, CURRENCY),
        other("CCC", 2, CURRENCY),
        other("CCD", 2, CURRENCY),
        other("CCE", 2, CURRENCY),
    ]
};

pub(crate) static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |family: &Family| {
        let takes_decimals = family.most_decimals(40, Direction::Output) > 0;
        let [source, shown] = family.example;
        Entry {
            subject: Subject::Type,
            name: family.name,
            signature: format!("{}w{}", family.name, if takes_decimals { "[.d]" } else { "" })
                .leak(),
            summary: family.summary,
            types: match (family.layout, takes_decimals) {
                (Layout::Text, _) => "A format. `w` is the width.",
                (_, true) => {
                    "A format. `w` is the width, at most 40, and `d` the number of decimals."
                }
                (_, false) => "A format. `w` is the width, at most 40.",
            },
            examples: if source.is_empty() { &[] } else { vec![Example(source, shown)].leak() },
            trap: match family.layout {
                Layout::Decimal(_) | Layout::Digits | Layout::Scientific => {
                    "`NUMBER` reads only the first `w` bytes, and takes the last `d` digits for \
                     decimals if the text has no decimal point."
                }
                _ => "",
            },
            ..Entry::FUNCTION
        }
    };
    FAMILIES.iter().map(entry).collect()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl Family {
    fn most_decimals(&self, width: u16, direction: Direction) -> u16 {
        let others = match self.layout {
            Layout::Fields(fields) if fields.ends_with("H:M") => self.least_output_width + 4,
            Layout::Fields("M") => 6,
            Layout::Fields(_) | Layout::Weekday | Layout::Month | Layout::Text => width,
            Layout::Digits | Layout::Other => 0,
            _ if direction == Direction::Input => 0,
            Layout::Scientific => 7,
            Layout::Decimal(_) => self.least_output_width,
        };
        width.saturating_sub(others).min(16)
    }
}

impl Format {
    pub(crate) const DEFAULT: Format = Format { family: &FAMILIES[0], width: 8, decimals: 2 };

    /// Reads `TYPE`, `TYPEw` or `TYPEw.d`, whatever the limits of the type.
    pub(crate) fn parse(text: &str) -> Option<Format> {
        let (name, size) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        let family = FAMILIES.iter().find(|it| it.name.eq_ignore_ascii_case(name))?;
        let (width, decimals) = match size.split_once('.') {
            Some((width, decimals)) => (width.parse().ok()?, decimals.parse().ok()?),
            None if size.is_empty() => (0, 0),
            None => (size.parse().ok()?, 0),
        };
        Some(Format { family, width, decimals })
    }

    pub(crate) fn entry(self) -> &'static Entry {
        &ENTRIES[FAMILIES.iter().position(|it| it == self.family).unwrap_or(0)]
    }

    pub(crate) fn storage(self) -> Storage {
        match (self.family.layout, self.family.name) {
            (Layout::Text, _) if self.width == 0 => Storage::Text(None),
            (Layout::Text, "AHEX") => Storage::of_width(usize::from(self.width).div_ceil(2)),
            (Layout::Text, _) => Storage::of_width(self.width.into()),
            _ => Storage::Number,
        }
    }

    pub(crate) fn style(self) -> Style {
        match self.family.layout {
            Layout::Fields(fields) if fields.contains('y') => Style::Date,
            Layout::Fields(_) => Style::Duration,
            _ => Style::Plain,
        }
    }

    /// Whether digits without a point are read as a smaller number.
    pub(crate) fn implies_decimals(self) -> bool {
        self.decimals > 0 && matches!(self.family.layout, Layout::Decimal(_) | Layout::Scientific)
    }

    /// Says why `NUMBER` or `STRING` does not take the format.
    pub(crate) fn check(self, direction: Direction) -> Result<(), String> {
        let Format { family, width, decimals } = self;
        let least = match direction {
            Direction::Input => family.least_input_width,
            Direction::Output => family.least_output_width,
        };
        let most_decimals = family.most_decimals(width, direction);
        if family.layout == Layout::Text {
            Err("The format must be that of the number, such as `F8.2`, not that of the string."
                .into())
        } else if direction == Direction::Input && family.name.starts_with("CC") {
            Err(format!("`{}` can only write numbers, not read them.", family.name))
        } else if !(least..=40).contains(&width) {
            Err(format!("`{}` needs a width from {least} to 40 here.", family.name))
        } else if u16::from(decimals) > most_decimals {
            Err(format!("`{}{width}` has room for at most {most_decimals} decimals.", family.name))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.family.name, self.width)?;
        if self.decimals > 0 { write!(formatter, ".{}", self.decimals) } else { Ok(()) }
    }
}

/// What `SET` can change about values. `None` or `true` where a file changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conventions {
    pub(crate) epoch: Option<i64>,
    pub(crate) may_use_decimal_comma: bool,
    pub(crate) may_change_fuzz: bool,
}

impl Default for Conventions {
    fn default() -> Conventions {
        let epoch = Some(super::calendar::default_epoch());
        Conventions { epoch, may_use_decimal_comma: false, may_change_fuzz: false }
    }
}
