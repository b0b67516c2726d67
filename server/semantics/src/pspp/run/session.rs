//! Follows one dataset down a file, from procedure to procedure, until a command that we cannot run.

use exprls_syntax::pspp::*;

use super::inline;
use super::plan::{Dictionary, Planner, Step};
use super::run::{Records, Row, Runner};
use crate::data::{Dataset, MAX_CASES};
use crate::eval::budget::Budget;
use crate::pspp::analysis::Placed;
use crate::pspp::eval::value::{Storage, Value, compare_texts};
use crate::pspp::flow::Variable;
use crate::pspp::lower::statement::{Action, List};

/// Long programs and wide data are run on fewer cases, to bound the time and the memory.
const MOST_CELLS: usize = 3_000_000;
const MOST_STEPS: usize = 10_000_000;

pub(super) struct Run {
    pub(super) records: Records,
    pub(super) cases_read: usize,
    pub(super) is_partial: bool,
    pub(super) total_cases: Option<usize>,
}

pub(super) enum Source<'a> {
    /// The data that the file starts with.
    Start(&'a Dataset),
    Command(Placed<'a>),
}

struct Session {
    planner: Planner,
    rows: Vec<Row>,
    records: Records,
    budget: Budget,
    knows_order: bool,
    is_partial: bool,
    most_turns: usize,
    /// What the procedure after `TEMPORARY` restores.
    saved: Option<(Dictionary, Vec<Row>, bool)>,
}

/// `is_cut` says that further commands, which are not in `commands`, may work on the same data.
pub(super) fn run(
    source: Source,
    commands: &[Placed],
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
    let mut planner = Planner::default();
    let (data, command) = match source {
        Source::Start(data) => (Some(data), None),
        Source::Command(it) => (it.scope.file.data_of(it.statement).map(|it| &**it), Some(it)),
    };
    let (cases, is_partial) = match (data, command.map(|it| &it.statement.action)) {
        (Some(data), _) => {
            data.variables
                .iter()
                .for_each(|it| _ = planner.dictionary.add(Variable::from_data(it), false));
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
        (_, Some(Action::Read(layout))) if layout.file.is_none() => {
            layout.fields.iter().for_each(|it| _ = planner.dictionary.declare(it));
            let block = commands
                .iter()
                .find(|it| matches!(it.statement.kind, INLINE_DATA | PROCEDURE | END_INPUT))?;
            let Action::Lines(lines) = block.statement.action else { return None };
            let width = layout
                .fields
                .iter()
                .map(|it| 1 + it.format.map_or(0, |it| usize::from(it.width) / 16))
                .sum();
            inline::read(
                layout,
                block.source(lines),
                most_cases(width),
                block.scope.file.conventions,
            )?
        }
        _ => return None,
    };
    if let Some((placed, Action::Get(_, reshapes))) = command.map(|it| (it, &it.statement.action)) {
        planner.reshape(placed, reshapes)?;
    }
    let rows: Vec<Row> =
        cases.into_iter().zip(1..).map(|(cells, number)| Row { number, cells }).collect();
    let (cases_read, records, budget) = (rows.len(), Records::default(), Budget::of(MOST_STEPS));
    let mut session = Session {
        planner,
        rows,
        records,
        budget,
        knows_order: true,
        is_partial,
        most_turns,
        saved: None,
    };
    session.follow(commands, is_cut);
    Some(Run {
        records: session.records,
        cases_read,
        is_partial,
        total_cases: data.and_then(|it| it.total_cases),
    })
}

impl Session {
    fn follow<'a>(&mut self, mut rest: &[Placed<'a>], mut is_cut: bool) -> Option<()> {
        let mut steps = Vec::new();
        while let Some(&placed) = rest.first() {
            let statement = placed.statement;
            match (&statement.action, statement.kind) {
                (Action::Set(_), _) if !placed.record.is_opaque => {
                    self.most_turns = most_turns(&placed).unwrap_or(self.most_turns)
                }
                (_, TEMPORARY) if self.saved.is_none() => {
                    self.execute(&mut steps)?;
                    self.saved = Some((
                        self.planner.dictionary.clone(),
                        self.rows.clone(),
                        self.knows_order,
                    ));
                    // The two halves really run case by case, so what one case leaves to the next is lost.
                    self.knows_order = false;
                    let columns = self.planner.dictionary.columns.iter().enumerate();
                    self.spoil(
                        &columns.filter(|(_, it)| it.is_left).map(|(at, _)| at).collect::<Vec<_>>(),
                    );
                }
                (action, PROCEDURE | ADDING_PROCEDURE | SORT_CASES | INLINE_DATA | ALTER_TYPE)
                    if !placed.record.is_opaque =>
                {
                    self.execute(&mut steps)?;
                    // PSPP keeps scratch variables across a sort, and IBM SPSS does not.
                    let dictionary = &mut self.planner.dictionary;
                    let has_scratch = dictionary.by_key.keys().any(|it| it.starts_with('#'));
                    dictionary.may_have_scratch = has_scratch && statement.kind == SORT_CASES;
                    self.end_procedure();
                    match (action, statement.kind) {
                        (Action::List(list), _) => self.alter(list)?,
                        (Action::Sort(keys), _) => self.knows_order &= self.sort(keys).is_some(),
                        (_, SORT_CASES) => self.knows_order = false,
                        (_, kind) => self.planner.dictionary.is_open |= kind == ADDING_PROCEDURE,
                    }
                }
                _ => {
                    // PSPP runs the data before it drops a variable.
                    if statement.kind == DELETE_VARIABLES {
                        self.execute(&mut steps)?;
                        self.end_procedure();
                    }
                    let planned = steps.len();
                    if self.planner.command(&mut rest, &mut steps).is_some() {
                        continue;
                    }
                    steps.truncate(planned);
                    is_cut = true;
                    break;
                }
            }
            rest = &rest[1..];
        }
        self.knows_order &= !is_cut;
        self.execute(&mut steps)
    }

    fn execute(&mut self, steps: &mut Vec<Step>) -> Option<()> {
        let columns = &self.planner.dictionary.columns;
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

    fn end_procedure(&mut self) {
        if let Some(saved) = self.saved.take() {
            (self.planner.dictionary, self.rows, self.knows_order) = saved;
            _ = self.budget.spend(self.rows.len() * self.planner.dictionary.columns.len());
        }
        let dictionary = &mut self.planner.dictionary;
        _ = self.budget.spend(dictionary.by_key.len());
        dictionary.vectors.clear();
        dictionary.by_key.retain(|key, _| !key.starts_with('#'));
    }

    fn spoil(&mut self, columns: &[usize]) {
        self.rows.iter_mut().for_each(|row| columns.iter().for_each(|it| row.cells[*it] = None));
    }

    fn alter(&mut self, list: &List) -> Option<()> {
        let columns = self.planner.existing(list)?;
        columns.iter().for_each(|it| {
            self.planner.dictionary.columns[*it].variable.storage = Storage::Unknown
        });
        self.spoil(&columns);
        Some(())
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
    let Action::Set(words) = &placed.statement.action else { return None };
    words.iter().rfind(|(word, _)| word.starts_with("MXL"))?.1.map(|it| it as usize)
}
