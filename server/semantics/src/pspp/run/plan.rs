//! Turns transformations into steps whose names are bound to slots.
//!
//! As in PSPP, the dictionary changes at once, and the steps wait for the next procedure.

use std::rc::Rc;
use std::sync::Arc;

use smol_str::SmolStr;

use super::cases::{encoded, encoded_pattern};
use super::job::Runner;
use super::record::{Part, Target as Counted};
use super::steps::{Bound, Loop, Meaning, Slot, Step, Target};
use crate::pspp::eval::value::Storage;
use crate::pspp::flow::binder::Cells;
use crate::pspp::flow::{Binding, Variable};
use crate::pspp::lower::expression::{Expression, Form, Key, Name, key_of};
use crate::pspp::lower::recoding::{Counting, Mapping, Recoding, resolved};
use crate::pspp::lower::statement::{self, Assignment, Command, List, Reshape, StandIn};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::pspp::rules::types::is_substring;

/// The commands that are still to be run.
pub(super) type Rest<'s, 'a> = &'s [Placed<'a>];

/// Whether a command waits with the transformations, or only changes the dictionary.
pub(super) fn is_planned(placed: &Placed) -> bool {
    use Action::*;
    match &placed.statement.command {
        _ if placed.record.is_opaque => placed.record.is_expanded,
        Command::Act(action, _) => matches!(
            action,
            Xsave
                | Weight
                | Filter
                | SplitFile
                | UseAll
                | FirstCases
                | Sample
                | NameDataset
                | DeclareDataset
                | CloseDataset
                | ChangeFolder
                | FileHandle
                | Utility
        ),
        Command::Reshape(reshape) => matches!(reshape, Reshape::Rename(..)),
        Command::Temporary | Command::EndInput => false,
        _ => !placed.statement.reads_cases() && !placed.statement.replaces_data(),
    }
}

/// A method gives `None` for what we cannot run.
impl<'a> Runner<'a> {
    /// Plans the first command, with all of its block if it opens one.
    pub(super) fn plan(
        &mut self,
        rest: &mut Rest<'_, 'a>,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        const DEEPEST: u8 = 32;
        let placed = self.take(rest).filter(|it| it.record.depth <= DEEPEST)?;
        if placed.record.is_expanded {
            return Some(());
        } else if let Command::Read(layout) = &placed.statement.command
            && self.state.dictionary.is_in_input_program
        {
            steps.push(self.read_step(placed, layout, rest)?);
            return Some(());
        }
        is_planned(&placed).then_some(())?;
        // A slip in one command need not cost the values of all the commands below it.
        let is_faulty = placed.statement.is_broken || placed.rejection().is_some();
        match &placed.statement.command {
            Command::Assign(it) if is_faulty && it.arguments.is_empty() => {
                steps.push(Step::Forget(self.target(&it.target)?, placed.number))
            }
            Command::Recode(all) if is_faulty => {
                for it in all {
                    let targets = self.targets(it.targets.as_ref().unwrap_or(&it.sources))?;
                    steps.extend(targets.into_iter().map(|it| Step::Forget(it, placed.number)));
                }
            }
            Command::Describe(_)
            | Command::Utility
            | Command::Act(Action::Utility, _)
            | Command::Define(..) => self.apply(placed)?,
            _ if is_faulty => return None,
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
            Command::EndCase => steps.push(Step::EndCase),
            Command::EndFile => steps.push(Step::EndFile),
            Command::Recode(all) => all
                .iter()
                .enumerate()
                .try_for_each(|(at, it)| self.recoding(placed, at, it, steps))?,
            Command::Count(all) => all
                .iter()
                .enumerate()
                .try_for_each(|(at, it)| self.counting(placed, at, it).map(|it| steps.push(it)))?,
            Command::Act(Action::Sample, _) => steps.push(Step::Sample(placed.number)),
            Command::Act(Action::FirstCases, it) => {
                self.pass.limit =
                    Some(it.all.first()?.count()?).filter(|_| !it.has_word("", "ESTIMATED"))
            }
            Command::Act(Action::UseAll, _)
                if !placed.source(placed.statement.range).to_ascii_uppercase().contains("ALL") =>
            {
                return None;
            }
            Command::Leave(list) => {
                for key in self.binder().existing(list, false)?.iter().map(|it| key_of(it)) {
                    let variable = self.binder().variable(&key)?;
                    self.binder()
                        .put(key, Variable { is_left: true, ..Arc::unwrap_or_clone(variable) });
                }
            }
            Command::Set(settings) => self.state.settings.set(settings),
            Command::Declare(_) | Command::Vectors(_) | Command::Reshape(_) | Command::Act(..) => {
                self.apply(placed)?
            }
            Command::PrintSpace(_) | Command::Insert(_) | Command::Prose | Command::Let(_) => {}
            // These end a block that is not open, or are not followed at all.
            _ => return None,
        }
        Some(())
    }

