//! What only the world outside the dialplan knows. It comes from `--given`, or else stays unknown until the
//! path of the call depends on it.

use smol_str::SmolStr;

use super::Call;
use super::channel::{OpenNames, Store};
use super::functions::names_item;
use crate::asterisk::catalog::{self, Answer};
use crate::asterisk::eval::{Halt, known, placeholder, placeholder_number};
use crate::markdown::code;
use crate::run::call::{fits, may_fit};
use crate::run::trace::{Invocation, Question};

/// The rarer values of a status are not offered.
const MAX_CHOICES: usize = 6;

/// What a placeholder stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Unknown {
    /// As the trace shows it.
    shown: String,
    cause: Cause,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Cause {
    /// With the variable or call that is asked for, and sentences of further advice.
    Asked { name: String, question: Question, advice: String },
    /// A sentence.
    Beyond(String),
}

/// Writes to a store. `None` removes.
pub(super) fn keep(store: &mut Store, key: String, value: Option<&str>) {
    store.retain(|it| it.0 != key);
    store.push((key, value.map(String::from)));
}

/// What was last written under `key`, if anything was.
pub(super) fn kept<'s>(store: &'s Store, key: &str) -> Result<Option<Option<&'s str>>, Halt> {
    for (written, value) in store.iter().rev() {
        let (a, b) = (known_start(written), known_start(key));
        if a == written && b == key {
            if a == b {
                return Ok(Some(value.as_deref()));
            }
        } else if a.starts_with(b) || b.starts_with(a) {
            known(key)?;
            known(written)?;
        }
    }
    Ok(None)
}

fn known_start(text: &str) -> &str {
    text.split(|it| placeholder_number(it).is_some()).next().unwrap_or(text)
}

