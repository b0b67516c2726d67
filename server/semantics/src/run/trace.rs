//! The record that a call leaves. The command line, tests, lenses and hover all read it.

use exprls_syntax::TextRange;
use smol_str::SmolStr;

use super::Place;

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Those of all legs, in the order in which they ran.
    pub steps: Vec<TraceStep>,
    /// The names of the further channels. Leg 0 is the caller's own, and is not listed.
    pub legs: Vec<String>,
    /// A sentence on how the call ended, if it did.
    pub conclusion: String,
    /// What the run stopped for.
    pub question: Option<Question>,
    /// Sentences on what the run took for granted, where that mattered.
    pub assumptions: Vec<String>,
    /// The call has asked for the time.
    pub has_read_clock: bool,
}

#[derive(Clone, Debug, Default)]
pub struct TraceStep {
    /// Line 0 means that a logged step is no longer in the dialplan.
    pub place: Place,
    pub range: TextRange,
    pub leg: usize,
    pub context: SmolStr,
    pub extension: SmolStr,
    pub priority: u32,
    pub invocation: Invocation,
    /// What an application such as `ExecIf` ran in turn.
    pub inner: Vec<Invocation>,
    pub kind: StepKind,
    /// The arguments are just as they are written.
    pub is_plain: bool,
    /// What it decided or found: "false → goes on".
    pub result: Option<String>,
    /// Sentences on how the call came here.
    pub arrival: Vec<String>,
    /// What Asterisk logs.
    pub warnings: Vec<String>,
    /// The variables and calls that it read, with their values.
    pub reads: Vec<(SmolStr, String)>,
    pub writes: Vec<(SmolStr, String)>,
}

impl TraceStep {
    /// What it ran that the caller notices.
    pub fn notable(&self) -> impl DoubleEndedIterator<Item = &Invocation> {
        [&self.invocation].into_iter().chain(&self.inner).filter(|it| it.is_notable)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Invocation {
    pub application: SmolStr,
    /// A value that is not known stands as its `${ }`.
    pub arguments: String,
    /// Where the first such value starts.
    pub unknown_from: Option<usize>,
    /// It rings, plays or ends: the caller notices it.
    pub is_notable: bool,
}

impl std::fmt::Display for Invocation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}({})", self.application, self.arguments)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StepKind {
    #[default]
    Written,
    /// Asterisk runs it, but a compiler wrote it.
    Generated,
    /// Asterisk logs no step in this form: it is a test or a jump of AEL, or its application does not exist.
    Control,
}

/// A value that the user can give so that the call goes on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub flag: &'static str,
    /// What stands before the `=`, if the flag takes a name.
    pub name: Option<String>,
    /// Likely answers. There may be none.
    pub choices: Vec<String>,
}

impl Question {
    /// The flag with `value`, quoted for a shell or a directive.
    pub fn answer(&self, value: &str) -> String {
        let word = self.name.as_ref().map_or(value.into(), |name| format!("{name}={value}"));
        format!("{} {}", self.flag, super::call::quoted(&word))
    }
}
