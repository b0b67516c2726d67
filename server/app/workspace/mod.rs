//! Turns a text into an analysed file, in its programs and with its settings and data. The command line
//! and the server both come through here.

mod includes;
mod program;
mod roots;
mod search;
mod sources;
mod store;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use exprls_ide::calls::Calls;
use exprls_ide::{Document, detect, diagnostics};
use exprls_semantics::program::FileId;
use exprls_semantics::{Dialect, Finding, Input, Sample, Severity};
use exprls_syntax::TextRange;

use self::program::{Member, Program};
pub(crate) use self::roots::{Roots, roots_of};
pub(crate) use self::search::MAX_FOLDER_ENTRIES;
pub(crate) use self::sources::{DataKey, Sources};
use self::store::Parsed;
use crate::files::identity::Identity;
use crate::files::paths;
use crate::settings::Settings;
use crate::text::Text;

/// Where a text comes from, and what the user said about it.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// Normalised. `None` for standard input or an unsaved buffer.
    pub(crate) path: Option<PathBuf>,
    pub(crate) language_id: Option<String>,
    pub(crate) dialect: Option<&'static dyn Dialect>,
    pub(crate) samples: Vec<Sample>,
    pub(crate) data: Option<PathBuf>,
    /// Settings of the dialect that win over those of any file.
    pub(crate) choices: BTreeMap<String, String>,
}

impl Origin {
    pub(crate) fn at(path: &Path) -> Origin {
        Origin { path: Some(path.into()), ..Origin::default() }
    }

    pub(crate) fn detect(&self, settings: &Settings, text: &str) -> Option<&'static dyn Dialect> {
        let chosen = self.dialect.or_else(|| settings.dialect(self.path.as_ref()?));
        let file_name = self.path.as_deref().map(paths::file_name).unwrap_or_default();
        detect::detect(chosen, self.language_id.as_deref(), &file_name, text)
    }
}

pub(crate) struct File {
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: Arc<Text>,
    pub(crate) document: Document,
    pub(crate) settings: Arc<Settings>,
    parsed: Arc<Parsed>,
    /// Each with the file's position in it. Empty in a dialect that has no programs.
    programs: Vec<(Arc<Program>, FileId)>,
    /// So many programs include it that it was analysed in none of them.
    pub(crate) is_shared_too_widely: bool,
    calls: OnceLock<Calls>,
}

impl File {
    /// `None` for a text in none of our dialects. If nothing has changed, this is `previous` itself.
    pub(crate) fn load(
        sources: &Sources,
        origin: &Origin,
        text: Arc<Text>,
        previous: Option<&Arc<File>>,
    ) -> Option<Arc<File>> {
        let path = origin.path.as_deref();
        let settings = sources.settings(path);
        let detected = origin.detect(&settings, text.content());
        let found = match path {
            // Data that the user names stand for what this very file starts with.
            Some(path) if origin.data.is_none() => roots_of(sources, path, detected),
            _ => Vec::new(),
        };
        let dialect = found.first().map(|it| it.dialect).or(detected)?;
        let parsed = sources.store.with_text(path, dialect, &text, previous.map(|it| &it.parsed));
        let in_program = |roots: &Roots| {
            let earlier = previous.and_then(|it| it.programs.first()).map(|it| &it.0);
            let program = Program::load(sources, roots, origin, &parsed, earlier)?;
            let id = program.find(&parsed)?;
            Some((program, id))
        };
        let mut programs: Vec<_> = found.iter().filter_map(in_program).collect();
        if programs.is_empty() {
            programs.extend(in_program(&Roots::alone(path, dialect)));
        }
        let address = |(program, id): &(Arc<Program>, FileId)| (Arc::as_ptr(program), *id);
        let is_unchanged = |it: &&Arc<File>| {
            Arc::ptr_eq(&it.text, &text)
                && Arc::ptr_eq(&it.parsed, &parsed)
                && Arc::ptr_eq(&it.settings, &settings)
                && it.programs.iter().map(address).eq(programs.iter().map(address))
        };
        if let Some(same) = previous.filter(is_unchanged) {
            return Some(same.clone());
        }
        let document = if programs.is_empty() {
            let file_name = path.map(paths::file_name).unwrap_or_default().into();
            let options = settings.options(dialect, &origin.samples).into();
            let input = Input { file_name, options, ..Input::of(parsed.parse.clone()) };
            Document::new(dialect, input, previous.map(|it| &it.document))
        } else {
            document_in(dialect, &programs)
        };
        let (path, is_shared_too_widely) =
            (origin.path.clone(), found.iter().any(|it| it.is_stand_in));
        Some(Arc::new(File {
            path,
            text,
            document,
            settings,
            parsed,
            programs,
            is_shared_too_widely,
            calls: OnceLock::new(),
        }))
    }

    pub(crate) fn identity(&self) -> Option<&Identity> {
        self.parsed.identity.as_ref()
    }

    pub(crate) fn diagnostics(&self) -> Vec<Finding> {
        let outside = [self.link_findings(), &self.calls().findings].concat();
        diagnostics::diagnostics(&self.document, &self.settings.levels, &outside)
    }

    /// Those of its `call` directives.
    pub(crate) fn calls(&self) -> &Calls {
        self.calls.get_or_init(|| Calls::of(&self.document, jiff::ZonedDateTime::now))
    }