    fn take(&mut self, rest: &mut Rest<'_, 'a>) -> Option<Placed<'a>> {
        let placed = *rest.split_off_first()?;
        self.move_to(placed);
        self.planning.spend(20 + usize::from(placed.statement.range.len()) / 4).ok()?;
        Some(placed)
    }

    /// The steps up to the command that ends a branch or a block, and that command.
    pub(super) fn body(&mut self, rest: &mut Rest<'_, 'a>) -> Option<(Vec<Step<'a>>, Placed<'a>)> {
        let mut steps = Vec::new();
        let is_end = |it: &Placed| {
            !it.record.is_opaque
                && matches!(
                    it.statement.command,
                    Command::ElseIf(_)
                        | Command::Else
                        | Command::EndIf
                        | Command::EndLoop(_)
                        | Command::EndRepeat
                        | Command::EndInput
                )
        };
        while !is_end(rest.first()?) {
            self.plan(rest, &mut steps)?;
        }
        Some((
            steps,
            self.take(rest).filter(|it| !it.statement.is_broken && it.rejection().is_none())?,
        ))
    }

    fn assignment(&mut self, placed: Placed<'a>, it: &'a Assignment) -> Option<Step<'a>> {
        let target = match &it.arguments[..] {
            [] => Target::Slot(self.target(&it.target)?),
            [text, start, length @ ..] if is_substring(&it.target) => {
                let length = optional(&length.first(), |it| self.bind(placed, it))?;
                Target::Substring(
                    self.target(text.as_variable()?)?,
                    Box::new((self.bind(placed, start)?, length)),
                )
            }
            [index] => {
                let members = self.vector(&it.target)?;
                members.iter().for_each(|it| self.pass.is_written[*it] = true);
                Target::Element(members, Box::new(self.bind(placed, index)?))
            }
            _ => return None,
        };
        let step = Step::Set(target, self.bind(placed, &it.value)?);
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
        self.pass.has_loop = true;
        let (number, most_turns) = (placed.number, self.state.settings.most_turns);
        Some(Step::Loop(Box::new(Loop {
            number,
            most_turns,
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
            self.state.dictionary.stand_ins.push(pasted.collect());
            *rest = start;
            steps.extend(
                self.body(rest)
                    .filter(|(_, end)| matches!(end.statement.command, Command::EndRepeat))?
                    .0,
            );
            self.state.dictionary.stand_ins.pop();
        }
        Some(())
    }

    /// With the values of their stand-ins, and their strings as the cases hold them.
    fn mappings(&mut self, mappings: &[Mapping]) -> Option<Rc<[Mapping]>> {
        let (encoding, binder) = (self.state.dictionary.about.encoding, self.binder());
        let in_encoding = |it: &Mapping| Mapping {
            pattern: encoded_pattern(&it.pattern, encoding),
            result: it.result.as_ref().map(|it| encoded(it, encoding)),
            ..it.clone()
        };
        Some(resolved(mappings, |it| binder.constant(it))?.iter().map(in_encoding).collect())
    }

    /// Where the counts for a variable that `RECODE` or `COUNT` sets are kept.
    fn counts_for(
        &mut self,
        placed: Placed,
        position: usize,
        name: &str,
        rules: usize,
    ) -> Option<(Slot, usize)> {
        let is_new = self.binder().variable(&key_of(name)).is_none_or(|it| {
            it.starts_empty && it.slot.is_none() && matches!(it.cells, Cells::Fresh)
        });
        let target = Counted {
            name: name.into(),
            position,
            counts: vec![0; rules],
            is_new,
            ..Counted::default()
        };
        self.pass.targets.push((placed.number, target));
        Some((self.ensure(name)?, self.pass.targets.len() - 1))
    }

    fn recoding(
        &mut self,
        placed: Placed,
        position: usize,
        recoding: &Recoding,
        steps: &mut Vec<Step<'a>>,
    ) -> Option<()> {
        let (sources, mappings) =
            (self.binder().existing(&recoding.sources, false)?, self.mappings(&recoding.mappings)?);
        let targets = recoding
            .targets
            .as_ref()
            .map_or_else(|| Some(sources.clone()), |it| self.binder().targets(it))?;
        self.planning
            .spend(4 * targets.len() + mappings.len())
            .ok()
            .filter(|()| sources.len() == targets.len())?;
        for (source, target) in sources.iter().zip(&targets) {
            let (target, counts) = self.counts_for(placed, position, target, mappings.len())?;
            steps.push(match self.slot(&key_of(source)) {
                Some(source) => Step::Recode {
                    number: placed.number,
                    mappings: mappings.clone(),
                    source,
                    target,
                    counts,
                },
                None => Step::Forget(target, self.cause_of_absence(placed)),
            });
        }
        Some(())
    }

    fn counting(
        &mut self,
        placed: Placed,
        position: usize,
        counting: &Counting,
    ) -> Option<Step<'a>> {
        let mut tests = Vec::new();
        for (list, mappings) in &counting.criteria {
            let (spellings, mappings) =
                (self.binder().existing(list, false)?, self.mappings(mappings)?);
            tests.extend(self.slots(&spellings)?.into_iter().map(|it| (it, mappings.clone())));
        }
        let name = self.binder().pasted(placed.source(counting.target.range))?;
        let (target, counts) = self.counts_for(placed, position, &name, 0)?;
        Some(Step::Count { number: placed.number, tests, target, counts })
    }

    fn cause_of_absence(&self, placed: Placed) -> usize {
        self.state.dictionary.about.cause.unwrap_or(placed.number)
    }

    fn bind(&mut self, placed: Placed<'a>, expression: &'a Expression) -> Option<Bound<'a>> {
        let (mut names, mut parts) = (Vec::new(), Vec::new());
        expression.walk(&mut |part| {
            if !matches!(part.form, Form::Literal(_) | Form::Format(_) | Form::Range(_))
                || part.range == expression.range
            {
                parts.push((part.range, self.part_for(placed, part)));
            }
            let (name, meaning) = match &part.form {
                Form::Variable(name) => match self.binder().constant(name) {
                    Some(value) => (
                        name,
                        Some(Meaning::Constant(encoded(
                            &value,
                            self.state.dictionary.about.encoding,
                        ))),
                    ),
                    None => (
                        name,
                        self.binder()
                            .pasted_key(&name.key)
                            .and_then(|it| self.slot(&it))
                            .map(Meaning::Slot),
                    ),
                },
                Form::Range(ends) => {
                    let keys = self.binder().between(&ends[0].key, &ends[1].key);
                    (
                        &ends[0],
                        keys.and_then(|it| self.slots(&it)).map(|it| Meaning::Slots(it.into())),
                    )
                }
                Form::Call(call)
                    if !matches!(self.binder().callee(&call.name.key), Binding::Free) =>
                {
                    (&call.name, self.vector(&call.name).map(Meaning::Slots))
                }
                _ => return,
            };
            names.push((
                name.slot,
                meaning.unwrap_or(Meaning::Unknown(self.cause_of_absence(placed))),
            ));
        });
        names.sort_by_key(|it| it.0);
        self.pass.size += parts.len();
        self.planning.spend(parts.len()).ok().map(|()| Bound { placed, expression, names, parts })
    }

    /// The turns of a `DO REPEAT` share one record.
    fn part_for(&mut self, placed: Placed, part: &Expression) -> usize {
        let range = part.range - placed.statement.range.start();
        let parts = &mut self.pass.parts;
        *self.pass.positions.entry((placed.number, range)).or_insert_with(|| {
            parts.push((placed.number, Part { range, ..Part::default() }));
            parts.len() - 1
        })
    }
}

