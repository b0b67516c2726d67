//! Follows the contexts, macros and control flow of AEL.

use exprls_syntax::TextRange;

use super::{Visitor, sequence_end, visit};
use crate::asterisk::Host;
use crate::asterisk::flow::{Flow, Place, Section};
use crate::asterisk::index::item::{self, IncludedContext, Item, Need, Scope, Surroundings};
use crate::asterisk::lower::ael::{Branch, Form, Loop, MACRO_BODY, Object, ObjectKind, Statement};
use crate::asterisk::lower::dialplan::Priority;
use crate::asterisk::lower::step::{Placed, Step};
use crate::asterisk::lower::text::Span;
use crate::asterisk::program::ItemRanges;

/// In loops that nest deeper, no value is kept: finding what each changes would cost too much.
const MAX_LOOP_DEPTH: u32 = 4;

pub(super) fn objects(
    source: &str,
    objects: &[Statement],
    flow: &mut Flow,
    visitor: &mut impl Visitor,
) {
    for object in objects {
        if visitor.wants(object.range) {
            let surroundings = Surroundings::default();
            Walk { source, flow, visitor, surroundings, loops: 0, is_broken: false }
                .statement(object);
            *flow = Flow::default();
        }
    }
}

struct Walk<'a, V> {
    source: &'a str,
    flow: &'a mut Flow,
    visitor: &'a mut V,
    surroundings: Surroundings,
    loops: u32,
    /// After a syntax error, or a statement in the wrong place, others only seem to be in the wrong place.
    is_broken: bool,
}

impl<'a, V: Visitor> Walk<'a, V> {
    fn declare(&mut self, item: Item, name: TextRange, whole: TextRange) {
        self.visitor.declare(item, ItemRanges { name, whole }, &self.flow.place);
    }

    fn need(&mut self, need: Need, statement: &Statement) {
        let is_allowed = self.surroundings.allow(need);
        if is_allowed != Some(true) && !self.is_broken {
            self.declare(Item::Needs(need, self.surroundings), statement.word, statement.range);
            self.is_broken = is_allowed.is_some() && !matches!(need, Need::Break | Need::Continue);
        }
    }

