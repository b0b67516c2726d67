//! Applications, functions and forms that the chosen version of Asterisk lacks.

use super::problem::Problem;
use super::steps;
use crate::asterisk::Host;
use crate::asterisk::catalog::versions::{PIPES, Versions};
use crate::asterisk::catalog::{self, Behaviour, parameters};
use crate::asterisk::lower::step::{Action, JumpKind, Placed};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Rule, Severity};

pub(super) static NOT_IN_VERSION: Rule = Rule {
    code: "not-in-version",
    severity: Severity::Error,
    summary: "The version of Asterisk lacks an application, a function, or `|` between arguments.",
    why: "Asterisk ends the call at an application that it lacks, and takes empty text for such a function. \
          Name your version with `[asterisk] version = 22` or `--asterisk 22`. Until then, each name that some \
          version has removed gets one hint in a dialplan.",
    flagged: steps!("SetMusicOnHold(jazz)"),
    accepted: steps!("Set(CHANNEL(musicclass)=jazz)"),
};

/// Calls `found` for what the step uses that some version lacks, with its name and its place.
pub(super) fn uses<'t>(
    step: Placed<'t>,
    mut found: impl FnMut(&'static str, &'static Versions, Span<'t>),
) {
    let mut note = |name, versions: &'static Versions, place| {
        if !versions.are_all() {
            found(name, versions, place)
        }
    };
    let written = step
        .actions()
        .filter_map(|it| if let Action::WriteFunction(it) = it { Some(it) } else { None });
    for reference in step.references().chain(written) {
        if let Some(function) = reference.function().and_then(catalog::function) {
            note(function.entry.name, function.versions, reference.name);
        }
    }
    for action in step.actions() {
        if let Action::Application(name, Some(application)) = action {
            note(application.entry.name, &application.versions, name);
        }
    }
    pipe(step).into_iter().for_each(|it| note("|", &PIPES, it));
}

/// A `|` that stands where the application wants a comma.
fn pipe(step: Placed) -> Option<Span> {
    let (application, arguments) =
        step.application().zip(step.arguments().filter(|it| it.text.contains('|')))?;
    let has_targets =
        step.actions().any(|it| matches!(it, Action::Jump(it) if it.kind != JumpKind::Later));
    let list = match application.behaviour {
        // The compiler of AEL turns them into commas.
        _ if step.host == Host::Ael => return None,
        Behaviour::GotoIf | Behaviour::GotoIfTime | Behaviour::GosubIf if has_targets => {
            arguments.cut(b'?').1?
        }
        _ if parameters::of_application(application.entry.name).is_empty() => return None,
        _ => arguments,
    };
    let (before, after) = list.cut_argument(b'|');
    after
        .filter(|_| before.cut_argument(b',').1.is_none())
        .map(|_| list.from(before.text.len()).to(1))
}

/// `version` is `None` where the user has not named one.
pub(crate) fn lacking(name: &str, versions: &Versions, version: Option<&str>) -> Option<Problem> {
    let what = if name == "|" { "`|` between arguments".into() } else { code(name) };
    let message = match (version, &versions.removal) {
        (Some(version), _) if versions.include(version) => return None,
        (Some(version), None) => {
            format!("Asterisk {version} has no {what}. Use a version that has it.")
        }
        (Some(version), Some(it)) => format!(
            "Asterisk {version} has no {what}: version {} removed it. {}",
            it.version, it.instead
        ),
        (None, None) => return None,
        (None, Some(it)) => format!(
            "Asterisk {} removed {what}. {} Set `version` under `[asterisk]` in `exprls.toml` to have every use checked.",
            it.version, it.instead
        ),
    };
    Some(
        Problem::new(&NOT_IN_VERSION, message)
            .at_most(version.map_or(Severity::Hint, |_| Severity::Error)),
    )
}
