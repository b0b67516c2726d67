//! `exprls check`

use std::collections::{BTreeMap, HashSet};
use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use exprls_ide::detect;
use exprls_semantics::{Dialect, Severity};
use rayon::prelude::*;

use super::report::{self, Format, Report};
use super::{Outcome, Status, fix, input};
use crate::files::identity::Identity;
use crate::files::{self, encoding, paths};
use crate::workspace::{File, Origin, Sources, roots_of};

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
    #[command(flatten)]
    choices: input::Choices,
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
    identity: Identity,
    /// The user named it, rather than a folder that holds it.
    is_named: bool,
}

#[derive(Default)]
struct Checked {
    /// That of the file, and those of the files that it includes and that are not checked themselves.
    reports: Vec<(Option<Identity>, Report)>,
    /// A diff, or fixed standard input.
    output: Vec<u8>,
    fixed: usize,
    failure: Option<String>,
    remark: Option<String>,
}

impl Checked {
    fn failed(failure: String) -> Checked {
        Checked { failure: Some(failure), ..Checked::default() }
    }
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let sources = input::sources();
    let folders = arguments.paths.iter().filter(|it| it.is_dir());
    let mut trees: Vec<PathBuf> = folders.map(|it| paths::normalize(it)).collect();
    if trees.len() < arguments.paths.len() {
        trees.push(paths::normalize(Path::new(".")));
    }
    sources.search.set_trees(trees);
    let (targets, mut failures) = find_targets(&sources, &arguments.paths);
    let checked = check_all(&sources, arguments, &targets)?;

    let mut seen = HashSet::new();
    failures.extend(checked.iter().filter_map(|it| it.failure.clone()));
    let remarks = checked.iter().filter_map(|it| it.remark.as_ref());
    remarks.chain(&failures).filter(|it| seen.insert(*it)).for_each(super::tell);

