//! Follows one call, step for step as Asterisk takes it.
//!
//! A [`Call`] is the whole state. Each module adds the methods for one job: [`search`] finds the next
//! instruction, [`pbx`] runs one after the other, and [`outside`] asks for what only the world knows.

mod ael;
mod applications;
mod channel;
mod clock;
mod control;
mod database;
mod dial;
mod entrances;
mod functions;
mod log;
mod outside;
mod pbx;
mod prompts;
mod routine;
mod search;
mod variables;

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use self::channel::{Channel, Position, Store};
pub(super) use self::entrances::entrances;
use self::outside::Unknown;
pub(super) use self::routine::Routines;
use self::search::Candidate;
use super::analysis::File;
use super::eval::Halt;
use super::index::Index;
use super::index::item::Item;
use super::program::Dialplan;
use super::rules;
use crate::eval::budget::Budget;
use crate::markdown::code;
use crate::program::FileId;
use crate::run::call::CallRequest;
use crate::run::trace::{Trace, TraceStep};
use crate::run::{Ending, Logged, Place, Product, Run, RunRequest};
use crate::spelling::nearest;
use crate::{Analysis, Sample, Severity};

/// In steps of a [`Budget`], for the whole call.
const MAX_WORK: usize = 20_000_000;

pub(super) fn run(file: &File, request: &RunRequest) -> Result<Run, String> {
    match (&request.call, &request.log) {
        (Some(call), _) => follow(file, call),
        (_, Some(steps)) => Ok(log::lay_on_source(file, steps)),
        _ => Err("Say which call to follow, with `--call EXTEN@CONTEXT` or `--log FILE`.".into()),
    }
}

fn follow(file: &File, request: &CallRequest) -> Result<Run, String> {
    if let Some(reason) = load_failure(file) {
        let product = Product::Call(Trace::default());
        return Ok(Run { ending: Ending::Error(reason), warnings: Vec::new(), product });
    }
    let index = file.index();
    if index.context(&request.context).is_none() {
        let meant = nearest(&request.context, index.contexts.iter().map(|it| it.name.as_str()));
        let advice = meant.map(|it| format!(" Did you mean {}?", code(it))).unwrap_or_default();
        return Err(format!("The dialplan has no context {}.{advice}", code(&request.context)));
    }
    let mut call = Call::new(file, request);
    let ending = match call.prepare().and_then(|()| call.follow_channel()) {
        Ok(conclusion) => {
            call.trace.conclusion = conclusion;
            Ending::Ended
        }
        Err(halt) => Ending::Unknown(call.explain(&halt)),
    };
    Ok(Run { ending, warnings: call.warnings, product: Product::Call(call.trace) })
}

/// The first fault for which Asterisk loads nothing that is written in the language of `file`.
fn load_failure(file: &File) -> Option<String> {
    let dialplan = &file.dialplan;
    let is_suspect = |id: &FileId| {
        let (checked, problems) = (&dialplan.files[*id], &file.index().files[*id].problems);
        checked.host == file.host
            && (problems.iter().any(|it| it.1.may_stop_loading())
                || checked.parse.errors().next().is_some())
    };
    (0..dialplan.files.len()).filter(is_suspect).find_map(|id| {
        let findings = File::new(dialplan.clone(), id).findings().into_iter();
        let fatal =
            findings.filter(|it| it.severity == Severity::Error && rules::stops_loading(it));
        let first = fatal.min_by_key(|it| it.range.start())?;
        Some(format!(
            "On {}: {}",
            dialplan.program.place(id, first.range.start(), None),
            first.message
        ))
    })
}

struct Call<'a> {
    dialplan: &'a Dialplan,
    index: &'a Index,
    /// The file from which the call is placed.
    file: FileId,
    request: &'a CallRequest,
    /// The version of Asterisk, if one is set.
    version: Option<&'a str>,
    given: Vec<Sample>,
    /// The channel that runs now.
    channel: Channel,
    /// The channels that wait for it, the caller's own first.
    waiting: Vec<Channel>,
    shared: Shared,
    /// By the number of their placeholders.
    unknowns: IndexSet<Unknown>,
    /// By context and dialled extension.
    candidates: FxHashMap<(SmolStr, SmolStr), Rc<[Candidate]>>,
    /// A hash of the whole state after each jump. To come to one twice is to loop for ever.
    states: FxHashSet<u64>,
    /// Every include holds, whatever its times.
    ignores_times: bool,
    /// How deep macros, legs and nested applications are.
    depth: usize,
    budget: Budget,
    trace: Trace,
    /// The position in the trace of the step that runs.
    step: Option<usize>,
    /// Sentences for the next step, on how the call came to it.
    arrival: Vec<String>,
    warnings: Vec<Logged>,
}

