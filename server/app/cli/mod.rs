//! The command line.

mod check;
mod eval;
mod explain;
mod fix;
mod input;
mod report;
mod results;
mod run;
mod tree;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser, Subcommand};
use exprls_semantics::markdown::one_line;
use exprls_semantics::{Dialect, dialects};

/// Checks, explains and evaluates expressions in Asterisk dialplans, PSPP and SPSS syntax, aime,
/// ASTER and the Expression Evaluator Object.
#[derive(Parser)]
#[command(name = "exprls", version)]
#[command(
    after_help = "Exit status: 0 nothing wrong; 1 a fault was found; 2 the job could not be done."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Serve LSP on standard input and output, even on a terminal
    #[arg(long)]
    stdio: bool,
    /// VS Code's client adds this.
    #[arg(long = "clientProcessId", hide = true, global = true)]
    client_process_id: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Serve LSP on standard input and output
    Server {
        /// Has no effect: there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Report the faults in files and folders
    Check(check::Arguments),
    /// Evaluate an expression, or all those of a file
    Eval(eval::Arguments),
    /// Follow a call, a job or a script from its start to its end, without touching anything
    Run(run::Arguments),
    /// Show the page of an operator, function or rule
    Explain(explain::Arguments),
    /// Show the syntax tree of a file
    Tree(tree::Arguments),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Clean = 0,
    Found = 1,
    Failed = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

/// The error is why the job could not be done.
type Outcome = Result<Status, String>;

pub(crate) fn run() -> Status {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        None if io::stdin().is_terminal() && !arguments.stdio => {
            print(&Arguments::command().render_help().to_string()).map(|()| Status::Clean)
        }
        None | Some(Command::Server { .. }) => crate::lsp::serve(),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Eval(arguments)) => eval::run(&arguments),
        Some(Command::Run(arguments)) => run::run(&arguments),
        Some(Command::Explain(arguments)) => explain::run(&arguments),
        Some(Command::Tree(arguments)) => tree::run(&arguments),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "exprls", &mut script);
            print(&script).map(|()| Status::Clean)
        }
    };
    outcome.unwrap_or_else(fail)
}

pub(crate) fn fail(reason: impl Display) -> Status {
    tell(reason);
    Status::Failed
}

/// Writes to standard error, where nothing that fails can be reported.
fn tell(message: impl Display) {
    for line in message.to_string().lines() {
        _ = writeln!(io::stderr(), "exprls: {}", one_line(line, usize::MAX));
    }
}

/// A reader that has seen enough and closed the pipe is no failure.
fn print(output: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), String> {
    print_unless_closed(output.as_ref()).map(drop)
}

/// Returns whether anyone is still reading.
fn print_unless_closed(output: &[u8]) -> Result<bool, String> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(output).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(format!("cannot write the output: {error}")),
    }
}

fn dialect_parser() -> impl TypedValueParser<Value = &'static dyn Dialect> {
    let values = dialects().map(|it| {
        let aliases = it.info().language_ids.iter().filter(|id| **id != it.info().name);
        clap::builder::PossibleValue::new(it.info().name).aliases(aliases)
    });
    PossibleValuesParser::new(values)
        .try_map(|name| exprls_ide::detect::named(&name).ok_or("no such dialect"))
}
