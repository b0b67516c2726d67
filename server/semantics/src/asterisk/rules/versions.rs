//! Applications, functions and forms that the chosen version of Asterisk lacks.

use super::problem::Problem;
use super::steps;
use crate::asterisk::Host;
use crate::asterisk::catalog::parameters::Parameter;
use crate::asterisk::catalog::versions::{CHAN_SIP, PIPES, Versions, ZAPTEL};
use crate::asterisk::catalog::{self, Behaviour, parameters};
use crate::asterisk::lower::step::{Action, Placed};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Rule, Severity};

pub(crate) static NOT_IN_VERSION: Rule = Rule {
    code: "not-in-version",
    severity: Severity::Error,
    summary: "The version of Asterisk lacks an application, a function, a technology, or `|` between arguments.",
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
    let takes_devices = step
        .application()
        .and_then(|it| parameters::of_application(it.entry.name))
        .is_some_and(|it| it.kinds[0] == Parameter::Devices);
    let devices = step
        .arguments()
        .filter(|_| takes_devices)
        .map(|it| it.cut_argument(b',').0.arguments(b'&'));
    for technology in devices.into_iter().flatten().map(|it| it.trim().cut(b'/').0) {
        let old = [("SIP/", &CHAN_SIP), ("Zap/", &ZAPTEL)]
            .into_iter()
            .find(|it| it.0[..3].eq_ignore_ascii_case(technology.text));
        old.into_iter().for_each(|it| note(it.0, it.1, technology));
    }
    pipe(step).into_iter().for_each(|it| note("|", &PIPES, it));
}

/// A `|` that stands where the application wants a comma.
fn pipe(step: Placed) -> Option<Span> {
    let (application, arguments) =
        step.application().zip(step.arguments().filter(|it| it.text.contains('|')))?;
    let has_targets =
        step.actions().any(|it| matches!(it, Action::Jump(it) if !it.kind.is_aside()));
    let list = match application.behaviour {
        // The compiler of AEL turns them into commas.
        _ if step.host == Host::Ael => return None,
        Behaviour::GotoIf | Behaviour::GotoIfTime | Behaviour::GosubIf if has_targets => {
            arguments.cut(b'?').1?
        }
        _ if parameters::of_application(application.entry.name).is_none_or(|it| {
            it.kinds == [Parameter::Rest]
                && application.behaviour != Behaviour::Gosub
                && application.behaviour != Behaviour::Macro
                || it.kinds == [Parameter::Times]
        }) =>
        {
            return None;
        }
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
    // A module from elsewhere can bring a technology back.
    let severity = if name.ends_with('/') { Severity::Warning } else { Severity::Error };
    Some(
        Problem::new(&NOT_IN_VERSION, message)
            .at_most(version.map_or(Severity::Hint, |_| severity)),
    )
}
