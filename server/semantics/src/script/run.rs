//! Runs a script for `exprls run`, and lets its run speak where the flow knows nothing.

use exprls_syntax::TextSize;

use super::analysis::{ScriptAnalysis, VALUE_STEPS};
use super::samples::Samples;
use super::{End, Execution, ExpressionId, Fact, Jump, Script, Setup, Value};
use crate::markdown::code;
use crate::run::{Ending, Logged, Place, Product, Run, RunRequest};
use crate::{Evaluation, Finding, LIMIT_EXCEEDED, Outcome, Sample, Severity, Shown};

/// What `exprls run` may spend.
const RUN_STEPS: usize = 100_000_000;

impl<S: Script> ScriptAnalysis<S> {
    pub(super) fn run_script(&self, request: &RunRequest) -> Result<Run, String> {
        if request.line.is_some() {
            return Err("`--line` is for a job. A script runs to its end.".into());
        }
        let at_line = |offset, message: &str| format!("Line {}: {message}", self.line(offset));
        let is_fatal = |it: &&Finding| it.severity == Severity::Error || it.rule == &LIMIT_EXCEEDED;
        if let Some(fault) = self.faults().iter().find(is_fatal) {
            let message = at_line(fault.range.start(), &fault.message);
            let ending = if fault.severity == Severity::Error {
                Ending::Error(message)
            } else {
                Ending::Unknown(message)
            };
            return Ok(Run {
                ending,
                warnings: Vec::new(),
                product: Product::Script { output: String::new(), value: None },
            });
        }
        let (execution, has_value) =
            match self.execute(self.samples(), &request.arguments, RUN_STEPS, false) {
                Some(execution) => (execution, false),
                None if request.arguments.is_empty() => (self.follow(), true),
                None => {
                    return Err(
                        "A script of this dialect takes no arguments. Give values with `--var`."
                            .into(),
                    );
                }
            };
        let placed =
            |message: &str| execution.place.map_or(message.into(), |it| at_line(it, message));
        let (ending, value) = match &execution.end {
            End::Ended(shown) => (Ending::Ended, shown.clone().filter(|_| has_value)),
            End::Fails(failure) => (Ending::Error(placed(&failure.message)), None),
            End::Unknown(reason) => (Ending::Unknown(placed(reason)), None),
            End::Lacks(range, predicate) => {
                let source = &self.text()[*range];
                let advice = match source.len() <= 40 && !source.contains(['\n', '\'']) {
                    true => format!(
                        " Give it a value with {}.",
                        code(&format!("--var '{source}=VALUE'"))
                    ),
                    false => String::new(),
                };
                (Ending::Unknown(placed(&format!("{} {predicate}{advice}", code(source)))), None)
            }
        };
        let logged = |(offset, message): &(TextSize, String)| Logged {
            place: Place { line: self.line(*offset), ..Place::default() },
            message: message.clone(),
        };
        let output = String::from_utf8_lossy(&execution.output).into();
        Ok(Run {
            ending,
            warnings: execution.log.iter().map(logged).collect(),
            product: Product::Script { output, value },
        })
    }

    fn line(&self, offset: TextSize) -> usize {
        self.input.parse.line_number(offset)
    }

    fn execute(
        &self,
        samples: &Samples<S::Value>,
        arguments: &[String],
        steps: usize,
        wants_visits: bool,
    ) -> Option<Execution> {
        self.script.execute(&Setup {
            samples,
            file_name: &self.input.file_name,
            arguments,
            steps,
            wants_visits,
        })
    }

    /// The run of a dialect that has no interpreter but the machine's.
    fn follow(&self) -> Execution {
        let mut machine = self.machine(self.samples(), RUN_STEPS / 2);
        machine.stops_at_failure = true;
        machine.log = Some(Default::default());
        let outcome = self.script.run(&mut machine);
        let log = machine.log.take().unwrap_or_default();
        let (end, place) = match (log.gap, outcome) {
            (Some((id, reason)), _) => {
                (reason.end(self.text()), Some(self.script.index().range(id).start()))
            }
            (_, Ok(Fact::Known(value, _))) => (End::Ended(Some(value.show())), None),
            (_, Err(Jump::Fail(failure, _))) => (End::Fails((*failure).clone()), log.failed_at),
            _ => (End::Ended(None), None),
        };
        let (output, (interrupted, log, samples, visits)) = (log.output.into(), Default::default());
        Execution { end, place, interrupted, output, log, samples, visits }
    }

