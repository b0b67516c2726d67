//! Follows a job from its first command, from one pass over the data to the next.

use std::sync::Arc;

use exprls_syntax::pspp::is_word;
use rustc_hash::FxHashMap;

use super::pass::{Feed, Pass};
use super::plan::{Rest, is_planned};
use super::record::{Log, Record, Tally};
use super::sources::{self, Text};
use super::steps::Step;
use super::wording;
use crate::eval::budget::Budget;
use crate::incremental::names::Names;
use crate::program::FileId;
use crate::pspp::eval::value::{Storage, Style};
use crate::pspp::flow::binder::{Binder, Cells, Dictionary, Table};
use crate::pspp::flow::{Fact, Variable};
use crate::pspp::lower::expression::Key;
use crate::pspp::lower::overview::Overview;
use crate::pspp::lower::statement::{Command, Layout, Obstacle};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::pspp::rules::commands::{Reach, reach};
use crate::{Finding, Severity};

/// All that a run has come to between two passes. A later run can go on from a copy.
#[derive(Clone)]
pub(super) struct State {
    pub(super) dictionary: Dictionary,
    names: Names<Fact>,
    pub(super) settings: Settings,
    /// By the number of the statement.
    pub(super) records: FxHashMap<usize, Arc<Record>>,
    /// How many more values of single cases may be kept.
    pub(super) listed_values_left: usize,
    /// The first command that only the run finds to be rejected, and why.
    pub(super) rejection: Option<(usize, String)>,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) most_turns: usize,
    has_decimal_comma: bool,
}

impl Settings {
    pub(super) fn set(&mut self, words: &[(Key, Option<f64>)]) {
        for (at, (word, number)) in words.iter().enumerate() {
            if word.starts_with("MXL") {
                self.most_turns = number.map_or(self.most_turns, |it| it as usize);
            } else if is_word(word, "DECIMAL") {
                self.has_decimal_comma =
                    words.get(at + 1).is_some_and(|(it, _)| is_word(it, "COMMA"));
            }
        }
    }
}

impl Default for State {
    fn default() -> State {
        let (dictionary, names, records, rejection) = Default::default();
        let settings = Settings { most_turns: 40, has_decimal_comma: false };
        State { dictionary, names, settings, records, listed_values_left: 2_000_000, rejection }
    }
}

pub(super) struct Runner<'a> {
    pub(super) state: State,
    pub(super) pass: Pass<'a>,
    overview: &'a Overview,
    /// The file and the text of the block of the command at hand, and its number.
    pub(super) source: (FileId, &'a str),
    pub(super) number: usize,
    log: Log,
    /// Bounds the turns of `DO REPEAT`.
    pub(super) planning: Budget,
    /// What the loops of a pass may take, whatever the size of the data.
    pub(super) spare_steps: usize,
    /// The input program at hand has a `DATA LIST`.
    has_reader: bool,
    pub(super) is_cancelled: &'a dyn Fn() -> bool,
}

/// The `BEGIN DATA` that belongs to a `DATA LIST`, among the statements after that.
pub(super) fn inline_data<'a>(rest: Rest<'_, 'a>) -> Option<&'a str> {
    const REACH: usize = 5_000;
    let mut below = rest.iter().take(REACH).take_while(|it| !it.statement.replaces_data());
    below.find_map(|it| {
        if let Command::InlineData(lines) = it.statement.command {
            Some(it.source(lines))
        } else {
            None
        }
    })
}