/// What all the channels of a call share.
#[derive(Default)]
struct Shared {
    /// Those that the call has changed. `None` for one that it has removed.
    globals: BTreeMap<SmolStr, Option<String>>,
    /// What the call has written to the database, the states of devices and the like.
    store: Store,
    prompts_answered: usize,
    /// How long the call has waited.
    milliseconds: i64,
}

/// Why the next priority does not run.
enum Break {
    /// With a sentence that says why.
    Hangup(String),
    /// The caller has pressed these at a menu.
    Keys(String),
    MacroExit,
    /// A routine that Asterisk itself has called is over.
    Returned,
    Halt(Halt),
}

impl From<Halt> for Break {
    fn from(halt: Halt) -> Break {
        Break::Halt(halt)
    }
}

type Flow<T = ()> = Result<T, Break>;

impl<'a> Call<'a> {
    fn new(file: &'a File, request: &'a CallRequest) -> Call<'a> {
        let version =
            file.dialplan.program.options.choices.get("version").filter(|it| *it != "any");
        Call {
            dialplan: &file.dialplan,
            index: file.index(),
            file: file.id,
            request,
            version: version.map(String::as_str),
            given: request.given.clone(),
            channel: Channel::at(Position::start(&request.context, &request.extension)),
            waiting: Vec::new(),
            shared: Shared::default(),
            unknowns: IndexSet::new(),
            candidates: FxHashMap::default(),
            states: FxHashSet::default(),
            ignores_times: false,
            depth: 0,
            budget: Budget::of(MAX_WORK),
            trace: Trace::default(),
            step: None,
            arrival: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Gives the channel what it has before its first step.
    fn prepare(&mut self) -> Result<(), Halt> {
        if let Some(unread) = self.index.first_unread {
            let place = self.dialplan.place_of(unread, self.file);
            self.assume(format!(
                "What {place} brings in is not here, so the call is followed without it."
            ));
        }
        if let Some(caller) = &self.request.caller_id {
            self.store("CALLERID(all)", caller)?;
        }
        for variable in &self.request.variables {
            match super::catalog::is_read_only(&variable.name) {
                true => self.given.insert(0, variable.clone()),
                false => self.store(&variable.name, &variable.value)?,
            }
        }
        Ok(())
    }

    fn record(&mut self, change: impl FnOnce(&mut TraceStep)) {
        if let Some(step) = self.step {
            change(&mut self.trace.steps[step]);
        }
    }

    /// Says what the step has decided.
    fn report(&mut self, result: impl Into<String>) {
        self.record(|step| step.result = Some(result.into()));
    }

    /// Notes what Asterisk would log.
    fn warn(&mut self, message: impl AsRef<str>) {
        let message = self.show(message.as_ref());
        self.record(|step| step.warnings.push(message.clone()));
        self.warnings.push(Logged { place: self.place(), message });
    }

    /// Asterisk logs `message`, and hangs up.
    fn drop_call<T>(&mut self, message: impl AsRef<str>) -> Flow<T> {
        self.warn(message);
        Err(Break::Hangup("Asterisk drops the call.".into()))
    }

    fn assume(&mut self, sentence: String) {
        if !self.trace.assumptions.contains(&sentence) {
            self.trace.assumptions.push(sentence);
        }
    }

    /// That of the step that runs, or before the first, that of the context.
    fn place(&self) -> Place {
        if let Some(step) = self.step {
            return self.trace.steps[step].place.clone();
        }
        let opens = |item: &Item| match item {
            Item::Header(header) => header.name == self.request.context,
            Item::Object(object) => object.name == self.request.context,
            _ => false,
        };
        let header = self.dialplan.files.iter().enumerate().find_map(|(file, checked)| {
            let (_, ranges) = checked.placed_items().find(|it| opens(it.0))?;
            Some(self.dialplan.place_at(file, ranges.name.start()))
        });
        header.unwrap_or(Place { line: 1, ..Place::default() })
    }

    /// "line 3", or "line 3 of `ivr.conf`" if that is not the file from which the call is placed.
    fn line(&self, place: &Place) -> String {
        match place.file.is_empty() || place.file == self.dialplan.program.files[self.file].name {
            true => format!("line {}", place.line),
            false => format!("line {} of {}", place.line, code(&place.file)),
        }
    }
}