    fn execution(&self) -> Option<&Execution> {
        let is_rejected = || self.faults().first().is_some_and(|it| it.severity == Severity::Error);
        let execute = || {
            if is_rejected() { None } else { self.execute(self.samples(), &[], VALUE_STEPS, true) }
        };
        self.execution.get_or_init(execute).as_ref()
    }

    /// Why a run could not go on.
    fn reason(&self, end: &End) -> Option<String> {
        match end {
            End::Unknown(reason) => Some(reason.clone()),
            End::Lacks(range, predicate) => {
                Some(format!("{} {predicate}", code(&self.text()[*range])))
            }
            End::Ended(_) | End::Fails(_) => None,
        }
    }

    /// The result of a bare input, if a run comes to one.
    pub(super) fn whole_run(&self, trial: &[Sample], flow: &Evaluation) -> Option<Evaluation> {
        let execution = self.execution().filter(|_| trial.is_empty())?;
        let printed = String::from_utf8_lossy(&execution.output);
        let effect =
            (!printed.is_empty()).then(|| format!("prints {}", serde_json::Value::from(&*printed)));
        let (outcome, consequence) = match &execution.end {
            End::Ended(Some(value)) if !value.is_void() => (Outcome::Value(value.clone()), effect),
            End::Ended(_) => {
                let display = effect.unwrap_or_else(|| "prints nothing".into());
                (Outcome::Value(Shown { display, ..Shown::new("void", (), printed.into()) }), None)
            }
            End::Fails(failure) => (Outcome::error(failure.summary, &failure.message), effect),
            end => {
                (
                    Outcome::Unknown(self.reason(end).filter(|_| {
                        effect.is_some() || matches!(flow.outcome, Outcome::Unknown(_))
                    })?),
                    effect,
                )
            }
        };
        let warnings = execution.log.iter().map(|it| it.1.clone()).collect();
        // The flow knows which of the samples a value rests on.
        let samples =
            if outcome == flow.outcome { &flow.samples } else { &execution.samples }.clone();
        Some(Evaluation { consequence, warnings, samples, ..outcome.into() })
    }

    /// Adds what the run saw of `id` to what the flow says of it.
    pub(super) fn add_run(
        &self,
        id: ExpressionId,
        is_condition: bool,
        evaluation: &mut Evaluation,
    ) {
        let Some(execution) = self.execution() else { return };
        let (source, visits) =
            (&self.text()[self.script.index().range(id)], execution.visits.get(&id));
        let is_complete = matches!(execution.end, End::Ended(_) | End::Fails(_));
        let seen = match (&evaluation.outcome, &execution.end) {
            (Outcome::Unknown(_), End::Fails(failure)) if execution.interrupted.contains(&id) => {
                Some(Outcome::error(failure.summary, &failure.message).into())
            }
            (Outcome::Unknown(flow), end) if visits.is_none_or(|it| it.count == 0) => {
                let reason = match (self.reason(end), execution.place) {
                    (Some(reason), _) if execution.interrupted.contains(&id) => reason,
                    (Some(_), Some(place)) => {
                        format!("{flow} The run stops on line {}.", self.line(place))
                    }
                    _ => return,
                };
                return evaluation.outcome = Outcome::Unknown(reason);
            }
            (Outcome::Unknown(_), _) => {
                visits.and_then(|it| it.evaluation(source, is_condition, is_complete))
            }
            // A value that rests on other samples may not be the one that was printed.
            (Outcome::Value(_), _)
                if evaluation.samples.iter().all(|it| execution.samples.contains(it)) =>
            {
                let effect = visits.and_then(|it| it.effect(is_complete));
                return evaluation.consequence = effect.or(evaluation.consequence.take());
            }
            _ => None,
        };
        if let Some(seen) = seen {
            let steps = std::mem::take(&mut evaluation.steps);
            *evaluation = Evaluation { steps, samples: execution.samples.clone(), ..seen };
        }
    }
}
