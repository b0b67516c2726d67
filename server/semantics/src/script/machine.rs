//! The state of a run: variables, samples, the budget, and what is noted on the way.

use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::control::Doubts;
use super::record::Seen;
use super::samples::{Samples, fact_of};
use super::{
    Basis, Evaluated, ExpressionId, Fact, Index, Jump, MAX_OUTPUT, NameId, Reason, Record, Value,
};
use crate::Sample;
use crate::eval::budget::{Budget, Exhausted};
use crate::eval::evaluation::Trace;
use crate::markdown::one_line;

/// What each statement may spend once the file's budget is gone. It keeps time linear in file size.
const LEAST_STEPS: usize = 200;
/// A value up to this size is made even when the budget is spent.
const SMALL_VALUE: usize = 256;
/// The longest code that can serve as the name of a sample.
const LONGEST_NAME: u32 = 40;
const MAX_CLUES: usize = 64;

/// What the machine notes when it runs a script for `exprls run`.
#[derive(Default)]
pub(super) struct Log {
    pub(super) output: String,
    /// The first expression that had no value. The run is taken to stop there.
    pub(super) gap: Option<(ExpressionId, Reason)>,
    pub(super) failed_at: Option<TextSize>,
}

pub(crate) struct Machine<'a, V> {
    pub(super) index: &'a Index,
    text: &'a str,
    samples: &'a Samples<V>,
    pub(super) trial: &'a [Sample],
    /// In a replay, the record from which variables take their first values.
    pub(super) base: Option<&'a Record<V>>,
    /// Otherwise the run goes on after a statement that fails, so that the rest gets its lenses.
    pub(super) stops_at_failure: bool,
    /// The run looks for unknowns, so it goes on where a variable is unset.
    pub(super) is_probing: bool,

    pub(super) bindings: FxHashMap<NameId, Fact<V>>,
    /// What is said of a variable that has no binding, and how often all have been forgotten.
    pub(super) unbound: (&'static str, usize),
    /// While `forks` is not 0, the bindings that assignments have replaced.
    pub(super) trail: Vec<(NameId, Option<Fact<V>>)>,
    pub(super) forks: usize,
    /// The samples that decided that this code runs.
    pub(super) control: Basis,
    pub(super) doubts: Doubts,
    pub(super) loops: usize,
    pub(super) calls: usize,
    /// Where the innermost loop starts. A `let` above it acts once, and not at each test.
    pub(super) loop_start: Option<TextSize>,

    steps_per_statement: usize,
    statement_budget: Budget,
    file_budget: Budget,
    stack: Budget,
    pub(super) exhausted: Option<Exhausted>,

    pub(super) record: Record<V>,
    pub(super) trace: Trace,
    pub(super) log: Option<Log>,
    /// The variables and opaque expressions that were read without a value.
    pub(super) wanted: Vec<ExpressionId>,
    /// Values with which unknown expressions were compared.
    pub(super) comparisons: Vec<(ExpressionId, V)>,
}

