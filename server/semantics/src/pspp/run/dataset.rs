//! Follows one dataset down a job, from procedure to procedure, until a command that we cannot run.

use super::inline;
use super::plan::{Planner, Step, Table};
use super::steps::{Records, Row, Runner};
use crate::data::{Dataset, MAX_CASES};
use crate::eval::budget::Budget;
use crate::pspp::eval::value::{Storage, Value, compare_texts};
use crate::pspp::lower::expression::key_of;
use crate::pspp::lower::overview::Overview;
use crate::pspp::lower::statement::{Command, List, Obstacle, Reshape};
use crate::pspp::program::Placed;

/// Long programs and wide data are run on fewer cases, to bound the time and the memory.
const MOST_CELLS: usize = 3_000_000;
const MOST_STEPS: usize = 10_000_000;

pub(super) struct Run {
    pub(super) records: Records,
    pub(super) cases_read: usize,
    pub(super) is_partial: bool,
    pub(super) total_cases: Option<usize>,
    /// The position of the command at which it stopped early, and why.
    pub(super) stop: Option<((usize, usize), Obstacle)>,
}

pub(super) enum Source<'a> {
    /// The data that the job starts with.
    Start(&'a Dataset),
    Command(Placed<'a>),
}

struct Progress<'a> {
    planner: Planner<'a>,
    rows: Vec<Row>,
    records: Records,
    budget: Budget,
    knows_order: bool,
    is_partial: bool,
    most_turns: usize,
    /// What the procedure after `TEMPORARY` restores.
    saved: Option<(Table, Vec<Row>, bool)>,
    stop: Option<((usize, usize), Obstacle)>,
}

/// `is_cut` says that further commands, which are not in `commands`, may work on the same data.
pub(super) fn run<'a>(
    overview: &'a Overview,
    source: Source<'a>,
    commands: &[Placed<'a>],
    is_cut: bool,
    most_turns: usize,
) -> Option<Run> {
    let size = |it: &Placed| {
        it.statement.expressions().map(|it| 2 + usize::from(it.range.len()) / 6).sum::<usize>()
            + it.statement.declarations().count()
    };
    let program_size: usize = commands.iter().map(size).sum();
    let most_cases =
        |variables: usize| (MOST_CELLS / (1 + program_size + variables)).clamp(1, MAX_CASES);
    let mut planner = Planner::new(overview);
    let (data, command) = match source {
        Source::Start(data) => (Some(data), None),
        Source::Command(it) => (overview.data_of(it.file, it.statement).map(|it| &**it), Some(it)),
    };
    command.into_iter().for_each(|it| planner.move_to(it));
    let (cases, is_partial) = match (data, command.map(|it| &it.statement.command)) {
        (Some(data), _) => {
            planner.binder().load(data);
            data.variables
                .iter()
                .try_for_each(|it| planner.add_column(&key_of(&it.name)).map(drop))?;
            let count = data
                .cases_read
                .min(most_cases(data.variables.iter().map(|it| 1 + it.width / 16).sum()));
            let cell = |it: &crate::data::Variable, case: usize| {
                Storage::of_width(it.width).store(&it.values.get(case)?.into())
            };
            let cases =
                (0..count).map(|case| data.variables.iter().map(|it| cell(it, case)).collect());
            (cases.collect(), data.is_partial || count < data.cases_read)
        }
        (_, Some(Command::Read(layout))) if layout.file.is_none() => {
            planner.binder().apply(command?.statement);
            layout.fields.iter().try_for_each(|it| planner.add_column(&it.key).map(drop))?;
            let reads_data = |it: &&Placed| {
                matches!(
                    it.statement.command,
                    Command::InlineData(_) | Command::Procedure { .. } | Command::EndInput
                )
            };
            let block = commands.iter().find(reads_data)?;
            let Command::InlineData(lines) = block.statement.command else { return None };
            let width = layout
                .fields
                .iter()
                .map(|it| 1 + it.format.map_or(0, |it| usize::from(it.width) / 16))
                .sum();
            inline::read(
                layout,
                block.source(lines),
                most_cases(width),
                block.scope.overview.conventions,
            )?
        }
        _ => return None,
    };
    if let Some(Command::Get(_, reshapes)) = command.map(|it| &it.statement.command) {
        for reshape @ (Reshape::Keep(list) | Reshape::Drop(list) | Reshape::Rename(list, _)) in
            reshapes
        {
            planner.existing(list)?;
            let mut binder = planner.binder();
            binder.reshape(reshape);
            (!binder.has_forgotten).then_some(())?;
        }
    }
    let rows: Vec<Row> =
        cases.into_iter().zip(1..).map(|(cells, number)| Row { number, cells }).collect();
    let (cases_read, records, budget) = (rows.len(), Records::default(), Budget::of(MOST_STEPS));
    let mut progress = Progress {
        planner,
        rows,
        records,
        budget,
        knows_order: true,
        is_partial,
        most_turns,
        saved: None,
        stop: None,
    };
    if progress.follow(commands, is_cut).is_none() {
        progress.note_stop();
    }
    Some(Run {
        records: progress.records,
        stop: progress.stop,
        cases_read,
        is_partial,
        total_cases: data.and_then(|it| it.total_cases),
    })
}

