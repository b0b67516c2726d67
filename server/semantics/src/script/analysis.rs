//! Answers the questions of [`Analysis`] from a script's index and runs.

use std::sync::OnceLock;

use exprls_syntax::{TextRange, TextSize};
use indexmap::IndexMap;

use super::index::touching;
use super::record::Seen;
use super::samples::Samples;
use super::{
    Execution, ExpressionId, Machine, Reason, Record, Script, SiteKind, Value, navigation,
};
use crate::eval::evaluation::{Trace, UNKNOWN_VARIABLE};
use crate::markdown::{code, one_line};
use crate::run::{Run, RunRequest};
use crate::{
    Analysis, Call, Completions, Evaluation, Finding, Input, Mention, Note, Outcome, Request,
    Sample, Section, Severity, Site, Symbol, Unknown,
};

/// What one statement may spend in the fact run, which is made after every edit.
const FACT_STEPS: usize = 10_000;
pub(super) const VALUE_STEPS: usize = 2_000_000;
/// Every site of a file may be replayed, once for each trial.
const REPLAY_STEPS: usize = 2_000;
const MAX_BARE_UNKNOWNS: usize = 4;

pub(crate) fn analyze<S: Script>(input: Input, script: S) -> Box<dyn Analysis> {
    let (faults, samples, facts, values, execution) = Default::default();
    Box::new(ScriptAnalysis { input, script, faults, samples, facts, values, execution })
}

pub(super) struct ScriptAnalysis<S: Script> {
    pub(super) input: Input,
    pub(super) script: S,
    /// What [`Script::check`] found: first the errors, in order.
    faults: OnceLock<Vec<Finding>>,
    samples: OnceLock<Samples<S::Value>>,
    facts: OnceLock<Record<S::Value>>,
    values: OnceLock<Record<S::Value>>,
    /// The run behind the lenses.
    pub(super) execution: OnceLock<Option<Execution>>,
}

impl<S: Script> Analysis for ScriptAnalysis<S> {
    fn findings(&self) -> Vec<Finding> {
        let mut findings = self.faults().to_vec();
        let of_values = self.script.check_values(self.facts());
        findings.extend(of_values.into_iter().filter(|it| self.rejection(it.range).is_none()));
        findings
    }

    fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        self.script.index().statement_at(offset)
    }

    fn sites(&self, range: TextRange) -> Vec<Site> {
        if self.input.is_bare {
            return vec![Site { range: self.input.parse.range(), is_trivial: false }];
        }
        let index = self.script.index();
        let sites = touching(&index.sites, range, |(id, _)| index.range(*id)).iter();
        sites
            .map(|(id, kind)| Site {
                range: index.range(*id),
                is_trivial: *kind == SiteKind::Trivial,
            })
            .collect()
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        let mut evaluation = self.answer(request);
        let caveat = |it: &Sample| {
            Some(format!("The sample for {} {}", code(&it.name), S::Value::caveat(&it.value)?))
        };
        evaluation.warnings.extend(evaluation.samples.iter().filter_map(caveat));
        evaluation
    }

    fn unknowns(&self, range: TextRange) -> Vec<Unknown> {
        if self.rejection(range).is_some() {
            return Vec::new();
        }
        if self.is_whole_input(range) {
            return self.bare_unknowns();
        }
        let Some((_, site, _)) = self.locate(range) else { return Vec::new() };
        self.wanted(&self.replay(site, &[], false), range)
    }

    fn mentions(&self, range: TextRange) -> Vec<Mention> {
        navigation::mentions(self.script.index(), range)
    }

    fn note_at(&self, offset: TextSize) -> Option<Note> {
        let Some((range, name)) = navigation::name_at(self.script.index(), offset) else {
            return self.script.note_at(offset, self.values());
        };
        let mut markdown = format!("{}\n\n{}", code(&name.signature), name.description);
        if let Some((id, seen)) =
            self.locate(range).and_then(|(id, ..)| Some((id, self.recorded(id)?)))
        {
            let mut evaluation = self.show(range, seen);
            self.add_run(id, false, &mut evaluation);
            let Evaluation { outcome, samples, .. } = evaluation;
            let samples = samples.iter().map(|it| code(&format!("{}={}", it.name, it.value)));
            let samples = samples.collect::<Vec<_>>().join(", ");
            let basis = if samples.is_empty() { "" } else { " with " };
            markdown += &match outcome {
                Outcome::Value(it) => {
                    format!("\n\nHere it is {}{basis}{samples}.", code(&it.display))
                }
                Outcome::Unknown(reason) | Outcome::Error { message: reason, .. } => {
                    format!("\n\n{reason}")
                }
                Outcome::Cases(cases) => {
                    format!(
                        "\n\nIn the run it is {}{basis}{samples}.",
                        code(cases.summary.trim_start_matches("= "))
                    )
                }
            };
        }
        Some(Note { range, markdown })
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        let word = navigation::word_before(&self.input.parse, offset)?;
        let mut completions = Completions::new(self.text(), word);
        self.script.complete(&mut completions);
        Some(completions)
    }

    fn call_at(&self, offset: TextSize) -> Option<Call> {
        let (id, argument) = navigation::call_at(self.script.index(), offset)?;
        self.script.describe_call(id, argument)
    }

    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String> {
        let index = self.script.index();
        let Some(id) = navigation::name_of(index, symbol) else { return Ok(()) };
        if self.input.parse.errors().next().is_some() {
            return Err(
                "The file has a syntax error, which may hide a mention. Mend it first.".into()
            );
        }
        let key = S::Value::fold(new_name);
        if key != symbol.name && navigation::is_taken(index, id, &key) {
            return Err(format!("{} already names something else here.", code(new_name)));
        }
        self.script.check_rename(id, new_name)
    }

    fn run(&self, request: &RunRequest) -> Result<Run, String> {
        self.run_script(request)
    }

    fn outline(&self) -> Vec<Section> {
        self.script.index().sections.clone()
    }

    fn folds(&self) -> Vec<TextRange> {
        self.script.index().folds.clone()
    }
}

impl<S: Script> ScriptAnalysis<S> {
    pub(super) fn text(&self) -> &str {
        self.input.parse.text()
    }

    fn is_whole_input(&self, range: TextRange) -> bool {
        self.input.is_bare && range == self.input.parse.range()
    }

    fn answer(&self, request: &Request) -> Evaluation {
        if let Some(fault) = self.rejection(request.range) {
            return Outcome::error(fault.rule.code.replace('-', " "), &fault.message).into();
        }
        if self.is_whole_input(request.range) {
            let (machine, seen) = self.run_bare(request.trial, request.wants_steps, false);
            let flow = self.show(request.range, &seen);
            let evaluation = self.whole_run(request.trial, &flow).unwrap_or(flow);
            return Evaluation { steps: machine.trace.finish(), ..evaluation };
        }
        let Some((id, site, kind)) = self.locate(request.range) else {
            return Outcome::Unknown("This is not an expression.".into()).into();
        };
        let recorded = self.recorded(id).filter(|_| request.trial.is_empty());
        let mut evaluation = match recorded {
            Some(seen) if seen.is_certain() && !request.wants_steps => {
                self.show_in_place(id, site, kind, seen)
            }
            _ => {
                let machine = self.replay(site, request.trial, request.wants_steps);
                let replayed = machine.record.get(id);
                let seen = [recorded, replayed].into_iter().flatten().find(|it| it.is_certain());
                let unread = Seen::Unknown(Reason::About(request.range, "is not evaluated here."));
                let seen = seen.or(recorded).or(replayed).unwrap_or(&unread);
                let evaluation = self.show_in_place(id, site, kind, seen);
                Evaluation { steps: machine.trace.finish(), ..evaluation }
            }
        };
        if request.trial.is_empty() {
            self.add_run(
                id,
                matches!(kind, SiteKind::Condition(..)) && id == site,
                &mut evaluation,
            );
        }
        // The replay covers the whole site, whose later steps are not part of this expression.
        let source = one_line(&self.text()[request.range], 120);
        if let Some(last) = evaluation.steps.iter().rposition(|it| it.source == source) {
            evaluation.steps.truncate(last + 1);
        }
        evaluation
    }

