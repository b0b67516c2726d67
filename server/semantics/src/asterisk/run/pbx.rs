//! Takes a channel from step to step, and to the extensions `i`, `t`, `e` and `h` when it has nowhere to go.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::ael::FIRST_CASE;
use super::channel::{Channel, Position};
use super::routine::{Instruction, Operation};
use super::{Break, Call, Flow};
use crate::asterisk::catalog;
use crate::asterisk::eval::{Evaluator, Halt, is_true, known, pattern};
use crate::eval::budget::Budget;
use crate::markdown::code;
use crate::run::trace::{StepKind, TraceStep};

const MAX_STEPS: usize = 10_000;
const MAX_EXAMPLE_STEPS: usize = 200;
const MAX_DEPTH: usize = 64;

impl<'a> Call<'a> {
    /// Follows the channel to its end, and gives a sentence on how that came.
    pub(super) fn follow_channel(&mut self) -> Result<String, Halt> {
        let mut flow = Ok(());
        let conclusion = loop {
            flow = match flow {
                Ok(()) => {
                    self.step().and_then(|ran| if ran { Ok(()) } else { self.after_last_step() })
                }
                Err(Break::Keys(keys)) => self.dial_keys(&keys),
                Err(Break::Hangup(reason)) => break reason,
                Err(Break::MacroExit | Break::Returned) => self.timed_out(),
                Err(Break::Halt(halt)) => return Err(halt),
            }
        };
        self.clean_up()?;
        Ok(conclusion)
    }

    /// Runs extension `h` and the hangup handlers.
    fn clean_up(&mut self) -> Result<(), Halt> {
        (self.channel.deadline, self.channel.has_hung_up) = (None, true);
        let mut at = Position::start(&self.channel.at.context, "h");
        // A macro of AEL leaves it to its caller.
        while self.index.context(&at.context).is_some_and(|it| it.parameters.is_some())
            && !self.exists(&at)?
            && let Some(frame) = self.channel.pop_frame()
        {
            at.context = frame.caller.context;
        }
        if self.exists(&at)? {
            self.arrival.push("The call is over, so `h` runs.".into());
            self.channel.go(at);
            self.run_to_end()?;
        }
        self.run_hangup_handlers()
    }

    pub(super) fn run_hangup_handlers(&mut self) -> Result<(), Halt> {
        while let Some(handler) = self.channel.hangup_handlers.pop() {
            self.arrival.push("A hangup handler runs.".into());
            self.run_routine(&handler)?;
        }
        Ok(())
    }

    /// Runs steps until there is none, or one breaks off. Says whether a routine has returned.
    pub(super) fn run_to_end(&mut self) -> Result<bool, Halt> {
        loop {
            match self.step() {
                Ok(true) => {}
                Err(Break::Halt(halt)) => return Err(halt),
                other => return Ok(matches!(other, Err(Break::Returned))),
            }
        }
    }

    /// Runs the step at which the channel is. Says whether there is one.
    pub(super) fn step(&mut self) -> Flow<bool> {
        let at = self.channel.at.clone();
        let Some((extension, instruction)) = self.find(&at)? else { return Ok(false) };
        self.spend(16)?;
        if self.channel.has_jumped {
            self.watch_for_loop()?;
        }
        if at.priority < FIRST_CASE {
            let arrival = self.describe_match(extension)?;
            self.arrival.extend(arrival);
        }
        (self.channel.last_extension, self.channel.has_jumped) = (Some(extension), false);
        self.perform(instruction, extension)?;
        if !self.channel.has_jumped {
            self.channel.at.priority += 1;
        }
        Ok(true)
    }

