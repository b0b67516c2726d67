//! What the arguments of applications and functions must look like.

use self::Parameter::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameter {
    Other,
    /// Any text, but not none.
    Required,
    /// `technology/resource`, or several with `&` between them.
    Devices,
    /// Names of sound files with `&` between them. If `true`, there must be one.
    Sounds(bool),
    Seconds,
    /// The letters that any version has.
    Options(&'static str),
    /// The name of a variable.
    Name,
    /// Text, such as the value of a variable.
    Value,
    /// It starts with one of these, in any case.
    Item(&'static [&'static str]),
}

/// From the first parameter to the last that we know something about.
pub(crate) fn of_application(name: &str) -> &'static [Parameter] {
    match name {
        "Authenticate" => &[Other, Options("admr")],
        "BackGround" => &[Sounds(true), Options("mnps")],
        "ChanSpy" => &[Other, Options("bBcdDeEglnNoqrsSuvwWxX")],
        "ControlPlayback" => &[Sounds(false)],
        "Dial" => &[Devices, Seconds, Options("aAbBcCdDeEfFgGhHiIjkKLmMnNoOpPQrRsStTuUwWxXz")],
        "Directory" => &[Other, Other, Options("abcdeflmnpsv")],
        "Goto" | "Gosub" => &[Required],
        "MixMonitor" => &[Other, Options("abBcdDimnpPrsStvVW")],
        "Page" => &[Other, Options("AbBdinqrs")],
        "Playback" => &[Sounds(true)],
        "Queue" => &[Other, Options("bBcCdFhHiIkKmnrRtTwWxX"), Other, Sounds(false)],
        "Read" => &[Name, Sounds(false), Other, Options("einst")],
        "ReadExten" => &[Name, Sounds(false), Other, Options("inps")],
        "Record" => &[Other, Other, Other, Options("aknoqstuxy")],
        "VoiceMail" | "VoiceMailMain" => &[Other, Options("abdegpPrsStuU")],
        "WaitExten" => &[Other, Options("dm")],
        _ => &[],
    }
}

pub(crate) fn of_function(name: &str) -> &'static [Parameter] {
    match name {
        "CALLERID" => &[Item(&[
            "num", "name", "all", "ani", "dnid", "rdnis", "pres", "priv", "subaddr", "tag", "ton",
        ])],
        "CUT" | "FIELDQTY" | "FIELDNUM" | "LISTFILTER" | "REPLACE" | "STRREPLACE" | "SHIFT"
        | "POP" | "INC" | "DEC" => &[Name],
        "ISNULL" | "EXISTS" | "LEN" | "TOUPPER" | "TOLOWER" | "URIENCODE" | "MD5" => &[Value],
        _ => &[],
    }
}

/// Whether the first arguments, up to a `?`, are times, weekdays, days and months.
pub(crate) fn takes_times(name: &str) -> bool {
    matches!(name, "GotoIfTime" | "ExecIfTime" | "IFTIME")
}
