//! What a run notes for the lenses, and how it shows a value of any type.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{Argument, Interpreter, Object};
use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Callable, Value, quote};
use crate::aime::lower::program::{Callee, Form, Program, Statement};
use crate::script::{ExpressionId, SiteKind, Value as _, Visits};
use crate::{Case, Shown};

/// How many elements of a value are shown, those of its elements included.
const MAX_ELEMENTS: usize = 1_000;
const MAX_LEVELS: usize = 16;
/// What showing an element costs, in steps.
const STEPS_PER_ELEMENT: usize = 4;
const MAX_PRINTED: usize = 400;

type Noted = (Visits, Option<Value>);

pub(super) struct Journal {
    /// For each expression, with the first value that it had.
    entries: Vec<Option<Box<Noted>>>,
    printed: FxHashMap<ExpressionId, Vec<u8>>,
}

impl Journal {
    pub(super) fn new(program: &Program) -> Journal {
        Journal {
            entries: program.index.ids().map(|_| None).collect(),
            printed: FxHashMap::default(),
        }
    }

    fn entry(&mut self, id: ExpressionId) -> &mut (Visits, Option<Value>) {
        self.entries[id.0].get_or_insert_default()
    }

    pub(super) fn finish(mut self, program: &Program) -> FxHashMap<ExpressionId, Visits> {
        let has_lens: FxHashMap<_, _> = program
            .index
            .sites
            .iter()
            .map(|(id, kind)| (*id, *kind != SiteKind::Trivial))
            .collect();
        for (statement, printed) in std::mem::take(&mut self.printed) {
            // Where the operands have the lenses, the last of them says what the statement printed.
            let operands = program.expression(statement).form.operands().iter();
            let site = operands.copied().rfind(|it| has_lens.get(it) == Some(&true));
            for id in site.into_iter().chain([statement]) {
                self.entry(id).0.printed =
                    Some((String::from_utf8_lossy(&printed).into(), quote(&printed)));
            }
        }
        let entries = program.index.ids().zip(self.entries);
        let mut visits: FxHashMap<_, _> =
            entries.filter_map(|(id, entry)| Some((id, entry?.0))).collect();
        for name in program.function_names() {
            let function = program.function(name);
            if let Some(visits) = function.head.and_then(|it| visits.get_mut(&it)) {
                let name = |(position, it): (usize, &Option<_>)| {
                    it.map_or(format!("${position}"), |it| program.index.name(it).key.to_string())
                };
                let count = visits.cases.iter().map(|it| it.inputs.len()).max().unwrap_or(0);
                let parameters =
                    function.parameters.iter().chain(std::iter::repeat(&None)).take(count);
                visits.parameters = Some(parameters.enumerate().map(name).collect());
            }
        }
        let body = program
            .main()
            .and_then(|it| program.function(it).body.as_ref())
            .unwrap_or(&program.body);
        let mut once = Vec::new();
        collect_unrepeated(body, &mut once);
        while let Some(id) = once.pop() {
            once.extend(program.expression(id).form.operands());
            visits.entry(id).and_modify(|it| it.is_once = true);
        }
        visits
    }
}

/// The outermost expressions that lie in no loop.
fn collect_unrepeated(statements: &[Statement], found: &mut Vec<ExpressionId>) {
    for statement in statements {
        match statement {
            Statement::Expression(step) | Statement::Return(step) => found.extend(step.expression),
            Statement::Block(body) => collect_unrepeated(body, found),
            Statement::If(_, arms) => arms.iter().for_each(|arm| {
                found.extend(arm.test.as_ref().and_then(|it| it.expression));
                collect_unrepeated(&arm.body, found);
            }),
            _ => {}
        }
    }
}

