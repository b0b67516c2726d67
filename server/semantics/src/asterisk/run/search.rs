//! Finds what runs at a position, in the order in which Asterisk tries extensions and included contexts.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Call;
use super::channel::Position;
use super::routine::Instruction;
use crate::asterisk::Host;
use crate::asterisk::eval::{Evaluator, Halt, Known, known, pattern};
use crate::asterisk::index::Context;
use crate::markdown::code;

/// The extensions to which Asterisk sends a call by itself.
const SPECIAL: [&str; 4] = ["i", "t", "e", "h"];
const MAX_NAMED_RIVALS: usize = 3;

/// Something that a dialled number leads to.
pub(super) enum Candidate {
    Extension {
        /// In the index.
        position: usize,
        /// It is only for calls from a number that matches this.
        caller: Option<SmolStr>,
    },
    /// A context asks elsewhere.
    Switch,
}

impl Candidate {
    fn position(&self) -> Option<usize> {
        match self {
            Candidate::Extension { position, .. } => Some(*position),
            Candidate::Switch => None,
        }
    }
}

impl<'a> Call<'a> {
    /// The instruction, and the position in the index of its extension.
    pub(super) fn find(&mut self, at: &Position) -> Result<Option<(usize, &'a Instruction)>, Halt> {
        let dialplan = self.dialplan;
        self.first(at, |position| {
            Some((position, dialplan.routine(position).instructions.get(&at.priority)?))
        })
    }

    pub(super) fn exists(&mut self, at: &Position) -> Result<bool, Halt> {
        Ok(self.find(at)?.is_some())
    }

    /// The priority of `at` does not count.
    pub(super) fn find_label(&mut self, at: &Position, label: &str) -> Result<Option<u64>, Halt> {
        let dialplan = self.dialplan;
        self.first(&at.with_priority(0), |position| {
            dialplan.routine(position).labels.get(label).copied()
        })
    }

    pub(super) fn find_hint(&mut self, at: &Position) -> Result<Option<String>, Halt> {
        let (dialplan, index) = (self.dialplan, self.index);
        self.first(at, |position| dialplan.hint(&index.extensions[position]))
    }

    /// What `take` gives for the first extension that matches and for which it gives anything.
    fn first<T>(
        &mut self,
        at: &Position,
        take: impl Fn(usize) -> Option<T>,
    ) -> Result<Option<T>, Halt> {
        let candidates = self.candidates(at)?;
        self.spend(candidates.len())?;
        for candidate in candidates.iter() {
            match candidate {
                Candidate::Extension { position, caller } => {
                    if let Some(found) = take(*position)
                        && self.is_from(caller.as_deref())?
                    {
                        return Ok(Some(found));
                    }
                }
                Candidate::Switch
                    if at.priority == 1 && !SPECIAL.contains(&at.extension.as_str()) =>
                {
                    self.pass_over(
                        "switch",
                        "A `switch` asks elsewhere for this number.",
                        "if it finds nothing",
                    )?
                }
                Candidate::Switch => {}
            }
        }
        Ok(None)
    }

    fn is_from(&mut self, wanted: Option<&str>) -> Result<bool, Halt> {
        let Some(wanted) = wanted else { return Ok(true) };
        let number = self.caller_id("num");
        Ok(match known(&number)? {
            "" => wanted.is_empty(),
            number => pattern::fit(wanted, number).is_match,
        })
    }

    fn candidates(&mut self, at: &Position) -> Result<Rc<[Candidate]>, Halt> {
        let key = (at.context.clone(), at.extension.clone());
        if let Some(found) = self.candidates.get(&key) {
            return Ok(found.clone());
        }
        let mut found = Vec::new();
        for context in self.searched_contexts(&at.context)? {
            self.spend(context.loose.len())?;
            let exact = context.extensions.get(at.extension.replace('-', "").as_str());
            let exact = exact.filter(|it| pattern::is_exact(&self.index.extensions[**it].name));
            let named =
                exact.into_iter().chain(&context.loose).map(|it| (*it, self.loaded_name(*it)));
            let mut matching: Vec<_> =
                named.filter(|it| pattern::fit(&it.1, &at.extension).is_match).collect();
            let caller = |name: &str| name.split_once('/').map(|it| SmolStr::from(it.1));
            matching.sort_by_cached_key(|(_, name)| {
                (
                    pattern::rank(name),
                    caller(name).is_none(),
                    caller(name).map(|it| pattern::rank(&it)),
                )
            });
            found.extend(
                matching
                    .iter()
                    .map(|it| Candidate::Extension { position: it.0, caller: caller(&it.1) }),
            );
            found.extend(context.has_switch.then_some(Candidate::Switch));
        }
        Ok(self.candidates.entry(key).or_insert(found.into()).clone())
    }

    /// The extensions that match, for any caller and at any time.
    pub(super) fn all_matches(&mut self, at: &Position) -> Result<Vec<usize>, Halt> {
        self.ignores_times = true;
        Ok(self.candidates(at)?.iter().filter_map(Candidate::position).collect())
    }

