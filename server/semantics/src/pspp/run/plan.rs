//! Turns commands into steps whose names are bound to columns.
//!
//! As in PSPP, the dictionary changes at once, and the steps wait for the next procedure.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::eval::budget::Budget;
use crate::incremental::names::Names;
use crate::program::FileId;
use crate::pspp::eval::value::{Pattern, Storage, Value};
use crate::pspp::flow::binder::{Binder, Dictionary, is_scratch};
use crate::pspp::flow::{Binding, Fact, Replacements, Variable};
use crate::pspp::lower::expression::{Expression, Form, Key, Name, key_of};
use crate::pspp::lower::overview::Overview;
use crate::pspp::lower::statement::{
    self, Assignment, Command, Counting, List, Property, Recoding, StandIn,
};
use crate::pspp::program::Placed;
use crate::pspp::rules::types::is_substring;

pub(super) enum Step<'a> {
    Set(Target<'a>, Bound<'a>),
    /// `ELSE` has no condition.
    Branches(Vec<(Option<Bound<'a>>, Vec<Step<'a>>)>),
    Loop(Box<Loop<'a>>),
    Break,
    Select(Bound<'a>),
    /// Pairs of a source and a target.
    Recode(&'a Recoding, Vec<(usize, usize)>),
    Count(usize, Vec<(usize, &'a [Pattern])>),
    /// Makes a column unknown.
    Forget(usize),
}

pub(super) enum Target<'a> {
    Column(usize),
    Element(Rc<[usize]>, Bound<'a>),
}

pub(super) struct Loop<'a> {
    pub(super) index: Option<usize>,
    /// The first value, the last and the step.
    pub(super) bounds: [Option<Bound<'a>>; 3],
    pub(super) entry: Option<Bound<'a>>,
    pub(super) exit: Option<Bound<'a>>,
    pub(super) body: Vec<Step<'a>>,
}

pub(super) struct Bound<'a> {
    pub(super) placed: Placed<'a>,
    pub(super) expression: &'a Expression,
    /// By the slot of each name.
    pub(super) names: FxHashMap<usize, Meaning>,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Column(usize),
    Constant(Value),
    Columns(Rc<[usize]>),
    Unknown,
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) variable: Arc<Variable>,
    /// It keeps its value from case to case, if it is new.
    pub(super) is_left: bool,
}

/// The variables of a run, and where their values are. `TEMPORARY` keeps a copy.
#[derive(Clone, Default)]
pub(super) struct Table {
    pub(super) columns: Vec<Column>,
    dictionary: Dictionary,
    names: Names<Fact>,
}

/// A method gives `None` for what we cannot run.
pub(super) struct Planner<'a> {
    pub(super) table: Table,
    overview: &'a Overview,
    /// The file and the text of the block of the command at hand.
    source: (FileId, &'a str),
    /// The command at hand.
    pub(super) current: Option<Placed<'a>>,
    budget: Budget,
}

/// The commands that are still to be planned.
pub(super) type Rest<'s, 'a> = &'s [Placed<'a>];

impl<'a> Planner<'a> {
    pub(super) fn new(overview: &'a Overview) -> Planner<'a> {
        Planner {
            table: Table::default(),
            overview,
            source: (0, ""),
            current: None,
            budget: Budget::default(),
        }
    }

    pub(super) fn binder(&mut self) -> Binder<'_> {
        Binder::new(self.overview, self.source, &mut self.table.dictionary, &mut self.table.names)
    }

    pub(super) fn move_to(&mut self, placed: Placed<'a>) {
        (self.source, self.current) = ((placed.file, placed.scope.text), Some(placed));
    }

    /// Plans the first command, with all of its block if it opens one.
    pub(super) fn command(
        &mut self,
        rest: &mut Rest<'_, 'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        const DEEPEST: u8 = 32;
        let placed = *rest.first()?;
        // A slip in one command need not cost the values of all the commands below it.
        if !placed.record.is_opaque
            && placed.rejection().is_some()
            && let Some(columns) = self.targets_of_rejected(placed)
        {
            self.budget.spend(20).ok()?;
            steps.extend(columns.into_iter().map(Step::Forget));
            *rest = &rest[1..];
            return Some(());
        }
        self.take(rest).filter(|it| it.record.depth <= DEEPEST)?;
        match &placed.statement.command {
            Command::Assign(assignment) => steps.push(self.assignment(placed, assignment)?),
            Command::DoIf(condition) => {
                steps.push(self.branches(placed, condition.as_ref()?, rest)?)
            }
            Command::Loop(parts) => steps.push(self.looping(placed, parts, rest)?),
            Command::DoRepeat(stand_ins) => self.repeat(stand_ins, rest, steps)?,
            Command::SelectIf(condition) => {
                steps.push(Step::Select(self.bind(placed, condition.as_ref()?)?))
            }
            Command::Break => steps.push(Step::Break),
            Command::Recode(recodings) => {
                for recoding in recodings {
                    steps.push(self.recoding(recoding)?);
                }
            }
            Command::Count(countings) => {
                for counting in countings {
                    steps.push(self.counting(counting)?);
                }
            }
            Command::Declare(_) | Command::Vectors(_) => {
                let keys =
                    placed.statement.declarations().map(|it| self.binder().pasted_key(&it.key));
                let keys: Vec<Key> = keys.collect::<Option<_>>()?;
                keys.iter().all(|it| self.binder().variable(it).is_none()).then_some(())?;
                self.apply(placed)?;
                self.columns(&keys)?;
            }
            Command::Describe(descriptions) => {
                self.apply(placed)?;
                for (list, property) in descriptions {
                    let is_harmless = !matches!(property, Property::Missing(_));
                    self.refresh(list).or_else(|| is_harmless.then(Vec::new))?;
                }
            }
            Command::Leave(list) => self
                .existing(list)?
                .into_iter()
                .for_each(|it| self.table.columns[it].is_left = true),
            Command::Reshape(_) => {
                let mut is_known = true;
                placed.statement.lists(&mut |list, role| {
                    is_known &= role != crate::Role::Read || self.existing(list).is_some()
                });
                is_known.then(|| self.apply(placed))??;
            }
            Command::PrintSpace(_)
            | Command::Insert(_)
            | Command::Define(_)
            | Command::Utility
            | Command::Prose
            | Command::Let(_) => {}
            // These end a block that is not open, run the data within a block, or are not followed at all.
            Command::AssignNothing(_)
            | Command::ElseIf(_)
            | Command::Else
            | Command::EndIf
            | Command::EndLoop(_)
            | Command::EndRepeat
            | Command::Reread(_)
            | Command::Sample
            | Command::AlterType(_)
            | Command::Read(_)
            | Command::Get(..)
            | Command::InlineData(_)
            | Command::InputProgram
            | Command::FileType
            | Command::EndCase
            | Command::EndInput
            | Command::NewData
            | Command::Temporary
            | Command::Procedure { .. }
            | Command::Sort(_)
            | Command::Set(_)
            | Command::Bare(_)
            | Command::Unknown(_) => return None,
        }
        Some(())
    }

    /// Changes the dictionary.
    pub(super) fn apply(&mut self, placed: Placed<'a>) -> Option<()> {
        self.move_to(placed);
        let mut binder = self.binder();
        binder.apply(placed.statement);
        (!binder.has_forgotten).then_some(())
    }

    fn take(&mut self, rest: &mut Rest<'_, 'a>) -> Option<Placed<'a>> {
        let placed = *rest.split_off_first()?;
        self.move_to(placed);
        self.budget.spend(20 + usize::from(placed.statement.range.len()) / 4).ok()?;
        (!placed.record.is_opaque && !placed.statement.is_broken && placed.rejection().is_none())
            .then_some(placed)
    }

    fn targets_of_rejected(&mut self, placed: Placed<'a>) -> Option<Vec<usize>> {
        self.move_to(placed);
        match &placed.statement.command {
            Command::Assign(it) if it.arguments.is_empty() => Some(vec![self.target(&it.target)?]),
            Command::Recode(all) => {
                let targets =
                    all.iter().map(|it| self.targets(it.targets.as_ref().unwrap_or(&it.sources)));
                targets.collect::<Option<Vec<_>>>().map(|it| it.concat())
            }
            _ => None,
        }
    }

    /// The steps up to the command that ends a branch or a block, and that command.
    fn body(&mut self, rest: &mut Rest<'_, 'a>) -> Option<(Vec<Step<'a>>, Placed<'a>)> {
        let mut steps = Vec::new();
        while !matches!(
            rest.first()?.statement.command,
            Command::ElseIf(_)
                | Command::Else
                | Command::EndIf
                | Command::EndLoop(_)
                | Command::EndRepeat
        ) {
            self.command(rest, &mut steps)?;
        }
        Some((steps, self.take(rest)?))
    }

    fn assignment(&mut self, placed: Placed<'a>, it: &'a Assignment) -> Option<Step<'a>> {
        let step = match &it.arguments[..] {
            [] => {
                Step::Set(Target::Column(self.target(&it.target)?), self.bind(placed, &it.value)?)
            }
            [index] => Step::Set(
                Target::Element(self.vector(&it.target)?, self.bind(placed, index)?),
                self.bind(placed, &it.value)?,
            ),
            [first, ..] => Step::Forget(
                self.column(first.as_variable().filter(|_| is_substring(&it.target))?)?,
            ),
        };
        Some(match &it.condition {
            Some(condition) => {
                Step::Branches(vec![(Some(self.bind(placed, condition)?), vec![step])])
            }
            None => step,
        })
    }

    fn branches(
        &mut self,
        placed: Placed<'a>,
        condition: &'a Expression,
        rest: &mut Rest<'_, 'a>,
    ) -> Option<Step<'a>> {
        let (mut branches, mut condition) = (Vec::new(), Some(self.bind(placed, condition)?));
        loop {
            let (body, end) = self.body(rest)?;
            branches.push((condition, body));
            condition = match &end.statement.command {
                Command::ElseIf(it) => Some(self.bind(end, it.as_ref()?)?),
                Command::Else => None,
                other => {
                    return matches!(other, Command::EndIf).then_some(Step::Branches(branches));
                }
            };
        }
    }

    fn looping(
        &mut self,
        placed: Placed<'a>,
        parts: &'a statement::Loop,
        rest: &mut Rest<'_, 'a>,
    ) -> Option<Step<'a>> {
        let index = optional(&parts.index, |it| self.target(it))?;
        let [from, to, by, entry] = [&parts.from, &parts.to, &parts.by, &parts.condition]
            .map(|it| optional(it, |it| self.bind(placed, it)));
        let (body, end) = self.body(rest)?;
        let Command::EndLoop(exit) = &end.statement.command else { return None };
        let exit = optional(exit, |it| self.bind(end, it))?;
        Some(Step::Loop(Box::new(Loop {
            index,
            bounds: [from?, to?, by?],
            entry: entry?,
            exit,
            body,
        })))
    }

    fn repeat(
        &mut self,
        stand_ins: &[StandIn],
        rest: &mut Rest<'_, 'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        let lists = self.binder().stand_ins(stand_ins);
        let (start, turns) = (*rest, lists.first()?.1.count()?);
        (turns > 0
            && lists.len() == stand_ins.len()
            && lists.iter().all(|(_, it)| it.count() == Some(turns)))
        .then_some(())?;
        for turn in 0..turns {
            let pasted = lists.iter().map(|(key, it)| (key.clone(), Arc::new(it.turn(turn))));
            self.table.dictionary.stand_ins.push(pasted.collect());
            *rest = start;
            steps.extend(
                self.body(rest)
                    .filter(|(_, end)| matches!(end.statement.command, Command::EndRepeat))?
                    .0,
            );
            self.table.dictionary.stand_ins.pop();
        }
        Some(())
    }

    fn recoding(&mut self, recoding: &'a Recoding) -> Option<Step<'a>> {
        let sources = self.existing(&recoding.sources)?;
        let targets = recoding
            .targets
            .as_ref()
            .map_or_else(|| Some(sources.clone()), |it| self.targets(it))?;
        (sources.len() == targets.len())
            .then(|| Step::Recode(recoding, sources.into_iter().zip(targets).collect()))
    }

    fn counting(&mut self, counting: &'a Counting) -> Option<Step<'a>> {
        let mut tests = Vec::new();
        for (list, patterns) in &counting.criteria {
            tests.extend(self.existing(list)?.into_iter().map(|it| (it, &patterns[..])));
        }
        Some(Step::Count(self.target(&counting.target)?, tests))
    }

    fn bind(&mut self, placed: Placed<'a>, expression: &'a Expression) -> Option<Bound<'a>> {
        let mut names = FxHashMap::default();
        expression.walk(&mut |part| {
            let (name, meaning) = match &part.form {
                Form::Variable(name) => match self.binder().stand_in(&name.key).as_deref() {
                    Some(Replacements::Constants(values)) => {
                        (name, values.first().cloned().map(Meaning::Constant))
                    }
                    _ => (name, self.column(name).map(Meaning::Column)),
                },
                Form::Range(ends) => {
                    let keys = self.binder().between(&ends[0].key, &ends[1].key);
                    (
                        &ends[0],
                        keys.and_then(|it| self.columns(&it)).map(|it| Meaning::Columns(it.into())),
                    )
                }
                Form::Call(call)
                    if !matches!(self.binder().callee(&call.name.key), Binding::Free) =>
                {
                    (&call.name, self.vector(&call.name).map(Meaning::Columns))
                }
                _ => return,
            };
            names.insert(name.slot, meaning.unwrap_or(Meaning::Unknown));
        });
        self.budget.spend(names.len()).ok().map(|()| Bound { placed, expression, names })
    }
}