impl<'a> Progress<'a> {
    fn follow(&mut self, mut rest: &[Placed<'a>], mut is_cut: bool) -> Option<()> {
        let mut steps = Vec::new();
        while let Some(&placed) = rest.first() {
            self.planner.move_to(placed);
            match &placed.statement.command {
                Command::Set(_) if !placed.record.is_opaque => {
                    self.most_turns = most_turns(&placed).unwrap_or(self.most_turns)
                }
                Command::Temporary if self.saved.is_none() => {
                    self.execute(&mut steps)?;
                    self.budget
                        .spend((8 + self.rows.len()) * self.planner.table.columns.len())
                        .ok()?;
                    self.saved =
                        Some((self.planner.table.clone(), self.rows.clone(), self.knows_order));
                    // The two halves really run case by case, so what one case leaves to the next is lost.
                    self.knows_order = false;
                    let columns = self.planner.table.columns.iter().enumerate();
                    self.forget(
                        &columns.filter(|(_, it)| it.is_left).map(|(at, _)| at).collect::<Vec<_>>(),
                    );
                }
                command @ (Command::Procedure { .. }
                | Command::Sort(_)
                | Command::InlineData(_)
                | Command::AlterType(_))
                    if !placed.record.is_opaque =>
                {
                    self.run_procedure(&mut steps)?;
                    self.planner.apply(placed)?;
                    match command {
                        Command::AlterType(list) => {
                            let columns = self.planner.refresh(list)?;
                            self.forget(&columns);
                        }
                        Command::Sort(keys) => {
                            self.knows_order &= keys.as_ref().and_then(|it| self.sort(it)).is_some()
                        }
                        _ => {}
                    }
                }
                command => {
                    // PSPP runs the data before it drops a variable.
                    if matches!(command, Command::Reshape(Reshape::Drop(_))) {
                        self.run_procedure(&mut steps)?;
                    }
                    let planned = steps.len();
                    if self.planner.command(&mut rest, &mut steps).is_some() {
                        continue;
                    }
                    self.note_stop();
                    steps.truncate(planned);
                    is_cut = true;
                    break;
                }
            }
            rest = &rest[1..];
        }
        self.knows_order &= !is_cut;
        _ = self.execute(&mut steps);
        Some(())
    }

    fn note_stop(&mut self) {
        self.stop = self.planner.current.map(|placed| {
            let is_faulty = placed.statement.is_broken || placed.rejection().is_some();
            let obstacle = placed.record.obstacle.filter(|_| placed.record.is_opaque);
            (
                placed.position,
                obstacle.unwrap_or(if is_faulty { Obstacle::Fault } else { Obstacle::NotRun }),
            )
        });
    }

    fn run_procedure(&mut self, steps: &mut Vec<Step>) -> Option<()> {
        self.execute(steps)?;
        if let Some(saved) = self.saved.take() {
            (self.planner.table, self.rows, self.knows_order) = saved;
        }
        Some(())
    }

    fn execute(&mut self, steps: &mut Vec<Step>) -> Option<()> {
        let columns = &self.planner.table.columns;
        let width = self.rows.first().map_or(columns.len(), |it| it.cells.len());
        let added: usize = columns[width..]
            .iter()
            .map(|it| {
                if let Storage::Text(Some(width)) = it.variable.storage {
                    4 + usize::from(width) / 8
                } else {
                    4
                }
            })
            .sum();
        self.budget.spend(self.rows.len() * (1 + added)).ok()?;
        let (records, budget) = (&mut self.records, &mut self.budget);
        let mut runner = Runner {
            columns,
            records,
            budget,
            knows_order: self.knows_order,
            most_turns: self.most_turns,
            kept: Vec::new(),
        };
        let knows_cases = runner.run(&std::mem::take(steps), std::mem::take(&mut self.rows));
        self.rows = runner.kept;
        knows_cases.then_some(())
    }

    fn forget(&mut self, columns: &[usize]) {
        self.rows.iter_mut().for_each(|row| columns.iter().for_each(|it| row.cells[*it] = None));
    }

    /// Sorting only a part of the cases would put the wrong ones next to each other.
    fn sort(&mut self, keys: &[(List, bool)]) -> Option<()> {
        let mut columns = Vec::new();
        for (list, is_descending) in keys {
            columns.extend(self.planner.existing(list)?.into_iter().map(|it| (it, *is_descending)));
        }
        self.budget.spend(self.rows.len() * columns.len() * 10).ok()?;
        let is_plain =
            |it: &Value| it.bytes().is_none_or(|it| it.iter().all(|it| (b' '..=b'~').contains(it)));
        let is_known =
            |row: &Row| columns.iter().all(|(it, _)| row.cells[*it].as_ref().is_some_and(is_plain));
        (!self.is_partial && self.rows.iter().all(is_known)).then_some(())?;
        let compare = |a: &Value, b: &Value| match a.bytes().zip(b.bytes()) {
            Some((a, b)) => compare_texts(a, b),
            None => a.number().partial_cmp(&b.number()),
        };
        self.rows.sort_by(|a, b| {
            let mut orderings = columns.iter().filter_map(|&(it, is_descending)| {
                let ordering = compare(a.cells[it].as_ref()?, b.cells[it].as_ref()?)?;
                Some(if is_descending { ordering.reverse() } else { ordering })
            });
            orderings.find(|it| it.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        });
        Some(())
    }
}

/// What a `SET` makes of `MXLOOPS`.
pub(super) fn most_turns(placed: &Placed) -> Option<usize> {
    let Command::Set(words) = &placed.statement.command else { return None };
    words.iter().rfind(|(word, _)| word.starts_with("MXL"))?.1.map(|it| it as usize)
}