    /// Whether Asterisk waits for a further key after `dialled`.
    pub(super) fn wants_more(&mut self, context: &str, dialled: &str) -> Result<bool, Halt> {
        for context in self.searched_contexts(context)? {
            self.spend(context.extensions.len())?;
            let decisive = context.extensions.values().filter_map(|&position| {
                let name = self.loaded_name(position);
                let fit = pattern::fit(&name, dialled);
                let is_prompt = fit.is_match && pattern::number(&name).ends_with('!');
                let starts = || self.dialplan.routine(position).instructions.contains_key(&1);
                ((is_prompt || fit.wants_more) && starts())
                    .then(|| (pattern::rank(&name), fit.wants_more))
            });
            if let Some((_, wants_more)) = decisive.min() {
                return Ok(wants_more);
            }
        }
        Ok(false)
    }

    /// The context, and then those that it includes at this time, each followed by its own.
    fn searched_contexts(&mut self, name: &str) -> Result<Vec<&'a Context>, Halt> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(Cow::from(name), "")];
        while let Some((name, times)) = pending.pop() {
            self.spend(1)?;
            let Some(position) = self.index.position_of(&name).filter(|it| !seen.contains(it))
            else {
                continue;
            };
            if times.is_empty()
                || self.ignores_times
                || self.is_within(&self.as_loaded(times), false)?
            {
                let context = &self.index.contexts[position];
                seen.insert(position);
                found.push(context);
                pending.extend(
                    context
                        .includes
                        .iter()
                        .rev()
                        .map(|it| (self.as_loaded(&it.name), it.times.as_str())),
                );
            }
        }
        Ok(found)
    }

    fn loaded_name(&self, extension: usize) -> Cow<'a, str> {
        self.as_loaded(&self.index.extensions[extension].name)
    }

    /// Asterisk puts in the values of globals as it loads a name.
    fn as_loaded(&self, text: &'a str) -> Cow<'a, str> {
        let global = |name: &str| self.index.global(self.file, name).map(|it| Known::fact(it));
        let pasted =
            text.contains('$').then(|| Evaluator::brief(Host::Dialplan, &global).paste(text).ok());
        pasted.flatten().map_or(text.into(), Cow::from)
    }

    /// Stops the run if something that is missing here may exist where the dialplan runs.
    pub(super) fn make_sure_of_absence(&self, at: &Position) -> Result<(), Halt> {
        let context = self.index.context(&at.context);
        let may_be_elsewhere = match context {
            None => {
                !self.index.is_whole
                    || self
                        .dialplan
                        .program
                        .neighbours
                        .iter()
                        .any(|it| it.contains(at.context.as_str()))
            }
            Some(context) => {
                !self.index.is_whole
                    && matches!(self.index.reachable(context, &at.extension), (found, true) if found.is_empty())
            }
        };
        if !may_be_elsewhere {
            return Ok(());
        }
        Err(Halt::Stopped(format!(
            "The call goes to {}, which may be in a part of the dialplan that is not here.",
            code(&format!("{}@{}", at.extension, at.context))
        )))
    }

    /// A sentence on why the call is now in the extension with this position, if that is worth saying.
    pub(super) fn describe_match(&mut self, winner: usize) -> Result<Option<String>, Halt> {
        let (at, index) = (self.channel.at.clone(), self.index);
        // The context is left out where it is the `obvious` one.
        let name_beside = |obvious: &str, position: usize| {
            let extension = &index.extensions[position];
            match &index.contexts[extension.context].name {
                context if context == obvious => code(&extension.name),
                context => format!("{} in {}", code(&extension.name), code(context)),
            }
        };
        let name = |position: usize| name_beside(&at.context, position);
        if at.priority > 1 {
            let last =
                self.channel.last_extension.filter(|it| *it != winner && !self.channel.has_jumped);
            return Ok(
                last.map(|it| format!("The call runs on from {} into {}.", name(it), name(winner)))
            );
        }
        let candidates = self.candidates(&at)?;
        let positions = candidates.iter().filter_map(Candidate::position);
        let rivals = positions
            .skip_while(|it| *it != winner)
            .skip(1)
            .filter(|it| !index.extensions[*it].sequences.is_empty());
        let home = &index.contexts[index.extensions[winner].context].name;
        let rivals: Vec<String> =
            rivals.take(MAX_NAMED_RIVALS).map(|it| name_beside(home, it)).collect();
        let (dialled, winner) = (code(&at.extension), name(winner));
        Ok(match rivals.is_empty() {
            true => (dialled != winner).then(|| format!("{dialled} matches {winner}.")),
            false if dialled == winner => {
                Some(format!("{winner} wins over {}.", rivals.join(" and ")))
            }
            false => Some(format!(
                "{dialled} matches {winner}, which wins over {}.",
                rivals.join(" and ")
            )),
        })
    }
}