/// From names to columns.
impl Planner<'_> {
    /// Gives the variable the next column, whether or not it has one.
    pub(super) fn add_column(&mut self, key: &Key) -> Option<usize> {
        let (column, variable) = (self.table.columns.len(), self.binder().variable(key)?);
        let mut variable = Arc::unwrap_or_clone(variable);
        variable.column = Some(column as u32);
        let variable = self.binder().put(key.clone(), variable);
        self.table.columns.push(Column { variable, is_left: is_scratch(key) });
        Some(column)
    }

    fn column_of(&mut self, key: &Key) -> Option<usize> {
        self.binder().variable(key)?.column.map(|it| it as usize).or_else(|| self.add_column(key))
    }

    fn column(&mut self, name: &Name) -> Option<usize> {
        let key = self.binder().pasted_key(&name.key)?;
        self.column_of(&key)
    }

    fn columns(&mut self, spellings: &[SmolStr]) -> Option<Vec<usize>> {
        self.budget.spend(spellings.len()).ok()?;
        spellings.iter().map(|it| self.column_of(&key_of(it))).collect()
    }

    fn vector(&mut self, name: &Name) -> Option<Rc<[usize]>> {
        let key = self.binder().pasted_key(&name.key)?;
        let vector = self.binder().vector(&key)?;
        self.columns(vector.members.as_ref()?).map(Into::into)
    }

    pub(super) fn existing(&mut self, list: &List) -> Option<Vec<usize>> {
        let spellings = self.binder().existing(list, false)?;
        self.columns(&spellings)
    }

    /// Lets the columns of a list know what has changed about their variables.
    pub(super) fn refresh(&mut self, list: &List) -> Option<Vec<usize>> {
        let spellings = self.binder().existing(list, false)?;
        let columns = self.columns(&spellings)?;
        for (spelling, column) in spellings.iter().zip(&columns) {
            self.table.columns[*column].variable = self.binder().variable(&key_of(spelling))?;
        }
        Some(columns)
    }

    fn target(&mut self, name: &Name) -> Option<usize> {
        let written = &self.source.1[name.range];
        let spelling = self.binder().pasted(written)?;
        self.ensure(&spelling)
    }

    fn targets(&mut self, list: &List) -> Option<Vec<usize>> {
        let spellings = self.binder().targets(list)?;
        self.budget.spend(spellings.len()).ok()?;
        spellings.iter().map(|it| self.ensure(it)).collect()
    }

    fn ensure(&mut self, spelling: &str) -> Option<usize> {
        let (key, mut binder) = (key_of(spelling), self.binder());
        if binder.variable(&key).is_none() {
            binder.ensure(&key, spelling, Storage::Number);
        }
        self.column_of(&key)
    }
}

/// The outer `None` is a failure, and the inner one an absence.
fn optional<'t, T, U>(
    item: &'t Option<T>,
    work: impl FnOnce(&'t T) -> Option<U>,
) -> Option<Option<U>> {
    item.as_ref().map_or(Some(None), |it| work(it).map(Some))
}
