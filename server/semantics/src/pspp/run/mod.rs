//! A run of a job on all its cases. Nothing here runs until a value or a finding is asked for.
//!
//! `job` goes down the commands. `plan` turns transformations into `steps`, which a `pass` runs case by
//! case. The binder does the commands that work on a whole dataset, with the help of the other modules.

pub(crate) mod aggregate;
pub(crate) mod cases;
mod environment;
mod job;
pub(crate) mod joins;
pub(crate) mod lenses;
mod pass;
mod plan;
pub(crate) mod record;
pub(crate) mod report;
pub(crate) mod restructure;
pub(crate) mod scores;
pub(crate) mod sources;
mod steps;
#[cfg(test)]
mod tests;
pub(crate) mod views;
pub(crate) mod wording;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use exprls_syntax::pspp::{INLINE_DATA, INPUT_PROGRAM};
use rustc_hash::FxHashMap;

use self::job::{Runner, State, inline_data};
use self::record::Record;
use super::flow::binder::Table;
use super::lower::overview::Overview;
use super::lower::statement::Command;
use super::program::{Job, Placed};

/// A run that costs more than this, in bytes of data, waits for the editor to ask for it in the background.
const SMALL_COST: usize = 200_000;
/// What the loops of a pass may take, whatever the size of the data.
const SPARE_STEPS: usize = 10_000_000;
const MOST_STAGES: usize = 4;

/// What a run leaves, by the number of each statement.
pub(crate) type Records = FxHashMap<usize, Arc<Record>>;

#[derive(Default)]
pub(super) struct Runs {
    records: OnceLock<Records>,
    /// One thread runs the job, and the others wait for it.
    turn: Mutex<()>,
    shared: Arc<Shared>,
}

/// What the successive versions of a job share.
#[derive(Default)]
struct Shared {
    /// It grows with each edit, which cancels the run in the background.
    version: AtomicU64,
    stages: Mutex<Vec<Stage>>,
}

/// A run as it stood after a pass.
#[derive(Clone)]
struct Stage {
    /// How many statements had run, and the fingerprint of their texts.
    count: usize,
    fingerprint: u64,
    overview: Arc<Overview>,
    state: State,
}

impl Runs {
    pub(super) fn after(earlier: Option<&Runs>) -> Runs {
        let shared = earlier.map(|it| it.shared.clone()).unwrap_or_default();
        shared.version.fetch_add(1, Ordering::Relaxed);
        Runs { shared, ..Runs::default() }
    }
}

/// Where a run has stopped.
pub(super) struct Stop {
    pub(super) table: Table,
    pub(super) records: Records,
    /// The first command that only the run finds to be rejected, and why.
    pub(super) rejection: Option<(usize, String)>,
}

impl Job {
    pub(super) fn has_data(&self) -> bool {
        self.overview.data_size().is_some()
            || self
                .segments
                .iter()
                .any(|it| it.block.has(INLINE_DATA) || it.block.has(INPUT_PROGRAM))
    }

    /// Whether an answer that takes a run must wait until one has been done in the background.
    pub(super) fn is_run_deferred(&self) -> bool {
        let is_costly = || {
            let statements: usize = self.segments.iter().map(|it| it.statements.len()).sum();
            let inline: usize =
                self.commands(INLINE_DATA).map(|it| usize::from(it.statement.range.len())).sum();
            let size = self.overview.data_size().unwrap_or(0) + inline;
            let may_loop = self
                .segments
                .iter()
                .any(|it| it.block.has(INPUT_PROGRAM) || it.block.has(exprls_syntax::pspp::LOOP));
            may_loop || size.saturating_mul(1 + statements / 20) + 400 * statements > SMALL_COST
        };
        self.program.defers_runs && self.has_data() && is_costly()
    }

    /// `None` if the job has no data, or its run is still to be done in the background.
    pub(super) fn records(&self) -> Option<&Records> {
        self.runs.records.get().or_else(|| {
            (self.has_data() && !self.is_run_deferred())
                .then(|| self.run_whole(&|| false, &|_| {}))?
        })
    }