/// From names to slots.
impl Runner<'_> {
    pub(super) fn slot(&mut self, key: &Key) -> Option<Slot> {
        let variable = self.binder().variable(key)?;
        Some(variable.slot.map_or_else(
            || {
                let slot = self.pass.is_written.len();
                self.pass.is_written.push(false);
                self.binder()
                    .put(key.clone(), Variable { slot: Some(slot as u32), ..(*variable).clone() });
                slot
            },
            |it| it as usize,
        ))
    }

    fn slots(&mut self, spellings: &[SmolStr]) -> Option<Vec<Slot>> {
        self.planning.spend(spellings.len()).ok()?;
        self.pass.size += spellings.len();
        spellings.iter().map(|it| self.slot(&key_of(it))).collect()
    }

    fn vector(&mut self, name: &Name) -> Option<Rc<[Slot]>> {
        let key = self.binder().pasted_key(&name.key)?;
        let vector = self.binder().vector(&key)?;
        self.slots(vector.members.as_ref()?).map(Into::into)
    }

    fn target(&mut self, name: &Name) -> Option<Slot> {
        let written = &self.source.1[name.range];
        let spelling = self.binder().pasted(written)?;
        self.ensure(&spelling)
    }

    fn targets(&mut self, list: &List) -> Option<Vec<Slot>> {
        let spellings = self.binder().targets(list)?;
        self.planning.spend(spellings.len()).ok()?;
        spellings.iter().map(|it| self.ensure(it)).collect()
    }

    /// The slot of a variable that a step sets.
    pub(super) fn ensure(&mut self, spelling: &str) -> Option<Slot> {
        let (key, mut binder) = (key_of(spelling), self.binder());
        if binder.variable(&key).is_none() {
            binder.ensure(&key, spelling, Storage::Number);
        }
        self.slot(&key).inspect(|it| self.pass.is_written[*it] = true)
    }
}

/// The outer `None` is a failure, and the inner one an absence.
fn optional<'t, T, U>(
    item: &'t Option<T>,
    work: impl FnOnce(&'t T) -> Option<U>,
) -> Option<Option<U>> {
    item.as_ref().map_or(Some(None), |it| work(it).map(Some))
}
