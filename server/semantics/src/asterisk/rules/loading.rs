//! What goes wrong while Asterisk sorts the lines of a dialplan's files into sections and reads them.

use exprls_syntax::asterisk::STOPS_READING;
use smol_str::SmolStr;

use super::lines::{INVALID_PRIORITY, SAME_WITHOUT_EXTENSION};
use super::problem::{Focus, Problem, advice};
use crate::asterisk::Host;
use crate::asterisk::index::item::{Header, Setting};
use crate::asterisk::index::{Index, ItemId, is_custom_hook};
use crate::asterisk::lower::dialplan::CONTEXT_KEYS;
use crate::asterisk::program::Dialplan;
use crate::editing::words::find_word;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{LIMIT_EXCEEDED, Rule, Severity};

pub(super) static IGNORED_LINE: Rule = Rule {
    code: "ignored-line",
    severity: Severity::Warning,
    summary: "Asterisk passes over a line that looks as if it did something.",
    why: "A context knows only the keys `exten`, `same`, `include`, `ignorepat`, `autohints` and the three \
          kinds of `switch`. `[general]` and `[globals]` hold no extensions. A line that starts with `#` \
          must be an `#include`, a `#tryinclude` or an `#exec`; one that reads like a comment is only a hint.",
    flagged: "[office]\nexten => 100,1,Answer()\n samw => n,Hangup()\n",
    accepted: "[office]\nexten => 100,1,Answer()\n same => n,Hangup()\n",
};

pub(super) static LINE_OUTSIDE_SECTION: Rule = Rule {
    code: "line-outside-section",
    severity: Severity::Error,
    summary: "A line comes before the first section of the dialplan.",
    why: "Asterisk stops reading the file there, and if that is the main file it loads no dialplan. An \
          included file may start without a header: its lines then go to the last section that was opened.",
    flagged: "static = yes\n[general]\n",
    accepted: "[general]\nstatic = yes\n",
};

pub(super) static UNKNOWN_SECTION: Rule = Rule {
    code: "unknown-section",
    severity: Severity::Error,
    summary: "A header inherits from a section, or adds to one with `(+)`, that no earlier header has opened.",
    why: "Asterisk stops reading the file there, and if that is the main file it loads no dialplan. Blanks \
          count as part of a name, and `(+)` cannot add to a template. There is no finding after text that \
          is out of view.",
    flagged: "[general]\n[office](+)\nexten => 100,1,Hangup()\n",
    accepted: "[general]\n[office]\nexten => 100,1,Hangup()\n",
};

pub(super) static MISSING_INCLUDE: Rule = Rule {
    code: "missing-include",
    severity: Severity::Error,
    summary: "An `#include` names a file that is not there.",
    why: "Asterisk stops reading the file that holds the line, and if that is the main file it loads no \
          dialplan. AEL goes on without the file. A relative path counts from the folder of the main file, \
          and so does one that starts with `/etc/asterisk/`.\n\nA checkout often lacks generated files. So \
          this is an error only if a file of nearly that name is there and nothing includes it, or if the \
          setting `asterisk.complete` is `true`. Otherwise the dialplan gets one hint, and jumps to contexts, \
          extensions and numbered priorities are not checked.",
    flagged: "",
    accepted: "",
};

pub(super) static UNKNOWN_CONTEXT: Rule = Rule {
    code: "unknown-context",
    severity: Severity::Warning,
    summary: "A context includes one that does not exist.",
    why: "Asterisk logs a warning as it loads, and calls do not reach what the other context was meant to \
          offer. It is reported only when the whole dialplan is in view. FreePBX has each context include one \
          that ends in `-custom`, whether or not that exists, so those are left alone.",
    flagged: "[general]\n[office]\ninclude => emergncy\n[emergency]\nexten => 911,1,Hangup()\n",
    accepted: "[general]\n[office]\ninclude => emergency\n[emergency]\nexten => 911,1,Hangup()\n",
};

/// How many names a near one is looked for among.
pub(super) const MAX_SEARCHED: usize = 2_000;

pub(crate) fn outside_section() -> Problem {
    let message = format!(
        "No section has begun before this line. Put a header such as `[default]` above it. {STOPS_READING}"
    );
    Problem::new(&LINE_OUTSIDE_SECTION, message).hiding_line()
}

pub(crate) fn missing_section<'a>(
    header: &Header,
    option: &str,
    earlier: impl DoubleEndedIterator<Item = &'a str>,
) -> Problem {
    let (cause, meant) = if option.starts_with('+') {
        let name = code(&header.name);
        (
            format!(
                "`(+)` adds to an earlier section {name} that is no template, and there is none. Remove the `(+)`."
            ),
            None,
        )
    } else {
        let meant = nearest(option.trim(), earlier.rev().take(MAX_SEARCHED))
            .or(Some(option.trim()).filter(|it| *it != option));
        let advice = match meant {
            Some(meant) if meant.eq_ignore_ascii_case(option.trim()) => {
                "The blank counts as part of the name. Remove it.".into()
            }
            _ => advice(meant, "A template must come before the sections that inherit from it."),
        };
        (format!("No section {} comes before this one. {advice}", code(option.trim())), meant)
    };
    let problem = Problem::new(&UNKNOWN_SECTION, format!("{cause} {STOPS_READING}"));
    if option.trim() == option {
        problem.at(Focus::Word(option.into())).meaning(meant)
    } else {
        problem
    }
}

