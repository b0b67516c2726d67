//! `exprls check`

use std::collections::HashSet;
use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprls_ide::detect;
use exprls_semantics::{Dialect, Severity};
use rayon::prelude::*;

use super::report::{self, Format, Report};
use super::{Outcome, Status, fix, input};
use crate::files::{self, encoding, paths};
use crate::workspace::{Origin, Sources};

/// How much of a file found in a folder is read to tell whether it is ours.
const SNIFFED_BYTES: u64 = 256 << 10;
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files and folders; `-` is standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Read the files as this dialect
    #[arg(long, value_parser = super::dialect_parser())]
    dialect: Option<&'static dyn Dialect>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The mildest findings to show
    #[arg(long, default_value = "warning", value_parser = severity_parser())]
    severity: Severity,
    /// Apply the safe fixes, and report what is left
    #[arg(long)]
    fix: bool,
    /// Print what --fix would change, and write nothing
    #[arg(long)]
    diff: bool,
}

struct Target {
    path: PathBuf,
    /// The user named it, rather than a folder that holds it.
    is_named: bool,
}

#[derive(Default)]
struct Checked {
    report: Option<Report>,
    /// A diff, or fixed standard input.
    output: Vec<u8>,
    fixed: usize,
    failure: Option<String>,
    remark: Option<String>,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let sources = input::sources();
    let (targets, mut failures) = find_targets(&sources, &arguments.paths);
    let checked = check_all(&sources, arguments, &targets)?;

    let mut seen = HashSet::new();
    failures.extend(checked.iter().filter_map(|it| it.failure.clone()));
    let remarks = checked.iter().filter_map(|it| it.remark.as_ref());
    remarks.chain(&failures).filter(|it| seen.insert(*it)).for_each(super::tell);

    let reports: Vec<&Report> = checked.iter().filter_map(|it| it.report.as_ref()).collect();
    let fixed = checked.iter().map(|it| it.fixed).sum();
    let rendered = report::render(arguments.format, &reports);
    if arguments.diff || (arguments.fix && targets.iter().any(|it| input::is_stdin(&it.path))) {
        // Standard output is taken by text that another program will read.
        super::print(&checked.iter().flat_map(|it| &it.output).copied().collect::<Vec<u8>>())?;
        _ = std::io::stderr().write_all(rendered.as_bytes());
    } else {
        super::print(&rendered)?;
    }
    if arguments.format == Format::Full {
        _ = writeln!(std::io::stderr(), "{}", report::summary(&reports, fixed, arguments.diff));
    }
    let has_faults =
        reports.iter().flat_map(|it| &it.findings).any(|it| it.severity > Severity::Hint);
    Ok(match () {
        () if !failures.is_empty() => Status::Failed,
        () if has_faults || (arguments.diff && fixed > 0) => Status::Found,
        () => Status::Clean,
    })
}

fn find_targets(sources: &Sources, paths: &[PathBuf]) -> (Vec<Target>, Vec<String>) {
    let (mut targets, mut failures) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            targets.push(Target { path: path.clone(), is_named: true });
            continue;
        }
        let mut walk = ignore::WalkBuilder::new(path);
        for entry in walk.require_git(false).sort_by_file_name(|a, b| a.cmp(b)).build() {
            match entry.map(ignore::DirEntry::into_path) {
                Ok(path) if path.is_file() => {
                    let location = paths::normalize(&path);
                    if !sources.settings(Some(&location)).excludes(&location) {
                        targets.push(Target {
                            path: path.strip_prefix(".").unwrap_or(&path).into(),
                            is_named: false,
                        });
                    }
                }
                Ok(_) => {}
                Err(error) => failures.push(error.to_string()),
            }
        }
    }
    // Two names for one file would be fixed at the same time.
    let mut seen = HashSet::new();
    targets.retain(|it| {
        seen.insert(std::fs::canonicalize(&it.path).unwrap_or_else(|_| it.path.clone()))
    });
    (targets, failures)
}

