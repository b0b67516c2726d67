//! Loads a program: follows the links of its roots, within limits, and has the dialect analyse it.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError};

use exprls_ide::diagnostics::UNREADABLE_FILE;
use exprls_semantics::data::{Form, Found};
use exprls_semantics::markdown::code;
use exprls_semantics::program::{
    self, FileId, Gap, Included, ProgramAnalysis, ProgramFile, ProgramRules, Wanted, WantedData,
};
use exprls_semantics::{Dialect, Finding, LIMIT_EXCEEDED, Link, LinkKind, Severity};
use exprls_syntax::TextRange;

use super::includes::{self, MAX_DEPTH, MAX_FILES, Resolver};
use super::store::Parsed;
use super::{DataKey, Origin, Roots, Sources};
use crate::files::identity::Identity;
use crate::files::{self, MAX_FILE_SIZE, paths};

pub(super) struct Program {
    pub(super) analysis: Arc<dyn ProgramAnalysis>,
    /// One for each file of the analysis. The first is a root.
    pub(super) members: Vec<Member>,
    /// The data files that it names, whether or not they have been read.
    pub(super) data: Vec<DataKey>,
    ids: HashMap<Option<Identity>, FileId>,
    /// The last [`Sources::generation`] in which it was found to be up to date.
    checked_in: AtomicU64,
}

#[derive(Clone)]
pub(super) struct Member {
    /// As its includer spells it.
    pub(super) path: Option<PathBuf>,
    pub(super) parsed: Arc<Parsed>,
    /// The files that it includes directly, each with where it is named.
    pub(super) includes: Vec<(TextRange, FileId)>,
    /// Why some of its links could not be followed.
    pub(super) findings: Vec<Finding>,
}

impl Program {
    /// The program of `roots`, in which `own` stands for its file. The same `Arc` comes back until something
    /// changes. `None` in a dialect that has no programs, or if no root can be read.
    pub(super) fn load(
        sources: &Sources,
        roots: &Roots,
        origin: &Origin,
        own: &Arc<Parsed>,
        earlier: Option<&Arc<Program>>,
    ) -> Option<Arc<Program>> {
        let rules = own.dialect.program_rules()?;
        let generation = sources.generation();
        // The files of one program wait for each other, and then share the result.
        let slot = sources.program_slot(roots);
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = slot.upgrade();
        let is_current = |it: &&Arc<Program>| {
            it.checked_in.load(Ordering::SeqCst) == generation && it.find(own).is_some()
        };
        if let Some(current) = kept.as_ref().filter(is_current) {
            return Some(current.clone());
        }
        let mut loader = Loader::new(sources, rules, own);
        loader.roots(roots, origin)?;
        let is_same_family = |it: &Arc<Program>| {
            it.members[0].parsed.dialect.info().family == own.dialect.info().family
        };
        let program = loader.finish(kept.or(earlier.cloned()).filter(is_same_family));
        program.checked_in.store(generation, Ordering::SeqCst);
        *slot = Arc::downgrade(&program);
        Some(program)
    }

    pub(super) fn find(&self, parsed: &Arc<Parsed>) -> Option<FileId> {
        self.ids
            .get(&parsed.identity)
            .copied()
            .filter(|it| Arc::ptr_eq(&self.members[*it].parsed, parsed))
    }
}

#[derive(Clone)]
struct Loader<'a> {
    sources: &'a Sources,
    rules: &'static ProgramRules,
    own: &'a Arc<Parsed>,
    program: program::Program,
    members: Vec<Member>,
    ids: HashMap<Option<Identity>, FileId>,
    data: Vec<DataKey>,
    /// The files that are being loaded, outermost first.
    stack: Vec<FileId>,
    /// The includes that lead nowhere, each with its root and its file.
    absent: Vec<(FileId, FileId, Link)>,
    bytes_loaded: usize,
}

