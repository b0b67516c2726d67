//! Turns commands into steps whose names are bound to columns, and keeps the dictionary as it goes.
//!
//! As in PSPP, the dictionary changes at once, and the steps wait for the next procedure.

use std::rc::Rc;

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::eval::budget::Budget;
use crate::pspp::analysis::Placed;
use crate::pspp::eval::value::{Pattern, Storage, Value};
use crate::pspp::flow::Variable;
use crate::pspp::lower::expression::{Expression, Form, Key, Name, key_of};
use crate::pspp::lower::statement::{
    Action, Allowance, Declaration, Item, List, Recoding, Reshape, StandIn, numbered_names,
};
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
    Spoil(usize),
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
    pub(super) variable: Variable,
    /// It keeps its value from case to case, if it is new.
    pub(super) is_left: bool,
    /// The data may have brought it, with values that we lack.
    pub(super) is_foreign: bool,
}

#[derive(Clone, Default)]
pub(super) struct Dictionary {
    pub(super) columns: Vec<Column>,
    pub(super) by_key: IndexMap<Key, usize>,
    pub(super) vectors: FxHashMap<Key, Rc<[usize]>>,
    /// There may be variables that we do not know of.
    pub(super) is_open: bool,
    /// Scratch variables may be left from before the last procedure.
    pub(super) may_have_scratch: bool,
}

impl Dictionary {
    pub(super) fn add(&mut self, variable: Variable, is_foreign: bool) -> usize {
        let key = key_of(&variable.spelling);
        let is_foreign = is_foreign || self.may_have_scratch && key.starts_with('#');
        self.columns.push(Column { variable, is_left: key.starts_with('#'), is_foreign });
        self.by_key.insert(key, self.columns.len() - 1);
        self.columns.len() - 1
    }

    pub(super) fn declare(&mut self, declaration: &Declaration) -> usize {
        let Declaration { spelling, format, .. } = declaration;
        self.add(
            Variable::new(spelling, format.map_or(Storage::Unknown, |it| it.storage()), *format),
            false,
        )
    }
}

#[derive(Clone)]
enum Pasted {
    Name(SmolStr),
    Constant(Value),
}

/// A method gives `None` for what we cannot run.
#[derive(Default)]
pub(super) struct Planner {
    pub(super) dictionary: Dictionary,
    pasted: Vec<(Key, Pasted)>,
    allowance: Allowance,
    budget: Budget,
}

/// The commands that are still to be planned.
pub(super) type Rest<'s, 'a> = &'s [Placed<'a>];

