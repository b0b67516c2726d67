//! Lays the steps of a real log on the source, and says where the dialplan has changed since.

use jiff::ZonedDateTime;

use super::Call;
use super::channel::Position;
use super::routine::{Instruction, Operation};
use crate::asterisk::analysis::File;
use crate::asterisk::eval::Halt;
use crate::asterisk::{Host, eval};
use crate::markdown::code;
use crate::run::call::{CallRequest, LoggedStep, fits_pieces};
use crate::run::trace::{StepKind, TraceStep};
use crate::run::{Ending, Logged, Place, Product, Run};

pub(super) fn lay_on_source(file: &File, steps: &[LoggedStep]) -> Run {
    let request = CallRequest::without_target(&ZonedDateTime::default());
    let mut call = Call::new(file, &request);
    let (mut changes, mut place) = (0, Place { line: 1, ..Place::default() });
    let mut has_moved = false;
    for logged in steps {
        let found = call.locate(logged).unwrap_or_default();
        let LoggedStep { context, extension, priority, application, arguments, warnings } =
            logged.clone();
        let instruction = found.instruction();
        let mut step = TraceStep {
            place: instruction.map(|it| it.place.clone()).unwrap_or_default(),
            range: instruction.map(|it| it.range).unwrap_or_default(),
            is_plain: instruction.is_some_and(|it| it.arguments == arguments),
            kind: if matches!(found, Found::Generated) {
                StepKind::Generated
            } else {
                StepKind::Written
            },
            result: decision(&application, &arguments),
            invocation: call.invocation(&application, &arguments),
            context,
            extension,
            priority,
            warnings,
            ..TraceStep::default()
        };
        let change = match found {
            Found::Same(_) | Found::Generated => None,
            // One line that was added moves all those after it.
            Found::Moved(_) if has_moved => None,
            Found::Moved(_) => Some(format!("it had priority {priority} then")),
            Found::Changed(_) => {
                Some(format!("it ran {} here", code(&step.invocation.to_string())))
            }
            Found::Gone => Some(format!(
                "{} is no longer in it",
                code(&format!("{}@{}:{priority}", step.extension, step.context))
            )),
        };
        has_moved = matches!(found, Found::Moved(_));
        changes += usize::from(change.is_some() || has_moved);
        step.warnings
            .extend(change.map(|it| format!("The dialplan has changed since the call: {it}")));
        place = instruction.map_or(place, |it| it.place.clone());
        call.warnings.extend(
            step.warnings.iter().map(|it| Logged { place: place.clone(), message: it.clone() }),
        );
        call.trace.steps.push(step);
    }
    call.trace.assumptions.clear();
    call.trace.conclusion = match changes {
        0 => "The log ends here. All its steps fit the dialplan.".into(),
        _ => format!(
            "The log ends here. {changes} of its {} steps no longer fit the dialplan.",
            steps.len()
        ),
    };
    Run { ending: Ending::Ended, warnings: call.warnings, product: Product::Call(call.trace) }
}

fn decision(application: &str, arguments: &str) -> Option<String> {
    let condition = match application {
        "GotoIf" | "GosubIf" | "ExecIf" | "MacroIf" => arguments.split_once('?')?.0,
        "While" | "If" | "ElseIf" => arguments,
        _ => return None,
    };
    Some(eval::is_true(condition).to_string())
}

#[derive(Clone, Copy, Default)]
enum Found<'a> {
    Same(&'a Instruction),
    /// It is at another priority now.
    Moved(&'a Instruction),
    /// Something else is at its priority.
    Changed(&'a Instruction),
    /// The compiler of AEL wrote it.
    Generated,
    #[default]
    Gone,
}

impl<'a> Found<'a> {
    fn instruction(self) -> Option<&'a Instruction> {
        match self {
            Found::Same(it) | Found::Moved(it) | Found::Changed(it) => Some(it),
            Found::Generated | Found::Gone => None,
        }
    }
}

impl<'a> Call<'a> {
    /// The log tells neither the caller's number nor the time, so every extension that matches may be the one.
    fn locate(&mut self, logged: &LoggedStep) -> Result<Found<'a>, Halt> {
        let (dialplan, index) = (self.dialplan, self.index);
        let is_ael = |position: &usize| {
            index.extensions[*position]
                .item
                .is_some_and(|it| dialplan.files[it.file].host == Host::Ael)
        };
        // A case of AEL is an extension of its own, and the dialled number is lost after it.
        let is_case = logged.extension.starts_with("sw_");
        let extensions: Vec<usize> = match index.context(&logged.context).filter(|_| is_case) {
            Some(context) => self
                .channel
                .last_extension
                .into_iter()
                .chain(context.extensions.values().copied())
                .filter(is_ael)
                .collect(),
            None => self.all_matches(&Position::start(&logged.context, &logged.extension))?,
        };
        let routines = || extensions.iter().map(|it| (*it, &dialplan.routine(*it).instructions));
        let at_priority = || {
            routines()
                .filter(|_| !is_case)
                .filter_map(|it| Some((it.0, it.1.get(&logged.priority.into())?)))
        };
        if let Some((extension, same)) = at_priority().find(|it| could_have_run(it.1, logged)) {
            self.channel.last_extension = Some(extension);
            return Ok(if matches!(same.operation, Operation::Pass | Operation::Skip { .. }) {
                Found::Generated
            } else {
                Found::Same(same)
            });
        }
        self.spend(routines().map(|it| it.1.len()).sum())?;
        let all = routines()
            .flat_map(|it| it.1)
            .filter(|it| matches!(it.1.operation, Operation::Application(_)));
        let fitting = all.filter(|it| {
            could_have_run(it.1, logged) && (!is_case || *it.0 >= super::ael::FIRST_CASE)
        });
        let is_control = matches!(logged.application.as_str(), "Goto" | "GotoIf" | "GotoIfTime")
            || logged.arguments.starts_with("Finish ");
        Ok(
            match fitting
                .min_by_key(|it| if is_case { 0 } else { it.0.abs_diff(logged.priority.into()) })
            {
                Some((_, instruction)) if is_case => Found::Same(instruction),
                None if (is_case && is_control)
                    || logged.extension == "h" && logged.priority > 9990 =>
                {
                    Found::Generated
                }
                Some((_, instruction)) => Found::Moved(instruction),
                None => at_priority().next().map_or(Found::Gone, |it| Found::Changed(it.1)),
            },
        )
    }
}

/// Whether some values make the instruction into the logged step.
fn could_have_run(instruction: &Instruction, logged: &LoggedStep) -> bool {
    let applications: &[&str] = match instruction.operation {
        Operation::Application(StepKind::Written | StepKind::Generated) => {
            return instruction.application.eq_ignore_ascii_case(&logged.application)
                && fits_pieces(&eval::literal_pieces(&instruction.arguments), &logged.arguments);
        }
        Operation::Test { .. } => &["GotoIf"],
        Operation::TimeTest => &["GotoIfTime"],
        Operation::Unreadable(_) => return true,
        _ => &["Goto", "NoOp"],
    };
    applications.contains(&logged.application.as_str())
}
