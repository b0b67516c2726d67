//! One evaluation: variables and inner expressions are pasted in, and the engine reads the result.

pub(crate) mod calculator;
pub(crate) mod engine;
pub(crate) mod functions;
pub(crate) mod pattern;
mod split;
pub(crate) mod times;

use exprls_syntax::asterisk::{next_substitution, substitution_end};
use smol_str::SmolStr;

use self::engine::number::split_integer;
use super::Host;
use super::lower::text::{Reference, Span};
use crate::Sample;
use crate::eval::budget::{Budget, Exhausted};
use crate::eval::evaluation::Trace;
use crate::markdown::code;

/// Asterisk cuts the body of a substitution, and the value of a variable, at about this length.
pub(super) const MAX_TEXT: usize = 4094;
/// The arguments of an application are the first level of substitution.
const MAX_DEPTH: u32 = 15;

/// The value of a variable, and what it rests on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Known {
    pub(super) text: SmolStr,
    pub(super) samples: Vec<Sample>,
    pub(super) is_approximate: bool,
    /// The earliest step whose assignment it rests on, by [`super::flow::Place::position`].
    pub(super) since: Option<u32>,
}

impl Known {
    pub(super) fn fact(text: &str) -> Known {
        Known { text: text.into(), ..Known::default() }
    }

    pub(super) fn sample(name: &str, value: &str) -> Known {
        Known { samples: vec![Sample::new(name, value)], ..Known::fact(value) }
    }
}

/// Gives the value of a variable, or of a call such as `CALLERID(num)`.
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Option<Known>;

/// A running call. It has a value for everything: one that it does not know stands in the text as a
/// single character, its [`placeholder`].
pub(super) trait Channel {
    /// Reads a variable, or calls a function that [`functions`] lacks.
    fn read(&mut self, reference: &Reference<Span>) -> Result<String, Halt>;

    /// Is told what the substitution `source` came to, and gives the text to paste for it.
    fn settle(&mut self, source: &str, value: Result<String, Halt>) -> Result<String, Halt>;
}

/// The start of Unicode's last plane for private use.
const FIRST_PLACEHOLDER: u32 = 0x10_0000;

/// The character that stands for the unknown value with this number.
pub(super) fn placeholder(number: usize) -> Option<char> {
    char::from_u32(FIRST_PLACEHOLDER.checked_add(number.try_into().ok()?)?)
}

pub(super) fn placeholder_number(character: char) -> Option<usize> {
    u32::from(character).checked_sub(FIRST_PLACEHOLDER).map(|it| it as usize)
}

/// Fails if the text has a placeholder.
pub(super) fn known(text: &str) -> Result<&str, Halt> {
    text.chars().find_map(placeholder_number).map_or(Ok(text), |it| Err(Halt::Placeholder(it)))
}

/// Why there is no value.
#[derive(Debug)]
pub(super) enum Halt {
    Unknown(SmolStr),
    /// It rests on the unknown value with this number.
    Placeholder(usize),
    /// A sentence.
    Beyond(&'static str),
    /// Sentences that say why a call cannot be followed any further.
    Stopped(String),
}

impl Halt {
    pub(super) const BROKEN: Halt = Halt::Beyond("The expression is incomplete.");

