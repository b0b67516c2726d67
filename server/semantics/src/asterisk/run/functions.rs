//! The functions that need a channel.

use super::Call;
use super::channel::{OpenNames, Position};
use super::outside::{keep, kept};
use crate::asterisk::catalog::{self, Effect};
use crate::asterisk::eval::engine::number::{leading_integer, split_integer};
use crate::asterisk::eval::functions::{delimiter, split};
use crate::asterisk::eval::{Halt, is_yes, known};
use crate::asterisk::flow::samples::plain_name;
use crate::markdown::code;
use crate::spelling::nearest;

/// Where `func_odbc` and `HASH` leave the names of a row's fields.
const FIELD_NAMES: &str = "~ODBCFIELDS~";

/// The functions that give back what was written to them, each with the items for which that holds.
const KEEPERS: [(&str, Option<&str>); 8] = [
    ("CALLERID", Some("ani dnid rdnis tag pres num-pres name-pres ani-num ani-name")),
    ("CDR", None),
    ("CHANNEL", Some("accountcode language musicclass parkinglot peeraccount userfield")),
    ("CONNECTEDLINE", Some("name num tag")),
    ("GROUP", None),
    ("IAXVAR", None),
    ("REDIRECTING", Some("from-name from-num to-name to-num orig-name orig-num count")),
    ("SHARED", None),
];
/// The same, for what all calls share.
const SHARED_KEEPERS: [&str; 2] = ["DEVICE_STATE", "ENV"];

/// Reads the name under which a value of a table is kept as `HASH(table,key)`.
pub(super) fn hash_call(name: &str) -> String {
    format!(
        "HASH({})",
        name.trim_start_matches("~HASH~").trim_end_matches('~').replacen('~', ",", 1)
    )
}

/// The name of a value of a table, or without a key, how all those start.
fn hash_name(table: &str, key: Option<&str>) -> String {
    let plain = plain_name(table);
    format!(
        "{}~HASH~{plain}~{}",
        &table[..table.len() - plain.len()],
        key.map(|it| format!("{it}~")).unwrap_or_default()
    )
}

/// The call under which a value is kept, if the function gives back what is written to it.
fn store_key(name: &str, arguments: &str) -> Option<String> {
    let (_, items) = KEEPERS.iter().find(|it| it.0 == name)?;
    let Some(items) = items else { return Some(format!("{name}({arguments})")) };
    let item = item_of(arguments);
    items.split(' ').any(|it| it == item).then(|| format!("{name}({item})"))
}

/// Whether `call` names an item, as `CALLERID(DNID)` does. Its letter case does not count.
pub(super) fn names_item(call: &str) -> bool {
    let function = call.split_once('(').map(|it| it.0);
    KEEPERS.iter().any(|it| Some(it.0) == function && it.1.is_some())
}

fn item_of(arguments: &str) -> String {
    arguments.split(',').next().unwrap_or_default().to_ascii_lowercase().replace("number", "num")
}

/// The name and the number in a text such as `"Kim" <200>`.
fn split_caller_id(text: &str) -> (String, String) {
    let unquoted = |text: &str| {
        text.trim().strip_prefix('"').and_then(|it| it.strip_suffix('"')).map(String::from)
    };
    let digits = |text: &str| text.replace([' ', '(', ')', '-', '.'], "");
    let inner = unquoted(text);
    match inner.as_deref().unwrap_or(text).rsplit_once('<') {
        Some((name, number)) => {
            let name = unquoted(name).unwrap_or(name.trim().into()).replace("\\\"", "\"");
            (name, digits(number.rsplit_once('>').map_or(number, |it| it.0)))
        }
        None if inner.is_none() && digits(text).chars().all(|it| "0123456789*#+".contains(it)) => {
            (String::new(), digits(text))
        }
        None => (inner.unwrap_or(text.trim().into()), String::new()),
    }
}