impl Call<'_> {
    /// The last answer that `--given` has for a variable or a call.
    pub(super) fn given(&self, name: &str) -> Result<Option<&str>, Halt> {
        for given in self.given.iter().rev() {
            if fits(&given.name, name) || names_item(name) && given.name.eq_ignore_ascii_case(name)
            {
                return Ok(Some(&given.value));
            }
            if may_fit(&given.name, known_start(name)) {
                known(name)?;
            }
        }
        Ok(None)
    }

    /// The given answer, or else a placeholder.
    pub(super) fn ask(&mut self, name: &str) -> String {
        let answer = match name.split_once('(') {
            Some((function, _)) => catalog::function(function).map(|it| it.answer),
            None => catalog::variable(name).map(|it| it.answer),
        };
        let choices = match answer {
            Some(Answer::Words(words)) => &words[..words.len().min(MAX_CHOICES)],
            Some(Answer::Flag) => &["0", "1"][..],
            Some(Answer::Count) if name.ends_with(')') && !name.starts_with("RAND") => &["0", "1"],
            _ if name.starts_with("DB(") => &["", "1"],
            _ => &[],
        };
        self.ask_with(name, choices, String::new())
    }

    pub(super) fn ask_with(&mut self, name: &str, choices: &[&str], advice: String) -> String {
        let shown = format!("${{{}}}", self.show(name));
        match self.given(name) {
            Ok(Some(value)) => value.into(),
            Ok(None) => {
                let pattern = name.replace(|it| placeholder_number(it).is_some(), "*");
                let choices = choices.iter().map(|it| it.to_string()).collect();
                let question = Question { flag: "--given", name: Some(pattern), choices };
                self.unknown(shown, Cause::Asked { name: self.show(name), question, advice })
            }
            Err(halt) => self.stand_in(&shown, &halt),
        }
    }

    /// The item `num` or `name` of `CALLERID`.
    pub(super) fn caller_id(&mut self, item: &str) -> String {
        let name = format!("CALLERID({item})");
        if let Ok(Some(Some(value))) = kept(&self.channel.store, &name) {
            return value.into();
        }
        if self.request.caller_id.is_some() || matches!(self.given(&name), Ok(Some(_))) {
            return self.ask(&name);
        }
        let question = Question { flag: "--callerid", name: None, choices: Vec::new() };
        self.unknown(format!("${{{name}}}"), Cause::Asked { name, question, advice: String::new() })
    }

    /// A placeholder for the text `shown`, which has no value because of `halt`.
    pub(super) fn stand_in(&mut self, shown: &str, halt: &Halt) -> String {
        let cause = self.cause(halt);
        self.unknown(self.show(shown), cause)
    }

    fn cause(&self, halt: &Halt) -> Cause {
        match halt {
            Halt::Placeholder(number) if let Some(unknown) = self.unknowns.get_index(*number) => {
                unknown.cause.clone()
            }
            _ => Cause::Beyond(halt.reason()),
        }
    }

    fn unknown(&mut self, shown: String, cause: Cause) -> String {
        let (number, _) = self.unknowns.insert_full(Unknown { shown, cause });
        // One that stands for nothing is still unknown.
        placeholder(number).unwrap_or(char::MAX).into()
    }

    /// Goes on only if the user has said, by `--given 'NAME(*)='`, that `name` changes nothing.
    /// `fact` is a sentence on what it may do, and `condition` says when to give the flag.
    pub(super) fn pass_over(
        &mut self,
        name: &str,
        fact: &str,
        condition: &str,
    ) -> Result<(), Halt> {
        if self.is_passed_over(name) {
            return Ok(());
        }
        let question = Question {
            flag: "--given",
            name: Some(format!("{name}(*)")),
            choices: vec![String::new()],
        };
        let message = format!(
            "The call stops at {}. {fact} Add `{}` {condition}.",
            self.line(&self.place()),
            question.answer("")
        );
        self.trace.question = Some(question);
        Err(Halt::Stopped(message))
    }

    pub(super) fn is_passed_over(&self, name: &str) -> bool {
        let start =
            |given: &str| given.split_once('(').is_some_and(|it| it.0.eq_ignore_ascii_case(name));
        self.given.iter().any(|it| start(&it.name))
    }

    /// An application such as `AGI` has run, and may have set any variable of the channel.
    pub(super) fn hand_over(&mut self, application: &str) {
        let is_own = |name: &str| !name.starts_with("~~") && !catalog::is_supplied(name);
        for position in 0..self.channel.variables.len() {
            let (name, before) = (
                self.channel.variables[position].name.clone(),
                self.channel.variables[position].value.clone(),
            );
            if is_own(&name) {
                self.channel.variables[position].value =
                    self.after_handing_over(application, &name, &before);
            }
        }
        let open = OpenNames { prefix: String::new(), application: Some(application.into()) };
        self.channel.open_names.retain(|it| it.application.is_none());
        self.channel.open_names.insert(0, open);
    }

    /// The value of a variable that `application` may have changed from `before`.
    pub(super) fn after_handing_over(
        &mut self,
        application: &str,
        name: &str,
        before: &str,
    ) -> String {
        if self.is_passed_over(application) {
            return self.given(name).ok().flatten().unwrap_or(before).into();
        }
        let advice = format!(
            " {} may have set it. If that sets nothing else, add `--given '{application}(*)='`.",
            code(application)
        );
        self.ask_with(name, known(before).ok().as_slice(), advice)
    }

    /// Says why the run stops, and what to give.
    pub(super) fn explain(&mut self, halt: &Halt) -> String {
        if let Halt::Stopped(message) = halt {
            return message.clone();
        }
        let line = self.line(&self.place());
        match self.cause(halt) {
            Cause::Beyond(reason) => format!("exprls cannot follow the call past {line}. {reason}"),
            Cause::Asked { name, question, advice } => {
                let example = if question.name.is_some() { "VALUE" } else { "NUMBER" };
                let word = |it: &String| if it.is_empty() { "nothing".into() } else { code(it) };
                let choices = match question.choices.as_slice() {
                    [] => String::new(),
                    [only] => format!(", with a value such as {}", word(only)),
                    [first @ .., last] => format!(
                        ", with {} or {}",
                        first.iter().map(word).collect::<Vec<_>>().join(", "),
                        word(last)
                    ),
                };
                let flag = question.answer(example);
                self.record(|step| _ = step.result.get_or_insert(format!("stops: needs {name}")));
                self.trace.question = Some(question);
                format!(
                    "After {line} the path depends on {}. Add `{flag}`{choices}.{advice}",
                    code(&name)
                )
            }
        }
    }

    /// The text with a `${ }` for each placeholder.
    pub(super) fn show(&self, text: &str) -> String {
        if known(text).is_ok() {
            return text.into();
        }
        text.chars().fold(String::new(), |mut shown, next| {
            match placeholder_number(next).and_then(|it| self.unknowns.get_index(it)) {
                Some(unknown) if shown.len() < 2 * crate::asterisk::eval::MAX_TEXT => {
                    shown += &unknown.shown
                }
                Some(_) => shown.push('…'),
                None => shown.push(next),
            }
            shown
        })
    }

    pub(super) fn invocation(&self, application: &str, arguments: &str) -> Invocation {
        let unknown_from = Some(known_start(arguments).len()).filter(|it| *it < arguments.len());
        Invocation {
            application: SmolStr::from(application),
            arguments: self.show(arguments),
            unknown_from,
            is_notable: catalog::application(application).is_some_and(|it| it.is_notable()),
        }
    }
}
