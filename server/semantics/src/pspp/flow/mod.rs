//! The second walk over a job: what variables there are at each command, and which values they
//! are sure to have. It binds each name and runs the rules.

pub(crate) mod binder;
mod blocks;
mod facts;
pub(crate) mod samples;
pub(crate) mod scope;
#[cfg(test)]
mod tests;
mod values;

use std::ops::Range;
use std::sync::Arc;

use exprls_syntax::pspp::{DATA_LIST, DO_IF, DO_REPEAT, GET_DATA, LOOP, UNKNOWN_COMMAND};
use exprls_syntax::{SyntaxError, TextRange};
pub(super) use facts::{Binding, Fact, Replacements, Variable, Vector, World};
pub(super) use values::with_samples;

use self::binder::{Binder, DataUse, Dictionary, Temporary};
use self::blocks::OpenBlock;
use self::scope::Scope;
use super::eval::value::Storage;
use super::lower::expression::{Expression, Form, Key, Name};
use super::lower::overview::Overview;
use super::lower::statement::{Assumption, Command, Obstacle, Statement};
use super::program::{Segment, Sequel};
use super::rules::chains::Recent;
use super::rules::commands::Reach;
use super::rules::{self, Context};
use crate::incremental::names::Names;
use crate::{Finding, LIMIT_EXCEEDED, Severity};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Flow {
    dictionary: Dictionary,
    control: Control,
}

/// Which commands run, and under what assumptions.
#[derive(Clone, Default, PartialEq)]
struct Control {
    has_started: bool,
    blocks: Vec<OpenBlock>,
    /// A macro or an unread file may have opened a block.
    may_be_in_block: bool,
    /// Blocks nest deeper than we follow, so no value is known from here on.
    is_lost: bool,
    lets: Arc<[Arc<Assumption>]>,
    recent: Recent,
}

/// What the walk leaves of one segment.
#[derive(Default)]
pub(super) struct Checked {
    pub(super) findings: Vec<Finding>,
    pub(super) bindings: Vec<Binding>,
    pub(super) data_uses: Vec<DataUse>,
    /// One for each statement.
    pub(super) records: Vec<Record>,
}

pub(super) struct Record {
    pub(super) lets: Arc<[Arc<Assumption>]>,
    /// Which finding says why the command is rejected.
    pub(super) rejection: Option<usize>,
    /// We cannot tell what the command does, or its expansion says that.
    pub(super) is_opaque: bool,
    /// What its macro calls expand to runs in its place.
    pub(super) is_expanded: bool,
    /// Why the variables from above it are forgotten, if they are.
    pub(super) obstacle: Option<Obstacle>,
    /// How many blocks are open once it has been read.
    pub(super) depth: u8,
}

pub(super) struct Walk<'a> {
    pub(super) binder: Binder<'a>,
    state: &'a mut Control,
    checked: Checked,
    is_in_expansion: bool,
}

impl<'a> Walk<'a> {
    /// Goes over the first `count` statements of a segment. `text` is that of its block.
    pub(super) fn over(
        overview: &'a Overview,
        (segment, text): (&Segment, &'a str),
        count: usize,
        Flow { dictionary, control }: &'a mut Flow,
        names: &'a mut Names<Fact>,
    ) -> Walk<'a> {
        let binder = Binder::new(overview, (segment.file, text), dictionary, names);
        let mut flow = Walk {
            binder,
            state: control,
            checked: Checked::default(),
            is_in_expansion: segment.call.is_some(),
        };
        if !std::mem::replace(&mut flow.state.has_started, true)
            && let Some(data) = &overview.chosen_data
        {
            flow.binder.load(data);
        }
        flow.checked.bindings.resize_with(segment.lowered.slots, Binding::default);
        flow.checked.records.reserve_exact(count);
        let (mut errors, Range { start, end }) =
            (segment.block.errors(), segment.statements.clone());
        for (index, statement) in segment.lowered.statements[..start + count].iter().enumerate() {
            let own;
            (own, errors) = errors.split_at(
                errors.iter().take_while(|it| it.range.end() <= statement.range.end()).count(),
            );
            if index >= start {
                flow.statement(
                    statement,
                    own,
                    segment.sequel.as_ref().filter(|_| index + 1 == end),
                );
            }
        }
        flow
    }

    pub(super) fn finish(self) -> Checked {
        Checked { findings: self.binder.findings, data_uses: self.binder.data_uses, ..self.checked }
    }