    fn perform(&mut self, instruction: &'a Instruction, extension: usize) -> Flow {
        let kind = match instruction.operation {
            Operation::Application(kind) if self.has_application(&instruction.application) => kind,
            Operation::Pass => return Ok(()),
            Operation::Skip { to } => {
                // The end of a `switch` goes back to the extension under its written name.
                if to < FIRST_CASE && self.channel.at.priority >= FIRST_CASE {
                    self.channel.at.extension =
                        pattern::number(&self.index.extensions[extension].name).into();
                }
                self.channel.go_to_priority(to);
                return Ok(());
            }
            _ => StepKind::Control,
        };
        self.begin(instruction, kind)?;
        if let Operation::Unreadable(reason) = instruction.operation {
            return Err(Halt::Beyond(reason).into());
        }
        let arguments = self.paste(&instruction.arguments)?;
        let name = catalog::application(&instruction.application)
            .filter(|_| matches!(instruction.operation, Operation::Application(_)));
        let invocation =
            self.invocation(name.map_or(&instruction.application, |it| it.entry.name), &arguments);
        let ends_example = invocation.is_notable || self.trace.steps.len() >= MAX_EXAMPLE_STEPS;
        self.record(|step| {
            (step.is_plain, step.invocation) = (arguments == instruction.arguments, invocation)
        });
        if self.request.is_example && ends_example {
            return Err(Halt::Stopped("The example ends here.".into()).into());
        }
        let (holds, jump) = match &instruction.operation {
            Operation::Test { otherwise } => {
                let holds = is_true(known(&arguments)?);
                (holds, (!holds).then_some(*otherwise))
            }
            Operation::TimeTest => {
                let holds = self.is_within(known(&arguments)?, true)?;
                (holds, holds.then_some(self.channel.at.priority + 2))
            }
            Operation::Switch { cases, otherwise } => {
                return self.switch(known(&arguments)?, cases, *otherwise);
            }
            _ => return self.run_application(&instruction.application, &arguments),
        };
        self.report(holds.to_string());
        jump.into_iter().for_each(|it| self.channel.go_to_priority(it));
        Ok(())
    }

    fn switch(&mut self, value: &str, cases: &[(String, u64)], otherwise: u64) -> Flow {
        let matching = cases.iter().filter(|it| pattern::fit(&it.0, value).is_match);
        let best = matching.min_by_key(|it| pattern::rank(&it.0));
        self.report(
            best.map_or("default".into(), |it| format!("case {}", it.0.trim_start_matches('_'))),
        );
        self.channel.go_to_priority(best.map_or(otherwise, |it| it.1));
        Ok(())
    }

    fn begin(&mut self, instruction: &Instruction, kind: StepKind) -> Result<(), Halt> {
        if self.trace.steps.len() == MAX_STEPS {
            return Err(
                self.endless(&format!("The call has taken {MAX_STEPS} steps, which is the limit"))
            );
        }
        let at = &self.channel.at;
        let step = TraceStep {
            place: instruction.place.clone(),
            range: instruction.range,
            leg: self.channel.leg,
            context: at.context.clone(),
            extension: at.extension.clone(),
            priority: if at.priority < FIRST_CASE { at.priority as u32 } else { 0 },
            kind,
            arrival: std::mem::take(&mut self.arrival),
            ..TraceStep::default()
        };
        self.step = Some(self.trace.steps.len());
        self.trace.steps.push(step);
        Ok(())
    }

    fn watch_for_loop(&mut self) -> Result<(), Halt> {
        let (mut hasher, shared) = (DefaultHasher::new(), &self.shared);
        let time = (self.trace.has_read_clock || self.channel.deadline.is_some())
            .then_some(shared.milliseconds);
        (&self.channel, self.depth, &shared.globals, &shared.store, shared.prompts_answered, time)
            .hash(&mut hasher);
        let stored = shared
            .store
            .iter()
            .chain(&self.channel.store)
            .map(|it| it.1.as_ref().map_or(0, String::len));
        let sizes = self
            .channel
            .variables
            .iter()
            .map(|it| it.value.len())
            .chain(stored)
            .chain(shared.globals.values().flatten().map(String::len));
        self.spend(sizes.map(|it| 1 + it / 64).sum::<usize>() + self.channel.frames.len())?;
        match self.states.insert(hasher.finish()) {
            true => Ok(()),
            false => Err(self.endless("The call never ends by itself")),
        }
    }

    /// Names the lines that have run since the last step ran before.
    fn endless(&self, reason: &str) -> Halt {
        let round = self.trace.steps.split_last().and_then(|(last, earlier)| {
            let start =
                earlier.iter().rposition(|it| (it.range, &it.place) == (last.range, &last.place));
            let start = start.or_else(|| {
                earlier
                    .iter()
                    .rposition(|it| {
                        u64::from(it.priority) == self.channel.at.priority
                            && it.extension == self.channel.at.extension
                    })
                    .map(|it| it.saturating_sub(1))
            });
            let first = self.trace.steps[start.map_or(earlier.len(), |it| it + 1)..]
                .iter()
                .min_by_key(|it| (it.place.file != last.place.file, it.place.line))?;
            Some(format!(
                ": it goes round the loop at {}, in {}",
                self.line(&first.place),
                code(&format!("{}@{}", first.extension, first.context))
            ))
        });
        Halt::Stopped(format!("{reason}{}.", round.unwrap_or_default()))
    }

