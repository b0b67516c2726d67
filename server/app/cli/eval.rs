//! `exprls eval`

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use exprls_ide::{Document, steps};
use exprls_semantics::markdown::one_line;
use exprls_semantics::{Dialect, Outcome, Sample};
use serde_json::{Value, json};

use super::input::{check_samples, parse_sample};
use super::report::Place;
use super::results::{self, Evaluated, Extras};
use super::{Status, input};
use crate::files::{self, MAX_FILE_SIZE};
use crate::settings::Settings;
use crate::workspace::Origin;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["expression", "file", "batch"]))]
pub(super) struct Arguments {
    /// A bare expression: for Asterisk, what stands between `$[` and `]`; `-` is standard input
    #[arg(value_name = "EXPR")]
    expression: Option<String>,
    /// Evaluate each outermost expression of this file
    #[arg(long, value_name = "PATH")]
    file: Option<PathBuf>,
    /// Read {"source": ..., "vars": {...}} from each line of standard input, and print a result a line
    #[arg(long)]
    batch: bool,
    #[arg(long, value_parser = super::dialect_parser(), required_unless_present = "file")]
    dialect: Option<&'static dyn Dialect>,
    /// A sample value: raw text for Asterisk, a literal of the dialect elsewhere
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = parse_sample)]
    samples: Vec<Sample>,
    /// Take cases from this .sav or .zsav file
    #[arg(long, value_name = "FILE", requires = "file", conflicts_with_all = ["expression", "batch"])]
    data: Option<PathBuf>,
    #[command(flatten)]
    choices: input::Choices,
    #[command(flatten)]
    extras: Extras,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

pub(super) fn run(arguments: &Arguments) -> super::Outcome {
    if let Some(path) = &arguments.file {
        return file(arguments, path);
    }
    let dialect = arguments.dialect.ok_or("--dialect is missing")?;
    check_samples(dialect, &arguments.samples)?;
    let sources = input::sources();
    input::check_settings(&sources, None)?;
    let evaluator = Evaluator { dialect, settings: sources.settings(None), arguments };
    match arguments.expression.as_deref() {
        Some("-") => {
            let bytes = files::read_all(std::io::stdin(), 0)
                .map_err(|it| format!("cannot read the input: {it}"))?;
            evaluator.single(files::encoding::decode(bytes)?.text.trim_end_matches(['\n', '\r']))
        }
        Some(source) => evaluator.single(source),
        None => evaluator.batch(),
    }
}

struct Evaluator<'a> {
    dialect: &'static dyn Dialect,
    settings: Arc<Settings>,
    arguments: &'a Arguments,
}

impl Evaluator<'_> {
    fn single(&self, source: &str) -> super::Outcome {
        let result = self.evaluate(source, &self.arguments.samples);
        if self.arguments.format == Format::Json {
            super::print(&format!("{}\n", result.to_json(json!({}))))?;
        } else {
            result
                .evaluation
                .warnings
                .iter()
                .for_each(|it| super::tell(format_args!("warning: {it}")));
            super::print(&format!("{}{}\n{}", result.steps(), result.plain(), result.table()))?;
        }
        Ok(if matches!(result.evaluation.outcome, Outcome::Error { .. }) {
            Status::Found
        } else {
            Status::Clean
        })
    }

    fn batch(&self) -> super::Outcome {
        let unreadable = |error: std::io::Error| format!("cannot read the input: {error}");
        let (mut stdin, mut line) = (std::io::stdin().lock(), Vec::new());
        while (&mut stdin)
            .take(MAX_FILE_SIZE as u64)
            .read_until(b'\n', &mut line)
            .map_err(unreadable)?
            > 0
        {
            let result = if line.len() == MAX_FILE_SIZE && !line.ends_with(b"\n") {
                stdin.skip_until(b'\n').map_err(unreadable)?;
                Err(format!("This line is not read: {}.", files::too_large()))
            } else {
                let answer =
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.answer(&line)));
                answer.unwrap_or_else(|_| Err("exprls met an internal error on this line.".into()))
            };
            let is_blank = line.trim_ascii().is_empty();
            let result = result.unwrap_or_else(|message| results::error_json(&message));
            if !is_blank && !super::print_unless_closed(format!("{result}\n").as_bytes())? {
                break;
            }
            line.clear();
        }
        Ok(Status::Clean)
    }

    fn answer(&self, line: &[u8]) -> Result<Value, String> {
        #[derive(serde::Deserialize)]
        struct Line {
            source: String,
            vars: Option<BTreeMap<String, Value>>,
        }
        if line.contains(&0) || std::str::from_utf8(line).is_err() {
            let encoding =
                if line.contains(&0) { "UTF-16" } else { "a code page such as Windows-1252" };
            return Err(format!("This line seems to be in {encoding}. Send it as UTF-8."));
        }
        let line = serde_json::from_slice(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line));
        let Line { source, vars } = line.map_err(|error| {
            format!("A line must be a JSON object with a `source` text: {error}.")
        })?;
        let sample = |(name, value): (&String, &Value)| match value {
            Value::String(text) => Sample::new(name, text),
            other => Sample::new(name, &other.to_string()),
        };
        let samples: Vec<Sample> = self
            .arguments
            .samples
            .iter()
            .cloned()
            .chain(vars.iter().flatten().map(sample))
            .collect();
        check_samples(self.dialect, &samples)?;
        Ok(self.evaluate(&source, &samples).to_json(json!({})))
    }

    fn evaluate(&self, source: &str, samples: &[Sample]) -> Evaluated {
        let document = Document::bare(
            self.dialect,
            source,
            self.settings.options(self.dialect, samples).into(),
        );
        Evaluated::of(&document, document.range(), self.arguments.extras)
    }
}

fn file(arguments: &Arguments, path: &Path) -> super::Outcome {
    let origin = Origin {
        dialect: arguments.dialect,
        samples: arguments.samples.clone(),
        choices: arguments.choices.by_key(),
        ..Origin::default()
    };
    let file = input::load_with_data(path, origin, arguments.data.as_deref())?;
    let document = &file.document;

    let results = document.analysis().sites(document.range()).into_iter().map(|site| {
        let place = Place::of(&file.text, site.range);
        (place, &document.text()[site.range], Evaluated::of(document, site.range, arguments.extras))
    });
    let output = match arguments.format {
        Format::Json => results::array(results.map(|(place, source, result)| {
            result.to_json(json!({"line": place.line, "column": place.column, "source": source}))
        })),
        Format::Text => {
            results.map(|(place, source, result)| paragraph(&place, source, &result)).collect()
        }
    };
    super::print(&output).map(|()| Status::Clean)
}

fn paragraph(place: &Place, source: &str, result: &Evaluated) -> String {
    let mut paragraph =
        format!("{}:{}  {}\n", place.line, place.column, steps::source_line(source));
    let warnings = result
        .evaluation
        .warnings
        .iter()
        .map(|it| format!("warning: {}\n", one_line(it, usize::MAX)));
    let details = format!(
        "{}{}\n{}{}",
        result.steps(),
        result.title(),
        warnings.collect::<String>(),
        result.table()
    );
    details.lines().for_each(|line| _ = writeln!(paragraph, "    {line}"));
    paragraph
}