    fn placed(&self, step: &'a Step) -> Placed<'a> {
        Placed { host: Host::Ael, source: self.source, step, line: None }
    }

    fn step(&mut self, step: &'a Step) {
        visit(self.placed(step), self.flow, self.visitor);
    }

    fn statements(&mut self, statements: &'a [Statement], surroundings: Surroundings) {
        let outer = std::mem::replace(&mut self.surroundings, surroundings);
        let mut wanted = statements;
        if let Some(window) = self.visitor.window() {
            let skipped = statements.partition_point(|it| it.range.end() < window.start());
            wanted = &statements
                [skipped..statements.partition_point(|it| it.range.start() <= window.end())];
            if skipped > 0 {
                self.flow.admit_jump();
                self.flow.place.position += 1;
            }
        }
        wanted.iter().for_each(|it| self.statement(it));
        self.surroundings = outer;
    }

    fn nested(&mut self, statements: &'a [Statement]) {
        self.statements(statements, Surroundings { scope: Some(Scope::Body), ..self.surroundings });
    }

    fn statement(&mut self, statement: &'a Statement) {
        let whole = statement.range;
        let need = match &statement.form {
            Form::Object(_) | Form::Include(_) | Form::Broken | Form::Unread => None,
            Form::Extension(..) | Form::Switches | Form::IgnorePattern => Some(Need::Element),
            Form::Catch(..) => Some(Need::Catch),
            Form::Includes(_) => Some(Need::Includes),
            Form::Assignment(_) => Some(Need::Assignment),
            Form::Case(_) => Some(Need::Case),
            _ => Some(Need::Statement),
        };
        need.into_iter().for_each(|it| self.need(it, statement));
        match &statement.form {
            Form::Object(object) => self.object(statement, object),
            Form::Extension(name, body) | Form::Catch(name, body) if self.visitor.wants(whole) => {
                self.visitor.extension(Span::plain(self.source, *name));
                self.sequence(&self.source[*name], *name, whole, body, Scope::Body);
            }
            Form::Extension(..) | Form::Catch(..) | Form::IgnorePattern => {}
            Form::Includes(names) => {
                for name in names {
                    let rest = self.source[name.end().into()..].split([';', '}']).next();
                    let item = IncludedContext::item(&self.source[*name], rest.unwrap_or_default());
                    self.declare(item, *name, whole);
                }
            }
            Form::Switches => self.declare(Item::Switch, whole, whole),
            Form::Include(include) => {
                let item = Item::File(Box::new((include.kind.clone(), self.surroundings)));
                self.declare(item, include.argument.unwrap_or(whole), whole);
                self.flow.forget_all();
                // The file may bring the first `case`.
                self.surroundings.scope = self
                    .surroundings
                    .scope
                    .map(|it| if it == Scope::Switch { Scope::Case } else { it });
            }
            Form::Block(body) => self.nested(body),
            Form::Assignment(step) | Form::Call(step) | Form::Jump(step) => self.step(step),
            Form::Break(step) | Form::Continue(step) => {
                self.need(
                    if matches!(statement.form, Form::Break(_)) {
                        Need::Break
                    } else {
                        Need::Continue
                    },
                    statement,
                );
                self.step(step);
            }
            Form::Label(name) => {
                self.declare(
                    Item::Label { name: self.source[*name].into(), offset: 0 },
                    *name,
                    whole,
                );
                self.flow.admit_jump();
            }
            Form::Case(_) => {
                (self.surroundings.scope, self.surroundings.is_in_switch) =
                    (Some(Scope::Case), Some(true));
                self.flow.admit_jump();
            }
            Form::Broken => self.flow.admit_jump(),
            Form::Unread => self.declare(Item::Unread, whole, whole),
            Form::Choice(branches) => self.choice(branches),
            Form::Loop(repetition) => self.repeat(repetition),
            Form::Switch(head, body) => {
                head.iter().for_each(|it| self.step(it));
                self.statements(
                    body,
                    Surroundings {
                        scope: Some(Scope::Switch),
                        is_in_switch: Some(true),
                        ..self.surroundings
                    },
                );
                self.flow.admit_jump();
            }
        }
    }

    fn object(
        &mut self,
        statement: &Statement,
        Object { kind, name, parameters, body, is_broken }: &'a Object,
    ) {
        let (section, scope) = match kind {
            ObjectKind::Globals => (Section::Globals, Some(Scope::Globals)),
            ObjectKind::Fragment => (Section::Unknown, None),
            _ => (Section::Context, Some(Scope::Context)),
        };
        self.is_broken = *is_broken;
        self.flow.place = Place { section, context: self.source[*name].into(), ..Place::default() };
        let object = item::Object {
            name: self.flow.place.context.clone(),
            kind: *kind,
            parameters: parameters.iter().map(|it| self.source[*it].into()).collect(),
            is_broken: *is_broken,
        };
        self.declare(Item::Object(Box::new(object)), *name, statement.range);
        if scope.is_some() {
            self.need(Need::Object, statement);
        }
        if *kind == ObjectKind::Macro {
            parameters.iter().for_each(|it| self.visitor.parameter(Span::plain(self.source, *it)));
            self.sequence(MACRO_BODY, *name, statement.range, body, Scope::Macro);
        } else {
            self.statements(body, scope.map(Surroundings::fresh).unwrap_or_default());
        }
    }

    fn sequence(
        &mut self,
        extension: &str,
        name: TextRange,
        whole: TextRange,
        body: &'a [Statement],
        scope: Scope,
    ) {
        let start = |extension: &str| Item::Sequence {
            extension: Some(extension.into()),
            first: Priority::Compiled,
        };
        let outer = self.flow.clone();
        self.flow.start(Some(extension));
        self.declare(start(extension), name, whole);
        self.statements(body, Surroundings::fresh(scope));
        if let Some(item) = sequence_end(self.flow) {
            self.declare(item, name, whole);
        }
        *self.flow = outer;
        // A `catch` block interrupts its macro.
        if let Some(extension) = self.flow.place.extension.clone() {
            let after = TextRange::empty(whole.end());
            self.declare(start(&extension), after, after);
        }
    }

    fn choice(&mut self, branches: &'a [Branch]) {
        let (mut ends, mut untaken) = (Vec::new(), None::<Flow>);
        for branch in branches {
            if let Some(mut untaken) = untaken.take() {
                untaken.place.position = self.flow.place.position;
                ends.push(std::mem::replace(self.flow, untaken));
            }
            if let Some(test) = &branch.test {
                self.step(test);
                untaken = Some(self.flow.clone());
            }
            self.nested(&branch.body);
        }
        ends.iter().chain(&untaken).for_each(|it| self.flow.join(it));
    }

    fn repeat(&mut self, repetition: &'a Loop) {
        let inside =
            Surroundings { scope: Some(Scope::Body), is_in_loop: Some(true), ..self.surroundings };
        self.statements(&repetition.first, inside);
        self.loops += 1;
        self.anticipate_round(repetition);
        repetition.test.iter().for_each(|it| self.step(it));
        // Only what no round changes holds after the loop, and at its last clause: `continue` reaches that.
        let mut unchanged = self.flow.clone();
        self.statements(&repetition.next, inside);
        unchanged.place.position = self.flow.place.position;
        self.flow.clone_from(&unchanged);
        self.statements(&repetition.body, inside);
        unchanged.place.position = self.flow.place.position;
        *self.flow = unchanged;
        self.loops -= 1;
    }

    /// Drops the values that a round of the loop may change.
    fn anticipate_round(&mut self, repetition: &'a Loop) {
        if self.loops > MAX_LOOP_DEPTH {
            self.flow.forget_all();
        }
        self.anticipate(repetition.test.as_ref(), &repetition.next);
        self.anticipate(None, &repetition.body);
    }

    fn anticipate(&mut self, head: Option<&'a Step>, statements: &'a [Statement]) {
        head.into_iter().for_each(|it| self.flow.anticipate(self.placed(it)));
        for statement in statements {
            if !self.flow.has_values() {
                break;
            }
            match &statement.form {
                Form::Assignment(step) | Form::Call(step) | Form::Jump(step) => {
                    self.anticipate(Some(step), &[])
                }
                Form::Break(_) | Form::Continue(_) => {}
                Form::Block(body) => self.anticipate(None, body),
                Form::Choice(branches) => {
                    branches.iter().for_each(|it| self.anticipate(it.test.as_ref(), &it.body))
                }
                Form::Loop(inner) => {
                    self.anticipate(None, &inner.first);
                    self.anticipate_round(inner);
                }
                _ => self.flow.forget_all(),
            }
        }
    }
}
