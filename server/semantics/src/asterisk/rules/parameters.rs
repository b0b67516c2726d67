//! One argument that is not of the kind that its place needs.

use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::arguments::{UNKNOWN_OPTION, WRONG_ARGUMENT};
use crate::asterisk::catalog::items::{self, TECHNOLOGIES};
use crate::asterisk::catalog::parameters::{Parameter, Words};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Severity};

const SOUND_SUFFIXES: &[&str] =
    &["wav", "wav49", "gsm", "ulaw", "alaw", "sln", "sln16", "g722", "g729", "mp3", "ogg"];

/// `callee` is the application or function.
pub(super) fn check(callee: &str, parameter: Parameter, argument: Span) -> Option<Finding> {
    match parameter {
        Parameter::Devices => argument.arguments(b'&').find_map(device),
        Parameter::Sounds => argument.arguments(b'&').find_map(sound),
        Parameter::Recording => recording(argument),
        Parameter::Seconds => options_for_seconds(argument),
        Parameter::Number => number(callee, argument),
        Parameter::Cause => cause(argument),
        Parameter::Key => key(callee, argument),
        Parameter::Options(options) => unknown_option(callee, argument, options),
        Parameter::WordOptions(options) => unknown_word_option(callee, argument, options),
        Parameter::Item(_) | Parameter::OneOf(_) | Parameter::SuchAs(_) => {
            item(callee, argument, parameter)
        }
        Parameter::Other
        | Parameter::Rest
        | Parameter::Times
        | Parameter::Name
        | Parameter::Value => None,
    }
}

fn wrong(written: Span, message: String) -> Option<Finding> {
    Some(Finding::new(&WRONG_ARGUMENT, written.range(), message))
}

fn device(written: Span) -> Option<Finding> {
    if let (technology, Some(resource)) = written.trim().cut(b'/') {
        return misspelled_technology(technology)
            .or_else(|| number_after_trunk(written.trim(), technology, resource));
    }
    let is_dialled = || {
        written.sole_piece().and_then(|it| it.reference()).is_some_and(|it| it.name.text == "EXTEN")
    };
    (written.literal().is_some_and(|it| !it.trim().is_empty() && !it.contains('/'))
        || is_dialled())
    .then_some(())?;
    let meant = format!("PJSIP/{}", written.text.trim());
    let message = format!(
        "{} names no technology, so Asterisk ends the call here. Write one before it, as in {}.",
        code(written.text),
        code(&meant)
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, written.range(), message)
            .with_fix(Fix::write(written.range(), &meant)),
    )
}

fn sound(written: Span) -> Option<Finding> {
    let (stem, suffix) = written.text.rsplit_once('.').filter(|_| !written.text.contains("://"))?;
    SOUND_SUFFIXES.iter().any(|it| it.eq_ignore_ascii_case(suffix)).then_some(())?;
    let range = written.from(stem.len()).range();
    let message = format!(
        "Asterisk adds a suffix itself, so it finds no such file and plays nothing. Remove `.{suffix}`."
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, range, message)
            .with_fix(Fix::offered("Remove the suffix", [Edit::delete(range)])),
    )
}

fn options_for_seconds(written: Span) -> Option<Finding> {
    written.text.starts_with(|it: char| it.is_ascii_alphabetic()).then_some(())?;
    if written.text.contains('/') && !written.text.contains('(') {
        let comma = TextRange::new(written.start - TextSize::new(1), written.start);
        let message = format!(
            "The seconds to ring belong here, so {} is never dialled. Put `&` between devices.",
            code(written.text)
        );
        return Some(
            Finding::new(&WRONG_ARGUMENT, written.range(), message)
                .with_fix(Fix::write(comma, "&")),
        );
    }
    let message = format!(
        "The seconds to ring belong here, so Asterisk ignores {} and rings without end. Put a comma before options.",
        code(written.text)
    );
    Some(
        Finding::new(&WRONG_ARGUMENT, written.range(), message)
            .with_fix(Fix::offered("Add the comma", [Edit::insert(written.start, ",")])),
    )
}

fn misspelled_technology(written: Span) -> Option<Finding> {
    let text = written
        .literal()
        .filter(|text| !TECHNOLOGIES.iter().any(|it| it.eq_ignore_ascii_case(text)))?;
    let meant = if text.eq_ignore_ascii_case("IAX") {
        "IAX2"
    } else {
        nearest(text, TECHNOLOGIES.iter().copied().filter(|it| it.len() > 3))?
    };
    let message = format!(
        "Unless a module brings the technology {}, Asterisk cannot make this call. Write `{meant}` if that is meant.",
        code(text)
    );
    Some(wrong(written, message)?.with_fix(Fix::write(written.range(), meant)))
}

