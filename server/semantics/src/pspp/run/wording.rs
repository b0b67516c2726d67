//! The lines of counts.

use exprls_syntax::Kind;
use exprls_syntax::pspp::{DO_IF, ELSE_IF, IF, SELECT_IF};

use super::record::{Tally, Target};
use crate::markdown::one_line;
use crate::pspp::eval::format::{Conventions, Format};
use crate::pspp::eval::value::{Pattern, Style, Value, unpadded};
use crate::pspp::flow::binder::Table;
use crate::pspp::lower::recoding::{Mapping, Recoding};

pub(super) const UNREACHED: &str = "no case reaches this";

/// "1 case", "8 cases".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `None` if we do not know the cases.
pub(crate) fn size_of(table: &Table) -> Option<String> {
    let variables = if table.is_closed {
        format!(", {}", counted(table.variables.len(), "variable"))
    } else {
        String::new()
    };
    Some(counted(table.about.count?, "case") + &variables)
}

/// A value in a few characters. Halves round away from zero, as in PSPP.
pub(crate) fn brief(value: &Value, style: Style) -> String {
    match value {
        Value::Number(number)
            if style == Style::Plain && number.fract() != 0.0 && number.abs() >= 1e-6 =>
        {
            let decimals =
                if number.abs() < 1.0 { 2 - number.abs().log10().floor() as i32 } else { 2 };
            let format = Format { width: 40, decimals: decimals as u8, ..Format::DEFAULT };
            let rounded = format
                .write(Some(*number), Conventions::default())
                .and_then(|it| it.trim().parse().ok());
            Value::Number(rounded.unwrap_or(*number)).display(style)
        }
        Value::Text(bytes) => one_line(&Value::text(unpadded(bytes)).literal(), 24),
        _ => value.display(style),
    }
}

pub(crate) fn in_order(tally: &Tally) -> Vec<&(Value, usize)> {
    let mut values: Vec<_> = tally.values.iter().collect();
    values.sort_by(|(a, _), (b, _)| {
        a.number()
            .zip(b.number())
            .map_or_else(|| a.bytes().cmp(&b.bytes()), |(a, b)| a.total_cmp(&b))
    });
    values
}

/// "3 to 18, mean 12.25, none missing", or counts where the values are few.
pub(crate) fn values(tally: &Tally, style: Style) -> String {
    const MOST_COUNTED: usize = 5;
    let missing = if tally.missing == 0 {
        "none missing".into()
    } else {
        format!("{} missing", tally.missing)
    };
    let recur =
        tally.values.len() <= 2 || tally.values.iter().any(|it| it.1 > 1) || tally.span.is_none();
    let is_few = !tally.has_more_values && tally.values.len() <= MOST_COUNTED && recur;
    match (&tally.values[..], tally.span) {
        _ if tally.count == 0 => UNREACHED.into(),
        ([], _) => format!("missing in all {}", tally.count),
        ([(value, count)], _) if tally.missing == 0 && *count > 1 => {
            format!("{} in all {count}", brief(value, style))
        }
        _ if is_few => {
            let counts = in_order(tally)
                .into_iter()
                .map(|(value, count)| format!("{}: {count}", brief(value, style)));
            counts
                .chain((tally.missing > 0).then(|| format!("missing: {}", tally.missing)))
                .collect::<Vec<_>>()
                .join(", ")
        }
        (_, Some((least, greatest))) => {
            let mean = tally.sum / (tally.count - tally.missing) as f64;
            let [least, greatest, mean] =
                [least, greatest, mean].map(|it| brief(&Value::Number(it), style));
            let mean = if style == Style::Date { String::new() } else { format!(", mean {mean}") };
            format!("{least} to {greatest}{mean}, {missing}")
        }
        (all, None) => {
            let first: Vec<String> = all.iter().take(3).map(|(it, _)| brief(it, style)).collect();
            let count = if tally.has_more_values { "many".into() } else { all.len().to_string() };
            format!("{count} values: {}, ...", first.join(", "))
        }
    }
}

/// For the condition of a command of `kind`.
pub(super) fn condition(kind: Kind, tally: &Tally) -> String {
    let (verb, fate) = match kind {
        _ if tally.count == 0 => return UNREACHED.into(),
        SELECT_IF => ("keeps", ", and dropped"),
        IF => ("sets", ""),
        DO_IF | ELSE_IF => ("true for", ", so no branch runs"),
        _ => ("true for", ""),
    };
    let missing = if tally.missing == 0 {
        String::new()
    } else {
        format!(" ({} missing{fate})", tally.missing)
    };
    format!("{verb} {} of {}{missing}", tally.times(&Value::truth(true)), tally.count)
}

/// "1: 2, 2: 3, no rule fits: 1 (29999.5), missing: 2". Each rule goes by its new value.
pub(super) fn recoding(recoding: Option<&Recoding>, target: &Target, text: &str) -> String {
    const MOST_SHOWN: usize = 3;
    let mappings = recoding.iter().flat_map(|it| &it.mappings);
    let mut rules: Vec<(&Mapping, usize)> = Vec::new();
    for (mapping, count) in mappings.zip(&target.counts) {
        match rules.last_mut().filter(|(it, _)| it.rule == mapping.rule) {
            Some((_, sum)) => *sum += count,
            None => rules.push((mapping, *count)),
        }
    }
    let name = |it: &Mapping| match (&it.pattern, text[it.rule].rsplit_once('=')) {
        (Pattern::Numeral, _) | (_, None) => "converted".into(),
        (_, Some((_, result))) => one_line(result.trim_end_matches(')').trim(), 24),
    };
    let mut parts: Vec<String> =
        rules.into_iter().map(|(mapping, count)| format!("{}: {count}", name(mapping))).collect();
    let left = &target.tally;
    if left.count > left.missing && recoding.is_some_and(|it| it.targets.is_none()) {
        parts.push(format!("unchanged: {}", left.count - left.missing));
    } else if left.count > left.missing {
        let mut shown: Vec<String> =
            in_order(left).iter().take(MOST_SHOWN).map(|(it, _)| brief(it, Style::Plain)).collect();
        shown.extend((left.values.len() > MOST_SHOWN).then(|| "...".into()));
        parts.push(format!("no rule fits: {} ({})", left.count - left.missing, shown.join(", ")));
    }
    parts.extend((left.missing > 0).then(|| format!("missing: {}", left.missing)));
    parts.join(", ")
}
