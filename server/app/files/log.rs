//! Reads the steps of one channel from Asterisk's log, or from a copy of its console, in constant memory.

use std::io::{self, BufRead, BufReader, Read};

use exprls_ide::Document;
use exprls_semantics::run::call::LoggedStep;
use exprls_semantics::run::{Ending, Run, RunRequest};
use indexmap::IndexMap;

const MAX_LINE_LENGTH: u64 = 16 << 10;
const MAX_STEPS: usize = 10_000;
const MAX_WARNINGS_OF_A_STEP: usize = 8;
const MAX_CHANNELS: usize = 1_000;

#[derive(Clone, Default)]
pub(crate) struct Log {
    /// Those of the chosen channel, or else of the first.
    pub(crate) steps: Vec<LoggedStep>,
    /// That channel has further steps.
    pub(crate) is_cut: bool,
    /// The first channels, each with the extension and the context at which it starts.
    pub(crate) channels: IndexMap<String, String>,
}

pub(crate) enum Refusal {
    /// With a sentence on what is wrong.
    Unusable(String),
    /// The channel must be chosen from these.
    Choose(IndexMap<String, String>),
}

pub(crate) fn read(source: impl Read, channel: Option<&str>) -> Result<Log, Refusal> {
    let log = scan(source, channel).map_err(|it| {
        Refusal::Unusable(format!("The log cannot be read: {}.", super::describe(&it)))
    })?;
    match log.channels.len() {
        0 => Err(Refusal::Unusable(
            "The log has no `Executing` line. Asterisk writes those after `core set verbose 3`, to the console and to a log that has `verbose` in `logger.conf`.".into(),
        )),
        count if log.steps.is_empty() || (count > 1 && channel.is_none()) => Err(Refusal::Choose(log.channels)),
        _ => Ok(log),
    }
}

fn scan(source: impl Read, channel: Option<&str>) -> io::Result<Log> {
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let mut source = BufReader::with_capacity(1 << 16, decoder.utf8_passthru(true).build(source));
    let (mut log, mut bytes) = (Log::default(), Vec::new());
    let mut channel = channel.map(String::from);
    // That of the channel's last step. A console does not tell it.
    let mut thread: Option<String> = None;
    while (&mut source).take(MAX_LINE_LENGTH).read_until(b'\n', &mut bytes)? > 0 {
        if !bytes.ends_with(b"\n") {
            source.skip_until(b'\n')?;
        }
        let text = String::from_utf8_lossy(&bytes);
        let line = if text.contains('\x1b') {
            anstream::adapter::strip_str(&text).to_string().into()
        } else {
            text
        };
        if let Some((name, step)) = step(&line) {
            if log.channels.len() < MAX_CHANNELS && !log.channels.contains_key(name) {
                log.channels.insert(name.into(), format!("{}@{}", step.extension, step.context));
            }
            let own = entry(&line, "VERBOSE[").map_or("", |it| it.0);
            if channel.get_or_insert_with(|| name.into()) != name {
                thread.take_if(|it| it == own);
            } else if log.steps.len() == MAX_STEPS {
                (log.is_cut, thread) = (true, None);
            } else {
                thread = Some(own.into());
                log.steps.push(step);
            }
        } else if let Some(own) = &thread
            && let Some((thread, message)) =
                entry(&line, "WARNING[").or_else(|| entry(&line, "ERROR["))
            && let Some(last) =
                log.steps.last_mut().filter(|it| it.warnings.len() < MAX_WARNINGS_OF_A_STEP)
            && (own == thread || own.is_empty() && log.channels.len() == 1)
        {
            last.warnings.push(message.chars().take(400).collect());
        }
        bytes.clear();
    }
    Ok(log)
}

/// Reads `Executing [200@office:1] Dial("CHANNEL", "ARGUMENTS") in new stack`.
fn step(line: &str) -> Option<(&str, LoggedStep)> {
    let (place, call) = line.split_once("Executing [")?.1.split_once("] ")?;
    let (place, priority) = place.rsplit_once(':')?;
    let (extension, context) = place.rsplit_once('@')?;
    let (application, rest) = call.split_once("(\"")?;
    let (channel, rest) = rest.split_once("\", \"")?;
    let arguments = rest.rsplit_once("\") in new stack").map_or(rest.trim_end(), |it| it.0).into();
    let (context, extension, application) = (context.into(), extension.into(), application.into());
    let priority = priority.parse().ok()?;
    Some((
        channel,
        LoggedStep { context, extension, priority, application, arguments, warnings: Vec::new() },
    ))
}

/// The thread and the message of `LEVEL[THREAD][CALL] file.c: MESSAGE`. `level` ends in the bracket.
fn entry<'l>(line: &'l str, level: &str) -> Option<(&'l str, &'l str)> {
    let (thread, rest) = line.split_once(level)?.1.split_once(']')?;
    let after_file = rest.split_once(".c:")?.1;
    // The console adds a line number and a function.
    let message =
        if after_file.starts_with(' ') { after_file } else { after_file.split_once(": ")?.1 };
    Some((thread, message.trim()))
}

impl Log {
    pub(crate) fn lay_on(self, document: &Document) -> Result<Run, String> {
        let mut run = document
            .analysis()
            .run(&RunRequest { log: Some(self.steps), ..RunRequest::default() })?;
        if self.is_cut {
            run.ending = Ending::Unknown(format!(
                "The channel has more than {MAX_STEPS} steps, which is the limit."
            ));
        }
        Ok(run)
    }
}
