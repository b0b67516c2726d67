//! The applications that wait for keys. Each prompt takes one entry of `--keys`, and drops what it does not need.

use super::channel::Position;
use super::{Break, Call, Flow};
use crate::asterisk::catalog::{self, Behaviour};
use crate::asterisk::eval::engine::number::leading_integer;
use crate::asterisk::eval::functions::split;
use crate::asterisk::eval::{Halt, known};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;

/// How often `Authenticate` asks.
const PASSWORD_TRIES: usize = 3;

/// The arguments of an application, in which one that is left out is empty.
pub(super) fn arguments<const N: usize>(text: &str) -> [String; N] {
    let mut all = split(text, b',', N, false).into_iter();
    std::array::from_fn(|_| all.next().unwrap_or_default())
}

/// `Some` if the options have the letter, with what stands in its parentheses.
pub(super) fn option(options: &str, letter: u8) -> Option<&str> {
    let found = Span::pasted(options).options().into_iter().rfind(|it| it.0 == letter)?;
    Some(found.1.map_or("", |it| it.text))
}

impl Call<'_> {
    /// What the caller presses at this prompt.
    pub(super) fn next_keys(&mut self) -> String {
        let keys = self.request.keys.get(self.shared.prompts_answered).cloned();
        self.shared.prompts_answered += usize::from(keys.is_some());
        let keys = keys.unwrap_or_default();
        self.report(if keys.is_empty() {
            "no key is pressed".into()
        } else {
            format!("the caller presses {keys}")
        });
        keys
    }

    /// Goes to the extension that the keys spell.
    pub(super) fn dial_keys(&mut self, keys: &str) -> Flow {
        let context = self.channel.at.context.clone();
        let at = Position::start(&context, self.collect(&context, keys)?);
        if self.exists(&at)? {
            return {
                self.channel.go(at);
                Ok(())
            };
        }
        self.make_sure_of_absence(&at)?;
        self.invalid(&at.extension)
    }

    /// As many of the keys as Asterisk waits for.
    fn collect<'k>(&mut self, context: &str, keys: &'k str) -> Result<&'k str, Halt> {
        let mut length = keys.len().min(1);
        while length < keys.len() && self.wants_more(context, &keys[..length])? {
            length += 1;
        }
        Ok(&keys[..length])
    }

    pub(super) fn wait_for_extension(&mut self, text: &str) -> Flow {
        let keys = self.next_keys();
        if !keys.is_empty() {
            return Err(Break::Keys(keys));
        }
        self.wait(&arguments::<2>(text)[0])?;
        if self.exists(&self.channel.at.next())? { Ok(()) } else { self.timed_out() }
    }

    pub(super) fn background(&mut self, text: &str) -> Flow {
        if text.is_empty() {
            return self.drop_call("`BackGround` has no sound file");
        }
        let [_, options, _, context] = arguments(text);
        let has = |word: &str, letter| {
            options == word
                || (!matches!(options.as_str(), "skip" | "noanswer")
                    && option(&options, letter).is_some())
        };
        let is_skipped = has("skip", b's') && self.channel.is_answered == Some(false);
        self.answer_unless(is_skipped || has("noanswer", b'n'));
        self.ask_for_all(&["BACKGROUNDSTATUS"]);
        if is_skipped || has("p", b'p') || (context.is_empty() && self.menu_goes_on()?) {
            return Ok(());
        }
        let keys = self.next_keys();
        let Some(first) = keys.get(..1) else { return Ok(()) };
        let context =
            if context.is_empty() { self.stored_quietly("MACRO_CONTEXT") } else { context };
        let at = Position::start(
            if context.is_empty() { &self.channel.at.context } else { known(&context)? },
            first,
        );
        match (self.exists(&at)?, self.wants_more(&at.context, first)?) {
            (true, false) => {
                self.channel.go(at);
                Ok(())
            }
            (false, _) if has("m", b'm') => Ok(()),
            _ => Err(Break::Keys(keys)),
        }
    }

    /// Whether a further `BackGround` or a `WaitExten` is sure to follow. The caller listens to the end of a menu.
    fn menu_goes_on(&mut self) -> Result<bool, Halt> {
        let mut at = self.channel.at.next();
        while let Some(next) =
            self.find(&at)?.and_then(|it| catalog::application(&it.1.application))
        {
            match (next.entry.name, next.behaviour) {
                ("BackGround" | "WaitExten", _) => return Ok(true),
                ("Wait", _) | (_, Behaviour::Logs | Behaviour::Set) => at = at.next(),
                _ => break,
            }
        }
        Ok(false)
    }

    /// The application `Read`.
    pub(super) fn read_keys(&mut self, text: &str) -> Flow {
        let [name, _, most, options, attempts, _] = arguments(text);
        if name.is_empty() {
            self.warn("`Read` has no variable");
            return Ok(self.store("READSTATUS", "ERROR")?);
        }
        let count = |text: &str| {
            known(text).map(|it| leading_integer(it).filter(|it| *it > 0).map(|it| it as usize))
        };
        let (most, attempts) =
            (count(&most)?.unwrap_or(usize::MAX), count(&attempts)?.unwrap_or(1));
        let terminators = option(&options, b't').unwrap_or("#");
        let is_skipped =
            option(&options, b's').is_some() && self.channel.is_answered == Some(false);
        self.answer_unless(is_skipped || option(&options, b'n').is_some());
        let (mut value, mut status) = (String::new(), "SKIPPED");
        for _ in 0..if is_skipped { 0 } else { attempts.min(self.request.keys.len() + 1) } {
            let keys = self.next_keys();
            let keys = &keys[..most.min(keys.len())];
            (value, status) = match keys.find(|it| terminators.contains(it)) {
                Some(0) if option(&options, b'e').is_some() => (terminators.into(), "OK"),
                Some(end) => (keys[..end].into(), "OK"),
                None => (keys.into(), if keys.len() == most { "OK" } else { "TIMEOUT" }),
            };
            if !value.is_empty() {
                break;
            }
        }
        self.store(&name, &value)?;
        Ok(self.store("READSTATUS", status)?)
    }

    /// The application `ReadExten`.
    pub(super) fn read_extension(&mut self, text: &str) -> Flow {
        let [name, _, context, options, _] = arguments(text);
        let context =
            if context.is_empty() { self.channel.at.context.to_string() } else { context };
        self.answer_unless(option(&options, b'n').is_some());
        let keys = self.next_keys();
        let dialled = self.collect(known(&context)?, &keys)?;
        let dialled = match dialled.strip_suffix('#') {
            Some(before) if !self.exists(&Position::start(&context, dialled))? => before,
            _ => dialled,
        };
        let (value, status) = match self.exists(&Position::start(&context, dialled))? {
            _ if keys.is_empty() => ("t", "TIMEOUT"),
            true => (dialled, "OK"),
            false => {
                self.store("INVALID_EXTEN", dialled)?;
                ("i", "INVALID")
            }
        };
        self.store(&name, value)?;
        Ok(self.store("READEXTENSTATUS", status)?)
    }

    /// The application `WaitDigit`.
    pub(super) fn wait_for_key(&mut self, text: &str) -> Flow {
        let [_, allowed] = arguments(text);
        let key = self.next_keys().chars().find(|it| allowed.is_empty() || allowed.contains(*it));
        self.store("WAITDIGITRESULT", &key.map(String::from).unwrap_or_default())?;
        Ok(self.store("WAITDIGITSTATUS", if key.is_some() { "DTMF" } else { "TIMEOUT" })?)
    }

    pub(super) fn authenticate(&mut self, text: &str) -> Flow {
        let [password, _, most, _] = arguments(text);
        self.answer_unless(false);
        if known(&password)?.starts_with('/') {
            let fact = format!("`Authenticate` looks the password up in {}.", code(&password));
            return Ok(self.pass_over("Authenticate", &fact, "if the caller knows it")?);
        }
        let most = leading_integer(&most).filter(|it| *it > 0).map_or(usize::MAX, |it| it as usize);
        for _ in 0..PASSWORD_TRIES {
            let keys = self.next_keys();
            if keys[..most.min(keys.len())].split('#').next() == Some(&password) {
                return Ok(());
            }
        }
        Err(Break::Hangup("The caller does not give the password, so the call ends.".into()))
    }
}
