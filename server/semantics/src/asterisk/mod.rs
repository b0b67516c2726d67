//! The meaning of Asterisk's expressions, in a dialplan or in AEL.
//!
//! [`lower`] turns either host into steps. [`flow`] walks them and carries values, [`rules`] check them,
//! and [`index`] loads what they declare into a whole dialplan. [`program`] ties these together, and
//! [`analysis`] answers for one of its files. [`run`] follows one call with real values.

mod analysis;
mod catalog;
mod editing;
mod eval;
mod flow;
mod index;
mod lower;
mod program;
mod rules;
mod run;
#[cfg(test)]
mod tests;

use exprls_syntax::asterisk::{AEL, AND, BANG, BARE, COLON, DIALPLAN, JOIN, OR, QUESTION, SEARCH};
use exprls_syntax::{Operation, Parse};

use crate::program::ProgramRules;
use crate::{Analysis, Claim, Dialect, Entry, Info, Input, Link, Rule, Setting};

pub(crate) static DIALECTS: &[&dyn Dialect] = &[&Host::Dialplan, &Host::Ael];

/// The language round the expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Host {
    Dialplan,
    Ael,
    /// There is none: the text is one expression.
    Bare,
}

static DIALPLAN_INFO: Info = Info {
    name: "asterisk",
    family: "asterisk",
    title: "Asterisk",
    language_ids: &["asterisk"],
    grammar: &DIALPLAN,
    bare_grammar: &BARE,
    settings: &[Setting::Choice {
        key: "version",
        values: catalog::versions::CHOICES,
        summary: "The Asterisk that runs the dialplan. An application or function that it lacks is an error.",
    }, Setting::Choice {
        key: "complete",
        values: &["false", "true"],
        summary: "Every file of the dialplan is in view, so an `#include` of an absent file is an error.",
    }],
    introduction: "\
Asterisk works out `$[ ]` in two steps. First it pastes the value of each `${ }` and inner `$[ ]` \
into the text. Then it reads the result, so a value that is empty or holds a blank changes what the \
expression says. Quotes are part of a value: `\"1\"` is text, and never equals `1`. After a syntax \
error the call goes on with 0, with empty text, or with the value of what stands before the fault.

exprls follows the engine of Asterisk's development branch of August 2026 on x86-64, where numbers \
have 80 bits. How a dialplan loads is tested against Asterisk 22. What applications do is taken from their source.

A value from `Set` reaches the following priorities of its extension, up to a label, a priority \
that a jump or another extension leads to, or an application that may change it. exprls assumes \
that a jump from a file out of view, or to a target that a variable spells in full, goes to \
priority 1 or on a label, and that nothing outside the call sets its variables meanwhile. A value \
from `[globals]` counts as a sample. A sample can also stand for a call: `let CALLERID(num) = 200`.",
};

static AEL_INFO: Info = Info {
    name: "ael",
    title: "Asterisk AEL",
    language_ids: &["ael"],
    grammar: &AEL,
    introduction: "\
AEL compiles to a dialplan, and has the same expressions. The conditions of `if`, `while` and `for` \
and the right side of an assignment are expressions without `$[ ]`, so text there needs quotes, and \
variables still need `${ }`. The arguments of applications and the values in `globals` are plain text.",
    ..DIALPLAN_INFO
};

impl Dialect for Host {
    fn info(&self) -> &'static Info {
        if *self == Host::Ael { &AEL_INFO } else { &DIALPLAN_INFO }
    }

    fn claim(&self, file_name: &str, text: &str) -> Claim {
        let name = file_name.to_ascii_lowercase();
        let is_ael_name = name.split('.').skip(1).any(|it| it == "ael" || it == "ael2");
        let is_conf_name = name.contains(".conf");
        match self {
            Host::Ael if is_ael_name => Claim::ByName,
            Host::Ael if is_conf_name => Claim::Foreign,
            Host::Ael if has_ael_object(text) => Claim::ByContent,
            Host::Ael => Claim::Possible,
            _ if is_ael_name => Claim::Foreign,
            _ if name.starts_with("extensions") && name.ends_with(".conf") => Claim::ByName,
            _ if has_step(text) => Claim::ByContent,
            _ if is_conf_name && !name.starts_with("extensions") => Claim::Foreign,
            _ => Claim::Possible,
        }
    }

    fn analyze(&self, input: Input, previous: Option<&dyn Analysis>) -> Box<dyn Analysis> {
        program::RULES.analyze_root(input, previous)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        rules::RULES
    }

    fn entries(&self) -> Vec<&'static Entry> {
        eval::engine::operators::ENTRIES
            .iter()
            .chain(catalog::entries())
            .chain(self.keywords())
            .collect()
    }

    fn check_sample(&self, value: &str) -> Result<(), String> {
        match value.len() {
            ..=eval::MAX_TEXT => Ok(()),
            _ => Err("Asterisk cuts a value short at about 4,095 bytes.".into()),
        }
    }

    fn links(&self, parse: &Parse) -> Vec<Link> {
        lower::include::links(parse)
    }

    fn program_rules(&self) -> Option<&'static ProgramRules> {
        Some(&program::RULES)
    }

    fn setting_for(&self, rule: &Rule) -> Option<&'static str> {
        (*rule == rules::versions::NOT_IN_VERSION).then_some("version")
    }

    fn has_calls(&self) -> bool {
        true
    }

    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool {
        let is_first = outer.operands.first() == inner.token.parent().as_ref();
        match (outer.operator.token, inner.operator.token) {
            (QUESTION, QUESTION) => is_first,
            (OR, AND) => true,
            (COLON | SEARCH | JOIN, _) => outer.operator.token != inner.operator.token,
            (_, JOIN) | (BANG, COLON | SEARCH) => !rules::is_comparison(outer.operator.token),
            (outer, BANG) => is_first && rules::is_comparison(outer),
            (outer, inner) => rules::is_comparison(outer) && rules::is_comparison(inner),
        }
    }
}

impl Host {
    fn of(parse: &Parse) -> Host {
        let hosts = [(Host::Dialplan, &DIALPLAN), (Host::Ael, &AEL)];
        hosts
            .into_iter()
            .find(|it| std::ptr::eq(it.1, parse.grammar()))
            .map_or(Host::Bare, |it| it.0)
    }

    fn keywords(self) -> &'static [Entry] {
        if self == Host::Ael { catalog::AEL_KEYWORDS } else { catalog::DIALPLAN_KEYWORDS }
    }
}

/// The comma tells `exten => 100,1,...` from the `exten = field` of other configuration files.
fn has_step(text: &str) -> bool {
    text.split(['\n', '\r']).any(|line| {
        let line = line.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
        let rest = line.strip_prefix("exten").or_else(|| line.strip_prefix("same"));
        let value = rest.and_then(|it| it.trim_start().strip_prefix('='));
        value.and_then(|it| it.split(';').next()?.find(',')).is_some_and(|at| at > 0)
    })
}

fn has_ael_object(text: &str) -> bool {
    let opens_object = |line: &str| {
        let line = line.trim().trim_start_matches("abstract ");
        let name = line.strip_prefix("context ").or_else(|| line.strip_prefix("macro "));
        name.is_some_and(|it| it.ends_with('{') && !it.contains(['"', '\'']))
    };
    text.contains(");") && text.lines().any(opens_object) && !has_step(text)
}
