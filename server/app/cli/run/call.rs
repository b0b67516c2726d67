//! The flags and the JSON of a call.

use std::path::PathBuf;

use exprls_ide::Document;
use exprls_semantics::Sample;
use exprls_semantics::run::call::CallRequest;
use exprls_semantics::run::trace::{StepKind, Trace, TraceStep};
use exprls_semantics::run::{Run, RunRequest};
use serde_json::{Value, json};

use super::FileNames;
use crate::cli::input;
use crate::files::{self, log};

/// More are only counted.
const MAX_LISTED_CHANNELS: usize = 40;

#[derive(clap::Args)]
#[command(next_help_heading = "A dialplan")]
pub(super) struct CallFlags {
    /// Follow a call to this number
    #[arg(long, value_name = "EXTEN@CONTEXT", conflicts_with_all = ["log", "line", "data", "arguments"])]
    call: Option<String>,
    /// Who calls, such as 'Kim <200>'
    #[arg(long, value_name = "CALLER", requires = "call")]
    callerid: Option<String>,
    /// What the caller presses at each prompt, such as 1,1234#
    #[arg(long, requires = "call")]
    keys: Option<String>,
    /// The local time of the PBX, such as '2026-12-24 17:30'; a zone may follow
    #[arg(long, value_name = "TIME", requires = "call")]
    at: Option<String>,
    /// What the world outside the dialplan answers, such as DIALSTATUS=BUSY or 'DB(*)='
    #[arg(long, value_name = "NAME=VALUE", requires = "call")]
    given: Vec<String>,
    /// Lay the steps of a real call on the source, from Asterisk's log or console; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["line", "data", "arguments", "samples"])]
    log: Option<PathBuf>,
    /// The channel of the log to follow
    #[arg(long, value_name = "NAME", requires = "log")]
    channel: Option<String>,
}

impl CallFlags {
    /// `None` if they ask for no call and no log.
    pub(super) fn run(
        &self,
        document: &Document,
        variables: &[Sample],
    ) -> Result<Option<Run>, String> {
        if (self.call.is_some() || self.log.is_some()) && !document.dialect().has_calls() {
            return Err("only a dialplan takes --call and --log".into());
        }
        if let Some(path) = &self.log {
            let channel = self.channel.as_deref();
            let log = match input::is_stdin(path) {
                true => log::read(std::io::stdin(), channel),
                false => {
                    let unreadable = |error| {
                        format!("cannot read {}: {}", path.display(), files::describe(&error))
                    };
                    log::read(files::open(path).map_err(unreadable)?, channel)
                }
            };
            return log.map_err(|it| self.explain(it))?.lay_on(document).map(Some);
        }
        let Some(target) = &self.call else { return Ok(None) };
        let mut call = CallRequest::to(target, &jiff::ZonedDateTime::now())?;
        call.variables = variables.into();
        let single = [("--callerid", &self.callerid), ("--keys", &self.keys), ("--at", &self.at)];
        let single = single.into_iter().filter_map(|(flag, value)| Some((flag, value.as_ref()?)));
        single
            .chain(self.given.iter().map(|it| ("--given", it)))
            .try_for_each(|it| call.set(it.0, it.1))?;
        document.analysis().run(&RunRequest { call: Some(call), ..RunRequest::default() }).map(Some)
    }

    fn explain(&self, refusal: log::Refusal) -> String {
        let channels = match refusal {
            log::Refusal::Unusable(reason) => return reason,
            log::Refusal::Choose(channels) => channels,
        };
        let fault = self
            .channel
            .as_ref()
            .map_or("has several channels".into(), |it| format!("has no channel {it}"));
        let rows = channels
            .iter()
            .take(MAX_LISTED_CHANNELS)
            .map(|(name, start)| format!("\n  {name}  starts at {start}"));
        let more = (channels.len() > MAX_LISTED_CHANNELS)
            .then_some("\n  and more. Search the log for the number that was dialled.");
        format!(
            "The log {fault}. Choose one with --channel:{}{}",
            rows.collect::<String>(),
            more.unwrap_or_default()
        )
    }
}

pub(super) fn add_keys(object: &mut Value, trace: &Trace, names: &FileNames) {
    let step = |step: &TraceStep| {
        let is_placed = step.place.line > 0;
        json!({
            "file": is_placed.then(|| names.of(&step.place)),
            "line": is_placed.then_some(step.place.line),
            "context": step.context.as_str(),
            "extension": step.extension.as_str(),
            "priority": step.priority,
            "application": step.invocation.application.as_str(),
            "arguments": step.invocation.arguments,
        })
    };
    let mut by_leg = vec![Vec::new(); trace.legs.len() + 1];
    trace
        .steps
        .iter()
        .filter(|it| it.kind != StepKind::Control)
        .for_each(|it| by_leg[it.leg].push(step(it)));
    let mut by_leg = by_leg.into_iter();
    object["steps"] = by_leg.next().into();
    object["legs"] = trace
        .legs
        .iter()
        .zip(by_leg)
        .map(|(name, steps)| json!({"channel": name, "steps": steps}))
        .collect();
    object["notes"] = trace.assumptions.as_slice().into();
    if let Some(question) = &trace.question {
        object["needs"] =
            json!({"flag": question.flag, "name": question.name, "choices": question.choices});
    }
}
