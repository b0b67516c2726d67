//! A call to follow, as the command line and the directive `call` describe it.

use exprls_syntax::TextRange;
use jiff::ZonedDateTime;
use jiff::civil::DateTime;
use smol_str::SmolStr;

use crate::Sample;
use crate::markdown::code;
use crate::spelling::nearest;

const FLAGS: [&str; 5] = ["--callerid", "--keys", "--at", "--var", "--given"];

#[derive(Clone, Debug)]
pub struct CallRequest {
    pub extension: String,
    pub context: String,
    pub caller_id: Option<String>,
    /// What the caller presses at each prompt.
    pub keys: Vec<String>,
    /// When the call starts, in the zone of the PBX.
    pub start: ZonedDateTime,
    /// The start is the present moment, because none was given.
    pub uses_clock: bool,
    /// The zone is that of this machine, because none was given.
    pub uses_own_zone: bool,
    pub variables: Vec<Sample>,
    /// What the world outside the dialplan answers. The later wins.
    pub given: Vec<Sample>,
    /// The run stops where the call first rings, plays or ends.
    pub is_example: bool,
}

impl CallRequest {
    /// `target` is `EXTEN@CONTEXT`.
    pub fn to(target: &str, now: &ZonedDateTime) -> Result<CallRequest, String> {
        let parts = target.rsplit_once('@').filter(|it| !it.0.is_empty() && !it.1.is_empty());
        let (extension, context) = parts.ok_or_else(|| {
            format!(
                "{} is no call. Write the number and its context, such as `200@office`.",
                code(target)
            )
        })?;
        Ok(CallRequest {
            extension: extension.into(),
            context: context.into(),
            ..CallRequest::without_target(now)
        })
    }

    pub(crate) fn without_target(now: &ZonedDateTime) -> CallRequest {
        CallRequest {
            extension: String::new(),
            context: String::new(),
            caller_id: None,
            keys: Vec::new(),
            start: now.clone(),
            uses_clock: true,
            uses_own_zone: true,
            variables: Vec::new(),
            given: Vec::new(),
            is_example: false,
        }
    }

    /// Reads a target and its flags, quoted as for a shell.
    pub fn parse(line: &str, now: &ZonedDateTime) -> Result<CallRequest, String> {
        // A shell would take a word such as `#9@office` for a comment.
        const HASH: &str = "\u{10fffd}";
        let words = shlex::split(&line.replace('#', HASH)).ok_or("A quote is never closed.")?;
        let mut words = words.into_iter().map(|it| it.replace(HASH, "#"));
        let mut request = CallRequest::to(&words.next().unwrap_or_default(), now)?;
        while let Some(word) = words.next() {
            match word.split_once('=').filter(|it| it.0.starts_with("--")) {
                Some((flag, value)) => request.set(flag, value)?,
                None if !FLAGS.contains(&word.as_str()) => request.set(&word, "")?,
                None => {
                    request.set(&word, &words.next().ok_or(format!("`{word}` needs a value."))?)?
                }
            }
        }
        Ok(request)
    }

    pub fn set(&mut self, flag: &str, value: &str) -> Result<(), String> {
        let pair = || {
            Sample::parse(value).ok_or(format!("`{flag}` takes `NAME=VALUE`, not {}.", code(value)))
        };
        match flag {
            "--callerid" => self.caller_id = Some(value.into()),
            "--keys" => self.keys = keys(value)?,
            "--at" => self.start_at(value)?,
            "--var" => self.variables.push(pair()?),
            "--given" => self.given.push(pair()?),
            _ => {
                let advice = match nearest(flag, FLAGS) {
                    Some(meant) => format!("Did you mean `{meant}`?"),
                    None if flag.starts_with('-') => format!("There are `{}`.", FLAGS.join("`, `")),
                    None => "Put a value that has blanks in quotes.".into(),
                };
                return Err(format!("{} is no flag of a call. {advice}", code(flag)));
            }
        }
        Ok(())
    }

    fn start_at(&mut self, text: &str) -> Result<(), String> {
        let is_zone = |it: &(&str, &str)| it.1.starts_with(char::is_alphabetic);
        let (time, zone) = match text.trim().rsplit_once(' ').filter(is_zone) {
            Some((time, name)) => {
                let zone = jiff::tz::TimeZone::get(name).map_err(|_| {
                    format!("{} is no time zone. Write one such as `Europe/Oslo`.", code(name))
                })?;
                self.uses_own_zone = false;
                (time, zone)
            }
            None => (text.trim(), self.start.time_zone().clone()),
        };
        let time = DateTime::strptime("%Y-%m-%d %H:%M", time).or_else(|_| time.parse());
        self.start = time.and_then(|it| it.to_zoned_datetime(zone)).map_err(|_| {
            format!("{} is no date and time. Write one such as `2026-12-24 17:30`.", code(text))
        })?;
        self.uses_clock = false;
        Ok(())
    }
}

/// One word for a shell, or for [`CallRequest::parse`].
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_=-+./,:@".contains(it);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

fn keys(list: &str) -> Result<Vec<String>, String> {
    match list.chars().find(|it| !matches!(it, '0'..='9' | 'A'..='D' | '*' | '#' | ',')) {
        None => Ok(list.split(',').map(String::from).collect()),
        Some(other) => Err(format!(
            "A phone has no key {}. List the keys of each prompt with commas between, such as `1,1234#`.",
            code(&other.to_string())
        )),
    }
}

/// The first line of an extension.
pub struct Entrance {
    pub range: TextRange,
    /// A call that reaches it, as [`CallRequest::parse`] reads one.
    pub example: String,
    /// A call can start here. It is no routine, and no extension such as `h` that Asterisk goes to by itself.
    pub is_dialled: bool,
}

/// An `Executing` line of a real log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LoggedStep {
    pub context: SmolStr,
    pub extension: SmolStr,
    pub priority: u32,
    pub application: SmolStr,
    pub arguments: String,
    /// The warnings and errors that were logged for it.
    pub warnings: Vec<String>,
}

/// Whether `text` fits `pattern`, in which `*` stands for any text.
pub fn fits(pattern: &str, text: &str) -> bool {
    fits_pieces(&pattern.split('*').collect::<Vec<_>>(), text)
}

/// Whether `text` is the `pieces` with any text between them.
pub(crate) fn fits_pieces(pieces: &[&str], text: &str) -> bool {
    let [first, middle @ .., last] = pieces else { return pieces == [text] };
    let inner = text.strip_prefix(first).and_then(|it| it.strip_suffix(last));
    let rest = |inner| middle.iter().try_fold(inner, |rest: &str, it| Some(rest.split_once(it)?.1));
    inner.and_then(rest).is_some()
}

/// Whether some text that starts with `start` fits `pattern`.
pub fn may_fit(pattern: &str, start: &str) -> bool {
    match pattern.split_once('*') {
        Some((fixed, _)) => fixed.starts_with(start) || start.starts_with(fixed),
        None => pattern.starts_with(start),
    }
}