    /// The channel is at a priority that does not exist.
    fn after_last_step(&mut self) -> Flow {
        let at = self.channel.at.clone();
        if !self.exists(&at.with_priority(1))? {
            self.make_sure_of_absence(&at)?;
            return self.invalid(&at.extension);
        }
        if self.index.waits_at_end {
            return match self.next_keys() {
                keys if keys.is_empty() => self.timed_out(),
                keys => Err(Break::Keys(keys)),
            };
        }
        Err(Break::Hangup(match self.channel.has_jumped {
            true => format!("There is no priority {}, so Asterisk hangs up.", at.priority),
            false => "No step follows, so Asterisk hangs up.".into(),
        }))
    }

    pub(super) fn invalid(&mut self, dialled: &str) -> Flow {
        let context = self.channel.at.context.clone();
        let fault = match self.index.context(&context) {
            Some(_) => format!("{} has no extension {}", code(&context), code(dialled)),
            None => format!("There is no context {}", code(&context)),
        };
        if self.divert("i", &fault)? {
            self.channel.set("INVALID_EXTEN", dialled);
            return Ok(());
        }
        match self.raise("INVALID", &fault)? {
            true => Ok(()),
            false => self.drop_call(format!("{fault}, and no extension `i` takes the call")),
        }
    }

    pub(super) fn timed_out(&mut self) -> Flow {
        let fault = "The caller presses nothing";
        if self.divert("t", fault)? || self.raise("RESPONSETIMEOUT", fault)? {
            return Ok(());
        }
        self.drop_call(format!(
            "{fault}, and {} has no extension `t`",
            code(&self.channel.at.context)
        ))
    }

    /// Goes to extension `e`, if there is one.
    pub(super) fn raise(&mut self, reason: &str, fault: &str) -> Result<bool, Halt> {
        let Position { context, extension, priority } = self.channel.at.clone();
        let is_caught = self.divert("e", fault)?;
        let facts = [
            ("reason", reason),
            ("context", &context),
            ("exten", &extension),
            ("priority", &priority.to_string()),
        ];
        for (item, value) in facts.into_iter().filter(|_| is_caught) {
            super::outside::keep(
                &mut self.channel.store,
                format!("EXCEPTION({item})"),
                Some(value),
            );
        }
        Ok(is_caught)
    }

    /// Goes to a special extension, if there is one. `fault` starts a sentence on why.
    fn divert(&mut self, extension: &str, fault: &str) -> Result<bool, Halt> {
        let target = Position::start(&self.channel.at.context, extension);
        let exists = self.exists(&target)?;
        if exists {
            self.arrival.push(format!("{fault}, so the call goes to `{extension}`."));
            self.channel.go(target);
        }
        Ok(exists)
    }

    /// Substitutes the text, and notes what Asterisk logs as it does.
    pub(super) fn paste(&mut self, text: &str) -> Result<String, Halt> {
        if !text.contains('$') {
            return Ok(text.into());
        }
        let steps = self.budget.steps_left().min(Budget::default().steps_left());
        let (pasted, warnings, left) = self.nested(|call| {
            let mut evaluator = Evaluator::on(call, Budget::of(steps));
            Ok::<_, Halt>((
                evaluator.paste(text),
                evaluator.warnings,
                evaluator.budget.steps_left(),
            ))
        })?;
        warnings.iter().for_each(|it| self.warn(it));
        self.spend(steps - left)?;
        pasted
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.budget
            .spend(steps)
            .map_err(|_| self.endless("The call takes more work than exprls allows"))
    }

    /// Runs `inner` one level deeper. The step that runs is the same afterwards.
    pub(super) fn nested<T, E: From<Halt>>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth == MAX_DEPTH {
            return Err(self
                .endless(&format!(
                    "Macros, legs and applications nest {MAX_DEPTH} deep, which is the limit"
                ))
                .into());
        }
        let step = self.step;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        if result.is_ok() {
            self.step = step;
        }
        result
    }

    /// Runs `inner` on a further channel, and gives that channel back with its result.
    pub(super) fn on_new_leg<T>(
        &mut self,
        name: &str,
        at: Position,
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(T, Channel), Halt> {
        self.trace.legs.push(self.show(name));
        let child = self.channel.child(self.trace.legs.len(), at);
        self.on_channel(child, inner)
    }

    pub(super) fn on_channel<T>(
        &mut self,
        channel: Channel,
        inner: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(T, Channel), Halt> {
        self.waiting.push(std::mem::replace(&mut self.channel, channel));
        let result = self.nested(inner);
        let own = self.waiting.pop().unwrap_or_default();
        let other = std::mem::replace(&mut self.channel, own);
        Ok((result?, other))
    }
}