impl Interpreter<'_> {
    fn wants_case(&self, id: ExpressionId) -> bool {
        self.journal
            .as_ref()
            .is_some_and(|it| it.entries[id.0].as_ref().is_none_or(|it| it.0.wants_case()))
    }

    /// `value` is `None` if the expression has failed.
    pub(super) fn note_visit(
        &mut self,
        id: ExpressionId,
        value: Option<&Value>,
        inputs: Vec<String>,
    ) {
        let Some(journal) = &mut self.journal else { return };
        let (visits, first) = journal.entry(id);
        let Some(value) = value else { return visits.varies = true };
        visits.count += 1;
        visits.truths += usize::from(value.truth() == Some(true));
        let is_first_change = !visits.varies && first.get_or_insert_with(|| value.clone()) != value;
        // A collection may have changed since, and only its first few states are compared.
        visits.varies |=
            is_first_change || (!visits.wants_case() && matches!(value, Value::Shared(..)));
        let is_function = matches!(self.program.expression(id).form, Form::Function(_));
        if visits.wants_case() || (is_first_change && !is_function) {
            let (number, value) = (visits.count, self.show(value));
            let Some((visits, _)) = self.journal.as_mut().map(|it| it.entry(id)) else { return };
            visits.varies |= visits.cases.first().is_some_and(|it| it.value != value);
            visits.cases.push(Case { number, inputs, value });
        }
    }

    pub(super) fn describe_arguments(
        &mut self,
        head: Option<ExpressionId>,
        arguments: &[Argument],
    ) -> Vec<String> {
        let is_wanted = head.is_some_and(|it| self.wants_case(it));
        arguments.iter().filter(|_| is_wanted).map(|it| self.show(&it.value).display).collect()
    }

    pub(super) fn note_rounds(&mut self, head: ExpressionId, rounds: usize) {
        if let Some(journal) = &mut self.journal {
            *journal.entry(head).0.rounds.get_or_insert(0) += rounds;
        }
    }

    /// Notes what the statement `id` has printed since the output had the length `start`, or else
    /// what it has left in the collection that it works on.
    pub(super) fn note_effect(&mut self, id: ExpressionId, start: usize) {
        let Some(journal) = &mut self.journal else { return };
        if self.output.len() > start {
            let printed = journal.printed.entry(id).or_default();
            printed.extend(self.output[start..].iter().take(MAX_PRINTED - printed.len()));
        } else if let Form::Call(call) = self.program.form(id)
            && matches!(call.callee, Callee::Library(_))
            && journal.entry(id).0.count == 1
            && let Some(variable) =
                call.arguments.first().and_then(|it| self.program.as_variable(*it))
            && self.program.variable(variable).kind.is_collection()
        {
            let left = self.show(&self.content(self.cell(variable)).clone()).display;
            self.journal.iter_mut().for_each(|it| it.entry(id).0.left = Some(left.clone()));
        }
    }

    /// A collection is spelled as the call that would make it.
    pub(super) fn show(&mut self, value: &Value) -> Shown {
        if value.kind().is_scalar() {
            _ = self.spend(value.size() / 16);
            return value.show();
        }
        let (mut text, mut room) = (String::new(), MAX_ELEMENTS);
        let json = self.spell(value, MAX_LEVELS, &mut room, &mut text);
        _ = self.spend((MAX_ELEMENTS - room) * STEPS_PER_ELEMENT + text.len() / 16);
        Shown::new(value.kind().name(), json, text)
    }

    /// Gives the value as JSON, or `None` if it has none or was cut short.
    fn spell(
        &self,
        value: &Value,
        levels: usize,
        room: &mut usize,
        text: &mut String,
    ) -> Option<Json> {
        let object = match value {
            Value::Function(Callable::Own(name)) => {
                return push(text, &self.program.index.name(*name).key);
            }
            Value::Function(Callable::Library(function)) => return push(text, &function.name),
            Value::Unset(_) => return push(text, "?").and(None),
            Value::Shared(kind, _) if kind.is_collection() => self.heap.get(value),
            _ if value.size() > MAX_ELEMENTS => return push(text, "\"…\"").and(None),
            _ => {
                let shown = value.show();
                *text +=
                    &if value.kind() == Type::Cardinal { value.spelling() } else { shown.display };
                return Some(shown.json).filter(|it| !it.is_null());
            }
        };
        let pairs: Vec<(Option<Value>, &Value)> = match object {
            Object::Sequence(list) => list.iter().take(*room).map(|it| (None, it)).collect(),
            Object::Map(map) => {
                map.iter().take(*room).map(|(key, it)| (Some(key.to_value()), it)).collect()
            }
            _ => {
                let all = self.heap.bytes(value);
                let bytes = &all[..all.len().min(MAX_ELEMENTS)];
                *text += &format!(
                    "data({}{})",
                    quote(bytes),
                    if bytes.len() < all.len() { "…" } else { "" }
                );
                return (bytes.len() == all.len()).then(|| String::from_utf8_lossy(bytes).into());
            }
        };
        *text += value.kind().name();
        let (mut list, mut map, mut is_whole, mut shown) =
            (Vec::new(), serde_json::Map::new(), true, 0);
        for (key, element) in pairs.into_iter().filter(|_| levels > 0) {
            let Some(left) = room.checked_sub(1) else { break };
            *text += if shown == 0 { "(" } else { ", " };
            (*room, shown) = (left, shown + 1);
            let name = key.as_ref().and_then(|it| self.spell(it, 0, room, text));
            let json = match (element, &key) {
                (Value::Void, Some(_)) => name,
                _ => {
                    *text += if key.is_some() { ", " } else { "" };
                    self.spell(element, levels - 1, room, text)
                }
            };
            is_whole &= json.is_some();
            match key.filter(|_| value.kind() != Type::Mint) {
                Some(key) => _ = map.insert(key.show().text, json.into()),
                None => list.push(json.into()),
            }
        }
        *text += match (shown, shown == object.len()) {
            (0, true) => "()",
            (0, false) => "(…)",
            (_, true) => ")",
            (_, false) => ", …)",
        };
        let json = if matches!(value.kind(), Type::Record | Type::Index) {
            Json::Object(map)
        } else {
            Json::Array(list)
        };
        (is_whole && shown == object.len()).then_some(json)
    }
}

fn push(text: &mut String, word: &str) -> Option<Json> {
    *text += word;
    Some(word.into())
}
