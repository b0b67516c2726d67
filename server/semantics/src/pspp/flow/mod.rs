//! The second walk over a file: what variables there are at each command, and which values they
//! are sure to have. It binds each name and runs the rules.

mod blocks;
mod dictionary;
mod facts;
mod lists;
pub(crate) mod samples;
pub(crate) mod scope;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;
use exprls_syntax::{SyntaxError, TextRange};
pub(super) use facts::{Binding, Replacements, Variable, Vector, World};
pub(super) use values::with_samples;

use self::blocks::OpenBlock;
use self::scope::Scope;
use super::eval::value::Storage;
use super::lower::expression::{Expression, Form, Key, Name};
use super::lower::file::{File, Lowered};
use super::lower::statement::{Action, Allowance, Assumption, Statement};
use super::rules::{self, Context};
use crate::incremental::names::Names;
use crate::{Finding, LIMIT_EXCEEDED, Severity};

/// `None` marks a variable that has been dropped.
pub(super) type Fact = Option<Arc<Variable>>;

#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    has_started: bool,
    /// We know every variable.
    is_closed: bool,
    /// The last variable of the dictionary.
    last: Option<Key>,
    epoch: u32,
    blocks: Vec<OpenBlock>,
    /// A macro or an included file may have opened a block, or defined a vector.
    may_be_in_block: bool,
    may_have_vectors: bool,
    /// Blocks nest deeper than we follow, so no value is known from here on.
    is_lost: bool,
    vectors: Vec<(Key, Arc<Vector>)>,
    scratch: Vec<Key>,
    temporary: Temporary,
    is_in_input_program: bool,
    lets: Arc<[Arc<Assumption>]>,
    allowance: Allowance,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Temporary {
    #[default]
    No,
    /// `TEMPORARY` is in force, and only cases have been dropped since.
    Selecting,
    Changing,
    /// A command that we do not know may have ended it.
    Maybe,
}

/// What the walk leaves of one block.
#[derive(Default)]
pub(super) struct Checked {
    pub(super) findings: Vec<Finding>,
    pub(super) bindings: Vec<Binding>,
    /// One for each statement.
    pub(super) records: Vec<Record>,
}

pub(super) struct Record {
    pub(super) lets: Arc<[Arc<Assumption>]>,
    /// Which finding says why the command is rejected.
    pub(super) rejection: Option<usize>,
    pub(super) is_opaque: bool,
    /// How many blocks are open once it has been read.
    pub(super) depth: u8,
}

pub(super) struct Flow<'a> {
    file: &'a File,
    text: &'a str,
    state: &'a mut State,
    names: &'a mut Names<Fact>,
    checked: Checked,
}