    /// `sequel` is what runs in the place of the statement.
    fn statement(
        &mut self,
        statement: &Statement,
        errors: &[SyntaxError],
        sequel: Option<&Sequel>,
    ) {
        let (is_call, is_expanded) = match sequel {
            Some(Sequel::Expansion(it)) => (true, !it.expansion.has_failed),
            _ => (false, false),
        };
        let mut obstacle = match statement.command {
            _ if is_call => (!is_expanded).then_some(Obstacle::Macro),
            Command::Unknown(obstacle) => Some(obstacle),
            Command::Insert(_) if sequel.is_none() => Some(Obstacle::UnreadFile),
            Command::Insert(_) if !self.binder.dictionary.stand_ins.is_empty() => {
                Some(Obstacle::NotRun)
            }
            _ => None,
        };
        let (is_opaque, was_lost) = (is_call || obstacle.is_some(), self.state.is_lost);
        let (lets, mut rejection) = (self.state.lets.clone(), None);
        let (was_closed, earlier) = (self.binder.dictionary.is_closed, self.binder.findings.len());
        (self.binder.has_forgotten, self.binder.loss) = (false, None);
        if !is_call {
            rejection =
                rules::syntax::report(&mut self.binder, statement, errors, self.is_in_expansion);
        }
        if is_opaque && !is_expanded {
            self.pass_unread(statement, is_call);
        } else if !is_opaque {
            self.leave_branch(statement);
            if matches!(statement.command, Command::Loop(_))
                || statement.expressions().next().is_some()
            {
                self.bind_statement(statement);
                if !statement.is_broken {
                    rejection = rejection.or(self.check(statement));
                }
            } else if !statement.is_broken {
                rules::lists::check(&mut self.binder, statement);
            }
            let is_sound = !statement.is_broken && rejection.is_none();
            self.block_structure(statement, statement.condition().filter(|_| is_sound));
            self.act(statement, is_sound);
            let has_lost = self.binder.has_forgotten && !self.binder.dictionary.is_closed;
            obstacle = has_lost.then_some(match statement.command {
                _ if statement.is_broken => Obstacle::Fault,
                Command::Describe(_) | Command::Reshape(_) | Command::AlterType(_) => {
                    Obstacle::UnknownVariables
                }
                _ => self.binder.loss.unwrap_or(Obstacle::NotRun),
            });
        }
        self.report_limits(statement, was_lost);
        let found = &self.binder.findings[earlier..];
        rejection = rejection
            .or(found.iter().position(|it| it.severity == Severity::Error).map(|it| earlier + it));
        let is_explained = is_call
            || found.iter().any(|it| it.severity > Severity::Hint || *it.rule == LIMIT_EXCEEDED);
        // Data that we have not read are no loss.
        let is_loss = self.binder.loss.is_some()
            || !statement.replaces_data()
                && !statement.reads_cases()
                && !matches!(statement.kind, GET_DATA | DATA_LIST);
        if was_closed && !self.binder.dictionary.is_closed && is_loss && !is_explained {
            let obstacle = self.binder.loss.or(obstacle).unwrap_or(Obstacle::UnnamedVariables);
            self.binder.findings.push(rules::names::lost(self.binder.text, statement, obstacle));
        }
        let depth = self.state.blocks.len() as u8;
        self.checked.records.push(Record {
            lets,
            rejection,
            is_opaque,
            is_expanded,
            obstacle,
            depth,
        });
    }

    /// Moves past a command that we cannot read.
    fn pass_unread(&mut self, statement: &Statement, is_call: bool) {
        let reach = if is_call {
            Reach::Anything
        } else {
            rules::commands::reach(self.binder.text, statement)
        };
        match reach {
            Reach::Nothing => self.binder.forget_values(),
            Reach::NamedVariables => self.binder.doubt_words(statement),
            Reach::Anything => self.forget(),
        }
        if statement.kind == UNKNOWN_COMMAND {
            self.doubt_blocks();
            self.state.may_be_in_block = true;
        } else if statement.kind == LOOP {
            self.open(LOOP);
        }
        self.block_structure(statement, None);
    }

    /// For a command that may do anything.
    fn forget(&mut self) {
        self.binder.forget();
        self.drop_undo();
        self.doubt_blocks();
        self.state.may_be_in_block = true;
    }

