//! Reads and sets the variables of a call.

use super::ael::FIRST_CASE;
use super::{Break, Call, Flow};
use crate::asterisk::catalog;
use crate::asterisk::eval::functions::split;
use crate::asterisk::eval::{self, Halt, known};
use crate::asterisk::flow::samples::plain_name;
use crate::asterisk::lower::text::{Reference, Span};
use crate::markdown::code;

/// How many reads and writes are recorded for one step.
const MAX_RECORDED: usize = 32;

impl eval::Channel for Call<'_> {
    fn read(&mut self, reference: &Reference<Span>) -> Result<String, Halt> {
        let value = match reference.arguments {
            Some(arguments) => self.read_function(known(reference.name.text)?, arguments.text)?,
            None => self.variable(known(reference.name.text)?)?,
        };
        let read = (self.show(reference.subject.text).into(), self.show(&value));
        self.record(|step| step.reads.extend((step.reads.len() < MAX_RECORDED).then_some(read)));
        Ok(value)
    }

    fn settle(&mut self, source: &str, value: Result<String, Halt>) -> Result<String, Halt> {
        value.or_else(|halt| match halt {
            Halt::Stopped(_) => Err(halt),
            _ => Ok(self.stand_in(source, &halt)),
        })
    }
}

impl Call<'_> {
    pub(super) fn variable(&mut self, name: &str) -> Result<String, Halt> {
        let at = self.channel.at.clone();
        Ok(match name {
            "EXTEN" | "PRIORITY" if at.priority >= FIRST_CASE => {
                return Err(Halt::Beyond(
                    "Within a `switch`, the call is in an extension that the compiler names.",
                ));
            }
            "EXTEN" => at.extension.into(),
            "CONTEXT" => at.context.into(),
            "PRIORITY" => at.priority.to_string(),
            "HANGUPCAUSE" => self.channel.hangup_cause.clone(),
            "EPOCH" => self.epoch().to_string(),
            "HINT" => self.hint(&at)?,
            _ if catalog::is_read_only(name) => self.ask(name),
            _ => self.stored(name).unwrap_or_default(),
        })
    }

    /// The variable of the channel, or else the global.
    pub(super) fn stored(&mut self, name: &str) -> Option<String> {
        self.own(name).or_else(|| self.global(name)).or_else(|| self.set_outside(name))
    }

    pub(super) fn own(&mut self, name: &str) -> Option<String> {
        _ = self.budget.spend(self.channel.variables.len() / 16);
        self.channel.get(name).map(String::from)
    }

    pub(super) fn global(&mut self, name: &str) -> Option<String> {
        if let Some(changed) = self.shared.globals.get(name) {
            return changed.clone();
        }
        let loaded = self.index.global(self.file, name).map(|it| it.replace("\\;", ";"));
        loaded.or_else(|| self.index.unknown_globals.contains(name).then(|| self.ask(name)))
    }

    /// The value of a variable that the dialplan has not set, if something else may have.
    pub(super) fn set_outside(&mut self, name: &str) -> Option<String> {
        let is_supplied = catalog::is_supplied(name) || name.starts_with("~~");
        let open = self.channel.open_names.iter().rfind(|it| name.starts_with(&it.prefix));
        match open.map(|it| it.application.clone()) {
            Some(None) => Some(self.ask(&super::functions::hash_call(name))),
            _ if is_supplied => None,
            Some(Some(application)) => Some(self.after_handing_over(&application, name, "")),
            None if self.index.written.contains_key(name) || name.starts_with('~') => None,
            None if self.index.first_unread.is_some() => {
                Some(self.ask_with(name, &[""], " A file that is not here may set it.".into()))
            }
            None => {
                let given = self.given(name).ok().flatten().map(String::from);
                if given.is_none() && !self.request.variables.iter().any(|it| it.name == name) {
                    self.assume(format!("Nothing in the dialplan sets {}, so it is empty. `--var` gives it a value.", code(name)));
                }
                given
            }
        }
    }

    /// Sets a variable, or writes to a function.
    pub(super) fn store(&mut self, name: &str, value: &str) -> Result<(), Halt> {
        self.spend(1 + self.channel.variables.len() / 16)?;
        let written = (self.show(plain_name(name)).into(), self.show(value));
        self.record(|step| {
            step.writes.extend((step.writes.len() < MAX_RECORDED).then_some(written))
        });
        match Span::pasted(name).call() {
            (function, Some(arguments)) if name.ends_with(')') => self
                .nested(|call| call.write_function(known(function.text)?, arguments.text, value)),
            _ => known(name).map(|name| self.channel.set(name, value)),
        }
    }

    /// The application `Set`.
    pub(super) fn set(&mut self, pair: &str) -> Flow {
        match pair.split_once('=') {
            Some((name, value)) => self.set_pair(name, value),
            None => known(pair)
                .map(|_| self.warn("`Set` needs a name, `=` and a value"))
                .map_err(Break::from),
        }
    }

    /// The application `MSet`.
    pub(super) fn set_several(&mut self, pairs: &str) -> Flow {
        if pairs.is_empty() {
            self.warn("`MSet` needs a name, `=` and a value");
        }
        for pair in split(pairs, b',', 99, false) {
            match split(&pair, b'=', 2, false).as_slice() {
                [name, value] => self.set_pair(name, value)?,
                _ => self.warn(format!("`MSet` skips {}, which has no `=`", code(known(&pair)?))),
            }
        }
        Ok(())
    }

    fn set_pair(&mut self, name: &str, value: &str) -> Flow {
        if name.contains(' ') {
            self.warn(format!("The name {} has a blank in it", code(name)));
        }
        Ok(self.store(name, value)?)
    }
}