    let reports: Vec<&Report> = {
        let (all, mut seen) = (checked.iter().flat_map(|it| &it.reports), HashSet::new());
        all.filter(|(included, _)| included.as_ref().is_none_or(|it| seen.insert(it)))
            .map(|it| &it.1)
            .collect()
    };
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
            targets.push(Target {
                path: path.clone(),
                identity: Identity::of(&paths::normalize(path)),
                is_named: true,
            });
            continue;
        }
        let mut walk = ignore::WalkBuilder::new(path);
        for entry in walk.require_git(false).sort_by_file_name(|a, b| a.cmp(b)).build() {
            match entry.map(ignore::DirEntry::into_path) {
                Ok(path) if path.is_file() && !detect::is_backup(&paths::file_name(&path)) => {
                    let location = paths::normalize(&path);
                    if !sources.settings(Some(&location)).excludes(&location) {
                        targets.push(Target {
                            path: path.strip_prefix(".").unwrap_or(&path).into(),
                            identity: Identity::of(&location),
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
    targets.retain(|it| seen.insert(it.identity.clone()));
    (targets, failures)
}

/// Gives a result for each target, in their order.
fn check_all(
    sources: &Sources,
    arguments: &Arguments,
    targets: &[Target],
) -> Result<Vec<Checked>, String> {
    let (start, done) = (Instant::now(), AtomicUsize::new(0));
    let shows_progress = || std::io::stderr().is_terminal() && start.elapsed() > PROGRESS_DELAY;
    let shown: HashSet<&Identity> = targets.iter().map(|it| &it.identity).collect();
    let check_together = |positions: Vec<usize>| {
        // Holding the last file keeps its program loaded for the next.
        let mut last = None;
        let check = |position: usize| {
            let target = &targets[position];
            let checked =
                guarded(target, || check_one(sources, arguments, target, &shown, &mut last));
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            if shows_progress() {
                _ = write!(std::io::stderr(), "\rChecked {done} of {} files", targets.len());
            }
            (position, checked.unwrap_or_else(Checked::failed))
        };
        let checked: Vec<_> = positions.into_iter().map(check).collect();
        if done.load(Ordering::Relaxed) == targets.len() {
            // Freeing a large tree takes time, and the process is about to end.
            std::mem::forget(last);
        }
        checked
    };
    let pool = rayon::ThreadPoolBuilder::new().stack_size(exprls_syntax::STACK_SIZE).build();
    let mut checked = pool.map_err(|it| it.to_string())?.install(|| {
        let keys: Vec<_> = targets
            .par_iter()
            .map(|it| guarded(it, || program_of(sources, it, arguments.dialect)))
            .collect();
        let (mut groups, mut checked) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
        for (position, key) in keys.into_iter().enumerate() {
            match key {
                Ok(Some(key)) => groups.entry(key).or_default().push(position),
                Ok(None) => {}
                Err(failure) => checked.push((position, Checked::failed(failure))),
            }
        }
        done.store(targets.len() - groups.values().map(Vec::len).sum::<usize>(), Ordering::Relaxed);
        checked.par_extend(
            groups.into_par_iter().flat_map_iter(|(_, positions)| check_together(positions)),
        );
        checked
    });
    if shows_progress() {
        _ = write!(std::io::stderr(), "\r{:40}\r", "");
    }
    checked.sort_by_key(|(position, _)| *position);
    Ok(checked.into_iter().map(|(_, checked)| checked).collect())
}

fn guarded<T>(target: &Target, work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    result.unwrap_or_else(|_| Err(format!("internal error on {}", target.path.display())))
}

fn check_one(
    sources: &Sources,
    arguments: &Arguments,
    target: &Target,
    shown: &HashSet<&Identity>,
    last: &mut Option<Arc<File>>,
) -> Result<Checked, String> {
    let Target { path, is_named, .. } = target;
    let Some(input) = input::load(
        sources,
        path,
        Origin {
            dialect: arguments.dialect,
            choices: arguments.choices.by_key(),
            ..Origin::default()
        },
    )?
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
    checked.reports.push((None, Report::new(path, text, findings)));
    // A folder's files that are passed over, as `.gitignore` may ask, stay unreported.
    for mut below in input.file.faults_below(sources, |it| !is_named || shown.contains(it)) {
        below.findings.retain(|it| it.severity >= arguments.severity);
        let location = below.file.path.as_deref().unwrap_or(path);
        let folder = paths::normalize(Path::new("."));
        let name =
            location.strip_prefix(&folder).ok().filter(|_| path.is_relative()).unwrap_or(location);
        let report = Report::new(name, below.file.text.clone(), below.findings);
        checked.reports.push((below.file.identity().cloned(), report));
    }
    *last = Some(input.file);
    Ok(checked)
}

/// A key that the files of one program share, or `None` for a file of a folder that is not ours.
/// With a dialect, every text is taken but those of other dialects.
fn program_of(
    sources: &Sources,
    target: &Target,
    chosen: Option<&'static dyn Dialect>,
) -> Result<Option<PathBuf>, String> {
    let Some(path) = input::location(&target.path) else { return Ok(Some(PathBuf::new())) };
    input::check_settings(sources, Some(&path))?;
    let (origin, settings) = (Origin::at(&path), sources.settings(Some(&path)));
    let name = paths::file_name(&path);
    let may_be_foreign = !target.is_named && origin.detect(&settings, "").is_none();
    if may_be_foreign && detect::is_other_kind(&name) {
        return Ok(None);
    }
    let mut head = Vec::new();
    // What cannot be read is judged by its name, and reported later if that is ours.
    _ = files::open(&path).and_then(|file| file.take(SNIFFED_BYTES).read_to_end(&mut head));
    let head = encoding::decode(head).map(|it| it.text).unwrap_or_default();
    if may_be_foreign && head.contains('\0') {
        return Ok(None);
    }
    let detected = origin.detect(&settings, &head);
    let roots = roots_of(sources, &path, detected);
    let is_ours = match (chosen, roots.first().map(|it| it.dialect).or(detected)) {
        (Some(chosen), Some(found)) => found.info().family == chosen.info().family,
        (Some(chosen), None) => chosen.claim(&name, &head) > exprls_semantics::Claim::Foreign,
        (None, found) => found.is_some(),
    };
    let first_root = roots.first().and_then(|it| it.key().into_iter().next());
    Ok((is_ours || target.is_named).then(|| first_root.map_or(path, |it| it.0)))
}

fn severity_parser() -> impl TypedValueParser<Value = Severity> {
    const ALL: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Hint];
    PossibleValuesParser::new(ALL.map(Severity::name))
        .try_map(|name| ALL.into_iter().find(|it| it.name() == name).ok_or("no such severity"))
}