    pub(super) fn reason(&self) -> String {
        match self {
            Halt::Unknown(name) => format!("The value of {} is not known here.", code(name)),
            Halt::Placeholder(_) => "It rests on a value that is not known.".into(),
            Halt::Beyond(reason) => (*reason).into(),
            Halt::Stopped(reason) => reason.clone(),
        }
    }
}

impl From<Exhausted> for Halt {
    fn from(exhausted: Exhausted) -> Halt {
        Halt::Beyond(exhausted.reason())
    }
}

pub(super) struct Evaluator<'a> {
    lookup: Lookup<'a>,
    channel: Option<&'a mut dyn Channel>,
    host: Host,
    depth: u32,
    pub(super) budget: Budget,
    pub(super) trace: Trace,
    /// What Asterisk logs.
    pub(super) warnings: Vec<String>,
    /// What Asterisk does about the first syntax error.
    pub(super) syntax_error: Option<String>,
    pub(super) samples: Vec<Sample>,
    pub(super) is_approximate: bool,
    pub(super) since: Option<u32>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(host: Host, lookup: Lookup<'a>) -> Evaluator<'a> {
        Evaluator {
            lookup,
            channel: None,
            host,
            depth: 1,
            budget: Budget::default(),
            trace: Trace::default(),
            warnings: Vec::new(),
            syntax_error: None,
            samples: Vec::new(),
            is_approximate: false,
            since: None,
        }
    }

    /// For work that is done for every statement of a file.
    pub(super) fn brief(host: Host, lookup: Lookup<'a>) -> Evaluator<'a> {
        Evaluator { budget: Budget::of(20_000), ..Evaluator::new(host, lookup) }
    }

    /// The texts of a call have lost the escapes of their host, as those of AEL have none.
    pub(super) fn on(channel: &'a mut dyn Channel, budget: Budget) -> Evaluator<'a> {
        Evaluator { channel: Some(channel), budget, ..Evaluator::new(Host::Ael, &|_| None) }
    }

    /// A file may come with modules of its own, which a bare expression has not.
    pub(super) fn may_have_modules(&self) -> bool {
        self.host != Host::Bare
    }

    pub(super) fn log(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        self.trace.record(|| ("Asterisk logs".into(), warning.clone()));
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// `text` with all that this run rests on.
    pub(super) fn known(self, text: &str) -> Known {
        let Evaluator { samples, is_approximate, since, .. } = self;
        Known { text: text.into(), samples, is_approximate, since }
    }

    pub(super) fn paste(&mut self, source: &str) -> Result<String, Halt> {
        let (mut pasted, mut rest) = (String::new(), source);
        while !rest.is_empty() {
            let length = match next_substitution(rest.as_bytes()) {
                Some(0) => substitution_end(rest).map_or(rest.len(), |it| it + 1),
                start => start.unwrap_or(rest.len()),
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            match piece.as_bytes() {
                [b'$', b'{' | b'[', ..] => pasted += &self.substitute(piece)?,
                _ if self.host == Host::Dialplan && piece.contains("\\;") => {
                    pasted += &piece.replace("\\;", ";")
                }
                _ => pasted += piece,
            }
            if pasted.len() > MAX_TEXT {
                return Err(Halt::Beyond("Asterisk cuts text short at about 4,095 bytes."));
            }
        }
        self.budget.allocate(pasted.len())?;
        Ok(pasted)
    }

    /// The value of `$[body]`.
    pub(super) fn expression(&mut self, body: &str) -> Result<String, Halt> {
        let pasted = self.paste_body(body)?;
        if has_substitution(body) {
            self.trace.record(|| (body.trim().into(), visible(pasted.trim())));
        }
        engine::evaluate(self, known(&pasted)?)
    }

    /// The value of `${text}`, where `text` needs no more pasting. It has no placeholder.
    pub(super) fn read(&mut self, text: &str) -> Result<String, Halt> {
        let value = self.read_partly(text)?;
        known(&value)?;
        Ok(value)
    }

    fn read_partly(&mut self, text: &str) -> Result<String, Halt> {
        if has_substitution(text) && self.channel.is_none() {
            return Err(Halt::Beyond(
                "A value brings a substitution of its own into a name or call.",
            ));
        }
        let reference = Span::pasted(text).as_reference();
        let (name, subject) = (reference.name.text, reference.subject.text);
        let pure = reference.function().and_then(functions::find).zip(reference.arguments);
        let value = match (self.look_up(subject), pure) {
            (Some(value), _) => value,
            (_, Some((evaluate, arguments))) => {
                self.budget.spend(16)?;
                if !functions::PASS_TEXT_ON.contains(&name) {
                    known(arguments.text)?;
                }
                evaluate(self, arguments.text)?
            }
            _ if reference.function().is_some_and(engine::math::is_only_built_in) => {
                self.log(format!("function {name} not registered"));
                String::new()
            }
            _ => match &mut self.channel {
                Some(channel) => channel.read(&reference)?,
                None => return Err(Halt::Unknown(subject.into())),
            },
        };
        slice(value, reference.slice.map_or("", |it| it.text))
    }

    /// `piece` starts with `${` or `$[`.
    fn substitute(&mut self, piece: &str) -> Result<String, Halt> {
        self.budget.spend(8 + piece.len() / 16)?;
        let (is_variable, close) = (piece.starts_with("${"), substitution_end(piece));
        if close.is_none() {
            self.log(format!(
                "Error in extension logic (missing '{}')",
                if is_variable { '}' } else { ']' }
            ));
        }
        let body = &piece[2..close.unwrap_or(piece.len())];
        let mut value = if is_variable { self.variable(body) } else { self.expression(body) };
        if let Some(channel) = &mut self.channel {
            value = channel.settle(piece, value);
        }
        let value = value?;
        if is_variable {
            self.trace.record(|| (piece.into(), visible(&value)));
        }
        Ok(value)
    }

    fn variable(&mut self, body: &str) -> Result<String, Halt> {
        if !has_substitution(body) && !body.contains('\\') {
            return self.read_partly(body);
        }
        // A sample may name a call or a computed variable just as the source spells it.
        let mut depth = 0;
        let is_slice = |it: char| {
            depth += i32::from("({[".contains(it)) - i32::from(")}]".contains(it));
            it == ':' && depth == 0
        };
        let (subject, bounds) = body.split_once(is_slice).unwrap_or((body, ""));
        if let Some(value) = self.look_up(subject) {
            return slice(value, &self.paste_body(bounds)?);
        }
        let pasted = self.paste_body(body)?;
        self.read_partly(&pasted)
    }

    fn paste_body(&mut self, body: &str) -> Result<String, Halt> {
        if self.depth >= MAX_DEPTH && has_substitution(body) {
            self.log("Exceeded maximum variable substitution recursion depth");
            return Ok(String::new());
        }
        self.depth += 1;
        let pasted = self.paste(body);
        self.depth -= 1;
        pasted
    }

    fn look_up(&mut self, name: &str) -> Option<String> {
        let known = (self.lookup)(name)?;
        for sample in known.samples {
            if !self.samples.contains(&sample) {
                self.samples.push(sample);
            }
        }
        self.is_approximate |= known.is_approximate;
        self.since = self.since.into_iter().chain(known.since).min();
        Some(known.text.into())
    }
}

/// The texts before, between and after the substitutions.
pub(super) fn literal_pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(start) = next_substitution(text.as_bytes()) {
        pieces.push(&text[..start]);
        text = substitution_end(&text[start..]).map_or("", |end| &text[start + end + 1..]);
    }
    pieces.push(text);
    pieces
}

fn has_substitution(text: &str) -> bool {
    next_substitution(text.as_bytes()).is_some()
}

/// The offset and length of `${X:offset:length}`.
pub(super) fn slice_bounds(slice: &str) -> (i64, Option<i64>) {
    let Some((offset, rest)) = split_integer(slice) else { return (0, None) };
    (offset.into(), rest.strip_prefix(':').and_then(split_integer).map(|it| it.0.into()))
}

fn slice(value: String, slice: &str) -> Result<String, Halt> {
    if slice.is_empty() {
        return Ok(value);
    }
    let (size, (offset, length)) = (known(&value)?.len() as i64, slice_bounds(known(slice)?));
    let start = if offset < 0 { size + offset } else { offset }.clamp(0, size);
    let end = length.map_or(size, |it| if it < 0 { size + it } else { start + it });
    let part = value.get(start as usize..end.clamp(start, size) as usize);
    part.map(String::from).ok_or(SPLITS_CHARACTER)
}

pub(super) const SPLITS_CHARACTER: Halt =
    Halt::Beyond("Asterisk counts bytes, and here it cuts a character in two.");

/// A value as a lens or a step shows it.
pub(super) fn visible(text: &str) -> String {
    match text {
        "" => "(empty)".into(),
        _ if text.trim().is_empty() => "(blank)".into(),
        _ => text.into(),
    }
}

/// The truth test of `GotoIf` and its kin.
pub(super) fn is_true(condition: &str) -> bool {
    !condition.is_empty() && split_integer(condition).is_none_or(|(value, _)| value != 0)
}

/// How Asterisk reads a switch in its settings.
pub(super) fn is_yes(text: &str) -> bool {
    ["yes", "true", "y", "t", "1", "on"].iter().any(|it| it.eq_ignore_ascii_case(text.trim()))
}