fn check_all(
    sources: &Sources,
    arguments: &Arguments,
    targets: &[Target],
) -> Result<Vec<Checked>, String> {
    let (start, done) = (Instant::now(), AtomicUsize::new(0));
    let shows_progress = || std::io::stderr().is_terminal() && start.elapsed() > PROGRESS_DELAY;
    let check = |target: &Target| {
        let is_last = done.load(Ordering::Relaxed) + 1 == targets.len();
        let checked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            check_one(sources, arguments, target, is_last)
        }));
        let checked =
            checked.unwrap_or_else(|_| Err(format!("internal error on {}", target.path.display())));
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if shows_progress() {
            _ = write!(std::io::stderr(), "\rChecked {done} of {} files", targets.len());
        }
        checked.unwrap_or_else(|failure| Checked { failure: Some(failure), ..Checked::default() })
    };
    let pool = rayon::ThreadPoolBuilder::new().stack_size(exprls_syntax::STACK_SIZE).build();
    let checked =
        pool.map_err(|it| it.to_string())?.install(|| targets.par_iter().map(check).collect());
    if shows_progress() {
        _ = write!(std::io::stderr(), "\r{:40}\r", "");
    }
    Ok(checked)
}

fn check_one(
    sources: &Sources,
    arguments: &Arguments,
    target: &Target,
    is_last: bool,
) -> Result<Checked, String> {
    let Target { path, is_named } = target;
    if !is_named && !is_worth_reading(sources, path, arguments.dialect)? {
        return Ok(Checked::default());
    }
    let Some(input) =
        input::load(sources, path, Origin { dialect: arguments.dialect, ..Origin::default() })?
    else {
        return match input::is_stdin(path) {
            true => Err(input::no_dialect(path)),
            false => Ok(Checked {
                remark: is_named.then(|| input::no_dialect(path)),
                ..Checked::default()
            }),
        };
    };
    let mut checked = Checked::default();
    let (mut text, mut findings) = (input.file.text.clone(), input.file.diagnostics());
    findings.retain(|it| it.severity >= arguments.severity);
    if arguments.fix || arguments.diff {
        let fixed = fix::fix(&input.file, &findings, arguments.severity);
        match fix::deliver(path, &input, &fixed, arguments.diff) {
            Ok(output) => (checked.output, checked.fixed) = (output, fixed.count),
            Err(failure) => checked.failure = Some(failure),
        }
        if !arguments.diff && checked.fixed > 0 {
            (text, findings) = (fixed.text, fixed.findings);
        }
    }
    checked.report = Some(Report::new(path, text, findings));
    if is_last {
        // Freeing a large tree takes time, and the process is about to end.
        std::mem::forget(input);
    }
    Ok(checked)
}

/// A folder holds much that is not ours. With a dialect, every text is taken but those of other dialects.
fn is_worth_reading(
    sources: &Sources,
    path: &Path,
    dialect: Option<&dyn Dialect>,
) -> Result<bool, String> {
    let origin = Origin { path: input::location(path), ..Origin::default() };
    input::check_settings(sources, origin.path.as_deref())?;
    let settings = sources.settings(origin.path.as_deref());
    let is_ours_by_name = origin.detect(&settings, "").is_some();
    if !is_ours_by_name && detect::is_other_kind(&paths::file_name(path)) {
        return Ok(false);
    }
    let mut head = Vec::new();
    // What cannot be read is judged by its name, and reported later if that is ours.
    _ = files::open(path).and_then(|file| file.take(SNIFFED_BYTES).read_to_end(&mut head));
    let head = encoding::decode(head).map(|it| it.text).unwrap_or_default();
    if !is_ours_by_name && head.contains('\0') {
        return Ok(false);
    }
    Ok(match (dialect, origin.detect(&settings, &head)) {
        (Some(dialect), Some(found)) => found.info().family == dialect.info().family,
        (Some(dialect), None) => {
            dialect.claim(&paths::file_name(path), &head) > exprls_semantics::Claim::Foreign
        }
        (None, found) => found.is_some(),
    })
}

fn severity_parser() -> impl TypedValueParser<Value = Severity> {
    const ALL: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Hint];
    PossibleValuesParser::new(ALL.map(Severity::name))
        .try_map(|name| ALL.into_iter().find(|it| it.name() == name).ok_or("no such severity"))
}
