//! Mechanisms for dialects whose files are programs that run from top to bottom.
//!
//! Such a dialect lowers its tree into a program of its own design, implements [`Script`] for
//! that, and returns [`analyze`] of it from `Dialect::analyze`. Every method of `Analysis` follows.
//!
//! 1. While it lowers, it fills an [`Index`]: expressions, sites, statements, names and mentions.
//! 2. It writes one interpreter on a [`Machine`]. Values travel as [`Fact`]s, which are known or
//!    unknown, and jumps and failures as the `Err` of a [`Evaluated`]. The interpreter
//!    - passes each expression through [`Machine::expression`], which keeps the record and the steps,
//!      and each statement through [`Machine::statement`], which applies `let` directives;
//!    - reaches variables only by [`Machine::read`], [`Machine::assign`] and [`Machine::forget`],
//!      and passes what else a sample may stand for, such as a host call, to [`Machine::opaque`];
//!    - leaves control to [`Machine::choose`], [`Machine::repeat`] and [`Machine::call`]. They run
//!      what is known for real, and cover every possibility where a test is unknown or the budget is spent;
//!    - keeps "no value" as a value of its own, if a variable can lack one, and hands a read of it to
//!      [`Machine::unset`], which fails in a bare input and still offers the variable as an unknown;
//!    - pays for long values with [`Machine::allocate`].
//! 3. Its rules read the program, and the [`Record`] of what each expression came to.
//!
//! The same interpreter serves three kinds of run. The *fact run* has no samples and little budget,
//! and feeds the rules. The *value run* has the samples, and feeds the lenses. Each is made once,
//! and visits every expression that can run, so the record speaks for all real runs. A *replay*
//! evaluates one site again, with its variables taken from the record, for trials and steps. So no
//! request costs more in a longer file.
//!
//! A dialect whose values the machine cannot hold, as aime's shared lists, also implements
//! [`Script::execute`]. That run feeds `exprls run`, and the lenses that the record leaves unknown.
//!
//! Evaluation is sound if the dialect keeps two promises: the index notes every place that may change a
//! variable, and [`Script::run`] visits each function's body through [`Machine::apart`].

mod analysis;
mod control;
mod execution;
mod fact;
mod index;
mod machine;
mod navigation;
mod record;
mod run;
mod samples;
#[cfg(test)]
pub(crate) mod testing;

use exprls_syntax::TextSize;
use smol_str::SmolStr;

use crate::{Call, Completions, Finding, Note, Shown, Trial};

pub(crate) use analysis::analyze;
pub(crate) use execution::{End, Execution, MAX_LOG, MAX_OUTPUT, Setup, Visits};
use fact::Basis;
pub(crate) use fact::{Evaluated, Fact, Failure, Jump, Reason};
pub(crate) use index::{ExpressionId, Index, Name, NameId, Referent, SiteKind};
pub(crate) use machine::Machine;
pub(crate) use record::Record;

/// A dialect's type of value. Cloning must be cheap, and values are equal only if nothing tells them apart.
pub(crate) trait Value: Clone + PartialEq + Send + Sync + 'static {
    /// Reads a value that is spelled as for `--var`.
    fn of_sample(spelling: &str) -> Option<Self>;

    /// Ends a sentence about a sample that does not mean what it seems to.
    fn caveat(_spelling: &str) -> Option<&'static str> {
        None
    }

    fn show(&self) -> Shown;

    /// What a condition makes of the value, if that is known.
    fn truth(&self) -> Option<bool>;

    /// Folds a name by the dialect's rule of case.
    fn fold(name: &str) -> SmolStr {
        name.into()
    }
}

/// A lowered file.
pub(crate) trait Script: Send + Sync + 'static {
    type Value: Value;

    fn index(&self) -> &Index;

    /// Runs the whole file. The result is that of a bare input.
    fn run(&self, machine: &mut Machine<Self::Value>) -> Evaluated<Self::Value>;

    /// Runs the file with real values, if the dialect has an interpreter for that. Otherwise a run
    /// is [`Script::run`], up to the first thing that is not known.
    fn execute(&self, _setup: &Setup<Self::Value>) -> Option<Execution> {
        None
    }

    fn evaluate(
        &self,
        machine: &mut Machine<Self::Value>,
        id: ExpressionId,
    ) -> Evaluated<Self::Value>;

    /// The faults that show without a run, syntax errors included. An error among them is the
    /// outcome of the sites of its statement, and of a whole bare input.
    fn check(&self) -> Vec<Finding>;

    /// The faults that show in the fact run.
    fn check_values(&self, record: &Record<Self::Value>) -> Vec<Finding>;

    /// Values to try for the unknown `id`. `compared_with` holds those that it is compared with, and
    /// then some that it has had. Without any trials it is not offered as an unknown.
    fn trials(&self, id: ExpressionId, compared_with: &[Self::Value]) -> Vec<Trial>;

    /// A note on anything but the file's own names, which are described from the index.
    fn note_at(&self, offset: TextSize, values: &Record<Self::Value>) -> Option<Note>;

    /// Offers what may stand at `completions.range`. [`Index::offer_names`] has the file's own names.
    fn complete(&self, completions: &mut Completions);

    /// The signature help for `argument` of the call `id`.
    fn describe_call(&self, id: ExpressionId, argument: usize) -> Option<Call>;

    /// Says why `name` cannot become `new_name`. A clash with another name in the index is already ruled out.
    fn check_rename(&self, name: NameId, new_name: &str) -> Result<(), String>;
}