    pub(super) fn faults(&self) -> &[Finding] {
        self.faults.get_or_init(|| {
            let mut faults = self.script.check();
            faults.sort_by_key(|it| (it.severity != Severity::Error, it.range.start()));
            faults
        })
    }

    /// The error for which the real system rejects the statement at `range`.
    fn rejection(&self, range: TextRange) -> Option<&Finding> {
        let is_error = |it: &Finding| it.severity == Severity::Error;
        let errors = &self.faults()[..self.faults().partition_point(is_error)];
        if self.is_whole_input(range) {
            return errors.first();
        }
        let statement = self.statement_at(range.start()).filter(|it| it.contains_range(range))?;
        let first = errors.partition_point(|it| it.range.start() < statement.start());
        errors.get(first).filter(|it| it.range.start() < statement.end())
    }

    /// The expression at `range`, and the site that holds it.
    fn locate(&self, range: TextRange) -> Option<(ExpressionId, ExpressionId, SiteKind)> {
        let index = self.script.index();
        let sites = touching(&index.sites, range, |(id, _)| index.range(*id));
        let (site, kind) = sites.iter().find(|(id, _)| index.range(*id).contains_range(range))?;
        Some((index.expression_at(range)?, *site, *kind))
    }

    pub(super) fn samples(&self) -> &Samples<S::Value> {
        self.samples.get_or_init(|| Samples::of(&self.input, self.script.index()))
    }

