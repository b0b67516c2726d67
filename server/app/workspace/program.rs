//! Loads a program: follows the links of its roots, within limits, and has the dialect analyse it.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError};

use exprls_ide::diagnostics::UNREADABLE_FILE;
use exprls_semantics::data::Dataset;
use exprls_semantics::markdown::code;
use exprls_semantics::program::{
    self, FileId, Gap, Included, ProgramAnalysis, ProgramFile, ProgramRules,
};
use exprls_semantics::{Dialect, Finding, LIMIT_EXCEEDED, Link, LinkKind, Severity};
use exprls_syntax::TextRange;

use super::includes::{MAX_DEPTH, MAX_FILES, Resolver};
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
        self.program.options = options.into();
        if let Some(path) = origin.data.as_deref().or(settings.data(dialect)) {
            self.program.chosen_data =
                self.data(0, DataKey(vec![path.into()]), TextRange::default());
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
        self.program.files.push(ProgramFile {
            name,
            parse,
            includes: BTreeMap::new(),
            data: BTreeMap::new(),
        });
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
            parsed.links.iter().for_each(|link| self.follow(id, path, link));
            self.stack.pop();
        }
        id
    }

    fn follow(&mut self, id: FileId, path: &Path, link: &Link) {
        let root = self.members[self.stack[0]].path.clone().unwrap_or_default();
        if link.kind == LinkKind::Data {
            let folders: Vec<&Path> = [path, &root].into_iter().filter_map(Path::parent).collect();
            let data = self.data(id, DataKey(paths::candidates(&link.path, &folders)), link.range);
            return self.program.files[id].data.extend(data.map(|it| (link.path.clone(), it)));
        }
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

    fn data(&mut self, id: FileId, key: DataKey, range: TextRange) -> Option<Arc<Dataset>> {
        let data = self.sources.data(&key);
        if let Some(Err(reason)) = &data {
            let name = code(&key.0.last().map(|it| paths::file_name(it)).unwrap_or_default());
            let message = format!("No cases are shown from {name}: {reason}.");
            self.members[id]
                .findings
                .push(Finding::new(&UNREADABLE_FILE, range, message).at_most(Severity::Hint));
        }
        self.data.push(key);
        data?.ok()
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

    fn finish(mut self, previous: Option<Arc<Program>>) -> Arc<Program> {
        self.mark_absent();
        let Loader { rules, program, members, ids, data, .. } = self;
        let is_same_member = |(a, b): (&Member, &Member)| {
            Arc::ptr_eq(&a.parsed, &b.parsed) && (&a.path, &a.findings) == (&b.path, &b.findings)
        };
        let analysis = match previous {
            Some(same)
                if same.analysis.program().has_same_links(&program)
                    && same.members.iter().zip(&members).all(is_same_member)
                    && same.data == data =>
            {
                return same;
            }
            Some(previous) => previous.analysis.update(program),
            None => (rules.analyze)(program),
        };
        Arc::new(Program { analysis, members, data, ids, checked_in: AtomicU64::default() })
    }
}