impl<'a, V: Value> Machine<'a, V> {
    /// One outermost statement may take `steps`, and the whole run twice as many.
    pub(super) fn new(
        index: &'a Index,
        text: &'a str,
        samples: &'a Samples<V>,
        steps: usize,
    ) -> Machine<'a, V> {
        Machine {
            index,
            text,
            samples,
            trial: &[],
            base: None,
            stops_at_failure: false,
            is_probing: false,
            bindings: FxHashMap::default(),
            unbound: ("has no known value.", 0),
            trail: Vec::new(),
            forks: 0,
            control: Basis::default(),
            doubts: Doubts::default(),
            loops: 0,
            calls: 0,
            loop_start: None,
            steps_per_statement: steps,
            statement_budget: Budget::of(steps),
            file_budget: Budget::of(2 * steps),
            stack: Budget::of(usize::MAX),
            exhausted: None,
            record: Record::default(),
            trace: Trace::default(),
            log: None,
            wanted: Vec::new(),
            comparisons: Vec::new(),
        }
    }

    /// Evaluates the expression `id` by `body`. A literal or a pair of parentheses is no step.
    pub(crate) fn expression(
        &mut self,
        id: ExpressionId,
        is_step: bool,
        body: impl FnOnce(&mut Self) -> Evaluated<V>,
    ) -> Evaluated<V> {
        let flow = self.nested(body);
        if let Some(log) = &mut self.log {
            let place = self.index.range(id).start();
            match &flow {
                Ok(Fact::Unknown(reason)) => log.gap = log.gap.or(Some((id, *reason))),
                Err(Jump::Fail(..)) => log.failed_at = log.failed_at.or(Some(place)),
                _ => {}
            }
        }
        // A function's body is recorded once for all its callers.
        if self.calls == 0 {
            self.record.add(id, Seen::of(self.control.under(flow.clone())));
        }
        if let (true, Ok(fact)) = (is_step, &flow) {
            self.trace.record(|| {
                let shown = fact.value().map_or("unknown".into(), |it| it.show().display);
                (one_line(&self.text[self.index.range(id)], 120), shown)
            });
        }
        flow
    }

    /// Runs one of the index's statements by `body`.
    pub(crate) fn statement<T>(
        &mut self,
        range: TextRange,
        body: impl FnOnce(&mut Self) -> Evaluated<V, T>,
    ) -> Evaluated<V, T> {
        if self.calls > 0 {
            return body(self);
        }
        self.renew_budget();
        if self.loop_start != Some(range.start()) {
            self.apply_directives(range.start());
        }
        match body(self) {
            Err(Jump::Fail(..)) if !self.stops_at_failure => {
                self.forget_writes(range, "is set by a statement that fails.");
                Ok(Fact::Unknown(Reason::About(range, "fails.")))
            }
            flow => flow,
        }
    }

    /// Every recursion of the interpreter must pass through here or through [`Machine::expression`].
    pub(crate) fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.spend(1);
        // Past the limit only calls stop. The rest is bounded by the height of the tree.
        let entry = self.stack.enter();
        self.exhausted = self.exhausted.or(entry.err());
        let result = body(self);
        if entry.is_ok() {
            self.stack.leave();
        }
        result
    }

    /// The value of `variable` at its mention `id`.
    pub(crate) fn read(&mut self, id: ExpressionId, variable: NameId) -> Fact<V> {
        let (name, range) = (self.index.name(variable), self.index.range(id));
        let base = self.base.filter(|_| self.calls == 0 && self.unbound.1 == 0);
        let fact = match (self.bindings.get(&variable), base.map(|it| it.get(id))) {
            (Some(fact), _) => fact.clone(),
            (None, Some(_)) if let Some(fact) = self.tried(&name.key) => fact,
            (None, Some(Some(Seen::One(value, basis)))) => {
                Fact::Known(value.clone(), basis.clone())
            }
            (None, Some(Some(Seen::Unknown(reason)))) => Fact::Unknown(*reason),
            (None, Some(Some(Seen::Varies(_)))) => {
                Fact::Unknown(Reason::About(range, "changes from one round of a loop to the next."))
            }
            (None, Some(_)) => {
                Fact::Unknown(Reason::About(range, "is read by code that does not run."))
            }
            (None, None) => Fact::Unknown(Reason::About(range, self.unbound.0)),
        };
        match fact {
            Fact::Unknown(reason) => self.stand_in(id, &name.key, reason, true),
            known => known,
        }
    }

    /// The value at its mention `id` of a `variable` that is known to have none. Unless a sample
    /// stands in, that is the `failure`. In a file the run goes on, so that values can be tried for it.
    pub(crate) fn unset(
        &mut self,
        id: ExpressionId,
        variable: NameId,
        failure: impl FnOnce() -> Jump<V>,
    ) -> Evaluated<V> {
        if let Some(sample) = self.sample(id, variable) {
            return Ok(sample);
        }
        if self.stops_at_failure && !self.is_probing {
            return Err(failure());
        }
        self.want(id);
        Ok(Fact::Unknown(Reason::Unset(self.index.range(id))))
    }

    /// What stands in for `variable` at its mention `id`.
    pub(crate) fn sample(&self, id: ExpressionId, variable: NameId) -> Option<Fact<V>> {
        let key = &self.index.name(variable).key;
        self.tried(key).or_else(|| self.samples.stand_in(key, self.index.range(id).start()))
    }

    /// The one value that `id` has had: in a replay in the whole file, and otherwise so far.
    pub(crate) fn settled(&self, id: ExpressionId) -> Option<Fact<V>> {
        match self.base.unwrap_or(&self.record).get(id)? {
            Seen::One(value, basis) => Some(Fact::Known(value.clone(), basis.clone())),
            _ => None,
        }
    }

    pub(crate) fn is_replay(&self) -> bool {
        self.base.is_some()
    }

    pub(crate) fn is_in_call(&self) -> bool {
        self.calls > 0
    }

    /// Whether this is the one run of `exprls run`, which ends at the first value that is not known.
    pub(crate) fn is_whole_run(&self) -> bool {
        self.log.is_some()
    }

    /// Lets the whole run go on although `id` had no value, as nothing uses it.
    pub(crate) fn excuse(&mut self, id: ExpressionId) {
        if let Some(log) = &mut self.log {
            log.gap.take_if(|it| it.0 == id);
        }
    }

    /// Adds a line to what the whole run prints.
    pub(crate) fn print(&mut self, id: ExpressionId, line: impl FnOnce() -> String) {
        let Some(log) = self.log.as_mut().filter(|it| it.gap.is_none()) else { return };
        let line = line();
        if log.output.len() + line.len() > MAX_OUTPUT {
            log.gap = Some((id, Reason::Sentence("The script prints more than exprls keeps.")));
        } else {
            log.output.extend([&line, "\n"]);
        }
    }

    /// Marks in the steps that `id` is not evaluated.
    pub(crate) fn skip(&mut self, id: ExpressionId) {
        self.trace.record(|| (one_line(&self.text[self.index.range(id)], 120), "skipped".into()));
    }

    /// The value of what cannot be evaluated but can be named by its own code, such as a host call.
    /// It is offered as an unknown if `is_worth_trying`, in place of the unknowns within it.
    pub(crate) fn opaque(
        &mut self,
        id: ExpressionId,
        reason: Reason,
        is_worth_trying: bool,
    ) -> Fact<V> {
        let range = self.index.range(id);
        while self.wanted.pop_if(|it| range.contains_range(self.index.range(*it))).is_some() {}
        let source = &self.text[range];
        if u32::from(range.len()) > LONGEST_NAME || source.contains(['=', '\n', '\r']) {
            return Fact::Unknown(reason);
        }
        self.stand_in(id, &V::fold(source), reason, is_worth_trying)
    }

    /// What the run itself has last stored in `variable`, whatever samples say.
    pub(crate) fn binding(&self, variable: NameId) -> Option<Fact<V>> {
        self.bindings.get(&variable).cloned()
    }

    pub(crate) fn assign(&mut self, variable: NameId, fact: Fact<V>) {
        let replaced = self.bindings.insert(variable, fact);
        if self.forks > 0 {
            self.trail.push((variable, replaced));
        }
    }

    /// `predicate` ends a sentence about the variable: "may be changed by a call."
    pub(crate) fn forget(&mut self, variable: NameId, predicate: &'static str) {
        let reason = Reason::About(self.index.name(variable).range, predicate);
        self.assign(variable, Fact::Unknown(reason));
    }

    pub(crate) fn forget_all(&mut self, predicate: &'static str) {
        self.bindings = FxHashMap::default();
        self.unbound = (predicate, self.unbound.1 + 1);
    }

    /// Notes that the operands `ids` are compared, which gives values to try for one that is unknown.
    pub(crate) fn compare(&mut self, ids: [ExpressionId; 2], facts: [&Fact<V>; 2]) {
        let clue = match facts.map(Fact::value) {
            [None, Some(value)] => (ids[0], value),
            [Some(value), None] => (ids[1], value),
            _ => return,
        };
        if self.comparisons.len() < MAX_CLUES {
            self.comparisons.push((clue.0, clue.1.clone()));
        }
    }

    /// Pays for making or scanning a value of `size` bytes or elements.
    pub(crate) fn allocate(&mut self, size: usize) -> Result<(), Reason> {
        if size <= SMALL_VALUE {
            return Ok(());
        }
        let paid = self.statement_budget.allocate(size);
        self.exhausted = self.exhausted.or(paid.err());
        _ = self.file_budget.allocate(size);
        Ok(paid?)
    }

    /// Pays for work that takes longer than a step.
    pub(crate) fn spend(&mut self, steps: usize) {
        self.exhausted = self.exhausted.or(self.statement_budget.spend(steps).err());
        _ = self.file_budget.spend(steps);
    }

    /// One endless loop must not starve the statements after it.
    pub(super) fn renew_budget(&mut self) {
        if self.loops + self.calls == 0 {
            let has_stopped = self.log.as_ref().is_some_and(|it| it.gap.is_some());
            let has_reserve = self.file_budget.spend(1).is_ok() && !has_stopped;
            let steps = if has_reserve { self.steps_per_statement } else { LEAST_STEPS };
            (self.statement_budget, self.exhausted) = (Budget::of(steps), None);
        }
    }

    /// Forgets each variable that the code at `range` may change.
    pub(crate) fn forget_writes(&mut self, range: TextRange, predicate: &'static str) {
        let writes = self.index.writes_within(range);
        self.spend(writes.len());
        for (_, variable) in writes {
            match variable {
                Some(variable) => self.forget(*variable, predicate),
                None => self.forget_all(predicate),
            }
        }
    }

    pub(super) fn apply_directives(&mut self, statement: TextSize) {
        for (variable, fact) in self.samples.assignments(statement) {
            self.assign(*variable, fact.clone());
        }
    }

    fn want(&mut self, id: ExpressionId) {
        if self.wanted.len() < MAX_CLUES {
            self.wanted.push(id);
        }
    }

    fn tried(&self, key: &str) -> Option<Fact<V>> {
        fact_of(self.trial.iter().rfind(|it| V::fold(&it.name) == key)?)
    }

    fn stand_in(
        &mut self,
        id: ExpressionId,
        key: &str,
        reason: Reason,
        is_wanted: bool,
    ) -> Fact<V> {
        let tried = if self.calls == 0 { self.tried(key) } else { None };
        let sample = tried.or_else(|| self.samples.stand_in(key, self.index.range(id).start()));
        if sample.is_none() && is_wanted && self.calls == 0 {
            self.want(id);
        }
        sample.unwrap_or(Fact::Unknown(reason))
    }
}
