//! What shared code may ask about one file. All offsets count from the start of the file.

use std::any::Any;

use exprls_syntax::{TextRange, TextSize};

use crate::program::ProgramAnalysis;
use crate::run::call::Entrance;
use crate::run::{Run, RunRequest};
use crate::{Call, Completions, Evaluation, Finding, Mention, Request, Section, Symbol, Unknown};

/// Only [`Analysis::findings`] is asked after every edit, so the rest is best worked out on demand.
/// A method that takes a range or an offset should not cost more in a longer file.
pub trait Analysis: Any + Send + Sync {
    /// In any order, syntax errors included. Samples have no effect on them.
    fn findings(&self) -> Vec<Finding>;

    /// The innermost statement that holds `offset`, or else the first that starts after it.
    /// A directive on a line of its own applies to it, and new ones are written above it.
    fn statement_at(&self, offset: TextSize) -> Option<TextRange>;

    /// The outermost expressions that touch `range`, in order.
    fn sites(&self, range: TextRange) -> Vec<Site>;

    /// The places in `range` that are no expressions, and of which [`Analysis::evaluate`] has a line to say.
    #[doc(hidden)]
    fn step_places(&self, _range: TextRange) -> Vec<TextRange> {
        Vec::new()
    }

    /// What to give [`Analysis::data_at`] for the data after the command at `offset`, if the program has data.
    #[doc(hidden)]
    fn data_place(&self, _offset: TextSize) -> Option<TextRange> {
        None
    }

    /// The data as a table, if `place` is the name of a command.
    #[doc(hidden)]
    fn data_at(&self, _place: TextRange) -> Option<String> {
        None
    }

    fn evaluate(&self, request: &Request) -> Evaluation;

    /// The variables that the site at `range` reads and that have no value there, not even a sample.
    fn unknowns(&self, range: TextRange) -> Vec<Unknown>;

    /// The names that touch `range`, in order. Operators in the grammar's table need none.
    fn mentions(&self, range: TextRange) -> Vec<Mention>;

    /// What hover says about the thing at `offset` in this very place: where a variable is set, or
    /// which overload an operator picks. The thing's reference entry is added by the caller.
    fn note_at(&self, offset: TextSize) -> Option<Note>;

    /// What could be written at `offset`, or `None` where no name belongs.
    fn completions(&self, offset: TextSize) -> Option<Completions>;

    /// The innermost call whose arguments hold `offset`.
    fn call_at(&self, offset: TextSize) -> Option<Call>;

    /// Says why writing `new_name` over the mentions of `symbol`, in all files of this file's program,
    /// could change what the program does. This file need not mention the symbol.
    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String>;

    fn outline(&self) -> Vec<Section>;

    /// What can be folded, apart from the outline's sections and runs of comments.
    fn folds(&self) -> Vec<TextRange>;

    /// A change of form that keeps what the program does.
    #[doc(hidden)]
    fn rewrite_at(&self, _offset: TextSize) -> Option<crate::Rewrite> {
        None
    }

    /// Runs the program. The error says why the request does not fit it.
    #[doc(hidden)]
    fn run(&self, _request: &RunRequest) -> Result<Run, String> {
        Err("exprls cannot run a file of this dialect.".into())
    }

    /// The places in `range` at which a call can start, in order.
    #[doc(hidden)]
    fn entrances(&self, _range: TextRange) -> Vec<Entrance> {
        Vec::new()
    }

    /// The labels that the program gives to values of the site's [`Analysis::unknowns`].
    #[doc(hidden)]
    fn value_labels(&self, _site: TextRange) -> Vec<(crate::Sample, String)> {
        Vec::new()
    }

    /// The steps in `range` whose arguments come to a known text, with that text and the samples that it rests on.
    #[doc(hidden)]
    fn known_arguments(&self, _range: TextRange) -> Vec<(TextRange, String, Vec<crate::Sample>)> {
        Vec::new()
    }

    /// The program that the file was analysed in, if its dialect has programs.
    #[doc(hidden)]
    fn program(&self) -> Option<&dyn ProgramAnalysis> {
        None
    }
}

/// An outermost expression. The whole of a bare input is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub range: TextRange,
    /// A literal or a lone variable, whose lens would say nothing new.
    pub is_trivial: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub range: TextRange,
    /// Text from the file must pass through [`crate::markdown`].
    pub markdown: String,
}
