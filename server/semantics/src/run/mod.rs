//! A run follows a program with real inputs, and touches nothing outside exprls.

pub mod call;
pub mod trace;

use smol_str::SmolStr;

use self::call::{CallRequest, LoggedStep};
use self::trace::Trace;
use crate::Shown;
use crate::data::Datum;

/// Ends the lens of a command whose data file is missing.
pub const CHOOSE_DATA: &str = "Choose a data file…";

/// Samples and data reach a run through the [`crate::Input`] of its analysis.
#[derive(Clone, Debug, Default)]
pub struct RunRequest {
    /// For a job: stop after the command on this line of the file, counted from 1.
    pub line: Option<usize>,
    /// For a job: give dates and durations as text, not as seconds.
    pub spells_dates: bool,
    /// For a script.
    pub arguments: Vec<String>,
    /// For a dialplan: the call to follow.
    pub call: Option<CallRequest>,
    /// For a dialplan: the steps that a real call took, to be laid on the source.
    pub log: Option<Vec<LoggedStep>>,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub ending: Ending,
    /// What the real system would log.
    pub warnings: Vec<Logged>,
    pub product: Product,
}

/// Each holds sentences, with code in backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Ended,
    /// The real system rejects the program, or stops on an error.
    Error(String),
    /// It stopped for lack of a value, or at a budget. This says where, and what to give.
    Unknown(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Logged {
    pub place: Place,
    pub message: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// A [`crate::program::ProgramFile::name`], or empty for the file that was run.
    pub file: SmolStr,
    /// From 1.
    pub line: usize,
}

/// What a run has made by the time it stops.
#[derive(Clone, Debug)]
pub enum Product {
    Call(Trace),
    /// The active dataset of a job.
    Data {
        variables: Vec<String>,
        cases: Vec<Vec<Datum>>,
    },
    Script {
        output: String,
        value: Option<Shown>,
    },
}