impl<'a> Flow<'a> {
    pub(super) fn new(
        file: &'a File,
        text: &'a str,
        state: &'a mut State,
        names: &'a mut Names<Fact>,
    ) -> Flow<'a> {
        let mut flow = Flow { file, text, state, names, checked: Checked::default() };
        if !std::mem::replace(&mut flow.state.has_started, true)
            && let Some(data) = &file.linked.chosen_data
        {
            flow.load(data);
        }
        flow
    }

    /// Goes over the first `count` statements of a block.
    pub(super) fn walk(&mut self, block: &Lowered, count: usize, mut errors: &[SyntaxError]) {
        self.checked.bindings.resize_with(block.slots, Binding::default);
        self.checked.records.reserve_exact(count);
        for statement in &block.statements[..count] {
            let own;
            (own, errors) = errors.split_at(
                errors.iter().take_while(|it| it.range.end() <= statement.range.end()).count(),
            );
            self.statement(statement, own);
        }
    }

    pub(super) fn finish(self) -> Checked {
        self.checked
    }

    fn statement(&mut self, statement: &Statement, errors: &[SyntaxError]) {
        let calls_macro = self.file.calls_macro(statement, self.text);
        let is_opaque = calls_macro || matches!(statement.action, Action::Opaque);
        let was_lost = self.state.is_lost;
        let (lets, mut rejection) = (self.state.lets.clone(), None);
        if !calls_macro {
            rejection = rules::syntax::report(errors, self.file, &mut self.checked.findings);
        }
        if is_opaque {
            self.forget();
            if statement.kind == LOOP {
                self.open(LOOP);
            }
            self.block_structure(statement, None);
        } else {
            self.leave_branch(statement);
            if matches!(statement.action, Action::Assign(_) | Action::Test(_) | Action::Loop(_)) {
                self.bind_statement(statement);
                if !statement.is_broken {
                    rejection = rejection.or(self.check(statement));
                }
            }
            let is_sound = !statement.is_broken && rejection.is_none();
            self.block_structure(statement, statement.condition().filter(|_| is_sound));
            self.act(statement, is_sound);
        }
        self.report_limits(statement, was_lost);
        let depth = self.state.blocks.len() as u8;
        self.checked.records.push(Record { lets, rejection, is_opaque, depth });
    }

    fn report_limits(&mut self, statement: &Statement, was_lost: bool) {
        // A file that is merely long uses the allowance up as well, and works. It only loses values.
        let (severity, message) = match self.state.allowance.take_refusal() {
            _ if statement.is_cut_short => (
                Severity::Warning,
                "This list is longer than exprls follows, so its names and values are unknown.",
            ),
            _ if self.state.is_lost && !was_lost => (
                Severity::Warning,
                "This has more nested blocks or stand-ins than exprls follows, so later values are unknown.",
            ),
            true => (
                Severity::Hint,
                "The lists of this file hold more names than exprls follows, so this one is unknown.",
            ),
            false => return,
        };
        self.checked
            .findings
            .push(Finding::new(&LIMIT_EXCEEDED, statement.name_range, message).at_most(severity));
    }

    fn act(&mut self, statement: &Statement, is_sound: bool) {
        match &statement.action {
            Action::Assign(assignment) => self.assign(assignment, is_sound),
            Action::Recode(recodings) => recodings.iter().for_each(|it| self.recode(it)),
            Action::Count(countings) => countings.iter().for_each(|it| self.count(it)),
            Action::Let(assumption) => self.assume(assumption),
            // We cannot tell which variable it was meant to set.
            _ if matches!(statement.kind, COMPUTE | IF) => self.forget_names(),
            _ => self.change_dictionary(statement),
        }
        let is_harmless =
            matches!(statement.kind, SELECT_IF | UTILITY | TITLE | SAMPLE | TEMPORARY | COMMENT);
        if self.state.temporary == Temporary::Selecting && !is_harmless {
            self.state.temporary = Temporary::Changing;
        }
    }

    fn check(&mut self, statement: &Statement) -> Option<usize> {
        let Checked { findings, bindings, .. } = &mut self.checked;
        let (state, scope) =
            (&*self.state, Scope { file: self.file, text: self.text, bindings, lets: &[] });
        rules::check(&mut Context {
            scope,
            statement,
            earlier: findings.len(),
            findings,
            rejection: None,
            is_temporary: matches!(state.temporary, Temporary::Selecting | Temporary::Changing),
            is_conditional: state.blocks.iter().any(|it| it.kind != DO_REPEAT)
                || state.temporary == Temporary::Maybe,
            is_unreachable: state.blocks.iter().any(OpenBlock::is_skipped),
            may_have_vectors: state.may_have_vectors,
            guards: state.blocks.last().map_or(&[], |it| &it.guards),
        })
    }

    fn scope(&self) -> Scope<'_> {
        Scope {
            file: self.file,
            text: self.text,
            bindings: &self.checked.bindings,
            lets: &self.state.lets,
        }
    }

    fn bind_statement(&mut self, statement: &Statement) {
        match &statement.action {
            Action::Assign(it) if it.arguments.is_empty() => {
                self.checked.bindings[it.target.slot] = self.binding(&it.target.key);
            }
            Action::Assign(it) => self.bind_callee(&it.target),
            Action::Loop(parts) => {
                [&parts.from, &parts.to, &parts.by]
                    .into_iter()
                    .flatten()
                    .for_each(|it| self.bind(it));
                // The condition is tested again on every turn, when the index exists.
                self.open(LOOP);
                if let Some(index) = &parts.index {
                    self.checked.bindings[index.slot] = self.binding(&index.key);
                    self.set_number(index);
                }
                return parts.condition.iter().for_each(|it| self.bind(it));
            }
            _ => {}
        }
        // A command may read the variable that it is about to create.
        if let Action::Assign(it) = &statement.action
            && matches!(self.checked.bindings[it.target.slot], Binding::Absent(_))
            && statement.expressions().any(|part| {
                part.any(&|part| part.as_variable().is_some_and(|name| name.key == it.target.key))
            })
        {
            let storage =
                if self.scope().is_text(&it.value) { Storage::Text(None) } else { Storage::Number };
            self.ensure(&it.target.key, self.spelling(it.target.range), storage);
        }
        statement.all_expressions().for_each(|it| self.bind(it));
    }

    fn bind(&mut self, expression: &Expression) {
        expression.walk(&mut |part| match &part.form {
            Form::Variable(name) => self.checked.bindings[name.slot] = self.binding_of_read(name),
            Form::Call(call) => self.bind_callee(&call.name),
            Form::Range(ends) => {
                for end in ends.iter() {
                    self.checked.bindings[end.slot] = self.binding_of_read(end);
                }
                if let Some(keys) = self.between(&ends[0].key, &ends[1].key) {
                    let members = keys.iter().map(|key| (key.clone(), self.binding(key))).collect();
                    self.checked.bindings[ends[0].slot] = Binding::Members(members);
                } else if self.between(&ends[1].key, &ends[0].key).is_some() {
                    self.checked.bindings[ends[0].slot] = Binding::Backwards;
                }
            }
            _ => {}
        });
    }

    fn bind_callee(&mut self, name: &Name) {
        let vector = || self.vector(&name.key).map(Binding::Vector);
        self.checked.bindings[name.slot] =
            self.stand_in(&name.key).map(Binding::StandIn).or_else(vector).unwrap_or_default();
    }

    fn binding_of_read(&mut self, name: &Name) -> Binding {
        match self.binding(&name.key) {
            Binding::Absent(_) => Binding::Absent(self.nearest(&name.key)),
            binding => binding,
        }
    }

    pub(super) fn binding(&mut self, key: &Key) -> Binding {
        if let Some(replacements) = self.stand_in(key) {
            return Binding::StandIn(replacements);
        }
        match self.variable(key) {
            Some(variable) => self.binding_of(variable),
            None if self.state.is_closed => Binding::Absent(None),
            None => Binding::Free,
        }
    }

    fn binding_of(&self, variable: Arc<Variable>) -> Binding {
        let holds = |world: World| {
            variable.values[world as usize]
                .as_ref()
                .is_some_and(|it| Some(it.stamp) == self.stamp())
        };
        let holds = [holds(World::Certain), holds(World::Assumed)];
        Binding::Variable(variable, holds)
    }

    pub(super) fn vector(&self, key: &Key) -> Option<Arc<Vector>> {
        self.state.vectors.iter().rev().find(|(it, _)| it == key).map(|(_, it)| it.clone())
    }

    fn variable(&mut self, key: &str) -> Fact {
        self.names.get(key).cloned().flatten()
    }

    pub(super) fn variables(&mut self) -> impl DoubleEndedIterator<Item = &Arc<Variable>> {
        self.names.all().values().flatten()
    }

    pub(super) fn recent_variables(
        &self,
        is_wanted: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = &Arc<Variable>> {
        self.names.newest_first(is_wanted).flatten()
    }

    pub(super) fn is_closed(&self) -> bool {
        self.state.is_closed
    }

    /// The keys of the stand-ins and vectors.
    pub(super) fn other_names(&self) -> impl Iterator<Item = &Key> {
        let stand_ins = self.state.blocks.iter().flat_map(|it| &it.stand_ins).map(|(key, _)| key);
        stand_ins.chain(self.state.vectors.iter().map(|(key, _)| key))
    }

    fn spelling(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }
}