impl Planner {
    /// Plans the first command, with all of its block if it opens one.
    pub(super) fn command<'a>(
        &mut self,
        rest: &mut Rest<'_, 'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        const DEEPEST: u8 = 32;
        // A slip in one assignment need not cost the values of all the commands below it.
        if let Some(&placed) =
            rest.first().filter(|it| !it.record.is_opaque && it.rejection().is_some())
            && let Action::Assign(assignment) = &placed.statement.action
            && assignment.arguments.is_empty()
        {
            self.budget.spend(20).ok()?;
            steps.push(Step::Spoil(self.target(placed, &assignment.target)?));
            *rest = &rest[1..];
            return Some(());
        }
        let placed = self.take(rest).filter(|it| it.record.depth <= DEEPEST)?;
        let statement = placed.statement;
        match (&statement.action, statement.kind) {
            (Action::Assign(it), _) => {
                let target = match &it.arguments[..] {
                    [] => Some(Target::Column(self.target(placed, &it.target)?)),
                    [index] => {
                        Some(Target::Element(self.vector(&it.target)?, self.bind(placed, index)?))
                    }
                    _ => None,
                };
                let step = match target {
                    Some(target) => Step::Set(target, self.bind(placed, &it.value)?),
                    None => Step::Spoil(self.column(
                        it.arguments[0].as_variable().filter(|_| is_substring(&it.target))?,
                    )?),
                };
                steps.push(match &it.condition {
                    Some(condition) => {
                        Step::Branches(vec![(Some(self.bind(placed, condition)?), vec![step])])
                    }
                    None => step,
                });
            }
            (Action::Test(condition), DO_IF) => {
                let (mut branches, mut condition) =
                    (Vec::new(), Some(self.bind(placed, condition)?));
                loop {
                    let (body, end) = self.body(rest)?;
                    branches.push((condition, body));
                    condition = match end.statement.kind {
                        ELSE_IF => Some(self.bind(end, end.statement.condition()?)?),
                        ELSE => None,
                        kind => break (kind == END_IF).then_some(())?,
                    };
                }
                steps.push(Step::Branches(branches));
            }
            (Action::Loop(parts), _) => {
                let index = optional(&parts.index, |it| self.target(placed, it))?;
                let [from, to, by, entry] = [&parts.from, &parts.to, &parts.by, &parts.condition]
                    .map(|it| optional(it, |it| self.bind(placed, it)));
                let (body, end) =
                    self.body(rest).filter(|(_, end)| end.statement.kind == END_LOOP)?;
                let exit = optional(&end.statement.condition(), |it| self.bind(end, it))?;
                steps.push(Step::Loop(Box::new(Loop {
                    index,
                    bounds: [from?, to?, by?],
                    entry: entry?,
                    exit,
                    body,
                })));
            }
            (Action::Repeat(stand_ins), _) => self.repeat(placed, stand_ins, rest, steps)?,
            (Action::Test(condition), SELECT_IF) => {
                steps.push(Step::Select(self.bind(placed, condition)?))
            }
            (_, BREAK) => steps.push(Step::Break),
            (Action::Recode(recodings), _) => {
                for recoding in recodings {
                    let sources = self.existing(&recoding.sources)?;
                    let targets = match &recoding.targets {
                        Some(list) => {
                            self.spellings(placed, list)?.iter().map(|it| self.ensure(it)).collect()
                        }
                        None => sources.clone(),
                    };
                    (sources.len() == targets.len()).then_some(())?;
                    steps.push(Step::Recode(recoding, sources.into_iter().zip(targets).collect()));
                }
            }
            (Action::Count(countings), _) => {
                for counting in countings {
                    let mut tests = Vec::new();
                    for (list, patterns) in &counting.criteria {
                        tests
                            .extend(self.existing(list)?.into_iter().map(|it| (it, &patterns[..])));
                    }
                    steps.push(Step::Count(self.target(placed, &counting.target)?, tests));
                }
            }
            _ => self.change_dictionary(placed)?,
        }
        Some(())
    }

    fn take<'a>(&mut self, rest: &mut Rest<'_, 'a>) -> Option<Placed<'a>> {
        let placed = *rest.split_off_first()?;
        self.budget.spend(20 + usize::from(placed.statement.range.len()) / 4).ok()?;
        (!placed.record.is_opaque && !placed.statement.is_broken && placed.rejection().is_none())
            .then_some(placed)
    }

    /// The steps up to the command that ends a branch or a block, and that command.
    fn body<'a>(&mut self, rest: &mut Rest<'_, 'a>) -> Option<(Vec<Step<'a>>, Placed<'a>)> {
        let mut steps = Vec::new();
        while !matches!(
            rest.first()?.statement.kind,
            ELSE_IF | ELSE | END_IF | END_LOOP | END_REPEAT
        ) {
            self.command(rest, &mut steps)?;
        }
        Some((steps, self.take(rest)?))
    }

    fn repeat<'a>(
        &mut self,
        placed: Placed<'a>,
        stand_ins: &[StandIn],
        rest: &mut Rest<'_, 'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        let mut lists: Vec<Vec<Pasted>> = Vec::new();
        for stand_in in stand_ins {
            let names = self.spellings(placed, &stand_in.variables)?.into_iter().map(Pasted::Name);
            lists.push(
                names.chain(stand_in.constants.iter().cloned().map(Pasted::Constant)).collect(),
            );
        }
        let (start, outer, turns) = (*rest, self.pasted.len(), lists.first()?.len());
        (turns > 0 && lists.iter().all(|it| it.len() == turns)).then_some(())?;
        for turn in 0..turns {
            self.pasted.extend(
                stand_ins
                    .iter()
                    .zip(&lists)
                    .map(|(it, list)| (it.name.key.clone(), list[turn].clone())),
            );
            *rest = start;
            steps.extend(self.body(rest).filter(|(_, end)| end.statement.kind == END_REPEAT)?.0);
            self.pasted.truncate(outer);
        }
        Some(())
    }

    fn change_dictionary(&mut self, placed: Placed) -> Option<()> {
        match (&placed.statement.action, placed.statement.kind) {
            (Action::Declare(declarations), _) => {
                for declaration in declarations {
                    let spelling = self.pasted_name(&declaration.key, &declaration.spelling)?;
                    let storage = declaration.format?.storage();
                    (!self.dictionary.by_key.contains_key(&key_of(&spelling))).then_some(())?;
                    self.dictionary
                        .add(Variable::new(&spelling, storage, declaration.format), false);
                }
            }
            (Action::Vectors(definitions), _) => {
                for definition in definitions {
                    let mut members = self.existing(&definition.existing)?;
                    members.extend(definition.created.iter().map(|it| self.dictionary.declare(it)));
                    self.dictionary.vectors.insert(definition.name.key.clone(), members.into());
                }
            }
            (Action::Reshape(reshapes), _) => self.reshape(placed, reshapes)?,
            (Action::Describe(descriptions), kind) => {
                for (list, property) in descriptions {
                    let columns =
                        self.existing(list).or_else(|| (kind != MISSING_VALUES).then(Vec::new))?;
                    columns
                        .into_iter()
                        .for_each(|it| self.dictionary.columns[it].variable.describe(property));
                }
            }
            (Action::List(list), LEAVE) => self
                .existing(list)?
                .into_iter()
                .for_each(|it| self.dictionary.columns[it].is_left = true),
            (
                _,
                UTILITY | TITLE | DOCUMENT | DEFINE | COMMENT | PRINT_SPACE | VARIABLE_LABELS
                | FORMATS,
            ) => {}
            (_, VALUE_LABELS | ADD_VALUE_LABELS) => {}
            _ => return None,
        }
        Some(())
    }

    pub(super) fn reshape(&mut self, placed: Placed, reshapes: &[Reshape]) -> Option<()> {
        for reshape in reshapes {
            let (Reshape::Keep(list) | Reshape::Drop(list) | Reshape::Rename(list, _)) = reshape;
            let listed = self.existing(list)?;
            let mut columns: Vec<usize> = self.dictionary.by_key.values().copied().collect();
            self.budget.spend(columns.len() * (4 + listed.len() / 16)).ok()?;
            match reshape {
                Reshape::Keep(_) => columns = listed,
                Reshape::Drop(_) => columns.retain(|it| !listed.contains(it)),
                Reshape::Rename(_, new) => {
                    let spellings =
                        self.spellings(placed, new).filter(|it| it.len() == listed.len())?;
                    listed.into_iter().zip(spellings).for_each(|(it, spelling)| {
                        self.dictionary.columns[it].variable.spelling = spelling
                    });
                }
            }
            self.dictionary.by_key = columns
                .into_iter()
                .map(|it| (key_of(&self.dictionary.columns[it].variable.spelling), it))
                .collect();
        }
        Some(())
    }

    fn bind<'a>(&mut self, placed: Placed<'a>, expression: &'a Expression) -> Option<Bound<'a>> {
        let (mut names, mut size) = (FxHashMap::default(), 0);
        expression.walk(&mut |part| {
            let (name, meaning) = match &part.form {
                Form::Variable(name) => (name, self.meaning(name)),
                Form::Range(ends) => (
                    &ends[0],
                    self.between(ends).map_or(Meaning::Unknown, |it| Meaning::Columns(it.into())),
                ),
                Form::Call(call) => match self.vector(&call.name) {
                    Some(members) => (&call.name, Meaning::Columns(members)),
                    None if self.pasted(&call.name.key).is_some() => (&call.name, Meaning::Unknown),
                    None => return,
                },
                _ => return,
            };
            if let (Form::Range(_), Meaning::Columns(members)) = (&part.form, &meaning) {
                size += members.len();
            }
            names.insert(name.slot, meaning);
        });
        self.budget.spend(size).ok().map(|()| Bound { placed, expression, names })
    }

    fn pasted(&self, key: &Key) -> Option<&Pasted> {
        self.pasted.iter().find(|(it, _)| it == key).map(|(_, it)| it)
    }

    fn pasted_name(&self, key: &Key, written: &str) -> Option<SmolStr> {
        match self.pasted(key) {
            Some(Pasted::Name(name)) => Some(name.clone()),
            Some(Pasted::Constant(_)) => None,
            None => Some(written.into()),
        }
    }

    fn meaning(&self, name: &Name) -> Meaning {
        match self.pasted(&name.key) {
            Some(Pasted::Constant(value)) => Meaning::Constant(value.clone()),
            _ => self.column(name).map_or(Meaning::Unknown, Meaning::Column),
        }
    }

    fn key(&self, name: &Name) -> Option<Key> {
        self.pasted_name(&name.key, &name.key).map(|it| key_of(&it))
    }

    fn column(&self, name: &Name) -> Option<usize> {
        self.dictionary.by_key.get(&self.key(name)?).copied()
    }

    fn vector(&self, name: &Name) -> Option<Rc<[usize]>> {
        self.dictionary.vectors.get(&self.key(name)?).cloned()
    }

    fn target(&mut self, placed: Placed, name: &Name) -> Option<usize> {
        Some(self.ensure(&self.pasted_name(&name.key, placed.source(name.range))?))
    }

    fn ensure(&mut self, spelling: &str) -> usize {
        let known = self.dictionary.by_key.get(&key_of(spelling)).copied();
        known.unwrap_or_else(|| {
            self.dictionary
                .add(Variable::new(spelling, Storage::Number, None), self.dictionary.is_open)
        })
    }

    fn between(&self, ends: &[Name; 2]) -> Option<Vec<usize>> {
        let [first, last] =
            [0, 1].map(|it| self.dictionary.by_key.get_index_of(&self.key(&ends[it])?));
        let (first, last) = first.zip(last).filter(|(first, last)| first <= last)?;
        let is_scratch = |key: &Key| key.starts_with('#');
        let run = self.dictionary.by_key.get_range(first..=last)?;
        let wanted = run.first().map(|(key, _)| is_scratch(key));
        let columns: Vec<usize> = run
            .iter()
            .filter(|(key, _)| Some(is_scratch(key)) == wanted)
            .map(|(_, it)| *it)
            .collect();
        // Variables that we do not know of come after those that the data began with.
        let is_sure = !self.dictionary.is_open
            || columns.iter().all(|it| !self.dictionary.columns[*it].is_foreign);
        is_sure.then_some(columns)
    }

    pub(super) fn existing(&mut self, list: &List) -> Option<Vec<usize>> {
        let mut columns = Vec::new();
        for item in list {
            let more = match item {
                Item::One(name) => vec![self.column(name)?],
                Item::Range(ends) => self.between(ends)?,
                Item::All if self.dictionary.is_open => return None,
                Item::All => self
                    .dictionary
                    .by_key
                    .iter()
                    .filter(|(key, _)| !key.starts_with('#'))
                    .map(|(_, it)| *it)
                    .collect(),
            };
            self.budget.spend(more.len()).ok()?;
            columns.extend(more);
        }
        Some(columns)
    }

    /// Of a list whose variables may exist or be new.
    fn spellings(&mut self, placed: Placed, list: &List) -> Option<Vec<SmolStr>> {
        let mut spellings = Vec::new();
        for item in list {
            let more = match item {
                Item::One(name) => vec![self.pasted_name(&name.key, placed.source(name.range))?],
                Item::Range(ends)
                    if self.column(&ends[0]).is_none() && !self.dictionary.is_open =>
                {
                    numbered_names(
                        placed.source(ends[0].range),
                        placed.source(ends[1].range),
                        &mut self.allowance,
                    )?
                }
                Item::Range(ends) => self
                    .between(ends)?
                    .iter()
                    .map(|it| self.dictionary.columns[*it].variable.spelling.clone())
                    .collect(),
                Item::All => return None,
            };
            self.budget.spend(more.len()).ok()?;
            spellings.extend(more);
        }
        Some(spellings)
    }
}

/// The outer `None` is a failure, and the inner one an absence.
fn optional<'t, T, U>(
    item: &'t Option<T>,
    work: impl FnOnce(&'t T) -> Option<U>,
) -> Option<Option<U>> {
    item.as_ref().map_or(Some(None), |it| work(it).map(Some))
}