impl<'a> Runner<'a> {
    /// Without a `state`, it starts at the top of the job.
    pub(super) fn new(
        overview: &'a Overview,
        state: Option<State>,
        spare_steps: usize,
        is_cancelled: &'a dyn Fn() -> bool,
    ) -> Runner<'a> {
        let is_at_top = state.is_none();
        let (state, pass, log, planning) =
            (state.unwrap_or_default(), Pass::default(), Log::default(), Budget::of(20_000_000));
        let mut runner = Runner {
            state,
            pass,
            overview,
            source: (0, ""),
            number: 0,
            log,
            planning,
            spare_steps,
            has_reader: false,
            is_cancelled,
        };
        if let Some(data) = overview.chosen_data.as_ref().filter(|_| is_at_top) {
            runner.binder().load(data);
        }
        if is_at_top && runner.state.dictionary.about.count.is_none() {
            runner.state.dictionary.about.cause = Some(NO_DATA);
        }
        runner
    }

    pub(super) fn binder(&mut self) -> Binder<'_> {
        let mut binder = Binder::new(
            self.overview,
            self.source,
            &mut self.state.dictionary,
            &mut self.state.names,
        );
        binder.log = Some(&mut self.log);
        binder
    }

    pub(super) fn move_to(&mut self, placed: Placed<'a>) {
        (self.source, self.number) = ((placed.file, placed.scope.text), placed.number);
        (self.log, self.state.dictionary.allowance) =
            (Log { number: placed.number, ..Log::default() }, Default::default());
    }

    pub(super) fn record(&mut self, number: usize) -> &mut Record {
        let about = &self.state.dictionary.about;
        let record = Arc::make_mut(self.state.records.entry(number).or_default());
        (record.is_sample, record.source) =
            (about.is_sample, about.source.as_deref().map(Into::into));

        record
    }

    /// Runs the first command, with all of its block if it opens one.
    pub(super) fn advance(&mut self, rest: &mut Rest<'_, 'a>) {
        let Some(&placed) = rest.first() else { return };
        let earlier = self.state.dictionary.about.cause.filter(|_| {
            self.state.dictionary.about.count.is_none() && !placed.statement.replaces_data()
        });
        if is_planned(&placed) {
            let mut steps = Vec::new();
            self.pass.is_due = true;
            match self.plan(rest, &mut steps) {
                Some(()) => self.pass.steps.append(&mut steps),
                None => self.give_up(placed.number),
            }
        } else {
            *rest = &rest[1..];
            self.move_to(placed);
            match &placed.statement.command {
                Command::Unknown(Obstacle::InComment)
                    if matches!(reach(placed.scope.text, placed.statement), Reach::Nothing) => {}
                _ if placed.record.is_opaque => self.give_up(placed.number),
                Command::Act(Action::Finish, _) => *rest = &[],
                command => {
                    self.execute(Feed::Dataset);
                    match command {
                        Command::Read(layout) => self.read(placed, layout, rest),
                        Command::InputProgram => self.input_program(placed, rest),
                        _ => _ = self.apply(placed),
                    }
                }
            }
        }
        let (is_closed, about) =
            (self.state.dictionary.is_closed, &mut self.state.dictionary.about);
        if (about.count.is_none() || !is_closed) && about.cause.is_none() {
            about.cause = earlier.or(Some(self.number));
        }
        if let Some(cause) = about.cause.filter(|_| about.count.is_none() && !is_planned(&placed)) {
            self.record(placed.number).cause = Some(cause);
        }
    }

    /// For a command that may do anything. `first` is the number of the statement that opens its outermost block.
    fn give_up(&mut self, first: usize) {
        let about = &self.state.dictionary.about;
        let cause =
            about.cause.filter(|it| about.count.is_none() && *it != NO_DATA).unwrap_or(self.number);
        // The parts of a block that is given up halfway belong to no step.
        let unplanned = self.pass.parts.iter_mut().filter(|(number, _)| *number >= first);
        unplanned.for_each(|(_, it)| it.cause = Some(cause));
        self.pass.targets.retain(|(number, _)| *number < first);
        self.state.dictionary.stand_ins.clear();
        self.execute(Feed::CutShort(cause));
        self.binder().forget();
        self.state.dictionary.is_in_input_program = false;
        self.state.dictionary.about.cause = Some(cause);
    }

    /// Lets the binder do a command, and keeps what it says. `None` if it loses track of the variables.
    pub(super) fn apply(&mut self, placed: Placed<'a>) -> Option<()> {
        let mut binder = self.binder();
        binder.apply(placed.statement);
        let (has_forgotten, findings) =
            (binder.has_forgotten, std::mem::take(&mut binder.findings));
        if let Some(error) = findings.into_iter().find(|it| it.severity == Severity::Error) {
            self.state.rejection.get_or_insert((placed.number, error.message));
        }
        self.keep_log(placed);
        (!has_forgotten).then_some(())
    }

    fn keep_log(&mut self, placed: Placed) {
        const MOST_SUMMED_UP: usize = 3;
        let log = std::mem::replace(&mut self.log, Log { number: placed.number, ..Log::default() });

        let about = self.state.dictionary.about.clone();
        let made = log.made.iter().take(MOST_SUMMED_UP).filter_map(|it| {
            let tally = Tally::of(
                it.cells.column()?.values().map(|it| super::cases::decoded(&it, about.encoding)),
                it.missing.as_deref().unwrap_or_default(),
            );
            Some(format!(
                "{}: {}",
                it.spelling,
                wording::values(&tally, it.format.map_or(Style::Plain, |it| it.style()))
            ))
        });
        let summary: Vec<String> = log.summary.into_iter().chain(made).collect();
        let cause = log
            .made
            .iter()
            .find_map(|it| if let Cells::Unknown(cause) = it.cells { Some(cause) } else { None });
        if summary.is_empty() && log.failure.is_none() && cause.is_none() {
            return;
        }
        let start = placed.statement.range.start();
        let record = self.record(placed.number);
        record
            .findings
            .extend(log.findings.into_iter().map(|it| Finding { range: it.range - start, ..it }));
        record.summary = (!summary.is_empty()).then(|| summary.join("; "));
        (record.warnings, record.failure, record.is_assumed, record.cause) =
            (log.warnings, log.failure, log.is_assumed, cause);
    }

    /// The count of cases and the values of each field, if the command cuts a text into values.
    fn fields(
        &mut self,
        placed: Placed<'a>,
        layout: &Layout,
        rest: Rest<'_, 'a>,
    ) -> Option<(usize, Vec<(Storage, Cells)>)> {
        let data = self.binder().source_of(placed.statement, layout);
        let content = data.and_then(|it| sources::content(&it, &mut self.log));
        let lines = match &content {
            Some(content) => &content.text,
            None => inline_data(rest).filter(|_| layout.file.is_none())?,
        };
        let about = &mut self.state.dictionary.about;
        (about.is_sample, about.source) = (
            content.as_ref().is_some_and(|it| it.is_partial),
            self.log.source.as_deref().map(Into::into),
        );
        let (is_recoded, has_decimal_comma) = (
            content.as_ref().is_some_and(|it| it.is_recoded),
            self.state.settings.has_decimal_comma,
        );
        sources::read(
            layout,
            &Text { lines, is_recoded, has_decimal_comma, conventions: self.overview.conventions },
            &mut self.log,
        )
    }

    fn read(&mut self, placed: Placed<'a>, layout: &Layout, rest: Rest<'_, 'a>) {
        self.binder().apply(placed.statement);
        let is_sound = !placed.statement.is_broken && placed.rejection().is_none();
        if self.state.dictionary.about.count.is_none()
            && !layout.fields.is_empty()
            && is_sound
            && let Some((count, fields)) = self.fields(placed, layout, rest)
        {
            for (declaration, (storage, cells)) in layout.fields.iter().zip(fields) {
                let Some(variable) = self.binder().variable(&declaration.key) else { continue };
                self.binder().put(
                    declaration.key.clone(),
                    Variable { storage, cells, ..(*variable).clone() },
                );
            }
            self.state.dictionary.about.count = Some(count);
        }
        let size = wording::size_of(&self.binder().snapshot());
        match (&layout.file, self.log.source.is_some()) {
            (None, false) => self.log.summary = size,
            (file, _) => self.log.note_source(file.as_ref().map_or("", |it| &it.text), false, size),
        }
        self.keep_log(placed);
    }

    /// Only one `DATA LIST` of an input program is followed, since several would share its lines.
    pub(super) fn read_step(
        &mut self,
        placed: Placed<'a>,
        layout: &Layout,
        rest: Rest<'_, 'a>,
    ) -> Option<Step<'a>> {
        (!std::mem::replace(&mut self.has_reader, true) && placed.rejection().is_none())
            .then_some(())?;
        self.binder().apply(placed.statement);
        let (count, fields) = self.fields(placed, layout, rest)?;
        let mut columns = Vec::new();
        for (declaration, (storage, cells)) in layout.fields.iter().zip(fields) {
            let variable = self.binder().variable(&declaration.key)?;
            self.binder().put(
                declaration.key.clone(),
                Variable { storage, starts_empty: true, ..(*variable).clone() },
            );
            columns.push((self.ensure(&declaration.spelling)?, cells.column()?.clone()));
        }
        Some(Step::Read(columns, count))
    }

    fn input_program(&mut self, placed: Placed<'a>, rest: &mut Rest<'_, 'a>) {
        self.binder().apply(placed.statement);
        let start = *rest;
        (self.has_reader, self.pass.is_due) = (false, true);
        let Some((steps, end)) =
            self.body(rest).filter(|(_, it)| matches!(it.statement.command, Command::EndInput))
        else {
            self.pass = Pass::default();
            return self.give_up(placed.number);
        };
        let ends_cases_itself = start[..start.len() - rest.len()]
            .iter()
            .any(|it| matches!(it.statement.command, Command::EndCase));
        (self.pass.steps, self.number) = (steps, placed.number);
        self.execute(Feed::InputProgram { ends_cases_itself });
        self.binder().apply(end.statement);
        self.log.summary = wording::size_of(&self.binder().snapshot());
        self.keep_log(placed);
    }

    /// Runs what still waits, and gives the active dataset.
    pub(super) fn finish(&mut self) -> Table {
        self.execute(Feed::Dataset);
        self.binder().snapshot()
    }
}

/// In the place of the number of a statement: the job has no data to start with.
pub(super) const NO_DATA: usize = usize::MAX;
