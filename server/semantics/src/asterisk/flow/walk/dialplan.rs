//! Follows the sections, extensions and priorities of a dialplan.

use exprls_syntax::asterisk::{INCLUDE, Line, OPAQUE_LINE, SECTION, SETTING, STEP};
use exprls_syntax::{SyntaxNode, TextRange};

use super::{Visitor, run_end, visit};
use crate::asterisk::Host;
use crate::asterisk::eval::engine::number::leading_integer;
use crate::asterisk::flow::{Flow, Place, Section};
use crate::asterisk::index::Item;
use crate::asterisk::lower::links;
use crate::asterisk::lower::span::Span;
use crate::asterisk::lower::statement::{Action, Statement, Storing};

/// The second field of an `exten` line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Priority {
    Number(u32),
    /// This many after the priority of the line before: 1 for `n`, 0 for `s`.
    After(u32),
    AfterLabel,
    Hint,
    Invalid,
}

impl Priority {
    pub(crate) fn of(text: &str) -> Priority {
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
            (_, None) if !base.is_empty() && !offset.is_empty() => Priority::AfterLabel,
            _ => Priority::Invalid,
        }
    }
}

pub(crate) fn line(source: &str, node: SyntaxNode, flow: &mut Flow, visitor: &mut impl Visitor) {
    let (line, whole) = (Line::of(&node), node.text_range());
    let key = Span::at(source, line.key.unwrap_or(TextRange::empty(whole.start())));
    let is_among_settings = matches!(flow.place.section, Section::General | Section::Globals);
    match node.kind() {
        SECTION => {
            end_run(flow, whole, visitor);
            section(key, line.trailer.map_or("", |it| &source[it]), whole, flow, visitor);
        }
        STEP if !is_among_settings => step(source, node, &line, flow, visitor),
        SETTING if flow.place.section != Section::General => {
            setting(source, node, &line, key, flow, visitor)
        }
        // Asterisk skips a `#` line that it does not know, so some people write comments that way.
        INCLUDE if !links::is_directive(key.text) => {}
        INCLUDE | OPAQUE_LINE => {
            end_run(flow, whole, visitor);
            let path = line.arguments.and_then(|it| links::path(key.text, &source[it]));
            let unread = if node.kind() == INCLUDE { Item::Hidden } else { Item::Placeholder };
            let item = path.map_or(unread, |it| Item::File(it.into()));
            visitor.declare(item, line.arguments.unwrap_or(whole), whole, &flow.place);
            flow.start(None);
            (flow.place.priority, flow.place.is_in_view) = (None, false);
        }
        _ => {}
    }
}

fn end_run(flow: &mut Flow, at: TextRange, visitor: &mut impl Visitor) {
    if let Some(item) = run_end(flow) {
        visitor.declare(item, at, at, &flow.place);
    }
    flow.place.position = 0;
    flow.forget_all();
}

fn section(
    name: Span,
    options: &str,
    whole: TextRange,
    flow: &mut Flow,
    visitor: &mut impl Visitor,
) {
    let section = match name.text {
        text if text.eq_ignore_ascii_case("general") => Section::General,
        text if text.eq_ignore_ascii_case("globals") => Section::Globals,
        _ => Section::Context,
    };
    // A template is copied into other sections, and these may have lines of their own before it.
    let is_in_view = !options.starts_with('(');
    *flow = Flow::default();
    flow.place = Place { section, context: name.text.into(), is_in_view, ..Place::default() };
    let mut declare = |item| visitor.declare(item, name.range(), whole, &flow.place);
    declare(Item::Context(name.text.into()));
    if section == Section::General {
        declare(Item::General);
    } else if !is_in_view {
        declare(Item::Borrows);
    }
}

fn setting(
    source: &str,
    node: SyntaxNode,
    line: &Line,
    key: Span,
    flow: &mut Flow,
    visitor: &mut impl Visitor,
) {
    let mut statement = Statement::new(Host::Dialplan, source, node);
    let (whole, end) = (statement.text.range(), statement.text.from(statement.text.text.len()));
    let value = line.arguments.map_or(end, |it| Span::at(source, it));
    statement.arguments = Some(value);
    let is_key = |word: &str| key.text.eq_ignore_ascii_case(word);
    if flow.place.section == Section::Globals {
        statement.assign(key, Some(value), Storing::Global, false);
    } else if is_key("include") {
        let name = value.cut(b',').0.cut(b'|').0.trim();
        visitor.declare(Item::Includes(name.text.into()), name.range(), whole, &flow.place);
    } else if ["switch", "lswitch", "eswitch"].into_iter().any(is_key) {
        visitor.declare(Item::Borrows, whole, whole, &flow.place);
    }
    visit_at_load(&statement, flow, visitor);
}

/// Settings and hints are substituted when the dialplan loads, apart from any call.
fn visit_at_load(statement: &Statement, flow: &Flow, visitor: &mut impl Visitor) {
    let mut at_load = Flow::default();
    (at_load.place.section, at_load.place.context) =
        (flow.place.section, flow.place.context.clone());
    visit(statement, &mut at_load, visitor);
}

fn step(source: &str, node: SyntaxNode, line: &Line, flow: &mut Flow, visitor: &mut impl Visitor) {
    let whole = node.text_range();
    visitor.step(source, line, whole, &flow.place);
    let span = |range: Option<TextRange>| range.map(|it| Span::at(source, it));
    let written = span(line.extension).map(|it| it.text);
    let kind = Priority::of(span(line.priority).map_or("", |it| it.text));
    let priority = match kind {
        Priority::Number(number) => Some(number),
        Priority::After(count) => flow.place.priority.and_then(|it| it.checked_add(count)),
        _ => None,
    };
    let follows = kind == Priority::After(1)
        || (priority.is_some() && priority == flow.place.priority.and_then(|it| it.checked_add(1)));
    let is_same = written.is_none() || written == flow.place.extension.as_deref();
    if !(follows && is_same && flow.place.position > 0) {
        end_run(flow, whole, visitor);
        span(line.extension).into_iter().filter(|_| !is_same).for_each(|it| visitor.extension(it));
        let kept = flow.place.extension.clone();
        flow.start(written.or(kept.as_deref()));
        if let Some(extension) = flow.place.extension.clone() {
            let name = line.extension.or(line.key).unwrap_or(whole);
            visitor.declare(Item::Run { extension, first: priority }, name, whole, &flow.place);
        }
    }
    flow.place.priority = priority;
    // After a line that is faulty, one more complaint about `same` or `n` would add nothing.
    flow.place.is_in_view = false;
    if let Some(label) = span(line.label) {
        visitor.declare(
            Item::Label { name: label.text.into(), priority },
            label.range(),
            whole,
            &flow.place,
        );
        flow.forget_all();
    }

    let mut statement = Statement::new(Host::Dialplan, source, node);
    statement.line = Some(line);
    match span(line.application) {
        Some(name) => statement.add_call(name, span(line.arguments)),
        None => {
            statement.arguments = span(line.arguments);
            statement.actions.push(Action::ChangeAnything);
        }
    }
    if kind == Priority::Hint {
        visit_at_load(&statement, flow, visitor);
    } else {
        visit(&statement, flow, visitor);
    }
}
