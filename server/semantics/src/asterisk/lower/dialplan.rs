//! The lines of a dialplan.

use exprls_syntax::asterisk::{ARROW, INCLUDE, Line, OPAQUE_LINE, SECTION, SETTING, STEP, ast};
use exprls_syntax::kind::ERROR;
use exprls_syntax::{Element, TextRange};
use smol_str::SmolStr;

use super::include::Include;
use super::step::{Action, Step, Storing};
use crate::asterisk::eval::engine::number::leading_integer;

pub(crate) enum Statement {
    Header(Header),
    /// An `exten` or `same` line.
    Priority(PriorityLine),
    /// Any other line with a key.
    Setting(Setting),
    Include(Include),
    /// A line with no `=`.
    Malformed(TextRange),
    /// A line that a template engine will rewrite.
    Placeholder(TextRange),
    /// A line past one of our limits.
    Unread(TextRange),
}

pub(crate) struct Header {
    pub(crate) range: TextRange,
    pub(crate) name: TextRange,
    pub(crate) options: Vec<TextRange>,
    pub(crate) trailer: Option<TextRange>,
}

pub(crate) struct PriorityLine {
    pub(crate) parts: Line,
    pub(crate) priority: Priority,
    pub(crate) step: Step,
}

pub(crate) struct Setting {
    pub(crate) key: TextRange,
    pub(crate) kind: SettingKind,
    /// `+=`.
    pub(crate) is_append: bool,
    /// Its arguments are the value. It assigns that, unless the key is one of [`CONTEXT_KEYS`] to the letter.
    pub(crate) step: Step,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SettingKind {
    /// `include`, with the name of the context.
    Include(TextRange),
    /// `switch` and its kin, which ask elsewhere for extensions.
    Switch,
    /// Another key that a context may have.
    Known,
    /// A global, a setting of `[general]`, or a slip.
    Other,
}

/// The keys that Asterisk reads in a context.
pub(crate) const CONTEXT_KEYS: [&str; 8] =
    ["exten", "same", "include", "switch", "lswitch", "eswitch", "ignorepat", "autohints"];

/// The second field of an `exten` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Priority {
    Number(u32),
    /// This many after the priority of the line before: 1 for `n`, 0 for `s`.
    After(u32),
    AfterLabel(Box<(SmolStr, u32)>),
    Hint,
    Invalid,
    /// AEL leaves the numbers to its compiler.
    Compiled,
}

impl Priority {
    fn of(text: &str) -> Priority {
        if text == "n" {
            return Priority::After(1);
        }
        let (base, offset) = text.split_once('+').unwrap_or((text, ""));
        let added = leading_integer(offset).unwrap_or(0).max(0) as u32;
        match (base, leading_integer(base)) {
            ("n" | "next", _) => Priority::After(1 + added),
            ("s" | "same", _) => Priority::After(added),
            ("hint", _) => Priority::Hint,
            (_, Some(number @ 1..)) => Priority::Number(number as u32 + added),
            (_, None) if !base.is_empty() && !offset.is_empty() => {
                Priority::AfterLabel(Box::new((base.into(), added)))
            }
            _ => Priority::Invalid,
        }
    }
}

pub(super) fn statement(node: Element, source: &str) -> Statement {
    let (line, range) = (Line::of_element(node), node.range);
    let key = line.key.unwrap_or(TextRange::empty(range.start()));
    match node.kind {
        STEP => {
            let step = Step::of(node, source, |step| match line.application {
                Some(name) => step.add_call(name, line.arguments),
                None => {
                    step.arguments = line.arguments;
                    step.add(Action::ChangeAnything);
                }
            });
            let priority = Priority::of(line.priority.map_or("", |it| &source[it]));
            Statement::Priority(PriorityLine { parts: line, priority, step })
        }
        SECTION => Statement::Header(Header {
            range,
            name: key,
            options: ast::section_options(node),
            trailer: line.trailer,
        }),
        SETTING => Statement::Setting(setting(node, source, key, line.arguments)),
        INCLUDE => Statement::Include(Include::of(node, source)),
        OPAQUE_LINE => Statement::Placeholder(range),
        ERROR => Statement::Malformed(range),
        _ => Statement::Unread(range),
    }
}

fn setting(node: Element, source: &str, key: TextRange, value: Option<TextRange>) -> Setting {
    let is_append = node.child(ARROW).is_some_and(|it| &source[it.range] == "+=");
    let value = value.unwrap_or(TextRange::empty(node.range.end()));
    let mut kind = SettingKind::Other;
    let step = Step::of(node, source, |step| {
        step.arguments = Some(value);
        kind = match CONTEXT_KEYS.into_iter().find(|it| it.eq_ignore_ascii_case(&source[key])) {
            Some("include") => {
                SettingKind::Include(step.span(value).cut(b',').0.cut(b'|').0.trim().range())
            }
            Some("switch" | "lswitch" | "eswitch") => SettingKind::Switch,
            Some(_) => SettingKind::Known,
            None => SettingKind::Other,
        };
        if !CONTEXT_KEYS.contains(&&source[key]) {
            step.assign(step.span(key), Some(step.span(value)), Storing::Global, false);
        }
    });
    Setting { key, kind, is_append, step }
}