impl<'a> Loader<'a> {
    fn new(sources: &'a Sources, rules: &'static ProgramRules, own: &'a Arc<Parsed>) -> Loader<'a> {
        let (program, members, ids, data, stack, absent) = Default::default();
        Loader { sources, rules, own, program, members, ids, data, stack, absent, bytes_loaded: 0 }
    }

    fn roots(&mut self, roots: &Roots, origin: &Origin) -> Option<()> {
        if roots.files.is_empty() {
            self.program.roots.push(0);
            self.add(None, self.own.clone());
        }
        for root in &roots.files {
            let identity = Identity::of(&root.path);
            if !self.ids.contains_key(&Some(identity.clone()))
                && let Ok(parsed) = self.read(&root.path, identity, root.dialect)
            {
                self.program.roots.push(self.members.len());
                self.add(Some(&root.path), parsed);
            }
        }
        let first = self.members.first()?.path.clone();
        let (settings, dialect) = (self.sources.settings(first.as_deref()), self.own.dialect);
        let mut options = settings.options(dialect, &origin.samples);
        options.choices.extend(origin.choices.clone());
        (self.program.options, self.program.defers_runs) =
            (options.into(), self.sources.defers_data);
        if let Some(path) = origin.data.as_deref().or(settings.data(dialect)) {
            let key = DataKey { paths: vec![path.into()], form: Form::Any, encoding: None };
            let found = self
                .sources
                .data(&key)
                .or_else(|| (!path.exists()).then(|| Err("there is no such file".into())));
            self.program.chosen_data = found.clone().and_then(Result::ok);
            found
                .and_then(Result::err)
                .into_iter()
                .for_each(|it| self.report_data(0, &key, TextRange::default(), &it));
            self.data.push(key);
        }
        let neighbours = first
            .iter()
            .flat_map(|root| self.rules.neighbours.iter().map(|it| root.with_file_name(it)));
        self.program.neighbours =
            neighbours.filter_map(|it| Some(files::read_text(&it).ok()?.into())).collect();
        Some(())
    }

    fn read(
        &self,
        path: &Path,
        identity: Identity,
        dialect: &'static dyn Dialect,
    ) -> Result<Arc<Parsed>, String> {
        match self.own.identity.as_ref() == Some(&identity) {
            true => Ok(self.own.clone()),
            false => self.sources.store.read(path, identity, dialect),
        }
    }

    /// Adds a file, and all that it includes.
    fn add(&mut self, path: Option<&Path>, parsed: Arc<Parsed>) -> FileId {
        let id = self.members.len();
        let first = self.members.first().map_or(path, |it| it.path.as_deref());
        let name = path
            .zip(first.and_then(Path::parent))
            .map(|(path, folder)| paths::relative(path, folder));
        let (name, parse) = (name.unwrap_or_default().into(), parsed.parse.clone());
        self.program.files.push(ProgramFile { name, parse, includes: BTreeMap::new() });
        self.ids.insert(parsed.identity.clone(), id);
        self.bytes_loaded += parsed.text.content().len();
        let (includes, findings) = Default::default();
        self.members.push(Member {
            path: path.map(PathBuf::from),
            parsed: parsed.clone(),
            includes,
            findings,
        });
        if let Some(path) = path {
            self.stack.push(id);
            // Which data file a command means takes the analysis, which then asks for it.
            parsed
                .links
                .iter()
                .filter(|it| it.kind != LinkKind::Data)
                .for_each(|link| self.follow(id, path, link));
            self.stack.pop();
        }
        id
    }

    fn follow(&mut self, id: FileId, path: &Path, link: &Link) {
        let root = self.members[self.stack[0]].path.clone().unwrap_or_default();
        let mut targets = self.resolver(&root).targets(link, path);
        // A folder is no file to a system that could be given a glob for what it holds.
        targets.retain(|it| link.kind != LinkKind::IncludeGlob || !it.is_dir());
        let mut included = Included::default();
        if targets.is_empty() {
            self.absent.push((self.stack[0], id, link.clone()));
        }
        for target in targets {
            match self.include(&target, self.members[id].parsed.dialect, link.range) {
                Ok(file) => {
                    included.files.push(file);
                    self.members[id].includes.push((link.range, file));
                }
                Err(_) if included.gap.is_some() => {}
                Err(finding) => {
                    included.gap = Some(Gap::Unreadable);
                    self.members[id].findings.push(finding);
                }
            }
        }
        self.program.files[id].includes.insert(link.path.clone(), included);
    }

    fn include(
        &mut self,
        path: &Path,
        dialect: &'static dyn Dialect,
        range: TextRange,
    ) -> Result<FileId, Finding> {
        let name = code(&paths::file_name(path));
        let unreadable = |reason: &str| {
            Finding::new(&UNREADABLE_FILE, range, format!("{name} is not read: {reason}."))
        };
        let identity = Identity::of(path);
        match self.ids.get(&Some(identity.clone())) {
            Some(id) if self.stack.contains(id) => {
                return Err(unreadable("the includes form a cycle"));
            }
            Some(id) => return Ok(*id),
            None => {}
        }
        if self.stack.len() > MAX_DEPTH
            || self.members.len() > MAX_FILES
            || self.bytes_loaded > MAX_FILE_SIZE
        {
            let message = format!(
                "{name} is not read: includes are followed {MAX_DEPTH} levels deep, and up to {MAX_FILES} files or {} MiB.",
                MAX_FILE_SIZE >> 20
            );
            return Err(Finding::new(&LIMIT_EXCEEDED, range, message));
        }
        let parsed = self.read(path, identity, dialect).map_err(|reason| unreadable(&reason))?;
        Ok(self.add(Some(path), parsed))
    }

    fn resolver<'r>(&'r self, root: &'r Path) -> Resolver<'r> {
        Resolver { store: &self.sources.store, rules: self.rules, root }
    }

    /// Adds the files that an analysis has asked for.
    fn add_wanted(&mut self, wanted: &Wanted) {
        for (id, link) in &wanted.includes {
            let is_new =
                self.program.files.get(*id).is_some_and(|it| !it.includes.contains_key(&link.path));
            if let Some(path) =
                self.members.get(*id).and_then(|it| it.path.clone()).filter(|_| is_new)
            {
                self.stack = vec![0, *id];
                self.follow(*id, &path, link);
            }
        }
        wanted.data.iter().for_each(|it| _ = self.add_data(it));
    }

    fn add_data(
        &mut self,
        WantedData { file, range, request, may_lie_beside }: &WantedData,
    ) -> Option<()> {
        /// Each search for a near name lists a folder.
        const MOST_SEARCHES: usize = 100;
        let entry = (*file, request.clone());
        let folders =
            [self.members.get(*file)?, &self.members[0]].map(|it| it.path.as_deref()?.parent());
        let folders: Vec<&Path> = folders.into_iter().flatten().collect();
        let mut paths = paths::candidates(&request.path, &folders);
        if !may_lie_beside && request.path.contains('/') {
            let exact: Vec<_> =
                folders.iter().map(|it| paths::normalize(&it.join(&request.path))).collect();
            paths.retain(|it| exact.contains(it));
        }
        (!folders.is_empty() && !self.program.data.contains_key(&entry)).then_some(())?;
        let key = DataKey { paths, form: request.form.clone(), encoding: request.encoding.clone() };
        let found = match self.sources.data(&key) {
            Some(Ok(data)) => Found::Data(data),
            Some(Err(reason)) => {
                self.report_data(*file, &key, *range, &reason);
                Found::Unreadable(reason)
            }
            None => {
                // Only a path of this machine can be judged.
                let path = key.paths.first().filter(|_| {
                    self.data.len() < MOST_SEARCHES
                        && !request.path.contains(':')
                        && !request.path.starts_with("//")
                });
                Found::Absent { near: path.and_then(|it| includes::near_file(it)) }
            }
        };
        self.program.data.insert(entry, found);
        self.data.push(key);
        Some(())
    }

    fn report_data(&mut self, id: FileId, key: &DataKey, range: TextRange, reason: &str) {
        let name = code(&key.paths.last().map(|it| paths::file_name(it)).unwrap_or_default());
        let message = format!("No cases are shown from {name}: {reason}.");
        self.members[id]
            .findings
            .push(Finding::new(&UNREADABLE_FILE, range, message).at_most(Severity::Hint));
    }

    /// A near name counts only if the program does not include it, which is known once all is loaded.
    fn mark_absent(&mut self) {
        /// Each search lists a folder.
        const MOST_SEARCHES: usize = 100;
        for (position, (root, id, link)) in std::mem::take(&mut self.absent).into_iter().enumerate()
        {
            let [root, path] =
                [root, id].map(|it| self.members[it].path.clone().unwrap_or_default());
            let is_free = |it: &Path| !self.ids.contains_key(&Some(Identity::of(it)));
            let near = (position < MOST_SEARCHES)
                .then(|| self.resolver(&root).near(&link, &path, is_free));
            let gap = Some(Gap::Absent { near: near.flatten() });
            self.program.files[id].includes.insert(link.path, Included { files: Vec::new(), gap });
        }
    }

    /// A file that the analysis asks for may show it the path of another, so this takes some rounds.
    fn finish(self, previous: Option<Arc<Program>>) -> Arc<Program> {
        const MOST_ROUNDS: usize = 6;
        let mut analysis = previous.as_ref().map(|it| it.analysis.clone());
        // An edit seldom changes which files are wanted.
        let mut wanted = analysis.as_ref().map(|it| it.wanted()).unwrap_or_default();
        let mut round = 0;
        loop {
            let mut loader = self.clone();
            loader.add_wanted(&wanted);
            loader.mark_absent();
            if let Some(same) = previous.as_ref().filter(|it| round == 0 && loader.is_same_as(it)) {
                return same.clone();
            }
            let next = match analysis {
                Some(it) if loader.has_same_inputs_as(it.program()) => it,
                Some(it) => it.update(loader.program),
                None => (self.rules.analyze)(loader.program),
            };
            let asked = std::mem::replace(&mut wanted, next.wanted());
            round += 1;
            if asked == wanted || round == MOST_ROUNDS {
                let Loader { members, ids, data, .. } = loader;
                return Arc::new(Program {
                    analysis: next,
                    members,
                    data,
                    ids,
                    checked_in: AtomicU64::default(),
                });
            }
            analysis = Some(next);
        }
    }

    fn is_same_as(&self, other: &Program) -> bool {
        let is_same_member = |(a, b): (&Member, &Member)| {
            Arc::ptr_eq(&a.parsed, &b.parsed) && (&a.path, &a.findings) == (&b.path, &b.findings)
        };
        other.analysis.program().has_same_links(&self.program)
            && other.members.iter().zip(&self.members).all(is_same_member)
            && other.data == self.data
    }

    fn has_same_inputs_as(&self, other: &program::Program) -> bool {
        let is_same_text =
            |(a, b): (&ProgramFile, &ProgramFile)| std::ptr::eq(a.parse.text(), b.parse.text());
        other.has_same_links(&self.program)
            && other.files.iter().zip(&self.program.files).all(is_same_text)
    }
}