pub(crate) fn among_settings(section: &str) -> Problem {
    let message = format!(
        "This stands in {}, where Asterisk loads no extensions or includes. Put the header of a context above it.",
        code(&format!("[{section}]"))
    );
    Problem::new(&IGNORED_LINE, message)
}

/// `None` for a `+=` that lengthens an earlier line.
pub(crate) fn setting_in_context(Setting { key, is_append, .. }: &Setting) -> Option<Problem> {
    let is_like_same = key.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("same"));
    if *is_append && CONTEXT_KEYS.iter().any(|it| it.eq_ignore_ascii_case(key)) {
        return None;
    }
    let meant =
        nearest(key.trim_matches('\u{a0}'), CONTEXT_KEYS).or(is_like_same.then_some("same"));
    let message = match meant {
        _ if key.is_empty() => {
            "No key stands before the `=`, so Asterisk ignores this line.".into()
        }
        _ if key.contains('(') => {
            "Asterisk ignores this line. Start it with `same => n,` to run it.".into()
        }
        _ => format!(
            "A context has no key {}, so Asterisk ignores this line. {}",
            code(key),
            advice(meant, "If it sets a variable, move it to `[globals]`.")
        ),
    };
    Some(Problem::new(&IGNORED_LINE, message).meaning(meant).hiding_line())
}

pub(crate) fn same_without_extension() -> Problem {
    let message = "No `exten` line comes before this one in its context, so Asterisk skips it. Start with `exten => NAME,1,`.";
    Problem::new(&SAME_WITHOUT_EXTENSION, message).hiding_line()
}

pub(crate) fn next_without_first() -> Problem {
    skipped_next("No priority comes before this one, so Asterisk skips the line. Write `1`.")
}

pub(crate) fn next_after_hint() -> Problem {
    skipped_next(
        "The line before is a hint, which has no number to go on from, so Asterisk drops this line without a word. Write its number.",
    )
}

fn skipped_next(message: &str) -> Problem {
    Problem::new(&INVALID_PRIORITY, message).at(Focus::Priority).meaning(Some("1"))
}

pub(crate) fn too_many_lines(most: usize) -> Problem {
    let message = format!(
        "Includes and templates make this dialplan longer than the {most} entries that exprls follows, so the rest is not loaded."
    );
    Problem::new(&LIMIT_EXCEEDED, message)
}

/// An include whose text is not there.
pub(crate) struct Absent<'a> {
    /// `None` for `#exec`.
    pub(crate) path: Option<&'a SmolStr>,
    pub(crate) near: Option<&'a str>,
    pub(crate) is_optional: bool,
}

pub(crate) fn absent_files(
    dialplan: &Dialplan,
    index: &Index,
    absent: &[(ItemId, Absent)],
    is_complete: bool,
) -> Vec<(ItemId, Problem)> {
    let (mut problems, mut has_hint) = (Vec::new(), false);
    for (at, Absent { path, near, is_optional }) in absent {
        let lack = path.map_or("exprls never runs a program".into(), |it| {
            format!("There is no file {}", code(it))
        });
        let problem = if let Some(path) = path.filter(|_| near.is_some() || is_complete) {
            let effect = match dialplan.files[at.file].host == Host::Ael || *is_optional {
                true => "Asterisk goes on without it.",
                false => STOPS_READING,
            };
            let message =
                format!("{lack}. {} {effect}", advice(*near, "Add it, or remove this line."));
            let severity = if *is_optional { Severity::Warning } else { Severity::Error };
            Problem::new(&MISSING_INCLUDE, message)
                .at(Focus::Part(path.clone()))
                .meaning(*near)
                .at_most(severity)
        } else if !std::mem::replace(&mut has_hint, true) && !index.files[at.file].is_template {
            let message = format!(
                "{lack}, so a part of the dialplan is out of view. Jumps to contexts, extensions and numbered \
                 priorities, and includes of contexts, are not checked."
            );
            Problem::new(&MISSING_INCLUDE, message).at_most(Severity::Hint)
        } else {
            continue;
        };
        problems.push((*at, problem));
    }
    problems
}

/// Whether the dialplan is sure to lack a context. Other modules make some too: parking, and the compilers of AEL and Lua.
pub(super) fn lacks_context(dialplan: &Dialplan, index: &Index, name: &str) -> bool {
    let is_part = |it: char| it.is_alphanumeric() || "_-".contains(it);
    index.is_whole
        && index.context(name).is_none()
        && !(name == "parkedcalls" || name.starts_with("ael-") || name.contains('$'))
        && !dialplan
            .program
            .neighbours
            .iter()
            .any(|it| find_word(it, name, is_part).next().is_some())
}

pub(super) fn nearest_context<'a>(index: &'a Index, name: &str) -> Option<&'a str> {
    nearest(name, index.contexts.iter().take(MAX_SEARCHED).map(|it| it.name.as_str()))
}

pub(crate) fn unknown_context(dialplan: &Dialplan, index: &Index, name: &str) -> Option<Problem> {
    (!is_custom_hook(name) && lacks_context(dialplan, index, name)).then_some(())?;
    let meant = nearest_context(index, name);
    let otherwise = if name.ends_with(".conf") {
        "A file is included with `#include`."
    } else {
        "Add it, or remove this line."
    };
    let message = format!(
        "The dialplan has no context {}, so this includes nothing. {}",
        code(name),
        advice(meant, otherwise)
    );
    Some(Problem::new(&UNKNOWN_CONTEXT, message).meaning(meant))
}