    fn report_limits(&mut self, statement: &Statement, was_lost: bool) {
        // A file that is merely long uses the allowance up as well, and works. It only loses values.
        let (severity, message) = match self.binder.dictionary.allowance.take_refusal() {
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
        self.binder
            .findings
            .push(Finding::new(&LIMIT_EXCEEDED, statement.name_range, message).at_most(severity));
    }

    fn act(&mut self, statement: &Statement, is_sound: bool) {
        let before = rules::scales::last_reversal(&mut self.binder, statement);
        match &statement.command {
            Command::Assign(assignment) => self.assign(assignment, is_sound),
            Command::Recode(recodings) => recodings.iter().for_each(|it| self.recode(it)),
            Command::Count(countings) => countings.iter().for_each(|it| self.count(it)),
            Command::Let(assumption) => self.assume(assumption),
            Command::Break
                if !self.state.may_be_in_block
                    && !self.state.is_lost
                    && self.state.blocks.iter().all(|it| it.kind == DO_IF) =>
            {
                self.binder.findings.push(rules::blocks::break_outside_loop(statement));
            }
            _ if statement.reads_cases() || statement.replaces_data() => {
                self.state.may_be_in_block &= !self.state.blocks.is_empty();
            }
            _ => {}
        }
        self.binder.apply(statement);
        if is_sound && self.state.blocks.is_empty() {
            rules::scales::reversal(&mut self.binder, statement, before);
        }
        self.state.recent.pass(statement);
        // What the blocks would restore goes by the old names.
        if matches!(statement.command, Command::Reshape(_) | Command::AlterType(_))
            && !self.state.blocks.is_empty()
        {
            self.binder.forget_names();
        }
        if self.binder.has_forgotten {
            self.drop_undo();
        }
    }

    fn check(&mut self, statement: &Statement) -> Option<usize> {
        let Binder { overview, text, findings, dictionary, .. } = &mut self.binder;
        let (state, scope) = (
            &mut *self.state,
            Scope { overview, text, bindings: &self.checked.bindings, lets: &[] },
        );
        rules::check(&mut Context {
            scope,
            statement,
            earlier: findings.len(),
            findings,
            rejection: None,
            is_temporary: matches!(
                dictionary.temporary,
                Temporary::Selecting | Temporary::Changing
            ),
            is_conditional: state.blocks.iter().any(|it| it.kind != DO_REPEAT)
                || dictionary.temporary == Temporary::Maybe,
            is_unreachable: state.blocks.iter().any(OpenBlock::is_skipped),
            may_have_vectors: dictionary.may_have_vectors,
            recent: &mut state.recent,
            guards: state.blocks.last().map_or(&[], |it| &it.guards),
        })
    }

    fn scope(&self) -> Scope<'_> {
        Scope {
            overview: self.binder.overview,
            text: self.binder.text,
            bindings: &self.checked.bindings,
            lets: &self.state.lets,
        }
    }

    fn bind_statement(&mut self, statement: &Statement) {
        match &statement.command {
            Command::Assign(it) if it.arguments.is_empty() => {
                self.checked.bindings[it.target.slot] = self.binding(&it.target.key);
            }
            Command::Assign(it) => self.bind_callee(&it.target),
            Command::Loop(parts) => {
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
        if let Command::Assign(it) = &statement.command
            && matches!(self.checked.bindings[it.target.slot], Binding::Absent(_))
            && statement.expressions().any(|part| {
                part.any(&|part| part.as_variable().is_some_and(|name| name.key == it.target.key))
            })
        {
            let storage =
                if self.scope().is_text(&it.value) { Storage::Text(None) } else { Storage::Number };
            self.binder.ensure(&it.target.key, self.spelling(it.target.range), storage);
        }
        statement.all_expressions().for_each(|it| self.bind(it));
        if !self.binder.dictionary.stand_ins.is_empty() {
            let target = if let Command::Assign(it) = &statement.command {
                Some(&it.target.key)
            } else {
                None
            };
            let mut read = Vec::new();
            statement.expressions().for_each(|it| it.walk(&mut |it| read.extend(it.as_variable())));
            // The format of `STRING` and `NUMBER` may be a stand-in too.
            let has_format = statement
                .expressions()
                .any(|it| it.any(&|it| it.is_built_in("STRING") || it.is_built_in("NUMBER")));
            read.into_iter()
                .filter(|_| !has_format)
                .find_map(|it| self.binder.check_stand_in(it, target == Some(&it.key)));
        }
    }

    fn bind(&mut self, expression: &Expression) {
        expression.walk(&mut |part| match &part.form {
            Form::Variable(name) => self.checked.bindings[name.slot] = self.binding_of_read(name),
            Form::Call(call) => self.bind_callee(&call.name),
            Form::Range(ends) => {
                for end in ends.iter() {
                    self.checked.bindings[end.slot] = self.binding_of_read(end);
                }
                if let Some(keys) = self.binder.between(&ends[0].key, &ends[1].key) {
                    let members = keys.iter().map(|key| (key.clone(), self.binding(key))).collect();
                    self.checked.bindings[ends[0].slot] = Binding::Members(members);
                } else if self.binder.between(&ends[1].key, &ends[0].key).is_some() {
                    self.checked.bindings[ends[0].slot] = Binding::Backwards;
                }
            }
            _ => {}
        });
    }

    fn bind_callee(&mut self, name: &Name) {
        self.checked.bindings[name.slot] = self.binder.callee(&name.key);
    }

    fn binding_of_read(&mut self, name: &Name) -> Binding {
        match self.binding(&name.key) {
            Binding::Absent(_) => Binding::Absent(self.binder.nearest(&name.key)),
            binding => binding,
        }
    }

    pub(super) fn binding(&mut self, key: &Key) -> Binding {
        match self.binder.binding(key) {
            Binding::Variable(variable, _) => self.binding_of(variable),
            other => other,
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

    fn spelling(&self, range: TextRange) -> &'a str {
        &self.binder.text[range]
    }
}