impl Call<'_> {
    pub(super) fn read_function(&mut self, name: &str, text: &str) -> Result<String, Halt> {
        if !self.has_function(name) {
            return Ok(String::new());
        }
        let flag = |is_set: bool| u8::from(is_set).to_string();
        Ok(match name {
            "INC" => self.count(known(text)?, 1)?,
            "DEC" => self.count(known(text)?, -1)?,
            "POP" | "SHIFT" => self.take_item(known(text)?, name == "SHIFT")?,
            "HASH" => self.read_hash(known(text)?)?,
            "HASHKEYS" => self.hash_keys(known(text)?)?.join(","),
            "GLOBAL" => self.global(known(text)?).unwrap_or_default(),
            "GLOBAL_EXISTS" => flag(self.global(known(text)?).is_some()),
            "VARIABLE_EXISTS" => flag(
                catalog::is_read_only(text)
                    || self
                        .stored(known(text)?)
                        .map(|it| known(&it).map(drop))
                        .transpose()?
                        .is_some(),
            ),
            "LOCAL" => {
                let is_local = self
                    .channel
                    .frames
                    .last()
                    .is_some_and(|it| it.locals.iter().any(|it| plain_name(it) == text));
                self.own(known(text)?).filter(|_| is_local).unwrap_or_default()
            }
            "LOCAL_PEEK" => {
                let (levels, name) = known(text)?.split_once(',').unwrap_or_default();
                let mut values = self.channel.variables.iter().rev().filter(|it| it.name == name);
                values
                    .nth(leading_integer(levels).unwrap_or(0).max(0) as usize)
                    .map(|it| it.value.clone())
                    .unwrap_or_default()
            }
            "STACK_PEEK" => self.peek(known(text)?),
            "SET" => match text.split_once('=') {
                Some((name, value)) => {
                    self.store(name.trim(), value.trim()).map(|()| value.trim().into())?
                }
                None => self.misuse(name),
            },
            "EVAL" if text.is_empty() => self.misuse(name),
            "EVAL" => self.paste(text)?,
            "EVAL_SUB" => {
                self.run_routine(text).map(|()| self.own("GOSUB_RETVAL").unwrap_or_default())?
            }
            "EVAL_EXTEN" => self.evaluate_line(known(text)?)?,
            "MASTER_CHANNEL" => {
                self.on_first_channel(|call| call.paste(&format!("${{{text}}}")))?
            }
            "DB" | "DB_EXISTS" | "DB_DELETE" => self.read_database(name, text)?,
            "DIALPLAN_EXISTS" | "VALID_EXTEN" => flag(self.has_place(name, known(text)?)?),
            "HINT" if !text.contains(',') => {
                let (extension, context) =
                    known(text)?.split_once('@').unwrap_or((text, "default"));
                self.hint(&Position::start(context, extension))?
            }
            "STRFTIME" => self.format_time(known(text)?)?,
            "STRPTIME" => self.parse_time(known(text)?)?,
            "IFTIME" => self.choose_by_time(text)?,
            "CALLERID"
                if !text.contains(',') && matches!(item_of(text).as_str(), "num" | "name") =>
            {
                self.caller_id(&item_of(text))
            }
            "CALLERID" if item_of(text) == "all" && !text.contains(',') => {
                format!(
                    "\"{}\" <{}>",
                    self.caller_id("name").replace('"', "\\\""),
                    self.caller_id("num")
                )
            }
            "EXCEPTION"
                if let Ok(Some(Some(value))) =
                    kept(&self.channel.store, &format!("{name}({text})")) =>
            {
                value.into()
            }
            _ => self.read_outside(name, text)?,
        })
    }

    fn read_outside(&mut self, name: &str, text: &str) -> Result<String, Halt> {
        let call = format!("{name}({text})");
        let written = match store_key(name, text) {
            Some(key) => kept(&self.channel.store, &key)?,
            None => kept(&self.shared.store, &call)?,
        };
        if let Some(value) = written {
            return Ok(value.unwrap_or_default().into());
        }
        self.note_effect(name);
        Ok(self.ask(&call))
    }

    fn note_effect(&mut self, function: &str) {
        let names = match catalog::function(function).map(|it| it.effect) {
            Some(Effect::Sets(names)) => names,
            Some(_) => &[],
            None => &["ODBCROWS", "ODBCSTATUS", FIELD_NAMES][..],
        };
        self.ask_for_all(names);
    }

    pub(super) fn ask_for_all(&mut self, names: &[&str]) {
        for name in names {
            let value = self.ask(name);
            self.channel.set(name, &value);
        }
    }

    pub(super) fn write_function(
        &mut self,
        name: &str,
        text: &str,
        value: &str,
    ) -> Result<(), Halt> {
        if !self.has_function(name) {
            return Ok(());
        }
        match name {
            _ if catalog::is_read_only_function(name) => {
                self.warn(format!("{} cannot be written to", code(name)))
            }
            "ARRAY" => self.spread(&split(known(text)?, b',', 100, false), value)?,
            "HASH" => self.write_hash(known(text)?, value)?,
            "PUSH" | "UNSHIFT" => {
                let arguments = split(known(text)?, b',', 2, false);
                let Some(list) = arguments.first() else {
                    return {
                        self.warn(format!("wrong arguments to {name}"));
                        Ok(())
                    };
                };
                let separator = delimiter(arguments.get(1).map_or("", |it| it), ',')?;
                let longer = match self.variable(plain_name(list))? {
                    before if before.is_empty() => value.into(),
                    before if name == "PUSH" => format!("{before}{separator}{value}"),
                    before => format!("{value}{separator}{before}"),
                };
                self.budget.allocate(longer.len())?;
                self.store(list, &longer)?
            }
            "LOCAL" if self.channel.set_local(known(text)?, value) || self.channel.has_stack => {}
            "LOCAL" => self.warn("`LOCAL` is set outside any subroutine"),
            "DELETE" => self.channel.unset(known(text)?),
            "GLOBAL" => {
                _ = self.shared.globals.insert(plain_name(known(text)?).into(), Some(value.into()))
            }
            "GLOBAL_DELETE" => _ = self.shared.globals.insert(known(text)?.into(), None),
            "MASTER_CHANNEL" => self.on_first_channel(|call| call.store(text, value))?,
            "DB" | "DB_DELETE" => {
                self.write_database(name, text, Some(value).filter(|_| name == "DB"))?
            }
            "CALLERID" if matches!(item_of(text).as_str(), "num" | "name" | "all") => {
                self.write_caller_id(&item_of(text), value)
            }
            "CHANNEL" if let Some(action) = item_of(text).strip_prefix("hangup_handler_") => {
                let handlers = &mut self.channel.hangup_handlers;
                handlers.truncate(match action {
                    "push" => handlers.len(),
                    "pop" => handlers.len().saturating_sub(1),
                    _ => 0,
                });
                if !value.is_empty() {
                    let handler = self.in_full(value);
                    self.channel.hangup_handlers.push(handler);
                }
            }
            "TESTTIME" => {
                return Err(Halt::Beyond("`TESTTIME` changes the clock. Use `--at` in its place."));
            }
            _ if SHARED_KEEPERS.contains(&name) => {
                keep(&mut self.shared.store, format!("{name}({text})"), Some(value))
            }
            _ => match store_key(name, text) {
                Some(key) => keep(&mut self.channel.store, key, Some(value)),
                None => {
                    // It may have changed other items, as `all` does.
                    if matches!(name, "CONNECTEDLINE" | "REDIRECTING") {
                        self.channel.store.retain(|it| !it.0.starts_with(name));
                    }
                    self.note_effect(name)
                }
            },
        }
        Ok(())
    }

    /// Logs it if Asterisk has no such function. A name with a `_` that is near no other may come from `func_odbc.conf`.
    fn has_function(&mut self, name: &str) -> bool {
        let exists = match catalog::function(name) {
            Some(function) => function.versions.allow(self.version),
            None if catalog::is_function(name) || self.is_passed_over(name) => true,
            None => {
                name.contains('_')
                    && !name.contains(' ')
                    && nearest(name, catalog::current_functions().map(|it| it.name)).is_none()
            }
        };
        if !exists {
            self.warn(format!("There is no function {}", code(name)));
        }
        exists
    }

    pub(super) fn misuse(&mut self, function: &str) -> String {
        self.warn(format!("wrong arguments to {function}"));
        String::new()
    }

    fn count(&mut self, name: &str, change: i32) -> Result<String, Halt> {
        let before = self.stored(name).unwrap_or_default();
        let Some((number, "")) = split_integer(known(&before)?) else {
            self.warn(format!("{} holds no whole number, so it is not counted", code(name)));
            return Ok(String::new());
        };
        let after = number.wrapping_add(change).to_string();
        self.store(name, &after).map(|()| after)
    }

    fn take_item(&mut self, text: &str, is_first: bool) -> Result<String, Halt> {
        let arguments = split(text, b',', 2, false);
        let Some(name) = arguments.first().filter(|it| !it.is_empty()) else {
            return Ok(self.misuse("POP or SHIFT"));
        };
        let (separator, list) =
            (delimiter(arguments.get(1).map_or("", |it| it), ',')?, self.variable(name)?);
        if let Err(halt) = known(&list) {
            let rest = self.stand_in(&format!("${{{name}}}"), &halt);
            return self.store(name, &rest).and(Err(halt));
        }
        let parts = if is_first {
            list.split_once(separator)
        } else {
            list.rsplit_once(separator).map(|it| (it.1, it.0))
        };
        let (item, rest) = parts.unwrap_or((&list, ""));
        if !list.is_empty() {
            self.store(name, rest)?;
        }
        Ok(item.into())
    }

    /// Gives each name one of the values in a list. An unknown value may be a list itself.
    fn spread(&mut self, names: &[String], list: &str) -> Result<(), Halt> {
        let (mut values, mut halt) = (split(list, b',', 100, false).into_iter(), None);
        for name in names {
            let value = values.next().unwrap_or_default();
            halt = halt.or_else(|| known(&value).err());
            let value =
                halt.as_ref().map_or(value, |it| self.stand_in(&format!("${{{name}}}"), it));
            self.store(name, &value)?;
        }
        Ok(())
    }

    fn read_hash(&mut self, text: &str) -> Result<String, Halt> {
        let value = |call: &mut Self, table: &str, key: &str| {
            let name = hash_name(table, Some(key));
            call.own(&name).or_else(|| call.set_outside(&name)).unwrap_or_default()
        };
        match split(text, b',', 2, false).as_slice() {
            [table, key] => Ok(value(self, table, key)),
            _ => {
                let keys = self.hash_keys(text)?;
                self.channel.set(FIELD_NAMES, &keys.join(","));
                Ok(keys.iter().map(|key| value(self, text, key)).collect::<Vec<_>>().join(","))
            }
        }
    }

    fn write_hash(&mut self, text: &str, value: &str) -> Result<(), Halt> {
        if let [table, key] = split(text, b',', 2, false).as_slice() {
            self.channel.set(&hash_name(table, Some(key)), value);
        } else if let Some(fields) = self.own(FIELD_NAMES).filter(|it| known(it).is_ok()) {
            self.spread(
                &fields.split(',').map(|it| hash_name(text, Some(it))).collect::<Vec<_>>(),
                value,
            )?;
        } else if self.channel.get(FIELD_NAMES).is_some() || known(value).is_err() {
            self.clear_hash(text);
            self.channel
                .open_names
                .push(OpenNames { prefix: hash_name(plain_name(text), None), application: None });
        }
        Ok(())
    }

    pub(super) fn clear_hash(&mut self, table: &str) {
        let prefix = hash_name(plain_name(table), None);
        self.channel.variables.retain(|it| !it.name.starts_with(&prefix));
        self.channel.open_names.retain(|it| it.prefix != prefix);
    }

    /// The newest first.
    fn hash_keys(&mut self, table: &str) -> Result<Vec<String>, Halt> {
        let prefix = hash_name(table, None);
        if self.channel.open_names.iter().any(|it| it.prefix == prefix) {
            return Ok(known(&self.ask(&format!("HASHKEYS({table})")))?
                .split(',')
                .map(String::from)
                .collect());
        }
        let names = self.channel.variables.iter().rev();
        Ok(names
            .filter_map(|it| Some(it.name.strip_prefix(&prefix)?.strip_suffix('~')?.into()))
            .collect())
    }

    fn write_caller_id(&mut self, item: &str, value: &str) {
        let mut write = |item: &str, value: &str| {
            keep(&mut self.channel.store, format!("CALLERID({item})"), Some(value))
        };
        if item != "all" {
            return write(item, value.trim());
        }
        let (name, number) = split_caller_id(value);
        match known(value) {
            Err(halt) if !value.contains('<') => {
                for item in ["name", "num"] {
                    let value = self.stand_in(&format!("${{CALLERID({item})}}"), &halt);
                    self.write_caller_id(item, &value);
                }
            }
            _ => [("name", name), ("num", number)].iter().for_each(|it| write(it.0, &it.1)),
        }
    }

    fn peek(&mut self, text: &str) -> String {
        let arguments = split(text, b',', 3, false);
        let argument = |position: usize| arguments.get(position).map_or("", |it| it.trim_start());
        let levels =
            leading_integer(argument(0)).and_then(|it| usize::try_from(it).ok()?.checked_sub(1));
        let frame = levels.and_then(|it| self.channel.frames.iter().rev().nth(it));
        match (frame.map(|it| &it.caller), argument(1).chars().next()) {
            (Some(at), Some('l')) => format!("{},{},{}", at.context, at.extension, at.priority),
            (Some(at), Some('c')) => at.context.to_string(),
            (Some(at), Some('e')) => at.extension.to_string(),
            (Some(at), Some('p')) => at.priority.to_string(),
            (None, _) if is_yes(argument(2)) => String::new(),
            _ => self.misuse("STACK_PEEK"),
        }
    }

    fn has_place(&mut self, function: &str, text: &str) -> Result<bool, Halt> {
        let arguments = split(text, b',', 3, false);
        let argument = |position: usize| arguments.get(position).map_or("", String::as_str);
        let context = if argument(0).is_empty() && function == "VALID_EXTEN" {
            self.channel.at.context.as_str()
        } else {
            argument(0)
        };
        let at = Position::start(context, argument(1));
        let exists = match (argument(2), leading_integer(argument(2))) {
            ("", _) if at.extension.is_empty() => self.index.context(&at.context).is_some(),
            ("", _) => self.exists(&at)?,
            (_, Some(priority @ 1..)) => self.exists(&at.with_priority(priority as u64))?,
            (label, _) => self.find_label(&at, label)?.is_some(),
        };
        if !exists && self.index.first_unread.is_some() && self.make_sure_of_absence(&at).is_err() {
            return Ok(known(&self.ask(&format!("{function}({text})")))? == "1");
        }
        Ok(exists)
    }

    pub(super) fn hint(&mut self, at: &Position) -> Result<String, Halt> {
        match self.find_hint(&at.with_priority(0))? {
            Some(devices) if !devices.contains('$') => Ok(devices),
            None if self.index.is_whole => Ok(String::new()),
            _ => Ok(self.ask(&format!("HINT({}@{})", at.extension, at.context))),
        }
    }

    /// The arguments of another line, substituted as if the call were there.
    fn evaluate_line(&mut self, target: &str) -> Result<String, Halt> {
        let found = match self.resolve(target)? {
            Some(at) => self.find(&at)?.map(|it| (at, it.1)),
            None => None,
        };
        let Some((at, instruction)) = found else { return Ok(String::new()) };
        let own = std::mem::replace(&mut self.channel.at, at);
        let pasted = self.paste(&instruction.arguments);
        self.channel.at = own;
        pasted
    }

    fn on_first_channel<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.first_mut().into_iter().for_each(|it| std::mem::swap(it, &mut self.channel));
        let result = work(self);
        waiting.first_mut().into_iter().for_each(|it| std::mem::swap(it, &mut self.channel));
        self.waiting = waiting;
        result
    }
}