    pub(super) fn has_run(&self) -> bool {
        self.runs.records.get().is_some()
    }

    /// Gives up as soon as the job is edited. `progress` is told the share of the commands that are done.
    pub(super) fn run_in_background(&self, progress: &dyn Fn(f64)) -> bool {
        let version = &self.runs.shared.version;
        let start = version.load(Ordering::Relaxed);
        self.run_whole(&|| version.load(Ordering::Relaxed) != start, progress).is_some()
    }

    fn run_whole(
        &self,
        is_cancelled: &dyn Fn() -> bool,
        progress: &dyn Fn(f64),
    ) -> Option<&Records> {
        let _turn = self.runs.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.runs.records.get().or_else(|| {
            let records = self.follow(usize::MAX, is_cancelled, progress)?.records;
            Some(self.runs.records.get_or_init(|| records))
        })
    }

    /// Runs the first `count` statements, and the rest of a block that they open.
    pub(super) fn run_first(&self, count: usize) -> Option<Stop> {
        self.follow(count, &|| false, &|_| {})
    }

    fn follow(
        &self,
        count: usize,
        is_cancelled: &dyn Fn() -> bool,
        progress: &dyn Fn(f64),
    ) -> Option<Stop> {
        let statements: Vec<Placed> = self.statements().collect();
        let keeps_stages = self.is_run_deferred();
        let fingerprints = if keeps_stages { fingerprints(&statements) } else { Vec::new() };
        let is_valid = |it: &Stage| {
            fingerprints.get(it.count) == Some(&it.fingerprint)
                && it.overview.has_same_inputs(&self.overview)
        };
        let stages = || self.runs.shared.stages.lock().unwrap_or_else(PoisonError::into_inner);
        let resumed = stages()
            .iter()
            .filter(|it| is_valid(it) && it.count <= count)
            .max_by_key(|it| it.count)
            .cloned();
        let start = resumed.as_ref().map_or(0, |it| it.count);
        let mut runner =
            Runner::new(&self.overview, resumed.map(|it| it.state), SPARE_STEPS, is_cancelled);
        let mut rest = &statements[start..];
        while rest.first().is_some_and(|it| it.number < count) {
            let is_pass = rest[0].statement.reads_cases() || rest[0].statement.replaces_data();
            runner.advance(&mut rest);
            (!is_cancelled()).then_some(())?;
            let done = statements.len() - rest.len();
            if is_pass
                && !runner.pass.is_due
                && keeps_stages
                && count == usize::MAX
                && !rest.is_empty()
            {
                progress(done as f64 / statements.len() as f64);
                // The next edit is likely to be near the last one, so the stage before that stays.
                let mut stages = stages();
                stages.retain(|it| is_valid(it) && it.count != done);
                if stages.len() >= MOST_STAGES
                    && let Some(at) = stages.iter().skip(1).position(|it| it.count != start)
                {
                    stages.remove(at + 1);
                }
                stages.push(Stage {
                    count: done,
                    fingerprint: fingerprints[done],
                    overview: self.overview.clone(),
                    state: runner.state.clone(),
                });
            }
        }
        let table = runner.finish();
        (!is_cancelled()).then_some(Stop {
            table,
            records: runner.state.records,
            rejection: runner.state.rejection,
        })
    }
}

/// For each count of statements, a fingerprint of all that their run depends on.
fn fingerprints(statements: &[Placed]) -> Vec<u64> {
    let mut hasher = DefaultHasher::new();
    let mut all = vec![hasher.finish()];
    for (at, placed) in statements.iter().enumerate() {
        (
            placed.source(placed.statement.range),
            placed.file,
            placed.record.is_opaque,
            placed.rejection().is_some(),
        )
            .hash(&mut hasher);
        if matches!(placed.statement.command, Command::Read(_)) {
            inline_data(&statements[at + 1..]).hash(&mut hasher);
        }
        all.push(hasher.finish());
    }
    all
}