/// `PJSIP/trunk/number`, as `chan_sip` had it.
fn number_after_trunk(device: Span, technology: Span, resource: Span) -> Option<Finding> {
    let (trunk, number) =
        Some(resource.cut(b'/')).filter(|_| technology.text.eq_ignore_ascii_case("PJSIP"))?;
    let number = number.filter(|it| {
        it.text != trunk.text
            && !it.text.contains(['@', '/'])
            && !it.text.starts_with("sip")
            && !trunk.text.contains('@')
    })?;
    let is_dialled = number.references().any(|it| it.name.text == "EXTEN");
    (is_dialled
        || number.literal().is_some_and(|it| {
            it.len() > 2 && it.trim_start_matches('+').bytes().all(|it| it.is_ascii_digit())
        }))
    .then_some(())?;
    let meant = format!("{}/{}@{}", technology.text, number.text, trunk.text);
    let message = format!(
        "PJSIP takes what follows the second `/` for a SIP address, so this call fails. Write {}.",
        code(&meant)
    );
    Some(wrong(device, message)?.with_fix(Fix::write(device.range(), &meant)))
}

fn recording(written: Span) -> Option<Finding> {
    let last = written.pieces().last().filter(|it| it.whole.literal().is_some())?;
    (!last.whole.text.contains(['.', ':'])).then_some(())?;
    wrong(written, "The suffix chooses the format, and there is none, so Asterisk records nothing. Add one such as `.wav`.".into())
}

fn number(callee: &str, written: Span) -> Option<Finding> {
    let text = written.literal()?.trim().trim_matches('"');
    (text.starts_with(char::is_alphabetic) || text.starts_with('%')).then_some(())?;
    wrong(
        written,
        format!(
            "`{callee}` takes a number here, so {} does not do what is meant. Count the commas before it.",
            code(text)
        ),
    )
}

fn cause(written: Span) -> Option<Finding> {
    let text = written
        .literal()
        .filter(|it| it.starts_with(char::is_alphabetic) && items::cause(it).is_none())?;
    wrong(
        written,
        format!(
            "{} is no cause, so Asterisk logs a warning and takes 16. Write a number, or a name such as `USER_BUSY`.",
            code(text)
        ),
    )
}

fn key(callee: &str, written: Span) -> Option<Finding> {
    written.literal().filter(|it| !it.contains('/'))?;
    wrong(
        written,
        format!(
            "`{callee}` takes `family/key`. With no `/`, Asterisk logs a warning and does nothing."
        ),
    )
}

fn unknown_option(application: &str, written: Span, options: Words) -> Option<Finding> {
    // Asterisk removes quotes and backslashes first.
    let is_known = |letter: u8| {
        options.iter().any(|it| it.written.as_bytes()[0] == letter) || b"\"\\".contains(&letter)
    };
    let (letter, _) = written.options().into_iter().find(|it| !is_known(it.0))?;
    let advice = match letter {
        b' ' | b'\t' => "Remove the blank.",
        b'0'..=b'9' => "If this is a later argument, add the commas before it.",
        _ if is_known(letter ^ 0x20) => "Case matters.",
        _ => "Remove it, or count the commas before it.",
    };
    let shown = if letter.is_ascii_graphic() {
        format!("`{}`", char::from(letter))
    } else {
        "for this character".into()
    };
    let message = format!(
        "`{application}` has no option {shown}, so Asterisk logs a warning and ignores it. {advice}"
    );
    Some(Finding::new(&UNKNOWN_OPTION, written.range(), message))
}

fn unknown_word_option(application: &str, written: Span, options: Words) -> Option<Finding> {
    let text = written.literal()?.trim().to_ascii_lowercase();
    (!text.is_empty() && options.iter().all(|it| !text.contains(it.written))).then_some(())?;
    let advice = match nearest(&text, options.iter().map(|it| it.written)) {
        Some(meant) => format!("Write `{meant}` if that is meant."),
        None => "To play several files, put `&` between them.".into(),
    };
    let message = format!(
        "`{application}` has no option {}, so Asterisk ignores it. {advice}",
        code(written.text)
    );
    // A letter or two is an option of an old version, and does no harm.
    let severity = if text.len() < 3 { Severity::Hint } else { Severity::Warning };
    Some(Finding::new(&UNKNOWN_OPTION, written.range(), message).at_most(severity))
}

fn item(callee: &str, written: Span, parameter: Parameter) -> Option<Finding> {
    let (text, items) = (
        written.literal().filter(|it| !it.is_empty())?.trim_matches('"').to_ascii_lowercase(),
        parameter.words(),
    );
    let names = || items.iter().map(|it| it.written);
    let fits = |name: &str| {
        name.eq_ignore_ascii_case(&text)
            || (matches!(parameter, Parameter::Item(_)) && text.starts_with(name))
    };
    (!names().any(fits)).then_some(())?;
    let meant = nearest(text.trim(), names());
    let advice = match (parameter, meant) {
        // Only the first letter of a timeout counts, and a field of one's own may have any name.
        (Parameter::SuchAs(_), _) if callee == "TIMEOUT" && text.starts_with(['a', 'd', 'r']) => {
            return None;
        }
        (Parameter::SuchAs(_), _)
            if callee != "TIMEOUT"
                && meant.is_none_or(|it| it.len() < 8 || strsim::osa_distance(it, &text) > 1) =>
        {
            return None;
        }
        (_, Some(meant)) => format!("Write `{meant}` if that is meant."),
        (_, None) => format!("Write one such as `{}` or `{}`.", items[0].written, items[1].written),
    };
    let message =
        format!("`{callee}` has no item {}, so this has no effect. {advice}", code(written.text));
    Some(wrong(written, message)?.with_fix(meant.map(|it| Fix::write(written.range(), it))))
}
