//! Branches, loops and calls, whether or not their tests are known.

use exprls_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::{Basis, Evaluated, Fact, Jump, Machine, NameId, Reason, Value};
use crate::eval::budget::Exhausted;

const IN_BRANCH: &str = "depends on which branch runs.";
const IN_LOOP: &str = "is changed by a loop whose rounds exprls cannot follow.";
const IN_LONG_LOOP: &str = "is changed by a loop that takes more steps than exprls allows.";
const IN_GROWING_LOOP: &str =
    "is changed by a loop in which a value grows larger than exprls allows.";
/// Where any variable may change, more than these are forgotten, which keeps the time linear.
const MAX_REBASED: usize = 256;

/// The jumps that code which may or may not run would take.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubts {
    may_leave_round: bool,
    may_return: bool,
    pub(super) may_fail: bool,
}

/// The arms of a choice that may have run, and have come to their end.
struct Fork<V> {
    arms: usize,
    /// What each changed variable may be, and in how many arms it was changed.
    changes: FxHashMap<NameId, (Fact<V>, usize)>,
    /// Changed by a test that only some runs reach.
    doubtful: Vec<NameId>,
    result: Option<Fact<V>>,
    reason: Reason,
    clearings: usize,
}

impl<V: Value> Machine<'_, V> {
    /// Runs the `body` of the first of `arms` whose `test` holds. The test of the last must always
    /// hold. `range` covers them all. A short-circuit operator is such a choice too.
    pub(crate) fn choose<A>(
        &mut self,
        range: TextRange,
        arms: impl IntoIterator<Item = A>,
        mut test: impl FnMut(&mut Self, &A) -> Evaluated<V, bool>,
        mut body: impl FnMut(&mut Self, &A) -> Evaluated<V>,
    ) -> Evaluated<V> {
        self.deciding(range, |machine| {
            let mut arms = arms.into_iter();
            let (first, reason) = loop {
                let arm = arms.next().expect("the last test holds");
                let outcome = test(machine, &arm)?;
                match machine.decide(outcome) {
                    Ok(true) => return body(machine, &arm),
                    Ok(false) => {}
                    Err(reason) => break (arm, reason),
                }
            };
            let mut fork = machine.fork(reason);
            machine.try_arm(&mut fork, |machine| body(machine, &first));
            for arm in arms {
                let mark = machine.trail.len();
                let outcome = test(machine, &arm);
                fork.doubtful.extend(machine.trail[mark..].iter().map(|(variable, _)| *variable));
                let Some(outcome) = machine.doubt(outcome) else { break };
                let holds = machine.decide(outcome);
                if holds != Ok(false) {
                    machine.try_arm(&mut fork, |machine| body(machine, &arm));
                }
                if holds == Ok(true) {
                    break;
                }
            }
            Ok(machine.join(fork))
        })
    }

    /// Runs `body` while `test` holds, and gives the last value of the body, or else `otherwise`.
    /// `range` covers both. A loop that tests last has `tests_first` false.
    pub(crate) fn repeat(
        &mut self,
        range: TextRange,
        tests_first: bool,
        otherwise: Fact<V>,
        mut test: impl FnMut(&mut Self) -> Evaluated<V, bool>,
        mut body: impl FnMut(&mut Self) -> Evaluated<V>,
    ) -> Evaluated<V> {
        self.renew_budget();
        if self.calls == 0 {
            self.apply_directives(range.start());
        }
        let outer_start = self.loop_start.replace(range.start());
        let outer = std::mem::take(&mut self.doubts.may_leave_round);
        let flow = self.deciding(range, |machine| {
            machine.loops += 1;
            let flow = machine.rounds(tests_first, otherwise, &mut test, &mut body).transpose();
            let flow =
                flow.unwrap_or_else(|| Ok(machine.any_round(range, tests_first, test, body)));
            machine.loops -= 1;
            flow
        });
        (self.doubts.may_leave_round, self.loop_start) = (outer, outer_start);
        flow
    }

    /// Ends a `round` of the loop at `range` with the `step` of a counted loop, which also runs
    /// after a `Jump::Continue`.
    pub(crate) fn step_after(
        &mut self,
        range: TextRange,
        round: Evaluated<V>,
        step: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) -> Evaluated<V> {
        if self.doubts.may_leave_round {
            self.doubt(round);
            self.forget_writes(range, IN_LOOP);
            return step(self);
        }
        match round {
            Ok(fact) | Err(Jump::Continue(fact)) => step(self).map(|_| fact),
            jump => jump,
        }
    }

    /// Visits a `body` at `range` that may run any number of times, such as the arguments of a
    /// form that we do not know. `predicate` is as for [`Machine::forget`].
    pub(crate) fn run_any_times(
        &mut self,
        range: TextRange,
        predicate: &'static str,
        body: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) {
        self.forget_writes(range, predicate);
        let flow = body(self);
        self.doubt(flow);
        self.forget_writes(range, predicate);
    }

    /// Notes that code which was not run may leave the round of a loop.
    pub(crate) fn doubt_round(&mut self) {
        self.doubts.may_leave_round = true;
    }

    /// Runs a function's `body`, and then gives its `locals` their earlier values back.
    /// When the budget is spent it does not run, and the result is the `Err` with the reason.
    pub(crate) fn call(
        &mut self,
        locals: impl IntoIterator<Item = NameId>,
        body: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) -> Result<Evaluated<V>, Reason> {
        self.call_within(None, locals, body)
    }

    /// As [`Machine::call`], for a call whose `effects` the index notes within that range. Only
    /// those are forgotten when it is not known where the function ends.
    pub(crate) fn call_within(
        &mut self,
        effects: Option<TextRange>,
        locals: impl IntoIterator<Item = NameId>,
        body: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) -> Result<Evaluated<V>, Reason> {
        if let Some(exhausted) = self.exhausted {
            return Err(exhausted.into());
        }
        let saved: Vec<_> =
            locals.into_iter().map(|it| (it, self.bindings.get(&it).cloned())).collect();
        self.spend(saved.len());
        let (doubts, control) = (std::mem::take(&mut self.doubts), self.control.clone());
        self.calls += 1;
        let mut flow = match body(self) {
            Err(Jump::Return(fact)) => Ok(fact),
            flow => flow,
        };
        self.calls -= 1;
        if self.doubts.may_return || self.doubts.may_leave_round {
            let predicate = "may be changed by a function that can end in several places.";
            match effects {
                Some(range) => self.forget_writes(range, predicate),
                None => self.forget_all(predicate),
            }
            flow = Ok(Fact::Unknown(Reason::Sentence("The function can end in several places.")));
        }
        for (variable, fact) in saved {
            match fact {
                Some(fact) => self.assign(variable, fact),
                None => self.forget(variable, self.unbound.0),
            }
        }
        // A sample that decided where the function ends also decided what it left unchanged.
        if let Some(range) = effects.filter(|_| self.control != control) {
            self.rest_on_control(range);
        }
        let flow = std::mem::replace(&mut self.control, control).under(flow);
        let Doubts { may_fail, may_leave_round, .. } = std::mem::replace(&mut self.doubts, doubts);
        self.doubts.may_leave_round |= may_leave_round;
        self.doubts.may_fail |= may_fail;
        Ok(match (flow, self.exhausted) {
            (Ok(Fact::Unknown(_)), Some(exhausted)) => Ok(Fact::Unknown(exhausted.into())),
            (Ok(Fact::Known(..)), _) if may_fail => {
                Ok(Fact::Unknown(Reason::Sentence("The function may fail.")))
            }
            (flow, _) => flow,
        })
    }

    /// Visits the `body` of a function where it is defined, for the record. Nothing is known in
    /// it, and it leaves no trace on the code round it.
    pub(crate) fn apart(&mut self, body: impl FnOnce(&mut Self) -> Evaluated<V>) -> Evaluated<V> {
        use std::mem::{replace, take};
        let state = (take(&mut self.bindings), take(&mut self.trail), take(&mut self.forks));
        let unbound = replace(&mut self.unbound, ("gets its value from the caller.", 0));
        let (doubts, control) = (take(&mut self.doubts), take(&mut self.control));
        let (trace, wanted) = (take(&mut self.trace), take(&mut self.wanted));
        let log = self.log.take();
        let flow = body(self);
        self.log = log;
        (self.bindings, self.trail, self.forks) = state;
        (self.unbound, self.doubts, self.control) = (unbound, doubts, control);
        (self.trace, self.wanted) = (trace, wanted);
        flow
    }

    /// Runs rounds for as long as it is certain that they run. `None` says that more may follow.
    fn rounds(
        &mut self,
        mut is_test_due: bool,
        mut last: Fact<V>,
        test: &mut impl FnMut(&mut Self) -> Evaluated<V, bool>,
        body: &mut impl FnMut(&mut Self) -> Evaluated<V>,
    ) -> Result<Option<Fact<V>>, Jump<V>> {
        while self.exhausted.is_none() && !self.doubts.may_leave_round {
            self.spend(1);
            if std::mem::replace(&mut is_test_due, true) {
                let outcome = test(self)?;
                match self.decide(outcome) {
                    Ok(true) => {}
                    Ok(false) if !self.doubts.may_leave_round => return Ok(Some(last)),
                    _ => break,
                }
            }
            match body(self) {
                flow if self.doubts.may_leave_round => _ = self.doubt(flow),
                Ok(fact) | Err(Jump::Continue(fact)) => last = fact,
                Err(Jump::Break(fact)) => return Ok(Some(fact)),
                Err(jump) => return Err(jump),
            }
        }
        Ok(None)
    }

    /// Runs one round that stands for all, with nothing known of what the loop changes.
    fn any_round(
        &mut self,
        range: TextRange,
        tests_first: bool,
        mut test: impl FnMut(&mut Self) -> Evaluated<V, bool>,
        mut body: impl FnMut(&mut Self) -> Evaluated<V>,
    ) -> Fact<V> {
        let predicate = match self.exhausted {
            None => IN_LOOP,
            Some(Exhausted::Size) => IN_GROWING_LOOP,
            Some(_) => IN_LONG_LOOP,
        };
        self.forget_writes(range, predicate);
        if !tests_first {
            let flow = body(self);
            self.doubt(flow);
            self.forget_writes(range, predicate);
        }
        let outcome = test(self);
        if self.doubt(outcome).is_some_and(|it| self.decide(it) != Ok(false)) && tests_first {
            let flow = body(self);
            self.doubt(flow);
        }
        self.forget_writes(range, predicate);
        let unfollowed = Reason::Sentence("exprls cannot follow the rounds of this loop.");
        Fact::Unknown(self.exhausted.map_or(unfollowed, Reason::from))
    }

    fn decide(&mut self, test: Fact<bool>) -> Result<bool, Reason> {
        match test {
            Fact::Known(holds, basis) => {
                self.control = std::mem::take(&mut self.control).with(&basis);
                Ok(holds)
            }
            Fact::Unknown(reason) => Err(reason),
        }
    }

    /// Where samples decide a test at `range`, all that any arm may change rests on them too.
    fn deciding(
        &mut self,
        range: TextRange,
        body: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) -> Evaluated<V> {
        let outer = self.control.clone();
        let flow = body(self);
        if self.control == Basis::default() {
            return flow;
        }
        self.rest_on_control(range);
        let flow = self.control.under(flow);
        // Within a loop or a function, a jump that was not taken decides all that is left of it.
        if self.loops + self.calls == 0 {
            self.control = outer;
        }
        flow
    }

    fn rest_on_control(&mut self, range: TextRange) {
        let writes = self.index.writes_within(range).iter();
        let named: Option<Vec<NameId>> = writes.map(|(_, variable)| *variable).collect();
        let variables = match named {
            Some(named) => named,
            None if self.bindings.len() <= MAX_REBASED => self.bindings.keys().copied().collect(),
            None => return self.forget_all(IN_BRANCH),
        };
        self.spend(variables.len());
        for variable in variables {
            if let Some(fact) = self.bindings.get(&variable) {
                self.assign(variable, fact.clone().resting_on(&self.control));
            }
        }
    }

    /// Notes the jump of code that may not have run.
    fn doubt<T>(&mut self, flow: Evaluated<V, T>) -> Option<Fact<T>> {
        match flow {
            Ok(fact) => return Some(fact),
            Err(Jump::Break(_) | Jump::Continue(_)) => self.doubts.may_leave_round = true,
            Err(Jump::Return(_)) => self.doubts.may_return = true,
            Err(Jump::Fail(..)) => self.doubts.may_fail = true,
        }
        None
    }

    fn fork(&mut self, reason: Reason) -> Fork<V> {
        self.forks += 1;
        let (changes, doubtful) = Default::default();
        Fork { arms: 0, changes, doubtful, result: None, reason, clearings: self.unbound.1 }
    }

    /// Runs an arm, notes what it changed, and takes that back.
    fn try_arm(&mut self, fork: &mut Fork<V>, body: impl FnOnce(&mut Self) -> Evaluated<V>) {
        let mark = self.trail.len();
        let flow = body(self);
        let mut changes = FxHashMap::default();
        for (variable, replaced) in self.trail.drain(mark..).rev() {
            let current = match replaced {
                Some(fact) => self.bindings.insert(variable, fact),
                None => self.bindings.remove(&variable),
            };
            changes.entry(variable).or_insert(current);
        }
        let Some(result) = self.doubt(flow) else { return };
        fork.arms += 1;
        fork.result = Some(match fork.result.take() {
            Some(earlier) => either(earlier, Some(result), fork.reason),
            None => result,
        });
        for (variable, fact) in changes {
            let reason = self.branch_reason(variable);
            let fact = fact.unwrap_or(Fact::Unknown(reason));
            let joined = match fork.changes.remove(&variable) {
                Some((earlier, arms)) => (either(earlier, Some(fact), reason), arms + 1),
                None => (fact, 1),
            };
            fork.changes.insert(variable, joined);
        }
    }

    fn join(&mut self, fork: Fork<V>) -> Fact<V> {
        self.spend(fork.changes.len());
        for (variable, (mut fact, arms)) in fork.changes {
            if arms < fork.arms {
                let unchanged = self.bindings.get(&variable).cloned();
                fact = either(fact, unchanged, self.branch_reason(variable));
            }
            self.assign(variable, fact);
        }
        fork.doubtful.into_iter().for_each(|variable| self.forget(variable, IN_BRANCH));
        if self.unbound.1 != fork.clearings {
            self.forget_all(self.unbound.0);
        }
        self.forks -= 1;
        if self.forks == 0 {
            self.trail.clear();
        }
        fork.result.unwrap_or(Fact::Unknown(fork.reason))
    }

    fn branch_reason(&self, variable: NameId) -> Reason {
        Reason::About(self.index.name(variable).range, IN_BRANCH)
    }
}

/// What is known of something that is one of two.
fn either<V: Value>(one: Fact<V>, other: Option<Fact<V>>, reason: Reason) -> Fact<V> {
    match other {
        Some(other) if one.value().is_some() && one.value() == other.value() => {
            one.zip(other).map(|(value, _)| value)
        }
        _ => Fact::Unknown(reason),
    }
}