    pub(super) fn machine<'a>(
        &'a self,
        samples: &'a Samples<S::Value>,
        steps: usize,
    ) -> Machine<'a, S::Value> {
        Machine::new(self.script.index(), self.text(), samples, steps)
    }

    fn record(&self, samples: &Samples<S::Value>, steps: usize) -> Record<S::Value> {
        let mut machine = self.machine(samples, steps);
        machine.record = Record::for_all(self.script.index());
        _ = self.script.run(&mut machine);
        machine.record
    }

    fn facts(&self) -> &Record<S::Value> {
        self.facts.get_or_init(|| self.record(&Samples::none(), FACT_STEPS))
    }

    fn values(&self) -> &Record<S::Value> {
        self.values.get_or_init(|| self.record(self.samples(), VALUE_STEPS))
    }

    /// What the value run saw. The fact run speaks where samples lead elsewhere or make no difference.
    fn recorded(&self, id: ExpressionId) -> Option<&Seen<S::Value>> {
        let values = self.values();
        let is_fact = !self.samples().is_empty()
            && (values.get(id).is_none()
                || values.value(id).is_some_and(|it| self.facts().value(id) == Some(it)));
        if is_fact { self.facts().get(id) } else { values.get(id) }
    }

    fn replay<'a>(
        &'a self,
        site: ExpressionId,
        trial: &'a [Sample],
        wants_steps: bool,
    ) -> Machine<'a, S::Value> {
        let is_reached = self.values().get(site).is_some();
        let mut machine = self.machine(self.samples(), REPLAY_STEPS);
        machine.base = Some(if is_reached { self.values() } else { self.facts() });
        (machine.trial, machine.trace) = (trial, Trace::new(wants_steps));
        _ = self.script.evaluate(&mut machine, site);
        machine
    }

    fn run_bare<'a>(
        &'a self,
        trial: &'a [Sample],
        wants_steps: bool,
        is_probing: bool,
    ) -> (Machine<'a, S::Value>, Seen<S::Value>) {
        let mut machine = self.machine(self.samples(), VALUE_STEPS);
        (machine.trial, machine.trace) = (trial, Trace::new(wants_steps));
        (machine.stops_at_failure, machine.is_probing) = (true, is_probing);
        let mut seen = Seen::of(self.script.run(&mut machine));
        if machine.doubts.may_fail && matches!(seen, Seen::One(..)) {
            seen = Seen::Unknown(Reason::Sentence("Code that may or may not run would fail."));
        }
        (machine, seen)
    }

    /// Unknowns are taken one at a time, as a value for one often settles those that follow from it.
    fn bare_unknowns(&self) -> Vec<Unknown> {
        let (mut unknowns, mut trial) = (Vec::<Unknown>::new(), Vec::new());
        while unknowns.len() < MAX_BARE_UNKNOWNS {
            let wanted =
                self.wanted(&self.run_bare(&trial, false, true).0, self.input.parse.range());
            let is_new = |it: &Unknown| unknowns.iter().all(|known| known.name != it.name);
            let Some(next) = wanted.into_iter().find(is_new) else { break };
            trial.push(Sample::new(&next.name, &next.trials[0].value));
            unknowns.push(next);
        }
        unknowns
    }

    /// What `machine` lacked within `range`, with values to try.
    fn wanted(&self, machine: &Machine<S::Value>, range: TextRange) -> Vec<Unknown> {
        let index = self.script.index();
        let mut by_name = IndexMap::<_, Vec<ExpressionId>>::new();
        for id in machine.wanted.iter().filter(|it| range.contains_range(index.range(**it))) {
            by_name.entry(S::Value::fold(&self.text()[index.range(*id)])).or_default().push(*id);
        }
        let unknowns = by_name.values().map(|reads| {
            let holds_read =
                |id| reads.iter().any(|it| index.range(id).contains_range(index.range(*it)));
            let compared = machine.comparisons.iter().filter(|(id, _)| holds_read(*id));
            let mut compared_with: Vec<_> = compared.map(|(_, value)| value.clone()).collect();
            if let Some(Seen::Varies(values)) = machine.base.and_then(|it| it.get(reads[0])) {
                compared_with.extend_from_slice(values);
            }
            Unknown::new(
                &self.text()[index.range(reads[0])],
                self.script.trials(reads[0], &compared_with),
            )
        });
        unknowns.filter(|it| !it.trials.is_empty()).collect()
    }

    /// A condition shows as its truth, with what follows.
    fn show_in_place(
        &self,
        id: ExpressionId,
        site: ExpressionId,
        kind: SiteKind,
        seen: &Seen<S::Value>,
    ) -> Evaluation {
        let mut evaluation = self.show(self.script.index().range(id), seen);
        if let (SiteKind::Condition(then, otherwise), true) = (kind, id == site)
            && let (Seen::One(value, _), Outcome::Value(shown)) = (seen, &mut evaluation.outcome)
            && let Some(holds) = value.truth()
        {
            shown.display = holds.to_string();
            evaluation.consequence = Some(if holds { then } else { otherwise }.into());
        }
        evaluation
    }

    fn show(&self, range: TextRange, seen: &Seen<S::Value>) -> Evaluation {
        let (outcome, basis) = match seen {
            Seen::One(value, basis) => (Outcome::Value(value.show()), basis),
            Seen::Fails(failure, basis) => {
                (Outcome::error(failure.summary, &failure.message), basis)
            }
            Seen::Unknown(reason @ Reason::Unset(read)) if range.contains_range(*read) => {
                return Outcome::error(UNKNOWN_VARIABLE, reason.sentence(self.text())).into();
            }
            Seen::Unknown(reason) => return Outcome::Unknown(reason.sentence(self.text())).into(),
            Seen::Varies(values) => {
                let values: Vec<_> = values.iter().map(|it| code(&it.show().display)).collect();
                let (source, values) = (code(&self.text()[range]), values.join(", "));
                let reason = format!(
                    "{source} changes as the loop goes round, with values such as {values}."
                );
                return Outcome::Unknown(reason).into();
            }
        };
        Evaluation { samples: basis.samples().to_vec(), ..outcome.into() }
    }
}