    /// The name by which its first program knows a file.
    pub(crate) fn name_of(&self, file: &Identity) -> Option<&str> {
        let (program, _) = self.programs.first()?;
        let id = program.members.iter().position(|it| it.parsed.identity.as_ref() == Some(file))?;
        Some(&program.analysis.program().files[id].name)
    }

    /// Why some of its links could not be followed.
    pub(crate) fn link_findings(&self) -> &[Finding] {
        self.member().map_or(&[], |it| &it.findings)
    }

    /// The data files that its programs name, whether or not they have been read.
    pub(crate) fn data(&self) -> impl Iterator<Item = &DataKey> {
        self.programs.iter().flat_map(|(program, _)| &program.data)
    }

    /// Whether some of its findings and lenses wait for [`File::run_in_background`].
    pub(crate) fn awaits_run(&self) -> bool {
        self.programs.iter().any(|(it, _)| it.analysis.awaits_run())
    }

    /// Returns whether it got to the end before an edit came.
    pub(crate) fn run_in_background(&self, progress: &dyn Fn(f64)) -> bool {
        let mut waiting = self.programs.iter().filter(|(it, _)| it.analysis.awaits_run());
        waiting.all(|(it, _)| it.analysis.run_in_background(progress))
    }

    /// The files that it includes directly, each with where it is named.
    pub(crate) fn includes(&self) -> impl Iterator<Item = (TextRange, &Path)> {
        self.programs.first().into_iter().flat_map(|(program, id)| {
            let includes = program.members[*id].includes.iter();
            includes.filter_map(|(range, it)| Some((*range, program.members[*it].path.as_deref()?)))
        })
    }

    /// The path of the file that its first program knows by `name`.
    pub(crate) fn path_of(&self, name: &str) -> Option<&Path> {
        let (program, _) = self.programs.first()?;
        let id = program.analysis.program().files.iter().position(|it| it.name == name)?;
        program.members[id].path.as_deref()
    }

    /// The other files of its programs that `is_wanted` accepts, each as part of one program.
    pub(crate) fn others(
        &self,
        sources: &Sources,
        mut is_wanted: impl FnMut(&Identity) -> bool,
    ) -> Vec<Arc<File>> {
        let mut others = Vec::new();
        for (program, own) in &self.programs {
            for (id, member) in program.members.iter().enumerate().filter(|(id, _)| id != own) {
                if member.parsed.identity.as_ref().is_some_and(&mut is_wanted) {
                    others.push(File::of_member(sources, program, id));
                }
            }
        }
        others
    }

    /// Equal for files that are part of the same programs. `None` in a dialect that has none.
    pub(crate) fn programs_key(&self) -> Option<Vec<*const ()>> {
        let addresses = self.programs.iter().map(|(program, _)| Arc::as_ptr(program).cast());
        (!self.programs.is_empty()).then(|| addresses.collect())
    }

    /// The folders in which its programs have their roots.
    pub(crate) fn root_folders(&self) -> impl Iterator<Item = &Path> {
        self.programs.iter().filter_map(|(program, _)| program.members[0].path.as_ref()?.parent())
    }

    /// What makes this file fail, but stands in a file that it includes and that the user is not shown.
    pub(crate) fn faults_below(
        &self,
        sources: &Sources,
        is_shown: impl Fn(&Identity) -> bool,
    ) -> Vec<FaultsBelow> {
        let Some((program, own)) = self.programs.first() else { return Vec::new() };
        let (mut found, mut seen) = (Vec::new(), vec![false; program.members.len()]);
        let mut pending: Vec<_> = program.members[*own].includes.iter().rev().copied().collect();
        while let Some((include, id)) = pending.pop() {
            let member = &program.members[id];
            if std::mem::replace(&mut seen[id], true)
                || member.parsed.identity.as_ref().is_some_and(&is_shown)
            {
                continue;
            }
            pending.extend(member.includes.iter().rev().map(|(_, inner)| (include, *inner)));
            let file = File::of_member(sources, program, id);
            let is_unread =
                |it: &Finding| it.severity > Severity::Hint && member.findings.contains(it);
            let mut findings = file.diagnostics();
            findings.retain(|it| it.severity == Severity::Error || is_unread(it));
            if !findings.is_empty() && !file.is_excluded() {
                found.push(FaultsBelow { include, file, findings });
            }
        }
        found
    }

    pub(crate) fn is_excluded(&self) -> bool {
        self.path.as_ref().is_some_and(|path| self.settings.excludes(path))
    }

    fn member(&self) -> Option<&Member> {
        self.programs.first().map(|(program, id)| &program.members[*id])
    }

    fn of_member(sources: &Sources, program: &Arc<Program>, id: FileId) -> Arc<File> {
        let Member { path, parsed, .. } = &program.members[id];
        let programs = vec![(program.clone(), id)];
        Arc::new(File {
            path: path.clone(),
            text: parsed.text.clone(),
            document: document_in(parsed.dialect, &programs),
            settings: sources.settings(path.as_deref()),
            parsed: parsed.clone(),
            programs,
            is_shared_too_widely: false,
            calls: OnceLock::new(),
        })
    }
}

pub(crate) struct FaultsBelow {
    /// The include that leads to the file, directly or not.
    pub(crate) include: TextRange,
    pub(crate) file: Arc<File>,
    pub(crate) findings: Vec<Finding>,
}

fn document_in(dialect: &'static dyn Dialect, programs: &[(Arc<Program>, FileId)]) -> Document {
    Document::in_programs(
        dialect,
        programs.iter().map(|(it, id)| (it.analysis.clone(), *id)).collect(),
    )
}
