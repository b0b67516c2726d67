//! `exprls run`

mod call;
mod data;

use std::path::{Path, PathBuf};

use exprls_ide::calls::trace;
use exprls_semantics::run::{Ending, Logged, Place, Product, Run, RunRequest};
use exprls_semantics::{Dialect, Sample};
use serde_json::{Value, json};

use super::report::harmless;
use super::{Status, input};
use crate::files::paths;
use crate::workspace::{File, Origin};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A dialplan, a job or a script; `-` is standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    #[arg(long, value_parser = super::dialect_parser())]
    dialect: Option<&'static dyn Dialect>,
    /// A value that a variable has at the start
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = input::parse_sample)]
    samples: Vec<Sample>,
    #[command(flatten)]
    choices: input::Choices,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Show the data as it is after this line
    #[arg(long, value_name = "N", help_heading = "A job")]
    line: Option<std::num::NonZeroUsize>,
    /// Take the cases from this file
    #[arg(long, value_name = "FILE", help_heading = "A job")]
    data: Option<PathBuf>,
    /// What the script is given
    #[arg(last = true, value_name = "ARGUMENT", help_heading = "A script")]
    arguments: Vec<String>,
    #[command(flatten)]
    call: call::CallFlags,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    /// The data of a job
    Csv,
    Json,
}

pub(super) fn run(arguments: &Arguments) -> super::Outcome {
    let origin = Origin {
        dialect: arguments.dialect,
        samples: arguments.samples.clone(),
        choices: arguments.choices.by_key(),
        ..Origin::default()
    };
    let file = input::load_with_data(&arguments.path, origin, arguments.data.as_deref())?;
    let request = RunRequest {
        line: arguments.line.map(Into::into),
        spells_dates: matches!(arguments.format, Format::Text),
        arguments: arguments.arguments.clone(),
        ..RunRequest::default()
    };
    let call = arguments.call.run(&file.document, &arguments.samples)?;
    let run = call.map_or_else(|| file.document.analysis().run(&request), Ok)?;
    let names = FileNames { file: &file, given: &arguments.path };
    match arguments.format {
        Format::Json => super::print(&format!("{}\n", to_json(&run, &names)))?,
        format => print_text(&run, &names, format)?,
    }
    let is_clean = run.ending == Ending::Ended && run.warnings.is_empty();
    Ok(if is_clean { Status::Clean } else { Status::Found })
}

/// Spells the files of a program as the user would: from the current folder, unless the path given was absolute.
struct FileNames<'a> {
    file: &'a File,
    given: &'a Path,
}

impl FileNames<'_> {
    fn of(&self, place: &Place) -> String {
        match self.file.path_of(&place.file).filter(|it| Some(*it) != self.file.path.as_deref()) {
            None => self.given.to_string_lossy().into(),
            Some(path) if self.given.is_absolute() => path.to_string_lossy().into(),
            Some(path) => paths::relative(path, &paths::normalize(Path::new("."))),
        }
    }
}

fn to_json(run: &Run, names: &FileNames) -> Value {
    let mut object = match &run.ending {
        Ending::Ended => json!({"status": "ended"}),
        Ending::Error(message) => json!({"status": "error", "message": message}),
        Ending::Unknown(message) => json!({"status": "unknown", "message": message}),
    };
    let warning = |Logged { place, message }: &Logged| json!({"file": names.of(place), "line": place.line, "message": message});
    object["warnings"] = run.warnings.iter().map(warning).collect();
    match &run.product {
        Product::Call(trace) => call::add_keys(&mut object, trace, names),
        Product::Data { variables, cases } => {
            object["variables"] = variables.as_slice().into();
            object["cases"] = data::to_json(cases);
        }
        Product::Script { output, value } => {
            object["output"] = output.as_str().into();
            value.iter().for_each(|it| object["value"] = it.json.clone());
        }
    }
    object
}

/// What a job or a script made goes to standard output, and what went wrong to standard error.
fn print_text(run: &Run, names: &FileNames, format: Format) -> Result<(), String> {
    let text = match (&run.product, format) {
        (Product::Data { variables, cases }, Format::Csv) => data::to_csv(variables, cases)?,
        (_, Format::Csv) => return Err("only the data of a job can be shown as CSV".into()),
        (Product::Call(_), _) => return super::print(&trace::text(run, |it| names.of(it))),
        (Product::Data { variables, cases }, _) => data::to_table(variables, cases),
        (Product::Script { output, value }, _) => {
            harmless(&value.iter().fold(output.clone(), |text, it| text + &it.text + "\n"))
        }
    };
    super::print(&text)?;
    for Logged { place, message } in &run.warnings {
        super::tell(format_args!("{}:{}: warning: {message}", names.of(place), place.line));
    }
    match &run.ending {
        Ending::Ended => {}
        Ending::Error(message) => super::tell(format_args!("error: {message}")),
        Ending::Unknown(message) => super::tell(format_args!("unknown: {message}")),
    }
    Ok(())
}
